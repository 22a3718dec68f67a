"""A packed bed that stands alone, with the air that is blown through it."""

from collections.abc import Hashable
from typing import Any

from pyomo.environ import units, value

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Block, Term, Unit
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.bed_parts import (
    bed_charts,
    bed_options,
    bed_tables,
    idle_bed_inputs,
    sketch_bed,
    specify_packing,
)
from emberflow.flowsheets.sections.bed_rig_results import efficiency_outputs, store_outputs
from emberflow.flowsheets.solving import suspect_breaches
from emberflow.flowsheets.tables import Chart, Table
from emberflow.flowsheets.wiring.settings import Settings, Tables
from emberflow.inputs.bed_grid import BedGrid
from emberflow.property_packages import GasProperties
from emberflow.property_packages.saturation import saturation_pressure
from emberflow.property_packages.species import DRY_AIR, MOLAR_MASS, enthalpy
from emberflow.unit_models import PackedBedStore
from emberflow.unit_models.base import state_of
from emberflow.unit_models.beds.sizing import Duty
from emberflow.unit_models.starting_values import solve_for

_LEAST_STEP = 0.01  # K; with less between inlet and bed, an efficiency is a ratio of round-off
_NO_EFFICIENCY = (
    "The charge does not take the bed further from ambient.temperature than it starts, so there are no "
    "efficiencies."
)
_FLOW_REMEDIES = {
    "duration": "Change {0}.end_temperature, or give {0}.duration in its place.",
    "squared_pressure_loss": "Change bed.diameter, bed.particle_diameter, {0}.pressure or {0}.mass_flow.",
    "lift_over_weight": "Lower {0}.mass_flow, or raise bed.diameter.",
    "least_reynolds_number": "Give bed.heat_transfer_coefficient.",
    "greatest_reynolds_number": "Give bed.heat_transfer_coefficient.",
    "held_gas_share": "Raise {0}.mass_flow or {0}.duration.",
}
_REMEDIES = {
    "": "Change bed.particle_diameter.",
    **{f"{p}_{k}": text.format(p) for p in ("charge", "discharge") for k, text in _FLOW_REMEDIES.items()},
}


def _grid(inputs: Tables) -> BedGrid:
    bed, duties = inputs.bed, []
    sketch = sketch_bed(bed, bed.media(), bed.heights(), bed.diameter)
    for flow in inputs.flows().values():
        seconds = 3600 * flow.duration
        if flow.end_temperature is not None:
            seconds = sketch.filling_time(flow.mass_flow, flow.start, flow.temperature, flow.end_temperature)
        duties.append(Duty(flow.mass_flow, (flow.start + flow.temperature) / 2, seconds))
    grid: BedGrid = inputs.grid.settled(sketch.needed(duties), alone=True)
    return grid


def _direction(inputs: Tables) -> int:
    """1 if the charge stores heat, -1 if it stores cold, and 0 if it stores neither."""
    flows = inputs.flows()
    inlet = flows["charge"].temperature
    others = [inputs.ambient.temperature, flows["charge"].start]
    others += [flows["discharge"].temperature] if "discharge" in flows else []
    return 1 if inlet > max(others) + _LEAST_STEP else -1 if inlet < min(others) - _LEAST_STEP else 0


