"""Costs computed from the process's present values, whoever wrote the costing method."""

from typing import Any

from idaes.core.initialization import InitializerBase
from idaes.core.util.exceptions import InitializationError
from pyomo.common.collections import ComponentSet
from pyomo.contrib.incidence_analysis import IncidenceGraphInterface, IncidenceMethod
from pyomo.environ import Constraint, Var
from scipy.optimize import root

from emberflow.solver.evaluation import Evaluator, evaluate

_TOLERANCE = 1e-8  # of an equation's larger side


def set_from_equation(var: Any, constraint: Any) -> None:
    """Set `var` from its defining equation, var == expression."""
    # Pyomo's calculate_variable_from_constraint has an absolute tolerance, too tight for sums near 1e9.
    var.set_value(0.0)
    var.set_value(evaluate(constraint.upper) - evaluate(constraint.body))


class CapitalCostInitializer(InitializerBase):
    """Computes `capital_cost` directly when a unit's Initializer reaches its costing block."""

    def plugin_initialize(self, plugin: Any, **options: Any) -> None:
        plugin.activate()
        set_from_equation(plugin.capital_cost, plugin.capital_cost_constraint)


class CostBlockInitializer(InitializerBase):
    """The same for a block that another method has costed."""

    def plugin_initialize(self, plugin: Any, **options: Any) -> None:
        plugin.activate()
        compute_block(plugin)


def compute_block(block: Any) -> None:
    """Solve a costing block's equations, however they are named and arranged, for its own free variables."""
    equations = [row for row in block.component_data_objects(Constraint, active=True) if row.equality]
    own = ComponentSet(var for var in block.component_data_objects(Var) if _lies_in(var, block))
    for var in own:
        if var.value is None:
            var.set_value(1.0, skip_validation=True)
    if not equations:
        return
    graph = IncidenceGraphInterface(
        block, include_inequality=False, method=IncidenceMethod.identify_variables
    )
    matching = graph.maximum_matching([var for var in graph.variables if var in own], equations)
    if not matching:
        return
    groups = graph.block_triangularize(list(matching.values()), list(matching))
    for variables, rows in zip(*groups, strict=True):
        try:
            solved = _solve(variables, rows)
        except (ArithmeticError, ValueError, TypeError):  # outside a function's domain, or complex
            solved = False
        if not solved:
            raise InitializationError(
                f"{rows[0].name} gives no value for {variables[0].name}. Check that the costing method suits "
                "the unit, and that the size it reads has a value of the right sign."
            )


def _lies_in(var: Any, block: Any) -> bool:
    """False for a unit's variable to which the block only refers."""
    parent = var.parent_block()
    while parent is not None and parent is not block:
        parent = parent.parent_block()
    return parent is block


def _solve(variables: list[Any], rows: list[Any]) -> bool:
    def sides() -> list[tuple[float, float]]:
        value = Evaluator()
        return [(float(value(row.expr.args[0])), float(value(row.expr.args[1]))) for row in rows]

    def errors(numbers: Any) -> list[float]:
        for var, number in zip(variables, numbers, strict=True):
            var.set_value(float(number), skip_validation=True)
        return [left - right for left, right in sides()]

    def holds() -> bool:
        return all(abs(a - b) <= _TOLERANCE * max(abs(a), abs(b), 1.0) for a, b in sides())

    start = [var.value for var in variables]
    if len(rows) == 1:
        # Most are `cost == expression`, where a start of 1 is lost in the rounding of a large sum.
        for place, side in enumerate(rows[0].expr.args):
            if side is variables[0]:
                errors([sides()[0][1 - place]])
                if holds():
                    return True
    # A wide difference step, for the same reason.
    errors(root(errors, start, options={"xtol": 1e-13, "eps": 1e-6, "factor": 1e12}).x)
    return holds()
