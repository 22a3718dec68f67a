"""When to charge and when to discharge, by dynamic programming on the first store's level.

A linear program sees little of what starts cost, so it is a poor guide to the spells of a plant that cycles
often. Here starts count in full, but other stores are only priced. So the answer is a suggestion, and its
gain is a bound.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from emberflow.flowsheets.reduced import ReducedModel
from emberflow.studies.dispatching.corners import TooManyModes
from emberflow.studies.dispatching.level_search import LevelSearch, Place
from emberflow.studies.dispatching.market import Market
from emberflow.studies.dispatching.pricing import Priced, is_tight, price
from emberflow.studies.dispatching.program import Program, least_steps, owners
from emberflow.studies.dispatching.ways import Rest, Ways

_CELLS_A_STEP, _FEWEST_CELLS, _MOST_CELLS = 96, 12, 1000
_FEWEST_CELLS_A_STEP = 4
_COVERING_CELLS_A_STEP, _COVERING_MOVES = 12, 10_000  # the second is of all levels together
_OVERSHOOT = 0.002  # of a full load, that is not worth more cells
_MOST_VALUES = 45_000_000  # held in memory at once
_AT_ONCE = 100  # steps whose gains are found together
_LONGEST_RUN, _LONGEST_WAIT = 48, 700  # steps
_MOST_MACHINES = 6
_EMPTY = Place(0, 0, 0.0)


class Suggestion(NamedTuple):
    """Whether each of these machines is `on`, by [step, machine]. No plan gains more than `bound`."""

    machines: list[int]
    on: np.ndarray
    bound: float

    def cycle_end(self, step: int) -> int:
        """The step after the next discharge and the charge that follows it, as far as there are any."""
        for side, is_on in ((1, 1), (0, 1), (0, 0)):
            later = np.flatnonzero(self.on[step : step + _LONGEST_WAIT, side] == is_on)
            step += int(later[0]) if len(later) else 0
        return step


class Spells:
    """False unless one machine fills the first store and one empties it, neither in steps too fine.

    It `bounds` the gain if that store loses nothing and the modes do not depend on its level. Gains are then
    raised to straight lines between whole cells. On those a best plan moves whole cells, as a best flow in a
    network does, so the search misses none.
    """

    def __init__(self, model: ReducedModel, market: Market) -> None:
        step, store = market.step, model.stores[0]
        self._model, self._step = model, step
        moved = owners(model) * [
            abs(x.flows.get(store.name, 0.0)) * step / store.capacity for x in model.modes
        ]
        movers = np.flatnonzero(moved.any(axis=1)).tolist()
        self.machines = sorted(movers, key=lambda i: not model.machines[i].charges)
        self._sides: list[Ways] = []
        self._covers = _moves_plainly(model)
        is_pair = [model.machines[i].charges for i in self.machines] == [True, False]
        if is_pair and not model.taper and len(model.machines) <= _MOST_MACHINES:
            fastest = moved[self.machines].max(axis=1)
            if self._covers:
                cells = _covering_cells(fastest, bool((market.wind < model.wind_rating).any()))
            else:
                cells = round(_CELLS_A_STEP / fastest.min())
            cells = int(np.clip(cells, _FEWEST_CELLS, _MOST_CELLS))
            if cells * fastest.min() >= _FEWEST_CELLS_A_STEP:
                try:
                    self._rest = Rest(model, step, self.machines)
                    self._sides = [Ways(model, step, x, cells, self._covers) for x in self.machines]
                except TooManyModes:
                    pass

    def __bool__(self) -> bool:
        return bool(self._sides) and all(len(side.moves) for side in self._sides)

    @property
    def bounds(self) -> bool:
        return bool(self) and self._covers

    def suggest(self, program: Program, duals: np.ndarray, plan: np.ndarray, first: int = 0) -> Suggestion:
        """For the steps that follow those of `plan` before `first`. `duals` price the other stores."""
        priced = price(program, duals, self.machines)
        runs = [min(least_steps(self._model.machines[i], self._step), _LONGEST_RUN) for i in self.machines]
        costs = -program.gain[0, program.columns.start[self.machines]]
        search, steps = LevelSearch(self._sides, costs, runs, priced.prices), range(first, len(plan))
        worth = search.ending(_EMPTY if program.ends == "empty" else None)
        place = self._place(search, priced, plan, first) if first else _EMPTY
        if program.ends == "alike":
            # A repeating plan gains no more than the greatest rise in any worth. This pass makes one apt.
            self._go_back(search, priced, steps, worth)
            at_end = worth.copy()
            self._go_back(search, priced, steps, worth)
            most = search.greatest_rise(worth, at_end)
            place = self._follow(search, priced, steps, at_end, place)[1]
            sides = self._follow(search, priced, steps, search.ending(place), place)[0]
        else:
            sides = self._follow(search, priced, steps, worth, place)[0]
            most = float(worth[0, 0].min())
        on = np.equal.outer([-1] * first + sides, [0, 1]).astype(float)
        return Suggestion(self.machines, on, priced.fixed + most if self.bounds and not first else np.inf)

    def _place(self, search: LevelSearch, priced: Priced, plan: np.ndarray, first: int) -> Place:
        at, state = priced.program.columns, 0
        for side, machine in enumerate(self.machines):
            ran = np.append(plan[max(first - search.runs[side], 0) : first, at.on[machine]][::-1], 0).argmin()
            state = search.entry[side] + int(ran) - 1 if ran else state
        levels = plan[first - 1, at.level]
        return Place(state, round(float(levels[0]) * search.cells), float(levels[priced.second].sum()))

    def _follow(
        self, search: LevelSearch, priced: Priced, steps: range, worth: np.ndarray, place: Place
    ) -> tuple[list[int], Place]:
        """The best side to run in each step, and the last place. `worth` goes back to before the steps."""
        span = _MOST_VALUES // max(worth.size, 2000)
        parts, ends, sides = [steps[x : x + span] for x in range(0, len(steps), span)], [worth], []
        for part in parts[:0:-1]:  # too long to hold whole, so later parts are searched twice
            ends.insert(-1, worth.copy())
            self._go_back(search, priced, part, worth)
        for part, end in zip(parts, reversed(ends), strict=True):
            known = [
                (gains, (end - end[0, 0].min()).astype(np.float32))
                for gains in self._steps_back(search, priced, part, end)
            ]
            for gains, after in reversed(known):
                side, place = search.choose(gains, after, place)
                sides.append(side)
        return sides, place

    def _go_back(self, search: LevelSearch, priced: Priced, steps: range, worth: np.ndarray) -> None:
        for _ in self._steps_back(search, priced, steps, worth):
            pass

    def _steps_back(
        self, search: LevelSearch, priced: Priced, steps: range, worth: np.ndarray
    ) -> Iterator[Any]:
        """Each step's gains from the last on, while `worth` is that after the step."""
        for start in reversed(steps[::_AT_ONCE]):
            part = slice(start, min(start + _AT_ONCE, steps.stop))
            found = [*(side.gains(priced, part) for side in self._sides), self._rest.gains(priced, part)]
            for gains in zip(*(x[::-1] for x in found), strict=True):
                yield gains
                search.step_back(worth, gains)


