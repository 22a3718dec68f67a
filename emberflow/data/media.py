"""The library of heat-storage media."""

import warnings
from dataclasses import dataclass
from math import inf
from typing import Any

from emberflow.data import read_data
from emberflow.data.checks import require_within
from emberflow.errors import InputError

# As in a case file, but for conductivity: a very high one is a way to make particles isothermal.
_ALLOWED = {
    "density": (100, 25e3, "kg/m^3"),
    "solid_heat_capacity": (100, 1e4, "J/kg/K"),
    "liquid_heat_capacity": (100, 1e4, "J/kg/K"),
    "solid_conductivity": (0, inf, "W/m/K"),
    "liquid_conductivity": (0, inf, "W/m/K"),
    "price": (0, inf, "GBP/m^3"),
}
_ALLOWED_IF_MELTING = {"latent_heat": (1e3, 2e6, "J/kg"), "melting_temperature": (230, 2000, "K")}
_DATUM, _COLDEST, _HOTTEST = 298.15, 60.0, 3500.0  # K; no bed is followed outside the last two


@dataclass(frozen=True)
class StorageMedium:
    """A heat-storage medium, in SI units and GBP (2017) per m^3. With no latent heat it is a sensible one.

    A liquid value of zero means that of the solid. `heat_capacity_series` holds the factors of
    (T / 1000 K)^-2, ^-1, ... in the heat capacity of a sensible medium.
    """

    name: str
    source: str
    density: float
    solid_heat_capacity: float
    liquid_heat_capacity: float = 0.0
    melting_temperature: float = 0.0
    latent_heat: float = 0.0
    price: float = 0.0
    solid_conductivity: float = 0.0
    liquid_conductivity: float = 0.0
    heat_capacity_series: tuple[float, ...] = ()
    range: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name in ("heat_capacity", "conductivity"):
            if not getattr(self, f"liquid_{name}"):
                object.__setattr__(self, f"liquid_{name}", getattr(self, f"solid_{name}"))
        for name, allowed in (_ALLOWED | (_ALLOWED_IF_MELTING if self.latent_heat else {})).items():
            require_within(f"The {name} of {self.name}", getattr(self, name), *allowed)
        if self.range is not None and not (len(self.range) == 2 and 0 <= self.range[0] < self.range[1]):
            raise InputError(f"The range of {self.name} is {self.range}. Allowed: (lowest, highest), in K.")
        if self.heat_capacity_series:
            self._check_series()
        if self.melting_temperature and not self.melts:
            doubt = f"{self.name} has a melting_temperature but no latent_heat, so it does not melt."
            warnings.warn(doubt, stacklevel=3)

    def _check_series(self) -> None:
        low, high = self.range or (_DATUM, _DATUM)
        low, high = max(low, _COLDEST), min(high, _HOTTEST)
        for kelvin in (_DATUM, *(low + (high - low) * step / 100 for step in range(101))):
            if (
                not 0
                < sum(a * (kelvin / 1000) ** k for k, a in enumerate(self.heat_capacity_series, -2))
                < inf
            ):
                raise InputError(
                    f"The heat_capacity_series of {self.name} is not positive at {kelvin:.0f} K. It must be "
                    f"so at {_DATUM} K and over the medium's range. Its first factor is of (T / 1000 K)^-2."
                )

    @property
    def melts(self) -> bool:
        return self.latent_heat > 0


def medium_names() -> tuple[str, ...]:
    """The storage media in the library."""
    return tuple(read_data("media"))


def salt_names() -> tuple[str, ...]:
    """The media that melt."""
    return tuple(name for name in medium_names() if library_medium(name).melts)


def library_medium(medium: str | StorageMedium) -> StorageMedium:
    """The library's medium of that name; a StorageMedium passes through."""
    if isinstance(medium, StorageMedium):
        return medium
    if medium not in medium_names():
        raise InputError(f"Unknown storage medium {medium!r}. The library has {', '.join(medium_names())}.")
    entry = read_data("media")[medium]
    fields: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in entry.items()}
    return StorageMedium(name=medium, **fields)
