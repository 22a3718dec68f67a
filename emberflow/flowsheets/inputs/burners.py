"""Inputs of a burner that buys its own fuel gas."""

from typing import Any

from emberflow.data import read_data
from emberflow.errors import InputError
from emberflow.flowsheets.inputs.gas_side import pressure, pressure_loss
from emberflow.inputs import Section, choice, fraction, quantity

FUEL_GASES = read_data("fuel_gases")
SPECIES = ("CH4", "H2", "CO", "CO2", "N2")
_ROUNDED_SUM = 0.02  # by which an analysis may miss 1
_LEAST_COMBUSTIBLE = 0.05


def burner_temperature(default: float) -> Any:
    return quantity(default, "K", "Temperature of the burnt gas, into the turbine", ge=350, le=2500)


class Burner(Section):
    """A burner, which takes the fuel that holds its temperature."""

    temperature: float = burner_temperature(1098.15)
    efficiency: float = fraction(1.0, "Share of the fuel's LHV not lost as heat (assumed)", ge=0.5)
    pressure_loss_fraction: float = pressure_loss(0.03, "Share of the air's pressure that is lost")


def _share(species: str) -> Any:
    return fraction(None, f"Mole fraction of {species}, if you give your own analysis")


class FuelGas(Section):
    """The burners' fuel. Its price is prices.gas, prices.hydrogen or prices.syngas."""

    name: str = choice(
        "natural-gas",
        tuple(FUEL_GASES),
        "The gas that is bought, which sets its analysis, pressure and fossil CO2",
    )
    supply_pressure: float | None = pressure(
        "Supply pressure; by default, what the burners need for natural gas, 30 bar for H2, 1 for syngas"
    )
    compressor_efficiency: float = fraction(
        0.7, "Isothermal efficiency of the fuel's compressors with their motors (a guess)", ge=0.2
    )
    CH4: float | None = _share("CH4")
    H2: float | None = _share("H2")
    CO: float | None = _share("CO")
    CO2: float | None = _share("CO2")
    N2: float | None = _share("N2")

    @property
    def analysis(self) -> dict[str, float]:
        """The mole fractions that are given."""
        return {name: share for name in SPECIES if (share := getattr(self, name)) is not None}

    def check(self) -> None:
        if not (given := self.analysis):
            return
        keys = ", ".join(f"fuel_gas.{name}" for name in given)
        if abs(sum(given.values()) - 1) > _ROUNDED_SUM:
            raise InputError(
                f"The fuel gas's analysis ({keys}) adds up to {sum(given.values()):g}. It replaces that of "
                f"{self.name} whole, so it must add up to 1, within {_ROUNDED_SUM:g}."
            )
        if sum(given.get(name, 0) for name in ("CH4", "H2", "CO")) < _LEAST_COMBUSTIBLE:
            raise InputError(
                f"The fuel gas ({keys}) would not burn. CH4, H2 and CO must be at least "
                f"{_LEAST_COMBUSTIBLE:g} of it."
            )
