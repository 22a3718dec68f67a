"""Times of rows, checked to run in equal steps but for clock changes."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, tzinfo
from statistics import mode

import numpy as np

from emberflow.inputs.user_tables.columns import Column, Integers, UserTable
from emberflow.inputs.user_tables.timestamps import DAY, HOUR, as_datetime
from emberflow.inputs.user_tables.zones import REGIONS, clock_change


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
    utc_offsets: Integers | None = None
    other_start: int | None = None
    columns: list[Column] = field(default_factory=list)

    def jumps(self) -> Integers:
        """The places of the rows that do not start one step after the row before."""
        return np.flatnonzero(np.diff(self.starts) != self.step) + 1

    def on_clock(self, offsets: Integers) -> "Timeline":
        """This line, which is in UTC, on a local clock."""
        return replace(self, starts=self.starts + offsets, utc_offsets=offsets)

    def offsets_in(self, zone: tzinfo) -> Integers:
        """The zone's offset at each step. A clock with no offsets is taken to start in that zone."""
        if self.utc_offsets is None:
            first = as_datetime(self.starts[0]).replace(tzinfo=zone)
        else:
            first = as_datetime(self.starts[0] - self.utc_offsets[0]).replace(tzinfo=UTC)
        instants = first.timestamp() + 60 * self.step * np.arange(len(self.starts))
        offsets = [datetime.fromtimestamp(instant, zone).utcoffset() for instant in instants.tolist()]
        return np.array(offsets, dtype="timedelta64[m]").astype(np.int64)


def usual_step(table: UserTable, minutes: Integers, rows: Integers) -> int:
    gaps = np.diff(minutes).tolist()
    step: int = mode(gaps or [HOUR])
    if step <= 0 or HOUR % step:
        problem = f"the rows are {step} minutes apart. Use steps of an hour, or steps that divide an hour."
        if step <= 0:
            problem = "the time does not advance. Sort the rows, earliest first, and give each its own time."
        raise table.error(rows[gaps.index(step) + 1], problem)
    return step


def check_jumps(table: UserTable, line: Timeline, zones: list[tzinfo]) -> None:
    """A jump must be a clock change in one of the zones or, if none is known, in any usual one."""
    last = -np.inf
    for place in line.jumps():
        start, gap = line.starts[place], line.starts[place] - line.starts[place - 1]
        changes = [clock_change(zone, start, 3 * HOUR) for zone in zones or REGIONS] if line.dated else []
        if gap - line.step not in changes or start - last < DAY:
            problem = f"the time jumps by {gap} minutes, not {line.step}. Keep to one step, with no gaps."
            if gap <= 0:
                problem = "the time repeats or goes back. Remove the repeated row, or sort the rows."
            if zones and abs(gap - line.step) == HOUR:
                problem += f" The clocks of {zones[0]} do not change then."
            raise table.error(line.rows[place], problem)
        last = start


def in_zones(table: UserTable, line: Timeline, zones: list[tzinfo]) -> list[Timeline]:
    """The line in each of the zones whose clock changes it has. There must be one."""
    fitting = []
    for zone in zones:
        offsets = line.offsets_in(zone)
        starts = line.starts[0] + line.step * np.arange(len(offsets)) + offsets - offsets[0]
        # Numbered periods and the ends of intervals can show a change an hour or two from where it is.
        wrong = np.flatnonzero(starts != line.starts)
        if len(wrong) * line.step <= 2 * HOUR * np.diff(offsets).any() * len(line.jumps()):
            fitting.append(replace(line, starts=starts, utc_offsets=offsets))
    if not fitting:
        remedy = "Give that day its 23 or 25 hours, or give the zone as a fixed offset such as UTC+1."
        raise table.error(line.rows[wrong[0]], f"the clocks of {zone} change here. {remedy}")
    return fitting
