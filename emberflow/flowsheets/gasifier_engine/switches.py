"""Either-or conditions of a square model."""

from typing import Any

from pyomo.environ import Constraint

from emberflow.solver.smooth import smooth_max

_ROUNDING = 1e-4


def one_is_zero(first: Any, second: Any) -> Any:
    """A constraint that keeps two dimensionless quantities non-negative, and at least one of them zero."""
    return Constraint(expr=smooth_max(-first, -second, _ROUNDING) == 0)
