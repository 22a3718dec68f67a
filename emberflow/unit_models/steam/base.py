"""What the units of a steam cycle share."""

from typing import Any

from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import units

from emberflow.property_packages.if97 import COLDEST, HIGHEST_BOILING_PRESSURE, HOTTEST
from emberflow.property_packages.steam import SteamPropertiesData
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign


def require_steam(unit: Any, option: str) -> None:
    if option == "property_package":
        unit._get_property_package()
    if not isinstance(unit.config[option], SteamPropertiesData):
        raise ConfigurationError(f"{unit.name} needs SteamProperties as its {option}.")


def start_state(state: Any, flow: Any, pressure: Any, enthalpy: Any) -> None:
    """Give a water state starting values, in SI units."""
    assign(state.flow_mass, flow)
    assign(state.pressure, pressure)
    assign(state.enth_mass, enthalpy)
    state.settle()


def pascal(state: Any) -> float:
    return float(evaluate(state.pressure))


def range_limits(name: str, state: Any) -> list[Limit]:
    """A water state must lie where the steam tables hold."""
    kelvin, bar = state.temperature / units.K, state.pressure / units.Pa / 1e5
    beyond = "the water leaves regions 1, 2 and 4 of IAPWS-IF97"
    return [
        Limit(f"{name}_least_temperature", kelvin, ">=", COLDEST, "K", beyond, True),
        Limit(f"{name}_peak_temperature", kelvin, "<=", HOTTEST, "K", beyond, True),
        Limit(f"{name}_pressure", bar, "<=", HIGHEST_BOILING_PRESSURE / 1e5, "bar", beyond, True),
    ]
