"""A user's table: named columns with units, found below any title rows."""

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emberflow.errors import InputError
from emberflow.inputs.numbers import read_number
from emberflow.inputs.user_tables.cells import Cell, Grid, Row, is_number, read_grids
from emberflow.inputs.user_tables.timestamps import is_time

_MAX_TITLE_ROWS = 100
_BRACKETED = re.compile(r"(.*?)[\s_,]*(?:\[(.*)\]|\((.*)\))")
_BARE_UNIT = re.compile(
    r"\[.*\]|\(.*\)|[kMG]?Wh?|\S+( cent)?/[kMG]Wh|p\.?u\.?|(°|deg\.?) ?[CF]|K|bar|[kM]Pa|kg/(kg|s|h)"
    r"|(vol|mol|wt)?[\s_.]*(%|percent|pct)\s*(vol|mol|v/v|wb)?",
    re.IGNORECASE,
)
_MISSING = re.compile(r"#?n[/.]?[ae]\.?|nan|null|none|missing|-*|\?|#\w+[!?]", re.IGNORECASE)

Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Column:
    """A heading such as "power [kW]", split into name and unit, and the cells below it."""

    name: str
    unit: str
    cells: list[Cell]

    def percentages(self) -> list[bool]:
        """Which cells carry a % of their own, typed or as a spreadsheet's format."""
        return [isinstance(cell, str) and cell.endswith("%") for cell in self.cells]


@dataclass(frozen=True)
class UserTable:
    """Columns of equal length. `row_numbers` are the rows' places in the file; `notes` are its titles."""

    label: str
    columns: list[Column]
    row_numbers: list[int]
    delimiter: str
    has_header: bool = True
    warnings: list[str] = field(default_factory=list)
    notes: str = ""

    def take(self, rows: Iterable[int]) -> "UserTable":
        """The table with these rows only, in this order."""
        rows = list(rows)
        columns = [replace(column, cells=[column.cells[row] for row in rows]) for column in self.columns]
        return replace(self, columns=columns, row_numbers=[self.row_numbers[row] for row in rows])

    def remark(self, column: Column) -> str:
        """What the notes say of the column, as in "time in UTC, electricity in kW"."""
        found = re.search(
            rf"(?<!\w)(?<!local ){re.escape(column.name)} in ([^\s,;]+)", self.notes, re.IGNORECASE
        )
        return found[1] if found else ""

    def error(self, index: int, problem: str) -> InputError:
        """An error that names the file and the row."""
        return InputError(f"{self.label}, row {self.row_numbers[index]}: {problem}")

    def numbers(self, column: Column, percent: float | None = None) -> list[float]:
        """The column's values. A gap, other text or a number with two readings is an error.

        So is a cell with a % of its own, unless `percent` says what 1 % counts as.
        """
        cells = list(column.cells)
        for index in np.flatnonzero(column.percentages()):
            share = read_number(str(cells[index])[:-1].replace(",", "."), ".")
            if share is not None and percent is None:
                problem = f'"{column.name}" is {cells[index]}, but cannot be a percentage.'
                raise self.error(index, f"{problem} Format the cell as a number.")
            cells[index] = cells[index] if share is None else share * (percent or 1)
        readings = _readings(replace(column, cells=cells))
        mark = min(readings, key=lambda mark: readings[mark].count(None))
        for index, (cell, value) in enumerate(zip(column.cells, readings[mark], strict=True)):
            if cell == "":
                raise self.error(index, f'"{column.name}" is empty. Fill in the missing value.')
            if value is None:
                like = " written like the others" if is_number(cell) else ""
                raise self.error(index, f'"{column.name}" holds "{str(cell)[:40]}". Put a number{like} here.')
        if readings["."] != readings[","] and None not in readings["."] + readings[","]:
            mark = self._decimal_mark(column, readings)
        return [value for value in readings[mark] if value is not None]

    def _decimal_mark(self, column: Column, readings: dict[str, list[float | None]]) -> str:
        """The mark of a column whose cells all read both ways, as 1,234 does."""
        shown = {
            "." if with_comma is None else ","
            for other in self.columns
            for cell, with_point, with_comma in zip(other.cells, *_readings(other).values(), strict=True)
            if (with_point is None) != (with_comma is None)
        }
        if len(shown) == 1:
            return shown.pop()
        texts = [cell for cell in column.cells if isinstance(cell, str)]
        # 950 beside 1.020 suggests that the point groups thousands, as semicolons do.
        may_group = self.delimiter == ";" or (
            self.delimiter != "," and any(re.fullmatch(r"\d{3}", text) for text in texts)
        )
        if not may_group and not any("," in text for text in texts):
            return "."
        index = next(i for i, value in enumerate(readings["."]) if value != readings[","][i])
        raise self.error(
            index,
            f'"{column.cells[index]}" in "{column.name}" could mean {readings["."][index]:g} or '
            f"{readings[','][index]:g}. Save the column with no thousands separators, and with more or "
            "fewer than three decimals.",
        )


