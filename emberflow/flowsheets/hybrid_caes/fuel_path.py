"""The fuel's way through the hybrid plant while it charges: dryer, gasifier, cleaning and syngas store."""

from typing import Any

from idaes.core.util.math import smooth_max, smooth_min
from pyomo.environ import Constraint, units, value

from emberflow.flowsheets.common.gasification import (
    draw_oxygen,
    specify_downdraft,
    specify_equilibrium,
    specify_intake,
)
from emberflow.flowsheets.hybrid_caes.air_path import AirPath, enrol_exchanger
from emberflow.flowsheets.plant import Plant
from emberflow.solver.smooth import positive
from emberflow.unit_models import (
    AirIntake,
    DowndraftGasifier,
    GasCleaning,
    GasMixer,
    GibbsGasifier,
    HeatExchanger,
    HotAirDryer,
    SpecifiedGasifier,
    SyngasStore,
)
from emberflow.unit_models.base import state_of
from emberflow.unit_models.starting_values import assign, solve_for

_SMALLER_STREAM = 0.95  # the drying air's capacity rate stays above the hot stream's by this ratio
_COLDEST_SCRUBBER = 278.15  # K; a guess, against freezing
_ROUNDING = 0.01  # K
_MORE_HEAT = (
    "Raise wind.power, dryer.outlet_moisture or exchangers.hx1_effectiveness, "
    "or lower fuel.moisture, engine.power, engine.syngas_fraction or compressor.stages."
)


