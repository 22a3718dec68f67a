"""What it takes to repeat a study."""

import platform
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

from emberflow.studies.case import Case
from emberflow.studies.case_text import case_text

_LONGEST_DESCRIPTION = 1000  # letters, so that its line fits a spreadsheet's cell
_PACKAGES = {"Pyomo": "pyomo", "IDAES": "idaes-pse", "casadi": "casadi"}


def provenance(case: Case) -> dict[str, Any]:
    brief = replace(case, description=case.description[:_LONGEST_DESCRIPTION])
    return {"versions": dict(_versions()), "case_file": case_text(brief)}


@cache
def _versions() -> dict[str, str]:
    return {"Python": platform.python_version(), **{name: version(x) for name, x in _PACKAGES.items()}}
