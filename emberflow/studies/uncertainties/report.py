"""The statistics of solved samples, as a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from emberflow.flowsheets.tables import plain_columns
from emberflow.studies.batch.sampling import Samples, cell, failure_places
from emberflow.studies.result import Chart, Quantity, Result, Table, about
from emberflow.studies.uncertainties.distributions import Distribution

_STATISTICS = ("p10", "p50", "p90", "mean", "deviation")
_NOTE = (
    "P10 is the 10th percentile: one sample in ten lies below it. Inputs are independent, and sampled by "
    "Latin hypercube. The distributions in the built-in cases are illustrative guesses: state your own."
)


def uncertainty_result(
    base: Result,
    laws: Sequence[Distribution],
    points: np.ndarray,
    names: list[str],
    found: Samples,
    seed: int,
) -> Result:
    count, failed = len(points), int(found.failed.sum())
    inputs = [(law.key, law.unit) for law in laws]
    figures = {"samples": Quantity(count), "failed_samples": Quantity(failed)}
    notes, warnings = [_NOTE, *(note for law in laws for note in law.notes())], found.warnings()
    rows, charts = [], {}
    for name, values in zip(names, found.values[~found.failed].T, strict=True):
        unit = base.results[name].unit
        statistics: list[Any] = [None] * len(_STATISTICS)
        if lacking := int(np.isnan(values).sum()):
            warnings.append(f"{name} does not exist in {lacking:,} solved samples, so it has no statistics.")
        else:
            spread = values.std(ddof=1) if len(values) > 1 else np.nan
            statistics = [cell(x) for x in (*np.percentile(values, [10, 50, 90]), values.mean(), spread)]
            title = f"{name} in {len(values):,} solved samples of {count:,}"
            charts[f"histogram_{name}"] = Chart(title, "samples", name, (name,), kind="histogram")
        figures |= {f"{name}_{x}": Quantity(y, unit) for x, y in zip(_STATISTICS, statistics, strict=True)}
        rows.append([name, unit, base.results[name].value, *statistics])
    tables = {
        "distributions": Table(
            "Uncertain inputs",
            plain_columns("input", "distribution", "unit", "p10", "p50", "p90"),
            [[law.key, law.text, law.unit, *law.quantiles([0.1, 0.5, 0.9]).tolist()] for law in laws],
        ),
        "percentiles": Table(
            f"Results of {count:,} samples, of which {failed:,} failed (seed {seed})",
            plain_columns("result", "unit", "case", *_STATISTICS),
            rows,
        ),
    }
    if "npv" in names:
        odds = _odds(int(np.sum(found.values[:, names.index("npv")] > 0)), count, failed)
        figures |= {f"npv_positive_{name}": Quantity(x) for name, x in odds.items()}
        title = "Probability that NPV is positive, and its 95% sampling interval"
        tables["npv_positive"] = Table(title, plain_columns(*odds), [list(odds.values())])
    if failed:
        reasons = [list(reason) for reason in found.commonest(True)]
        tables["failure_places"] = failure_places(inputs, points, found.failed)
        tables["failure_reasons"] = Table("Commonest failures", plain_columns("samples", "example"), reasons)
        warnings.insert(0, f"{failed:,} of {count:,} samples failed. The statistics describe only the rest.")
    study = {"kind": "uncertainty", "samples": count, "seed": seed, "tables": list(tables)}
    tables["samples"] = Table(
        "Samples",
        [*inputs, *plain_columns("status", "message"), *((name, base.results[name].unit) for name in names)],
        [
            [*point, "failed" if bad else "ok", message, *map(cell, values)]
            for point, values, bad, message in zip(points.tolist(), *found, strict=True)
        ],
    )
    headline = ["npv_positive_probability", *(f"{names[0]}_{x}" for x in _STATISTICS[:3]), "failed_samples"]
    return Result(
        base.case,
        base.inputs,
        figures,
        tables=tables,
        warnings=warnings,
        headline=[name for name in headline if name in figures],
        notes=notes,
        charts=charts,
        study=study,
        **about(base),
    )


def _odds(positive: int, count: int, failed: int) -> dict[str, float]:
    """Wilson's interval, which keeps a width when every sample is on one side."""
    from scipy.stats import binomtest

    low, high = binomtest(positive, count - failed).proportion_ci(method="wilson")
    odds = {"probability": positive / (count - failed), "low": float(low), "high": float(high)}
    bounds = {"if_failures_lose": positive / count, "if_failures_gain": (positive + failed) / count}
    return odds | bounds if failed else odds
