"""The IT-ESS plant: a charge and a discharge that follow the bed through time."""

from typing import Any

from pyomo.environ import Constraint, units

from emberflow.flowsheets.common.beds import bed_charts, bed_tables, idle_bed_inputs
from emberflow.flowsheets.it_ess.economics import ItEssEconomics
from emberflow.flowsheets.it_ess.flowsheet import build_flowsheet, recuperator_of, settled_grid, time_mean
from emberflow.flowsheets.it_ess.modes import reduced_model
from emberflow.flowsheets.it_ess.starting import CycleEstimate
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.plant import Plant
from emberflow.flowsheets.reduced import ReducedModel
from emberflow.flowsheets.tables import Chart, Table
from emberflow.inputs.units import J_PER_KWH
from emberflow.solver.evaluation import Evaluator, evaluate
from emberflow.unit_models import Limit
from emberflow.unit_models.base import state_of
from emberflow.unit_models.beds.checks import body_limits
from emberflow.unit_models.beds.quadrature import time_weights
from emberflow.unit_models.starting_values import copy_state

_DRIFTING = {"temperature": 1.0, "pressure": 1e5, "enthalpy_flow": 1e3, "exergy_flow": 1e3}  # SI per unit
_LITTLE_RECOVERY = 0.001  # of the charge's energy
_SHORTEST_DISCHARGE = 0.001  # h


def _times(port: Any) -> Any:
    return port.parent_block().flowsheet().time


