"""A storage plant as a few operating points and inventories, for linear programs over many hours."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import ceil, exp
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import exprel

from emberflow.runtime.views import Shown, views

if TYPE_CHECKING:
    import pandas as pd

_FASTEST_DECAY = 5.0  # 1/h


class Machine(NamedTuple):
    """A machine that is off, or runs from `least_load` to 1. Charging and discharging never overlap.

    Each start costs `start_cost`, in GBP, and is followed by at least `least_run` hours of running.
    `start_price` is that cost for each MW, if the machine has one apart from the plant's.
    """

    name: str
    charges: bool
    least_load: float = 0.0
    start_cost: float = 0.0
    least_run: float = 0.0
    start_price: float | None = None


@dataclass(frozen=True)
class Mode:
    """One solved operating point of a machine. A machine may divide its load among its modes.

    `power` is in kW, negative if it is drawn. `flows` go into the stores, in each store's unit an hour, and
    `fuel_cost` is in GBP/h. The machine `needs` must carry at least the load that runs in this mode.

    It was rated at `load`. A machine that has modes below full load is on for a whole step or off, and its
    modes' shares then sum to 1 or 0. `level` is the share of the first store's capacity at which it was
    rated. Weighted by the shares, it is at most the store's level in discharging, and at least that in
    charging.
    """

    name: str
    machine: str
    power: float
    flows: Mapping[str, float]
    fuel_cost: float = 0.0
    needs: str = ""
    doubt: str = ""
    load: float = 1.0
    level: float | None = None


class Store(NamedTuple):
    """An inventory that loses the share `decay` an hour. One that `spills` may shed a surplus."""

    name: str
    unit: str
    capacity: float
    decay: float = 0.0
    spills: bool = False


class Taper(NamedTuple):
    """The output of `machine`, in kW through the `hours` of one discharge, as `store` runs down."""

    machine: str
    store: str
    hours: Sequence[float]
    power: Sequence[float]


class Check(NamedTuple):
    """A figure from a solve of the flowsheet, beside what the reduced model gives for it."""

    name: str
    unit: str
    flowsheet: float
    reduced: float
    is_design_day: bool = False

    @property
    def error(self) -> float:
        return self.reduced / self.flowsheet - 1


@dataclass(frozen=True)
class DesignDay:
    """The flowsheet's own cycle. It holds its charge for `hold_time`. Times are in h, energies in kWh."""

    charge_time: float
    hold_time: float
    discharge_time: float
    discharge_start: float
    charged: float
    discharged: float
    cycle_time: float | None = None

    @property
    def period(self) -> float:
        """The hours after which the fixed schedule repeats: its cycle, or else the whole days it needs."""
        return self.cycle_time or 24 * ceil((self.charge_time + self.discharge_time) / 24 - 1e-6)

    @property
    def charge_start(self) -> float:
        return (self.discharge_start - self.hold_time - self.charge_time) % self.period


@dataclass(frozen=True)
class CaseMarket:
    """The case's own prices, in GBP/kWh, and its demands, in kW by [day, hour] with their descriptions."""

    buy: float
    sell: float
    tariff: float
    heat_tariff: float = 0.0
    demands: Mapping[str, tuple[np.ndarray, str]] = field(default_factory=dict)


@dataclass(frozen=True, repr=False)
class ReducedModel(Shown):
    """The first machine is the one that the wind drives, and the first store the one that counts cycles.

    Heat is sold from the store named `heat_store`, if there is one.

    `verify(machine, load, level)` solves the flowsheet with that machine at that load, and the first store at
    that share of its capacity. Its `Check` is of the machine's power, and None if it cannot be solved.
    """

    machines: Sequence[Machine]
    modes: Sequence[Mode]
    stores: Sequence[Store]
    day: DesignDay
    market: CaseMarket
    heat_store: str = ""
    taper: Taper | None = None
    checks: Sequence[Check] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    verify: Callable[[str, float, float], Check | None] | None = field(default=None, compare=False)
    one_cycle: "ReducedModel | None" = None
    """If its stores are not those of the design day, the model whose stores are, to check that day on."""

    @cached_property
    def wind_rating(self) -> float:
        """kW that the first machine draws at full load."""
        return max(-mode.power for mode in self.modes if mode.machine == self.machines[0].name)

    @cached_property
    def output_rating(self) -> float:
        """kW with every machine at its best."""
        return sum(
            max(0.0, *(mode.power for mode in self.modes if mode.machine == machine.name))
            for machine in self.machines
        )

    def to_frame(self) -> "pd.DataFrame":
        """One row a mode, with its power, its flows into the stores and its fuel cost in the case's money."""
        return views().to_frame(self)


def leaking_store(name: str, stored: float, returned: float, day: DesignDay, hold_time: float) -> Store:
    """A store of heat that, filled evenly with `stored` kWh and held, gives `returned` kWh back evenly."""

    def when_full(decay: float) -> float:
        return float(stored * exprel(-decay * day.charge_time))

    def surplus(decay: float) -> float:
        return when_full(decay) * exp(-decay * hold_time) - returned * exprel(decay * day.discharge_time)

    decay = brentq(surplus, 0, _FASTEST_DECAY, xtol=1e-14) if surplus(0) > 0 else 0.0
    return Store(name, "kWh", when_full(decay), decay)
