"""The three parts of a gas turbine."""

from typing import Any

from pyomo.environ import exp, log, units

from emberflow.costing.correlations import correlation_named
from emberflow.costing.items import Term, price_by_terms
from emberflow.costing.methods.sizes import SMALL, first, mass_flow
from emberflow.data import read_data
from emberflow.solver.smooth import positive, smooth_min

_DATA = read_data("bigcc_costs")["gas_turbine"]


def cost_turbine_compressor(blk: Any, indirect: Any = 1.0) -> None:
    """The compressor of a gas turbine, on its flow and pressure ratio."""
    flow, ratio = mass_flow(_inlet(blk.unit_model)), positive(first(blk.unit_model.pressure_ratio), SMALL)
    term = Term(
        "turbine_compressor", flow, ratio * positive(log(ratio), SMALL), conditions={"pressure_ratio": ratio}
    )
    price_by_terms(blk, [term], factor=indirect)


def cost_combustor(blk: Any, indirect: Any = 1.0) -> None:
    """The combustor of a gas turbine, on its air flow and outlet temperature."""
    unit = blk.unit_model
    heat = _heat_factor(first(unit.exhaust_outlet_state), *_DATA["combustor_heat"])
    price_by_terms(
        blk, [Term("turbine_combustor", mass_flow(first(unit.air_inlet_state)), heat)], factor=indirect
    )


def cost_turbine_expander(blk: Any, indirect: Any = 1.0) -> None:
    """The expander of a gas turbine, on its flow, pressure ratio and inlet temperature."""
    inlet, ratio = _inlet(blk.unit_model), positive(first(blk.unit_model.pressure_ratio), SMALL)
    factor = positive(log(ratio), SMALL) * _heat_factor(inlet, *_DATA["expander_heat"])
    term = Term(
        "turbine_expander", mass_flow(inlet), factor, conditions={"temperature": inlet.temperature / units.K}
    )
    price_by_terms(blk, [term], factor=indirect)


def _heat_factor(state: Any, slope: float, offset: float) -> Any:
    """1 + exp(slope T - offset), continued along its tangent above the range, where it would explode."""
    temperature = state.temperature / units.K
    hottest = correlation_named("turbine_expander").conditions["temperature"]["range"][1]
    capped = smooth_min(temperature, hottest, 10.0)
    return 1 + exp(slope * capped - offset) * (1 + slope * (temperature - capped))


def _inlet(train: Any) -> Any:
    return first(train.stage[1].control_volume.properties_in)
