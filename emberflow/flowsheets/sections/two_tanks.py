"""A two-tank heat store, and the exchangers that pass heat between a gas and its liquid."""

from collections.abc import Hashable
from functools import reduce

from pyomo.environ import Constraint, ConstraintList, units

from emberflow.costing.methods.sizes import as_built
from emberflow.data.liquids import library_liquid
from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Block, Port, Term
from emberflow.flowsheets.inputs.two_tanks import COLD_APPROACH, TwoTanks
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.heat_exchange import exchanger_table
from emberflow.flowsheets.tables import Table
from emberflow.flowsheets.wiring.blueprint import Blueprint
from emberflow.flowsheets.wiring.rated_points import points_of
from emberflow.flowsheets.wiring.settings import Settings
from emberflow.property_packages import HeatTransferLiquidProperties
from emberflow.property_packages.conversion import number_in
from emberflow.property_packages.saturation import saturation_pressure
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import positive, rounded_max, smooth_max
from emberflow.unit_models import Limit, LiquidExchanger, TwoTankStore, state_of, time_weights
from emberflow.unit_models.liquid_exchanger import BALANCE_ROUNDING, bend_share
from emberflow.unit_models.off_design import exchangers as off_design
from emberflow.unit_models.starting_values import assign, solve_for

_PHASES = ("charge", "discharge")
_LONG_CYCLE = 36.0  # h; our own choice
_BOILING_MARGIN = 5.0  # K from the hottest water to its boiling point; assumed
_GAP_KEPT = 0.25  # the least gap inside a charging exchanger, over that at its cold end; our own choice
_LEAST_BEND = 1e-3
_OTHER_LIQUID = "or choose another {liquid}."
_REMEDIES = {
    "": "Change {cold_temperature}, " + _OTHER_LIQUID,
    "temperature_rise": "Lower {cold_temperature}, feed it hotter gas, " + _OTHER_LIQUID,
    "liquid_pressure": "Raise {pressure} or leave it out, lower {max_temperature}, " + _OTHER_LIQUID,
    "hottest_liquid": "Lower {max_temperature}, " + _OTHER_LIQUID,
    "coldest_liquid": "Raise {cold_temperature}, " + _OTHER_LIQUID,
    "cold_temperature": "Raise {cold_temperature}.",
}


def _store_of(blueprint: Blueprint, exchanger: str) -> str:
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
            phase: self._exchangers_in(x.name) for phase, x in zip(_PHASES, self.points, strict=True)
        }
        branches = {f"{phase}_branches": len(names) for phase, names in self.names.items()}
        tanks = self.place(TwoTankStore(property_package=self.package, **branches), _REMEDIES, steady=True)
        self.ports = {}
        for phase, point in zip(_PHASES, self.points, strict=True):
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
        if names := [name for name in names if _store_of(self.blueprint, name) == self.name]:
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
            for exchanger in (x for phase in _PHASES for x in self.exchangers(phase)):
                exchanger.take_pressure()
            self.unit.estimate()

        def returns() -> list[float]:
            states = [back[0] for phase in _PHASES for back, _ in self.unit.branches(phase)]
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
        drifting = [x for phase in _PHASES for x in self.exchangers(phase) if x.point.drifts]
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


