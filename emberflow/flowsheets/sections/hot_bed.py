"""A hot bed that is followed through time, so that the points which it ties drift with it."""

from collections.abc import Hashable
from typing import Any

from idaes.core import FlowsheetBlock
from pyomo.dae import ContinuousSet
from pyomo.environ import Expression, Reference, units

from emberflow.data.media import library_medium
from emberflow.flowsheets.assembly.points import Point
from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Port, Term, Unit
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.bed_parts import (
    bed_charts,
    bed_options,
    bed_tables,
    idle_bed_inputs,
    sketch_bed,
    specify_packing,
)
from emberflow.flowsheets.sections.hot_bed_start import SHORTEST_PHASE, CycleEstimate
from emberflow.flowsheets.sections.machines import Expansion
from emberflow.flowsheets.tables import Chart, Table
from emberflow.flowsheets.wiring.settings import Settings, Tables
from emberflow.inputs.bed_grid import BedGrid
from emberflow.property_packages.species import AIR_MOLAR_MASS, DRY_AIR
from emberflow.unit_models import Limit, PackedBed, discretise
from emberflow.unit_models.beds.checks import body_limits
from emberflow.unit_models.beds.sizing import Duty

_OVERRUN = 1.1  # air of a discharge over that of its charge; a rough figure, which sizes the grid only
_SHORTEST_DISCHARGE = 0.001  # h
_REMEDY = "Change bed.diameter, bed.height, bed.particle_diameter or the air flow."


def _grid(inputs: Tables) -> BedGrid:
    """One grid for both phases."""
    bed, charge, cold = inputs.bed, inputs.charge, inputs.ambient.temperature
    sketch = sketch_bed(bed, [library_medium(bed.medium)], [bed.height], bed.diameter)
    flow, middle = inputs.discharge.mass_flow or charge.mass_flow, (charge.temperature + cold) / 2
    outlet = max(charge.end_temperature or middle, middle)
    filling = sketch.filling_time(charge.mass_flow, cold, charge.temperature, outlet)
    seconds = 3600 * charge.duration if charge.end_temperature is None else filling
    emptying = _OVERRUN * min(seconds, filling) * charge.mass_flow / flow
    duties = [Duty(charge.mass_flow, middle, seconds), Duty(flow, middle, emptying)]
    cells, elements = sketch.needed(duties)
    # A short charge keeps its front near the top, where it is still sharp. The power is our own choice.
    grid: BedGrid = inputs.grid.settled((round(cells * max(filling / seconds, 1) ** 0.25), elements))
    return grid


