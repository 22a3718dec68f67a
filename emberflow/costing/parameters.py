"""The prices, factors and rates that the costing methods read, under any costing package."""

from collections.abc import Iterable
from typing import Any

from pyomo.environ import Block, Var, units

from emberflow.costing.correlations import build_parameters, correlations
from emberflow.costing.currency import register_currencies
from emberflow.data import read_data


def add_fixed(block: Any, parameters: Iterable[tuple[str, float, Any, str]]) -> None:
    """A fixed Var for each name, value, unit and description."""
    for name, default, unit, doc in parameters:
        block.add_component(name, Var(initialize=default, units=unit, doc=doc))
        block.component(name).fix()


def build_price_parameters(block: Any, escalation: str, basis: str = "thesis") -> None:
    """Put on `block` all that prices equipment, in GBP of 2017."""
    block.base_currency = money = register_currencies()
    data = read_data("costs")
    vessel, plain = data["vessel"], units.dimensionless
    add_fixed(
        block,
        (
            ("installation_factor", data["installation"]["factor"], plain, "Installed over purchased cost"),
            ("capital_multiplier", 1.0, plain, "Factor on every item of capital"),
            ("gbp_per_usd", data["exchange"]["gbp_per_usd"], plain, "Pounds for one US dollar"),
            ("gbp_per_eur", data["exchange"]["gbp_per_eur"], plain, "Pounds for one euro"),
            ("steel_price", vessel["steel_price"], money / units.kg, "Price of vessel steel"),
            ("allowable_stress", vessel["allowable_stress"] * 1e6, units.Pa, "Allowable stress of steel"),
            ("minimum_wall", vessel["minimum_wall"], units.m, "Thinnest vessel wall"),
            ("ambient_pressure", 101325.0, units.Pa, "Pressure outside the vessels"),
        ),
    )
    block.equipment = Block(list(correlations()))
    for name, child in block.equipment.items():
        build_parameters(child, name, escalation)
    block.prices_equipment = True
    block.is_benchmarked = basis == "benchmarked"


def parameters_of(blk: Any) -> Any:
    """The parameters for a unit's costing block. Another package gets them as its child `emberflow`."""
    package = blk.costing_package
    if getattr(package, "prices_equipment", False):
        return package
    if package.component("emberflow") is None:
        package.emberflow = Block()
        build_price_parameters(package.emberflow, "index")
    return package.emberflow


def on_basis(blk: Any, correlation: str, price: Any = None) -> str:
    """The correlation that the package's basis has for an item. An own `price` means the same on both."""
    return (
        f"benchmarked_{correlation}" if parameters_of(blk).is_benchmarked and price is None else correlation
    )
