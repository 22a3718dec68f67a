"""Where gas enters a flowsheet, and where gas or water joins or divides."""

from math import fsum
from operator import mul
from statistics import fmean
from typing import Any

from idaes.models.unit_models.mixer import MixerData, MomentumMixingType
from idaes.models.unit_models.separator import SeparatorData
from pyomo.environ import Constraint, Var, units

from emberflow.property_packages.base import MOL_PER_S, MaterialStateData, fixed_var
from emberflow.property_packages.saturation import saturation_pressure
from emberflow.property_packages.species import DRY_AIR
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import (
    EmberflowUnit,
    SteadyUnitData,
    declare_unit,
    require_gases,
    steady_config,
)
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, copy_state, settle_temperature, solve_for

_SHUT = 1e-6  # of a mixer's flow; the pressure of an inlet with far less than this does not matter
_NO_FLOW = 1e-20  # keeps a dry mixer from giving 0/0


@declare_unit("AirIntake")
class AirIntakeData(SteadyUnitData):
    """A source of air on our gas package.

    `relative_humidity` holds at `ambient_temperature` and `ambient_pressure`; the air is dry if the package
    has no H2O. Pure oxygen is blended in up to `oxygen_fraction`.

    Ports: `outlet`.
    Fix `dry_flow`, and the outlet's temperature and pressure.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import AirIntake, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = AirIntake(property_package=m.fs.gas)
    >>> feed(unit.outlet, temperature=298.15, pressure=101325)
    >>> unit.dry_flow.fix(100)
    >>> unit.relative_humidity.fix(0.6)
    >>> unit.initialize()
    >>> print(f"{unit.outlet.flow_mol_comp[0, 'H2O']():.2f} mol/s")
    1.91 mol/s
    """

    CONFIG = steady_config("property_package")
    REPORTED = ("dry_flow", "relative_humidity", "oxygen_fraction")
    SHARES = ("relative_humidity", "oxygen_fraction")
    NON_NEGATIVE = ("dry_flow",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", tuple(DRY_AIR))
        outlet = self._add_stream("outlet")
        self.dry_flow = self._time_var(1, "Flow less water vapour", MOL_PER_S)
        self.relative_humidity = fixed_var(0, None, "Of the ambient air", time)
        self.ambient_temperature = fixed_var(298.15, units.K, "Where the humidity holds", time)
        self.ambient_pressure = fixed_var(101325, units.Pa, "Where the humidity holds", time)
        self.oxygen_fraction = fixed_var(DRY_AIR["O2"], None, "Mole fraction, dry", time)

        @self.Constraint(time, outlet.component_list)
        def composition(b: Any, t: float, name: str) -> Any:
            air = (1 - b.oxygen_fraction[t]) / (1 - DRY_AIR["O2"])
            share = b.oxygen_fraction[t] if name == "O2" else air * DRY_AIR.get(name, 0)
            if name == "H2O":
                vapour = b.relative_humidity[t] * saturation_pressure(b.ambient_temperature[t] / units.K)
                share = air * vapour / (b.ambient_pressure[t] / units.Pa - vapour)
            return outlet[t].flow_mol_comp[name] == share * b.dry_flow[t]

    def _estimate(self, t: float) -> None:
        for name, flow in self.outlet_state[t].flow_mol_comp.items():
            solve_for(flow, self.composition[t, name])


def _total_flow(state: Any) -> Any:
    """Of a state of any package, without units."""
    flow = sum(state.get_material_flow_terms(phase, name) for phase, name in state.phase_component_set)
    return flow / units.get_units(flow)


def _flow_variables(state: Any) -> list[Any]:
    return [
        v for v in state.component_data_objects(Var, descend_into=False) if v.local_name.startswith("flow")
    ]


@declare_unit("GasMixer")
class GasMixerData(EmberflowUnit, MixerData):
    """IDAES's Mixer, at the pressure of its first inlet. No other inlet that flows may be below that.

    With IDAES's `momentum_mixing_type=MomentumMixingType.minimize` it takes the lowest inlet pressure.

    Ports: `inlet_1`, `inlet_2` and so on to `num_inlets`; `outlet`.
    Fix the inlets, and nothing more.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import GasMixer, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = GasMixer(property_package=m.fs.gas)
    >>> feed(unit.inlet_1, flow_mol_comp={"N2": 79, "O2": 21}, temperature=300, pressure=1e5)
    >>> feed(unit.inlet_2, flow_mol_comp={"N2": 79, "O2": 21}, temperature=600, pressure=1e5)
    >>> unit.initialize()
    >>> print(f"{unit.outlet.temperature[0]():.0f} K")
    452 K
    """

    CONFIG = MixerData.CONFIG()
    CONFIG.get("momentum_mixing_type").set_default_value(MomentumMixingType.none)
    CONFIG.get("momentum_mixing_type").reset()

    def build(self) -> None:
        super().build()
        if self.config.momentum_mixing_type == MomentumMixingType.none:
            self.common_pressure = Constraint(
                self.flowsheet().time, rule=lambda b, t: b.mixed_state[t].pressure == b._inlets(t)[0].pressure
            )

    def _inlets(self, t: float) -> list[Any]:
        return [self.component(f"{name}_state")[t] for name in self.create_inlet_list()]

    def _estimate(self, t: float) -> None:
        inlets, mixed = self._inlets(t), self.mixed_state[t]
        copy_state(inlets[0], mixed)
        if self.component("minimum_pressure") is not None:
            for i in self.inlet_idx:
                assign(self.minimum_pressure[t, i], min(evaluate(inlet.pressure) for inlet in inlets[:i]))
            assign(mixed.pressure, self.minimum_pressure[t, len(inlets)])
        if not isinstance(mixed, MaterialStateData):
            self._estimate_stock_state(inlets, mixed)
            return
        for flow, *parts in zip(mixed.flows(), *(inlet.flows() for inlet in inlets), strict=True):
            assign(flow, sum(map(evaluate, parts)))
        settle_temperature(mixed, self.enthalpy_mixing_equations[t])

    @staticmethod
    def _estimate_stock_state(inlets: list[Any], mixed: Any) -> None:
        """Flows add up, and all else but the pressure starts at its mean by flow."""
        flows = [evaluate(_total_flow(inlet)) for inlet in inlets]
        for variable in mixed.component_data_objects(Var, descend_into=False):
            twins = [inlet.find_component(variable.local_name) for inlet in inlets]
            parts: list[Any] = [getattr(twin, "value", None) for twin in twins]
            if None in parts or variable is mixed.pressure:
                continue
            if variable.local_name.startswith("flow"):
                assign(variable, fsum(parts))
            elif sum(flows):
                assign(variable, fsum(map(mul, parts, flows)) / sum(flows))

    def limits(self, t: float = 0) -> list[Limit]:
        if self.component("common_pressure") is None:
            return []
        names, inlets, mixed = self.create_inlet_list(), self._inlets(t), self.mixed_state[t]
        trickle = (_SHUT * _total_flow(mixed)) ** 2 + _NO_FLOW**2
        remedy = f"Connect the stream of lowest pressure to {names[0]}, or compress it."
        limits = []
        for name, inlet in zip(names[1:], inlets[1:], strict=True):
            flow = _total_flow(inlet)
            ratio = 1 + (inlet.pressure / mixed.pressure - 1) * flow**2 / (flow**2 + trickle)
            weak = f"the pressure at {name} is below the outlet's, and a mixer cannot compress"
            limits.append(Limit(f"{name}_pressure_ratio", ratio, ">=", 1, "", weak, True, remedy))
        return limits


@declare_unit("GasSplitter")
class GasSplitterData(EmberflowUnit, SeparatorData):
    """IDAES's Separator.

    Ports: `inlet`; `outlet_1`, `outlet_2` and so on to `num_outlets`.
    Fix the inlet, then `split_fraction` of every outlet but one.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import GasSplitter, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = GasSplitter(property_package=m.fs.gas)
    >>> feed(unit.inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=300, pressure=1e5)
    >>> unit.split_fraction[0, "outlet_1"].fix(0.3)
    >>> unit.initialize()
    >>> print(f"{unit.outlet_2.flow_mol_comp[0, 'N2']():.1f} mol/s")
    55.3 mol/s
    """

    SHARES = ("split_fraction",)

    def _estimate(self, t: float) -> None:
        for index, equation in self.sum_split_frac.items():
            when, *part = index if isinstance(index, tuple) else (index,)
            shares = [self.split_fraction[when, name, *part] for name in self.create_outlet_list()]
            if when == t and (free := [share for share in shares if not share.fixed]):
                solve_for(free[-1], equation)
        for name in self.create_outlet_list():
            outlet = self.component(f"{name}_state")[t]
            copy_state(self.mixed_state[t], outlet)
            # One share, unless it splits by species or phase.
            share = fmean(x.value for index, x in self.split_fraction.items() if index[:2] == (t, name))
            for flow in _flow_variables(outlet):
                assign(flow, (flow.value or 0.0) * share)


@declare_unit("WaterMixer")
class WaterMixerData(GasMixerData):
    """GasMixer on our water package.

    Ports: `inlet_1`, `inlet_2` and so on to `num_inlets`; `outlet`.
    Fix the inlets, and nothing more.

    >>> from emberflow.property_packages import LiquidWaterProperties
    >>> from emberflow.unit_models import WaterMixer, feed, new_model
    >>> m = new_model(water=LiquidWaterProperties())
    >>> m.fs.unit = unit = WaterMixer(property_package=m.fs.water)
    >>> feed(unit.inlet_1, flow_mass=1, temperature=300, pressure=2e5)
    >>> feed(unit.inlet_2, flow_mass=3, temperature=340, pressure=2e5)
    >>> unit.initialize()
    >>> print(f"{unit.outlet.temperature[0]():.0f} K")
    330 K
    """


@declare_unit("WaterSplitter")
class WaterSplitterData(GasSplitterData):
    """GasSplitter on our water package.

    Ports: `inlet`; `outlet_1`, `outlet_2` and so on to `num_outlets`.
    Fix the inlet, then `split_fraction` of every outlet but one.

    >>> from emberflow.property_packages import LiquidWaterProperties
    >>> from emberflow.unit_models import WaterSplitter, feed, new_model
    >>> m = new_model(water=LiquidWaterProperties())
    >>> m.fs.unit = unit = WaterSplitter(property_package=m.fs.water)
    >>> feed(unit.inlet, flow_mass=10, temperature=300, pressure=2e5)
    >>> unit.split_fraction[0, "outlet_1"].fix(0.3)
    >>> unit.initialize()
    >>> print(f"{unit.outlet_2.flow_mass[0]():.1f} kg/s")
    7.0 kg/s
    """
