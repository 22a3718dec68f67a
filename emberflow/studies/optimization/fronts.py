"""Further studies on a compiled problem: the trade-off of two results, and where the optimum changes ends."""

import numpy as np

from emberflow.runtime.progress import counted, progress
from emberflow.studies.optimization.design import Design
from emberflow.studies.optimization.design_problem import DesignProblem
from emberflow.studies.optimization.search import starting_points

_SWITCH_STEPS = 12


def trade_off(problem: DesignProblem, best: Design) -> tuple[list[Design], int]:
    """Designs from the objective's optimum to the other result's, and the count of points left out.

    Each optimises the objective with the other result held to a level. The levels are walked both ways,
    because a front that is not convex has more than one branch.
    """
    request = problem.request
    progress(f"Finding the best {request.against}")
    ends = [problem.solve("other", best)]
    for start in starting_points(problem)[1:]:
        if problem.start_at(start):
            ends.append(problem.solve("other"))
    ends = [end for end in ends if end.converged]
    if not ends:
        return [best], request.points - 1
    far = min(ends, key=lambda end: request.against_sign * end.other)
    if abs(far.other - best.other) <= 1e-6 * abs(best.other):
        return [best], 0
    # The last level stops just short of the extreme, where a single design would be feasible.
    levels = (best.other + (far.other - best.other) * np.linspace(0, 1 - 1e-5, request.points)[1:]).tolist()
    found: dict[float, Design] = {}
    for way, (previous, order) in enumerate(((best, levels), (far, levels[::-1]))):
        for done, level in enumerate(order, way * len(levels)):
            with counted("Tracing the trade-off", 2 * len(levels), done):
                design = problem.solve(start=previous, other_at_worst=level)
            if design.converged:
                previous = design
                if level not in found or request.sign * (design.objective - found[level].objective) < 0:
                    found[level] = design
    front = [best]
    for design in (found[level] for level in levels if level in found):
        if request.against_sign * (design.other - front[-1].other) < -1e-7 * abs(design.other):
            front.append(design)
    return front, len(levels) - len(found)


def switch_value(problem: DesignProblem, best: Design, varied: str, price: str) -> float | None:
    """The value of the input `price` at which the two ends of the range of `varied` are equally good.

    Newton's method, with the other inputs optimised at each end. None if there is none in its allowed range.
    """
    given = problem.case.inputs.flatten()[price]
    low, high = -np.inf if given.low is None else given.low, np.inf if given.high is None else given.high
    value, ends = given.value, []
    for end in problem.ranges[varied]:
        if not problem.start_at(best.inputs | {varied: end}):
            return None
        ends.append(problem.solve(pinned={varied: end}))
    for _ in range(_SWITCH_STEPS):
        if not all(end.converged for end in ends):
            return None
        gap = ends[1].objective - ends[0].objective
        if abs(gap) <= 1e-7 * abs(ends[0].objective):
            return float(value)
        slope = problem.price_slope(ends[1]) - problem.price_slope(ends[0])
        if not slope or (stepped := min(max(value - gap / slope, low), high)) == value:
            return None
        value = stepped
        ends = [problem.solve(start=end, pinned={varied: end.inputs[varied]}, price=value) for end in ends]
    return None
