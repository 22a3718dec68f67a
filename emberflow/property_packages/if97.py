"""Water and steam by IAPWS-IF97, regions 1 and 2, on the project's datum.

Functions take and return plain SI numbers (K, Pa, J/kg), or Pyomo expressions stripped of their units.
They do not check their range: `steam_range` does. Region 4, the saturation line, is in `saturation`.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from scipy.optimize import brentq

from emberflow.data import read_data
from emberflow.property_packages import species
from emberflow.property_packages.saturation import boiling_point, saturation_pressure
from emberflow.property_packages.species import DATUM_PRESSURE, DATUM_TEMPERATURE, MOLAR_MASS, natural_log

# Every constant here is the release's, as given in the iapws package.
COLDEST, HOTTEST_LIQUID, HOTTEST = 273.15, 623.15, 1073.15  # K
LOWEST_BOILING_PRESSURE = saturation_pressure(COLDEST)  # Pa, 611.2
HIGHEST_BOILING_PRESSURE = 16.5291643e6  # Pa; above it region 3 lies between liquid and vapour
HIGHEST_PRESSURE = 100e6  # Pa
_R = 461.526  # J/kg/K
_LIQUID_KELVIN, _LIQUID_PASCAL = 1386.0, 16.53e6
_VAPOUR_KELVIN, _VAPOUR_PASCAL = 540.0, 1e6
_BOUNDARY_23 = (0.10192970039326e-2, 572.54459862746, 13.91883977870)  # MPa/K^2, K, MPa


@cache
def _terms(table: str, by_pressure: int, by_temperature: int) -> dict[int, list[tuple[int, float]]]:
    """A derivative of a table's sum of n a^I b^J, as the pairs (J, n) for each I."""
    groups = defaultdict(list)
    for i, j, n in read_data("if97")[table]:
        for _ in range(by_pressure):
            i, n = i - 1, n * i
        for _ in range(by_temperature):
            j, n = j - 1, n * j
        if n:
            groups[i].append((j, n))
    return dict(groups)


def _series(table: str, a: Any, b: Any, by_pressure: int = 0, by_temperature: int = 0) -> Any:
    # Grouped powers, each made once. Horner's form would be as long, and far deeper to translate.
    groups = _terms(table, by_pressure, by_temperature)
    if isinstance(a, float) and not isinstance(b, float):  # a constant pressure leaves one term for each J
        factors: dict[int, float] = defaultdict(float)
        for i, group in groups.items():
            for j, n in group:
                factors[j] += n * a**i
        return sum(n * b**j for j, n in factors.items())
    powers = {j: b**j for j in {j for group in groups.values() for j, _ in group}}
    return sum(a**i * sum(n * powers[j] for j, n in group) for i, group in groups.items())


def _liquid(tau: Any, pressure: Any, by_pressure: int = 0, by_temperature: int = 0) -> Any:
    return _series("liquid", 7.1 - pressure / _LIQUID_PASCAL, tau - 1.222, by_pressure, by_temperature)


def _vapour(tau: Any, pressure: Any, by_temperature: int = 0) -> Any:
    """The Gibbs energy over R T, less the logarithm of pressure, or a derivative by tau."""
    residual = _series("residual", pressure / _VAPOUR_PASCAL, tau - 0.5, 0, by_temperature)
    return _series("ideal_gas", 1, tau, 0, by_temperature) + residual


def _offsets() -> tuple[float, float]:
    """What makes the ideal gas at the datum equal to the H2O of the gas package."""
    tau, kilogram = _VAPOUR_KELVIN / DATUM_TEMPERATURE, {"H2O": 1 / MOLAR_MASS["H2O"]}
    enthalpy = _R * _VAPOUR_KELVIN * _vapour(tau, 0.0, 1)
    gibbs = _vapour(tau, 0.0) + natural_log(DATUM_PRESSURE / _VAPOUR_PASCAL)
    return (
        species.enthalpy(kilogram, DATUM_TEMPERATURE) - enthalpy,
        species.entropy(kilogram, DATUM_TEMPERATURE) - (enthalpy / DATUM_TEMPERATURE - _R * gibbs),
    )


# J/kg and J/kg/K. Subtract them from our values to get those of a steam table.
ENTHALPY_OFFSET, ENTROPY_OFFSET = _offsets()


def liquid_enthalpy(temperature: Any, pressure: Any) -> Any:
    """Enthalpy in J/kg in region 1, formation included."""
    return ENTHALPY_OFFSET + _R * _LIQUID_KELVIN * _liquid(_LIQUID_KELVIN / temperature, pressure, 0, 1)


def liquid_entropy(temperature: Any, pressure: Any) -> Any:
    """Entropy in J/kg/K in region 1."""
    tau = _LIQUID_KELVIN / temperature
    return ENTROPY_OFFSET + _R * (tau * _liquid(tau, pressure, 0, 1) - _liquid(tau, pressure))


