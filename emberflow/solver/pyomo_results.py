"""A solve as Pyomo's solver interfaces exchange it: multiplier suffixes in, and `SolverResults` out."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.environ import Suffix, value
from pyomo.opt import SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from emberflow.solver.loading import multiplier_suffixes
from emberflow.solver.outcome import SolveOutcome
from emberflow.solver.problem import Point, Problem

_ERRORS = ("internalSolverError", "invalidProblem")


def with_given_multipliers(model: Any, problem: Problem, start: Point) -> Point:
    """`start` with the model's export suffixes, which IPOPT reads under `warm_start_init_point`."""

    def given(name: str, components: Sequence[Any]) -> np.ndarray:
        suffix = model.component(name)
        if not (isinstance(suffix, Suffix) and suffix.active and suffix.export_enabled()):
            return np.zeros(len(components))
        return problem.sense * np.array([value(suffix.get(item) or 0.0) for item in components], dtype=float)

    bounds = given("ipopt_zL_in", problem.variables) + given("ipopt_zU_in", problem.variables)
    return Point(start.variables, given("dual", problem.constraints), bounds)


def solver_results(
    model: Any, problem: Problem, outcome: SolveOutcome, point: Point, suffixes: Sequence[str]
) -> Any:
    """Unless the status is an error, it holds the point for `model.solutions.load_from`."""
    results = SolverResults()
    results.problem.name = model.name
    results.problem.number_of_variables = len(problem.variables)
    results.problem.number_of_constraints = len(problem.constraints)
    results.problem.number_of_objectives = int(problem.objective is not None)
    if problem.objective is not None:
        results.problem.sense = problem.objective.sense
        if outcome.converged:
            side = "upper_bound" if problem.sense > 0 else "lower_bound"
            setattr(results.problem, side, problem.evaluate(point.variables, problem.setting)[0])
    solver = results.solver
    solver.name = outcome.solver
    solver.termination_condition = TerminationCondition(outcome.termination)
    said = ["Optimal Solution Found"] if outcome.converged else []
    solver.message = solver.termination_message = " ".join(outcome.notes or said) or outcome.termination
    solver.iterations = outcome.iterations
    solver.error_rc = 0
    if "solutions" not in vars(model):  # only a whole model starts with it
        model.solutions = ModelSolutions(model)
    if outcome.termination in _ERRORS:
        solver.status = SolverStatus.error
    else:
        solver.status = SolverStatus.ok if outcome.converged else SolverStatus.warning
        wanted = [*suffixes, *(re.escape(name) for name, _ in active_import_suffix_generator(model))]
        _attach_solution(results, model, problem, point, wanted)
    return results


def _attach_solution(results: Any, model: Any, problem: Problem, point: Point, wanted: list[str]) -> None:
    symbols = SymbolMap()
    solution = results.solution.add()
    solution._cuid = False
    optimal = results.solver.termination_condition == TerminationCondition.optimal
    solution.status = SolutionStatus.optimal if optimal else SolutionStatus.other
    solution.message = results.solver.message
    entries: dict[int, dict[str, float]] = {}
    for prefix, components, table in (
        ("v", problem.variables, solution.variable),
        ("c", problem.constraints, solution.constraint),
    ):
        for i, component in enumerate(components):
            entries[id(component)] = {}
            if prefix == "v" or component.model() is model.model():  # the presolve adds rows of its own
                symbols.addSymbol(component, f"{prefix}{i}")
                table[f"{prefix}{i}"] = entries[id(component)]
    offered = multiplier_suffixes(problem, point)
    offered["rc"] = (problem.variables, problem.sense * point.bound_multipliers)
    columns = {"Value": (problem.variables, point.variables)}
    for name, column in offered.items():
        if any(re.fullmatch(pattern, name) for pattern in wanted):
            columns["Dual" if name == "dual" else name] = column
    for name, (components, numbers) in columns.items():
        for component, number in zip(components, numbers.tolist(), strict=True):
            entries[id(component)][name] = number
    results._smap = symbols
