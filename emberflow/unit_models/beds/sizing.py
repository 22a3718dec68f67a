"""The default grid of a bed, from rough figures that are known before it is built."""

from collections.abc import Sequence
from math import ceil, pi, sqrt
from statistics import NormalDist
from typing import Any, NamedTuple

from emberflow.data.liquids import Liquid
from emberflow.data.media import StorageMedium
from emberflow.inputs.bed_grid import liquid_grid, needed_grid
from emberflow.property_packages.species import AIR_MOLAR_MASS, DATUM_PRESSURE, DRY_AIR, heat_capacity
from emberflow.property_packages.storage_media import SensibleLaw
from emberflow.unit_models.beds.conduction import DISPERSION
from emberflow.unit_models.beds.correlations import GasFlow, Packing, internal_resistance
from emberflow.unit_models.beds.liquid import LiquidFlow


class Duty(NamedTuple):
    """A phase of flow: kg/s, the mean of the bed's hot and cold temperatures in K, and seconds."""

    mass_flow: float
    temperature: float
    duration: float


class BedSketch(NamedTuple):
    """A bed in SI numbers. `film` and `particles` are the unit's options."""

    media: Sequence[StorageMedium]
    heights: Sequence[float]
    diameter: float
    void_fraction: float
    particle_diameter: float
    film: str = "wakao"
    particles: str = "lumped"
    coefficient: float | None = None
    liquid: Liquid | None = None
    conducts: bool = False
    steel: float | None = None

    @property
    def packing(self) -> Packing:
        geometry = (pi / 4 * self.diameter**2, self.void_fraction, self.particle_diameter)
        return Packing(*geometry, coefficient=self.coefficient, steel=self.steel)

    def _flow(self, mass_flow: float) -> Any:
        if self.liquid:
            return LiquidFlow(self.liquid, self.packing, self.film, mass_flow)
        flows = {name: share * mass_flow / AIR_MOLAR_MASS for name, share in DRY_AIR.items()}
        return GasFlow.through(self.packing, self.film, flows, DATUM_PRESSURE)

    def _liquid_capacity(self, temperature: float) -> float:
        """J/K in the liquid and its steel."""
        return float(self._flow(0.0).held_capacity(temperature) * self.packing.area * sum(self.heights))

    def _grid(self, duty: Duty) -> tuple[int, int]:
        melts = any(medium.melts for medium in self.media)
        if not self.liquid:
            return needed_grid(*self.groups(duty), melts)
        passed = self._flow(duty.mass_flow).capacity_rate(duty.temperature) * duty.duration
        peclet = sum(self.heights) / (DISPERSION * self.particle_diameter) if self.conducts else None
        return liquid_grid(
            *self.groups(duty), passed / self._liquid_capacity(duty.temperature), peclet, melts
        )

    def groups(self, duty: Duty) -> tuple[float, float]:
        """The number of transfer units, and the duration over the quickest particle's time constant."""
        packing, gas = self.packing, self._flow(duty.mass_flow)
        uniform = self.particles == "isothermal" or (self.particles == "lumped" and self.coefficient)
        conductance = period = 0.0
        for medium, height in zip(self.media, self.heights, strict=True):
            inner = 0.0 if uniform else internal_resistance(packing, medium.solid_conductivity, 1)
            per_metre = packing.surface / (1 / gas.film_coefficient(duty.temperature) + inner)
            law = SensibleLaw(medium.density, medium.solid_heat_capacity, 0, medium.heat_capacity_series)
            capacity = law.enthalpy(duty.temperature + 0.5) - law.enthalpy(duty.temperature - 0.5)
            conductance += per_metre * height
            period = max(period, per_metre * duty.duration / (packing.mass(law) * capacity))
        return conductance / gas.capacity_rate(duty.temperature), period

    def filling_time(self, mass_flow: float, start: float, end: float, outlet: float | None = None) -> float:
        """About how many seconds a fluid at `end` K takes to bring the outlet from `start` to `outlet` K.

        Without `outlet`, to bring the whole bed to `end`.
        """
        middle, (low, high) = (start + end) / 2, sorted((start, end))
        solid, capacity = (1 - self.void_fraction) * pi / 4 * self.diameter**2, 0.0
        for medium, height in zip(self.media, self.heights, strict=True):
            law = SensibleLaw(medium.density, medium.solid_heat_capacity, 0, medium.heat_capacity_series)
            latent = medium.latent_heat if low < medium.melting_temperature < high else 0.0
            rise = law.enthalpy(high) - law.enthalpy(low) + latent
            capacity += solid * height * medium.density * rise / (high - low)
        if self.liquid:
            front = (capacity + self._liquid_capacity(middle)) / self._flow(mass_flow).capacity_rate(middle)
        else:
            capacity += (self.steel or 0.0) * sum(self.heights)
            front = capacity / (mass_flow * heat_capacity(DRY_AIR, middle) / AIR_MOLAR_MASS)
        # The front is close to a normal distribution in time.
        spread = sqrt(2 / self.groups(Duty(mass_flow, middle, front))[0])
        lag = 3 if outlet is None else max(NormalDist().inv_cdf((outlet - start) / (end - start)), 0)
        return float(front * (1 + spread * lag))

    def needed(self, duties: Sequence[Duty]) -> tuple[int, int]:
        """The cells, shared equally among the layers, and the time elements that serve every duty."""
        cells, elements = zip(*map(self._grid, duties), strict=True)
        in_thickest = ceil(max(cells) * max(self.heights) / sum(self.heights) - 1e-3)
        return in_thickest * len(self.heights), max(elements)
