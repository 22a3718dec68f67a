"""The steam cycle, heated by a turbine's exhaust and by a gasifier's raw gas."""

from types import SimpleNamespace
from typing import Any

from idaes.core.util.math import smooth_max
from pyomo.environ import units

from emberflow import costing
from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Term, Unit
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.tables import Chart, Table
from emberflow.property_packages import if97
from emberflow.property_packages.saturation import saturation_pressure
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import (
    Condenser,
    Deaerator,
    Limit,
    SteamGenerator,
    SteamMixer,
    SteamSplitter,
    SteamTurbine,
    WaterPump,
    state_of,
)
from emberflow.unit_models.starting_values import assign
from emberflow.unit_models.steam.base import start_state

_LIQUID = {"phase": "liquid"}
_HOTTER = "gas_turbine.pressure_ratio, or raise gas_turbine.inlet_temperature or firing.fuel_ratio."
_HRSG_REMEDY = {
    "": f"Lower steam.temperature, steam.reheat_temperature or {_HOTTER}",
    "superheat": "Raise steam.temperature, or lower steam.pressure.",
    "subcooling": "Raise steam.pressure, or lower steam.deaerator_pressure.",
    "reheat_rise": "Raise steam.reheat_temperature, or lower steam.reheat_pressure.",
    "reheater_cold_end_difference": "Lower steam.reheat_pressure or steam.temperature.",
    "room_to_cool": f"Lower hrsg.least_stack_temperature or {_HOTTER}",
}
_COOLER_REMEDY = {
    "": "Lower cooler.steam_temperature, or raise gasifier.equivalence_ratio.",
    "superheat": "Raise cooler.steam_temperature, or lower steam.deaerator_pressure.",
}
_TURBINES = {
    "hp": ("reheat_pressure", "Raise steam.temperature or steam.reheat_pressure."),
    "ip": ("deaerator_pressure", "Raise steam.reheat_temperature."),
    "lp": ("condenser_pressure", "Raise steam.reheat_temperature or cooler.steam_temperature."),
}
_TURBINES_WITHOUT_REHEAT = {
    "hp": ("deaerator_pressure", "Raise steam.temperature, or lower steam.pressure."),
    "lp": ("condenser_pressure", "Raise steam.temperature or cooler.steam_temperature."),
}
_GENERATORS = {"hrsg": "Steam generator", "syngas_cooler": "Syngas cooler"}
_JUNCTIONS = "Steam and water junctions"
_PRESSURE_ROUNDING = 1.0  # Pa
_HOTTEST_STEAM = 893.15  # K; hottest steam for boiler steels; not checked against the source
_EVAPORATIVE_COOLING = 2.0  # K; how far below the air a wet tower can cool; a guess


