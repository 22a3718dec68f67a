"""The derivative of every result by every input, from one factorisation."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from pyomo.common.collections import ComponentSet
from pyomo.environ import ConcreteModel, Constraint, Reference
from scipy.sparse import csr_array

from emberflow.errors import InfeasibleError, InputError
from emberflow.flowsheets.plant import Plant
from emberflow.solver.newton import SquareSystem
from emberflow.studies.batch.model import PlantModel, State
from emberflow.studies.case import Case
from emberflow.studies.run import idle_warnings
from emberflow.studies.variations import with_values

_STEP = 1e-6  # relative


class Derivatives(NamedTuple):
    """`slopes[result, input]`, NaN where there is none. Inputs that the plant does not read are left out."""

    results: list[str]
    keys: list[str]
    slopes: np.ndarray


class SolvedModel(NamedTuple):
    """A plant compiled with all its inputs open, and its solution. `case` states what the plant chose."""

    case: Case
    model: PlantModel
    state: State


def solved_model(case: Case, solver: str, plant: Plant | None = None) -> SolvedModel:
    """It takes over `plant`, which has been solved for `case`, if that is given."""
    solved = _solved(case, solver, plant)
    if changes := solved.model.plant.better_structure(solved.case.inputs):
        solved = _solved(with_values(solved.case, changes), solver, None)
    solved.model.check(solved.model.read(solved.state))
    return solved


def derivatives_of(solved: SolvedModel, with_implicit: bool = True) -> Derivatives:
    """Results with equations of their own, such as IRR, add those to the model."""
    case, model, state = solved
    names = list(model.plant.outputs())
    tangents, by_parameter = model.system.tangents(*state, len(names))
    existing = {name for name, (value, _) in model.plant.derived().items() if value is not None}
    implicit = [name for name in model.plant.implicit_results() if name in existing]
    if implicit and with_implicit:
        names += implicit
        by_parameter = np.vstack([by_parameter, _implicit_slopes(model, implicit, tangents)])
    columns, shape = {}, case.plant.structure(case.inputs)
    for key, given in case.inputs.flatten().items():
        if not given.continuous:
            continue
        moves = _parameter_moves(solved, shape, key, given.value)
        if moves is None:
            columns[key] = np.full(len(names), np.nan)
        elif moves.any():
            columns[key] = by_parameter[:, moves != 0] @ moves[moves != 0]
    return Derivatives(names, list(columns), np.column_stack(list(columns.values())))


def _implicit_slopes(model: PlantModel, names: list[str], tangents: np.ndarray) -> np.ndarray:
    """Of results with equations of their own. Those are compiled alone, with the plant's variables given."""
    plant, variables = model.plant, model.system.variables
    before = ComponentSet(plant.fs.component_objects(Constraint, active=True))
    outputs = [plant.implicit_output(name).in_unit() for name in names]
    added = [rows for rows in plant.fs.component_objects(Constraint, active=True) if rows not in before]
    view = ConcreteModel()
    view.rows = Reference([row for rows in added for row in rows.values() if row.active])
    given = [*variables, *(plant.spec[key] for key in model.keys)]
    for variable in variables:
        variable.fixed = True
    try:
        system = SquareSystem(view, given, outputs)
    finally:
        for variable in variables:
            variable.fixed = False
        for rows in added:
            rows.deactivate()
    values = np.array([variable.value for variable in given], dtype=float)
    if (point := system.solve(system.current(), values)) is None:
        raise InfeasibleError(f"The equations of {' and '.join(names)} have no solution here.")
    by_variable, by_input = np.hsplit(system.derivatives(point, values), [len(variables)])
    return np.asarray(by_input + csr_array(by_variable) @ tangents)


def _solved(case: Case, solver: str, plant: Plant | None) -> SolvedModel:
    model = PlantModel(case, case.inputs.continuous_keys(), solver, plant)
    model.idle = idle_warnings(case, model.plant, case.given)
    reading = None if model.anchor is None else model.read(model.anchor)
    is_sound = reading is not None and reading.is_balanced and not any(x.hard for x in reading.broken)
    state = model.anchor if is_sound and model.anchor is not None else model.solve_cold(case.inputs)
    model.load(state, case.inputs)
    return SolvedModel(with_values(case, type(model.plant).settled_inputs(case.inputs)), model, state)


def _parameter_moves(solved: SolvedModel, shape: Hashable, key: str, value: float) -> np.ndarray | None:
    """How the model's parameters follow one input, as a fuel's heating value does its analysis.

    None if the input cannot move without being refused or changing the plant's structure.
    """
    case, model, _ = solved
    step = _STEP * (abs(value) or 1.0)
    reached: dict[float, np.ndarray] = {}
    for moved in (value - step, value + step, value):
        if len(reached) == 2:
            break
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
