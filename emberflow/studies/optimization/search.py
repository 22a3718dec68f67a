"""From several starts to the best local optimum, or to the conditions that conflict."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from numpy.random import default_rng
from scipy.stats.qmc import LatinHypercube

from emberflow.errors import InfeasibleError
from emberflow.inputs.display import figure_text
from emberflow.runtime.progress import progress
from emberflow.solver.reduced import Sample
from emberflow.studies.optimization.bed_search import BedSearch
from emberflow.studies.optimization.bed_starts import End, descend_from_each
from emberflow.studies.optimization.design import Design
from emberflow.studies.optimization.design_problem import DesignProblem

_CORNERS = (0.03, 0.97)  # of each range
_MENDABLE = 1e-3  # of a condition's size: the breach that a descent may leave to IPOPT
_NOTABLE = 1e-5  # of a multiplier in a conflict


@dataclass
class Search:
    """`optima` holds what each start that finished led to, best first."""

    best: Design
    optima: list[Design]
    starts: int
    ends: list[End] = field(default_factory=list)
    """With beds, where each start's own descent stopped, before IPOPT."""


def starting_points(problem: DesignProblem) -> list[dict[str, float]]:
    """The case's own design, the two opposite corners of the ranges, then a seeded Latin hypercube."""
    ranges, given, count = problem.ranges, problem.case.inputs.flatten(), problem.request.starts
    own = {key: min(max(given[key].value, low), high) for key, (low, high) in ranges.items()}
    shares = [[corner] * len(ranges) for corner in _CORNERS]
    if count > 3:
        shares += LatinHypercube(len(ranges), seed=default_rng(0)).random(count - 3).tolist()
    others = [
        {
            key: low + share * (high - low)
            for share, (key, (low, high)) in zip(row, ranges.items(), strict=True)
        }
        for row in shares
    ]
    return [own, *others][: count if ranges else 1]


def search(problem: DesignProblem) -> Search:
    """Raises InfeasibleError if no start leads to a design that meets every condition."""
    starts = starting_points(problem)
    closest: list[Design] = []
    ends = descend_from_each(problem, starts) if problem.descends else []
    found = _finished(problem, ends, closest) if problem.descends else _solved(problem, starts, closest)
    if not found:
        raise InfeasibleError(_explain(problem, closest))
    found.sort(key=lambda design: problem.request.sign * design.objective)
    return Search(found[0], found, len(starts), ends)


def _estimated(problem: DesignProblem, starts: list[dict[str, float]]) -> Iterator[str]:
    """Put the plant's estimate at each start in turn, except those at which it cannot work."""
    for number, start in enumerate(starts):
        stage = f"Start {number + 1} of {len(starts)}"
        progress(problem.so_far.told(stage))
        if not number or problem.start_at(start):
            yield stage


def _solved(problem: DesignProblem, starts: list[dict[str, float]], closest: list[Design]) -> list[Design]:
    found = []
    for _ in _estimated(problem, starts):
        design = problem.solve()
        if not design.converged and (eased := _ease(problem, closest, problem.solve("slack"))):
            design = problem.solve(start=eased)
        if design.converged:
            found.append(design)
    return found


def _finished(problem: DesignProblem, descents: list[End], closest: list[Design]) -> list[Design]:
    """IPOPT finishes the lowest end in each valley."""
    beds = BedSearch(problem, problem.ranges, "objective")
    beds.descent.is_rough = any(end.is_rough for end in descents)
    beds.descent.penalty = max(end.penalty for end in descents)
    ends = [end.sample for end in descents if end.sample is not None]
    beds.stage = "Settling the optimum"
    valleys: list[list[Sample]] = []
    for end in sorted(ends, key=lambda end: (not beds.descent.holds(end), beds.descent.merit(end))):
        if same := next((ones for ones in valleys if beds.descent.share_a_valley(ones[0], end)), None):
            same.append(end)
        else:
            valleys.append([end])
    found: list[Design] = []
    for valley in valleys:
        end, design = valley[0], None
        beds.descent.curvature = next(x.curvature for x in descents if x.sample is end)
        if end.margins.min(initial=0.0) > -_MENDABLE:
            design = beds.finish(end)
        if not (design and design.converged):
            eased = _ease(problem, closest, BedSearch(problem, problem.ranges, "slack").resume(end))
            design = eased and problem.solve(start=eased)
        if design and design.converged:
            found += [design] * len(valley)
    return found


def _ease(problem: DesignProblem, closest: list[Design], eased: Design) -> Design | None:
    """`eased`, the design of least slack, if it meets every condition. If not, it is added to `closest`."""
    if not eased.converged:
        return None
    for k in problem.breaches(eased):
        # A guideline that no free input touches is the case's own affair, and stays a warning.
        if not problem.conditions[k].hard and not problem.is_movable(k):
            problem.shifts[k] = -float("inf")
    if problem.breaches(eased):
        closest.append(eased)
        return None
    return eased


def _explain(problem: DesignProblem, closest: list[Design]) -> str:
    implicit = [name for name in problem.outputs if name in problem.plant.implicit_results()]
    if not closest and any(problem.plant.derived()[name][0] is None for name in implicit):
        return (
            f"No design was found for which {' and '.join(implicit)} exists: the plant does not repay its "
            "capital within its life. Use npv or coe, or widen the ranges."
        )
    if not closest:
        return (
            "No optimum was found: IPOPT converged from none of the starts. Narrow the ranges around a "
            "design that `run` solves, or raise --starts."
        )
    design = min(closest, key=lambda eased: eased.solution.objective or 0.0)
    broken, lines = problem.breaches(design), []
    for k, condition in enumerate(problem.conditions):
        quantity, bound = (figure_text(condition.name, x, condition.unit, 6) for x in design.levels[k])
        if k in broken or (
            problem.is_movable(k) and abs(design.solution.dual(problem.block.holds[k])) > _NOTABLE
        ):
            whose = "your constraint" if condition.kind == "constraint" else "the plant's limit"
            nearest = f"; the nearest design gives {quantity}" if k in broken else ""
            relax = "" if condition.hard else f" (--relax {condition.name} drops it)"
            lines.append(f"  {whose} {condition.name} {condition.sense} {bound}{nearest}{relax}")
    for key, (low, high) in design.ranges.items():
        pull = abs(sum(design.solution.bound_multipliers(problem.plant.spec[key]))) * (high - low)
        if design.inputs[key] in (low, high) and pull > _NOTABLE:
            end, unit = (
                "lower" if design.inputs[key] == low else "upper",
                problem.case.inputs.flatten()[key].unit,
            )
            lines.append(f"  the {end} bound of {key}, {figure_text(key, design.inputs[key], unit, 6)}")
    return "\n".join(["No design was found that meets all of these together:", *lines])
