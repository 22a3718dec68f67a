"""Inputs of a hot bed that is followed through its charge and discharge. Defaults: Lecchi (2024)."""

from math import pi, sqrt

from emberflow.data.media import medium_names, salt_names
from emberflow.errors import InputError
from emberflow.flowsheets.inputs import gas_side
from emberflow.flowsheets.inputs.beds import BedPacking
from emberflow.inputs import Ambient, Section, choice, flag, quantity
from emberflow.inputs.bed_grid import BedGrid

_LEAST_GAP = 5.0  # K


def _solid_names() -> list[str]:
    return [name for name in medium_names() if name not in salt_names()]


class Operation(Section):
    """The cycle: a charge, then at once a discharge until the net power is zero."""

    cycle: str = choice(
        "periodic", ("periodic", "first"), "The cycle that repeats itself, or the first, from a uniform bed"
    )


class Charge(Section):
    """Charging: fan, electric heater, and down through the bed."""

    mass_flow: float = quantity(5, "kg/s", "Air flow", ge=0.01, le=2000)
    temperature: float = quantity(1273.15, "K", "Temperature of the air out of the heater", ge=400, le=1800)
    duration: float = quantity(6, "h", "Length of the charge", ge=0.1, le=100)
    end_temperature: float | None = quantity(
        None,
        "K",
        "Bed outlet temperature that ends the charge; if given, it replaces the duration",
        ge=250,
        le=1800,
    )

    def check(self) -> None:
        if self.end_temperature is not None and self.end_temperature > self.temperature - _LEAST_GAP:
            raise InputError(
                f"charge.end_temperature ({self.end_temperature:g} K) must be at least {_LEAST_GAP:g} K "
                f"below charge.temperature ({self.temperature:g} K), or the charge never ends."
            )


class Discharge(Section):
    """Discharging: compressor, up through the bed, and turbine."""

    mass_flow: float | None = quantity(None, "kg/s", "Air flow; the charge's if not given", ge=0.01, le=2000)


class Bed(BedPacking):
    """The packed bed, in an upright, lined pressure vessel."""

    particles: str = choice(
        "isothermal",
        ("lumped", "isothermal", "resolved"),
        "A particle has one temperature, with or without an inner resistance, or is resolved in shells",
    )
    medium: str = choice("alumina", _solid_names, "Storage medium")
    height: float = quantity(5, "m", "Height", ge=0.1, le=100)
    diameter: float = quantity(sqrt(40 / pi), "m", "Inner diameter; the default gives 10 m^2", ge=0.1, le=100)
    initial_temperature: float = quantity(
        300.15, "K", "Temperature of the bed before the first cycle", ge=230, le=1800
    )
    end_losses: bool = flag(False, "Whether the two ends lose heat as the side does")
    pressure_loss: str = choice(
        "flat", ("flat", "ergun"), "Pressure loss as a flat pressure_loss_fraction, or by Ergun's equation"
    )
    pressure_loss_fraction: float = gas_side.pressure_loss(
        0.01, "The flat pressure loss, over inlet pressure"
    )


class HotBedTables(Section):
    """A hot bed, and the air that charges and discharges it."""

    ambient: Ambient = Ambient(temperature=288.15, pressure=1.0, relative_humidity=0.0)
    operation: Operation = Operation()
    charge: Charge = Charge()
    discharge: Discharge = Discharge()
    bed: Bed = Bed()
    grid: BedGrid = BedGrid()

    @property
    def is_periodic(self) -> bool:
        return self.operation.cycle == "periodic"

    def check(self) -> None:
        self.grid.for_bed(1, self.bed.particles == "resolved")
        if self.is_periodic:
            return
        start, end = self.bed.initial_temperature, self.charge.end_temperature
        key, top = ("temperature", self.charge.temperature) if end is None else ("end_temperature", end)
        if start > top - _LEAST_GAP:
            raise InputError(
                f"bed.initial_temperature ({start:g} K) must be at least {_LEAST_GAP:g} K below "
                f"charge.{key} ({top:g} K), or there is nothing to charge."
            )
