"""The limits of a bed: where its correlations, its model and its grid stop holding."""

from dataclasses import replace
from typing import Any

from pyomo.environ import units

from emberflow.inputs.bed_grid import liquid_grid, needed_grid
from emberflow.solver.evaluation import Evaluator
from emberflow.solver.smooth import smooth_max
from emberflow.unit_models import vapour
from emberflow.unit_models.beds.conduction import DISPERSION
from emberflow.unit_models.beds.correlations import FILMS
from emberflow.unit_models.beds.overshoot import describe_overshoot
from emberflow.unit_models.limits import Limit

_GRAVITY = 9.80665  # m/s^2, standard
_FEWEST_ACROSS = 10  # fewest particles across a bed before the wall matters; not checked against the source
_MOST_HELD_GAS = 0.05  # of the gas that passes; our own choice
_AMPLE = 1.5  # of the default grid; our own choice
_ENOUGH = 0.6  # of the default grid; our own choice


def body_limits(bed: Any) -> list[Limit]:
    across = bed.diameter / bed.particle_diameter
    channels = f"{'liquid' if bed.liquid else 'gas'} would channel along the wall, which the model leaves out"
    room = (bed.particle_diameter - 2 * bed.capsule_wall) / units.m
    return [
        Limit("capsule_bore", room, ">=", 1e-4, "m", "the capsule's wall leaves no room inside", True),
        Limit("particles_across", across, ">=", _FEWEST_ACROSS, "", channels),
    ]


def phase_limits(phase: Any, t: float, name: str = "", also: float | None = None) -> list[Limit]:
    """The limits of a phase with flow, at its time `t`, with `name` ahead of their own.

    The gas must get through at the time `also` too.
    """
    bed, gas, inlet = phase.parent_block(), phase.gas(t), phase.inlet_state(t)
    packing, kelvin = bed.packing(), phase.inlet_temperature(t)
    flow = inlet.flow_mass * units.s / units.kg if bed.liquid else vapour.mass_flow(inlet)
    fluid = "liquid" if bed.liquid else "gas"
    limits = [Limit("flow", flow, ">=", 0, "kg/s", f"its {fluid} runs backwards", True)]
    if bed.config.pressure_loss == "ergun":
        friction = phase.friction[phase.cells.last(), t]
        if also is not None:
            friction = smooth_max(friction, phase.friction[phase.cells.last(), also], 1e-4)
        choked = f"the {fluid} has too little pressure to get through; widen the bed or use larger particles"
        limits.append(Limit("squared_pressure_loss", friction, "<=", 0.9, "", choked, True))
        if phase.is_upward(t):
            lift = (1 - phase.pressure_ratio(t)) * gas.pressure * packing.area
            weight = bed.medium_mass / units.kg * _GRAVITY
            lifts = f"the rising {fluid} would lift the packing"
            limits.append(Limit("lift_over_weight", lift / weight, "<=", 1, "", lifts))
    if bed.config.film in FILMS:
        low, high = FILMS[bed.config.film].reynolds_range
        outside = f"the {bed.config.film.capitalize()} film correlation is used outside its range"
        reynolds = gas.reynolds(packing, kelvin)
        limits.append(Limit("least_reynolds_number", reynolds, ">=", low, "", outside))
        limits.append(Limit("greatest_reynolds_number", reynolds, "<=", high, "", outside))
    if not bed.liquid:
        time = phase.setup.time
        passed = gas.molar_flow * phase.setup.time_scale / units.s * (time.last() - time.first())
        held = packing.void_fraction * bed.volume / units.m**3 / gas.molar_volume(kelvin)
        left_out = "the gas in its voids, which the model leaves out, is much of what passes"
        limits.append(Limit("held_gas_share", held / passed, "<=", _MOST_HELD_GAS, "", left_out))
    return [replace(limit, name=f"{name}_{limit.name}") for limit in limits] if name else limits


def bed_warnings(bed: Any, phases: list[Any]) -> list[str]:
    """What a solved bed's fields show: a medium outside its range, condensation or a coarse grid."""
    flowing = [phase for phase in phases if phase.setup.inlet is not None]
    value, warnings = Evaluator(), []
    inlets = [value(phase.inlet_temperature(t)) for phase in flowing for t in phase.setup.time]
    start = phases[0].setup.time.first()
    drivers = inlets + [v.value for (_, _, t), v in phases[0].temperature.items() if t == start]
    coldest, hottest = min(drivers), max(drivers)
    for number, layer in bed.layer.items():
        inside = {i for i, point in enumerate(bed.points) if point.layer == number}
        seen = [v.value for phase in phases for (i, _, _), v in phase.temperature.items() if i in inside]
        low, high = max(min(seen), coldest), min(max(seen), hottest)
        if layer.medium.range and not layer.medium.range[0] <= low <= high <= layer.medium.range[1]:
            warnings.append(
                f"{layer.medium.name} runs from {low:.0f} to {high:.0f} K, but its data hold from "
                f"{layer.medium.range[0]:.0f} to {layer.medium.range[1]:.0f} K."
            )
    outlets = [(v.value, phase, t) for phase in flowing for t, v in phase.outlet_temperature.items()]
    # A plant judges real air at the ports, by how much water it would drop.
    if not bed.has_real_air and any(
        value(dew) > outlet
        for outlet, phase, t in outlets
        if (dew := vapour.dew_point(phase.inlet_state(t))) is not None
    ):
        warnings.append("The gas falls below its dew point, but condensation is left out.")
    warnings += _liquid_warnings(bed, phases, coldest, hottest)
    warnings += _dense_argon_warnings(bed, flowing, coldest, value)
    middle = (coldest + hottest) / 2
    if overshoot := describe_overshoot(bed, phases, value):
        warnings.append(
            f"{overshoot} This is an error of the grid: {_refinement(bed, flowing, middle, value)}."
        )
    return warnings + _grid_warnings(bed, flowing, middle, value)


