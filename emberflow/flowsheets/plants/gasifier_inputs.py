"""Inputs of the gasifiers, alone."""

from emberflow.flowsheets.inputs.gasifiers import FluidisedBed, FuelFeed, Kinetics, OptionalGraphite
from emberflow.inputs import Section, fraction, number, quantity
from emberflow.inputs.common_sections import Ambient


class Blast(Section):
    """A gasifier's oxidant and steam."""

    pressure: float = quantity(1.01325, "bar", "Pressure", ge=0.5, le=100)
    oxidant_temperature: float | None = quantity(
        None, "K", "Temperature of the oxidant; ambient if not given", ge=220, le=1800
    )
    oxygen_fraction: float | None = fraction(
        None, "Mole fraction of O2 in the dry oxidant; air if not given", ge=0.21
    )
    steam_ratio: float = number(0.0, "Mass of steam over that of dry fuel", ge=0, le=5)
    steam_temperature: float = quantity(573.15, "K", "Temperature of the steam", ge=373.15, le=1500)


class Gasifier(Blast, OptionalGraphite):
    """Gibbs gasifier, with its oxidant and steam."""


class Downdraft(Blast, Kinetics):
    """Three-zone downdraft gasifier, with its oxidant and steam."""


class Fluidised(Blast, FluidisedBed, OptionalGraphite):
    """Fluidised-bed gasifier, with its oxidant and steam."""


class GasifierPlantInputs(Section):
    """The Gibbs gasifier alone."""

    ambient: Ambient = Ambient(relative_humidity=0.0)
    fuel: FuelFeed = FuelFeed(moisture=0.1, temperature=298.15)
    gasifier: Gasifier = Gasifier()


class FluidisedPlantInputs(Section):
    """The fluidised-bed gasifier alone."""

    ambient: Ambient = Ambient(relative_humidity=0.0)
    fuel: FuelFeed = FuelFeed(moisture=0.1, temperature=298.15)
    gasifier: Fluidised = Fluidised(heat_loss=0.05)  # the loss is assumed


class DowndraftPlantInputs(Section):
    """The downdraft gasifier alone, at the base case of Diyoke (2018), section 4.11."""

    ambient: Ambient = Ambient(relative_humidity=0.0)
    fuel: FuelFeed = FuelFeed(moisture=0.185, temperature=298.15, feed_rate=20 / 3600)
    # The loss is a fit to measured runs. Diyoke's results need 0.055, and chemistry = "diyoke".
    gasifier: Downdraft = Downdraft(equivalence_ratio=0.323, heat_loss=0.08)
