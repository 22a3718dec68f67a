"""The user's own profile of demand for power and heat."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emberflow.errors import InputError
from emberflow.inputs.user_tables.columns import Column, UserTable, read_table
from emberflow.inputs.user_tables.series_units import kilowatts_per_unit, power_scale, with_unit
from emberflow.inputs.user_tables.time_steps import HOUR, Timeline
from emberflow.inputs.user_tables.timeline import read_timeline

_HEAT_WORDS = {"heat", "heating", "thermal"}
_POWER_WORDS = {"power", "electricity", "electric", "electrical", "elec"}
_DEMAND_WORDS = {"demand", "load", "consumption"}
_FILLER_WORDS = {"total", "mean", "average", "hourly", "site", "district", "energy", "use"}
_MAX_POWER = 1e9  # kW; more than any country's
_MISSING_CODES = (999.9, 9999, 9999.9, 99999, 999999, -999, -999.9, -9999, -9999.9, -99999, -999999)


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
    columns = [with_unit(column) for column in table.columns]
    demands = _demand_columns(table, columns)
    others = [column for column in columns if column not in demands.values()]
    timeline = read_timeline(table, others)
    _check_whole_days(table, timeline)

    warnings = list(timeline.warnings)
    for index, skips in timeline.clock_changes():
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
    warnings += [
        f'{table.label}: the column "{column.name}" is not used.'
        for column in others
        if column.name and column not in timeline.columns
    ]
    hourly = {
        kind: _by_hour(timeline.in_order(_kilowatts(table, column, timeline.step)), timeline)
        for kind, column in demands.items()
    }
    return DemandProfile(hourly.get("power"), hourly.get("heat"), Path(path).name, warnings)


def read_powers(table: UserTable, column: Column, kilowatts_each: float) -> NDArray[np.float64]:
    """The column in kW, given the kW in one of its units."""
    values = np.array(table.numbers(column))
    for index in np.flatnonzero((values < 0) | (values > _MAX_POWER / kilowatts_each))[:1]:
        raise table.error(
            int(index),
            f'"{column.name}" is {values[index]:g}. It must be from 0 to {_MAX_POWER:g} kW; '
            "replace codes for missing data with values.",
        )
    refuse_missing_codes(table, column, values)
    return values * kilowatts_each


def refuse_missing_codes(table: UserTable, column: Column, values: NDArray[np.float64]) -> None:
    """Refuse a value such as -999 or 9999 if it lies far beyond all the others."""
    is_code = np.isin(values, _MISSING_CODES)
    others = values[~is_code]
    if others.any():
        is_far = (values > 3 * np.abs(others).max()) | (values < 1.5 * min(others.min(), 0))
        for index in np.flatnonzero(is_code & is_far)[:1]:
            raise table.error(
                int(index),
                f'"{column.name}" is {values[index]:g}, which looks like a code for missing data. Replace it '
                "with a value; if it is real, change its last digit.",
            )


def heading_words(heading: str) -> set[str]:
    """The words of a heading in lower case, however they are joined."""
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading).lower()))


def _mentions_demand(heading: str) -> bool:
    return bool(heading_words(heading) & (_HEAT_WORDS | _POWER_WORDS | _DEMAND_WORDS))


def demand_kind(column: Column) -> str | None:
    """Whether the heading speaks of "power" or "heat", if either."""
    words = heading_words(column.name)
    if words & {"price", "tariff", "cost"}:
        return None
    if words & _HEAT_WORDS or (words & _DEMAND_WORDS and column.unit.lower().endswith("th")):
        return "heat"
    is_plain_demand = words & _DEMAND_WORDS and words <= _DEMAND_WORDS | _FILLER_WORDS
    return "power" if words & _POWER_WORDS or is_plain_demand else None


def _demand_columns(table: UserTable, columns: list[Column]) -> dict[str, Column]:
    found = {}
    for kind, own_words in (("power", _POWER_WORDS), ("heat", _HEAT_WORDS | {"power"})):
        related = [column for column in columns if demand_kind(column) == kind]
        known = own_words | _DEMAND_WORDS | _FILLER_WORDS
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
    hours = np.array(timeline.starts) // HOUR
    first = hours[0]
    span = np.arange(hours[-1] - first + 1)
    present, places, counts = np.unique(hours - first, return_inverse=True, return_counts=True)
    means = np.interp(span, present, np.bincount(places, values) / counts)
    return np.roll(means, first % 24).reshape(-1, 24)
