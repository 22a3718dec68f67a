"""A two-tank heat store."""

from collections.abc import Hashable
from functools import reduce
from typing import TYPE_CHECKING

from pyomo.environ import Constraint, ConstraintList, units

from emberflow.costing.methods.sizes import as_built
from emberflow.data.liquids import library_liquid
from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Term
from emberflow.flowsheets.inputs.two_tanks import COLD_APPROACH, TwoTanks
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.wiring.blueprint import Blueprint
from emberflow.flowsheets.wiring.rated_points import points_of
from emberflow.flowsheets.wiring.settings import Settings
from emberflow.property_packages import HeatTransferLiquidProperties
from emberflow.property_packages.conversion import number_in
from emberflow.property_packages.saturation import saturation_pressure
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import rounded_max, smooth_max
from emberflow.unit_models import Limit, TwoTankStore
from emberflow.unit_models.starting_values import solve_for

if TYPE_CHECKING:
    from emberflow.flowsheets.sections.tank_exchanger import TankExchange

PHASES = ("charge", "discharge")
_LONG_CYCLE = 36.0  # h; our own choice
_BOILING_MARGIN = 5.0  # K; hottest water below its boiling point; assumed
_OTHER_LIQUID = "or choose another {liquid}."
REMEDIES = {
    "": "Change {cold_temperature}, " + _OTHER_LIQUID,
    "temperature_rise": "Lower {cold_temperature}, feed it hotter gas, " + _OTHER_LIQUID,
    "liquid_pressure": "Raise {pressure} or leave it out, lower {max_temperature}, " + _OTHER_LIQUID,
    "hottest_liquid": "Lower {max_temperature}, " + _OTHER_LIQUID,
    "coldest_liquid": "Raise {cold_temperature}, " + _OTHER_LIQUID,
    "cold_temperature": "Raise {cold_temperature}.",
}


def store_of(blueprint: Blueprint, exchanger: str) -> str:
    """The store that an exchanger names, or else the plant's only one."""
    stores = [name for name, x in blueprint.sections.items() if x["kind"] == "two-tank-store"]
    entry = blueprint.sections[blueprint.sections[exchanger].get("rates", exchanger)]
    if (name := entry.get("store", stores[0] if len(stores) == 1 else None)) not in stores:
        known = ", ".join(stores) or "it has none, so add one"
        problem = f"store must name a two-tank-store of this plant: {known}."
        raise blueprint.error(f"sections.{exchanger}.store", problem)
    return str(name)


