"""Where gas enters a flowsheet, and where gas or water joins or divides."""

from typing import Any

from idaes.core import declare_process_block_class
from idaes.models.unit_models.mixer import MixerData, MomentumMixingType
from idaes.models.unit_models.separator import SeparatorData
from pyomo.environ import Constraint, units

from emberflow.property_packages.base import MOL_PER_S, fixed_var
from emberflow.property_packages.saturation import saturation_pressure
from emberflow.property_packages.species import DRY_AIR
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import EmberflowUnit, SteadyUnitData, require_gases, steady_config
from emberflow.unit_models.starting_values import assign, copy_state, settle_temperature, solve_for


@declare_process_block_class("AirIntake")
class AirIntakeData(SteadyUnitData):
    """A source of air on our gas package. Fix `dry_flow` and the outlet's temperature and pressure.

    `relative_humidity` holds at `ambient_temperature` and `ambient_pressure`; the air is dry if the package
    has no H2O. Pure oxygen is blended in up to `oxygen_fraction`.
    """

    CONFIG = steady_config("property_package")
    REPORTED = ("dry_flow", "relative_humidity", "oxygen_fraction")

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


@declare_process_block_class("GasMixer")
class GasMixerData(EmberflowUnit, MixerData):
    """IDAES's Mixer for streams of our gas package at one pressure, which is taken from the first inlet."""

    CONFIG = MixerData.CONFIG()
    CONFIG.get("momentum_mixing_type").set_default_value(MomentumMixingType.none)
    CONFIG.get("momentum_mixing_type").reset()

    def build(self) -> None:
        super().build()
        self.common_pressure = Constraint(
            self.flowsheet().time, rule=lambda b, t: b.mixed_state[t].pressure == b._inlets(t)[0].pressure
        )

    def _inlets(self, t: float) -> list[Any]:
        return [self.component(f"{name}_state")[t] for name in self.create_inlet_list()]

    def _estimate(self, t: float) -> None:
        inlets, mixed = self._inlets(t), self.mixed_state[t]
        copy_state(inlets[0], mixed)
        for flow, *parts in zip(mixed.flows(), *(inlet.flows() for inlet in inlets), strict=True):
            assign(flow, sum(map(evaluate, parts)))
        settle_temperature(mixed, self.enthalpy_mixing_equations[t])


@declare_process_block_class("GasSplitter")
class GasSplitterData(EmberflowUnit, SeparatorData):
    """IDAES's Separator on our gas package. Fix `split_fraction` for every outlet but the last."""

    def _estimate(self, t: float) -> None:
        names = self.create_outlet_list()
        solve_for(self.split_fraction[t, names[-1]], self.sum_split_frac[t])
        for name in names:
            outlet = self.component(f"{name}_state")[t]
            copy_state(self.mixed_state[t], outlet)
            for flow in outlet.flows():
                assign(flow, flow * self.split_fraction[t, name])


@declare_process_block_class("WaterMixer")
class WaterMixerData(GasMixerData):
    """The same mixer, on our water package."""


@declare_process_block_class("WaterSplitter")
class WaterSplitterData(GasSplitterData):
    """The same splitter, on our water package."""
