"""Compressor and expander trains, built from IDAES's Compressor and Turbine."""

from typing import Any, ClassVar

from idaes.core.util.constants import Constants
from idaes.core.util.exceptions import ConfigurationError
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.models.unit_models import Compressor, Turbine
from pyomo.common.config import Bool, ConfigValue, In, IsInstance, PositiveInt
from pyomo.environ import Constraint, RangeSet, Var, log, units

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.gas import GasPropertiesData, is_ideal_gas, is_monatomic
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import (
    SteadyUnitData,
    declare_unit,
    enthalpy_flow,
    in_kelvin,
    in_pascal,
    in_watts,
    same_stream,
    steady_config,
)
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.off_design.characteristics import COMPRESSORS, EXPANDERS, EfficiencyCurve
from emberflow.unit_models.off_design.trains import OffDesignTrain
from emberflow.unit_models.physical_laws import coldest_law, dead_state_temperature
from emberflow.unit_models.starting_values import (
    assign,
    copy_state,
    settle_outlet,
    settle_temperature,
    solve_for,
)
from emberflow.unit_models.vapour import (
    add_probe,
    compressibility,
    estimate_probe,
    ideal_argon_limits,
    require_properties,
)

_ICING_TEMPERATURE = 278.0  # K; outlet at which an expander may ice up; a guess
# K; hottest outlet of a compressor, as in gas turbines; not checked against the source
_HOTTEST_DELIVERY = 900.0
_COLDEST_IDEAL = 100.0  # K; an isentropic outlet lies far below the real one when the ratio is great
_TINY = 1e-6  # lower bound of what is divided by, or under a logarithm


def _add_midway(stage: Any) -> None:
    """The gas half way along a stage's polytropic path, on which ln T is nearly linear in ln p."""
    inlet, outlet = stage.control_volume.properties_in, stage.control_volume.properties_out
    add_probe(
        stage,
        "midway",
        inlet,
        lambda t: (in_kelvin(inlet[t].temperature) * in_kelvin(outlet[t].temperature)) ** 0.5,
        lambda t: in_pascal(inlet[t].pressure) * stage.ratioP[t] ** 0.5,
    )


def _mean_compressibility(stage: Any, t: float) -> Any:
    """Z averaged over ln p, by Simpson's rule."""
    if stage.component("midway") is None:
        return 1
    volume = stage.control_volume
    ends = compressibility(volume.properties_in[t]) + compressibility(volume.properties_out[t])
    return (ends + 4 * compressibility(stage.midway.state[t])) / 6


