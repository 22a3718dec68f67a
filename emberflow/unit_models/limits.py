"""Limits: conditions that a design must meet but that no equation of a square model enforces."""

from dataclasses import dataclass
from typing import Any, Literal

from emberflow.solver.evaluation import evaluate

SLACK = 1e-6  # a limit that holds as an equation must not read as broken by round-off
LIMIT_ROOM = SLACK / 5  # of its size, so that an imposed limit which holds exactly leaves IPOPT an interior


@dataclass(frozen=True)
class Limit:
    """`quantity` must stay at or above (">=") or at or below ("<=") `bound`.

    Past a `hard` limit the design is impossible. Past any other it can be built, but should not be.
    """

    name: str
    quantity: Any
    sense: Literal[">=", "<="]
    bound: Any
    unit: str
    consequence: str
    hard: bool = False
    remedy: str = ""

    @property
    def margin(self) -> Any:
        """An expression that is negative when the limit is broken."""
        return self.quantity - self.bound if self.sense == ">=" else self.bound - self.quantity

    def is_broken(self) -> bool:
        return bool(evaluate(self.margin) < -SLACK * max(1.0, abs(evaluate(self.bound))))

    def describe(self) -> str:
        """The breach in words, with both figures."""
        unit = f" {self.unit}" if self.unit else ""
        needed = "at least" if self.sense == ">=" else "at most"
        figure = self.name.rpartition(".")[2].replace("_", " ")
        return (
            f"{self.consequence} ({figure} is {evaluate(self.quantity):.4g}{unit}; "
            f"it should be {needed} {evaluate(self.bound):.4g}{unit}). {self.remedy}"
        ).strip()
