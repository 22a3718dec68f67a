"""Values as people read them."""

import math
from collections.abc import Iterable

from emberflow.inputs.display import names_a_share
from emberflow.reporting.json_format import plain

_FIGURES = 4
LEAST_POWER = 1e-7  # MW; less is round-off


def column_text(name: str, unit: str, values: list[object]) -> tuple[list[str], str]:
    """The cells of a column, and the unit that they are in."""
    values, unit = as_shown(name, unit, values)
    sizes = sorted(abs(value) for value in values if isinstance(value, float) and value)
    # With a unit, the column holds one kind of thing, and its decimal points line up.
    typical = max(sizes[len(sizes) // 2], sizes[-1] / 100) if sizes else 1.0
    shared = 2 if unit == "%" else _decimals(typical)
    cells = [cell_text(value, shared if unit else None) for value in values]
    if unit.startswith("MW"):  # a small power beside large ones must not read as 0
        for place, value in enumerate(values):
            if isinstance(value, float) and LEAST_POWER <= abs(value) < 10.0**-shared:
                cells[place] = cell_text(value, _decimals(value) - 2 if abs(value) >= 1e-3 else None)
    return cells, unit


def clipped(text: object, most: int) -> str:
    """Printable, and at most `most` letters long."""
    whole = str(text)
    return printable(whole if len(whole) <= most else whole[: most - 1] + "\u2026")


def as_shown(name: str, unit: str, values: Iterable[object]) -> tuple[list[object], str]:
    """Fractions become percentages."""
    shown = [plain(value) for value in values]
    if not unit and names_a_share(name) and any(isinstance(value, float) for value in shown):
        return [100.0 * value if isinstance(value, float | int) else value for value in shown], "%"
    return shown, unit


def _decimals(value: float) -> int:
    if not value:
        return 0
    return min(max(_FIGURES - 1 - math.floor(math.log10(abs(value))), 0), 6)


def cell_text(value: object, decimals: int | None = None) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if abs(value) >= 1e13 or (decimals is None and 0 < abs(value) < 1e-4):
            return f"{value:.2e}"
        return f"{value:z,.{_decimals(value) if decimals is None else decimals}f}"
    return printable(str(value))


def printable(text: str) -> str:
    """Users' text cannot move the cursor or colour the terminal."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)
