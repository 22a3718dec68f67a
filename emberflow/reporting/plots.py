"""A result's charts as pictures."""

import io
from typing import Any

from emberflow.studies.result import Chart, Table

SOFTWARE = "Emberflow"
_SIZE = (7.5, 4.2)  # inches


def chart_png(chart: Chart, table: Table) -> bytes:
    picture = io.BytesIO()
    draw(chart, table).savefig(picture, format="png", dpi=130, metadata={"Software": SOFTWARE})
    return picture.getvalue()


def draw(chart: Chart, table: Table) -> Any:
    """The chart as a matplotlib Figure. It uses no pyplot, so it leaves the user's own plots alone."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=_SIZE, layout="constrained")
    axes = figure.add_subplot()
    place = {name: index for index, (name, _) in enumerate(table.columns)}
    groups: dict[Any, list[list[Any]]] = {}
    for row in table.rows:
        groups.setdefault(row[place[chart.group]] if chart.group else "", []).append(row)
    for group, rows in groups.items():
        for name in chart.y:
            points = [(row[place[chart.x]], row[place[name]]) for row in rows if row[place[name]] is not None]
            if points:
                label = ", ".join(filter(None, [str(group), _words(name) if len(chart.y) > 1 else ""]))
                marker = "o" if len(points) <= 15 else ""
                axes.plot(*zip(*points, strict=True), marker=marker, markersize=4, label=_literal(label))
    axes.set_title(_literal(chart.title), loc="left")
    axes.set_xlabel(axis_label(*table.columns[place[chart.x]]))
    name, unit = table.columns[place[chart.y[0]]]
    axes.set_ylabel(axis_label(name if len(chart.y) == 1 else "", unit))
    axes.grid(alpha=0.3)
    if len(axes.lines) > 1:
        figure.legend(loc="outside right upper", frameon=False, fontsize="small")
    return figure


def axis_label(name: str, unit: str) -> str:
    return _literal(f"{_words(name)} [{unit or '-'}]".strip())


def _words(name: str) -> str:
    return name if "." in name else name.replace("_", " ")


def _literal(text: str) -> str:
    """Matplotlib reads what lies between dollar signs as a formula."""
    return text.replace("$", r"\$")
