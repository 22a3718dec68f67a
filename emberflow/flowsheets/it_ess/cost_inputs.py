"""The prices and capital costs of the IT-ESS plant."""

from emberflow.data import read_data
from emberflow.flowsheets.common.economic_inputs import CapitalCosts, PriceList, own_price, power_price
from emberflow.inputs import quantity

_COSTS = read_data("costs")


class Prices(PriceList):
    """Prices in 2017 money, which then rise with inflation. The defaults are those of Diyoke (2018)."""

    electricity: float = power_price(0.14, "Price of all the power sold")
    wind: float = power_price(0.042, "Price of the power bought for charging")


class Costs(CapitalCosts):
    """Capital costs in GBP of 2017."""

    lining_price: float = quantity(
        _COSTS["equipment"]["lining"]["cost"], "GBP/m^2", "Refractory lining (a guess)", ge=0, le=1e6
    )
    medium_price: float | None = own_price("GBP/m^3", "Purchase price of the medium, voids excluded")
    heater_price: float | None = own_price("GBP/kW", "Purchase price of the heater, on electric power")
    compressor_price: float | None = own_price(
        "GBP/kW", "Purchase price of compressor and fan, on shaft power"
    )
    turbine_price: float | None = own_price("GBP/kW", "Purchase price of the turbine, on its peak power")
