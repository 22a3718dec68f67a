"""Optimisation of a plant with beds, inside bounds that move with the design.

A long step carries melting fronts across grid points, and IPOPT then spends hundreds of iterations on
regaining the equations. Each step here is a whole optimisation of the full model, within a small box.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from emberflow.studies.optimization.design import Design

Ranges = Mapping[str, tuple[float, float]]

WALK_OPTIONS = {
    "max_iter": 30,
    "mu_init": 1e-6,
    "tol": 1e-6,  # of optimality; the equations keep their own tolerance
    "compl_inf_tol": 1e-9,
    # MUMPS misjudges the inertia of these long chains of equations, and IPOPT then takes tiny steps.
    "neg_curv_test_tol": 1e-14,
    "first_hessian_perturbation": 1e-8,
    "perturb_inc_fact_first": 10,
}
_FIRST_REACH, _GREATEST_REACH, _LEAST_REACH = 0.2, 1.0, 0.005
_EASY = 15  # iterations
_MOST_BOXES = 40


def walk(
    solve: Callable[[Ranges, Design | None], Design], ranges: Ranges, start: Mapping[str, float], aim: str
) -> Iterator[Design]:
    """Move the box until the optimum lies inside it. Each design is unfinished until that happens."""
    centre, reach, last = start, _FIRST_REACH, None
    for _ in range(_MOST_BOXES):
        box = {key: _around(centre[key], reach, *span) for key, span in ranges.items()}
        design = solve(box, last)
        if not design.converged:
            if (reach := reach / 2.5) < _LEAST_REACH:
                break
            continue
        hemmed_in = any(at in box[key] and at not in ranges[key] for key, at in design.inputs.items())
        finished = not hemmed_in or (aim == "slack" and design.feasible)
        yield replace(design, ranges=ranges, finished=finished)
        if finished:
            return
        centre, last = design.inputs, design
        if (design.solution.outcome.iterations or 0) <= _EASY:
            reach = min(1.5 * reach, _GREATEST_REACH)
    yield replace(design, ranges=ranges, finished=False)


def _around(centre: float, reach: float, low: float, high: float) -> tuple[float, float]:
    centre = min(max(centre, low), high)
    # A size may grow by a share of itself; a narrow range, as of a temperature, by a share of its width.
    step = reach * min(max(abs(centre), 0.1 * (high - low)), 0.6 * (high - low))
    return max(low, centre - step / (1 + reach)), min(high, centre + step)
