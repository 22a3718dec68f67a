"""The power that a plant buys and sells, and its efficiencies."""

from pyomo.environ import Expression, units

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.bands import storage_cost_band
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.types import Term
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.fuel_handling import FuelStorage
from emberflow.flowsheets.tables import Chart, Table
from emberflow.property_packages.conversion import number_in
from emberflow.solver.evaluation import Evaluator
from emberflow.solver.smooth import smooth_max
from emberflow.unit_models import Limit


class Trade(PlantSection):
    """It has no ports. A plant has one such section."""

    ORDER = 9

    def efficiencies(self, net: Term, supplied: Term, exergy: Term) -> dict[str, Output]:
        """Of the power `net`, and of any heat that is sold, over what is supplied in the same time."""
        outputs = {"electrical_efficiency": Output(net / supplied, "")}
        heat, heat_exergy = (sum((sold[k] for sold in self.plant.bill.heat), 0 * units.W) for k in (0, 1))
        if self.plant.bill.heat:
            heat = self.add("heat_output", Expression(expr=heat))
            outputs |= {
                "heat_output": Output(heat, "kW"),
                "total_efficiency": Output((net + heat) / supplied, ""),
            }
        return outputs | {"exergy_efficiency": Output((net + heat_exergy) / exergy, "")}


