"""Inputs of the gasifiers, in any plant."""

from collections.abc import Mapping
from typing import Any, ClassVar

from emberflow.errors import InputError
from emberflow.inputs import Section, choice, flag, fraction, number, quantity
from emberflow.inputs.common_sections import Fuel


class Firing(Section):
    """What sets the temperature of any gasifier."""

    equivalence_ratio: float = number(0.3, "Oxygen supplied over the stoichiometric oxygen", ge=0.01, le=0.95)
    heat_loss: float = fraction(0.0, "Heat loss, as a share of the dry fuel's LHV", le=0.5)


class FiringOrTemperature(Firing):
    """A gasifier whose temperature can be given in place of its heat loss."""

    temperature: float | None = quantity(
        None, "K", "Gas temperature; if given, the heat loss is a result", ge=500, le=2500
    )


class FluidisedBed(FiringOrTemperature):
    """Fluidised-bed gasifier."""

    carbon_conversion: float | None = fraction(
        None, "Fluidised: share of the fuel's carbon in the gas; if not given, that of small rigs", ge=0.3
    )
    char_factor: float = number(1.0, "Fluidised: factor on the law for char and tar", ge=0.01, le=100)
    methane_factor: float = number(1.0, "Fluidised: factor on the law for hydrocarbons", ge=0.01, le=100)
    shift_factor: float = number(
        1.0, "Fluidised: factor on the water-gas shift's approach to equilibrium", ge=0.01, le=100
    )

    def check(self) -> None:
        if (
            self.carbon_conversion is not None
            and (model := getattr(self, "model", "fluidised")) != "fluidised"
        ):
            raise InputError(
                f"gasifier.carbon_conversion = {self.carbon_conversion:g} is for gasifier.model = "
                f'"fluidised", not "{model}". The Gibbs gasifier takes gasifier.unconverted_carbon.'
            )


class Equilibrium(FiringOrTemperature):
    """Gibbs gasifier."""

    temperature_approach: float = quantity(
        0,
        "K",
        "Gas temperature minus the temperature at which its equilibrium is taken",
        ge=-300,
        le=300,
        difference=True,
    )
    unconverted_carbon: float = fraction(
        0.0, "Share of the fuel's carbon that bypasses equilibrium and leaves as char", le=0.5
    )


class OptionalGraphite(Equilibrium):
    """Gibbs gasifier."""

    graphite: bool = flag(True, "Let solid carbon form where it is stable; false keeps all carbon in the gas")


class DefaultsByModel(Section):
    """A plant's gasifier, whose unstated inputs follow its model."""

    USUAL: ClassVar[Mapping[str, float]] = {}
    FLUIDISED: ClassVar[Mapping[str, float]] = {}

    def _derive(self) -> dict[str, Any]:
        defaults = self.FLUIDISED if self._stated.get("model") == "fluidised" else self.USUAL
        return {name: x for name, x in defaults.items() if name not in self._stated}


class GibbsOrFluidised(FluidisedBed, OptionalGraphite):
    """A gasifier that can work under pressure."""

    model: str = choice(
        "gibbs", ("gibbs", "fluidised"), "Chemical equilibrium, or a bed fitted to measured runs"
    )


class Kinetics(Firing):
    """Downdraft gasifier. The reactivity and the tar are from Diyoke (2018)."""

    chemistry: str = choice(
        "measured", ("measured", "diyoke"), "Downdraft: yields and rates fitted to measured runs, or Diyoke's"
    )
    reactivity: float = number(500, "Downdraft: factor on the reduction bed's rates", ge=1, le=1e5)
    tar_yield: float = fraction(0.045, "Downdraft: mass of tar over that of dry fuel", le=0.2)
    bed_volume: float | None = quantity(
        None,
        "m^3",
        "Downdraft: reduction bed; if not given, 0.0083 m^3 for each kg/h of dry fuel",
        ge=1e-5,
        le=1e5,
    )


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


class AnyModel(FluidisedBed, Kinetics, Equilibrium):
    """Air-blown gasifier."""

    model: str = choice(
        "gibbs",
        ("gibbs", "downdraft", "fluidised", "specified"),
        "Chemical equilibrium, three zones with kinetics, a fluidised bed, or a stated gas",
    )
    specified: StatedGas = StatedGas()


class Gasification(AnyModel, OptionalGraphite):
    """A gasifier that draws its oxidant, by any of four models."""

    pressure_drop: float | None = quantity(None, "bar", "Pressure drop of the gas", ge=0, le=0.5)
    steam_ratio: float | None = number(None, "Mass of steam over that of dry fuel", ge=0, le=5)
    steam_temperature: float = quantity(573.15, "K", "Temperature of the steam", ge=373.15, le=1500)
    steam_pressure: float = quantity(1.01325, "bar", "Pressure of the steam", ge=0.5, le=100)
    outside_heat: bool = flag(True, "Whether a set temperature may take heat from outside, with a warning")
    reactor: str = choice(
        "any",
        ("any", "downdraft", "fluidised"),
        "Kind of real reactor, so that the result can state equilibrium's measured error",
    )


class BoundaryGasification(Section):
    """Equilibrium gasifier, given the least oxidant that leaves no solid carbon."""

    loss_share: float = fraction(
        0.05, "Heat loss, as a share of the fuel's HHV plus the oxidant's sensible heat", le=0.3
    )
    temperature_approach: float = quantity(
        50,
        "K",
        "Gas temperature minus the temperature at which its equilibrium is taken",
        ge=-100,
        le=200,
        difference=True,
    )
    least_temperature: float = quantity(
        873.15, "K", "Lowest gas temperature, held by adding oxidant", ge=750, le=1500
    )


class FuelFeed(Fuel):
    """Solid fuel: a name from the library, or an ultimate analysis in its place."""

    feed_rate: float = quantity(0.1, "kg/s", "Dry fuel to the gasifier", ge=1e-5, le=1e3)
