"""The prices of any plant. Each plant shows those that it uses."""

from typing import Any

from emberflow.data import read_data
from emberflow.data.money_basis import MoneyBasis
from emberflow.errors import InputError
from emberflow.inputs import Section, quantity

_MODULES = read_data("module_costs")
_ANNUITY = _MODULES["finance"]
_DOUBTFUL_PRICE = 2.0  # GBP/kWh


def _price(name: str, unit: str, doc: str, default: float | None = None, **bounds: float) -> Any:
    """One that falls back to that of Brammer (2001)."""
    fallback = f"{_MODULES['prices'][name]:,g} {unit} of {_ANNUITY['cost_year']}"
    return quantity(default, unit, f'{doc}; "none" means {fallback}', difference=False, **bounds)


def _gas_price(name: str) -> Any:
    doc = f"Price of {name.replace('-', ' ')} for a burner, on its lower heating value"
    return quantity(read_data("fuel_gases")[name]["price"], "GBP/kWh", doc, ge=0, le=100)


class Prices(Section):
    """Prices of the cost year, or "of YEAR", which then rise with inflation. Defaults: Diyoke (2018)."""

    electricity: float | None = _price(
        "electricity", "GBP/kWh", "Tariff for power sold", 0.14, ge=-10, le=100
    )
    export: float = quantity(0.042, "GBP/kWh", "Price of power exported to the grid", ge=-10, le=100)
    heat: float | None = quantity(
        0.10, "GBP/kWh", "Tariff for heat sold; if not given, it falls as the heat output rises", ge=0, le=100
    )
    wind: float = quantity(0.042, "GBP/kWh", "Price of the power bought for charging", ge=-10, le=100)
    diesel: float = quantity(1.15, "GBP/L", "Price of diesel", ge=0, le=100)
    gas: float = _gas_price("natural-gas")
    hydrogen: float = _gas_price("hydrogen")
    syngas: float = _gas_price("syngas")
    wood: float | None = quantity(
        None, "GBP/t", "Price of a wet tonne of solid fuel, negative for a gate fee", ge=-1000, le=10_000
    )
    dry_wood: float | None = quantity(
        None,
        "GBP/t",
        "Price of a dry tonne of solid fuel; with neither price, that of wood applies",
        ge=-1000,
        le=10_000,
    )
    carbon: float = quantity(0.0, "GBP/t", "Price of a tonne of fossil CO2", ge=0, le=1e5)
    water: float | None = _price("water", "GBP/m^3", "Price of mains water", ge=0, le=1000)
    salary: float | None = _price("salary", "GBP", "Cost of one employee for a year", ge=0, le=1e7)
    loader_fuel: float | None = _price("loader_fuel", "GBP", "A year's diesel for the loader", ge=0, le=1e8)

    def _merge(self, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
        # A later price for the fuel replaces an earlier one, on whichever basis.
        if any(later.get(name) is not None for name in ("wood", "dry_wood")):
            earlier = earlier | {"wood": None, "dry_wood": None}
        return earlier | later

    def check(self) -> None:
        if self.wood is not None and self.dry_wood is not None:
            raise InputError(
                f"prices.wood ({self.wood:g} GBP for a wet tonne) and prices.dry_wood ({self.dry_wood:g} GBP "
                "for a dry tonne) are both given. Give one of them."
            )

    def warnings(self) -> list[str]:
        return self.warnings_in(MoneyBasis())

    def warnings_in(self, money: MoneyBasis) -> list[str]:
        code, most = money.currency, _DOUBTFUL_PRICE * money.per_pound
        return [
            f"prices.{key} is {given.value:g} {code}/kWh, which is {1000 * given.value:,.0f} {code}/MWh. "
            "Check its unit."
            for key, given in self.flatten().items()
            if given.unit == "GBP/kWh" and abs(given.value or 0) > most
        ]
