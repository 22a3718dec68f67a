"""How far a fluidised bed stays from equilibrium.

Amounts are mol for each mol of the fuel's carbon, as numbers, arrays or Pyomo expressions.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from pyomo.environ import exp

from emberflow.property_packages.species import GAS_CONSTANT, burnt_enthalpy, gibbs_energy, oxygen_demand
from emberflow.property_packages.tar import TAR_ATOMS
from emberflow.solver.smooth import positive, smooth_max

TAR_FORMULA = {element: amount / TAR_ATOMS["C"] for element, amount in TAR_ATOMS.items()}
ETHYLENE = {"C": 2, "H": 4}  # it stands for all C2 hydrocarbons
# J/mol; LHV of ethylene, from JANAF's formation enthalpy; not checked against the source
ETHYLENE_LHV = 52.5e3 - burnt_enthalpy(ETHYLENE)
_SHIFT = {"CO2": 1, "H2": 1, "CO": -1, "H2O": -1}
_MID_TEMPERATURE, _MID_RATIO = 1073.15, 0.3  # K, and equivalence ratio: the middle of the data
_PRESSURE_EXPONENT = 0.1  # exponent of pressure in the law for methane, about 15 % more at 20 bar; assumed
# The bounds below are our own choices. They keep the gases positive far from the data.
_MOST_UNCONVERTED = 0.75  # of the carbon, with no oxygen
_MOST_METHANE = 0.6  # of the fuel's hydrogen, with no oxygen
_MOST_ETHYLENE = 0.6  # mol for each of methane
_MOST_TAR = 0.2  # mol of carbon for each of the fuel's hydrogen
_MOST_HYDROCARBONS = 0.65  # of the oxygen that would burn the gas
_LEAST_BURNT = 0.1  # CO2 and H2O
_BURNT_PER_ETHYLENE = 3.0


class Coefficients(NamedTuple):
    """Terms of each law's logit. Slopes are for 100 K, for 0.1 of equivalence ratio, and for `wetness`."""

    char: float
    char_by_temperature: float
    char_by_ratio: float
    methane: float
    ethylene: float
    tar: float
    tar_by_temperature: float
    shift: float
    shift_by_temperature: float
    shift_by_wetness: float


# A fit, by scripts/fit_fluidised_bed.py, to runs compiled by Ascher et al. (2022).
FITTED = Coefficients(
    char=-0.007,
    char_by_temperature=-0.568,
    char_by_ratio=-0.212,
    methane=-0.233,
    ethylene=1.651,
    tar=-2.183,
    tar_by_temperature=-0.39,
    shift=-0.315,
    shift_by_temperature=1.027,
    shift_by_wetness=-1.934,
)
# What those runs span, rounded outwards. Ratios of atoms are molar.
FITTED_RANGES = {
    "temperature": (920, 1325, " K"),
    "equivalence ratio": (0, 0.5, ""),
    "pressure": (0.9, 1.5, " bar"),
    "moisture": (0, 0.27, ""),
    "steam ratio": (0, 2.7, ""),
    "fuel's H/C": (0.9, 2.1, ""),
    "fuel's O/C": (0.5, 0.91, ""),
}


class Conditions(NamedTuple):
    """`atoms` are the C, H and O of all feeds, less the hydrogen of H2S. `hydrogen` is the dry fuel's."""

    atoms: Mapping[str, Any]
    hydrogen: Any
    equivalence_ratio: Any
    kelvin: Any
    atmospheres: Any

    @property
    def warmth(self) -> Any:
        return (self.kelvin - _MID_TEMPERATURE) / 100

    @property
    def leanness(self) -> Any:
        return (self.equivalence_ratio - _MID_RATIO) / 0.1

    @property
    def wetness(self) -> Any:
        """The share of the hydrogen that comes as moisture or steam."""
        return 1 - self.hydrogen / positive(self.atoms["H"], 1e-6)


def _exp(x: Any) -> Any:
    return np.exp(x) if isinstance(x, np.ndarray) else exp(x)


def _share(logit: Any, factor: Any = 1) -> Any:
    """Between 0 and 1. `factor` multiplies the odds."""
    return factor / (factor + _exp(-logit))


def unconverted_carbon(at: Conditions, factor: Any = 1, fit: Coefficients = FITTED) -> Any:
    """Carbon in char and tar."""
    logit = fit.char + fit.char_by_temperature * at.warmth + fit.char_by_ratio * at.leanness
    return _MOST_UNCONVERTED * (1 - at.equivalence_ratio) * _share(logit, factor)


