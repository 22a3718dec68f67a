"""Inputs of the hybrid plant. Defaults are from Diyoke et al. (2018) unless they say otherwise."""

from collections.abc import Mapping
from typing import Any, ClassVar

from pydantic import Field

from emberflow.data.media import StorageMedium, library_medium
from emberflow.errors import InputError
from emberflow.flowsheets.inputs.air_store import AirStore as StoreInputs
from emberflow.flowsheets.inputs.beds import PressureBed
from emberflow.flowsheets.inputs.benchmarked_finance import BenchmarkedFinance
from emberflow.flowsheets.inputs.costs import ALL_EQUIPMENT, BenchmarkedCosts, Costs
from emberflow.flowsheets.inputs.demand import Demand
from emberflow.flowsheets.inputs.dispatch import HybridDispatch, Series
from emberflow.flowsheets.inputs.emissions import Emissions
from emberflow.flowsheets.inputs.engines import DualFuelEngine, HeatSupply
from emberflow.flowsheets.inputs.finance import Finance
from emberflow.flowsheets.inputs.fuel_side import HotAirDrying
from emberflow.flowsheets.inputs.gas_side import (
    Compression,
    Expansion,
    HeatStore,
    coefficient,
    effectiveness,
    pressure_loss,
)
from emberflow.flowsheets.inputs.gasifiers import AnyModel, DefaultsByModel
from emberflow.flowsheets.inputs.prices import Prices
from emberflow.inputs import Ambient, Fuel, Section, choice, count, fraction, quantity
from emberflow.inputs.bed_grid import BedGrid
from emberflow.inputs.section import require_hotter

MOST_STORES = 5
_LEAST_GAP = 5.0  # K


class Operation(Section):
    """The daily cycle."""

    charge_time: float = quantity(8, "h", "Hours of compression and gasification", ge=0.5, le=23.5)
    discharge_time: float = quantity(6, "h", "Hours of expansion and engine running", ge=0.5, le=23.5)
    discharge_start: float = quantity(
        16, "h", "Hour of the day at which discharge starts (assumed)", ge=0, le=24
    )

    def check(self) -> None:
        if self.charge_time + self.discharge_time > 24 + 1e-6:
            raise InputError(
                f"operation.charge_time ({self.charge_time:g} h) and operation.discharge_time "
                f"({self.discharge_time:g} h) must add up to at most 24 h."
            )


class Wind(Section):
    """Surplus wind power."""

    power: float = quantity(1000, "kW", "Electric power to the compressors", ge=10, le=2e6)


class Air(Section):
    """The air that is compressed, stored and expanded."""

    model: str = choice(
        "real", ("real", "ideal"), "Real air, whose water condenses in the coolers, or a dry ideal gas"
    )

    @property
    def fluid(self) -> str:
        return "real_humid_air" if self.model == "real" else "air"


class AirStore(StoreInputs):
    """Compressed-air store. A phase that slides runs at its mean pressure."""

    SHOWN = tuple(x for x in StoreInputs.model_fields if x not in ("sliding_model", "time_points"))

    @property
    def is_throttled(self) -> bool:
        return self.discharging == "throttled" or self.model == "simple"


class Compressor(Compression):
    """Compressor train. The first stage's heat dries fuel; each later stage charges a heat store."""

    SHOWN = ("stages", "efficiency", "efficiency_basis", "motor_efficiency")
    stages: int = count(4, "Stages of equal pressure ratio", ge=2, le=MOST_STORES + 1)


class Expander(Expansion):
    """Expander train. Each stage is reheated by engine exhaust and, while they last, by a heat store."""

    SHOWN = ("stages", "efficiency", "efficiency_basis", "generator_efficiency")
    stages: int | None = count(  # type: ignore[assignment]
        None, "Stages; if not given, one for each heat store and at least 3", ge=1, le=8
    )


