"""Plants: their inputs, flowsheets and results. Importing a plant's inputs loads neither Pyomo nor IDAES."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from emberflow.flowsheets.core.economics import PlantEconomics
    from emberflow.flowsheets.inputs.finance import Finance
    from emberflow.flowsheets.outputs import Output
    from emberflow.flowsheets.plant import Plant
    from emberflow.flowsheets.tables import Chart, Table
    from emberflow.unit_models import Limit

__all__ = ["Chart", "Finance", "Limit", "Output", "Plant", "PlantEconomics", "Table"]

# What a user's own plant is made of, imported on first use.
_HOMES = {
    "Chart": "emberflow.flowsheets.tables",
    "Finance": "emberflow.flowsheets.inputs.finance",
    "Limit": "emberflow.unit_models",
    "Output": "emberflow.flowsheets.outputs",
    "Plant": "emberflow.flowsheets.plant",
    "PlantEconomics": "emberflow.flowsheets.core.economics",
    "Table": "emberflow.flowsheets.tables",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
