"""The user's own profile of demand for power and heat."""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emberflow.errors import InputError
from emberflow.inputs.tables import Column, UserTable, read_table
from emberflow.inputs.timeline import HOUR, Timeline, read_timeline
from emberflow.inputs.units import convert

_HEAT_WORDS = {"heat", "heating", "thermal"}
_POWER_WORDS = {"power", "electricity", "electric", "electrical", "elec"}
_DEMAND_WORDS = {"demand", "load", "consumption"}
_FILLER_WORDS = {"total", "mean", "average", "hourly", "site", "district", "energy", "use"}
_TRAILING_UNIT = re.compile(r"(.+?)[\s_,/-]+(?:in[\s_])?([kmg]?wh?(?:_?(?:e|el|th))?)", re.IGNORECASE)
_MAX_DEMAND = 1e9  # kW; more than any country's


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
    columns = [_with_unit(column) for column in table.columns]
    demands = _demand_columns(table, columns)
    others = [column for column in columns if column not in demands.values()]
    timeline = read_timeline(table, others)
    _check_whole_days(table, timeline)

    warnings = list(timeline.warnings)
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
        kind: _by_hour(_kilowatts(table, column, timeline.step), timeline) for kind, column in demands.items()
    }
    return DemandProfile(hourly.get("power"), hourly.get("heat"), Path(path).name, warnings)


def _words(heading: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading).lower()))


def _mentions_demand(heading: str) -> bool:
    return bool(_words(heading) & (_HEAT_WORDS | _POWER_WORDS | _DEMAND_WORDS))


def _with_unit(column: Column) -> Column:
    """Take the unit from a heading such as "power_kW"."""
    match = None if column.unit else _TRAILING_UNIT.fullmatch(column.name[:200])
    return replace(column, name=match[1], unit=match[2]) if match else column


def _kind(column: Column) -> str | None:
    words = _words(column.name)
    if words & {"price", "tariff", "cost"}:
        return None
    if words & _HEAT_WORDS or (words & _DEMAND_WORDS and column.unit.lower().endswith("th")):
        return "heat"
    is_plain_demand = words & _DEMAND_WORDS and words <= _DEMAND_WORDS | _FILLER_WORDS
    return "power" if words & _POWER_WORDS or is_plain_demand else None


def _demand_columns(table: UserTable, columns: list[Column]) -> dict[str, Column]:
    found = {}
    for kind, own_words in (("power", _POWER_WORDS), ("heat", _HEAT_WORDS | {"power"})):
        related = [column for column in columns if _kind(column) == kind]
        known = own_words | _DEMAND_WORDS | _FILLER_WORDS
        plain = [column for column in related if _words(column.name) <= known]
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
    values = np.array(table.numbers(column))
    factor = _kilowatts_per_unit(table, column, step)
    for index in np.flatnonzero((values < 0) | (values > _MAX_DEMAND / factor))[:1]:
        raise table.error(
            int(index),
            f'"{column.name}" is {values[index]:g}. Demand must be from 0 to {_MAX_DEMAND:g} kW; '
            "replace codes for missing data with values.",
        )
    return values * factor


def _kilowatts_per_unit(table: UserTable, column: Column, step: int) -> float:
    """Energy in a row, such as kWh, is spread over the row's interval."""
    unit = column.unit or "kW"
    # Milliwatts of demand can only be a slip for megawatts.
    if not unit.startswith("mW"):
        for fixed, per_hour in (("kW", 1.0), ("kWh", HOUR / step)):
            try:
                return convert(1.0, unit, fixed) * per_hour
            except InputError:
                continue
    raise InputError(
        f'{table.label}: "{column.name}" has the unit "{unit}". '
        "Use a power such as kW or MW, or the energy in each row, such as kWh."
    )


def _by_hour(values: NDArray[np.float64], timeline: Timeline) -> NDArray[np.float64]:
    hours = np.array(timeline.starts) // HOUR
    first = hours[0]
    span = np.arange(hours[-1] - first + 1)
    present, places, counts = np.unique(hours - first, return_inverse=True, return_counts=True)
    means = np.interp(span, present, np.bincount(places, values) / counts)
    return np.roll(means, first % 24).reshape(-1, 24)
