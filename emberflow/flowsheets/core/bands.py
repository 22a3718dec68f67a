"""How far a plant's capital and cost of electricity may be off."""

from typing import Any

from emberflow.flowsheets.outputs import Output


def band_outputs(costing: Any) -> dict[str, Output]:
    return {}
