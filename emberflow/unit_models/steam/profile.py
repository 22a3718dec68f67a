"""The temperature-heat diagram of a solved steam generator."""

from typing import Any, NamedTuple

from emberflow.property_packages import if97, species
from emberflow.property_packages.gas import TEMPERATURE_BOUNDS
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.starting_values import falling_root
from emberflow.unit_models.steam.base import pascal

_STEPS = 12  # of a section


class ProfilePoint(NamedTuple):
    section: str
    heat: float
    """Taken up from the cold end to here, in W."""
    gas: float
    water: float


def _steps(start: float, end: float) -> list[float]:
    return [start + (end - start) * step / _STEPS for step in range(_STEPS + 1)]


def temperature_profile(unit: Any, t: float) -> list[ProfilePoint]:
    water, hot = unit.water_inlet_state[t], unit.gas_inlet_state[t]
    flows = {name: flow.value for name, flow in hot.flow_mol_comp.items()}
    leaving, efficiency = evaluate(unit.gas_outlet_state[t].enthalpy_flow), evaluate(unit.efficiency[t])
    stops = [water.enth_mass, *(unit.water_enthalpy[t, p] for p in ("boiling", "dry"))]
    enthalpies = [*map(evaluate, stops), evaluate(unit.steam_outlet_state[t].enth_mass)]
    heats = [evaluate(water.flow_mass) * (h - enthalpies[0]) for h in enthalpies[:3]]
    heats.append(evaluate(unit.heat_duty[t]))
    spans = [(heats[i : i + 2], enthalpies[i : i + 2], pascal(water)) for i in range(3)]
    if unit.config.has_reheat:
        ends = (unit.reheat_inlet_state[t], unit.reheat_outlet_state[t])
        spans.append((heats[2:], [evaluate(end.enth_mass) for end in ends], pascal(ends[0])))

    def gas_at(heat: float) -> float:
        held = leaving + heat / efficiency
        return falling_root(lambda x: held - species.enthalpy(flows, x), *TEMPERATURE_BOUNDS, 1e-9)

    return [
        ProfilePoint(section, heat, gas_at(heat), if97.state_from_enthalpy(enthalpy, pressure).temperature)
        for section, (heat_ends, enthalpy_ends, pressure) in zip(unit.sections, spans, strict=True)
        for heat, enthalpy in zip(_steps(*heat_ends), _steps(*enthalpy_ends), strict=True)
    ]
