"""Conduction, dispersion and radiation along a bed, in SI numbers, arrays or unitless expressions.

Heat passes between neighbouring points of the grid and not through the ends, so none is made or lost.
The correlations are those of Wakao and Kaguei (1982), Heat and Mass Transfer in Packed Beds, not checked
against the book. Krupiczka's constants agree with several public implementations.
"""

from math import log
from typing import Any

from emberflow.data.liquids import Liquid
from emberflow.property_packages.species import natural_log
from emberflow.unit_models.beds.correlations import Packing

DISPERSION = 0.5  # Wakao's factor on Re Pr k
GAS_ANCHOR = 500.0  # K, at which a gas's conductivity is given
_GAS_EXPONENT = 0.78  # of temperature in it; that of air from 300 to 1000 K
_STEFAN_BOLTZMANN = 5.670374e-8  # W/m^2/K^4, CODATA
_EMISSIVITY = 0.8  # emissivity of stone, ceramics and oxidised steel; a guess


def stagnant_conductivity(void_fraction: Any, solid: Any, fluid: Any) -> Any:
    """Krupiczka (1967), for voidages from about 0.2 to 0.5."""
    ratio, voids = natural_log(solid / fluid) / log(10), natural_log(void_fraction) / log(10)
    return fluid * 10 ** (ratio * (0.280 - 0.757 * voids - 0.057 * ratio))


def axial_conductance(
    packing: Packing, distance: Any, temperature: Any, solid: Any, fluid: Any, capacity_rate: Any
) -> Any:
    """In W/K over `distance`. `solid` is a conductivity, and `fluid` a Liquid or a gas's at GAS_ANCHOR."""
    size = packing.particle_diameter
    if isinstance(fluid, Liquid):
        own, radiation = fluid.conductivity_at(temperature), 0.0
    else:
        own = fluid * (temperature / GAS_ANCHOR) ** _GAS_EXPONENT
        # Grey surfaces one particle apart, after Argo and Smith (1953).
        radiation = 4 * _STEFAN_BOLTZMANN * _EMISSIVITY / (2 - _EMISSIVITY) * size * temperature**3
    still = stagnant_conductivity(packing.void_fraction, solid, own) + radiation
    return (packing.area * still + DISPERSION * size * capacity_rate) / distance
