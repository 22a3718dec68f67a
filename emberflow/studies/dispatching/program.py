"""The linear program of a reduced model over a series, as the arrays that HiGHS takes.

Loads and levels are shares of their ratings, and powers are shares of the rated output, so the numbers do not
depend on the plant's size. With whole numbers in `columns.on`, its solutions are the plans that keep every
rule. Without, its optimum is a bound on them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import ceil, exp, expm1
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import exprel

from emberflow.flowsheets.reduced import Machine, ReducedModel
from emberflow.studies.dispatching.market import Market
from emberflow.studies.dispatching.taper import taper_facets

Ends = Literal["empty", "alike", "free"]
"""The stores start and end empty; end as they start; or start empty and end anyhow."""

IDLE = 1e-6  # a load below this is round-off
WEAR = 1e-6  # breaks ties in favour of rest; a step at rated output and a high price earns 1
_PENALTY = 1e3
_FAINTEST = 1e-4  # of full load; less wind than this counts as none
_TICKING_OVER = 0.01  # of full load, or a machine with no minimum could avoid starts by running at none


class Columns(NamedTuple):
    """Where each kind of variable stands among those of one step. A `level` is that at the step's end.

    `reach` is what a running machine has left of the first store: its contents, or for charging its room.
    """

    share: np.ndarray
    on: np.ndarray
    start: np.ndarray
    reach: np.ndarray
    level: np.ndarray
    vent: np.ndarray
    charging: np.ndarray
    served: np.ndarray
    heat_sold: np.ndarray


@dataclass(frozen=True)
class Program:
    """Maximise `gain` times x, with x from 0 to `upper`, and `matrix` times x from `floor` to `ceiling`.

    `gain` and `upper` are by [step, column], and `floor` and `ceiling` by [step, row]; `matrix` takes them
    flattened. A step's rows look back, never ahead. A gain of 1 is worth `money`.
    """

    model: ReducedModel
    market: Market
    ends: Ends
    columns: Columns
    matrix: Any
    floor: np.ndarray
    ceiling: np.ndarray
    upper: np.ndarray
    gain: np.ndarray
    money: float
    hours: np.ndarray
    """The share of the step for which a machine that is on runs, by [machine, step]."""
    inventories: np.ndarray
    """Where each store's balance stands among the rows of one step."""
    start_rows: list[range]
    """The same for the rules of each machine's starts and least run."""

    @property
    def memory(self) -> int:
        """No row looks back by more steps than these."""
        return max(least_steps(machine, self.market.step) for machine in self.model.machines)


def owners(model: ReducedModel) -> np.ndarray:
    """1 where a mode is a machine's, by [machine, mode]."""
    return np.array([[mode.machine == x.name for mode in model.modes] for x in model.machines], float)


def has_part_load(model: ReducedModel, machine: Machine) -> bool:
    return any(mode.load < 1 for mode in model.modes if mode.machine == machine.name)


def least_steps(machine: Machine, step: float) -> int:
    return max(ceil(machine.least_run / step - 1e-9), 1)


def remembers(machine: Machine, step: float) -> bool:
    """Whether it matters that the machine ran in the step before."""
    return machine.start_cost > 0 or least_steps(machine, step) > 1


def least_load(machine: Machine, step: float) -> float:
    return max(machine.least_load, _TICKING_OVER * remembers(machine, step))


