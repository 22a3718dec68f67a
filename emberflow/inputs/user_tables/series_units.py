"""The units of a column that runs in time: prices, powers, energy in each row, and shares of a rating."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from emberflow.errors import InputError
from emberflow.inputs.units import EXCHANGE_RATE_KEYS, convert
from emberflow.inputs.user_tables.columns import Column
from emberflow.inputs.user_tables.time_steps import HOUR

_PREFIXES = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6}
_WATTS = re.compile(r"([kmg]?) ?w ?(h?)[_ ]?(?:e|el|th)?", re.IGNORECASE)
_SHARES = dict.fromkeys(("pu", "perunit", "1", "-", "fraction", "capacityfactor", "kw/kw", "mw/mw"), 1.0)
_SHARES |= dict.fromkeys(("%", "percent", "pct"), 0.01)
_CENT = "(?:cents?|cts?|c|¢)"
_EURO = "(?:eur|euros?|€)"
_DOLLAR = r"(?:usd|us\$|\$)"
# A bare "ct" is the euro cent, as German and Dutch tariffs write it; dollar cents are "c" or "¢".
_MONEY = {
    "gbp|£|pounds?": ("GBP", 1.0),
    f"p|pence|penny|gbx|gbp{_CENT}": ("GBP", 0.01),
    _EURO: ("EUR", 1.0),
    f"{_EURO}{_CENT}|{_CENT}{_EURO}|ct": ("EUR", 0.01),
    _DOLLAR: ("USD", 1.0),
    f"(?:{_DOLLAR}|us){_CENT}|{_CENT}{_DOLLAR}": ("USD", 0.01),
}
_PER = r"\s*/\s*|[\s_]per[\s_]"
_UNIT_WORDS = (
    rf"(?:(?:euro?|usd?)[ _])?(?!price|preis|cost)[a-z£€$¢]+(?:{_PER})[kmg]wh|(?:gbp|eur|usd|p|ct)_[kmg]wh"
    r"|[kmg]?wh?(?:_?(?:e|el|th))?|p\.?u\.?|per[ _]unit|%|percent"
)
_WHOLE_UNIT = re.compile(rf"()({_UNIT_WORDS})", re.IGNORECASE)
_TRAILING_UNIT = re.compile(rf"(.+?)[\s_,/-]+(?:in[\s_])?({_UNIT_WORDS})", re.IGNORECASE)
_INNER_UNIT = re.compile(r"(.*?)\s*\[(.+?)\].*")


@dataclass(frozen=True)
class Scale:
    """A unit as a multiple of `base`: "kW", "kWh" in each row, "share", or a currency's code, per kWh."""

    base: str
    factor: float


def with_unit(column: Column) -> Column:
    """Take the unit from a heading such as "power_kW", "Price in EUR/MWh" or "Load [MW] measured"."""
    name = column.name[:200]
    if column.unit or not (
        match := _INNER_UNIT.fullmatch(name) or _WHOLE_UNIT.fullmatch(name) or _TRAILING_UNIT.fullmatch(name)
    ):
        return column
    return replace(column, name=match[1] or column.name, unit=match[2])


def power_scale(unit: str) -> Scale:
    """The scale of a power, or of an energy."""
    # Milliwatts can only be a slip for megawatts.
    if not unit.startswith("mW"):
        if watts := _WATTS.fullmatch(unit):  # without pint, whose start-up outlasts reading a year
            return Scale("kWh" if watts[2] else "kW", _PREFIXES[watts[1].lower()])
        for base in ("kW", "kWh"):
            try:
                return Scale(base, convert(1.0, unit, base))
            except InputError:
                continue
    raise InputError("Use a power such as kW or MW, or the energy in each row, such as kWh.")


def wind_scale(unit: str) -> Scale:
    """The scale of a power, an energy or a share of the rated power."""
    if share := _SHARES.get(re.sub(r"[\s._]|(?<=\w)-", "", unit.lower())):
        return Scale("share", share)
    try:
        return power_scale(unit)
    except InputError as error:
        raise InputError(f'{error} For a share of the rated power, use "pu" or "%".') from None


def price_scale(unit: str) -> Scale:
    """The scale of a price of energy."""
    money, *energy = re.split(rf"{_PER}|_(?=[kmg]wh)", unit, maxsplit=1, flags=re.IGNORECASE)
    try:
        per = power_scale(energy[0] if energy else "kW")
    except InputError:
        per = None
    if per is None or per.base != "kWh":
        raise InputError("Use a price of energy, such as GBP/MWh, EUR/MWh, p/kWh or euro cent/kWh.")
    if found := read_money(money):
        return Scale(found.base, found.factor / per.factor)
    if re.fullmatch(_CENT, money.strip(), re.IGNORECASE):
        raise InputError('That does not say which currency. Write "euro cent/kWh" or "US cent/kWh".')
    raise InputError(f"There is no exchange rate for {money}. Convert the prices to GBP, EUR or USD.")


def read_money(text: str) -> Scale | None:
    """The currency that `text` names, if it is a known one."""
    letters = re.sub(r"[\s._-]", "", text.lower())
    return next((Scale(*money) for pattern, money in _MONEY.items() if re.fullmatch(pattern, letters)), None)


def kilowatts_per_unit(scale: Scale, step: int) -> float:
    """Energy in a row, such as kWh, is spread over the row's `step` minutes."""
    return scale.factor * (HOUR / step if scale.base == "kWh" else 1.0)


def pounds_per_unit(scale: Scale, exchange_rates: Mapping[str, float] | None) -> float:
    """GBP/kWh for a price of 1."""
    rates = {**(exchange_rates or {}), "GBP": 1.0}
    if scale.base not in rates:
        raise InputError(
            f"This case has no exchange rate for {scale.base} ({EXCHANGE_RATE_KEYS[scale.base]}). "
            "Convert the prices to GBP."
        )
    return scale.factor * rates[scale.base]
