"""Solving a design from the nearest one that a compiled model has solved, and when to distrust that."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from emberflow.errors import InfeasibleError
from emberflow.inputs import Section
from emberflow.studies.batch.model import PlantModel, Reading, State
from emberflow.studies.case import Case
from emberflow.studies.variations import with_values

_FACTORS_KEPT = 100


class Neighbours:
    """The designs that one model has solved: its anchor, and the last `capacity` others."""

    def __init__(self, model: PlantModel, capacity: int) -> None:
        self.model, self._states = model, [] if model.anchor is None else [model.anchor]
        self._places = np.empty((capacity + 1, len(model.keys)))
        if model.anchor is not None:
            self._places[0] = model.anchor.parameters
        self._factors: dict[int, Any] = {id(model.anchor): model.anchor_factors}
        """By the id of a state, those of the Jacobian near it."""
        self._confirmed: set[str] = set()
        """Hard limits that a cold start has also found broken."""

    def solve(self, inputs: Section) -> tuple[State, Reading]:
        """Leaves the state loaded in the model. It may break a limit. Raises InfeasibleError."""
        model = self.model
        parameters = model.parameters(inputs)
        start = self._nearest(parameters)
        state = None if start is None else model.solve_warm(parameters, start, self._factors.get(id(start)))
        warm = state
        reading = None if state is None else model.read(state)
        if state is None or reading is None or not self._is_trusted(reading):
            try:
                # With a start, the way from a solved neighbour has been tried already.
                state = model.solve_cold(inputs, () if start is None else self._confirmed)
            except InfeasibleError:
                # The model now holds the cold estimate.
                self._confirmed |= {limit.name for limit in model.plant.broken_limits() if limit.hard}
                raise
            reading = model.read(state)
            self._confirmed |= {limit.name for limit in reading.broken if limit.hard}
        if not any(limit.hard for limit in reading.broken):
            self._add(state)
            if state is warm and len(self._factors) < _FACTORS_KEPT:
                self._factors[id(state)] = model.system.last_factors
        model.load(state, inputs)
        return state, reading

    def _add(self, state: State) -> None:
        if len(self._states) == len(self._places):
            self._factors.pop(id(self._states.pop(1)), None)
            self._places[1:-1] = self._places[2:]
        self._places[len(self._states)] = state.parameters
        self._states.append(state)

    def _nearest(self, parameters: np.ndarray) -> State | None:
        if not self._states:
            return None
        gaps = np.abs(self._places[: len(self._states)] - parameters)
        gaps /= np.maximum(gaps.max(axis=0, initial=0.0), 1e-300)
        return self._states[int(np.argmin((gaps**2).sum(axis=1)))]

    def _is_trusted(self, reading: Reading) -> bool:
        """A warm start may find an unphysical root, so a new kind of failure is tried again from cold."""
        if hard := {limit.name for limit in reading.broken if limit.hard}:
            return not hard.isdisjoint(self._confirmed)
        return reading.is_balanced and not reading.creating_exergy


class Checked(NamedTuple):
    """A design that can work. `case` has any discrete inputs that the solution called for."""

    case: Case
    model: PlantModel
    state: State
    reading: Reading


def solve_checked(case: Case, neighbours_of: Callable[[Case, Mapping[str, Any]], Neighbours]) -> Checked:
    """`neighbours_of` gives the model for a case, and is told of the changes that a solution called for."""
    known = neighbours_of(case, {})
    state, reading = known.solve(case.inputs)
    if changes := known.model.plant.better_structure(case.inputs):
        case = with_values(case, changes)
        known = neighbours_of(case, changes)
        state, reading = known.solve(case.inputs)
    known.model.check(reading)
    return Checked(case, known.model, state, reading)
