"""What all our property packages share.

Every state has `flow_mass`, `enthalpy_flow`, `entropy_flow`, `exergy_flow` and `element_flow`, on one
datum, so a balance can be summed over streams of any material.
"""

from collections.abc import Callable
from typing import Any, ClassVar

from idaes.core import (
    EnergyBalanceType,
    MaterialBalanceType,
    PhysicalParameterBlock,
    StateBlock,
    StateBlockData,
)
from idaes.core.scaling import CustomScalerBase
from idaes.core.util.initialization import fix_state_vars
from pyomo.environ import Expression, Var, units, value

from emberflow.property_packages.environment import element_potentials
from emberflow.property_packages.species import DATUM_PRESSURE, DATUM_TEMPERATURE, ELEMENTS

KG_PER_S = units.kg / units.s
MOL_PER_S = units.mol / units.s
J_PER_KG = units.J / units.kg
J_PER_MOL = units.J / units.mol
_SHARED_PROPERTIES = ("flow_mass", "enthalpy_flow", "entropy_flow", "exergy_flow", "element_flow")


def fixed_var(initial: Any, unit: Any, doc: str, *index: Any) -> Any:
    """A Var that starts fixed, for a parameter that a study may free."""
    variable = Var(*index, initialize=initial, units=unit, doc=doc)
    variable.construct()
    variable.fix()
    return variable


def on_demand(build: Callable[[Any], Any]) -> Callable[[Any], None]:
    """Turn a method `_name` that returns an expression, or a dict of them, into IDAES's builder of `name`."""

    def add(state: Any) -> None:
        content = build(state)
        if isinstance(content, dict):
            component = Expression(list(content), initialize=content, doc=build.__doc__)
        else:
            component = Expression(expr=content, doc=build.__doc__)
        state.add_component(build.__name__.removeprefix("_"), component)

    return add


class MaterialParameterData(PhysicalParameterBlock):
    """Parameters with a dead state for exergy."""

    STATE_VARIABLES: ClassVar[tuple[str, ...]]
    PROPERTIES: ClassVar[tuple[str, ...]] = ()
    """Built on demand, beyond those that every state has."""

    def build(self) -> None:
        super().build()
        self.temperature_dead = fixed_var(DATUM_TEMPERATURE, units.K, "Dead-state temperature")
        self.pressure_dead = fixed_var(DATUM_PRESSURE, units.Pa, "Dead-state pressure")
        potentials = element_potentials(self.temperature_dead / units.K, self.pressure_dead / units.Pa)
        self.element_potential = Expression(
            ELEMENTS,
            initialize={e: potential * J_PER_MOL for e, potential in potentials.items()},
            doc="Chemical potential of each element in the environment",
        )

    @classmethod
    def define_metadata(cls, obj: Any) -> None:
        obj.add_default_units(
            {
                "time": units.s,
                "length": units.m,
                "mass": units.kg,
                "amount": units.mol,
                "temperature": units.K,
            }
        )
        methods: dict[str, str | None] = dict.fromkeys(cls.STATE_VARIABLES)
        methods |= {
            name: f"_{name}" for name in (*_SHARED_PROPERTIES, *cls.PROPERTIES) if name not in methods
        }
        for name, method in methods.items():
            try:
                obj.properties.get_name_and_index(name)
            except ValueError:
                obj.define_custom_properties({name: {"method": method}})
            else:
                obj.add_properties({name: {"method": method}})


class MaterialStateScaler(CustomScalerBase):
    """Scales each flow by the stream's total flow, so set the flows first."""

    def variable_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        for variable, size in model.nominal_values():
            self.set_variable_scaling_factor(variable, 1 / size, overwrite=overwrite)

    def constraint_scaling_routine(
        self, model: Any, overwrite: bool = False, submodel_scalers: Any = None
    ) -> None:
        """Our states hold no constraints."""


class MaterialStateBlock(StateBlock):
    """Methods over all indices. Properties are explicit, so there is nothing to solve."""

    default_scaler = MaterialStateScaler

    def fix_initialization_states(self) -> None:
        fix_state_vars(self)

    def initialize(
        self, state_args: dict[str, Any] | None = None, hold_state: bool = False, **_: Any
    ) -> dict[Any, bool] | None:
        """The older IDAES route, which stock units still call."""
        flags = fix_state_vars(self, state_args)
        if hold_state:
            return flags
        self.release_state(flags)
        return None

    def release_state(self, flags: dict[Any, bool] | None, outlvl: Any = None, **_: Any) -> None:
        for (index, name, component), was_fixed in (flags or {}).items():
            if not was_fixed:
                self[index].define_state_vars()[name][component].unfix()


class MaterialStateData(StateBlockData):
    """One state, held as flows, a temperature and, for fluids, a pressure."""

    default_scaler = MaterialStateScaler
    KG_PER_FLOW_UNIT: ClassVar[float] = 1.0
    """Rough mass of one unit of the state's flow variable, for scaling only."""

    def define_state_vars(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.params.STATE_VARIABLES}

    def default_material_balance_type(self) -> Any:
        return MaterialBalanceType.componentTotal

    def default_energy_balance_type(self) -> Any:
        return EnergyBalanceType.enthalpyTotal

    def get_enthalpy_flow_terms(self, phase: str) -> Any:
        return self.enthalpy_flow

    def flows(self) -> list[Any]:
        """The flow variables of the state."""
        return list(getattr(self, self.params.STATE_VARIABLES[0]).values())

    def nominal_values(self, least_flow: float = 1e-9) -> list[tuple[Any, float]]:
        """A typical size for each state variable; flows count as at least `least_flow` kg/s."""
        flows = self.flows()
        total = max(sum(abs(flow.value) for flow in flows), least_flow / self.KG_PER_FLOW_UNIT)
        others = [getattr(self, name) for name in self.params.STATE_VARIABLES[1:]]
        return [(flow, total) for flow in flows] + [(other, abs(value(other))) for other in others]

    def inert_dead_state_energy(self) -> Any:
        """H - T0 S at the dead state of what the stream holds besides the elements."""
        return 0

    @on_demand
    def _exergy_flow(self) -> Any:
        """Physical and chemical exergy flow"""
        params = self.params
        dead = sum(params.element_potential[e] * flow for e, flow in self.element_flow.items())
        dead += self.inert_dead_state_energy()
        return self.enthalpy_flow - params.temperature_dead * self.entropy_flow - dead
