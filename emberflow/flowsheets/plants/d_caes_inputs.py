"""Inputs of the fired compressed-air plant. Pressures and temperatures are Huntorf's; the rest is assumed."""

from typing import Any

from pydantic import Field

from emberflow.errors import InputError
from emberflow.flowsheets.inputs import gas_side
from emberflow.flowsheets.inputs.air_store import AirStore
from emberflow.flowsheets.inputs.burners import Burner, FuelGas, burner_temperature
from emberflow.flowsheets.inputs.prices import Prices
from emberflow.flowsheets.plants import air_plant_inputs as shared
from emberflow.inputs import Ambient, Section, count, fraction, quantity

_LEAST_RATIO = 1.05  # of a machine; our own choice


class Expander(shared.Expander):
    """Each of the two turbines."""

    SHOWN = (*shared.Expander.SHOWN, "back_pressure")
    stages: int = count(
        1, "Stages in each turbine, with no heating between them", ge=1, le=shared.MOST_STAGES
    )
    back_pressure: float = quantity(
        0.03675,
        "bar",
        "Pressure loss in the exhaust's ducts and stack (assumed)",
        ge=0,
        le=1,
        difference=True,
    )


def _turbine_pressure(otherwise: str) -> Any:
    return quantity(None, "bar", f"Pressure into its turbine; if not given, {otherwise}", ge=1.1, le=300)


class FirstBurner(Burner):
    """The burner before the high-pressure turbine."""

    pressure: float | None = _turbine_pressure("all that the store gives")
    temperature: float = burner_temperature(823.15)


class SecondBurner(Burner):
    """The burner before the low-pressure turbine."""

    pressure: float | None = _turbine_pressure("the two share the expansion as at Huntorf")


class Burners(Section):
    """A burner before each turbine."""

    first: FirstBurner = Field(default=FirstBurner(), alias="1")
    second: SecondBurner = Field(default=SecondBurner(), alias="2")


class Recuperator(Section):
    """Preheats the stored air with the exhaust. Its air side loses exchangers.pressure_loss_fraction."""

    effectiveness: float = fraction(0.75, "Effectiveness; 0 leaves the recuperator out (assumed)", le=0.99)
    hot_pressure_loss_fraction: float = gas_side.pressure_loss(
        0.0, "Share of the exhaust's pressure that is lost, beyond expander.back_pressure"
    )
    heat_transfer_coefficient: float = quantity(
        50, "W/m^2/K", "Overall heat transfer coefficient (a guess)", ge=1, le=2000
    )


class FiredPrices(Prices):
    SHOWN = (*shared.AirPlantPrices.SHOWN, "gas", "hydrogen", "syngas")


class FiredPlantInputs(shared.AirPlantInputs):
    """Compressed-air storage that burns a fuel gas before each of two turbines."""

    ambient: Ambient = Ambient(temperature=283.15, relative_humidity=0.6)
    compressor: shared.Compressor = shared.Compressor(
        stages=4, efficiency=0.82, motor_efficiency=0.975, characteristic="constant"
    )
    air_store: AirStore = AirStore(kind="salt-cavern", min_pressure=46, max_pressure=66, charging="sliding")
    expander: Expander = Expander(efficiency=0.85, generator_efficiency=0.975)
    exchangers: shared.Exchangers = shared.Exchangers(cooler_approach=25)
    prices: Prices = FiredPrices()
    burner: Burners = Burners()
    recuperator: Recuperator = Recuperator()
    fuel_gas: FuelGas = FuelGas()

    @property
    def slides(self) -> bool:
        """Whether the first turbine's pressure falls with the store's."""
        store = self.air_store
        return store.discharging == "sliding" and store.kind != "compensated" and store.model != "simple"

    @property
    def lowest_pressure(self) -> str:
        """The input that is the least pressure of the air which leaves the store."""
        return f"air_store.{'max' if self.air_store.kind == 'compensated' else 'min'}_pressure"

    def check(self) -> None:
        super().check()
        key, first, second = self.lowest_pressure, self.burner.first, self.burner.second
        lowest = self.path_to(key)(self)
        if (ratio := self.compressor.first_stage_ratio) is not None and self.compressor.stages > 1:
            most = lowest / self.ambient.pressure / _LEAST_RATIO
            if ratio > most:
                raise InputError(
                    f"compressor.first_stage_ratio is {ratio:g}, which leaves the other stages nothing to do "
                    f'at {key} ({lowest:g} bar). Allowed: up to {most:.3g}, or "none" for equal ratios.'
                )
        reach = lowest * (1 - first.pressure_loss_fraction)
        reach *= 1 - self.exchangers.pressure_loss_fraction * (self.recuperator.effectiveness > 0)
        if first.pressure is not None and not self.slides:
            if first.pressure > lowest:
                raise InputError(
                    f"burner.1.pressure ({first.pressure:g} bar) is above {key} ({lowest:g} bar), so the "
                    f'store cannot feed it. Give at most {reach:.4g} bar, or "none" for all that it can '
                    f"give, or raise {key}."
                )
            if first.pressure < reach:
                key, reach = "burner.1.pressure", first.pressure
        exhaust = self.ambient.pressure + self.expander.back_pressure
        least = _LEAST_RATIO * exhaust / (1 - self.recuperator.hot_pressure_loss_fraction)
        most = reach * (1 - second.pressure_loss_fraction) / _LEAST_RATIO
        if most < least:
            raise InputError(f"{key} leaves {reach:.4g} bar, which is too little for two turbines. Raise it.")
        if second.pressure is not None and not least <= second.pressure <= most:
            raise InputError(
                f"burner.2.pressure is {second.pressure:g} bar, but each turbine must expand its gas, and "
                f"{key} leaves {reach:.4g} bar for the first. Allowed: {least:.3g} to {most:.3g} bar, or "
                '"none".'
            )
