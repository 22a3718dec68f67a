"""How a problem is solved, whichever IPOPT does it: options, a second attempt, and checking the answer."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from emberflow.solver.outcome import SolveOutcome
from emberflow.solver.problem import Point, Problem, Scales, Setting

Mode = Literal["newton", "warm", "cold"]

# Tolerances act on the scaled problem. All values here are our own choices.
_COMMON_OPTIONS = {
    "tol": 1e-9,
    "constr_viol_tol": 1e-9,
    "acceptable_tol": 1e-7,
    "acceptable_constr_viol_tol": 1e-9,
    "bound_relax_factor": 1e-10,
    "nlp_scaling_method": "none",
}
_MODE_OPTIONS: dict[Mode, dict[str, Any]] = {
    # A square system from a good start, which must not be pushed away from its bounds.
    "newton": {"max_iter": 60, "mu_init": 1e-8, "bound_push": 1e-10, "bound_frac": 1e-10},
    # An optimisation from an earlier optimum.
    "warm": {"max_iter": 60, "mu_init": 1e-7, "bound_push": 1e-8, "bound_frac": 1e-8},
    "cold": {"max_iter": 300, "mu_init": 1e-3, "bound_push": 1e-6, "bound_frac": 1e-6},
}
# The answer is judged by scales taken at the answer, which differ a little from those IPOPT used.
_RESIDUAL_MARGIN = 10.0
_OBJECTIVE_SCALE_MARGIN = 100.0
_MAX_RESCALINGS = 6
_WORST_LISTED = 10


@dataclass(frozen=True)
class Attempt:
    """One run of IPOPT. `termination` is "optimal" also for IPOPT's "acceptable", which is checked later."""

    point: Point
    termination: str
    iterations: int | None = 0
    message: str = ""


class Backend(Protocol):
    name: str
    options: Mapping[str, Any]

    def run(self, mode: Mode, start: Point, setting: Setting, scales: Scales) -> Attempt: ...


def ipopt_options(mode: Mode, given: Mapping[str, Any]) -> dict[str, Any]:
    options = {**_COMMON_OPTIONS, **_MODE_OPTIONS[mode], **given}
    if options["nlp_scaling_method"] == "user-scaling":  # the factors are already in the problem
        options["nlp_scaling_method"] = "none"
    return options


def solve_problem(
    problem: Problem,
    backend: Backend,
    setting: Setting,
    start: Point,
    *,
    warm: bool = False,
    retry: bool = True,
) -> tuple[SolveOutcome, Point]:
    """Solve from `start`, by the quick mode that suits the problem and then, if need be, the careful one."""
    began = time.perf_counter()
    tolerance = _RESIDUAL_MARGIN * float(ipopt_options("cold", backend.options)["constr_viol_tol"])
    start = _within_bounds(start, setting)
    scales, residuals = problem.assess(start.variables, setting)
    freedom = problem.degrees_of_freedom(setting)
    attempts: list[Attempt] = []
    if verdict := _verdict_without_solver(problem, setting, start, residuals > tolerance):
        attempts.append(verdict)
    else:
        square = problem.objective is None and freedom <= 0
        modes: list[Mode] = ["newton", "cold"] if square else ["warm", "cold"] if warm else ["cold"]
        for mode in modes if retry else modes[:1]:
            residuals = _run_until_verified(
                problem, backend, mode, start, setting, scales, tolerance, attempts
            )
            if attempts[-1].termination in ("optimal", "maxTimeLimit"):
                break

    last = attempts[-1]
    counts = [attempt.iterations for attempt in attempts if attempt.iterations is not None]
    outcome = SolveOutcome(
        last.termination == "optimal", last.termination, backend.name, sum(counts) if counts else None
    )
    if not outcome.converged:
        outcome.notes = [last.message] if last.message else []
        outcome.worst_constraints = [
            (problem.constraints[row].name, float(residuals[row]))
            for row in np.argsort(-residuals, kind="stable")[:_WORST_LISTED]
            if residuals[row] > tolerance
        ]
    elif problem.objective is None and freedom > 0:
        outcome.notes = [
            f"With degrees of freedom ({freedom}) and no objective, this solution is one of many."
        ]
    outcome.seconds = time.perf_counter() - began
    return outcome, last.point


def _run_until_verified(
    problem: Problem,
    backend: Backend,
    mode: Mode,
    start: Point,
    setting: Setting,
    scales: Scales,
    tolerance: float,
    attempts: list[Attempt],
) -> np.ndarray:
    """Add runs to `attempts` and return the last residuals.

    Scales from a poor start can make a wrong point look converged, so a run is repeated from its own answer
    until that answer also passes with the scales that belong to it.
    """
    for _ in range(_MAX_RESCALINGS):
        attempt = backend.run(mode, start, setting, scales)
        start = _within_bounds(attempt.point, setting)
        used = scales
        scales, residuals = problem.assess(start.variables, setting)
        feasible = np.max(residuals, initial=0.0) <= tolerance
        # With nothing to minimise, a feasible point is the answer even if round-off stalled IPOPT there.
        stalled = problem.objective is None and attempt.termination not in ("infeasible", "unbounded")
        termination = "optimal" if feasible and stalled else attempt.termination
        attempts.append(Attempt(start, termination, attempt.iterations, attempt.message))
        objective_resolved = min(scales.objective, 1.0) <= _OBJECTIVE_SCALE_MARGIN * used.objective
        if termination != "optimal" or (feasible and objective_resolved):
            return residuals
    attempts.append(
        Attempt(start, "other", None, "IPOPT stopped at a point that does not meet the tolerances.")
    )
    return residuals


def _verdict_without_solver(
    problem: Problem, setting: Setting, start: Point, violated: np.ndarray
) -> Attempt | None:
    for index in np.flatnonzero(setting.lower > setting.upper):
        message = f"The lower bound of {problem.variables[index].name} is above its upper bound."
        return Attempt(start, "infeasible", 0, message)
    for row in np.flatnonzero(problem.row_lower > problem.row_upper):
        message = f"The lower limit of {problem.constraints[row].name} is above its upper limit."
        return Attempt(start, "infeasible", 0, message)
    violated[problem.live] = False
    for row in np.flatnonzero(violated):
        message = f"{problem.constraints[row].name} has no free variable and does not hold."
        return Attempt(start, "infeasible", 0, message)
    if problem.n_equations > len(problem.variables):
        counts = f"{problem.n_equations} equations in {len(problem.variables)} variables"
        message = f"Too few degrees of freedom: {counts}."
        return Attempt(start, "invalidProblem", 0, message)
    return None if problem.variables else Attempt(start, "optimal")


def _within_bounds(point: Point, setting: Setting) -> Point:
    variables = np.clip(point.variables, setting.lower, setting.upper)
    return Point(variables, point.row_multipliers, point.bound_multipliers)
