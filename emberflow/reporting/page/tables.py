"""Tables and figures as the text that the template sets out."""

from typing import Any, NamedTuple

from emberflow.data.money_basis import currency_of
from emberflow.reporting.formatting import as_shown, cell_text, clipped, column_text
from emberflow.reporting.json_format import plain
from emberflow.reporting.rounding import Results, band_text, money_text, rounded_table
from emberflow.studies.result import Quantity, Table

_COLUMNS_ABREAST = 11
_MOST_COLUMNS = 45
_LONGEST_CELL = 400  # letters
_ACRONYMS = ("npv", "coe", "irr", "tes", "hrsg", "rmse")
_SHORT = 28  # letters; longer cells may wrap


class Column(NamedTuple):
    name: str
    unit: str
    style: str
    cells: list[str]


def words(name: str) -> str:
    """A result's name as a heading. Keys and formulae stay as they are typed."""
    if "." in name:
        return clipped(name, 80)
    return clipped(" ".join(word.upper() if word in _ACRONYMS else word for word in name.split("_")), 80)


def figure(name: str, entry: Quantity) -> dict[str, str]:
    (value,), unit = as_shown(name, entry.unit, [entry.value])
    text = "none" if value is None else clipped(cell_text(value), _LONGEST_CELL)
    return {
        "name": words(name),
        "text": text,
        "unit": "" if value is None else clipped(unit, _SHORT),
        "band": "",
    }


def result_figure(name: str, results: Results) -> dict[str, str]:
    """With its band, and rounded to it."""
    view = figure(name, results[name])
    return view | {"text": money_text(name, results) or view["text"], "band": band_text(name, results)}


def shown(table: Table, most_rows: int, keys: int = 1) -> dict[str, Any]:
    """Columns that do not fit continue in another block, beside a repeat of the first `keys`."""
    rows = table.rows[:most_rows]
    columns = [
        _column(name, unit, [row[index] for row in rows])
        for index, (name, unit) in enumerate(table.columns[:_MOST_COLUMNS])
    ]
    rest = columns[keys:]
    count = max(-(-len(rest) // _COLUMNS_ABREAST), 1)
    size = -(-len(rest) // count)
    cuts = [
        f"the first {kept:,} of {whole:,} {what}"
        for kept, whole, what in (
            (len(rows), len(table.rows), "rows"),
            (len(columns), len(table.columns), "columns"),
        )
        if kept < whole
    ]
    return {
        "title": clipped(table.title, _LONGEST_CELL),
        "blocks": [columns[:keys] + rest[n * size : (n + 1) * size] for n in range(count)],
        "length": len(rows),
        "remark": f"This shows {' and '.join(cuts)}. The workbook has the rest." if cuts else "",
    }


def with_bars(table: Table, name: str, results: Results) -> dict[str, Any]:
    """A table of labels and amounts, with each amount's bar as a percentage of the longest."""
    amounts = [row[1] if isinstance(row[1], int | float) else 0 for row in table.rows]
    longest = max(map(abs, amounts)) or 1
    total = ["Total", sum(amounts), *[None] * (len(table.columns) - 2)]
    whole = Table(table.title, table.columns, [*table.rows, total])
    view = shown(rounded_table(name, whole, results), len(amounts) + 1)
    return view | {"bars": [round(100 * max(amount, 0) / longest, 1) for amount in amounts]}


def _column(name: str, unit: str, values: list[Any]) -> Column:
    cells, unit = column_text(name, unit, values)
    if currency_of(unit) and any(isinstance(x, float) and abs(x) > 1e4 for x in values):
        cells = [cell_text(plain(x), 0) for x in values]  # no pence beside large sums
    is_text = all(value is None or isinstance(value, str) for value in values)
    style = "number" if not is_text else "long" if max(map(len, cells), default=0) > _SHORT else "text"
    return Column(words(name), clipped(unit, _SHORT), style, [clipped(cell, _LONGEST_CELL) for cell in cells])