def read_table(
    path: str | os.PathLike[str],
    *,
    is_wanted: Callable[[str], bool] = bool,
    example: str = "name [unit]",
    needs_header: bool = True,
) -> UserTable:
    """Read a CSV, TSV or xlsx file whose header row has a heading that `is_wanted`, such as `example`.

    Without `needs_header`, any header will do, or none; the columns are then named by their numbers.
    """
    grids = read_grids(Path(path))
    if not needs_header and (table := _table_by_shape(grids, is_wanted)):
        return table
    found = [(grid, place) for grid in grids if (place := _header_place(grid.rows, is_wanted)) is not None]
    if len(found) > 1:  # a sheet of notes may mention a heading
        found = [(grid, place) for grid, place in found if _leads_data(grid.rows, place, 1)] or found[:1]
    if not found:
        if not any(grid.rows for grid in grids):
            raise InputError(f"{path}: the file is empty.")
        raise InputError(f'{path}: no header row found. Above the numbers put headings such as "{example}".')
    if len(found) > 1:
        raise _several_sheets([grid for grid, _ in found])
    return _table(*found[0])


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit in a heading such as "power [kW]"."""
    bracketed = _BRACKETED.fullmatch(heading[:200])
    return (bracketed[1], (bracketed[2] or bracketed[3] or "").strip()) if bracketed else (heading, "")


def is_missing(cell: Cell) -> bool:
    """Whether the cell is empty, or a mark such as N/A."""
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def _several_sheets(grids: list[Grid]) -> InputError:
    sheets = " and ".join(grid.label for grid in grids)
    return InputError(f"{sheets} each hold such a table. Keep one, or save it as a file of its own.")


def _readings(column: Column) -> dict[str, list[float | None]]:
    return {
        mark: [cell if isinstance(cell, float) else read_number(cell, mark) for cell in column.cells]
        for mark in ".,"
    }


def _has_number(row: Row) -> bool:
    return any(is_number(str(cell).removesuffix("%")) for cell in row.cells)


def _is_unit_row(row: Row) -> bool:
    cells = [str(cell) for cell in row.cells if cell not in ("", "-")]
    has_units = any(map(_BARE_UNIT.fullmatch, cells)) and all(len(cell) <= 14 for cell in cells)
    return not cells or (has_units and not _has_number(row))


def _is_units_below(rows: list[Row], place: int) -> bool:
    return place + 1 < len(rows) and _is_unit_row(rows[place + 1])


def _leads_data(rows: list[Row], place: int, length: int) -> bool:
    start = place + 1 + _is_units_below(rows, place)
    return sum(map(_has_number, rows[start : start + length])) == length


def _header_place(rows: list[Row], is_wanted: Callable[[str], bool]) -> int | None:
    candidates = []
    for place, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        if not _has_number(row) and any(is_wanted(str(cell)) for cell in row.cells):
            if _leads_data(rows, place, 8):
                return place
            candidates.append(place)
    return max(
        candidates,
        key=lambda place: (sum(cell != "" for cell in rows[place].cells), _leads_data(rows, place, 1), place),
        default=None,
    )


def _is_data(row: Row) -> bool:
    """Whether the row starts with a value or a time, or has both. A title such as "Year,2024" does not."""
    cells = [str(cell) for cell in row.cells if cell != ""]
    times = list(map(is_time, cells))
    if len(cells) == 1 and is_missing(cells[0]):
        return True
    return (
        is_number(cells[0].removesuffix("%"))
        or (times[0] and len(row.cells) > 1)
        or (any(times) and _has_number(row))
    )


def _width(row: Row) -> int:
    return max(index for index, cell in enumerate(row.cells, 1) if cell != "")


def _data_start(rows: list[Row], is_wanted: Callable[[str], bool]) -> int | None:
    data = [place for place, row in enumerate(rows[:_MAX_TITLE_ROWS]) if _is_data(row)]
    # A title may be a year or a date; then a header follows it.
    for before, place in pairwise(data[:3]):
        if any(is_wanted(str(cell)) for row in rows[before + 1 : place] for cell in row.cells):
            return place
    return data[0] if data else None


def _header_above(rows: list[Row], start: int) -> int | None:
    """A row narrower than the data is a title."""
    width = min(map(_width, rows[start : start + 8]))
    if width == 1:
        width = _width(rows[min(start + 1, len(rows) - 1)])
    if start > 1 and _is_unit_row(rows[start - 1]) and _width(rows[start - 2]) >= width:
        return start - 2
    return start - 1 if start and _width(rows[start - 1]) >= min(width, 2) else None


def _table_by_shape(grids: list[Grid], is_wanted: Callable[[str], bool]) -> UserTable | None:
    found = [(grid, start) for grid in grids if (start := _data_start(grid.rows, is_wanted)) is not None]
    found = [(grid, start) for grid, start in found if len(grid.rows) > start + 1] or found
    found = [
        (grid, start)
        for grid, start in found
        if any(is_wanted(str(cell)) for row in grid.rows[:start] for cell in row.cells)
    ] or found
    if len(found) > 1:
        raise _several_sheets([grid for grid, _ in found])
    if not found:
        return None
    grid, start = found[0]
    if (place := _header_above(grid.rows, start)) is not None:
        return _table(grid, place)
    rows = grid.rows[start:]
    headings = [f"column {index + 1}" for index in range(max(map(_width, rows[:8])))]
    table = replace(_filled(grid, headings, rows, start), has_header=False)
    if len(headings) == 1 and any("," in str(cell) for cell in table.columns[0].cells):
        table.warnings.append(
            f"{grid.label}: with no header, each row is read as one number. If the commas part two columns, "
            "add a header row."
        )
    return table


def _table(grid: Grid, place: int) -> UserTable:
    headings = [str(cell) for cell in grid.rows[place].cells]
    rows = grid.rows[place + 1 :]
    if _is_units_below(grid.rows, place):
        units = rows.pop(0).cells[: len(headings)]
        is_rule = set(units) <= {"", "-"}
        for index, unit in enumerate(units):
            if unit != "" and not is_rule and not (unit == "-" and split_heading(headings[index])[1]):
                headings[index] = f"{headings[index].removesuffix(f'[{unit}]')} [{str(unit).strip('[]()')}]"
    if not rows:
        raise InputError(f"{grid.label}: there are no rows below the header (row {grid.rows[place].number}).")
    return _filled(grid, headings, rows, place)


def _filled(grid: Grid, headings: list[str], rows: list[Row], title_rows: int) -> UserTable:
    # In text, a surplus cell means that the others may have slipped into the wrong columns.
    width = max((index + 1 for index, heading in enumerate(headings) if heading), default=0)
    for row in rows:
        if grid.delimiter and len(row.cells) > width and any(cell != "" for cell in row.cells[width:]):
            raise InputError(
                f"{grid.label}, row {row.number}: there are more cells than headings. Give every column a "
                "heading; if numbers contain commas, separate the columns with semicolons."
            )
    columns = []
    for index, heading in enumerate(headings):
        cells = [row.cells[index] if index < len(row.cells) else "" for row in rows]
        if heading or any(cell != "" for cell in cells):
            columns.append(Column(*split_heading(heading), cells))
    titles = [" ".join(map(str, row.cells)) for row in grid.rows[:title_rows]]
    notes = "\n".join(line[:1000] for line in [*grid.comments[:_MAX_TITLE_ROWS], *titles])
    return UserTable(grid.label, columns, [row.number for row in rows], grid.delimiter, notes=notes)
