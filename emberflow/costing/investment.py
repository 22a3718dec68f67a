"""The part of the costing package that judges the plant as an investment."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

from idaes.core.scaling import set_scaling_factor
from pyomo.common.config import ConfigValue, In, NonNegativeInt, PositiveInt
from pyomo.environ import Block, Constraint, Expression, Var, units, value

from emberflow.costing.finance import Project
from emberflow.costing.parameters import add_fixed
from emberflow.costing.returns import CarriedLosses
from emberflow.costing.totals import ItemTotalsData
from emberflow.data import read_data
from emberflow.data.tax import DEPRECIATION, TAX_LOSSES

_DEFAULTS = read_data("costs")["finance"]
TERMS = {
    "lifetime": ConfigValue(_DEFAULTS["lifetime"], PositiveInt, "Years of operation"),
    "construction_years": ConfigValue(0, NonNegativeInt, "Years over which the capital is spent"),
    "depreciation": ConfigValue("straight-line", In(DEPRECIATION), "How the capital is written off"),
    "depreciation_period": ConfigValue(None, PositiveInt, "Years of depreciation; by default the lifetime"),
    "depreciation_deflator": ConfigValue(
        "exact", In(["exact", "published"]), "1 / (1 + inflation) a year, or 1 - inflation"
    ),
    "tax_losses": ConfigValue("credited", In(TAX_LOSSES), "What becomes of a year's loss"),
    "debt_term": ConfigValue(None, PositiveInt, "Years of repayment; by default the lifetime"),
    "replacement_interval": ConfigValue(None, PositiveInt, "Years between replacements"),
}
"""The options that shape the cash flow. Each has the name of its input and of its field in `Project`."""
_RATES = {
    "discount_rate": "Nominal discount rate",
    "inflation": "Yearly rise of every price",
    "tax_rate": "Tax on profit",
    "grant": "Share of the capital that a grant pays",
    "debt_fraction": "Share of the investment that is borrowed",
    "debt_interest": "Nominal interest on the loan",
}


class InvestmentData(ItemTotalsData):
    CONFIG = ItemTotalsData.CONFIG()
    for _name, _option in TERMS.items():
        CONFIG.declare(_name, _option)

    def build_rates(self) -> None:
        period = self.config.depreciation_period or self.config.lifetime
        rates = [(name, _DEFAULTS.get(name, 0.0), doc) for name, doc in _RATES.items()]
        rates += [
            ("depreciation_rate", min(2 / period, 1.0), "Share of a declining balance written off in a year"),
            ("replacement_fraction", 1.0, "Cost of a replacement over the capital that it replaces"),
        ]
        add_fixed(self, [(name, default, units.dimensionless, doc) for name, default, doc in rates])
        self.replaced_items: Callable[[], list[Any]] = list
        """Gives the costing blocks that are replaced; with none, the whole plant is."""
        self._losses: CarriedLosses | None = None

    def build_project(self) -> Project:
        """`npv` and `life_cycle_cost`, from the yearly totals."""
        year, items = self.base_period, self.capital_by_item()
        blocks = self.replaced_items()
        replaced = sum(items[block] for block in blocks) if blocks else self.capital_cost
        terms = {name: self.config[name] for name in TERMS}
        project = Project(
            capital=self.capital_cost,
            revenue=self.annual_revenue * year,
            operating_cost=self.annual_operating_cost * year,
            replacement=self.replacement_fraction * replaced if terms["replacement_interval"] else 0.0,
            **{name: self.component(name) for name in (*_RATES, "depreciation_rate")},
            **terms | {"depreciation_period": terms["depreciation_period"] or terms["lifetime"]},
        )
        if project.tax_losses == "carried-forward":
            project = self._carrying_losses(project)
        self._project = project
        self.life_cycle_cost = Expression(expr=project.life_cycle_cost, doc="Present cost after tax")
        self.npv = Expression(expr=project.npv, doc="Net present value")
        return project

    def _carrying_losses(self, project: Project) -> Project:
        """The revenue that breaks even then has no closed form."""
        block = self.tax_losses = Block()
        self._losses = CarriedLosses(block, self.capital_cost)
        block.required_revenue = Var(initialize=1.0, units=self.base_currency, doc="For an NPV of zero")
        project = replace(project, larger=self._losses.larger, required_revenue=block.required_revenue)
        block.breaking_even = Constraint(expr=replace(project, revenue=block.required_revenue).npv == 0)
        return project

    def initialize_project(self) -> None:
        if self._losses is not None:
            project, required = self.project(), self.tax_losses.required_revenue
            required.set_value(project.break_even_price(1.0, 0.0))
            set_scaling_factor(required, 1 / max(abs(required.value), 1.0), overwrite=True)
            self._losses.initialize()

    def project_model(self) -> Project:
        """The investment as Pyomo expressions."""
        return self._project

    def project(self) -> Project:
        """The investment at the current values, for its `cash_flow()`, `irr()` and `payback()`."""
        amounts = {x.name: getattr(self._project, x.name) for x in fields(Project) if x.compare}
        amounts |= {name: value(x) for name, x in amounts.items() if not isinstance(x, int | str | None)}
        return Project(**amounts)
