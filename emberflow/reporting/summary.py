"""A result as plain text for the terminal."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

from emberflow.inputs.display import Units
from emberflow.reporting.csv_format import stream_table
from emberflow.reporting.display_units import in_units
from emberflow.reporting.formatting import as_shown, cell_text, column_text, printable
from emberflow.reporting.json_format import plain
from emberflow.reporting.rounding import band_text, money_text, rounded_tables, without_band_ends
from emberflow.studies.result import Quantity, Result, Table

_WIDTH = 100
_GAP = "  "
_MIN_TEXT_WIDTH = 24
_LEFT_TO_FILES = ("cash_flow", "limits", "capital_ranges")
_MOST_PLOTTED_ROWS = 12


def summary(result: Result, units: Units | None = None) -> str:
    """Headline results, the other results, streams, tables, balances, notes, warnings and the solver.

    `units`, such as "degC,MW", replace those of the case's [display].
    """
    result = in_units(result, units)
    if result.study:
        return _study_summary(result)
    headline = {name: result.results[name] for name in result.headline if name in result.results}
    others = {
        name: entry for name, entry in without_band_ends(result.results).items() if name not in headline
    }
    plotted = [chart.table for chart in result.charts.values()]
    left_to_files = [
        *_LEFT_TO_FILES,
        *(name for name in plotted if len(result.tables[name].rows) > _MOST_PLOTTED_ROWS),
    ]
    blocks = [
        [f"Case {printable(result.case)}"],
        _quantities("Headline results", headline, result.results),
        _quantities("Other results" if headline else "Results", others, result.results),
        *map(_table, _stream_tables(result)),
        *(_table(table) for name, table in rounded_tables(result).items() if name not in left_to_files),
        _sentences("Balances (relative residuals)", [_balances(result)] if result.balances else []),
        _sentences("Notes", result.notes, "- "),
        _sentences("Warnings", result.warnings, "! "),
        _sentences("Solver", _solver(result)),
    ]
    return _joined(blocks)


def _study_summary(result: Result) -> str:
    """The study's own tables, without the design point's."""
    tables = rounded_tables(result)
    heading = "Cases" if result.study.get("kind") == "compare" else "Case"
    return _joined(
        [
            [f"{heading} {printable(result.case)}"],
            *(_table(tables[name]) for name in result.study["tables"]),
            _sentences("Notes", result.notes, "- "),
            _sentences("Warnings", result.warnings, "! "),
        ]
    )


def _joined(blocks: list[list[str]]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _quantities(title: str, entries: dict[str, Quantity], results: dict[str, Quantity]) -> list[str]:
    return [title, *quantity_lines(entries, results)] if entries else []


def quantity_lines(entries: dict[str, Quantity], results: dict[str, Quantity]) -> list[str]:
    """A line for each entry, with any band that it has among `results`."""
    rows = []
    for name, entry in entries.items():
        (value,), unit = as_shown(name, entry.unit, [entry.value])
        text = "none" if value is None else money_text(name, results) or cell_text(value)
        if ends := band_text(name, results):
            unit = f"{unit} ({ends})"
        rows.append((printable(name), text, "" if value is None else unit))
    if not rows:
        return []
    name_width = max(len(name) for name, _, _ in rows)
    value_width = max((len(text) for _, text, _ in rows if len(text) <= _MIN_TEXT_WIDTH), default=0)
    return [f"  {name:<{name_width}}  {text:>{value_width}} {unit}".rstrip() for name, text, unit in rows]


def _stream_tables(result: Result) -> list[Table]:
    """States and compositions apart, since together they are too wide."""
    states, compositions = {}, {}
    last: dict[str, str] = {}
    for label, stream in result.streams.items():
        gas = {name: entry for name, entry in stream.items() if name.startswith("y_")}
        states[label] = {name: entry for name, entry in stream.items() if name not in gas}
        rounded = {name: cell_text(entry.value, 4) for name, entry in gas.items()}
        if gas and rounded != last:
            compositions[label], last = gas, rounded
    title = "Gas compositions by mole (a gas that is not listed has that of the gas stream before it)"
    return [stream_table(states), replace(stream_table(compositions), title=title)]


def _table(table: Table) -> list[str]:
    """Columns that do not fit continue below, beside a repeat of the first."""
    if not table.rows:
        return []
    first, *rest = (
        _column(name, unit, [row[index] for row in table.rows])
        for index, (name, unit) in enumerate(table.columns)
    )
    groups = [[first]]
    for column in rest:
        used = sum(len(_GAP) + len(cells[0]) for cells in groups[-1])
        needed = min(len(column[0]), _MIN_TEXT_WIDTH)  # long text can wrap
        if len(groups[-1]) > 1 and used + len(_GAP) + needed > _WIDTH:
            groups.append([first])
        groups[-1].append(column)
    lines = [printable(table.title)]
    for group in groups:
        if group is not groups[0]:
            lines.append("")
        for cells in zip(*group, strict=True):
            if group is groups[0] or any(map(str.strip, cells[1:])):
                lines += _row(cells)
    return lines


def _row(cells: Sequence[str]) -> list[str]:
    start = "".join(_GAP + cell for cell in cells[:-1]) + _GAP
    line = (start + cells[-1]).rstrip()
    if len(line) <= _WIDTH or len(start) > _WIDTH - _MIN_TEXT_WIDTH:
        return [line] if line else []
    return textwrap.wrap(cells[-1], _WIDTH, initial_indent=start, subsequent_indent=" " * len(start))


def _column(name: str, unit: str, values: list[object]) -> list[str]:
    """Heading, unit and cells, padded to one width."""
    cells, unit = column_text(name, unit, values)
    cells = [printable(name), unit, *cells]
    width = max(map(len, cells))
    is_text = all(value is None or isinstance(value, str) for value in values)
    return [cell.ljust(width) if is_text else cell.rjust(width) for cell in cells]


def _sentences(title: str, texts: Sequence[str], bullet: str = "") -> list[str]:
    wrapper = textwrap.TextWrapper(
        _WIDTH,
        initial_indent=_GAP + bullet,
        subsequent_indent=_GAP + " " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    )
    lines = [line for text in texts for line in wrapper.wrap(printable(text))]
    return [title, *lines] if lines else []


def _balances(result: Result) -> str:
    return ", ".join(f"{name} {residual:.1e}" for name, residual in result.balances.items())


def _solver(result: Result) -> list[str]:
    facts = []
    remarks: list[str] = []
    for name, value in plain(result.solver).items():
        if isinstance(value, list):
            remarks += map(str, value)
        elif value is not None:
            facts.append(f"{name}: {value:.3g}" if isinstance(value, float) else f"{name}: {value}")
    return [", ".join(facts), *remarks]
