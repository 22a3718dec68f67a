"""Costing methods for the modules of a gasifier-engine plant; see data/module_costs.toml.

Each gives a total plant cost, which the installation factor does not raise. A block also holds `staff`,
the people that its module needs on each shift, if it needs any.
"""

from typing import Any

from pyomo.environ import Expression, units

from emberflow.costing.correlations import correlated_cost, equipment_cost
from emberflow.costing.items import cost_by_size, first
from emberflow.costing.parameters import parameters_of
from emberflow.data import read_data
from emberflow.property_packages.conversion import number_in
from emberflow.solver.smooth import positive

_DATA = read_data("module_costs")
_STAFF = _DATA["staff"]


def cost_reception(blk: Any, with_burner: bool = False) -> None:
    """Reception, storage and screening, on the dry delivery. Screening after a burner dryer is cheaper."""
    name = "reception_with_burner" if with_burner else "reception"
    cost_by_size(blk, name, first(blk.unit_model.delivered_feed))
    blk.staff = Expression(expr=_STAFF["reception"])


def cost_screen(blk: Any) -> None:
    """A screen has no price of its own."""
    blk.basis = "part of the reception's price"


def cost_regenerator(blk: Any) -> None:
    """A regenerator has no price of its own."""
    blk.basis = "part of the gasifier's price"


def cost_fines_burner(blk: Any) -> None:
    """A fines burner has no price of its own."""
    blk.basis = "part of the rotary dryer's price"


def cost_rotary_dryer(blk: Any) -> None:
    """A rotary dryer and any burner, on its size index."""
    cost_by_size(blk, "rotary_dryer", first(blk.unit_model.size_index))
    blk.staff = Expression(expr=_STAFF["dryer"])


def cost_band_dryer(blk: Any) -> None:
    """A band dryer, on its area. Its radiator is priced with the engine."""
    cost_by_size(blk, "band_dryer", first(blk.unit_model.area))
    blk.staff = Expression(expr=_STAFF["dryer"])


def cost_gasification_plant(blk: Any, cost_factor: Any = None) -> None:
    """A gasifier with its tar cracker or regenerator, on its dry feed. `cost_factor` scales the reactor."""
    feed = first(blk.unit_model.dry_feed)
    number = number_in(feed, units.kg / units.s)
    extra = None
    if cost_factor is not None:
        extra = (cost_factor - 1) * correlated_cost(parameters_of(blk), "reverse_flow_surcharge", number)
    cost_by_size(blk, "gasification_plant", feed, extra=extra)
    blk.staff = Expression(expr=_power_law(_STAFF["gasifier"], number))


def cost_quench(blk: Any) -> None:
    """A quench. Its gas flow serves only to check the range."""
    cost_by_size(blk, "quench", first(blk.unit_model.wet_gas_flow))


def cost_gas_engine(blk: Any) -> None:
    """Engines with generators and radiators, on what they would deliver on methane."""
    engine = blk.unit_model
    cost_by_size(blk, "gas_engine", first(engine.methane_power), count=engine.config.count)
    blk.staff = Expression(
        expr=_power_law(_STAFF["engine"], number_in(first(engine.electric_power), units.MW))
    )


def cost_water_heater(blk: Any) -> None:
    """A district-water heater, on its area."""
    cost_by_size(blk, "water_heater", first(blk.unit_model.area))
    blk.staff = Expression(expr=_STAFF["water_heater"])


def cost_oxygen_plant(blk: Any) -> None:
    """The site works for a leased oxygen plant. `lease` is its yearly fee, for `PlantCosting.pay`."""
    package, plant = parameters_of(blk), blk.unit_model
    cost_by_size(blk, plant.config.kind, first(plant.oxygen_flow))
    price = equipment_cost(package, plant.config.kind, number_in(blk.size, units.m**3 / units.s))
    blk.lease = Expression(expr=_DATA["lease"]["charge"] * price / units.year)


def cost_grid_connection(blk: Any) -> None:
    """The connection to the grid, on the net power."""
    cost_by_size(blk, "grid_connection", first(blk.unit_model.net_power))


def _power_law(coefficients: list[float], size: Any) -> Any:
    return coefficients[0] * positive(size, 1e-6) ** coefficients[1]
