"""What the clock shows in each row of a user's table, however the table tells it."""

import numpy as np

from emberflow.errors import InputError
from emberflow.inputs.user_tables.columns import Column, Integers, UserTable
from emberflow.inputs.user_tables.time_columns import PERIOD_WORDS, UNIX_EPOCH, marks_ends, serial_time
from emberflow.inputs.user_tables.time_steps import Timeline, usual_step
from emberflow.inputs.user_tables.timestamps import DAY, HOUR, is_time, read_date

_MINUTES_IN = {"min": 1, "minutes": 1, "s": 1 / 60, "seconds": 1 / 60}
_MAX_UNTIMED_ROWS = 11 * 8784
_YEARS_OF_SHORT_STEPS = {days * DAY // step for days in (365, 366) for step in (10, 15, 30)}


def read_clocks(table: UserTable, column: Column, dates: list[Column], offsets: Integers) -> Timeline:
    """The rows' starts, not yet checked for gaps. `offsets` from UTC tell the order of a repeated hour."""
    epoch, periods = 0, None
    if any(is_time(str(cell)) for cell in column.cells[:2]):
        clocks = [clock for _, clock, _ in column.timestamps]
        if column.timestamps[0][0]:
            dates = [column]
        elif None in clocks:
            row = clocks.index(None)
            raise table.error(row, f'"{column.cells[row]!s:.40}" is not a time of day, such as 13:00.')
        minutes = np.array([clock or 0 for clock in clocks])  # spreadsheets write midnight as a date alone
    else:
        periods = np.array(table.numbers(column))
        epoch, unit = serial_time(periods.tolist()) or (0, _MINUTES_IN.get(column.unit.lower(), HOUR))
        for row in np.flatnonzero((periods < 0) | (periods * unit > 2e8))[:1]:
            raise table.error(row, f'"{column.name}" is {periods[row]:g}. Count the hours from 0 or from 1.')
        minutes = epoch + np.rint(periods * unit).astype(np.int64)
    times, swap, dated = minutes, 0, bool(epoch)
    if dates and not epoch:
        days, swap = _days(table, dates[0])
        is_period = column.words & PERIOD_WORDS if table.has_header else column is not table.columns[0]
        if not minutes.any() or (periods is not None and (is_period or _numbers_each_day(periods, days))):
            return _equal_parts(table, days, swap, periods)
        if minutes.max() <= DAY:
            times, dated = days + minutes, True
    elif minutes.max() <= DAY:
        times = np.unwrap(minutes, period=DAY)
    rows = np.arange(len(times))[:: _direction(times)]
    if dated and len(np.unique(times - offsets)) == len(times):
        rows = np.argsort(times - offsets)
    starts = times[rows] if dated else times[rows] - times[rows[0]] + minutes[rows[0]]
    step = usual_step(table, starts, rows)
    # Hours counted from 1, or times that run up to 24:00, mark the ends of their intervals.
    if (minutes.min() == step and minutes.max() >= DAY) or (dated and marks_ends(column)):
        starts = starts - step
    elif dated and step < HOUR and (starts[0] % DAY, starts[-1] % DAY) == (step, 0):
        table.warn("the times run up to midnight, and are read as the ends of their intervals.")
        starts = starts - step
    if not (dated or table.has_header) and step == HOUR and minutes.max() > DAY:  # they may only number rows
        hourly_rows(table)
    utc = np.zeros_like(rows) if epoch == UNIX_EPOCH else None
    return Timeline(starts, step, rows, dated, utc, int(starts[0]) + swap if swap else None)


def hourly_rows(table: UserTable) -> Timeline:
    rows, remedy = len(table.row_numbers), 'If the steps are shorter, add a "time" column.'
    if rows in _YEARS_OF_SHORT_STEPS or rows > _MAX_UNTIMED_ROWS:
        raise table.fault(
            f"{rows} rows are more than a year of hours, and could be shorter steps. Add times."
        )
    # In a single column a missing value is an empty row, and leaving it out would shift all that follow.
    spacing = np.diff(table.row_numbers)
    if len(table.columns) == 1 and len(set(spacing)) > 1:
        row = table.row_numbers[np.argmax(spacing > spacing.min())] + 1
        empty = f"{table.label}, row {row}: the row is empty, and no time column shows if an hour is missing."
        if rows % 24:
            raise InputError(f"{empty} Fill in the missing value, or delete the row.")
        table.warnings.append(f"{empty} Empty rows are left out, since the others make whole days.")
    if rows % 48 == 0 and rows != 8784:
        table.warn(f"with no time column, the {rows} rows are read as {rows // 24} days of hours. {remedy}")
    return Timeline(HOUR * np.arange(rows), HOUR, np.arange(rows))


def _direction(times: Integers) -> int:
    return -1 if np.sign(np.diff(times)).sum() < 0 else 1


def _days(table: UserTable, column: Column) -> tuple[Integers, int]:
    """Each row's midnight, with day and month in the order that keeps the dates together.

    Within one date both orders do; the second result is then what swapping them adds.
    """
    texts = [day for day, _, _ in column.timestamps]
    readings = [[read_date(text, day_first) for text in texts] for day_first in (True, False)]
    if None in readings[0]:
        row = readings[0].index(None)
        raise table.error(row, f'"{texts[row][:40]}" is not a date like 2024-01-31. Mend or remove it.')
    days, swapped = sorted(np.array(readings), key=np.ptp)
    return days, int(swapped[0] - days[0]) if np.ptp(swapped) == 0 else 0


def _numbers_each_day(periods: Integers, days: Integers) -> bool:
    """Markets number the periods or the hours of each day from 1, up to 23 or 25 when the clocks change."""
    counts = np.unique(days, return_counts=True)[1]
    numbered = np.concatenate([np.arange(1, count + 1) for count in counts])
    return counts.min() >= 23 and np.array_equal(periods[np.lexsort((periods, days))], numbered)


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
    return Timeline(starts, step, rows, True, other_start=int(starts[0]) + swap if swap else None)
