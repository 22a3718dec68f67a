"""Times of rows, checked to run in equal steps but for clock changes."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from emberflow.errors import InputError
from emberflow.inputs.user_tables.columns import Column, UserTable
from emberflow.inputs.user_tables.timestamps import (
    may_be_clock_change,
    read_timestamp,
)

HOUR = 60  # minutes
DAY = 24 * HOUR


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


class BackwardsError(InputError):
    """Most rows are earlier than the row above."""


def refuse_clock_changes(table: UserTable, line: Timeline) -> None:
    """UTC has none, so what looked like one is a gap or a repeat."""
    for index, skips in line.clock_changes():
        raise _irregular(table, index, line.step + (HOUR if skips else -HOUR), line.step)


def after(epoch: datetime, minutes: float) -> datetime:
    return epoch + timedelta(minutes=round(minutes))


def usual_step(table: UserTable, minutes: list[int], period: int | None = None) -> int:
    gaps = [(b - a + period // 2) % period - period // 2 if period else b - a for a, b in pairwise(minutes)]
    step = Counter(gaps).most_common(1)[0][0] if gaps else HOUR
    if step <= 0:
        problem = "the time does not advance. Sort the rows, earliest first, and give each its own time."
        error = table.error(gaps.index(step) + 1, problem)
        raise BackwardsError(str(error)) if step else error
    if HOUR % step:
        raise table.error(
            gaps.index(step) + 1,
            f"the rows are {step} minutes apart. Use steps of an hour, or steps that divide an hour.",
        )
    return step


def as_starts(minutes: list[int], step: int) -> list[int]:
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


def from_hours(table: UserTable, minutes: list[int]) -> Timeline:
    restarts_daily = max(minutes) <= DAY
    step = usual_step(table, minutes, DAY if restarts_daily else None)
    minutes = as_starts(minutes, step)
    for index, (earlier, later) in enumerate(pairwise(minutes), 1):
        gap = (later - earlier + DAY // 2) % DAY - DAY // 2 if restarts_daily else later - earlier
        if gap != step:
            raise _irregular(table, index, gap, step)
    return Timeline([minutes[0] + step * row for row in range(len(minutes))], step)


def from_timestamps(table: UserTable, texts: list[str], minutes: list[int] | None) -> Timeline:
    """Day and month go in whichever order gives even steps. Both do only within one date."""
    failures, lines = [], []
    for day_first in (True, False):
        moments: list[datetime] = []
        try:
            for index, text in enumerate(texts):
                moment = read_timestamp(text, day_first=day_first)
                if moment is None:
                    raise table.error(
                        index,
                        f'"{text[:40]}" is not a date. Write it like 2024-01-31 13:00, or remove the row.',
                    )
                moments.append(after(moment, minutes[index]) if minutes else moment)
            lines.append(from_moments(table, moments))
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


def from_moments(table: UserTable, moments: list[datetime]) -> Timeline:
    starts = [moment.toordinal() * DAY + moment.hour * HOUR + moment.minute for moment in moments]
    line = Timeline(starts, usual_step(table, starts), dated=True)
    last_change, last_gap = None, None
    for index, (earlier, later) in enumerate(pairwise(moments), 1):
        gap = starts[index] - starts[index - 1]
        if earlier.tzinfo and later.tzinfo:
            elapsed = round((later - earlier).total_seconds() / 60)
            if elapsed != line.step or abs(gap - line.step) not in (0, HOUR):
                raise _irregular(table, index, gap if elapsed == line.step else elapsed, line.step)
        elif gap != line.step:
            # Clocks go forward and back in turn, months apart.
            is_due = last_change is None or (starts[index] - last_change > 90 * DAY and gap != last_gap)
            if abs(gap - line.step) != HOUR or not may_be_clock_change(later) or not is_due:
                raise _irregular(table, index, gap, line.step)
        if gap != line.step:
            last_change, last_gap = starts[index], gap
    offsets = [
        offset // timedelta(minutes=1) for moment in moments if (offset := moment.utcoffset()) is not None
    ]
    return replace(line, utc_offsets=offsets) if len(offsets) == len(starts) else line
