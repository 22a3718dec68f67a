"""The engines' coolant, the band dryer's radiator, and the district water with its three heaters."""

from typing import Any

from pyomo.environ import units, value

from emberflow.flowsheets.gasifier_engine.gas_path import WATER_PRESSURE
from emberflow.flowsheets.gasifier_engine.oxidant import add_intake
from emberflow.flowsheets.gasifier_engine.switches import one_is_zero, share_of
from emberflow.flowsheets.plant import Plant
from emberflow.property_packages.water import liquid_enthalpy
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import HeatExchanger, Limit, WaterMixer, WaterSplitter
from emberflow.unit_models.base import state_of
from emberflow.unit_models.starting_values import assign, copy_state

_CROSSFLOW_FACTOR = 0.9  # on the counterflow temperature difference; Brammer (2001), Eq. 7.15
_RADIATOR_COEFFICIENT = 50.0  # W/m^2/K; a guess that sets only its area, as it is priced with the engines
_TRICKLE = 1e-3  # of the jacket heat: starts a heater for which no heat is left, so that the limit shows
_HEATER_REMEDY = "Change the temperatures in [heat]."


def _water_flow(duty: float, cold: Any, hot: Any) -> float:
    """The kg/s of water that `duty` W heats from one temperature to the other."""
    return float(duty / (liquid_enthalpy(value(hot)) - liquid_enthalpy(value(cold))))


