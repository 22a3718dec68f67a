"""The numbers in a column of a series, checked for range and for codes that stand for missing data."""

import numpy as np
from numpy.typing import NDArray

from emberflow.inputs.user_tables.columns import Column, UserTable

_MAX_POWER = 1e9  # kW; more than any country's
_MISSING_CODES = (999.9, 9999, 9999.9, 99999, 999999, -999, -999.9, -9999, -9999.9, -99999, -999999)


def read_powers(table: UserTable, column: Column, kilowatts_each: float) -> NDArray[np.float64]:
    """The column in kW, given the kW in one of its units."""
    values = np.array(table.numbers(column))
    for index in np.flatnonzero((values < 0) | (values > _MAX_POWER / kilowatts_each))[:1]:
        raise table.error(
            index,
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
                index,
                f'"{column.name}" is {values[index]:g}, which looks like a code for missing data. Replace it '
                "with a value; if it is real, change its last digit.",
            )
