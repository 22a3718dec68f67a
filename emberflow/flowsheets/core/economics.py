"""The economics that every plant shares: finance inputs, demand, results and tables."""

from dataclasses import replace
from typing import Any

import numpy as np
from idaes.core import UnitModelCostingBlock
from pyomo.common.collections import ComponentMap
from pyomo.environ import Block, Expression, units, value

from emberflow.costing import HourlyDemand, PlantCosting, wood_price
from emberflow.costing.finance import Project
from emberflow.costing.investment import TERMS
from emberflow.costing.items import is_ours
from emberflow.costing.maintenance import yearly_maintenance
from emberflow.costing.ranges import merge_parallel
from emberflow.data import read_data
from emberflow.data.money_basis import BASE_YEAR
from emberflow.errors import InputError
from emberflow.flowsheets.core.bands import band_notes, band_outputs, range_tables
from emberflow.flowsheets.core.capital import costing_options
from emberflow.flowsheets.core.financing import (
    add_return,
    cash_flow_table,
    financing_notes,
    loan_tables,
    replaced_blocks,
    returns,
)
from emberflow.flowsheets.core.specification import Specification
from emberflow.flowsheets.core.types import Term, Unit
from emberflow.flowsheets.inputs.costs import ALL_EQUIPMENT
from emberflow.flowsheets.outputs import Output, pyomo_unit
from emberflow.flowsheets.tables import Table, with_currency
from emberflow.inputs.pricing import conversion_notes
from emberflow.inputs.units import HOURS_A_YEAR

FINANCE_RATES = (
    "discount_rate",
    "inflation",
    "tax_rate",
    "maintenance_fraction",
    "grant",
    "debt_fraction",
    "debt_interest",
    "depreciation_rate",
    "replacement_fraction",
    "capacity_factor",
    "gbp_per_eur",
    "gbp_per_usd",
)
RESULT_UNITS = {
    "capital_cost": "GBP",
    "npv": "GBP",
    "life_cycle_cost": "GBP",
    "coe": "GBP/kWh",
    "break_even_price": "GBP/kWh",
    "annual_revenue": "GBP/year",
    "annual_operating_cost": "GBP/year",
    "annual_electricity": "kWh/year",
    "annual_electricity_to_homes": "kWh/year",
    "annual_heat_sold": "kWh/year",
}
_LOSSES = {
    "credited": "A tax loss is credited in the year it arises.",
    "carried-forward": "A tax loss is carried forward, with no limit.",
}


def source_price(amount: Term, unit: str) -> Term:
    """A figure of Brammer (2001), in the money of his year."""
    return amount * pyomo_unit(unit, read_data("module_costs")["finance"]["cost_year"])


