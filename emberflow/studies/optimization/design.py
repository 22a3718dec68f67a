"""The plain parts of an optimisation: its conditions, and the designs that it finds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from emberflow.solver import Solution

Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Condition:
    """A limit of the plant or a constraint of the user's, with `quantity` and `bound` in `unit`."""

    name: str
    kind: str
    sense: str
    unit: str
    size: float
    quantity: Any = field(repr=False)
    bound: Any = field(repr=False)
    hard: bool = True


class Active(NamedTuple):
    """`multiplier` is the objective's derivative by `bound`."""

    name: str
    kind: str
    sense: str
    bound: float
    unit: str
    multiplier: float


@dataclass(frozen=True)
class Design:
    """One solve. `levels` holds each condition's quantity and bound."""

    solution: Solution
    inputs: dict[str, float]
    objective: float
    other: float
    levels: list[tuple[float, float]]
    ranges: Mapping[str, tuple[float, float]]
    feasible: bool
    finished: bool = True

    @property
    def converged(self) -> bool:
        return self.finished and self.solution.outcome.converged


def shortfall(sense: str, quantity: float, bound: float) -> float:
    """By how much a condition is broken; negative if it holds with room."""
    return abs(quantity - bound) if sense == "==" else bound - quantity if sense == ">=" else quantity - bound
