"""An input that is a list of (x, y) points."""

import re
import tomllib
from dataclasses import dataclass

from emberflow.errors import InputError
from emberflow.inputs.kinds import Kind, Number, Origin
from emberflow.inputs.numbers import exact_text

Point = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Points(Kind):
    """Pairs of dimensionless numbers, typed as [[0, 0.3], [0.5, "20 %"]] or as "0:0.3, 0.5:20 %".

    They are held as exact text of the second form, which is hashable and fits one JSON value or CSV cell.
    """

    x: Number
    y: Number
    names: tuple[str, str]

    def read(self, typed: object, origin: Origin) -> str | None:
        if isinstance(typed, list | tuple):
            return self._read(typed, origin)
        text: str | None = super().read(typed, origin)
        return text

    def _read(self, typed: object, origin: Origin) -> str:
        pairs = _split(typed) if isinstance(typed, str) else typed
        if not isinstance(pairs, list | tuple) or not pairs:
            raise InputError("it holds no points")
        texts = []
        for place, pair in enumerate(pairs, 1):
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise InputError(f"point {place} is not a pair")
            numbers = []
            for name, kind, entry in zip(self.names, (self.x, self.y), pair, strict=True):
                try:
                    numbers.append(exact_text(kind.read(entry, origin) + 0.0))  # the sum makes -0.0 plain 0
                except InputError as error:
                    raise InputError(f"point {place}, {name}: {error}") from None
            texts.append(":".join(numbers))
        return ", ".join(texts)

    def _allowed(self) -> str:
        x, y = self.names
        return (
            f'pairs [[x, y], [x, y]] or the text "x:y, x:y", where x is the {x} ({self.x.allowed()}) '
            f"and y the {y} ({self.y.allowed()})"
        )


def point_pairs(held: str) -> list[Point]:
    """The numbers in the value of a `Points` input."""
    return [(float(x), float(y)) for x, y in _split(held)]


def _split(text: str) -> list[list[str]]:
    if text.lstrip().startswith("["):
        try:
            return list(tomllib.loads(f"points = {text}")["points"])
        except (tomllib.TOMLDecodeError, RecursionError):
            raise InputError("it is not a complete array") from None
    # Semicolons part the points when the numbers have decimal commas.
    parts = re.split("[;\n]" if ";" in text else "[,\n]", text)
    return [part.split(":") for part in parts if part.strip()]
