"""The derivative of every result by every input, from one factorisation."""

from typing import NamedTuple

import numpy as np

from emberflow.errors import InfeasibleError, InputError
from emberflow.solver.newton import SquareSystem
from emberflow.studies.batch.model import PlantModel, State
from emberflow.studies.case import Case
from emberflow.studies.variations import with_values

_STEP = 1e-6  # relative


class Derivatives(NamedTuple):
    """`slopes[result, input]`, NaN where there is none. Inputs that the plant does not read are left out."""

    results: list[str]
    keys: list[str]
    slopes: np.ndarray


def exact_derivatives(case: Case, solver: str) -> Derivatives:
    case, model, state = _solved(case, solver)
    if changes := model.plant.better_structure(case.inputs):
        case, model, state = _solved(with_values(case, changes), solver)
    model.check(model.read(state))
    plant, system = model.plant, model.system
    outputs = plant.outputs()
    existing = {name for name, (value, _) in plant.derived().items() if value is not None}
    if implicit := [name for name in plant.implicit_results() if name in existing]:
        outputs |= {name: plant.implicit_output(name) for name in implicit}
        parameters = [plant.spec[key] for key in model.keys]
        system = SquareSystem(plant.fs, parameters, [output.in_unit() for output in outputs.values()])
        if (point := system.solve(system.current(), state.parameters)) is None:
            raise InfeasibleError(f"The equations of {' and '.join(implicit)} have no solution here.")
        state = State(point, state.parameters)
    by_parameter = system.derivatives(*state)[: len(outputs)]
    columns = {}
    for key, given in case.inputs.flatten().items():
        if not given.continuous:
            continue
        moves = _parameter_moves(case, model, key, given.value)
        if moves is None:
            columns[key] = np.full(len(outputs), np.nan)
        elif moves.any():
            columns[key] = by_parameter[:, moves != 0] @ moves[moves != 0]
    return Derivatives(list(outputs), list(columns), np.column_stack(list(columns.values())))


def _solved(case: Case, solver: str) -> tuple[Case, PlantModel, State]:
    model = PlantModel(case, case.inputs.continuous_keys(), solver)
    reading = None if model.anchor is None else model.read(model.anchor)
    is_sound = reading is not None and reading.is_balanced and not any(x.hard for x in reading.broken)
    state = model.anchor if is_sound and model.anchor is not None else model.solve_cold(case.inputs)
    model.load(state, case.inputs)
    return with_values(case, type(model.plant).settled_inputs(case.inputs)), model, state


def _parameter_moves(case: Case, model: PlantModel, key: str, value: float) -> np.ndarray | None:
    """How the model's parameters follow one input, as a fuel's heating value does its analysis.

    None if the input cannot move without being refused or changing the plant's structure.
    """
    step, shape = _STEP * (abs(value) or 1.0), case.plant.structure(case.inputs)
    reached = {}
    for moved in (value - step, value, value + step):
        try:
            inputs = with_values(case, {key: moved}).inputs
        except InputError:
            continue
        if case.plant.structure(inputs) == shape:
            reached[moved] = model.parameters(inputs)
    if len(reached) < 2:
        return None
    low, high = min(reached), max(reached)
    return np.asarray((reached[high] - reached[low]) / (high - low))
