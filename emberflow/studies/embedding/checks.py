"""What must hold before a plant that someone else solved is read as a result."""

from collections.abc import Iterable
from math import isclose
from typing import Any

import numpy as np
from pyomo.environ import check_optimal_termination

from emberflow.errors import InfeasibleError
from emberflow.flowsheets.solving import BALANCE_TOLERANCE, refuse_breaches, refuse_created_exergy
from emberflow.solver import SolveOutcome
from emberflow.solver.evaluation import Evaluator
from emberflow.solver.problem import Problem
from emberflow.studies.embedding.boundary import Boundary

TOLERANCE = 1e-6  # of a scaled equation; our own choice, a hundred times what our solves leave


def as_outcome(solved: Any) -> SolveOutcome:
    """From what `emberflow.solver.solve` or a Pyomo solver returned, or None."""
    if solved is None:
        return SolveOutcome(True, "feasible", "the user's own solve")
    if isinstance(solved, SolveOutcome):
        return solved
    solver = solved.solver
    name, iterations, seconds = (getattr(solver, key, None) for key in ("name", "iterations", "time"))
    return SolveOutcome(
        check_optimal_termination(solved),
        str(solver.termination_condition),
        name if isinstance(name, str) else "the user's own solve",
        iterations if isinstance(iterations, int) else None,
        seconds if isinstance(seconds, float) else 0.0,
    )


def verify(boundary: Boundary, equations: Iterable[Any]) -> None:
    """Raise InfeasibleError unless the plant's present values solve it. `equations` count even if off."""
    plant = boundary.plant
    fault = _unmet_equation(plant.fs, [row for row in equations if row not in boundary.dropped])
    if fault := fault or _stray_variable(boundary) or _unmet_arc(boundary):
        raise InfeasibleError(f"{plant.fs.name} is not solved, so it has no result: {fault}.")
    plant.clear_round_off()
    refuse_breaches(plant.broken_limits(), plant)
    for name, residual in plant.balances().items():
        if not residual <= BALANCE_TOLERANCE:
            raise InfeasibleError(
                f"{plant.fs.name} has no result: its {name} balance is off by {residual:.1e}."
            )
    refuse_created_exergy(plant.exergy_accounts(Evaluator()))


def _unmet_equation(block: Any, equations: list[Any]) -> str:
    parts = [*block.block_data_objects(active=None), *equations]
    switched_off = [part for part in parts if not part.active]
    for part in switched_off:
        part.activate()
    try:
        problem = Problem(block)
    finally:
        for part in switched_off:
            part.deactivate()
    values, setting = problem.start.variables, problem.setting
    scales, residuals = problem.assess(values, setting)
    if not residuals[worst := int(np.argmax(residuals))] <= TOLERANCE:
        return f"{problem.constraints[worst].name} is out by {residuals[worst]:.1e} after scaling"
    excess = np.maximum(setting.lower - values, values - setting.upper) * scales.variables
    if np.max(excess, initial=0.0) > TOLERANCE:
        return f"{problem.variables[int(np.argmax(excess))].name} is outside its bounds"
    return ""


def _stray_variable(boundary: Boundary) -> str:
    """A unit that was changed behind its input's back would make the Result's inputs untrue."""
    value = Evaluator()
    for variable, source in boundary.plant.spec.followers().items():
        if variable not in boundary.released and not _agree(variable.value, value(source)):
            return (
                f"{variable.name} is {variable.value:.6g}, but the inputs make it {value(source):.6g}. "
                "Change an input through input() or free(), and solve again"
            )
    return ""


def _unmet_arc(boundary: Boundary) -> str:
    value, fs = Evaluator(), boundary.plant.fs
    for name in (*boundary.crossings, "power_inlet", "power_outlet"):
        for arc in fs.component(name).arcs():
            first, second = arc.ports
            for key, members in first.vars.items():
                pairs = [(value(member), value(second.vars[key][index])) for index, member in members.items()]
                size = max(abs(ours) for ours, _ in pairs)
                if not all(_agree(*pair, size) for pair in pairs):
                    return f"{key} differs between the ends of {arc.name}. Expand the arcs and solve again"
    return ""


def _agree(first: float, second: float, size: float = 0.0) -> bool:
    return isclose(first, second, rel_tol=TOLERANCE, abs_tol=TOLERANCE * max(size, 0.01))
