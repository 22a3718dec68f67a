"""The best design so far: for the progress line, and for a search that is interrupted."""

from typing import Any

from emberflow.inputs.display import figure_text
from emberflow.studies.case import Case
from emberflow.studies.grid_check import has_grid
from emberflow.studies.optimization.request import Request
from emberflow.studies.provenance import provenance
from emberflow.studies.result import Quantity, Result, Table


class OptimizationInterrupted(KeyboardInterrupt):
    """Ctrl-C in `optimize`. `result` is the best design so far, or None if there was none yet."""

    def __init__(self, result: Result | None = None) -> None:
        super().__init__()
        self.result = result


def is_interruption(error: BaseException | None) -> bool:
    """casadi turns a Ctrl-C that comes while it works into an error of its own."""
    return error is not None and (
        isinstance(error, KeyboardInterrupt)
        or "KeyboardInterrupt" in str(error)
        or is_interruption(error.__cause__ or error.__context__)
    )


class BestSoFar:
    """It is offered only designs whose equations are solved and that meet every condition."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self.choices: dict[str, Any] = {}
        """Those of the search that is running."""
        self.round = ""
        """Which of the choices that is, in words."""
        self._varied: dict[str, Any] = {}
        self._results: dict[str, Quantity] = {}
        self._least = float("inf")

    def offer(self, inputs: dict[str, float], results: dict[str, Quantity]) -> None:
        objective: Any = results[self._request.objective].value
        if (burden := self._request.sign * objective) < self._least:
            self._least, self._varied, self._results = burden, self.choices | inputs, results

    def told(self, stage: str) -> str:
        """A stage as the progress line shows it."""
        best = self._results.get(self._request.objective)
        name = self._request.objective
        so_far = f", best {name} {figure_text(name, best.value, best.unit, 5)}" if best else ""
        return f"{self.round}{stage}{so_far}"

    def result(self, case: Case) -> Result | None:
        """With no more solving, so that it comes at once."""
        if not self._results:
            return None
        request, given = self._request, case.inputs.flatten()
        columns = [("input", ""), ("before", ""), ("after", ""), ("unit", "")]
        varied = [[key, given[key].value, value, given[key].unit] for key, value in self._varied.items()]
        figures = [[name, found.value, found.unit] for name, found in self._results.items()]
        tables = {
            "inputs_compared": Table("Unfinished: the best design so far", columns, varied),
            "results_so_far": Table("Results", [("result", ""), ("value", ""), ("unit", "")], figures),
        }
        grid = " on the coarser grid of the search" * has_grid(case)
        command = "dispatch" if request.dispatch else "run"
        if request.dispatch:
            grid = " in a relaxed operation, which earns a little more than a real one"
        warning = (
            "Unfinished: the search was interrupted. This design solves the plant's equations and meets the "
            f"limits and constraints{grid}, but it may not be an "
            f"optimum. Use `{command}` with these inputs for its full results."
        )
        return Result(
            case=case.name,
            inputs={key: Quantity(value, given[key].unit) for key, value in self._varied.items()},
            results=self._results,
            tables=tables,
            warnings=[warning],
            headline=list(self._results),
            description=case.description,
            provenance=provenance(case),
            study={
                "kind": "optimize",
                "objective": request.objective,
                "sense": "minimize" if request.sign > 0 else "maximize",
                "varied": list(self._varied),
                "unfinished": True,
                "tables": list(tables),
            },
        )
