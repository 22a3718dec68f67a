"""Pounds of 2017 as a Pyomo unit, and the escalation of older prices to that year."""

from typing import Any

from idaes.core import register_idaes_currency_units
from pyomo.environ import units

from emberflow.data import read_data

BASE_YEAR = 2017


def register_currencies() -> Any:
    """Add IDAES's dollars and `GBP_2017` to Pyomo's units if they are missing, and return `GBP_2017`."""
    register_idaes_currency_units()
    if "GBP_2017" not in units.pint_registry:
        rate = read_data("costs")["exchange"]["gbp_per_usd"]
        units.load_definitions_from_strings([f"GBP_2017 = USD_2017 / {rate}"])
    return units.GBP_2017


def index_ratio(year: int) -> float:
    """Prices in 2017 over prices in `year`, by the Chemical Engineering Plant Cost Index that IDAES holds."""
    register_currencies()
    return units.convert_value(1.0, getattr(units, f"USD_{year}"), getattr(units, f"USD_{BASE_YEAR}"))
