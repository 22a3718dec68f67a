"""Least squares on a bed's temperatures. The bed is compiled once, and solved again at each trial."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import least_squares

from emberflow.errors import InfeasibleError, InputError
from emberflow.flowsheets.tables import Table
from emberflow.inputs.user_tables.columns import Floats
from emberflow.runtime.progress import counted
from emberflow.studies.batch.model import PlantModel
from emberflow.studies.calibration.bed_unknowns import Unknown
from emberflow.studies.calibration.probes import Readings
from emberflow.studies.case import Case
from emberflow.studies.variations import with_values

_MOST_STEPS = 40
_PROBE = 1e-4  # of a scaled unknown
_TOLERANCE = 1e-4
_ON_BOUND = 1e-3  # of a scaled unknown
_LEAST_SCATTER = 0.2  # K; a guess at what a thermocouple can resolve


@dataclass(frozen=True)
class BedFit:
    """The fitted values and their standard errors, in the inputs' fixed units."""

    values: dict[str, float]
    errors: dict[str, float]
    correlations: Floats
    on_bound: list[str]


def predicted(profiles: Table, readings: Readings) -> Floats:
    """The model's temperature at each reading, from its table of profiles."""
    columns = dict(
        zip((name for name, _ in profiles.columns), zip(*profiles.rows, strict=True), strict=False)
    )
    times, depths = (np.array(columns.get(name, ()), dtype=float) for name in ("time", "depth"))
    moments = np.unique(times)
    if not moments.size or moments[-1] < readings.times.max() * (1 - 1e-4):
        raise InputError(
            f"The readings go on to {readings.times.max():g} h, after the case has ended. Lengthen its "
            "duration, or leave out the later rows."
        )
    found = np.empty(len(readings.times))
    probes = readings.probes()
    for phase in {phase for phase, _ in probes}:
        kelvin = np.array(columns[f"{phase}_temperature"], dtype=float)
        places = [depth for kind, depth in probes if kind == phase]
        histories = np.array([_along(depths[times == t], kelvin[times == t], places) for t in moments])
        for depth, history in zip(places, histories.T, strict=True):
            own = probes[phase, depth]
            found[own] = _along(moments, history, readings.times[own])
    return found


def _along(axis: Floats, values: Floats, wanted: Sequence[float] | Floats) -> Floats:
    axis, first = np.unique(axis, return_index=True)
    if len(axis) == 1:
        return np.full(len(wanted), values[0])
    return np.asarray(PchipInterpolator(axis, values[first])(wanted))


class _Trials:
    """The misfit of one compiled bed, as a function of the scaled unknowns."""

    def __init__(self, case: Case, unknowns: Sequence[Unknown], readings: Readings, solver: str) -> None:
        self.case, self.unknowns, self.readings = case, unknowns, readings
        self.model = PlantModel(case, [unknown.key for unknown in unknowns], solver)
        if idle := [x.key for x in unknowns if x.key not in self.model.keys]:
            raise InputError(f"--fit {idle[0]}: it has no effect with the other inputs as they are.")
        self.state = self.model.anchor or self.model.solve_cold(case.inputs)

    def values(self, point: Floats) -> dict[str, float]:
        return {x.key: x.value(scaled) for x, scaled in zip(self.unknowns, point.tolist(), strict=True)}

    def misfit(self, point: Floats) -> Floats:
        """NaN where the bed has no solution, which makes the search take a shorter step."""
        try:
            inputs = with_values(self.case, self.values(point)).inputs
            state = self.model.solve_warm(self.model.parameters(inputs), self.state)
            self.state = state or self.model.solve_cold(inputs)
        except (InputError, InfeasibleError):
            return np.full(len(self.readings.times), np.nan)
        self.model.load(self.state, inputs)
        return (
            predicted(self.model.plant.tables()["bed_profiles"], self.readings) - self.readings.temperatures
        )


def fit_bed(case: Case, unknowns: Sequence[Unknown], readings: Readings, solver: str) -> BedFit:
    """From the values in `case`, on its grid, which must be pinned."""
    given = case.inputs.flatten()
    start = np.array([x.scaled(given[x.key].value) for x in unknowns])
    lows, highs = np.array([[x.scaled(x.low), x.scaled(x.high)] for x in unknowns]).T
    with counted("Fitting; solves so far") as advance:
        trials = _Trials(case, unknowns, readings, solver)
        latest: dict[bytes, Floats] = {}

        def misfit(point: Floats) -> Floats:
            if point.tobytes() not in latest:
                latest.clear()
                latest[point.tobytes()] = trials.misfit(point)
                advance(1)
            return latest[point.tobytes()]

        def slopes(point: Floats) -> Floats:
            here, steps = misfit(point), np.where(point + _PROBE < highs, _PROBE, -_PROBE)
            found = np.array([misfit(point + move) - here for move in np.diag(steps)]).T / steps
            if not np.isfinite(found).all():
                raise _not_found(f"the bed has no solution beside {trials.values(point)}")
            return np.asarray(found)

        start = start.clip(lows + 1e-8, highs - 1e-8)
        if not np.isfinite(misfit(start)).all():
            raise _not_found("the bed has no solution at the starting values")
        best = least_squares(
            misfit, start, slopes, (lows, highs), ftol=_TOLERANCE, xtol=_TOLERANCE, max_nfev=_MOST_STEPS
        )
    if not best.success:
        raise _not_found(f"it was still moving after {_MOST_STEPS} steps")
    values, covariance = trials.values(best.x), _covariance(best.jac, best.fun, readings)
    spreads = np.sqrt(np.diag(covariance))
    is_at_end = np.minimum(best.x - lows, highs - best.x) < _ON_BOUND
    return BedFit(
        values,
        {x.key: float(spread * x.slope(values[x.key])) for x, spread in zip(unknowns, spreads, strict=True)},
        covariance / np.outer(spreads, spreads),
        [x.key for x, at_end in zip(unknowns, is_at_end, strict=True) if at_end],
    )


def _not_found(reason: str) -> InfeasibleError:
    return InfeasibleError(
        f"The fit was not found: {reason}. Check that the case describes the rig, fit fewer inputs, or give "
        "them ranges."
    )


def _covariance(slopes: Floats, misses: Floats, readings: Readings) -> Floats:
    """Of the linearised problem. A probe's misses follow each other, so they count as fewer readings."""
    count, fitted = slopes.shape
    probes = readings.probes().values()
    alike = max(sum(misses[own[1:]] @ misses[own[:-1]] for own in probes) / (misses @ misses or 1.0), 0.0)
    independent = max(count * (1 - alike) / (1 + alike), len(probes))
    variance = max(misses @ misses / max(count - fitted, 1), _LEAST_SCATTER**2) * count / independent
    # By singular values, which stay positive when two inputs act alike or one has no effect at all.
    _, sizes, directions = np.linalg.svd(slopes, full_matrices=False)
    return np.asarray(variance * (directions.T / (sizes**2 + 1e-12)) @ directions)
