"""What it takes to repeat a study."""

import platform
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

from emberflow.inputs.display import names_a_temperature
from emberflow.studies.case import Case
from emberflow.studies.case_text import case_text

_LONGEST_DESCRIPTION = 1000  # letters, so that its line fits a spreadsheet's cell
_PACKAGES = {"Pyomo": "pyomo", "IDAES": "idaes-pse", "casadi": "casadi"}


def provenance(case: Case, differences: Sequence[str] = ()) -> dict[str, Any]:
    """`differences` are results and limits that are known to be differences of temperature."""
    brief = replace(case, description=case.description[:_LONGEST_DESCRIPTION])
    found = {"versions": dict(_versions()), "case_file": case_text(brief)}
    return found | {"display": display} if (display := _display(case, differences)) else found


def _display(case: Case, differences: Sequence[str]) -> dict[str, Any]:
    """The case's [display], with the temperature differences that their names do not show to be such."""
    display = dict(case.studies.get("display", {}))
    known = [key for key, _, _, kind in case.inputs.walk() if getattr(kind, "difference", False)]
    known += [name for name in differences if name not in display.get("temperatures", ())]
    if hidden := [name for name in known if names_a_temperature(name)]:
        display["differences"] = [*display.get("differences", ()), *hidden]
    return display


@cache
def _versions() -> dict[str, str]:
    return {"Python": platform.python_version(), **{name: version(x) for name, x in _PACKAGES.items()}}
