"""The engine's measured efficiency against syngas fraction: reading it, and checking its fit."""

import re
from collections.abc import Sequence
from pathlib import Path

from emberflow.errors import InputError
from emberflow.inputs.kinds import Fraction, Origin
from emberflow.inputs.numbers import exact_text
from emberflow.inputs.points import Point
from emberflow.inputs.spline import Spline, fit_spline
from emberflow.inputs.user_tables.columns import Column, UserTable, read_table

LEAST_EFFICIENCY, MOST_EFFICIENCY = 0.05, 0.6
AXES = {
    "syngas fraction": Fraction(ge=0, le=1),
    "efficiency": Fraction(ge=LEAST_EFFICIENCY, le=MOST_EFFICIENCY),
}
_HEADINGS = {
    "syngas fraction": re.compile(r"(engine)?((syn)?gas(energy)?(fraction|share)|syngas|sf)"),
    "efficiency": re.compile(r"(engine)?(electric(al)?)?(efficiency|eta)"),
}
_EXAMPLE = "syngas fraction [%],efficiency [%]"
_PERCENT = re.compile(r"(%|percent|pct)$", re.IGNORECASE)
_ROUND_OFF = 1e-9


def fit_efficiency(points: Sequence[Point], syngas_fraction: float) -> Spline:
    """The fit, which must give an allowed efficiency over the measured range and at `syngas_fraction`."""
    curve = fit_spline(points, "syngas fraction")
    between = "Check the points near there, or add some."
    beyond = (
        f"Bring engine.syngas_fraction within the measured {curve.knots[0]:g} to {curve.knots[-1]:g}, "
        "or add points."
    )
    for share, remedy in (*((x, between) for x, _ in curve.extremes), (syngas_fraction, beyond)):
        if not LEAST_EFFICIENCY - _ROUND_OFF <= curve(share) <= MOST_EFFICIENCY + _ROUND_OFF:
            raise InputError(
                f"the fitted efficiency is {curve(share):.4g} at a syngas fraction of {share:.4g}. "
                f"Allowed: {LEAST_EFFICIENCY:g} to {MOST_EFFICIENCY:g}. {remedy}"
            )
    return curve


def read_efficiency_file(path: Path) -> list[Point]:
    """The points in a CSV, TSV or xlsx table. Other columns are ignored."""
    table = read_table(path, is_wanted=lambda heading: _axis(heading) is not None, example=_EXAMPLE)
    shares, efficiencies = (_fractions(table, axis) for axis in AXES)
    return list(zip(shares, efficiencies, strict=True))


def _axis(heading: str) -> str | None:
    name = _PERCENT.sub("", re.split(r"[\[(]", heading)[0].strip())
    letters = re.sub(r"[\W_]", "", name).casefold()
    return next((axis for axis, pattern in _HEADINGS.items() if pattern.fullmatch(letters)), None)


def _column(table: UserTable, axis: str) -> Column:
    found = [column for column in table.columns if _axis(column.name) == axis]
    if len(found) != 1:
        headings = ", ".join(f'"{column.name}"' for column in table.columns)
        raise InputError(
            f'{table.label}: exactly one column must be the {axis}, as in "{_EXAMPLE}". '
            f"The headings are {headings}."
        )
    return found[0]


def _fractions(table: UserTable, axis: str) -> list[float]:
    column = _column(table, axis)
    marked, numbers = column.percentages(), table.numbers(column, percent=1)
    unmarked = [number for number, mark in zip(numbers, marked, strict=True) if number and not mark]
    percent = _is_percent(table, column, unmarked)
    fractions = []
    for index, (number, mark) in enumerate(zip(numbers, marked, strict=True)):
        typed = exact_text(number) + (" %" if percent or mark else "")
        try:
            fractions.append(AXES[axis].read(typed, Origin()))
        except InputError as error:
            raise table.error(
                index, f'"{column.name}" is {typed}: {error}. Allowed: {AXES[axis].allowed()}.'
            ) from None
    return fractions


def _is_percent(table: UserTable, column: Column, numbers: list[float]) -> bool:
    """Whether `numbers`, the column's non-zero cells with no % of their own, are percentages."""
    if _PERCENT.fullmatch(column.unit) or _PERCENT.search(column.name):
        if numbers and max(numbers) <= 1:
            raise InputError(
                f'{table.label}: "{column.name}" is headed as a percentage, but no value is above 1. If they '
                "are fractions, take the % out of the heading."
            )
        return True
    if column.unit.casefold() not in ("", "-", "1", "fraction"):
        raise InputError(
            f'{table.label}: "{column.name}" has the unit "{column.unit}". Allowed: "%", "-" or none.'
        )
    # All of them, so that one mistyped fraction cannot rescale the column.
    return not column.unit and all(number > 1 for number in numbers)
