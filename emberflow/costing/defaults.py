"""The costing method that each unit gets if none is named."""

from typing import Any

from emberflow import unit_models
from emberflow.costing import equipment, modules

DEFAULT_METHODS: dict[Any, Any] = {
    unit_models.AirStore: equipment.cost_air_store,
    unit_models.BandDryer: modules.cost_band_dryer,
    unit_models.CompressorTrain: equipment.cost_compressor,
    unit_models.DowndraftGasifier: equipment.cost_gasifier,
    unit_models.DualFuelEngine: equipment.cost_engine,
    unit_models.ElectricHeater: equipment.cost_electric_heater,
    unit_models.ExpanderTrain: equipment.cost_expander,
    unit_models.FinesBurner: modules.cost_fines_burner,
    unit_models.FuelStore: modules.cost_reception,
    unit_models.GasCleaning: equipment.cost_cleaning,
    unit_models.GibbsGasifier: equipment.cost_gasifier,
    unit_models.GridConnection: modules.cost_grid_connection,
    unit_models.HeatExchanger: equipment.cost_exchanger,
    unit_models.HotAirDryer: equipment.cost_dryer,
    unit_models.HotWaterTank: equipment.cost_tank,
    unit_models.LeanBurnEngine: modules.cost_gas_engine,
    unit_models.LumpedPCMStore: equipment.cost_pcm_store,
    unit_models.OxygenPlant: modules.cost_oxygen_plant,
    unit_models.PackedBed: equipment.cost_packed_bed,
    unit_models.PackedBedStore: equipment.cost_packed_bed,
    unit_models.Quench: modules.cost_quench,
    unit_models.Recuperator: equipment.cost_exchanger,
    unit_models.Regenerator: modules.cost_regenerator,
    unit_models.RotaryDryer: modules.cost_rotary_dryer,
    unit_models.Screen: modules.cost_screen,
    unit_models.SpecifiedGasifier: equipment.cost_gasifier,
    unit_models.SyngasStore: equipment.cost_syngas_store,
    unit_models.TrimCooler: equipment.cost_exchanger,
}

# WaterTAP's package asks the unit itself, and the units lie below this layer.
for _unit, _method in DEFAULT_METHODS.items():
    _unit._ComponentDataClass.default_costing_method = staticmethod(_method)
