"""From several starts to the best local optimum, or to the conditions that conflict."""

from dataclasses import dataclass, field

from scipy.stats.qmc import LatinHypercube

from emberflow.errors import InfeasibleError
from emberflow.studies.optimization.design_problem import Design, DesignProblem

_CORNERS = (0.03, 0.97)  # of each range
_NOTABLE = 1e-5  # of a multiplier in a conflict


@dataclass
class Search:
    """`tries` pairs each start with the design that it led to, if any."""

    best: Design
    tries: list[tuple[dict[str, float], Design | None]]
    warnings: list[str] = field(default_factory=list)


def starting_points(problem: DesignProblem) -> list[dict[str, float]]:
    """The case's own design, the two opposite corners of the ranges, then a seeded Latin hypercube."""
    ranges, given, count = problem.ranges, problem.case.inputs.flatten(), problem.request.starts
    own = {key: min(max(given[key].value, low), high) for key, (low, high) in ranges.items()}
    shares = [[corner] * len(ranges) for corner in _CORNERS]
    if count > 3:
        shares += LatinHypercube(len(ranges), rng=0).random(count - 3).tolist()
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
    tries: list[tuple[dict[str, float], Design | None]] = []
    closest: list[Design] = []
    for number, start in enumerate(starting_points(problem)):
        if number:
            problem.start_at(start)
        tries.append((start, _descend(problem, closest)))
    found = [design for _, design in tries if design]
    if not found:
        raise InfeasibleError(_explain(problem, closest))
    return Search(min(found, key=lambda design: problem.request.sign * design.objective), tries)


def _descend(problem: DesignProblem, closest: list[Design]) -> Design | None:
    design = problem.solve()
    if design.converged:
        return design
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
    design = problem.solve(start=eased)
    return design if design.converged else None


def _explain(problem: DesignProblem, closest: list[Design]) -> str:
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
