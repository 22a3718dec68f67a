"""What a plant hands to a study."""

from functools import cache
from typing import Any, NamedTuple

from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import units

from emberflow.property_packages.conversion import number_in


@cache
def pyomo_unit(spelling: str, cost_year: int | None = None) -> Any:
    """The Pyomo unit for one of the fixed units of inputs and results. Money is by default that of 2017."""
    if "GBP" in spelling:
        # Imported here because a plant with no money does without the costing package.
        from emberflow.costing.currency import BASE_YEAR, money_unit

        spelling = spelling.replace("GBP", str(money_unit("GBP", cost_year or BASE_YEAR)))
    unit = units.dimensionless
    for position, factor in enumerate(spelling.split("/") if spelling else []):
        name, _, power = factor.partition("^")
        part = 1 if name == "1" else getattr(units, name) ** int(power or 1)
        unit = unit / part if position else part
    return unit


class Output(NamedTuple):
    """A result: a Pyomo expression, and the unit in which it is reported.

    "GBP" means pounds of the cost year of the plant that the expression belongs to, at its exchange rates.
    """

    expression: Any
    unit: str

    def in_unit(self) -> Any:
        """The expression converted to `unit`, without units."""
        if not self.unit:
            return self.expression
        if "GBP" in self.unit and (costing := _costing_of(self.expression)) is not None:
            unit = pyomo_unit(self.unit, costing.config.cost_year)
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
