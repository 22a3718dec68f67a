"""From several starts to the best local optimum, or to the conditions that conflict."""

from collections.abc import Iterator
from dataclasses import dataclass

from numpy.random import default_rng
from scipy.stats.qmc import LatinHypercube

from emberflow.errors import InfeasibleError
from emberflow.studies.optimization.design import Design
from emberflow.studies.optimization.design_problem import DesignProblem

_CORNERS = (0.03, 0.97)  # of each range
_OPTIMISM = 2.0  # slopes can steepen, as those of power-law costs do
_NOTABLE = 1e-5  # of a multiplier in a conflict


@dataclass
class Search:
    """`optima` holds what each start that finished led to, best first."""

    best: Design
    optima: list[Design]
    starts: int
    set_aside: int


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
    sign, starts = problem.request.sign, starting_points(problem)
    racing: list[tuple[Design, Iterator[Design]]] = []
    found: list[Design] = []
    closest: list[Design] = []

    def enter(steps: Iterator[Design]) -> bool:
        design = next(steps, None)
        if design is not None and design.converged:
            found.append(design)
        elif design is not None and design.solution.outcome.converged and design.feasible:
            racing.append((design, steps))
        else:
            return False
        return True

    for number, start in enumerate(starts):
        if number and not problem.start_at(start):
            continue
        if not enter(problem.steps()) and (eased := _ease(problem, closest)):
            enter(problem.steps(start=eased))

    def hope(design: Design) -> float:
        return sign * design.objective - _OPTIMISM * problem.prospect(design)

    # Where steps are costly the most promising start goes first, and one that cannot catch up is set aside.
    set_aside = 0
    while racing:
        racing.sort(key=lambda entry: -hope(entry[0]))
        design, steps = racing.pop()
        if any(sign * known.objective < hope(design) for known in found):
            set_aside += 1
        else:
            enter(steps)
    if not found:
        raise InfeasibleError(_explain(problem, closest))
    found.sort(key=lambda design: sign * design.objective)
    return Search(found[0], found, len(starts), set_aside)


def _ease(problem: DesignProblem, closest: list[Design]) -> Design | None:
    """A design that meets every condition. Failing that, the nearest one is added to `closest`."""
    eased = problem.solve("slack")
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
        (quantity, bound), unit = design.levels[k], f" {condition.unit}".rstrip()
        if k in broken or (
            problem.is_movable(k) and abs(design.solution.dual(problem.block.holds[k])) > _NOTABLE
        ):
            whose = "your constraint" if condition.kind == "constraint" else "the plant's limit"
            nearest = f"; the nearest design gives {quantity:.6g}{unit}" if k in broken else ""
            relax = "" if condition.hard else f" (--relax {condition.name} drops it)"
            lines.append(f"  {whose} {condition.name} {condition.sense} {bound:.6g}{unit}{nearest}{relax}")
    for key, (low, high) in design.ranges.items():
        pull = abs(sum(design.solution.bound_multipliers(problem.plant.spec[key]))) * (high - low)
        if design.inputs[key] in (low, high) and pull > _NOTABLE:
            end, unit = (
                "lower" if design.inputs[key] == low else "upper",
                problem.case.inputs.flatten()[key].unit,
            )
            lines.append(f"  the {end} bound of {key}, {design.inputs[key]:g} {unit}".rstrip())
    return "\n".join(["No design was found that meets all of these together:", *lines])