class SteamCycle(PlantSection):
    """A steam cycle heated by the sides exhaust and syngas. It also reads [hrsg] and [cooler].

    With the side water, which a steam-heating section feeds, its condenser heats district water.
    `emberflow new bigcc --flowsheet` prints an example.
    """

    GENERATES = True

    def build(self) -> None:
        steam, spec = self.plant.fluids["steam"], self.spec
        self.parts = fs = SimpleNamespace()
        self.has_reheat, self.sells_heat = self["reheat"], self.uses("water_inlet")
        self.turbines = _TURBINES if self.has_reheat else _TURBINES_WITHOUT_REHEAT
        is_stated = self["cooled_gas_temperature"] is not None
        floor = self.key("cooled_gas_temperature") if is_stated else "cooler.outlet_temperature"
        self._add_generator(
            "syngas_cooler", "syngas", "cooler", _COOLER_REMEDY | {"room_to_cool": f"Lower {floor}."}
        )
        spec.set(fs.syngas_cooler.steam_temperature, "cooler.steam_temperature")
        spec.set(
            fs.syngas_cooler.least_gas_temperature,
            self.term("cooled_gas_temperature") if is_stated else floor,
        )
        unreheated = {} if self.has_reheat else {"": f"Lower steam.temperature or {_HOTTER}"}
        self._add_generator("hrsg", "exhaust", "hrsg", _HRSG_REMEDY | unreheated)
        self.follow(fs.hrsg, *["reheat_temperature"] * self.has_reheat, steam_temperature="temperature")
        spec.set(fs.hrsg.least_gas_temperature, "hrsg.least_stack_temperature")
        for name, (pressure, remedy) in self.turbines.items():
            self._add(
                f"{name}_turbine",
                SteamTurbine(property_package=steam),
                f"{name.upper()} steam turbine",
                remedy,
            )
            self._specify_machine(self.units[-1], pressure, "turbine")
        for name, pressure in (("condensate", "deaerator_pressure"), ("feed", "pressure")):
            pump = WaterPump(property_package=steam, property_package_args=_LIQUID)
            self._add(f"{name}_pump", pump, f"{name.capitalize()} pump")
            self._specify_machine(pump, pressure, "pump")
        self._add(
            "bleed", SteamSplitter(property_package=steam, outlet_list=["bleed_outlet", "outlet"]), _JUNCTIONS
        )
        self._add(
            "admission", SteamMixer(property_package=steam, inlet_list=["inlet", "cooler_inlet"]), _JUNCTIONS
        )
        outlets = ["cooler_outlet", "outlet"]
        splitter = SteamSplitter(property_package=steam, property_package_args=_LIQUID, outlet_list=outlets)
        self._add("condensate_split", splitter, _JUNCTIONS)
        water = {"water_property_package": self.plant.fluids["water"]} if self.sells_heat else {}
        self._add(
            "condenser",
            Condenser(property_package=steam, **water),
            "Condenser",
            "Raise {condenser_pressure}.",
        )
        if self.sells_heat:
            self.ports |= {"water_inlet": fs.condenser.water_inlet, "water_outlet": fs.condenser.water_outlet}
        spec.set(fs.condenser.coolant_temperature, "ambient.temperature")
        self._add("deaerator", Deaerator(property_package=steam), "Deaerator", "Raise {deaerator_pressure}.")
        # Around a closed circuit one mass balance follows from the others.
        fs.condenser.material_balance.deactivate()
        expansion = [("hp_exhaust", fs.hp_turbine.outlet, fs.bleed.inlet)]
        if self.has_reheat:
            expansion = [
                ("cold_reheat", fs.hp_turbine.outlet, fs.hrsg.reheat_inlet),
                ("hot_reheat", fs.hrsg.reheat_outlet, fs.ip_turbine.inlet),
                ("ip_exhaust", fs.ip_turbine.outlet, fs.bleed.inlet),
            ]
        for name, source, destination in (
            ("main_steam", fs.hrsg.steam_outlet, fs.hp_turbine.inlet),
            *expansion,
            ("bleed", fs.bleed.bleed_outlet, fs.deaerator.steam_inlet),
            ("crossover", fs.bleed.outlet, fs.admission.inlet),
            ("cooler_steam", fs.syngas_cooler.steam_outlet, fs.admission.cooler_inlet),
            ("lp_steam", fs.admission.outlet, fs.lp_turbine.inlet),
            ("lp_exhaust", fs.lp_turbine.outlet, fs.condenser.inlet),
            ("condensate", fs.condenser.outlet, fs.condensate_pump.inlet),
            ("pumped_condensate", fs.condensate_pump.outlet, fs.condensate_split.inlet),
            ("cooler_water", fs.condensate_split.cooler_outlet, fs.syngas_cooler.water_inlet),
            ("deaerator_water", fs.condensate_split.outlet, fs.deaerator.water_inlet),
            ("deaerated_water", fs.deaerator.outlet, fs.feed_pump.inlet),
            ("feed_water", fs.feed_pump.outlet, fs.hrsg.water_inlet),
        ):
            self.join(name, source, destination)

    def _add(self, name: str, unit: Unit, label: str, remedy: str | dict[str, str] = "") -> None:
        setattr(self.parts, name, self.place(unit, remedy, name, label))

    def _add_generator(self, name: str, side: str, table: str, remedy: dict[str, str]) -> None:
        fluids, spec = self.plant.fluids, self.spec
        unit = SteamGenerator(
            property_package=fluids["gas"],
            steam_property_package=fluids["steam"],
            has_reheat=name == "hrsg" and self.has_reheat,
        )
        self._add(name, unit, _GENERATORS[name], remedy)
        spec.set(unit.approach, f"{table}.approach")
        spec.set(unit.efficiency, f"{table}.efficiency")
        spec.set(unit.deltaP, -spec[f"{table}.pressure_drop"])
        self.ports |= {f"{side}_inlet": unit.gas_inlet, f"{side}_outlet": unit.gas_outlet}

    def _specify_machine(self, unit: Unit, pressure: str, kind: str) -> None:
        self.spec.set(unit.outlet.pressure, self.term(pressure))
        self.follow(unit, efficiency_isentropic=f"{kind}_efficiency")

    def condense_above(self, temperature: Term) -> None:
        """Raise the back pressure, if need be, until the steam condenses at `temperature`."""
        needed = saturation_pressure(temperature / units.K)
        stated = units.convert(self.term("condenser_pressure"), units.Pa) / units.Pa
        self.spec.set(
            self.parts.lp_turbine.outlet.pressure, smooth_max(stated, needed, _PRESSURE_ROUNDING) * units.Pa
        )

    def on_shaft(self) -> list[Unit]:
        return [getattr(self.parts, f"{name}_turbine") for name in self.turbines]

    def steps(self) -> list[Step]:
        cooler, hrsg = self.parts.syngas_cooler, self.parts.hrsg
        return [
            Step([cooler.gas_inlet], [cooler.gas_outlet], self._estimate_cooler),
            Step(
                [hrsg.gas_inlet],
                [hrsg.gas_outlet],
                self._estimate_cycle,
                watch=lambda: [evaluate(cooler.steam_flow[0])],
            ),
        ]

    def _estimate_cooler(self) -> None:
        fs, plant = self.parts, self.plant
        _start_pump(fs.condensate_pump, fs.lp_turbine.outlet.pressure[0].value)
        plant.advance(fs.condensate_split, fs.syngas_cooler)

    def _estimate_cycle(self) -> None:
        fs, plant = self.parts, self.plant
        _start_pump(fs.feed_pump, self.on_shaft()[-2].outlet.pressure[0].value)
        plant.feed(fs.hrsg.water_inlet)
        fs.hrsg.estimate_steam()
        plant.advance(*[fs.hp_turbine] * self.has_reheat, fs.hrsg, *self.on_shaft()[:-1], fs.bleed)
        plant.feed(*fs.deaerator.ports())
        demand = fs.deaerator.steam_demand()
        assign(fs.bleed.split_fraction[0, "bleed_outlet"], demand / (1 + demand))
        plant.advance(fs.bleed, fs.admission, fs.lp_turbine, fs.condenser, fs.condensate_pump)
        share = fs.syngas_cooler.steam_flow[0] / fs.condenser.outlet_state[0].flow_mass
        assign(fs.condensate_split.split_fraction[0, "cooler_outlet"], share)
        plant.advance(fs.condensate_split, fs.deaerator, fs.feed_pump)

    def _power(self) -> Term:
        return sum(turbine.electric_power[0] for turbine in self.on_shaft())

    def cost(self, economics: PlantEconomics) -> None:
        fs, spec, shared = self.parts, self.spec, self.plant.bill.add_shared
        indirect = spec["costs.indirect_factor"]

        def add(label: str, unit: Unit, method: Any, **arguments: Any) -> None:
            self.add_item(label, unit, method, indirect=indirect, **arguments)

        add("Syngas cooler", fs.syngas_cooler, costing.cost_boiler, syngas=True)
        add("HRSG", fs.hrsg, costing.cost_boiler)
        add("Condensate pump", fs.condensate_pump, costing.cost_pump)
        add("Feed pump", fs.feed_pump, costing.cost_pump, multistage=True)
        feedwater = {"feedwater_system": fs.deaerator.outlet_state[0].flow_mass}
        add("Deaerator", fs.deaerator, costing.cost_by_correlations, sizes=feedwater)
        water = None if self.sells_heat else spec["costs.cooling_water_temperature"]
        coefficient = spec["costs.condenser_coefficient"]
        add(
            "Condenser",
            fs.condenser,
            costing.cost_condenser,
            water_temperature=water,
            coefficient=coefficient,
        )
        if fs.condenser.component("costing") is None:
            return  # the wiring leaves the cycle unpaid for
        accounts = ("steam_turbine", "steam_turbine_auxiliaries", "steam_turbine_building")
        shared("Steam turbine", dict.fromkeys(accounts, self._power()), indirect)
        if self.sells_heat:
            return
        pipes = dict.fromkeys(("cooling_water_pumps", "cooling_water_pipes"), fs.condenser.costing.water_flow)
        shared("Cooling system", {"cooling_tower": fs.condenser.heat_loss[0]} | pipes, indirect)

    def results(self) -> dict[str, Output]:
        fs = self.parts
        pumps = fs.condensate_pump.electric_power[0] + fs.feed_pump.electric_power[0]
        heat = fs.hrsg.heat_duty[0] + fs.syngas_cooler.heat_duty[0]
        return {
            "steam_turbine_power": Output(self._power(), "kW"),
            "pump_power": Output(pumps, "kW"),
            "steam_cycle_efficiency": Output((self._power() - pumps) / heat, ""),
            "stack_temperature": Output(fs.hrsg.gas_outlet_state[0].temperature, "K"),
            "hrsg_pinch": Output(fs.hrsg.pinch_difference[0], "K"),
            "hrsg_pinch_place": Output(fs.hrsg.pinch_place[0], ""),
            "main_steam_flow": Output(fs.hrsg.steam_flow[0], "kg/s"),
            "cooler_steam_flow": Output(fs.syngas_cooler.steam_flow[0], "kg/s"),
            "cooled_gas_temperature": Output(fs.syngas_cooler.gas_outlet_state[0].temperature, "K"),
            "bleed_fraction": Output(fs.deaerator.bleed_fraction[0], ""),
            "exhaust_dryness": Output(state_of(fs.lp_turbine.outlet).vapor_frac, ""),
            "condenser_duty": Output(fs.condenser.heat_duty[0], "kW"),
        }

    def limits(self) -> list[Limit]:
        keys = (
            self.key("temperature"),
            *[self.key("reheat_temperature")] * self.has_reheat,
            "cooler.steam_temperature",
        )
        steel = "The steam is too hot for boiler steels"
        return [Limit(key, self.spec[key] / units.K, "<=", _HOTTEST_STEAM, "K", steel) for key in keys]

    def tables(self) -> dict[str, Table]:
        tables = {}
        for name, label in _GENERATORS.items():
            points = getattr(self.parts, name).profile()
            rows: list[list[Any]] = [["gas", p.heat / 1e3, p.gas] for p in points if p.section != "reheater"]
            rows += [[p.section, p.heat / 1e3, p.water] for p in points]
            columns = [("stream", ""), ("heat", "kW"), ("temperature", "K")]
            tables[f"{name}_profile"] = Table(f"{label}: temperature against heat", columns, rows)
        return tables

    def charts(self) -> dict[str, Chart]:
        return {
            f"{name}_temperature_heat": Chart(
                f"{label}: temperature against heat", f"{name}_profile", "heat", ("temperature",), "stream"
            )
            for name, label in _GENERATORS.items()
        }

    def doubts(self) -> list[str]:
        water = self.spec.variables.get("costs.cooling_water_temperature")
        gap = 0.0 if water is None else self.spec["ambient.temperature"].value - water.value
        if gap <= _EVAPORATIVE_COOLING:
            return []
        return [
            f"The cooling water is {gap:.1f} K colder than the ambient air. A cooling tower manages that "
            "only in dry air, so the condenser may cost more than is shown. "
            "Check costs.cooling_water_temperature."
        ]


def _start_pump(pump: Unit, suction: float) -> None:
    """Each pump takes boiling water, so its states need no flow."""
    inlet = pump.control_volume.properties_in[0]
    assign(inlet.pressure, suction)
    start_state(inlet, 1.0, suction, if97.liquid_enthalpy(evaluate(inlet.temperature_sat), suction))
    pump.estimate()
