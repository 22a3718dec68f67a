"""A translated model as a parametric nonlinear program, with its scaling."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.core.base.suffix import SuffixFinder
from pyomo.environ import value
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_bipartite_matching

from emberflow.errors import InputError
from emberflow.solver.functions import floats, model_functions
from emberflow.solver.graph import ExternalFunctionError
from emberflow.solver.translation import translate

# Limits on automatic scaling up, so that a vanishing derivative does not magnify round-off.
_SMALLEST_ROW_NORM = 1e-8
_SMALLEST_OBJECTIVE_NORM = 1e-4
# The least and greatest step, in scaled variables, to the second point at which slopes are taken.
_PROBE_STEPS = (0.005, 0.015)


@dataclass(frozen=True)
class Scales:
    """Factors that multiply the variables, the rows and the objective."""

    variables: np.ndarray
    rows: np.ndarray
    objective: float


@dataclass(frozen=True)
class Point:
    """Unscaled variables, and the minimised objective's derivatives by each row's and variable's limit."""

    variables: np.ndarray
    row_multipliers: np.ndarray
    bound_multipliers: np.ndarray


@dataclass(frozen=True)
class Setting:
    """What may change between solves."""

    parameters: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class Problem:
    """Minimise `f(x, p)` subject to `row_lower <= g(x, p) <= row_upper` and bounds on `x`.

    Rows that hold no variable are kept from the solver, which would count them as equations: `live` lists
    the others. An `outline` may hold an ExternalFunction, and has the right structure but not the values.
    """

    def __init__(
        self,
        block: Any,
        parameters: Sequence[Any] = (),
        outputs: Sequence[Any] = (),
        *,
        outline: bool = False,
    ) -> None:
        model = translate(block, parameters, outputs, outline)
        self.misfixed = model.misfixed
        self.parameters = list(parameters)
        self.constraints = model.constraints
        self.objective = model.objective
        self.sense = 1 if model.objective is None else int(model.objective.sense)
        self.row_lower, self.row_upper = model.row_lower, model.row_upper

        self.functions = functions = model_functions(model, parameters)
        self.variables, self.slopes = functions.variables, functions.slopes
        constrained = zip(model.columns[: model.n_constrained], functions.used, strict=False)
        self.vanished = [var for var, is_used in constrained if not (is_used or var.fixed)]
        """Free variables that the constraints mention to no effect, as when a fixed zero multiplies them."""
        self.entry_rows, self.entry_columns = functions.entries()
        self.live = np.unique(self.entry_rows)
        self.equations = np.flatnonzero(self.row_lower == self.row_upper)
        self._ranks: dict[bytes, int] = {}
        self.n_equations = int(np.sum(self.row_lower[self.live] == self.row_upper[self.live]))

        self.setting = Setting(
            floats([var.value for var in self.parameters], np.nan),
            floats([var.lb for var in self.variables], -np.inf),
            floats([var.ub for var in self.variables], np.inf),
        )
        self.start = self.point(floats([var.value for var in self.variables], 0.0))
        # Unequal steps also move away from a pole in the difference of two variables.
        self._probe_steps = np.random.default_rng(0).uniform(*_PROBE_STEPS, len(self.variables))
        self._read_scaling_factors(outline)

    def point(self, variables: np.ndarray) -> Point:
        """A point with no multipliers."""
        return Point(variables, np.zeros(len(self.constraints)), np.zeros(len(self.variables)))

    def degrees_of_freedom(self, setting: Setting) -> int:
        return int(np.sum(setting.lower < setting.upper)) - self.n_equations

    @cached_property
    def pattern(self) -> csr_array:
        """Which variables each row holds."""
        places = (self.entry_rows.astype(np.int32), self.entry_columns.astype(np.int32))
        return csr_array(
            (np.ones(len(self.entry_rows)), places), (len(self.constraints), len(self.variables))
        )

    def structural_rank(self, free: np.ndarray) -> int:
        """How many of the variables marked `free` can each be given an equation of their own."""
        if (key := free.tobytes()) not in self._ranks:
            matched = maximum_bipartite_matching(self.pattern[self.equations][:, np.flatnonzero(free)])
            self._ranks[key] = int(np.sum(matched >= 0))
        return self._ranks[key]

    @property
    def has_aim(self) -> bool:
        """Whether there is an objective that some variable moves."""
        return bool(self._in_objective.any())

    def beside(self, variables: np.ndarray, setting: Setting) -> np.ndarray:
        """A point about 1 % of a scaled unit away in each variable."""
        steps = self._probe_steps / self.variable_scales(variables)
        return np.where(variables + steps > setting.upper, variables - steps, variables + steps)

    def gentlest_slope(self, variables: np.ndarray, setting: Setting) -> float:
        """The objective's least slope by a scaled variable that it holds; infinite if it holds none."""
        # The slope beside the point counts too, since at an optimum that of any size of term can be zero.
        here, nearby = (
            _finite(self.slopes(at, setting.parameters)[2])
            for at in (variables, self.beside(variables, setting))
        )
        slopes = np.maximum(here, nearby) / self.variable_scales(variables)
        return float(np.min(slopes[(slopes > 0) & (setting.lower < setting.upper)], initial=np.inf))

    def evaluate(self, variables: np.ndarray, setting: Setting) -> tuple[float, np.ndarray]:
        """The objective, with the model's own sign, and the outputs."""
        f, _, outputs = self._values(variables, setting.parameters)
        return self.sense * float(f[0]), outputs

    def _values(self, variables: np.ndarray, parameters: np.ndarray) -> list[np.ndarray]:
        """The minimised objective, the rows and the outputs."""
        parts = (self.functions.objective, self.functions.rows, self.functions.outputs)
        return [part(variables, parameters)[0] for part in parts]

    def sensitivities(self, point: Point, setting: Setting) -> np.ndarray:
        """The derivative of the optimal objective by each parameter, from the envelope theorem."""
        if self.objective is None:
            return np.zeros(len(self.parameters))
        slope = self.functions.lagrangian_slope(point.variables, setting.parameters, point.row_multipliers)
        return np.asarray(self.sense * slope)

    def reached_rows(self, source: int, held: list[int], rows: list[int]) -> tuple[list[int], bool]:
        """Those of `rows` that, by the other rows, depend on `source`; and whether the objective does."""
        pattern, shape = self.pattern, self.pattern.shape
        equations, unknowns = np.setdiff1d(self.live, rows), np.setdiff1d(np.arange(shape[1]), held)
        solved_for = maximum_bipartite_matching(pattern[equations][:, unknowns], perm_type="column")
        equations, targets = equations[solved_for >= 0], unknowns[solved_for[solved_for >= 0]]
        uses = pattern[equations].tocoo()
        feeds = csr_array((uses.data, (uses.col, targets[uses.row])), (shape[1], shape[1]))
        moved = np.zeros(shape[1])
        moved[breadth_first_order(feeds, source, return_predecessors=False)] = 1
        counts = pattern @ moved
        return [row for row in rows if counts[row]], bool(moved @ self._in_objective)

    @cached_property
    def _in_objective(self) -> np.ndarray:
        return self.functions.in_objective()

    def variable_scales(self, variables: np.ndarray) -> np.ndarray:
        return _given_or(self._variable_factors, 1 / np.maximum(np.abs(variables), 1.0))

    def assess(self, variables: np.ndarray, setting: Setting) -> tuple[Scales, np.ndarray]:
        """The scales that suit this point, and each row's scaled violation (infinite if undefined)."""
        f, g, gradient, entries = self.slopes(variables, setting.parameters)
        with np.errstate(invalid="ignore"):
            violation = np.maximum(np.maximum(self.row_lower - g, g - self.row_upper), 0.0)
        variable_scales = self.variable_scales(variables)
        # Beside a pole, as for log(x) at 1e-12, the slope is so steep that any violation would look small.
        # So the gentler of it and a nearby slope counts.
        _, _, nearby_gradient, nearby_entries = self.slopes(
            self.beside(variables, setting), setting.parameters
        )
        gradient = np.fmin(np.abs(gradient), np.abs(nearby_gradient))
        entries = np.fmin(np.abs(entries), np.abs(nearby_entries))
        # A row is not scaled up beyond a violation of one: far from its root, its slope says little.
        norms = np.minimum(_finite(violation), 1.0)
        np.maximum.at(norms, self.entry_rows, _finite(entries) / variable_scales[self.entry_columns])
        row_scales = _given_or(self._row_factors, _reciprocal(norms, _SMALLEST_ROW_NORM))
        objective_norm = np.max(_finite(gradient) / variable_scales, initial=min(_finite(f)[0], 1.0))
        objective_scale = _given_or(
            self._objective_factor, _reciprocal(objective_norm, _SMALLEST_OBJECTIVE_NORM)
        )
        residuals = np.where(np.isfinite(g), violation * row_scales, np.inf)
        return Scales(variable_scales, row_scales, float(objective_scale[0])), residuals

    def _read_scaling_factors(self, outline: bool) -> None:
        finder = SuffixFinder("scaling_factor")

        def factor(component: Any) -> float:
            given = None if component is None else finder.find(component)
            if given is None:
                return np.nan
            if not 0 < abs(value(given)) < np.inf:
                raise InputError(
                    f"The scaling factor of {component.name} is {given}; it must be finite and not zero."
                )
            return abs(value(given))

        self._variable_factors = np.array([factor(var) for var in self.variables], dtype=float)
        self._row_factors = np.array([factor(row) for row in self.constraints], dtype=float)
        self._objective_factor = np.array([factor(self.objective)], dtype=float)
        if outline:
            return
        # A row without variables has no slope to scale by, so the size of its sides serves.
        for row in np.setdiff1d(np.flatnonzero(np.isnan(self._row_factors)), self.live):
            sides = [_value_or_none(side) for side in self.constraints[row].expr.args]
            self._row_factors[row] = 1 / np.max(_finite(floats(sides, 0.0)), initial=1.0)


def compile_problem(block: Any, parameters: Sequence[Any], outputs: Sequence[Any]) -> Problem:
    """A problem for many solves in this process, for which an executable is no way round a refusal."""
    try:
        return Problem(block, parameters, outputs)
    except ExternalFunctionError as error:
        raise ExternalFunctionError(
            f"The model calls an ExternalFunction ({error.function}), which cannot be compiled. Optimisation "
            "and exact derivatives work on the compiled model, whichever solver is chosen. Write it "
            "as a Pyomo expression, or use run, sweep or uncertainty with an ipopt executable.",
        ) from error


def _value_or_none(expression: Any) -> float | None:
    try:
        number = value(expression, exception=False)
    except ArithmeticError:
        return None
    return None if isinstance(number, complex) else number


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), np.abs(values), 0.0)


def _reciprocal(norms: np.ndarray, smallest: float) -> np.ndarray:
    return np.where(norms > 0, 1 / np.maximum(norms, smallest), 1.0)


def _given_or(given: np.ndarray, automatic: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(given), automatic, given)
