"""The grid connection of a plant with engines, and what it costs to staff and run its site."""

from math import log2

from pyomo.environ import Expression, units

from emberflow.data import read_data
from emberflow.flowsheets.core.accounts import Member
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Term
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.electricity import Trade
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import GridConnection, Limit
from emberflow.unit_models.starting_values import solve_for

_SOURCE_YEAR = read_data("module_costs")["finance"]["cost_year"]
_LATENT_HEAT = 2.45e6 * units.J / units.kg  # debited for the fuel's moisture; Brammer (2001)
_LEAST_LEARNT = 0.2  # our own choice
_METHODS = {
    "annuity": "coe is a mean year's cost less heat sales, as in Brammer (2001). npv, irr, payback and "
    "break_even_price come from the discounted cash flow, "
    "so a power price equal to coe need not repay the plant",
    "discounted": "coe is the levelised cost after tax, with no credit for heat",
}


class Site(Trade):
    """Sells all the net power, less `parasitic_fraction`. It adds crews and learning to [finance].

    It has no ports.
    `emberflow new gasifier-engine --flowsheet` prints an example.
    """

    def build(self) -> None:
        self.unit = self.add(self.stem, GridConnection())
        self.plant.sources.add(self.unit)
        self.plant.owners[self.unit] = self
        self.follow(self.unit, "parasitic_fraction")

    def tie(self) -> None:
        self._busbar = self.require("busbar", self.unit.electricity[0] == self.point.power())
        self.fuels = [fuel.state for fuel in self.plant.bill.fuels if fuel.purchase == "wood"]
        if not self.fuels:
            raise self.error('the plant takes no solid fuel. Use the kind "electricity".')

    def steps(self) -> list[Step]:
        def estimate() -> None:
            solve_for(self.unit.electricity[0], self._busbar)
            self.unit.estimate()

        return [Step([], [], estimate, watch=lambda: [evaluate(self.point.power())])]

    def cost(self, economics: PlantEconomics) -> None:
        costing, spec, finance, note = economics.costing, self.spec, self.inputs.finance, economics.add_note
        note(
            f'finance.method is "{finance.method}": {_METHODS[finance.method]}. '
            'The coe of the "annuity" and "discounted" methods are not comparable.'
        )
        if finance.cost_year != _SOURCE_YEAR:
            note(
                f"The costs and default prices of Brammer (2001) are of {_SOURCE_YEAR}, and are brought from "
                "it by the plant cost index."
            )
        note(f"Capital is that of plant number {finance.plant_number} of its kind (finance.plant_number).")
        if finance.plant_number > 1:
            learnt = spec["finance.learning_ratio"] ** log2(finance.plant_number)
            spec.set(costing.capital_multiplier, spec["costs.capital_multiplier"] * learnt)
        self.add_item("Grid connection")
        items, year = costing.costed_blocks(), costing.base_period
        if finance.shifts:
            staff = sum(item.staff for item in items if item.component("staff") is not None)
            costing.pay("labour", finance.shifts * staff * economics.price("salary", "GBP") / year)
        else:
            note("No labour is charged apart from O&M. Set finance.shifts to add it.")
        capital = sum(item.capital_cost for item in items if hasattr(item, "capital_cost"))
        costing.pay("overhead", spec["finance.overhead_fraction"] * capital / year)
        costing.pay("loader_fuel", economics.price("loader_fuel", "GBP") / year)
        costing.sell_electricity(
            self.unit.net_power[0], self.point.daily, economics.price("electricity", "GBP/kWh")
        )

    def results(self) -> dict[str, Output]:
        net = self.add("net_power", Expression(expr=self.unit.net_power[0]))
        exergy = sum(fuel.exergy_flow for fuel in self.fuels)
        supplied = sum(fuel.lhv_flow - _LATENT_HEAT * fuel.flow_mass_comp["moisture"] for fuel in self.fuels)
        return {
            "net_power": Output(net, "kW"),
            "heat_output": Output(0 * units.W, "kW"),  # so that all such plants can be compared
            "total_efficiency": Output(net / supplied, ""),
            **self.efficiencies(net, supplied, exergy),
            "delivered_fuel_power": Output(supplied, "kW"),
            "delivered_dry_fuel": Output(sum(fuel.flow_mass_comp["dry"] for fuel in self.fuels), "kg/s"),
        }

    def money_results(self, economics: PlantEconomics) -> dict[str, Output]:
        return {
            "specific_capital_cost": Output(economics.costing.capital_cost / self.unit.net_power[0], "GBP/kW")
        }

    def limits(self) -> list[Limit]:
        member = Member(self.unit, "Grid", 0, "Raise fuel.feed_rate, or dry or enrich less.", self.name)
        return [member.own(limit) for limit in self.unit.limits()]

    def discarded(self) -> dict[str, Term]:
        return {"Other loads": self.unit.heat_loss[0] * self.point.seconds}

    def doubts(self) -> list[str]:
        if self.plant.economics is None:
            return []
        doubts, finance = [], self.inputs.finance
        if not finance.shifts:
            doubts.append("The plant needs shift crews, but none is paid for. Set finance.shifts.")
        if (learnt := finance.learning_ratio ** log2(finance.plant_number)) < _LEAST_LEARNT:
            doubts.append(
                f"Learning brings capital down to {learnt:.1%} of the first plant's, which is hardly "
                "credible. Check finance.learning_ratio and finance.plant_number."
            )
        return doubts

    def notes(self) -> list[str]:
        return ["Efficiencies are on the lower heating value of the wet fuel delivered, fines included."]
