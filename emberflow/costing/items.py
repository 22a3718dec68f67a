"""What the costing methods of all equipment share: a block's `capital_cost` and its warnings."""

from typing import Any

from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import Constraint, Expression, NonNegativeReals, Var

from emberflow.costing.correlations import correlated_cost, correlations
from emberflow.costing.currency import exchange
from emberflow.costing.parameters import parameters_of
from emberflow.costing.starting import CapitalCostInitializer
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
    package, data = parameters_of(blk), correlations()[correlation]
    blk.size = Expression(expr=convert(size, data.pyomo_unit), doc=data.size.capitalize())
    number = blk.size / data.pyomo_unit
    if price is None:
        blk.correlation = correlation
        cost, basis = correlated_cost(package, correlation, number, count), data.source
    else:
        price = exchange(price, package.base_currency / data.pyomo_unit, package.component)
        cost, basis = price * positive(number, 1e-6) * data.pyomo_unit, "given price"
    if extra is not None:
        cost = cost + exchange(extra, package.base_currency, package.component)
    set_capital_cost(blk, cost, data.size_unit, basis, installed=data.installed)


def first(rate: Any) -> Any:
    """A rate at the first time point."""
    return rate[rate.index_set().first()] if rate.is_indexed() else rate


def rate_of(unit: Any, name: str, stock_name: str, stock_sign: int = 1) -> Any:
    """The rate `name` of one of our units, or what a stock IDAES unit has in its place."""
    return (
        first(getattr(unit, name)) if hasattr(unit, name) else stock_sign * first(getattr(unit, stock_name))
    )


def set_capital_cost(blk: Any, cost: Any, size_unit: str, basis: str, installed: bool = False) -> None:
    """Give `blk` its `capital_cost`, in its package's currency, from a purchased or an `installed` cost."""
    parameters, money = parameters_of(blk), blk.costing_package.base_currency
    blk.capital_cost = Var(initialize=1e5, domain=NonNegativeReals, units=money, doc="Installed cost")
    add_direct_cost(blk, 1.0 if installed else parameters.installation_factor)
    factor = parameters.capital_multiplier * blk.cost_factor
    if money is not parameters.base_currency:
        factor = (
            factor
            * exchange(parameters.base_currency, money, parameters.component)
            / parameters.base_currency
        )
    blk.capital_cost_constraint = Constraint(expr=blk.capital_cost == factor * cost)
    blk.size_unit, blk.basis = size_unit, basis
    blk.default_initializer = CapitalCostInitializer


def add_direct_cost(blk: Any, factor: Any) -> None:
    """The two terms that WaterTAP's package requires beside a `capital_cost`."""
    blk.cost_factor = Expression(expr=factor, doc="Installed over direct cost")
    blk.direct_capital_cost = Expression(expr=blk.capital_cost / blk.cost_factor)


def is_ours(blk: Any) -> bool:
    """Whether one of Emberflow's methods priced this block."""
    return blk.default_initializer is CapitalCostInitializer


def item_warnings(blk: Any, item: str) -> list[str]:
    """Why the cost of this solved block, called `item`, is doubtful."""
    if not is_ours(blk):
        return []
    if blk.component("hoop_stress") is not None:
        stress, allowed = (evaluate(x) / 1e6 for x in (blk.hoop_stress, parameters_of(blk).allowable_stress))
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
