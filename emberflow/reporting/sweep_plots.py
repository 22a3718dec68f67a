"""A sweep's plot, as a file beside its table."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from emberflow.errors import EmberflowError
from emberflow.reporting.plots import chart_png, is_own_plot
from emberflow.studies.result import Result


def write_plots(result: Result, table: Path, drawn: Mapping[str, bytes] | None = None) -> list[str]:
    """Write TABLE-<chart>.png in one step, unless another's file has that name. Says what was done."""
    said = []
    for name, chart in result.charts.items():
        path = table.with_name(f"{table.stem}-{name}.png")
        try:
            if os.path.lexists(path) and not is_own_plot(path):
                said.append(f"No plot was written: {path} is not Emberflow's. Move it and run this again.")
                continue
            with tempfile.TemporaryDirectory(prefix=".emberflow-", dir=path.parent) as scratch:
                picture = Path(scratch, "plot.png")
                picture.write_bytes(drawn[name] if drawn else chart_png(chart, result.tables[chart.table]))
                picture.replace(path)
        except OSError as error:
            raise EmberflowError(f"Cannot write the plot {path} ({error.strerror}).") from None
        said.append(f"Wrote the plot to {path}")
    return said or ["There is no number to plot."]