class FuelPath:
    """Takes the heat of HX1 and gives that of HX2. Leaves the syngas store's outlet open."""

    def __init__(self, plant: Plant, air_path: AirPath, packages: dict[str, Any]) -> None:
        self.plant, self.fs, self.spec = plant, plant.fs, plant.spec
        self.charging = air_path.charging
        self._add_gasifier(packages)
        self._add_gas_treatment()
        air_path.enrol_store(self.fs.syngas_store, "Syngas store")
        self._add_dryer()
        self._connect()

    def _add_gasifier(self, packages: dict[str, Any]) -> None:
        plant, fs, spec = self.plant, self.fs, self.spec
        self.model = plant.inputs.gasifier.model
        if self.model == "gibbs":
            fs.gasifier = GibbsGasifier(**packages)
            remedy: Any = specify_equilibrium(plant, fs.gasifier)
        elif self.model == "downdraft":
            fs.gasifier = DowndraftGasifier(**packages)
            remedy = specify_downdraft(plant, fs.gasifier)
        else:
            fs.gasifier = SpecifiedGasifier(**packages)
            for (_, name), fraction in fs.gasifier.stated_fraction.items():
                spec.set(fraction, f"gasifier.specified.{name}")
            spec.set(fs.gasifier.cold_gas_efficiency, "gasifier.specified.cold_gas_efficiency")
            spec.set(fs.gasifier.temperature, "gasifier.specified.temperature")
            fs.gasifier.dilution.fix(1)
            remedy = 'Give the gas of this fuel in gasifier.specified, or set gasifier.model = "gibbs".'
        plant.enrol(fs.gasifier, "Gasifier", self.charging, remedy)
        fs.blast = self._intake()

    def _intake(self) -> Any:
        return AirIntake(property_package=self.fs.humid_air)

    def _add_gas_treatment(self) -> None:
        plant, fs, spec = self.plant, self.fs, self.spec
        fs.hx3 = HeatExchanger(hot_property_package=fs.gas, cold_property_package=fs.humid_air)
        remedy = "Lower exchangers.hx3_effectiveness or raise exchangers.min_syngas_temperature."
        enrol_exchanger(plant, fs.hx3, "HX3", self.charging, None, remedy)
        # HX3 stops short of its effectiveness rather than let tar or water condense in it.
        gas = fs.hx3.hot_side.properties_in[0]
        above_floor = gas.enthalpy_flow - gas.enthalpy_flow_at(spec["exchangers.min_syngas_temperature"])
        available = above_floor / units.W / positive(fs.hx3.hot_limit_duty[0] / units.W, 1e-6)
        usable = smooth_min(spec["exchangers.hx3_effectiveness"], smooth_max(available, 1e-3, 1e-5), 1e-5)
        fs.hx3_duty = Constraint(expr=fs.hx3.effectiveness[0] == usable)

        fs.cleaning = GasCleaning(property_package=fs.gas, water_property_package=fs.water)
        plant.enrol(fs.cleaning, "Gas cleaning", self.charging, "Lower exchangers.cooler_approach.")
        cooled = (spec["ambient.temperature"] + spec["exchangers.cooler_approach"]) / units.K
        spec.set(fs.cleaning.outlet.temperature, smooth_max(cooled, _COLDEST_SCRUBBER, _ROUNDING) * units.K)
        fs.syngas_store = SyngasStore(property_package=fs.gas)

    def _add_dryer(self) -> None:
        plant, fs, spec = self.plant, self.fs, self.spec
        fs.hx1_intake, fs.hx3_intake = self._intake(), self._intake()
        for intake in (fs.blast, fs.hx1_intake, fs.hx3_intake):
            specify_intake(plant, intake)
            plant.sources.add(intake)
        fs.hx1_air_temperature = Constraint(expr=self._drying_air_rule(fs.hx1))
        fs.hx3_air_temperature = Constraint(expr=self._drying_air_rule(fs.hx3))
        fs.drying_air = GasMixer(property_package=fs.humid_air)
        plant.enrol(fs.drying_air, "Dryer", self.charging)

        fs.dryer = HotAirDryer(property_package=fs.humid_air, fuel_property_package=fs.fuel)
        plant.enrol(fs.dryer, "Dryer", self.charging, _MORE_HEAT)
        spec.set(fs.dryer.outlet_moisture, "dryer.outlet_moisture")
        spec.set(fs.dryer.loss_fraction, "dryer.heat_loss")
        wet = fs.dryer.fuel_inlet_state[0]
        spec.set(wet.temperature, "fuel.temperature")
        fs.fuel_moisture = Constraint(
            expr=wet.flow_mass_comp["moisture"] == spec["fuel.moisture"] * wet.flow_mass
        )

    def _drying_air_rise(self, exchanger: Any) -> Any:
        """How far an exchanger heats the drying air, in K: to its set temperature, or as far as it can."""
        ambient = self.spec["ambient.temperature"]
        span = (exchanger.hot_side.properties_in[0].temperature - ambient) / units.K
        wanted = (self.spec["dryer.air_temperature"] - ambient) / units.K
        return smooth_min(wanted, _SMALLER_STREAM * exchanger.effectiveness[0] * span, _ROUNDING)

    def _drying_air_rule(self, exchanger: Any) -> Any:
        rise = exchanger.cold_side.properties_out[0].temperature - self.spec["ambient.temperature"]
        return rise / units.K == self._drying_air_rise(exchanger)

    def _connect(self) -> None:
        fs, connect, streams = self.fs, self.plant.connect, self.plant.streams
        connect("hx1_drying_air_in", fs.hx1_intake.outlet, fs.hx1.cold_side_inlet)
        connect("hx1_drying_air_out", fs.hx1.cold_side_outlet, fs.drying_air.inlet_1)
        connect("hx3_drying_air_in", fs.hx3_intake.outlet, fs.hx3.cold_side_inlet)
        connect("hx3_drying_air_out", fs.hx3.cold_side_outlet, fs.drying_air.inlet_2)
        connect("drying_air", fs.drying_air.outlet, fs.dryer.air_inlet)
        streams |= {"dryer_vent": fs.dryer.air_outlet, "wet_fuel": fs.dryer.fuel_inlet}
        connect("dried_fuel", fs.dryer.fuel_outlet, fs.gasifier.fuel_inlet)
        connect("gasifier_air", fs.blast.outlet, fs.gasifier.oxidant_inlet)
        streams["char"] = fs.gasifier.char_outlet
        connect("raw_syngas", fs.gasifier.gas_outlet, fs.hx2.hot_side_inlet)
        connect("hx2_syngas_out", fs.hx2.hot_side_outlet, fs.hx3.hot_side_inlet)
        connect("hx3_syngas_out", fs.hx3.hot_side_outlet, fs.cleaning.inlet)
        streams["condensate"] = fs.cleaning.condensate_outlet
        connect("clean_syngas", fs.cleaning.outlet, fs.syngas_store.inlet)

    def estimate_gasifier(self, syngas_power: float) -> None:
        """Size the feed for `syngas_power` W of gas while charging, and estimate the gasifier."""
        fs, gasifier = self.fs, self.fs.gasifier
        wet, fed = fs.dryer.fuel_inlet_state[0], gasifier.fuel_inlet_state[0]
        dry = syngas_power / max(value(gasifier.cold_gas_efficiency[0]), 0.01) / value(fs.fuel.lhv)
        assign(wet.flow_mass_comp["dry"], dry)
        solve_for(wet.flow_mass_comp["moisture"], fs.fuel_moisture)
        moisture = min(value(wet.moisture_fraction), value(fs.dryer.outlet_moisture[0]))
        assign(fed.flow_mass_comp["dry"], dry)
        assign(fed.flow_mass_comp["moisture"], dry * moisture / (1 - moisture))
        assign(fed.temperature, max(value(state_of(fs.dryer.fuel_outlet).temperature), 273.15))
        draw_oxygen(fs.blast, gasifier.equivalence_ratio[0] * gasifier.stoichiometric_oxygen[0])
        self._gasify()
        if self.model == "specified":
            # Each mole of air adds one of dry gas: nitrogen, or oxygen as CO2.
            assign(
                fs.blast.dry_flow[0],
                fs.blast.dry_flow[0] + gasifier.stated_flow[0] - gasifier.dry_gas_flow[0],
            )
            fs.blast.estimate()
            self._gasify()

    def _gasify(self) -> None:
        self.plant.feed(self.fs.gasifier.oxidant_inlet)
        self.fs.gasifier.estimate()

    def estimate_air_heater(self, exchanger: Any, intake: Any) -> None:
        """Estimate HX1 or HX3 with the drying air that it can heat."""
        self.plant.feed(exchanger.hot_side_inlet)
        hot = exchanger.hot_side.properties_in[0]
        ambient = self.spec["ambient.temperature"]
        assign(exchanger.hot_limit_duty[0], hot.enthalpy_flow - hot.enthalpy_flow_at(ambient))
        if exchanger is self.fs.hx3:
            solve_for(exchanger.effectiveness[0], self.fs.hx3_duty)
        assign(intake.dry_flow[0], 1)
        intake.estimate()
        air = intake.outlet_state[0]
        heated = (
            air.enthalpy_flow_at(ambient + self._drying_air_rise(exchanger) * units.K) - air.enthalpy_flow
        )
        assign(intake.dry_flow[0], exchanger.effectiveness[0] * exchanger.hot_limit_duty[0] / heated)
        self.plant.advance(intake, exchanger)

    def estimate_downstream(self) -> None:
        """From HX2, which must have been estimated, to the syngas store; and the dryer."""
        fs = self.fs
        self.estimate_air_heater(fs.hx3, fs.hx3_intake)
        self.plant.advance(fs.cleaning, fs.syngas_store, fs.drying_air, fs.dryer)
