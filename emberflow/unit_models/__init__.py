"""IDAES unit models. Each has a default Initializer and Scaler and works alone; see docs/units.md."""

# IDAES's decorator creates these classes when their module runs, out of a type checker's sight.
# mypy: disable-error-code="attr-defined"
from emberflow.unit_models.beds.dynamic import PackedBed
from emberflow.unit_models.beds.store import PackedBedStore
from emberflow.unit_models.downdraft.unit import DowndraftGasifier
from emberflow.unit_models.dryer import HotAirDryer
from emberflow.unit_models.electric_heater import ElectricHeater
from emberflow.unit_models.engine import DualFuelEngine
from emberflow.unit_models.fluid_stores import AirStore, HotWaterTank, SyngasStore
from emberflow.unit_models.gas_cleaning import GasCleaning
from emberflow.unit_models.gibbs_gasifier import GibbsGasifier
from emberflow.unit_models.heat_exchanger import HeatExchanger
from emberflow.unit_models.initializer import UnitInitializer
from emberflow.unit_models.junctions import AirIntake, GasMixer, GasSplitter
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.lumped_pcm_store import LumpedPCMStore
from emberflow.unit_models.recuperator import Recuperator
from emberflow.unit_models.regenerator import Regenerator
from emberflow.unit_models.scaler import UnitScaler
from emberflow.unit_models.specified_gasifier import SpecifiedGasifier
from emberflow.unit_models.throttle import Throttle
from emberflow.unit_models.trains import CompressorTrain, ExpanderTrain
from emberflow.unit_models.trim_cooler import TrimCooler

__all__ = [
    "AirIntake",
    "AirStore",
    "CompressorTrain",
    "DowndraftGasifier",
    "DualFuelEngine",
    "ElectricHeater",
    "ExpanderTrain",
    "GasCleaning",
    "GasMixer",
    "GasSplitter",
    "GibbsGasifier",
    "HeatExchanger",
    "HotAirDryer",
    "HotWaterTank",
    "Limit",
    "LumpedPCMStore",
    "PackedBed",
    "PackedBedStore",
    "Recuperator",
    "Regenerator",
    "SpecifiedGasifier",
    "SyngasStore",
    "Throttle",
    "TrimCooler",
    "UnitInitializer",
    "UnitScaler",
]
