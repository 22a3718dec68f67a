"""Inputs that hold several quantities."""

import re
from dataclasses import dataclass

from emberflow.errors import InputError
from emberflow.inputs.kinds import Dimensioned, Kind, Origin
from emberflow.inputs.numbers import exact_text
from emberflow.inputs.units import split_quantity


@dataclass(frozen=True, kw_only=True)
class Coordinate(Dimensioned):
    """One number of a point. Without a unit it is in the fixed one."""

    def _read(self, typed: object, origin: Origin) -> float:
        if isinstance(typed, str) and split_quantity(typed)[1]:
            return super()._read(typed, origin)
        return float(self._from_python(split_quantity(typed)[0] if isinstance(typed, str) else _plain(typed)))


@dataclass(frozen=True, kw_only=True)
class QuantityList(Kind):
    """Typed as "1, 2, 3 h" or ["30 min", "1 h"]. A number with no unit takes the next one that is given.

    They are held in rising order, as exact text of the first form.
    """

    each: Dimensioned
    most: int

    def read(self, typed: object, origin: Origin) -> str | None:
        if isinstance(typed, list | tuple):
            typed = "; ".join(map(str, typed)) + ";"
        text: str | None = super().read(typed, origin)
        return text

    def _read(self, typed: object, origin: Origin) -> str:
        # Semicolons part the entries when the numbers have decimal commas.
        text = str(typed).strip().removeprefix("[").removesuffix("]")
        parts = [part.strip(" \"'") for part in re.split("[;\n]" if ";" in text else "[,\n]", text)]
        entries = [part for part in parts if part.strip()]
        if not 0 < len(entries) <= self.most:
            raise InputError(f"it holds {len(entries)} values")
        numbers, unit = set(), ""
        for entry in reversed(entries):
            number, own = split_quantity(entry)
            unit = own or unit
            numbers.add(self.each.read(f"{exact_text(number)} {unit}".strip(), origin) + 0.0)
        return f"{', '.join(map(exact_text, sorted(numbers)))} {self.each.unit}"

    def _allowed(self) -> str:
        return f'up to {self.most} values, as in "1, 2, 3 {self.each.unit}", each {self.each.allowed()}'


def listed_numbers(held: str | None) -> list[float]:
    """The numbers in the value of a `QuantityList` input, in its fixed unit."""
    return [float(part) for part in held.rpartition(" ")[0].split(",")] if held else []


def _plain(typed: object) -> float:
    if isinstance(typed, bool) or not isinstance(typed, int | float):
        raise InputError("it is not a number")
    return typed
