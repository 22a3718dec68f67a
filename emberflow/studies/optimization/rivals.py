"""The designs that compete for the optimum, and how they fare when equipment prices are drawn again."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from emberflow.costing.errors import draw_scores, price_factors
from emberflow.costing.repricing import REPRICED, PricedDesign
from emberflow.data.returns import RETURNS
from emberflow.inputs.display import figure_text
from emberflow.studies.optimization.design import Design
from emberflow.studies.optimization.design_problem import DesignProblem
from emberflow.studies.optimization.request import Request

CLEAR = 0.9
"""The share of the draws in which one design must beat another for there to be no tie."""
_DRAWS, _FEW_DRAWS = 4000, 400
_SAME_OPTIMUM = 1e-3  # of each range
_SAME_OBJECTIVE = 1e-7  # relative


@dataclass(frozen=True)
class Rival:
    """`number` counts the local optima of one set of choices, from 1. `mark` tells it from the others."""

    choices: dict[str, Any]
    number: int
    mark: str
    objective: float
    priced: PricedDesign


def distinct_optima(problem: DesignProblem, optima: Sequence[Design]) -> list[list[Design]]:
    """The designs in groups that are the same optimum."""
    groups: list[list[Design]] = []
    for design in optima:
        for group in groups:
            gaps = [
                abs(design.inputs[key] - group[0].inputs[key]) / (high - low)
                for key, (low, high) in problem.ranges.items()
            ]
            is_level = abs(design.objective - group[0].objective) < 1e-5 * problem.size
            if max(gaps, default=0.0) < _SAME_OPTIMUM or is_level:
                group.append(design)
                break
        else:
            groups.append([design])
    return groups


def can_reprice(problem: DesignProblem) -> bool:
    return problem.plant.economics is not None and problem.request.objective in REPRICED


def priced_design(problem: DesignProblem, design: Design) -> PricedDesign:
    """This leaves the design in the problem's Pyomo model."""
    problem.compiled.load(design.solution)
    economics = problem.plant.economics
    return PricedDesign.read(economics.costing, economics.project(), economics.price_level, economics._label)


def rivals_of(problem: DesignProblem, optima: Sequence[Design], choices: dict[str, Any]) -> list[Rival]:
    """None unless there is a contest that equipment prices bear on."""
    groups = distinct_optima(problem, optima)
    if not can_reprice(problem) or not (choices or len(groups) > 1):
        return []
    spreads = {
        key: np.ptp([group[0].inputs[key] for group in groups]) / (high - low)
        for key, (low, high) in problem.ranges.items()
    }
    telling = sorted(spreads, key=lambda key: -round(spreads[key], 3))[:1]
    units = problem.case.inputs.flatten()

    def mark(design: Design) -> str:
        return "".join(f"{key} = {figure_text(key, design.inputs[key], units[key].unit)}" for key in telling)

    return [
        Rival(choices, number, mark(design), design.objective, priced_design(problem, design))
        for number, (design, *_) in enumerate(groups, 1)
    ]


def drawn_changes(designs: Sequence[PricedDesign], objective: str) -> np.ndarray:
    """The change in the objective by [design, draw]. Every design meets the same draws."""
    groups = {item.group for design in designs for item in design.items}
    count = _FEW_DRAWS if objective in RETURNS else _DRAWS
    scores = draw_scores(list(groups), count)
    return np.array(
        [
            np.zeros(count) + design.change(objective, lambda item: price_factors(item, scores[item.group]))
            for design in designs
        ]
    )


def burdens(objectives: Any, request: Request) -> np.ndarray:
    """Less is better, and a result that does not exist is worst."""
    return np.asarray(np.nan_to_num(request.sign * np.asarray(objectives), nan=1e300))


def win_shares(drawn: np.ndarray) -> np.ndarray:
    """For each row of burdens, the share of the draws that it wins. Equals share a win."""
    least = drawn.min(axis=0)
    wins = drawn <= least + _SAME_OBJECTIVE * np.abs(least)
    return np.asarray((wins / wins.sum(axis=0)).mean(axis=1))


def upset_shares(drawn: np.ndarray, best: int) -> np.ndarray:
    """For each row of burdens, the share of the draws in which it beats the row `best`."""
    return np.array([win_shares(drawn[[row, best]])[0] for row in range(len(drawn))])
