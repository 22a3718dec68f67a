"""The units of a column that runs in time: prices, powers, energy in each row, and shares of a rating."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from emberflow.errors import InputError
from emberflow.inputs.units import EXCHANGE_RATE_KEYS, convert
from emberflow.inputs.user_tables.columns import Column, UserTable
from emberflow.inputs.user_tables.timestamps import HOUR

_PREFIXES = {"": 1e-3, "k": 1.0, "m": 1e3, "g": 1e6}
_WATTS = re.compile(r"([kmg]?) ?w ?(hr?|)[_ ]?(?:e|el|th)?", re.IGNORECASE)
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
    rf"(?:(?:euro?|usd?)[ _])?(?!price|preis|cost)[a-z£€$¢]+(?:{_PER})[kmg]whr?|(?:gbp|eur|usd|p|ct)_[kmg]wh"
    r"|[kmg]?wh?(?:_?(?:e|el|th))?|p\.?u\.?|per[ _]unit|%|percent"
)
_WHOLE_UNIT = re.compile(rf"()({_UNIT_WORDS})", re.IGNORECASE)
_TRAILING_UNIT = re.compile(rf"(.+?)[\s_,/-]+(?:in[\s_])?({_UNIT_WORDS})", re.IGNORECASE)
_INNER_UNIT = re.compile(r"(.*?)\s*\[(.+?)\].*")
# In a title, "20 MW" and "Capacity (MW): 20" are sizes rather than the unit of a column.
_NOTED_POWER = re.compile(r"(?<![\w/])(?<!\d[ -])([kMG]Wh?(?![\w/]|\W{0,3}\d)|capacity factor)")
_NOTED_PRICE = re.compile(rf"(?:(?:euro?|usd?) )?[a-z£€$¢]+(?:{_PER})[kmg]wh", re.IGNORECASE)
_CURRENCY = re.compile(
    r"[£€$]|\b(?:gbp|euro?|usd|dkk|nok|sek|isk|kr|chf|pln|czk|huf|ron|bgn|uah|aud|cad|nzd|jpy|cny|inr|brl|zar)\b",
    re.IGNORECASE,
)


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


def stated_units(table: UserTable, column: Column, kind: str) -> list[str]:
    """What the file says of the column's unit: in its heading, in a column for that, or else in the notes."""
    is_price = kind == "price"
    listed = [
        str(cell)
        for other in table.columns
        if re.fullmatch(r"(?i)(price.?)?(currency|units?)(.?code)?|einheit|währung", other.name)
        for cell in dict.fromkeys(other.cells)
        if (
            _CURRENCY.search(str(cell)) or _NOTED_PRICE.match(str(cell))
            if is_price
            else _WATTS.fullmatch(str(cell))
        )
    ]
    headed = re.sub("(?i)^currency", listed[0], column.unit) if listed else column.unit
    stated = [headed, *listed, *(_currencies(column) if is_price else [])]
    for text in () if headed else (table.remark(column), table.notes):
        for pattern in (_NOTED_PRICE, _CURRENCY) if is_price else (_NOTED_POWER,):
            if len(found := set(pattern.findall(text))) == 1 and not any(stated[1:]):
                stated += found
    return list(filter(None, stated))


def _currencies(column: Column) -> list[str]:
    return _CURRENCY.findall(re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", column.name))


def fits_unit(column: Column, unit: str) -> bool:
    """Whether the heading names the currency of this unit of price."""
    named = [read_money(text) for text in _currencies(column) + _CURRENCY.findall(column.unit)]
    return any(money and money == read_money(text) for money in named for text in _CURRENCY.findall(unit))


def agrees(stated: str, given: Scale) -> bool:
    """A file may also state part of a unit, as in "price (EUR)", or a remark, as in "wind (onshore)"."""
    is_price = given.base not in ("kW", "kWh", "share")
    try:
        scale = price_scale(stated) if is_price else wind_scale(stated)
    except InputError:
        if money := read_money(stated):
            return money.base == given.base
        # As in "price per MWh" and "cent/kWh".
        if is_price and (part := re.fullmatch(r"(?:(cents?|c|¢)\W+)?([km]wh)", stated, re.IGNORECASE)):
            return any(agrees(f"{given.base}{cent}/{part[2]}", given) for cent in (part[1] or "", "cent"))
        return not (_CURRENCY.search(stated) or re.search(r"[/%]|\b[kmg]?wh?\b", stated, re.IGNORECASE))
    return scale.base == given.base and math.isclose(scale.factor, given.factor)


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
