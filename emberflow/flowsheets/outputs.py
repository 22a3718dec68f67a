"""What a plant hands to a study."""

from functools import cache
from typing import Any, NamedTuple

from pyomo.environ import units

from emberflow.property_packages.conversion import number_in

_CURRENCY = "GBP_2017"


@cache
def pyomo_unit(spelling: str) -> Any:
    """The Pyomo unit for one of the fixed units of inputs and results."""
    if "GBP" in spelling:
        from emberflow.costing.currency import register_currencies

        register_currencies()
    unit = units.dimensionless
    for position, factor in enumerate(spelling.replace("GBP", _CURRENCY).split("/") if spelling else []):
        name, _, power = factor.partition("^")
        part = 1 if name == "1" else getattr(units, name) ** int(power or 1)
        unit = unit / part if position else part
    return unit


class Output(NamedTuple):
    """A result: a Pyomo expression, and the unit in which it is reported."""

    expression: Any
    unit: str

    def in_unit(self) -> Any:
        """The expression converted to `unit`, without units."""
        if not self.unit:
            return self.expression
        return number_in(self.expression, pyomo_unit(self.unit))
