"""The time of each row of a user's table: its clock, placed in the zone that the file or the user names."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from emberflow.errors import InputError
from emberflow.inputs.user_tables.clocks import hourly_rows, read_clocks
from emberflow.inputs.user_tables.columns import Column, UserTable, is_missing
from emberflow.inputs.user_tables.time_columns import marks_ends, stated_zones, time_columns
from emberflow.inputs.user_tables.time_steps import Timeline, check_without_zone, in_zones, irregular
from emberflow.inputs.user_tables.timestamps import HOUR
from emberflow.inputs.user_tables.zones import REGIONS, fixed_offset, skips, zone_names, zones_called


def read_timeline(table: UserTable, values: list[Column], zone: str | None = None, key: str = "") -> Timeline:
    """The times of the columns `values`. `zone` is the user's, given as the input `key`."""
    given = zones_called(set(zone_names(zone or "")))
    if zone and not given:
        raise InputError(
            f'{key} is "{zone}". Allowed: a time zone such as "Europe/Berlin", "UTC" or "UTC+1".'
        )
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
        line.warnings.append(f"{table.label}: the rows are newest first or unsorted, and are read in order.")
    stated = zones_called(names if line.utc_offsets is None else {"UTC"})
    if line.utc_offsets is not None and not given:
        line.warnings.append(f"{table.label}: the Unix times are read as UTC, not as local time.")
    if line.dated:  # some exports list the hour that the clocks skip, with no value
        zones = stated or given or REGIONS
        kept = [
            not (
                all(is_missing(column.cells[row]) for column in values)
                and any(skips(z, start) for z in zones)
            )
            for row, start in zip(line.rows.tolist(), line.starts.tolist(), strict=True)
        ]
        line = replace(line, starts=line.starts[kept], rows=line.rows[kept])
    if not line.dated or not (names or stated or given):
        check_without_zone(table, line)
        return line

    called = " and ".join(sorted(names)) or "UTC"
    if by_row and not stated:
        readings = [replace(line, utc_offsets=offsets[line.rows])]
        instants = replace(line, starts=line.starts - offsets[line.rows])
        for place in instants.jumps():
            raise irregular(table, instants, place)
    elif stated or given:
        readings = in_zones(table, line, stated or given)
    else:
        remedy = f"Set {key} to" if key else "Head the times with"
        raise InputError(f"{table.label}: the file names the time zones {called}. {remedy} the right one.")
    line = readings[0]
    is_utc = not np.any(line.utc_offsets)
    if not given:
        if key and not np.array_equal(line.utc_offsets, readings[-1].utc_offsets):
            line.warnings.append(
                f"{table.label}: {called} is read as {stated[0]}, but could be {stated[-1]}, an hour "
                f'apart. Set {key} to a place or to a fixed offset, as in "Europe/Berlin" or "UTC+1".'
            )
        return _on_local_clock(table, line, times[1:]) if is_utc else line
    for reading in readings:
        if any(np.array_equal(reading.utc_offsets, reading.offsets_in(option)) for option in given):
            return reading
    if not is_utc:
        raise InputError(
            f'{table.label}: the times are in {called}, but {key} is "{zone}". Correct or remove it.'
        )
    line.warnings.append(f"{table.label}: the times are in UTC; {key} only sets the clock they are shown on.")
    return line.on_clock(line.offsets_in(given[0]))


def _on_local_clock(table: UserTable, line: Timeline, others: list[Column]) -> Timeline:
    """A line in UTC takes its times of day from a column that gives the same instants in local time."""
    for column in others:
        with suppress(InputError):
            local = read_clocks(table, column, [])
            offsets = local.starts[np.argsort(local.rows)][line.rows] - line.starts
            is_zone = np.ptp(offsets) <= HOUR and np.abs(offsets).max() <= 14 * HOUR
            if is_zone and not marks_ends(column) and not np.any(offsets % HOUR):
                return line.on_clock(offsets)
    return line
