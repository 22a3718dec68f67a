"""Compile a model once and solve it many times."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.base.var import VarData

from emberflow.errors import InfeasibleError, InputError
from emberflow.runtime.turns import my_turn
from emberflow.solver.embedded import EmbeddedBackend
from emberflow.solver.loading import load_point
from emberflow.solver.outcome import SolveOutcome
from emberflow.solver.problem import Point, Setting, compile_problem
from emberflow.solver.strategy import solve_problem


@dataclass(frozen=True, eq=False)
class Solution:
    """One solve of a `CompiledModel`, in the model's own units and with the objective's own sign.

    Unless `outcome.converged`, the objective, outputs and sensitivities are NaN, and the methods describe
    the last iterate.
    """

    outcome: SolveOutcome
    parameters: np.ndarray
    objective: float | None
    outputs: np.ndarray
    sensitivities: np.ndarray
    _point: Point = field(repr=False)
    _model: "CompiledModel" = field(repr=False)

    def value(self, var: Any) -> float:
        """The value of a variable or a parameter."""
        if var in self._model._parameter_index:
            return float(self.parameters[self._model._parameter_index[var]])
        return float(self._point.variables[_find(self._model._variable_index, var, "variable")])

    def dual(self, constraint: Any) -> float:
        """The objective's derivative by the constraint's limit."""
        row = _find(self._model._constraint_index, constraint, "constraint")
        return self._model._problem.sense * float(self._point.row_multipliers[row])

    def bound_multipliers(self, var: Any) -> tuple[float, float]:
        """The objective's derivatives by the variable's lower and upper bound."""
        net = float(self._point.bound_multipliers[_find(self._model._variable_index, var, "variable")])
        sense = self._model._problem.sense
        return sense * max(net, 0.0), sense * min(net, 0.0)


class CompiledModel:
    """The active part of `block`, compiled for the embedded IPOPT.

    `parameters` are fixed Vars that each solve may set, and `outputs` are expressions evaluated at each
    solution. Later changes to the Pyomo model have no effect, and only `load` changes that model.
    """

    @my_turn()
    def __init__(
        self,
        block: Any,
        parameters: Iterable[Any] = (),
        outputs: Iterable[Any] = (),
        options: Mapping[str, Any] | None = None,
        *,
        tee: bool = False,
    ) -> None:
        parameters = list(parameters)
        _check_parameters(parameters)
        self._block = block
        self._problem = compile_problem(block, parameters, list(outputs))
        self._backend = EmbeddedBackend(self._problem, options, tee)
        self._parameter_index = _index(parameters)
        self._variable_index = _index(self._problem.variables)
        self._constraint_index = _index(self._problem.constraints)

    @my_turn()
    def solve(
        self,
        parameters: Sequence[float] | np.ndarray | Mapping[Any, float] | None = None,
        *,
        start: Solution | Literal["model"] | None = None,
        bounds: Iterable[tuple[Any, float | None, float | None]] = (),
        retry: bool = True,
    ) -> Solution:
        """Solve from `start`: by default the model's values when compiled, and with "model" those now.

        `parameters` gives every value in order, or some of them in a `ComponentMap`. `bounds` holds
        `(var, lower, upper)`, with None for no bound. Whatever is not given is as it was when compiled.
        Without `retry`, no second attempt follows, either to mend a failure or to refine an optimum.
        """
        problem = self._problem
        setting = self._setting(parameters, bounds)
        first, warm = problem.start, False
        if isinstance(start, Solution):
            self._check_own(start)
            if warm := start.outcome.converged:
                first = start._point
        elif start == "model":
            first = problem.point(np.array([var.value or 0.0 for var in problem.variables]))
        outcome, point = solve_problem(problem, self._backend, setting, first, warm=warm, retry=retry)
        objective, outputs = problem.evaluate(point.variables, setting)
        sensitivities = problem.sensitivities(point, setting)
        if not outcome.converged:
            objective, outputs, sensitivities = np.nan, outputs * np.nan, sensitivities * np.nan
        reported = None if problem.objective is None else objective
        return Solution(outcome, setting.parameters, reported, outputs, sensitivities, point, self)

    def load(self, solution: Solution) -> None:
        """Write a converged solution, with its parameter values, to the Pyomo model."""
        self._check_own(solution)
        if not solution.outcome.converged:
            raise InfeasibleError(
                f"There is no solution to load: the solve ended as {solution.outcome.termination}."
            )
        for var, number in zip(self._problem.parameters, solution.parameters.tolist(), strict=True):
            var.set_value(number, skip_validation=True)
        load_point(self._block, self._problem, solution._point)

    def solves_for(self, var: Any) -> bool:
        return var in self._variable_index

    def reached_from(self, source: Any, held: Iterable[Any], apart: Iterable[Any]) -> Any:
        """Those of the constraints `apart`, and the objective, that depend on the variable `source`.

        With the variables `held` given, `source` among them, the other equations must be square.
        """
        rows = [self._constraint_index[constraint] for constraint in apart]
        given = [self._variable_index[var] for var in held]
        reached, in_objective = self._problem.reached_rows(self._variable_index[source], given, rows)
        objective = [self._problem.objective] if in_objective else []
        return ComponentSet([*objective, *(self._problem.constraints[row] for row in reached)])

    def _setting(self, parameters: Any, bounds: Iterable[tuple[Any, float | None, float | None]]) -> Setting:
        compiled = self._problem.setting
        values, lower, upper = compiled.parameters.copy(), compiled.lower.copy(), compiled.upper.copy()
        if isinstance(parameters, Mapping):
            for var, number in parameters.items():
                values[_find(self._parameter_index, var, "parameter")] = number
        elif parameters is not None:
            if np.shape(parameters) != values.shape:
                raise InputError(f"Expected {values.size} parameter values, but got {np.size(parameters)}.")
            values[:] = parameters
        for index in np.flatnonzero(~np.isfinite(values)).tolist():
            raise InputError(
                f"Parameter {self._problem.parameters[index].name} is {values[index]}; it must be finite."
            )
        for var, low, high in bounds:
            index = _find(self._variable_index, var, "variable")
            lower[index] = -np.inf if low is None else low
            upper[index] = np.inf if high is None else high
            if not (lower[index] < np.inf and upper[index] > -np.inf):
                raise InputError(
                    f"The bounds of {var.name} are ({low}, {high}); each must be a number or None."
                )
        return Setting(values, lower, upper)

    def _check_own(self, solution: Solution) -> None:
        if solution._model is not self:
            raise InputError("This solution belongs to another CompiledModel.")


def _check_parameters(parameters: list[Any]) -> None:
    seen = ComponentSet()
    for var in parameters:
        if not isinstance(var, VarData) or not var.fixed:
            raise InputError(f"Parameter {var} must be a single fixed Var.")
        if var in seen:
            raise InputError(f"Parameter {var.name} is listed twice.")
        seen.add(var)


def _index(components: list[Any]) -> Any:
    return ComponentMap((component, i) for i, component in enumerate(components))


def _find(index: Any, component: Any, kind: str) -> int:
    if component not in index:
        raise InputError(f"{component} is not a {kind} of the compiled model.")
    return index[component]
