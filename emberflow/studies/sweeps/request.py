"""The points of a sweep, from ranges, lists or a user's table."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from math import isnan, prod
from pathlib import Path
from typing import Any

from emberflow.errors import InputError
from emberflow.inputs.layers import value_reader
from emberflow.inputs.user_tables.cells import is_number
from emberflow.inputs.user_tables.columns import Column, UserTable, read_table, split_heading
from emberflow.studies.batch.points import Grid, Listed, Points, check_size
from emberflow.studies.case import Case
from emberflow.studies.variations import dotted, read_values, split_list

_RANGE = re.compile(r"([^:]+):([^:]+):\s*(\d{1,12})\s*([^\d\s.,:][^:]*)?")
_LOOKS_LIKE_A_KEY = re.compile(r"[a-z_]+(\.\w+)+")


def read_points(case: Case, vary: Mapping[str, Any] | None, points: Any) -> Points:
    if bool(vary) == (points is not None):
        raise InputError(
            "Give either --vary KEY=LOW:HIGH:N or KEY=A,B,C, once for each input, or --points FILE."
        )
    if vary:
        typed_axes = dotted(vary)
        check_size(prod(map(_range_length, typed_axes.values())))  # before a long range is laid out
        axes = {key: _read_axis(case, key, typed) for key, typed in typed_axes.items()}
        check_size(prod(map(len, axes.values())))
        return Grid(tuple(axes), tuple(axes.values()))
    if isinstance(points, str | os.PathLike):
        path = Path(points)
        table = read_table(path, is_wanted=_is_key, example="engine.power [kW]")
        return _read_table(case, table, path.parent)
    return _read_table(case, _python_table(points), Path())


def _range_length(typed: Any) -> int:
    found = _RANGE.fullmatch(typed.strip()) if isinstance(typed, str) else None
    return max(int(found[3]), 1) if found else 1


def _read_axis(case: Case, key: str, typed: Any) -> list[Any]:
    typed = typed.tolist() if hasattr(typed, "tolist") else typed
    if isinstance(typed, str) and re.match(r"\s*[-+\u2212.\d][^:]*:", typed):
        return _read_range(case, key, typed)
    entries = split_list(typed) if isinstance(typed, str) else typed
    if not isinstance(entries, Sequence) or not entries:
        raise InputError(f'{key}: give "LOW:HIGH:N", or a list of values; got {typed!r}.')
    check_size(len(entries))
    value_reader(case.inputs, key)  # an unknown key is named once, and not for each value
    # "none" goes first, so that the unit of the last number serves the others.
    order = sorted(range(len(entries)), key=lambda place: str(entries[place]).lower() != "none")
    values = dict(zip(order, read_values(case, key, [entries[place] for place in order]), strict=True))
    return [values[place] for place in range(len(entries))]


def _read_range(case: Case, key: str, typed: str) -> list[Any]:
    found = _RANGE.fullmatch(typed.strip())
    if not found or int(found[3]) < 2:
        raise InputError(
            f"--vary {key}={typed}: write LOW:HIGH:N, where N is a whole number of points, at least 2."
        )
    count = int(found[3])
    value_reader(case.inputs, key)
    low, high = read_values(case, key, [found[1].strip(), f"{found[2]} {found[4] or ''}".strip()])
    if type(low) not in (int, float) or type(high) is not type(low):
        raise InputError(f"{key} is not a number, so it has no range. Give a list: --vary {key}=A,B.")
    if low == high:
        raise InputError(f"--vary {key}={typed}: the two ends of the range are the same.")
    if isinstance(low, int):
        step, left_over = divmod(high - low, count - 1)
        if left_over:
            raise InputError(f"--vary {key}={typed}: {key} is a whole number, and these {count} are not.")
        return [low + k * step for k in range(count)]
    inner = [(low * (count - 1 - k) + high * k) / (count - 1) for k in range(1, count - 1)]
    return [low, *(float(f"{x:.12g}") for x in inner), high]


def _key(name: str) -> str:
    return name.strip().lower()


def _is_key(heading: str) -> bool:
    return bool(_LOOKS_LIKE_A_KEY.fullmatch(_key(split_heading(heading)[0])))


def _python_cell(value: Any) -> float | str:
    if isinstance(value, float):
        return "" if isnan(value) else float(value)  # pandas marks a gap with NaN
    return str(value)


def _python_table(points: Any) -> UserTable:
    """A DataFrame, a mapping of columns, or a list of rows that are mappings."""
    try:
        if isinstance(points, Sequence):
            points = {name: [row[name] for row in points] for name in {k: 0 for row in points for k in row}}
        columns = [
            Column(*split_heading(str(name)), [_python_cell(x) for x in cells])
            for name, cells in points.items()
        ]
        (length,) = {len(column.cells) for column in columns} - {0}
    except (KeyError, TypeError, AttributeError, ValueError):
        raise InputError(
            'points must be a file, a DataFrame or a list of rows such as {"engine.power [kW]": 300}, '
            "with a value of every input in every row."
        ) from None
    return UserTable("points", columns, list(range(1, length + 1)), ",")


def _read_table(case: Case, table: UserTable, folder: Path) -> Listed:
    check_size(len(table.row_numbers))
    values: dict[str, list[Any]] = {}
    spelt = {key.lower(): key for key in case.inputs.flatten()}
    for column in table.columns:
        key = spelt.get(_key(column.name), _key(column.name))
        if key == "status":  # the rest are the results of an earlier sweep
            break
        if not key and column is table.columns[0]:  # the row numbers that pandas writes
            continue
        if key in values:
            raise InputError(f"{table.label}: there are two columns for {key}. Keep one.")
        try:
            read = cache(value_reader(case.inputs, key, folder))
        except InputError as error:
            raise InputError(f"{table.label}, heading {error}") from None
        values[key] = _read_column(table, column, read)
    if not values:
        raise InputError(f"{table.label}: no input comes before the column status.")
    return Listed(tuple(values), list(zip(*values.values(), strict=True)))


def _read_column(table: UserTable, column: Column, read: Callable[[str], Any]) -> list[Any]:
    unit = "" if column.unit == "-" else column.unit
    if "" in column.cells:
        raise table.error(column.cells.index(""), f'"{column.name}" is empty. Fill in the missing value.')
    # Together, since the rest of a column tells whether a comma is a decimal mark.
    numeric = Column(column.name, unit, [cell if is_number(cell) else 0.0 for cell in column.cells])
    values = []
    for index, (cell, number) in enumerate(zip(column.cells, table.numbers(numeric), strict=True)):
        try:
            values.append(read(f"{number!r} {unit}".strip() if is_number(cell) else str(cell)))
        except InputError as error:
            hint = f' A heading may give the unit, as "{column.name} [unit]".' * (
                "needs a unit" in str(error)
            )
            raise table.error(index, f"{error}{hint}") from None
    return values
