"""A user's table: named columns with units, found below any title rows."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from emberflow.errors import InputError
from emberflow.inputs.numbers import read_number
from emberflow.inputs.user_tables.cells import Cell, Grid, Row, is_number, read_grids
from emberflow.inputs.user_tables.timestamps import is_time, split_timestamp

_MAX_TITLE_ROWS = 100
_BRACKETED = re.compile(r"(.*?)[\s_,]*(?:\[(.*)\]|\((.*)\))")
_BARE_UNIT = re.compile(
    r"\[.*\]|\(.*\)|[kMG]?Wh?|\S+( cent)?/[kMG]Wh|p\.?u\.?|(°|deg\.?) ?[CF]|K|bar|[kM]Pa|kg/(kg|s|h)"
    r"|(vol|mol|wt)?[\s_.]*(%|percent|pct)\s*(vol|mol|v/v|wb)?",
    re.IGNORECASE,
)
_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_MISSING = re.compile(r"#?n[/.]?[ae]\.?|nan|null|none|missing|-*|\?|#\w+[!?]", re.IGNORECASE)

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
_Option = TypeVar("_Option")


@dataclass(frozen=True, eq=False)
class Column:
    """A heading such as "power [kW]", split into name and unit, and the cells below it."""

    name: str
    unit: str
    cells: list[Cell]

    @cached_property
    def words(self) -> set[str]:
        """The words of the name in lower case, however they are joined."""
        return set(re.findall(r"[^\W_]+", _JOINT.sub(" ", self.name).lower()))

    @cached_property
    def timestamps(self) -> list[tuple[str, int | None, str]]:
        return [split_timestamp(str(cell)) for cell in self.cells]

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

    def take(self, rows: list[int]) -> "UserTable":
        """The table with these rows only, in this order."""
        columns = [replace(column, cells=[column.cells[row] for row in rows]) for column in self.columns]
        return replace(self, columns=columns, row_numbers=[self.row_numbers[row] for row in rows])

    def remark(self, column: Column) -> str:
        """What the notes say of the column, as in "time in UTC, electricity in kW"."""
        found = re.search(rf"(?i)(?<!\w)(?<!local ){re.escape(column.name)} in ([^\s,;]+)", self.notes)
        return found[1] if found else ""

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.label}: {problem}")

    def error(self, index: int, problem: str) -> InputError:
        """An error that names the file and the row."""
        return InputError(f"{self.label}, row {self.row_numbers[index]}: {problem}")

    def warn(self, doubt: str, index: int | None = None) -> None:
        self.warnings.append(str(self.fault(doubt) if index is None else self.error(index, doubt)))

    def numbers(self, column: Column, percent: float | None = None) -> list[float]:
        """The column's values. A gap, other text or a number with two readings is an error.

        So is a cell with a % of its own, unless `percent` says what 1 % counts as.
        """
        cells = list(column.cells)
        for index in np.flatnonzero(column.percentages()).tolist():
            share = read_number(str(cells[index])[:-1].replace(",", "."), ".")
            if share is not None and percent is None:
                problem = f'"{column.name}" is {cells[index]}, but cannot be a percentage.'
                raise self.error(index, f"{problem} Format the cell as a number.")
            cells[index] = cells[index] if share is None else share * (percent or 1)
        readings = _readings(cells)
        mark = min(readings, key=lambda mark: readings[mark].count(None))
        if None in readings[mark]:
            index = readings[mark].index(None)
            if (cell := column.cells[index]) == "":
                raise self.error(index, f'"{column.name}" is empty. Fill in the missing value.')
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
            for with_point, with_comma in zip(*_readings(other.cells).values(), strict=True)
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
        meanings = f"could mean {readings['.'][index]:g} or {readings[','][index]:g}"
        remedy = "Save the column with no thousands separators, and with more or fewer than three decimals."
        raise self.error(index, f'"{column.cells[index]}" in "{column.name}" {meanings}. {remedy}')


class _Layout(NamedTuple):
    """The places in a sheet of the header, if any, and of the first row of data."""

    grid: Grid
    header: int | None
    start: int


def read_table(
    path: str | os.PathLike[str], *, is_wanted: Callable[[str], bool], example: str, needs_header: bool = True
) -> UserTable:
    """Read a CSV, TSV or xlsx file whose header row has a heading that `is_wanted`, such as `example`.

    Without `needs_header`, any header will do, or none; the columns are then named by their numbers.
    """
    grids = read_grids(Path(path))
    if not any(grid.rows for grid in grids):
        raise InputError(f"{path}: the file is empty.")
    finders = [_by_heading] if needs_header else [_by_shape, _by_heading]
    layouts = ([layout for grid in grids if (layout := find(grid, is_wanted))] for find in finders)
    found = narrowed(  # a sheet of notes may mention a heading or hold a number
        next(filter(None, layouts), []),
        lambda layout: any(map(has_number, layout.grid.rows[layout.start : layout.start + 1])),
        lambda layout: needs_header or len(layout.grid.rows) > layout.start + 1,
        lambda layout: _mentions(layout.grid.rows[: layout.start], is_wanted),
    )
    if not found:
        raise InputError(f'{path}: no header row found. Above the numbers put headings such as "{example}".')
    if len(found) > 1:
        sheets = " and ".join(layout.grid.label for layout in found)
        raise InputError(f"{sheets} each hold such a table. Keep one, or save it as a file of its own.")
    return _table(*found[0])


def narrowed(options: list[_Option], *preferences: Callable[[_Option], object]) -> list[_Option]:
    """The options that are left when each preference that any of them meets is applied in turn."""
    for prefers in preferences:
        options = list(filter(prefers, options)) or options
    return options


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit in a heading such as "power [kW]"."""
    bracketed = _BRACKETED.fullmatch(heading[:200])
    return (bracketed[1], (bracketed[2] or bracketed[3] or "").strip()) if bracketed else (heading, "")


