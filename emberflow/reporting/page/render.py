"""The page's sections, filled in."""

from base64 import b64encode
from dataclasses import replace
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from emberflow.reporting.contents import ENERGY_BASIS, SECTIONS, Contents
from emberflow.reporting.formatting import clipped
from emberflow.reporting.page.tables import figure, result_figure, shown, with_bars
from emberflow.reporting.rounding import rounded_table, rounded_tables, without_band_ends
from emberflow.studies.result import Result, Table

_LONGEST_TEXT = 2000  # letters
_LONG, _FIRST_ROWS = 100, 24  # a table with more rows than the first shows the second


def page_html(contents: Contents) -> str:
    result, design = contents.result, contents.design
    own = [name for name in result.study.get("tables", []) if name not in SECTIONS]
    others = [name for name in result.tables if name not in (*own, *SECTIONS)]
    exergy, capital, cash_flow = map(contents.section, SECTIONS)
    return str(
        _template().render(
            case=clipped(result.case, 120),
            study=clipped(contents.study, 40),
            description=clipped(result.description, _LONGEST_TEXT),
            headline=_headline(result),
            verdict=clipped(result.notes[0], _LONGEST_TEXT) if "rivals" in own else "",
            warnings=[clipped(text, _LONGEST_TEXT) for text in contents.warnings()],
            notes=[clipped(text, _LONGEST_TEXT) for text in contents.notes()],
            study_tables=_tables(result, own),
            plots=[
                (clipped(result.charts[name].title, 200), _uri(png)) for name, png in contents.plots.items()
            ],
            design_headline=[] if design is result else _headline(design),
            flowsheets=[scene.svg() for scene in contents.flowsheets],
            streams=_streams(contents.streams()),
            sankey=contents.sankey and {"title": contents.energy().title, "svg": contents.sankey.svg()},
            energy_basis=ENERGY_BASIS,
            exergy=exergy and with_bars(exergy, "exergy", design.results),
            capital=capital and with_bars(capital, "capital", design.results),
            cash_flow=cash_flow
            and shown(rounded_table("cash_flow", cash_flow, design.results), len(cash_flow.rows)),
            cash_flow_plot=contents.cash_flow_plot and _uri(contents.cash_flow_plot),
            results=[
                result_figure(name, result.results)
                for name in without_band_ends(result.results)
                if name not in result.headline
            ],
            other_tables=_tables(result, others),
            facts=[(clipped(name, 80), clipped(text, 20_000)) for name, text in contents.facts()],
            case_file=result.provenance.get("case_file", ""),
            inputs=[figure(*item) for item in result.inputs.items()],
        )
    )


@cache
def _template() -> Any:
    loader = PackageLoader(__package__, "")
    options: dict[str, Any] = {"trim_blocks": True, "lstrip_blocks": True, "undefined": StrictUndefined}
    return Environment(loader=loader, autoescape=True, **options).get_template("report.html")


def _headline(result: Result) -> list[dict[str, str]]:
    return [result_figure(name, result.results) for name in result.headline if name in result.results]


def _tables(result: Result, names: list[str]) -> list[dict[str, Any]]:
    rounded = rounded_tables(result)
    tables = [rounded[name] for name in names if rounded[name].rows]
    return [shown(table, _FIRST_ROWS if len(table.rows) > _LONG else len(table.rows)) for table in tables]


def _streams(table: Table) -> list[dict[str, Any]]:
    """States, then the compositions of the gases."""
    views = []
    for title, is_gas in (("Streams", False), ("Gas compositions by mole", True)):
        kept = [n for n, (name, _) in enumerate(table.columns) if n < 2 or name.startswith("y_") == is_gas]
        rows = [[row[n] for n in kept] for row in table.rows if any(row[n] is not None for n in kept[2:])]
        if rows:
            part = replace(table, title=title, columns=[table.columns[n] for n in kept], rows=rows)
            views.append(shown(part, len(rows), keys=2))
    return views


def _uri(png: bytes) -> str:
    return f"data:image/png;base64,{b64encode(png).decode()}"
