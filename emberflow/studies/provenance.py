"""What it takes to repeat a study."""

import platform
import re
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

from emberflow.flowsheets.loader.reading import FilePlant
from emberflow.inputs.display import names_a_temperature
from emberflow.studies.case import Case
from emberflow.studies.case_text import case_text

_LONGEST_DESCRIPTION = 1000  # letters, so that its line fits a spreadsheet's cell
_SUBTRACTS = re.compile(r"temperature.*-.*temperature")
_PACKAGES = {"Pyomo": "pyomo", "IDAES": "idaes-pse", "casadi": "casadi"}


def provenance(case: Case) -> dict[str, Any]:
    brief = replace(case, description=case.description[:_LONGEST_DESCRIPTION])
    found = {"versions": dict(_versions()), "case_file": case_text(brief)}
    return found | {"display": display} if (display := _display(case)) else found


def _display(case: Case) -> dict[str, Any]:
    """The case's [display], with the temperature differences that their names do not show to be such."""
    display = dict(case.studies.get("display", {}))
    known = [key for key, _, _, kind in case.inputs.walk() if getattr(kind, "difference", False)]
    if isinstance(case.plant, FilePlant):
        wiring = case.plant.model(case.inputs)
        for name, entry in (*wiring.results.items(), *wiring.limits.items()):
            if _SUBTRACTS.search(str(entry["value"])) and name not in display.get("temperatures", ()):
                known.append(name)
    if hidden := [name for name in known if names_a_temperature(name)]:
        display["differences"] = [*display.get("differences", ()), *hidden]
    return display


@cache
def _versions() -> dict[str, str]:
    return {"Python": platform.python_version(), **{name: version(x) for name, x in _PACKAGES.items()}}
