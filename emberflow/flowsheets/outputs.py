"""What a plant hands to a study."""

from functools import cache
from typing import Any, NamedTuple

from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import units

from emberflow.data.money_basis import BASE_YEAR, MoneyBasis, currency_of, in_currency
from emberflow.property_packages.conversion import number_in


@cache
def pyomo_unit(spelling: str, cost_year: MoneyBasis | int | None = None) -> Any:
    """The Pyomo unit for one of the fixed units of inputs and results.

    Money is that of `cost_year`, which is a case's money or a year of pounds, by default 2017.
    """
    if currency_of(spelling):
        # Imported here because a plant with no money does without the costing package.
        from emberflow.costing.currency import case_unit

        money = (
            cost_year if isinstance(cost_year, MoneyBasis) else MoneyBasis(cost_year=cost_year or BASE_YEAR)
        )
        spelling = in_currency(spelling, str(case_unit(money)))
    unit = units.dimensionless
    for position, factor in enumerate(spelling.split("/") if spelling else []):
        name, _, power = factor.partition("^")
        part = 1 if name == "1" else getattr(units, name) ** int(power or 1)
        unit = unit / part if position else part
    return unit


class _Output(NamedTuple):
    expression: Any
    unit: str


class Output(_Output):
    """A result: a Pyomo expression, and the unit in which it is reported.

    "GBP" stands for the money of the plant that the expression belongs to, and becomes its currency's code.
    """

    __slots__ = ()

    def __new__(cls, expression: Any, unit: str) -> "Output":
        if isinstance(unit, str) and currency_of(unit):
            costing = _costing_of(expression)
            unit = in_currency(unit, "GBP" if costing is None else costing.money.currency)
        return super().__new__(cls, expression, unit)

    def in_unit(self) -> Any:
        """The expression converted to `unit`, without units."""
        if not self.unit:
            return self.expression
        if currency_of(self.unit) and (costing := _costing_of(self.expression)) is not None:
            unit = pyomo_unit(self.unit, costing.money)
            return costing.convert(self.expression, unit) / unit
        return number_in(self.expression, pyomo_unit(self.unit))


def _costing_of(expression: Any) -> Any:
    """The costing package of the nearest flowsheet that holds the expression, or None."""
    named = hasattr(expression, "parent_block")
    part = expression if named else next(iter(identify_variables(expression)), None)
    while part is not None and (part := part.parent_block()) is not None:
        if hasattr(costing := part.component("costing"), "result_currency"):
            return costing
    return None
