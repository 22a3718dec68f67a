"""The most that some machines can gain in a step, for each whole number of cells that they move the store."""

from itertools import combinations

import numpy as np

from emberflow.flowsheets.reduced import ReducedModel
from emberflow.studies.dispatching.corners import Mixes, mixes
from emberflow.studies.dispatching.pricing import Priced
from emberflow.studies.dispatching.program import owners

_MOST_MOVES = 60
_BANDS = 24  # of the store's level, if the modes depend on it
_NEAR = 1e-6  # cells
_SHORT_OF_LEAST, _PAST_MOST = 0.1, 0.5  # cells that a suggested move may lie outside the machines' range


class Ways:
    """Those in which the machine `mover` runs, with or without the others of its side.

    With `covers`, straight lines between the gains of whole moves lie above the gain of every move.
    """

    def __init__(self, model: ReducedModel, step: float, mover: int, cells: int, covers: bool) -> None:
        charges, store = model.machines[mover].charges, model.stores[0]
        way, self._covers = 1 if charges else -1, covers
        flows = np.array([x.flows.get(store.name, 0.0) for x in model.modes])
        self._moved = way * cells * step * flows / store.capacity
        self._bands = bands = _BANDS if any(mode.level is not None for mode in model.modes) else 1
        middles = (np.arange(bands) + 0.5) / bands
        teams = ([mover, *others] for others in _teams(model, charges, [mover]))
        self._choices = [found for team in teams if (found := mixes(model, step, team, middles))]
        reach = np.concatenate([[], *((found.corners @ self._moved).ravel() for found in self._choices)])
        moves = np.arange(cells + 1)
        moves = moves[self._allows(moves, reach.min(initial=np.inf), reach.max(initial=-np.inf))]
        stride = 1 if covers else moves.max(initial=0) // _MOST_MOVES + 1
        self.moves = np.unique([*moves[moves % stride == 0], *moves[:1], *moves[-1:]]).astype(int)
        moves, levels = way * self.moves[:, None], np.arange(cells + 1)
        self.reached = np.where((levels + moves < 0) | (levels + moves > cells), cells + 1, levels + moves)
        """The level after each move, by [move, level]. One beyond the store is put just above it."""
        in_band = ((levels + moves / 2) / cells * bands).astype(int).clip(0, bands - 1)
        self.places = np.arange(len(moves))[:, None] * bands + (in_band if bands > 1 else 0)
        """Where each move's gain stands among those of `gains`, by [move, level]."""

    def _allows(self, moves: np.ndarray, least: np.ndarray, most: np.ndarray) -> np.ndarray:
        if self._covers:
            return np.asarray((moves > least - 1 + _NEAR) & (moves < most + 1 - _NEAR))
        return np.asarray((moves > 0) & (moves >= least - _SHORT_OF_LEAST) & (moves <= most + _PAST_MOST))

    def gains(self, priced: Priced, steps: slice) -> np.ndarray:
        """Of the best way to make each move, by [step, place, price]."""
        count = len(priced.gain[steps])
        best = np.full((count, len(self.moves), self._bands, len(priced.prices)), -np.inf)
        for found in self._choices:
            moved, gain = _points(priced, steps, found, self._moved)
            can = np.isfinite(gain).any(axis=-1)
            moved, gain = _ridge(np.broadcast_to(moved, gain.shape)[can], gain[can])
            on_ridge = _cover(moved, gain, self.moves) if self._covers else _read(moved, gain, self.moves)
            at_moves = np.full((*can.shape, len(self.moves)), -np.inf)
            at_moves[can] = np.where(self._allows(self.moves, moved[:, :1], moved[:, -1:]), on_ridge, -np.inf)
            best[:, :, found.levels] = np.maximum(best[:, :, found.levels], np.moveaxis(at_moves, 3, 1))
        return best.reshape(count, -1, len(priced.prices))


class Rest:
    """The ways to run without the `movers`, such as an engine alone."""

    def __init__(self, model: ReducedModel, step: float, movers: list[int]) -> None:
        teams = [x for charges in (True, False) for x in _teams(model, charges, movers) if x]
        self._choices = [found for team in teams if (found := mixes(model, step, team, [0.5]))]

    def gains(self, priced: Priced, steps: slice) -> np.ndarray:
        """By [step, price]."""
        best = np.zeros((len(priced.gain[steps]), len(priced.prices)))
        for found in self._choices:
            best = np.maximum(best, _points(priced, steps, found, 0 * priced.stored)[1].max(axis=(1, 3)))
        return best


