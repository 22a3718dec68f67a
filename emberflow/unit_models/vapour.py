"""How gas-side units read any IDAES vapour package: in SI numbers, and at states of their own choosing.

Only Emberflow's own ideal gas takes short cuts. Every other package, a subclass of that gas included, is
asked through extra state blocks, so its properties may be expressions or variables with equations.
"""

from collections.abc import Callable
from typing import Any

from idaes.core import MaterialFlowBasis
from idaes.core.util.exceptions import ConfigurationError, PropertyPackageError
from pyomo.environ import Block, Constraint, units

from emberflow.property_packages.base import KG_PER_S, MOL_PER_S
from emberflow.property_packages.conversion import number_in
from emberflow.property_packages.gas import (
    GasStateData,
    argon_excess_heat_capacity,
    is_ideal_gas,
    is_monatomic,
)
from emberflow.property_packages.saturation import saturation_temperature
from emberflow.property_packages.species import GAS_CONSTANT, heat_capacity
from emberflow.unit_models.base import in_kelvin, in_pascal, same_stream
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import copy_state, settle_temperature, solve_for

_MOST_EXCESS = 0.1  # of the ideal heat capacity; our own choice
_PER_MOL_K = units.J / units.mol / units.K
# By IDAES's standard name: the meaning, and the unit in which `read` gives it.
_PROPERTIES = {
    "flow_mol": ("molar flow", MOL_PER_S),
    "mw": ("molar mass", units.kg / units.mol),
    "enth_mol": ("molar enthalpy", units.J / units.mol),
    "entr_mol": ("molar entropy", _PER_MOL_K),
    "cp_mol": ("molar heat capacity", _PER_MOL_K),
    "dens_mol": ("molar density", units.mol / units.m**3),
    "visc_d": ("viscosity", units.Pa * units.s),
    "therm_cond": ("thermal conductivity", units.W / units.m / units.K),
}


def _offered(state: Any, name: str) -> Any:
    """The property `name` of the state or of its only phase, or None."""
    for spelling in (name, f"{name}_phase") if len(state.phase_list) == 1 else (name,):
        try:
            found = getattr(state, spelling)
        except (AttributeError, PropertyPackageError, ConfigurationError):
            continue
        return found[state.phase_list.first()] if found.is_indexed() else found
    return None


def offers(state: Any, name: str) -> bool:
    return _offered(state, name) is not None


def read(state: Any, name: str) -> Any:
    """A property in SI, without units. Read it while the unit is built, since it may bring an equation."""
    meaning, unit = _PROPERTIES[name]
    if (found := _offered(state, name)) is None:
        raise ConfigurationError(
            f"{state.parent_block().name} needs the {meaning} ({name} or {name}_phase) of its gas, "
            f"which the property package {state.params.name} does not offer."
        )
    return number_in(found, unit)


def require_properties(unit: Any, option: str, *names: str) -> None:
    """Refuse the unit's package `option`, naming all that it lacks of the properties `names`."""
    package = unit._package(option)
    if is_ideal_gas(package):
        return
    unit.trial_state = package.build_state_block([0], defined_state=True, **unit.config[f"{option}_args"])
    missing = [f"{_PROPERTIES[name][0]} ({name})" for name in names if not offers(unit.trial_state[0], name)]
    unit.del_component("trial_state")
    if missing:
        raise ConfigurationError(
            f"{unit.name} needs the {' and the '.join(missing)} of its gas, which its {option}, "
            f"{package.name}, does not offer. A package of one phase may add _phase to each name."
        )


def molar_flow(state: Any) -> Any:
    """In mol/s."""
    return state.flow_mol / MOL_PER_S if isinstance(state, GasStateData) else read(state, "flow_mol")


def mass_flow(state: Any) -> Any:
    """In kg/s."""
    if isinstance(state, GasStateData):
        return state.flow_mass / KG_PER_S
    return molar_flow(state) * read(state, "mw")


def capacity_rate(state: Any) -> Any:
    """Flow times heat capacity, in W/K."""
    if is_ideal_gas(state.params):
        flows = {name: flow / MOL_PER_S for name, flow in state.flow_mol_comp.items()}
        return heat_capacity(flows, in_kelvin(state.temperature))
    return molar_flow(state) * read(state, "cp_mol")


def compressibility(state: Any) -> Any:
    """Z = p / (molar density R T)."""
    return in_pascal(state.pressure) / (read(state, "dens_mol") * GAS_CONSTANT * in_kelvin(state.temperature))


def dew_point(state: Any) -> Any:
    """Of the water in a gas mixture, in K. None for a stream of any other kind."""
    if "H2O" not in state.component_list:
        return None
    if isinstance(state, GasStateData):
        return state.temperature_dew / units.K
    phase, *others = state.phase_list
    is_mixed_gas = (
        not others and len(state.component_list) > 1 and state.params.get_phase(phase).is_vapor_phase()
    )
    if not is_mixed_gas or state.get_material_flow_basis() != MaterialFlowBasis.molar:
        return None
    flows = {name: state.get_material_flow_terms(phase, name) for name in state.component_list}
    return saturation_temperature(flows["H2O"] / sum(flows.values()) * in_pascal(state.pressure))


def ideal_argon_limits(package: Any, name: str, kelvin: Any, pascal: Any) -> list[Limit]:
    """Our argon may run cold enough, under pressure, to be far from ideal or even liquid."""
    if not (is_ideal_gas(package) and is_monatomic(package)):
        return []
    dense = "argon this cold and dense is far from the ideal gas that it is taken for, and may condense"
    excess = argon_excess_heat_capacity(kelvin, pascal)
    return [Limit(f"{name}_heat_capacity_error", excess, "<=", _MOST_EXCESS, "", dense)]


def add_probe(
    parent: Any,
    name: str,
    source: Any,
    kelvin: Callable[[float], Any],
    pascal: Callable[[float], Any] | None = None,
) -> Any:
    """Add the Block `name`, and return its `state`: the gas of the states `source` at `kelvin(t)`.

    It is at `pascal(t)`, or else at the pressure of `source`. `estimate_probe` starts it.
    """
    time = source.index_set()
    first = source[time.first()]
    arguments = {key: first.config[key] for key in first.config if key != "parameters"}
    parent.add_component(name, probe := Block(concrete=True))
    probe.state = states = first.params.build_state_block(time, **arguments | {"defined_state": True})
    probe.same_gas = same_stream(source, states, with_pressure=False)
    probe.at_temperature = Constraint(time, rule=lambda _, t: in_kelvin(states[t].temperature) == kelvin(t))
    probe.at_pressure = Constraint(
        time,
        rule=lambda _, t: (
            in_pascal(states[t].pressure) == (pascal(t) if pascal else in_pascal(source[t].pressure))
        ),
    )
    return states


def estimate_probe(probe: Any, source: Any, t: float) -> None:
    copy_state(source[t], probe.state[t])
    solve_for(probe.state[t].pressure, probe.at_pressure[t])
    settle_temperature(probe.state[t], probe.at_temperature[t])
