"""Heat transfer and friction in a random packing of spheres, in SI numbers or unitless expressions."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from emberflow.property_packages import real_air, species
from emberflow.property_packages.storage_media import MediumLaw
from emberflow.solver.smooth import positive


class Film(NamedTuple):
    nusselt: Callable[[Any, Any], Any]
    reynolds_range: tuple[float, float]


# Reynolds ranges of the films, whose forms are those of Diyoke (2018), eqs. 3.21 and 3.19; assumed
FILMS = {
    "wakao": Film(lambda re, pr: 2 + 1.1 * re**0.6 * pr ** (1 / 3), (15, 8500)),
    "beek": Film(lambda re, pr: 3.22 * (re * pr) ** (1 / 3) + 0.117 * re**0.8 * pr**0.4, (40, 1e4)),
}
_STEEL_CAPACITY = 7850 * 500.0  # J/m^3/K; heat capacity of a bed's steel; not checked against the source
_STEEP_POWER = -5
LEAST_FLOW = 1e-9  # kg/s
# Mixture rules are costly, so they are applied at these temperatures (K) and joined by a cubic in root T.
_ANCHORS = (270.0, 500.0, 1000.0, 1800.0)
_MONATOMIC_ANCHORS = (130.0, 330.0, 800.0, 1600.0)  # it may run much colder
_CUBIC_FITS = {
    anchors: np.linalg.inv(np.vander(np.sqrt(np.array(anchors) / 1000))).tolist()
    for anchors in (_ANCHORS, _MONATOMIC_ANCHORS)
}


class Packing(NamedTuple):
    """`fill` is the medium's share of a particle, `wall_loss` is in W/K for each metre of height, and
    `coefficient` replaces the film correlation unless it is None. `steel` is in J/K for each metre, or None.
    """

    area: Any
    void_fraction: Any
    particle_diameter: Any
    fill: Any = 1.0
    wall_loss: Any = 0.0
    ambient_temperature: Any = species.DATUM_TEMPERATURE
    coefficient: Any = None
    steel: Any = None

    @property
    def surface(self) -> Any:
        """Particle surface for each metre of height."""
        return 6 * (1 - self.void_fraction) * self.area / self.particle_diameter

    def mass(self, law: MediumLaw) -> Any:
        """Medium for each metre of height."""
        return (1 - self.void_fraction) * self.area * self.fill * law.density


class GasFlow(NamedTuple):
    """Our ideal gas or real air in a packing. The sequences are the factors of functions of temperature.

    Real air is at its inlet pressure throughout. Its enthalpy has one more term, whose factor is `steep`.
    """

    mass_flow: Any
    molar_flow: Any
    pressure: Any
    enthalpy_series: Sequence[Any]
    film_cubic: Sequence[Any]
    viscosity_cubic: Sequence[Any]
    steep: Any = None

    @classmethod
    def through(cls, packing: Packing, film: str, flows: Mapping[str, Any], pressure: Any) -> "GasFlow":
        """For `flows` in mol/s of each species."""
        mass = positive(sum(species.MOLAR_MASS[name] * flow for name, flow in flows.items()), LEAST_FLOW)
        size = packing.particle_diameter
        viscosities, films = [], []
        is_argon = set(flows) == {"Ar"}
        anchors = _MONATOMIC_ANCHORS if is_argon else _ANCHORS
        for temperature in anchors:
            # The mixture rules take flows as well as fractions.
            viscosity = species.viscosity(flows, temperature)
            viscosities.append(viscosity)
            if packing.coefficient is None:
                conductivity = species.conductivity(flows, temperature)
                prandtl = species.heat_capacity(flows, temperature) / mass * viscosity / conductivity
                reynolds = mass / packing.area * size / viscosity
                films.append(FILMS[film].nusselt(reynolds, prandtl) * conductivity / size)
        return cls(
            mass,
            sum(flows.values()),
            pressure,
            species.series_factors("enthalpy", flows),
            _fit(films, anchors) if films else [packing.coefficient],
            _fit(viscosities, anchors),
        )

    def as_real_air(self) -> "GasFlow":
        factors, series = real_air.residual_enthalpy_factors(self.pressure), list(self.enthalpy_series)
        steep = self.molar_flow * factors.pop(_STEEP_POWER)
        for power, factor in factors.items():
            series[power - species.LOWEST_POWER] += self.molar_flow * factor
        return self._replace(enthalpy_series=series, steep=steep)

    def enthalpy_flow(self, temperature: Any) -> Any:
        flow = species.sum_series(self.enthalpy_series, temperature)
        return flow if self.steep is None else flow + self.steep * (temperature / 1000) ** _STEEP_POWER

    def _z_times(self, temperature: Any) -> Any:
        if self.steep is None:
            return temperature
        return temperature * real_air.compressibility(temperature, self.pressure)

    def capacity_rate(self, temperature: Any) -> Any:
        return self.enthalpy_flow(temperature + 0.5) - self.enthalpy_flow(temperature - 0.5)

    def molar_volume(self, temperature: Any) -> Any:
        return species.GAS_CONSTANT * self._z_times(temperature) / self.pressure

    def film_coefficient(self, temperature: Any) -> Any:
        return _cubic(self.film_cubic, temperature)

    def reynolds(self, packing: Packing, temperature: Any) -> Any:
        flux = self.mass_flow / packing.area
        return flux * packing.particle_diameter / _cubic(self.viscosity_cubic, temperature)

    def friction(self, packing: Packing, temperature: Any) -> Any:
        """The fall in (pressure / inlet pressure)^2 over a metre."""
        return ergun_slope(
            self, packing, self._z_times(temperature), _cubic(self.viscosity_cubic, temperature)
        )


def ergun_slope(gas: Any, packing: Packing, z_times_temperature: Any, viscosity: Any) -> Any:
    """The fall in (pressure / inlet pressure)^2 over a metre, by Ergun's equation."""
    solid = 1 - packing.void_fraction
    shape = 2 * solid / (packing.void_fraction**3 * packing.particle_diameter * packing.area**2)
    load = gas.mass_flow * gas.molar_flow * species.GAS_CONSTANT / gas.pressure**2
    viscous = 150 * solid * packing.area / (gas.mass_flow * packing.particle_diameter)
    return shape * load * z_times_temperature * (1.75 + viscous * viscosity)


