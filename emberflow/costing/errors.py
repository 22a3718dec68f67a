"""The items' ranges of error, and how they add up.

A range is the 10th and 90th percentile of an item's true cost over its estimate, which is the median.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.collections import ComponentSet
from pyomo.core.expr.calculus.derivatives import Modes, differentiate
from pyomo.core.expr.visitor import identify_variables

COMMON_SHARE = 0.5  # share of the variance of an item's price that all items have in common; a guess
# Error of a price that states none, as AACE class 4; not checked against the source
DEFAULT_ERROR = (0.7, 1.5)
_Z90 = 1.2815515655446004  # the 90th percentile of a standard normal variable
_FLOOR = 1e-18  # keeps the slope of a square root finite where nothing is in doubt


class Item(NamedTuple):
    """An item with what follows its price, in plain amounts of the package's currency."""

    block: Any
    group: str
    low: float
    high: float
    capital: Any
    operating_cost: Any
    replacement: Any


AMOUNTS = ("capital", "operating_cost", "replacement")
"""The fields of `Item` that are part of the same field of `Project`."""


def uncertain_items(package: Any) -> list[Item]:
    """Every item of capital. Items of one `group` err together."""
    money, costs = package.base_currency, package.capital_by_item()
    own = [package.aggregate_capital_cost, *(block.capital_cost for block in costs)]
    on_all, *on_each = _yearly_shares(package, own)
    replaced = ComponentSet(package.replaced_items() or costs) if package.config.replacement_interval else ()
    return [
        Item(
            block,
            str(getattr(block, "error_group", None) or type(block.unit_model).__name__),
            (error := getattr(block, "error", None) or DEFAULT_ERROR)[0],
            error[1],
            cost / money,
            _part(on_all, cost / money) + _part(on_own, block.capital_cost / money),
            package.replacement_fraction * cost / money if block in replaced else 0.0,
        )
        for (block, cost), on_own in zip(costs.items(), on_each, strict=True)
    ]


def _part(share: Any, amount: Any) -> Any:
    """A share of exactly zero has lost its units."""
    return 0.0 if isinstance(share, int | float) and not share else share * amount


def _yearly_shares(package: Any, capitals: list[Any]) -> list[Any]:
    """A year's maintenance and overheads for each unit of these variables."""
    wanted = ComponentSet(capitals)
    following = [
        cost
        for cost in (package.maintenance_cost, *package.purchases.values())
        if any(variable in wanted for variable in identify_variables(cost))
    ]
    if not following:
        return [0.0] * len(capitals)
    yearly = sum(following) * package.base_period
    return list(differentiate(yearly, wrt_list=capitals, mode=Modes.reverse_symbolic))


def deviation(items: Iterable[Item], amount: str, end: str) -> Any:
    """From the sum of an amount to its "low" or "high" end: a root sum of squares with a common part."""
    groups: dict[str, Any] = {}
    for item in items:
        groups[item.group] = groups.get(item.group, 0.0) + (getattr(item, end) - 1) * getattr(item, amount)
    together, apart = sum(groups.values()) ** 2, sum(part**2 for part in groups.values())
    size = (COMMON_SHARE * together + (1 - COMMON_SHARE) * apart + _FLOOR) ** 0.5
    return size if end == "high" else -size


def draw_scores(groups: Sequence[str], count: int) -> dict[str, np.ndarray]:
    """Seeded standard normal errors for each group, in mirrored pairs."""
    half = np.random.default_rng(0).standard_normal((len(groups) + 1, count // 2))
    common, *own = np.hstack([half, -half])
    return {
        group: COMMON_SHARE**0.5 * common + (1 - COMMON_SHARE) ** 0.5 * scores
        for group, scores in zip(sorted(groups), own, strict=True)
    }


def price_factors(item: Item, scores: np.ndarray) -> np.ndarray:
    """True over estimated cost: log-normal on each side of 1."""
    return np.asarray(np.where(scores > 0, item.high, item.low) ** (np.abs(scores) / _Z90))
