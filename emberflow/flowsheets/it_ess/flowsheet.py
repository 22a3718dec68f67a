"""The units and streams of the IT-ESS plant.

The fan and the compressor see nothing change, so they are steady. The rest are in `fs.charge` and
`fs.discharge`, whose time runs from 0 to 1 over that phase's `duration`.
"""

from typing import Any

from idaes.core import FlowsheetBlock
from pyomo.dae import ContinuousSet
from pyomo.environ import Constraint, Expression, Reference, units

from emberflow.data.media import library_medium
from emberflow.flowsheets.common.beds import bed_options, sketch_bed, specify_packing
from emberflow.flowsheets.common.gasification import specify_intake
from emberflow.flowsheets.it_ess.inputs import ItEssInputs
from emberflow.flowsheets.plant import Plant
from emberflow.inputs.bed_grid import BedGrid
from emberflow.property_packages import GasProperties
from emberflow.property_packages.species import AIR_MOLAR_MASS, DRY_AIR
from emberflow.unit_models import (
    AirIntake,
    CompressorTrain,
    ElectricHeater,
    ExpanderTrain,
    PackedBed,
    Recuperator,
)
from emberflow.unit_models.base import state_of
from emberflow.unit_models.beds.quadrature import discretise, time_weights
from emberflow.unit_models.beds.sizing import Duty

SHORTEST_PHASE = 1.0  # s
_OVERRUN = 1.1  # air of a discharge over that of its charge; a rough figure, which sizes the grid only
_BED_REMEDY = "Change bed.diameter, bed.height, bed.particle_diameter or the air flow."


def settled_grid(inputs: ItEssInputs) -> BedGrid:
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
    return inputs.grid.settled((round(cells * max(filling / seconds, 1) ** 0.25), elements))


def time_mean(phase: Any, rate: Any) -> Any:
    """Of `rate[t]` over a phase."""
    return sum(weight * rate[t] for t, weight in time_weights(phase.time).items())


def recuperator_of(phase: Any) -> Any:
    """The phase's recuperator, or None."""
    return phase.component(f"{phase.local_name}_recuperator")


def build_flowsheet(plant: Plant) -> None:
    plant.add_package("air", GasProperties(components=DRY_AIR))
    _add_beds(plant)
    _add_charge(plant)
    _add_discharge(plant)


def _add_beds(plant: Plant) -> None:
    """The one bed is a unit in each phase."""
    fs, spec, given = plant.fs, plant.spec, plant.inputs.bed
    options = bed_options(given, [library_medium(given.medium)], settled_grid(plant.inputs))
    elements, is_flat = options.pop("time_elements"), given.pressure_loss == "flat"
    options |= {"pressure_loss": "given" if is_flat else "ergun", "has_end_losses": given.end_losses}
    fs.progress = ContinuousSet(bounds=(0, 1))
    beds = []
    for name in ("charge", "discharge"):
        # Not `dynamic`, which IDAES refuses inside a steady flowsheet: only the bed has a holdup.
        fs.add_component(name, phase := FlowsheetBlock(dynamic=False, time=fs.progress, time_units=units.s))
        bed = PackedBed(property_package=fs.air, upward=name == "discharge", **options)
        phase.add_component(f"{name}_bed", bed)
        phase.duration = Expression(expr=bed.time_scale)
        beds.append(bed)
    discretise(fs, fs.progress, elements)
    for bed in beds:
        specify_packing(plant, bed, "bed", has_capsules=False)
        spec.set(bed.diameter, "bed.diameter")
        spec.set(bed.layer[1].height, "bed.height")
        if is_flat:
            spec.set(bed.pressure_loss_fraction, "bed.pressure_loss_fraction")
        bed.time_scale.unfix()
        bed.time_scale.setlb(SHORTEST_PHASE)
    filling, emptying = beds
    emptying.start_from(filling)
    if plant.inputs.is_periodic:
        filling.start_from(emptying)
    else:
        spec.set(filling.initial_temperature, "bed.initial_temperature")


def _add_charge(plant: Plant) -> None:
    fs, spec, phase = plant.fs, plant.spec, plant.fs.charge
    bed, end = phase.charge_bed, phase.time.last()
    fan = _add_blower(plant, phase, "fan", "charge.mass_flow")
    phase.heater = heater = ElectricHeater(property_package=fs.air)
    remedies = {"": "Raise charge.temperature.", "outlet_temperature": "Lower charge.temperature."}
    plant.enrol(heater, "Heater", phase.duration, remedies)
    spec.set(heater.outlet.temperature, "charge.temperature")
    spec.set(heater.efficiency, "heater.efficiency")
    spec.set(heater.pressure_loss_fraction, "heater.pressure_loss_fraction")
    plant.enrol(bed, "Bed", phase.duration, _BED_REMEDY)
    if plant.inputs.charge.end_temperature is None:
        spec.set(bed.time_scale, "charge.duration")
    else:
        spec.set(bed.profile.outlet_temperature[end], "charge.end_temperature")

    stack = _connect_phase(plant, phase, fan, heater, bed)
    phase.draught = Constraint(
        expr=stack.pressure[end]
        == units.convert(spec["ambient.pressure"], units.Pa) * (1 + spec["fan.spare_pressure"])
    )
    phase.power = Expression(phase.time, rule=lambda _, t: heater.electric_power[t] + fan.electric_power[0])
    fs.charge_power = Expression(expr=time_mean(phase, phase.power))
    fs.charge_energy = Expression(expr=fs.charge_power * phase.duration)
    # With no help from a recuperator, as in the first charge of a cold bed.
    blown = state_of(fan.outlet)
    duty = blown.enthalpy_flow_at(heater.outlet.temperature[0]) - blown.enthalpy_flow
    fs.heater_rating = Expression(expr=duty / heater.efficiency)


