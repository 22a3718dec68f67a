"""How a problem is solved, whichever IPOPT does it: options, a second attempt, and checking the answer."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

import numpy as np

from emberflow.solver.outcome import SolveOutcome
from emberflow.solver.problem import Point, Problem, Scales, Setting
from emberflow.solver.structure import Part, dependent_equations, names, partition, singular_structure

Mode = Literal["newton", "warm", "cold", "fine"]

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
    # From an optimum, with the objective magnified. IPOPT eases `tol` when multipliers are large, but not
    # its tolerance of complementarity.
    "fine": {
        "max_iter": 100,
        "mu_init": 1e-3,
        "bound_push": 1e-8,
        "bound_frac": 1e-8,
        "compl_inf_tol": 1e-8,
        "acceptable_compl_inf_tol": 1e-4,
    },
}
# The answer is judged by scales taken at the answer, which differ a little from those IPOPT used.
_RESIDUAL_MARGIN = 10.0
_OBJECTIVE_SCALE_MARGIN = 100.0
_MAX_RESCALINGS = 6
_WORST_LISTED = 10
_FAINT = 1e4  # times `tol`: a term with a smaller scaled slope is not resolved
_CLEAR_SLOPE = 1e-2  # what the gentlest slope is magnified to
_GREATEST_MAGNIFICATION = 1e14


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
    strict: bool = False,
) -> tuple[SolveOutcome, Point]:
    """Solve from `start`, by the quick mode that suits the problem and then, if need be, the careful one.

    A model that is singular in its structure never converges. If `strict`, nor does one that is singular by
    its numbers.
    """
    began = time.perf_counter()
    tolerance = _RESIDUAL_MARGIN * float(ipopt_options("cold", backend.options)["constr_viol_tol"])
    start = _within_bounds(start, setting)
    scales, residuals = problem.assess(start.variables, setting)
    freedom = problem.degrees_of_freedom(setting)
    attempts: list[Attempt] = []
    notes: list[str] = []
    if verdict := verdict_without_solver(problem, setting, start, residuals > tolerance, strict):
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
        if attempts[-1].termination == "optimal":
            found = attempts[-1].point
            if freedom > 0 and problem.has_aim and retry:
                notes = _resolve_small_terms(problem, backend, setting, tolerance, attempts)
            elif strict and (repeated := dependent_equations(problem, setting, found.variables)):
                message = (
                    f"The equations are singular, so their solution is one of many. {repeated.describe()}"
                )
                attempts.append(Attempt(found, "invalidProblem", None, message))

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
    else:
        outcome.notes = notes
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


def _resolve_small_terms(
    problem: Problem, backend: Backend, setting: Setting, tolerance: float, attempts: list[Attempt]
) -> list[str]:
    """Solve again from the last attempt's optimum if its scale hid part of the objective. Returns any note.

    The objective is scaled by its steepest term, so a far gentler one falls below IPOPT's tolerance. Terms
    inside the constraints cannot be told apart, so those are resolved as finely as an unscaled IPOPT would.
    """
    coarse = attempts[-1]
    scales, _ = problem.assess(coarse.point.variables, setting)
    gentlest = problem.gentlest_slope(coarse.point.variables, setting)
    if problem.live.size:
        gentlest = min(gentlest, _CLEAR_SLOPE)
    faint = min(_FAINT * float(ipopt_options("cold", backend.options)["tol"]), _CLEAR_SLOPE / 10)
    if gentlest * scales.objective >= faint:
        return []
    factor = min(_CLEAR_SLOPE / gentlest, _GREATEST_MAGNIFICATION * scales.objective)
    attempt = backend.run("fine", coarse.point, setting, replace(scales, objective=factor))
    point = _within_bounds(attempt.point, setting)
    feasible = np.max(problem.assess(point.variables, setting)[1], initial=0.0) <= tolerance
    # With the large terms at round-off, IPOPT may end for want of a step that changes anything.
    if feasible and attempt.termination in ("optimal", "minStepLength"):
        attempts.append(Attempt(point, "optimal", attempt.iterations))
        return []
    attempts.append(replace(coarse, iterations=attempt.iterations))
    return [
        "The objective's terms differ too much in size to resolve them all. A variable that moves it by less "
        f"than about {faint / scales.objective:.0e} may be away from its optimum."
    ]


def verdict_without_solver(
    problem: Problem, setting: Setting, start: Point, violated: np.ndarray, strict: bool
) -> Attempt | None:
    """How the solve ends, if that is plain beforehand. `violated` marks the rows that `start` breaks."""
    for message in problem.misfixed:
        return Attempt(start, "infeasible", 0, message)
    for index in np.flatnonzero(setting.lower > setting.upper):
        message = f"The lower bound of {problem.variables[index].name} is above its upper bound."
        return Attempt(start, "infeasible", 0, message)
    for row in np.flatnonzero(problem.row_lower > problem.row_upper):
        message = f"The lower limit of {problem.constraints[row].name} is above its upper limit."
        return Attempt(start, "infeasible", 0, message)
    if singular := singular_structure(problem, setting, strict):
        message = f"The specification is singular. {singular.describe()}"
        return Attempt(start, "invalidProblem", 0, message)
    violated[problem.live] = False
    for row in np.flatnonzero(violated):
        message = f"{problem.constraints[row].name} has no free variable and does not hold."
        if fixed := Part([], [problem.constraints[row]]).fixed:
            message += f" The variables fixed there are {names(fixed)}."
        return Attempt(start, "infeasible", 0, message)
    if problem.n_equations > len(problem.variables):
        counts = f"{problem.n_equations} equations in {len(problem.variables)} variables"
        message = f"Too few degrees of freedom: {counts}. {partition(problem, setting).describe()}"
        return Attempt(start, "invalidProblem", 0, message)
    return None if problem.variables else Attempt(start, "optimal")


def _within_bounds(point: Point, setting: Setting) -> Point:
    variables = np.clip(point.variables, setting.lower, setting.upper)
    return Point(variables, point.row_multipliers, point.bound_multipliers)
