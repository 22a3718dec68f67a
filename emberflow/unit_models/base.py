"""What every Emberflow unit shares: its Initializer, Scaler, ports and report."""

import inspect
import math
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, ClassVar, TypeVar

from idaes.core import ControlVolume0DBlock, UnitModelBlockData, declare_process_block_class, useDefault
from idaes.core.util.config import is_physical_parameter_block
from idaes.core.util.exceptions import ConfigurationError
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.core.util.tables import create_stream_table_dataframe
from pyomo.common.config import ConfigBlock, ConfigValue, In
from pyomo.core.base.var import VarData
from pyomo.dae import ContinuousSet
from pyomo.environ import Constraint, Var, units
from pyomo.network import Port

from emberflow.property_packages.gas import GasPropertiesData, is_ideal_gas
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import physical_laws
from emberflow.unit_models.cloning import make_rules_follow_clones
from emberflow.unit_models.initializer import UnitInitializer
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.scaler import UnitScaler
from emberflow.unit_models.starting_values import THERMAL_STATE_VARIABLES, assign

_Data = TypeVar("_Data")


def declare_unit(name: str) -> Callable[[type[_Data]], type[_Data]]:
    """IDAES's `declare_process_block_class`, which also gives the class `name` the unit's docstring."""

    def declare(data: type[_Data]) -> type[_Data]:
        declare_process_block_class(name, doc=inspect.cleandoc(data.__doc__ or ""))(data)
        return data

    return declare


def state_of(port: Any, time: float = 0) -> Any:
    """The state block behind a port."""
    return next(port.iter_vars()).parent_block().parent_component()[time]


def enthalpy_flow(state: Any) -> Any:
    """Total enthalpy flow in W of a state of any IDAES package."""
    # Converting the unit alone saves a walk over the whole expression.
    power = state.params.get_metadata().derived_units.POWER
    return sum(state.get_enthalpy_flow_terms(phase) for phase in state.phase_list) * (
        in_watts(1 * power) / power
    )


def element_flow(states: list[Any], element: str) -> Any:
    """Molar flow of an element over several states."""
    return sum(state.element_flow[element] for state in states if element in state.element_flow)


def same_stream(source: Any, target: Any, with_pressure: bool = True) -> Any:
    """A constraint that gives the states `target` the flows, and the pressure, of `source`."""
    time = target.index_set()
    members = [
        (name, index)
        for name, variable in target[time.first()].define_state_vars().items()
        for index in variable
        if name not in THERMAL_STATE_VARIABLES and (with_pressure or name != "pressure")
    ]

    def equal(_: Any, t: float, k: int) -> Any:
        name, index = members[k]
        return getattr(target[t], name)[index] == getattr(source[t], name)[index]

    return Constraint(time, range(len(members)), rule=equal)


def in_watts(power: Any) -> Any:
    return units.convert(power, to_units=units.W)


def in_kelvin(temperature: Any) -> Any:
    """A temperature as a bare number, for smooth functions and limits."""
    if isinstance(temperature, VarData) and temperature.get_units() is units.K:
        return temperature / units.K  # pint's conversion is slow
    return units.convert(temperature, to_units=units.K) / units.K


def in_pascal(pressure: Any) -> Any:
    """A pressure as a bare number."""
    if isinstance(pressure, VarData) and pressure.get_units() is units.Pa:
        return pressure / units.Pa
    return units.convert(pressure, to_units=units.Pa) / units.Pa


def steady_config(*packages: str) -> Any:
    """Options of a steady-state unit that takes the named property packages."""
    config = UnitModelBlockData.CONFIG()
    for option in ("dynamic", "has_holdup"):
        del config[option]
        config.declare(
            option, ConfigValue(default=False, domain=In([False]), description="Steady state only")
        )
    return with_packages(config, *packages)


def with_packages(config: Any, *packages: str) -> Any:
    """`config`, with options for the named property packages."""
    for package in packages:
        default = useDefault if package == "property_package" else None
        config.declare(package, ConfigValue(default=default, domain=is_physical_parameter_block))
        config.declare(f"{package}_args", ConfigBlock(implicit=True, description="Arguments for its states"))
    return config


def require_gases(unit: Any, option: str, names: tuple[str, ...], ideal: bool = False) -> None:
    """Refuse a package that is not our gas, or that lacks one of the species `names`.

    A unit whose own equations are those of an `ideal` gas refuses a subclass too.
    """
    package = unit._package(option)
    is_ours = is_ideal_gas(package) if ideal else isinstance(package, GasPropertiesData)
    if not is_ours or not set(names) <= set(package.component_list):
        species = f" with {', '.join(names)}" if names else ""
        raise ConfigurationError(
            f"{unit.name} needs GasProperties{species} as its {option}. It works species by species "
            f"on Emberflow's own {'ideal-gas ' if ideal else ''}data, so {package.name} cannot serve."
        )