class WaterPath:
    """Return water is preheated by the coolant, and then by the product gas and the exhaust in parallel.

    If the coolant preheats too little water, return water tops it up; if too much, coolant heat is dumped.
    The gas sides of the heaters are left open. The coolant leaves at the temperature at which it enters.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant, self.fs, self.spec = plant, plant.fs, plant.spec
        fs = plant.fs
        self.chp, self.has_radiator = plant.inputs.heat.chp, plant.inputs.dryer.type == "band"
        self.coolant_users: list[Any] = []
        if self.has_radiator:
            self._add_radiator()
        if self.chp:
            self._add_district_water()
        for user in self.coolant_users:
            self.spec.set(user.hot_side_outlet.temperature, "engine.coolant_inlet_temperature")
            plant.streams[f"{user.local_name}_return"] = user.hot_side_outlet
        if len(self.coolant_users) == 2:
            fs.coolant_splitter = plant.enrol(WaterSplitter(property_package=fs.water), "Water heaters")
            plant.connect("hot_coolant", fs.engine.coolant_outlet, fs.coolant_splitter.inlet)
            plant.connect("radiator_coolant", fs.coolant_splitter.outlet_1, fs.radiator.hot_side_inlet)
            plant.connect("heater_coolant", fs.coolant_splitter.outlet_2, fs.coolant_heater.hot_side_inlet)
        elif self.coolant_users:
            plant.connect("hot_coolant", fs.engine.coolant_outlet, self.coolant_users[0].hot_side_inlet)

    def _add_radiator(self) -> None:
        plant, fs = self.plant, self.fs
        fs.radiator = HeatExchanger(hot_property_package=fs.water, cold_property_package=fs.humid_air)
        plant.enrol(fs.radiator, "Dryer radiator", remedy="Lower dryer.air_temperature.")
        fs.radiator.heat_transfer_coefficient.fix(_RADIATOR_COEFFICIENT)
        self.spec.set(fs.radiator.cold_side_outlet.temperature, "dryer.air_temperature")
        fs.dryer.spare_capacity.fix(0)
        air = add_intake(plant, "dryer_intake", fs.humid_air, humid=True)
        plant.connect("radiator_air", air.outlet, fs.radiator.cold_side_inlet)
        plant.connect("drying_air", fs.radiator.cold_side_outlet, fs.dryer.air_inlet)
        self.coolant_users.append(fs.radiator)

    def _add_heater(self, name: str, source: Any, coefficient: str, water_temperature: str) -> Any:
        heater = HeatExchanger(hot_property_package=source, cold_property_package=self.fs.water)
        self.fs.add_component(f"{name}_heater", heater)
        self.spec.set(heater.heat_transfer_coefficient, _CROSSFLOW_FACTOR * self.spec[coefficient])
        self.spec.set(heater.cold_side_outlet.temperature, water_temperature)
        return self.plant.enrol(heater, f"{name.capitalize()} heater", remedy=_HEATER_REMEDY)

    def _add_district_water(self) -> None:
        plant, fs, spec = self.plant, self.fs, self.spec
        first = self._add_heater("coolant", fs.water, "heat.coolant_coefficient", "heat.preheat_temperature")
        self.coolant_users.append(first)
        fs.top_up = plant.enrol(WaterMixer(property_package=fs.water), "Water heaters")
        fs.water_splitter = plant.enrol(WaterSplitter(property_package=fs.water), "Water heaters")
        for name, port in (("return_water", first.cold_side_inlet), ("top_up_water", fs.top_up.inlet_2)):
            spec.set(port.temperature, "heat.return_temperature")
            port.pressure.fix(WATER_PRESSURE)
            plant.streams[name] = port
        plant.connect("preheated_water", first.cold_side_outlet, fs.top_up.inlet_1)
        plant.connect("topped_up_water", fs.top_up.outlet, fs.water_splitter.inlet)
        for name, feed in (("gas", fs.water_splitter.outlet_1), ("exhaust", fs.water_splitter.outlet_2)):
            heater = self._add_heater(name, fs.gas, "heat.gas_coefficient", "heat.supply_temperature")
            plant.connect(f"{name}_heater_water", feed, heater.cold_side_inlet)
            plant.streams[f"{name}_heater_supply"] = heater.cold_side_outlet
            if name == "gas" or not plant.inputs.has_rotary_dryer:
                spec.set(heater.hot_side_outlet.temperature, "heat.gas_outlet_temperature")
        topped_up = share_of(state_of(fs.top_up.inlet_2).flow_mass, state_of(fs.top_up.outlet).flow_mass)
        fs.water_balance = one_is_zero(topped_up, 1 - fs.engine.jacket_recovery[0])

    def heat_output(self) -> Any:
        fs = self.fs
        heaters = (fs.coolant_heater, fs.gas_heater, fs.exhaust_heater) if self.chp else ()
        return sum((heater.heat_duty[0] for heater in heaters), 0 * units.W)

    def heat_in(self, heater: Any) -> float:
        """Feed a heater's gas side, set its outlet, and return the W that the gas gives up."""
        self.plant.feed(heater.hot_side_inlet)
        hot, cooled = heater.hot_side.properties_in[0], heater.hot_side.properties_out[0]
        copy_state(hot, cooled)
        return float(evaluate(hot.enthalpy_flow - cooled.enthalpy_flow))

    def estimate(self, gas_duty: float, exhaust_duty: float) -> None:
        """After the engine, given what the product gas and the exhaust can spare in W."""
        if not self.coolant_users:
            return
        plant, fs, spec, engine = self.plant, self.fs, self.spec, self.fs.engine
        jacket = evaluate(engine.jacket_heat[0])
        to_dryer = self._estimate_drying_air() if self.has_radiator else 0.0
        to_water = 0.0
        if self.chp:
            gas_duty, exhaust_duty = (max(duty, _TRICKLE * jacket) for duty in (gas_duty, exhaust_duty))
            back, warm, hot = (spec[f"heat.{name}_temperature"] for name in ("return", "preheat", "supply"))
            wanted = (gas_duty + exhaust_duty) * value((warm - back) / (hot - warm))
            to_water = min(max(jacket - to_dryer, _TRICKLE * jacket), wanted)
            preheated = _water_flow(to_water, back, warm)
            supplied = _water_flow(to_water + gas_duty + exhaust_duty, back, hot)
            assign(fs.coolant_heater.cold_side_inlet.flow_mass[0], preheated)
            assign(fs.top_up.inlet_2.flow_mass[0], supplied - preheated)
            assign(fs.water_splitter.split_fraction[0, "outlet_1"], gas_duty / (gas_duty + exhaust_duty))
        used = to_dryer + to_water
        ends = (engine.coolant_inlet.temperature[0], engine.coolant_outlet.temperature[0])
        assign(engine.jacket_recovery[0], used / jacket)
        assign(engine.coolant_inlet.flow_mass[0], _water_flow(used, *ends))
        engine.estimate()
        if len(self.coolant_users) == 2:
            assign(fs.coolant_splitter.split_fraction[0, "outlet_1"], to_dryer / used)
            plant.advance(fs.coolant_splitter)
        plant.advance(*self.coolant_users)
        if self.chp:
            plant.advance(fs.top_up, fs.water_splitter, fs.gas_heater, fs.exhaust_heater)

    def _estimate_drying_air(self) -> float:
        """Size the band dryer's air, and return the W that heat it."""
        fs = self.fs
        intake, warm = fs.dryer_intake, fs.dryer.air_inlet_state[0]
        assign(intake.dry_flow[0], 1)
        intake.estimate()
        cold = intake.outlet_state[0]
        copy_state(cold, warm)
        assign(warm.temperature, self.spec["dryer.air_temperature"])
        fs.dryer.size_inlets()
        fs.dryer.estimate()
        assign(intake.dry_flow[0], warm.flow_mol / cold.flow_mol)
        intake.estimate()
        return float(evaluate(warm.enthalpy_flow - cold.enthalpy_flow))

    def limits(self) -> list[Limit]:
        if not self.has_radiator:
            return []
        share = self.fs.radiator.heat_duty[0] / self.fs.engine.jacket_heat[0]
        short = "Dryer: the engine coolant brings too little heat for this drying"
        remedy = 'Raise dryer.outlet_moisture or lower fuel.moisture, or set dryer.type = "rotary-burner".'
        return [Limit("dryer.share_of_coolant_heat_needed", share, "<=", 1, "", short, True, remedy)]
