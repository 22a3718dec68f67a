"""What a worker process does for the page. Each task takes plain values and returns plain values."""

from dataclasses import replace
from typing import Any

from emberflow.errors import InfeasibleError, InputError
from emberflow.explorer import views
from emberflow.explorer.catalogue import Catalogue, typed_text
from emberflow.explorer.designs import Designs
from emberflow.explorer.ranking import ranked_inputs
from emberflow.reporting.display_units import in_units
from emberflow.runtime.progress import progress
from emberflow.studies.case import Case
from emberflow.studies.optimization.study import optimize
from emberflow.studies.optimization.unfinished import OptimizationInterrupted
from emberflow.studies.run import run

Changes = dict[str, str]
Answer = dict[str, Any]


class Tasks:
    def __init__(self, case: Case, solver: str) -> None:
        self._catalogue, self._solver = Catalogue(case), solver
        self._designs, self._views = Designs(solver), views.Views(case)

    def solve(self, changes: Changes, detail: str, drawn: str) -> Answer:
        case = self._catalogue.changed(changes)
        inputs = {"inputs": self._catalogue.differences(case)}
        try:
            design = self._designs.solve(case)
        except (InfeasibleError, InputError) as error:
            return inputs | {"error": str(error), "names": self._designs.result_names()}
        return inputs | self._views.of(design, detail, drawn)

    def rank(self, changes: Changes) -> Answer:
        design = self._designs.solve(self._catalogue.changed(changes))
        progress("Ranking the inputs")
        return {"ranks": ranked_inputs(design.compiled, views.headline(design)) if design.compiled else {}}

    def optimize(
        self, changes: Changes, sense: str, objective: str, vary: dict[str, Any], subject_to: list[str]
    ) -> Answer:
        self._catalogue.permit(vary)
        case = self._catalogue.changed(changes)
        case = replace(case, studies={name: x for name, x in case.studies.items() if name != "optimize"})
        goal: dict[str, Any] = {sense: objective}
        try:
            result = optimize(case, **goal, vary=vary, subject_to=subject_to, solver=self._solver)
        except OptimizationInterrupted as interruption:
            if interruption.result is None:
                raise
            result = interruption.result
        found = {key: result.inputs[key] for key in result.study["varied"]}
        result = in_units(result)
        return {
            "stopped": bool(result.study.get("unfinished")),
            "found": {key: typed_text(x.value, x.unit) for key, x in found.items()},
            "tables": views.study_tables(result),
            "warnings": result.warnings,
            "notes": result.notes,
        }

    def report(self, changes: Changes) -> Answer:
        from emberflow.reporting.contents import gather
        from emberflow.reporting.page.render import page_html

        result = run(self._catalogue.changed(changes), solver=self._solver)
        progress("Writing the report")
        return {"text": page_html(gather(result))}