class HotBed(PlantSection):
    """A hot bed with the sides charge and discharge. It reads [bed], [charge], [discharge], [operation].

    It sets how long its two points last. The discharge feeds a turbine, and ends when the net power is zero.
    `emberflow new it-ess --flowsheet` prints an example.
    """

    ORDER = -1  # the other sections of its points stand on the flowsheets that it makes

    @classmethod
    def settled_inputs(cls, settings: Settings) -> dict[str, Any]:
        return dict(_grid(settings.inputs).stated())

    @classmethod
    def structure(cls, settings: Settings) -> Hashable:
        return bool(settings.inputs.bed.vessel_thickness > 0)

    def build(self) -> None:
        fs, spec, inputs, given = self.plant.fs, self.spec, self.inputs, self.inputs.bed
        options = bed_options(given, [library_medium(given.medium)], _grid(inputs))
        elements, is_flat = options.pop("time_elements"), given.pressure_loss == "flat"
        options |= {"pressure_loss": "given" if is_flat else "ergun", "has_end_losses": given.end_losses}
        fs.progress = ContinuousSet(bounds=(0, 1))
        for side, point in zip(("charge", "discharge"), self.points, strict=True):
            # Not `dynamic`, which IDAES refuses inside a steady flowsheet: only the bed has a holdup.
            point.block = self.add(
                point.name, FlowsheetBlock(dynamic=False, time=fs.progress, time_units=units.s)
            )
            bed = PackedBed(property_package=self.fluid(), upward=side == "discharge", **options)
            self.add(f"{side}_bed", bed, point.block)
            point.duration = point.block.duration = Expression(expr=bed.time_scale)
            self.enrol(bed, point, _REMEDY, bed.local_name)
            self.ports |= {f"{side}_inlet": bed.inlet, f"{side}_outlet": bed.outlet}
        discretise(fs, fs.progress, elements)
        filling, self.unit = self.units
        for side, bed in zip(("charge", "discharge"), self.units, strict=True):
            self._specify(bed, "charge" if getattr(inputs, side).mass_flow is None else side, is_flat)
        self.unit.start_from(filling)
        if inputs.is_periodic:
            filling.start_from(self.unit)
        else:
            spec.set(filling.initial_temperature, "bed.initial_temperature")
        if inputs.charge.end_temperature is None:
            spec.set(filling.time_scale, "charge.duration")
        else:
            spec.set(filling.profile.outlet_temperature[1], "charge.end_temperature")

    def _specify(self, bed: Unit, flow: str, is_flat: bool) -> None:
        spec = self.spec
        specify_packing(self, bed, has_capsules=False, table="bed")
        spec.set(bed.diameter, "bed.diameter")
        spec.set(bed.layer[1].height, "bed.height")
        if is_flat:
            spec.set(bed.pressure_loss_fraction, "bed.pressure_loss_fraction")
        bed.time_scale.unfix()
        bed.time_scale.setlb(SHORTEST_PHASE)
        # The bed takes its flow from the input too, which makes constants of its costly mixture rules.
        molar_flow = spec[f"{flow}.mass_flow"] / (AIR_MOLAR_MASS * units.kg / units.mol)
        for species, share in DRY_AIR.items():
            spec.set(Reference(bed.inlet.flow_mol_comp[:, species]), share * molar_flow)

    def point_at(self, port: Port) -> Point:
        return self.points[port.parent_block() is self.unit]

    def tie(self) -> None:
        self.turbine = self.neighbour(self.unit.outlet)
        if not isinstance(self.turbine, Expansion):
            raise self.error("its discharge must feed an expansion, whose power ends it.")
        self.require("discharge_end", self.points[1].power(1) == 0)
        self.plant.expand_arcs()
        for arc in (arc for bed in self.units for arc in bed.inlet.arcs(active=False)):
            arc.expanded_block.flow_mol_comp_equality.deactivate()  # those flows are specified already

    def steps(self) -> list[Step]:
        assert self.turbine is not None
        return CycleEstimate(self, self.turbine.unit).steps()

    def cost(self, economics: PlantEconomics) -> None:
        self.spec.set(
            economics.costing.equipment["lining"].cost, self.spec["costs.lining_price"] * units.m**2
        )
        self.add_item(lined=True, price=economics.own_price("medium"))

    def results(self) -> dict[str, Output]:
        filling, emptying = self.units
        return {
            "stored_energy": Output(filling.stored_energy[1], "kWh"),
            "charge_outlet_temperature": Output(filling.outlet.temperature[1], "K"),
            "discharge_end_temperature": Output(emptying.outlet.temperature[1], "K"),
            "wall_heat_loss": Output(sum(b.profile.integral(b.profile.heat_loss) for b in self.units), "kWh"),
            "bed_volume": Output(filling.volume, "m^3"),
            "bed_mass": Output(filling.medium_mass, "kg"),
        }

    def unit_limits(self, unit: Unit) -> list[Limit]:
        if unit is not self.unit:
            return super().unit_limits(unit)
        shared = {limit.name for limit in body_limits(unit)}
        return [limit for limit in unit.limits(0) if limit.name not in shared]

    def limits(self) -> list[Limit]:
        hours = units.convert(self.points[1].duration, units.h) / units.h
        empty, remedy = (
            "The plant gives no net power",
            "Charge for longer or hotter, or change the pressure ratio.",
        )
        limits = [
            Limit("operation.discharge_time", hours, ">=", _SHORTEST_DISCHARGE, "h", empty, True, remedy)
        ]
        return [*limits, self._flat_loss_limit()] if self.inputs.bed.pressure_loss == "flat" else limits

    def _flat_loss_limit(self) -> Limit:
        """Ergun's loss through the full bed, as a mean of the two directions, against the flat one."""
        squared = sum(
            profile.length[i]
            * profile.gas(t).friction(bed.packing(), profile.gas_temperature[i, t] / units.K)
            for bed, t in zip(self.units, (1, 0), strict=True)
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

    def discarded(self) -> dict[str, Term]:
        return (
            {}
            if self.inputs.is_periodic
            else {"Left in the bed": sum(b.accumulation()[1] for b in self.units)}
        )

    def tables(self) -> dict[str, Table]:
        return bed_tables(
            "bed", {point.name: bed.profile for point, bed in zip(self.points, self.units, strict=True)}
        )

    def charts(self) -> dict[str, Chart]:
        return bed_charts("bed", self.units[0])

    def doubts(self) -> list[str]:
        if self.inputs.is_periodic:
            return []
        return [
            "The first cycle does not leave the bed as it found it, so its efficiency is no round trip "
            'and its costs per kWh are not those of daily running. Use operation.cycle = "periodic".'
        ]

    def idle_inputs(self) -> list[str]:
        return ["ambient.relative_humidity", *idle_bed_inputs(self.inputs.bed)]

    def notes(self) -> list[str]:
        cells, elements = self.unit.cell_count, len(self.plant.fs.progress.get_finite_elements()) - 1
        return [
            f"The bed has {cells} cells and {elements} time elements in each phase. Streams are means over "
            "their phase. The air is dry, and the bed loses no heat in the idle hours of the day."
        ]
