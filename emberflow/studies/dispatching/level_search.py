"""One step of dynamic programming over the first store's level and the machine that is running.

A second store needs no grid of its own. The search is made at several prices of its contents, and its value
at a level is the least of those lines. Plans then share that store only where they meet in all else.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emberflow.studies.dispatching.ways import Ways

_HOPELESS = -1e6
_SECOND_LEVELS = np.linspace(0, 1, 97)


class Place(NamedTuple):
    """A `state` is rest (0), or a side with the steps that it has run, counted up to its least run."""

    state: int
    cell: int
    second: float
    """The level of the second store."""


class LevelSearch:
    """Side 0 charges. `gains` are one step's: those of each side, and then of rest.

    A `worth` is by [state, cell, price]. With the second store's level times that price, it is the most that
    can still be gained.
    """

    def __init__(self, sides: list[Ways], costs: np.ndarray, runs: list[int], prices: np.ndarray) -> None:
        self._sides, self._costs, self.runs, self._prices = sides, costs, runs, prices
        self.cells = sides[0].reached.shape[1] - 1
        self.entry, self._exit = [1, 1 + runs[0]], [runs[0], sum(runs)]
        self._lines = np.outer(_SECOND_LEVELS, prices)

    def ending(self, place: Place | None) -> np.ndarray:
        """The worth after the last step, if the stores should end as in `place`."""
        worth = np.zeros((self._exit[1] + 1, self.cells + 2, len(self._prices)))
        worth[:, -1] = -np.inf  # beyond the store
        if place is None:
            return worth + np.maximum(-self._prices, 0)
        worth[:, :-1] -= np.abs(np.arange(self.cells + 1) - place.cell)[:, None]
        return worth - self._prices * place.second

    def step_back(self, worth: np.ndarray, gains: Sequence[np.ndarray]) -> None:
        """Turn the worth after a step into that before it."""
        going = [
            (worth[entry : last + 1].take(side.reached, axis=1) + gain[side.places]).max(axis=1)
            for entry, last, side, gain in zip(self.entry, self._exit, self._sides, gains[:2], strict=True)
        ]
        starting = np.maximum(going[0][0] - self._costs[0], going[1][0] - self._costs[1])
        worth[0, :-1] = free = np.maximum(starting, worth[0, :-1] + gains[2])
        for entry, last, ahead in zip(self.entry, self._exit, going, strict=True):
            worth[entry:last, :-1] = ahead[1:]
            worth[last, :-1] = np.maximum(free, ahead[-1])
        if len(self._prices) > 1:
            self._keep_within_second_store(worth[:, :-1])

    def greatest_rise(self, worth: np.ndarray, earlier: np.ndarray) -> float:
        return float((np.maximum(worth, _HOPELESS) - np.maximum(earlier, _HOPELESS))[:, :-1].max())

    def _keep_within_second_store(self, worth: np.ndarray) -> None:
        """Its price may rise where it is full, and fall where it is empty.

        Both ends of a cell take the same prices, or the line between them might not be a bound.
        """
        prices, known = self._prices, np.maximum(worth, _HOPELESS)
        across = known[:, :-1] + known[:, 1:]
        if_full, if_empty = ((across + x).argmin(axis=2)[..., None] for x in (2 * prices, 0))
        taken = np.minimum(np.maximum(np.arange(len(prices)), if_full), if_empty)
        rise = np.maximum(prices[taken] - prices, 0)
        taken += np.arange(known.size).reshape(known.shape)[:, :-1, :1]
        worth[:, 0] = -np.inf
        worth[:, 1:] = known.take(taken + len(prices)) + rise
        np.maximum(worth[:, :-1], known.take(taken) + rise, out=worth[:, :-1])

    def choose(self, gains: Sequence[np.ndarray], worth: np.ndarray, place: Place) -> tuple[int, Place]:
        """The side to run, or -1 for neither, and the place that follows."""
        (state, cell, second), is_free = place, place.state in (0, *self._exit)
        held = self._prices * second
        best = (worth[0, cell] + gains[2] + held).min() if is_free else -np.inf
        chosen = (-1, 0, cell, gains[2])
        for side, (entry, last) in enumerate(zip(self.entry, self._exit, strict=True)):
            if (is_running := entry <= state <= last) or is_free:
                after, ways = min(state + 1, last) if is_running else entry, self._sides[side]
                reached = ways.reached[:, cell]
                gain = gains[side][ways.places[:, min(cell, ways.places.shape[1] - 1)]]
                totals = (worth[after, reached] + gain + held).min(axis=1)
                move = totals.argmax()
                if (total := totals[move] - self._costs[side] * (not is_running)) > best:
                    best, chosen = total, (side, after, reached[move], gain[move])
        side, state, cell, gain = chosen
        if len(self._prices) > 1:
            totals = (gain + held - self._lines).min(axis=1) + (worth[state, cell] + self._lines).min(axis=1)
            second = _SECOND_LEVELS[totals.argmax()]
        return side, Place(state, cell, second)
