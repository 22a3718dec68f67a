"""One builder for every gasifier-engine plant: gasifier, dryer, enrichment, and power or CHP."""

from dataclasses import replace
from typing import Any, ClassVar

from pyomo.environ import Constraint, Expression, units, value

from emberflow.flowsheets.common.exchangers import exchanger_table
from emberflow.flowsheets.common.gasification import add_gasifier_packages, gasifier_outputs
from emberflow.flowsheets.gasifier_engine.economics import GasifierEngineEconomics
from emberflow.flowsheets.gasifier_engine.exhaust_path import ExhaustPath
from emberflow.flowsheets.gasifier_engine.gas_path import GasPath
from emberflow.flowsheets.gasifier_engine.solids_path import SolidsPath
from emberflow.flowsheets.gasifier_engine.water_path import WaterPath
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.plant import Plant
from emberflow.flowsheets.tables import Table
from emberflow.property_packages import LiquidWaterProperties
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import GridConnection, Limit
from emberflow.unit_models.base import state_of
from emberflow.unit_models.oxygen_plant import LARGEST_PSA
from emberflow.unit_models.starting_values import solve_for

_LATENT_HEAT = 2.45e6 * units.J / units.kg  # debited for the fuel's moisture; Brammer (2001)
_CLOSE_CALL = 0.1  # relative; a rough estimate of the oxygen demand is well within this
_OFF_BOUNDARY = 0.01  # in ln(carbon activity)
_EXCHANGERS = ("regenerator", "radiator", "coolant_heater", "gas_heater", "exhaust_heater")


