"""The reference environment of every exergy figure.

It is the atmosphere at the dead-state temperature and pressure. Exergy is measured against the chemical
potentials of its elements, so exergy destroyed equals T0 times entropy generated at any ambient.
"""

from typing import Any

from pyomo.environ import log

from emberflow.property_packages.saturation import saturation_pressure
from emberflow.property_packages.species import DATUM_PRESSURE, DRY_AIR, GAS_CONSTANT, gibbs_energy

_RELATIVE_HUMIDITY = 0.7  # humidity of Szargut's standard environment; not checked against the source
_SO2_EXERGY = 313.4e3  # J/mol; Szargut's exergy of SO2; not checked against the source


def element_potentials(temperature: Any, pressure: Any) -> dict[str, Any]:
    """Chemical potential in J/mol of each element in the environment."""
    vapour = _RELATIVE_HUMIDITY * saturation_pressure(temperature)

    def potential(name: str) -> Any:
        partial = vapour if name == "H2O" else DRY_AIR[name] * (pressure - vapour)
        return gibbs_energy({name: 1}, temperature) + GAS_CONSTANT * temperature * log(
            partial / DATUM_PRESSURE
        )

    oxygen = potential("O2") / 2
    return {
        "C": potential("CO2") - 2 * oxygen,
        "H": (potential("H2O") - oxygen) / 2,
        "O": oxygen,
        "N": potential("N2") / 2,
        "S": gibbs_energy({"SO2": 1}, temperature) - _SO2_EXERGY - 2 * oxygen,
        "Ar": potential("Ar"),
    }
