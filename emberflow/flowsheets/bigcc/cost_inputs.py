"""The prices, finance and capital costs of the gasification combined cycle. Money is in GBP of 2017."""

from emberflow.data import read_data
from emberflow.flowsheets.common.economic_inputs import (
    CostFactors,
    Finance,
    PriceList,
    power_price,
    wet_fuel_price,
)
from emberflow.inputs import Section, number, quantity

_DEFAULTS = read_data("bigcc_costs")["defaults"]


class Prices(PriceList):
    """Prices in 2017 money, which then rise with inflation. The defaults are those of Diyoke (2018)."""

    export: float = power_price(0.042, "Price of the power sold to the grid")
    wood: float | None = wet_fuel_price()


class Costs(CostFactors):
    """Capital costs."""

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
