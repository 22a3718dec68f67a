"""The kinds of input: how each reads what a user typed, and says what it allows."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any, Self, get_args

from pydantic_core import core_schema

from emberflow.data.money_basis import MoneyBasis, Price, currency_of, in_currency
from emberflow.errors import InputError
from emberflow.inputs.numbers import exact_text, split_number
from emberflow.inputs.units import convert, split_quantity, split_year, typed_currency

_LONGEST_TEXT = 200


@dataclass(frozen=True)
class Origin:
    """What a typed value is read against."""

    folder: Path = Path()
    exchange_rates: Mapping[str, float] = field(default_factory=dict)
    money: MoneyBasis | None = None
    """A case's money, whose rates replace `exchange_rates`."""


class TypedPrice(float):
    """A number of the case's money, with the price that was typed for it."""

    source: Price


@dataclass(frozen=True, kw_only=True)
class Kind:
    """Reads one input. Its errors give the reason only: the caller knows the key."""

    optional: bool = False

    def read(self, typed: object, origin: Origin) -> Any:
        """The value of an entry in a case file or an override."""
        if typed is None or (isinstance(typed, str) and typed.strip().lower() == "none"):
            if self.optional:
                return None
            if typed is None:
                raise InputError("it needs a value")
        if isinstance(typed, list | tuple | Mapping):
            raise InputError("it takes a single value")
        return self._read(typed, origin)

    def allowed(self) -> str:
        """What may be typed, as a phrase."""
        return self._allowed() + (', or "none"' if self.optional else "")

    def for_type(self, annotation: object) -> Self:
        """An input annotated `... | None` is optional even if it has a default."""
        return replace(self, optional=True) if type(None) in get_args(annotation) else self

    def _read(self, typed: object, origin: Origin) -> Any:
        raise NotImplementedError

    def _allowed(self) -> str:
        raise NotImplementedError

    def _from_python(self, value: object) -> Any:
        return self.read(value, Origin())

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.for_type(source)._from_python)


