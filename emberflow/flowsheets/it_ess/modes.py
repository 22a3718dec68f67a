"""The reduced model of a solved IT-ESS plant."""

from typing import Any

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
from emberflow.flowsheets.solving import solves_again
from emberflow.inputs.units import J_PER_KWH
from emberflow.solver.checkpoint import restored
from emberflow.solver.evaluation import evaluate

_PART_CHARGE = 0.5
_HEADROOM = 1.002  # for the little that the tail of a discharge leaves behind


def reduced_model(plant: Any, solver: str) -> ReducedModel:
    fs, inputs = plant.fs, plant.inputs
    if not inputs.is_periodic:
        raise InputError('operation.cycle is "first", but dispatch repeats the cycle. Allowed: "periodic".')
    charge_time, discharge_time = (evaluate(phase.duration) / 3600 for phase in plant.phases)
    charged, discharged = _energies(fs)
    day = DesignDay(charge_time, 0.0, discharge_time, inputs.dispatch.discharge_start, charged, discharged)
    given, taken = (abs(evaluate(bed.profile.integral(bed.profile.heat_duty))) for bed in plant.beds)
    # The inventory is counted in the electricity that it would give.
    stored = discharged * given / taken
    store = leaking_store("heat", stored, discharged, day, 0.0)
    hours = [t * discharge_time for t in fs.discharge.time]
    power = [max(evaluate(fs.discharge.power[t]) / 1e3, 0.0) for t in fs.discharge.time]
    checks = _part_charge(plant, solver, day)
    return ReducedModel(
        machines=[Machine("heater", True, inputs.dispatch.min_heater_load), Machine("turbine", False)],
        modes=[
            Mode("Charge", "heater", -charged / charge_time, {"heat": stored / charge_time}),
            Mode("Discharge", "turbine", max(power), {"heat": -max(power)}),
        ],
        stores=[store._replace(capacity=_HEADROOM * store.capacity)],
        day=day,
        market=CaseMarket(inputs.prices.wind, inputs.prices.electricity, inputs.prices.electricity),
        taper=Taper("turbine", "heat", hours, power),
        checks=checks,
        notes=[
            "The bed's heat is counted as the electricity that it would give. Its wall loss in the design "
            "cycle sets the standing loss, and the output falls to zero as it empties, as in the flowsheet. "
            "The heat that stays in an emptied bed is taken not to leak."
        ],
        warnings=[] if checks else ["The flowsheet did not solve at half a charge, so that is not checked."],
    )


def _energies(fs: Any) -> tuple[float, float]:
    return evaluate(fs.charge_energy) / J_PER_KWH, evaluate(fs.discharge_energy) / J_PER_KWH


def _part_charge(plant: Any, solver: str, day: DesignDay) -> list[Check]:
    """The cycle of half the charge, which the reduced model takes to be as efficient as the whole."""
    bed = plant.beds[0]
    with restored(plant.fs):
        bed.profile.outlet_temperature[1].unfix()
        bed.time_scale.fix(_PART_CHARGE * bed.time_scale.value)
        if not solves_again(plant, solver):
            return []
        charged, discharged = _energies(plant.fs)
    return [Check("Output after half a charge", "kWh", discharged, charged * day.discharged / day.charged)]