def build_program(
    model: ReducedModel,
    market: Market,
    ends: Ends = "empty",
    hours: np.ndarray | None = None,
    is_lean: bool = False,
) -> Program:
    """The program of greatest margin over the whole of `market`.

    One that `is_lean` allows the same plans and is quicker to solve, but its optimum is a looser bound.
    """
    counts = [len(model.modes), *[len(model.machines)] * 3, *[len(model.stores)] * 2, 1, 1, 1]
    columns = Columns(*(np.arange(end - n, end) for n, end in zip(counts, accumulate(counts), strict=True)))
    hours = np.ones((len(model.machines), len(market))) if hours is None else hours
    rows = _Rows(model, market, columns, hours, ends == "alike")
    start_rows = []
    for index in range(len(model.machines)):
        rows.add_loads(index)
        start_rows.append(rows.add_starts(index))
        rows.add_levels(index)
    if not is_lean:
        rows.add_spells()
    rows.add_wind()
    rows.add_demand()
    inventories = rows.add_inventories()
    rows.add_taper()
    gain, money = _gains(model, market, columns, rows.running)
    upper = np.ones_like(gain)
    upper[:, columns.start] = [remembers(machine, market.step) for machine in model.machines]
    upper[:, columns.on[0]] = rows.wind >= _least_wind(model, market.step)
    upper[:, columns.on] *= hours.T > _FAINTEST
    upper[:, columns.served[0]] = rows.demand
    upper[:, columns.heat_sold[0]] = market.heat / model.output_rating * bool(model.heat_store)
    upper[:, columns.vent] = 0.0
    if ends == "empty":  # venting is a last resort
        upper[-1, columns.level], upper[-1, columns.vent] = 0.0, [not x.spills for x in model.stores]
    matrix, floor, ceiling = rows.assembled(gain.shape[1])
    return Program(
        model,
        market,
        ends,
        columns,
        matrix,
        floor,
        ceiling,
        upper,
        gain,
        money,
        hours,
        inventories,
        start_rows,
    )


def _least_wind(model: ReducedModel, step: float) -> float:
    """Below this share of its rating, the first machine cannot run."""
    machine = model.machines[0]
    least = least_load(machine, step)
    modes = [mode for mode in model.modes if mode.machine == machine.name]
    power = min(-mode.power * max(least / mode.load, has_part_load(model, machine)) for mode in modes)
    return max(power / model.wind_rating - IDLE, _FAINTEST) if len(modes) == 1 else _FAINTEST


def _gains(
    model: ReducedModel, market: Market, columns: Columns, running: np.ndarray
) -> tuple[np.ndarray, float]:
    rating = model.output_rating
    power = np.array([[mode.power] for mode in model.modes]) / rating
    fuel = np.array([[mode.fuel_cost] for mode in model.modes]) / rating
    earned = power * np.where(power > 0, market.sell, market.buy) - fuel
    premium = np.maximum(market.tariff - market.sell, 0.0) * (market.demand > 0)
    # Not the very highest gain, or one price spike would push all others below the solver's tolerance.
    size = max(np.percentile(np.abs(earned).max(axis=0), 99), premium.max(), market.heat_tariff) or 1.0
    money = float(size * rating * market.step)
    gain = np.zeros((len(market), columns.heat_sold[0] + 1))
    gain[:, columns.share] = ((earned / size - WEAR) * running).T
    gain[:, columns.start] = [-machine.start_cost / money for machine in model.machines]
    gain[:, columns.served[0]] = premium / size
    gain[:, columns.heat_sold] = market.heat_tariff / size + WEAR / 10
    gain[:, columns.vent] = -_PENALTY
    return gain, money


class _Term(NamedTuple):
    """`factor`, which may differ by step, times a variable of `lag` steps before."""

    column: int
    factor: Any = 1.0
    lag: int = 0