@dataclass(frozen=True, kw_only=True)
class Number(Kind):
    """A number with no unit."""

    ge: float | None = None
    gt: float | None = None
    le: float | None = None
    lt: float | None = None
    unit: str = ""
    structural: bool = False
    """Whether it shapes the model, so that no solver can vary it."""
    bounds_in: str = "GBP"
    """The currency of its bounds, if it is a price."""

    @property
    def low(self) -> float | None:
        return self.gt if self.ge is None else self.ge

    @property
    def high(self) -> float | None:
        return self.lt if self.le is None else self.le

    def _read(self, typed: object, origin: Origin) -> Any:
        if not isinstance(typed, str):
            return self._in_range(_finite(typed))
        value, unit = split_number(typed)
        if unit not in ("", "%"):
            raise InputError(f'it takes no unit, so "{unit}" cannot follow the number')
        return self._in_range(float(f"{value / 100:.15g}") if unit else value)

    def _allowed(self) -> str:
        return f"a number {self._range()}".strip()

    def _holds(self, value: float) -> bool:
        return (
            math.isfinite(value)
            and (self.ge is None or value >= self.ge)
            and (self.gt is None or value > self.gt)
            and (self.le is None or value <= self.le)
            and (self.lt is None or value < self.lt)
        )

    def _in_range(self, value: float) -> float:
        if not self._holds(value):
            raise InputError(f"{value:.10g} {self.unit}".strip() + " is out of range")
        return value

    def _range(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        if self.ge is not None and self.le is not None:
            return f"from {self.ge:.10g} to {self.le:.10g}{unit}"
        limits = {"at least": self.ge, "above": self.gt, "at most": self.le, "below": self.lt}
        phrases = [f"{words} {limit:.10g}" for words, limit in limits.items() if limit is not None]
        return " and ".join(phrases) + unit if phrases else ""


@dataclass(frozen=True, kw_only=True)
class Fraction(Number):
    """A share, typed as 0.7 or "70 %"."""

    def _in_range(self, value: float) -> float:
        if value > 1 and not self._holds(value) and self._holds(value / 100):
            raise InputError(f'{value:g} is out of range (for a percentage write "{value:g} %")')
        return super()._in_range(value)

    def _allowed(self) -> str:
        return f"a fraction {self._range()}"


@dataclass(frozen=True, kw_only=True)
class Count(Number):
    """A whole number."""

    def _read(self, typed: object, origin: Origin) -> int:
        value, rest = split_number(typed) if isinstance(typed, str) else (_finite(typed), "")
        if rest or not value.is_integer():
            raise InputError("it is not a whole number")
        return int(self._in_range(value))

    def _allowed(self) -> str:
        return f"a whole number {self._range()}".strip()


@dataclass(frozen=True, kw_only=True)
class Dimensioned(Number):
    """A number with any unit of one dimension."""

    difference: bool = False

    def _read(self, typed: object, origin: Origin) -> float:
        value, unit = split_quantity(typed) if isinstance(typed, str) else (_finite(typed), "")
        if not unit:
            raise InputError(f'it needs a unit, as in "{exact_text(value)} {self.unit}"')
        if origin.money and currency_of(self.unit):
            return self._price(value, unit, origin.money)
        return self._in_range(
            convert(value, unit, self.unit, difference=self.difference, exchange_rates=origin.exchange_rates)
        )

    def _price(self, value: float, unit: str, money: MoneyBasis) -> TypedPrice:
        unit, year = split_year(unit)
        currency = typed_currency(unit, money.currency)
        if currency is None:
            raise InputError(f"{unit} cannot be converted to {self.unit}")
        source = Price(convert(value, unit, in_currency(self.unit, currency)), currency, year)
        price = TypedPrice(self._in_range(money.value_of(source)))
        price.source = source
        return price

    def _from_python(self, value: object) -> Any:
        # Code that builds a section passes plain numbers in the fixed unit.
        if isinstance(value, Real) and currency_of(self.unit):
            # Only the plant's inputs know the currency, so they check all of the range but the sign.
            sizes: dict[str, Any] = {name: None for name in ("ge", "gt", "le", "lt") if getattr(self, name)}
            amount = _finite(value)
            return amount if replace(self, **sizes)._holds(amount) else self._in_range(amount)
        if isinstance(value, Real):
            return self._in_range(_finite(value))
        return super()._from_python(value)

    def _allowed(self) -> str:
        return self._range() or f"any amount in {self.unit}"


@dataclass(frozen=True, kw_only=True)
class Choice(Kind):
    """One of several names, whatever its letter case, spaces, hyphens or underscores."""

    options: Sequence[str] | Callable[[], Sequence[str]]

    def _names(self) -> Sequence[str]:
        return self.options() if callable(self.options) else self.options

    def _read(self, typed: object, origin: Origin) -> str:
        for name in self._names():
            if _folded(name) == _folded(str(typed)):
                return name
        raise InputError("it is not one of the options")

    def _allowed(self) -> str:
        return "one of " + ", ".join(f'"{name}"' for name in self._names())


@dataclass(frozen=True, kw_only=True)
class Currency(Kind):
    """A currency's code, in any letter case, or the sign of the pound, euro or dollar."""

    def _read(self, typed: object, origin: Origin) -> str:
        code = str(typed).strip().upper()
        code = {"£": "GBP", "€": "EUR", "EURO": "EUR", "$": "USD", "US$": "USD"}.get(code, code)
        if currency_of(code) != code:
            raise InputError("it is not a currency's code")
        return code

    def _allowed(self) -> str:
        return '"GBP", "EUR", "USD", or another code of three letters'


@dataclass(frozen=True, kw_only=True)
class Flag(Kind):
    """A switch."""

    def _read(self, typed: object, origin: Origin) -> bool:
        word = str(typed).strip().lower()
        if word not in ("true", "yes", "on", "false", "no", "off"):
            raise InputError("it is neither true nor false")
        return word in ("true", "yes", "on")

    def _allowed(self) -> str:
        return "true or false"


@dataclass(frozen=True, kw_only=True)
class Text(Kind):
    """A short text, such as a column's heading. A whole number is taken as its digits."""

    def _read(self, typed: object, origin: Origin) -> str:
        if isinstance(typed, bool) or not isinstance(typed, str | int):
            raise InputError("it is not text")
        if not 0 < len(text := str(typed).strip()) <= _LONGEST_TEXT:
            raise InputError("it is too long" if text else "it is empty")
        return text

    def _allowed(self) -> str:
        return f"text of up to {_LONGEST_TEXT} characters"


@dataclass(frozen=True, kw_only=True)
class FilePath(Kind):
    """A file that exists, held as an absolute path."""

    def _read(self, typed: object, origin: Origin) -> Path:
        if not isinstance(typed, str | Path):
            raise InputError("it is not a path")
        return existing_file(str(typed), origin.folder)

    def _allowed(self) -> str:
        return "the path of a file"


def existing_file(typed: str, folder: Path) -> Path:
    """The absolute path of a file named from `folder`, with slashes either way."""
    if re.search(r"[\x00-\x1f]", typed):
        raise InputError("in double quotes a backslash starts an escape; write the path with forward slashes")
    try:
        paths = [(folder / Path(text).expanduser()).resolve() for text in (typed, typed.replace("\\", "/"))]
        for path in paths:
            if path.is_file():
                return path
    except (OSError, RuntimeError) as error:
        raise InputError(f"the path cannot be used ({error})") from None
    raise InputError(f"there is no file {paths[0]}")


def _finite(typed: object) -> float:
    if isinstance(typed, bool) or not isinstance(typed, Real):
        raise InputError("it is not a number")
    if not abs(typed) < 1e300:  # type: ignore[operator]
        raise InputError("it is not a finite number")
    return float(typed)


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name).casefold()
