"""Plots and diagrams that show themselves in a notebook, with no pyplot and no backend."""

from __future__ import annotations

import io
import os
import warnings
from base64 import b64encode
from dataclasses import dataclass
from functools import partial
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from emberflow.errors import InputError
from emberflow.reporting.display_units import in_units
from emberflow.reporting.formatting import clipped
from emberflow.studies.result import Chart, Result, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from emberflow.reporting.drawing.scene import Scene

_DPI = 100
_GAP = 24  # pixels between the parts of a flowsheet
_CUMULATIVE = ("cumulative_cash_flow", "cumulative_present_value")
_BARS = ("capital", "exergy")


def chart_figure(chart: Chart, table: Table) -> Figure:
    from emberflow.reporting.plots import draw

    figure: Any = draw(chart, table)
    # IPython shows a Figure only once pyplot has started a backend, unless it has this method.
    figure._repr_png_ = partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(picture, format="png", dpi=_DPI)
    return picture.getvalue()


def plottable(result: Result) -> dict[str, tuple[Chart, Table]]:
    """The result's own charts, then those of its capital, exergy and cash flow."""
    found = {name: (chart, result.tables[chart.table]) for name, chart in result.charts.items()}
    tables = {name: x for name, x in ((result.design or result).tables | result.tables).items() if x.rows}
    for name in _BARS:
        if (table := tables.get(name)) and len(table.columns) > 1:
            (label, _), (amount, _) = table.columns[:2]
            found.setdefault(name, (Chart(table.title, name, label, (amount,), kind="bar"), table))
    if (cash := tables.get("cash_flow")) and {"year", *_CUMULATIVE} <= dict(cash.columns).keys():
        found.setdefault("cash_flow", (Chart("Cumulative cash flow", "cash_flow", "year", _CUMULATIVE), cash))
    return found


def result_figure(result: Result, name: str | None) -> Figure:
    if not (found := plottable(in_units(result))):
        raise InputError("This result has no plots.")
    if name is not None and name not in found:
        raise InputError(f'"{name}" is not a plot of this result. Allowed: {", ".join(found)}.')
    return chart_figure(*found[name or next(iter(found))])


class Figures(dict[str, "Figure"]):
    """Figures by name. A notebook shows them all."""

    def _repr_html_(self) -> str | None:
        pictures = ((escape(name), b64encode(_png(figure)).decode()) for name, figure in self.items())
        return "".join(f'<img alt="{x}" src="data:image/png;base64,{png}">' for x, png in pictures) or None


def result_figures(result: Result) -> Figures:
    return Figures({name: chart_figure(*pair) for name, pair in plottable(in_units(result)).items()})


@dataclass(frozen=True, repr=False)
class Diagram:
    """A flowsheet or an energy diagram, as the report draws it. A notebook shows it."""

    title: str
    scenes: list[Scene]

    def __repr__(self) -> str:
        return f"<Diagram: {clipped(self.title, 100)}>"

    def svg(self) -> str:
        """The picture as an SVG document, on white."""
        width, tops = self._places()
        parts = (
            f'<g transform="translate(0 {y})">{x.svg()}</g>' for x, y in zip(self.scenes, tops, strict=False)
        )
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{tops[-1]}" '
            f'viewBox="0 0 {width} {tops[-1]}" font-family="sans-serif">'
            f'<rect width="100%" height="100%" fill="white"/>{"".join(parts)}</svg>'
        )

    def png(self) -> bytes:
        """The picture as the bytes of a PNG file."""
        from PIL import Image

        from emberflow.reporting.drawing.scene import PNG_SCALE

        width, tops = self._places()
        whole = Image.new("RGB", (round(width * PNG_SCALE), round(tops[-1] * PNG_SCALE)), "white")
        for scene, top in zip(self.scenes, tops, strict=False):
            whole.paste(Image.open(io.BytesIO(scene.png())), (0, round(top * PNG_SCALE)))
        picture = io.BytesIO()
        whole.save(picture, "png")
        return picture.getvalue()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture to a file whose name ends in .svg or .png."""
        path = Path(path)
        if (suffix := path.suffix.lower()) not in (".svg", ".png"):
            raise InputError(f"{path}: a diagram cannot be saved under that name. Allowed: .svg, .png.")
        path.write_bytes(self.png() if suffix == ".png" else self.svg().encode())

    def _repr_svg_(self) -> str:
        return self.svg()

    def _places(self) -> tuple[int, list[int]]:
        """The width, then the top of each part and the bottom of all."""
        tops = [0]
        for scene in self.scenes:
            tops.append(tops[-1] + round(scene.height) + _GAP)
        return round(max(scene.width for scene in self.scenes)), tops


def flowsheet_diagram(result: Result) -> Diagram:
    from emberflow.reporting.drawing.flowsheet import MOST_STREAMS, flowsheet_scenes

    result = in_units(result)
    if not (scenes := flowsheet_scenes(result.design or result)):
        raise InputError(f"This result has no flowsheet to draw. That needs 1 to {MOST_STREAMS} streams.")
    return Diagram(f"Flowsheet of {result.case}", scenes)


def energy_diagram(result: Result) -> Diagram:
    from emberflow.reporting.drawing.sankey import sankey_scene

    result = in_units(result)
    if (scene := sankey_scene((result.design or result).energy)) is None:
        raise InputError("This result has no energy flows to draw.")
    return Diagram(f"Energy flows of {result.case}", [scene])
