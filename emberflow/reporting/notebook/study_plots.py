"""`emberflow.plot`: the figure of a study's DataFrame, drawn from the rows that it still has."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from emberflow.errors import InputError
from emberflow.flowsheets.tables import plain_columns
from emberflow.inputs.display import Units
from emberflow.reporting.display_units import in_units
from emberflow.reporting.notebook.figures import result_figure
from emberflow.studies.result import Chart, Result, Table
from emberflow.studies.sweeps.report import name_and_unit, sweep_chart

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MOST_BARS = 15
_MOST_LINES = 8


def plot(study: pd.DataFrame | Result, name: str | None = None, *, units: Units | None = None) -> Figure:
    """A matplotlib figure of the result `name` in the rows of `sweep`, `sensitivity` or `uncertainty`.

    The rows may be filtered first. Without a name it plots `coe`, else `npv`, else the first result.
    For a `Result`, this is `study.plot(name)`. `units`, such as "degC,MW", are those of the axes.
    """
    if isinstance(study, Result):
        return result_figure(in_units(study, units), name)
    chart, table = _chart(study, name)
    alone = Result("", {}, {}, tables={chart.table: table}, charts={"plot": chart})
    return result_figure(in_units(alone, units), "plot")


def _chart(study: Any, name: str | None) -> tuple[Chart, Table]:
    titles = list(getattr(study, "columns", []))
    if titles and study.empty:
        raise InputError("There are no rows to plot.")
    if {"result", "input"} <= set(titles) and {"elasticity", "total"} & set(titles):
        return _ranking(study, _chosen(name, study["result"]))
    if not {"status", "message"} <= set(titles):
        raise InputError(
            "plot takes a Result, or the DataFrame of sweep, sensitivity or uncertainty with all its columns."
        )
    after = titles[titles.index("message") + 1 :]
    numeric = {
        name_and_unit(x)[0]: x for x in after if study[x].dtype.kind in "if" and study[x].notna().any()
    }
    title = numeric[_chosen(name and name_and_unit(name)[0], numeric)]
    if {"input", "change [%]"} <= set(titles):
        return _swings(study, title)
    if "samples" in study.attrs.get("results", {}):
        return _histogram(study, title)
    return sweep_chart(study.reset_index(drop=True), titles[: titles.index("status")], title)


def _chosen(name: str | None, results: Iterable[str]) -> str:
    if not (names := list(dict.fromkeys(results))):
        raise InputError("There is no number to plot, since no row has a result.")
    if name is not None and name not in names:
        raise InputError(f'"{name}" has no numbers in these rows. Allowed: {", ".join(names)}.')
    return next(x for x in (name, "coe", "npv", *names) if x is not None and x in names)


def _ranking(frame: Any, name: str) -> tuple[Chart, Table]:
    is_sobol = "total" in frame
    bars = ["first_order", "total"] if is_sobol else ["elasticity"]
    own = frame[frame["result"] == name].sort_values(bars[-1], key=lambda x: -x.astype(float).abs())
    columns = ["input", *bars, *(f"{x}_error" for x in bars if f"{x}_error" in frame)]
    title = f"{'Sobol indices' if is_sobol else 'Elasticities'} of {name}" + _cut(len(own))
    table = Table(title, plain_columns(*columns), own[columns].head(_MOST_BARS).to_numpy().tolist())
    return Chart(title, "", "input", tuple(bars), kind="bar"), table


def _swings(frame: Any, title: str) -> tuple[Chart, Table]:
    """A line for each of the inputs that move the result most."""
    name, unit = name_and_unit(title)
    by_input = frame.groupby("input")[title]
    ranked = list((by_input.max() - by_input.min()).sort_values(ascending=False, kind="stable").index)
    rows = []
    for key in ranked[:_MOST_LINES]:
        points = dict(frame.loc[frame["input"] == key, ["change [%]", title]].to_numpy().tolist())
        if (base := frame.attrs.get("results", {}).get(name)) is not None:
            points.setdefault(0.0, base)
        rows += [[key, *point] for point in sorted(points.items())]
    caption = f"{name}, one input moved at a time" + _cut(len(ranked), _MOST_LINES)
    table = Table(caption, [("input", ""), ("change", "%"), (name, unit)], rows)
    return Chart(caption, "", "change", (name,), "input"), table


def _histogram(frame: Any, title: str) -> tuple[Chart, Table]:
    name, unit = name_and_unit(title)
    rows = [[x] for x in frame[title].dropna().tolist()]
    caption = f"{name} in {len(rows):,} of {len(frame):,} samples"
    return Chart(caption, "", name, (name,), kind="histogram"), Table(caption, [(name, unit)], rows)


def _cut(count: int, most: int = _MOST_BARS) -> str:
    return f": the largest {most} of {count}" if count > most else ""
