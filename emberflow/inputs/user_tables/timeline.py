"""The time of each row of a user's table, however the table tells it."""

from collections import Counter
from dataclasses import replace
from itertools import groupby

import numpy as np

from emberflow.errors import InputError
from emberflow.inputs.user_tables.columns import Column, UserTable
from emberflow.inputs.user_tables.time_columns import (
    UNIX_EPOCH,
    holds_dates,
    is_headed_utc,
    marks_ends,
    numbers_periods,
    serial_time,
    time_columns,
)
from emberflow.inputs.user_tables.time_steps import (
    DAY,
    HOUR,
    BackwardsError,
    Timeline,
    after,
    as_starts,
    from_hours,
    from_moments,
    from_timestamps,
    refuse_clock_changes,
    usual_step,
)
from emberflow.inputs.user_tables.timestamps import (
    has_clock,
    named_offset,
    read_clock,
)

_MAX_UNTIMED_ROWS = 11 * 8784
_YEARS_OF_SHORT_STEPS = {days * DAY // step for days in (365, 366) for step in (10, 15, 30)}


def read_timeline(table: UserTable, candidates: list[Column]) -> Timeline:
    """The timeline in `candidates`: a time column, or a date and a time column, or neither."""
    times = time_columns(table, candidates)
    dates = [column for column in candidates if column not in times and holds_dates(column)]
    if dates and not times:
        times = [column for column in candidates if numbers_periods(column)]
    # Of a start and an end column, the start is the one that places the row.
    times.sort(key=marks_ends)
    dates.sort(key=marks_ends)
    try:
        line = _read(table, times, dates)
    except BackwardsError:
        flipped = replace(table, row_numbers=table.row_numbers[::-1])
        line = replace(_read(flipped, _upside_down(times), _upside_down(dates)), newest_first=True)
        line.warnings.append(f"{table.label}: the rows are newest first, and are read from the bottom up.")
    line = replace(line, columns=[*times, *dates])
    if line.dated and times and line.utc_offsets is None:
        offsets = _named_offsets(line, times[0], candidates)
        if offsets and not any(offsets):
            refuse_clock_changes(table, line)
        # Some files say CET all year, though their clocks change.
        if offsets and np.all(np.diff(np.subtract(line.starts, offsets)) == line.step):
            return replace(line, utc_offsets=offsets)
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
            return _from_ends(from_timestamps(table, texts, None), column)
        minutes = [_clock_minutes(table, index, text) for index, text in enumerate(texts)]
    else:
        values = table.numbers(column)
        if serial := serial_time(values):
            epoch, unit = serial
            line = _from_ends(from_moments(table, [after(epoch, value * unit) for value in values]), column)
            if epoch != UNIX_EPOCH:
                return line
            refuse_clock_changes(table, line)
            line.warnings.append(f"{table.label}: the Unix times are read as UTC, not as local time.")
            return replace(line, utc_offsets=[0] * len(values))
        if dates and (numbers_periods(column) or _counts_a_changed_day(values, dates[0])):
            return _from_dates(table, dates[0], values)
        minutes = _number_minutes(table, column, values)
    if dates and max(minutes) <= DAY:
        days = [str(cell) for cell in dates[0].cells]
        return from_timestamps(table, days, as_starts(minutes, usual_step(table, minutes, DAY)))
    line = from_hours(table, minutes)
    if not table.has_header and line.step == HOUR and max(minutes) > DAY:  # they may only number the rows
        line.warnings.extend(_hourly_rows(table).warnings)
    return line


def _from_ends(line: Timeline, column: Column) -> Timeline:
    if not marks_ends(column):
        return line
    other_start = line.other_start and line.other_start - line.step
    return replace(line, starts=[end - line.step for end in line.starts], other_start=other_start)


def _named_offsets(line: Timeline, times: Column, candidates: list[Column]) -> list[int] | None:
    """Offsets from names such as CET, beside the times or in a column of their own, or UTC in the heading."""
    named = [column for column in (times, *candidates) if named_offset(str(column.cells[0])) is not None]
    if not named:
        return [0] * len(line.starts) if is_headed_utc(times) else None
    cells = min(named, key=marks_ends).cells[:: -1 if line.newest_first else 1]
    offsets = [offset for cell in cells if (offset := named_offset(str(cell))) is not None]
    return offsets if len(offsets) == len(cells) else None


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
    line = Timeline([HOUR * row for row in range(rows)], HOUR)
    if len(table.columns) == 1 and len(set(spacing)) > 1:
        row = table.row_numbers[np.argmax(spacing > spacing.min())] + 1
        empty = f"{table.label}, row {row}: the row is empty, and no time column shows if an hour is missing."
        if rows % 24:
            raise InputError(f"{empty} Fill in the missing value, or delete the row.")
        line.warnings.append(f"{empty} Empty rows are left out, since the others make whole days.")
    if rows % 48 == 0 and rows != 8784:
        line.warnings.append(
            f"{table.label}: with no time column, the {rows} rows are read as {rows // 24} days of hours. "
            'If the steps are shorter, add a "time" column.'
        )
    return line


def _counts_a_changed_day(hours: list[float], dates: Column) -> bool:
    """Markets number the hours of each day from 1, up to 23 or 25 when the clocks change."""
    counts = [len(list(rows)) for _, rows in groupby(dates.cells)]
    is_numbered = hours == [hour for count in counts for hour in range(1, count + 1)]
    return is_numbered and len(set(counts)) > 1 and set(counts) <= {23, 24, 25}


def _from_dates(table: UserTable, dates: Column, periods: list[float] | None = None) -> Timeline:
    """The rows of each date, such as its settlement periods, divide it evenly."""
    days = [str(cell) for cell in dates.cells]
    counts = [len(list(rows)) for _, rows in groupby(days)]
    if periods:
        expected = [min(*periods, 1) + place for count in counts for place in range(count)]
        for index in np.flatnonzero(np.not_equal(periods, expected))[:1]:
            raise table.error(
                index,
                f"period {periods[index]:g} is not {expected[index]:g}. Fill the gap, or sort the rows, "
                "earliest first.",
            )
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
    return from_timestamps(table, days, minutes)
