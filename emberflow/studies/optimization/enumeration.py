"""The best of the discrete choices, each with its continuous inputs optimised, confirmed by a plain run."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any

from emberflow.errors import InfeasibleError, InputError
from emberflow.inputs.display import figure_text
from emberflow.runtime.progress import counted, progress
from emberflow.studies.case import Case
from emberflow.studies.grid_check import REFINEMENT, has_grid
from emberflow.studies.optimization.design import shortfall
from emberflow.studies.optimization.design_problem import DesignProblem
from emberflow.studies.optimization.request import Request
from emberflow.studies.optimization.rivals import Rival, rivals_of
from emberflow.studies.optimization.search import Search, search
from emberflow.studies.optimization.unfinished import BestSoFar
from emberflow.studies.result import Result
from emberflow.studies.run import run
from emberflow.studies.variations import with_values

_CORRECTIONS = 3
_AGREEMENT = 1e-5  # between the optimiser's objective and that of a plain run on the same grid
_ROOM = 1e-6  # of a condition's size, by which the plain run may break it
_REGRID = 1.4  # times the cells or time elements of the search, beyond which it is repeated


@dataclass
class Optimum:
    """`ranking` holds each combination of choices with its objective, or else why it has none."""

    choices: dict[str, Any]
    problem: DesignProblem
    search: Search
    result: Result
    ranking: list[tuple[dict[str, Any], float | None, str]] = field(default_factory=list)
    rivals: list[Rival] = field(default_factory=list)
    """Every local optimum of every choice, best first, if equipment prices bear on the objective."""


def find_optimum(case: Case, request: Request, solver: str, so_far: BestSoFar | None = None) -> Optimum:
    so_far = so_far or BestSoFar(request)
    ranking: list[tuple[dict[str, Any], float | None, str]] = []
    best: tuple[dict[str, Any], DesignProblem, Search] | None = None
    rivals: list[Rival] = []
    used: set[str] = set()
    built = False

    def rule_out(choices: dict[str, Any], error: Exception) -> None:
        """With nothing to choose from, the failure is the whole study's."""
        if not choices:
            raise error
        ranking.append((choices, None, str(error)))

    combinations = list(product(*request.options.values()))
    for number, values in enumerate(combinations, 1):
        so_far.round = f"Choice {number} of {len(combinations)}: " if values else ""
        progress(so_far.told("Building the model"))
        so_far.choices = choices = dict(zip(request.options, values, strict=True))
        try:
            chosen = _search_case(with_values(case, choices), request)
        except InputError as error:
            rule_out(choices, error)
            continue
        built = True
        try:
            problem = DesignProblem(chosen, request, so_far)
            used |= problem.ranges.keys()
            if not choices:
                _refuse_idle(request, used)
            problem, found = _regridded(with_values(case, choices), problem, search(problem))
        except InfeasibleError as error:
            rule_out(choices, error)
            continue
        ranking.append((choices, found.best.objective, ""))
        rivals += rivals_of(problem, found.optima, choices)
        if best is None or request.sign * (found.best.objective - best[2].best.objective) < 0:
            best = (choices, problem, found)
    if best is None:
        reasons = [f"{_named(choices)}: {reason}" for choices, _, reason in ranking]
        raise (InfeasibleError if built else InputError)("\n".join(["No choice can work.", *reasons]))
    _refuse_idle(request, used)
    so_far.choices, so_far.round = best[0], ""
    ranking.sort(key=lambda entry: float("inf") if entry[1] is None else request.sign * entry[1])
    rivals.sort(key=lambda rival: request.sign * rival.objective)
    return Optimum(*best, _confirm(with_values(case, best[0]), best[1], best[2], solver), ranking, rivals)


def _named(choices: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in choices.items())


def _refuse_idle(request: Request, used: set[str]) -> None:
    if idle := sorted(request.ranges.keys() - used):
        raise InputError(
            f"{', '.join(idle)} cannot vary: with the other inputs as they are, it has no effect on "
            f"{request.objective} or on any limit or constraint."
        )


