"""What the clock shows in each row of a user's table, however the table tells it."""

from dataclasses import replace

import numpy as np

from emberflow.errors import InputError
from emberflow.inputs.user_tables.columns import Column, Integers, UserTable
from emberflow.inputs.user_tables.headings import heading_words
from emberflow.inputs.user_tables.time_columns import PERIOD_WORDS, UNIX_EPOCH, marks_ends, serial_time
from emberflow.inputs.user_tables.time_steps import Timeline, usual_step
from emberflow.inputs.user_tables.timestamps import DAY, HOUR, is_time, read_date, split_timestamp

_MAX_UNTIMED_ROWS = 11 * 8784
_YEARS_OF_SHORT_STEPS = {days * DAY // step for days in (365, 366) for step in (10, 15, 30)}


def read_clocks(
    table: UserTable, column: Column, dates: list[Column], offsets: Integers | int = 0
) -> Timeline:
    """The rows' starts, not yet checked for gaps. `offsets` from UTC tell the order of a repeated hour."""
    days, swap, is_unix = None, 0, False
    if any(is_time(str(cell)) for cell in column.cells[:2]):
        texts, clocks, _ = zip(*(split_timestamp(str(cell)) for cell in column.cells), strict=True)
        if any(texts[:1]):
            days, swap = _days(table, list(texts))
            if not any(clocks):
                return _equal_parts(table, days, swap, None)
        elif None in clocks:
            index = clocks.index(None)
            raise table.error(index, f'"{texts[index][:40]}" is not a time of day. Write it like 13:00.')
        minutes = np.array([clock or 0 for clock in clocks])  # spreadsheets write midnight as a date alone
    else:
        values = np.array(table.numbers(column))
        epoch, unit = serial_time(values.tolist()) or (0, _minutes_in(table, column, values))
        minutes, is_unix = epoch + np.rint(values * unit).astype(np.int64), epoch == UNIX_EPOCH
        if epoch:
            days, minutes = minutes - minutes % DAY, minutes % DAY
        elif dates:
            numbered, swap = _days(table, [split_timestamp(str(cell))[0] for cell in dates[0].cells])
            if heading_words(column.name) & PERIOD_WORDS or _numbers_each_day(values, numbered):
                return _equal_parts(table, numbered, swap, values)
    is_stamped = days is not None
    if days is None and dates and minutes.max() <= DAY:
        days, swap = _days(table, [split_timestamp(str(cell))[0] for cell in dates[0].cells])
    if days is not None:
        times = days + minutes
    else:
        times = np.unwrap(minutes, period=DAY) if minutes.max() <= DAY else minutes
    rows = np.arange(len(times))[:: _direction(times)]
    if days is not None and len(np.unique(times - offsets)) == len(times):
        rows = np.argsort(times - offsets)
    starts = times[rows] - (0 if days is not None else times[rows[0]] - minutes[rows[0]])
    step = usual_step(table, starts, rows)
    line = Timeline(starts, step, rows, dated=days is not None, utc_offsets=0 * rows if is_unix else None)
    # Hours counted from 1, or times that run up to 24:00, mark the ends of their intervals.
    are_ends = (minutes.min() == step and minutes.max() >= DAY) or (line.dated and marks_ends(column))
    if is_stamped and not are_ends and step < HOUR and (starts[0] % DAY, starts[-1] % DAY) == (step, 0):
        are_ends = True
        line.warnings.append(f"{table.label}: the times run up to midnight, and are read as intervals' ends.")
    if not (line.dated or table.has_header) and step == HOUR and minutes.max() > DAY:  # maybe row numbers
        line.warnings.extend(hourly_rows(table).warnings)
    starts = starts - step * int(are_ends)
    return replace(line, starts=starts, other_start=int(starts[0]) + swap if swap else None)


def hourly_rows(table: UserTable) -> Timeline:
    rows = len(table.row_numbers)
    if rows in _YEARS_OF_SHORT_STEPS or rows > _MAX_UNTIMED_ROWS:
        raise InputError(
            f"{table.label}: {rows} rows are more than a year of hours, and could be shorter steps. "
            'Add a "time" column.'
        )
    # In a single column a missing value is an empty row, and leaving it out would shift all that follow.
    spacing = np.diff(table.row_numbers)
    line = Timeline(HOUR * np.arange(rows), HOUR, np.arange(rows))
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


def _direction(times: Integers) -> int:
    return -1 if np.sign(np.diff(times)).sum() < 0 else 1


def _days(table: UserTable, texts: list[str]) -> tuple[Integers, int]:
    """Each row's midnight, with day and month in the order that keeps the dates together.

    Within one date both orders do; the second result is then what swapping them adds.
    """
    readings = [[read_date(text, day_first) for text in texts] for day_first in (True, False)]
    if None in readings[0]:
        index = readings[0].index(None)
        raise table.error(
            index, f'"{texts[index][:40]}" is not a date. Write it like 2024-01-31 13:00, or remove the row.'
        )
    days, swapped = sorted(np.array(readings), key=np.ptp)
    return days, int(swapped[0] - days[0]) if np.ptp(swapped) == 0 else 0


def _minutes_in(table: UserTable, column: Column, values: Integers) -> float:
    scale = {"min": 1, "minutes": 1, "s": 1 / 60, "seconds": 1 / 60}.get(column.unit.lower(), HOUR)
    for index in np.flatnonzero((values < 0) | (values * scale > 1e8))[:1]:
        raise table.error(index, f'"{column.name}" is {values[index]:g}. Count the hours from 0 or from 1.')
    return scale


def _numbers_each_day(hours: Integers, days: Integers) -> bool:
    """Markets number the hours of each day from 1, up to 23 or 25 when the clocks change."""
    counts = np.unique(days, return_counts=True)[1]
    numbered = np.concatenate([np.arange(1, count + 1) for count in counts])
    return bool(counts.min() >= 23) and np.array_equal(hours[np.lexsort((hours, days))], numbered)


def _equal_parts(table: UserTable, days: Integers, swap: int, periods: Integers | None) -> Timeline:
    """The rows of each date, such as its settlement periods, divide it evenly."""
    rows = np.arange(len(days))[:: _direction(days if periods is None else periods)]
    rows = rows[np.argsort(days[rows], kind="stable")]
    _, firsts, counts = np.unique(days[rows], return_index=True, return_counts=True)
    places = np.arange(len(rows)) - firsts.repeat(counts)
    if periods is not None:
        expected = places + min(periods.min(), 1)
        for place in np.flatnonzero(periods[rows] != expected)[:1]:
            problem = f"period {periods[rows[place]]:g} is not {expected[place]:g}."
            raise table.error(rows[place], f"{problem} Fill the gap, or sort the rows, earliest first.")
    step = min((60, 30, 15), key=lambda step: abs(step * np.median(counts) - DAY))
    surplus = (step * counts - DAY).repeat(counts)
    for row in rows[~np.isin(surplus, (-HOUR, 0, HOUR))][:1]:
        raise table.error(row, "not every date has 24, 48 or 96 rows. Fill the gap, or add the time of day.")
    # A short or a long day is a clock change. With no zone, it is put at 01:00 to 02:00 as in Britain.
    starts = days[rows] + step * places - surplus * (step * places >= HOUR + surplus.clip(0))
    return Timeline(starts, step, rows, dated=True, other_start=int(starts[0]) + swap if swap else None)
