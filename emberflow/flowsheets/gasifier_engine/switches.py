"""Either-or conditions of a square model."""

from typing import Any

from pyomo.environ import Constraint, units

from emberflow.solver.smooth import positive, smooth_max

_ROUNDING = 1e-4
_NO_FLOW = 1e-12


def one_is_zero(first: Any, second: Any) -> Any:
    """A constraint that keeps two dimensionless quantities non-negative, and at least one of them zero."""
    return Constraint(expr=smooth_max(-first, -second, _ROUNDING) == 0)


def share_of(part: Any, whole: Any) -> Any:
    """One flow over another, which stays finite if an iterate has no flow."""
    unit = units.get_units(whole)
    return part / unit / positive(whole / unit, _NO_FLOW)
