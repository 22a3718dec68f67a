"""Conversion from the unit a user typed to an input's fixed unit.

Pint evaluates arithmetic in the text it is given, so it sees only single unit names from here.
"""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from emberflow.errors import InputError
from emberflow.inputs.numbers import split_number

J_PER_KWH = 3.6e6
HOURS_A_YEAR = 8760

# The inputs that hold each foreign currency's price in GBP.
EXCHANGE_RATE_KEYS = {"EUR": "finance.gbp_per_eur", "USD": "finance.gbp_per_usd"}

_FIXED_UNITS = [
    *("K", "bar", "kW", "kWh", "h", "kg/s", "mol/s", "m^3/s", "kg", "m", "m^2", "m^3", "m/s", "kg/m^3"),
    *("W/m^2/K", "W/m/K", "W/K", "J/kg/K", "MJ/kg", "J/mol", "kg/m^2", "kg/m^2/s"),
    *("GBP", "GBP/kWh", "GBP/kW", "GBP/t", "GBP/m^2", "GBP/m^3"),
]
_MAX_LENGTH = 60
_ZERO_CELSIUS = 273.15  # K
_SYMBOLS = str.maketrans({"£": "GBP", "€": "EUR", "$": "USD", "º": "°", "˚": "°", "\u2212": "-"})
_FACTOR = re.compile(r"[\s*·⋅.]*(%|[^\W\d]+|1(?![\d^]))(?:\^?(-?\d(?:\.\d+)?)(?!\d))?")
_GAUGE = re.compile(r"(m?bar|psi|[km]?pa|at[mü])[\s_-]*(g|\(g\)|gauge|\(gauge\))", re.IGNORECASE)
_ABSOLUTE = re.compile(r"(m?bar|psi|[km]?pa)[\s_-]*(?:a|\(a\)|abs|\(abs\))", re.IGNORECASE)
_POWER_WITH_KIND = re.compile(r"([kMG]?Wh?)_?(?:e|el|th)", re.IGNORECASE)
_CAPITALISED = "kW MW GW Wh kWh MWh GWh kJ MJ GJ Pa kPa MPa bar psi atm kg GBP EUR USD degC degF Btu MMBtu"
_USUAL_SPELLING = {name.lower(): name for name in _CAPITALISED.split()} | {
    "c": "degC",
    "f": "degF",
    "k": "K",
    "w": "W",
    "celsius": "degC",
    "fahrenheit": "degF",
    "euro": "EUR",
}
_AMBIGUOUS = {
    "ton": "t (1000 kg), short_ton or long_ton",
    "mt": "t (1000 kg)",
    "gal": "US_liquid_gallon or imperial_gallon",
    "gallon": "US_liquid_gallon or imperial_gallon",
    "mbtu": "kBtu or MMBtu",
}


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit in text such as "450 kW" or "£0.9/L"."""
    priced = re.fullmatch(r"\s*([+-]?)([£€$]|GBP|EUR|USD)\s*(.*)", text)
    if not priced:
        return split_number(text)
    sign, currency, amount = priced.groups()
    value, per = split_number(sign + amount)
    return value, f"{currency} {per}".strip()


def fixed_unit(unit: str) -> str:
    """The unit in which an input is held that a user's own file brings in with this one."""
    rates = dict.fromkeys(EXCHANGE_RATE_KEYS, 1.0)
    for fixed in [unit] * (unit in _FIXED_UNITS) + _FIXED_UNITS:
        with suppress(InputError):
            convert(1.0, unit, fixed, exchange_rates=rates)
            return fixed
    convert(1.0, unit, f"{unit} ")  # says why, if it is no unit at all
    raise InputError(f"{unit} is not of a kind that inputs have. Allowed: those of {', '.join(_FIXED_UNITS)}")


