"""A result's charts as pictures."""

import io
import textwrap
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from emberflow.reporting.formatting import cell_text, clipped
from emberflow.studies.result import Chart, Table

SOFTWARE = "Emberflow"
_PNG_HEADER = 256  # bytes
_SIZE = (7.5, 4.2)  # inches
_PIXELS = 900  # across the axes
_LONGEST = 64  # letters of a label


def chart_png(chart: Chart, table: Table) -> bytes:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a user's letter that the font lacks is a box
        draw(chart, table).savefig(picture, format="png", dpi=130, metadata={"Software": SOFTWARE})
    return picture.getvalue()


def is_own_plot(path: Path) -> bool:
    """Whether `chart_png` made this file."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return b"Software\0" + SOFTWARE.encode() in file.read(_PNG_HEADER)


def draw(chart: Chart, table: Table) -> Any:
    """The chart as a matplotlib Figure. It uses no pyplot, so it leaves the user's own plots alone."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import ScalarFormatter

    figure = Figure(figsize=_SIZE, layout="constrained")
    axes: Any = figure.add_subplot()
    _KINDS.get(chart.kind, _lines)(axes, chart, table)
    axes.set_title(textwrap.fill(_literal(chart.title, 2 * _LONGEST), _LONGEST), loc="left", fontsize=11)
    for axis in (axes.xaxis, axes.yaxis):
        # Money and power read better in full than as multiples of a corner's 1e6.
        if isinstance(axis.get_major_formatter(), ScalarFormatter):
            axis.get_major_formatter().set_useOffset(False)
            low, high = sorted(axis.get_view_interval())
            if 1e4 <= max(-low, high) < 1e12 and high - low > 100:
                axis.set_major_formatter("{x:z,.0f}")
                axis.get_major_locator().set_params(nbins=5 if axis is axes.xaxis else 7)
    axes.set_axisbelow(True)
    axes.grid(alpha=0.3)
    labels = axes.get_legend_handles_labels()[1]
    if len(labels) > 1:
        across = max(1, min(len(labels), 90 // (max(map(len, labels)) + 8)))
        figure.set_figheight(figure.get_figheight() + 0.2 * (len(labels) // across))
        figure.legend(loc="outside lower center", ncols=across, frameon=False, fontsize="small")
    return figure


def _cells(table: Table, name: str) -> list[Any]:
    place = [column for column, _ in table.columns].index(name)
    return [row[place] for row in table.rows]


def _numbers(table: Table, name: str) -> np.ndarray:
    return np.array(_cells(table, name), dtype=float)


def _label(table: Table, name: str) -> str:
    return axis_label(name, dict(table.columns)[name])


def _lines(axes: Any, chart: Chart, table: Table) -> None:
    place = {name: index for index, (name, _) in enumerate(table.columns)}
    groups: dict[Any, list[list[Any]]] = {}
    for row in table.rows:
        groups.setdefault(row[place[chart.group]] if chart.group else "", []).append(row)
    for group, rows in groups.items():
        for name in chart.y:
            points = [(row[place[chart.x]], row[place[name]]) for row in rows if row[place[name]] is not None]
            if points:
                label = ", ".join(filter(None, [str(group), _words(name) if len(chart.y) > 1 else ""]))
                style: dict[str, Any] = {"marker": "o" if len(points) <= 15 else "", "markersize": 4}
                style["linewidth"] = 1.5 if len(points) <= 500 else 0.6
                style["drawstyle"] = "steps-post" if chart.kind == "steps" else "default"
                if chart.kind == "scatter":
                    style = {"marker": ".", "linestyle": ""}
                else:
                    points = _outline(points)
                axes.plot(*zip(*points, strict=True), label=_literal(label), **style)
    axes.set_xlabel(_label(table, chart.x))
    name, unit = table.columns[place[chart.y[0]]]
    shared = [word for word in name.split("_") if all(word in other.split("_") for other in chart.y)]
    axes.set_ylabel(axis_label("_".join(shared), unit))
    if "cumulative" in shared:
        axes.axhline(0, color="black", linewidth=0.8)
    if all(isinstance(row[place[chart.x]], int) for row in table.rows):
        axes.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])


def _outline(points: list[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    """Of a long line, the lowest and highest point in each pixel or so, which look the same as all."""
    heights = np.array([y for _, y in points], dtype=float)
    if len(points) <= 4 * _PIXELS or np.isnan(heights).any():
        return points
    kept = {0, len(points) - 1}
    for places in np.array_split(np.arange(len(points)), _PIXELS):
        kept |= {places[heights[places].argmin()], places[heights[places].argmax()]}
    return [points[place] for place in sorted(kept)]


def _name_rows(axes: Any, chart: Chart, table: Table) -> np.ndarray:
    places = np.arange(len(table.rows))
    axes.set_yticks(places, [_literal(str(label)) for label in _cells(table, chart.x)], fontsize="small")
    axes.set_ylim(len(places) - 0.4, -0.6)
    axes.figure.set_figheight(max(_SIZE[1], 0.25 * len(places)))
    return places


def _bars(axes: Any, chart: Chart, table: Table) -> None:
    places, height, units = _name_rows(axes, chart, table), 0.8 / len(chart.y), dict(table.columns)
    for number, name in enumerate(chart.y):
        errors = _numbers(table, f"{name}_error") if f"{name}_error" in units else None
        centres = places - 0.4 + (number + 0.5) * height
        axes.barh(centres, _numbers(table, name), height, xerr=errors, label=_literal(_words(name)))
    axes.set_xlabel(axis_label(", ".join(chart.y), units[chart.y[0]]))


def _tornado(axes: Any, chart: Chart, table: Table) -> None:
    places, base = _name_rows(axes, chart, table), _numbers(table, chart.y[0])
    axes.use_sticky_edges = False
    for name, side, shift in zip(chart.y[1:], ("low", "high"), (-0.2, 0.2), strict=True):
        ends = _numbers(table, name)
        axes.barh(places + shift, np.nan_to_num(ends - base), 0.4, left=base, label=f"input {side}")
        for place in places[np.isnan(ends)]:
            axes.text(base[place], place + shift, f" {side}: no result", va="center", fontsize="x-small")
    axes.axvline(base[0], color="black", linewidth=0.8)
    axes.locator_params(axis="x", nbins=5)
    axes.set_xlabel(_label(table, chart.y[0]))


def _histogram(axes: Any, chart: Chart, table: Table) -> None:
    values = _numbers(table, chart.x)
    values = values[np.isfinite(values)]
    # Round-off must not be drawn as a spread, nor fall on both sides of a bin's edge.
    centre, least = values.mean(), 1e-6 * (np.abs(values).max() or 1.0)
    ends = (min(values.min(), centre - least), max(values.max(), centre + least))
    axes.hist(values, bins=int(np.clip(np.sqrt(len(values)), 5, 49)) | 1, range=ends, edgecolor="white")
    axes.locator_params(axis="x", nbins=6)
    for share, style in ((10, ":"), (50, "-"), (90, "--")):
        level = np.percentile(values, share)
        axes.axvline(level, color="black", linestyle=style, label=f"P{share} = {cell_text(float(level))}")
    axes.set_xlabel(_label(table, chart.x))
    axes.set_ylabel(axis_label("samples", ""))


def _contour(axes: Any, chart: Chart, table: Table) -> None:
    across, columns = np.unique(_numbers(table, chart.x), return_inverse=True)
    up, rows = np.unique(_numbers(table, chart.y[0]), return_inverse=True)
    heights = np.full((len(up), len(across)), np.nan)
    heights[rows, columns] = _numbers(table, chart.y[1])
    filled = axes.contourf(across, up, np.ma.masked_invalid(heights), levels=12)
    axes.figure.colorbar(filled, label=_label(table, chart.y[1]))
    axes.set_xlabel(_label(table, chart.x))
    axes.set_ylabel(_label(table, chart.y[0]))


def _map(axes: Any, chart: Chart, table: Table) -> None:
    """A cell with the value of `y[1]` for each `x` and `y[0]`, hatched where the column `y[2]` is true."""
    across, columns = np.unique(_numbers(table, chart.x), return_inverse=True)
    up, rows = np.unique(_numbers(table, chart.y[0]), return_inverse=True)
    values, marks = _numbers(table, chart.y[1]), _cells(table, chart.y[2])
    cells = np.full((len(up), len(across)), np.nan)
    cells[rows, columns] = values
    picture = axes.imshow(cells, origin="lower", aspect="auto", cmap="YlGn", vmin=0, vmax=1, alpha=0.7)
    axes.figure.colorbar(picture, label=_label(table, chart.y[1]))
    for x, y, value, is_marked in zip(columns, rows, values, marks, strict=True):
        text = "none" if np.isnan(value) else f"{value:.2f}" + f"\n{_literal(chart.y[2])}" * bool(is_marked)
        axes.text(x, y, text, ha="center", va="center", fontsize="small")
        if is_marked:
            axes.fill_between([x - 0.5, x + 0.5], y - 0.5, y + 0.5, fc="none", ec="white", hatch="//", lw=0)
    axes.set_xticks(range(len(across)), [f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in across])
    axes.set_yticks(range(len(up)), [f"{y:,.0f}" if y >= 100 else f"{y:.3g}" for y in up])
    axes.set_xlabel(_label(table, chart.x))
    axes.set_ylabel(_label(table, chart.y[0]))


_KINDS = {"map": _map, "bar": _bars, "tornado": _tornado, "histogram": _histogram, "contour": _contour}


def axis_label(name: str, unit: str) -> str:
    if name in ("year", "hour") and not unit:
        return name  # it is its own unit
    return f"{_literal(_words(name))} [{_literal(unit) or '-'}]".strip()


def _words(name: str) -> str:
    return name if "." in name else name.replace("_", " ")


def _literal(text: str, most: int = _LONGEST) -> str:
    """Matplotlib reads what lies between dollar signs as a formula."""
    return clipped(text, most).replace("$", r"\$")
