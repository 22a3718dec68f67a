"""The costing package: parameters, totals, sales and the figures of merit."""

import sys
from typing import Any, TextIO

from idaes.core import declare_process_block_class
from idaes.core.scaling import set_scaling_factor
from idaes.core.util.exceptions import ConfigurationError
from pyomo.common.config import ConfigValue, In
from pyomo.environ import Block, Constraint, Expression, Var, units, value

from emberflow.costing import items
from emberflow.costing.currency import BASE_YEAR, case_unit
from emberflow.costing.demand import HourlyDemand, daily_heat_taken, daily_power_taken
from emberflow.costing.investment import InvestmentData
from emberflow.costing.maintenance import yearly_maintenance
from emberflow.costing.parameters import add_fixed
from emberflow.costing.starting import compute_block, set_from_equation
from emberflow.data import read_data
from emberflow.data.money_basis import INDEX, MoneyBasis, in_currency

DAYS = 365
ELECTRICITY_SALES = ("electricity", "export")
TOTALS = ("aggregate_", "annual_", "capital_cost")
PlantCosting: Any  # created by the decorator below


@declare_process_block_class("PlantCosting")
class PlantCostingData(InvestmentData):
    """Costs and finance of a plant, in GBP of 2017.

    Attach a `UnitModelCostingBlock` to each unit, declare purchases and sales, then call `cost_process()`
    and `initialize()`. A flow given to `cost_flow` is a mean over a day on which the plant runs.
    Purchases and sales are those of one `cycle_time`, which is a day unless it is set.
    Items and prices may be in any currency and year.
    """

    CONFIG = InvestmentData.CONFIG()
    CONFIG.declare(
        "method",
        ConfigValue(
            "discounted", In(["discounted", "annuity"]), "`coe` is Project's levelised or annuity cost"
        ),
    )
    CONFIG.declare(
        "cost_year", ConfigValue(BASE_YEAR, In(list(INDEX)), "Year of `result_currency` and of `report`")
    )
    CONFIG.declare(
        "money", ConfigValue(None, description="A `MoneyBasis`, in place of pounds of `cost_year`")
    )

    cost_by_size = staticmethod(items.cost_by_size)

    def build_global_params(self) -> None:
        """Fixed Vars for every rate, factor and correlation."""
        self.build_prices()
        self.build_rates()
        self.money = self.config.money or MoneyBasis(cost_year=self.config.cost_year)
        self.result_currency = case_unit(self.money)
        finance, plain = read_data("costs")["finance"], units.dimensionless
        add_fixed(
            self,
            (
                ("maintenance_fraction", finance["maintenance_fraction"], plain, "Yearly O&M over capital"),
                (
                    "capacity_factor",
                    finance["capacity_factor"],
                    plain,
                    "Share of the days that the plant runs",
                ),
                ("cycle_time", 24.0, units.h, "Time in which the purchases and sales repeat"),
            ),
        )
        self.operating_days = Expression(expr=DAYS * self.capacity_factor / self.base_period)
        self.cycles_a_day = Expression(expr=24 * units.h / self.cycle_time)
        self.cycles = Expression(expr=self.operating_days * self.cycles_a_day, doc="Cycles in a year")

        # Vars that one equation each defines, in the order of their evaluation.
        self._defined: list[tuple[Any, Any]] = []
        self._purchases: dict[str, Any] = {}
        self._standing: list[str] = []  # the purchases that `pay` booked
        self._sales: dict[str, Any] = {}

    def buy(self, name: str, daily_amount: Any, price: Any) -> None:
        """Pay `price`, which may be negative, for an amount in each cycle that the plant runs."""
        self._book(self._purchases, name, daily_amount * self.cycles * price)

    def pay(self, name: str, yearly_cost: Any) -> None:
        """Pay a cost, in money a year, that does not depend on how much the plant runs."""
        self._book(self._purchases, name, yearly_cost)
        self._standing.append(name)

    def running_purchases(self) -> Any:
        """The yearly cost of what `buy` booked, which stops when the plant does."""
        return sum(cost for name, cost in self.purchases.items() if name not in self._standing)

    def sell(self, name: str, daily_amount: Any, price: Any) -> None:
        """Earn `price` for an amount of a by-product in each cycle that the plant runs."""
        self._book(self._sales, name, daily_amount * self.cycles * price)

    def sell_electricity(
        self,
        power: Any,
        duration: Any,
        price: Any,
        *,
        demand: HourlyDemand | None = None,
        start: Any = 0 * units.h,
        export_price: Any = None,
    ) -> None:
        """Sell `power` for `duration` a cycle. This is the output behind `coe` and `break_even_price`.

        With a `demand`, only what it takes from the time of day `start` earns `price`; the rest earns
        `export_price`, if there is one. With a `start` of None, every time of day is as likely as another.
        """
        self._check_new("electricity", self._sales)
        yearly = units.kWh / self.base_period
        made = units.convert(power * duration, units.kWh) * self.cycles
        made = taken = self._define("annual_electricity", made, yearly, "Electricity delivered")
        if demand is not None:
            self.power_demand = Block()
            taken = daily_power_taken(self.power_demand, demand, power, start, duration) * self.cycles
            taken = self._define("annual_electricity_to_homes", taken, yearly, "Electricity the demand takes")
            if export_price is not None:
                self._book(self._sales, "export", (made - taken) * export_price)
        self._book(self._sales, "electricity", taken * price)

    def sell_heat(self, heat: Any, duration: Any, price: Any, *, demand: HourlyDemand | None = None) -> None:
        """Sell `heat` for `duration` a cycle, through a tank, up to each day's `demand`."""
        self._check_new("heat", self._sales)
        sold = units.convert(heat * duration, units.kWh) * self.cycles_a_day
        if demand is not None:
            self.heat_demand = Block()
            sold = daily_heat_taken(self.heat_demand, demand, sold)
        yearly = units.kWh / self.base_period
        sold = self._define("annual_heat_sold", sold * self.operating_days, yearly, "Heat sold")
        self._book(self._sales, "heat", sold * price)

    def build_process_costs(self) -> None:
        """Yearly totals, and the present values that follow from them."""
        money, year = self.base_currency, self.base_period
        self.capital_cost = Expression(expr=self.aggregate_capital_cost, doc="Capital before any grant")
        self.maintenance_cost = Expression(
            expr=yearly_maintenance(self) + self.aggregate_fixed_operating_cost
        )
        self.purchases = Expression(list(self._purchases), initialize=self._purchases)
        self.sales = Expression(list(self._sales), initialize=self._sales)
        # IDAES prices flows for a whole year of Pyomo's, which has 365.25 days.
        running = units.convert(self.operating_days * units.day, units.dimensionless)
        self.flow_costs = Expression(
            self.used_flows, rule=lambda b, flow: running * b.aggregate_flow_costs[flow]
        )
        self.variable_cost = Expression(expr=running * self.aggregate_variable_operating_cost)
        costs = self.maintenance_cost + self.variable_cost + sum(self.flow_costs.values())
        costs = costs + sum(self.purchases.values())
        self._define("annual_operating_cost", costs, money / year, "O&M and purchases")
        self._define("annual_revenue", sum(self.sales.values()), money / year, "All sales")

        project = self.build_project()
        if self.component("annual_electricity") is not None:
            output = self.annual_electricity * year
            others = sum(sale * year for name, sale in self.sales.items() if name not in ELECTRICITY_SALES)
            by_annuity = self.config.method == "annuity"
            coe = project.annuity_cost(output, others) if by_annuity else project.levelised_cost(output)
            self.coe = Expression(expr=coe, doc="Cost of electricity")
            self.cost_before_tax = Expression(
                expr=project.cost_before_tax(output),
                doc="Levelised cost of electricity with no tax, grant or loan",
            )
            self.break_even_price = Expression(
                expr=project.break_even_price(output, others), doc="Power price for an NPV of zero"
            )

    def initialize(self) -> None:
        """Compute every cost from the process's current values, and scale by them. No solver is called."""
        for block in self._registered_unit_costing:
            if items.is_ours(block):
                set_from_equation(block.capital_cost, block.capital_cost_constraint)
            else:
                compute_block(block)
        totals = [f"aggregate_{kind}_cost" for kind in ("capital", "fixed_operating", "variable_operating")]
        totals += [f"aggregate_flow_{flow}" for flow in self.used_flows]
        pairs = [(self.component(name), self.component(f"{name}_constraint")) for name in totals]
        pairs += [
            (var, self.aggregate_flow_costs_constraint[k]) for k, var in self.aggregate_flow_costs.items()
        ]
        for var, constraint in pairs + self._defined:
            set_from_equation(var, constraint)
        self.initialize_build()
        self.initialize_project()

    def initialize_build(self) -> None:
        """Scale each computed Var by its value, or by the plant's size where the value is near zero."""
        least = max(1e-3 * abs(value(self.aggregate_capital_cost)), 1.0)
        for block in (self, *self._registered_unit_costing):
            in_pounds = block is self or items.is_ours(block)
            for var in block.component_data_objects(Var, descend_into=not in_pounds):
                is_total = in_pounds and var.parent_component().local_name.startswith(TOTALS)
                if not var.fixed and var.value is not None:
                    size = max(abs(var.value), least if is_total else 0.01)
                    set_scaling_factor(var, 1 / size, overwrite=True)

    def report(self, ostream: TextIO | None = None) -> None:
        """Print capital by item and the figures of merit, in `result_currency`."""
        rows = [(block.unit_model.name, cost, "GBP") for block, cost in self.capital_by_item().items()]
        for name, unit in (
            ("capital_cost", "GBP"),
            ("annual_revenue", "GBP/year"),
            ("annual_operating_cost", "GBP/year"),
            ("life_cycle_cost", "GBP"),
            ("npv", "GBP"),
            ("coe", "GBP/kWh"),
            ("break_even_price", "GBP/kWh"),
        ):
            if self.component(name) is not None:
                rows.append((name, self.component(name), unit))
        level, out = value(self.convert(self.base_currency, self.result_currency)), ostream or sys.stdout
        print(f"Money of {self.money.cost_year}", file=out)
        for name, amount, unit in rows:
            digits = 4 if unit == "GBP/kWh" else 0
            print(
                f"{name:<32}{level * value(amount):>16,.{digits}f} {in_currency(unit, self.money.currency)}",
                file=out,
            )

    def _define(self, name: str, expression: Any, unit: Any, doc: str) -> Any:
        """A Var equal to `expression`, so that the long sums appear in one equation only."""
        var = Var(initialize=1.0, units=unit, doc=doc)
        self.add_component(name, var)
        constraint = Constraint(expr=var == expression)
        self.add_component(f"{name}_constraint", constraint)
        self._defined.append((var, constraint))
        return var

    def _book(self, ledger: dict[str, Any], name: str, amount: Any) -> None:
        self._check_new(name, ledger)
        ledger[name] = self.convert(amount, self.base_currency / self.base_period)

    def _check_new(self, name: str, ledger: dict[str, Any]) -> None:
        self.check_open(name)
        if name in ledger:
            raise ConfigurationError(f"{self.name}: {name!r} is already declared.")
