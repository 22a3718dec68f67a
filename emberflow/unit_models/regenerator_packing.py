"""Heat transfer to and within a regenerator's spheres, in dimensionless groups.

`fourier` is the packing's diffusivity times the period, over the square of a sphere's radius.
"""

import math
from typing import Any

from pyomo.environ import exp

# The first roots of tan(b) = b, by their asymptotic series: the modes of conduction in a sphere.
_MODES = [q - 1 / q - 2 / (3 * q**3) for q in ((n + 0.5) * math.pi for n in range(1, 13))]
# Reynolds range of Gnielinski's film, on the speed in the voids; not checked against the source
REYNOLDS_RANGE = (100.0, 2e4)
LEAST_REYNOLDS, LEAST_PRANDTL = 10.0, 0.35  # the correlation has a pole just below these


def nusselt(reynolds: Any, prandtl: Any, void_fraction: Any) -> Any:
    """Gnielinski's correlation for packed spheres, as in Brammer (2001); not checked against the source."""
    laminar = 0.664 * reynolds**0.5 * prandtl ** (1 / 3)
    turbulent = 0.037 * reynolds**0.9 * prandtl / (reynolds**0.1 + 2.443 * (prandtl ** (2 / 3) - 1))
    return (1 + 1.5 * (1 - void_fraction)) * (2 + (laminar**2 + turbulent**2) ** 0.5)


def sphere_resistance(fourier: Any) -> Any:
    """From the surface to the mean of a sphere, over radius / conductivity, when its heat flux reverses.

    It is 1/5 for long periods. In short ones each mode of conduction has too little time to build up.
    """

    def unbuilt(x: Any) -> Any:
        return (1 - exp(-x)) / (1 + exp(-x)) * 2 / x

    return 1 / 5 - sum(2 / mode**2 * unbuilt(mode**2 * fourier) for mode in _MODES)


def active_share(fourier: Any) -> Any:
    """The share of a sphere's heat capacity that its surface feels, at the cycle's own frequency."""
    return 1 / (1 + 2 / 3 * sum(1 / (1 + (mode**2 * fourier / math.pi) ** 2) for mode in _MODES))
