"""Inputs of the hybrid plant. Defaults are from Diyoke et al. (2018) unless they say otherwise."""

from pathlib import Path
from typing import Any

from pydantic import Field, PrivateAttr

from emberflow.data.media import salt_names
from emberflow.errors import InputError
from emberflow.flowsheets.common.dispatch_inputs import HybridDispatch, Series
from emberflow.flowsheets.common.economic_inputs import Demand, Finance, Prices
from emberflow.flowsheets.common.gasifier_inputs import Equilibrium, Kinetics
from emberflow.flowsheets.hybrid_caes.cost_inputs import Costs
from emberflow.flowsheets.hybrid_caes.engine_curve import (
    AXES,
    LEAST_EFFICIENCY,
    MOST_EFFICIENCY,
    fit_efficiency,
    read_efficiency_file,
)
from emberflow.inputs import Section, choice, count, file_path, fraction, number, quantity
from emberflow.inputs.common_sections import Ambient, Fuel
from emberflow.inputs.fields import point_list
from emberflow.inputs.points import point_pairs
from emberflow.inputs.section import require_hotter
from emberflow.inputs.spline import Spline

MOST_STORES = 5
_BASES = ("isentropic", "polytropic")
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


class Compressor(Section):
    """Compressor train. The first stage's heat dries fuel; each later stage charges a heat store."""

    stages: int = count(4, "Stages of equal pressure ratio", ge=2, le=MOST_STORES + 1)
    efficiency: float = fraction(0.85, "Efficiency of each stage", ge=0.5)
    efficiency_basis: str = choice("isentropic", _BASES, "Definition of that efficiency")
    motor_efficiency: float = fraction(0.99, "Efficiency of the motor", ge=0.5)


class Expander(Section):
    """Expander train. Each stage is reheated by engine exhaust and, while they last, by a heat store."""

    stages: int | None = count(
        None, "Stages; if not given, one for each heat store and at least 3", ge=1, le=8
    )
    efficiency: float = fraction(0.88, "Efficiency of each stage", ge=0.5)
    efficiency_basis: str = choice("isentropic", _BASES, "Definition of that efficiency")
    generator_efficiency: float = fraction(0.97, "Efficiency of the generator", ge=0.5)


class AirStore(Section):
    """Compressed-air store."""

    min_pressure: float = quantity(40, "bar", "Pressure when empty, and at the first expander", ge=2, le=300)
    max_pressure: float = quantity(70, "bar", "Pressure when full, and at the last compressor", ge=3, le=300)

    def check(self) -> None:
        if self.min_pressure >= self.max_pressure:
            raise InputError(
                f"air_store.min_pressure ({self.min_pressure:g} bar) must be below air_store.max_pressure "
                f"({self.max_pressure:g} bar), or the store can deliver no air."
            )


class HeatStore(Section):
    """A lumped PCM store."""

    medium: str | None = choice(
        None, salt_names, "Salt; if not given, LiNO3-NaNO3 in the last store and KNO3-NaNO2 in the others"
    )
    effectiveness: float = fraction(
        0.8, "Cooling of the charge air over the gap between the two inlets (assumed)", ge=0.05, le=0.99
    )
    cold_temperature: float | None = quantity(
        None, "K", "Charge air outlet; if given, it replaces the effectiveness", ge=230, le=700
    )
    return_fraction: float = fraction(0.7, "Heat returned over heat stored", ge=0.05)


class HeatStores(Section):
    """Heat stores. Store n follows compressor stage n + 1, so only the first compressor.stages - 1 exist."""

    first: HeatStore = Field(default=HeatStore(), alias="1")
    second: HeatStore = Field(default=HeatStore(), alias="2")
    third: HeatStore = Field(default=HeatStore(), alias="3")
    fourth: HeatStore = Field(default=HeatStore(), alias="4")
    fifth: HeatStore = Field(default=HeatStore(), alias="5")


def _effectiveness(default: float, doc: str) -> Any:
    return fraction(default, f"Effectiveness of {doc}", ge=0.05, le=0.99)


class Exchangers(Section):
    """Counter-current exchangers. HX1 and HX3 are larger than published, to dry fuel in frost."""

    hx1_effectiveness: float = _effectiveness(0.95, "HX1, first-stage air to drying air")
    hx2_effectiveness: float = _effectiveness(0.7, "HX2, raw syngas to compressed air")
    hx3_effectiveness: float = _effectiveness(
        0.9, "HX3, syngas to drying air, while the gas stays warm enough"
    )
    reheater_effectiveness: float = _effectiveness(0.7, "the reheaters, engine exhaust to expander air")
    heat_transfer_coefficient: float = quantity(120, "W/m^2/K", "Overall, of every exchanger", ge=1, le=1e4)
    cooler_approach: float = quantity(
        5,
        "K",
        "Trim coolers, and scrubber down to 5 degC: outlet above ambient (assumed)",
        ge=0,
        le=60,
        difference=True,
    )
    min_syngas_temperature: float = quantity(333.15, "K", "Coolest gas out of HX3", ge=300, le=600)
    min_stack_temperature: float = quantity(
        393.15, "K", "Reheater exhaust below this is warned of", ge=300, le=600
    )


