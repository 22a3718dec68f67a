"""A user's series of prices, wind or demand."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from emberflow.inputs.user_tables.columns import Column, Floats, Integers, read_table, split_heading
from emberflow.inputs.user_tables.selection import chosen_column, is_called, kept_rows, series_kind
from emberflow.inputs.user_tables.series_units import with_unit
from emberflow.inputs.user_tables.timeline import read_timeline
from emberflow.inputs.user_tables.timestamps import HOUR
from emberflow.inputs.user_tables.values import column_scale, read_powers, read_prices, read_shares


@dataclass(frozen=True)
class TimeSeries:
    """Values in money per kWh, or in kW, one for each `step` minutes of elapsed time.

    `starts`, `dated`, `utc_offsets` and `other_start` are those of a `Timeline`. `per_unit` says that the
    file held shares of the rated power.
    """

    values: Floats
    label: str
    starts: Integers
    step: int = HOUR
    dated: bool = False
    utc_offsets: Integers | None = None
    other_start: int | None = None
    warnings: list[str] = field(default_factory=list)
    per_unit: bool = False
    file_currency: str | None = None

    @property
    def duration(self) -> int:
        return len(self.values) * self.step

    @property
    def is_utc(self) -> bool:
        return self.utc_offsets is not None and not self.utc_offsets.any()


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
    currency: str = "GBP",
) -> TimeSeries:
    """Read a "price", "wind", "demand" or "heat" series from a CSV, TSV or xlsx file.

    `column`, `unit`, `zone` and `where` are the inputs of `series.<kind>`. `exchange_rates` are GBP for one
    of each currency, and `rated_power` is the kW that a wind series per unit is a share of. Prices come
    back in `currency`.
    """

    def is_wanted(heading: str) -> bool:
        headed = Column(*split_heading(heading), [])
        return is_called(headed, column) if column else series_kind(headed) == kind

    table = read_table(path, is_wanted=is_wanted, example=f"time, {kind}", needs_header=False)
    table = kept_rows(table, kind, where)
    unit = (unit or "").strip()
    found = chosen_column(table, kind, column, unit)
    line = read_timeline(table, [found], zone, f"series.{kind}.zone")
    if not line.columns and not table.warnings and len(line.rows) != 24:
        table.warn("with no time column, the rows are read as hours from midnight.")
    if zone and not line.dated:
        table.warn(f"series.{kind}.zone has no effect, since the rows have no dates.")
    for row in line.rows[line.jumps()] if line.utc_offsets is None else ():
        table.warn("the time jumps by an hour, which is read as a clock change.", row)
    place, table = table.columns.index(found), table.take(line.rows.tolist())
    chosen = with_unit(table.columns[place])
    scale = column_scale(table, chosen, kind, unit, f"series.{kind}.unit")
    if kind == "price":
        values = read_prices(table, chosen, scale, {**(exchange_rates or {}), "GBP": 1}, currency)
    elif scale.base != "share":
        values = read_powers(table, chosen, scale, line.step)
        if kind == "wind" and 0 < values.max() <= 1:
            table.warn('the wind is never above 1 kW. For shares of a rating, set series.wind.unit to "pu".')
    elif rated_power is None:
        raise table.fault("the wind is a share of a rated power, but none is given. Give the wind in kW.")
    else:
        values = read_shares(table, chosen, scale) * rated_power
    times = line.starts, line.step, line.dated, line.utc_offsets, line.other_start
    return TimeSeries(
        values,
        Path(path).name,
        *times,
        table.warnings,
        scale.base == "share",
        scale.base if kind == "price" else None,
    )