class TrainData(OffDesignTrain, SteadyUnitData):
    """Stages on one shaft that share a pressure ratio and an efficiency."""

    CONFIG = steady_config("property_package")
    CONFIG.declare("stages", ConfigValue(default=1, domain=PositiveInt, description="Number of stages"))
    CONFIG.declare(
        "efficiency_basis",
        ConfigValue(
            default="isentropic", domain=In(["isentropic", "polytropic"]), description="Of `efficiency`"
        ),
    )
    CONFIG.declare(
        "interstage",
        ConfigValue(
            default="ports",
            domain=In(["ports", "temperature"]),
            description="Between stages: the ports outlet_1, inlet_2, ... or a built-in cooler or heater",
        ),
    )
    CONFIG.declare(
        "has_first_stage_ratio",
        ConfigValue(
            default=False, domain=Bool, description="Add first_stage_ratio; the others share the rest"
        ),
    )
    CONFIG.declare(
        "curve",
        ConfigValue(domain=IsInstance(EfficiencyCurve), description="Your own, in place of a characteristic"),
    )
    CONFIG.declare(
        "design_time",
        ConfigValue(domain=In(["first", "last"]), description="When it is at design; by default the first"),
    )
    REPORTED = ("pressure_ratio", "efficiency", "drive_efficiency", "shaft_power", "electric_power")
    COMPRESSES: ClassVar[bool]
    SHARES = ("efficiency", "drive_efficiency")
    NON_NEGATIVE = ("stage_weight",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        sign = 1 if self.COMPRESSES else -1
        is_polytropic = self.config.efficiency_basis == "polytropic"
        needed = ["enth_mol", "entr_mol", *(["dens_mol"] if is_polytropic else [])]
        require_properties(self, "property_package", *needed)
        self.stages = RangeSet(self.config.stages)
        self.stage = (Compressor if self.COMPRESSES else Turbine)(
            self.stages,
            dynamic=False,
            property_package=self._package("property_package"),
            property_package_args=self.config.property_package_args,
        )
        for stage in self.stage.values():
            stage.ratioP.setlb(_TINY)
            if not self.COMPRESSES and isinstance(self.config.property_package, GasPropertiesData):
                for ideal in stage.properties_isentropic.values():
                    ideal.temperature.setlb(min(ideal.temperature.lb, _COLDEST_IDEAL))
            if is_polytropic and not is_ideal_gas(self.config.property_package):
                _add_midway(stage)
        self.pressure_ratio = self._time_var(
            3, "Product of the stage ratios, high over low", bounds=(1, None)
        )
        self.efficiency = self._time_var(0.85, "Efficiency of each stage", bounds=(_TINY, None))
        self.drive_efficiency = fixed_var(1, None, "Efficiency of the motor or generator", time)
        self.stage_weight = fixed_var(1, None, "Relative share of ln(pressure_ratio)", self.stages)
        self.shaft_power = self._time_var(0, "Power on the shaft", units.W)
        self.electric_power = self._time_var(0, "Power at the terminals", units.W)
        if self.config.has_first_stage_ratio:
            if self.config.stages == 1:
                raise ConfigurationError(f"{self.name} needs 2 or more stages for a first_stage_ratio.")
            self.first_stage_ratio = Var(initialize=2, bounds=(1, None), doc="High over low")
        if self.runs_off_design:
            self._add_off_design()

        @self.Constraint(time, self.stages)
        def stage_ratio(b: Any, t: float, i: int) -> Any:
            if b.follows_stodola and (t != b.design_time or i == b.stages.last()):
                return Constraint.Skip
            return b.stage[i].ratioP[t] == b._design_ratio(i, b.pressure_ratio[t], sign)

        @self.Constraint(time, self.stages)
        def stage_efficiency(b: Any, t: float, i: int) -> Any:
            stage = b.stage[i]
            if b.config.efficiency_basis == "isentropic":
                return stage.efficiency_isentropic[t] == b.running_efficiency(t, i)
            # Along a polytropic path T ds = lost v dp, so ds = lost Z R d(ln p).
            inlet, outlet = stage.control_volume.properties_in[t], stage.control_volume.properties_out[t]
            entropy_unit = inlet.params.get_metadata().derived_units.ENTROPY_MOLE
            gas_constant = units.convert(Constants.gas_constant, to_units=entropy_unit)
            lost = b.running_efficiency(t, i) ** -sign - 1
            return outlet.entr_mol - inlet.entr_mol == gas_constant * lost * log(
                stage.ratioP[t]
            ) * _mean_compressibility(stage, t)

        @self.Constraint(time)
        def shaft_balance(b: Any, t: float) -> Any:
            return b.shaft_power[t] == sign * sum(in_watts(s.work_mechanical[t]) for s in b.stage.values())

        @self.Constraint(time)
        def drive_balance(b: Any, t: float) -> Any:
            return b.shaft_power[t] == b.electric_power[t] * b.drive_efficiency[t] ** sign

        self.add_inlet_port("inlet", self.stage[1].control_volume)
        self.add_outlet_port("outlet", self.stage[self.stages.last()].control_volume)
        self.later_stages = RangeSet(2, self.config.stages)
        if self.config.interstage == "ports":
            for i in self.later_stages:
                self.add_outlet_port(f"outlet_{i - 1}", self.stage[i - 1].control_volume)
                self.add_inlet_port(f"inlet_{i}", self.stage[i].control_volume)
        else:
            self._add_interstage_exchange()

        @self.Expression(time, doc="Drive losses, and heat taken out between stages")
        def heat_loss(b: Any, t: float) -> Any:
            drive = sign * (b.electric_power[t] - b.shaft_power[t])
            if b.config.interstage == "ports":
                return drive
            return drive - sum(b.interstage_duty[t, i] for i in b.later_stages)

    def _design_ratio(self, i: int, whole: Any, power: int = 1) -> Any:
        """Stage `i`'s part of the ratio `whole`, high over low, to a `power`."""
        weights = list(self.stage_weight.values())
        if self.config.has_first_stage_ratio:
            if i == 1:
                return self.first_stage_ratio**power
            whole, weights = whole / self.first_stage_ratio, weights[1:]
        return whole ** (power * (self.stage_weight[i] / sum(weights)))

    def _add_interstage_exchange(self) -> None:
        time = self.flowsheet().time
        self.interstage_temperature = self._time_var(298.15, "Inlet temperature of later stages", units.K)

        def ends(t: float, i: int) -> tuple[Any, Any]:
            return self.stage[i - 1].control_volume.properties_out[t], self.stage[
                i
            ].control_volume.properties_in[t]

        for i in self.later_stages:
            before, after = self.stage[i - 1].control_volume, self.stage[i].control_volume
            self.add_component(f"continuity_{i}", same_stream(before.properties_out, after.properties_in))

        @self.Constraint(time, self.later_stages)
        def interstage_target(b: Any, t: float, i: int) -> Any:
            return in_kelvin(ends(t, i)[1].temperature) == in_kelvin(b.interstage_temperature[t])

        @self.Expression(time, self.later_stages, doc="Heat added ahead of the stage")
        def interstage_duty(_: Any, t: float, i: int) -> Any:
            before, after = ends(t, i)
            return enthalpy_flow(after) - enthalpy_flow(before)

    def stage_inlet(self, i: int) -> Any:
        """The port into stage `i`, counted from 1."""
        return self.inlet if i == 1 else self.component(f"inlet_{i}")

    def stage_outlet(self, i: int) -> Any:
        """The port out of stage `i`, counted from 1."""
        return self.outlet if i == self.stages.last() else self.component(f"outlet_{i}")

    def electricity_in(self, t: float = 0) -> Any:
        return self.electric_power[t] if self.COMPRESSES else -self.electric_power[t]

    def heat_source_temperature(self, t: float = 0) -> Any:
        return self.interstage_temperature[t] if self.config.interstage == "temperature" else None

    def laws(self, t: float = 0) -> list[Limit]:
        if self.config.interstage == "ports":
            return []
        target, laws = in_kelvin(self.interstage_temperature[t]), []
        for i in self.later_stages:
            before = self.stage[i - 1].control_volume.properties_out[t]
            entering, surroundings = in_kelvin(before.temperature), dead_state_temperature(before)
            # A reheater has a source of heat, but an intercooler has only its surroundings.
            laws.append(coldest_law("interstage_temperature", target, entering, surroundings))
        return laws

    def _size_inlets(self, t: float) -> None:
        if self.has_starting_values or self.config.interstage != "ports":
            return
        # From cold, free ports between stages start as if the gas returned to its first temperature.
        first = self.stage[1].control_volume.properties_in[t]
        self._estimate_ratio(t)
        for i in self.later_stages:
            before, inlet = self.stage[i - 1], self.stage[i].control_volume.properties_in[t]
            self._estimate_stage_ratio(i - 1, t)
            copy_state(first, inlet)
            assign(inlet.pressure, before.control_volume.properties_in[t].pressure * before.ratioP[t])

    def _estimate_ratio(self, t: float) -> None:
        inlet, outlet = self.inlet.pressure[t], self.outlet.pressure[t]
        if outlet.fixed:
            assign(self.pressure_ratio[t], outlet / inlet if self.COMPRESSES else inlet / outlet)

    def _estimate_stage_ratio(self, i: int, t: float) -> None:
        if self.runs_off_design and i == 1:
            self._estimate_sizes(t, 1, "flow", "corrected_flow", "ratio")
        if not self.follows_stodola:
            solve_for(self.stage[i].ratioP[t], self.stage_ratio[t, i])
        elif self.is_at_design(t):
            assign(self.stage[i].ratioP[t], self._design_ratio(i, self.pressure_ratio[t], -1))
        elif i == 1:
            self._estimate_along_ellipses(t)

    def fix_initialization_states(self) -> None:
        super().fix_initialization_states()
        if self.follows_stodola and degrees_of_freedom(self) < 0:  # the inlet's flow is now fixed too
            for t in self.flowsheet().time:
                self.opening[t].fixed = self.is_at_design(t)

    def size_inlets(self) -> None:
        for t in self.design_first():
            self._size_inlets(t)

    def estimate(self) -> None:
        for t in self.design_first():
            self._estimate(t)

    def _estimate(self, t: float) -> None:
        self._estimate_ratio(t)
        for i in self.stages:
            if i > 1 and self.config.interstage == "temperature":
                inlet = self.stage[i].control_volume.properties_in[t]
                copy_state(self.stage[i - 1].control_volume.properties_out[t], inlet)
                settle_temperature(inlet, self.interstage_target[t, i])
            self.estimate_stage(i, t)

    def estimate_stage(self, i: int, t: float = 0) -> None:
        """Starting values for one stage, for a flowsheet that has other units between the stages."""
        stage = self.stage[i]
        volume, ideal = stage.control_volume, stage.properties_isentropic[t]
        self._estimate_stage_ratio(i, t)
        assign(stage.deltaP[t], volume.properties_in[t].pressure * (stage.ratioP[t] - 1))
        copy_state(volume.properties_in[t], ideal)
        assign(ideal.pressure, volume.properties_in[t].pressure * stage.ratioP[t])
        settle_temperature(ideal, stage.isentropic[t])
        solve_for(stage.work_isentropic[t], stage.isentropic_energy_balance[t])
        if self.runs_off_design:
            self._estimate_efficiency(t, i)
        assign(stage.efficiency_isentropic[t], self.running_efficiency(t, i))
        solve_for(stage.work_mechanical[t], stage.actual_work[t])
        settle_outlet(volume, t)
        if stage.component("midway") is not None:
            estimate_probe(stage.midway, volume.properties_in, t)
        if self.config.efficiency_basis == "polytropic" and evaluate(self.pressure_ratio[t]) > 1:
            settle_temperature(volume.properties_out[t], self.stage_efficiency[t, i])
            solve_for(stage.work_mechanical[t], volume.enthalpy_balances[t])
            solve_for(stage.efficiency_isentropic[t], stage.actual_work[t])
        if i == self.stages.last():
            solve_for(self.shaft_power[t], self.shaft_balance[t])
            solve_for(self.electric_power[t], self.drive_balance[t])
            self._estimate_sizes(t, 1, "power")
            self.has_starting_values = True

    def limits(self, t: float = 0) -> list[Limit]:
        limits = self._range_limits(t)
        if self.config.has_first_stage_ratio and (self.is_at_design(t) or not self.follows_stodola):
            text = "the first stage alone would pass the whole ratio"
            whole = self.pressure_ratio[t]
            limits.append(Limit("first_stage_ratio", self.first_stage_ratio, "<=", whole, "", text, True))
        if self.config.curve is not None:
            for i in self.stages:
                best, text = self.efficiency[t] * self.efficiency_share[t, i], "its curve passes 100 %"
                limits.append(Limit(f"stage_{i}_efficiency", best, "<=", 1, "", text, True))
        return limits


@declare_unit("CompressorTrain")
class CompressorTrainData(TrainData):
    """Compressor stages driven by one motor.

    Ports: `inlet`, `outlet`; between stages `outlet_1`, `inlet_2` and so on, unless
    `interstage="temperature"`.
    Fix the inlet, then `efficiency`; `pressure_ratio` (high over low) or the outlet pressure; and
    `interstage_temperature` if the stages have no ports between them.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import CompressorTrain, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = CompressorTrain(property_package=m.fs.gas, stages=3, interstage="temperature")
    >>> feed(unit.inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=300, pressure=1e5)
    >>> unit.pressure_ratio.fix(27)
    >>> unit.efficiency.fix(0.85)
    >>> unit.interstage_temperature.fix(300)
    >>> unit.initialize()
    >>> print(f"{unit.electric_power[0]() / 1e3:.0f} kW")
    1135 kW
    """

    CONFIG = TrainData.CONFIG()
    CONFIG.declare("characteristic", ConfigValue(domain=In(COMPRESSORS), description="Efficiency off design"))
    COMPRESSES, CHARACTERISTICS = True, COMPRESSORS

    def limits(self, t: float = 0) -> list[Limit]:
        return super().limits(t) + [
            Limit(
                f"stage_{i}_outlet_temperature",
                in_kelvin(stage.control_volume.properties_out[t].temperature),
                "<=",
                _HOTTEST_DELIVERY,
                "K",
                f"stage {i} delivers hotter than compressors are built for",
            )
            for i, stage in self.stage.items()
        ]


@declare_unit("ExpanderTrain")
class ExpanderTrainData(TrainData):
    """Expander stages driving one generator.

    Ports: `inlet`, `outlet`; between stages `outlet_1`, `inlet_2` and so on, unless
    `interstage="temperature"`.
    Fix the inlet, then `efficiency`; `pressure_ratio` (high over low) or the outlet pressure; and
    `interstage_temperature` if the stages have no ports between them.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import ExpanderTrain, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = ExpanderTrain(property_package=m.fs.gas)
    >>> feed(unit.inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=700, pressure=5e5)
    >>> unit.pressure_ratio.fix(5)
    >>> unit.efficiency.fix(0.85)
    >>> unit.initialize()
    >>> print(f"{unit.electric_power[0]() / 1e3:.0f} kW")
    645 kW
    """

    CONFIG = TrainData.CONFIG()
    CONFIG.declare("characteristic", ConfigValue(domain=In(EXPANDERS), description="Efficiency off design"))
    CONFIG.declare(
        "flow_law",
        ConfigValue(
            default="equal-ratios",
            domain=In(["equal-ratios", "stodola"]),
            description="Off design, the stages share the ratio as at design, or follow Stodola's ellipse",
        ),
    )
    COMPRESSES, CHARACTERISTICS = False, EXPANDERS

    def limits(self, t: float = 0) -> list[Limit]:
        package, limits = self.config.property_package, super().limits(t)
        for i, stage in self.stage.items():
            state, name = stage.control_volume.properties_out[t], f"stage_{i}_outlet"
            outlet = in_kelvin(state.temperature)
            # Air that is modelled as dry still holds some water, but a noble gas holds none.
            if not is_monatomic(package):
                icing = f"stage {i} may ice up"
                limits.append(Limit(f"{name}_temperature", outlet, ">=", _ICING_TEMPERATURE, "K", icing))
            # Another package states its range in the bounds of its temperature.
            if isinstance(package, GasPropertiesData):
                beyond = "the gas leaves colder than its data reach"
                limits.append(Limit(name, outlet, ">=", package.coldest_data, "K", beyond, True))
            limits += ideal_argon_limits(package, name, outlet, in_pascal(state.pressure))
        return limits