def is_missing(cell: Cell) -> bool:
    """Whether the cell is empty, or a mark such as N/A."""
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell))


def _readings(cells: list[Cell]) -> dict[str, list[float | None]]:
    texts = {cell for cell in cells if isinstance(cell, str)}
    known: dict[str, Any] = {mark: {text: read_number(text, mark) for text in texts} for mark in ".,"}
    return {mark: list(map(known[mark].get, cells, cells)) for mark in known}


def has_number(line: Row | Column) -> bool:
    return any(is_number(str(cell).strip("£€$% ")) for cell in line.cells)


def _is_unit_row(row: Row) -> bool:
    cells = [str(cell) for cell in row.cells if cell not in ("", "-")]
    has_units = any(map(_BARE_UNIT.fullmatch, cells)) and all(len(cell) <= 14 for cell in cells)
    return not cells or (has_units and not has_number(row))


def _mentions(rows: list[Row], is_wanted: Callable[[str], bool]) -> bool:
    return any(is_wanted(str(cell)) for row in rows for cell in row.cells)


def _by_heading(grid: Grid, is_wanted: Callable[[str], bool]) -> _Layout | None:
    """The first row with a wanted heading above a run of numbers, or else the fullest such row."""
    ranks = {}
    for place, row in enumerate(grid.rows[:_MAX_TITLE_ROWS]):
        if not has_number(row) and _mentions([row], is_wanted):
            start = place + 1 + sum(map(_is_unit_row, grid.rows[place + 1 : place + 2]))
            below = list(map(has_number, grid.rows[start : start + 8]))
            if sum(below) == 8:
                return _Layout(grid, place, start)
            ranks[place, start] = (len(row.cells) - row.cells.count(""), any(below[:1]), place)
    return _Layout(grid, *max(ranks, key=ranks.__getitem__)) if ranks else None


def _is_data(row: Row) -> bool:
    """Whether the row starts with a value or a time, or has both. A title such as "Year,2024" does not."""
    cells = [str(cell) for cell in row.cells if cell != ""]
    times = list(map(is_time, cells))
    if len(cells) == 1 and is_missing(cells[0]):
        return True
    starts_with_value = is_number(cells[0].removesuffix("%"))
    return starts_with_value or (times[0] and len(row.cells) > 1) or (any(times) and has_number(row))


def _width(row: Row) -> int:
    return max(index for index, cell in enumerate(row.cells, 1) if cell != "")


def _by_shape(grid: Grid, is_wanted: Callable[[str], bool]) -> _Layout | None:
    """The data, and the row above them unless it is narrower, as a title is."""
    rows = grid.rows
    data = [place for place, row in enumerate(rows[:_MAX_TITLE_ROWS]) if _is_data(row)]
    if not data:
        return None
    # A title may be a year or a date; then a header follows it.
    start = next((b for a, b in pairwise(data[:3]) if _mentions(rows[a + 1 : b], is_wanted)), data[0])
    width = min(map(_width, rows[start : start + 8]))
    if width == 1:
        width = _width(rows[min(start + 1, len(rows) - 1)])
    if start > 1 and _is_unit_row(rows[start - 1]) and _width(rows[start - 2]) >= width:
        return _Layout(grid, start - 2, start)
    return _Layout(grid, start - 1 if start and _width(rows[start - 1]) >= min(width, 2) else None, start)


def _table(grid: Grid, header: int | None, start: int) -> UserTable:
    rows = grid.rows[start:]
    if not rows:
        raise InputError(f"{grid.label}: there are no rows below the header (row {grid.rows[-1].number}).")
    if header is None:
        headings = [f"column {index + 1}" for index in range(max(map(_width, rows[:8])))]
    else:
        headings = [str(cell) for cell in grid.rows[header].cells]
        units = grid.rows[start - 1].cells[: len(headings)] if start > header + 1 else []
        for index, unit in enumerate(units if set(units) - {"", "-"} else []):
            if unit != "" and not (unit == "-" and split_heading(headings[index])[1]):
                headings[index] = f"{headings[index].removesuffix(f'[{unit}]')} [{str(unit).strip('[]()')}]"
    titles = [" ".join(map(str, row.cells)) for row in grid.rows[: start if header is None else header]]
    notes = "\n".join(line[:1000] for line in [*grid.comments[:_MAX_TITLE_ROWS], *titles])
    numbers = [row.number for row in rows]
    table = UserTable(grid.label, [], numbers, grid.delimiter, has_header=header is not None, notes=notes)
    # In text, a surplus cell means that the others may have slipped into the wrong columns.
    width = _width(Row(0, [*headings]))
    for index, row in enumerate(rows):
        if grid.delimiter and len(row.cells) > width and _width(row) > width:
            remedy = "Head every column; if numbers contain commas, separate the columns with semicolons."
            raise table.error(index, f"there are more cells than headings. {remedy}")
    for index, heading in enumerate(headings):
        cells = [row.cells[index] if index < len(row.cells) else "" for row in rows]
        if heading or any(cell != "" for cell in cells):
            table.columns.append(Column(*split_heading(heading), cells))
    if header is None and width == 1 and any("," in str(row.cells[0]) for row in rows):
        table.warn("with no header, each row is read as one number. For two columns, add a header.")
    return table
