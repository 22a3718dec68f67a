"""Solving one chunk of a study's points, in whichever process it is sent to."""

import gc
from collections import OrderedDict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from emberflow.errors import EmberflowError, InfeasibleError, InputError
from emberflow.runtime.turns import my_turn
from emberflow.solver.graph import ExternalFunctionError
from emberflow.studies.batch.chunks import Chunk
from emberflow.studies.batch.model import PlantModel
from emberflow.studies.batch.points import Row
from emberflow.studies.batch.warm import Neighbours, solve_checked
from emberflow.studies.case import Case
from emberflow.studies.dispatching.study import dispatch
from emberflow.studies.optimization.study import optimize
from emberflow.studies.own_plants.plant_type import PlantError
from emberflow.studies.result import Quantity, Result
from emberflow.studies.run import run
from emberflow.studies.variations import with_values

_MODELS_KEPT = 3
_models: OrderedDict[Hashable, PlantModel] = OrderedDict()


def solve_chunk(chunk: Chunk) -> list[Row]:
    with my_turn(), threadpool_limits(1):  # a cluster's worker may have several threads
        return list(chunk_rows(chunk))


def forget_models() -> None:
    _models.clear()
    gc.unfreeze()


def chunk_rows(chunk: Chunk) -> Iterator[Row]:
    """One row for each point, whatever goes wrong with it. Only a fault in the plant's code ends them."""
    solver = _ChunkSolver(chunk)
    for number, point in zip(chunk.numbers, chunk.points, strict=True):
        try:
            case = with_values(chunk.job.case, dict(zip(chunk.job.keys, point, strict=True)))
            if chunk.job.dispatches:
                result = dispatch(case, solver=chunk.job.solver)
                row = _row(number, result, result.results)
            elif chunk.job.optimize is not None:
                row = _optimum(number, case, chunk)
            else:
                row = solver.solve(number, case)
        except PlantError:
            raise
        except EmberflowError as error:
            row = Row(number, str(error))
        except (ArithmeticError, ValueError, RuntimeError, TypeError) as error:
            row = Row(number, f"The model could not be evaluated here: {error!r}")
        yield row._replace(message=" ".join(row.message.split()))


def _optimum(number: int, case: Case, chunk: Chunk) -> Row:
    request = dict(chunk.job.optimize or {})
    result = optimize(replace(case, studies={}), **request, solver=chunk.job.fallback)
    found = {key: result.inputs[key] for key in (*request["vary"], *request["choose"])} | result.results
    return _row(number, result, found)


def _row(number: int, result: Result, found: Mapping[str, Quantity]) -> Row:
    columns = tuple((name, quantity.unit) for name, quantity in found.items())
    return Row(number, " ".join(result.warnings), columns, [quantity.value for quantity in found.values()])


class _ChunkSolver:
    """Starts come from the chunk and the model's anchor alone, so a row does not depend on its worker."""

    def __init__(self, chunk: Chunk) -> None:
        self._chunk = chunk
        self._neighbours: dict[Hashable, Neighbours] = {}
        self._compiles = True

    def solve(self, number: int, case: Case) -> Row:
        if self._compiles:
            try:
                return self._solve_compiled(number, case)
            except ExternalFunctionError:
                self._compiles = False
        # Only an executable can call an ExternalFunction, so each point is then a run of its own.
        result = run(case, solver=self._chunk.job.solver)
        return _row(number, result, result.results)

    def _solve_compiled(self, number: int, case: Case) -> Row:
        _, model, _, reading = solve_checked(case, self._neighbours_of)
        values, warnings = model.report(reading)
        return Row(number, " ".join(warnings), model.columns, values)

    def _neighbours_of(self, case: Case, changes: Mapping[str, Any]) -> Neighbours:
        chunk, shape = self._chunk, case.plant.structure(case.inputs)
        key = (chunk.job.token, chunk.structure, shape, tuple(changes.items()))
        if key not in _models:
            _models[key] = self._compile(case, changes, shape)
            while len(_models) > _MODELS_KEPT:
                self._neighbours.pop(_models.popitem(last=False)[0], None)
                gc.unfreeze()
                gc.collect()
            gc.freeze()  # or the collector would walk the models again between points
        _models.move_to_end(key)
        if key not in self._neighbours:
            self._neighbours[key] = Neighbours(_models[key], len(chunk.points))
        return self._neighbours[key]

    def _compile(self, case: Case, changes: Mapping[str, Any], shape: Hashable) -> PlantModel:
        """At the structure's own anchor if that serves, and otherwise at this point."""
        job = self._chunk.job
        try:
            anchor = with_values(
                job.case, {**dict(zip(job.keys, self._chunk.anchor, strict=True)), **changes}
            )
            if anchor.plant.structure(anchor.inputs) == shape:
                return PlantModel(anchor, job.continuous, job.fallback)
        except (InputError, InfeasibleError):
            pass
        return PlantModel(case, job.continuous, job.fallback)
