"""Results, cases and tables in a notebook: short text, HTML, DataFrames and figures."""

# `runtime.views` calls these. Users reach them as methods, so they are not public names.
# ruff: noqa: F401
from emberflow.reporting.notebook.figures import (
    chart_figure,
    energy_diagram,
    flowsheet_diagram,
    result_figure,
    result_figures,
)
from emberflow.reporting.notebook.frames import inputs_frame, streams_frame, to_frame
from emberflow.reporting.notebook.panels import html, short_text
