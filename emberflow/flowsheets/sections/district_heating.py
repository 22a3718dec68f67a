"""District water, heated by an engine's coolant, a gasifier's gas and an exhaust."""

from functools import partial

from emberflow.costing import cost_water_heater
from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Term, Unit
from emberflow.flowsheets.sections.coolant import heat_doubts, heat_price, return_coolant, size_water
from emberflow.flowsheets.sections.engines import LeanBurn
from emberflow.flowsheets.sections.heat_exchange import exchanger_table
from emberflow.flowsheets.sections.switches import one_is_zero, share_of
from emberflow.flowsheets.tables import Table
from emberflow.property_packages.water import liquid_enthalpy
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import HeatExchanger, WaterMixer, WaterSplitter, state_of
from emberflow.unit_models.starting_values import assign, copy_state

_CROSSFLOW_FACTOR = 0.9  # on the counterflow temperature difference; Brammer (2001), Eq. 7.15
_TRICKLE = 1e-3  # of the jacket heat: starts a heater for which no heat is left, so that the limit shows


def _water_flow(duty: float, cold: Term, hot: Term) -> float:
    """The kg/s of water that `duty` W heats from one temperature to the other."""
    return float(duty / (liquid_enthalpy(evaluate(hot)) - liquid_enthalpy(evaluate(cold))))


def _given_up(heater: Unit) -> float:
    return float(
        evaluate(
            state_of(heater.hot_side_inlet).enthalpy_flow - state_of(heater.hot_side_outlet).enthalpy_flow
        )
    )