def _add_discharge(plant: Plant) -> None:
    fs, spec, phase = plant.fs, plant.spec, plant.fs.discharge
    flow = "charge.mass_flow" if plant.inputs.discharge.mass_flow is None else "discharge.mass_flow"
    compressor = _add_blower(plant, phase, "compressor", flow)
    spec.set(compressor.pressure_ratio, "compressor.pressure_ratio")
    bed = plant.enrol(phase.discharge_bed, "Bed", phase.duration, _BED_REMEDY)
    turbine = _add_machine(plant, phase, phase, "turbine", ExpanderTrain)

    _connect_phase(plant, phase, compressor, bed, turbine)
    exhaust = spec["ambient.pressure"]
    if recuperator_of(phase) is not None:
        exhaust = exhaust / (1 - spec["discharge_recuperator.pressure_loss_fraction"])
    spec.set(turbine.outlet.pressure, exhaust)
    phase.power = Expression(
        phase.time, rule=lambda _, t: turbine.electric_power[t] - compressor.electric_power[0]
    )
    phase.end = Constraint(expr=turbine.electric_power[phase.time.last()] == compressor.electric_power[0])
    fs.mean_net_power = Expression(expr=time_mean(phase, phase.power))
    fs.discharge_energy = Expression(expr=fs.mean_net_power * phase.duration)


def _add_machine(plant: Plant, block: Any, phase: Any, name: str, kind: Any) -> Any:
    basis = getattr(plant.inputs, name).efficiency_basis
    block.add_component(name, machine := kind(property_package=plant.fs.air, efficiency_basis=basis))
    plant.spec.set(machine.efficiency, f"{name}.efficiency")
    plant.spec.set(machine.drive_efficiency, f"{name}.mechanical_efficiency")
    remedy = _BED_REMEDY if name == "fan" else "Lower compressor.pressure_ratio."
    return plant.enrol(machine, name.capitalize(), phase.duration, remedy)


def _add_blower(plant: Plant, phase: Any, name: str, flow: str) -> Any:
    """The machine that draws the phase's air, with its intake."""
    fs = plant.fs
    fs.add_component(f"{name}_intake", intake := AirIntake(property_package=fs.air))
    specify_intake(plant, intake)
    molar_flow = plant.spec[flow] / (AIR_MOLAR_MASS * units.kg / units.mol)
    plant.spec.set(intake.dry_flow, molar_flow)
    # The bed takes its flow from the input too, which makes constants of its costly mixture rules.
    inlet = phase.component(f"{phase.local_name}_bed").inlet
    for species, share in DRY_AIR.items():
        plant.spec.set(Reference(inlet.flow_mol_comp[:, species]), share * molar_flow)
    plant.sources.add(intake)
    machine = _add_machine(plant, fs, phase, name, CompressorTrain)
    plant.connect(f"{name}_in", intake.outlet, machine.inlet)
    return machine


def _connect_phase(plant: Plant, phase: Any, blower: Any, first: Any, second: Any) -> Any:
    """Join three units in a row, with a recuperator around the last two if there is one. Return the stack."""
    name, stack = phase.local_name, second.outlet
    key = f"{name}_recuperator"
    if getattr(plant.inputs, key).fitted:
        phase.add_component(key, recuperator := Recuperator(property_package=plant.fs.air))
        plant.enrol(recuperator, f"{name.capitalize()} recuperator", phase.duration)
        for setting in ("effectiveness", "pressure_loss_fraction", "heat_transfer_coefficient"):
            plant.spec.set(recuperator.component(setting), f"{key}.{setting}")
        plant.connect(f"{blower.local_name}_out", blower.outlet, recuperator.cold_side_inlet)
        plant.connect(f"{name}_preheated", recuperator.cold_side_outlet, first.inlet)
        plant.connect(f"{first.local_name}_out", first.outlet, second.inlet)
        plant.connect(f"{second.local_name}_out", second.outlet, recuperator.hot_side_inlet)
        stack = recuperator.hot_side_outlet
    else:
        plant.connect(f"{blower.local_name}_out", blower.outlet, first.inlet)
        plant.connect(f"{first.local_name}_out", first.outlet, second.inlet)
    plant.streams[f"{name}_stack"] = stack
    return stack
