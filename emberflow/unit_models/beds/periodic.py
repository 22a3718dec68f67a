"""Starting values at the cyclic steady state, by Newton's method on the map over one cycle.

A large bed takes hundreds of cycles to settle, and from anything less IPOPT stalls where the salt melts.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from emberflow.inputs.bed_grid import POINTS_PER_INTERVAL
from emberflow.unit_models.beds.correlations import internal_resistance
from emberflow.unit_models.beds.marching import March
from emberflow.unit_models.beds.quadrature import RADAU_MATRIX, SHARES_UPSTREAM

MOST_POINTS = 200  # along the bed; the matrices here are dense
_STAGES = POINTS_PER_INTERVAL
_NUDGE = 100.0  # J/kg, for slopes
_ELEMENT_TOLERANCE, _CYCLE_TOLERANCE = 0.5, 10.0  # J/kg
_ELEMENT_ITERATIONS, _CYCLE_ITERATIONS = 25, 60


class RadauMarch(March):
    """Steps through the phase's own time elements. Its duration and its inlet must be constant."""

    def __init__(self, phase: Any) -> None:
        super().__init__(phase)
        count, cells = len(self.mass), len(self.mass) // POINTS_PER_INTERVAL
        earlier_cells = np.kron(np.tri(cells, k=-1), np.ones_like(SHARES_UPSTREAM))
        upstream = earlier_cells + np.kron(np.eye(cells), SHARES_UPSTREAM)
        self._upstream = upstream[::-1, ::-1] if self.inflows and self.inflows[0].upward else upstream
        self._steps = np.diff(self.times[::_STAGES]) * phase.setup.time_scale.value
        self._path = np.full((len(self.times), count), np.nan)
        self._gas = np.full_like(self._path, np.nan)

    def advance(self, start: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The end of the phase, and its derivatives, given those of the start."""
        count = len(start)
        for element, seconds in enumerate(self._steps):
            first = element * _STAGES
            inside = slice(first + 1, first + 1 + _STAGES)
            known = np.isfinite(self._path[inside]).all()
            stages = self._path[inside].copy() if known else np.tile(start, (_STAGES, 1))
            self._path[inside], matrix = self._solve_element(start, stages, seconds, inside)
            slopes = np.linalg.solve(matrix, np.tile(slopes, (_STAGES, 1)))[-count:]
            if not element:
                self._path[0] = start
            start = self._path[first + _STAGES].copy()
        return start, slopes

    def _enthalpy_at(self, step: int) -> np.ndarray:
        return self._path[step]

    def _solve_element(
        self, start: np.ndarray, stages: np.ndarray, seconds: float, inside: slice
    ) -> tuple[np.ndarray, np.ndarray]:
        size, step, previous = stages.size, np.zeros_like(stages), np.inf
        for _ in range(_ELEMENT_ITERATIONS):
            rates, slopes = self._rates(stages, inside)
            error = stages - start - seconds * RADAU_MATRIX @ rates
            blocks = RADAU_MATRIX[:, None, :, None] * slopes.transpose(1, 0, 2)
            matrix = np.eye(size) - seconds * blocks.reshape(size, size)
            if np.max(np.abs(error)) < _ELEMENT_TOLERANCE:
                break
            if (norm := float(np.linalg.norm(error))) > previous and np.max(np.abs(step)) > 10 * _NUDGE:
                step /= 2  # it stepped over an end of the melting range
                stages = stages + step
                continue
            step, previous = np.linalg.solve(matrix, error.ravel()).reshape(stages.shape), norm
            stages = stages - step
        return stages, matrix

    def _rates(self, stages: np.ndarray, inside: slice) -> tuple[np.ndarray, np.ndarray]:
        """For each stage, the rates of the enthalpies, and their derivatives by the enthalpies."""
        near = np.stack([stages, stages + _NUDGE / 2, stages - _NUDGE / 2]).T
        solid, above, below = self._lookup(near, 2).T
        warming, identity = (above - below) / _NUDGE, np.eye(stages.shape[1])
        gain = -self.wall * (solid - self.packing.ambient_temperature)
        slopes = -(self.wall * warming)[:, None, :] * identity
        if self.conducts:
            across = np.diff(identity, axis=0)
            spreading = (across.T * self._conductances(solid, 0)[:, None, :]) @ across
            gain, slopes = gain + self._conducted_in(solid, 0), slopes - spreading * warming[:, None, :]
        if self.inflows:
            gas, entering = self.inflows[0].gas, self.inflows[0].temperature
            inner = np.zeros_like(near.T)
            if self.bed.has_inner_resistance:
                inner = internal_resistance(self.packing, self._lookup(near, 3).T, shells=1)
            guess = np.clip(
                np.where(np.isfinite(self._gas[inside]), self._gas[inside], solid), *gas.temperature_range
            )
            at_guess, warmer = gas.enthalpy_flow(np.stack([guess, guess + 1]))
            capacity, resistance = (
                warmer - at_guess,
                (1 / gas.film_coefficient(guess) + inner[0]) / self.surface,
            )
            response = np.linalg.inv(self._upstream + (capacity * resistance)[:, None, :] * identity)
            available = gas.enthalpy_flow(entering) - at_guess - capacity * (solid - guess)
            heat = (response @ available[:, :, None])[:, :, 0]
            self._gas[inside] = solid + heat * resistance
            hindering = warming + heat * (inner[1] - inner[2]) / (_NUDGE * self.surface)
            gain, slopes = gain + heat, slopes - response * (capacity * hindering)[:, None, :]
        return gain / self.mass, slopes / self.mass[:, None]


def settle(marches: Sequence[RadauMarch], start: np.ndarray) -> None:
    """Find the state that the phases return to, and write it to them.

    Each step is an implicit one over `cycles` cycles, which grows until the steps are Newton's.
    """
    identity = np.eye(len(start))

    def cycle(state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        end, slopes = state, identity
        for march in marches:
            end, slopes = march.advance(end, slopes)
        return end - state, identity - slopes

    cycles, reach = 5.0, 0.25 * np.ptp(start) + 1e4
    drift, damping = cycle(start)
    for _ in range(_CYCLE_ITERATIONS):
        if np.max(np.abs(drift)) < _CYCLE_TOLERANCE:
            break
        while np.max(np.abs(step := np.linalg.solve(identity / cycles + damping, drift))) > reach:
            cycles /= 2
        new_drift, new_damping = cycle(start + step)
        gain = float(np.linalg.norm(drift) / (np.linalg.norm(new_drift) + 1e-9))
        if gain > 0.7 or cycles < 1:
            start, drift, damping = start + step, new_drift, new_damping
        cycles *= min(3 * gain, 30) if gain > 0.7 else 0.3
    else:
        cycle(start)
    for march in marches:
        march.load()
