"""The prices, capital costs, finance and demand of any plant. Money is in GBP of 2017."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr

from emberflow.data import read_data
from emberflow.errors import InputError
from emberflow.inputs import Section, choice, count, file_path, fraction, number, quantity

if TYPE_CHECKING:
    from emberflow.inputs.user_tables.demand import DemandProfile

_FINANCE = read_data("costs")["finance"]
_EXCHANGE = read_data("costs")["exchange"]
_VESSEL = read_data("costs")["vessel"]
_DOUBTFUL_PRICE = 2.0  # GBP/kWh


def power_price(default: float, doc: str) -> Any:
    return quantity(default, "GBP/kWh", doc, ge=-10, le=100)


def wet_fuel_price() -> Any:
    doc = "Price of a wet tonne of solid fuel, negative for a gate fee; if not given, wood's at this moisture"
    return quantity(None, "GBP/t", doc, ge=-1000, le=10_000)


def own_price(unit: str, doc: str) -> Any:
    """An item's `costs.<item>_price`, which `PlantEconomics.own_price` reads."""
    return quantity(None, unit, f"{doc}; if given, it replaces the correlation", gt=0, le=1e6)


class PriceList(Section):
    """Base of a plant's [prices]. It points out a price per kWh that looks like one per MWh."""

    def warnings(self) -> list[str]:
        return [
            f"prices.{key} is {given.value:g} GBP/kWh, which is {1000 * given.value:,.0f} GBP/MWh. "
            "Check its unit."
            for key, given in self.flatten().items()
            if given.unit == "GBP/kWh" and abs(given.value or 0) > _DOUBTFUL_PRICE
        ]


class Prices(PriceList):
    """Prices in 2017 money, which then rise with inflation. The defaults are those of Diyoke (2018)."""

    electricity: float = power_price(0.14, "Tariff for power that the homes take")
    export: float = power_price(0.042, "Price of surplus power sold to the grid")
    heat: float = quantity(0.10, "GBP/kWh", "Tariff for heat that the homes take", ge=0, le=100)
    wind: float = power_price(0.042, "Price of the power bought for charging")
    diesel: float = quantity(1.15, "GBP/L", "Price of diesel", ge=0, le=100)
    wood: float | None = wet_fuel_price()

    def warnings(self) -> list[str]:
        doubts = super().warnings()
        if self.export > self.electricity:
            doubts.append("prices.export is above prices.electricity, but the homes are still served first.")
        return doubts


class CostFactors(Section):
    """The factors on all equipment. A plant's own [costs] table extends it."""

    installation_factor: float = number(
        read_data("costs")["installation"]["factor"], "Installed over purchased cost", ge=1, le=10
    )
    capital_multiplier: float = number(1.0, "Factor on every item of capital", ge=0.01, le=100)


class CapitalCosts(CostFactors):
    """The same, for a plant with pressure vessels."""

    steel_price: float = quantity(_VESSEL["steel_price"], "GBP/kg", "Price of vessel steel", gt=0, le=100)
    allowable_stress: float = quantity(
        10 * _VESSEL["allowable_stress"], "bar", "Allowable stress of vessel steel", ge=300, le=20_000
    )
    minimum_wall: float = quantity(_VESSEL["minimum_wall"], "m", "Thinnest vessel wall", ge=0.001, le=0.1)


class Finance(Section):
    """How the investment is judged. The defaults are those of Diyoke (2018)."""

    discount_rate: float = fraction(_FINANCE["discount_rate"], "Nominal discount rate, after tax")
    inflation: float = fraction(_FINANCE["inflation"], "Yearly rise of every price", ge=-0.1, le=0.5)
    tax_rate: float = fraction(_FINANCE["tax_rate"], "Tax on profit; a loss earns a credit", le=0.9)
    lifetime: int = count(_FINANCE["lifetime"], "Years of operation", ge=1, le=100)
    depreciation_period: int | None = count(
        None, "Years of straight-line depreciation; if not given, the lifetime", ge=1, le=100
    )
    depreciation_deflator: str = choice(
        "exact",
        ("exact", "published"),
        "Real value of depreciation: divided by (1 + inflation) a year, or times (1 - inflation)",
    )
    maintenance_fraction: float = fraction(
        _FINANCE["maintenance_fraction"], "Yearly operation and maintenance over capital before any grant"
    )
    grant: float = fraction(0.0, "Share of the capital that a grant pays")
    capacity_factor: float = fraction(
        _FINANCE["capacity_factor"], "Share of the year's days on which the plant runs", ge=0.01
    )
    gbp_per_eur: float = number(_EXCHANGE["gbp_per_eur"], "Pounds for one euro", ge=0.1, le=10)
    gbp_per_usd: float = number(_EXCHANGE["gbp_per_usd"], "Pounds for one US dollar", ge=0.1, le=10)

    def check(self) -> None:
        if self.depreciation_period is not None and self.depreciation_period > self.lifetime:
            raise InputError(
                f"finance.depreciation_period is {self.depreciation_period} years. "
                f"It must not exceed finance.lifetime, which is {self.lifetime}."
            )


class Demand(Section):
    """The customers' demand. For power and for heat: the file, else the flat value, else a synthetic year."""

    file: Path | None = file_path("Table of hourly power demand, heat demand or both")
    power: float | None = quantity(None, "kW", "Flat power demand", ge=0, le=1e8)
    heat: float | None = quantity(None, "kW", "Flat heat demand, over all 24 hours", ge=0, le=1e8)
    homes: float = number(1600, "Homes in the synthetic year", ge=0, le=1e8)
    electricity_per_home: float = quantity(
        4115, "kWh", "Electricity that one home uses in the synthetic year", gt=0, le=1e6
    )
    power_to_heat_ratio: float = number(0.28, "Electricity over heat in the synthetic year", ge=0.01, le=100)

    _profile: Any = PrivateAttr(default=None)

    @property
    def profile(self) -> "DemandProfile | None":
        """The contents of `file`."""
        return self._profile

    def check(self) -> None:
        if self.file is None:
            return
        # Imported here because reading a table needs numpy, which a case with no file can do without.
        from emberflow.inputs.user_tables.demand import read_demand

        try:
            self._profile = read_demand(self.file)
        except InputError as error:
            raise InputError(f"demand.file: {error}") from None

    def warnings(self) -> list[str]:
        if self.profile is None:
            return []
        return list(self.profile.warnings)
