"""Fitting the fluidised bed's factors to runs, by least squares on the unit's estimate, which is exact."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from emberflow.errors import InfeasibleError
from emberflow.flowsheets.plant import Plant
from emberflow.runtime.progress import progress
from emberflow.solver import SolveOutcome
from emberflow.solver.evaluation import evaluate
from emberflow.studies.calibration.fit import (
    Fit,
    evaluated,
    run_inputs,
    run_predictions,
    solve_run,
    standard_errors,
)
from emberflow.studies.calibration.report import describe_fit
from emberflow.studies.calibration.runs import FACTORS, Run
from emberflow.studies.case import Case
from emberflow.studies.result import Quantity, Result

_LOSS = "gasifier.heat_loss"
# Our own choices. The fit sees the logarithm of each factor, and the heat loss in `_LOSS_UNIT`.
_LOSS_UNIT = 0.05
_LOSS_RANGE, _FACTOR_RANGE = (0.0, 0.3), (0.02, 50.0)
_PULL = 0.05  # points for one such unit from the start; it settles what the runs leave open
_LOOSE = math.log(3)  # standard error
_ON_BOUND = 1e-3


def calibrate_fluidised(case: Case, runs: Sequence[Run], unused: list[str], solver: str) -> Result:
    inputs = [run_inputs(run) for run in runs]
    plants = [run.case.plant.build(own) for run, own in zip(runs, inputs, strict=True)]
    keys = [key for key in (*FACTORS, _LOSS) if any(key in _acting(own) for own in inputs)]
    _solve(plants, runs, solver, "")
    predictions = [run_predictions(plant, run) for plant, run in zip(plants, runs, strict=True)]
    before = evaluated(predictions)
    given = case.inputs.flatten()
    low, high = np.array(
        [[_scaled(key, end) for end in (_LOSS_RANGE if key == _LOSS else _FACTOR_RANGE)] for key in keys]
    ).T
    start = np.clip([_scaled(key, given[key].value) for key in keys], low + _ON_BOUND, high - _ON_BOUND)

    def residuals(point: np.ndarray) -> np.ndarray:
        for plant, own in zip(plants, inputs, strict=True):
            plant.spec.update({key: x for key, x in _unscaled(keys, point).items() if key in _acting(own)})
            plant.estimate()
        errors = [
            100 * (predicted[name] - measured)
            for run, predicted in zip(runs, evaluated(predictions), strict=True)
            for name, measured in run.measured.items()
        ]
        return np.array([*errors, *(_PULL * (point - start))])

    progress("Fitting")
    # From 1, because the first trust region is as wide as the start is far from zero.
    shift = 1 - start
    found = least_squares(
        lambda x: residuals(x - shift),
        start + shift,
        bounds=(low + shift, high + shift),
        diff_step=1e-4,
        ftol=1e-6,
    )
    if not found.success:
        raise InfeasibleError("The fit was not found. Check that the case's fuel is that of the runs.")
    best = found.x - shift
    residuals(best)
    outcome = _solve(plants, runs, solver, ", with the fitted parameters")
    spread, correlation = standard_errors(found.jac, found.fun[: -len(keys)])
    room = np.minimum(best - low, high - best)
    fit = Fit(
        parameters=_unscaled(keys, best),
        on_bound=[key for key, gap in zip(keys, room, strict=True) if gap < _ON_BOUND],
        errors=tuple(x * (_LOSS_UNIT if key == _LOSS else 1) for key, x in zip(keys, spread, strict=True)),
        correlation=correlation,
        equivalence_ratios=[own.gasifier.equivalence_ratio for own in inputs],
        before=before,
        after=evaluated(predictions),
        warnings=[plant.warnings() for plant in plants],
        outcome=outcome,
    )
    result = describe_fit(case, runs, fit, unused, solver, _doubts(fit, spread))
    if _LOSS in keys:
        return result
    loss = fmean(evaluate(plant.outputs()["gasifier_heat_loss"].in_unit()) for plant in plants)
    note = (
        f"Each run was held at its temperature, so {_LOSS} was not fitted. mean_heat_loss is what the runs "
        "imply, and is negative if the rig is heated from outside."
    )
    return replace(
        result, results=result.results | {"mean_heat_loss": Quantity(loss)}, notes=[note, *result.notes]
    )


def _acting(inputs: Any) -> set[str]:
    """The parameters that a stated carbon conversion or temperature does not replace."""
    stated = {FACTORS[0]: inputs.gasifier.carbon_conversion, _LOSS: inputs.gasifier.temperature}
    return {key for key in (*FACTORS, _LOSS) if stated.get(key) is None}


def _scaled(key: str, number: float) -> float:
    return number / _LOSS_UNIT if key == _LOSS else math.log(number)


def _unscaled(keys: list[str], point: np.ndarray) -> dict[str, float]:
    pairs = zip(keys, point.tolist(), strict=True)
    return {key: max(x, 0) * _LOSS_UNIT if key == _LOSS else math.exp(x) for key, x in pairs}


def _solve(plants: list[Plant], runs: Sequence[Run], solver: str, when: str) -> SolveOutcome:
    for number, (plant, run) in enumerate(zip(plants, runs, strict=True)):
        progress("Solving the runs", number, len(runs))
        outcome = solve_run(plant, run.place + when, solver)
    return outcome


def _doubts(fit: Fit, spread: list[float]) -> list[str]:
    doubts = [
        f"{key} ended on a bound of its range, so it is not a best fit and the standard errors do not hold. "
        "Check the fuel and the basis of the air."
        for key in fit.on_bound
    ]
    if loose := [key for key, error in zip(fit.parameters, spread, strict=True) if error > _LOOSE]:
        doubts.append(
            f"These runs hardly fix {' and '.join(loose)}. Add runs, gases or a temperature column."
        )
    return doubts