def tar_carbon(at: Conditions, unconverted: Any, fit: Coefficients = FITTED) -> Any:
    """It is part of the `unconverted` carbon, and never more than that."""
    logit = fit.tar + fit.tar_by_temperature * at.warmth
    formed = _MOST_TAR * at.hydrogen * (1 - at.equivalence_ratio) * _share(logit)
    return formed * unconverted / positive(formed + unconverted, 1e-9)


def gas_atoms(at: Conditions, unconverted: Any, tar: Any) -> dict[str, Any]:
    return {e: at.atoms[e] - (unconverted if e == "C" else tar * TAR_FORMULA[e]) for e in "CHO"}


def ethylene_per_methane(fit: Coefficients = FITTED) -> float:
    return float(_MOST_ETHYLENE * _share(fit.ethylene))


def methane(at: Conditions, gas: Mapping[str, Any], factor: Any = 1, fit: Coefficients = FITTED) -> Any:
    """It comes from pyrolysis, so it follows the fuel's hydrogen. `gas` holds the atoms in the gas."""
    share = _MOST_METHANE * _share(fit.methane, factor * at.atmospheres**_PRESSURE_EXPONENT)
    formed = at.hydrogen / 4 * (1 - at.equivalence_ratio) * share
    room = _MOST_HYDROCARBONS * oxygen_demand(gas) / (2 + 3 * ethylene_per_methane(fit))
    return formed * room / (formed**4 + room**4 + 1e-24) ** 0.25


def light_atoms(gas: Mapping[str, Any], ch4: Any, fit: Coefficients = FITTED) -> dict[str, Any]:
    """The atoms that the hydrocarbons leave for CO, CO2, H2 and H2O."""
    c2h4 = ethylene_per_methane(fit) * ch4
    return {"C": gas["C"] - ch4 - 2 * c2h4, "H": gas["H"] - 4 * (ch4 + c2h4), "O": gas["O"]}


def oxygen_shortage(light: Mapping[str, Any], ch4: Any, fit: Coefficients = FITTED) -> Any:
    """If positive, carbon that the oxygen is too little to gasify, as with coal or plastics."""
    return light["C"] - light["O"] + _LEAST_BURNT + _BURNT_PER_ETHYLENE * ethylene_per_methane(fit) * ch4


def soot(light: Mapping[str, Any], ch4: Any, fit: Coefficients = FITTED) -> Any:
    return smooth_max(oxygen_shortage(light, ch4, fit), 0, 0.02)


def shift_quotient(at: Conditions, factor: Any = 1, fit: Coefficients = FITTED) -> Any:
    """CO2 H2 / (CO H2O), which falls short of the equilibrium constant."""
    logit = fit.shift + fit.shift_by_temperature * at.warmth + fit.shift_by_wetness * at.wetness
    constant = _exp(-gibbs_energy(_SHIFT, at.kelvin) / (GAS_CONSTANT * at.kelvin))
    return constant * _share(logit, factor)


def carbon_dioxide(light: Mapping[str, Any], quotient: Any) -> Any:
    """The root of the shift's quadratic at which all four gases are positive."""
    burnt = light["O"] - light["C"]
    linear = light["H"] / 2 - burnt + quotient * light["O"]
    constant = quotient * light["C"] * burnt
    root = positive(linear**2 + 4 * (1 - quotient) * constant, 1e-12) ** 0.5
    return 2 * constant / positive(linear + root, 1e-9)


def light_gases(light: Mapping[str, Any], co2: Any) -> dict[str, Any]:
    water = light["O"] - light["C"] - co2
    return {"CO2": co2, "CO": light["C"] - co2, "H2O": water, "H2": light["H"] / 2 - water}


def products(at: Conditions, fit: Coefficients = FITTED) -> dict[str, Any]:
    """All the laws in turn: the gases, and the carbon in `tar` and in all that is `unconverted`."""
    unconverted = unconverted_carbon(at, fit=fit)
    tar = tar_carbon(at, unconverted, fit)
    gas = gas_atoms(at, unconverted, tar)
    ch4 = methane(at, gas, fit=fit)
    unconverted = unconverted + soot(light_atoms(gas, ch4, fit), ch4, fit)
    light = light_atoms(gas_atoms(at, unconverted, tar), ch4, fit)
    gases = light_gases(light, carbon_dioxide(light, shift_quotient(at, fit=fit)))
    return gases | {
        "CH4": ch4,
        "C2H4": ethylene_per_methane(fit) * ch4,
        "tar": tar,
        "unconverted": unconverted,
    }
