"""The hybrid plant: a charging and a discharging flowsheet, tied by its daily stores."""

from dataclasses import replace
from typing import Any, ClassVar

from pyomo.environ import Expression, units, value

from emberflow.flowsheets.common.exchangers import exchanger_table
from emberflow.flowsheets.common.gasification import (
    DOWNDRAFT_NOTE,
    add_gasifier_packages,
    gasifier_outputs,
    residue_exergy,
)
from emberflow.flowsheets.hybrid_caes.air_path import AirPath, labelled_exchangers
from emberflow.flowsheets.hybrid_caes.economics import HybridEconomics
from emberflow.flowsheets.hybrid_caes.engine_path import EnginePath
from emberflow.flowsheets.hybrid_caes.fuel_path import FuelPath
from emberflow.flowsheets.hybrid_caes.inputs import MOST_STORES
from emberflow.flowsheets.hybrid_caes.modes import reduced_model
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.plant import Plant
from emberflow.flowsheets.reduced import ReducedModel
from emberflow.flowsheets.tables import Table
from emberflow.property_packages import LiquidWaterProperties
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import Limit
from emberflow.unit_models.base import state_of

_PASSES = 2  # the first finds the air and fuel flows
_IDLE_COOLING = 0.01  # K
_NOTABLE_VAPOUR = 0.03  # mole fraction
_IDEAL_GAS_PRESSURE = 120.0  # bar; near here real air (CoolProp, 298 K) starts to need a larger store


