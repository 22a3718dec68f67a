"""Compressors, expanders and throttles."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

from pyomo.environ import Constraint, log, units

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.network import times_of
from emberflow.flowsheets.core.steps import Step, scale_flows
from emberflow.flowsheets.core.types import Port, Term, Unit
from emberflow.flowsheets.inputs.machine_curve import FittedCurve
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.off_design import (
    design_end,
    flow_is_stated,
    over_all_times,
    rough_swing,
    sliding_store,
    way_upstream,
)
from emberflow.flowsheets.wiring.rated_points import split_end
from emberflow.property_packages.species import GAS_CONSTANT
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import (
    CompressorTrain,
    EfficiencyCurve,
    ExpanderTrain,
    Limit,
    Throttle,
    state_of,
    time_weights,
    vapour,
)
from emberflow.unit_models.off_design.characteristics import AXES, fixed_speed_flow
from emberflow.unit_models.starting_values import assign

_CURVE_SETTINGS = ("efficiency_points", "efficiency_file")
_POOR_FIT, _UNMOVED = 0.02, 1e-4  # in efficiency, and in a share of design; our own choices


class Train(PlantSection):
    """A train of stages. It runs off design in a rated point, and where conditions change in time."""

    SETS_PRESSURE = True
    UNIT: ClassVar[Any]
    DRIVE: ClassVar[str]
    PRICE: ClassVar[str]
    REMEDY: ClassVar[str]

    def build(self) -> None:
        self.full_store = design_end(self)
        """The end of its point at which an air store is full, if its pressure slides."""
        is_steady = self.full_store is None and self._draws_ambient_air()
        self.is_off_design = self.design is not None or (self.point.drifts and not is_steady)
        has_first = self["first_stage_ratio"] is not None
        if has_first and self["stages"] == 1:
            raise self.error(self.words("{first_stage_ratio} needs 2 or more {stages}."))
        train = self.UNIT(
            property_package=self.fluid(),
            stages=self["stages"],
            efficiency_basis=self["efficiency_basis"],
            has_first_stage_ratio=has_first,
            design_time=self.full_store,
            **(self.off_design_options() if self.is_off_design else {}),
        )
        self.place(train, self._remedies(), steady=is_steady)
        self.ports = {"inlet": train.inlet, "outlet": train.outlet}
        for n in train.stages if len(train.stages) > 1 else ():
            self.ports |= {
                f"stage_{n}_inlet": train.stage_inlet(n),
                f"stage_{n}_outlet": train.stage_outlet(n),
            }
        self.follow(train, *["first_stage_ratio"] * has_first, drive_efficiency=self.DRIVE)
        self.offer(train.pressure_ratio, "pressure_ratio")
        self.offer(train.outlet.pressure, "outlet_pressure")
        self._specify_efficiency()
        self._specify_power()
        if self.design is not None and train.runs_off_design:
            train.rate_as(self.design.unit)

    @property
    def curve(self) -> FittedCurve | None:
        """The user's own, if there is one."""
        for setting in _CURVE_SETTINGS:
            if self[setting] is not None:
                if not self.is_input(setting):
                    raise self.error("give the curve on the section that sizes this machine.", setting)
                found: FittedCurve = self.inputs.path_to(self.key(setting).rpartition(".")[0])(
                    self.inputs
                ).curve
                return found
        return None

    def off_design_options(self) -> dict[str, Any]:
        if (own := self.curve) is not None:
            return {"curve": EfficiencyCurve(own.spline, own.axis, own.spline.knots[0], own.spline.knots[-1])}
        return {} if self["characteristic"] == "constant" else {"characteristic": self["characteristic"]}

    def _remedies(self) -> dict[str, str]:
        """A unit's limit is matched by its name."""
        beyond = "Narrow its duty, or give a wider curve of your own as {efficiency_points}."
        axes = ("load", "stage_ratio", "pressure_ratio", "speed_over_flow", "power", "isentropic_drop")
        stages = ["", *(f"stage_{n}_" for n in range(1, self["stages"] + 1))]
        return {
            "": self.REMEDY,
            "first_stage_ratio": "Lower {first_stage_ratio}.",
            "valve_opening": "Lower its flow, or raise its pressure.",
        } | {f"{n}{end}_{axis}": beyond for n in stages for end in ("least", "greatest") for axis in axes}

    def _specify_efficiency(self) -> None:
        if (own := self.curve) is not None and own.design_efficiency is not None:
            self.unit.efficiency.fix(own.design_efficiency)
        else:
            self.follow(self.unit, "efficiency")
        if self.unit.runs_off_design:
            self.follow(self.unit, loss_factor="off_design_loss")

    def _specify_power(self) -> None:
        if self.full_store is None:
            self.offer(self.unit.electric_power, "power")
        elif self["power"] is None:
            self.plant.record(self.unit.electric_power, f"sections.{self.name}.power", False)
        else:
            row = self.require(f"{self.stem}_mean_power", self._mean_power() == self._wanted_power())
            self.plant.record(row, f"sections.{self.name}.power")

    def _wanted_power(self) -> Term:
        return units.convert(self.term("power"), units.W)

    def _mean_power(self) -> Term:
        return sum(w * self.unit.electric_power[t] for t, w in time_weights(self.point.block.time).items())

    def _draws_ambient_air(self) -> bool:
        """If so a bed that drifts changes nothing for it."""
        blueprint = self.blueprint
        sources = (x.get("from", "") for x in blueprint.streams.values() if x.get("to") == self.name)
        return any(
            blueprint.sections.get(split_end(blueprint, x)[0], {}).get("kind") == "intake" for x in sources
        )

    def _upstream(self) -> Iterator[Port]:
        return way_upstream(self, self.unit.inlet)

    def machine_before(self) -> "Train | None":
        """The nearest machine that its gas has passed in this point."""
        owners = (self.plant.owners.get(port.parent_block()) for port in self._upstream())
        return next((x for x in owners if isinstance(x, Train) and x is not self), None)

    def _leads_the_flow(self) -> bool:
        """Whether it is for this machine to say how the flow changes as the pressure slides."""
        if self.full_store is None or self.machine_before() is not None:
            return False
        return not any(
            len(times_of(port)) == 1 or flow_is_stated(self, port, by_stream=False)
            for port in self._upstream()
        )

    def tie(self) -> None:
        train = self.unit
        if self._leads_the_flow() and not train.follows_stodola:
            design, *others = train.design_first()

            def follows(_: Any, t: float) -> Term:
                flow = state_of(train.inlet, t).flow_mass
                return flow == self._flow_share(t) * state_of(train.inlet, design).flow_mass

            self.add(f"{self.stem}_flow", Constraint(others, rule=follows))

    def _free(self, variable: Any) -> bool:
        """Let one of its unit's variables hold at design only. Says whether it was fixed."""
        fixed = [x for t, x in variable.items() if x.fixed and not self.unit.is_at_design(t)]
        for member in fixed:
            self.spec.forget(member)
            member.unfix()
        return bool(fixed)

    def _flow_share(self, t: float) -> Term:
        """Vanes or a drive hold the flow."""
        is_free = self.unit.config.characteristic == "fixed-speed"
        return fixed_speed_flow(self.unit.share("stage-ratio", t)) if is_free else 1

    def steps(self) -> list[Step]:
        steps = super().steps()
        if self.full_store is None or self["power"] is None:
            return steps
        last = steps[-1]

        def estimate() -> None:
            last.estimate()
            if (power := evaluate(self._mean_power())) > 0:
                scale_flows(last.inlets[0], evaluate(self._wanted_power()) / power)
                last.estimate()

        return [*steps[:-1], replace(last, estimate=estimate)]

    def on_shaft(self) -> list[Unit]:
        return [self.unit]

    def cost(self, economics: PlantEconomics) -> None:
        peak = {} if self.point.pressure_stretch is None else {"peak": self._peak_over_mean()}
        self.add_item(price=economics.own_price(self.PRICE), **peak)

    def _peak_over_mean(self) -> Term:
        """Of its power, at the same flow and inlet temperatures, in a point that is at a mean pressure."""
        train, ratio = self.unit, self.unit.pressure_ratio[0]
        power = GAS_CONSTANT / vapour.read(state_of(train.inlet), "cp_mol") / len(train.stages)
        rise = ratio ** (power if train.COMPRESSES else -power)
        return (rise**self.point.pressure_stretch - 1) / (rise - 1)

    def results(self) -> dict[str, Output]:
        power = self.unit.electric_power
        if self.full_store is None:
            results = {f"{self.stem}_power": Output(power[0], "kW")}
            if self.point.pressure_stretch is not None:
                results[f"{self.stem}_peak_power"] = Output(self._peak_over_mean() * power[0], "kW")
            return results
        return {
            f"{self.stem}_power": Output(self._mean_power(), "kW"),
            f"{self.stem}_peak_power": Output(self.unit.greatest(power), "kW"),
        }

    def unit_limits(self, unit: Unit) -> list[Limit]:
        return over_all_times(unit) if self.full_store else super().unit_limits(unit)

    def doubts(self) -> list[str]:
        if (own := self.curve) is None:
            return []
        doubts, train = [], self.unit
        share, miss = own.spline.largest_error()
        if miss > _POOR_FIT and self.design is None:
            doubts.append(f"{self.label}: the smooth curve misses your point at {share:g} by {miss:.2g}.")
        times = train.flowsheet().time if self.is_off_design and self.design is None else ()
        if times and all(abs(evaluate(train.share(own.axis, t)) - 1) < _UNMOVED for t in times):
            doubts.append(
                f"{self.label}: its {AXES[own.axis]} stays at design, so the rest of your curve is not used. "
                f"Check {self.key('curve_axis')}."
            )
        return doubts

    def idle_inputs(self) -> list[str]:
        own = self.curve
        idle = ["characteristic"] if own is not None else ["curve_axis"]
        if not self.is_off_design and not any(x.design is self for x in self.plant.sections.values()):
            is_absolute = own is not None and own.design_efficiency is not None
            idle = ["characteristic", "flow_law", *(() if is_absolute else (*_CURVE_SETTINGS, "curve_axis"))]
        return [self.key(x) for x in idle if self.is_input(x) and self.design is None]


