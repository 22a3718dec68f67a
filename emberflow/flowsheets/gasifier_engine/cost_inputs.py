"""The prices, finance and capital costs of the gasifier-engine plants."""

from typing import Any

from emberflow.data import read_data
from emberflow.errors import InputError
from emberflow.flowsheets.common import economic_inputs
from emberflow.inputs import Section, choice, count, fraction, number, quantity

_SOURCE = read_data("module_costs")
_ANNUITY = _SOURCE["finance"]
_DISCOUNTED = read_data("costs")["finance"] | {"overhead_fraction": 0.0, "plant_number": 1, "shifts": 0}


def _price(name: str, unit: str, doc: str, *, ge: float, le: float) -> Any:
    default = f"{_SOURCE['prices'][name]:,g} {unit} of {_ANNUITY['cost_year']}"
    return quantity(None, unit, f"{doc}; if not given, {default}", ge=ge, le=le)


def _by_method(field: Any, name: str, doc: str, **bounds: float) -> Any:
    return field(_ANNUITY[name], f'{doc}; by default {_DISCOUNTED[name]:g} if "discounted"', **bounds)


class Prices(economic_inputs.PriceList):
    """Prices in the money of finance.cost_year. Any not given is that of Brammer (2001), brought to it."""

    dry_wood: float | None = _price(
        "dry_wood", "GBP/t", "Price of a dry tonne delivered, negative for a gate fee", ge=-1000, le=10_000
    )
    wood: float | None = quantity(
        None, "GBP/t", "Price of a wet tonne delivered, in place of prices.dry_wood", ge=-1000, le=10_000
    )
    electricity: float | None = _price(
        "electricity", "GBP/kWh", "Price of the power sold, which does not enter coe", ge=-10, le=100
    )
    heat: float | None = quantity(
        None, "GBP/kWh", "Price of the heat sold; if not given, it falls with the heat output", ge=0, le=100
    )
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


class Finance(economic_inputs.Finance):
    """How the investment is judged. The method sets the defaults; a value that is given holds under both."""

    method: str = choice(
        "annuity",
        ("annuity", "discounted"),
        "A mean year's cost less heat sales, as Brammer (2001), or the after-tax cost of the other plants",
    )
    # The years of the plant cost index that IDAES holds.
    cost_year: int = count(_ANNUITY["cost_year"], "Year of the money in prices and results", ge=1990, le=2023)
    discount_rate: float = _by_method(fraction, "discount_rate", "Nominal interest or discount rate")
    tax_rate: float = _by_method(fraction, "tax_rate", 'Tax on profit, which "annuity" ignores', le=0.9)
    capacity_factor: float = _by_method(
        fraction, "capacity_factor", "Share of the year at full output", ge=0.01
    )
    maintenance_fraction: float = _by_method(
        fraction, "maintenance_fraction", "Yearly maintenance over capital"
    )
    overhead_fraction: float = _by_method(fraction, "overhead_fraction", "Yearly overheads over capital")
    shifts: int = _by_method(count, "shifts", "Crews on the payroll", ge=0, le=10)
    plant_number: int = _by_method(count, "plant_number", "Which plant of its kind this is", ge=1, le=1000)
    learning_ratio: float = fraction(
        _ANNUITY["learning_ratio"], "Factor on capital for each doubling of the plant number", ge=0.5
    )

    def independent_values(self) -> dict[str, Any]:
        # A case file that spelt these out would pin them when its method is changed.
        following = {name for name, default in _DISCOUNTED.items() if _ANNUITY.get(name, default) != default}
        return {name: x for name, x in self if name in self._stated or name not in following}

    def _derive(self) -> dict[str, Any]:
        if self.method == "annuity":
            return {}
        return {name: default for name, default in _DISCOUNTED.items() if name not in self._stated}

    def check(self) -> None:
        super().check()
        if self.method == "annuity":
            for name, unset in (("depreciation_period", None), ("depreciation_deflator", "exact")):
                if getattr(self, name) != unset:
                    raise InputError(
                        f"finance.{name} = {getattr(self, name)!r} has no effect while finance.method is "
                        '"annuity", which has no tax. Leave it out, or set finance.method = "discounted".'
                    )


class Costs(Section):
    """Capital costs. The correlations give total plant costs, so there is no installation factor."""

    capital_multiplier: float = number(1.0, "Factor on every item of capital", ge=0.01, le=100)
    reverse_flow_factor: float = number(
        1.0, "Cost of a reverse-flow reactor over that of a conventional one", ge=0.5, le=5
    )
