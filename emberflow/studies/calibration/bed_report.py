"""A bed's fit as a Result: the fitted case, with each probe's error before and after."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from emberflow.flowsheets.tables import Chart, Table, plain_columns
from emberflow.inputs.user_tables.columns import Floats
from emberflow.studies.calibration.bed_fit import BedFit, predicted
from emberflow.studies.calibration.bed_unknowns import Unknown
from emberflow.studies.calibration.probes import Readings
from emberflow.studies.result import Quantity, Result

# Our own choices.
_ENTANGLED = 0.95  # correlation
_LOOSE = 0.5  # standard error over the value
_POOR_FIT = 0.05  # of the span of the measured temperatures
_NOTES = [
    "The errors after the fit are on the readings that were fitted, so expect larger ones on another run.",
    "Standard errors allow for misses that follow each other in time, but not for a wrong input that was "
    "not fitted.",
]


def describe_bed_fit(
    stated: Result, fitted: Result, unknowns: Sequence[Unknown], fit: BedFit, readings: Readings
) -> Result:
    measured, probes = readings.temperatures, readings.probes()
    before, after = (predicted(result.tables["bed_profiles"], readings) for result in (stated, fitted))

    def errors(own: Any = slice(None)) -> list[float]:
        return [_rms(model[own] - measured[own]) for model in (before, after)]

    inputs = [
        [x.key, x.unit, stated.inputs[x.key].value, fit.values[x.key], fit.errors[x.key]] for x in unknowns
    ]
    by_probe: list[list[Any]] = [[*probe, len(own), *errors(own)] for probe, own in probes.items()]
    shown = {
        "parameters": Table(
            "Fitted parameters", plain_columns("input", "unit", "before", "after", "standard_error"), inputs
        ),
        "probe_errors": Table(
            "RMS error of each probe",
            [("probe", ""), ("depth", "m"), ("readings", ""), ("before", "K"), ("after", "K")],
            [*by_probe, ["all", None, len(measured), *errors()]],
        ),
    }
    series = np.column_stack([readings.times, measured, before, after])
    rows = [
        [f"{kind}, {depth:.4g} m", *row]
        for (kind, depth), own in probes.items()
        for row in series[own].tolist()
    ]
    columns = [("probe", ""), ("time", "h"), ("measured", "K"), ("before", "K"), ("after", "K")]
    chart = Chart("Fitted against measured", "measurements", "measured", ("after",), kind="scatter")
    rmse_before, rmse_after = errors()
    return replace(
        fitted,
        results=fitted.results
        | {"rmse_before": Quantity(rmse_before, "K"), "rmse_after": Quantity(rmse_after, "K")},
        tables=shown | {"measurements": Table("Measured and predicted", columns, rows)} | fitted.tables,
        charts={"measurements": chart} | fitted.charts,
        notes=[*_NOTES, *fitted.notes],
        warnings=[
            *_doubts(unknowns, fit, errors(), float(np.ptp(measured))),
            *readings.warnings,
            *fitted.warnings,
        ],
        study={
            "kind": "calibrate",
            "varied": list(fit.values),
            "readings": len(measured),
            "tables": list(shown),
        },
    )


def _rms(misses: Floats) -> float:
    return float(np.sqrt(np.mean(misses**2)))


def _doubts(unknowns: Sequence[Unknown], fit: BedFit, errors: list[float], span: float) -> list[str]:
    doubts, (before, after) = [], errors
    for x in unknowns:
        if x.key in fit.on_bound:
            doubts.append(
                f"{x.key} ended on a bound of its range, {f'{x.low:g} to {x.high:g} {x.unit}'.strip()}, so "
                "the standard errors do not hold. Give it in the case, and fit the others."
            )
        elif fit.errors[x.key] > _LOOSE * fit.values[x.key]:
            doubts.append(f"These readings say little of {x.key}: its standard error is over half its value.")
    doubts += [
        f"These readings hardly tell {first.key} from {second.key}: their correlation is "
        f"{fit.correlations[i, j]:.2f}. Give one of them in the case."
        for (i, first), (j, second) in combinations(enumerate(unknowns), 2)
        if abs(fit.correlations[i, j]) > _ENTANGLED
    ]
    if after > 1.01 * before + 0.01:
        doubts.append("The case as it was stated is nearer to the readings than the fit. Keep its values.")
    if after > _POOR_FIT * span:
        doubts.append(
            f"The fitted bed still misses by {after:.3g} K, and the readings span {span:.3g} K. Check the "
            "flow, medium and units, and that depths are from the top and times from the flow's start."
        )
    return doubts