class Compression(Train):
    """Compressor stages, with the ports inlet and outlet, or the sides stage_1, stage_2 and so on.

    Give `pressure_ratio` or `outlet_pressure`, or let a store downstream set it. `power` sets the flow.

    [sections]
    intake = { kind = "intake" }
    compressor = { kind = "compression", stages = 2, pressure_ratio = 9, power = "1 MW" }
    cooler = { kind = "cooler" }
    [streams]
    air = "intake -> compressor"
    hot = "compressor.stage_1 -> cooler"
    cooled = "cooler -> compressor.stage_2"
    delivered = "compressor ->"
    """

    UNIT, DRIVE, PRICE, REMEDY = CompressorTrain, "motor_efficiency", "compressor", "Use more {stages}."

    def steps(self) -> list[Step]:
        ratios = self.unit.pressure_ratio
        if self.full_store == "last":
            # The store's demand for pressure scales all times alike, so they start in its proportions.
            swing = rough_swing(sliding_store(self))
            full = max(ratios[1].value, 1 / swing)
            for t, ratio in ratios.items():
                assign(ratio, full * (swing + (1 - swing) * t))
        return super().steps()


class Expansion(Train):
    """Expander stages, with the ports inlet and outlet, or the sides stage_1, stage_2 and so on.

    Give `pressure_ratio` or `outlet_pressure`; if its outlet leaves the plant, that is ambient by default.

    [sections]
    turbine = { kind = "expansion", power = "1 MW" }
    [streams]
    hot = { to = "turbine", temperature = "900 K", pressure = "8 bar" }
    exhaust = "turbine ->"
    """

    UNIT, DRIVE, PRICE, REMEDY = ExpanderTrain, "generator_efficiency", "expander", "Heat its gas further."
    GENERATES = True

    def _peak_over_mean(self) -> Term:
        """On Stodola's ellipse the flow follows the pressure, which then falls exponentially."""
        swing: Term = self.point.pressure_swing
        flow = log(swing) / (1 - 1 / swing) if self["flow_law"] == "stodola" else 1
        return flow * super()._peak_over_mean()

    def off_design_options(self) -> dict[str, Any]:
        return super().off_design_options() | {"flow_law": self["flow_law"]}

    def tie(self) -> None:
        super().tie()
        train = self.unit
        is_open = not train.outlet.pressure[0].fixed and not train.pressure_ratio[0].fixed
        if is_open and self.neighbour(train.outlet) is None:
            self.spec.set(train.outlet.pressure, "ambient.pressure")
        if train.follows_stodola and not self._slides_freely():
            self._free(train.opening)

    def steps(self) -> list[Step]:
        if self.unit.follows_stodola and self._leads_the_flow():
            # A flow that is proportional to the store's pressure makes both fall exponentially.
            store = sliding_store(self)
            for t, share in store.unit.outflow_share.items():
                assign(share, rough_swing(store) ** t)
        return super().steps()

    def _slides_freely(self) -> bool:
        """Whether its ellipse can set the flow, or the pressure ahead of it. If not, its valve governs."""
        train, before = self.unit, self.machine_before()
        if before is not None and before.unit.follows_stodola:
            is_freed = before._free(before.unit.outlet.pressure) | before._free(before.unit.pressure_ratio)
            return is_freed or self.design is None
        if self.design is None:
            return self._leads_the_flow()
        changes_only_pressure = self.point.given and all(x.endswith("pressure") for x in self.point.given)
        if before is not None or not changes_only_pressure:
            return False
        if any(flow_is_stated(self, port) for port in (train.outlet, train.inlet, *self._upstream())):
            return False
        self._free(train.electric_power)
        return True


class Throttling(PlantSection):
    """A valve, with the ports inlet and outlet. Give `outlet_pressure`, unless an air store feeds it.

    [sections]
    valve = { kind = "throttle", outlet_pressure = "2 bar" }
    [streams]
    high = { to = "valve", mass_flow = "1 kg/s", pressure = "8 bar" }
    low = "valve ->"
    """

    SETS_PRESSURE = True

    def build(self) -> None:
        valve = self.place(Throttle(property_package=self.fluid()))
        self.offer(valve.outlet.pressure, "outlet_pressure")

    def tie(self) -> None:
        valve = self.unit
        store = (self.design or self).neighbour((self.design or self).unit.inlet)
        if not valve.outlet.pressure[0].fixed and store and store.stated["kind"] == "air-store":
            self.spec.set(valve.outlet.pressure, store.term("min_pressure"))

    def cost(self, economics: PlantEconomics) -> None:
        """It is priced with the piping, unless the wiring says otherwise."""
        if "cost" in self.stated:
            self.add_item()