def _teams(model: ReducedModel, charges: bool, without: list[int]) -> list[list[int]]:
    others = [i for i, x in enumerate(model.machines) if x.charges == charges and i not in without]
    return [list(x) for count in range(len(others) + 1) for x in combinations(others, count)]


def _points(priced: Priced, steps: slice, found: Mixes, moved: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The move and gain by [step, level, price, point], at corners and where edges meet wind or demand."""
    program, gain = priced.program, priced.gain[steps]
    model, at, wind = program.model, program.columns, program.market.wind
    power = np.array([x.power for x in model.modes])
    if is_drawing := 0 in found.running:
        measure = -power * owners(model)[0] / model.wind_rating
        most = 1.0 if (wind < model.wind_rating).any() else np.inf
        limits = np.minimum(wind[steps] / model.wind_rating, most)
    else:
        measure, limits = np.maximum(power, 0) / model.output_rating, program.upper[steps, at.served[0]]
    edges, places = found.cut(measure, limits)

    def at_points(of_modes: np.ndarray) -> np.ndarray:
        by_step = np.broadcast_to(of_modes, (len(gain), len(power)))
        corners, first, second = (np.tensordot(by_step, x, (1, 2)) for x in (found.corners, *edges))
        return np.concatenate([corners, first + (second - first) * places], axis=2)[:, :, None]

    def each_step(numbers: np.ndarray) -> np.ndarray:
        return numbers.reshape(-1, 1, 1, 1)

    measured = at_points(measure)
    gains = at_points(gain[:, at.share]) + each_step(gain[:, at.on[found.running]].sum(axis=1))
    if is_drawing:
        gains[measured > each_step(limits) + _NEAR] = -np.inf
    else:
        gains += each_step(gain[:, at.served]) * np.minimum(measured, each_step(limits))
    return at_points(moved), gains + priced.prices[:, None] * at_points(priced.stored)


def _ridge(moved: np.ndarray, gain: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In each step, the points of the upper convex hull from left to right, with the last one repeated."""
    rows, least = np.arange(len(gain)), np.where(np.isfinite(gain), moved, np.inf).min(axis=1, keepdims=True)
    chain = [np.where(moved < least + _NEAR, gain, -np.inf).argmax(axis=1)]
    while True:
        further, more = moved - moved[rows, chain[-1], None], gain - gain[rows, chain[-1], None]
        # Round-off is taken off the rise, so that of points in line the furthest is taken.
        slopes = np.where(further > _NEAR, (more - 1e-13) / np.maximum(further, _NEAR), -np.inf)
        goes_on = np.isfinite(slopes.max(axis=1))
        chain.append(np.where(goes_on, slopes.argmax(axis=1), chain[-1]))
        if not goes_on.any():
            places = rows[:, None], np.transpose(chain)
            return moved[places], gain[places]


def _extend(moved: np.ndarray, gain: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """The ridge at `moves`, with its first and last edges going on beyond its ends."""
    lengths = np.diff(moved)
    slopes = np.diff(gain) / np.maximum(lengths, _NEAR)
    found = gain[:, :1] + slopes[:, :1] * (moves - moved[:, :1])
    for k in range(1, lengths.shape[1]):
        line = gain[:, k, None] + slopes[:, k, None] * (moves - moved[:, k, None])
        found = np.where(lengths[:, k, None] > 0, np.minimum(found, line), found)
    return np.asarray(found)


def _read(moved: np.ndarray, gain: np.ndarray, moves: np.ndarray) -> np.ndarray:
    return _extend(moved, gain, moves.clip(moved[:, :1], moved[:, -1:]))


def _cover(moved: np.ndarray, gain: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """The ridge at `moves`, which leave no gaps, raised on both sides of each peak between two of them."""
    found, rows = _extend(moved, gain, moves), np.arange(len(gain))
    raised = np.zeros_like(found)
    for peak, height in zip(moved.T - moves[0], gain.T, strict=True):
        sides = [np.floor(peak + _NEAR).astype(int), np.ceil(peak - _NEAR).astype(int)]
        below, above = (found[rows, side.clip(0, len(moves) - 1)] for side in sides)
        missed = (height - below - (above - below) * (peak - sides[0])) * (sides[1] < len(moves))
        for side in sides:
            places = rows, side.clip(0, len(moves) - 1)
            raised[places] = np.maximum(raised[places], missed)
    return np.asarray(found + raised)
