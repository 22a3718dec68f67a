"""A user's series of prices, wind or demand."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emberflow.errors import InputError
from emberflow.inputs.user_tables import selection, series_units
from emberflow.inputs.user_tables.columns import (
    Column,
    Integers,
    UserTable,
    is_missing,
    read_table,
    split_heading,
)
from emberflow.inputs.user_tables.headings import series_kind
from emberflow.inputs.user_tables.series_units import Scale, power_scale, price_scale, wind_scale, with_unit
from emberflow.inputs.user_tables.timeline import read_timeline
from emberflow.inputs.user_tables.timestamps import HOUR
from emberflow.inputs.user_tables.values import read_powers, refuse_missing_codes

_SCALES = {"price": price_scale, "wind": wind_scale, "demand": power_scale, "heat": power_scale}
_EXAMPLE_UNITS = {"price": "GBP/MWh", "wind": "kW", "demand": "kW", "heat": "kW"}
_SYMBOLS = {"GBP": "£", "EUR": "€", "USD": "$"}
# Our own choices: GBP/kWh, and a share of the rating that leaves room for turbines that overshoot it.
_USUAL_MEDIAN_PRICE = (0.001, 2.0)
_MAX_PRICE = 1e4
_MAX_SHARE = 1.1


@dataclass(frozen=True)
class TimeSeries:
    """Values in GBP/kWh or kW, one for each `step` minutes of elapsed time.

    `starts`, `dated`, `utc_offsets` and `other_start` are those of a `Timeline`. `per_unit` says that the
    file held shares of the rated power.
    """

    values: NDArray[np.float64]
    label: str
    starts: Integers
    step: int = HOUR
    dated: bool = False
    utc_offsets: Integers | None = None
    other_start: int | None = None
    warnings: list[str] = field(default_factory=list)
    per_unit: bool = False


def read_series(
    path: str | os.PathLike[str],
    kind: str,
    column: str | None = None,
    unit: str | None = None,
    *,
    zone: str | None = None,
    where: str | None = None,
    exchange_rates: Mapping[str, float] | None = None,
    rated_power: float | None = None,
) -> TimeSeries:
    """Read a "price", "wind", "demand" or "heat" series from a CSV, TSV or xlsx file.

    `column`, `unit`, `zone` and `where` are the inputs of `series.<kind>`. `exchange_rates` are GBP for one
    of each currency, and `rated_power` is the kW that a wind series per unit is a share of.
    """
    if kind not in _SCALES:
        raise InputError(f'"{kind}" is not a kind of series. Allowed: {", ".join(_SCALES)}.')

    def is_wanted(heading: str) -> bool:
        headed = with_unit(Column(*split_heading(heading), []))
        return selection.is_called(headed, column) if column else series_kind(headed, by_unit=True) == kind

    example = f"time, {kind} [{_EXAMPLE_UNITS[kind]}]"
    table = read_table(path, is_wanted=is_wanted, example=example, needs_header=False)
    if where:
        table = selection.kept_rows(table, kind, where)
    unit = (unit or "").strip()
    found = (
        selection.find_column(table, kind, column) if column else selection.obvious_column(table, kind, unit)
    )
    selection.refuse_mixed_rows(table, kind, found)
    line = read_timeline(table, [found], zone, f"series.{kind}.zone")
    warnings = [*table.warnings, *line.warnings]
    if not line.columns and not line.warnings and len(line.rows) != 24:
        warnings.append(f"{table.label}: with no time column, the rows are read as hours from midnight.")
    if zone and not line.dated:
        warnings.append(f"{table.label}: series.{kind}.zone has no effect, since the rows have no dates.")
    if line.utc_offsets is None and len(line.jumps()):
        rows = ", ".join(str(table.row_numbers[row]) for row in line.rows[line.jumps()])
        warnings.append(
            f"{table.label}, row {rows}: the time jumps by an hour, which is read as a clock change."
        )
    # An export of the current year lists the rest of the year, with no values.
    unpublished = int(np.argmin([is_missing(found.cells[row]) for row in line.rows[::-1]]))
    end = -unpublished if line.dated and unpublished * line.step > 2 * HOUR else None
    if end:
        warnings.append(f"{table.label}: the latest {unpublished} rows have no values, and are left out.")
    place, table = table.columns.index(found), table.take(line.rows[:end])
    chosen = with_unit(table.columns[place])
    scale = _scale(table, chosen, kind, unit)
    if kind == "price":
        values = _prices(table, chosen, scale, exchange_rates)
        warnings += _price_warnings(table, values)
    elif scale.base == "share":
        values = _wind_from_shares(table, chosen, scale, rated_power)
    else:
        values = read_powers(table, chosen, series_units.kilowatts_per_unit(scale, line.step))
        if kind == "wind" and 0 < values.max() <= 1:
            warnings.append(
                f'{table.label}: the wind is never above 1 kW. For shares, set series.wind.unit to "pu".'
            )
    offsets = None if line.utc_offsets is None else line.utc_offsets[:end]
    return TimeSeries(
        values,
        Path(path).name,
        line.starts[:end],
        line.step,
        line.dated,
        offsets,
        line.other_start,
        warnings,
        scale.base == "share",
    )


def _scale(table: UserTable, column: Column, kind: str, given: str) -> Scale:
    key, example = f"series.{kind}.unit", _EXAMPLE_UNITS[kind]
    stated = series_units.stated_units(table, column, kind)
    if kind == "price" and given and column.name == "MW":  # one market heads all its values so
        stated.remove("MW")
    unit = given or next(iter(stated), "%" if kind == "wind" and any(column.percentages()) else "")
    if not unit:
        raise InputError(
            f'{table.label}: "{column.name}" has no unit. Set {key}, as in "{example}", or head the column '
            f'"{kind} [{example}]".'
        )
    source = f'{key} is "{unit}"' if given else f'{key} is not set, and "{column.name}" has the unit "{unit}"'
    try:
        scale = _SCALES[kind](unit)
    except InputError as error:
        raise InputError(f"{table.label}: {source}. {error}") from None
    for other in stated:
        is_of_one_kilowatt = (other, column.unit, scale) == (
            "kW",
            "",
            Scale("share", 1),
        )  # a simulated turbine
        if not series_units.agrees(other, scale) and not is_of_one_kilowatt:
            raise InputError(
                f'{table.label}: "{column.name}" has the unit "{other}", but {source}. '
                "Correct one of them, or choose another column."
            )
    return scale


def _prices(
    table: UserTable, column: Column, scale: Scale, exchange_rates: Mapping[str, float] | None
) -> NDArray[np.float64]:
    try:
        factor = series_units.pounds_per_unit(scale, exchange_rates)
    except InputError as error:
        raise InputError(f"{table.label}: the prices are in {scale.base}. {error}") from None
    if scale.factor in (1, 1e-3):  # spreadsheets save a cell's format, as in £52.30, with its number
        cells = [x.replace(_SYMBOLS[scale.base], "") if isinstance(x, str) else x for x in column.cells]
        column = replace(column, cells=cells)
    values = np.array(table.numbers(column))
    refuse_missing_codes(table, column, values)
    for index in np.flatnonzero(np.abs(values) > _MAX_PRICE / factor)[:1]:
        raise table.error(
            index,
            f'"{column.name}" is {values[index]:g}. Prices must be within {_MAX_PRICE:g} GBP/kWh of zero; '
            "check the value and series.price.unit.",
        )
    return values * factor


def _price_warnings(table: UserTable, prices: NDArray[np.float64]) -> list[str]:
    median = float(np.median(np.abs(prices)))
    if median == 0 or _USUAL_MEDIAN_PRICE[0] <= median <= _USUAL_MEDIAN_PRICE[1]:
        return []
    return [
        f"{table.label}: the median price is {median:.3g} GBP/kWh ({1000 * median:.6g} GBP/MWh), which "
        "suggests a slip in the unit. Check the heading and series.price.unit."
    ]


def _wind_from_shares(
    table: UserTable, column: Column, scale: Scale, rated_power: float | None
) -> NDArray[np.float64]:
    if rated_power is None:
        raise InputError(
            f"{table.label}: the wind is a share of a rated power, but none is given. Give the wind in kW."
        )
    values = np.array(table.numbers(column, percent=0.01 / scale.factor))
    most = _MAX_SHARE / scale.factor
    for index in np.flatnonzero((values < 0) | (values > most))[:1]:
        raise table.error(
            index,
            f'"{column.name}" is {values[index]:g}. As a share of the rated power it must be from 0 to '
            f"{most:g}; check series.wind.unit, and replace codes for missing data with values.",
        )
    if scale.factor < 1 and 0 < values.max(where=np.logical_not(column.percentages()), initial=0) <= 1:
        raise InputError(
            f'{table.label}: "{column.name}" is a percentage, but no value is above 1. If they are '
            'fractions, give the unit as "pu".'
        )
    return values * scale.factor * rated_power
