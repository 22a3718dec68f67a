"""Compute every stored figure with Emberflow's own models, and compare."""

import sys
from collections.abc import Sequence
from math import isfinite

from emberflow.studies.validation.checks import Check, Validation
from emberflow.studies.validation.figures import Figure, load_figures


def validate(
    figures: Sequence[Figure] | None = None, *, solver: str = "auto", progress: bool = False
) -> Validation:
    """Solve the cases behind the built-in figures, or behind `figures`, and check each one.

    A case with no solution fails its own checks only. An unusable solver raises InputError or InstallError.
    """
    from emberflow.solver.single import choose_solver
    from emberflow.studies.validation.solutions import Solutions, UnsolvedError

    choose_solver(solver)
    figures = load_figures() if figures is None else figures
    solutions = Solutions([figure.recipe for figure in figures], solver)
    checks: list[Check] = []
    topic = None
    for figure in figures:
        if progress and figure.topic != topic:
            topic = figure.topic
            print(f"[{len(checks):3} of {len(figures)}] {topic}", file=sys.stderr, flush=True)
        try:
            computed = solutions.value(figure.recipe, figure.unit)
        except UnsolvedError as error:
            checks.append(Check(figure, None, str(error)))
        else:
            checks.append(
                Check(figure, computed) if isfinite(computed) else Check(figure, None, "It is not finite.")
            )
    return Validation(checks)
