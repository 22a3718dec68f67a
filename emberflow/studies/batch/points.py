"""The points of a study, and the row that each one gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple, Protocol

from emberflow.errors import InputError

MOST_POINTS = 1_000_000
Column = tuple[str, str]
"""A name and its unit."""


class Points(Protocol):
    """Values of the inputs `keys`, in their fixed units."""

    @property
    def keys(self) -> tuple[str, ...]: ...
    def __len__(self) -> int: ...
    def __getitem__(self, index: int) -> tuple[Any, ...]: ...


@dataclass(frozen=True)
class Listed:
    keys: tuple[str, ...]
    rows: Sequence[Sequence[Any]]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: int) -> tuple[Any, ...]:
        row: Any = self.rows[index]
        return tuple(row.tolist() if hasattr(row, "tolist") else row)


@dataclass(frozen=True)
class Grid:
    """Every combination of the axes' values. The last axis changes fastest."""

    keys: tuple[str, ...]
    axes: tuple[Sequence[Any], ...]

    def __len__(self) -> int:
        return prod(map(len, self.axes))

    def __getitem__(self, index: int) -> tuple[Any, ...]:
        values = []
        for axis in reversed(self.axes):
            index, place = divmod(index, len(axis))
            values.append(axis[place])
        if index:
            raise IndexError(index)
        return tuple(reversed(values))


class Row(NamedTuple):
    """The outcome of a point. `message` holds its warnings or, if it has no `values`, why it failed."""

    number: int
    message: str
    columns: tuple[Column, ...] = ()
    values: Sequence[Any] | None = None

    @property
    def status(self) -> str:
        return "failed" if self.values is None else "ok"


def check_size(count: int, most: int = MOST_POINTS, what: str = "points") -> None:
    if count > most:
        raise InputError(
            f"This study has {count:,} {what}. At most {most:,} are allowed; split it or thin it."
        )
