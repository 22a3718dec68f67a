"""The generators of a baseload plant, which exports all its power."""

from dataclasses import replace
from functools import partial

from pyomo.environ import Expression, units

from emberflow.data import read_data
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.types import Term
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.electricity import Trade
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import Limit
from emberflow.unit_models.base import in_watts
from emberflow.unit_models.starting_values import assign

_ACCURACY = read_data("bigcc_costs")["accuracy"]
_TYPICAL_EFFICIENCY = 0.38  # only to start the fuel flow
_LEAST_EFFICIENCY = 0.01


class Generators(Trade):
    """The machines of the sections in `shafts` drive them. `net_power` sets the flow of solid fuel.

    It has no ports.
    It pays for the fuel's reception and the grid connection.
    `emberflow new bigcc --flowsheet` prints an example.
    """

    def build(self) -> None:
        """It has no units."""

    def tie(self) -> None:
        sections = [self.plant.sections.get(name) for name in self.stated.get("shafts", ())]
        if not all(hasattr(section, "on_shaft") for section in sections):
            raise self.error("list only sections that are machines or a steam cycle.", "shafts")
        if not self.plant.bill.fuels:
            raise self.error('the plant burns no fuel. Use the kind "electricity".')
        shafts = -sum(unit.electricity_in() for section in sections for unit in section.on_shaft())  # type: ignore[union-attr]
        kept = self.term("generator_efficiency") * (1 - self.term("auxiliary_fraction"))
        self.losses = self.add("electrical_losses", Expression(expr=(1 - kept) * shafts))
        self.net = self.add("net_power", Expression(expr=self.point.power() - self.losses))
        self.fuels = [fuel.state for fuel in self.plant.bill.fuels]
        self.fuel_power = self.add("fuel_power", Expression(expr=sum(fuel.lhv_flow for fuel in self.fuels)))
        self.solids = [fuel.state for fuel in self.plant.bill.fuels if fuel.purchase == "wood"]
        if self["net_power"] is not None:
            size = self.require("size", self.net == in_watts(self.term("net_power")))
            self.plant.record(size, f"sections.{self.name}.net_power")
            self.plant.joints.first_guesses.insert(0, (self.point, partial(self._guess_fuel)))

    def _guess_fuel(self) -> None:
        for fuel in self.solids:
            wanted = evaluate(in_watts(self.term("net_power"))) / _TYPICAL_EFFICIENCY
            assign(fuel.flow_mass_comp["dry"], wanted / evaluate(fuel.params.lhv))

    def _dry_feed(self) -> Term:
        return sum((fuel.flow_mass_comp["dry"] for fuel in self.solids), 0 * units.kg / units.s)

    def cost(self, economics: PlantEconomics) -> None:
        if self.solids:
            self.plant.bill.add_shared("Fuel reception", {"reception": self._dry_feed()})
        self.plant.bill.add_shared("Grid connection", {"grid_connection": self.net})
        economics.costing.sell_electricity(self.net, self.point.daily, self.spec["prices.export"])
        economics.add_note(
            f"Capital is an AACE class {_ACCURACY['class']} estimate (concept screening), good to "
            f"{100 * (_ACCURACY['low'] - 1):+.0f} % to {100 * (_ACCURACY['high'] - 1):+.0f} %. coe_low, "
            "coe_high, npv_low and npv_high are the results at those limits."
        )
        economics.add_note(
            "The plant runs at full output for finance.capacity_factor of the year, and exports it all. "
            "coe is the levelised cost after tax; break_even_price is the prices.export that repays it."
        )

    def results(self) -> dict[str, Output]:
        exergy = sum(fuel.exergy_flow for fuel in self.fuels)
        return {
            "net_power": Output(self.net, "kW"),
            **self.efficiencies(self.net, self.fuel_power, exergy),
            "dry_fuel_flow": Output(self._dry_feed(), "kg/s"),
            "fuel_power": Output(self.fuel_power, "kW"),
        }

    def money_results(self, economics: PlantEconomics) -> dict[str, Output]:
        costing, project = economics.costing, economics.costing.project_model()
        outputs = {"specific_capital_cost": Output(costing.capital_cost / self.net, "GBP/kW")}
        for end, other_end in (("low", "high"), ("high", "low")):
            upkeep = (_ACCURACY[end] - 1) * costing.maintenance_cost * costing.base_period
            case = replace(
                project,
                capital=_ACCURACY[end] * project.capital,
                operating_cost=project.operating_cost + upkeep,
            )
            coe = case.levelised_cost(costing.annual_electricity * costing.base_period)
            outputs[f"coe_{end}"] = Output(coe, "GBP/kWh")
            outputs[f"npv_{other_end}"] = Output(case.npv, "GBP")
        return outputs

    def limits(self) -> list[Limit]:
        none, remedy = (
            "The plant gives no net power",
            "Raise the turbine's inlet temperature, or dry the fuel.",
        )
        efficiency = self.net / self.fuel_power
        return [Limit(f"{self.name}.efficiency", efficiency, ">=", _LEAST_EFFICIENCY, "", none, True, remedy)]

    def discarded(self) -> dict[str, Term]:
        return {"Generators and auxiliaries": self.losses * self.point.seconds}
