"""The time of each row of a user's table, checked for gaps and order."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from emberflow.errors import InputError
from emberflow.inputs.tables import Column, UserTable
from emberflow.inputs.time_columns import (
    UNIX_EPOCH,
    holds_dates,
    is_headed_utc,
    marks_ends,
    serial_time,
    time_columns,
)
from emberflow.inputs.timestamps import (
    has_clock,
    may_be_clock_change,
    named_offset,
    read_clock,
    read_timestamp,
)

HOUR = 60  # minutes
DAY = 24 * HOUR
_MAX_UNTIMED_ROWS = 11 * 8784
_YEARS_OF_SHORT_STEPS = {days * DAY // step for days in (365, 366) for step in (10, 15, 30)}


@dataclass(frozen=True)
class Timeline:
    """When each row starts, in minutes on the local clock after some midnight, and the minutes it lasts.

    If `dated`, `starts // DAY` is the date's ordinal. `utc_offsets` are the minutes by which each row's clock
    is ahead of UTC, where the file says. `other_start` is the first start with day and month swapped, if that
    reading is as good. All are earliest first, even if the file is `newest_first`.
    """

    starts: list[int]
    step: int
    columns: list[Column] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dated: bool = False
    utc_offsets: list[int] | None = None
    other_start: int | None = None
    newest_first: bool = False

    def in_order(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """A column's values, earliest first."""
        return values[::-1] if self.newest_first else values

    def clock_changes(self) -> list[tuple[int, bool]]:
        """The place in the table of the first row after each clock change, and whether it skips an hour."""
        gaps = np.diff(self.starts)
        return [
            (int(-2 - index if self.newest_first else index + 1), bool(gaps[index] > self.step))
            for index in np.flatnonzero(gaps != self.step)
        ]


class _BackwardsError(InputError):
    """Most rows are earlier than the row above."""


def read_timeline(table: UserTable, candidates: list[Column]) -> Timeline:
    """The timeline in `candidates`: a time column, or a date and a time column, or neither."""
    times = time_columns(table, candidates)
    dates = [column for column in candidates if column not in times and holds_dates(column)]
    # Of a start and an end column, the start is the one that places the row.
    times.sort(key=marks_ends)
    dates.sort(key=marks_ends)
    try:
        line = _read(table, times, dates)
    except _BackwardsError:
        flipped = replace(table, row_numbers=table.row_numbers[::-1])
        line = replace(_read(flipped, _upside_down(times), _upside_down(dates)), newest_first=True)
        line.warnings.append(f"{table.label}: the rows are newest first, and are read from the bottom up.")
    line = replace(line, columns=[*times, *dates])
    if line.dated and times and line.utc_offsets is None:
        return replace(line, utc_offsets=_named_offsets(line, times[0], candidates))
    return line


def _upside_down(columns: list[Column]) -> list[Column]:
    return [replace(column, cells=column.cells[::-1]) for column in columns]


def _read(table: UserTable, times: list[Column], dates: list[Column]) -> Timeline:
    if not times:
        return _from_dates(table, dates[0]) if dates else _hourly_rows(table)
    column = times[0]
    if holds_dates(column) or any(has_clock(str(cell)) for cell in column.cells[:2]):
        texts = [str(cell) for cell in column.cells]
        if holds_dates(column) or read_clock(texts[0]) is None:
            return _from_ends(_from_timestamps(table, texts, None), column)
        minutes = [_clock_minutes(table, index, text) for index, text in enumerate(texts)]
    else:
        values = table.numbers(column)
        if serial := serial_time(values):
            epoch, unit = serial
            line = _from_ends(_from_moments(table, [_after(epoch, value * unit) for value in values]), column)
            if epoch != UNIX_EPOCH:
                return line
            for index, _ in line.clock_changes():  # UTC has none
                raise _irregular(table, index, line.starts[index] - line.starts[index - 1], line.step)
            line.warnings.append(f"{table.label}: the Unix times are read as UTC, not as local time.")
            return replace(line, utc_offsets=[0] * len(values))
        minutes = _number_minutes(table, column, values)
    if dates and max(minutes) <= DAY:
        days = [str(cell) for cell in dates[0].cells]
        return _from_timestamps(table, days, _as_starts(minutes, _step(table, minutes, DAY)))
    line = _from_hours(table, minutes)
    if not table.has_header and line.step == HOUR and max(minutes) > DAY:  # they may only number the rows
        line.warnings.extend(_hourly_rows(table).warnings)
    return line


def _from_ends(line: Timeline, column: Column) -> Timeline:
    if not marks_ends(column):
        return line
    other_start = line.other_start and line.other_start - line.step
    return replace(line, starts=[end - line.step for end in line.starts], other_start=other_start)


def _named_offsets(line: Timeline, times: Column, candidates: list[Column]) -> list[int] | None:
    """Offsets from names such as CET, unless the clock contradicts them: some files say CET all year."""
    named = [column for column in (times, *candidates) if named_offset(str(column.cells[0])) is not None]
    if named:
        found = [named_offset(str(cell)) for cell in min(named, key=marks_ends).cells]
        offsets = [offset for offset in found if offset is not None][:: -1 if line.newest_first else 1]
    else:
        offsets = [0] * len(line.starts) if is_headed_utc(times) else []
    is_even = len(offsets) == len(line.starts) and np.all(
        np.diff(np.subtract(line.starts, offsets)) == line.step
    )
    return offsets if is_even else None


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


