"""A finished sweep's table as a result, with a plot."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from emberflow.errors import EmberflowError
from emberflow.studies.batch.sampling import cell
from emberflow.studies.case import Case
from emberflow.studies.grid_check import has_grid
from emberflow.studies.provenance import provenance
from emberflow.studies.result import Chart, Quantity, Result, Table, about
from emberflow.studies.run import run
from emberflow.studies.sweeps.table import read_frame
from emberflow.studies.variations import unknown_result

MOST_REPORTED_CELLS = 250_000
_MOST_SERIES = 10
_MOST_BARS = 40
_MOST_LEVELS = 200  # of each axis of a contour
_MOST_DRAWN = 20_000  # points
_LEAST_LEVELS = 4  # an axis with fewer reads better as lines


def name_and_unit(title: str) -> tuple[str, str]:
    name, _, unit = title.partition(" [")
    return name, unit.removesuffix("]")


def sweep_result(case: Case, path: Path, plot: str | None = None, headline: Sequence[str] = ()) -> Result:
    """Reads only the inputs and the plotted result: `plot`, else coe, npv, a headline or the first."""
    import pandas as pd

    titles = list(read_frame(path, nrows=0).columns)
    axes, known = titles[: titles.index("status")], titles[titles.index("message") + 1 :]
    results = {name_and_unit(title)[0]: title for title in known}
    if plot is not None and results and plot not in results:
        raise unknown_result(plot, results)
    usual = "npv" if "optimality_gap" in results else "coe"  # a dispatch that stays idle has no COE
    name = next((x for x in (plot, usual, "npv", *headline, *results) if x in results), None)
    wanted = [*axes, "status", *([results[name]] if name else [])]
    frame = read_frame(path, usecols=wanted, dtype={"status": "category"})
    failed = int((frame["status"] != "ok").sum())
    figures = {"points": Quantity(len(frame)), "failed_points": Quantity(failed)}
    tables, charts, notes = {}, {}, []
    if name is not None:
        title, unit = results[name], name_and_unit(results[name])[1]
        frame[title] = pd.to_numeric(frame[title], errors="coerce").astype(float)
        if frame[title].notna().any():
            rows = []
            for label, place in (("lowest", frame[title].idxmin()), ("highest", frame[title].idxmax())):
                figures[f"{name}_{label}"] = Quantity(float(frame.at[place, title]), unit)
                rows.append([label, *frame.loc[[place], [title, *axes]].astype(object).to_numpy()[0]])
            columns = [("point", ""), *map(name_and_unit, (title, *axes))]
            tables["extremes"] = Table(f"Extremes of {name}", columns, rows)
            charts[name], tables["plotted"] = sweep_chart(frame, axes, title)
            if (drawn := len(tables["plotted"].rows)) < len(frame):
                notes.append(f"The plot shows {drawn:,} of the {len(frame):,} points.")
    return Result(
        case.name,
        {key: Quantity(given.value, given.unit) for key, given in case.inputs.flatten().items()},
        figures,
        tables=tables,
        warnings=[f"{failed:,} of {len(frame):,} points failed, and are left blank."] if failed else [],
        headline=list(figures),
        notes=notes,
        charts=charts,
        study={"kind": "sweep", "tables": [x for x in tables if x != "plotted"]},
        description=case.description,
        provenance=provenance(case),
    )


def with_rows(result: Result, path: Path, warned: int = 0) -> Result:
    """`result` with the sweep's own rows as the table "rows", as far as MOST_REPORTED_CELLS."""
    most = MOST_REPORTED_CELLS // len(read_frame(path, nrows=0).columns)
    frame = read_frame(path, nrows=most, low_memory=False)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    points, warnings = result.results["points"].value, list(result.warnings)
    if warned:
        warnings.append(f"{warned:,} of the solved points have warnings, in the column `message`.")
    if points != len(rows):
        warnings.append(f"The workbook has the first {len(rows):,} of {points:,} rows; {path.name} has all.")
    table = Table("Every point and result", [name_and_unit(title) for title in frame.columns], rows)
    return replace(result, tables={"rows": table, **result.tables}, warnings=warnings)


def with_design_point(result: Result, case: Case, solver: str = "auto") -> Result:
    """`result` with the case's own point, unless that is slow to solve or has no solution."""
    if has_grid(case):
        said = "A plant with beds is slow to solve, so its design point is left to `emberflow run`."
    else:
        try:
            return replace(result, **about(run(case, solver=solver)))
        except EmberflowError as error:
            said = f"The case's own design point is not shown, since it has no solution: {error}"
    return replace(result, notes=[*result.notes, said])


def sweep_chart(frame: Any, axes: list[str], title: str) -> tuple[Chart, Table]:
    levels = {axis: int(frame[axis].nunique()) for axis in axes}
    varied = [axis for axis in axes if levels[axis] > 1] or axes[:1]
    numeric = sorted((x for x in varied if frame[x].dtype.kind in "if"), key=lambda x: -levels[x])
    is_grid = prod(levels[axis] for axis in varied) == len(frame)
    name, unit = name_and_unit(title)
    if is_grid and len(varied) == len(numeric) == 2 and levels[numeric[1]] >= _LEAST_LEVELS:
        for axis in varied:
            values = np.unique(frame[axis])
            frame = frame[frame[axis].isin(values[_spread(len(values), _MOST_LEVELS)])]
        columns = [name_and_unit(x) for x in (*varied, title)]
        rows = [[x, y, cell(z)] for x, y, z in frame[[*varied, title]].to_numpy().tolist()]
        chart = Chart(
            f"{name}; points with no result are blank",
            "plotted",
            columns[0][0],
            (columns[1][0], name),
            kind="contour",
        )
        return chart, Table(name, columns, rows)
    if len(frame) > _MOST_DRAWN:
        frame = frame.sample(_MOST_DRAWN, random_state=0).sort_index()
    if not numeric and len(frame) <= _MOST_BARS:
        rows = [[label, cell(z)] for label, z in zip(_labels(frame, varied), frame[title], strict=True)]
        return Chart(name, "plotted", "point", (name,), kind="bar"), Table(
            name, [("point", ""), (name, unit)], rows
        )
    others = [axis for axis in varied if axis not in numeric[:1]]
    is_few = prod(levels[axis] for axis in others) <= _MOST_SERIES
    across = name_and_unit(numeric[0]) if numeric else ("point", "")
    places = (frame[numeric[0]] if numeric else frame.index + 1).tolist()
    # NaN breaks a line at a failed point, where None would bridge it.
    triples = zip(places, frame[title].tolist(), _labels(frame, others if is_few else []), strict=True)
    rows = [list(triple) for triple in sorted(triples, key=lambda triple: triple[0])]
    kind = "line" if is_few and numeric else "scatter"
    caption = f"{name}, by {', '.join(others)}" if others and is_few else name
    chart = Chart(caption, "plotted", across[0], (name,), "series", kind)
    return chart, Table(name, [across, (name, unit), ("series", "")], rows)


def _spread(count: int, most: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def _labels(frame: Any, axes: list[str]) -> list[str]:
    if not axes:
        return [""] * len(frame)
    return [", ".join(map(str, row)) for row in frame[axes].itertuples(index=False)]
