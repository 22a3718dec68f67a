"""Sobol indices: the share of each result's variance that each input causes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from emberflow.errors import InfeasibleError, InputError
from emberflow.flowsheets.tables import plain_columns
from emberflow.studies.batch.points import check_size
from emberflow.studies.batch.sampling import Workers, chosen_results, failure_places
from emberflow.studies.case import Case
from emberflow.studies.grid_check import has_grid
from emberflow.studies.result import Chart, Quantity, Result, Table, about
from emberflow.studies.run import run
from emberflow.studies.uncertainties.distributions import read_distributions
from emberflow.studies.uncertainties.study import MOST_SEED
from emberflow.studies.variations import whole_number, with_standby

MOST_SOLVES = 200_000
_SAMPLES, _BED_SAMPLES = 256, 16
_CONSTANT = 1e-8  # a relative spread below this is the solver's round-off
_WIDE = 0.2  # half-width of an interval, beyond which it ranks nothing
_INDICES = {"first_order": "S1", "first_order_error": "S1_conf", "total": "ST", "total_error": "ST_conf"}
_NOTE = (
    "first_order is the share of the variance due to an input alone; total adds its interactions. Each error "
    "is half of a 95% bootstrap interval. The inputs are independent."
)


def sobol_result(
    case: Case,
    workers: Workers,
    results: str | Sequence[str] | None,
    vary: Mapping[str, Any] | None,
    samples: int | None,
    seed: int | None,
) -> Result:
    default = _BED_SAMPLES if has_grid(case) else _SAMPLES
    count = whole_number("samples", default if samples is None else samples, 8, MOST_SOLVES)
    if count & (count - 1):
        raise InputError(
            f"samples = {count}: Sobol sampling needs a power of 2, such as {1 << count.bit_length()}."
        )
    seed = whole_number("seed", 0 if seed is None else seed, 0, MOST_SEED)
    ranges = {
        key: x if isinstance(x, str) else ":".join(map(str, np.ravel(x))) for key, x in (vary or {}).items()
    }
    laws = read_distributions(case, {key: f"uniform {text}" for key, text in ranges.items()} or None)
    keys = [law.key for law in laws]
    case = with_standby(case, [law.key for law in laws])
    check_size(count * (len(keys) + 2), MOST_SOLVES, "solves")

    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    base = run(case, solver=workers.solver)
    names = chosen_results(base, results, 2)
    problem = {"num_vars": len(keys), "names": keys, "bounds": [[0.0, 1.0]] * len(keys)}
    shares = sample(problem, count, calc_second_order=False, seed=seed)
    points = np.column_stack([law.quantiles(column) for law, column in zip(laws, shares.T, strict=True)])
    found = workers.solve(case, keys, points, names)
    notes, warnings = [_NOTE, *(note for law in laws for note in law.notes())], found.warnings()
    tables, charts = {}, {}
    figures: dict[str, Quantity] = {}
    rows: list[list[Any]] = []
    columns = plain_columns("input", *_INDICES)
    for name, values in zip(names, found.values.T, strict=True):
        if (lacking := ~np.isfinite(values)).any():
            places = failure_places([(law.key, law.unit) for law in laws], points, lacking).rows
            where = "; ".join(
                f"{key} {low:.4g} to {high:.4g} {unit}".strip() for key, unit, low, high, *_ in places
            )
            why = "".join(f" {n:,} failed as in: {text}" for n, text in found.commonest(True)[:1])
            raise InfeasibleError(
                f"{lacking.sum():,} of {len(points):,} samples have no {name}, and Sobol needs them all. "
                f"They lie at {where}. Narrow the ranges.{why}"
            )
        if np.ptp(values) <= _CONSTANT * np.abs(values).max():
            warnings.append(f"{name} does not change with these inputs, so it has no indices.")
            continue
        # SALib takes a seed of 0 for none.
        indices = analyze(problem, values, calc_second_order=False, seed=seed + 1)
        own: list[list[Any]] = [
            [key, *(float(indices[x][k]) for x in _INDICES.values())] for k, key in enumerate(keys)
        ]
        own.sort(key=lambda row: -row[3])
        if max(max(row[2], row[4]) for row in own) > _WIDE:
            warnings.append(f"The indices of {name} have errors above {_WIDE}. Raise --samples.")
        title, table = f"Sobol indices of {name} from {len(points):,} solves", f"sobol_{name}"
        tables[table] = Table(title, columns, own)
        charts[table] = Chart(title, table, "input", ("first_order", "total"), kind="bar")
        figures |= {f"{name}_total_index.{row[0]}": Quantity(row[3]) for row in own}
        rows += [[name, *row] for row in own]
    study = {"kind": "sobol", "samples": count, "seed": seed, "tables": list(tables)}
    study["inputs"] = {law.key: law.text for law in laws}
    tables["sobol"] = Table("All Sobol indices", [("result", ""), *columns], rows)
    return Result(
        base.case,
        base.inputs,
        figures,
        tables=tables,
        warnings=warnings,
        headline=list(figures)[:3],
        notes=notes,
        charts=charts,
        study=study,
        **about(base),
    )
