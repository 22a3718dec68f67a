"""What the costing methods of all equipment share: a block's `capital_cost`, its start and its warnings."""

from typing import Any

from idaes.core.initialization import InitializerBase
from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import Constraint, Expression, NonNegativeReals, Var

from emberflow.costing.correlations import correlated_cost, correlations
from emberflow.data import read_data
from emberflow.property_packages.conversion import convert
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import positive

_SEVERAL_VESSELS = 1.5


def cost_by_size(
    blk: Any, correlation: str, size: Any, price: Any = None, *, count: int | None = None, extra: Any = None
) -> None:
    """Cost any unit by a named correlation of data/costs.toml, given its `size` with Pyomo units.

    `count` equal units share the size, and the sum of money `extra` is added to their cost.
    """
    if correlation not in correlations():
        raise ConfigurationError(f"Unknown correlation {correlation!r}. Use {', '.join(correlations())}.")
    package, data = blk.costing_package, correlations()[correlation]
    blk.size = Expression(expr=convert(size, data.pyomo_unit), doc=data.size.capitalize())
    number = blk.size / data.pyomo_unit
    if price is None:
        blk.correlation = correlation
        cost, basis = correlated_cost(package, correlation, number, count), data.source
    else:
        price = convert(price, package.base_currency / data.pyomo_unit)
        cost, basis = price * positive(number, 1e-6) * data.pyomo_unit, "given price"
    if extra is not None:
        cost = cost + extra
    set_capital_cost(blk, cost, data.size_unit, basis, installed=data.installed)


def first(rate: Any) -> Any:
    """A rate at the first time point."""
    return rate[rate.index_set().first()] if rate.is_indexed() else rate


def set_capital_cost(blk: Any, cost: Any, size_unit: str, basis: str, installed: bool = False) -> None:
    """Give `blk` its `capital_cost`, from a purchased or an `installed` cost."""
    package = blk.costing_package
    factor = package.capital_multiplier * (1 if installed else package.installation_factor)
    blk.capital_cost = Var(
        initialize=1e5, domain=NonNegativeReals, units=package.base_currency, doc="Installed cost"
    )
    blk.capital_cost_constraint = Constraint(expr=blk.capital_cost == factor * cost)
    blk.size_unit, blk.basis = size_unit, basis
    blk.default_initializer = CapitalCostInitializer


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


def item_warnings(blk: Any, item: str) -> list[str]:
    """Why the cost of this solved block, called `item`, is doubtful."""
    if blk.component("hoop_stress") is not None:
        stress, allowed = (evaluate(x) / 1e6 for x in (blk.hoop_stress, blk.costing_package.allowable_stress))
        if stress > allowed:
            wall = 1000 * read_data("costs")["vessel"]["published_wall"]
            return [
                f"{item}: as priced it could not hold the pressure. Its {wall:g} mm shell would carry a hoop "
                f"stress of {stress:,.0f} MPa, against an allowable {allowed:,.0f} MPa."
            ]
    if blk.component("vessel_count") is not None and evaluate(blk.vessel_count) > _SEVERAL_VESSELS:
        size, count = evaluate(blk.size), evaluate(blk.vessel_count)
        return [f"{item}: its {size:,.0f} m^3 are priced as {count:,.1f} parallel vessels."]
    if name := getattr(blk, "correlation", None):
        warning = correlations()[name].range_warning(item, evaluate(blk.size))
        return [warning] if warning else []
    return []
