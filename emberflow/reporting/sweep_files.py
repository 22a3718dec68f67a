"""A sweep's page, workbook and plot, as files beside its table."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from emberflow.errors import EmberflowError, InputError
from emberflow.reporting.contents import Contents
from emberflow.reporting.folder import replace_files
from emberflow.reporting.plots import chart_png, is_own_plot
from emberflow.reporting.reports import EXTENSIONS, is_untouched_report, report_files
from emberflow.studies.result import Result


def check_reports(table: Path) -> None:
    """Refuse a table whose page or workbook would overwrite someone's work."""
    try:
        foreign = [p.name for p in _paths(table) if os.path.lexists(p) and not is_untouched_report(p)]
    except OSError as error:
        raise InputError(f"--out {table}: cannot write there ({error.strerror}).") from None
    if foreign:
        raise InputError(
            f"--out {table}: the report would overwrite {', '.join(foreign)}, which no earlier sweep wrote "
            "or which has been edited. Choose another name, or move what is in the way."
        )


def write_reports(contents: Contents, table: Path) -> list[Path]:
    """Write both or neither."""
    paths = _paths(table)
    try:
        files = report_files(contents, _stem(table))
        check_reports(table)
        replace_files(table.parent, [path.name for path in paths if path.exists()], files)
    except OSError as error:
        raise EmberflowError(
            f"Cannot write the report of {table} ({error.strerror}). If it is open in another program, "
            "close it. The rows are kept, and the same command writes the report."
        ) from None
    return paths


def write_plots(result: Result, table: Path, drawn: Mapping[str, bytes] | None = None) -> list[str]:
    """Write TABLE-<chart>.png in one step, unless another's file has that name. Says what was done."""
    said = []
    for name, chart in result.charts.items():
        path = table.with_name(f"{_stem(table)}-{name}.png")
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


def _stem(table: Path) -> str:
    return table.stem if table.suffix.lower() == ".csv" else table.name


def _paths(table: Path) -> list[Path]:
    return [table.parent / (_stem(table) + extension) for extension in EXTENSIONS]