class TankExchange(PlantSection):
    """An exchanger between a gas and the liquid of a two-tank-store, with the gas's ports inlet and outlet.

    It charges or discharges the `store`, according to its point. That may be left out if there is only one.

    [points]
    charge = "8 h"
    discharge = "8 h"
    [sections]
    tes = { kind = "two-tank-store" }
    cooling = { kind = "tank-exchanger", at = "charge", store = "tes", effectiveness = 0.85 }
    heating = { kind = "tank-exchanger", at = "discharge", store = "tes", effectiveness = 0.85 }
    [streams]
    hot = { to = "cooling", mass_flow = "1 kg/s", temperature = "450 K", pressure = "4 bar" }
    spent = "cooling ->"
    cold = { to = "heating", mass_flow = "1 kg/s", pressure = "4 bar" }
    warmed = "heating ->"
    """

    ORDER = 1

    def build(self) -> None:
        self.store: TwoTankStorage = self.plant.sections[_store_of(self.blueprint, self.name)]  # type: ignore[assignment]
        phases = [phase for phase in _PHASES if self.prefix in self.store.names[phase]]
        if not phases:
            points = " or ".join(point.name for point in self.store.points)
            raise self.error(f"it must run in a point of {self.store.name}: {points}.", "at")
        self.phase, self.charges = phases[0], phases[0] == "charge"
        remedies = {limit: self.store.words(text) for limit, text in _REMEDIES.items()}
        exchanger = LiquidExchanger(property_package=self.fluid(), liquid_property_package=self.store.package)
        unit = self.place(exchanger, remedies | {"": "Lower {effectiveness}."})
        self.ports = {"inlet": unit.gas_inlet, "outlet": unit.gas_outlet}
        self.time = unit.flowsheet().time
        self.design_time = self.time.last() if self.charges else self.time.first()
        self.follow(unit, "heat_transfer_coefficient", "effectiveness", "pressure_loss_fraction")
        self._follow_flow()
        self._draw_liquid()
        self._set_liquid_flow()
        if self.design is None:
            self._return_liquid()

    @property
    def _design_gas(self) -> Block:
        design = self.design or self
        return design.unit.gas_inlet_state[design.design_time]

    def _flow_share(self, t: float) -> Term:
        return off_design.flow_share(self.unit.gas_inlet_state[t], self._design_gas)

    def _follow_flow(self) -> None:
        """Away from the design, as in a balanced exchanger, whose transfer units are e / (1 - e)."""
        unit, self._laws = self.unit, []
        drifting = [t for t in self.time if t != self.design_time and self["off_design"]]
        self._rated_times = list(self.time) if self.design else drifting
        unit.off_design = ConstraintList()
        for t in self._rated_times:
            flow, given = self._flow_share(t), self.term("effectiveness")
            transfer_units = given / (1 - given) * off_design.conductance_share(flow, flow) / flow
            kept = off_design.kept_share(
                self.term("pressure_loss_fraction"), unit.gas_inlet_state[t], self._design_gas
            )
            for variable, law in (
                (unit.effectiveness[t], transfer_units / (1 + transfer_units)),
                (unit.pressure_loss_fraction[t], 1 - kept),
            ):
                self.spec.forget(variable)
                variable.unfix()
                unit.off_design.add(variable == law)
                self._laws.append((variable, law))

    @property
    def _supply_temperature(self) -> Term:
        return self.store.unit.cold_temperature if self.charges else self.store.unit.hot_temperature

    def _draw_liquid(self) -> None:
        unit, tanks = self.unit, self.store.unit
        inlet = unit.liquid_inlet
        unit.from_tank = Constraint(
            self.time, rule=lambda _, t: inlet.temperature[t] == self._supply_temperature
        )
        unit.tank_pressure = Constraint(self.time, rule=lambda _, t: inlet.pressure[t] == tanks.pressure)
        if not self.charges:
            unit.coldest_liquid.unfix()
            unit.floor = Constraint(expr=unit.coldest_liquid == tanks.cold_temperature)

    def unchecked_rise(self, t: float) -> Term:
        """By how many K a balanced flow of liquid would be heated."""
        gas, _, cold, _ = self.unit.temperatures(t)
        return self.unit.effectiveness[t] * (gas - cold)

    def _wanted_ratio(self, t: float) -> Term:
        """More liquid flows than is asked for if it would get too hot, or meet the gas on the way."""
        cold, share, rise = self.unit.temperatures(t)[2], self.unit.effectiveness[t], self.unchecked_rise(t)
        # The gap is a parabola in the duty, and this ratio keeps its lowest point open.
        bend = positive(share * bend_share(self.store.liquid, cold, cold + rise), _LEAST_BEND)
        opening = 4 * (bend - ((1 - _GAP_KEPT) * (1 - share) * bend) ** 0.5) / share
        needs = (self.store.term("capacity_ratio"), rise / (self.store.top - cold), 1 / (1 - opening))
        return reduce(lambda a, b: rounded_max(a, b, BALANCE_ROUNDING), needs)

    def _set_liquid_flow(self) -> None:
        """The liquid flows in step with the gas."""
        unit, design = self.unit, self.design or self
        if self.charges:
            unit.liquid_flow = Constraint(
                self.time, rule=lambda b, t: b.capacity_ratio[t] == self._wanted_ratio(t)
            )
            return
        full = design.unit.liquid_inlet.flow_mass[design.design_time]
        times = [t for t in self.time if self.design or t != self.design_time]
        unit.liquid_flow = Constraint(
            times, rule=lambda b, t: b.liquid_inlet.flow_mass[t] == full * self._flow_share(t)
        )

    def mean(self, quantity: str) -> Term:
        """Of the liquid that leaves, over its phase."""
        states = self.unit.liquid_outlet_state
        return sum(weight * getattr(states[t], quantity) for t, weight in time_weights(self.time).items())

    def _tank_port(self, way: str) -> Port:
        return self.store.unit.component(
            f"{self.phase}_{self.store.names[self.phase].index(self.name) + 1}_{way}"
        )

    def _return_liquid(self) -> None:
        """The tanks see the phase's means, which no Arc can say."""
        unit, drawn, returned = self.unit, self._tank_port("outlet"), self._tank_port("inlet")
        self.back = back = state_of(returned)
        unit.returned_flow = Constraint(expr=back.flow_mass == self.mean("flow_mass"))
        unit.returned_heat = Constraint(expr=back.enthalpy_flow == self.mean("enthalpy_flow"))
        unit.returned_pressure = Constraint(expr=back.pressure == self.store.unit.pressure)
        for way, source, destination in (
            ("in", drawn, unit.liquid_inlet),
            ("out", unit.liquid_outlet, returned),
        ):
            self.plant.feeders[destination] = source
            self.plant.streams[f"{self.stem}_liquid_{way}"] = source

    def take_pressure(self) -> None:
        states = (*self.unit.liquid_inlet_state.values(), *self.unit.liquid_outlet_state.values())
        for state in (*states, *([] if self.design else [self.back])):
            assign(state.pressure, self.store.unit.pressure)

    def _estimate(self) -> None:
        unit, tanks = self.unit, self.store.unit
        for variable, law in self._laws:
            assign(
                variable,
                min(evaluate(law), 0.995 if variable.parent_component() is unit.effectiveness else 0.3),
            )
        if not self.charges:
            self._share_liquid()
        self.take_pressure()
        for t in self.time:
            assign(unit.liquid_inlet.temperature[t], self._supply_temperature)
            if self.charges:
                assign(unit.capacity_ratio[t], self._wanted_ratio(t))
            unit.estimate_at(t, unit.liquid_inlet.flow_mass[t] if self.charges else unit.capacity_ratio[t])
        solve_for(unit.area, unit.sizing)
        unit.has_starting_values = tanks.has_starting_values = True
        if self.design is None:
            assign(self.back.flow_mass, self.mean("flow_mass"))
            solve_for(self.back.temperature, unit.returned_heat)

    def _share_liquid(self) -> None:
        unit, tanks = self.unit, self.store.unit
        tanks.estimate_charge()
        assign(unit.coldest_liquid, tanks.cold_temperature)
        shares = {t: evaluate(self._flow_share(t)) for t in self.time}
        if self.design:
            full = self.design.unit.liquid_inlet.flow_mass[self.design.design_time].value
        else:
            mean = evaluate(tanks.liquid_mass / tanks.discharge_time) / len(self.store.names["discharge"])
            full = mean / sum(weight * shares[t] for t, weight in time_weights(self.time).items())
        for t, share in shares.items():
            assign(unit.liquid_inlet.flow_mass[t], full * share)

    def steps(self) -> list[Step]:
        charged = [] if self.charges else [back[0] for back, _ in self.store.unit.branches("charge")]

        def hot_tank() -> list[float]:
            return [x.value for state in charged for x in (state.flow_mass, state.temperature)]

        return [Step([self.unit.gas_inlet], [self.unit.gas_outlet], self._estimate, watch=hot_tank)]

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item(published=self.inputs.costs.exchangers == "published")

    def tables(self) -> dict[str, Table]:
        unit, tables = self.unit, exchanger_table({})
        duty = max(abs(x.value) for x in unit.heat_duty.values()) / 1e3
        area = (self.design or self).unit.area.value
        tables["exchangers"].rows.append([self.label, duty, area, unit.effectiveness[self.design_time].value])
        return tables

    def limits(self) -> list[Limit]:
        gas, _, liquid, _ = self.unit.temperatures(self.time.first())
        text = f"{self.label}: it runs backwards, " + (
            "heating the gas" if self.charges else "cooling the gas"
        )
        remedy = self.store.words("Lower {cold_temperature}." if self.charges else "Store hotter liquid.")
        gap = gas - liquid if self.charges else liquid - gas
        limits = [Limit(f"{self.name}.inlet_gap", gap, ">=", 0, "K", text, remedy=remedy)]
        if self._rated_times:
            furthest = self._rated_times[0 if self.charges else -1]
            limits += off_design.flow_limits(self.name, self.label, self._flow_share(furthest))
        return limits
