"""A change of unit for the reader, applied to tables that state their units by column or by row."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

from emberflow.inputs.display import names_a_share
from emberflow.studies.result import Chart, Table

# The columns of a table with a unit in each row. With a number in any other, the table is left as it is.
_LEVELS = re.compile(
    r"value|before|after|low|high|bound|finer|case|p\d0|mean|dispatch|fixed_schedule|capacity|flowsheet"
    r"|reduced_model|(failed|sampled)_(from|to)|(optimum|start) \d+"
)
_SPREADS = ("deviation", "standard_error")
_SLOPES = ("multiplier", "derivative")
_UNITLESS = re.compile(r"elasticity|relative_change|share_above_median|.*_fraction")


class Conversion(NamedTuple):
    unit: str
    scale: float = 1.0
    shift: float = 0.0

    def __call__(self, value: Any) -> Any:
        if not is_number(value) or (self.scale, self.shift) == (1, 0):
            return value
        number = value * self.scale + self.shift
        return round(number, 9) if self.shift else number  # so that 273.15 K is 0


Rule = Callable[[str, str, Sequence[Any]], Conversion]
"""How to show a quantity, given its name, unit and values."""


def is_number(value: Any) -> bool:
    return isinstance(value, float | Real) and not isinstance(value, bool)


def by_column(table: Table, conversions: Sequence[Conversion]) -> Table:
    columns = [(name, x.unit) for (name, _), x in zip(table.columns, conversions, strict=True)]
    if columns == table.columns and all(x.scale == 1 for x in conversions):
        return table
    rows = [[x(value) for x, value in zip(conversions, row, strict=True)] for row in table.rows]
    return replace(table, columns=columns, rows=rows)


def by_row(table: Table, rule: Rule, goal: Conversion | None = None) -> Table:
    """For a table whose first column names a quantity, and whose column `unit` or `input_unit` has its unit.

    A multiplier or a derivative is per that unit, and `goal` converts the result that it is the slope of.
    """
    names = [name for name, _ in table.columns]
    place = next((names.index(x) for x in ("unit", "input_unit") if x in names[1:]), None)
    if place is None or "result_unit" in names:
        return table
    plain = [n for n, (_, unit) in enumerate(table.columns) if not unit]
    levels = [n for n in plain if _LEVELS.fullmatch(names[n])]
    spreads, slopes = ([n for n in plain if names[n] in kind] for kind in (_SPREADS, _SLOPES))
    unknown = [
        n for n in plain if n not in (*levels, *spreads, *slopes) and not _UNITLESS.fullmatch(names[n])
    ]
    if not levels or any(is_number(row[n]) for row in table.rows for n in unknown):
        return table
    rows = []
    for old in table.rows:
        row = list(old)
        own = rule(str(row[0]), str(row[place] or ""), [row[n] for n in levels])
        row[place] = own.unit
        for n in levels:
            row[n] = own(row[n])
        for n in spreads:
            row[n] = Conversion("", own.scale)(row[n])
        for n in slopes:
            row[n] = Conversion("", (goal.scale if goal else 1) / own.scale)(row[n])
        if "multiplier_unit" in names:
            n = names.index("multiplier_unit")
            top = (goal and goal.unit) or str(row[n]).partition(" per ")[0]
            row[n] = " per ".join(filter(None, [top, own.unit]))
        rows.append(row)
    return replace(table, rows=rows)


def has_case_columns(name: str) -> bool:
    """Whether this table is of a name, its unit, and then a column under each case's own name."""
    return name in ("comparison", "comparison_all", "comparison_bases", "comparison_capital")


def by_case(table: Table, rule: Rule) -> Table:
    rules = [rule(row[0], row[1], row[2:]) for row in table.rows]
    rows = [[row[0], x.unit, *(x(v) for v in row[2:])] for row, x in zip(table.rows, rules, strict=True)]
    return replace(table, rows=rows)


def per_cent(name: str, unit: str, values: Sequence[Any]) -> Conversion:
    is_share = not unit and names_a_share(name) and any(isinstance(x, float) for x in values)
    return Conversion("%", 100.0) if is_share else Conversion(unit)


def plotted_in_per_cent(chart: Chart, table: Table) -> Table:
    """The table for a study's plot, with shares in per cent. Lines on one axis have one unit."""
    rules = {name: per_cent(name, unit, [0.0]) for name, unit in table.columns if name in (chart.x, *chart.y)}
    if chart.kind == "tornado":
        rules |= dict.fromkeys(chart.y, rules[chart.y[0]])
    if chart.kind == "map" or (chart.kind != "contour" and len({rules[name] for name in chart.y}) > 1):
        return table
    return by_column(table, [rules.get(name, Conversion(unit)) for name, unit in table.columns])


def in_per_cent(name: str, table: Table, goal: Conversion | None = None) -> Table:
    """With shares in per cent where a column's own name does not show that it holds them."""
    if name.startswith("tornado_"):
        own = per_cent(name.removeprefix("tornado_"), "", [0.0])
        return by_column(
            table, [own if n and not x else Conversion(x) for n, (_, x) in enumerate(table.columns)]
        )
    # A derivative stays that of the fraction, as its title says.
    return table if name.startswith("derivatives") else by_row(table, per_cent, goal)
