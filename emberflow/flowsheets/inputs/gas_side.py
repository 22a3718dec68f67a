"""Inputs of the sections that move, heat, cool and store a gas. Defaults are from Diyoke et al. (2018)."""

from typing import Any

from emberflow.data.media import salt_names
from emberflow.flowsheets.inputs.machine_curve import (
    COMPRESSOR_CHARACTERISTICS,
    EXPANDER_CHARACTERISTICS,
    MachineCurve,
)
from emberflow.inputs import Section, choice, count, flag, fraction, number, quantity

MOST_STAGES = 8
_BASES = ("isentropic", "polytropic")


def temperature(doc: str, default: float | None = None) -> Any:
    return quantity(default, "K", doc, ge=80, le=2500)


def pressure(doc: str, default: float | None = None) -> Any:
    return quantity(default, "bar", doc, ge=0.005, le=1000)


def effectiveness(default: float | None, doc: str) -> Any:
    return fraction(default, doc, ge=0.05, le=0.99)


def coefficient(default: float = 120) -> Any:
    return quantity(default, "W/m^2/K", "Overall heat transfer coefficient", ge=1, le=1e4)


def pressure_loss(default: float | None, doc: str = "Pressure loss over inlet pressure") -> Any:
    return fraction(default, doc, le=0.2)


def off_design() -> Any:
    return flag(False, "Whether UA and pressure loss follow the flow as it changes during a phase")


def flow_exponent() -> Any:
    return number(None, "Exponent of flow in UA off design; if not given, 0.48 hot and 0.56 cold", ge=0, le=1)


class Intake(Section):
    """Air from the surroundings."""

    mass_flow: float | None = quantity(
        None, "kg/s", "Flow of dry air; if not given, what the plant draws", gt=0, le=1e5
    )
    temperature: float | None = temperature("Temperature as delivered; if not given, ambient")
    pressure: float | None = pressure("Temperature as delivered; if not given, ambient")
    relative_humidity: float | None = fraction(None, "Relative humidity; if not given, ambient")
    oxygen_fraction: float | None = fraction(None, "Mole fraction of O2, dry; if not given, air's", ge=0.21)


class Machine(MachineCurve):
    """Stages on one shaft."""

    stages: int = count(1, "Stages of equal pressure ratio", ge=1, le=MOST_STAGES)
    efficiency: float = fraction(0.85, "Efficiency of each stage", ge=0.5)
    efficiency_basis: str = choice("isentropic", _BASES, "Whether the efficiency is isentropic or polytropic")
    pressure_ratio: float | None = number(
        None, "Pressure ratio of all the stages, high over low", ge=1, le=1000
    )
    first_stage_ratio: float | None = number(
        None,
        "Pressure ratio of the first stage; if given, the other stages share the rest equally",
        ge=1.05,
        le=100,
    )
    outlet_pressure: float | None = pressure("Pressure after the last stage")
    power: float | None = quantity(None, "kW", "Electric power, which then sets the flow", gt=0, le=1e7)


class Compression(Machine):
    """Compressor stages of equal pressure ratio, with their motor."""

    motor_efficiency: float = fraction(0.99, "Efficiency of the motor", ge=0.5)
    characteristic: str = choice(
        "guide-vanes", COMPRESSOR_CHARACTERISTICS, "Law for the efficiency off design"
    )


class Expansion(Machine):
    """Expander stages of equal pressure ratio, with their generator."""

    efficiency: float = fraction(0.88, "Efficiency of each stage", ge=0.5)
    generator_efficiency: float = fraction(0.97, "Efficiency of the generator", ge=0.5)
    characteristic: str = choice(
        "isentropic-drop", EXPANDER_CHARACTERISTICS, "Law for the efficiency off design"
    )
    flow_law: str = choice(
        "stodola", ("stodola", "equal-ratios"), "Off design: Stodola's ellipse, or equal ratios at one flow"
    )


