"""The units of a column that runs in time: prices, powers, energy in each row, and shares of a rating."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace

from emberflow.errors import InputError
from emberflow.inputs.units import convert
from emberflow.inputs.user_tables.columns import Column, UserTable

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
_PER_ENERGY = rf"(?<![a-z])(?:(?:euro?|usd?)[ _])?(?!price|preis|cost)[a-z£€$¢]+(?:{_PER})[kmg]whr?"
_OTHER_UNITS = r"(?:gbp|eur|usd|p|ct)_[kmg]wh|[kmg]?wh?(?:_?(?:e|el|th))?|p\.?u\.?|per[ _]unit|%|percent"
_TRAILING_UNIT = re.compile(rf"(?:(.+?)[\s_,/-]+(?:in[\s_])?)??({_PER_ENERGY}|{_OTHER_UNITS})", re.IGNORECASE)
_INNER_UNIT = re.compile(r"(.*?)\s*\[(.+?)\].*")
# In a title, "20 MW" and "Capacity (MW): 20" are sizes rather than the unit of a column.
_POWER = re.compile(r"(?<![\w/])(?<!\d[ -])([kMG]Wh?(?![\w/]|\W{0,3}\d)|capacity factor)")
_CODES = "gbp|euro?|usd|dkk|nok|sek|isk|kr|chf|pln|czk|huf|ron|bgn|uah|aud|cad|nzd|jpy|cny|inr|brl|zar"
_PRICE = re.compile(rf"{_PER_ENERGY}|[£€$]|\b(?:{_CODES})\b", re.IGNORECASE)
_JOINT = re.compile("_|(?<=[a-z])(?=[A-Z]{3})|(?i:(?<=price)(?=[a-z]{3}))")
_UNIT_HEADING = re.compile(r"(price.?)?(currency|units?)(.?code)?|einheit|währung", re.IGNORECASE)


@dataclass(frozen=True)
class Scale:
    """A unit as a multiple of `base`: "kW", "kWh" in each row, "share", or a currency's code, per kWh."""

    base: str
    factor: float


def with_unit(column: Column) -> Column:
    """Take the unit from a heading such as "power_kW", "Price in EUR/MWh" or "Load [MW] measured"."""
    name = "" if column.unit else column.name[:200]
    match = _INNER_UNIT.fullmatch(name) or _TRAILING_UNIT.fullmatch(name)
    return replace(column, name=match[1] or name, unit=match[2]) if match else column


def read_unit(unit: str, kind: str) -> Scale:
    """The scale of a unit for this kind of series."""
    if kind != "price":
        share = _SHARES.get(re.sub(r"[\s._]|(?<=\w)-", "", unit.lower())) if kind == "wind" else None
        if scale := Scale("share", share) if share else _power(unit):
            return scale
        shares = ' For a share of the rated power, use "pu" or "%".' if kind == "wind" else ""
        raise InputError(f"Use a power such as kW or MW, or the energy in each row, such as kWh.{shares}")
    money, *energy = re.split(rf"{_PER}|_(?=[kmg]wh)", unit, maxsplit=1, flags=re.IGNORECASE)
    per = _power(energy[0]) if energy else None
    if per is None or per.base != "kWh":
        raise InputError("Use a price of energy, such as GBP/MWh, EUR/MWh, p/kWh or euro cent/kWh.")
    if found := _money(money):
        return Scale(found.base, found.factor / per.factor)
    if re.fullmatch(_CENT, money.strip(), re.IGNORECASE):
        raise InputError('That does not say which currency. Write "euro cent/kWh" or "US cent/kWh".')
    if re.fullmatch("[A-Z]{3}", money.strip()):
        return Scale(money.strip(), 1 / per.factor)
    raise InputError(f"There is no exchange rate for {money}. Give the prices under a code such as EUR.")


def _power(unit: str) -> Scale | None:
    if unit.startswith("mW"):  # milliwatts can only be a slip for megawatts
        return None
    if watts := _WATTS.fullmatch(unit):  # without pint, whose start-up outlasts reading a year
        return Scale("kWh" if watts[2] else "kW", _PREFIXES[watts[1].lower()])
    for base in ("kW", "kWh"):
        with suppress(InputError):
            return Scale(base, convert(1.0, unit, base))
    return None


def _money(text: str) -> Scale | None:
    letters = re.sub(r"[\s._-]", "", text.lower())
    other = Scale(letters.upper(), 1.0) if len(letters) == 3 and re.fullmatch(_CODES, letters) else None
    return next((Scale(*money) for pattern, money in _MONEY.items() if re.fullmatch(pattern, letters)), other)


def currencies(text: str) -> set[str]:
    """The codes of the known currencies in a heading or a unit."""
    return {money.base for word in re.split(r"[\s/]", _JOINT.sub(" ", text)) if (money := _money(word))}


def stated_units(table: UserTable, column: Column, kind: str) -> list[str]:
    """What the file says of the column's unit: in its heading, in a column for that, or else in the notes."""
    pattern = _PRICE if kind == "price" else _POWER
    listed = [other.cells for other in table.columns if _UNIT_HEADING.fullmatch(other.name)]
    stated = sorted(filter(pattern.match, map(str, set().union(*listed))))
    # Some exports write "Currency/MWh" above a column of currencies, and one heads its prices "MW".
    if column.unit and (kind, column.name) != ("price", "MW"):
        stated.insert(0, re.sub("(?i)^currency", stated[0], column.unit) if stated else column.unit)
    if kind == "price":
        stated += pattern.findall(_JOINT.sub(" ", column.name))
    noted = set(pattern.findall(table.remark(column)) or pattern.findall(table.notes))
    noted = {unit for unit in noted if "/" in unit} or noted
    return stated or (list(noted) if len(noted) == 1 else [])


def agrees(stated: str, given: Scale) -> bool:
    """A file may also state part of a unit, as in "price (EUR)", or a remark, as in "wind (onshore)"."""
    is_price = given.base not in ("kW", "kWh", "share")
    with suppress(InputError):
        scale = read_unit(stated, "price" if is_price else "wind")
        return scale.base == given.base and math.isclose(scale.factor, given.factor)
    if money := _money(stated):
        return money.base == given.base
    # As in "price per MWh" and "cent/kWh".
    if is_price and (part := re.fullmatch(r"(?:(cents?|c|¢)\W+)?([km]wh)", stated, re.IGNORECASE)):
        return any(agrees(f"{given.base}{cent}/{part[2]}", given) for cent in (part[1] or "", "cent"))
    return not (_PRICE.search(stated) or re.search(r"[/%]|\b[kmg]?wh?\b", stated, re.IGNORECASE))
