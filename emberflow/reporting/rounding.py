"""Money to the figures that its band supports. Only the text that people read is rounded."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from emberflow.data.money_basis import currency_of
from emberflow.reporting.conversions import Conversion, by_case, has_case_columns, in_per_cent, per_cent
from emberflow.reporting.formatting import cell_text
from emberflow.studies.result import Quantity, Result, Table

_STEPS_IN_A_BAND = 10  # at least
_FIGURES = 3  # for money with no band
_BORROWED = {"break_even_price": "coe", "life_cycle_cost": "capital_cost", "npv": "capital_cost"}
# Tables that rank designs keep their figures, since a difference is surer than either amount.
_ROUNDED_TABLES = ("capital", "capital_ranges", "capital_compared", "cash_flow", "loan")
_RATES = ("_rate", ".inflation", "_interest", ".grant", ".capacity_factor")  # of finance

Results = Mapping[str, Quantity]


def band(name: str, results: Results) -> tuple[float, float] | None:
    low, high = (results.get(f"{name}_{end}", Quantity(None)).value for end in ("low", "high"))
    if not (isinstance(low, float) and isinstance(high, float) and math.isfinite(high - low)):
        return None
    return (low, high) if name in results and _is_money(results[name].unit, results) else None


def without_band_ends(results: Results) -> dict[str, Quantity]:
    """The ends are shown beside their result."""
    ends = {f"{name}_{end}" for name in results if band(name, results) for end in ("low", "high")}
    return {name: entry for name, entry in results.items() if name not in ends}


def money_text(name: str, results: Results) -> str | None:
    """None unless this is money in a result with a band."""
    value, unit = results[name].value, results[name].unit
    # A price that a study solves for is no estimate of a cost.
    if name == "switch_value" or not (_is_amount(value) and _is_money(unit, results)):
        return None
    return _text(value, _decimals(name, value, results))


def band_text(name: str, results: Results) -> str:
    if (ends := band(name, results)) is None:
        return ""
    return " to ".join(_text(end, _decimals(name, end, results)) for end in ends)


def rounded_table(name: str, table: Table, results: Results, objective: str = "") -> Table:
    """The table as people read it. `objective` is the result that any multipliers are of."""
    if has_case_columns(name):
        return _cases_as_text(table)
    goal = per_cent(objective, results[objective].unit, [0.0]) if objective in results else None
    table = in_per_cent(name, table, goal)
    if name == "results_compared":
        rows = [
            [row[0], *(_cell(x) if _is_money(row[-1], results) else x for x in row[1:])] for row in table.rows
        ]
    elif name in _ROUNDED_TABLES:
        money = [_is_money(unit, results) for _, unit in table.columns]
        rows = [
            [_cell(x) if is_money else x for x, is_money in zip(row, money, strict=True)]
            for row in table.rows
        ]
    else:
        return table
    return replace(table, rows=rows)


def rounded_tables(result: Result) -> dict[str, Table]:
    objective = result.study.get("objective", "")
    return {
        name: rounded_table(name, table, result.results, objective) for name, table in result.tables.items()
    }


def _cases_as_text(table: Table) -> Table:
    """As text, since a column's name is a user's and says nothing of how to show it."""

    def rule(name: str, unit: str, values: Any) -> Conversion:
        is_rate = name.startswith("finance.") and name.endswith(_RATES)
        return Conversion("%", 100.0) if is_rate else per_cent(name, unit, values)

    def text(value: Any, unit: str) -> str:
        if not _is_amount(value):
            return cell_text(value)
        return _text(value, min(_significant(value, _FIGURES), 6)) if currency_of(unit) else cell_text(value)

    rows = [[*row[:2], *(text(x, row[1]) for x in row[2:])] for row in by_case(table, rule).rows]
    widths = [max(len(name), *(len(row[n]) for row in rows), 0) for n, (name, _) in enumerate(table.columns)]
    return replace(table, rows=[[*row[:2], *map(str.rjust, row[2:], widths[2:])] for row in rows])


def _is_money(unit: str, results: Results) -> bool:
    return "capital_cost_low" in results and unit.partition("/")[0] == results["capital_cost_low"].unit


def _is_amount(value: Any) -> bool:
    return isinstance(value, float) and math.isfinite(value)


def _significant(value: float, figures: int) -> int:
    return figures - 1 - math.floor(math.log10(abs(value))) if value else 0


def _decimals(name: str, value: Any, results: Results) -> int:
    ends = band(name, results) or band(_BORROWED.get(name, ""), results)
    if ends is None or ends[1] - ends[0] <= 1e-4 * abs(value) + 1e-6:
        return min(_significant(value, _FIGURES), 6)
    return _significant((ends[1] - ends[0]) / _STEPS_IN_A_BAND, 1)


def _text(value: Any, decimals: int) -> str:
    return cell_text(round(value, decimals), max(decimals, 0))


def _cell(value: Any) -> Any:
    """A small amount becomes text, lest a column pad it with zeros."""
    if not _is_amount(value):
        return value
    decimals = min(_significant(value, _FIGURES), 6)
    return round(value, decimals) if abs(value) >= 1000 or not value else _text(value, decimals)
