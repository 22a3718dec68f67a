"""The reheat steam cycle, heated by the turbine's exhaust and by the raw gas."""

from typing import Any

from emberflow.flowsheets.plant import Plant
from emberflow.property_packages import SteamProperties, if97
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import (
    Condenser,
    Deaerator,
    SteamGenerator,
    SteamMixer,
    SteamSplitter,
    SteamTurbine,
    WaterPump,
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
    "room_to_cool": "Lower cooler.outlet_temperature.",
}
_TURBINES = {
    "hp": ("reheat_pressure", "Raise steam.temperature or steam.reheat_pressure."),
    "ip": ("deaerator_pressure", "Raise steam.reheat_temperature."),
    "lp": ("condenser_pressure", "Raise steam.reheat_temperature or cooler.steam_temperature."),
}


def add_steam_cycle(plant: Plant) -> None:
    fs, spec = plant.fs, plant.spec
    steam = plant.add_package("steam", SteamProperties())
    _add_generator(plant, "syngas_cooler", "Syngas cooler", "cooler", _COOLER_REMEDY)
    spec.set(fs.syngas_cooler.steam_temperature, "cooler.steam_temperature")
    spec.set(fs.syngas_cooler.least_gas_temperature, "cooler.outlet_temperature")
    _add_generator(plant, "hrsg", "Steam generator", "hrsg", _HRSG_REMEDY)
    spec.set(fs.hrsg.steam_temperature, "steam.temperature")
    spec.set(fs.hrsg.reheat_temperature, "steam.reheat_temperature")
    spec.set(fs.hrsg.least_gas_temperature, "hrsg.least_stack_temperature")

    for name, (pressure, remedy) in _TURBINES.items():
        turbine = SteamTurbine(property_package=steam)
        _add_machine(plant, f"{name}_turbine", turbine, pressure, "turbine")
        plant.enrol(turbine, f"{name.upper()} steam turbine", remedy=remedy)
    for name, pressure in (("condensate", "deaerator_pressure"), ("feed", "pressure")):
        pump = WaterPump(property_package=steam, property_package_args=_LIQUID)
        _add_machine(plant, f"{name}_pump", pump, pressure, "pump")
        plant.enrol(pump, f"{name.capitalize()} pump")

    fs.bleed = SteamSplitter(property_package=steam, outlet_list=["bleed_outlet", "outlet"])
    fs.admission = SteamMixer(property_package=steam, inlet_list=["inlet", "cooler_inlet"])
    fs.condensate_split = SteamSplitter(
        property_package=steam, property_package_args=_LIQUID, outlet_list=["cooler_outlet", "outlet"]
    )
    for junction in (fs.bleed, fs.admission, fs.condensate_split):
        plant.enrol(junction, "Steam and water junctions")
    fs.condenser = Condenser(property_package=steam)
    plant.enrol(fs.condenser, "Condenser", remedy="Raise steam.condenser_pressure.")
    spec.set(fs.condenser.coolant_temperature, "ambient.temperature")
    fs.deaerator = Deaerator(property_package=steam)
    plant.enrol(fs.deaerator, "Deaerator", remedy="Raise steam.deaerator_pressure.")
    # Around a closed circuit one mass balance follows from the others.
    fs.condenser.material_balance.deactivate()
    _connect(plant)


def _add_generator(plant: Plant, name: str, label: str, table: str, remedy: dict[str, str]) -> None:
    fs, spec = plant.fs, plant.spec
    unit = SteamGenerator(property_package=fs.gas, steam_property_package=fs.steam, has_reheat=name == "hrsg")
    fs.add_component(name, unit)
    plant.enrol(unit, label, remedy=remedy)
    spec.set(unit.approach, f"{table}.approach")
    spec.set(unit.efficiency, f"{table}.efficiency")
    spec.set(unit.deltaP, -spec[f"{table}.pressure_drop"])


def _add_machine(plant: Plant, name: str, unit: Any, pressure: str, kind: str) -> None:
    plant.fs.add_component(name, unit)
    plant.spec.set(unit.outlet.pressure, f"steam.{pressure}")
    plant.spec.set(unit.efficiency_isentropic, f"steam.{kind}_efficiency")


def _connect(plant: Plant) -> None:
    fs = plant.fs
    for name, source, destination in (
        ("raw_gas", fs.gasifier.gas_outlet, fs.syngas_cooler.gas_inlet),
        ("cooled_gas", fs.syngas_cooler.gas_outlet, fs.cleaning.inlet),
        ("fired_exhaust", fs.duct_burner.exhaust_outlet, fs.hrsg.gas_inlet),
        ("main_steam", fs.hrsg.steam_outlet, fs.hp_turbine.inlet),
        ("cold_reheat", fs.hp_turbine.outlet, fs.hrsg.reheat_inlet),
        ("hot_reheat", fs.hrsg.reheat_outlet, fs.ip_turbine.inlet),
        ("ip_exhaust", fs.ip_turbine.outlet, fs.bleed.inlet),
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
        plant.connect(name, source, destination)
    plant.streams["stack"] = fs.hrsg.gas_outlet


def _start_pump(pump: Any, suction: float) -> None:
    """Each pump takes boiling water, so its states need no flow."""
    inlet = pump.control_volume.properties_in[0]
    assign(inlet.pressure, suction)
    start_state(inlet, 1.0, suction, if97.liquid_enthalpy(evaluate(inlet.temperature_sat), suction))
    pump.estimate()


def estimate_cooler(plant: Plant) -> None:
    fs = plant.fs
    _start_pump(fs.condensate_pump, fs.lp_turbine.outlet.pressure[0].value)
    plant.advance(fs.condensate_split, fs.syngas_cooler)


def estimate_steam_cycle(plant: Plant) -> None:
    fs = plant.fs
    _start_pump(fs.feed_pump, fs.ip_turbine.outlet.pressure[0].value)
    plant.feed(fs.hrsg.water_inlet)
    fs.hrsg.estimate_steam()
    plant.advance(fs.hp_turbine, fs.hrsg, fs.hp_turbine, fs.ip_turbine, fs.bleed)
    plant.feed(*fs.deaerator.ports())
    demand = fs.deaerator.steam_demand()
    assign(fs.bleed.split_fraction[0, "bleed_outlet"], demand / (1 + demand))
    plant.advance(fs.bleed, fs.admission, fs.lp_turbine, fs.condenser, fs.condensate_pump)
    share = fs.syngas_cooler.steam_flow[0] / fs.condenser.outlet_state[0].flow_mass
    assign(fs.condensate_split.split_fraction[0, "cooler_outlet"], share)
    plant.advance(fs.condensate_split, fs.deaerator, fs.feed_pump)
