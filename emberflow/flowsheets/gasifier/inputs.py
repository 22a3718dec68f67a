"""Inputs of the Gibbs and downdraft gasifiers, alone or in a plant."""

from emberflow.inputs import Section, flag, fraction, number, quantity
from emberflow.inputs.sections import Ambient, Fuel


class Firing(Section):
    """What sets the temperature of any gasifier."""

    equivalence_ratio: float = number(0.3, "Oxygen supplied over that which burns the fuel", ge=0.01, le=0.95)
    heat_loss: float = fraction(0.0, "Heat loss, as a share of the dry fuel's LHV", le=0.5)


class Equilibrium(Firing):
    """Gibbs gasifier."""

    temperature: float | None = quantity(
        None, "K", "Gas temperature; if given, the heat loss is a result", ge=500, le=2500
    )
    temperature_approach: float = quantity(
        0, "K", "Gas temperature less that of its equilibrium", ge=-300, le=300, difference=True
    )
    unconverted_carbon: float = fraction(
        0.0, "Share of the fuel's carbon that leaves as char regardless", le=0.5
    )


class OptionalGraphite(Equilibrium):
    """Gibbs gasifier."""

    graphite: bool = flag(True, "Let solid carbon form where it is stable; false keeps all carbon in the gas")


class Kinetics(Firing):
    """Downdraft gasifier. The defaults are from Diyoke (2018)."""

    reactivity: float = number(500, "Downdraft: factor on the reduction bed's rates", ge=1, le=1e5)
    tar_yield: float = fraction(0.045, "Downdraft: mass of tar over that of dry fuel", le=0.2)
    bed_volume: float | None = quantity(
        None,
        "m^3",
        "Downdraft: reduction bed; if not given, 0.0083 m^3 for each kg/h of dry fuel",
        ge=1e-5,
        le=1e5,
    )


class Blast(Section):
    """A gasifier's oxidant and steam."""

    pressure: float = quantity(1.01325, "bar", "Pressure", ge=0.5, le=100)
    oxidant_temperature: float | None = quantity(
        None, "K", "Of the oxidant; ambient if not given", ge=220, le=1800
    )
    oxygen_fraction: float | None = fraction(
        None, "Mole fraction of O2 in the dry oxidant; air if not given", ge=0.21
    )
    steam_ratio: float = number(0.0, "Mass of steam over that of dry fuel", ge=0, le=5)
    steam_temperature: float = quantity(573.15, "K", "Of the steam", ge=373.15, le=1500)


class Gasifier(Blast, OptionalGraphite):
    """Gibbs gasifier, with its oxidant and steam."""


class Downdraft(Blast, Kinetics):
    """Three-zone downdraft gasifier, with its oxidant and steam."""


class FuelFeed(Fuel):
    """Solid fuel: a name from the library, or an ultimate analysis in its place."""

    feed_rate: float = quantity(0.1, "kg/s", "Dry fuel to the gasifier", ge=1e-5, le=1e3)


class GasifierPlantInputs(Section):
    """The Gibbs gasifier alone."""

    ambient: Ambient = Ambient(relative_humidity=0.0)
    fuel: FuelFeed = FuelFeed(moisture=0.1, temperature=298.15)
    gasifier: Gasifier = Gasifier()


class DowndraftPlantInputs(Section):
    """The downdraft gasifier alone, at the base case of Diyoke (2018), section 4.11."""

    ambient: Ambient = Ambient(relative_humidity=0.0)
    fuel: FuelFeed = FuelFeed(moisture=0.185, temperature=298.15, feed_rate=20 / 3600)
    # The loss is the source's for pyrolysis, plus a tenth of its misprinted one for oxidation.
    gasifier: Downdraft = Downdraft(equivalence_ratio=0.323, heat_loss=0.055)
