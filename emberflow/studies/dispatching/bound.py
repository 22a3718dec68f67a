"""A gain that no plan exceeds, from the prices that the linear program puts on its own rows."""

from math import ceil
from typing import Any

import numpy as np

from emberflow.flowsheets.reduced import ReducedModel
from emberflow.runtime.progress import progress
from emberflow.studies.dispatching.highs import HeldProgram
from emberflow.studies.dispatching.program import Program

_LEAST_AHEAD, _MOST_AHEAD = 24, 1500  # h, and steps
_KEPT = 4  # times the look-ahead


def look_ahead(model: ReducedModel, step: float) -> int:
    """Steps enough to fill and empty the first store twice."""
    store = model.stores[0]
    flows = [mode.flows.get(store.name, 0.0) for mode in model.modes]
    hours = sum(2 * store.capacity / flow for flow in (max(flows), -min(flows)) if flow > 0)
    return min(ceil(max(hours, model.day.period, _LEAST_AHEAD) / step), _MOST_AHEAD)


class Bound:
    """The program's Lagrangian dual, which is a true bound at any `duals`, however they were found.

    So they can be found a window at a time, each paying the last one's prices for what it starts with.
    """

    def __init__(self, program: Program) -> None:
        self.program, (steps, height) = program, program.floor.shape
        self.duals = np.zeros(steps * height)
        self.reduced = program.gain.ravel().copy()
        """What each variable gains once its rows are paid for."""
        ahead = look_ahead(program.model, program.market.step)
        kept = steps if program.ends == "alike" else _KEPT * ahead
        for first in range(0, steps, kept):
            progress("Valuing the stores", first, steps)
            rows = slice(first * height, (first + kept + ahead) * height)
            matrix = program.matrix[rows]
            used = np.unique(matrix.indices)
            matrix = matrix[:, used]
            held = self._held(rows, matrix, used, self.reduced[used])
            held.solve(presolve=True)
            duals = held.duals()[: kept * height]
            rows = slice(rows.start, rows.start + len(duals))
            self.duals[rows] = np.where(np.isinf(program.floor.ravel()[rows]), np.maximum(duals, 0), duals)
            self.reduced[used] -= self.duals[rows] @ matrix[: len(duals)]
        self.gain = float(
            self.duals @ program.ceiling.ravel() + np.maximum(self.reduced, 0) @ program.upper.ravel()
        )

    def _held(self, rows: slice, matrix: Any, used: np.ndarray, gain: np.ndarray) -> HeldProgram:
        upper, floor, ceiling = (
            x.ravel() for x in (self.program.upper, self.program.floor, self.program.ceiling)
        )
        return HeldProgram(gain, upper[used], matrix, floor[rows], ceiling[rows])

    def shortfall(self, plan: np.ndarray) -> np.ndarray:
        """How much of the way from this plan's gain to the linear program's lies in each step."""
        program, x = self.program, plan.ravel()
        slack = self.duals * (program.ceiling.ravel() - program.matrix @ x)
        forgone = np.maximum(self.reduced, 0) * program.upper.ravel() - self.reduced * x
        return np.asarray(sum(part.reshape(len(plan), -1).sum(axis=1) for part in (slack, forgone)))

    def tighten(self, plan: np.ndarray, steps: range, nodes: int, tolerance: float) -> None:
        """Lower the bound by a search of these steps alone, which may share no step with an earlier one."""
        program, width, height = self.program, plan.shape[1], self.program.floor.shape[1]
        rows = slice(steps.start * height, steps.stop * height)
        matrix = program.matrix[rows]
        used = np.unique(matrix.indices)
        matrix, reduced = matrix[:, used], self.reduced[used]
        # The variables at a seam give half their reduced gain to the stretch on either side.
        seams = [(steps.start - 1) % len(plan), steps.stop - 1]
        reduced = reduced * np.where(np.isin(used // width, seams), 0.5, np.isin(used // width, steps))
        before = self.duals[rows] @ program.ceiling.ravel()[rows]
        before += np.maximum(reduced, 0) @ program.upper.ravel()[used]
        held = self._held(rows, matrix, used, reduced + self.duals[rows] @ matrix)
        whole = np.flatnonzero(np.isin(used % width, program.columns.on))
        _, most = held.search(whole, plan.ravel()[used], nodes, tolerance)
        self.gain -= max(before - most, 0.0)