def _hourly_rows(table: UserTable) -> Timeline:
    rows = len(table.row_numbers)
    if rows in _YEARS_OF_SHORT_STEPS or rows > _MAX_UNTIMED_ROWS:
        raise InputError(
            f"{table.label}: {rows} rows are more than a year of hours, and could be shorter steps. "
            'Add a "time" column.'
        )
    # In a single column a missing value is an empty row, and leaving it out would shift all that follow.
    spacing = np.diff(table.row_numbers)
    if rows % 24 and len(table.columns) == 1 and len(set(spacing)) > 1:
        row = table.row_numbers[np.argmax(spacing > spacing.min())] + 1
        raise InputError(
            f"{table.label}, row {row}: the row is empty, and there is no time column to show whether an "
            "hour is missing. Fill in the missing value, or delete the row."
        )
    line = Timeline([HOUR * row for row in range(rows)], HOUR)
    if rows % 48 == 0 and rows != 8784:
        line.warnings.append(
            f"{table.label}: with no time column, the {rows} rows are read as {rows // 24} days of hours. "
            'If the steps are shorter, add a "time" column.'
        )
    return line


def _from_dates(table: UserTable, dates: Column) -> Timeline:
    """The rows of each date, such as its settlement periods, divide it evenly."""
    days = [str(cell) for cell in dates.cells]
    counts = [len(list(rows)) for _, rows in groupby(days)]
    usual = Counter(counts).most_common(1)[0][0]
    minutes: list[int] = []
    for count in counts:
        if usual not in (24, 48, 96) or count not in (usual, usual * 23 // 24, usual * 25 // 24):
            raise table.error(
                len(minutes), "not every date has 24, 48 or 96 rows. Fill the gap, or add the time of day."
            )
        # A short or a long day is a clock change, put at 01:00 to 02:00 as in Britain.
        step, surplus = DAY // usual, (count - usual) * DAY // usual
        change = 2 * HOUR if surplus > 0 else HOUR
        minutes += [*range(0, change, step), *range(change - surplus, DAY, step)]
    return _from_timestamps(table, days, minutes)


def _step(table: UserTable, minutes: list[int], period: int | None = None) -> int:
    gaps = [(b - a + period // 2) % period - period // 2 if period else b - a for a, b in pairwise(minutes)]
    step = Counter(gaps).most_common(1)[0][0] if gaps else HOUR
    if step <= 0:
        problem = "the time does not advance. Sort the rows, earliest first, and give each its own time."
        error = table.error(gaps.index(step) + 1, problem)
        raise _BackwardsError(str(error)) if step else error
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


def _from_hours(table: UserTable, minutes: list[int]) -> Timeline:
    restarts_daily = max(minutes) <= DAY
    step = _step(table, minutes, DAY if restarts_daily else None)
    minutes = _as_starts(minutes, step)
    for index, (before, after) in enumerate(pairwise(minutes), 1):
        gap = (after - before + DAY // 2) % DAY - DAY // 2 if restarts_daily else after - before
        if gap != step:
            raise _irregular(table, index, gap, step)
    return Timeline([minutes[0] + step * row for row in range(len(minutes))], step)


def _from_timestamps(table: UserTable, texts: list[str], minutes: list[int] | None) -> Timeline:
    """Day and month go in whichever order gives even steps. Both do only within one date."""
    failures, lines = [], []
    for day_first in (True, False):
        moments: list[datetime] = []
        try:
            for index, text in enumerate(texts):
                moment = read_timestamp(text, day_first=day_first)
                if moment is None:
                    raise table.error(index, f'"{text[:40]}" is not a date. Write it like 2024-01-31 13:00.')
                moments.append(_after(moment, minutes[index]) if minutes else moment)
            lines.append(_from_moments(table, moments))
        except InputError as error:
            failures.append(((len(moments), _even_steps(moments)), error))
        if lines and len(texts) * lines[0].step > 2 * DAY:
            break
    if not lines:
        raise max(failures, key=lambda failure: failure[0])[1]
    first, last = lines[0].starts[0], lines[-1].starts[0]
    return replace(lines[0], other_start=None if first == last else last)


def _even_steps(moments: list[datetime]) -> int:
    gaps = Counter(b.replace(tzinfo=None) - a.replace(tzinfo=None) for a, b in pairwise(moments))
    return max(gaps.values(), default=0)


def _from_moments(table: UserTable, moments: list[datetime]) -> Timeline:
    starts = [moment.toordinal() * DAY + moment.hour * HOUR + moment.minute for moment in moments]
    line = Timeline(starts, _step(table, starts), dated=True)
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
    offsets = [
        offset // timedelta(minutes=1) for moment in moments if (offset := moment.utcoffset()) is not None
    ]
    return replace(line, utc_offsets=offsets) if len(offsets) == len(starts) else line
