"""What each object shows of itself: a few lines of text, and a panel of HTML."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from emberflow.reporting.contents import Contents
from emberflow.reporting.csv_format import stream_table
from emberflow.reporting.display_units import in_units
from emberflow.reporting.formatting import clipped
from emberflow.reporting.notebook.figures import plottable
from emberflow.reporting.notebook.tables import case_inputs, modes_table, stores_table
from emberflow.reporting.page.tables import figure, result_figure, shown
from emberflow.reporting.rounding import rounded_tables, without_band_ends
from emberflow.studies.case import Case
from emberflow.studies.cells import heading
from emberflow.studies.result import Chart, Quantity, Result, Table

_LONGEST_REPR = 400  # letters
_LONGEST_TEXT = 2000  # letters
_MOST_HEADLINES = 12
_MOST_TABLES = 12
_MOST_SENTENCES = 30
_LONG, _FIRST_ROWS = 40, 10  # a table with more rows than the first shows the second

Figures = dict[str, dict[str, str]]


@dataclass
class Panel:
    """`headline`, `warnings` and `table` are in view, and the rest is folded."""

    kind: str
    title: str
    description: str = ""
    headline: Figures = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    table: Table | None = None
    listings: dict[str, Figures] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    hint: str = ""


def short_text(item: Any) -> str:
    """One line, with as much of the headline as fits."""
    panel = _panel(item)
    parts = [f"{clipped(key, 60)} = {x['text']} {x['unit']}".rstrip() for key, x in panel.headline.items()]
    if isinstance(item, Table):
        parts = [f"{len(item.rows):,} rows", *(clipped(heading(*column), 60) for column in item.columns)]
    elif isinstance(item, Chart):
        parts = [clipped(panel.description, 200)]
    count = len(panel.warnings)
    start = f"<{panel.kind} {clipped(panel.title, 80)}"
    end = f"; {count} warning{'s' * (count > 1)}>" if count else ">"
    kept = len(parts)
    while kept and len(start + ", ".join(parts[:kept]) + end) > _LONGEST_REPR - len(": , ..."):
        kept -= 1
    return start + ": " * bool(parts) + ", ".join(parts[:kept] + ["..."] * (kept < len(parts))) + end


def html(item: Any) -> str:
    panel = _panel(item)
    tables = [(name, table) for name, table in panel.tables.items() if table.rows and table.columns]
    return str(
        _template().render(
            panel=panel,
            title=clipped(panel.title, 200),
            description=clipped(panel.description, _LONGEST_TEXT),
            warnings=_sentences(panel.warnings),
            notes=_sentences(panel.notes),
            table=_grid(panel.table) if panel.table and panel.table.columns else None,
            tables=[_grid(table) for _, table in tables[:_MOST_TABLES]],
            left_out=clipped(", ".join(name for name, _ in tables[_MOST_TABLES:]), _LONGEST_TEXT),
            hint=clipped(panel.hint, _LONGEST_TEXT),
        )
    )


@cache
def _template() -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    options: dict[str, Any] = {"trim_blocks": True, "lstrip_blocks": True, "undefined": StrictUndefined}
    loader = PackageLoader(__package__, "")
    return Environment(loader=loader, autoescape=True, **options).get_template("panel.html")


def _sentences(texts: list[str]) -> list[str]:
    rest = len(texts) - _MOST_SENTENCES
    return [clipped(x, _LONGEST_TEXT) for x in texts[:_MOST_SENTENCES]] + [f"And {rest} more."] * (rest > 0)


def _grid(table: Table) -> dict[str, Any]:
    view = shown(table, _FIRST_ROWS if len(table.rows) > _LONG else len(table.rows))
    return view | {"remark": view["remark"].replace("The workbook", "Its DataFrame")}


def _panel(item: Any) -> Panel:
    if isinstance(item, Result):
        return _result(in_units(item))
    if isinstance(item, Case):
        return _case(item)
    if isinstance(item, Table):
        return Panel("Table", item.title, table=item)
    if isinstance(item, Chart):
        said = f"{item.kind} plot of {', '.join(item.y)} against {item.x}, from the table {item.table}"
        return Panel("Chart", item.title, said, hint="result.plot(name) draws it.")
    return _validation(item) if hasattr(item, "failures") else _reduced_model(item)


def _figures(entries: Mapping[str, Quantity]) -> Figures:
    return {name: figure(name, entry) for name, entry in entries.items()}


def _result(result: Result) -> Panel:
    design = result.design or result
    contents = Contents(result, design, {}, [], None, None)
    figures = {name: result_figure(name, result.results) for name in without_band_ends(result.results)}
    first = [name for name in result.headline if name in figures] or list(figures)[:_MOST_HEADLINES]
    own = [name for name in result.study.get("tables", []) if name in result.tables]
    tables = rounded_tables(result)
    kind = result.study.get("kind")
    plots = ", ".join(plottable(result))
    return Panel(
        "Result",
        f"{result.case} ({kind})" if kind else result.case,
        " ".join([result.description, *result.notes[: "rivals" in own]]),
        {name: figures[name] for name in first},
        contents.warnings(),
        tables.pop(own[0]) if kind in ("optimize", "compare") and own else None,
        {"Other results": {name: x for name, x in figures.items() if name not in first}},
        {name: tables[name] for name in own if name in tables}
        | {"streams": stream_table(design.streams)}
        | tables,
        contents.notes(),
        f"plot(name) draws: {plots}." if plots else "",
    )


def _case(case: Case) -> Panel:
    stated = case_inputs(case)
    if "units" in case.studies.get("display", {}):
        from emberflow.studies.provenance import provenance

        stated = in_units(Result(case.name, stated, {}, provenance=provenance(case))).inputs
    inputs = _figures(stated)
    extends = f"Extends {case.builtin}." if case.builtin not in (None, case.name) else ""
    return Panel(
        "Case",
        case.name,
        f"{case.description} {extends}".strip(),
        {key: x for key, x in inputs.items() if key in case.given},
        list(case.inputs.all_warnings()),
        listings={f"All {len(inputs)} inputs": inputs},
    )


def _validation(validation: Any) -> Panel:
    from emberflow.reporting.validation import validation_result

    panel = _result(validation_result(validation))
    panel.kind, panel.title = "Validation", f"of {len(validation.checks):,} figures"
    return panel


def _reduced_model(model: Any) -> Panel:
    ratings = {
        "wind_rating": Quantity(model.wind_rating, "kW"),
        "output_rating": Quantity(model.output_rating, "kW"),
    }
    stores = {f"{store.name}_capacity": Quantity(store.capacity, store.unit) for store in model.stores}
    return Panel(
        "ReducedModel",
        f"of {len(model.modes)} modes",
        headline=_figures(ratings | stores),
        warnings=list(model.warnings),
        tables={"modes": modes_table(model), "stores": stores_table(model)},
        notes=list(model.notes),
    )
