"""A packed bed at its cyclic steady state, as a heat store between two steady points."""

from collections.abc import Hashable
from math import ceil, pi
from typing import Any

from pyomo.environ import Constraint, units

from emberflow.costing.methods.sizes import as_built
from emberflow.data import read_data
from emberflow.data.media import StorageMedium, library_medium
from emberflow.flowsheets.assembly.quantities import number_of
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step, size_and_estimate, unit_steps
from emberflow.flowsheets.core.types import Term
from emberflow.flowsheets.inputs.beds import BedStore
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.bed_parts import (
    bed_charts,
    bed_options,
    bed_tables,
    sketch_bed,
    specify_packing,
)
from emberflow.flowsheets.sections.soft_bed import SoftBedStore  # type: ignore[attr-defined]
from emberflow.flowsheets.sections.stores import Store
from emberflow.flowsheets.tables import Chart, Table
from emberflow.flowsheets.wiring.formulas import is_formula, parse
from emberflow.flowsheets.wiring.rated_points import points_of
from emberflow.flowsheets.wiring.settings import Settings, input_paths
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import smooth_max
from emberflow.unit_models import PackedBedStore, state_of
from emberflow.unit_models.beds.sizing import Duty
from emberflow.unit_models.starting_values import assign, copy_state, solve_for

# Rough figures, which size the grid only.
_WORK = 500.0  # kJ for each kg of gas
_WARMING = 70.0  # K, from ambient to the mean of a bed
_FLOW_IN_A_VOLUME = 0.07  # kg/s for each m^3, if the plant states no flow and no power
# A plant sees only the means of a phase, which need few time elements. A melting front needs cells.
_TOWARDS_CELLS = 1.5
_LEAST_MELT = 0.01
_WALL_ROUNDING = 1e-4  # m
_SKETCHED_EFFECTIVENESS = 0.9


def _diameter(volume: Term, aspect_ratio: Term) -> Term:
    return (4 / pi * volume / aspect_ratio) ** (1 / 3)


def _medium(settings: Settings) -> StorageMedium:
    return library_medium(settings["medium"] or "KNO3-NaNO2")


def _number(settings: Settings, stated: Any, unit: str) -> float | None:
    """A setting's present value, whether it is an input or a formula."""
    if not is_formula(stated):
        return stated
    path = input_paths(type(settings.inputs)).get(parse(stated).only_name or "")
    return number_of(stated, settings.inputs, unit) if path is None else path(settings.inputs)


def _packing(settings: Settings) -> BedStore:
    """The bed's inputs, with the values of those that follow others."""
    table: BedStore = settings.table
    if settings["vessel_thickness"] is None:
        table = table.model_copy(update={"vessel_thickness": None})
    following = [name for name in type(table).model_fields if is_formula(settings.stated.get(name))]
    given = table.flatten() if following else {}
    values = {name: _number(settings, settings[name], given[name].unit) for name in following}
    return table.model_copy(update={name: x for name, x in values.items() if x is not None and x > 0})


def _rough_flow(settings: Settings, volume: float) -> float:
    """kg/s, from the first flow or compressor power that the plant states."""
    blueprint = settings.blueprint
    flows = [_number(settings, x.get("mass_flow"), "kg/s") for x in blueprint.streams.values()]
    for name in (name for name, x in blueprint.sections.items() if x["kind"] in ("intake", "compression")):
        other = Settings(blueprint, name, settings.inputs)
        flows += [
            _number(other, other["mass_flow"], "kg/s"),
            (_number(other, other["power"], "kW") or 0) / _WORK,
        ]
    return next(filter(None, flows), _FLOW_IN_A_VOLUME * volume)