class HeatStores(Section):
    """Heat stores. Store n follows compressor stage n + 1, so only the first compressor.stages - 1 exist."""

    first: HeatStore = Field(default=HeatStore(), alias="1")
    second: HeatStore = Field(default=HeatStore(), alias="2")
    third: HeatStore = Field(default=HeatStore(), alias="3")
    fourth: HeatStore = Field(default=HeatStore(), alias="4")
    fifth: HeatStore = Field(default=HeatStore(), alias="5")


class Exchangers(Section):
    """Counter-current exchangers. HX1 and HX3 are larger than published, to dry fuel in frost."""

    hx1_effectiveness: float = effectiveness(0.95, "Effectiveness of HX1, first-stage air to drying air")
    hx2_effectiveness: float = effectiveness(0.7, "Effectiveness of HX2, raw syngas to compressed air")
    hx3_effectiveness: float = effectiveness(
        0.9, "Effectiveness of HX3, syngas to drying air, while the gas stays warm enough"
    )
    reheater_effectiveness: float = effectiveness(
        0.7, "Effectiveness of the reheaters, engine exhaust to expander air"
    )
    heat_transfer_coefficient: float = coefficient()
    pressure_loss_fraction: float = pressure_loss(
        0.02, "Share of the compressed air's pressure lost in each exchanger and lumped store (assumed)"
    )
    cooler_approach: float = quantity(
        5,
        "K",
        "How far above ambient the trim coolers and (down to 5 degC) the scrubber deliver (assumed)",
        ge=0,
        le=60,
        difference=True,
    )
    min_syngas_temperature: float = quantity(333.15, "K", "Coolest gas out of HX3", ge=300, le=600)
    min_stack_temperature: float = quantity(
        393.15, "K", "Exhaust that leaves a reheater colder than this gets a warning", ge=300, le=600
    )


class Dryer(HotAirDrying):
    air_temperature: float = quantity(
        393.15, "K", "Temperature of the drying air, if HX1 and HX3 can reach it (assumed)", ge=290, le=523.15
    )


class Engine(DualFuelEngine):
    SHOWN = tuple(name for name in DualFuelEngine.model_fields if not name.startswith("coolant"))


class Heat(HeatSupply):
    SHOWN = (
        *("recovery", "supply_temperature", "return_temperature"),
        *("jacket_outlet_temperature", "jacket_inlet_temperature"),
    )
    jacket_outlet_temperature: float = quantity(
        363.15, "K", "Temperature of the jacket water out of the engine", ge=320, le=393
    )
    jacket_inlet_temperature: float = quantity(
        333.15, "K", "Temperature of the jacket water into the engine", ge=300, le=383
    )

    def check(self) -> None:
        for hot, cold in (
            ("jacket_outlet", "jacket_inlet"),
            ("supply", "return"),
            ("jacket_outlet", "supply"),
            ("jacket_inlet", "return"),
        ):
            require_hotter(
                self, f"heat.{hot}_temperature", f"heat.{cold}_temperature", gap=1.0, prefix="heat."
            )


class HybridPrices(Prices):
    SHOWN = ("electricity", "export", "heat", "wind", "diesel", "wood", "carbon")


class HybridCosts(BenchmarkedCosts):
    SHOWN = (
        *ALL_EQUIPMENT,
        *("basis", "syngas_store", "include_fuel_handling", "include_grid_connection"),
        *("escalation", "air_store", "tes", "gasifier_and_engine", "cleaning", "exchangers"),
        *("include_syngas_store", "include_trim_coolers", "compressor_price", "expander_price"),
        *("gasifier_price", "engine_price", "syngas_store_price", "air_store_price", "tank_price"),
    )


class HybridGasifier(AnyModel, DefaultsByModel):
    """Air-blown gasifier."""

    # With these, equilibrium closes the balances of the published gas.
    USUAL: ClassVar[Mapping[str, float]] = {
        "equivalence_ratio": 0.35,
        "heat_loss": 0.067,
        "unconverted_carbon": 0.08,
    }
    # The air is assumed, for a bed at 850 C.
    FLUIDISED: ClassVar[Mapping[str, float]] = {"equivalence_ratio": 0.3, "heat_loss": 0.067}