class Electricity(Trade):
    """Buys what the point charge takes, and sells what discharge gives. A plant that names none gets one.

    It has no ports.
    A plant of one point sells its net power if it has a generator, and otherwise buys it.
    """

    def build(self) -> None:
        points = {name: point for name, point in self.plant.points.items() if not point.like}
        if len(points) > 1 and set(points) - {"charge", "discharge"}:
            raise self.blueprint.error(
                "points", "a costed plant has one point, or charge and discharge. Else write costed = false."
            )
        first = next(iter(points.values()))
        generates = any(section.GENERATES for section in self.plant.sections.values())
        self.buying = points.get("charge") if len(points) > 1 else None if generates else first
        self.selling = points.get("discharge", first) if generates else None
        self.drifts = any(point.drifts for point in points.values())

    def tie(self) -> None:
        self.taken, self.given = 0 * units.W, 0 * units.W
        if self.buying:
            self.taken = self.add("charge_power", Expression(expr=-self.buying.mean_power()))
        if self.selling:
            name = "mean_net_power" if self.drifts else "net_power"
            self.given = self.add(name, Expression(expr=self.selling.mean_power()))
            self.plant.POWER_RESULTS = ("charge_power", name)

    def cost(self, economics: PlantEconomics) -> None:
        spec = self.spec
        self._cost_site()
        if self.buying:
            self.plant.bill.buy("wind", self.buying, self.taken, spec["prices.wind"])
        if self.selling is None:  # with no generator, what discharge draws is bought too
            for point in self.plant.points.values():
                if point is not self.buying and not point.like:
                    self.plant.bill.buy("wind", point, -point.mean_power(), spec["prices.wind"])
            return
        terms = {}
        if self["sold_to"] == "homes":
            terms = {"demand": economics.demand("power"), "export_price": spec["prices.export"]}
            terms |= {"start": spec["operation.discharge_start"]} if self.selling.name else {}
        price = economics.price("electricity", "GBP/kWh")
        economics.costing.sell_electricity(self.given, self.selling.daily, price, **terms)

    def _cost_site(self) -> None:
        """The items that serve the whole plant."""
        costs, bill = self.inputs.costs, self.plant.bill
        solids = [x.state for x in bill.fuels if x.purchase == "wood" and not x.point.like]
        has_reception = any(isinstance(x, FuelStorage) for x in self.plant.sections.values())
        if costs.include_fuel_handling and solids and not has_reception:
            dry = sum(state.flow_mass_comp["dry"] for state in solids)
            bill.add_shared("Fuel handling", {"benchmarked_reception": dry})
        if costs.include_grid_connection:
            given = self.selling.power(0) if self.selling and self.drifts else self.given
            if self.selling is None and "discharge" in self.plant.points:  # it draws power too
                given = -self.plant.points["discharge"].mean_power()
            most = smooth_max(number_in(self.taken, units.kW), number_in(given, units.kW), 0.1)
            bill.add_shared("Grid connection", {"benchmarked_grid_connection": most * units.kW})

    def results(self) -> dict[str, Output]:
        outputs = {"charge_power": Output(self.taken, "kW")} if self.buying else {}
        rated = [point for point in self.plant.points.values() if point.like]
        for point in rated:
            sign, name = (-1, "charge") if self.buying and point.like == self.buying.name else (1, "net")
            outputs[f"{point.name}_{name}_power"] = Output(sign * point.power(), "kW")
        if self.selling is None:
            return outputs
        outputs[self.given.local_name] = Output(self.given, "kW")
        hours, fuels = self.selling.duration, [x for x in self.plant.bill.fuels if not x.point.like]
        bought = self.taken * (self.buying or self.selling).duration
        if fuels:
            energy = bought + sum(fuel.state.lhv_flow * fuel.point.duration for fuel in fuels)
            exergy = bought + sum(fuel.state.exergy_flow * fuel.point.duration for fuel in fuels)
            outputs |= self.efficiencies(self.given, energy / hours, exergy / hours)
            return outputs | ({"daily_exergy_input": Output(exergy, "kWh")} if self.buying else {})
        if self.buying:
            outputs |= {
                "round_trip_efficiency": Output(self.given * hours / bought, ""),
                "charge_energy": Output(bought, "kWh"),
                "discharge_energy": Output(self.given * hours, "kWh"),
            }
        if self.buying and self.drifts:
            outputs |= {f"{x.name}_time": Output(x.duration, "h") for x in (self.buying, self.selling)}
            outputs["peak_net_power"] = Output(self.selling.power(0), "kW")
        return outputs

    @property
    def _only_stores(self) -> bool:
        return bool(self.buying and self.selling and not self.plant.bill.fuels)

    def money_results(self, economics: PlantEconomics) -> dict[str, Output]:
        if not self._only_stores:
            return {}
        cost = Output(economics.costing.cost_before_tax, "GBP/kWh")
        return {"levelised_cost_of_storage": cost} | storage_cost_band(economics.costing)

    def limits(self) -> list[Limit]:
        if not self.plant.blueprint.points:
            return []
        hours = (
            sum(units.convert(x.duration, units.h) for x in self.plant.points.values() if not x.like)
            / units.h
        )
        if self.drifts:
            text = "The cycle does not fit in a day, so the yearly figures and costs per kWh are too good"
            return [Limit("operation.hours", hours, "<=", 24, "h", text, remedy="Shorten the charge.")]
        limits = [Limit("operation.hours", hours, "<=", 24, "h", "The cycle is longer than a day", True)]
        if self._only_stores:
            none, remedy = "The discharge gives no net power", "Store more heat, or lose less."
            limits.append(
                Limit("operation.net_power", self.given / units.W / 1e3, ">=", 0, "kW", none, True, remedy)
            )
        return limits

    def tables(self) -> dict[str, Table]:
        value, rows, elapsed = Evaluator(), [], 0.0
        for point in filter(lambda point: point.drifts, self.plant.points.values()):
            hours = value(point.duration) / 3600
            stack = self.plant.streams.get(f"{point.name}_stack")
            for t in point.block.time:
                leaving = None if stack is None else stack.temperature[t].value
                rows.append([point.name, elapsed + t * hours, value(point.power(t)) / 1e3, leaving])
            elapsed += hours
        columns = [("phase", ""), ("time", "h"), ("net_power", "kW"), ("stack_temperature", "K")]
        return {"power": Table("Power to the grid through time", columns, rows)} if rows else {}

    def charts(self) -> dict[str, Chart]:
        return (
            {"power": Chart("Power to the grid", "power", "time", ("net_power",), "phase")}
            if self.drifts
            else {}
        )

    def notes(self) -> list[str]:
        if not (self._only_stores and self.plant.economics):
            return []
        return [
            "There is one cycle a day. The levelised cost of storage includes the charging power, and is "
            "before tax and grant. Valves and ducts are not paid for."
        ]
