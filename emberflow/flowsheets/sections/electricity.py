"""The power that a plant buys and sells, and its efficiencies."""

from collections.abc import Hashable
from math import isclose
from typing import Any

from pyomo.environ import Expression, units

from emberflow.flowsheets.assembly.points import Point
from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core import storage_benchmarks
from emberflow.flowsheets.core.bands import storage_cost_band
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step, scale_flows
from emberflow.flowsheets.core.storage_benchmarks import StorageBenchmarks
from emberflow.flowsheets.core.types import Term
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.fuel_handling import FuelStorage
from emberflow.flowsheets.sections.machines import Expansion
from emberflow.flowsheets.tables import Chart, Table
from emberflow.flowsheets.wiring.settings import Settings
from emberflow.property_packages.conversion import number_in
from emberflow.solver.evaluation import Evaluator, evaluate
from emberflow.solver.smooth import smooth_max
from emberflow.unit_models import Limit

_POWER_COLUMNS = [("phase", ""), ("time", "h"), ("net_power", "kW")]
_NO_REST = 1e-6  # h


def _hours(duration: Term) -> Term:
    return units.convert(duration, units.h) / units.h


class Trade(PlantSection):
    """The purchase and sale of electricity. It has no ports, and a plant has one such section."""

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

    @classmethod
    def structure(cls, settings: Settings) -> Hashable:
        cycle = getattr(getattr(settings.inputs, "operation", None), "cycle_time", 24)
        return settings["sold_to"] == "homes" and not isclose(cycle, 24)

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
        # A hot bed decides how long its points last, and its discharge dies away.
        self._ends_itself = any(x["kind"] == "hot-bed" for x in self.blueprint.sections.values())
        self._benchmarks: StorageBenchmarks | None = None

    def tie(self) -> None:
        self.taken, self.given = 0 * units.W, 0 * units.W
        if self.buying:
            self.taken = self.add("charge_power", Expression(expr=-self.buying.mean_power()))
        if self.selling:
            name = "mean_net_power" if self._ends_itself else "net_power"
            self.given = self.add(name, Expression(expr=self.selling.mean_power()))
            self.plant.POWER_RESULTS = ("charge_power", name)
        if self["power"] is not None:
            if self.selling is None:
                raise self.error("the plant has no generator. Remove it.", "power")
            row = self.require("net_power_wanted", self.given == units.convert(self.term("power"), units.W))
            self.plant.record(row, f"sections.{self.name}.power")

    def steps(self) -> list[Step]:
        """To give a set power, it asks the last expander for more or less gas."""
        if self["power"] is None:
            return []
        trains = [
            x for x in self.plant.sections.values() if isinstance(x, Expansion) and x.point is self.selling
        ]
        if not trains:
            return []
        last = trains[-1].unit
        inlet = last.stage_inlet(last.stages.last())

        def resize() -> None:
            if (given := evaluate(self.given)) > 0:
                scale_flows(inlet, evaluate(units.convert(self.term("power"), units.W)) / given)

        return [Step([inlet], [], resize)]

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
            if self.selling.name:
                terms["start"] = spec["operation.discharge_start"] if self.plant.is_daily else None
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
            given = self.selling.power(0) if self.selling and self.selling.drifts else self.given
            if self.selling is None and "discharge" in self.plant.points:  # it draws power too
                given = -self.plant.points["discharge"].mean_power()
            most = smooth_max(number_in(self._most_taken(), units.kW), number_in(given, units.kW), 0.1)
            bill.add_shared("Grid connection", {"benchmarked_grid_connection": most * units.kW})

    def _most_taken(self) -> Term:
        """Compressors that follow a store's pressure draw most when it is full."""
        if self.buying and self.buying.drifts and not self._ends_itself:
            return -self.buying.power(self.buying.block.time.last())
        return self.taken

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
        bought, sold = self.taken * (self.buying or self.selling).duration, self.given * hours
        burnt = sum((fuel.lhv_flow * fuel.point.duration for fuel in fuels), 0 * bought)
        if fuels:
            exergy = bought + sum(x.mean(lambda state: state.exergy_flow) * x.point.duration for x in fuels)
            outputs |= self.efficiencies(self.given, (bought + burnt) / hours, exergy / hours)
            if self.buying:
                outputs["daily_exergy_input"] = Output(exergy * 24 * units.h / self.plant.cycle_time, "kWh")
        if self._is_store:
            self._round_trip = sold / (bought + burnt)
            outputs |= {
                "round_trip_efficiency": Output(self._round_trip, ""),
                "electricity_ratio": Output(bought / sold, ""),
                "fuel_ratio": Output(burnt / sold, ""),
                "charge_energy": Output(bought, "kWh"),
                "discharge_energy": Output(sold, "kWh"),
            }
        if self.buying and self._ends_itself:
            outputs |= {f"{x.name}_time": Output(x.duration, "h") for x in (self.buying, self.selling)}
        elif self.buying and self.buying.drifts:
            outputs["peak_charge_power"] = Output(self._most_taken(), "kW")
        if self.buying and self.selling.drifts:
            outputs["peak_net_power"] = Output(self.selling.power(0), "kW")
        return outputs

    @property
    def _is_store(self) -> bool:
        """Whether it buys electricity to sell it later, and sells no heat that would share its costs."""
        bill = self.plant.bill
        return bool(self.buying and self.selling and not (bill.heat and bill.fuels))

    def money_results(self, economics: PlantEconomics) -> dict[str, Output]:
        if not (self._is_store and self.selling):
            return {}
        self._benchmarks = StorageBenchmarks(economics, self.given, self.selling.duration, self._round_trip)
        cost = Output(economics.costing.cost_before_tax, "GBP/kWh")
        band = storage_cost_band(economics.costing)
        return {"levelised_cost_of_storage": cost} | band | self._benchmarks.outputs()

    def limits(self) -> list[Limit]:
        if not self.plant.blueprint.points:
            return []
        hours = sum(_hours(x.duration) for x in self.plant.points.values() if not x.like)
        if self._ends_itself:
            text = "The cycle does not fit in a day, so the yearly figures and costs per kWh are too good"
            cycle = _hours(self.plant.cycle_time)
            return [Limit("operation.hours", hours, "<=", cycle, "h", text, remedy="Shorten the charge.")]
        text, remedy = "The cycle is longer than a day", ""
        if "operation.cycle_time" in self.spec:
            text, remedy = (
                "The points do not fit in the cycle",
                "Shorten them, or raise operation.cycle_time.",
            )
        limits = [
            Limit("operation.hours", hours, "<=", _hours(self.plant.cycle_time), "h", text, True, remedy)
        ]
        if self._is_store:
            none, remedy = "The discharge gives no net power", "Store more heat, or lose less."
            limits.append(
                Limit("operation.net_power", self.given / units.W / 1e3, ">=", 0, "kW", none, True, remedy)
            )
        return limits

    def share_rested_full(self) -> float:
        """Of the hours in which nothing runs, the share between charge and discharge."""
        stores = (x for x in self.plant.sections.values() if x["idle_share_full"] is not None)
        return next((evaluate(store.term("idle_share_full")) for store in stores), 0.5)

    def tables(self) -> dict[str, Table]:
        tables = {"storage_benchmarks": self._benchmarks.table()} if self._benchmarks else {}
        if self._ends_itself:
            tables["power"] = self._phases_table()
        elif self.buying and self.selling:
            tables["power"] = self._cycle_table(self.buying, self.selling)
        return tables

    def _cycle_table(self, charge: Point, discharge: Point) -> Table:
        value, rows, elapsed = Evaluator(), list[list[Any]](), 0.0
        idle = value(_hours(self.plant.cycle_time) - _hours(charge.duration) - _hours(discharge.duration))
        full = self.share_rested_full()
        for point, rest, share in ((charge, "rest, full", full), (discharge, "rest, empty", 1 - full)):
            hours = value(_hours(point.duration))
            for t in point.block.time if point.drifts else (0, 1):
                rows.append([point.name, elapsed + t * hours, value(point.power(t)) / 1e3])
            elapsed += hours
            if share * idle > _NO_REST:
                rows += [[rest, elapsed, 0.0], [rest, elapsed := elapsed + share * idle, 0.0]]
        return Table("Power to the grid over the cycle", _POWER_COLUMNS, rows)

    def _phases_table(self) -> Table:
        value, rows, elapsed = Evaluator(), [], 0.0
        for point in filter(lambda point: point.drifts, self.plant.points.values()):
            hours = value(point.duration) / 3600
            stack = self.plant.streams.get(f"{point.name}_stack")
            for t in point.block.time:
                leaving = None if stack is None else stack.temperature[t].value
                rows.append([point.name, elapsed + t * hours, value(point.power(t)) / 1e3, leaving])
            elapsed += hours
        return Table("Power to the grid through time", [*_POWER_COLUMNS, ("stack_temperature", "K")], rows)

    def charts(self) -> dict[str, Chart]:
        if not (self._ends_itself or (self.buying and self.selling)):
            return {}
        group = "phase" if self._ends_itself else ""
        return {"power": Chart("Power to the grid", "power", "time", ("net_power",), group)}

    def notes(self) -> list[str]:
        notes, is_fired = [], bool(self.plant.bill.fuels)
        if self._is_store and is_fired and "round_trip_efficiency" not in self.blueprint.results:
            notes.append(
                "The round trip is the electricity given over the electricity and fuel taken. Fuel counts "
                "at its lower heating value, there and in fuel_ratio."
            )
        if not self.plant.economics:
            return notes
        hours = evaluate(_hours(self.plant.cycle_time))
        cycle = "There is one cycle a day." if self.plant.is_daily else f"There is one cycle in {hours:g} h."
        if self._benchmarks:
            notes += [
                f"{cycle} The levelised cost of storage includes the charging power"
                f"{', the fuel and their carbon' * is_fired}, and is before tax and grant. Valves and ducts "
                "are not paid for.",
                storage_benchmarks.NOTE,
            ]
        elif not self.plant.is_daily:
            notes.append(cycle)
        if self["sold_to"] == "homes" and not self.plant.is_daily:
            notes.append("The discharge meets the demand of all hours alike, as its cycle is not a day.")
        return notes