def ergun_gradient(packing: Packing, mass_flow: Any, density: Any, viscosity: Any) -> Any:
    """In Pa/m, for a fluid whose density does not follow its pressure."""
    solid, size, flux = 1 - packing.void_fraction, packing.particle_diameter, mass_flow / packing.area
    drag = 1.75 * flux + 150 * solid * viscosity / size
    return solid * flux * drag / (packing.void_fraction**3 * size * density)


def steel_capacity(diameter: Any, vessel_thickness: Any, capsule_share: Any) -> Any:
    """J/K for each metre, of a vessel's side and of capsule walls that take `capsule_share` of the bed."""
    side = np.pi * (diameter + vessel_thickness) * vessel_thickness
    return _STEEL_CAPACITY * (side + np.pi / 4 * diameter**2 * capsule_share)


def with_steel(enthalpy: Any, temperature: Any, steel: Any) -> Any:
    """The J in a kg of medium and in the `steel` J/K that share its temperature."""
    return enthalpy + steel * (temperature - species.DATUM_TEMPERATURE)


def internal_resistance(packing: Packing, conductivity: Any, shells: int) -> Any:
    """From the surface to the mean of a lumped particle (Jeffreson), or to the middle of its outer shell."""
    if shells == 1:
        return packing.particle_diameter / 10 / conductivity
    return packing.particle_diameter / (2 * (2 * shells - 1) * conductivity)


def shell_shares(shells: int) -> list[float]:
    """The share of a particle's mass in each of its equally thick shells, from the centre."""
    return [((shell + 1) ** 3 - shell**3) / shells**3 for shell in range(shells)]


def shell_conductance(packing: Packing, conductivity: Any, shell: int, shells: int) -> Any:
    """From a shell to the next one out, in W/K for each m^2 of the particle's surface."""
    return conductivity * (2 * shells * ((shell + 1) / shells) ** 2) / packing.particle_diameter


def _fit(values: Sequence[Any], anchors: Any) -> list[Any]:
    return [
        sum(weight * value for weight, value in zip(row, values, strict=True)) for row in _CUBIC_FITS[anchors]
    ]


def _cubic(factors: Sequence[Any], temperature: Any) -> Any:
    root = (temperature / 1000) ** 0.5
    total = factors[0]
    for factor in factors[1:]:
        total = total * root + factor
    return total
