"""Returns, and losses carried forward, as smooth equations, so that an optimiser can use them."""

from dataclasses import replace
from functools import reduce
from typing import Any

from idaes.core.scaling import set_scaling_factor
from pyomo.environ import Block, ConstraintList, VarList, units

from emberflow.costing.finance import Project
from emberflow.costing.starting import set_from_equation
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import smooth_max

_ROUNDING = 0.02  # years
_LOSS_ROUNDING = 1e-4  # of the capital


class CarriedLosses:
    """Gives each year's loss a variable on `block`, since each is built on that of the year before."""

    def __init__(self, block: Block, capital: Any) -> None:
        self._block, self._size = block, capital + units.get_units(capital)
        block.loss, block.carrying = VarList(initialize=0.0), ConstraintList()

    def larger(self, amount: Any, floor: float) -> Any:
        loss = self._block.loss.add()
        self._block.carrying.add(loss == smooth_max(amount / self._size, floor, _LOSS_ROUNDING))
        return loss * self._size

    def initialize(self) -> None:
        for loss, equation in zip(self._block.loss.values(), self._block.carrying.values(), strict=True):
            set_from_equation(loss, equation)
            set_scaling_factor(loss, 1 / max(abs(evaluate(loss)), 1.0), overwrite=True)


def irr_error(project: Project, rate: Any) -> Any:
    """Zero where `rate` is the owner's rate of return."""
    return replace(project, discount_rate=rate).npv / project.investment


def payback_error(project: Project, years: Any) -> Any:
    """Zero where `years` is the payback time, with the corner at each year's end rounded off."""
    repaid = 0.0
    for year in range(1, project.lifetime + 1):
        share = smooth_max(years - year + 1, 0, _ROUNDING)
        if year < project.lifetime:
            share = share - smooth_max(years - year, 0, _ROUNDING)
        repaid = repaid + share * project.owner_cash(year)
    return repaid / project.investment - 1


def debt_cover_error(project: Project, cover: Any) -> Any:
    """Zero where `cover` is that of the worst year."""
    # Between replacements the cover moves one way, so the worst year is at an end of one of the two series.
    term, interval = project.loan_years, project.replacement_interval or project.lifetime
    replaced = range(interval, min(term + 1, project.lifetime), interval)
    years = sorted({1, term, *replaced[:1], *replaced[-1:]})
    worst = reduce(lambda a, b: (a + b - abs(a - b)) / 2, map(project.debt_cover, years))
    return worst - cover
