"""`emberflow.calibrate`."""

import os
from collections.abc import Mapping

from emberflow.errors import InputError
from emberflow.studies.calibration.runs import FITTED, read_runs
from emberflow.studies.case import Case, load_case
from emberflow.studies.result import Result

_PLANT = "downdraft-gasifier"


def calibrate(
    case: Case | str | os.PathLike[str],
    runs_file: str | os.PathLike[str],
    overrides: Mapping[str, object] | None = None,
    *,
    solver: str = "auto",
) -> Result:
    """Fit the downdraft gasifier's heat loss and reactivity to a table of measured runs.

    The result is that of `run` for the fitted case, with tables of the errors before and after.
    """
    case = load_case(case, overrides)
    if case.plant.name != _PLANT:
        raise InputError(
            f"{case.name} is a {case.plant.name} plant. Calibrate {_PLANT}, or a case file that extends it, "
            f'then set the fitted {" and ".join(FITTED)} in a plant with gasifier.model = "downdraft".'
        )
    runs, unused = read_runs(case, os.path.expanduser(runs_file))  # noqa: PTH111 - never raises
    # Only now, so that bad input is refused before IDAES loads.
    from emberflow.studies.calibration.fit import fit_runs
    from emberflow.studies.calibration.report import describe_fit

    return describe_fit(case, runs, fit_runs(runs, solver), unused, solver)
