"""The user's own profile of demand for power and heat."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from emberflow.inputs.user_tables.columns import Column, Floats, UserTable, read_table
from emberflow.inputs.user_tables.headings import demand_kind, is_plain_demand, mentions_demand
from emberflow.inputs.user_tables.series_units import stated_units, with_unit
from emberflow.inputs.user_tables.time_steps import Timeline
from emberflow.inputs.user_tables.timeline import read_timeline
from emberflow.inputs.user_tables.timestamps import HOUR
from emberflow.inputs.user_tables.values import column_scale, read_powers


@dataclass(frozen=True)
class DemandProfile:
    """Demand in kW by [day, hour of day]. `power` or `heat` is None if the file has no such column."""

    power: Floats | None
    heat: Floats | None
    label: str
    warnings: list[str] = field(default_factory=list)


def read_demand(path: str | os.PathLike[str]) -> DemandProfile:
    """Read whole days of demand from a CSV, TSV or xlsx file, averaged to hours."""
    table = read_table(path, is_wanted=mentions_demand, example="hour, power [kW], heat [kW]")
    table = replace(table, columns=[with_unit(column) for column in table.columns])
    found = _demand_columns(table)
    timeline = read_timeline(table, list(found.values()))
    ordered = table.take(timeline.rows.tolist())
    _check_whole_days(ordered, timeline)
    for place in timeline.jumps():
        skips = timeline.starts[place] - timeline.starts[place - 1] > timeline.step
        remedy = "skipped hour is interpolated" if skips else "repeated hour is averaged"
        ordered.warn(f"read as a clock change; the {remedy}.", place)
    if first_hour := timeline.starts[0] // HOUR % 24:
        table.warn(
            f"the first row is read as starting at {first_hour:02}:00, and the last rows fill the hours "
            "before it. If the times mark the ends of their intervals, give the starts."
        )
    hourly = {}
    for kind, column in found.items():
        column = ordered.columns[table.columns.index(column)]
        if not stated_units(table, column, kind):
            table.warn(f'"{column.name}" has no unit and is read as kW. Head it "{kind} [kW]".')
            column = replace(column, unit="kW")
        kilowatts = read_powers(ordered, column, column_scale(table, column, kind), timeline.step)
        hourly[kind] = _by_hour(kilowatts, timeline)
    for column in table.columns:
        if column.name and column not in (*found.values(), *timeline.columns):
            table.warn(f'the column "{column.name}" is not used.')
    return DemandProfile(hourly.get("power"), hourly.get("heat"), Path(path).name, table.warnings)


def _demand_columns(table: UserTable) -> dict[str, Column]:
    found = {}
    for kind in ("power", "heat"):
        related = [column for column in table.columns if demand_kind(column) == kind]
        plain = list(filter(is_plain_demand, related))
        if len(plain) == 1:
            found[kind] = plain[0]
        elif related:
            names = " or ".join(f'"{column.name}"' for column in plain or related)
            raise table.fault(
                f'it is not clear whether {names} is the demand for {kind}. Head one column "{kind} [kW]" '
                "and rename the others. Columns must be separated by commas, semicolons or tabs."
            )
    if not found:
        raise table.fault('no column is headed like "power [kW]" or "heat [kW]".')
    return found


def _check_whole_days(table: UserTable, timeline: Timeline) -> None:
    start, end = timeline.starts[0], timeline.starts[-1] + timeline.step
    if start % HOUR:
        raise table.error(0, "the first row does not start on the hour. Give each interval's starting time.")
    if end <= start or (end - start) % (24 * HOUR):
        remedy = "Give whole days, with no gaps and no totals below them."
        raise table.error(-1, f"the rows end after {(end - start) / HOUR:g} hours. {remedy}")


def _by_hour(values: Floats, timeline: Timeline) -> Floats:
    hours, places, counts = np.unique(timeline.starts // HOUR, return_inverse=True, return_counts=True)
    means = np.interp(np.arange(hours[0], hours[-1] + 1), hours, np.bincount(places, values) / counts)
    return np.roll(means, hours[0] % 24).reshape(-1, 24)
