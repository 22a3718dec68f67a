"""The fuel library, and a heating value for an analysis that comes without one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import fsum

from emberflow.data import read_data
from emberflow.errors import InputError

CONSTITUENTS = ("carbon", "hydrogen", "oxygen", "nitrogen", "sulfur", "ash")

# MJ per kg of hydrogen burnt: 8.94 kg of water at 2.442 MJ/kg (298.15 K).
_LATENT_HEAT_PER_HYDROGEN = 21.83

# The correlation of Channiwala and Parikh (2002), in MJ/kg per unit mass fraction. The coefficients
# are as quoted second-hand; the ranges of the fuels it was fitted to are recalled.
_HHV_COEFFICIENTS = {
    "carbon": 34.91,
    "hydrogen": 117.83,
    "oxygen": -10.34,
    "nitrogen": -1.51,
    "sulfur": 10.05,
    "ash": -2.11,
}
HHV_CORRELATION_RANGE = {
    "carbon": (0.0, 0.9225),
    "hydrogen": (0.0043, 0.2515),
    "oxygen": (0.0, 0.50),
    "nitrogen": (0.0, 0.056),
    "sulfur": (0.0, 0.9408),
    "ash": (0.0, 0.714),
}


@dataclass(frozen=True)
class FuelAnalysis:
    """Mass fractions of the dry fuel, which sum to 1, and its higher heating value in MJ/kg."""

    name: str
    carbon: float
    hydrogen: float
    oxygen: float
    nitrogen: float
    sulfur: float
    ash: float
    hhv: float
    source: str = ""

    @property
    def lhv(self) -> float:
        """Lower heating value of the dry fuel, MJ/kg."""
        return self.hhv - _LATENT_HEAT_PER_HYDROGEN * self.hydrogen

    @property
    def fractions(self) -> dict[str, float]:
        """The mass fraction of each constituent."""
        return {part: getattr(self, part) for part in CONSTITUENTS}


def correlated_hhv(fractions: Mapping[str, float]) -> float:
    """Higher heating value, MJ/kg dry, estimated from dry mass fractions."""
    return fsum(coefficient * fractions[part] for part, coefficient in _HHV_COEFFICIENTS.items())


def normalised(fractions: Mapping[str, float]) -> dict[str, float]:
    """All six mass fractions, scaled to sum to 1. Scaling twice changes nothing."""
    parts = {part: float(fractions.get(part, 0.0)) for part in CONSTITUENTS}
    total = fsum(parts.values())
    return parts if abs(total - 1) < 1e-14 else {part: share / total for part, share in parts.items()}


def fuel_names() -> tuple[str, ...]:
    """The solid fuels in the library."""
    return tuple(read_data("fuels")["solid"])


def library_fuel(name: str) -> FuelAnalysis:
    """A solid fuel by name, whatever its letter case and with spaces or underscores for hyphens."""
    key = re.sub(r"[\s_-]+", "-", name.strip().lower())
    if key not in fuel_names():
        raise InputError(f'There is no fuel "{name}" in the library. It has: {", ".join(fuel_names())}.')
    return _load("solid", key)


def _load(group: str, name: str) -> FuelAnalysis:
    entry = read_data("fuels")[group][name]
    return FuelAnalysis(name=name, **normalised(entry), hhv=entry["hhv"], source=entry["source"])


DIESEL = _load("liquid", "diesel")
