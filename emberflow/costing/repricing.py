"""A solved design's economics as plain numbers, to be priced again with no solve."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pyomo.environ import value

from emberflow.costing.errors import AMOUNTS, Item, uncertain_items
from emberflow.costing.finance import Project
from emberflow.costing.plant import ELECTRICITY_SALES
from emberflow.data.returns import RETURNS
from emberflow.solver.evaluation import Evaluator

_HALVINGS = 45


@dataclass(frozen=True)
class PricedDesign:
    """In the money of the results. `output` is a year's electricity, and `other_revenue` a year's too."""

    project: Project
    items: list[Item]
    output: float
    other_revenue: float
    by_annuity: bool

    @classmethod
    def read(
        cls, package: Any, project: Project, level: float, label: Callable[[Any], str]
    ) -> "PricedDesign":
        """At the package's current values. Each item's `block` becomes its label and its price's input."""
        number = Evaluator()
        items = [
            item._replace(
                block=(label(item.block), getattr(item.block, "price_input", None) or ""),
                **{name: level * number(getattr(item, name)) for name in AMOUNTS},
            )
            for item in uncertain_items(package)
        ]
        made = package.component("annual_electricity")
        others = sum(number(sale) for name, sale in package.sales.items() if name not in ELECTRICITY_SALES)
        output = np.nan if made is None else value(made)
        return cls(project, items, output, level * others, package.config.method == "annuity")

    def change(self, name: str, factors: Callable[[Item], Any] = lambda _: 1.0, yearly: Any = 0.0) -> Any:
        """In the result `name`, with each item's cost times its `factors` and `yearly` more to pay.

        Both may be arrays. NaN is where the result does not exist.
        """
        amounts = {amount: getattr(self.project, amount) for amount in AMOUNTS}
        before = self._measure(name, amounts)
        for item in self.items:
            excess = factors(item) - 1
            amounts = {amount: total + excess * getattr(item, amount) for amount, total in amounts.items()}
        amounts["operating_cost"] = amounts["operating_cost"] + yearly
        return self._measure(name, amounts) - before

    def _measure(self, name: str, amounts: Mapping[str, Any]) -> Any:
        if name in RETURNS:

            def one(*numbers: float) -> float:
                found = getattr(replace(self.project, **dict(zip(amounts, numbers, strict=True))), name)()  # type: ignore[arg-type]
                return np.nan if found is None else float(found)

            return np.vectorize(one, otypes=[float])(*amounts.values())
        return _MEASURES[name](self, replace(self.project, larger=np.maximum, **amounts))

    def _coe(self, project: Project) -> Any:
        if self.by_annuity:
            return project.annuity_cost(self.output, self.other_revenue)
        return _breaking_even(project).levelised_cost(self.output)


def _breaking_even(project: Project) -> Project:
    """With its `required_revenue`, by bisection, which takes arrays."""
    if project.tax_losses == "credited":
        return project
    # No relief at all costs at most the tax on the whole revenue.
    low = project.operating_cost
    high = low + 2 * (replace(project, tax_rate=0.0, tax_losses="credited").break_even_price(1.0, low)) / (
        1 - project.tax_rate
    )
    low = low - (high - low)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        repays = replace(project, revenue=middle).npv > 0
        low, high = np.where(repays, low, middle), np.where(repays, middle, high)
    return replace(project, required_revenue=(low + high) / 2)


_MEASURES: dict[str, Callable[[PricedDesign, Project], Any]] = {
    "capital_cost": lambda _, project: project.capital,
    "annual_operating_cost": lambda _, project: project.operating_cost,
    "npv": lambda _, project: project.npv,
    "life_cycle_cost": lambda _, project: _breaking_even(project).life_cycle_cost,
    "coe": PricedDesign._coe,
    "break_even_price": lambda x, project: _breaking_even(project).break_even_price(
        x.output, x.other_revenue
    ),
    "levelised_cost_of_storage": lambda x, project: project.cost_before_tax(x.output),
}
REPRICED = (*_MEASURES, *RETURNS)
"""The results that `PricedDesign.change` knows."""
