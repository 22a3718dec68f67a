"""Which columns of a user's table tell the time."""

import re
from collections import Counter
from datetime import datetime
from itertools import pairwise

from emberflow.inputs.numbers import read_number
from emberflow.inputs.user_tables.cells import is_number
from emberflow.inputs.user_tables.columns import Column, UserTable
from emberflow.inputs.user_tables.timestamps import has_clock, is_date

_TIME_WORDS = {"hour", "hours", "hr", "h", "time", "timestamp", "datetime", "zeit", "uhrzeit", "stunde"}
_PERIOD_WORDS = {"period", "sp"}
_END_WORDS = {"end", "ending", "to", "until", "ende", "bis"}
UNIX_EPOCH = datetime(1970, 1, 1)
# The range of values, the epoch, and the minutes in 1: Unix seconds and milliseconds, and spreadsheets' days.
_SERIAL_TIMES = (
    (1e8, 1e10, UNIX_EPOCH, 1 / 60),
    (1e11, 1e13, UNIX_EPOCH, 1 / 60_000),
    (25_000, 75_000, datetime(1899, 12, 30), 1440.0),
)
_SAMPLE_ROWS = 24


def time_columns(table: UserTable, candidates: list[Column]) -> list[Column]:
    """The columns that hold times, or else those headed as times, or else those that count like a clock."""
    return (
        [column for column in candidates if _holds_times(column)]
        or [column for column in candidates if _words(column) & _TIME_WORDS]
        or [column for column in candidates if _counts_time(table, column)]
    )


def places_rows(table: UserTable, column: Column, *, by_name: bool) -> bool:
    """Whether the column holds times or dates rather than values; `by_name` trusts its heading too."""
    is_named = by_name and bool(_words(column) & (_TIME_WORDS | _PERIOD_WORDS))
    return is_named or _holds_times(column) or holds_dates(column) or _counts_time(table, column)


def numbers_periods(column: Column) -> bool:
    """Whether the column is headed as the periods of a day, such as settlement periods."""
    return bool(_words(column) & _PERIOD_WORDS) and is_number(column.cells[0])


def holds_dates(column: Column) -> bool:
    """Whether the column starts with a date, with or without a time of day."""
    return not is_number(column.cells[0]) and is_date(str(column.cells[0]))


def marks_ends(column: Column) -> bool:
    """Whether the heading says that the times are the ends of their intervals."""
    words = _words(column)
    is_end = words & _END_WORDS or any(re.search("(time|date)end|end(time|date)", word) for word in words)
    return bool(is_end) and not words & {"start", "from", "von"}


def is_headed_utc(column: Column) -> bool:
    """Whether the heading says UTC, with no offset from it."""
    return bool(re.search(r"(?<![a-z])(utc|gmt)(?![a-z]| ?[+-])", f"{column.name} {column.unit}".lower()))


def serial_time(values: list[float]) -> tuple[datetime, float] | None:
    """The epoch, and the minutes in 1, of numbers that are in the range of Unix or spreadsheet times."""
    least, most = min(values), max(values)
    return next(
        ((epoch, unit) for low, high, epoch, unit in _SERIAL_TIMES if low < least <= most < high), None
    )


def _words(column: Column) -> set[str]:
    return set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name).lower()))


def _holds_times(column: Column) -> bool:
    """A column of dates may show midnight on every row; times differ from one row to the next."""
    first = [str(cell) for cell in column.cells[:3]]
    return any(map(has_clock, first)) and len(set(first)) > 1


def _counts_time(table: UserTable, column: Column) -> bool:
    """Whether the first column holds serial times, or hours under no heading."""
    if column.cells is not table.columns[0].cells:
        return False
    sample = column.cells[:_SAMPLE_ROWS]
    readings = ([x if isinstance(x, float) else read_number(x, mark) for x in sample] for mark in ".,")
    values = max(([value for value in reading if value is not None] for reading in readings), key=len)
    if len(values) < 2:
        return False
    serial = serial_time(values)
    gaps = Counter(round(abs(b - a) * (serial[1] if serial else 1), 1) for a, b in pairwise(values))
    gap, count = gaps.most_common(1)[0]
    if count <= gaps.total() / 2:
        return False
    if serial and serial[0] == UNIX_EPOCH:
        return gap > 0
    if len(table.columns) == 1:
        return False
    return (
        0 < gap <= 60 if serial else gap in (0.2, 0.5, 1) and not table.has_header
    )  # 0.2: a quarter, rounded
