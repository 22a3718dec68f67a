"""Fuel reception, screens and dryers."""

from typing import Any

from emberflow.costing.items import cost_by_size, price_elsewhere
from emberflow.costing.methods.sizes import first
from emberflow.costing.methods.staff import add_staff
from emberflow.costing.parameters import on_basis


def cost_reception(blk: Any, with_burner: bool = False) -> None:
    """Reception, storage and screening, on the dry delivery. Screening after a burner dryer is cheaper."""
    name = "reception_with_burner" if with_burner else "reception"
    cost_by_size(blk, name, first(blk.unit_model.delivered_feed))
    add_staff(blk, "reception")


def cost_screen(blk: Any) -> None:
    """A screen has no price of its own."""
    price_elsewhere(blk, "part of the reception's price")


def cost_dryer(blk: Any, price: Any = None) -> None:
    """A dryer, on its wet feed, or on the water that it removes if its price is benchmarked."""
    name, dryer = on_basis(blk, "dryer", price), blk.unit_model
    cost_by_size(blk, name, first(dryer.wet_feed if name == "dryer" else dryer.evaporation), price)


def cost_rotary_dryer(blk: Any) -> None:
    """A rotary dryer and any burner, on its size index."""
    cost_by_size(blk, "rotary_dryer", first(blk.unit_model.size_index))
    add_staff(blk, "dryer")


def cost_band_dryer(blk: Any) -> None:
    """A band dryer, on its area. Its radiator is priced with the engine."""
    cost_by_size(blk, "band_dryer", first(blk.unit_model.area))
    add_staff(blk, "dryer")
