"""A user's table: named columns with units, found below any title rows."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from emberflow.errors import InputError
from emberflow.inputs.grids import Cell, Grid, Row, is_number, read_grids
from emberflow.inputs.numbers import read_number

_MAX_TITLE_ROWS = 100
_BRACKETED = re.compile(r"(.*?)[\s_,]*(?:\[(.*)\]|\((.*)\))")


@dataclass(frozen=True)
class Column:
    """A heading such as "power [kW]", split into name and unit, and the cells below it."""

    name: str
    unit: str
    cells: list[Cell]


@dataclass(frozen=True)
class UserTable:
    """Columns of equal length. `row_numbers` are the rows' places in the file, for messages."""

    label: str
    columns: list[Column]
    row_numbers: list[int]
    delimiter: str

    def error(self, index: int, problem: str) -> InputError:
        """An error that names the file and the row."""
        return InputError(f"{self.label}, row {self.row_numbers[index]}: {problem}")

    def numbers(self, column: Column) -> list[float]:
        """The column's values. A gap, other text or a number with two readings is an error."""
        readings = _readings(column)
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
) -> UserTable:
    """Read a CSV, TSV or xlsx file whose header row has a heading that `is_wanted`, such as `example`."""
    grids = read_grids(Path(path))
    found = [(grid, place) for grid in grids if (place := _header_place(grid.rows, is_wanted)) is not None]
    if len(found) > 1:  # a sheet of notes may mention a heading
        found = [(grid, place) for grid, place in found if _leads_data(grid.rows, place, 1)] or found[:1]
    if not found:
        if not any(grid.rows for grid in grids):
            raise InputError(f"{path}: the file is empty.")
        raise InputError(f'{path}: no header row found. Above the numbers put headings such as "{example}".')
    if len(found) > 1:
        sheets = " and ".join(grid.label for grid, _ in found)
        raise InputError(f"{sheets} each hold such a table. Keep one, or save it as a file of its own.")
    return _table(*found[0])


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit in a heading such as "power [kW]"."""
    bracketed = _BRACKETED.fullmatch(heading[:200])
    return (bracketed[1], (bracketed[2] or bracketed[3] or "").strip()) if bracketed else (heading, "")


def _readings(column: Column) -> dict[str, list[float | None]]:
    return {
        mark: [cell if isinstance(cell, float) else read_number(cell, mark) for cell in column.cells]
        for mark in ".,"
    }


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _is_unit_row(row: Row) -> bool:
    cells = [str(cell) for cell in row.cells if cell not in ("", "-")]
    is_unit = re.compile(r"\[.*\]|\(.*\)|[kMG]?Wh?", re.IGNORECASE).fullmatch
    has_units = any(map(is_unit, cells)) and all(len(cell) <= 12 for cell in cells)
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


def _table(grid: Grid, place: int) -> UserTable:
    headings = [str(cell) for cell in grid.rows[place].cells]
    rows = grid.rows[place + 1 :]
    if _is_units_below(grid.rows, place):
        for index, unit in enumerate(rows.pop(0).cells[: len(headings)]):
            if unit not in ("", "-"):
                headings[index] += f" [{str(unit).strip('[]()')}]"
    if not rows:
        raise InputError(f"{grid.label}: there are no rows below the header (row {grid.rows[place].number}).")
    # In text, a surplus cell means that the others may have slipped into the wrong columns.
    width = max((index + 1 for index, heading in enumerate(headings) if heading), default=0)
    for row in rows:
        if grid.delimiter and any(cell != "" for cell in row.cells[width:]):
            raise InputError(
                f"{grid.label}, row {row.number}: there are more cells than headings. Give every column a "
                "heading; if numbers contain commas, separate the columns with semicolons."
            )
    columns = []
    for index, heading in enumerate(headings):
        cells = [row.cells[index] if index < len(row.cells) else "" for row in rows]
        if heading or any(cell != "" for cell in cells):
            columns.append(Column(*split_heading(heading), cells))
    return UserTable(grid.label, columns, [row.number for row in rows], grid.delimiter)
