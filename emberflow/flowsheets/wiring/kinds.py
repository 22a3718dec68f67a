"""The kinds of section that a plant can name."""

from collections.abc import Mapping
from typing import NamedTuple

from emberflow.flowsheets.inputs import engines, fuel_side, gas_side, gasifiers, steam
from emberflow.flowsheets.inputs.air_store import AirStore
from emberflow.flowsheets.inputs.air_store_rig import AirStoreRigInputs
from emberflow.flowsheets.inputs.bed_rig import BedStoreInputs
from emberflow.flowsheets.inputs.beds import RestingBed
from emberflow.flowsheets.inputs.burners import Burner, FuelGas
from emberflow.flowsheets.inputs.dispatch import ItEssDispatch
from emberflow.flowsheets.inputs.finance import StaffedFinance
from emberflow.flowsheets.inputs.hot_bed import HotBedTables
from emberflow.flowsheets.inputs.two_tanks import TankExchanger, TwoTanks
from emberflow.inputs import Section
from emberflow.inputs.bed_grid import BedGrid

_GAS, _TWO_GASES = ("fluid",), ("hot_fluid", "cold_fluid")


class Kind(NamedTuple):
    """`model` is "module:Class" within `sections`, and `keys` are its settings that are no inputs.

    A section may read `tables` beside its own, or all those of the class `base`.
    """

    model: str
    inputs: type[Section] = Section
    keys: tuple[str, ...] = ()
    tables: Mapping[str, type[Section]] = {}
    base: type[Section] | None = None


KINDS = {
    "intake": Kind("junctions:Intake", gas_side.Intake, _GAS),
    "mixer": Kind("junctions:Mixer", keys=_GAS),
    "splitter": Kind("junctions:Splitter", gas_side.Splitter, _GAS),
    "throttle": Kind("machines:Throttling", gas_side.Throttling, _GAS),
    "compression": Kind("machines:Compression", gas_side.Compression, _GAS),
    "expansion": Kind("machines:Expansion", gas_side.Expansion, _GAS),
    "exchanger": Kind("heat_exchange:Exchanger", gas_side.Exchanger, _TWO_GASES),
    "air-heater": Kind("heat_exchange:AirHeater", gas_side.AirHeater, _TWO_GASES),
    "recuperator": Kind("heat_exchange:Recuperation", gas_side.Recuperator, _GAS),
    "regenerator": Kind("heat_exchange:Regeneration", fuel_side.Regenerator, _TWO_GASES),
    "cooler": Kind("heaters:Cooler", gas_side.Cooler, _GAS),
    "electric-heater": Kind("heaters:Heater", gas_side.Heater, _GAS),
    "air-store": Kind("air_store:AirStorage", AirStore, _GAS),
    "air-store-rig": Kind("air_store_rig:AirStoreRig", keys=_GAS, base=AirStoreRigInputs),
    "gas-store": Kind("stores:GasStorage", keys=_GAS),
    "heat-store": Kind("stores:HeatStorage", gas_side.HeatStore, _GAS),
    "bed-store": Kind("bed_store:BedStorage", RestingBed, _GAS, {"grid": BedGrid}),
    "two-tank-store": Kind("two_tanks:TwoTankStorage", TwoTanks),
    "tank-exchanger": Kind("tank_exchanger:TankExchange", TankExchanger, ("fluid", "store")),
    "hot-bed": Kind("hot_bed:HotBed", tables={"dispatch": ItEssDispatch}, base=HotBedTables),
    "bed-rig": Kind("bed_rig:BedRig", base=BedStoreInputs),
    "fuel-store": Kind("fuel_handling:FuelStorage"),
    "screen": Kind("fuel_handling:Screening", fuel_side.Screen),
    "hot-air-drying": Kind("drying:HotAirDrying", fuel_side.HotAirDrying),
    "shaft-drying": Kind("drying:ShaftDrying", fuel_side.ShaftDrying),
    "band-drying": Kind("drying:BandDrying", fuel_side.BandDrying),
    "rotary-drying": Kind("rotary_drying:RotaryDrying", fuel_side.RotaryDrying),
    "oxidant-supply": Kind("oxidant_supply:OxidantSupply", fuel_side.Oxygen),
    "gasification": Kind("gasification:Gasification", gasifiers.Gasification),
    "boundary-gasification": Kind("gasification:BoundaryGasification", gasifiers.BoundaryGasification),
    "gas-cleaning": Kind("gas_cleaning:Cleaning", fuel_side.Cleaning),
    "quench": Kind("gas_cleaning:Quenching", fuel_side.Quench),
    "dual-fuel-engine": Kind("engines:DualFuel", engines.DualFuelEngine),
    "gas-engine": Kind("engines:LeanBurn", engines.GasEngine),
    "combustor": Kind("burners:Combustion", engines.Combustor, _GAS),
    "burner": Kind("gas_firing:GasFiring", Burner, _GAS, {"fuel_gas": FuelGas}),
    "duct-burner": Kind("burners:DuctFiring", engines.Firing, ("follows",)),
    "steam-cycle": Kind(
        "steam_cycle:SteamCycle", steam.SteamCycle, (), {"hrsg": steam.Hrsg, "cooler": steam.Cooler}
    ),
    "heat-supply": Kind("heat_supply:HeatSupply", engines.HeatSupply),
    "district-heating": Kind("district_heating:DistrictHeating", engines.DistrictHeating),
    "steam-heating": Kind("steam_heating:SteamHeating", steam.SteamHeating),
    "electricity": Kind("electricity:Electricity", engines.Electricity),
    "generators": Kind("generators:Generators", engines.Generators, ("shafts",)),
    "grid-connection": Kind("grid_connection:Site", engines.GridConnection, (), {"finance": StaffedFinance}),
}
TRADING_KINDS = ("electricity", "generators", "grid-connection")
SINGLE_UNIT = Kind("single_unit:SingleUnit", keys=("fluid", "options"))
"""Any unit model by the name of its class: ours as "TrimCooler", and IDAES's as "idaes.Heater"."""
OUR_UNITS = """
    AirStore BandDryer CompressorTrain Condenser CondensingCooler Deaerator DowndraftGasifier DualFuelEngine
    ElectricHeater ExpanderTrain FinesBurner FuelStore GasBooster GasCleaning GasCombustor GasMixer
    GasSplitter GibbsGasifier HeatExchanger HotAirDryer HotWaterTank LeanBurnEngine LumpedPCMStore OxygenPlant
    PackedBedStore Quench Recuperator Regenerator RotaryDryer Screen SpecifiedGasifier SteamGenerator
    SteamMixer SteamSplitter SteamTurbine SupplementaryBurner SyngasStore Throttle TrimCooler WaterMixer
    WaterPump WaterSplitter FluidisedGasifier
""".split()  # noqa: SIM905
STOCK_UNITS = [
    f"idaes.{name}"
    for name in (
        *("Heater", "HeatExchanger", "HeatExchangerNTU", "Compressor", "Turbine", "Pump", "PressureChanger"),
        *("Valve", "Mixer", "Separator", "GibbsReactor"),
    )
]
COMMON_KEYS = ("kind", "at", "label", "group", "remedy", "cost", "rates")
"""What any section may state beside its inputs."""
STORE_SIDE = "rated-store-side"
"""What stands for a heat store in a rated point. No file names it."""


def kind_of(name: str) -> Kind:
    return KINDS.get(name) or (Kind("stores:StoreSide") if name == STORE_SIDE else SINGLE_UNIT)
