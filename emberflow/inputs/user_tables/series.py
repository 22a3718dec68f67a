"""A user's series of prices, wind or demand."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emberflow.errors import InputError
from emberflow.inputs.user_tables.cells import is_number
from emberflow.inputs.user_tables.columns import Column, UserTable, read_table, split_heading
from emberflow.inputs.user_tables.headings import demand_kind, heading_words
from emberflow.inputs.user_tables.series_units import (
    Scale,
    kilowatts_per_unit,
    pounds_per_unit,
    power_scale,
    price_scale,
    read_money,
    wind_scale,
    with_unit,
)
from emberflow.inputs.user_tables.time_columns import places_rows
from emberflow.inputs.user_tables.time_steps import HOUR
from emberflow.inputs.user_tables.timeline import read_timeline
from emberflow.inputs.user_tables.values import read_powers, refuse_missing_codes

_SCALES = {"price": price_scale, "wind": wind_scale, "demand": power_scale, "heat": power_scale}
_EXAMPLE_UNITS = {"price": "GBP/MWh", "wind": "kW", "demand": "kW", "heat": "kW"}
_KIND_WORDS = {"price": {"price", "prices", "tariff", "preis", "prix"}, "wind": {"wind"}}
_SYMBOLS = {"GBP": "£", "EUR": "€", "USD": "$"}
_OTHER_WIND_WORDS = {"speed", "direction"}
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
    starts: NDArray[np.int64]
    step: int = HOUR
    dated: bool = False
    utc_offsets: NDArray[np.int64] | None = None
    other_start: int | None = None
    warnings: list[str] = field(default_factory=list)
    per_unit: bool = False


def read_series(
    path: str | os.PathLike[str],
    kind: str,
    column: str | None = None,
    unit: str | None = None,
    *,
    exchange_rates: Mapping[str, float] | None = None,
    rated_power: float | None = None,
) -> TimeSeries:
    """Read a "price", "wind", "demand" or "heat" series from a CSV, TSV or xlsx file.

    `column` is a heading or a number from 1. `exchange_rates` are GBP for one of each currency, and
    `rated_power` is the kW that a wind series per unit is a share of.
    """
    if kind not in _SCALES:
        raise InputError(f'"{kind}" is not a kind of series. Allowed: {", ".join(_SCALES)}.')

    def is_wanted(heading: str) -> bool:
        headed = with_unit(Column(*split_heading(heading), []))
        return _is_called(headed, column) if column else _kind(headed) == kind

    example = f"time, {kind} [{_EXAMPLE_UNITS[kind]}]"
    table = read_table(path, is_wanted=is_wanted, example=example, needs_header=False)
    place = _find_column(table, kind, column) if column else _obvious_column(table, kind)
    chosen = with_unit(table.columns[place])
    timeline = read_timeline(table, [other for index, other in enumerate(table.columns) if index != place])
    scale = _scale(table, chosen, kind, (unit or "").strip())
    warnings = [*table.warnings, *timeline.warnings]
    if not timeline.columns and not timeline.warnings and len(table.row_numbers) != 24:
        warnings.append(f"{table.label}: with no time column, the rows are read as hours from midnight.")
    if timeline.utc_offsets is None and (changes := timeline.clock_changes()):
        rows = ", ".join(str(table.row_numbers[index]) for index, _ in changes)
        warnings.append(
            f"{table.label}, row {rows}: the time jumps by an hour, which is read as a clock change. "
            "Every row is used as it stands."
        )
    if (
        _kind(chosen) not in (kind, None)
        and not column
        and not (kind == "wind" and "power" in chosen.name.lower())
    ):
        warnings.append(f'{table.label}: its one column of values, "{chosen.name}", is read as the {kind}.')
    if kind == "price":
        values = _prices(table, chosen, scale, exchange_rates)
        warnings += _price_warnings(table, values)
    elif scale.base == "share":
        values = _wind_from_shares(table, chosen, scale, rated_power)
    else:
        values = read_powers(table, chosen, kilowatts_per_unit(scale, timeline.step))
    return TimeSeries(
        values=timeline.in_order(values),
        label=Path(path).name,
        starts=np.array(timeline.starts),
        step=timeline.step,
        dated=timeline.dated,
        utc_offsets=None if timeline.utc_offsets is None else np.array(timeline.utc_offsets),
        other_start=timeline.other_start,
        warnings=warnings,
        per_unit=scale.base == "share",
    )


def _kind(column: Column) -> str | None:
    words = heading_words(column.name)
    for kind, own_words in _KIND_WORDS.items():
        if words & own_words:
            return None if words & _OTHER_WIND_WORDS else kind
    if re.search(r"(/|per ?)[kmg]wh", column.unit, re.IGNORECASE):
        return "price"
    return {"power": "demand", "heat": "heat", None: None}[demand_kind(column)]


def _is_called(column: Column, name: str) -> bool:
    def letters(text: str) -> str:
        return re.sub(r"[\s_,()\[\]]", "", text).casefold()

    return letters(name) in map(letters, (column.name, column.name + column.unit, with_unit(column).name))


def _choose_column(table: UserTable, kind: str, problem: str) -> InputError:
    listed = ", ".join(
        f'{place} "{column.name}"' if table.has_header else f'{place} (starting "{column.cells[0]}")'
        for place, column in enumerate(table.columns[:40], 1)
    )
    return InputError(
        f"{table.label}: {problem}. Set series.{kind}.column to a heading or a number. "
        f"The columns are {listed}."
    )


def _find_column(table: UserTable, kind: str, name: str) -> int:
    found = [place for place, column in enumerate(table.columns) if _is_called(column, name)]
    if not found and re.fullmatch(r"\d{1,6}", name.strip()) and 1 <= int(name) <= len(table.columns):
        found = [int(name) - 1]
    if len(found) != 1:
        raise _choose_column(table, kind, f'there is {"more than one" if found else "no"} column "{name}"')
    if len(table.columns) > 1 and places_rows(table, table.columns[found[0]], by_name=False):
        raise _choose_column(table, kind, f'column "{name}" holds the times')
    return found[0]


def _obvious_column(table: UserTable, kind: str) -> int:
    if len(table.columns) == 1 and not places_rows(table, table.columns[0], by_name=False):
        return 0
    kinds = {place: _kind(with_unit(column)) for place, column in enumerate(table.columns)}
    numeric = [
        place
        for place, column in enumerate(table.columns)
        if not places_rows(table, column, by_name=not kinds[place])
        and (kinds[place] == kind or any(map(is_number, column.cells[:200])))
    ]
    found = [place for place in numeric if kinds[place] == kind] or numeric
    if len(found) != 1:
        problem = f"it is not clear which column is the {kind}" if found else "no column holds values"
        raise _choose_column(table, kind, problem)
    if kinds[found[0]] not in (kind, None) and "price" in (kind, kinds[found[0]]):
        raise _choose_column(table, kind, f"no column is headed as the {kind}")
    return found[0]


def _scale(table: UserTable, column: Column, kind: str, given: str) -> Scale:
    key = f"series.{kind}.unit"

    def read(unit: str, source: str) -> Scale:
        try:
            return _SCALES[kind](unit)
        except InputError as error:
            raise InputError(f'{table.label}: {source} "{unit}". {error}') from None

    if not given and not column.unit:
        example = _EXAMPLE_UNITS[kind]
        raise InputError(
            f'{table.label}: "{column.name}" has no unit. Set {key}, as in "{example}", or head the column '
            f'"{kind} [{example}]".'
        )
    if not given:
        return read(column.unit, f'{key} is not set, and "{column.name}" has the unit')
    scale = read(given, f"{key} is")
    currencies = sorted(heading_words(column.name) & {"gbp", "eur", "usd"}) if kind == "price" else []
    for headed in (unit for unit in (column.unit, *currencies) if not _agrees(unit, kind, scale)):
        raise InputError(
            f'{table.label}: "{column.name}" has the unit "{headed}", but {key} is "{given}". '
            "Correct one of them, or remove it."
        )
    return scale


def _agrees(headed: str, kind: str, given: Scale) -> bool:
    """Brackets may also hold part of a unit, as in "price (EUR)", or a remark, as in "wind (onshore)"."""
    if not headed:
        return True
    try:
        scale = _SCALES[kind](headed)
    except InputError:
        if money := read_money(headed):
            return money.base == given.base
        if kind == "price" and re.fullmatch("[km]wh", headed, re.IGNORECASE):  # as in "price per MWh"
            return any(_agrees(f"{given.base}{part}/{headed}", kind, given) for part in ("", " cent"))
        if cents := re.fullmatch(r"(?:cents?|c|¢)(\W.*wh)", headed, re.IGNORECASE):
            return _agrees(f"{given.base} cent{cents[1]}", kind, given)
        return not re.search(r"[/%]|\b[kmg]?wh?\b", headed, re.IGNORECASE)
    return scale.base == given.base and math.isclose(scale.factor, given.factor)


def _without(column: Column, symbol: str) -> Column:
    """Spreadsheets save a cell's format, as in £52.30 or 40%, with its number."""
    cells = [cell.replace(symbol, "").strip() if isinstance(cell, str) else cell for cell in column.cells]
    return replace(column, cells=cells)


