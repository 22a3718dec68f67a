"""The reduced model of a solved plant with a hot bed."""

import numpy as np
from scipy.integrate import trapezoid

from emberflow.errors import InputError
from emberflow.flowsheets.reduced import (
    CaseMarket,
    Check,
    DesignDay,
    Machine,
    Mode,
    ReducedModel,
    Taper,
    leaking_store,
)
from emberflow.flowsheets.sections.hot_bed import HotBed
from emberflow.flowsheets.solving import solves_again
from emberflow.inputs.units import J_PER_KWH
from emberflow.solver.checkpoint import restored
from emberflow.solver.evaluation import evaluate

_PART_CHARGE = 0.5
_HEADROOM = 1.002  # for the little that the tail of a discharge leaves behind


def reduced_model(bed: HotBed, market: CaseMarket, solver: str) -> ReducedModel:
    inputs, discharge = bed.inputs, bed.points[1]
    if not inputs.is_periodic:
        raise InputError('operation.cycle is "first", but dispatch repeats the cycle. Allowed: "periodic".')
    charge_time, discharge_time = (evaluate(phase.duration) / 3600 for phase in bed.points)
    charged, discharged = _energies(bed)
    day = DesignDay(charge_time, 0.0, discharge_time, inputs.dispatch.discharge_start, charged, discharged)
    given, taken = (abs(evaluate(x.profile.integral(x.profile.heat_duty))) for x in bed.units)
    # The inventory is counted in the electricity that it would give.
    stored = discharged * given / taken
    store = leaking_store("heat", stored, discharged, day, 0.0)
    hours = [t * discharge_time for t in discharge.block.time]
    power = [max(evaluate(discharge.power(t)) / 1e3, 0.0) for t in discharge.block.time]
    least = inputs.dispatch.min_turbine_load
    checks = _part_charge(bed, solver, day)
    return ReducedModel(
        machines=[Machine("heater", True, inputs.dispatch.min_heater_load), Machine("turbine", False, least)],
        modes=[
            Mode("Charge", "heater", -charged / charge_time, {"heat": stored / charge_time}),
            Mode("Discharge", "turbine", max(power), {"heat": -max(power)}),
        ],
        stores=[store._replace(capacity=_HEADROOM * store.capacity)],
        day=day,
        market=market,
        taper=Taper("turbine", "heat", *_held_up(hours, power, least * max(power))),
        checks=checks,
        notes=[
            "The bed's heat is counted as the electricity that it would give. Its wall loss in the design "
            "cycle sets the standing loss, and the output falls as it empties, as in the flowsheet, down to "
            "dispatch.min_turbine_load. The heat that stays in an emptied bed is taken not to leak. The "
            "machines keep their design efficiency at part load, so the margin is somewhat too high."
        ],
        warnings=[] if checks else ["The flowsheet did not solve at half a charge, so that is not checked."],
    )


def _held_up(hours: list[float], power: list[float], least: float) -> tuple[list[float], list[float]]:
    """A discharge whose weak tail gives its energy sooner, at `least`. Else no plan could empty the bed."""
    last = max(n for n, given in enumerate(power) if given >= least)
    if last == len(power) - 1:
        return hours, power
    crossing = float(np.interp(least, [power[last + 1], power[last]], [hours[last + 1], hours[last]]))
    tail = float(trapezoid([least, *power[last + 1 :]], [crossing, *hours[last + 1 :]]))
    return [*hours[: last + 1], crossing, crossing + tail / least], [*power[: last + 1], least, least]


def _energies(bed: HotBed) -> tuple[float, float]:
    taken, given = (evaluate(point.mean_power() * point.duration) / J_PER_KWH for point in bed.points)
    return -taken, given


def _part_charge(section: HotBed, solver: str, day: DesignDay) -> list[Check]:
    """The cycle of half the charge, which the reduced model takes to be as efficient as the whole."""
    plant, bed = section.plant, section.units[0]
    with restored(plant.fs):
        bed.profile.outlet_temperature[1].unfix()
        bed.time_scale.fix(_PART_CHARGE * bed.time_scale.value)
        if not solves_again(plant, solver):
            return []
        charged, discharged = _energies(section)
    return [Check("Output after half a charge", "kWh", discharged, charged * day.discharged / day.charged)]
