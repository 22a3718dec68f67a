"""Some steps of a program, in which the machines are switched on or off one decision at a time."""

import numpy as np

from emberflow.studies.dispatching.highs import HeldProgram
from emberflow.studies.dispatching.program import (
    IDLE,
    Program,
    has_part_load,
    least_load,
    owners,
    remembers,
)

# The prices of departing from a suggestion for a step. One at rated output and a high price gains 1.
_MISSED, _ADDED = 2.0, 0.3
_APART = 5  # steps


class Window:
    """The `steps` of a program, after those of `plan`. `duals` value what it leaves to later steps.

    With `holds_end`, the later steps of `plan` stand too.
    """

    def __init__(
        self,
        program: Program,
        plan: np.ndarray,
        steps: range,
        duals: np.ndarray | None = None,
        holds_end: bool = False,
    ) -> None:
        model, step = program.model, program.market.step
        self._at, self._shape = program.columns, (len(steps), plan.shape[1])
        height, inside = program.floor.shape[1], slice(steps.start, steps.stop)
        columns = slice(steps.start * plan.shape[1], steps.stop * plan.shape[1])
        rows = slice(steps.start * height, steps.stop * height)
        after = slice(rows.stop, rows.stop + program.memory * height)
        self._gain, self._upper = program.gain[inside].ravel(), program.upper[inside].flatten()
        if holds_end:
            rows = slice(0, None) if program.ends == "alike" else slice(rows.start, after.stop)
        elif duals is not None:
            self._gain = self._gain - duals[after] @ program.matrix[after][:, columns]
        matrix = program.matrix[rows]
        own = matrix[:, columns]
        self._follows, self._rows = False, matrix.shape[0]
        self._start = plan[inside].flatten()
        settled = matrix @ plan.ravel() - own @ self._start
        limits = (x.ravel()[rows] - settled for x in (program.floor, program.ceiling))
        self._held = HeldProgram(self._gain, self._upper, own, *limits)
        self._switches = np.arange(len(steps))[:, None] * plan.shape[1] + self._at.on
        self._owns, self._charges = owners(model), np.array([x.charges for x in model.machines])
        self._least = np.array([least_load(x, step) for x in model.machines])
        self._is_loose = np.array(
            [not (has_part_load(model, x) or remembers(x, step)) for x in model.machines]
        )

    def follow(self, machines: list[int], on: np.ndarray) -> None:
        """Hold these machines to `on`, by [step, machine], in as many steps as it has."""
        switches = self._switches[: len(on), machines]
        held = np.minimum(on, self._upper[switches]).ravel()
        self._held.bound(switches, held, held)
        self._follows = True

    def prefer(self, machines: list[int], on: np.ndarray) -> None:
        """As `follow`, but a machine may depart from `on` at a price."""
        gain = self._gain.copy()
        gain[self._switches[: len(on), machines]] += np.where(on, _MISSED, -_ADDED)
        self._held.aim(gain)

    def duals(self) -> np.ndarray:
        """The linear program's prices for its rows, or zeros if it has no solution."""
        has_solution = self._held.solve(presolve=True) > -np.inf
        return self._held.duals() if has_solution else np.zeros(self._rows)

    def dive(self, kept: int, tolerance: float) -> np.ndarray | None:
        """The first `kept` steps with each machine on or off, or None if the earlier steps allow none.

        The earliest undecided switch is tried both ways, unless the nearer loses less than `tolerance`.
        """
        held, switches = self._held, self._switches[:kept].ravel()
        gain, rested, tried = held.solve(presolve=self._follows), 0, -1
        while gain > -np.inf:
            found = self._values()[:kept]
            on = self._switched(found)
            if not len(undecided := np.flatnonzero(np.abs(on - on.round()) > IDLE)):
                return self._settled(found, on)
            first = undecided[0]
            apart = undecided[np.append(True, np.diff(undecided // on.shape[1]) > _APART)]
            if self._follows and len(apart) > 1 and apart[0] > tried:
                if (together := self._round(switches[apart], on.flat[apart], gain - tolerance)) is not None:
                    gain = together
                    continue
                tried = apart[0]
            gain = self._decide(switches[first], round(on.flat[first]), gain - tolerance)
            # At a dead end the plant rests, from ever further back.
            while gain == -np.inf and rested < 2 * kept:
                rested, step = 2 * rested + 1, first // on.shape[1]
                held.bound(switches, 0.0, self._upper[switches])
                before = self._switches[: max(step - rested, 0)].ravel()
                held.bound(before, on.flat[: len(before)].round(), on.flat[: len(before)].round())
                held.bound(self._switches[max(step - rested, 0) : min(step + rested, kept)], 0.0, 0.0)
                gain = held.solve()
        return None

    def _round(self, switches: np.ndarray, on: np.ndarray, enough: float) -> float | None:
        """Switches far apart are rounded in one solve, and freed again unless it gains `enough`."""
        self._held.bound(switches, on.round(), on.round())
        if (gain := self._held.solve()) > enough:
            return gain
        self._held.bound(switches, 0.0, self._upper[switches])
        return None

    def _decide(self, switch: int, nearer: int, enough: float) -> float:
        held = self._held
        held.bound(switch, nearer, nearer)
        if (gain := held.solve()) > enough:
            return gain
        held.bound(switch, 1 - nearer, 1 - nearer)
        if (other := held.solve()) >= gain:
            return other
        held.bound(switch, nearer, nearer)
        return held.solve()

    def _switched(self, found: np.ndarray) -> np.ndarray:
        """The switches by [step, machine]. One that costs nothing is read from its machine's load."""
        loads = found[:, self._at.share] @ self._owns.T
        runs = loads > IDLE
        is_one_way = ~(runs[:, self._charges].any(axis=1) & runs[:, ~self._charges].any(axis=1))
        is_clear = ~runs | ((loads > self._least - IDLE) & is_one_way[:, None])
        return np.where(is_clear & self._is_loose, runs, found[:, self._at.on])

    def search(self, nodes: int, tolerance: float) -> tuple[np.ndarray, float]:
        """The plan's own steps or better ones, by branch and bound, and the most that others could add."""
        gain, most = self._held.search(self._switches.ravel(), self._start, nodes, tolerance)
        if gain <= (known := float(self._gain @ self._start)):
            return self._start.reshape(self._shape), max(most - known, 0.0)
        found = self._values()
        return self._settled(found, found[:, self._at.on]), max(most - gain, 0.0)

    def _settled(self, found: np.ndarray, on: np.ndarray) -> np.ndarray:
        at, level = self._at, found[:, self._at.level[:1]]
        found[:, at.on] = on = on.round()
        found[:, at.share] *= on @ self._owns
        found[:, at.reach] = on * np.where(self._charges, 1 - level, level)  # later steps may need it all
        return found

    def _values(self) -> np.ndarray:
        return np.asarray(np.clip(self._held.values(), 0.0, self._upper).reshape(self._shape))
