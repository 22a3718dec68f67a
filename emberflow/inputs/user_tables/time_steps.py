"""Times of rows, checked to run in equal steps but for clock changes."""

import calendar
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo

import numpy as np

from emberflow.errors import InputError
from emberflow.inputs.user_tables.columns import Column, Integers, UserTable
from emberflow.inputs.user_tables.timestamps import DAY, HOUR, as_datetime
from emberflow.inputs.user_tables.zones import offsets_from


@dataclass(frozen=True)
class Timeline:
    """When each of the table's `rows` starts, earliest first, in minutes on the local clock.

    If `dated`, `starts // DAY` is the date's ordinal. `utc_offsets` are the minutes by which each row's clock
    is ahead of UTC, where that is known. `other_start` is the first start with day and month swapped, if that
    reading is as good.
    """

    starts: Integers
    step: int
    rows: Integers
    dated: bool = False
    columns: list[Column] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    utc_offsets: Integers | None = None
    other_start: int | None = None

    def jumps(self) -> Integers:
        """The places of the rows that do not start one step after the row before."""
        return np.flatnonzero(np.diff(self.starts) != self.step) + 1

    def on_clock(self, offsets: Integers) -> "Timeline":
        """The same instants on another clock."""
        own = 0 if self.utc_offsets is None else self.utc_offsets
        return replace(self, starts=self.starts - own + offsets, utc_offsets=offsets)

    def offsets_in(self, zone: tzinfo) -> Integers:
        """The zone's offset at each step. A clock with no offsets is taken to start in that zone."""
        if self.utc_offsets is None:
            first = as_datetime(self.starts[0]).replace(tzinfo=zone)
        else:
            first = as_datetime(self.starts[0] - self.utc_offsets[0]).replace(tzinfo=UTC)
        return offsets_from(zone, first, self.step, len(self.starts))


def usual_step(table: UserTable, minutes: Integers, rows: Integers) -> int:
    gaps = np.diff(minutes).tolist()
    step: int = Counter(gaps).most_common(1)[0][0] if gaps else HOUR
    if step <= 0 or HOUR % step:
        problem = f"the rows are {step} minutes apart. Use steps of an hour, or steps that divide an hour."
        if step <= 0:
            problem = "the time does not advance. Sort the rows, earliest first, and give each its own time."
        raise table.error(rows[gaps.index(step) + 1], problem)
    return step


def irregular(table: UserTable, line: Timeline, place: int) -> InputError:
    gap, step = line.starts[place] - line.starts[place - 1], line.step
    if gap > step:
        problem = f"the time jumps by {gap} minutes rather than {step}. Fill the gap, or sort the rows."
    elif gap <= 0:
        problem = "the time repeats or goes back. Remove the repeated row, or sort the rows."
    else:
        problem = f"the time advances by {gap} minutes rather than {step}. Use one step throughout."
    return table.error(line.rows[place], problem)


def check_without_zone(table: UserTable, line: Timeline) -> None:
    """Clocks change early on a Sunday in spring or autumn, forward and back in turn, months apart."""
    last_change, last_shift = -np.inf, 0
    for place in line.jumps():
        start = line.starts[place]
        shift = start - line.starts[place - 1] - line.step
        if not line.dated or abs(shift) != HOUR or shift == last_shift or start - last_change < 90 * DAY:
            raise irregular(table, line, place)
        moment = as_datetime(start)
        if moment.weekday() != calendar.SUNDAY or moment.month not in (3, 4, 9, 10, 11) or moment.hour > 4:
            raise irregular(table, line, place)
        last_change, last_shift = start, shift


def in_zones(table: UserTable, line: Timeline, zones: list[tzinfo]) -> list[Timeline]:
    """The line in each of the zones whose clock changes it has. There must be one."""
    for place in line.jumps():
        if abs(line.starts[place] - line.starts[place - 1] - line.step) != HOUR:
            raise irregular(table, line, place)
    fitting, faults = [], []
    for zone in zones:
        offsets = line.offsets_in(zone)
        starts = line.starts[0] + line.step * np.arange(len(offsets)) + offsets - offsets[0]
        # Numbered periods and the ends of intervals can show a change an hour or two from where it is.
        wrong = starts != line.starts
        reach = 2 * HOUR // line.step
        for change in np.flatnonzero(np.diff(offsets)) + 1:
            if not wrong[min(change + reach, len(wrong) - 1)]:
                wrong[max(change - reach, 0) : change + reach] = False
        if wrong.any():
            faults.append((int(wrong.argmax()), str(zone)))
        else:
            fitting.append(replace(line, starts=starts, utc_offsets=offsets))
    if fitting:
        return fitting
    place, name = max(faults)
    if place in line.jumps():
        raise InputError(f"{irregular(table, line, place)} The clocks of {name} do not change then.")
    raise table.error(
        line.rows[place],
        f"the clocks of {name} change here, but the times do not. Give that day its 23 or 25 hours or, if "
        "the clock never changes, give the zone as an offset such as UTC+1.",
    )
