"""Inputs of the gasification combined cycle. The defaults are from Desta (2011), Table 4.3.

Those marked as assumed are not in that source.
"""

from itertools import pairwise

from emberflow.errors import InputError
from emberflow.flowsheets.bigcc.cost_inputs import BigccCostInputs
from emberflow.flowsheets.common.gasifier_inputs import OptionalGraphite
from emberflow.inputs import Section, fraction, number, quantity
from emberflow.inputs.common_sections import Ambient, Fuel


def _drop(default: float) -> float:
    drop: float = quantity(default, "bar", "Pressure drop of the gas", ge=0, le=0.5)
    return drop


class Size(Section):
    """The plant as a whole."""

    net_power: float = quantity(30_000, "kW", "Net electric power; assumed", ge=100, le=1e6)
    generator_efficiency: float = fraction(1.0, "Of the generators; the source has no loss", ge=0.5)
    auxiliary_fraction: float = fraction(
        0.0, "Share of generated power for fuel handling and cooling; the source has none", le=0.3
    )


class Gasifier(OptionalGraphite):
    """Air-blown Gibbs gasifier, just above the combustor's pressure."""

    pressure_drop: float = _drop(0.02)
    compressor_efficiency: float = fraction(0.88, "Polytropic, of its air compressor", ge=0.5)


class Cooler(Section):
    """Syngas cooler, which raises low-pressure steam."""

    outlet_temperature: float = quantity(
        400, "K", "Of the gas; it leaves hotter if its dew point or the approach demands", ge=300, le=900
    )
    steam_temperature: float = quantity(573.15, "K", "Of the steam; assumed", ge=373.15, le=1073.15)
    approach: float = quantity(10, "K", "Least gas to water difference", ge=1, le=150, difference=True)
    efficiency: float = fraction(0.98, "Share of the gas's heat that reaches the water; assumed", ge=0.5)
    pressure_drop: float = _drop(0.03)


class Cleaning(Section):
    """Wet gas cleaning."""

    temperature: float = quantity(300, "K", "Of the clean gas, or the ambient if warmer", ge=275, le=400)
    pressure_drop: float = _drop(0.06)


class GasTurbine(Section):
    """Compressor, combustor and turbine on one shaft, with no blade cooling."""

    pressure_ratio: float = number(12, "Of the compressor; assumed", ge=3, le=40)
    inlet_temperature: float = quantity(1373.15, "K", "At the turbine inlet; assumed", ge=900, le=1900)
    compressor_efficiency: float = fraction(0.88, "Polytropic", ge=0.5)
    turbine_efficiency: float = fraction(0.90, "Polytropic", ge=0.5)
    combustor_efficiency: float = fraction(0.97, "Share of the gas's LHV not lost as heat", ge=0.5)
    pressure_drop: float = _drop(0.02)


class Firing(Section):
    """Solid fuel burnt in the turbine's exhaust."""

    fuel_ratio: float = number(0.0, "Fuel burnt here over fuel gasified, by mass", ge=0, le=3)
    efficiency: float = fraction(0.97, "Share of the fuel's LHV not lost as heat", ge=0.5)
    pressure_drop: float = _drop(0.07)


class Hrsg(Section):
    """Heat-recovery steam generator."""

    approach: float = quantity(10, "K", "Least gas to water difference", ge=1, le=150, difference=True)
    least_stack_temperature: float = quantity(
        373.15, "K", "Coolest that the gas may leave; assumed", ge=300, le=700
    )
    efficiency: float = fraction(0.98, "Share of the gas's heat that reaches the water", ge=0.5)
    pressure_drop: float = _drop(0.03)


class Steam(Section):
    """Reheat steam cycle. The syngas cooler's steam joins it at the deaerator's pressure."""

    pressure: float = quantity(80, "bar", "Of the main steam", ge=5, le=165)
    temperature: float = quantity(773.15, "K", "Of the main steam", ge=430, le=1073.15)
    reheat_pressure: float = quantity(20, "bar", "Assumed", ge=1.5, le=100)
    reheat_temperature: float = quantity(773.15, "K", "Assumed", ge=400, le=1073.15)
    deaerator_pressure: float = quantity(8, "bar", "Of the bleed and the cooler's steam", ge=1.05, le=40)
    condenser_pressure: float = quantity(0.1, "bar", "Of the exhaust", ge=0.01, le=5)
    turbine_efficiency: float = fraction(0.85, "Isentropic, of each section", ge=0.4)
    pump_efficiency: float = fraction(0.80, "Isentropic", ge=0.3)

    def check(self) -> None:
        names = ("pressure", "reheat_pressure", "deaerator_pressure", "condenser_pressure")
        for higher, lower in pairwise(names):
            if getattr(self, lower) >= getattr(self, higher):
                raise InputError(
                    f"steam.{lower} is {getattr(self, lower):g} bar. It must be below steam.{higher}, "
                    f"which is {getattr(self, higher):g} bar."
                )


class BigccInputs(BigccCostInputs):
    """Pressurised gasifier, gas turbine and reheat steam cycle."""

    ambient: Ambient = Ambient(temperature=300.0, pressure=1.0, relative_humidity=0.0)
    fuel: Fuel = Fuel(name="generic-wood", moisture=0.0, temperature=298.15)
    output: Size = Size()
    # The air at which the cold gas efficiency is the source's 80 %, with no heat loss.
    gasifier: Gasifier = Gasifier(equivalence_ratio=0.358)
    cooler: Cooler = Cooler()
    cleaning: Cleaning = Cleaning()
    gas_turbine: GasTurbine = GasTurbine()
    firing: Firing = Firing()
    hrsg: Hrsg = Hrsg()
    steam: Steam = Steam()