def convert(
    value: float,
    unit: str,
    to: str,
    *,
    difference: bool = False,
    exchange_rates: Mapping[str, float] | None = None,
) -> float:
    """`value` in the unit `to`. With `difference`, degC and degF are intervals rather than readings."""
    if unit == to:
        return value
    if _GAUGE.fullmatch(unit):
        raise InputError(
            "pressures are absolute, not gauge: add the atmosphere's pressure (1.013 bar, 14.7 psi)"
        )
    typed, fixed = _factors(unit), _factors(to)
    if typed == fixed:
        return value
    # The commonest conversion does without pint, whose start-up outlasts the rest of reading a case.
    if typed == [("degC", 1)] and to == "K":
        return value if difference else _without_noise(value + _ZERO_CELSIUS)

    registry = _registry()
    amount = registry.Quantity(value, _pint_unit(typed, difference))
    target = _pint_unit(fixed, difference)
    for currency, key in EXCHANGE_RATE_KEYS.items():
        dimension = f"[{currency}]"
        if power := amount.dimensionality[dimension] - target.dimensionality[dimension]:
            if not target.dimensionality["[GBP]"]:
                break
            if not exchange_rates or currency not in exchange_rates:
                raise InputError(f"this case has no exchange rate for {currency} ({key})")
            amount = amount * registry.Quantity(exchange_rates[currency], f"GBP/{currency}") ** power
    if amount.dimensionality != target.dimensionality:
        raise InputError(f"{unit} cannot be converted to {to}")
    try:
        return _without_noise(amount.to(target).magnitude)
    except (TypeError, ArithmeticError):
        raise InputError(f"{unit} cannot be converted to {to}") from None


def _without_noise(value: float) -> float:
    """Round off conversion error, so that "-20 degC" meets a bound of 253.15 K."""
    return float(f"{value:.14g}")


def _factors(unit: str) -> list[tuple[str, float]]:
    """Names and powers. Everything after a slash divides, as engineers read "kJ/kg K"."""
    text = unicodedata.normalize("NFKC", unit.translate(_SYMBOLS)).translate(_SYMBOLS).replace("**", "^")
    if len(text) > _MAX_LENGTH or re.search(r"\([^)]*/|\)\s*[\^\d]", text):
        raise InputError(f"{unit} is not a unit that can be read")
    if absolute := _ABSOLUTE.fullmatch(text):
        text = absolute.group(1)
    text = re.sub(r"(?i)(?:°|\bdeg(?:rees?)?)[\s._]*([CFR])\b", lambda scale: f" deg{scale[1].upper()}", text)
    text = re.sub(r"(?i)(?:°|\bdeg(?:rees?)?\.?\s)\s*(?=K\b|kelvin|celsius|fahrenheit)", "", text)
    text = re.sub(r"\bkgK\b", "kg K", re.sub(r"\bper\b", "/", re.sub(r"[()]", " ", text)))
    factors = []
    for place, group in enumerate(text.split("/")):
        group, position = group.strip(), 0
        if place and not group:
            raise InputError(f"{unit} is not a unit that can be read")
        while position < len(group):
            if not (match := _FACTOR.match(group, position)):
                raise InputError(f"{unit} is not a unit that can be read")
            position = match.end()
            if match[1] != "1":
                factors.append((_spelling(match[1]), float(match[2] or 1) * (-1 if place else 1)))
    return factors


def _spelling(name: str) -> str:
    if options := _AMBIGUOUS.get(name.lower().removesuffix("s")):
        raise InputError(f"{name} has more than one meaning: write {options}")
    if power := _POWER_WITH_KIND.fullmatch(name):
        name = power.group(1)
    # In mixed case the prefix is deliberate: mW is not MW.
    if re.match("m[A-Z]", name):
        return name
    return _USUAL_SPELLING.get(name.lower(), name)


def _pint_unit(factors: list[tuple[str, float]], difference: bool) -> Any:
    registry = _registry()
    is_reading = not difference and len(factors) == 1 and factors[0][1] == 1
    units = []
    for name, power in factors:
        try:
            name = registry.get_name("percent" if name == "%" else name)
        except (AttributeError, TypeError):  # pint's errors for unknown and for prefixed offset units
            raise InputError(f"{name} is not a known unit") from None
        if not is_reading and name in ("degree_Celsius", "degree_Fahrenheit", "degree_Reaumur"):
            name = f"delta_{name}"
        units.append(registry.Unit(name) ** power)
    product = registry.Unit("")
    for unit in units:
        product = product * unit
    return product


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for currency in ("GBP", *EXCHANGE_RATE_KEYS):
        registry.define(f"{currency} = [{currency}]")
    registry.define("penny = 0.01 GBP = p = pence")
    registry.define("MMBtu = 1e6 Btu")
    return registry
