"""`emberflow.sensitivity`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from emberflow.errors import InputError
from emberflow.inputs.kinds import Fraction, Origin
from emberflow.runtime.garbage import collector_paused
from emberflow.runtime.progress import progress, shown
from emberflow.studies.batch.sampling import Workers, as_frame, chosen_results, listed
from emberflow.studies.case import Case, load_case
from emberflow.studies.result import Result
from emberflow.studies.run import collect_result, solve_case
from emberflow.studies.sensitivities.local import derivative_result, with_swings
from emberflow.studies.sensitivities.sobol import sobol_result
from emberflow.studies.uncertainties.distributions import check_continuous
from emberflow.studies.variations import with_standby

if TYPE_CHECKING:
    import pandas as pd


def sensitivity_study(
    case: Case,
    workers: Workers,
    results: str | Sequence[str] | None = None,
    inputs: str | Sequence[str] | None = None,
    span: float | str | None = None,
    sobol: bool = False,
    vary: Mapping[str, Any] | None = None,
    samples: int | None = None,
    seed: int | None = None,
) -> Result:
    """With neither `span` nor `sobol`, the derivatives alone."""
    keys = listed(inputs)
    if sobol:
        if keys or span is not None:
            raise InputError("--input and --span have no effect with --sobol. Give ranges with --vary.")
        return sobol_result(case, workers, results, vary, samples, seed)
    if vary or samples is not None or seed is not None:
        raise InputError("--vary, --samples and --seed have no effect without --sobol.")
    try:
        share = None if span is None else Fraction(ge=1e-4, le=1).read(span, Origin())
    except InputError as error:
        raise InputError(f"--span {span}: {error}. Give from 0.01% to 100%.") from None
    case = with_standby(case, keys)
    for key in keys:
        check_continuous(case, key)
        if case.inputs.flatten()[key].value is None:
            raise InputError(f"--input {key} has no value in this case. Give it one with --set.")
    with collector_paused():
        plant, outcome = solve_case(case, workers.solver)
        base = collect_result(case, plant, outcome)
        names = chosen_results(base, results, 2)
        progress("Differentiating")
        # Only now, so that bad input is refused before IDAES loads.
        from emberflow.studies.sensitivities.derivatives import derivatives_of, solved_model

        solved = solved_model(case, workers.fallback, plant)
        result = derivative_result(case, base, names, keys, derivatives_of(solved))
        return result if share is None else with_swings(case, solved, result, share, workers)


def sensitivity(
    case: Case | str | os.PathLike[str],
    overrides: Mapping[str, object] | None = None,
    *,
    results: str | Sequence[str] | None = None,
    inputs: str | Sequence[str] | None = None,
    span: float | str | None = None,
    sobol: bool = False,
    vary: Mapping[str, Any] | None = None,
    samples: int | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    solver: str = "auto",
    progress: bool = False,
) -> pd.DataFrame:
    """One row for each result and input, with its exact derivative and its elasticity.

    With `span`, such as "10%", the rows are instead real solves with one input moved at a time. With
    `sobol` they are Sobol indices over the ranges in `vary`, or else the case's [uncertainty] inputs.
    """
    workers = Workers(jobs, scheduler, solver, progress)
    loaded = load_case(case, overrides)
    with shown(progress):
        result = sensitivity_study(loaded, workers, results, inputs, span, sobol, vary, samples, seed)
    if span is not None and "swings" not in result.tables:
        raise InputError("span moves nothing here: each input is 0 or has no effect.")
    frame = as_frame(result, "sobol" if sobol else "derivatives" if span is None else "swings")
    if results and span is None:
        return frame[frame["result"].isin(listed(results))].reset_index(drop=True)
    return frame
