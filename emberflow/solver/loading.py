"""Write a solution back to the Pyomo model."""

from typing import Any

import numpy as np
from pyomo.environ import Suffix

from emberflow.solver.problem import Point, Problem


def multiplier_suffixes(problem: Problem, point: Point) -> dict[str, tuple[list[Any], np.ndarray]]:
    """The suffixes of the ipopt executable. Each value is the objective's derivative by that limit."""
    return {
        "dual": (problem.constraints, problem.sense * point.row_multipliers),
        "ipopt_zL_out": (problem.variables, problem.sense * np.maximum(point.bound_multipliers, 0.0)),
        "ipopt_zU_out": (problem.variables, problem.sense * np.minimum(point.bound_multipliers, 0.0)),
    }


def import_suffix(block: Any, name: str) -> Any | None:
    suffix = block.component(name)
    return suffix if isinstance(suffix, Suffix) and suffix.active and suffix.import_enabled() else None


def load_point(block: Any, problem: Problem, point: Point) -> None:
    """Set the variables, and whichever multiplier suffixes `block` declares."""
    for var, number in zip(problem.variables, point.variables.tolist(), strict=True):
        var.set_value(number, skip_validation=True)
    for name, (components, numbers) in multiplier_suffixes(problem, point).items():
        if (suffix := import_suffix(block, name)) is not None:
            suffix.clear_all_values()
            suffix.update(zip(components, numbers.tolist(), strict=True))