class BedStorage(Store):
    """A packed bed with the sides charge, which flows down, and discharge. Give `volume` and `medium`.

    With `vessel_thickness = "none"`, the steel that holds heat is the wall that the pressure needs.

    [points]
    charge = "8 h"
    discharge = "8 h"
    [sections]
    tes = { kind = "bed-store", medium = "rock", volume = "30 m^3" }
    [streams]
    hot = { to = "tes.charge", mass_flow = "1 kg/s", temperature = "600 K" }
    spent = "tes.charge ->"
    cold = { to = "tes.discharge", mass_flow = "1 kg/s" }
    warmed = "tes.discharge ->"
    """

    @classmethod
    def settled_inputs(cls, settings: Settings) -> dict[str, Any]:
        bed, inputs = _packing(settings), settings.inputs
        points = [settings.blueprint.points[at]["duration"] for at in points_of(settings.stated)]
        times = [_number(settings, duration, "h") or 1.0 for duration in points]
        flow, temperature = _rough_flow(settings, bed.volume), inputs.ambient.temperature + _WARMING
        duties = [Duty(flow * times[0] / hours, temperature, 3600 * hours) for hours in times]
        diameter = _diameter(bed.volume, bed.aspect_ratio)
        sketch = sketch_bed(bed, [_medium(settings)], [bed.aspect_ratio * diameter], diameter)
        cells, elements = sketch.needed(duties)
        if bed.axial_conduction and _medium(settings).melts:
            cells, elements = ceil(cells * _TOWARDS_CELLS), ceil(elements / _TOWARDS_CELLS)
        return dict(inputs.grid.settled((cells, elements)).stated())

    @classmethod
    def structure(cls, settings: Settings) -> Hashable:
        thickness = _packing(settings).vessel_thickness
        return None if thickness is None else thickness > 0

    def build(self) -> None:
        medium, settled = _medium(self), self.plant.settled_inputs(self.inputs)
        grid = self.inputs.grid.settled((settled["grid.cells"], settled["grid.time_elements"]))
        store = (SoftBedStore if self["soft_melting"] else PackedBedStore)(
            property_package=self.fluid(), has_idle=True, **bed_options(_packing(self), [medium], grid)
        )
        self.place_store(store, "Change {volume}, {aspect_ratio} or {particle_diameter}.")
        self.rate_vessel()
        if self["vessel_thickness"] is None:
            self._size_wall()
        specify_packing(self, store, has_capsules=medium.melts)
        diameter = _diameter(self.term("volume") / units.m**3, self.term("aspect_ratio")) * units.m
        self.spec.set(store.diameter, diameter)
        self.spec.set(store.layer[1].height, self.term("aspect_ratio") * diameter)
        if self["melting_temperature"] is not None:
            if not medium.melts:
                raise self.error(
                    f"{medium.name} does not melt. Remove it, or choose a salt.", "melting_temperature"
                )
            self.follow(store.layer[1], "melting_temperature")
        idle = self.plant.cycle_time - sum(x.duration for x in self.points)
        share = self.term("idle_share_full")
        self.spec.set(store.full_time, share * idle)
        self.spec.set(store.empty_time, (1 - share) * idle)

    def _size_wall(self) -> None:
        """The side that holds the higher inlet pressure by its hoop stress, as the vessel is priced."""
        store, vessel, spec = self.unit, read_data("costs")["vessel"], self.spec
        stress, least = vessel["allowable_stress"] * units.MPa, vessel["minimum_wall"] * units.m
        if "costs.allowable_stress" in spec:
            stress, least = spec["costs.allowable_stress"], spec["costs.minimum_wall"]
        gauge = store.design_pressure - units.convert(spec["ambient.pressure"], units.Pa)
        needed = gauge / units.convert(stress, units.Pa) * store.diameter / 2
        thickness = smooth_max(needed / units.m, least / units.m, _WALL_ROUNDING)
        store.vessel_thickness.unfix()
        store.hoop_stress = Constraint(expr=store.vessel_thickness == thickness * units.m)

    def _estimate(self) -> None:
        if self["vessel_thickness"] is None:
            solve_for(self.unit.vessel_thickness, self.unit.hoop_stress)
        size_and_estimate(self.unit)

    def steps(self) -> list[Step]:
        steps = unit_steps(self.unit, self._estimate, costly=True)
        for step in steps:
            step.sketch = lambda step=step: self._exchange(step)
        return steps

    def _exchange(self, step: Step) -> None:
        """Most of the way to the other side's inlet, which is at ambient until it is known."""
        inlet, outlet = state_of(step.inlets[0]), state_of(step.outlets[0])
        copy_state(inlet, outlet)
        gap = state_of(step.awaits[0]).temperature - inlet.temperature
        assign(outlet.temperature, inlet.temperature + _SKETCHED_EFFECTIVENESS * gap)

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item(price=economics.own_price("medium"))

    def results(self) -> dict[str, Output]:
        store = self.unit
        outputs = {
            "stored_heat": Output(store.heat_in, "kWh"),
            "returned_heat": Output(store.heat_out, "kWh"),
            "return_fraction": Output(store.efficiency, ""),
            "exergy_efficiency": Output(store.exergy_efficiency(), ""),
            "mass": Output(as_built(store, store.medium_mass), "kg"),
            "melt_fraction": Output(store.melt_fraction, ""),
            "melt_fraction_empty": Output(store.discharge.melt_fraction(), ""),
            "charge_end_temperature": Output(store.charge.outlet_temperature[1], "K"),
            "discharge_end_temperature": Output(store.discharge.outlet_temperature[1], "K"),
            "pressure_drop": Output(store.charge_inlet.pressure[0] - store.charge_outlet.pressure[0], "bar"),
        }
        return {f"{self.stem}_{name}": output for name, output in outputs.items()}

    def heat_lost(self) -> Term:
        return self.unit.heat_in - self.unit.heat_out

    def tables(self) -> dict[str, Table]:
        return bed_tables(self.stem, {phase.local_name: phase for phase in self.unit.phases})

    def charts(self) -> dict[str, Chart]:
        return bed_charts(self.stem, self.unit)

    def idle_inputs(self) -> list[str]:
        beds = [x for x in self.plant.sections.values() if isinstance(x, BedStorage)]
        idle = [] if self["heat_transfer_coefficient"] is None else [self.key("film")]
        return idle if any(bed["particles"] == "resolved" for bed in beds) else [*idle, "grid.shells"]

    def doubts(self) -> list[str]:
        store, medium = self.unit, self.unit.layer[1].medium
        if not medium.melts or evaluate(store.melt_fraction - store.discharge.melt_fraction()) >= _LEAST_MELT:
            return []
        return [
            f"{self.label}: almost none of its {medium.name} melts and freezes in a cycle, so it acts as a "
            f"sensible store. Choose another {self.key('medium')}."
        ]

    def notes(self) -> list[str]:
        grid = self.unit.config
        return [
            f"Each bed has {sum(grid.cells)} cells and {grid.time_elements} time elements. The machines and "
            "exchangers see its outlet's mean over a phase, not its drift. Capsules cost their steel alone."
        ]
