"""The library of heat-storage media."""

from dataclasses import dataclass

from emberflow.data import read_data
from emberflow.errors import InputError


@dataclass(frozen=True)
class StorageMedium:
    """A heat-storage medium, in SI units and GBP (2017) per m^3."""

    name: str
    source: str
    density: float
    solid_heat_capacity: float
    liquid_heat_capacity: float
    melting_temperature: float
    latent_heat: float
    price: float


def medium_names() -> tuple[str, ...]:
    return tuple(read_data("media"))


def library_medium(medium: str | StorageMedium) -> StorageMedium:
    """The library's medium of that name; a StorageMedium passes through."""
    if isinstance(medium, StorageMedium):
        return medium
    if medium not in medium_names():
        raise InputError(f"Unknown storage medium {medium!r}. The library has {', '.join(medium_names())}.")
    return StorageMedium(name=medium, **read_data("media")[medium])
