"""IRR and payback as equations, so that an optimiser can use them."""

from dataclasses import replace
from typing import Any

from emberflow.costing.finance import Project
from emberflow.solver.smooth import smooth_max

_ROUNDING = 0.02  # years


def irr_error(project: Project, rate: Any) -> Any:
    """Zero where `rate` is the IRR."""
    return replace(project, discount_rate=rate).npv / project.investment


def payback_error(project: Project, years: Any) -> Any:
    """Zero where `years` is the payback time, with the corner at each year's end rounded off."""
    repaid = 0.0
    for year in range(1, project.lifetime + 1):
        share = smooth_max(years - year + 1, 0, _ROUNDING)
        if year < project.lifetime:
            share = share - smooth_max(years - year, 0, _ROUNDING)
        revenue, cost, _, tax = project.year_amounts(year)
        repaid = repaid + share * (revenue - cost - tax)
    return repaid / project.investment - 1