def _prices(
    table: UserTable, column: Column, scale: Scale, exchange_rates: Mapping[str, float] | None
) -> NDArray[np.float64]:
    try:
        factor = pounds_per_unit(scale, exchange_rates)
    except InputError as error:
        raise InputError(f"{table.label}: the prices are in {scale.base}. {error}") from None
    if scale.factor in (1, 1e-3):  # not pence or cents
        column = _without(column, _SYMBOLS[scale.base])
    values = np.array(table.numbers(column))
    refuse_missing_codes(table, column, values)
    for index in np.flatnonzero(np.abs(values) > _MAX_PRICE / factor)[:1]:
        raise table.error(
            int(index),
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
    values = np.array(table.numbers(_without(column, "%") if scale.factor < 1 else column))
    most = _MAX_SHARE / scale.factor
    for index in np.flatnonzero((values < 0) | (values > most))[:1]:
        raise table.error(
            int(index),
            f'"{column.name}" is {values[index]:g}. As a share of the rated power it must be from 0 to '
            f"{most:g}; check series.wind.unit, and replace codes for missing data with values.",
        )
    if scale.factor < 1 and 0 < values.max() <= 1:
        raise InputError(
            f'{table.label}: "{column.name}" is a percentage, but no value is above 1. If they are '
            'fractions, or spreadsheet cells formatted as percentages, give the unit as "pu".'
        )
    return values * scale.factor * rated_power