class Throttling(Section):
    """A valve."""

    outlet_pressure: float | None = pressure(
        "Outlet pressure; if not given, that of the air store that feeds it, when empty"
    )


class TwoSides(Section):
    """The pressure that each side of an exchanger loses."""

    pressure_loss_fraction: float = pressure_loss(0.0, "Share of its inlet pressure that each side loses")
    hot_pressure_loss_fraction: float | None = pressure_loss(
        None, "Share of its pressure that the hot side loses, if that differs"
    )
    cold_pressure_loss_fraction: float | None = pressure_loss(
        None, "Share of its pressure that the cold side loses, if that differs"
    )


class Exchanger(TwoSides):
    """A counter-current exchanger. Give its effectiveness, its area or one outlet's temperature."""

    effectiveness: float | None = effectiveness(None, "Effectiveness: the duty over the largest possible")
    area: float | None = quantity(None, "m^2", "Heat-transfer area", gt=0, le=1e8)
    heat_transfer_coefficient: float = coefficient()
    off_design: bool = off_design()
    flow_exponent: float | None = flow_exponent()
    min_stack_temperature: float | None = temperature("A hot outlet colder than this gets a warning")


class AirHeater(TwoSides):
    """An exchanger that draws as much cold air as it can heat."""

    effectiveness: float = effectiveness(0.9, "Effectiveness: the duty over the largest possible")
    heat_transfer_coefficient: float = coefficient()
    air_temperature: float = temperature(
        "Temperature of the heated air, if the hot stream can reach it", 393.15
    )
    min_hot_temperature: float | None = temperature("The hot stream is cooled no further than this")


class Cooler(Section):
    """A cooler that gives its heat to the surroundings."""

    approach: float = quantity(
        5, "K", "How far above ambient the stream leaves (assumed)", ge=0, le=500, difference=True
    )
    heat_transfer_coefficient: float = coefficient()
    pressure_loss_fraction: float = pressure_loss(0.0)
    off_design: bool = flag(False, "Whether the pressure loss follows the flow as it changes during a phase")


class Heater(Section):
    """Electric heater."""

    outlet_temperature: float | None = temperature("Temperature of the heated gas")
    efficiency: float = fraction(1.0, "Heat to the air over electric power (assumed)", ge=0.5)
    pressure_loss_fraction: float = pressure_loss(0.01)


class Recuperator(Section):
    """Preheats the incoming air with the exhaust, and is bypassed while that is the colder."""

    effectiveness: float = effectiveness(0.8, "Effectiveness (assumed)")
    pressure_loss_fraction: float = pressure_loss(
        0.0, "Share of its inlet pressure that each side loses (assumed)"
    )
    heat_transfer_coefficient: float = quantity(
        50, "W/m^2/K", "Overall heat transfer coefficient (a guess)", ge=1, le=2000
    )
    off_design: bool = off_design()


class Splitter(Section):
    """A stream divided among several outlets."""

    share: float | None = fraction(
        None, "Share of the flow to outlet_1; the others share the rest, or all, equally"
    )


class HeatStore(Section):
    """A lumped PCM store."""

    medium: str | None = choice(
        None, salt_names, "Salt; if not given, KNO3-NaNO2, or LiNO3-NaNO3 in the hybrid plant's last"
    )
    effectiveness: float = fraction(
        0.8,
        "Cooling of the charge air over the difference between the inlet temperatures (assumed)",
        ge=0.05,
        le=0.99,
    )
    cold_temperature: float | None = quantity(
        None,
        "K",
        "Outlet temperature of the charge air; if given, it replaces the effectiveness",
        ge=230,
        le=700,
    )
    return_fraction: float = fraction(0.7, "Heat returned over heat stored", ge=0.05)
    pressure_loss_fraction: float | None = pressure_loss(
        None, "Share of pressure lost on each side; by default 0, or that of the hybrid plant's exchangers"
    )
