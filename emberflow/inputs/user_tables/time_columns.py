"""Which columns of a user's table tell the time, and in which zone."""

import re
from collections import Counter
from datetime import date
from itertools import pairwise

from emberflow.inputs.numbers import read_number
from emberflow.inputs.user_tables.cells import is_number
from emberflow.inputs.user_tables.columns import Column, UserTable
from emberflow.inputs.user_tables.timestamps import DAY, is_time, read_date, split_timestamp
from emberflow.inputs.user_tables.zones import marked_zone, zone_names

_TIME_WORDS = {"hour", "hours", "hr", "h", "time", "timestamp", "datetime"}
_TIME_WORDS |= {"zeit", "uhrzeit", "stunde", "hora"}
PERIOD_WORDS = {"period", "sp", "periodo"}
_END = re.compile(r"\b(end|ending|to|until|ende|bis)\b|(time|date|hour)end|end(time|date)")
_ISSUED = "publi|creat|generated|updat|download|export|retriev"
UNIX_EPOCH = date(1970, 1, 1).toordinal() * DAY
# The range of values, the epoch, and the minutes in 1: Unix seconds and milliseconds, and spreadsheets' days.
_SERIAL_TIMES = (
    (1e8, 1e10, UNIX_EPOCH, 1 / 60),
    (1e11, 1e13, UNIX_EPOCH, 1 / 60_000),
    (25_000, 75_000, date(1899, 12, 30).toordinal() * DAY, DAY),
)
_SAMPLE_ROWS = 24


def time_columns(table: UserTable, candidates: list[Column]) -> tuple[list[Column], list[Column]]:
    """The columns of times and those of dates, best first: the start of the interval, and in UTC."""

    def rank(column: Column) -> tuple[bool, bool, bool]:
        mark = marked_zone(split_timestamp(str(column.cells[0]))[2])
        is_utc = bool({"UTC", "GMT"} & {mark, *_headed_zones(table, column)})
        return bool(re.search(_ISSUED, column.name, re.IGNORECASE)), marks_ends(column), not is_utc

    ranked = sorted(candidates, key=rank)
    placing = [column for column in ranked if not rank(column)[0]]
    dates = [column for column in placing if _holds_dates(column)]
    numeric = [x for x in placing if x not in dates and ("id" not in x.words or is_number(x.cells[0]))]
    times = (
        [column for column in (placing if dates else ranked) if _holds_times(column)]
        or [column for column in numeric if column.words & _TIME_WORDS]
        or [column for column in numeric if dates and column.words & PERIOD_WORDS]
        or [column for column in numeric if _counts_time(table, column)]
        or [column for column in numeric if dates and not table.has_header and _counts_from_one(column)]
    )
    return times, [column for column in dates if column not in times]


def places_rows(table: UserTable, column: Column, *, by_name: bool) -> bool:
    """Whether the column holds times or dates rather than values; `by_name` trusts its heading too."""
    is_named = by_name and bool(column.words & (_TIME_WORDS | PERIOD_WORDS))
    return is_named or _holds_times(column) or _holds_dates(column) or _counts_time(table, column)


def marks_ends(column: Column) -> bool:
    """Whether the heading says that the times are the ends of their intervals."""
    return any(map(_END.search, column.words)) and not column.words & {"start", "from", "von"}


def serial_time(values: list[float]) -> tuple[int, float] | None:
    """The epoch, and the minutes in 1, of numbers that are in the range of Unix or spreadsheet times."""
    within = (serial for serial in _SERIAL_TIMES if serial[0] < min(values) <= max(values) < serial[1])
    return next((serial[2:] for serial in within), None)


def stated_zones(table: UserTable, columns: list[Column]) -> list[str]:
    """The zones beside the times, or else in their headings, in a column, or above the table.

    Zones that are given row by row are listed so, with "" for a row that names none.
    """
    beside = [marked_zone(tail) for _, _, tail in columns[0].timestamps]
    if any(beside):
        return beside
    if headed := [name for column in columns for name in _headed_zones(table, column)]:
        return headed
    for column in sorted(table.columns, key=marks_ends):
        cells = set(map(str, column.cells))
        is_zone = all(" " not in cell and not is_number(cell) and marked_zone(cell) for cell in cells)
        if is_zone and set(map(str.upper, cells)) != {"WEST"}:  # a market's zone, not Portugal's summer
            return [marked_zone(str(cell)) for cell in column.cells]
    # Neither plain words nor the time at which the file was made say anything of its rows.
    unrelated = rf"\b([Ee]st|[Ww]et)\b|(?<!WET/)(?i:west|({_ISSUED})\D*[\d\W]*T?\d+:\d\d\S* ?\S*)"
    return zone_names(re.sub(unrelated, "", table.notes))


def _headed_zones(table: UserTable, column: Column) -> list[str]:
    heading = re.sub(r"(?i:hour|time|date|stamp)|(?<=[a-z])(?=[A-Z]{3})", " ", column.name)
    return zone_names(f"{heading} {column.unit} {table.remark(column)}")


def _holds_dates(column: Column) -> bool:
    """A number such as 20240131 is a date only if the others are too."""
    cells = column.cells if is_number(column.cells[0]) else column.cells[:1]
    return all(isinstance(cell, str) and read_date(split_timestamp(cell)[0]) for cell in cells)


def _holds_times(column: Column) -> bool:
    """A column of dates may show midnight on every row; times differ from one row to the next."""
    texts = map(str, list(dict.fromkeys(column.cells))[:_SAMPLE_ROWS])
    return len({split_timestamp(text)[1] for text in texts if is_time(text)}) > 1


def _counts_from_one(column: Column) -> bool:
    texts = set(column.cells)
    return 12 < len(texts) <= 100 and texts == {str(number + 1) for number in range(len(texts))}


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
    if serial and serial[0] == UNIX_EPOCH:
        return count > gaps.total() / 2 and gap > 0
    is_step = 0 < gap <= 60 if serial else gap in (0.2, 0.5, 1) and not table.has_header  # 0.2 is a quarter
    return count > gaps.total() / 2 and is_step and len(table.columns) > 1
