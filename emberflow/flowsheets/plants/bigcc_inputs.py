"""Inputs of the gasification combined cycle. The defaults are from Desta (2011), Table 4.3.

Those marked as assumed are not in that source.
"""

from collections.abc import Mapping
from typing import Any, ClassVar

from emberflow.errors import InputError
from emberflow.flowsheets.inputs.costs import Costs
from emberflow.flowsheets.inputs.emissions import Emissions
from emberflow.flowsheets.inputs.engines import Firing, Generators
from emberflow.flowsheets.inputs.finance import Finance
from emberflow.flowsheets.inputs.gasifiers import DefaultsByModel, GibbsOrFluidised
from emberflow.flowsheets.inputs.prices import Prices
from emberflow.flowsheets.inputs.steam import Cooler, Hrsg, Steam, SteamHeating, gas_drop
from emberflow.inputs import Ambient, Fuel, Section, choice, flag, fraction, number, quantity

_TAR_CONDENSES, _ALKALI_PASSES = 573.15, 873.15  # K; range of a hot filter; not checked against the source


class Size(Generators):
    net_power: float = quantity(30_000, "kW", "Net electric power; assumed", ge=100, le=1e6)


class Gasifier(GibbsOrFluidised, DefaultsByModel):
    """Air-blown gasifier, just above the combustor's pressure."""

    # The air at which the cold gas efficiency is the source's 80 %, with no heat loss.
    USUAL: ClassVar[Mapping[str, float]] = {"equivalence_ratio": 0.358}
    # Assumed, to keep a bed of dry wood below the softening of its ash.
    FLUIDISED: ClassVar[Mapping[str, float]] = {"equivalence_ratio": 0.2, "heat_loss": 0.02}

    pressure_drop: float = gas_drop(0.02)
    compressor_efficiency: float = fraction(
        0.88, "Polytropic efficiency of the gasifier's air compressor", ge=0.5
    )

    def _derive(self) -> dict[str, Any]:
        """A stated conversion is usually a large bed's, and gasifying that char takes more heat."""
        needs_more_air = self.carbon_conversion is not None and "equivalence_ratio" not in self._stated
        return super()._derive() | ({"equivalence_ratio": 0.25} if needs_more_air else {})


class Cleaning(Section):
    """Gas cleaning."""

    type: str = choice(
        "wet", ("wet", "hot"), "A scrubber, or a filter that leaves the gas its heat and water"
    )
    filter_temperature: float = quantity(
        623.15,
        "K",
        "Hot filter: its temperature, in place of cooler.outlet_temperature (assumed)",
        ge=450,
        le=900,
    )
    temperature: float = quantity(
        300, "K", "Scrubber: temperature of the clean gas, or ambient if that is warmer", ge=275, le=400
    )
    pressure_drop: float = gas_drop(0.06)

    def warnings(self) -> list[str]:
        if self.type == "wet" or _TAR_CONDENSES <= self.filter_temperature <= _ALKALI_PASSES:
            return []
        return [
            f"cleaning.filter_temperature is {self.filter_temperature:g} K. Below {_TAR_CONDENSES:.0f} K tar "
            f"blinds a filter, and above {_ALKALI_PASSES:.0f} K alkali passes it. Neither is modelled."
        ]


class Heat(SteamHeating):
    chp: bool = flag(False, "Sell heat as well as power")


class GasTurbine(Section):
    """Compressor, combustor and turbine on one shaft, with no blade cooling."""

    pressure_ratio: float = number(12, "Pressure ratio of the compressor (assumed)", ge=3, le=40)
    inlet_temperature: float = quantity(
        1373.15, "K", "Temperature at the turbine inlet (assumed)", ge=900, le=1900
    )
    compressor_efficiency: float = fraction(0.88, "Polytropic efficiency", ge=0.5)
    turbine_efficiency: float = fraction(0.90, "Polytropic efficiency", ge=0.5)
    combustor_efficiency: float = fraction(0.97, "Share of the gas's LHV not lost as heat", ge=0.5)
    pressure_drop: float = gas_drop(0.02)


class BigccPrices(Prices):
    SHOWN = ("export", "heat", "wood", "carbon")


class BigccCosts(Costs):
    SHOWN = (
        *("installation_factor", "capital_multiplier", "indirect_factor", "gasifier_factor"),
        *("gasifier_pressure_exponent", "cooling_water_temperature", "condenser_coefficient"),
    )


class BigccInputs(Section):
    """Pressurised gasifier, gas turbine and steam cycle, for power alone or for heat and power."""

    ambient: Ambient = Ambient(temperature=300.0, pressure=1.0, relative_humidity=0.0)
    fuel: Fuel = Fuel(name="generic-wood", moisture=0.0, temperature=298.15)
    output: Size = Size()
    gasifier: Gasifier = Gasifier()
    cooler: Cooler = Cooler()
    cleaning: Cleaning = Cleaning()
    gas_turbine: GasTurbine = GasTurbine()
    firing: Firing = Firing()
    hrsg: Hrsg = Hrsg()
    steam: Steam = Steam()
    heat: Heat = Heat()
    prices: Prices = BigccPrices(heat=None)
    finance: Finance = Finance()
    emissions: Emissions = Emissions()
    costs: Costs = BigccCosts()

    def check(self) -> None:
        if not self.heat.chp:
            return
        # It brings in IDAES, which reading a case should not wait for.
        from emberflow.property_packages.saturation import saturation_pressure

        needed = saturation_pressure(self.heat.supply_temperature + self.heat.approach) / 1e5
        if needed >= self.steam.deaerator_pressure:
            raise InputError(
                f"heat.supply_temperature and heat.approach need a back pressure of {needed:.3g} bar. "
                f"It must be below steam.deaerator_pressure, which is {self.steam.deaerator_pressure:g} bar."
            )
