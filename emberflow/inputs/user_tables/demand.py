"""The user's own profile of demand for power and heat."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emberflow.errors import InputError
from emberflow.inputs.user_tables.columns import Column, UserTable, read_table
from emberflow.inputs.user_tables.headings import (
    DEMAND_WORDS,
    FILLER_WORDS,
    HEAT_WORDS,
    POWER_WORDS,
    demand_kind,
    heading_words,
)
from emberflow.inputs.user_tables.series_units import kilowatts_per_unit, power_scale, stated_units, with_unit
from emberflow.inputs.user_tables.time_steps import Timeline
from emberflow.inputs.user_tables.timeline import read_timeline
from emberflow.inputs.user_tables.timestamps import HOUR
from emberflow.inputs.user_tables.values import read_powers


@dataclass(frozen=True)
class DemandProfile:
    """Demand in kW by [day, hour of day]. `power` or `heat` is None if the file has no such column."""

    power: NDArray[np.float64] | None
    heat: NDArray[np.float64] | None
    label: str
    warnings: list[str] = field(default_factory=list)


def read_demand(path: str | os.PathLike[str]) -> DemandProfile:
    """Read whole days of demand from a CSV, TSV or xlsx file, averaged to hours."""
    table = read_table(path, is_wanted=_mentions_demand, example="hour, power [kW], heat [kW]")
    table = replace(table, columns=[with_unit(column) for column in table.columns])
    found = _demand_columns(table)
    timeline = read_timeline(table, list(found.values()))
    unused = [column.name for column in table.columns if column not in (*found.values(), *timeline.columns)]
    places = {kind: table.columns.index(column) for kind, column in found.items()}
    table = table.take(timeline.rows)
    demands = {kind: _with_stated_unit(table, table.columns[place]) for kind, place in places.items()}
    _check_whole_days(table, timeline)

    warnings = list(timeline.warnings)
    for index in timeline.jumps():
        skips = timeline.starts[index] - timeline.starts[index - 1] > timeline.step
        remedy = "skipped hour is interpolated" if skips else "repeated hour is averaged"
        warnings.append(str(table.error(index, f"read as a clock change; the {remedy}.")))
    if first_hour := timeline.starts[0] // HOUR % 24:
        warnings.append(
            f"{table.label}: the first row is read as starting at {first_hour:02}:00, and the last rows fill "
            "the hours before it. If the times mark the ends of their intervals, give the starts."
        )
    warnings += [
        f'{table.label}: "{column.name}" has no unit and is read as kW. Head it "{kind} [kW]".'
        for kind, column in demands.items()
        if not column.unit
    ]
    warnings += [f'{table.label}: the column "{name}" is not used.' for name in unused if name]
    hourly = {
        kind: _by_hour(_kilowatts(table, column, timeline.step), timeline) for kind, column in demands.items()
    }
    return DemandProfile(hourly.get("power"), hourly.get("heat"), Path(path).name, warnings)


def _mentions_demand(heading: str) -> bool:
    return bool(heading_words(heading) & (HEAT_WORDS | POWER_WORDS | DEMAND_WORDS))


def _with_stated_unit(table: UserTable, column: Column) -> Column:
    return replace(column, unit=next(iter(stated_units(table, column, "demand")), ""))


def _demand_columns(table: UserTable) -> dict[str, Column]:
    found = {}
    for kind, own_words in (("power", POWER_WORDS), ("heat", HEAT_WORDS | {"power"})):
        related = [column for column in table.columns if demand_kind(column) == kind]
        known = own_words | DEMAND_WORDS | FILLER_WORDS
        plain = [column for column in related if heading_words(column.name) <= known]
        if len(plain) == 1:
            found[kind] = plain[0]
        elif related:
            names = " or ".join(f'"{column.name}"' for column in plain or related)
            raise InputError(
                f"{table.label}: it is not clear whether {names} is the demand for {kind}. Head that one "
                f'column "{kind} [kW]" (or another unit) and rename or remove the others. Columns must be '
                "separated by commas, semicolons or tabs."
            )
    if not found:
        raise InputError(f'{table.label}: no column is headed like "power [kW]" or "heat [kW]".')
    return found


def _check_whole_days(table: UserTable, timeline: Timeline) -> None:
    start, end = timeline.starts[0], timeline.starts[-1] + timeline.step
    if start % HOUR:
        raise table.error(0, "the first row does not start on the hour. Give each interval's starting time.")
    if end <= start or (end - start) % (24 * HOUR):
        raise table.error(
            -1,
            f"the rows end after {(end - start) / HOUR:g} hours. Give whole days (24 hours, 48, ... a year), "
            "with no gaps and no totals below them.",
        )


def _kilowatts(table: UserTable, column: Column, step: int) -> NDArray[np.float64]:
    try:
        scale = power_scale(column.unit or "kW")
    except InputError as error:
        raise InputError(f'{table.label}: "{column.name}" has the unit "{column.unit}". {error}') from None
    return read_powers(table, column, kilowatts_per_unit(scale, step))


def _by_hour(values: NDArray[np.float64], timeline: Timeline) -> NDArray[np.float64]:
    hours = timeline.starts // HOUR
    first = hours[0]
    span = np.arange(hours[-1] - first + 1)
    present, places, counts = np.unique(hours - first, return_inverse=True, return_counts=True)
    means = np.interp(span, present, np.bincount(places, values) / counts)
    return np.roll(means, first % 24).reshape(-1, 24)
