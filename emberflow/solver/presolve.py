"""Further attempts at a model that was written for a solver with Pyomo's linear presolve.

Such a model may repeat a linear equation, or start where an equation is undefined: IDAES's costing holds
`work**0.81` and `log(work)`, and a stock unit starts at zero work.
"""

import io
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.environ import ConcreteModel, ConstraintList, Reference
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.nl_writer import NLWriter

from emberflow.solver.outcome import SolveOutcome
from emberflow.solver.problem import Point, Problem

Solve = Callable[[Problem, Point], tuple[SolveOutcome, Point]]
_LEFT_OUT_TOLERANCE = 1e-7  # of a scaled residual; our own choice


def further_starts(problem: Problem, solve: Solve) -> Iterator[tuple[Problem, Point]]:
    """The problem, less any repeated equations, with better starts. The model is left as it is."""
    reduced, start = _presolved(problem)
    if reduced is not problem or not np.array_equal(start.variables, problem.start.variables):
        yield reduced, start
    undefined = _undefined_rows(reduced, start)
    if undefined and (rows := [row for i, row in enumerate(reduced.constraints) if i not in undefined]):
        others = Problem(_view(rows))
        values = ComponentMap(zip(reduced.variables, start.variables.tolist(), strict=True))
        outcome, point = solve(others, _point(others, values))
        if outcome.converged:
            values.update(zip(others.variables, point.variables.tolist(), strict=True))
            yield reduced, _point(reduced, values)


def satisfies(problem: Problem, reduced: Problem, point: Point) -> bool:
    """Whether `reduced`'s answer meets the rows left out, which Pyomo judged without scaling."""
    values = ComponentMap(zip(reduced.variables, point.variables.tolist(), strict=True))
    _, residuals = problem.assess(_point(problem, values).variables, problem.setting)
    kept = {id(row) for row in reduced.constraints}
    left_out = [i for i, row in enumerate(problem.constraints) if id(row) not in kept]
    return bool(np.all(residuals[left_out] <= _LEFT_OUT_TOLERANCE))


def _presolved(problem: Problem) -> tuple[Problem, Point]:
    """Each variable that Pyomo would eliminate starts at the value that its linear equation gives."""
    try:
        info = NLWriter().write(
            _view(problem.constraints, problem.objective),
            io.StringIO(),
            linear_presolve=True,
            skip_trivial_constraints=True,
            scale_model=False,
        )
    except (InfeasibleConstraintException, ArithmeticError, ValueError):
        return problem, problem.start
    values = ComponentMap(zip(problem.variables, problem.start.variables.tolist(), strict=True))
    for variable, definition in info.eliminated_vars:
        linear = generate_standard_repn(definition)
        terms = zip(linear.linear_coefs, linear.linear_vars, strict=True)
        values[variable] = linear.constant + sum(factor * values.get(var, 0.0) for factor, var in terms)

    if len(info.constraints) + len(info.eliminated_vars) < len(problem.live):
        view = _view(info.constraints, problem.objective)
        view.definitions = ConstraintList()
        for variable, definition in info.eliminated_vars:
            view.definitions.add(variable == definition)
        reduced = Problem(view)
        # A repeated equation in place of a missing one leaves an answer that is one of many.
        is_determined = problem.objective is not None or reduced.degrees_of_freedom(reduced.setting) <= 0
        if is_determined and len(reduced.variables) == len(problem.variables):
            problem = reduced
    return problem, _point(problem, values)


def _undefined_rows(problem: Problem, point: Point) -> set[int]:
    """Those with no value or no slope there."""
    inside = np.clip(point.variables, problem.setting.lower, problem.setting.upper)
    _, rows, _, slopes = problem.slopes(inside, problem.setting.parameters)
    return {*np.flatnonzero(~np.isfinite(rows)).tolist(), *problem.entry_rows[~np.isfinite(slopes)].tolist()}


def _view(constraints: Sequence[Any], objective: Any = None) -> Any:
    view = ConcreteModel()
    if constraints:
        view.rows = Reference(list(constraints))
    if objective is not None:
        view.objective = Reference([objective])
    return view


def _point(problem: Problem, values: ComponentMap) -> Point:
    starts = zip(problem.variables, problem.start.variables.tolist(), strict=True)
    return problem.point(np.array([values.get(variable, start) for variable, start in starts], dtype=float))
