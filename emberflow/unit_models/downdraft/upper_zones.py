"""Pyrolysis and oxidation, by the rules of Diyoke (2018), chapter 4, with the elements conserved.

Amounts are mol per kg of dry fuel, as numbers or Pyomo expressions.
"""

from collections.abc import Mapping
from typing import Any

from emberflow.solver.smooth import smooth_min

PYROLYSIS_PRODUCTS = ("graphite", "CO", "CO2", "H2", "H2O", "CH4", "C2H2")
_OXYGEN_TO_WATER = 0.8  # share of the fuel's oxygen
_HYDROGEN_TO_H2 = 0.5  # share of the hydrogen that water leaves over
_CO2_PER_CO = 28 / 44  # mol/mol: equal masses
_C2H2_PER_CH4 = 16 / 26  # mol/mol: equal masses
_CO_PER_CO2_FROM_CHAR = 110.6 / 393.8  # mol/mol: inversely as their heats of formation
_ROUNDING = 0.05  # mol/kg


def _lesser(a: Any, b: Any) -> Any:
    return smooth_min(a, b, _ROUNDING)


def pyrolyse(atoms: Mapping[str, Any]) -> dict[str, Any]:
    """The products of the C, H and O that tar and H2S have left in the dry fuel."""
    # A fuel poor in hydrogen makes what water it can.
    water = _lesser(_OXYGEN_TO_WATER * atoms["O"], atoms["H"] / 2)
    monoxide = (atoms["O"] - water) / (1 + 2 * _CO2_PER_CO)
    hydrogen = atoms["H"] - 2 * water
    methane = (1 - _HYDROGEN_TO_H2) * hydrogen / (4 + 2 * _C2H2_PER_CH4)
    return {
        "graphite": atoms["C"] - monoxide * (1 + _CO2_PER_CO) - methane * (1 + 2 * _C2H2_PER_CH4),
        "CO": monoxide,
        "CO2": _CO2_PER_CO * monoxide,
        "H2": _HYDROGEN_TO_H2 * hydrogen / 2,
        "H2O": water,
        "CH4": methane,
        "C2H2": _C2H2_PER_CH4 * methane,
    }


def oxidise(products: Mapping[str, Any], oxygen: Any) -> dict[str, Any]:
    """What is left when `oxygen` has burnt hydrogen, then acetylene, then char.

    Acetylene that finds no oxygen cracks to char and hydrogen (our own rule).
    """
    hydrogen = _lesser(products["H2"], 2 * oxygen)
    acetylene = _lesser(products["C2H2"], (oxygen - hydrogen / 2) / 2.5)
    cracked = products["C2H2"] - acetylene
    dioxide = (oxygen - hydrogen / 2 - 2.5 * acetylene) / (1 + _CO_PER_CO2_FROM_CHAR / 2)
    return {
        "graphite": products["graphite"] + 2 * cracked - dioxide * (1 + _CO_PER_CO2_FROM_CHAR),
        "CO": products["CO"] + _CO_PER_CO2_FROM_CHAR * dioxide,
        "CO2": products["CO2"] + 2 * acetylene + dioxide,
        "H2": products["H2"] - hydrogen + cracked,
        "H2O": products["H2O"] + hydrogen + acetylene,
        "CH4": products["CH4"],
    }
