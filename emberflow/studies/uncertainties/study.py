"""`emberflow.uncertainty`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from emberflow.errors import InfeasibleError
from emberflow.studies.batch.sampling import Workers, as_frame, chosen_results
from emberflow.studies.case import Case, load_case
from emberflow.studies.result import Result
from emberflow.studies.run import run
from emberflow.studies.uncertainties.distributions import read_distributions, study_table
from emberflow.studies.uncertainties.report import uncertainty_result
from emberflow.studies.variations import whole_number, with_standby

if TYPE_CHECKING:
    import pandas as pd

MOST_SAMPLES = 50_000
MOST_SEED = 2**32 - 1
_SAMPLES = 500
_RESULTS = 6


def uncertainty_study(
    case: Case,
    workers: Workers,
    results: str | Sequence[str] | None = None,
    samples: int | None = None,
    seed: int | None = None,
    inputs: Mapping[str, str] | None = None,
) -> Result:
    from scipy.stats import qmc

    table = study_table(case)
    count = whole_number(
        "samples", table.get("samples", _SAMPLES) if samples is None else samples, 2, MOST_SAMPLES
    )
    seed = whole_number("seed", table.get("seed", 0) if seed is None else seed, 0, MOST_SEED)
    laws = read_distributions(case, inputs)
    case = with_standby(case, [law.key for law in laws])
    base = run(case, solver=workers.solver)
    names = chosen_results(base, results, _RESULTS)
    if "npv" in base.results and "npv" not in names:
        names.append("npv")
    shares = qmc.LatinHypercube(len(laws), seed=np.random.default_rng(seed)).random(count)
    points = np.column_stack([law.quantiles(column) for law, column in zip(laws, shares.T, strict=True)])
    found = workers.solve(case, [law.key for law in laws], points, names)
    if found.failed.all():
        raise InfeasibleError(f"All {count:,} samples failed, as in: {found.commonest(True)[0][1]}")
    return uncertainty_result(base, laws, points, names, found, seed)


def uncertainty(
    case: Case | str | os.PathLike[str],
    overrides: Mapping[str, object] | None = None,
    *,
    inputs: Mapping[str, str] | None = None,
    results: str | Sequence[str] | None = None,
    samples: int | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    solver: str = "auto",
    progress: bool = False,
) -> pd.DataFrame:
    """One row a sample: its inputs, `status`, `message` and results. `attrs["results"]` has the statistics.

        uncertainty("hybrid-caes", inputs={"prices.diesel": "triangular 0.8x:1x:1.5x"}, samples=200)

    `inputs` replaces the distributions in the case's [uncertainty] table.
    """
    workers = Workers(jobs, scheduler, solver, progress)
    result = uncertainty_study(load_case(case, overrides), workers, results, samples, seed, inputs)
    return as_frame(result, "samples")