class HybridPlant(Plant):
    HEADLINE = (
        *("net_power", "heat_output", "electrical_efficiency", "total_efficiency", "exergy_efficiency"),
        *("round_trip_efficiency", "capital_cost", "npv", "coe", "break_even_price"),
    )
    CYCLIC = True
    INLET_INPUTS: ClassVar = {
        "wet_fuel": ("fuel.moisture", "fuel.temperature"),
        "jacket_water_in": ("heat.jacket_inlet_temperature",),
        "district_return": ("heat.return_temperature",),
    }
    AIR_PATH: ClassVar[type[AirPath]] = AirPath

    def build(self) -> None:
        fs = self.fs
        packages = add_gasifier_packages(self, with_tar=self.inputs.gasifier.model == "downdraft")
        self.add_package("water", LiquidWaterProperties())
        self.air_path = self.AIR_PATH(self)
        self.fuel_path = FuelPath(self, self.air_path, packages)
        self.engine_path = EnginePath(self)
        fs.charge_power = Expression(expr=fs.compressor.electric_power[0] + fs.dryer.electric_power[0])
        fs.net_power = Expression(expr=fs.expander.electric_power[0] + fs.engine.electric_power[0])
        fs.heat_output = Expression(expr=fs.district_exchanger.heat_duty[0])
        self.economics = HybridEconomics(fs, self.inputs, self.spec, self.air_path.store_costing())

    def estimate_process(self) -> None:
        air, fuel, engine = self.air_path, self.fuel_path, self.engine_path
        air.guess_flow()
        for repeat in range(_PASSES):
            if repeat:
                air.correct_flow()
            fuel.estimate_gasifier(engine.syngas_demand())
            air.estimate_first_stage()
            fuel.estimate_air_heater(self.fs.hx1, self.fs.hx1_intake)
            air.estimate_charge()
            fuel.estimate_downstream()
            engine.estimate_engine()
            air.estimate_discharge(final=repeat == _PASSES - 1)
        engine.estimate_heat_supply()

    def outputs(self) -> dict[str, Output]:
        fs = self.fs
        charge, discharge = self.air_path.charging, self.air_path.discharging
        wood, diesel = fs.dryer.fuel_inlet_state[0], fs.engine.diesel_inlet_state[0]
        energy_in = (fs.charge_power + wood.lhv_flow) * charge + diesel.lhv_flow * discharge
        exergy_in = (fs.charge_power + wood.exergy_flow) * charge + diesel.exergy_flow * discharge
        district = fs.district_exchanger.cold_side
        heat_exergy = district.properties_out[0].exergy_flow - district.properties_in[0].exergy_flow
        round_trip = fs.expander.electric_power[0] * discharge / (fs.compressor.electric_power[0] * charge)
        return {
            "net_power": Output(fs.net_power, "kW"),
            "heat_output": Output(fs.heat_output, "kW"),
            "expander_power": Output(fs.expander.electric_power[0], "kW"),
            "charge_power": Output(fs.charge_power, "kW"),
            "electrical_efficiency": Output(fs.net_power * discharge / energy_in, ""),
            "total_efficiency": Output((fs.net_power + fs.heat_output) * discharge / energy_in, ""),
            "exergy_efficiency": Output((fs.net_power + heat_exergy) * discharge / exergy_in, ""),
            "round_trip_efficiency": Output(round_trip, ""),
            "engine_efficiency": Output(fs.engine.efficiency[0], ""),
            "daily_exergy_input": Output(exergy_in, "kWh"),
            "charge_air_flow": Output(fs.intake.outlet_state[0].flow_mass, "kg/s"),
            "discharge_air_flow": Output(fs.air_store.outlet_state[0].flow_mass, "kg/s"),
            "air_store_volume": Output(fs.air_store.volume, "m^3"),
            "syngas_store_volume": Output(fs.syngas_store.volume, "m^3"),
            "tank_volume": Output(fs.tank.volume, "m^3"),
            **self.heat_store_outputs(),
            "dry_fuel_flow": Output(fs.gasifier.dry_feed[0], "kg/s"),
            "diesel_flow": Output(fs.engine.diesel_flow[0], "kg/s"),
            "drying_air_flow": Output(fs.dryer.air_inlet_state[0].flow_mass, "kg/s"),
            "dryer_exhaust_humidity": Output(fs.dryer.exhaust_humidity[0], ""),
            "stack_temperature": Output(fs.stack.outlet.temperature[0], "K"),
            **gasifier_outputs(fs.gasifier),
            **super().outputs(),
        }

    def heat_store_outputs(self) -> dict[str, Output]:
        outputs = {}
        for n, store in self.fs.tes.items():
            outputs[f"tes_{n}_stored_heat"] = Output(store.stored_heat[0], "kWh")
            outputs[f"tes_{n}_mass"] = Output(store.medium_mass, "kg")
            outputs[f"tes_{n}_melt_fraction"] = Output(store.melt_fraction[0], "")
        return outputs

    def limits(self) -> list[Limit]:
        spec = self.spec
        # The plant has no heat to give the gasifier, so needing some is impossible and not just odd.
        limits = [
            replace(limit, hard=True) if limit.name == "gasifier.heat_loss_fraction" else limit
            for limit in super().limits()
        ]
        hours = (self.air_path.charging + self.air_path.discharging) / units.h
        limits.append(Limit("operation.hours", hours, "<=", 24, "h", "The cycle is longer than a day", True))
        coolest = spec["exchangers.min_stack_temperature"] / units.K
        for n, reheater in self.fs.reheater.items():
            limits.append(
                Limit(
                    f"reheater.{n}.stack_temperature",
                    reheater.hot_side_outlet.temperature[0] / units.K,
                    ">=",
                    coolest,
                    "K",
                    f"Reheater {n}: the exhaust leaves cool enough to corrode the stack",
                    remedy="Lower exchangers.reheater_effectiveness.",
                )
            )
        return limits + self.engine_path.limits()

    def reduced_model(self, solver: str) -> ReducedModel:
        return reduced_model(self, solver)

    def idle_share_full(self, longest: bool = False) -> float:
        """The share of the idle hours that lies between charge and discharge, or the `longest` it could be.

        A lumped store returns its share of the heat however the day is laid out.
        """
        return 1.0 if longest else 0.5

    def exergy_discarded(self) -> dict[str, float]:
        fs = self.fs

        def daily(duration: Any, *ports: Any) -> float:
            return float(value(duration) * sum(evaluate(state_of(port).exergy_flow) for port in ports) / 1e3)

        charge, discharge = self.air_path.charging, self.air_path.discharging
        vented = daily(charge, fs.dryer.air_outlet, fs.cleaning.condensate_outlet)
        vented += daily(discharge, fs.stack.outlet, fs.expander.outlet)
        # Ambient air is not quite the reference environment, so it brings a little exergy with it.
        vented -= daily(charge, fs.intake.outlet, fs.blast.outlet, fs.hx1_intake.outlet, fs.hx3_intake.outlet)
        vented -= daily(discharge, fs.engine_intake.outlet)
        return {
            "Stack, vents and drain (lost)": vented,
            **{label: value(charge) * power for label, power in residue_exergy(fs.gasifier).items()},
        }

    def tables(self) -> dict[str, Table]:
        ideal = self.spec["exchangers.cooler_approach"].value == 0
        coolers = [
            [f"Trim cooler {n}", value(unit.heat_loss[0]) / 1e3, None if ideal else value(unit.area), None]
            for n, unit in self.fs.cooler.items()
        ]
        return {"exchangers": exchanger_table(labelled_exchangers(self.fs), coolers), **super().tables()}

    def doubts(self) -> list[str]:
        warnings = super().doubts()
        vapour = evaluate(self.fs.blast.outlet_state[0].mole_frac_comp["H2O"])
        if vapour > _NOTABLE_VAPOUR:
            warnings.append(
                f"The compressed air is taken as dry, but this ambient air holds {vapour:.1%} water vapour, "
                "which adds about that share to the first compressor stage's work."
            )
        if self.spec["air_store.max_pressure"].value > _IDEAL_GAS_PRESSURE:
            warnings.append(
                f"Air is taken as an ideal gas. Above {_IDEAL_GAS_PRESSURE:g} bar real air needs a larger "
                "store: its compressibility factor is 1.03 at 200 bar and 1.11 at 300 bar."
            )
        if self.spec["fuel.temperature"].value < 273.15:
            warnings.append("fuel.temperature is below freezing, but the heat to melt its ice is left out.")
        idle = [str(n) for n, cooler in self.fs.cooler.items() if evaluate(cooler.cooling[0]) < _IDLE_COOLING]
        if idle and self.inputs.costs.include_trim_coolers:
            warnings.append(
                f"Trim cooler {', '.join(idle)} has no duty at this design point, but is paid for."
            )
        return warnings

    def idle_inputs(self) -> list[str]:
        absent = [f"tes.{n}" for n in range(self.inputs.store_count + 1, MOST_STORES + 1)]
        priced = self.inputs.costs.air_store_price is not None and self.inputs.costs.air_store != "cavern"
        return [*absent, "costs.air_store"] if priced else absent

    def notes(self) -> list[str]:
        return [
            "Efficiencies are on a day's energy and lower heating values. The round trip is the expanders "
            "over the compressors, and gains from syngas and exhaust heat.",
            *([DOWNDRAFT_NOTE] if self.fuel_path.model == "downdraft" else []),
            *self.engine_path.notes(),
            *super().notes(),
        ]
