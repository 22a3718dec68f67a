"""By how much another design may beat the one that was found, and why."""

from dataclasses import replace
from typing import Any

import numpy as np

from emberflow.studies.sizing.figures import MARGIN, follows_margin
from emberflow.studies.sizing.study import Confirmed

SEARCH = "search"
CAUSES = {
    SEARCH: "Other sizes may gain this, if machines may be partly on in all of them",
    "foresight": "This design would gain this with every price known",
    "plan": "A better plan for this design may gain this",
    "relaxation": "The search counts this, as its machines may be partly on; this design cannot reach it",
}


def gap_parts(best: Confirmed, objective: str, sign: int) -> dict[str, float]:
    """By cause, in the objective's unit. The last three lead from the dispatch up to what the search saw."""
    year = best.year
    perfect: Any = best.result.results["perfect_foresight_margin"].value
    short: Any = best.result.results["optimality_gap"].value
    # A plan that earns nothing says nothing of its bound, so the relaxation's stands in.
    bound = perfect / (1 - short) if short < 1 else best.sample.year[MARGIN]
    ideals = [*(replace(year, totals={**year.totals, MARGIN: x}) for x in (perfect, bound)), best.sample.year]
    gains = np.array([sign * (year[objective] - x[objective]) for x in (year, *ideals)])
    if not follows_margin(objective):  # a plan of greater margin may move it either way
        gains = np.abs(gains)
    parts = [float(best.promise), *np.diff(np.maximum.accumulate(gains)).tolist()]
    return dict(zip(CAUSES, parts, strict=True))
