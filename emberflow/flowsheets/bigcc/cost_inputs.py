"""The prices, finance and capital costs of the gasification combined cycle. Money is in GBP of 2017."""

from emberflow.data import read_data
from emberflow.flowsheets.economic_inputs import Finance
from emberflow.inputs import Section, number, quantity

_DEFAULTS = read_data("bigcc_costs")["defaults"]


class Prices(Section):
    """Prices in 2017 money, which then rise with inflation. The defaults are those of Diyoke (2018)."""

    export: float = quantity(0.042, "GBP/kWh", "Price of the power sold to the grid", ge=-10, le=100)
    wood: float | None = quantity(
        None,
        "GBP/t",
        "Price of a wet tonne of solid fuel, negative for a gate fee; if not given, wood's at this moisture",
        ge=-1000,
        le=10_000,
    )

    def warnings(self) -> list[str]:
        if abs(price := self.export) <= 2:
            return []
        return [f"prices.export is {price:g} GBP/kWh, which is {1000 * price:,.0f} GBP/MWh. Check its unit."]


class Costs(Section):
    """Capital costs."""

    installation_factor: float = number(
        read_data("costs")["installation"]["factor"], "Installed over purchased cost", ge=1, le=10
    )
    capital_multiplier: float = number(1.0, "Factor on every item of capital", ge=0.01, le=100)
    indirect_factor: float = number(
        _DEFAULTS["indirect_factor"],
        "Total over installed cost: engineering, fees, contingency and interest during construction",
        ge=1,
        le=5,
    )
    gasifier_factor: float = number(
        1.0, "Factor on the gasifier and gas cleaning: 1 for a first plant, 0.476 for a tenth", ge=0.01, le=10
    )
    gasifier_pressure_exponent: float = number(
        _DEFAULTS["gasifier_pressure_exponent"],
        "The gasifier's cost rises as its pressure in atmospheres to this power; the default is a guess",
        ge=0,
        le=1,
    )
    cooling_water_temperature: float = quantity(
        _DEFAULTS["cooling_water_temperature"], "K", "Cooling water that sizes the condenser", ge=274, le=330
    )
    condenser_coefficient: float = quantity(
        _DEFAULTS["condenser_coefficient"], "W/m^2/K", "Overall heat transfer coefficient", ge=100, le=10_000
    )


class BigccCostInputs(Section):
    """The tables that the economics reads."""

    prices: Prices = Prices()
    finance: Finance = Finance()
    costs: Costs = Costs()
