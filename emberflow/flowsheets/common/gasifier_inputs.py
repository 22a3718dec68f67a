"""Inputs of the Gibbs and downdraft gasifiers, in any plant."""

from emberflow.inputs import Section, flag, fraction, number, quantity
from emberflow.inputs.common_sections import Fuel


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


class FuelFeed(Fuel):
    """Solid fuel: a name from the library, or an ultimate analysis in its place."""

    feed_rate: float = quantity(0.1, "kg/s", "Dry fuel to the gasifier", ge=1e-5, le=1e3)