class TwoTankStorage(PlantSection):
    """A hot and a cold tank of liquid. It has no ports: each tank-exchanger of its two points joins it.

    Those of the first point heat the liquid, and those of the second take equal shares of it.

    [points]
    charge = "8 h"
    discharge = "4 h"
    [sections]
    tes = { kind = "two-tank-store", liquid = "thermal-oil" }
    cooling = { kind = "tank-exchanger", at = "charge" }
    heating = { kind = "tank-exchanger", at = "discharge" }
    [streams]
    hot = { to = "cooling", mass_flow = "1 kg/s", temperature = "550 K", pressure = "8 bar" }
    spent = "cooling ->"
    cold = { to = "heating", mass_flow = "2 kg/s", pressure = "8 bar" }
    warmed = "heating ->"
    """

    @classmethod
    def structure(cls, settings: Settings) -> Hashable:
        return str(settings["liquid"])

    def build(self) -> None:
        self.liquid = library_liquid(self["liquid"] or "water")
        package = HeatTransferLiquidProperties(liquid=self.liquid.name)
        self.package = self.plant.add_package(f"{self.stem}_liquid_properties", package)
        self.names = {
            phase: self._exchangers_in(x.name) for phase, x in zip(PHASES, self.points, strict=True)
        }
        branches = {f"{phase}_branches": len(names) for phase, names in self.names.items()}
        tanks = self.place(TwoTankStore(property_package=self.package, **branches), REMEDIES, steady=True)
        self.ports = {}
        for phase, point in zip(PHASES, self.points, strict=True):
            self.spec.set(tanks.component(f"{phase}_time"), point.duration)
        self.follow(tanks, "loss_fraction")
        if not self.offer(tanks.cold_temperature, "cold_temperature"):
            cooled = number_in(self.spec["ambient.temperature"], units.K) + COLD_APPROACH
            self.spec.set(tanks.cold_temperature, rounded_max(cooled, self.liquid.in_tanks[0], 1.0) * units.K)
        if not self.offer(tanks.pressure, "pressure") and self.liquid.name != "water":
            self.spec.set(tanks.pressure, "ambient.pressure")

    def _exchangers_in(self, point: str) -> list[str]:
        names = [
            name
            for name, x in self.blueprint.sections.items()
            if x["kind"] == "tank-exchanger" and "rates" not in x and points_of(x) == [point]
        ]
        if names := [name for name in names if store_of(self.blueprint, name) == self.name]:
            return names
        raise self.error(f'it has no exchanger in {point}. Add a tank-exchanger with store = "{self.name}".')

    def exchangers(self, phase: str) -> list["TankExchange"]:
        return [self.plant.sections[name] for name in self.names[phase]]  # type: ignore[misc]

    @property
    def top(self) -> Term:
        """The hottest that the liquid may get, in K."""
        is_given = self["max_temperature"] is not None
        return number_in(self.term("max_temperature"), units.K) if is_given else self.liquid.in_tanks[1]

    def tie(self) -> None:
        tanks = self.unit
        (first, _), *others = tanks.branches("discharge")
        tanks.equal_shares = ConstraintList()
        for back, _ in others:
            tanks.equal_shares.add(back[0].flow_mass == first[0].flow_mass)
        if self["pressure"] is None and self.liquid.name == "water":
            leaving = [x.unit.temperatures(x.design_time)[3] for x in self.exchangers("charge")]
            hottest = reduce(lambda a, b: smooth_max(a, b, 0.5), leaving)
            boiling = saturation_pressure(hottest + _BOILING_MARGIN)
            ambient = number_in(self.spec["ambient.pressure"], units.Pa)
            tanks.no_boiling = Constraint(expr=tanks.pressure == smooth_max(boiling, ambient, 1e3) * units.Pa)

    def estimate_pressure(self) -> None:
        if (rule := self.unit.component("no_boiling")) is not None:
            solve_for(self.unit.pressure, rule)

    def steps(self) -> list[Step]:
        def estimate() -> None:
            self.estimate_pressure()
            for exchanger in (x for phase in PHASES for x in self.exchangers(phase)):
                exchanger.take_pressure()
            self.unit.estimate()

        def returns() -> list[float]:
            states = [back[0] for phase in PHASES for back, _ in self.unit.branches(phase)]
            return [x.value for state in states for x in (state.flow_mass, state.temperature)]

        return [Step([], [], estimate, watch=returns)]

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item(price=economics.own_price("liquid"))

    def results(self) -> dict[str, Output]:
        tanks = self.unit
        shown = {"hot_temperature": "K", "cold_temperature": "K", "pressure": "bar", "liquid_mass": "kg"}
        shown |= {"hot_volume": "m^3", "cold_volume": "m^3", "stored_heat": "kWh", "returned_heat": "kWh"}
        terms = {name: tanks.component(name) for name in shown}
        terms |= {name: as_built(tanks, terms[name]) for name in ("liquid_mass", "hot_volume", "cold_volume")}
        return {f"{self.stem}_{name}": Output(terms[name], unit) for name, unit in shown.items()}

    def limits(self) -> list[Limit]:
        if self["max_temperature"] is not None:
            return []
        name = self.liquid.name.replace("-", " ")
        text = f"{self.label}: more {name} must flow to keep it below its limit, which wastes exergy"
        remedy = self.words("Cool the gas with more stages, state {max_temperature}, " + _OTHER_LIQUID)
        cold = self.unit.cold_temperature / units.K
        return [
            Limit(
                f"{x.name}.unchecked_liquid_temperature",
                cold + x.unchecked_rise(x.design_time) / self.term("capacity_ratio"),
                "<=",
                self.top,
                "K",
                text,
                remedy=remedy,
            )
            for x in self.exchangers("charge")
        ]

    def heat_lost(self) -> Term:
        return self.unit.loss_fraction * self.unit.stored_heat

    def discarded(self) -> dict[str, Term]:
        """Liquid whose temperature drifts loses exergy in mixing to its mean."""
        drifting = [x for phase in PHASES for x in self.exchangers(phase) if x.point.drifts]
        lost = sum(x.point.seconds * (x.mean("exergy_flow") - x.back.exergy_flow) for x in drifting)
        return {f"{self.label}, mixing in time": lost} if drifting else {}

    def doubts(self) -> list[str]:
        hours, usual = evaluate(units.convert(self.plant.cycle_time, units.h)), TwoTanks().loss_fraction
        if hours <= _LONG_CYCLE or self["loss_fraction"] != usual:
            return []
        return [
            f"{self.label}: it loses {usual:.0%} of its heat in this cycle of {hours:g} h, as it would in a "
            f"day. Tanks that stand longer lose more, so give a higher {self.key('loss_fraction')}."
        ]

    def notes(self) -> list[str]:
        return [
            f"{self.label}: its liquid is {self.liquid.name.replace('-', ' ')}. Pumps are left out, and so "
            "is the latent heat of any water that condenses from the gas in its exchangers."
        ]
