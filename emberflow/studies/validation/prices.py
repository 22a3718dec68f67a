"""Installed prices on the benchmarked basis, in GBP of 2017, with no plant to solve."""

from functools import cache
from typing import Any

from pyomo.environ import ConcreteModel, value

from emberflow.costing.correlations import correlated_cost, correlation_named
from emberflow.costing.parameters import build_price_parameters
from emberflow.flowsheets.inputs.benchmarked_finance import BenchmarkedFinance
from emberflow.studies.validation.readings import Reading


@cache
def _parameters() -> Any:
    model, finance = ConcreteModel(), BenchmarkedFinance()
    build_price_parameters(model, "dollar-index", "benchmarked")
    model.gbp_per_usd.fix(finance.gbp_per_usd)
    model.gbp_per_eur.fix(finance.gbp_per_eur)
    return model


def installed_price(name: str, size: float) -> float:
    """By the correlation `name`, for a size in its unit."""
    parameters = _parameters()
    factor = 1.0 if correlation_named(name).installed else parameters.installation_factor
    return float(value(factor * correlated_cost(parameters, name, size)))


def item_price(_solver: str, name: str, size: float, bar: float = 1.0) -> dict[str, Reading]:
    """Pipe is priced for each `bar` of its pressure."""
    cost = bar * installed_price(name, size)
    return {"cost": (cost, "GBP"), "unit_cost": (cost / size, f"GBP/({correlation_named(name).size_unit})")}


def gasification_price(_solver: str, fuel_power: float, gas_flow: float) -> dict[str, Reading]:
    """A gasifier of `fuel_power` kW, and the cleaning of its `gas_flow` in normal m^3/s."""
    cleaning = installed_price("benchmarked_cleaning", gas_flow)
    both = cleaning + installed_price("benchmarked_gasifier", fuel_power)
    return {"unit_cost": (both / fuel_power, "GBP/kW"), "cleaning_share": (cleaning / both, "")}
