"""What `validate` returns: each figure beside our value, and the verdict."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from emberflow.runtime.views import Shown, views
from emberflow.studies.validation import tolerances
from emberflow.studies.validation.figures import UNEXPLAINED, Figure

if TYPE_CHECKING:
    import pandas as pd

AGREES, DISAGREES, MISSES, MOVED, UNSOLVED = "agrees", "disagrees", "misses", "moved", "unsolved"
REFUTED = "refuted"


@dataclass(frozen=True)
class Check:
    """`computed` is in the figure's unit. It is None, and `message` says why, if the case failed.

    `explained` is our value by the figure's explanation, if that can be run.
    """

    figure: Figure
    computed: float | None
    message: str | None = None
    explained: float | None = None

    @property
    def band(self) -> float | None:
        """How far our side of a known disagreement may be from its recorded value."""
        recorded = self.figure.recorded
        return None if recorded is None else tolerances.band(recorded, self.figure.tolerance)

    @property
    def outcome(self) -> str:
        """One of "agrees", "disagrees" (as is known), "misses", "moved", "refuted" and "unsolved"."""
        figure, band = self.figure, self.band
        if self.computed is None:
            return UNSOLVED
        if figure.recorded is None or band is None:
            return AGREES if figure.is_met_by(self.computed) else MISSES
        if abs(self.computed - figure.recorded) > band:
            return MOVED
        return DISAGREES if self.explained is None or figure.is_met_by(self.explained) else REFUTED

    @property
    def passed(self) -> bool:
        """Whether it agrees, or is a known disagreement that has not moved."""
        return self.outcome in (AGREES, DISAGREES)

    @property
    def unexplained(self) -> bool:
        """Whether it is a known disagreement with no known cause."""
        return (self.figure.reason or "").startswith(UNEXPLAINED)


@dataclass(frozen=True, repr=False)
class Validation(Shown):
    """Each published figure beside our value."""

    checks: list[Check]

    @property
    def failures(self) -> list[Check]:
        """The checks that did not pass."""
        return [check for check in self.checks if not check.passed]

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return not self.failures

    def to_frame(self) -> "pd.DataFrame":
        """One row a check, with the published value, ours, their unit and the outcome."""
        return views().to_frame(self)
