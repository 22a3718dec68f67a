"""Capital, running costs, revenue and finance, as an IDAES costing package."""

from emberflow.costing.currency import register_currencies
from emberflow.costing.demand import HourlyDemand
from emberflow.costing.finance import Project
from emberflow.costing.fuels import wood_price
from emberflow.costing.plant import PlantCosting, PlantCostingData

__all__ = [
    "HourlyDemand",
    "PlantCosting",
    "PlantCostingData",
    "Project",
    "register_currencies",
    "wood_price",
]
