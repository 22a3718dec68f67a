"""Inputs of the steam cycle. The defaults are from Desta (2011), Table 4.3, unless marked as assumed."""

from itertools import pairwise

from emberflow.errors import InputError
from emberflow.inputs import Section, flag, fraction, quantity
from emberflow.inputs.section import require_hotter

_LEAST_RISE = 5.0  # K


def gas_drop(default: float) -> float:
    drop: float = quantity(default, "bar", "Pressure drop of the gas", ge=0, le=0.5)
    return drop


class Cooler(Section):
    """Syngas cooler, which raises low-pressure steam."""

    outlet_temperature: float = quantity(
        400,
        "K",
        "Outlet temperature of the gas; it leaves hotter if its dew point or the approach demands",
        ge=300,
        le=900,
    )
    steam_temperature: float = quantity(
        573.15, "K", "Temperature of the steam (assumed)", ge=373.15, le=1073.15
    )
    approach: float = quantity(
        10, "K", "Least temperature difference between gas and water", ge=1, le=150, difference=True
    )
    efficiency: float = fraction(0.98, "Share of the gas's heat that reaches the water; assumed", ge=0.5)
    pressure_drop: float = gas_drop(0.03)


class Hrsg(Section):
    """Heat-recovery steam generator."""

    approach: float = quantity(
        10, "K", "Least temperature difference between gas and water", ge=1, le=150, difference=True
    )
    least_stack_temperature: float = quantity(
        373.15, "K", "Coolest that the gas may leave; assumed", ge=300, le=700
    )
    efficiency: float = fraction(0.98, "Share of the gas's heat that reaches the water", ge=0.5)
    pressure_drop: float = gas_drop(0.03)


class Steam(Section):
    """Steam cycle. The syngas cooler's steam joins it at the deaerator's pressure."""

    pressure: float = quantity(80, "bar", "Pressure of the main steam", ge=5, le=165)
    temperature: float = quantity(773.15, "K", "Temperature of the main steam", ge=430, le=1073.15)
    reheat: bool = flag(True, "Reheat the steam between two turbines")
    reheat_pressure: float = quantity(20, "bar", "Reheat pressure (assumed)", ge=1.5, le=100)
    reheat_temperature: float = quantity(773.15, "K", "Reheat temperature (assumed)", ge=400, le=1073.15)
    deaerator_pressure: float = quantity(
        8, "bar", "Pressure of the deaerator, its bleed and the syngas cooler's steam", ge=1.05, le=40
    )
    condenser_pressure: float = quantity(0.1, "bar", "Pressure of the turbine's exhaust", ge=0.01, le=5)
    turbine_efficiency: float = fraction(0.85, "Isentropic efficiency of each turbine section", ge=0.4)
    pump_efficiency: float = fraction(0.80, "Isentropic efficiency", ge=0.3)

    def check(self) -> None:
        names = ("pressure", "reheat_pressure", "deaerator_pressure", "condenser_pressure")
        for higher, lower in pairwise(x for x in names if self.reheat or x != "reheat_pressure"):
            if getattr(self, lower) >= getattr(self, higher):
                raise InputError(
                    f"steam.{lower} is {getattr(self, lower):g} bar. It must be below steam.{higher}, "
                    f"which is {getattr(self, higher):g} bar."
                )


class SteamCycle(Steam):
    """Steam cycle. The syngas cooler's steam joins it at the deaerator's pressure."""

    cooled_gas_temperature: float | None = quantity(
        None,
        "K",
        "Temperature of the cooled syngas; if given, it replaces cooler.outlet_temperature",
        ge=300,
        le=900,
    )


class SteamHeating(Section):
    """Heat sold as hot water, from the stack and then the condenser. The defaults are assumed."""

    return_temperature: float = quantity(
        323.15, "K", "Return temperature of the district water", ge=278.15, le=363.15
    )
    supply_temperature: float = quantity(
        363.15, "K", "Supply temperature of the district water", ge=313.15, le=393.15
    )
    approach: float = quantity(
        5, "K", "The steam condenses at least this far above the supply", ge=2, le=50, difference=True
    )
    gas_outlet_temperature: float = quantity(
        393.15, "K", "The stack is cooled no further than this, or its dew point", ge=323.15, le=573.15
    )
    gas_coefficient: float = quantity(
        50, "W/m^2/K", "Overall heat transfer coefficient of the stack heater", ge=5, le=500
    )

    def check(self) -> None:
        for hot in ("supply_temperature", "gas_outlet_temperature"):
            require_hotter(self, f"heat.{hot}", "heat.return_temperature", _LEAST_RISE, "heat.")
