"""Pounds and euros of each year as Pyomo units, beside IDAES's dollars, and conversion between them.

Every currency follows the plant cost index from year to year. A Pyomo unit cannot hold a variable, so the
units have the default exchange rates, and `exchange` applies those of a case.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache
from math import isclose
from typing import Any
from zlib import crc32

from idaes.core import register_idaes_currency_units
from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import units

from emberflow.data import read_data
from emberflow.data.money_basis import BASE_YEAR as BASE_YEAR
from emberflow.data.money_basis import MoneyBasis

YEARS = range(1990, 2024)  # those of the plant cost index that IDAES holds

_RATES = read_data("costs")["exchange"]
_DOLLARS_FOR_ONE = {"GBP": 1 / _RATES["gbp_per_usd"], "EUR": _RATES["gbp_per_eur"] / _RATES["gbp_per_usd"]}


def register_currencies() -> Any:
    """Add `USD_<year>`, `GBP_<year>` and `EUR_<year>` to Pyomo's units if missing. Returns `GBP_2017`."""
    _define_units()
    return units.GBP_2017


@cache
def _define_units() -> None:
    register_idaes_currency_units()
    units.load_definitions_from_strings(
        [
            f"{code}_{year} = {dollars!r} * USD_{year}"
            for code, dollars in _DOLLARS_FOR_ONE.items()
            for year in YEARS
            if f"{code}_{year}" not in units.pint_registry
        ]
    )


def money_unit(code: str, year: int) -> Any:
    """The Pyomo unit for "GBP", "EUR" or "USD" of `year`."""
    if year not in YEARS:
        raise ConfigurationError(f"The cost year is {year!r}. It must be from {YEARS[0]} to {YEARS[-1]}.")
    register_currencies()
    return getattr(units, f"{code}_{year}")


@cache
def case_unit(money: MoneyBasis) -> Any:
    """The Pyomo unit for a case's money. Unless that is plain `GBP_<year>`, it is defined from `GBP_2017`."""
    year = money.cost_year
    if money.currency == "GBP" and year in YEARS and money.level == MoneyBasis(cost_year=year).level:
        return money_unit("GBP", year)
    # One currency and year may have several rates within a process.
    name = f"case_{money.currency}_{year}_{crc32(repr(money.level).encode()):08x}"
    base = register_currencies()
    if name not in units.pint_registry:
        units.load_definitions_from_strings([f"{name} = {1 / money.level!r} * {base}"])
    return getattr(units, name)


def index_ratio(year: int) -> float:
    """Prices in 2017 over prices in `year`, by the Chemical Engineering Plant Cost Index that IDAES holds."""
    return units.convert_value(1.0, money_unit("USD", year), money_unit("USD", BASE_YEAR))


def exchange(amount: Any, to_units: Any, rate: Callable[[str], Any]) -> Any:
    """Like `units.convert`, but at the rates `rate("gbp_per_usd")` and `rate("gbp_per_eur")`."""
    converted = units.convert(amount, to_units)
    powers = _currency_powers(units.get_units(amount)._get_pint_unit()._units)
    powers.subtract(_currency_powers(units.get_units(to_units)._get_pint_unit()._units))
    for code in ("USD", "EUR"):
        if powers[code]:
            name = f"gbp_per_{code.lower()}"
            converted = converted * (rate(name) / _RATES[name]) ** powers[code]
    return converted


def _currency_powers(factors: Any) -> Counter[str]:
    """The power of each currency among pint's `factors`. A user's own unit counts as what defines it."""
    registry = units.pint_registry
    powers: Counter[str] = Counter()
    for name, power in factors.items():
        if name.startswith(("GBP", "USD")) or _is_our_euro(name):
            powers[name[:3]] += power
        elif not (definition := registry._units[registry.get_name(name)]).is_base:
            for code, inner in _currency_powers(definition.reference or {}).items():
                powers[code] += power * inner
    return powers


def _is_our_euro(name: str) -> bool:
    """False for a euro that the user has defined at another rate."""
    code, _, year = name.partition("_")
    if code != "EUR" or not year.isdigit() or int(year) not in YEARS:
        return False
    dollars = units.convert_value(1.0, getattr(units, name), money_unit("USD", int(year)))
    return isclose(dollars, _DOLLARS_FOR_ONE["EUR"])