class _Rows:
    """Each rule, for all steps at once. Limits scale with `on`, which keeps the bound close to a plan."""

    def __init__(
        self, model: ReducedModel, market: Market, columns: Columns, hours: np.ndarray, wraps: bool
    ) -> None:
        self._model, self._step, self._at, self._wraps = model, market.step, columns, wraps
        self._owns, self._steps = owners(model), len(market)
        self._loads = np.array([mode.load for mode in model.modes])
        self._power = np.array([mode.power for mode in model.modes])
        self._rows: list[tuple[Sequence[_Term], float, float]] = []
        self.running = self._owns.T @ hours
        self.wind = np.minimum(market.wind / model.wind_rating, 1.0)
        self.demand = np.minimum(market.demand / model.output_rating, 1.0) * (market.tariff > market.sell)

    def _add(self, *terms: _Term, at_most: Any = 0.0, is_exact: bool = False) -> None:
        self._rows.append((terms, at_most if is_exact else -np.inf, at_most))

    def _shares(self, factors: np.ndarray, over_step: bool = False) -> list[_Term]:
        """While the machines run, or as a mean `over_step`."""
        return [
            _Term(self._at.share[j], factors[j] * (self.running[j] if over_step else 1.0))
            for j in np.flatnonzero(factors)
        ]

    def add_loads(self, index: int) -> None:
        model, own, on = self._model, self._owns[index], self._at.on[index]
        machine, charging = model.machines[index], self._at.charging[0]
        self._add(*self._shares(own), _Term(on, -1), is_exact=has_part_load(model, machine))
        least = least_load(machine, self._step)
        if least > self._loads[own > 0].min() * has_part_load(model, machine):
            self._add(*self._shares(-own * self._loads), _Term(on, least))
        is_led = False
        for other, needed in enumerate(model.machines):
            if (needing := own * [mode.needs == needed.name for mode in model.modes]).any():
                self._add(*self._shares((needing - self._owns[other]) * self._loads))
                if (needing == own).all():
                    self._add(_Term(on), _Term(self._at.on[other], -1))
                    is_led = needed.charges == machine.charges and other < index
                elif has_part_load(model, needed):
                    self._add(*self._shares(needing), _Term(self._at.on[other], -1))
        if not is_led:
            self._add(_Term(on), _Term(charging, -1 if machine.charges else 1), at_most=not machine.charges)

    def add_starts(self, index: int) -> range:
        machine, on, start = self._model.machines[index], self._at.on[index], self._at.start[index]
        first = len(self._rows)
        if remembers(machine, self._step):
            self._add(_Term(on), _Term(on, -1, lag=1), _Term(start, -1))
        if (steps := min(least_steps(machine, self._step), self._steps)) > 1:
            self._add(*(_Term(start, lag=lag) for lag in range(steps)), _Term(on, -1))
        return range(first, len(self._rows))

    def _moved(self, index: int) -> np.ndarray:
        """The share of the first store that each mode of a machine fills, or empties, in a step."""
        model, store = self._model, self._model.stores[0]
        flows = np.array([mode.flows.get(store.name, 0.0) for mode in model.modes]) / store.capacity
        way = 1 if model.machines[index].charges else -1
        return np.asarray(way * self._owns[index] * flows * self._step * exprel(-store.decay * self._step))

    def add_levels(self, index: int) -> None:
        """Modes are held to the first store's level in the middle of the step."""
        charges = self._model.machines[index].charges
        # What each mode asks of the store: contents for discharging, and room for charging.
        asked = self._owns[index] * [
            0.0 if x.level is None else 1 - x.level if charges else x.level for x in self._model.modes
        ]
        if not asked.any():
            return
        terms = [*self._shares(asked), *self._shares(-self._moved(index) / 2, over_step=True)]
        if index in self._movers:
            self._add(*terms, _Term(self._at.reach[index], -1))
        else:
            self._add(*terms, _Term(self._at.level[0], 1 if charges else -1), at_most=charges)

    @cached_property
    def _movers(self) -> list[int]:
        """The machine that fills the first store and the one that empties it, if nothing else does."""
        model, store = self._model, self._model.stores[0]
        movers = [i for i in range(len(model.machines)) if self._moved(i).any()]
        is_plain = not store.spills and all(self._moved(i).min() >= 0 for i in movers)
        if not is_plain or sorted(model.machines[i].charges for i in movers) != [False, True]:
            return []
        has_levels = any(mode.level is not None for mode in model.modes)
        return movers if has_levels or any(remembers(model.machines[i], self._step) for i in movers) else []

    def add_spells(self) -> None:
        """One start moves at most one store's worth.

        Every plan keeps this anyway. Without it the linear program would leave both sides partly on for good,
        and pay for no starts.
        """
        at, lost = self._at, -expm1(-self._model.stores[0].decay * self._step)
        for index, other in zip(self._movers, self._movers[::-1], strict=True):
            machine, reach = self._model.machines[index], _Term(at.reach[index])
            level = _Term(at.level[0], 1 if machine.charges else -1)
            self._add(reach, _Term(at.on[other]), _Term(at.reach[other], -1), level, at_most=machine.charges)
            moved = self._shares(self._moved(index), over_step=True)
            room = _Term(at.on[index], -lost * machine.charges)
            if remembers(machine, self._step):
                before = [_Term(at.reach[index], -1, lag=1), _Term(at.start[index], -1)]
                self._add(reach, *moved, room, *before)
            self._add(reach, *moved, room, _Term(at.on[index], -1))

    def add_wind(self) -> None:
        if (self.wind < 1).any():
            drawn = self._shares(-self._owns[0] * self._power / self._model.wind_rating)
            self._add(*drawn, _Term(self._at.on[0], -self.wind))

    def add_demand(self) -> None:
        if not self.demand.any():
            return
        served, output = _Term(self._at.served[0]), np.maximum(self._power, 0) / self._model.output_rating
        self._add(served, *self._shares(-output, over_step=True))
        generators = np.flatnonzero(self._owns @ output)
        for index in generators:
            others = self._shares(-output * (1 - self._owns[index]), over_step=True)
            self._add(served, _Term(self._at.on[index], -self.demand), *others)
        if len(generators) > 1:
            self._add(served, _Term(self._at.charging[0], self.demand), at_most=self.demand)

    def add_inventories(self) -> np.ndarray:
        """Exact for flows that are steady within a step."""
        model, at, step = self._model, self._at, self._step
        for k, store in enumerate(model.stores):
            kept = step * float(exprel(-store.decay * step)) / store.capacity
            flows = kept * np.array([mode.flows.get(store.name, 0.0) for mode in model.modes])
            self._add(
                _Term(at.level[k]),
                _Term(at.level[k], -exp(-store.decay * step), lag=1),
                *self._shares(-flows, over_step=True),
                _Term(at.heat_sold[0], kept * model.output_rating * (store.name == model.heat_store)),
                _Term(at.vent[k], not store.spills),
                is_exact=not store.spills,
            )
        return np.arange(len(self._rows))[-len(model.stores) :]

    def add_taper(self) -> None:
        if taper := self._model.taper:
            level = self._at.level[[store.name for store in self._model.stores].index(taper.store)]
            loads = self._loads * [mode.machine == taper.machine for mode in self._model.modes]
            for intercept, slope in taper_facets(taper, self._step):
                self._add(*self._shares(loads, True), _Term(level, -slope, lag=1), at_most=intercept)

    def assembled(self, width: int) -> tuple[Any, np.ndarray, np.ndarray]:
        count, height, steps = self._steps, len(self._rows), np.arange(self._steps)
        terms = [(row, term) for row, (found, *_) in enumerate(self._rows) for term in found]
        rows, columns, lags = np.array([[row, x.column, x.lag] for row, x in terms]).T[:, :, None]
        factors = np.empty((len(terms), count))
        for line, (_, term) in zip(factors, terms, strict=True):
            line[:] = term.factor
        used = (factors != 0) & ((steps >= lags) | self._wraps)
        places = ((steps * height + rows)[used], ((steps - lags) % count * width + columns)[used])
        matrix = sparse.csr_array((factors[used], places), shape=(count * height, count * width))
        floor, ceiling = np.empty((2, count, height))
        for row, (_, least, most) in enumerate(self._rows):
            floor[:, row], ceiling[:, row] = least, most
        return matrix, floor, ceiling