def _number_or_nan(expression: Any) -> float:
    """A ratio may have no value before the unit is solved, which should not stop its report."""
    try:
        return float(evaluate(expression))
    except (ArithmeticError, ValueError):
        return math.nan


def _clonable(build: Callable[[Any], None]) -> Callable[[Any], None]:
    @wraps(build)
    def build_clonable(unit: Any) -> None:
        build(unit)
        if isinstance(unit.flowsheet().time, ContinuousSet):
            make_rules_follow_clones(unit)

    return build_clonable


class EmberflowUnit:
    """Mixed into a unit model ahead of its IDAES base class.

    A unit with a `heat_loss` gives that heat to its surroundings; with `electricity_in` and its ports,
    that closes its energy balance.
    """

    default_initializer = UnitInitializer
    default_scaler = UnitScaler
    REPORTED: ClassVar[tuple[str, ...]] = ()
    """The variables and expressions that `report()` shows."""
    SIZING: ClassVar[tuple[str, ...]] = ()
    """Variables that a user may fix in place of an inlet flow."""
    SHARES: ClassVar[tuple[str, ...]] = ()
    """Efficiencies and other variables that lie between 0 and 1."""
    NON_NEGATIVE: ClassVar[tuple[str, ...]] = ()
    """Sizes, coefficients and approaches."""
    PRESSURE_CHANGES: ClassVar[tuple[str, ...]] = ()
    """Outlet less inlet pressures that no work pays for, so that they cannot be positive."""
    has_starting_values = False

    def __init_subclass__(cls: Any, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # A unit that only extends a stock one inherits its `build` from outside this family.
        if hasattr(cls, "build") and ("build" in vars(cls) or EmberflowUnit in cls.__bases__):
            cls.build = _clonable(cls.build)

    def estimate(self: Any) -> None:
        """Work out starting values from the inlets and whatever is fixed, without a solver."""
        for time in self.flowsheet().time:
            self._estimate(time)
        self.has_starting_values = True

    def _estimate(self, t: float) -> None:
        raise NotImplementedError

    def size_inlets(self: Any) -> None:
        """Start the free inlet flows at what the fixed settings ask for."""
        for time in self.flowsheet().time:
            self._size_inlets(time)

    def _size_inlets(self, t: float) -> None:
        """Most units take their inlets as they come."""

    def initialize(
        self: Any,
        state_args: Any = None,
        outlvl: Any = None,
        solver: Any = None,
        optarg: Any = None,
        *,
        solver_options: Any = None,
        writer_config: Any = None,
    ) -> None:
        """The older IDAES route, served by the default Initializer. `state_args` start the first inlet."""
        inlets = [port for port in self.ports() if "inlet" in port.local_name]
        for name, start in (state_args or {}).items():
            for time in self.flowsheet().time:
                for index, variable in state_of(inlets[0], time).define_state_vars()[name].items():
                    assign(variable, start if index is None else start[index])
        options = {
            "output_level": outlvl,
            "solver": solver,
            "solver_options": {**(optarg or {}), **(solver_options or {})},
            "writer_config": writer_config,
        }
        # A solver object is false, or raises, if its executable is missing.
        chosen = {key: given for key, given in options.items() if given not in (None, {}, "")}
        self.default_initializer(**chosen).initialize(self)

    def limits(self, t: float = 0) -> list[Limit]:
        """The conditions to check after a solve, or to impose on an optimisation."""
        return []

    def laws(self, t: float = 0) -> list[Limit]:
        """Conditions of physics for `breaches`. They are never imposed, so they may read present values."""
        return []

    def bad_settings(self) -> list[str]:
        """What is impossible in the inlet flows and the fixed settings, before any solve."""
        return physical_laws.broken_settings(self, fixed_only=True) + physical_laws.backward_flows(
            self, inlets_only=True
        )

    def breaches(self) -> list[str]:
        """How the solved unit breaks the laws of physics, if it does. Its `limits` are not repeated here."""
        causes = physical_laws.broken_settings(self) + physical_laws.broken_laws(self)
        return causes or physical_laws.backward_flows(self) or physical_laws.exergy_made(self)

    def warnings(self) -> list[str]:
        """Doubts about the solved unit that no limit expresses."""
        return []

    def electricity_in(self, t: float = 0) -> Any:
        """Electric power taken; negative if delivered."""
        return 0 * units.W

    def heat_source_temperature(self, t: float = 0) -> Any:
        """The temperature at which a negative `heat_loss` has to be supplied; None means ambient."""
        return None

    def surroundings_temperature(self, t: float = 0) -> Any:
        """The temperature of what takes the `heat_loss`; None means the package's dead state."""
        return None

    def balance_periods(self: Any) -> list[dict[float, float]]:
        """The stretches of time over which the unit balances, as the seconds that each point stands for."""
        return [{t: 1.0} for t in self.flowsheet().time]

    def port_share(self, port: Any) -> Any:
        """How long the port flows, over the time for which `heat_loss` holds."""
        return 1.0

    def port_states(self, t: float = 0) -> list[tuple[Any, Any]]:
        return [(port, state_of(port, t)) for port in self.ports()]

    def accumulation(self) -> tuple[Any, Any]:
        """The energy and exergy, in J, that the unit gains over its whole run."""
        return 0.0, 0.0

    def ports(self: Any) -> Iterator[Any]:
        return iter(self.component_objects(Port, descend_into=False))

    def fix_initialization_states(self: Any) -> None:
        self.size_inlets()
        for port in self.ports():
            if "inlet" in port.local_name:
                port.fix()
        for name in self.SIZING:
            if degrees_of_freedom(self) < 0:
                self.component(name).unfix()

    def _get_stream_table_contents(self, time_point: float = 0) -> Any:
        ports = {port.local_name: port for port in self.ports()}
        return create_stream_table_dataframe(ports, time_point=time_point)

    def _get_performance_contents(self: Any, time_point: float = 0) -> dict[str, dict[str, Any]]:
        contents: dict[str, dict[str, Any]] = {"vars": {}, "exprs": {}}
        for name in self.REPORTED:
            component = getattr(self, name)
            member = component[time_point] if component.is_indexed() else component
            kind = "vars" if member.is_variable_type() else "exprs"
            if kind == "exprs":
                # IDAES's report cannot find the units of an expression that negates one.
                member = _number_or_nan(member) * units.get_units(member)
            contents[kind][name.replace("_", " ").capitalize()] = member
        return contents


class SteadyUnitData(EmberflowUnit, UnitModelBlockData):
    """A steady-state unit that is not an extension of a stock one."""

    def _package(self, option: str) -> Any:
        if option == "property_package":
            self._get_property_package()
        if self.config[option] is None:
            raise ConfigurationError(f"{self.name} needs the option {option}.")
        return self.config[option]

    def _time_var(self, initial: float, doc: str, unit: Any = None, bounds: Any = None) -> Any:
        return Var(self.flowsheet().time, initialize=initial, units=unit, bounds=bounds, doc=doc)

    def _add_stream(self, port: str, option: str = "property_package", **arguments: Any) -> Any:
        """Add a port and its state block, `<port>_state`."""
        states = self._package(option).build_state_block(
            self.flowsheet().time,
            **{"defined_state": "inlet" in port, **self.config[f"{option}_args"], **arguments},
        )
        self.add_component(f"{port}_state", states)
        self.add_port(port, states)
        return states

    def _add_side(
        self, name: str, option: str = "property_package", has_pressure_change: bool = False
    ) -> Any:
        """Add a control volume that exchanges heat, with the ports `<name>_inlet` and `<name>_outlet`."""
        side = ControlVolume0DBlock(
            dynamic=False,
            has_holdup=False,
            property_package=self._package(option),
            property_package_args=self.config[f"{option}_args"],
        )
        self.add_component(name, side)
        side.add_state_blocks(has_phase_equilibrium=False)
        side.add_material_balances()
        side.add_energy_balances(has_heat_transfer=True)
        side.add_momentum_balances(has_pressure_change=has_pressure_change)
        self.add_inlet_port(f"{name}_inlet", side)
        self.add_outlet_port(f"{name}_outlet", side)
        return side


class CyclicUnitData(SteadyUnitData):
    """A unit that is filled for `charge_time` and emptied for `discharge_time`.

    Its `heat_loss` is the loss of a whole cycle divided by the charge time.
    """

    def build(self) -> None:
        super().build()
        self.charge_time = Var(initialize=8 * 3600.0, units=units.s, doc="Time for which it is filled")
        self.discharge_time = Var(initialize=6 * 3600.0, units=units.s, doc="Time for which it is emptied")

    def port_time(self, port: Any) -> Any:
        """How long the port flows in each cycle."""
        charging = port.local_name == "inlet" or port.local_name.startswith("charge_")
        return self.charge_time if charging else self.discharge_time

    def port_share(self, port: Any) -> Any:
        return self.port_time(port) / self.charge_time

    def balance_periods(self) -> list[dict[float, float]]:
        return [{t: self.charge_time.value} for t in self.flowsheet().time]
