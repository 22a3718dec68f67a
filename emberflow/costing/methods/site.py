"""The grid connection and the piping."""

from typing import Any

from emberflow.costing.items import cost_by_size, price_elsewhere
from emberflow.costing.methods.sizes import first


def cost_grid_connection(blk: Any) -> None:
    """The connection to the grid, on the net power."""
    cost_by_size(blk, "grid_connection", first(blk.unit_model.net_power))


def cost_with_piping(blk: Any) -> None:
    """A junction, valve, intake or outlet has no price of its own."""
    price_elsewhere(blk, "priced with the piping, which is part of the other items' installation")
