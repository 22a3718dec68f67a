"""Enthalpy and temperature of heat-storage media.

The laws take plain SI numbers, arrays, or Pyomo expressions stripped of their units.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from emberflow.property_packages.species import DATUM_TEMPERATURE, natural_log
from emberflow.solver.smooth import smooth_max

_ROUNDING = 0.03  # of the heat of melting: the width over which each end of it is rounded
_TABLE_TEMPERATURES = (60.0, 3500.0)  # K
_THETA = 1000.0  # K


class MediumState(NamedTuple):
    """What follows from an enthalpy. A sensible medium's temperature does not, explicitly."""

    temperature: Any
    melt_fraction: Any
    conductivity: Any


@dataclass(frozen=True)
class SensibleLaw:
    """A solid whose heat capacity is `heat_capacity` at 298.15 K, and follows the shape of `series`."""

    density: Any
    heat_capacity: Any
    conductivity: Any
    series: tuple[float, ...] = ()

    def enthalpy(self, temperature: Any) -> Any:
        if not self.series:
            return self.heat_capacity * (temperature - DATUM_TEMPERATURE)
        rise = self._integral(temperature / _THETA) - self._integral(DATUM_TEMPERATURE / _THETA)
        return self.heat_capacity * (_THETA / self._series_at_datum) * rise

    def entropy(self, enthalpy: Any, temperature: Any) -> Any:
        """Above a datum of its own."""
        if not self.series:
            return self.heat_capacity * natural_log(temperature / DATUM_TEMPERATURE)
        return self.heat_capacity / self._series_at_datum * self._integral(temperature / _THETA, -2)

    @cached_property
    def _series_at_datum(self) -> float:
        return sum(a * (DATUM_TEMPERATURE / _THETA) ** k for k, a in enumerate(self.series, -2))

    def _integral(self, theta: Any, lowest_power: int = -1) -> Any:
        terms = [(k, a) for k, a in enumerate(self.series, lowest_power) if a]
        return sum(a / k * theta**k if k else a * natural_log(theta) for k, a in terms)

    def at(self, enthalpy: Any) -> MediumState:
        return MediumState(None, 0.0, self.conductivity)

    def table(self) -> tuple[np.ndarray, np.ndarray]:
        """Rising enthalpies and their temperatures, for a law of plain numbers."""
        temperatures = np.linspace(*_TABLE_TEMPERATURES, 1500)
        enthalpies = self.enthalpy(temperatures)
        # A fitted series can turn negative on either side of its range, so keep what rises through the datum.
        falling = np.flatnonzero(np.diff(enthalpies) <= 0)
        is_colder = temperatures[falling] < DATUM_TEMPERATURE
        kept = slice(max(falling[is_colder] + 1, default=0), min(falling[~is_colder] + 1, default=None))
        return enthalpies[kept], temperatures[kept]


@dataclass(frozen=True)
class MeltingLaw:
    """A salt that melts over a range about its melting point. Its enthalpy is zero where melting starts.

    Temperature is a function of enthalpy, so that no time step can pass over the latent heat.
    """

    density: Any
    heat_capacity: Any
    conductivity: Any
    liquid_heat_capacity: Any
    liquid_conductivity: Any
    latent_heat: Any
    melting_temperature: Any
    melting_range: Any

    @cached_property
    def _liquidus(self) -> Any:
        return self.latent_heat + self.melting_range * (self.heat_capacity + self.liquid_heat_capacity) / 2

    @cached_property
    def _factors(self) -> tuple[Any, ...]:
        solid, liquid = self._liquidus / self.heat_capacity, self._liquidus / self.liquid_heat_capacity
        width, rise = self.melting_range, self.liquid_conductivity - self.conductivity
        return self.melting_temperature - width / 2, solid, width - solid, liquid - width, rise

    def _stages(self, enthalpy: Any) -> tuple[Any, Any, Any]:
        """In heats of melting: the enthalpy, and how far it is past the start and the end of melting."""
        progress = enthalpy / self._liquidus
        return progress, smooth_max(progress, 0, _ROUNDING), smooth_max(progress - 1, 0, _ROUNDING)

    def entropy(self, enthalpy: Any, temperature: Any) -> Any:
        """Above that at the start of melting: the sum for warming the solid, melting and warming the melt."""
        solidus, width, heat = self._factors[0], self.melting_range, self._liquidus
        progress, begun, ended = self._stages(enthalpy)
        stages = (
            (self.heat_capacity, progress - begun, solidus),
            (heat / width, begun - ended, solidus),
            (self.liquid_heat_capacity, ended, solidus + width),
        )
        return sum(cp * natural_log(1 + heat * share / (cp * start)) for cp, share, start in stages)

    def at(self, enthalpy: Any) -> MediumState:
        solidus, slope, first_bend, second_bend, rise = self._factors
        progress, begun, ended = self._stages(enthalpy)
        temperature = solidus + slope * progress + first_bend * begun + second_bend * ended
        melted = begun - ended
        return MediumState(temperature, melted, self.conductivity + rise * melted)

    def table(self) -> tuple[np.ndarray, np.ndarray]:
        """Rising enthalpies and their temperatures, for a law of plain numbers."""
        low, high = (limit - self.melting_temperature for limit in _TABLE_TEMPERATURES)
        melting = np.linspace(-0.5, 1.5, 1000) * self._liquidus
        ends = [low * self.heat_capacity, self._liquidus + high * self.liquid_heat_capacity]
        enthalpies = np.unique(np.concatenate([melting, ends]))
        return enthalpies, self.at(enthalpies).temperature


MediumLaw = SensibleLaw | MeltingLaw
