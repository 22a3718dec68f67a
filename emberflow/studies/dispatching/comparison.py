"""The dispatch beside the fixed daily schedule, and the reduced model beside the flowsheet."""

from collections.abc import Iterator
from dataclasses import replace
from math import gcd
from typing import NamedTuple

import numpy as np

from emberflow.errors import InputError
from emberflow.flowsheets.reduced import Check, ReducedModel
from emberflow.inputs.user_tables.time_steps import HOUR
from emberflow.runtime.progress import progress
from emberflow.studies.dispatching.foresight import with_foresight
from emberflow.studies.dispatching.horizon import best_operation, fixed_schedule, usual_ends
from emberflow.studies.dispatching.market import Market
from emberflow.studies.dispatching.operation import Operation
from emberflow.studies.dispatching.program import IDLE, Ends, has_part_load, least_steps

_NOTABLE_GAP = 0.1


class Comparison(NamedTuple):
    best: Operation
    fixed: Operation
    checks: list[Check]
    notes: list[str]
    warnings: list[str]
    perfect: Operation
    """The best with every price known. It is within the share `gap` of a bound."""
    gap: float


def compare(
    model: ReducedModel, market: Market, charge_start: float | None = None, foresight: float | None = None
) -> Comparison:
    day = model.day
    start = day.charge_start if charge_start is None else charge_start
    if not -1e-6 <= (day.discharge_start - start) % day.period - day.charge_time <= _idle(model) + 1e-6:
        latest = (day.discharge_start - day.charge_time) % day.period
        raise InputError(
            f"dispatch.charge_start is {start:g} h, so the fixed schedule's charge runs into its discharge. "
            f"Allowed: from {(latest - _idle(model)) % day.period:.4g} h onwards to {latest:.4g} h."
        )
    is_limited = foresight is not None and foresight < len(market) * market.step
    ends = "empty" if is_limited else usual_ends(market)
    fixed = _fixed(model, market, start, ends)
    perfect, bound = best_operation(model, market, ends)
    if fixed.margin > perfect.margin and _keeps_rules(fixed):
        perfect = fixed
    best = perfect
    warnings: list[str] = []
    notes = ["Prices, wind and demand are known in advance, so a real operator would earn less."]
    if is_limited and foresight is not None:
        best, notes, warnings = with_foresight(model, market, foresight)
        perfect = max(perfect, best, key=_margin)
    bound = max(bound, perfect.margin)
    gap = float(1 - perfect.margin / bound) if bound > 0 else 0.0
    notes.append(
        f"With every price known, no plan in whole steps earns more than {bound:z,.0f} {market.currency}, "
        f"and the best that was found is within {gap:.2%} of that. "
        + ("The stores start and end empty." if ends == "empty" else "Each store ends as it starts.")
    )
    if gap > _NOTABLE_GAP and bound - perfect.margin > 1:
        warnings.append(
            f"The best plan found is {gap:.0%} below the bound, so a better one may exist. The bound is "
            "loose where starts, minimum loads or least running times weigh heavily."
        )
    if _outruns_store(model, market.step):
        warnings.append(
            f"One step at least load would more than fill or empty the store {model.stores[0].name}, so "
            "the plant can hardly run. Use shorter steps."
        )
    schedule = (
        f"The fixed schedule charges for {day.charge_time:.3g} h from {_clock(start)} and discharges for "
        f"{day.discharge_time:.3g} h from {_clock(day.discharge_start)}, as far as wind and stores allow."
    )
    if day.period != 24:
        schedule += f" It repeats every {day.period:g} h."
    checks = [*_design_day(model, market.step), *model.checks]
    for check in _sampled(best):
        if isinstance(check, str):
            warnings.append(check)
        else:
            checks.append(check)
    return Comparison(best, fixed, checks, [*notes, schedule], warnings, perfect, gap)


def _sampled(operation: Operation) -> Iterator[Check | str]:
    """The flowsheet in each machine's step of least load and in a middling one, or a warning if it fails."""
    model = operation.model
    if model.verify is None:
        return
    progress("Checking the plan against the flowsheet")
    levels = (operation.levels[0, :-1] + operation.levels[0, 1:]) / 2
    for machine in model.machines:
        loads = operation.load(machine.name)
        points = sorted(np.column_stack([loads, levels])[loads > 0].round(3).tolist())
        for load, level in sorted({tuple(points[n * len(points) // 2]) for n in (0, 1) if points}):
            if (check := model.verify(machine.name, load, level)) is not None:
                yield check
            elif load < 1 and has_part_load(model, machine):
                yield (
                    f"The plan runs the {machine.name} at {load:.0%} load with the store {level:.0%} full, "
                    "where the flowsheet has no solution. Raise its minimum load in [dispatch]."
                )


def _fixed(model: ReducedModel, market: Market, charge_start: float, ends: Ends) -> Operation:
    """An output that falls as its store empties runs to the end, as it does in the flowsheet."""
    tapering = model.taper and model.taper.machine
    machines = [x._replace(least_load=0.0) if x.name == tapering else x for x in model.machines]
    return replace(fixed_schedule(replace(model, machines=machines), market, charge_start, ends), model=model)


def _keeps_rules(operation: Operation) -> bool:
    """Those that the fixed schedule is free of: least running times, and a tapering machine's least load."""
    taper = operation.model.taper
    for machine in operation.model.machines:
        loads = operation.load(machine.name)
        running = loads > 0
        if taper and taper.machine == machine.name and (loads[running] < machine.least_load - IDLE).any():
            return False
        steps = least_steps(machine, operation.market.step)
        if not all(running[t : t + steps].all() for t in np.flatnonzero(operation.starts(running))):
            return False
    return True


def _outruns_store(model: ReducedModel, step: float) -> bool:
    least = {machine.name: machine.least_load for machine in model.machines}
    store = model.stores[0]
    moved = [abs(x.flows.get(store.name, 0.0)) * step * least[x.machine] / x.load for x in model.modes]
    return max(moved) > store.capacity * (1 + 1e-6)


def _margin(operation: Operation) -> float:
    return operation.margin


def _idle(model: ReducedModel) -> float:
    return model.day.period - model.day.charge_time - model.day.discharge_time


def _clock(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hours * HOUR) % (24 * HOUR), HOUR))


def _design_day(model: ReducedModel, step: float) -> list[Check]:
    """The fixed schedule over one cycle of these steps, with all the wind it needs."""
    model = model.one_cycle or model
    day = model.day
    if (minutes := round(day.period * HOUR)) % round(step * HOUR):  # the steps must fill the cycle
        step = gcd(minutes, round(step * HOUR)) / HOUR
    starts = np.arange(0, minutes, round(step * HOUR))
    nothing = np.zeros(len(starts))
    market = Market(step, starts, nothing, nothing, nothing + np.inf, nothing, nothing)
    found = _fixed(model, market, day.charge_start, "alike")
    return [
        Check("Electricity taken on the design day", "kWh", day.charged, found.total(found.intake), True),
        Check("Electricity given on the design day", "kWh", day.discharged, found.total(found.output), True),
    ]
