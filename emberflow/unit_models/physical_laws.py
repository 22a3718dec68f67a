"""What no unit may do, whatever its equations allow: run backwards, compress for free or make exergy.

These checks read numbers from a solved unit. Unlike its limits, they add nothing to a model.
"""

from collections.abc import Iterator
from typing import Any, Literal

from emberflow.property_packages.base import MaterialStateData
from emberflow.property_packages.species import DATUM_TEMPERATURE
from emberflow.solver.evaluation import Evaluator, evaluate
from emberflow.unit_models.limits import Limit

# Of the entropy that passes, times the dead-state temperature. It covers the solver's tolerance, and the
# mismatch of IAPWS-IF97's regions along the boiling line.
_ROUND_OFF = 1e-5
_FLOW_ROUND_OFF = 1e-6  # of the unit's largest flow
_WEATHER = 30.0  # K by which ground or cooling water may differ from the dead state; our own choice
_UPHILL = "heat would flow from cold to hot, to take the stream this far past its surroundings"


def law(name: str, quantity: Any, sense: Literal[">=", "<="], bound: Any, unit: str, breach: str) -> Limit:
    return Limit(name, quantity, sense, bound, unit, breach, hard=True)


def dead_state_temperature(state: Any) -> float:
    """In K. A package that has none counts as being at our datum."""
    return float(evaluate(getattr(state.params, "temperature_dead", DATUM_TEMPERATURE)))


def supply_law(name: str, supply: Any, outlet: Any, least_ratio: float = 1.0) -> Limit:
    """A stream that joins another must bring the pressure at which the two leave, unless it is shut off."""
    ratio = evaluate(supply.pressure / outlet.pressure) if any(f.value for f in supply.flows()) else 1.0
    weak = f"the {name}'s pressure is too low for it to enter"
    return law(f"{name}_pressure_ratio", ratio, ">=", least_ratio, "", weak)


def coldest_law(name: str, kelvin: Any, entering: Any, surroundings: float) -> Limit:
    """Surroundings cannot cool a stream that enters at `entering` K to far below their own temperature."""
    return law(name, kelvin, ">=", min(evaluate(entering), surroundings - _WEATHER), "K", _UPHILL)


def passive_laws(name: str, kelvin: Any, entering: Any, surroundings: float) -> list[Limit]:
    """A stream that is left to itself can only move towards the temperature of its surroundings."""
    hottest = law(name, kelvin, "<=", max(evaluate(entering), surroundings + _WEATHER), "K", _UPHILL)
    return [coldest_law(name, kelvin, entering, surroundings), hottest]


def broken_settings(unit: Any, fixed_only: bool = False) -> list[str]:
    """The unit's SHARES, NON_NEGATIVE and PRESSURE_CHANGES that lie outside their range."""
    ranges: tuple[tuple[Any, Literal[">=", "<="], float, str], ...] = (
        (unit.SHARES, ">=", 0, "a share or an efficiency cannot be negative"),
        (unit.SHARES, "<=", 1, "a share or an efficiency cannot be above 1"),
        (unit.NON_NEGATIVE, ">=", 0, "a size, time, coefficient or approach cannot be negative"),
        (unit.PRESSURE_CHANGES, "<=", 0, "it would raise the pressure with no work"),
    )
    problems = []
    for names, sense, bound, breach in ranges:
        for name in names:
            variable = unit.find_component(name)  # None if the unit's options leave it out
            for member in variable.values() if variable is not None else ():
                is_read = member.value is not None and (member.fixed or not fixed_only)
                if is_read and law(name, member.value, sense, bound, "", breach).is_broken():
                    needed = "at least" if sense == ">=" else "at most"
                    problems.append(
                        f"{breach} ({name} is {member.value:.4g}; it should be {needed} {bound})."
                    )
                    break
    return problems


