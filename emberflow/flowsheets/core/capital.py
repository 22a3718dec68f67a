"""How a case's inputs choose the basis of its capital and maintenance."""

from typing import Any


def costing_options(inputs: Any, escalation: str) -> dict[str, Any]:
    """The options of `PlantCosting` that follow from them."""
    return {"escalation": escalation}
