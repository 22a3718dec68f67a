"""Unit conversion for expressions with many shared parts."""

from typing import Any

from pyomo.core.base.units_container import PintUnitExtractionVisitor, _PyomoUnit
from pyomo.environ import units


class _RememberingVisitor(PintUnitExtractionVisitor):
    """Pyomo's own rules and checks, applied to each shared part once."""

    def __init__(self) -> None:
        super().__init__(units)
        # The node is kept with its unit so that its id cannot be reused.
        self._known: dict[int, tuple[Any, Any]] = {}

    def beforeChild(self, node: Any, child: Any, position: int) -> tuple[bool, Any]:
        if (known := self._known.get(id(child))) is not None:
            return False, known[1]
        descend, unit = super().beforeChild(node, child, position)
        if not descend:
            self._known[id(child)] = (child, unit)
        return descend, unit

    def exitNode(self, node: Any, data: Any) -> Any:
        unit = super().exitNode(node, data)
        self._known[id(node)] = (node, unit)
        return unit


def convert(expression: Any, to_units: Any) -> Any:
    """Like `units.convert`, which walks a shared part again wherever it appears."""
    registry = units.pint_registry
    unit = _PyomoUnit(_RememberingVisitor().walk_expression(expression), registry)
    converted = units.convert(unit, to_units=to_units)
    return expression if converted is unit else converted / unit * expression


def number_in(expression: Any, unit: Any) -> Any:
    """The expression in `unit`, stripped of its units."""
    return convert(expression, unit) / unit
