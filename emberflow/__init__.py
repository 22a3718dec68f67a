"""Techno-economics of energy-storage and biomass plants, on Pyomo and IDAES."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Any

from emberflow.errors import EmberflowError, InfeasibleError, InputError, InstallError
from emberflow.runtime.folders import provide_missing_folders
from emberflow.runtime.turns import my_turn
from emberflow.runtime.views import provide_views

if TYPE_CHECKING:
    from emberflow.reporting.comparison.study import compare
    from emberflow.reporting.display_units import in_units
    from emberflow.reporting.json_format import load_result
    from emberflow.reporting.notebook.study_plots import plot
    from emberflow.solver import use_embedded_ipopt
    from emberflow.studies.calibration.study import calibrate
    from emberflow.studies.case import load_case
    from emberflow.studies.dispatching.study import dispatch, reduced_model
    from emberflow.studies.embedding.flowsheet import add_plant
    from emberflow.studies.optimization.study import optimize
    from emberflow.studies.own_plants.registration import register_plant
    from emberflow.studies.run import run
    from emberflow.studies.sensitivities.study import sensitivity
    from emberflow.studies.sweeps.study import sweep
    from emberflow.studies.uncertainties.study import uncertainty
    from emberflow.studies.validation.study import validate

    __version__: str

__all__ = [
    "EmberflowError",
    "InfeasibleError",
    "InputError",
    "InstallError",
    "__version__",
    "add_plant",
    "calibrate",
    "compare",
    "dispatch",
    "in_units",
    "load_case",
    "load_result",
    "optimize",
    "plot",
    "reduced_model",
    "register_plant",
    "run",
    "sensitivity",
    "sweep",
    "uncertainty",
    "use_embedded_ipopt",
    "validate",
]

# Imported on first use, because IDAES takes seconds to load.
_HOMES = {
    "add_plant": "emberflow.studies.embedding.flowsheet",
    "calibrate": "emberflow.studies.calibration.study",
    "compare": "emberflow.reporting.comparison.study",
    "dispatch": "emberflow.studies.dispatching.study",
    "in_units": "emberflow.reporting.display_units",
    "load_case": "emberflow.studies.case",
    "load_result": "emberflow.reporting.json_format",
    "optimize": "emberflow.studies.optimization.study",
    "plot": "emberflow.reporting.notebook.study_plots",
    "reduced_model": "emberflow.studies.dispatching.study",
    "register_plant": "emberflow.studies.own_plants.registration",
    "run": "emberflow.studies.run",
    "sensitivity": "emberflow.studies.sensitivities.study",
    "sweep": "emberflow.studies.sweeps.study",
    "uncertainty": "emberflow.studies.uncertainties.study",
    "use_embedded_ipopt": "emberflow.solver",
    "validate": "emberflow.studies.validation.study",
}


provide_missing_folders()
provide_views("emberflow.reporting.notebook")


def _taking_turns(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def in_turn(*arguments: Any, **keywords: Any) -> Any:
        # A cluster does all the solving, and its workers may be threads of this process.
        with nullcontext() if keywords.get("scheduler") else my_turn():
            return function(*arguments, **keywords)

    in_turn.__module__ = __name__  # where pickle must look for it
    return in_turn


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in _HOMES:
        with my_turn():  # Pyomo's modules import one another, which fails on two threads at once
            function = getattr(import_module(_HOMES[name]), name)
            return globals().setdefault(name, _taking_turns(function))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
