"""What a solve reports."""

from dataclasses import dataclass, field


@dataclass
class SolveOutcome:
    """How a solve ended. `termination` is the name of a Pyomo `TerminationCondition`."""

    converged: bool
    termination: str
    solver: str
    iterations: int | None = None
    seconds: float = 0.0
    notes: list[str] = field(default_factory=list)
    worst_constraints: list[tuple[str, float]] = field(default_factory=list)
