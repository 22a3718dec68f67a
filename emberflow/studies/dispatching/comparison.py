"""The dispatch beside the fixed daily schedule, and the reduced model beside the flowsheet."""

from typing import NamedTuple

import numpy as np

from emberflow.errors import InputError
from emberflow.flowsheets.reduced import Check, ReducedModel
from emberflow.inputs.time_steps import HOUR
from emberflow.studies.dispatching.horizon import LOOK_AHEAD, Horizon
from emberflow.studies.dispatching.market import Market
from emberflow.studies.dispatching.operation import Operation


class Comparison(NamedTuple):
    best: Operation
    fixed: Operation
    checks: list[Check]
    notes: list[str]


def compare(model: ReducedModel, market: Market, charge_start: float | None = None) -> Comparison:
    day = model.day
    start = day.charge_start if charge_start is None else charge_start
    if not -1e-6 <= (day.discharge_start - start) % day.period - day.charge_time <= _idle(model) + 1e-6:
        latest = (day.discharge_start - day.charge_time) % day.period
        raise InputError(
            f"dispatch.charge_start is {start:g} h, so the fixed schedule's charge runs into its discharge. "
            f"Allowed: from {(latest - _idle(model)) % day.period:.4g} h onwards to {latest:.4g} h."
        )
    horizon = Horizon(model, market)
    fixed = horizon.fixed_schedule(start)
    best = horizon.best()
    if horizon.rolls:
        method = (
            f"The horizon rolls on by {horizon.kept * market.step:g} h and looks at least {LOOK_AHEAD} h "
            "further. The stores start and end empty."
        )
    else:
        method = "The series is solved at once, and each store ends at the level it starts with."
    # The fixed schedule keeps every rule, so it stands if rounding has cost more than dispatch gains.
    best = max(best, fixed, key=lambda operation: operation.margin)
    if not horizon.is_exact:
        most = max(horizon.best(relaxed=True).margin, best.margin)
        method += (
            " The plan is rounded from one that may split a step between charge and discharge and has no "
            f"minimum loads. That earns {most:z,.0f} GBP, and the optimum lies between the two."
        )
    elif not horizon.is_proven:
        method += " The search ended at its limit, so the margin may fall a little short of the optimum."
    schedule = (
        f"The fixed schedule charges for {day.charge_time:.3g} h from {_clock(start)} and discharges for "
        f"{day.discharge_time:.3g} h from {_clock(day.discharge_start)}, as far as wind and stores allow."
    )
    return Comparison(best, fixed, [*_design_day(model, market.step), *model.checks], [method, schedule])


def _idle(model: ReducedModel) -> float:
    return model.day.period - model.day.charge_time - model.day.discharge_time


def _clock(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hours * HOUR) % (24 * HOUR), HOUR))


def _design_day(model: ReducedModel, step: float) -> list[Check]:
    day = model.day
    starts = np.arange(0, day.period * HOUR, round(step * HOUR))
    nothing = np.zeros(len(starts))
    market = Market(step, starts, nothing, nothing, nothing + np.inf, nothing, nothing)
    found = Horizon(model, market).fixed_schedule(day.charge_start)
    return [
        Check("Electricity taken on the design day", "kWh", day.charged, found.total(found.intake)),
        Check("Electricity given on the design day", "kWh", day.discharged, found.total(found.output)),
    ]
