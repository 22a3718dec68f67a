"""The best operation, and the fixed daily schedule, over a series of any length."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np

from emberflow.errors import InfeasibleError
from emberflow.flowsheets.reduced import ReducedModel
from emberflow.inputs.user_tables.time_steps import DAY, HOUR
from emberflow.runtime.progress import progress
from emberflow.studies.dispatching.bound import Bound, look_ahead
from emberflow.studies.dispatching.market import Market
from emberflow.studies.dispatching.operation import Operation
from emberflow.studies.dispatching.program import IDLE, WEAR, Ends, Program, build_program
from emberflow.studies.dispatching.spells import Spells, Suggestion
from emberflow.studies.dispatching.window import Window

MOST_REPEATING_STEPS = 792
# Counts of steps and nodes, and never times, so that a plan is the same on any machine.
_KEPT, _FIXED_KEPT = 2, 4  # times the look-ahead
_EXACT_STEPS, _EXACT_NODES = 25, 1000
_SHORTEST, _LONGEST, _NODES = 40, 108, 200
_GOOD_ENOUGH, _POOR = 0.0099, 0.08  # gaps, as shares of the bound
_REPLANNED, _FEWEST_REPLANNED = 0.15, 4  # of the stretches, and their number
_NEARLY_EMPTY = 0.1
_FEW_MACHINES = 2  # with more, a search takes ten times as long, and gains no more
# In units of the program's gain.
_TOLERANCE = 0.01
_IMPATIENCE = 1e-4


class Found(NamedTuple):
    """No operation earns more than `bound`."""

    operation: Operation
    bound: float


def usual_ends(market: Market) -> Ends:
    return "alike" if len(market) <= MOST_REPEATING_STEPS else "empty"


def best_operation(model: ReducedModel, market: Market, ends: Ends | None = None) -> Found:
    """The operation of greatest margin that was found, with every price known."""
    spells, ends = Spells(model, market), ends or usual_ends(market)
    is_simple = len(model.machines) <= _FEW_MACHINES
    plan, most = np.zeros(0), np.inf
    # The lean program takes half the time, but may misprice the heat that a long wait loses.
    tries_lean = spells.bounds and not is_simple and len(market) > MOST_REPEATING_STEPS
    for is_lean in (True, False) if tries_lean else (False,):
        program = build_program(model, market, ends, is_lean=is_lean)
        bound = Bound(program)
        suggestion = spells.suggest(program, bound.duals, np.zeros_like(program.gain)) if spells else None
        found = _roll(program, bound.duals, suggestion, _KEPT, _TOLERANCE)
        plan = found if not plan.size or _gain(program, found) > _gain(program, plan) else plan
        most = min(most, bound.gain, suggestion.bound if suggestion else np.inf)
        if _gain(program, plan) >= (1 - _POOR) * most:
            break
    if len(plan) <= _EXACT_STEPS:
        plan, more = Window(program, plan, range(len(plan))).search(_EXACT_NODES, WEAR)
        most = min(most, _gain(program, plan) + more)
    elif _gain(program, plan) < (1 - _GOOD_ENOUGH) * most:
        if (is_simple and not spells) or _gain(program, plan) < (1 - _POOR) * most:
            _replan(program, plan, bound)
        if is_simple:
            _tighten(program, plan, bound)
    if Operation.of(program, plan).margin < 0:
        plan[:] = 0.0
    operation = Operation.of(program, plan)
    plan[:, program.columns.vent] = 0.0  # its penalty is no money
    more = min(bound.gain, most) - _gain(program, plan)
    return Found(operation, operation.margin + program.money * more * (more > WEAR))


def _gain(program: Program, plan: np.ndarray) -> float:
    return float(np.vdot(program.gain, plan))


def next_steps(
    program: Program,
    plan: np.ndarray,
    steps: range,
    kept: int,
    duals: np.ndarray | None,
    suggestion: Suggestion | None,
    tolerance: float = _TOLERANCE,
) -> np.ndarray | None:
    """The first `kept` of these steps, as suggested if the plant can do that. None if it can do nothing."""
    if suggestion:
        for heed in (Window.follow, Window.prefer):
            window = Window(program, plan, steps, duals)
            heed(window, suggestion.machines, suggestion.on[steps.start : steps.stop])
            found = window.dive(kept, tolerance)
            if found is not None and found[-1, program.columns.vent].max() < IDLE:
                return found
    return Window(program, plan, steps, duals).dive(kept, tolerance)


def _roll(
    program: Program, duals: np.ndarray | None, suggestion: Suggestion | None, kept: int, tolerance: float
) -> np.ndarray:
    plan = np.zeros_like(program.gain)
    steps, ahead = len(plan), look_ahead(program.model, program.market.step) + program.memory
    kept = steps if program.ends == "alike" else kept * ahead
    for first in range(0, steps, kept):
        progress("Dispatching the steps", first, steps)
        last = steps if first + kept + ahead >= steps else first + kept
        # A plant that waits with its store full may lose the heat to empty it, so it looks to its next cycle.
        seen = max(
            last + ahead, suggestion.cycle_end(last) if suggestion and len(program.model.stores) > 1 else 0
        )
        # Earlier steps may have left no way on, such as a run that cannot last. Then they are planned again.
        for start in range(first, -1, -kept):
            window = range(start, min(seen, steps))
            found = next_steps(program, plan, window, last - start, duals, suggestion, tolerance)
            if found is not None:
                plan[start:last] = found
                break
        else:
            raise InfeasibleError("HiGHS found no operation. Look for values of absurd size in the series.")
        if last == steps:
            break
    return plan


def _replan(program: Program, plan: np.ndarray, bound: Bound) -> None:
    """Search the worst stretches for a better plan."""
    worst = _worst_first(program, plan, bound)
    for steps in worst[: max(ceil(len(worst) * _REPLANNED), _FEWEST_REPLANNED)]:
        if _gain(program, plan) > (1 - _GOOD_ENOUGH) * bound.gain:
            break
        progress("Searching for a better plan")
        plan[steps], _ = Window(program, plan, steps, holds_end=True).search(_NODES, _TOLERANCE)


def _tighten(program: Program, plan: np.ndarray, bound: Bound) -> None:
    for steps in _worst_first(program, plan, bound):
        if _gain(program, plan) > (1 - _GOOD_ENOUGH) * bound.gain:
            break
        progress("Proving the plan")
        bound.tighten(plan, steps, _NODES, _TOLERANCE)


def _worst_first(program: Program, plan: np.ndarray, bound: Bound) -> list[range]:
    """The stretches in which the plan falls short of the linear program."""
    shortfall = bound.shortfall(plan)
    short = [steps for steps in _stretches(program, plan) if shortfall[steps].sum() >= _TOLERANCE]
    return sorted(short, key=lambda steps: -shortfall[steps].mean())


def _stretches(program: Program, plan: np.ndarray) -> Iterator[range]:
    """They part where a high price has just emptied the store, since any good plan does the same there."""
    recent = np.convolve(program.market.sell, np.ones(3))[: len(plan)]
    score = recent - np.ptp(recent) * (plan[:, program.columns.level[0]] > _NEARLY_EMPTY)
    first = 0
    while first + _LONGEST < len(plan):
        last = first + _SHORTEST + int(score[first + _SHORTEST : first + _LONGEST].argmax()) + 1
        yield range(first, last)
        first = last
    yield range(first, len(plan))


def fixed_schedule(
    model: ReducedModel, market: Market, charge_start: float, ends: Ends | None = None
) -> Operation:
    """As much output as the design's hours allow, as early as they allow, whatever the price."""
    day = model.day
    charging = _hours(market, day.period, charge_start, day.charge_time)
    discharging = _hours(market, day.period, day.discharge_start, day.discharge_time)
    hours = np.array([charging if machine.charges else discharging for machine in model.machines])
    free = replace(model, machines=[x._replace(start_cost=0.0, least_run=0.0) for x in model.machines])
    program = build_program(
        free, replace(market, demand=0 * market.demand), ends or usual_ends(market), hours
    )
    at, gain = program.columns, program.gain
    output = np.array([max(mode.power, 0.0) for mode in model.modes]) / model.output_rating
    haste = np.exp(-_IMPATIENCE * np.arange(len(market)) / max(len(market) / 8760, 1))
    gain[:, at.share] = (output - WEAR) * (haste * np.where(output[:, None] > 0, discharging, charging)).T
    gain[:, at.heat_sold] = WEAR
    plan = _roll(program, None, None, _FIXED_KEPT, np.inf)
    return replace(Operation.of(program, plan), model=model, market=market)


def _hours(market: Market, period: float, start: float, duration: float) -> np.ndarray:
    """The share of each step that lies in these hours of each period."""
    since = ((market.starts - market.starts[0] // DAY * DAY) / HOUR - start) % period
    inside = np.clip(duration - since, 0, market.step) + np.clip(since + market.step - period, 0, duration)
    return np.asarray(inside / market.step)