class GasifierEnginePlant(Plant):
    HEADLINE = (
        "net_power",
        "heat_output",
        "electrical_efficiency",
        "total_efficiency",
        "capital_cost",
        "coe",
    )
    INLET_INPUTS: ClassVar = {
        "delivered_fuel": ("fuel.feed_rate", "fuel.moisture", "fuel.temperature"),
        "cold_coolant": ("engine.coolant_inlet_temperature",),
        "return_water": ("heat.return_temperature",),
    }

    def build(self) -> None:
        fs, inputs = self.fs, self.inputs
        packages = add_gasifier_packages(self)
        self.add_package("water", LiquidWaterProperties())
        self.gas_path = GasPath(self, packages)
        self.solids_path = SolidsPath(self)
        self.water_path = WaterPath(self)
        self.exhaust_path = ExhaustPath(self) if inputs.has_rotary_dryer else None
        self._connect_heaters()
        self._add_grid()
        fs.net_power = Expression(expr=fs.grid.net_power[0])
        fs.heat_output = Expression(expr=self.water_path.heat_output())
        if inputs.oxygen.plant == "auto":
            self._choose_oxygen_plant()
        self.economics = GasifierEngineEconomics(self)

    def _choose_oxygen_plant(self) -> None:
        """The kind shapes the cost model, so it follows from an estimate of the demand."""
        oxygen = self.fs.oxygen_plant
        self._estimate_power()
        if abs(value(oxygen.oxygen_flow[0]) / LARGEST_PSA - 1) < _CLOSE_CALL:
            self._estimate_power(closely=True)
        oxygen.set_kind(oxygen.usual_kind())

    def better_structure(self, inputs: Any) -> dict[str, Any]:
        if inputs.oxygen.plant != "auto":
            return {}
        usual = self.fs.oxygen_plant.usual_kind()
        return {} if usual == self.fs.oxygen_plant.config.kind else {"oxygen.plant": usual}

    def _connect_heaters(self) -> None:
        fs, chp, raw_gas = self.fs, self.inputs.heat.chp, self.gas_path.raw_gas
        self.connect("raw_gas", raw_gas, fs.gas_heater.hot_side_inlet if chp else fs.quench.inlet)
        if chp:
            self.connect("cooled_gas", fs.gas_heater.hot_side_outlet, fs.quench.inlet)
        if self.exhaust_path is None:
            if chp:
                self.connect("exhaust", fs.engine.exhaust_outlet, fs.exhaust_heater.hot_side_inlet)
            self.streams["stack"] = fs.exhaust_heater.hot_side_outlet if chp else fs.engine.exhaust_outlet

    def _add_grid(self) -> None:
        fs = self.fs
        fs.grid = GridConnection()
        self.sources.add(fs.grid)
        self.spec.set(fs.grid.parasitic_fraction, "grid.parasitic_fraction")
        drawn = sum(member.unit.electricity_in() for member in self.members)
        fs.busbar = Constraint(expr=fs.grid.electricity[0] == -drawn)

    def _estimate_power(self, closely: bool = False) -> float:
        """From the delivery to the engines. Returns the W that the gas heater takes."""
        self.solids_path.estimate()
        self.gas_path.estimate_gasifier(closely)
        duty = self.water_path.heat_in(self.fs.gas_heater) if self.inputs.heat.chp else 0.0
        self.feed(self.fs.quench.inlet)
        self.gas_path.estimate_engine()
        return duty

    def estimate_process(self) -> None:
        fs = self.fs
        gas_duty, exhaust_duty = self._estimate_power(), 0.0
        if self.exhaust_path:
            self.exhaust_path.estimate()
            exhaust_duty = evaluate(self.exhaust_path.spare_heat())
        elif self.inputs.heat.chp:
            exhaust_duty = self.water_path.heat_in(fs.exhaust_heater)
        self.water_path.estimate(gas_duty, exhaust_duty)
        solve_for(fs.grid.electricity[0], fs.busbar)
        fs.grid.estimate()

    def outputs(self) -> dict[str, Output]:
        fs, engine = self.fs, self.fs.engine
        fuel = fs.reception.inlet_state[0]
        supplied = fuel.lhv_flow - _LATENT_HEAT * fuel.flow_mass_comp["moisture"]
        return {
            "net_power": Output(fs.net_power, "kW"),
            "heat_output": Output(fs.heat_output, "kW"),
            "electrical_efficiency": Output(fs.net_power / supplied, ""),
            "total_efficiency": Output((fs.net_power + fs.heat_output) / supplied, ""),
            "exergy_efficiency": Output((fs.net_power + self._heat_exergy()) / fuel.exergy_flow, ""),
            "delivered_fuel_power": Output(supplied, "kW"),
            "delivered_dry_fuel": Output(fs.reception.delivered_feed[0], "kg/s"),
            "gross_power": Output(engine.electric_power[0], "kW"),
            "engine_efficiency": Output(engine.electric_power[0] / engine.fuel_power[0], ""),
            "engine_derating": Output(engine.derating[0], ""),
            "exhaust_temperature": Output(engine.exhaust_temperature[0], "K"),
            "waste_water": Output(fs.quench.waste_water[0], "kg/s"),
            "equivalence_ratio": Output(fs.gasifier.equivalence_ratio[0], ""),
            **self._optional_outputs(),
            **gasifier_outputs(fs.gasifier),
            **super().outputs(),
        }

    def _optional_outputs(self) -> dict[str, Output]:
        """Powers and flows are zero where their unit is absent, so that all plants can be compared."""
        dryer, oxygen = self.fs.component("dryer"), self.fs.component("oxygen_plant")
        nothing, engine_air = 0 * units.W, state_of(self.fs.engine.air_inlet)
        outputs = {
            "dryer_power": Output(nothing if dryer is None else dryer.electric_power[0], "kW"),
            "oxygen_plant_power": Output(nothing if oxygen is None else oxygen.electric_power[0], "kW"),
            "oxygen_flow": Output(
                0 * units.m**3 / units.s if oxygen is None else oxygen.oxygen_flow[0], "m^3/s"
            ),
            "engine_oxygen_fraction": Output(engine_air.mole_frac_comp["O2"], ""),
        }
        if dryer is not None:
            outputs["dryer_inlet_temperature"] = Output(dryer.air_inlet_state[0].temperature, "K")
        if self.inputs.dryer.type == "band":
            outputs["band_area"] = Output(dryer.area, "m^2")
        return outputs

    def _heat_exergy(self) -> Any:
        if not self.inputs.heat.chp:
            return 0 * units.W
        flows = {name: state_of(port).exergy_flow for name, port in self.streams.items()}
        return (
            flows["gas_heater_supply"]
            + flows["exhaust_heater_supply"]
            - flows["return_water"]
            - flows["top_up_water"]
        )

    def unit_limits(self, unit: Any) -> list[Limit]:
        # The exhaust path says what a feeder that wants more than all the fines means.
        return [] if unit is self.fs.component("burner_feeder") else super().unit_limits(unit)

    def limits(self) -> list[Limit]:
        paths = [path for path in (self.exhaust_path, self.water_path, self.gas_path) if path]
        grid = [
            replace(
                limit,
                name=f"grid.{limit.name}",
                consequence=f"Grid: {limit.consequence}",
                remedy="Raise fuel.feed_rate, or dry or enrich less.",
            )
            for limit in self.fs.grid.limits()
        ]
        return [*(limit for path in paths for limit in path.limits()), *super().limits(), *grid]

    def exergy_discarded(self) -> dict[str, float]:
        def kilowatts(*ports: Any) -> float:
            return float(
                sum(evaluate(state_of(port).exergy_flow) for port in ports if port is not None) / 1e3
            )

        fs, named = self.fs, self.streams.get
        vented = kilowatts(
            *map(named, ("stack", "dryer_vent", "oxygen_plant_vent", "waste_water", "ash", "burner_ash"))
        )
        # Ambient air and fresh water are not quite the reference environment, so they bring a little exergy.
        vented -= kilowatts(
            fs.quench.makeup_inlet, *(unit.outlet for unit in self.sources if unit is not fs.grid)
        )
        fines = named("unburnt_fines" if self.inputs.dryer.type == "rotary-burner" else "fines")
        return {
            "Stack, vents, ash and drain (lost)": vented,
            "Fines (lost)": kilowatts(fines),
            "Other loads": value(fs.grid.heat_loss[0]) / 1e3,
        }

    def tables(self) -> dict[str, Table]:
        exchangers = {
            name.replace("_", " ").capitalize(): unit
            for name in _EXCHANGERS
            if (unit := self.fs.component(name)) is not None
        }
        return ({"exchangers": exchanger_table(exchangers)} if exchangers else {}) | super().tables()

    def idle_inputs(self) -> list[str]:
        return [] if self.gas_path.preheated else ["regenerator"]

    def notes(self) -> list[str]:
        notes = [
            "Efficiencies are on the lower heating value of the wet fuel delivered, fines included. "
            "The air of the gasifier and the engines is taken as dry. Gas volumes are at 0 C and 1 atm.",
            "The gasifier is at equilibrium, with no tar or char, so its efficiency is an upper bound.",
        ]
        if value(self.fs.gasifier.log_carbon_activity[0]) < -_OFF_BOUNDARY:
            notes.append(
                "The gasifier takes more oxidant than its carbon needs, to hold its least temperature."
            )
        if self.gas_path.oxygen:
            notes.append(f"The oxygen plant is a {self.fs.oxygen_plant.config.kind.upper()} unit.")
        return [*notes, *super().notes()]
