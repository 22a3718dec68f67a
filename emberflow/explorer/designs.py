"""Solving one design after another, each on a compiled model of its structure."""

import gc
from collections import OrderedDict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from emberflow.errors import InfeasibleError
from emberflow.flowsheets.plant import Plant
from emberflow.runtime.progress import progress
from emberflow.solver.evaluation import Evaluator
from emberflow.solver.graph import ExternalFunctionError
from emberflow.studies.batch.model import PlantModel
from emberflow.studies.batch.warm import Checked, Neighbours, solve_checked
from emberflow.studies.case import Case
from emberflow.studies.own_plants.plant_type import PlantError
from emberflow.studies.result import Quantity
from emberflow.studies.run import collect_result, idle_warnings, solve_case
from emberflow.unit_models import Limit

_MODELS_KEPT, _DESIGNS_KEPT = 3, 12


class Design(NamedTuple):
    """`plant` holds the solution until the next solve. `limits` hold numbers."""

    plant: Plant
    results: dict[str, Quantity]
    warnings: list[str]
    limits: list[Limit]
    compiled: Checked | None


class Designs:
    def __init__(self, solver: str) -> None:
        self._solver = solver
        self._models: OrderedDict[Hashable, Neighbours] = OrderedDict()
        self._compiles = True

    def solve(self, case: Case) -> Design:
        """The design that `run` would give. Raises InfeasibleError or InputError."""
        if self._compiles:
            try:
                return self._solve_compiled(case)
            except (ExternalFunctionError, PlantError):
                # A plant that calls a library, or has an input's number built in, is built each time.
                self._compiles = False
            except (ArithmeticError, RuntimeError, TypeError):
                pass  # `run` has more ways to a solution, and its own message if there is none
        return self._solve_afresh(case)

    def result_names(self) -> list[str]:
        """Those of the last model, which an impossible design has too."""
        return [name for known in list(self._models.values())[-1:] for name, _ in known.model.columns]

    def _solve_compiled(self, case: Case) -> Design:
        _, model, state, reading = checked = solve_checked(case, self._neighbours_of)
        if breaches := model.plant.breaches():
            raise InfeasibleError("\n".join(["This design cannot work.", *breaches]))
        model.idle = idle_warnings(case, model.plant, case.given)
        values, warnings = model.report(reading)
        results = {name: Quantity(x, unit) for (name, unit), x in zip(model.columns, values, strict=True)}
        return Design(model.plant, results, warnings, model.limits_at(state), checked)

    def _solve_afresh(self, case: Case) -> Design:
        plant, outcome = solve_case(case, self._solver)
        result, value = collect_result(case, plant, outcome), Evaluator()
        limits = [
            Limit(**vars(x) | {"quantity": value(x.quantity), "bound": value(x.bound)})
            for x in plant.limits()
        ]
        return Design(plant, result.results, result.warnings, limits, None)

    def _neighbours_of(self, case: Case, _: Mapping[str, Any]) -> Neighbours:
        discrete = tuple((key, x.value) for key, x in case.inputs.flatten().items() if not x.continuous)
        shape = (discrete, case.plant.structure(case.inputs))
        if shape not in self._models:
            progress("Building the model")
            while len(self._models) >= _MODELS_KEPT:
                self._models.popitem(last=False)
                gc.unfreeze()
                gc.collect()
            fallback = "embedded" if self._solver == "auto" else self._solver
            model = PlantModel(case, case.inputs.continuous_keys(), fallback)
            self._models[shape] = Neighbours(model, _DESIGNS_KEPT)
            gc.freeze()  # or the collector would walk the models again between moves
        self._models.move_to_end(shape)
        return self._models[shape]
