"""Yearly operation and maintenance."""

from typing import Any

from emberflow.costing import items
from emberflow.data import read_data


def yearly_maintenance(package: Any) -> Any:
    """That of the capital of a costing package. A lessor maintains what it leases."""
    capital = package.capital_by_item().items()
    if package.config.maintenance == "by-item":
        owned = (_own_fraction(block) * cost for block, cost in capital if not _is_leased(block))
        return sum(owned, 0 * package.base_currency) / package.base_period
    leased = [cost for block, cost in capital if _is_leased(block)]
    return package.maintenance_fraction * (package.capital_cost - sum(leased)) / package.base_period


def _is_leased(block: Any) -> bool:
    return items.is_ours(block) and hasattr(block, "lease")


def _own_fraction(block: Any) -> float:
    fractions = read_data("benchmarked_costs")["maintenance"]
    return fractions.get(block.equipment_kind if items.is_ours(block) else "other", fractions["other"])