def liquid_volume(temperature: Any, pressure: Any) -> Any:
    """Specific volume in m^3/kg in region 1."""
    return -_R / _LIQUID_PASCAL * temperature * _liquid(_LIQUID_KELVIN / temperature, pressure, 1, 0)


def liquid_heat_capacity(temperature: Any, pressure: Any) -> Any:
    """Heat capacity at constant pressure in J/kg/K in region 1."""
    tau = _LIQUID_KELVIN / temperature
    return -_R * tau**2 * _liquid(tau, pressure, 0, 2)


def vapour_enthalpy(temperature: Any, pressure: Any) -> Any:
    """Enthalpy in J/kg in region 2, formation included."""
    return ENTHALPY_OFFSET + _R * _VAPOUR_KELVIN * _vapour(_VAPOUR_KELVIN / temperature, pressure, 1)


def vapour_entropy(temperature: Any, pressure: Any) -> Any:
    """Entropy in J/kg/K in region 2."""
    tau = _VAPOUR_KELVIN / temperature
    gibbs = _vapour(tau, pressure) + natural_log(pressure / _VAPOUR_PASCAL)
    return ENTROPY_OFFSET + _R * (tau * _vapour(tau, pressure, 1) - gibbs)


def vapour_volume(temperature: Any, pressure: Any) -> Any:
    """Specific volume in m^3/kg in region 2."""
    residual = _series("residual", pressure / _VAPOUR_PASCAL, _VAPOUR_KELVIN / temperature - 0.5, 1, 0)
    return _R * temperature * (1 / pressure + residual / _VAPOUR_PASCAL)


def vapour_heat_capacity(temperature: Any, pressure: Any) -> Any:
    """Heat capacity at constant pressure in J/kg/K in region 2."""
    tau = _VAPOUR_KELVIN / temperature
    return -_R * tau**2 * _vapour(tau, pressure, 2)


def region_3_width(pressure: Any) -> Any:
    """Kelvin from region 1 to region 2, for a pressure of at least HIGHEST_BOILING_PRESSURE."""
    curvature, temperature, megapascal = _BOUNDARY_23
    return temperature - HOTTEST_LIQUID + ((pressure / 1e6 - megapascal) / curvature) ** 0.5


def phase_edges(pressure: float) -> tuple[float, float]:
    """The hottest liquid and the coldest vapour in K: the boiling point, or the two sides of region 3."""
    if pressure > HIGHEST_BOILING_PRESSURE:
        return HOTTEST_LIQUID, HOTTEST_LIQUID + region_3_width(pressure)
    boiling = boiling_point(pressure) if pressure > LOWEST_BOILING_PRESSURE else COLDEST
    return boiling, boiling


class WaterState(NamedTuple):
    """Temperature in K, mass fraction of vapour, enthalpy in J/kg and entropy in J/kg/K."""

    temperature: float
    vapor_frac: float
    enthalpy: float
    entropy: float


def state_from_enthalpy(enthalpy: float, pressure: float) -> WaterState:
    """For starting values: a state outside the regions is clipped to them, or bridged across region 3."""
    return _invert(liquid_enthalpy, vapour_enthalpy, enthalpy, pressure)


def state_from_entropy(entropy: float, pressure: float) -> WaterState:
    """For starting values: a state outside the regions is clipped to them, or bridged across region 3."""
    return _invert(liquid_entropy, vapour_entropy, entropy, pressure)


def _invert(
    of_liquid: Callable[..., float], of_vapour: Callable[..., float], target: float, pressure: float
) -> WaterState:
    pressure = min(max(pressure, 1e-3), HIGHEST_PRESSURE)

    def temperature_of(function: Callable[..., float], low: float, high: float) -> float:
        if target <= function(low, pressure):
            return low
        if target >= function(high, pressure):
            return high
        return float(brentq(lambda t: function(t, pressure) - target, low, high, xtol=1e-12))

    cold, hot = phase_edges(pressure)
    wettest, driest = of_liquid(cold, pressure), of_vapour(hot, pressure)
    if target >= driest or pressure < LOWEST_BOILING_PRESSURE:
        x, hot = 1.0, temperature_of(of_vapour, hot, HOTTEST)
    elif target <= wettest:
        x, cold = 0.0, temperature_of(of_liquid, COLDEST, cold)
    else:
        x = (target - wettest) / (driest - wettest)
    return WaterState(
        (1 - x) * cold + x * hot,
        x,
        (1 - x) * liquid_enthalpy(cold, pressure) + x * vapour_enthalpy(hot, pressure),
        (1 - x) * liquid_entropy(cold, pressure) + x * vapour_entropy(hot, pressure),
    )