def _flows(state: Any) -> Iterator[tuple[str, float]]:
    if isinstance(state, MaterialStateData):
        flows = state.flows()
    else:
        named = state.define_state_vars().items()
        flows = [v for name, var in named if name.startswith("flow") or "frac" in name for v in var.values()]
    return ((flow.local_name, flow.value or 0.0) for flow in flows)


def backward_flows(unit: Any, inlets_only: bool = False) -> list[str]:
    """The ports at which a stream, or one of its species, has a negative flow."""
    problems = {}
    for t in unit.flowsheet().time:
        flows = [
            (port.local_name, name, flow)
            for port, state in unit.port_states(t)
            if "inlet" in port.local_name or not inlets_only
            for name, flow in _flows(state)
        ]
        least = -_FLOW_ROUND_OFF * max((abs(flow) for _, _, flow in flows), default=0.0)
        for port, name, flow in flows:
            if flow < least and port not in problems:
                problems[port] = f"the flow at {port} is negative ({name} is {flow:.4g})."
    return list(problems.values())


def broken_laws(unit: Any) -> list[str]:
    """Those of the unit's own `laws`, each at the first time that it is broken."""
    problems: dict[str, str] = {}
    for t in unit.flowsheet().time:
        for limit in unit.laws(t):
            if limit.name not in problems and limit.is_broken():
                problems[limit.name] = limit.describe()
    return list(problems.values())


def exergy_made(unit: Any) -> list[str]:
    """Whether the unit destroys negative exergy, from an entropy balance over each of its periods.

    It cannot judge a source, streams of other packages, or a unit that does not state its heat and work.
    """
    streams = unit.port_states(unit.flowsheet().time.first())
    is_fed = any("inlet" in port.local_name for port, _ in streams)
    if not is_fed or not all(isinstance(state, MaterialStateData) for _, state in streams):
        return []
    dead_state = dead_state_temperature(streams[0][1])
    for period in unit.balance_periods():
        if problem := _exergy_made_in(unit, period, dead_state):
            return [problem]
    return []


def _exergy_made_in(unit: Any, period: dict[float, float], dead_state: float) -> str | None:
    """`period` holds the seconds that each time point stands for."""
    value = Evaluator()
    stored_energy, stored_exergy = map(value, unit.accumulation())
    surplus_energy, destroyed = -stored_energy, stored_energy - stored_exergy
    passing = heat_lost = 0.0
    for t, seconds in period.items():
        for port, state in unit.port_states(t):
            inwards = seconds * value(unit.port_share(port)) * (1 if "inlet" in port.local_name else -1)
            anergy = inwards * dead_state * value(state.entropy_flow)
            surplus_energy += inwards * value(state.enthalpy_flow)
            destroyed -= anergy
            passing += abs(anergy) / 2
        loss = seconds * value(unit.heat_loss[t]) if hasattr(unit, "heat_loss") else 0.0
        source = unit.heat_source_temperature(t) if loss < 0 else None
        outside = next(x for x in (source, unit.surroundings_temperature(t), dead_state) if x is not None)
        surplus_energy += seconds * value(unit.electricity_in(t)) - loss
        destroyed += loss * dead_state / value(outside)
        heat_lost += loss
    if destroyed >= -_ROUND_OFF * passing or abs(surplus_energy) > _ROUND_OFF * passing:
        return None
    kilowatts = 1e-3 / sum(period.values())
    cause = "its outlets hold more exergy than its inlets and its power bring"
    if abs(heat_lost) > -destroyed:
        exchange = "takes {:.4g} kW from" if heat_lost < 0 else "gives {:.4g} kW to"
        cause = (
            f"it {exchange.format(abs(heat_lost) * kilowatts)} surroundings at {value(outside):.5g} K, and "
            f"{cause}. Check its temperatures, and the package's temperature_dead"
        )
    return f"it breaks the second law, destroying {destroyed * kilowatts:.4g} kW of exergy: {cause}."
