"""A liquid in a bed's voids, in SI numbers, arrays or unitless expressions."""

from typing import Any, NamedTuple

from emberflow.data.liquids import Liquid, polynomial
from emberflow.property_packages.liquids import capacity_by_volume, entropy_above_datum, heat_above_datum
from emberflow.property_packages.species import DATUM_TEMPERATURE, natural_log
from emberflow.unit_models.beds.correlations import FILMS, Packing, ergun_gradient

_STILL_NUSSELT = 2.0  # conduction from a sphere, which is Wakao's film without flow


class LiquidFlow(NamedTuple):
    """Serves as a GasFlow. With no `mass_flow` the liquid is at rest.

    The flow is the same at every depth: what the liquid displaces by expanding is left out.
    """

    liquid: Liquid
    packing: Packing
    film: str
    mass_flow: Any = None
    pressure: Any = None

    def enthalpy_flow(self, temperature: Any) -> Any:
        return self.mass_flow * heat_above_datum(self.liquid.heat_capacity, temperature)

    def entropy_flow(self, temperature: Any) -> Any:
        return self.mass_flow * entropy_above_datum(self.liquid.heat_capacity, temperature)

    def capacity_rate(self, temperature: Any) -> Any:
        return 0.0 if self.mass_flow is None else self.mass_flow * self.liquid.heat_capacity_at(temperature)

    def reynolds(self, packing: Packing, temperature: Any) -> Any:
        return (
            self.mass_flow / packing.area * packing.particle_diameter / self.liquid.viscosity_at(temperature)
        )

    def film_coefficient(self, temperature: Any) -> Any:
        liquid, packing, nusselt = self.liquid, self.packing, _STILL_NUSSELT
        if packing.coefficient is not None:
            return packing.coefficient
        conductivity = liquid.conductivity_at(temperature)
        if self.mass_flow is not None:
            prandtl = liquid.heat_capacity_at(temperature) * liquid.viscosity_at(temperature) / conductivity
            nusselt = FILMS[self.film].nusselt(self.reynolds(packing, temperature), prandtl)
        return nusselt * conductivity / packing.particle_diameter

    def friction(self, packing: Packing, temperature: Any) -> Any:
        """Twice the fall in pressure / inlet pressure over a metre, as a gas's is when it is small."""
        density, viscosity = self.liquid.density_at(temperature), self.liquid.viscosity_at(temperature)
        return 2 * ergun_gradient(packing, self.mass_flow, density, viscosity) / self.pressure

    # What the liquid and the steel that it wets hold above 298.15 K, for each m^3 of bed

    def held_capacity(self, temperature: Any) -> Any:
        own = polynomial(capacity_by_volume(self.liquid), temperature / 1000)
        return self.packing.void_fraction * own + self._steel

    def held_heat(self, temperature: Any) -> Any:
        own = heat_above_datum(capacity_by_volume(self.liquid), temperature)
        return self.packing.void_fraction * own + self._steel * (temperature - DATUM_TEMPERATURE)

    def held_entropy(self, temperature: Any) -> Any:
        own = entropy_above_datum(capacity_by_volume(self.liquid), temperature)
        return self.packing.void_fraction * own + self._steel * natural_log(temperature / DATUM_TEMPERATURE)

    @property
    def _steel(self) -> Any:
        return 0.0 if self.packing.steel is None else self.packing.steel / self.packing.area
