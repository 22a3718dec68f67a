"""A design point on one screen: its headline, largest costs and losses, and warnings."""

import textwrap
from dataclasses import replace
from itertools import takewhile, zip_longest

from rich.cells import cell_len, set_cell_size

from emberflow.inputs.display import Units
from emberflow.reporting.conversions import is_number
from emberflow.reporting.display_units import in_units
from emberflow.reporting.formatting import column_text, printable
from emberflow.reporting.rounding import rounded_table, without_band_ends
from emberflow.reporting.summary import quantity_lines
from emberflow.studies.result import Result

_LEAST_COLUMNS, _LEAST_LINES, _MOST_COLUMNS = 80, 24, 110
_SHELL_LINES = 2  # the command and the next prompt
_WARNING_LINES = 6  # that even a long headline must leave
_UNNAMED_HEADLINE = 12  # results, for a plant that names none
_RANKED = {"capital": "Largest capital costs", "exergy": "Largest exergy losses"}
_LAYOUTS = [(False, count) for count in (8, 6, 5, 4)] + [(True, count) for count in (5, 4, 3)]


def screen(result: Result, columns: int = 80, lines: int = 24, units: Units | None = None) -> str:
    """As much as fits a terminal of this size, or of 80 by 24 if it is smaller."""
    result = in_units(result, units)
    width = min(max(columns, _LEAST_COLUMNS), _MOST_COLUMNS) - 1
    title = [f"Case {printable(result.case)}"]
    ending = ["", "Add --full for every result, the streams, tables, notes and whole warnings."]
    room = max(lines, _LEAST_LINES) - _SHELL_LINES - len(title) - len(ending)
    wrapped = [_wrapped(text, width) for text in result.warnings]
    needed = 2 + sum(map(len, wrapped)) if wrapped else 0
    for is_paired, count in _LAYOUTS:
        headline, ranked = _headline(result, width, is_paired), _ranked(result, width, count)
        if len(headline) + len(ranked) + needed <= room:
            break
    else:
        most = room - len(ranked) - min(needed, _WARNING_LINES)
        if len(headline) > most:
            headline = [*headline[: most - 1], "  ... and more headline results"]
    warnings = _warnings(wrapped, width, room - len(headline) - len(ranked))
    return "".join(_cut(line, width) + "\n" for line in (*title, *headline, *ranked, *warnings, *ending))


def _cut(text: str, width: int) -> str:
    return text.rstrip() if cell_len(text.rstrip()) <= width else set_cell_size(text, width - 3) + "..."


def _abreast(left: list[str], right: list[str], half: int) -> list[str]:
    return [set_cell_size(a, half) + b for a, b in zip_longest(left, right, fillvalue="")]


def _headline(result: Result, width: int, is_paired: bool) -> list[str]:
    results = result.results
    names = [x for x in result.headline if x in results] or [*without_band_ends(results)][:_UNNAMED_HEADLINE]
    names = list(dict.fromkeys([*names, *["grid_change"] * ("grid_change" in results)]))

    def listed(own: list[str]) -> list[str]:
        return quantity_lines({name: results[name] for name in own}, results)

    def is_short(name: str) -> bool:
        return is_paired and f"{name}_low" not in results and cell_len(listed([name])[0]) < width / 2

    short = list(takewhile(is_short, names))
    middle = (len(short) + 1) // 2
    left, right = listed(short[:middle]), listed(short[middle:])
    half = max(map(cell_len, left), default=0) + 1
    if half + max(map(cell_len, right), default=0) > width:
        return listed(names)
    return _abreast(left, right, half) + listed(names[len(short) :])


def _ranked(result: Result, width: int, count: int) -> list[str]:
    half = width // 2
    blocks = [block for name in _RANKED if (block := _largest(result, name, half - 1, count))]
    return ["", *(_abreast(blocks[0], blocks[1], half + 1) if blocks[1:] else blocks[0])] if blocks else []


def _largest(result: Result, name: str, width: int, count: int) -> list[str]:
    table = result.tables.get(name)
    if table is None or [column for column, _ in table.columns][2:] != ["share"]:
        return []
    rows = sorted((row for row in table.rows if is_number(row[1]) and row[1] > 0), key=lambda row: -row[1])
    if not (rows := rows[:count]):
        return []
    shown = rounded_table(name, replace(table, rows=rows), result.results).rows
    amounts, unit = column_text(*table.columns[1], [row[1] for row in shown])
    figures = [f" {x} {100 * (row[2] or 0):3.0f} %" for x, row in zip(amounts, rows, strict=True)]
    size = max(map(len, figures))
    labels = [set_cell_size(_cut(f"  {printable(str(row[0]))}", width - size), width - size) for row in rows]
    period = next((f" a {x}" for x in ("day", "cycle") if table.title.endswith(f" in a {x}")), "")
    lines = [label + text.rjust(size) for label, text in zip(labels, figures, strict=True)]
    return [f"{_RANKED[name]}, {unit}{period}", *lines]


def _wrapped(warning: str, width: int) -> list[str]:
    text = printable(warning)
    letters = width if cell_len(text) == len(text) else width // 2  # some letters take two columns
    return textwrap.wrap(text, letters, initial_indent="  ! ", subsequent_indent="    ") or ["  !"]


def _warnings(wrapped: list[list[str]], width: int, room: int) -> list[str]:
    """Each is given a line before any is given two, and those cut short or left out are counted."""
    if not wrapped:
        return []
    spare = room - 2
    given = [0] * len(wrapped)
    for depth in range(min(max(map(len, wrapped)), spare)):
        for place, own in enumerate(wrapped):
            if spare and depth < len(own):
                given[place], spare = depth + 1, spare - 1
    lines, cut = [], 0
    for own, count in zip(wrapped, given, strict=True):
        lines += own[:count]
        if 0 < count < len(own):
            lines[-1], cut = set_cell_size(lines[-1], width - 4).rstrip() + " ...", cut + 1
    fates = [f"{n} {fate}" for n, fate in ((cut, "cut short"), (given.count(0), "not shown")) if n]
    return ["", f"Warnings: {len(wrapped)}" + f" ({', '.join(fates)})" * bool(fates), *lines]
