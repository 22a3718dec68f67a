"""The time of each row of a user's table: its clock, placed in the zone that the file or the user names."""

from contextlib import suppress
from dataclasses import replace
from datetime import tzinfo

import numpy as np

from emberflow.errors import InputError
from emberflow.inputs.user_tables.clocks import hourly_rows, read_clocks
from emberflow.inputs.user_tables.columns import Column, UserTable, is_missing
from emberflow.inputs.user_tables.time_columns import marks_ends, stated_zones, time_columns
from emberflow.inputs.user_tables.time_steps import Timeline, check_jumps, in_zones
from emberflow.inputs.user_tables.timestamps import HOUR
from emberflow.inputs.user_tables.zones import REGIONS, clock_change, fixed_offset, zone_names, zones_called


def read_timeline(table: UserTable, values: list[Column], zone: str | None = None, key: str = "") -> Timeline:
    """The times of the columns `values`. `zone` is the user's, given as the input `key`."""
    given = zones_called(set(zone_names(zone or "")))
    if zone and not given:
        raise table.fault(f'{key} is "{zone}". Allowed: a zone such as "Europe/Berlin", "UTC" or "UTC+1".')
    times, dates = time_columns(table, [column for column in table.columns if column not in values])
    if not times and not dates:
        return hourly_rows(table)
    marks = stated_zones(table, [*times[:1], *dates[:1]])
    names = set(marks) - {""}
    known = {name: fixed_offset(name) for name in set(marks)}
    by_row = len(marks) == len(table.row_numbers) and len(names) > 1 and None not in known.values()
    offsets = np.array([known[mark] for mark in marks] if by_row else [0] * len(table.row_numbers))
    line = replace(read_clocks(table, (times or dates)[0], dates, offsets), columns=[*times, *dates])
    if np.any(np.diff(line.rows) < 0):
        table.warn("the rows are newest first or unsorted, and are read in the order of their times.")
    if line.utc_offsets is not None:
        names, line = {"UTC"}, replace(line, utc_offsets=None)
        table.warn("the Unix times are read as UTC, not as local time.")
    stated = zones_called(names)
    zones = (stated or given) if line.dated else []
    line = _on_likelier_date(line, zones)
    line = _without_blanks(table, line, values, zones or REGIONS) if line.dated else line
    called = " and ".join(sorted(names))
    if line.dated and by_row and not stated:
        line = replace(line, starts=line.starts - offsets[line.rows])
        check_jumps(table, replace(line, dated=False), [])
        readings = [line.on_clock(offsets[line.rows])]
    elif line.dated and names and not zones:
        raise table.fault(f"it names the time zones {called}. Give one in {key or 'the heading'}.")
    else:
        check_jumps(table, line, zones)
        if not zones:
            return line
        readings = in_zones(table, line, zones)

    for reading in readings:
        if any(np.all(reading.utc_offsets == reading.offsets_in(option)) for option in given):
            return reading
    line = readings[0]
    if not np.any(line.utc_offsets):
        if not given:
            return _on_local_clock(table, line, times[1:])
        table.warn(f"the times are in UTC; {key} only sets the clock that they are shown on.")
        return line.on_clock(line.offsets_in(given[0]))
    if given:
        raise table.fault(f'the times are in {called}, but {key} is "{zone}". Correct or remove it.')
    if key and np.any(line.utc_offsets != readings[-1].utc_offsets):
        remedy = f'Set {key} to a place or to a fixed offset, as in "Europe/Berlin" or "UTC+1".'
        table.warn(f"{called} is read as {stated[0]}, but could be {stated[-1]}, an hour apart. {remedy}")
    return line


def _on_likelier_date(line: Timeline, zones: list[tzinfo]) -> Timeline:
    """A lone date such as 11/03/2024 is month first in the USA, or if only then its clocks change."""
    if line.other_start is None:
        return line
    swapped = replace(line, starts=line.starts - line.starts[0] + line.other_start, other_start=None)
    changes = (clock_change(zone, x, 3 * HOUR) for x in swapped.starts[line.jumps()] for zone in REGIONS)
    return swapped if any(changes) or any("America" in str(x) and x in REGIONS for x in zones) else line


def _without_blanks(table: UserTable, line: Timeline, values: list[Column], zones: list[tzinfo]) -> Timeline:
    """Some exports list the hour that the clocks skip, and the rest of the current year, with no values."""
    marks = {cell for column in values for cell in set(column.cells) if is_missing(cell)}
    is_blank = np.all([[cell in marks for cell in column.cells] for column in values], axis=0)[line.rows]
    is_blank &= not is_blank.all()
    kept = ~is_blank
    kept[is_blank] = [all(clock_change(zone, x) <= 0 for zone in zones) for x in line.starts[is_blank]]
    if (unpublished := np.argmin(is_blank[::-1])) * line.step > 2 * HOUR:
        table.warn(f"the latest {unpublished} rows have no values, and are left out.")
        kept[-unpublished:] = False
    return replace(line, starts=line.starts[kept], rows=line.rows[kept])


def _on_local_clock(table: UserTable, line: Timeline, others: list[Column]) -> Timeline:
    """A line in UTC takes its times of day from a column that gives the same instants in local time."""
    for column in others:
        with suppress(InputError):
            local = read_clocks(replace(table, warnings=[]), column, [], np.zeros(1, np.int64))
            offsets = local.starts[np.argsort(local.rows)][line.rows] - line.starts
            is_zone = np.ptp(offsets) <= HOUR and np.abs(offsets).max() <= 14 * HOUR
            if is_zone and not marks_ends(column) and not np.any(offsets % HOUR):
                return line.on_clock(offsets)
    return line
