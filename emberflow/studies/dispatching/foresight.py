"""Operation by one who knows the series only some hours ahead."""

from math import floor

import numpy as np

from emberflow.errors import InfeasibleError, InputError
from emberflow.flowsheets.reduced import ReducedModel
from emberflow.runtime.progress import progress
from emberflow.studies.dispatching.bound import look_ahead
from emberflow.studies.dispatching.horizon import next_steps
from emberflow.studies.dispatching.market import Market
from emberflow.studies.dispatching.operation import Operation
from emberflow.studies.dispatching.program import build_program
from emberflow.studies.dispatching.spells import Spells
from emberflow.studies.dispatching.window import Window

_DAY, _LONGEST_FORECAST = 24, 168  # h


def with_foresight(
    model: ReducedModel, market: Market, hours: float
) -> tuple[Operation, list[str], list[str]]:
    """The operation, with its notes and warnings.

    What is left in store at a window's end is worth what it would earn if the last known days came again.
    """
    if (known := floor(hours / market.step + 1e-9)) < 1:
        raise InputError(f"dispatch.foresight is {hours:g} h. Allowed: at least one step, {market.step:g} h.")
    whole = build_program(model, market)
    plan, steps, at = np.zeros_like(whole.gain), len(market), whole.columns
    day = round(_DAY / market.step)
    kept = int(np.clip(known // 2, 1, day))
    forecast = min(look_ahead(model, market.step), round(_LONGEST_FORECAST / market.step))
    spells, cut_short = Spells(model, market), 0
    for first in range(0, steps, kept):
        progress("Dispatching with limited foresight", first, steps)
        past, seen = min(first, whole.memory), min(first + known, steps)
        last = min(seen + forecast, steps)
        again = min(max(forecast // day, 1), seen // day) * day or seen
        taken = np.append(np.arange(first - past, seen), seen - again + np.arange(last - seen) % again)
        program = build_program(model, market.part(taken), "empty" if last == steps else "free")
        so_far, window = plan[first - past : last], range(past, len(taken))
        for has_failed in (False, True):
            if has_failed:  # the wind, say, has not lasted for a run that was begun
                so_far[:past, at.start] = 0.0
                cut_short += 1
            suggestion = None
            if spells:
                duals = np.zeros(program.floor.shape)
                if len(model.stores) > 1:
                    duals[past:] = Window(program, so_far, window).duals().reshape(len(window), -1)
                suggestion = spells.suggest(program, duals, so_far, past)
            found = next_steps(program, so_far, window, min(kept, steps - first), None, suggestion)
            if found is not None:
                plan[first : first + kept] = found
                break
        else:
            raise InfeasibleError("HiGHS found no operation. Look for values of absurd size in the series.")
    note = (
        f"Every {kept * market.step:g} h the plant plans anew, knowing the next {known * market.step:g} h of "
        "prices, wind and demand. It values what it leaves in store as if the last known "
        f"{max(forecast // day, 1) * _DAY} h came again."
    )
    warning = (
        f"{cut_short} runs end before their least running time, for want of something that was not foreseen."
    )
    return Operation.of(whole, plan), [note], [warning] * bool(cut_short)
