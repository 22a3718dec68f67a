"""Engines and burners."""

from typing import Any

from pyomo.environ import units

from emberflow.costing.items import cost_by_correlations, cost_by_size, price_elsewhere
from emberflow.costing.methods.sizes import first
from emberflow.costing.methods.staff import add_staff
from emberflow.costing.parameters import on_basis
from emberflow.property_packages.conversion import number_in


def cost_engine(blk: Any, with_gasifier: bool = False, price: Any = None) -> None:
    """An engine and generator, on its rating. `with_gasifier` pays for the gasifier too."""
    engine = blk.unit_model
    name = "gasifier_and_engine" if with_gasifier else on_basis(blk, "engine", price)
    cost_by_size(blk, name, first(getattr(engine, "rating", engine.electric_power)), price)


def cost_gas_engine(blk: Any) -> None:
    """Engines with generators and radiators, on what they would deliver on methane."""
    engine = blk.unit_model
    cost_by_size(blk, "gas_engine", first(engine.methane_power), count=engine.config.count)
    add_staff(blk, "engine", number_in(first(engine.electric_power), units.MW))


def cost_fines_burner(blk: Any) -> None:
    """A fines burner has no price of its own."""
    price_elsewhere(blk, "part of the rotary dryer's price")


def cost_duct_burner(blk: Any, indirect: Any = 1.0) -> None:
    """A supplementary burner, as a fired heater of the same fuel power."""
    cost_by_correlations(blk, {"fired_heater": first(blk.unit_model.fuel_power)}, indirect)
