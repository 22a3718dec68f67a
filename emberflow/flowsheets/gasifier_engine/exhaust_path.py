"""The heat supply of a rotary dryer: engine exhaust, burner gas and tempering air."""

from collections.abc import Callable
from typing import Any

from pyomo.environ import units
from scipy.optimize import brentq

from emberflow.flowsheets.gasifier_engine.oxidant import AIR_OXYGEN, add_intake
from emberflow.flowsheets.gasifier_engine.switches import one_is_zero, share_of
from emberflow.flowsheets.plant import Plant
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import FinesBurner, GasMixer, GasSplitter, Limit, Screen
from emberflow.unit_models.base import state_of
from emberflow.unit_models.starting_values import assign, copy_state

_PILOT_FLAME = 0.01  # share of the fines; a burner with no fuel at all would have no flame temperature
_TEMPERATURE_SCALE = 100 * units.K
_MOST_DEMAND = 200.0  # times the exhaust or the fines; the end of the estimate's search
_HOTTEST = 2500.0  # K; likewise
_LESS_DRYING = "Raise dryer.outlet_moisture or lower fuel.moisture"


class ExhaustPath:
    """For power alone, the dryer draws what exhaust it needs, and fines are burnt only if all is not enough.

    With CHP all fines are burnt, and all the gas passes `fs.exhaust_heater`, which takes what can be spared.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant, self.fs = plant, plant.fs
        fs, spec = plant.fs, plant.spec
        self.chp, self.has_burner = plant.inputs.heat.chp, fs.dryer.has_burner
        spec.set(fs.dryer.exhaust_temperature, "dryer.exhaust_temperature")
        spec.set(
            fs.dryer.solids_approach, spec["dryer.exhaust_temperature"] - spec["dryer.solids_temperature"]
        )
        spec.set(fs.dryer.loss_fraction, "dryer.heat_loss")
        spec.set(fs.dryer.hottest_inlet, "dryer.max_inlet_temperature")

        gas, name = fs.engine.exhaust_outlet, "exhaust"
        if not self.chp:
            fs.exhaust_splitter = plant.enrol(GasSplitter(property_package=fs.gas), "Dryer")
            plant.connect(name, gas, fs.exhaust_splitter.inlet)
            plant.streams["stack"] = fs.exhaust_splitter.outlet_2
            self.exhaust_share = fs.exhaust_splitter.split_fraction[0, "outlet_1"]
            gas, name = fs.exhaust_splitter.outlet_1, "drawn_exhaust"
        if self.has_burner:
            self._add_burner()
            plant.connect(name, gas, fs.flue_mixer.inlet_1)
            gas, name = fs.flue_mixer.outlet, "flue_gas"
        self.hot_gas = state_of(gas)
        if self.chp:
            plant.connect(name, gas, fs.exhaust_heater.hot_side_inlet)
            gas, name = fs.exhaust_heater.hot_side_outlet, "cooled_exhaust"

        air = add_intake(plant, "tempering_intake", fs.gas, humid=True)
        fs.tempering = plant.enrol(GasMixer(property_package=fs.gas), "Dryer")
        plant.connect(name, gas, fs.tempering.inlet_1)
        plant.connect("tempering_air", air.outlet, fs.tempering.inlet_2)
        plant.connect("drying_gas", fs.tempering.outlet, fs.dryer.air_inlet)
        self.untempered, inlet = state_of(fs.tempering.inlet_1), fs.dryer.air_inlet_state[0]
        fs.fire_limit = one_is_zero(
            share_of(air.dry_flow[0], inlet.flow_mol),
            (fs.dryer.hottest_inlet[0] - inlet.temperature) / _TEMPERATURE_SCALE,
        )

    def _add_burner(self) -> None:
        plant, fs = self.plant, self.fs
        fs.burner = FinesBurner(
            property_package=fs.gas, fuel_property_package=fs.fuel, char_property_package=fs.char
        )
        plant.enrol(fs.burner, "Fines burner")
        plant.spec.set(fs.burner.excess_air_ratio, "dryer.burner_excess_air_ratio")
        fines = fs.screen.fines_outlet
        if not self.chp:
            fs.burner_feeder = plant.enrol(Screen(property_package=fs.fuel), "Fines burner")
            plant.connect("fines", fines, fs.burner_feeder.inlet)
            plant.streams["unburnt_fines"] = fs.burner_feeder.outlet
            fines, self.fines_share = fs.burner_feeder.fines_outlet, fs.burner_feeder.fines_fraction[0]
            fs.firing = one_is_zero(self.fines_share - _PILOT_FLAME, 1 - self.exhaust_share)
        plant.connect("fines" if self.chp else "burnt_fines", fines, fs.burner.fuel_inlet)
        air = add_intake(plant, "burner_intake", fs.gas, humid=True)
        plant.connect("burner_air", air.outlet, fs.burner.air_inlet)
        plant.streams["burner_ash"] = fs.burner.ash_outlet
        fs.flue_mixer = plant.enrol(GasMixer(property_package=fs.gas), "Fines burner")
        plant.connect("burner_gas", fs.burner.exhaust_outlet, fs.flue_mixer.inlet_2)

    def estimate(self) -> None:
        """From the engine's exhaust to the dryer, but for the water side of the exhaust heater."""
        dryer = self.fs.dryer
        surplus: Callable[[float], float]
        if self.chp:
            self._estimate_burner()
            surplus, ends = self._surplus_at_temperature, (evaluate(dryer.exhaust_temperature[0]), _HOTTEST)
        else:
            surplus, ends = self._surplus_at_demand, (1e-3, _MOST_DEMAND)
        # With no root, the estimate stays at the end that shows which limit is broken.
        if surplus(ends[0]) < 0 < surplus(ends[1]):
            surplus(brentq(surplus, *ends, rtol=1e-5))
        dryer.estimate()

    def _estimate_burner(self) -> None:
        if not self.has_burner:
            return
        plant, fs = self.plant, self.fs
        if not self.chp:
            plant.advance(fs.burner_feeder)
        plant.feed(fs.burner.fuel_inlet)
        oxygen = fs.burner.excess_air_ratio[0] * fs.burner.stoichiometric_oxygen[0]
        assign(fs.burner_intake.dry_flow[0], oxygen / AIR_OXYGEN)
        plant.advance(fs.burner_intake, fs.burner, fs.flue_mixer)

    def _surplus_at_demand(self, demand: float) -> float:
        """`demand` is the share of the exhaust drawn; with a burner, what exceeds 1 is that of the fines."""
        assign(self.exhaust_share, min(demand, 1) if self.has_burner else demand)
        self.plant.advance(self.fs.exhaust_splitter)
        if self.has_burner:
            assign(self.fines_share, _PILOT_FLAME + max(demand - 1, 0))
        self._estimate_burner()
        return self._surplus_at_temperature(self.hot_gas.temperature.value)

    def _surplus_at_temperature(self, temperature: float) -> float:
        """The dryer's heat surplus if the hot gas reaches the tempering air at `temperature`."""
        plant, fs, gas = self.plant, self.fs, self.untempered
        copy_state(self.hot_gas, gas)
        assign(gas.temperature, temperature)
        intake, hottest = fs.tempering_intake, fs.dryer.hottest_inlet[0]
        assign(intake.dry_flow[0], 1)
        intake.estimate()
        air = intake.outlet_state[0]
        excess = evaluate(gas.enthalpy_flow - gas.enthalpy_flow_at(hottest))
        assign(
            intake.dry_flow[0], max(excess, 0) / evaluate(air.enthalpy_flow_at(hottest) - air.enthalpy_flow)
        )
        intake.estimate()
        plant.feed(fs.tempering.inlet_2)
        fs.tempering.estimate()
        plant.feed(fs.dryer.air_inlet)
        return float(evaluate(fs.dryer.heat_surplus()))

    def spare_heat(self) -> Any:
        """What the exhaust heater may take."""
        return self.hot_gas.enthalpy_flow - self.untempered.enthalpy_flow

    def limits(self) -> list[Limit]:
        if self.has_burner:
            short = "Dryer: the engine exhaust and all the fines bring too little heat for this drying"
            remedy = f"{_LESS_DRYING}, or raise screen.fines_fraction."
        else:
            short = "Dryer: the engine exhaust brings too little heat for this drying"
            remedy = f'{_LESS_DRYING}, or set dryer.type to "rotary-burner" or "band".'
        if not self.chp:
            name, share = ("fines", self.fines_share) if self.has_burner else ("exhaust", self.exhaust_share)
            return [Limit(f"dryer.share_of_{name}_needed", share, "<=", 1, "", short, True, remedy)]
        coolest = self.plant.spec["heat.gas_outlet_temperature"] / units.K
        return [
            Limit("dryer.spare_heat", self.spare_heat() / units.W / 1e3, ">=", 0, "kW", short, True, remedy),
            Limit(
                "exhaust_heater.gas_outlet_temperature",
                self.untempered.temperature / units.K,
                ">=",
                coolest,
                "K",
                "Exhaust heater: the dryer needs so little heat that the gas is cooled too far",
                remedy="Raise dryer.exhaust_temperature or lower heat.gas_outlet_temperature.",
            ),
        ]
