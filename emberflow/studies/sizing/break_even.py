"""The spread of prices at which a design that does not pay would."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from emberflow.studies.dispatching.market import Market
from emberflow.studies.sizing.figures import MARGIN, Operated, Year
from emberflow.studies.sizing.relaxation import Relaxation

WIDEST_SPREAD = 100.0
_NEAR, _STEPS = 1e-3, 8
_DISPATCHES, _CLOSE = 5, 3e-3  # of the margin, which whole steps make jump


class Spread(NamedTuple):
    """How many times as far from their mean prices lie, and the NPV of a full dispatch on those prices."""

    factor: float
    npv: float


def needed_spread(
    relaxation: Relaxation, operated: Operated, confirmed: Year, dispatched: Callable[[Operated], float]
) -> Spread | None:
    """None if no spread up to the widest would do. `dispatched` gives the margin of a full dispatch.

    The share of the relaxed margin that a real plan earns changes with the spread, so that is only a start.
    """

    def npv(margin: float) -> float:
        return replace(confirmed, totals={**confirmed.totals, MARGIN: margin})["npv"]

    if confirmed["npv"] >= 0:
        return Spread(1.0, confirmed["npv"])
    most = max(abs(confirmed[MARGIN]), 1.0)
    while npv(most) < 0:
        if (most := 2 * most) > 1e30:
            return None
    needed = brentq(npv, confirmed[MARGIN], most)
    if (start := _relaxed_spread(relaxation, operated, needed)) is None:
        return None
    factor, slope = start
    margins, last = {1.0: confirmed[MARGIN]}, None
    for _ in range(_DISPATCHES):
        if factor not in margins:
            margins[factor] = dispatched(_spread(operated, factor))
        if abs(short := needed - margins[factor]) <= _CLOSE * abs(needed):
            break
        if factor == WIDEST_SPREAD and short > 0:
            return None
        if last is not None and last != factor:  # a secant, unless a jump has spoilt it
            slope = max((margins[factor] - margins[last]) / (factor - last), slope / 3)
        last, factor = factor, float(np.clip(factor + short / slope, 1.0, WIDEST_SPREAD))
    factor = min(margins, key=lambda x: abs(margins[x] - needed))
    return Spread(factor, npv(margins[factor]))


def _relaxed_spread(relaxation: Relaxation, operated: Operated, needed: float) -> tuple[float, float] | None:
    """The factor, and the margin's slope. That is convex, so Newton's method closes in from above."""
    factor = 1.0
    for _ in range(_STEPS):
        here, wider = (_spread(operated, factor * x) for x in (1, 1 + _NEAR))
        margin = relaxation.solve(here)[MARGIN]
        slope = (relaxation.margin_near(here, wider) - margin) / (_NEAR * factor)
        step = (needed - margin) / slope if slope > 0 else 3 * factor
        if factor == WIDEST_SPREAD and step > 0:
            return None
        before, factor = factor, float(np.clip(factor + step, 1.0, min(4 * factor, WIDEST_SPREAD)))
        if abs(factor - before) < _NEAR * factor:
            break
    return (factor, slope) if slope > 0 else None


def daily_spread(market: Market) -> float:
    """The mean over the days of the highest price less the lowest."""
    days = np.array_split(market.sell, max(round(len(market) * market.step / 24), 1))
    return float(np.mean([np.ptp(day) for day in days]))


def _spread(operated: Operated, factor: float) -> Operated:
    market = operated.market
    buy, sell = (x.mean() + factor * (x - x.mean()) for x in (market.buy, market.sell))
    return operated._replace(market=replace(market, buy=buy, sell=sell))