def _regridded(case: Case, problem: DesignProblem, found: Search) -> tuple[DesignProblem, Search]:
    """Search again from the optimum if it needs a much finer grid than the start did."""
    if not (problem.has_beds and problem.ranges):
        return problem, found
    try:
        there = _search_case(with_values(case, found.best.inputs), problem.request)
    except InputError:
        return problem, found
    old, new = problem.case.inputs.flatten(), there.inputs.flatten()
    if all(
        new[key].value <= _REGRID * old[key].value for key in problem.case.plant.settled_inputs(there.inputs)
    ):
        return problem, found
    finer = DesignProblem(there, problem.request, problem.so_far)
    return finer, search(finer)


def _search_case(case: Case, request: Request) -> Case:
    """The case inside its ranges and, if it has beds, on a fixed and coarser grid, melting softly."""
    given, start = case.inputs.flatten(), {}
    for key, (low, high) in request.ranges.items():
        own = given[key].value
        start[key] = (low + high) / 2 if own is None else min(max(own, low), high)
    inside = with_values(case, start)
    if not has_grid(case) or not request.ranges:
        return inside
    coarser = max(given["grid.refinement"].value / REFINEMENT, given["grid.refinement"].low or 0)
    soft = {key: True for key in given if key.endswith(".soft_melting")}
    return with_values(inside, case.plant.settled_inputs(inside.inputs) | {"grid.refinement": coarser} | soft)


def _confirm(case: Case, problem: DesignProblem, found: Search, solver: str) -> Result:
    """Run the optimum from cold. Where the case's own grid breaks a condition, step inside it and repeat."""
    request = problem.request
    for _ in range(_CORRECTIONS + 1):
        try:
            with counted(problem.so_far.told("Running the optimum")):
                result = run(with_values(case, found.best.inputs), solver=solver)
        except InputError as error:
            raise InfeasibleError(f"The optimum is not a valid case, so narrow the ranges: {error}") from None
        objective = result.results[request.objective].value
        if not isinstance(objective, float):
            raise InfeasibleError(f"{request.objective} does not exist at the best design that was found.")
        if not has_grid(case) and abs(objective - found.best.objective) > _agreement(problem, objective):
            unit = result.results[request.objective].unit
            plain, own = (
                figure_text(request.objective, x, unit, 6) for x in (objective, found.best.objective)
            )
            raise InfeasibleError(
                f"A plain run of the optimum gives {request.objective} = {plain}, and the optimiser "
                f"{own}. An input that varies also sets others: state those in the case."
            )
        if not (broken := _breaches(problem, result)):
            return result
        for k, amount in broken.items():
            condition = problem.conditions[k]
            if condition.sense == "==":
                problem.shifts[k] += amount
            else:
                inside = -shortfall(condition.sense, *found.best.levels[k])
                problem.shifts[k] = max(inside, 0.0) + 1.1 * abs(amount)
        if not (corrected := problem.solve(start=found.best)).converged:
            break
        found.best = corrected
    names = ", ".join(problem.conditions[k].name for k in broken)
    raise InfeasibleError(f"On the case's own grid the optimum breaks {names}. Raise grid.refinement.")


def _agreement(problem: DesignProblem, objective: float) -> float:
    # Payback is rounded off at the ends of years for the optimiser.
    return (1e-2 if problem.request.objective == "payback" else _AGREEMENT) * max(
        abs(objective), problem.size
    )


def _breaches(problem: DesignProblem, result: Result) -> dict[int, float]:
    """For each condition that `result` breaks, its bound less its quantity."""
    levels = {row[0]: (row[1], row[3]) for row in result.tables["limits"].rows}
    broken = {}
    for k, condition in enumerate(problem.conditions):
        quantity, bound = (
            levels.get(condition.name, (None, None))
            if condition.kind == "limit"
            else (result.results[condition.name].value, condition.bound)
        )
        if isinstance(quantity, int | float) and problem.shifts[k] > -float("inf"):
            room = (100 if condition.sense == "==" else 1) * _ROOM * condition.size
            if shortfall(condition.sense, quantity, bound) > room:
                broken[k] = bound - quantity
    return broken
