"""One window of steps, held in HiGHS and solved again as its prices and bounds change."""

from itertools import count
from typing import Any, NamedTuple

import numpy as np
from pyomo.contrib.appsi.base import TerminationCondition

from emberflow.errors import InfeasibleError
from emberflow.flowsheets.reduced import ReducedModel
from emberflow.studies.dispatching.highs import HeldProgram, VarArray
from emberflow.studies.dispatching.program import add_switches, build_program

IDLE = 1e-6  # a load below this is round-off
_FAINTEST = 1e-4  # of full load; less wind than this counts as none
_OPTIONS = {"threads": 1, "output_flag": False, "mip_rel_gap": 1e-6, "mip_max_nodes": 1000}


class Goal(NamedTuple):
    """Weights and upper bounds for each step, in the program's own units.

    `least` and `allowed` bound a running machine's load by [machine, step].
    `mode_weights` are by [mode, step].
    """

    mode_weights: np.ndarray
    served_weights: np.ndarray
    heat_weight: float
    least: np.ndarray
    allowed: np.ndarray
    demand: np.ndarray
    heat_demand: np.ndarray

    def part(self, steps: slice) -> "Goal":
        parts: Any = (x if isinstance(x, float) else x[..., steps] for x in self)
        return Goal(*parts)


class Plan(NamedTuple):
    """The program's variables as arrays."""

    shares: np.ndarray
    levels: np.ndarray
    heat_sold: np.ndarray
    vented: np.ndarray


class Window:
    """With `exact`, a mixed-integer program. Otherwise a linear one, whose loads `solve` rounds."""

    def __init__(self, model: ReducedModel, steps: int, step: float, cyclic: bool, exact: bool) -> None:
        self._program = m = build_program(model, steps, step, cyclic)
        if exact:
            add_switches(m, model)
        self._highs = highs = HeldProgram()
        highs.hold(m, _OPTIONS)
        self._owns = np.array(
            [[mode.machine == x.name for mode in model.modes] for x in model.machines], float
        )
        self._charges = np.array([machine.charges for machine in model.machines])
        self._share = VarArray(m.share, (len(model.modes), steps), highs)
        self._floor = VarArray(m.floor, (len(model.machines), steps), highs)
        self._level = VarArray(m.level, (len(model.stores), steps + 1), highs)
        self._vent = VarArray(m.vent, (len(model.stores),), highs)
        self._charging, self._heat_sold = (VarArray(x, (steps,), highs) for x in (m.charging, m.heat_sold))
        self._shape = (len(model.stores), steps + 1)
        self.proven = True
        """Whether every solve so far ended at its program's optimum."""

    def set_ends(self, start: np.ndarray, ends_empty: bool) -> None:
        lower, upper = np.zeros(self._shape), np.ones(self._shape)
        lower[:, 0] = upper[:, 0] = start
        upper[:, -1] = not ends_empty
        self._level.bound(upper, lower)
        self._vent.bound(float(ends_empty))

    def solve(self, goal: Goal, settled: int) -> Plan:
        """The best plan found. Its first `settled` steps keep the minimum loads and go one way at a time."""
        m = self._program
        allowed = np.where(goal.allowed < np.maximum(goal.least - IDLE, _FAINTEST), 0.0, goal.allowed)
        for parameter, values in (
            (m.share_weight, goal.mode_weights),
            (m.served_weight, goal.served_weights),
            (m.wind, np.where(allowed[0] > 0, allowed[0], 1.0)),
            (m.demand, goal.demand),
        ):
            for member, number in zip(parameter.values(), values.ravel().tolist(), strict=True):
                member.set_value(number)
        m.heat_weight.set_value(goal.heat_weight)
        self._highs.update_params()
        self._heat_sold.bound(goal.heat_demand)
        raised = np.zeros(allowed.shape, bool)
        # Each round stops a machine in a step or holds it at its minimum for good, so the rounds end.
        for round_ in count():
            self._share.bound(self._owns.T @ allowed)
            self._floor.bound(raised * goal.least)
            shares = self._run()
            loads = self._owns @ shares
            stop, lift = self._rounding(loads, goal.least, raised)
            stop[:, settled:] = lift[:, settled:] = False
            if not (stop.any() or lift.any()):
                break
            if round_:  # or a remainder could wander through every step of equal price
                stop[:, :settled] |= loads[:, :settled] < IDLE
            allowed[stop] = 0.0
            raised = (raised | lift) & ~stop
        shares[self._owns.T @ loads < IDLE] = 0.0
        return Plan(shares, self._level.values(), self._heat_sold.values(), self._vent.values())

    def _rounding(
        self, loads: np.ndarray, least: np.ndarray, raised: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Where to stop a machine, and where to hold it at its minimum."""
        charging, discharging = (loads[side].max(axis=0) for side in (self._charges, ~self._charges))
        both = np.minimum(charging, discharging) > IDLE
        # Sum-up rounding: over the steps that go both ways, charging keeps its share of the time.
        charges = np.diff(np.round(np.cumsum(self._charging.values() * both)), prepend=0) > 0
        stop = both & (self._charges[:, None] != charges)
        short = (loads > IDLE) & (loads < least - IDLE) & ~both
        lift = short & ~raised & (loads >= least / 2)
        return stop | (short & ~lift), lift

    def _run(self) -> np.ndarray:
        outcome = self._highs.run()
        if outcome.best_feasible_objective is None:
            raise InfeasibleError(
                f"HiGHS found no operation: it ended with '{outcome.termination_condition.name}'. "
                "Look for values of absurd size in the series."
            )
        self.proven &= outcome.termination_condition == TerminationCondition.optimal
        return self._share.values()
