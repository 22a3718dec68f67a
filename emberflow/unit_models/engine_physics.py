"""What makes a dual-fuel engine's efficiency, air, exhaust and slip follow from its size, load and fuels."""

from typing import Any

from pyomo.environ import Constraint, Expression, exp, units

from emberflow.data import read_data
from emberflow.property_packages.base import fixed_var
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, resize_stream, solve_for

COEFFICIENTS = read_data("dual_fuel_engine")
REPLACES = {
    "excess_air_ratio": "breathing",
    "exhaust_temperature": "exhaust_heat",
    "jacket_fraction": "surface_loss",
}
"""For a variable that was measured, the equation to deactivate when it is fixed."""

_DIESEL_AIR = 1.156e-5 * units.mol / units.J  # burns diesel of 87.3 % C, 12.6 % H and 42.9 MJ/kg
_FRICTION_RATING = 3e5 * units.W
_NORMAL_VOLUME = 0.022414  # m^3/mol at 0 degC and 1 atm
# Least diesel over the rated fuel, as in micro-pilot engines; not checked against the source
_LEAST_DIESEL = 0.01
_RATING_RANGE = (20, 2000)  # kW, of the fitted chart
# The other ranges are our own judgement.
_LEAST_LOAD, _GAS_RANGE, _MOST_HYDROGEN = 0.5, (4, 6), 0.25
_NOTABLE_GAS = 1e-3  # syngas fraction below which the kind of gas does not matter
_LEAST_AIR = 0.05  # of the charge, as a start where the gas alone would fill the cylinders


def add_physics(engine: Any) -> None:
    """Add the equations to an engine that has its balances, `rating`, `load` and `slip`."""
    time = engine.flowsheet().time
    gas, diesel = engine.syngas_inlet_state, engine.diesel_inlet_state
    air, exhaust = engine.air_inlet_state, engine.exhaust_outlet_state
    for name, entry in COEFFICIENTS.items():
        unit = units.kJ / units.mol if name == "lean_limit" else None
        engine.add_component(name, fixed_var(entry["value"], unit, entry["doc"]))
    engine.turndown = fixed_var(1, None, "Power over the design power, at which the boost is full", time)
    engine.diesel_efficiency = engine._time_var(0.36, "Efficiency at the rating, on diesel alone")
    engine.charge = engine._time_var(15, "Air and gas drawn", units.mol / units.s, (1e-9, None))

    @engine.Expression(time, doc="Friction, with fan and generator losses")
    def friction_power(b: Any, t: float) -> Any:
        return b.friction * _FRICTION_RATING * (b.rating[t] / _FRICTION_RATING) ** (1 - b.friction_exponent)

    @engine.Expression(time, doc="LHV flow at the rating, on diesel alone")
    def rated_fuel(b: Any, t: float) -> Any:
        return (b.rating[t] + b.friction_power[t]) / b.marginal_efficiency

    @engine.Expression(time, doc="Charge that the cylinders hold, so that gas displaces air")
    def capacity(b: Any, t: float) -> Any:
        boost = b.idle_charge + (1 - b.idle_charge) * b.turndown[t]
        return b.rated_excess_air * _DIESEL_AIR * b.rated_fuel[t] * boost

    @engine.Expression(time, doc="Work on the pistons")
    def indicated_power(b: Any, t: float) -> Any:
        burnt_gas = (1 - b.slip[t]) * gas[t].lhv_flow
        return b.marginal_efficiency * (diesel[t].lhv_flow + b.gas_work_ratio * burnt_gas)

    engine.heat_released = Expression(time, rule=lambda b, t: b.fuel_power[t] - b.slip[t] * gas[t].lhv_flow)
    engine.loading = Constraint(time, rule=lambda b, t: b.electric_power[t] == b.load[t] * b.rating[t])
    engine.full_load = Constraint(
        time, rule=lambda b, t: b.rating[t] == b.diesel_efficiency[t] * b.rated_fuel[t]
    )
    engine.intake = Constraint(time, rule=lambda b, t: b.charge[t] == air[t].flow_mol + gas[t].flow_mol)
    engine.breathing = Constraint(time, rule=lambda b, t: b.charge[t] == b.capacity[t])
    engine.willans_line = Constraint(
        time, rule=lambda b, t: b.electric_power[t] + b.friction_power[t] == b.indicated_power[t]
    )
    engine.surface_loss = Constraint(
        time,
        rule=lambda b, t: (
            b.surface_loss_fraction[t] * b.fuel_power[t] == b.surface_share * b.heat_released[t]
        ),
    )

    @engine.Constraint(time, doc="Gas escapes if neither the spray nor a flame reaches it; an assumed form")
    def escape(b: Any, t: float) -> Any:
        spray = b.spray_reach * _DIESEL_AIR * diesel[t].lhv_flow / b.charge[t]
        flame = gas[t].lhv_flow / b.charge[t] / units.convert(b.lean_limit, units.J / units.mol)
        return b.slip[t] == b.least_slip + (1 - b.least_slip) * exp(-spray - flame**2)

    @engine.Constraint(time)
    def exhaust_heat(b: Any, t: float) -> Any:
        carried = exhaust[t].enthalpy_flow - exhaust[t].enthalpy_flow_at(air[t].temperature)
        return carried == b.exhaust_share * (b.heat_released[t] - b.electric_power[t] - b.friction_power[t])


