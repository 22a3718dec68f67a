"""Whether a state of water lies in IAPWS-IF97 regions 1, 2 and 4, in plain SI numbers."""

import math

from emberflow.errors import InputError
from emberflow.property_packages import if97
from emberflow.property_packages.if97 import (
    COLDEST,
    HIGHEST_BOILING_PRESSURE,
    HIGHEST_PRESSURE,
    HOTTEST,
    LOWEST_BOILING_PRESSURE,
)

_SLACK = 2.0  # J/kg, about 1e-6 of the latent heat: a state solved onto a limit is not past it
_TOO_COLD = f"is colder than {COLDEST} K, where IAPWS-IF97 begins; ice is not modelled."
_TOO_HOT = f"is hotter than {HOTTEST} K, where IAPWS-IF97 region 2 ends."


def _at(pressure: float) -> str:
    return f"at {pressure / 1e5:.6g} bar"


def _in_region_3(pressure: float) -> str:
    cold, hot = if97.phase_edges(pressure)
    return (
        f"Water {_at(pressure)} between {cold:.2f} and {hot:.2f} K is near its critical point (IAPWS-IF97 "
        f"region 3), which is not modelled. Boil it at {HIGHEST_BOILING_PRESSURE / 1e5:.2f} bar or less."
    )


def _pressure_problem(pressure: float, phase: str) -> str | None:
    if not 0 < pressure <= HIGHEST_PRESSURE * (1 + 1e-9):
        return f"Water {_at(pressure)} is outside IAPWS-IF97, which runs from above 0 to 1,000 bar."
    if phase != "vapour" and pressure < LOWEST_BOILING_PRESSURE * (1 - 1e-6):
        return (
            f"Water at {pressure:.6g} Pa cannot be liquid, which needs {LOWEST_BOILING_PRESSURE:.1f} Pa. "
            "Raise the pressure, or declare phase='vapour'."
        )
    return None


def range_problem(enthalpy: float, pressure: float, phase: str = "any") -> str | None:
    """A sentence on why this state is outside the regions or is not of `phase`; None if it is sound."""
    if problem := _pressure_problem(pressure, phase):
        return problem
    if not math.isfinite(enthalpy):
        return f"Water {_at(pressure)} has an enthalpy of {enthalpy}."
    cold, hot = if97.phase_edges(pressure)
    sublimes = phase == "vapour" and pressure < LOWEST_BOILING_PRESSURE
    if enthalpy < (if97.vapour_enthalpy if sublimes else if97.liquid_enthalpy)(COLDEST, pressure) - _SLACK:
        return f"Water {_at(pressure)} {_TOO_COLD}"
    if enthalpy > if97.vapour_enthalpy(HOTTEST, pressure) + _SLACK:
        hint = " Its enthalpy must include formation: use SteamProperties.enthalpy()." * (enthalpy >= 0)
        return f"Steam {_at(pressure)} {_TOO_HOT}{hint}"
    is_liquid = enthalpy <= if97.liquid_enthalpy(cold, pressure) + _SLACK
    is_vapour = enthalpy >= if97.vapour_enthalpy(hot, pressure) - _SLACK
    if pressure > HIGHEST_BOILING_PRESSURE and not (is_liquid or is_vapour):
        return _in_region_3(pressure)
    if phase == "liquid" and not is_liquid:
        return f"Water declared liquid {_at(pressure)} is not: it is liquid only up to {cold:.2f} K."
    if phase == "vapour" and not is_vapour:
        return f"Steam declared vapour {_at(pressure)} is not: it is dry only down to {hot:.2f} K."
    return None


def checked_enthalpy(pressure: float, temperature: float | None, vapor_frac: float | None) -> float:
    """Enthalpy in J/kg from the pressure and one of the other two. Raises InputError outside the regions."""
    if temperature is not None and vapor_frac is None:
        return _single_phase_enthalpy(pressure, temperature)
    if vapor_frac is not None and temperature is None:
        return _wet_enthalpy(pressure, vapor_frac)
    raise InputError("Give the pressure and exactly one of temperature and vapor_frac.")


def _single_phase_enthalpy(pressure: float, temperature: float) -> float:
    if problem := _pressure_problem(pressure, "vapour"):
        raise InputError(problem)
    if not COLDEST <= temperature <= HOTTEST:
        raise InputError(
            f"Water at {temperature:.6g} K is outside IAPWS-IF97 regions 1 and 2: {COLDEST} to {HOTTEST} K."
        )
    cold, hot = if97.phase_edges(pressure)
    if temperature <= cold and pressure >= LOWEST_BOILING_PRESSURE:
        return float(if97.liquid_enthalpy(temperature, pressure))
    if temperature < hot:
        raise InputError(_in_region_3(pressure))
    return float(if97.vapour_enthalpy(temperature, pressure))


def _wet_enthalpy(pressure: float, vapor_frac: float) -> float:
    if not 0 <= vapor_frac <= 1:
        raise InputError(f"vapor_frac must be from 0 to 1; got {vapor_frac}.")
    if not LOWEST_BOILING_PRESSURE <= pressure <= HIGHEST_BOILING_PRESSURE:
        raise InputError(
            f"Saturated water {_at(pressure)} is outside IAPWS-IF97 regions 1 and 2, which meet from "
            f"{LOWEST_BOILING_PRESSURE / 1e5:.6f} to {HIGHEST_BOILING_PRESSURE / 1e5:.2f} bar."
        )
    boiling, _ = if97.phase_edges(pressure)
    liquid, vapour = if97.liquid_enthalpy(boiling, pressure), if97.vapour_enthalpy(boiling, pressure)
    return float(liquid + vapor_frac * (vapour - liquid))
