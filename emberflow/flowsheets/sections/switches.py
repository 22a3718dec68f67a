"""Either-or conditions of a square model."""

from pyomo.environ import units

from emberflow.flowsheets.core.types import Term
from emberflow.solver.smooth import positive, smooth_max

_ROUNDING = 1e-4
_NO_FLOW = 1e-12


def one_is_zero(first: Term, second: Term) -> Term:
    """An equation that keeps two dimensionless quantities non-negative, and at least one of them zero."""
    return smooth_max(-first, -second, _ROUNDING) == 0


def share_of(part: Term, whole: Term) -> Term:
    """One flow over another, which stays finite if an iterate has no flow."""
    unit = units.get_units(whole)
    return part / unit / positive(whole / unit, _NO_FLOW)
