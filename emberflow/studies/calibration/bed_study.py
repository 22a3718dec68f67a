"""Fitting a bed that stands alone to measured temperatures."""

from typing import Any

import numpy as np

from emberflow.errors import InputError
from emberflow.studies.calibration.bed_unknowns import Asked, read_unknowns
from emberflow.studies.calibration.probes import Readings, Vessel, read_probes
from emberflow.studies.case import Case, load_case
from emberflow.studies.result import Result
from emberflow.studies.run import run
from emberflow.studies.variations import with_values

_MOST_TIMES = 48  # at which the model is read; between them it is interpolated


def calibrate_bed(case: Case, path: str, asked: Asked, solver: str) -> Result:
    unknowns = read_unknowns(case, asked)
    readings = read_probes(path, _vessel(case.inputs))
    if len(readings.times) <= len(unknowns):
        raise InputError(
            f"{path}: {len(readings.times)} temperatures cannot fix {len(unknowns)} inputs. Give more "
            "readings, or name fewer inputs with --fit."
        )
    case = load_case(case, {"report.times": _report_times(readings)})
    stated = run(case, solver=solver)
    # Only now, so that bad input is refused before IDAES loads.
    from emberflow.studies.calibration.bed_fit import fit_bed, predicted
    from emberflow.studies.calibration.bed_report import describe_bed_fit

    predicted(stated.tables["bed_profiles"], readings)  # refuses readings that outlast the case
    trial = with_values(case, {unknown.key: unknown.start for unknown in unknowns})
    # The default grid follows the inputs, so a fit that has moved to another is repeated on that.
    for _ in range(2):
        grid = case.plant.settled_inputs(trial.inputs)
        fit = fit_bed(
            with_values(trial, grid), unknowns, readings, "embedded" if solver == "auto" else solver
        )
        trial = with_values(case, fit.values)
        if case.plant.settled_inputs(trial.inputs) == grid:
            break
    return describe_bed_fit(stated, run(trial, solver=solver), unknowns, fit, readings)


def _vessel(inputs: Any) -> Vessel:
    height = inputs.bed.height
    outlet = {"charge": height, "discharge": 0.0}.get(inputs.operation.cycle)
    return Vessel(height, outlet, inputs.bed.fluid == "solar-salt")


def _report_times(readings: Readings) -> str:
    """The times of the readings or, of a long log, an even choice of them."""
    times = np.unique(readings.times)
    chosen = np.unique(np.linspace(0, len(times) - 1, _MOST_TIMES).round().astype(int))
    return ", ".join(dict.fromkeys(f"{time:.9g}" for time in times[chosen])) + " h"
