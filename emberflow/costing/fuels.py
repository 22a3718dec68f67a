"""Fuel prices that follow from the fuel's state."""

from typing import Any

from pyomo.environ import units

from emberflow.costing.currency import register_currencies
from emberflow.data import read_data
from emberflow.solver.smooth import smooth_max

PRICE_WIDTH = 0.2  # EUR/t


def wood_price(moisture: Any, gbp_per_eur: Any) -> Any:
    """Price of a wet tonne of wood with this wet-basis `moisture` (Diyoke 2018, eq. 6.18).

    The correlation falls to zero at 78 % moisture. From 60 % the dry matter keeps the price of oven-dry wood.
    """
    dry, linear, quadratic = read_data("costs")["wood"]["price"]
    percent = 100 * moisture
    euros = smooth_max(dry + linear * percent + quadratic * percent**2, dry * (1 - moisture), PRICE_WIDTH)
    return euros * gbp_per_eur * register_currencies() / units.tonne
