"""Inputs of the IT-ESS plant. Defaults are from Lecchi (2024) unless they say otherwise."""

from math import pi, sqrt
from typing import Any

from emberflow.data.media import medium_names, salt_names
from emberflow.errors import InputError
from emberflow.flowsheets.common.bed_inputs import BedPacking
from emberflow.flowsheets.common.dispatch_inputs import ItEssDispatch, Series
from emberflow.flowsheets.common.economic_inputs import Finance
from emberflow.flowsheets.it_ess.cost_inputs import Costs, Prices
from emberflow.inputs import Section, choice, flag, fraction, number, quantity
from emberflow.inputs.bed_grid import BedGrid
from emberflow.inputs.common_sections import Ambient

_LEAST_GAP = 5.0  # K


def _solid_names() -> list[str]:
    return [name for name in medium_names() if name not in salt_names()]


def _loss(default: float, doc: str) -> Any:
    return fraction(default, doc, le=0.2)


class Operation(Section):
    """The cycle: a charge, then at once a discharge until the net power is zero."""

    cycle: str = choice(
        "periodic", ("periodic", "first"), "The cycle that repeats itself, or the first, from a uniform bed"
    )


class Charge(Section):
    """Charging: fan, electric heater, and down through the bed."""

    mass_flow: float = quantity(5, "kg/s", "Air flow", ge=0.01, le=2000)
    temperature: float = quantity(1273.15, "K", "Heater outlet", ge=400, le=1800)
    duration: float = quantity(6, "h", "Length of the charge", ge=0.1, le=100)
    end_temperature: float | None = quantity(
        None, "K", "Bed outlet that ends the charge; if given, it replaces the duration", ge=250, le=1800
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


class Machine(Section):
    """A turbomachine, at its design point throughout."""

    efficiency: float = fraction(0.85, "Efficiency", ge=0.5, le=0.99)
    efficiency_basis: str = choice("polytropic", ("polytropic", "isentropic"), "Definition of it")
    mechanical_efficiency: float = fraction(0.95, "Of bearings and drive, motor or generator too", ge=0.5)


class Fan(Machine):
    """Charging fan. It makes up the pressure losses as they are at the end of the charge."""

    spare_pressure: float = fraction(
        0.0095, "Left for filters and stack, over ambient; the default gives 1.03 bar", ge=0.0005, le=0.2
    )


class Compressor(Machine):
    """Compressor, on the turbine's shaft."""

    pressure_ratio: float = number(10, "Pressure ratio", ge=1.2, le=60)


class Heater(Section):
    """Electric heater."""

    efficiency: float = fraction(1.0, "Heat to the air over electric power (assumed)", ge=0.5)
    pressure_loss_fraction: float = _loss(0.01, "Pressure loss over inlet pressure")


class Bed(BedPacking):
    """The packed bed, in an upright, lined pressure vessel."""

    particles: str = choice(
        "isothermal",
        ("lumped", "isothermal", "resolved"),
        "One temperature behind an inner resistance, one without it, or conduction through shells",
    )
    medium: str = choice("alumina", _solid_names, "Storage medium")
    height: float = quantity(5, "m", "Height", ge=0.1, le=100)
    diameter: float = quantity(sqrt(40 / pi), "m", "Inner diameter; the default gives 10 m^2", ge=0.1, le=100)
    initial_temperature: float = quantity(300.15, "K", "Before the first cycle", ge=230, le=1800)
    end_losses: bool = flag(False, "Whether the two ends lose heat as the side does")
    pressure_loss: str = choice(
        "flat", ("flat", "ergun"), "pressure_loss_fraction whatever the geometry, or Ergun's equation"
    )
    pressure_loss_fraction: float = _loss(0.01, "The flat pressure loss, over inlet pressure")


class Recuperator(Section):
    """Preheats the incoming air with the exhaust, and is bypassed while that is the colder."""

    fitted: bool = flag(False, "Whether there is one")
    effectiveness: float = fraction(0.8, "Effectiveness (assumed)", ge=0.05, le=0.99)
    pressure_loss_fraction: float = _loss(0.0, "Of each side, over its inlet pressure (assumed)")
    heat_transfer_coefficient: float = quantity(50, "W/m^2/K", "Overall (a guess)", ge=1, le=2000)


class ItEssInputs(Section):
    """Electricity stored as heat in a packed bed, and returned by an air turbine."""

    ambient: Ambient = Ambient(temperature=288.15, pressure=1.0, relative_humidity=0.0)
    operation: Operation = Operation()
    charge: Charge = Charge()
    discharge: Discharge = Discharge()
    fan: Fan = Fan()
    heater: Heater = Heater()
    bed: Bed = Bed()
    compressor: Compressor = Compressor()
    turbine: Machine = Machine()
    charge_recuperator: Recuperator = Recuperator()
    discharge_recuperator: Recuperator = Recuperator()
    grid: BedGrid = BedGrid()
    prices: Prices = Prices()
    finance: Finance = Finance()
    costs: Costs = Costs()
    series: Series = Series()
    dispatch: ItEssDispatch = ItEssDispatch()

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