class PlantEconomics:
    """Builds `fs.costing` and ties it to `inputs.finance`.

    A plant adds its items, purchases and sales, and then calls `costing.cost_process()`.
    Inputs and results are in the money of `inputs.finance`. The costing block works in GBP of 2017, and
    converts. A `cost_year` fixes the year for every case of the plant.
    """

    def __init__(
        self,
        fs: Block,
        inputs: Any,
        spec: Specification,
        escalation: str = "index",
        *,
        method: str = "discounted",
        cost_year: int | None = None,
    ) -> None:
        self.inputs, self.spec = inputs, spec
        if cost_year not in (None, spec.cost_year):
            if spec.cost_year != BASE_YEAR:
                raise InputError(
                    f"finance.cost_year is {spec.cost_year}, but this plant's code sets {cost_year}. "
                    "Leave out one of the two."
                )
            spec.set_cost_year(cost_year or BASE_YEAR)
        money = spec.money
        fs.costing = PlantCosting(
            **{name: getattr(inputs.finance, name) for name in TERMS},
            **costing_options(inputs, escalation),
            method=method,
            money=money,
        )
        self.costing = fs.costing
        self._labels = ComponentMap()
        self._demands: dict[str, tuple[HourlyDemand, str]] = {}
        taxed = method != "annuity"
        self._notes = [
            f"Money is in {money.currency} of {money.cost_year}; the cash flow is in each year's own money. "
            + (_LOSSES[inputs.finance.tax_losses] if taxed else "There is no tax.")
        ]
        self._prices_fuel_as_wood = False
        for name in FINANCE_RATES:
            if name == "tax_rate" and not taxed:
                self.costing.tax_rate.fix(0.0)
            elif getattr(inputs.finance, name) is not None:
                spec.set(self.costing.component(name), f"finance.{name}")
        if "operation.cycle_time" in spec:
            spec.set(self.costing.cycle_time, "operation.cycle_time")
        self.costing.replaced_items = self._replaced
        self._tonnes: dict[str, Term] = {}
        self._carbon: dict[str, Term] = {}  # the share of the carbon bill that each purchase brings

    def restate(self, inputs: Any) -> None:
        """Follow a share for maintenance, if these inputs give one in place of each item's own."""
        self.inputs, costing = inputs, self.costing
        if costing.config.maintenance == "by-item" and inputs.finance.maintenance_fraction is not None:
            costing.config.maintenance = "fraction"
            self.spec.set(costing.maintenance_fraction, "finance.maintenance_fraction")
            costing.maintenance_cost.set_value(
                yearly_maintenance(costing) + costing.aggregate_fixed_operating_cost
            )

    def _replaced(self) -> list[Block]:
        items: dict[str, list[Block]] = {}
        for block in self.costing.capital_by_item():
            items.setdefault(self._label(block), []).append(block)
        return replaced_blocks(self.inputs.finance.replaced_items, items)

    def emit(self, daily_co2: dict[str, Term]) -> None:
        """Count and pay for the fossil CO2 that each purchase brings in a cycle, which is usually a day."""
        self._tonnes = tonnes = {name: units.convert(mass, units.t) for name, mass in daily_co2.items()}
        self._carbon = {name: mass * self.spec["prices.carbon"] for name, mass in tonnes.items()}
        total = sum(tonnes.values(), 0 * units.t)
        self.costing.buy("carbon", total, self.spec["prices.carbon"])
        self.costing.annual_co2 = Expression(expr=total * self.costing.cycles, doc="Fossil CO2")

    @property
    def price_level(self) -> float:
        """The money of the results for one unit of the costing block's."""
        return float(value(self.costing.convert(self.costing.base_currency, self.costing.result_currency)))

    def use_capital_costs(self) -> None:
        """Tie the costing block to those of the factors and prices of steel that the table `costs` has."""
        for name in ALL_EQUIPMENT:
            if f"costs.{name}" in self.spec:
                self.spec.set(self.costing.component(name), f"costs.{name}")
        self.spec.set(self.costing.ambient_pressure, "ambient.pressure")

    def own_price(self, item: str) -> Term | None:
        """The user's own price for `item`, if there is one."""
        key = f"{item}_price"
        return None if getattr(self.inputs.costs, key) is None else self.spec[f"costs.{key}"]

    def add_item(
        self, label: str, unit: Unit, method: Any = None, *, purchased: bool = False, **arguments: Any
    ) -> None:
        """Cost `unit` by `method` or its default one, as the row `label` of the capital table.

        The cost from a method that is not Emberflow's is taken as installed, unless it is `purchased`.
        """
        self.costing.check_open(label)
        unit.costing = block = UnitModelCostingBlock(
            flowsheet_costing_block=self.costing, costing_method=method, costing_method_arguments=arguments
        )
        self._labels[block] = label
        if purchased:
            block.purchased = True
        if block.component("capital_cost") is None and isinstance(getattr(block, "basis", None), str):
            self._notes.append(f"{label}: it is {block.basis}.")

    def _label(self, block: Block) -> str:
        """As given to `add_item`, or else the unit's name in the plant."""
        name = block.unit_model.name.removeprefix(f"{self.costing.parent_block().name}.")
        return str(self._labels.get(block, name))

    def demand(self, carrier: str) -> HourlyDemand:
        """The demand for "power" or "heat": from the file, else the flat value, else the synthetic year."""
        demand, source = self._demands[carrier] = self._demand(carrier)
        self._notes.append(f"{carrier.capitalize()} demand is {source}.")
        return demand

    def _demand(self, carrier: str) -> tuple[HourlyDemand, str]:
        given, spec = self.inputs.demand, self.spec
        hourly = getattr(given.profile, carrier, None)
        if hourly is not None:
            return HourlyDemand(hourly, 1.0 * units.kW), f"from {given.profile.label}"
        if getattr(given, carrier) is not None:
            return HourlyDemand.flat(spec[f"demand.{carrier}"]), f"flat, at demand.{carrier}"
        mean = spec["demand.homes"] * spec["demand.electricity_per_home"] / (HOURS_A_YEAR * units.h)
        if carrier == "heat":
            mean = mean / spec["demand.power_to_heat_ratio"]
        source = "a synthetic profile scaled to demand.homes, not measured data"
        return HourlyDemand.synthetic(carrier, mean), source

    def hourly_demands(self) -> dict[str, tuple[np.ndarray, str]]:
        """Each demand that the plant sells to, in kW by [day, hour], and where it comes from."""
        return {
            carrier: (demand.shape * value(units.convert(demand.scale, units.kW)), source)
            for carrier, (demand, source) in self._demands.items()
        }

    def daily_co2(self, purchase: str) -> float:
        """Tonnes of fossil CO2 that a purchase brings in a cycle."""
        return float(value(self._tonnes.get(purchase, 0.0)))

    def daily_cost(self, purchase: str) -> float:
        """Money spent on a purchase, and on its CO2, in a cycle, which is usually a day."""
        paid = self.price_level * float(value(self.costing.purchases[purchase] / self.costing.cycles))
        return paid + float(value(self._carbon.get(purchase, 0.0)))

    def project(self) -> Project:
        """The investment at the current values, in the money of the results."""
        project: Project = self.costing.project()
        level, amounts = self.price_level, ("capital", "revenue", "operating_cost", "replacement")
        return replace(project, **{name: level * getattr(project, name) for name in amounts})

    def project_with(self, revenue: float, purchases: float) -> Project:
        """The same investment, maintenance and standing costs, with another year's sales and purchases."""
        project = self.project()
        standing = project.operating_cost - self.price_level * value(self.costing.running_purchases())
        return replace(project, revenue=revenue, operating_cost=standing + purchases)

    def add_note(self, text: str) -> None:
        self._notes.append(text)

    def price(self, name: str, unit: str) -> Term:
        """The input `prices.<name>`, else Brammer's (2001), each in the money of its own year."""
        if getattr(self.inputs.prices, name) is None:
            return source_price(read_data("module_costs")["prices"][name], unit)
        return self.spec[f"prices.{name}"]

    def buy_solid_fuel(self, dry: Term, wet: Term) -> None:
        """Pay for a cycle's fuel by the dry tonne or the wet one. Brammer's plants default to his price."""
        prices = self.inputs.prices
        if prices.dry_wood is not None or (prices.wood is None and "finance.method" in self.spec):
            self.costing.buy("wood", dry, self.price("dry_wood", "GBP/t"))
        else:
            self.costing.buy("wood", wet, self.fuel_price())

    def fuel_price(self) -> Term:
        """The price of wet solid fuel: `prices.wood`, else that of wood at the fuel's moisture."""
        if self.inputs.prices.wood is not None:
            return self.spec["prices.wood"]
        self._prices_fuel_as_wood = True
        return wood_price(self.spec["fuel.moisture"], self.costing.gbp_per_eur)

    def _wood_price_warnings(self) -> list[str]:
        fuel, data = self.inputs.fuel, read_data("costs")["wood"]
        if fuel.name not in data["fuels"]:
            return [f"The fuel ({fuel.name or 'your own analysis'}) is priced as wood. Set prices.wood."]
        if self.spec["fuel.moisture"].value <= data["max_moisture"]:
            return []
        return [
            f"fuel.moisture is above the {100 * data['max_moisture']:g} % that the wood price correlation "
            "is assumed to cover, so its dry matter is priced as oven-dry wood. Set prices.wood."
        ]

    def estimate(self) -> None:
        """Starting values and scaling factors from the current process values."""
        self.costing.initialize()

    def outputs(self) -> dict[str, Output]:
        """The results that are smooth in the inputs."""
        costing = self.costing
        outputs = {
            name: Output(costing.component(name), unit)
            for name, unit in RESULT_UNITS.items()
            if costing.component(name) is not None
        }
        outputs["annual_maintenance_cost"] = Output(costing.maintenance_cost, "GBP/year")
        costs = [*costing.purchases.items(), *costing.flow_costs.items()]
        if any(hasattr(block, "variable_operating_cost") for block in costing.costed_blocks()):
            costs.append(("variable_operating", costing.variable_cost))
        amounts = [(f"annual_{name}_cost", cost) for name, cost in costs]
        amounts += [(f"annual_{name}_revenue", sale) for name, sale in costing.sales.items()]
        for name, amount in amounts:
            if name not in RESULT_UNITS:  # a total holds it already
                # A purchase and a flow may share a name.
                outputs[name] = Output(
                    outputs[name].expression + amount if name in outputs else amount, "GBP/year"
                )
        if costing.component("annual_co2") is not None:
            outputs["annual_co2"] = Output(costing.annual_co2, "t/year")
            if "annual_electricity" in outputs:
                outputs["co2_intensity"] = Output(costing.annual_co2 / costing.annual_electricity, "kg/kWh")
        return outputs | band_outputs(costing)

    def derived(self) -> dict[str, tuple[float | None, str]]:
        """The results that are found after the solve; None where one does not exist."""
        return returns(self.costing.project())

    def implicit_output(self, name: str) -> Output:
        """Add one of those to the model, as a variable with its equation."""
        return add_return(self.costing, name)

    def capital_table(self) -> Table:
        """By item, largest first."""
        costs = [(self._label(block), value(cost)) for block, cost in self.costing.capital_by_item().items()]
        total = sum(cost for _, cost in costs) or 1.0
        rows: list[list[Any]] = [[label, self.price_level * cost, cost / total] for label, cost in costs]
        rows.sort(key=lambda row: -row[1])
        columns = [("item", ""), ("cost", self.spec.money.currency), ("share", "")]
        return Table("Installed capital", columns, rows)

    def tables(self) -> dict[str, Table]:
        """Capital, its ranges, and the cash flow."""
        tables = {
            "capital": self.capital_table(),
            **range_tables(self.costing, self._label, self.price_level),
            "cash_flow": cash_flow_table(self.project()),
            **loan_tables(self.project()),
        }
        return with_currency(tables, self.spec.money.currency)

    def cash_flow_table(self, project: Project) -> Table:
        return with_currency({"": cash_flow_table(project)}, self.spec.money.currency)[""]

    def warnings(self) -> list[str]:
        """Why any cost is doubtful."""
        items = merge_parallel(self.costing.warnings(self._labels))
        return [*items, *(self._wood_price_warnings() if self._prices_fuel_as_wood else [])]

    def notes(self) -> list[str]:
        """The basis of the figures."""
        notes = [
            *self._notes,
            *self.spec.money.notes(),
            *conversion_notes(self.inputs),
            *financing_notes(self.costing.project(), self.costing.config.method),
            *band_notes(self.costing, self._label),
        ]
        for block in self.costing.capital_by_item():
            if is_ours(block):
                notes += [f"{self._label(block)}: the price is {block.basis}."] * ("guess" in block.basis)
            elif not hasattr(block, "purchased") and not hasattr(block, "cost_factor"):
                notes.append(
                    f"{self._label(block)}: its method's cost is taken as installed. "
                    "If it is a purchase price, as SSLW's are, give add_item purchased=True."
                )
        return notes