def _moves_plainly(model: ReducedModel) -> bool:
    store, charges = model.stores[0], {machine.name: machine.charges for machine in model.machines}
    return (
        is_tight(model, store)
        and model.machines[0].charges
        and all(
            mode.level is None
            and not (charges[mode.machine] and mode.power > 0)
            and mode.flows.get(store.name, 0.0) * (1 if charges[mode.machine] else -1) >= 0
            for mode in model.modes
        )
    )


def _covering_cells(fastest: np.ndarray, lacks_wind: bool) -> int:
    """A full load is rounded up to whole cells, so this is a count at which that adds little.

    So is a load that the wind limits, which no count suits: it gets finer cells.
    """
    a_step = _COVERING_CELLS_A_STEP * (2 if lacks_wind else 1)
    fewest = min(int(np.ceil(a_step / fastest.min() - 1e-6)), _MOST_CELLS // 2)
    most = min(np.sqrt(_COVERING_MOVES / np.minimum(fastest, 1).sum()), _MOST_CELLS)
    counts = np.arange(max(fewest, _FEWEST_CELLS), max(int(most), fewest * 3 // 2, 2 * _FEWEST_CELLS) + 1)
    full = counts[:, None] * fastest
    overshoot = (np.ceil(full - 1e-6) / full - 1).sum(axis=1)
    return int(counts[(overshoot + _OVERSHOOT * counts / counts[0]).argmin()])