class HybridInputs(Section):
    """Compressed-air storage with a gasifier and a dual-fuel engine."""

    ambient: Ambient = Ambient()
    operation: Operation = Operation()
    wind: Wind = Wind()
    air: Air = Air()
    compressor: Compressor = Compressor()
    air_store: AirStore = AirStore()
    tes: HeatStores = HeatStores()
    expander: Expander = Expander()
    exchangers: Exchangers = Exchangers()
    fuel: Fuel = Fuel()
    dryer: Dryer = Dryer()
    gasifier: AnyModel = HybridGasifier()
    engine: Engine = Engine()
    heat: Heat = Heat()
    prices: Prices = HybridPrices()
    finance: Finance = BenchmarkedFinance()
    emissions: Emissions = Emissions()
    demand: Demand = Demand()
    costs: Costs = HybridCosts()
    series: Series = Series()
    dispatch: HybridDispatch = HybridDispatch()

    @property
    def store_count(self) -> int:
        return self.compressor.stages - 1

    @property
    def expander_stages(self) -> int:
        return self.expander.stages or max(3, self.store_count)

    def store(self, number: int) -> Any:
        """The inputs of heat store `number`, counted from 1."""
        return dict(self.tes.sections())[str(number)]

    def check(self) -> None:
        if self.expander_stages < self.store_count:
            raise InputError(
                f"expander.stages is {self.expander_stages}, but each of the {self.store_count} heat stores "
                f"(compressor.stages - 1) reheats a stage of its own. Allowed: {self.store_count} to 8."
            )
        if self.costs.include_trim_coolers and self.exchangers.cooler_approach < 1:
            raise InputError(
                f"exchangers.cooler_approach is {self.exchangers.cooler_approach:g} K, which no real cooler "
                "reaches. Give at least 1 K, or set costs.include_trim_coolers = false."
            )
        require_hotter(self, "dryer.air_temperature", "ambient.temperature", _LEAST_GAP)
        require_hotter(self, "heat.jacket_inlet_temperature", "ambient.temperature", 1.0)


class BedStores(Section):
    """Heat stores. Store n follows compressor stage n + 1, so only the first compressor.stages - 1 exist."""

    idle_share_full: float = fraction(0.5, "Share of the idle hours that lies between charge and discharge")
    first: PressureBed = Field(default=PressureBed(), alias="1")
    second: PressureBed = Field(default=PressureBed(), alias="2")
    third: PressureBed = Field(default=PressureBed(), alias="3")
    fourth: PressureBed = Field(default=PressureBed(), alias="4")
    fifth: PressureBed = Field(default=PressureBed(), alias="5")


class HybridBedInputs(HybridInputs):
    """Compressed-air storage with packed beds, a gasifier and a dual-fuel engine."""

    tes: BedStores = BedStores()  # type: ignore[assignment]
    grid: BedGrid = BedGrid()

    def medium(self, number: int) -> StorageMedium:
        usual = "KNO3-NaNO2" if number == self.store_count else "LiNO3-NaNO3-KNO3"
        return library_medium(self.store(number).medium or usual)

    def check(self) -> None:
        super().check()
        if self.costs.tes != "stress":
            raise InputError(f'costs.tes is "{self.costs.tes}", but beds are priced by "stress" only.')
        for n in range(1, self.store_count + 1):
            self.grid.for_bed(1, self.store(n).particles == "resolved")
            if self.store(n).melting_temperature is not None and not self.medium(n).melts:
                raise InputError(
                    f"tes.{n}.melting_temperature is given, but {self.medium(n).name} does not melt. "
                    f"Remove it, or make tes.{n}.medium a salt."
                )
