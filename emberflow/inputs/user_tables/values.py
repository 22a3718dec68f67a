"""The numbers in a column of a series: their unit, their range, and codes that stand for missing data."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from emberflow.errors import InputError
from emberflow.inputs.user_tables.columns import Column, Floats, UserTable
from emberflow.inputs.user_tables.series_units import Scale, agrees, read_unit, stated_units
from emberflow.inputs.user_tables.timestamps import HOUR

_SYMBOLS = {"GBP": "£", "EUR": "€", "USD": "$"}
_MISSING_CODES = (999.9, 9999, 9999.9, 99999, 999999, -999, -999.9, -9999, -9999.9, -99999, -999999)
# Our own choices: GBP/kWh, kW beyond any country's, and room for turbines that overshoot their rating.
_USUAL_MEDIAN_PRICE = (0.001, 2.0)
_MAX_PRICE, _MAX_POWER, _MAX_SHARE = 1e4, 1e9, 1.1


def column_scale(table: UserTable, column: Column, kind: str, given: str = "", key: str = "") -> Scale:
    """The unit `given` as the input `key`, or else the file's. All that the file says must agree with it."""
    stated = stated_units(table, column, kind)
    unit = given or next(iter(stated), "%" if kind == "wind" and any(column.percentages()) else "")
    if not unit:
        example = "GBP/MWh" if kind == "price" else "kW"
        raise table.fault(f'"{column.name}" has no unit. Set {key}, as in "{example}", or head it so.')
    source = f'{key} is "{unit}"' if given else f'"{column.name}" has the unit "{unit}"'
    try:
        scale = read_unit(unit, kind)
    except InputError as error:
        raise table.fault(f"{source}. {error}" + f" {key} is not set." * bool(key and not given)) from None
    for other in stated:
        # A turbine that is simulated with a capacity of 1 kW gives shares.
        is_share = other == "kW" and not column.unit and scale == Scale("share", 1)
        if not is_share and not agrees(other, scale):
            raise table.fault(f'"{column.name}" has the unit "{other}", but {source}. Correct one of them.')
    return scale


def read_prices(
    table: UserTable, column: Column, scale: Scale, rates: Mapping[str, float], currency: str = "GBP"
) -> Floats:
    """The column in `currency` per kWh, where `rates` are GBP for one of each currency."""
    if scale.base not in rates:
        remedy = f'finance.currency = "{scale.base}" and finance.exchange_rate'
        if scale.base in _SYMBOLS:
            remedy = f"finance.gbp_per_{scale.base.lower()}"
        raise table.fault(
            f"There is no exchange rate for {scale.base}. Convert the prices to {currency}, or set {remedy}."
        )
    if scale.factor in (1, 1e-3):  # spreadsheets save a cell's format, as in £52.30, with its number
        sign, code = _SYMBOLS.get(scale.base, scale.base), scale.base
        cells = [x.replace(sign, "").replace(code, "") if isinstance(x, str) else x for x in column.cells]
        column = replace(column, cells=cells)
    pound, rate = 1 / rates[currency], rates[scale.base] / rates[currency]
    prices = _in_range(table, column, scale.factor * rate, -_MAX_PRICE * pound, _MAX_PRICE * pound)
    median = np.median(np.abs(prices))
    if median and not _USUAL_MEDIAN_PRICE[0] <= median / pound <= _USUAL_MEDIAN_PRICE[1]:
        table.warn(f"the median price of {median:.3g} {currency}/kWh suggests a slip in the unit. Check it.")
    return prices


def read_powers(table: UserTable, column: Column, scale: Scale, step: int) -> Floats:
    """The column in kW. Energy in a row, such as kWh, is spread over the row's `step` minutes."""
    return _in_range(table, column, scale.factor * (HOUR / step if scale.base == "kWh" else 1), 0, _MAX_POWER)


def read_shares(table: UserTable, column: Column, scale: Scale) -> Floats:
    """The column as fractions of a rated power."""
    shares = _in_range(table, column, scale.factor, 0, _MAX_SHARE, percent=0.01 / scale.factor)
    if scale.factor < 1 and 0 < shares.max(where=np.logical_not(column.percentages()), initial=0) <= 0.01:
        raise table.fault(f'"{column.name}" is in %, but no value is above 1. Fractions take "pu".')
    return shares


def _in_range(
    table: UserTable, column: Column, factor: float, least: float, most: float, percent: float | None = None
) -> Floats:
    values = np.array(table.numbers(column, percent))
    # A value such as -999 or 9999 is a code if it lies far beyond all the others.
    is_code = np.isin(values, _MISSING_CODES)
    others = values[~is_code]
    is_code &= (values > 3 * np.abs(others).max(initial=0)) | (values < 1.5 * others.min(initial=0))
    low, high = least / factor, most / factor
    for row in np.flatnonzero((is_code & others.any()) | (values < low) | (values > high))[:1]:
        problem = f". It must be from {low:g} to {high:g}; check the value and its unit."
        if is_code[row]:
            problem = ", which looks like a code for missing data. Replace it; if real, change a digit."
        raise table.error(row, f'"{column.name}" is {values[row]:g}{problem}')
    return values * factor
