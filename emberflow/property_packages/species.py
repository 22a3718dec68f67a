"""Pure-species thermochemistry on one datum: the elements at 298.15 K.

Functions take and return plain SI numbers, or Pyomo expressions stripped of their units.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from pyomo.environ import exp, log

from emberflow.data import read_data

GAS_CONSTANT = 8.314462618  # J/mol/K, exact in the 2019 SI
DATUM_TEMPERATURE = 298.15  # K
# Cantera and Chemkin read the NASA data at 1 atm, and we follow them; see docs/properties.md.
DATUM_PRESSURE = 101325.0  # Pa
NORMAL_MOLAR_VOLUME = GAS_CONSTANT * 273.15 / 101325.0  # m^3/mol at 0 C and 1 atm

# kg/mol; IUPAC conventional atomic weights, as in Cantera
ATOMIC_MASS = {"C": 12.011e-3, "H": 1.008e-3, "O": 15.999e-3, "N": 14.007e-3, "S": 32.06e-3, "Ar": 39.95e-3}
ELEMENTS = tuple(ATOMIC_MASS)
GASES = ("N2", "O2", "Ar", "CO2", "H2O", "H2", "CO", "CH4", "H2S", "SO2")
"""The species that `GasProperties` knows."""
# Mole fractions of air (US Standard Atmosphere 1976), with trace gases as CO2; not checked against the source
DRY_AIR = {"N2": 0.78084, "O2": 0.20946, "Ar": 0.00934, "CO2": 0.00036}
"""Mole fractions of dry air, by species."""
HUMID_AIR = (*DRY_AIR, "H2O")
"""The species of dry air, and water."""

_DATA = read_data("species")
LOWEST_POWER = -2
_THETA = 1000.0  # K

ATOMS: dict[str, dict[str, int]] = {name: table["atoms"] for name, table in _DATA.items()}
MOLAR_MASS = {name: sum(ATOMIC_MASS[e] * n for e, n in atoms.items()) for name, atoms in ATOMS.items()}
"""Molar masses in kg/mol, by species."""
AIR_MOLAR_MASS = sum(MOLAR_MASS[name] * share for name, share in DRY_AIR.items())  # kg/mol, dry
FORMATION_ENTHALPY: dict[str, float] = {name: table["enthalpy"] for name, table in _DATA.items()}


@cache
def _series(name: str, quantity: str) -> tuple[float, ...]:
    """Factors of theta^-2, theta^-1, ... and last of ln(theta), for one property of one species."""
    cp = {LOWEST_POWER + i: GAS_CONSTANT * a for i, a in enumerate(_DATA[name]["heat_capacity"])}
    if quantity == "heat_capacity":
        terms, logarithm = cp, 0.0
    else:
        shift, factor = (1, _THETA) if quantity == "enthalpy" else (0, 1.0)
        terms = {k + shift: factor * a / (k + shift) for k, a in cp.items() if k + shift}
        logarithm = factor * cp[-shift]
        theta = DATUM_TEMPERATURE / _THETA
        at_datum = sum(a * theta**k for k, a in terms.items()) + logarithm * math.log(theta)
        terms[0] = _DATA[name][quantity] - at_datum
    return (*(terms.get(k, 0.0) for k in range(LOWEST_POWER, max(terms) + 1)), logarithm)


def natural_log(x: Any) -> Any:
    """Of a number, an array or a Pyomo expression."""
    return np.log(x) if isinstance(x, np.ndarray) else log(x)


def series_factors(quantity: str, amounts: Mapping[str, Any]) -> list[Any]:
    """The factors that `sum_series` needs for the heat_capacity, enthalpy or entropy of `amounts`."""
    # Summing the factors first leaves one polynomial for the mixture instead of one for each species.
    columns = zip(*(_series(name, quantity) for name in amounts), strict=True)
    return [
        sum(a * amount for a, amount in zip(column, amounts.values(), strict=True) if a) for column in columns
    ]


def sum_series(series: Sequence[Any], temperature: Any) -> Any:
    *factors, logarithm = series
    # An empty sum is the int 0, and times theta it would be a term without the units of the others.
    while len(factors) > 1 and isinstance(factors[-1], int):
        factors.pop()
    theta = temperature / _THETA
    total = factors[-1]
    for factor in reversed(factors[:-1]):
        total = total * theta + factor
    powers = total * theta**LOWEST_POWER
    return powers if isinstance(logarithm, int) else powers + logarithm * natural_log(theta)


def _evaluate(quantity: str, amounts: Mapping[str, Any], temperature: Any) -> Any:
    return sum_series(series_factors(quantity, amounts), temperature)


def heat_capacity(amounts: Mapping[str, Any], temperature: Any) -> Any:
    """Heat capacity in J/K of `amounts` (mol of each species)."""
    return _evaluate("heat_capacity", amounts, temperature)


def enthalpy(amounts: Mapping[str, Any], temperature: Any) -> Any:
    """Enthalpy in J of `amounts`, formation included."""
    return _evaluate("enthalpy", amounts, temperature)


def entropy(amounts: Mapping[str, Any], temperature: Any) -> Any:
    """Entropy in J/K of `amounts`, each species unmixed at the datum pressure."""
    return _evaluate("entropy", amounts, temperature)


def gibbs_energy(amounts: Mapping[str, Any], temperature: Any) -> Any:
    """Gibbs energy in J of `amounts`, each species unmixed at the datum pressure."""
    return enthalpy(amounts, temperature) - temperature * entropy(amounts, temperature)


def oxygen_demand(atoms: Mapping[str, Any]) -> Any:
    """Mol of O2 that burn `atoms` (mol of each element) to CO2, H2O and SO2."""
    return atoms.get("C", 0) + atoms.get("H", 0) / 4 + atoms.get("S", 0) - atoms.get("O", 0) / 2


def burnt_enthalpy(atoms: Mapping[str, Any]) -> Any:
    """Enthalpy in J at the datum of the CO2, water vapour and SO2 that `atoms` burn to."""
    return (
        atoms.get("C", 0) * FORMATION_ENTHALPY["CO2"]
        + atoms.get("H", 0) / 2 * FORMATION_ENTHALPY["H2O"]
        + atoms.get("S", 0) * FORMATION_ENTHALPY["SO2"]
    )


LOWER_HEATING_VALUE = {
    name: FORMATION_ENTHALPY[name] - burnt_enthalpy(ATOMS[name]) for name in ATOMS
}  # J/mol


def _dilute(name: str, quantity: str, temperature: Any) -> Any:
    x = log(temperature / _THETA)
    a = _DATA[name][quantity]
    return exp(a[0] + x * (a[1] + x * (a[2] + x * a[3])))


def viscosity(fractions: Mapping[str, Any], temperature: Any) -> Any:
    """Viscosity in Pa s of a dilute mixture, by Wilke's rule."""
    return _wilke_mean("viscosity", fractions, temperature)


def conductivity(fractions: Mapping[str, Any], temperature: Any) -> Any:
    """Thermal conductivity in W/m/K of a dilute mixture, by Wassiljewa's rule with Wilke's weights."""
    return _wilke_mean("conductivity", fractions, temperature)


def _wilke_mean(quantity: str, fractions: Mapping[str, Any], temperature: Any) -> Any:
    pure = {name: _dilute(name, "viscosity", temperature) for name in fractions}

    def weight(i: str, j: str) -> Any:
        if i == j:
            return 1.0
        ratio = MOLAR_MASS[i] / MOLAR_MASS[j]
        return (1 + (pure[i] / pure[j]) ** 0.5 * ratio**-0.25) ** 2 / math.sqrt(8 * (1 + ratio))

    return sum(
        y * _dilute(i, quantity, temperature) / sum(fractions[j] * weight(i, j) for j in fractions)
        for i, y in fractions.items()
    )