class BedRig(PlantSection):
    """A whole plant, with no ports. It reads the tables [bed], [charge], [discharge] and [operation].

    [sections]
    bed = { kind = "bed-rig" }
    [bed]
    medium = "rock"
    layers = 1
    """

    @classmethod
    def settled_inputs(cls, settings: Settings) -> dict[str, Any]:
        return dict(_grid(settings.inputs).stated())

    @classmethod
    def structure(cls, settings: Settings) -> Hashable:
        return _direction(settings.inputs)

    def build(self) -> None:
        inputs, bed = self.inputs, self.inputs.bed
        self.unit = store = PackedBedStore(
            property_package=self.plant.add_package("air", GasProperties(components=[*DRY_AIR, "H2O"])),
            cycle=inputs.operation.cycle,
            has_idle=inputs.rests,
            has_end_losses=bed.end_losses,
            **bed_options(bed, bed.media(), _grid(inputs)),
        )
        self.add(self.stem, store)
        self.point.duration = store.charge_time
        self.enrol(store, self.point, _REMEDIES)
        self._specify_bed(store)
        self._specify_charge(store)
        if inputs.operation.cycle != "charge":
            self._specify_discharge(store)
        for name in ("full", "empty"):
            if (duration := store.component(f"{name}_time")) is not None:
                given = getattr(inputs.operation, f"idle_{name}") is not None
                self.spec.set(duration, f"operation.idle_{name}" if given else 0 * units.s)
        for port in store.ports():
            self.join(port.local_name, port)
        self.plant.CYCLIC, self.plant.POWER_RESULTS = True, ("heater_power", "net_power")
        for phase in ("charge", "discharge"):
            keys = (f"{phase}.mass_flow", f"{phase}.temperature", f"{phase}.pressure")
            self.plant.joints.inlet_inputs[f"{phase}_inlet"] = keys

    def _specify_bed(self, store: Unit) -> None:
        spec, bed = self.spec, self.inputs.bed
        specify_packing(self, store, any(medium.melts for medium in store.config.media), "bed")
        spec.set(store.diameter, "bed.diameter")
        if store.config.cycle != "periodic":
            spec.set(store.initial_temperature, "bed.initial_temperature")
        shares = [spec[f"bed.layer.{n}.relative_height"] for n in bed.numbers] if bed.layers > 1 else [1]
        for n, layer in store.layer.items():
            spec.set(layer.height, spec["bed.height"] * shares[n - 1] / sum(shares))
            if layer.medium.melts:
                spec.set(layer.melting_range, "bed.melting_range")
            for name, (key, _) in bed.own_data(n).items():
                if name != "conductivity" or store.has_inner_resistance:
                    spec.set(layer.component(name), key)

    def _air(self) -> dict[str, Term]:
        """Moles of each species for a mole of dry air."""
        spec = self.spec
        vapour = spec["ambient.relative_humidity"] * saturation_pressure(
            spec["ambient.temperature"] / units.K
        )
        return {**DRY_AIR, "H2O": vapour / (1e5 * spec["ambient.pressure"] / units.bar - vapour)}

    def _feed_air(self, inlet: Block, mass_flow: Term, pressure: str) -> None:
        air = self._air()
        mass = sum(MOLAR_MASS[name] * moles for name, moles in air.items()) * units.kg / units.mol
        for name, flow in inlet.flow_mol_comp.items():
            self.spec.set(flow, mass_flow * air[name] / mass)
        self.spec.set(inlet.pressure, pressure)

    def _charge_flow(self) -> Term:
        return self.spec["charge.mass_flow"] * (1 - self.spec["charge.heater_share"])

    def _specify_charge(self, store: Unit) -> None:
        inlet, share = state_of(store.charge_inlet), self.spec["charge.heater_share"]
        self._feed_air(inlet, self._charge_flow(), "charge.pressure")
        self._specify_end(store.charge, "charge.duration")
        # One power raises the air from ambient, and the heater gives its share of that rise.
        cold, compressed, heated = (
            enthalpy(self._air(), temperature / units.K)
            for temperature in (
                self.spec["ambient.temperature"],
                self.spec["charge.temperature"],
                inlet.temperature,
            )
        )
        self._heater = self.require("heater_balance", heated - compressed == share * (heated - cold))

    def _specify_discharge(self, store: Unit) -> None:
        inlet, given = state_of(store.discharge_inlet), self.inputs.discharge

        def key(name: str, otherwise: str) -> str:
            return otherwise if getattr(given, name) is None else f"discharge.{name}"

        flow = self._charge_flow() if given.mass_flow is None else self.spec["discharge.mass_flow"]
        self._feed_air(inlet, flow, key("pressure", "charge.pressure"))
        self.spec.set(inlet.temperature, key("temperature", "bed.initial_temperature"))
        self._specify_end(store.discharge, key("duration", "charge.duration"))

    def _specify_end(self, phase: Block, duration: str) -> None:
        if self.inputs.flows()[phase.local_name].end_temperature is None:
            self.spec.set(phase.setup.time_scale, duration)
        else:
            self.spec.set(phase.outlet_temperature[1], f"{phase.local_name}.end_temperature")

    def steps(self) -> list[Step]:
        return [Step([], [], self._estimate)]

    def _estimate(self) -> None:
        store = self.unit
        solve_for(state_of(store.charge_inlet).temperature, self._heater)
        store.estimate()
        # The march shows a choked bed or an end that never comes, on which the solver would spend long.
        suspect_breaches(self.plant.broken_limits(), self.plant)

    def results(self) -> dict[str, Output]:
        store, direction = self.unit, _direction(self.inputs)
        gas, ambient = store.charge.gas(0), self.spec["ambient.temperature"] / units.K
        power = state_of(store.charge_inlet).enthalpy_flow - gas.enthalpy_flow(ambient) * units.W
        return {
            **store_outputs(store),
            "heater_power": Output(self.spec["charge.heater_share"] * power, "kW"),
            **(efficiency_outputs(store, direction > 0) if direction else {}),
        }

    def tables(self) -> dict[str, Table]:
        phases = {p.local_name: p for p in self.unit.phases if p.setup.time_scale.value > 0}
        return bed_tables("bed", phases)

    def charts(self) -> dict[str, Chart]:
        return bed_charts("bed", self.unit)

    def idle_inputs(self) -> list[str]:
        bed = self.inputs.bed
        idle = idle_bed_inputs(bed)
        idle += [f"bed.layer.{key}" for key, _ in bed.layer.sections() if int(key) > bed.layers]
        if all(bed.layer_inputs(n).medium for n in bed.numbers):
            idle.append("bed.medium")
        if not bed.wall_loss:
            idle.append("bed.end_losses")
        return idle

    def doubts(self) -> list[str]:
        store, direction, doubts = self.unit, _direction(self.inputs), []
        if not direction:
            doubts.append(_NO_EFFICIENCY)
        elif store.config.cycle == "first" and value(store.efficiency) > 1:
            doubts.append(
                "The discharge also takes what the bed held at the start, so cycle_efficiency is above 1. "
                'Set operation.cycle to "periodic" for a closed cycle.'
            )
        return doubts

    def notes(self) -> list[str]:
        grid = self.unit.config
        return [
            f"The bed has {sum(grid.cells)} cells and {grid.time_elements} time elements. Stored energy, "
            "melt fractions and outlet temperatures hold as their phase ends. Streams and pressure drops are "
            "means over it.",
            "Only charge_efficiency counts pumping, as the work of an ideal fan on ambient air.",
        ]
