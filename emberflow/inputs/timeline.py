"""The time of each row of a user's table, checked for gaps and order."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

from emberflow.errors import InputError
from emberflow.inputs.grids import is_number
from emberflow.inputs.tables import Column, UserTable
from emberflow.inputs.timestamps import has_clock, may_be_clock_change, read_clock, read_timestamp

HOUR = 60  # minutes
DAY = 24 * HOUR
_LEAP_YEAR_HOURS = 8784
_TIME_WORDS = {"hour", "hours", "hr", "h", "time", "timestamp", "datetime"}
_UNIX_EPOCH = datetime(1970, 1, 1)
_UNIX_SECONDS = (1e8, 1e10)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SPREADSHEET_DAYS = (25_000, 75_000)


@dataclass(frozen=True)
class Timeline:
    """When each row starts, in minutes on the local clock after some midnight, and the minutes it lasts."""

    starts: list[int]
    step: int
    columns: list[Column] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_timeline(table: UserTable, candidates: list[Column]) -> Timeline:
    """The timeline in `candidates`: a time column, or a date and a time column, or neither."""
    times = [column for column in candidates if _holds_times(column)] or [
        column for column in candidates if _is_named_time(column)
    ]
    dates = [column for column in candidates if column not in times and _holds_dates(column)]
    if not times:
        return _hourly_rows(table, dates)
    # Of a start and an end column, the start is the one that places the row.
    column = min(times, key=lambda column: bool(re.search(r"end|\bto\b", column.name.lower())))
    used = [*times, *dates]
    if _holds_dates(column) or sum(has_clock(str(cell)) for cell in column.cells[:2]):
        texts = [str(cell) for cell in column.cells]
        if _holds_dates(column) or read_clock(texts[0]) is None:
            return _from_timestamps(table, texts, None, used)
        minutes = [_clock_minutes(table, index, text) for index, text in enumerate(texts)]
    else:
        values = table.numbers(column)
        if all(_UNIX_SECONDS[0] < value < _UNIX_SECONDS[1] for value in values):
            line = _from_moments(table, [_after(_UNIX_EPOCH, value / 60) for value in values], used)
            line.warnings.append(f"{table.label}: the Unix times are read as UTC, not as local time.")
            return line
        if all(_SPREADSHEET_DAYS[0] < value < _SPREADSHEET_DAYS[1] for value in values):
            return _from_moments(table, [_after(_SPREADSHEET_EPOCH, value * DAY) for value in values], used)
        minutes = _number_minutes(table, column, values)
    if dates and max(minutes) <= DAY:
        days = [str(cell) for cell in dates[0].cells]
        return _from_timestamps(table, days, _as_starts(minutes, _step(table, minutes, DAY)), used)
    return _from_hours(table, minutes, used)


def _holds_times(column: Column) -> bool:
    """A column of dates may show midnight on every row; times differ from one row to the next."""
    first = [str(cell) for cell in column.cells[:3]]
    return any(map(has_clock, first)) and len(set(first)) > 1


def _holds_dates(column: Column) -> bool:
    first = column.cells[0]
    return not is_number(first) and any(
        read_timestamp(str(first), day_first=order) for order in (True, False)
    )


def _is_named_time(column: Column) -> bool:
    return bool(_TIME_WORDS & set(re.findall(r"[a-z]+", column.name.lower())))


def _after(epoch: datetime, minutes: float) -> datetime:
    return epoch + timedelta(minutes=round(minutes))


def _clock_minutes(table: UserTable, index: int, text: str) -> int:
    minutes = read_clock(text)
    if minutes is None:
        raise table.error(index, f'"{text[:40]}" is not a time of day. Write it like 13:00.')
    return minutes


def _number_minutes(table: UserTable, column: Column, values: list[float]) -> list[int]:
    scale = {"min": 1, "minutes": 1, "s": 1 / 60, "seconds": 1 / 60}.get(column.unit.lower(), HOUR)
    for index, value in enumerate(values):
        if not 0 <= value * scale <= 1e8:
            raise table.error(index, f'"{column.name}" is {value:g}. Count the hours from 0 or from 1.')
    return [round(value * scale) for value in values]


def _hourly_rows(table: UserTable, dates: list[Column]) -> Timeline:
    rows = len(table.row_numbers)
    starts = [HOUR * row for row in range(rows)]
    if dates:
        days = [str(cell) for cell in dates[0].cells]
        if set(Counter(days).values()) != {24}:
            raise InputError(f"{table.label}: not every date has 24 rows. Add a column with the time of day.")
        return _from_timestamps(table, days, [start % DAY for start in starts], dates)
    if rows > _LEAP_YEAR_HOURS:
        raise InputError(
            f"{table.label}: {rows} rows are more than a year of hours, and could be shorter steps. "
            'Add a "time" column.'
        )
    line = Timeline(starts, HOUR)
    if rows % 48 == 0 and rows != _LEAP_YEAR_HOURS:
        line.warnings.append(
            f"{table.label}: with no time column, the {rows} rows are read as {rows // 24} days of hours. "
            'If the steps are shorter, add a "time" column.'
        )
    return line


def _step(table: UserTable, minutes: list[int], period: int | None = None) -> int:
    gaps = [(b - a + period // 2) % period - period // 2 if period else b - a for a, b in pairwise(minutes)]
    step = Counter(gaps).most_common(1)[0][0] if gaps else HOUR
    if step <= 0:
        raise table.error(
            gaps.index(step) + 1,
            "the time does not advance. Sort the rows, earliest first, and give each its own time.",
        )
    if HOUR % step:
        raise table.error(
            gaps.index(step) + 1,
            f"the rows are {step} minutes apart. Use steps of an hour, or steps that divide an hour.",
        )
    return step


def _as_starts(minutes: list[int], step: int) -> list[int]:
    """Hours counted from 1, or times that run up to 24:00, mark the ends of their intervals."""
    if min(minutes) == step and max(minutes) >= DAY:
        return [minute - step for minute in minutes]
    return minutes


def _irregular(table: UserTable, index: int, gap: int, step: int) -> InputError:
    if gap > step:
        problem = f"the time jumps by {gap} minutes rather than {step}. Fill the gap, or sort the rows."
    elif gap <= 0:
        problem = "the time repeats or goes back. Remove the repeated row, or sort the rows."
    else:
        problem = f"the time advances by {gap} minutes rather than {step}. Use one step throughout."
    return table.error(index, problem)


def _from_hours(table: UserTable, minutes: list[int], columns: list[Column]) -> Timeline:
    restarts_daily = max(minutes) <= DAY
    step = _step(table, minutes, DAY if restarts_daily else None)
    minutes = _as_starts(minutes, step)
    for index, (before, after) in enumerate(pairwise(minutes), 1):
        gap = (after - before + DAY // 2) % DAY - DAY // 2 if restarts_daily else after - before
        if gap != step:
            raise _irregular(table, index, gap, step)
    return Timeline([minutes[0] + step * row for row in range(len(minutes))], step, columns)


def _from_timestamps(
    table: UserTable, texts: list[str], minutes: list[int] | None, columns: list[Column]
) -> Timeline:
    """Day and month go in whichever order gives even steps; if both do, the hours are the same."""
    failures = []
    for day_first in (True, False):
        moments: list[datetime] = []
        try:
            for index, text in enumerate(texts):
                moment = read_timestamp(text, day_first=day_first)
                if moment is None:
                    raise table.error(index, f'"{text[:40]}" is not a date. Write it like 2024-01-31 13:00.')
                moments.append(_after(moment, minutes[index]) if minutes else moment)
            return _from_moments(table, moments, columns)
        except InputError as error:
            failures.append(((len(moments), _even_steps(moments)), error))
    raise max(failures, key=lambda failure: failure[0])[1]


def _even_steps(moments: list[datetime]) -> int:
    gaps = Counter(b.replace(tzinfo=None) - a.replace(tzinfo=None) for a, b in pairwise(moments))
    return max(gaps.values(), default=0)


def _from_moments(table: UserTable, moments: list[datetime], columns: list[Column]) -> Timeline:
    starts = [moment.toordinal() * DAY + moment.hour * HOUR + moment.minute for moment in moments]
    line = Timeline(starts, _step(table, starts), columns)
    last_change = None
    for index, (before, after) in enumerate(pairwise(moments), 1):
        gap = starts[index] - starts[index - 1]
        if before.tzinfo and after.tzinfo:
            elapsed = round((after - before).total_seconds() / 60)
            if elapsed != line.step or abs(gap - line.step) not in (0, HOUR):
                raise _irregular(table, index, gap if elapsed == line.step else elapsed, line.step)
        elif gap != line.step:
            is_first_of_season = last_change is None or starts[index] - last_change > 90 * DAY
            if abs(gap - line.step) != HOUR or not may_be_clock_change(after) or not is_first_of_season:
                raise _irregular(table, index, gap, line.step)
        if gap != line.step:
            last_change = starts[index]
            remedy = "skipped hour is interpolated" if gap > line.step else "repeated hour is averaged"
            line.warnings.append(str(table.error(index, f"read as a clock change; the {remedy}.")))
    return line