class DistrictHeating(PlantSection):
    """District water, preheated by the side coolant and then heated by the sides gas and exhaust.

    If the coolant preheats too little water, return water tops it up; if too much, coolant heat is dumped.
    The side gas may be left out.
    `emberflow new gasifier-engine-chp --flowsheet` prints an example.
    """

    ORDER = 2

    def build(self) -> None:
        water = self.plant.fluids["water"]
        self.heaters: dict[str, Unit] = {}
        first = self._add_heater("coolant", "water", "coolant_coefficient", "preheat_temperature")
        self.top_up = self.place(WaterMixer(property_package=water), "", "top_up", "Water heaters")
        feeds, self.splitters = {"exhaust": self.top_up.outlet}, []
        if self.uses("gas_inlet"):
            splitter = self.place(
                WaterSplitter(property_package=water), "", "water_splitter", "Water heaters"
            )
            feeds, self.splitters = {"gas": splitter.outlet_1, "exhaust": splitter.outlet_2}, [splitter]
        returns = {"return_water": first.cold_side_inlet, "top_up_water": self.top_up.inlet_2}
        for name, port in returns.items():
            self.spec.set(port.temperature, self.term("return_temperature"))
            port.pressure.fix(LeanBurn.WATER_PRESSURE)
            self.join(name, None, port)
        self.plant.joints.inlet_inputs["return_water"] = (self.key("return_temperature"),)
        self.join("preheated_water", first.cold_side_outlet, self.top_up.inlet_1)
        for splitter in self.splitters:
            self.join("topped_up_water", self.top_up.outlet, splitter.inlet)
        exergy = -sum(state_of(port).exergy_flow for port in returns.values())
        for name, feed in feeds.items():
            heater = self._add_heater(name, "gas", "gas_coefficient", "supply_temperature")
            self.join(f"{name}_heater_water", feed, heater.cold_side_inlet)
            self.join(f"{name}_heater_supply", heater.cold_side_outlet)
            exergy += state_of(heater.cold_side_outlet).exergy_flow
        self.heat = sum(heater.heat_duty[0] for heater in self.heaters.values())
        self.plant.bill.heat.append((self.heat, exergy))

    def _add_heater(self, name: str, fluid: str, coefficient: str, water_temperature: str) -> Unit:
        fluids, remedy = self.plant.fluids, f"Change the temperatures in [{self.name}]."
        heater = HeatExchanger(hot_property_package=fluids[fluid], cold_property_package=fluids["water"])
        self.heaters[name] = self.place(heater, remedy, f"{name}_heater", f"{name.capitalize()} heater")
        self.spec.set(heater.heat_transfer_coefficient, _CROSSFLOW_FACTOR * self.term(coefficient))
        self.spec.set(heater.cold_side_outlet.temperature, self.term(water_temperature))
        self.ports |= {f"{name}_inlet": heater.hot_side_inlet, f"{name}_outlet": heater.hot_side_outlet}
        return self.heaters[name]

    def tie(self) -> None:
        engine = return_coolant(self, self.ports["coolant_inlet"], self.ports["coolant_outlet"])
        if not isinstance(engine, LeanBurn):
            raise self.error("its coolant must come from a gas-engine.")
        self.engine = engine
        for name in list(self.heaters)[1:]:
            # A rotary dryer downstream decides for itself how much heat it can spare.
            user = self.neighbour(self.ports[f"{name}_outlet"])
            if user is None or user.stated["kind"] != "rotary-drying":
                self.spec.set(self.ports[f"{name}_outlet"].temperature, self.term("gas_outlet_temperature"))
        topped_up = share_of(state_of(self.top_up.inlet_2).flow_mass, state_of(self.top_up.outlet).flow_mass)
        self.require("water_balance", one_is_zero(topped_up, 1 - engine.unit.jacket_recovery[0]))

    def steps(self) -> list[Step]:
        ports, heaters = self.ports, list(self.heaters.values())[1:]
        steps = [Step([x.hot_side_inlet], [x.hot_side_outlet], partial(self._pass_gas, x)) for x in heaters]
        tap = self.plant.feeders[ports["coolant_inlet"]]
        water = Step([ports["coolant_inlet"]], [ports["coolant_outlet"]], self._estimate_water)
        water.awaits = [heater.hot_side_inlet for heater in heaters]
        water.watch = lambda: [self.engine.heat_taken(but=tap), ports["exhaust_outlet"].temperature[0].value]
        return [*steps, water]

    @staticmethod
    def _pass_gas(heater: Unit) -> None:
        leaving = heater.hot_side_outlet.temperature[0].value
        copy_state(state_of(heater.hot_side_inlet), state_of(heater.hot_side_outlet))
        assign(heater.hot_side_outlet.temperature[0], leaving)

    def _estimate_water(self) -> None:
        first, *others = self.heaters.values()
        for heater in others:
            self._pass_gas(heater)
        jacket = evaluate(self.engine.unit.jacket_heat[0])
        left = jacket - self.engine.heat_taken(but=self.plant.feeders[first.hot_side_inlet])
        duties = [max(_given_up(heater), _TRICKLE * jacket) for heater in others]
        back, warm, hot = (self.term(f"{name}_temperature") for name in ("return", "preheat", "supply"))
        wanted = sum(duties) * evaluate((warm - back) / (hot - warm))
        from_coolant = min(max(left, _TRICKLE * jacket), wanted)
        preheated = _water_flow(from_coolant, back, warm)
        assign(first.cold_side_inlet.flow_mass[0], preheated)
        supplied = _water_flow(from_coolant + sum(duties), back, hot)
        assign(self.top_up.inlet_2.flow_mass[0], supplied - preheated)
        for splitter in self.splitters:
            assign(splitter.split_fraction[0, "outlet_1"], duties[0] / sum(duties))
        size_water(first.hot_side_inlet, first.hot_side_outlet, from_coolant)
        first.estimate()
        self.plant.advance(self.top_up, *self.splitters, *others)

    def cost(self, economics: PlantEconomics) -> None:
        for name, heater in self.heaters.items():
            self.add_item(f"{name.capitalize()} heater", heater, cost_water_heater)
        economics.costing.sell_heat(self.heat, self.point.daily, heat_price(self, self.heat))
        economics.add_note("All the heat finds a buyer.")

    def tables(self) -> dict[str, Table]:
        return exchanger_table({f"{name.capitalize()} heater": unit for name, unit in self.heaters.items()})

    def doubts(self) -> list[str]:
        return heat_doubts(self, self.heat)