class ItEssPlant(Plant):
    HEADLINE = (
        *("round_trip_efficiency", "charge_energy", "discharge_energy", "discharge_time", "charge_power"),
        *("peak_net_power", "capital_cost", "npv", "levelised_cost_of_storage", "break_even_price"),
    )
    CYCLIC = True
    POWER_RESULTS = ("charge_power", "mean_net_power")

    def __init__(self, inputs: Any, flowsheet: Any = None) -> None:
        super().__init__(inputs, flowsheet)
        for bed in self.beds:  # their flows are specified already
            for arc in bed.inlet.arcs(active=False):
                arc.expanded_block.flow_mol_comp_equality.deactivate()

    @classmethod
    def settled_inputs(cls, inputs: Any) -> dict[str, Any]:
        return dict(settled_grid(inputs).stated())

    def build(self) -> None:
        build_flowsheet(self)
        self.phases = (self.fs.charge, self.fs.discharge)
        self.beds = (self.fs.charge.charge_bed, self.fs.discharge.discharge_bed)
        self.economics = ItEssEconomics(self.fs, self.inputs, self.spec)

    def connect(self, name: str, source: Any, destination: Any) -> None:
        """A steady stream into a phase holds at all of its times, which an Arc cannot say."""
        if _times(source) is _times(destination):
            super().connect(name, source, destination)
            return
        pairs = [
            (state_of(destination, t).component(key)[index], member)
            for t in _times(destination)
            for key, variable in state_of(source).define_state_vars().items()
            for index, member in variable.items()
            if not state_of(destination, t).component(key)[index].fixed
        ]
        held = Constraint(range(len(pairs)), rule=lambda _, k: pairs[k][0] == pairs[k][1])
        self.fs.add_component(f"stream_{name}", held)
        self._upstream[destination], self.streams[name] = source, source

    def feed(self, *ports: Any) -> None:
        for port in ports:
            for t in _times(port) if port in self._upstream else ():
                source = self._upstream[port]
                copy_state(state_of(source, t if t in _times(source) else 0), state_of(port, t))

    def estimate_process(self) -> None:
        CycleEstimate(self).run()

    def outputs(self) -> dict[str, Output]:
        fs, (filling, emptying) = self.fs, self.beds
        turbine = fs.discharge.turbine
        return {
            "round_trip_efficiency": Output(fs.discharge_energy / fs.charge_energy, ""),
            "charge_energy": Output(fs.charge_energy, "kWh"),
            "stored_energy": Output(filling.stored_energy[1], "kWh"),
            "discharge_energy": Output(fs.discharge_energy, "kWh"),
            "charge_time": Output(fs.charge.duration, "h"),
            "discharge_time": Output(fs.discharge.duration, "h"),
            "charge_power": Output(fs.charge_power, "kW"),
            "peak_net_power": Output(fs.discharge.power[0], "kW"),
            "mean_net_power": Output(fs.mean_net_power, "kW"),
            "heater_rating": Output(fs.heater_rating, "kW"),
            "fan_power": Output(fs.fan.electric_power[0], "kW"),
            "fan_pressure_ratio": Output(fs.fan.pressure_ratio[0], ""),
            "compressor_power": Output(fs.compressor.electric_power[0], "kW"),
            "peak_turbine_power": Output(turbine.electric_power[0], "kW"),
            "compressor_outlet_temperature": Output(fs.compressor.outlet.temperature[0], "K"),
            "charge_outlet_temperature": Output(filling.outlet.temperature[1], "K"),
            "discharge_end_temperature": Output(emptying.outlet.temperature[1], "K"),
            "wall_heat_loss": Output(sum(b.profile.integral(b.profile.heat_loss) for b in self.beds), "kWh"),
            "bed_volume": Output(filling.volume, "m^3"),
            "bed_mass": Output(filling.medium_mass, "kg"),
            **super().outputs(),
        }

    def unit_limits(self, unit: Any) -> list[Limit]:
        if unit is self.fs.discharge.discharge_bed:
            shared = {limit.name for limit in body_limits(unit)}
            return [limit for limit in unit.limits(0) if limit.name not in shared]
        # At its phase's end the charging bed is at its hottest, and the turbine at its coldest.
        return list(unit.limits(unit.flowsheet().time.last()))

    def limits(self) -> list[Limit]:
        charge, discharge = (units.convert(phase.duration, units.h) / units.h for phase in self.phases)
        daily = "The cycle does not fit in a day, so the yearly figures and costs per kWh are too good"
        empty = "The plant gives no net power"
        limits = [
            Limit("operation.hours", charge + discharge, "<=", 24, "h", daily, remedy="Shorten the charge."),
            Limit(
                "operation.discharge_time",
                *(discharge, ">=", _SHORTEST_DISCHARGE, "h", empty, True),
                remedy="Charge for longer or hotter, or change compressor.pressure_ratio.",
            ),
        ]
        if self.inputs.bed.pressure_loss == "flat":
            limits.append(self._flat_loss_limit())
        return [*super().limits(), *limits]

    def _flat_loss_limit(self) -> Limit:
        """Ergun's loss through the full bed, as a mean of the two directions, against the flat one."""
        squared = sum(
            profile.length[i]
            * profile.gas(t).friction(bed.packing(), profile.gas_temperature[i, t] / units.K)
            for bed, t in zip(self.beds, (1, 0), strict=True)
            for profile in [bed.profile]
            for i in profile.points
        )
        # A small loss of pressure is half the loss of its square.
        return Limit(
            "bed.ergun_pressure_loss",
            *(squared / 4, "<=", self.spec["bed.pressure_loss_fraction"], ""),
            "Bed: the flat pressure loss ignores its geometry, and Ergun's equation gives more",
            remedy='Set bed.pressure_loss = "ergun".',
        )

    def reduced_model(self, solver: str) -> ReducedModel:
        return reduced_model(self, solver)

    def exergy_discarded(self) -> dict[str, float]:
        fs, discarded = self.fs, {}
        for phase, intake in zip(self.phases, (fs.fan_intake, fs.compressor_intake), strict=True):
            stack = self.streams[f"{phase.local_name}_stack"]
            vented = time_mean(phase, {t: state_of(stack, t).exergy_flow for t in phase.time})
            # Ambient air is not quite the reference environment, so it brings a little exergy with it.
            lost = (vented - state_of(intake.outlet).exergy_flow) * phase.duration
            discarded[f"{phase.local_name.capitalize()} stack (lost)"] = evaluate(lost) / J_PER_KWH
        if not self.inputs.is_periodic:
            discarded["Left in the bed"] = sum(evaluate(b.accumulation()[1]) for b in self.beds) / J_PER_KWH
        return discarded

    def stream_states(self) -> dict[str, dict[str, tuple[float, str]]]:
        """Each as its mean over its phase."""
        states, value = super().stream_states(), Evaluator()
        for name, port in self.streams.items():
            weights = time_weights(_times(port)).items()
            for key, size in _DRIFTING.items():
                mean = sum(weight * value(getattr(state_of(port, t), key)) for t, weight in weights)
                states[name][key] = (mean / size, states[name][key][1])
        return states

    def tables(self) -> dict[str, Table]:
        value, rows, elapsed = Evaluator(), [], 0.0
        for phase, sign in zip(self.phases, (-1, 1), strict=True):
            name, hours = phase.local_name, value(phase.duration) / 3600
            stack = self.streams[f"{name}_stack"].temperature
            rows += [
                [name, elapsed + t * hours, sign * value(phase.power[t]) / 1e3, stack[t].value]
                for t in phase.time
            ]
            elapsed += hours
        columns = [("phase", ""), ("time", "h"), ("net_power", "kW"), ("stack_temperature", "K")]
        return {
            **super().tables(),
            "power": Table("Power to the grid through time", columns, rows),
            **bed_tables("bed", {bed.parent_block().local_name: bed.profile for bed in self.beds}),
        }

    def charts(self) -> dict[str, Chart]:
        power = Chart("Power to the grid", "power", "time", ("net_power",), "phase")
        return {"power": power, **bed_charts("bed", self.beds[0])}

    def doubts(self) -> list[str]:
        warnings = super().doubts()
        least = _LITTLE_RECOVERY * evaluate(self.fs.charge_energy)
        for phase in self.phases:
            recuperator = recuperator_of(phase)
            if recuperator is None:
                continue
            if evaluate(time_mean(phase, recuperator.heat_duty) * phase.duration) < least:
                warnings.append(
                    f"The {phase.local_name} recuperator recovers next to nothing, but is paid for."
                )
        if not self.inputs.is_periodic:
            warnings.append(
                "The first cycle does not leave the bed as it found it, so its efficiency is no round trip "
                'and its costs per kWh are not those of daily running. Use operation.cycle = "periodic".'
            )
        return list(dict.fromkeys(warnings))

    def idle_inputs(self) -> list[str]:
        return ["ambient.relative_humidity", *idle_bed_inputs({"bed": self.inputs.bed})]

    def notes(self) -> list[str]:
        cells, elements = self.beds[0].cell_count, len(self.fs.progress.get_finite_elements()) - 1
        return [
            f"The bed has {cells} cells and {elements} time elements in each phase. Streams are means over "
            "their phase. The air is dry, and the bed loses no heat in the idle hours of the day.",
            *dict.fromkeys(super().notes()),
        ]