class Dryer(Section):
    """Hot-air dryer."""

    outlet_moisture: float = fraction(0.1, "Moisture of the dried fuel, wet basis", le=0.6)
    air_temperature: float = quantity(
        393.15, "K", "Drying air, if HX1 and HX3 can get it so hot (assumed)", ge=290, le=523.15
    )
    heat_loss: float = fraction(0.05, "Share of the air's heat lost through the walls", le=0.5)


class StatedGas(Section):
    """The gas of gasifier.model = "specified", in dry mole fractions. The rest is nitrogen and argon."""

    H2: float = fraction(0.173, "Hydrogen", le=0.7)
    CO: float = fraction(0.228, "Carbon monoxide", ge=0.01, le=0.7)
    CH4: float = fraction(0.011, "Methane", le=0.3)
    CO2: float = fraction(0.09, "Carbon dioxide, which is checked against the balances", le=0.6)
    cold_gas_efficiency: float = fraction(0.7, "LHV of the gas over that of the dry fuel (a fit)", ge=0.2)
    temperature: float = quantity(973.15, "K", "Gas temperature", ge=500, le=2000)

    def check(self) -> None:
        if (total := self.H2 + self.CO + self.CH4 + self.CO2) >= 1:
            raise InputError(
                f"gasifier.specified.H2, .CO, .CH4 and .CO2 add up to {total:.4g}. "
                "They must add up to less than 1, to leave room for the air's nitrogen."
            )


class Gasifier(Kinetics, Equilibrium):
    """Air-blown gasifier. The Gibbs defaults are those that close the balances of the published gas."""

    model: str = choice(
        "gibbs",
        ("gibbs", "downdraft", "specified"),
        "Chemical equilibrium, three zones with kinetics, or a stated gas",
    )
    specified: StatedGas = StatedGas()


class Engine(Section):
    """Dual-fuel engine."""

    power: float = quantity(300, "kW", "Electric output", ge=1, le=1e6)
    syngas_fraction: float = fraction(0.8, "Syngas share of the fuels' LHV", ge=0.01)
    efficiency: float = fraction(
        0.2, "Electric output over the fuels' LHV", ge=LEAST_EFFICIENCY, le=MOST_EFFICIENCY
    )
    efficiency_points: str | None = point_list(
        AXES, "Measured points; if given, a smooth fit replaces the efficiency"
    )
    efficiency_file: Path | None = file_path(
        "The same as a table, with columns syngas fraction and efficiency"
    )
    excess_air_ratio: float = number(
        1.74, "Air over stoichiometric (a fit to the published flow)", ge=1, le=5
    )
    jacket_fraction: float = fraction(0.3, "Jacket heat over the fuels' LHV", ge=0.01, le=0.6)
    exhaust_temperature: float = quantity(734.15, "K", "Exhaust temperature", ge=400, le=1200)

    _curve: Spline | None = PrivateAttr(default=None)

    @property
    def curve(self) -> Spline | None:
        """Efficiency against syngas fraction, if it was measured."""
        return self._curve

    @property
    def efficiency_key(self) -> str:
        """The input that sets the efficiency."""
        if self.efficiency_file:
            return "engine.efficiency_file"
        return "engine.efficiency_points" if self.efficiency_points else "engine.efficiency"

    def check(self) -> None:
        if self.efficiency_points and self.efficiency_file:
            raise InputError(
                'engine.efficiency_points and engine.efficiency_file are both given. Set one to "none".'
            )
        try:
            if self.efficiency_file:
                self._curve = fit_efficiency(read_efficiency_file(self.efficiency_file), self.syngas_fraction)
            elif self.efficiency_points:
                self._curve = fit_efficiency(point_pairs(self.efficiency_points), self.syngas_fraction)
        except InputError as error:
            raise InputError(f"{self.efficiency_key}: {error}") from None


class Heat(Section):
    """Heat sold from the engine's jacket."""

    recovery: float = fraction(0.7, "Share of the jacket heat that reaches the district water", ge=0.01)
    jacket_outlet_temperature: float = quantity(363.15, "K", "Jacket water out of the engine", ge=320, le=393)
    jacket_inlet_temperature: float = quantity(333.15, "K", "Jacket water into the engine", ge=300, le=383)
    supply_temperature: float = quantity(328.15, "K", "District water supplied", ge=290, le=373)
    return_temperature: float = quantity(308.15, "K", "District water returned", ge=278, le=363)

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


class HybridInputs(Section):
    """Compressed-air storage with a gasifier and a dual-fuel engine."""

    ambient: Ambient = Ambient()
    operation: Operation = Operation()
    wind: Wind = Wind()
    compressor: Compressor = Compressor()
    air_store: AirStore = AirStore()
    tes: HeatStores = HeatStores()
    expander: Expander = Expander()
    exchangers: Exchangers = Exchangers()
    fuel: Fuel = Fuel()
    dryer: Dryer = Dryer()
    gasifier: Gasifier = Gasifier(equivalence_ratio=0.35, heat_loss=0.067, unconverted_carbon=0.08)
    engine: Engine = Engine()
    heat: Heat = Heat()
    prices: Prices = Prices()
    finance: Finance = Finance()
    demand: Demand = Demand()
    costs: Costs = Costs()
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