def _liquid_warnings(bed: Any, phases: list[Any], coldest: float, hottest: float) -> list[str]:
    if not (liquid := bed.liquid):
        return []
    if bed.wall_loss.value:  # the wall may take it past its inlets and its start
        seen = [v.value for phase in phases for v in phase.gas_temperature.values()]
        coldest = min(coldest, max(min(seen), bed.ambient_temperature.value))
    if liquid.range[0] - 1e-6 <= coldest and hottest <= liquid.range[1] + 1e-6:
        return []
    return [
        f"{liquid.name} runs from {coldest:.0f} to {hottest:.0f} K, but its data hold from "
        f"{liquid.range[0]:.0f} to {liquid.range[1]:.0f} K. Freezing, boiling and decay are left out."
    ]


def _needed_grid(phase: Any, temperature: float, value: Evaluator) -> tuple[int, int]:
    bed = phase.parent_block()
    melts = any(layer.medium.melts for layer in bed.layer.values())
    if not bed.liquid:
        return needed_grid(*groups(phase, temperature, value), melts)
    flow = bed.gas(phase.setup.gas, 0, value)
    passed = flow.capacity_rate(temperature) * phase.setup.time_scale.value
    flushes = passed / (flow.held_capacity(temperature) * value(bed.volume))
    peclet = (
        value(bed.height / bed.particle_diameter) / DISPERSION if bed.config.has_axial_conduction else None
    )
    return liquid_grid(*groups(phase, temperature, value), flushes, peclet, melts)


def _dense_argon_warnings(bed: Any, flowing: list[Any], coldest: float, value: Evaluator) -> list[str]:
    for phase in flowing:
        kelvin = max(min(v.value for v in phase.gas_temperature.values()), coldest)
        pascal = max(value(phase.gas(t).pressure) for t in phase.setup.time)
        for limit in vapour.ideal_argon_limits(bed.config.property_package, "gas", kelvin, pascal):
            if limit.is_broken():
                return [f"At {kelvin:.0f} K and {pascal / 1e5:.3g} bar, {limit.describe()}"]
    return []


def _refinement(bed: Any, flowing: list[Any], temperature: float, value: Evaluator) -> str:
    """The setting that is furthest below the default grid, and the other too unless it is well above."""
    grids = [_needed_grid(phase, temperature, value) for phase in flowing]
    has = (bed.cell_count, len(flowing[0].setup.time.get_finite_elements()) - 1)
    settings = sorted(
        (count / needed, f"the {name} from {count} to {max(2 * count, needed)}")
        for name, count, needed in zip(("cells", "time elements"), has, map(max, *grids, (0, 0)), strict=True)
    )
    return "raise " + " and ".join(
        text for k, (share, text) in enumerate(settings) if not k or share < _AMPLE
    )


def _grid_warnings(bed: Any, flowing: list[Any], temperature: float, value: Evaluator) -> list[str]:
    for phase in flowing:
        time = phase.setup.time
        cells, elements = _needed_grid(phase, temperature, value)
        has = (bed.cell_count, len(time.get_finite_elements()) - 1)
        if has[0] < _ENOUGH * cells or has[1] < _ENOUGH * elements:
            found = value(transfer_units(phase, temperature))
            units_ = f"{found:.0f}" if found >= 1 else f"{found:.2f}"
            return [
                f"The grid of {has[0]} cells and {has[1]} time elements is coarse for {units_} transfer "
                f"units, which call for {cells} and {elements}. Check the result on a finer grid."
            ]
    return []


def transfer_units(phase: Any, temperature: Any) -> Any:
    """At the phase's end, for the gas's heat capacity at `temperature` K."""
    end = phase.setup.time.last()
    conductance = sum(phase.surface[i] / phase.resistance(i, end) for i in phase.points)
    return conductance / phase.gas(end).capacity_rate(temperature)


def groups(phase: Any, temperature: float, value: Evaluator) -> tuple[float, float]:
    """A phase's transfer units at its end, and its duration over the quickest particle's time constant."""
    bed, time = phase.parent_block(), phase.setup.time
    conductances = [value(phase.surface[i]) / value(phase.resistance(i, time.last())) for i in phase.points]
    seconds = phase.setup.time_scale.value * (time.last() - time.first())
    capacities = {}
    for number in bed.layers:
        law = bed.law(number, value)
        melts = bed.layer[number].medium.melts
        capacities[number] = (
            law.heat_capacity if melts else law.enthalpy(temperature + 1) - law.enthalpy(temperature)
        )
    period = max(
        conductance * seconds / (value(phase.mass[i]) * capacities[bed.points[i].layer])
        for i, conductance in enumerate(conductances)
    )
    return value(transfer_units(phase, temperature)), period