def is_sized(engine: Any, t: float) -> bool:
    """Whether the set's size is stated. If not, the charge that it is fed gives it."""
    return bool(engine.load[t].fixed or engine.rating[t].fixed)


def estimate_rating(engine: Any, t: float) -> None:
    """From the present power, or else from the present charge."""
    rating = engine.rating[t]
    assign(engine.charge[t], engine.air_inlet_state[t].flow_mol + engine.syngas_inlet_state[t].flow_mol)
    if engine.load[t].fixed:
        assign(rating, engine.electric_power[t] / engine.load[t])
    else:
        solve_for(rating, engine.breathing[t])
    assign(engine.load[t], engine.electric_power[t] / rating)
    if engine.diesel_efficiency[t].fixed:
        losses = engine.friction_power[t] / rating
        assign(engine.marginal_efficiency, engine.diesel_efficiency[t] * (1 + losses))
    assign(engine.diesel_efficiency[t], rating / engine.rated_fuel[t])


def fill_with_air(engine: Any, t: float) -> None:
    """Start the air at the room that the gas leaves it."""
    air, capacity = engine.air_inlet_state[t], evaluate(engine.capacity[t])
    room = max(capacity - evaluate(engine.syngas_inlet_state[t].flow_mol), _LEAST_AIR * capacity)
    resize_stream(air, air.flow_mol - room * units.mol / units.s)


def next_efficiency(engine: Any, t: float) -> float:
    """What the Willans line gives at the present flows, in a form that cannot turn negative."""
    assign(engine.charge[t], engine.air_inlet_state[t].flow_mol + engine.syngas_inlet_state[t].flow_mol)
    solve_for(engine.slip[t], engine.escape[t])
    power, fuel = evaluate(engine.electric_power[t]), evaluate(engine.fuel_power[t])
    delivered = power / (power + evaluate(engine.friction_power[t]))
    return float(delivered * evaluate(engine.indicated_power[t]) / fuel) if fuel else 0.0


def physical_limits(engine: Any, t: float) -> list[Limit]:
    """The smoke and pilot limits bear the names that they have in the constant model."""
    air, share = engine.excess_air_ratio[t], engine.syngas_fraction[t]
    most_gas = 1 - engine.min_pilot * engine.rated_fuel[t] / engine.fuel_power[t]
    diesel = engine.diesel_inlet_state[t].lhv_flow / engine.rated_fuel[t]
    overdrawn = "power, exhaust and surface losses add up to more than the fuel holds"
    return [
        Limit("jacket_fraction", engine.jacket_fraction[t], ">=", 0, "", overdrawn, True),
        Limit("diesel_share", diesel, ">=", _LEAST_DIESEL, "", "no pilot diesel is left to fire it", True),
        Limit("excess_air_ratio", air, ">=", engine.min_excess_air, "", "it would smoke, for want of air"),
        Limit("syngas_fraction", share, "<=", most_gas, "", "the pilot diesel may not ignite the gas"),
        Limit("load", engine.load[t], "<=", 1, "", "it would run above its rating"),
    ]


def range_warnings(engine: Any, t: float) -> list[str]:
    gas, rating, load = (
        engine.syngas_inlet_state[t],
        evaluate(engine.rating[t]) / 1e3,
        evaluate(engine.load[t]),
    )
    doubts = []
    if not _RATING_RANGE[0] <= round(rating, 3) <= _RATING_RANGE[1]:
        doubts.append(
            f"its rating is {rating:,.1f} kW, outside the {_RATING_RANGE[0]} to {_RATING_RANGE[1]:,} kW that "
            "were fitted, so its friction and efficiency are extrapolated."
        )
    if round(load, 6) < _LEAST_LOAD:
        doubts.append(f"its load is {load:.3g}, below {_LEAST_LOAD}, so its efficiency is extrapolated.")
    if evaluate(engine.syngas_fraction[t]) < _NOTABLE_GAS:
        return doubts
    heating_value = evaluate(gas.lhv_flow / gas.flow_mol) / _NORMAL_VOLUME / 1e6
    if not _GAS_RANGE[0] <= heating_value <= _GAS_RANGE[1]:
        doubts.append(
            f"its gas has {heating_value:.3g} MJ/Nm^3, outside the {_GAS_RANGE[0]} to {_GAS_RANGE[1]} of "
            "producer gas, so its slip and efficiency are extrapolated."
        )
    if (hydrogen := evaluate(gas.flow_mol_comp["H2"] / gas.flow_mol)) > _MOST_HYDROGEN:
        doubts.append(
            f"its gas has {hydrogen:.1%} hydrogen, above {_MOST_HYDROGEN:.0%}. It may knock, which is not "
            "modelled."
        )
    return doubts
