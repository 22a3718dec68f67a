"""How a case's inputs choose the basis of its capital and maintenance."""

from typing import Any


def costing_options(inputs: Any, escalation: str) -> dict[str, Any]:
    """The options of `PlantCosting` that follow from them."""
    return {
        "escalation": escalation,
        "basis": getattr(getattr(inputs, "costs", None), "basis", "thesis"),
        "maintenance": "by-item" if inputs.finance.maintenance_fraction is None else "fraction",
    }
