"""Which inputs matter most, by the exact derivatives of a solved design."""

import math
from itertools import islice

import numpy as np

from emberflow.inputs.section import InputValue
from emberflow.studies.batch.warm import Checked
from emberflow.studies.sensitivities.derivatives import SolvedModel, derivatives_of
from emberflow.studies.sensitivities.local import moves_alone
from emberflow.studies.variations import with_values

_LISTED = 12
_NOISE = 1e-9  # of the result


def ranked_inputs(solved: Checked, headline: list[str]) -> dict[str, list[tuple[str, float]]]:
    """Inputs with their effect as a share of the largest: for each headline result, and under "" for all."""
    case, model, state, reading = solved
    settled = with_values(case, type(model.plant).settled_inputs(case.inputs))
    found = derivatives_of(SolvedModel(settled, model, state), with_implicit=False)
    inputs = case.inputs.flatten()
    effects = np.abs(np.nan_to_num(found.slopes)) * [_scale(inputs[key]) for key in found.keys]
    effects[effects < _NOISE * np.abs(reading.results)[:, None]] = 0.0
    shares = {
        name: row / row.max()
        for name, row in zip(found.results, effects, strict=True)
        if name in headline and row.any()
    }
    if shares:
        shares[""] = np.sqrt(np.mean(np.square(list(shares.values())), axis=0))

    def leading(row: np.ndarray) -> list[tuple[str, float]]:
        ordered = ((found.keys[k], float(row[k] / row.max())) for k in np.argsort(-row) if row[k])
        return list(islice((x for x in ordered if moves_alone(case, x[0], inputs[x[0]].value)), _LISTED))

    return {name: leading(row) for name, row in shares.items()}


def _scale(given: InputValue) -> float:
    """Its own size, or its allowed range if that is less, as for a temperature in kelvin."""
    span = math.inf if given.low is None or given.high is None else given.high - given.low
    return float(min(abs(given.value), span))
