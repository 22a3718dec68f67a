"""Solve the manual's tables of results again, and write their figures.

python scripts/write_result_tables.py [PAGE ...]

Such a table follows the line `<!-- solved -->`; docs/architecture.md says how its headings state each solve.
All the pages take about ten minutes.
"""

import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import emberflow
from emberflow.cli.options import read_overrides
from emberflow.studies.case import builtin_cases
from emberflow.studies.result import Result

DOCS = Path(__file__).parents[1] / "docs"
_TABLE = re.compile(r"(?m)(?<=^<!-- solved -->\n\n)(?:\|.*\n)+")
_FIGURE = re.compile(r"-?\d[\d,]*(?:\.(\d+))?")
_FACTORS = {
    ("", "%"): 100,
    ("GBP", "M GBP"): 1e-6,
    ("GBP/kWh", "p/kWh"): 100,
    ("kW", "MW"): 1e-3,
    ("kWh", "MWh"): 1e-3,
    ("m^3", "m³"): 1,
    ("m^3", "1,000 m³"): 1e-3,
}


class Solve(NamedTuple):
    case: str
    settings: tuple[str, ...]
    is_optimum: bool


@cache
def solved(solve: Solve) -> Result:
    study = emberflow.optimize if solve.is_optimum else emberflow.run
    return study(emberflow.load_case(solve.case, read_overrides(list(solve.settings))))


def _figure(cell: str, headings: str, result_of: Callable[[Solve], Result | None]) -> str:
    """The cell as its solve gives it, to as many decimals as it has."""
    words = re.findall(r"`([^`]+)`(?:, ([^`|]*[^`| ]))?", headings)
    cases = [word for word, _ in words if word in builtin_cases()]
    names = [(word, unit) for word, unit in words if "=" not in word and word not in (*cases, "optimize")]
    if not (shown := _FIGURE.fullmatch(cell)):
        return cell
    [(name, unit)] = names
    settings = tuple(word for word, _ in words if "=" in word)
    if (result := result_of(Solve(cases[-1], settings, "`optimize`" in headings))) is None:
        return cell
    found, decimals = (result.inputs | result.results)[name], len(shown[1] or "")
    value = found.value if found.unit == unit else found.value * _FACTORS[found.unit, unit]
    # Another machine may round the other way.
    is_current = abs(value - float(cell.replace(",", ""))) <= 0.51 * 10**-decimals
    return cell if is_current else f"{value:,.{decimals}f}"


def rewritten(text: str, result_of: Callable[[Solve], Result | None] = solved) -> str:
    """A page with its figures afresh. One stays as it is if `result_of` gives None for its solve."""

    def table(found: re.Match[str]) -> str:
        top, rule, *lines = found[0].splitlines()
        corner, *columns = top.split("|")[1:-1]
        for n, line in enumerate(lines):
            label, *cells = (cell.strip() for cell in line.split("|")[1:-1])
            pairs = zip(cells, columns, strict=True)
            figures = [_figure(cell, f"{corner}|{label}|{column}", result_of) for cell, column in pairs]
            lines[n] = f"| {' | '.join([label, *figures])} |".replace("|  ", "| ")
        return "\n".join([top, rule, *lines, ""])

    return _TABLE.sub(table, text)


if __name__ == "__main__":
    for page in map(Path, sys.argv[1:] or sorted(DOCS.rglob("*.md"))):
        page.write_text(rewritten(page.read_text(encoding="utf-8")), encoding="utf-8")
