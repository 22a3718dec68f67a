"""Yearly operation and maintenance."""

from typing import Any

from emberflow.costing import items


def yearly_maintenance(package: Any) -> Any:
    """That of the capital of a costing package. A lessor maintains what it leases."""
    leased = [
        cost for b, cost in package.capital_by_item().items() if items.is_ours(b) and hasattr(b, "lease")
    ]
    return package.maintenance_fraction * (package.capital_cost - sum(leased)) / package.base_period
