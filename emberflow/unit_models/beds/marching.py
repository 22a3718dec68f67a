"""Starting values for a bed, from marching its own cells and laws through time."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from emberflow.inputs.bed_grid import POINTS_PER_INTERVAL
from emberflow.solver.evaluation import Evaluator
from emberflow.unit_models.beds.conduction import axial_conductance
from emberflow.unit_models.beds.correlations import internal_resistance, shell_shares, with_steel
from emberflow.unit_models.beds.quadrature import CELL_WEIGHTS, SHARES_UPSTREAM
from emberflow.unit_models.starting_values import assign, solve_for

_LONGEST = 1000 * 3600.0  # s to wait for an end condition
_SHORTEST = 1.0  # s
_TOLERANCE = 100.0  # J/kg
_SETTLED = 300.0  # J/kg of change in a cycle
_SETTLING = 4000.0  # J/kg/K; a few times any medium's heat capacity
_MOST_CYCLES = 12


class Inflow(NamedTuple):
    gas: Any
    temperature: float
    upward: bool


class Snapshot(NamedTuple):
    """The bed at one time. `rate` is in J/kg/s."""

    temperature: np.ndarray
    rate: np.ndarray
    gas_temperature: np.ndarray
    heat: np.ndarray
    outlet_temperature: float


class March:
    """A phase in plain numbers. A state is the enthalpy at each point, with particles and steel lumped."""

    def __init__(self, phase: Any) -> None:
        self.phase, self.bed, read = phase, phase.parent_block(), Evaluator()
        bed, setup = self.bed, phase.setup
        self.times = np.array(list(setup.time))
        self.packing = bed.packing(read)
        self.length, self.mass, self.surface, self.wall = (
            np.array([read(term) for term in terms.values()])
            for terms in (phase.length, phase.mass, phase.surface, phase.wall)
        )
        self.layers: list[tuple[Any, ...]] = []
        self.steel = np.zeros_like(self.mass)  # J/K for each kg of medium
        if bed.medium_has_steel:
            self.steel = self.packing.steel * self.length / self.mass
        for n in bed.layers:
            law, inside = bed.law(n, read), [i for i, point in enumerate(bed.points) if point.layer == n]
            enthalpies, temperatures = law.table()
            conductivities = np.broadcast_to(law.at(enthalpies).conductivity, enthalpies.shape).copy()
            enthalpies = with_steel(enthalpies, temperatures, self.steel[inside[0]])
            self.layers.append((slice(inside[0], inside[-1] + 1), enthalpies, temperatures, conductivities))
        if setup.inlet is not None:
            bed.estimate_gas(setup.gas)
        self.inflows = [
            Inflow(
                bed.gas(setup.gas, phase.inlet_time(t), read),
                read(phase.inlet_temperature(t)),
                phase.is_upward(t),
            )
            for t in (() if setup.inlet is None else setup.time)
        ]
        self.conducts = bed.config.has_axial_conduction
        if self.conducts:
            if not bed.liquid:
                solve_for(bed.gas_conductivity, bed.gas_mixture)
            self._gaps = np.array([[read(term) for term in bed.gap_below(i)] for i in phase.gaps]).T
            self._fluid = bed.conducting_fluid(Evaluator())
        self.integrator: dict[str, Any] = {"method": "RK23"}
        self._gas_guess: np.ndarray | None = None
        self._legs: list[Any] = []
        self._seconds = 0.0

    def state_at(self, temperature: Any) -> np.ndarray:
        """The state with one temperature, or one for each point."""
        given = np.broadcast_to(temperature, self.mass.shape)
        return np.concatenate([np.interp(given[part], t, h) for part, h, t, _ in self.layers])

    def run(self, start: np.ndarray, until: float | None = None) -> np.ndarray:
        """March from `start` and return the end. A free duration ends when the outlet is at `until` K."""
        scale, span = self.phase.setup.time_scale, self.times[-1] - self.times[0]
        seconds = max(scale.value, 1e-9) * span

        def snapshot(elapsed: float, enthalpy: np.ndarray) -> Snapshot:
            # An implicit scheme holds each input over the step that leads up to it.
            step = min(
                np.searchsorted(self.times, self.times[0] + span * elapsed / seconds), len(self.times) - 1
            )
            return self._snapshot(enthalpy, int(step))

        gaps: dict[float, float] = {}

        def ended(elapsed: float, enthalpy: np.ndarray) -> float:
            # Remembered, because each sweep starts from the last and the root finder needs one answer.
            if elapsed not in gaps:
                gaps[elapsed] = snapshot(elapsed, enthalpy).outlet_temperature - (until or 0.0)
            return gaps[elapsed]

        ended.terminal = True  # type: ignore[attr-defined]
        outlet = self.phase.component("outlet_temperature")
        if until is None and outlet is not None and outlet[self.times[-1]].fixed:
            until = outlet[self.times[-1]].value
        waits = until is not None and not scale.fixed
        self._gas_guess = None
        if waits:
            for _ in range(4):  # settles the gas, so that the event's first sign is right
                snapshot(0, start)
            if ended(0, start) * (self.inflows[-1].temperature - (until or 0.0)) >= 0:
                waits, seconds = False, _SHORTEST  # it is past its end already, or never gets there
        last, self._legs = _LONGEST if waits else seconds, []
        elapsed, state, leg = 0.0, start, self._settling_time(start)
        while elapsed < last:
            path = solve_ivp(
                lambda elapsed, enthalpy: snapshot(elapsed, enthalpy).rate,
                (elapsed, min(elapsed + leg, last)),
                state,
                rtol=1e-4,
                atol=_TOLERANCE,
                dense_output=True,
                events=ended if waits else None,
                **self.integrator,
            )
            self._legs.append(path.sol)
            change = np.sqrt(np.mean((path.y[:, -1] - state) ** 2))
            elapsed, state = float(path.t[-1]), path.y[:, -1]
            if path.status or change < _SETTLED:
                break
        self._seconds = elapsed if waits else seconds
        # A duration that does not exist is left at the shortest, which a limit refuses.
        assign(scale, (_SHORTEST if waits and not path.status else max(self._seconds, _SHORTEST)) / span)
        return state

    def _settling_time(self, start: np.ndarray) -> float:
        """Seconds after which a bed that has not changed never will, so that the march may stop."""
        if not self.inflows or self.phase.setup.inlet.index_set() is self.phase.setup.time:
            return np.inf  # it rests, or its inlet may change later
        gas, temperature = self.inflows[0].gas, self.inflows[0].temperature
        resistance = 1 / gas.film_coefficient(temperature)
        if self.bed.has_inner_resistance:
            resistance += internal_resistance(self.packing, self._lookup(start, 3).min(), shells=1)
        per_kelvin = 1 / gas.capacity_rate(temperature) + resistance / self.surface.sum()
        return float(_SETTLING * self.mass.sum() * per_kelvin)

    def load(self) -> None:
        """Write the last run to the phase's free variables."""
        phase = self.phase
        for step, t in enumerate(phase.setup.time):
            enthalpy = self._enthalpy_at(step)
            for _ in range(3):
                now = self._snapshot(enthalpy, step)
            self._load_medium(enthalpy, now.temperature, now.rate, t)
            self._load_conduction(now.temperature, step, t)
            if self.inflows:
                self._load_gas(now, t)
                self._load_flow(now, self.inflows[step], t)

    def _load_medium(self, held: np.ndarray, kelvin: np.ndarray, rate: np.ndarray, t: float) -> None:
        phase, enthalpy = self.phase, with_steel(held, kelvin, -self.steel)
        for shell, share in enumerate(shell_shares(len(phase.shells))):
            write_points(phase.enthalpy, enthalpy, shell, t)
            write_points(phase.temperature, kelvin, shell, t)
            write_points(phase.enthalpy_rate, rate * phase.setup.time_scale.value, shell, t)
            if self.bed.medium_has_steel:
                steel = self.steel / share if shell == phase.shells.last() else 0.0
                write_points(phase.enthalpy_with_steel, with_steel(enthalpy, kelvin, steel), shell, t)

    def _load_conduction(self, kelvin: np.ndarray, step: int, t: float) -> None:
        if self.conducts:
            write_points(self.phase.conducted, -self._conductances(kelvin, step) * np.diff(kelvin), t)

    def _conductances(self, kelvin: np.ndarray, step: int) -> np.ndarray:
        """Between neighbouring points, which lie along the last axis."""
        mean, rate = (kelvin[..., 1:] + kelvin[..., :-1]) / 2, 0.0
        if self.inflows:
            inflow = self.inflows[step]
            rate = inflow.gas.capacity_rate(mean if self.bed.liquid else inflow.temperature)
        return np.asarray(
            axial_conductance(self.packing, self._gaps[0], mean, self._gaps[1], self._fluid, rate)
        )

    def _conducted_in(self, kelvin: np.ndarray, step: int) -> Any:
        if not self.conducts:
            return 0.0
        return np.diff(self._conductances(kelvin, step) * np.diff(kelvin), prepend=0, append=0)

    def _enthalpy_at(self, step: int) -> np.ndarray:
        share = (self.times[step] - self.times[0]) / (self.times[-1] - self.times[0])
        elapsed = min(share * self._seconds, self._legs[-1].t_max)
        return next(leg for leg in self._legs if elapsed <= leg.t_max)(elapsed)

    def _load_gas(self, now: Snapshot, t: float) -> None:
        phase = self.phase
        write_points(phase.gas_temperature, now.gas_temperature, t)
        if t == self.times[0]:
            for i, kelvin in enumerate(now.gas_temperature):
                assign(phase.first_gas[i], float(kelvin))
                solve_for(phase.gas_temperature[i, t], phase.first_gas_shown[i])
        write_points(phase.heat, now.heat, t)

    def _load_flow(self, now: Snapshot, inflow: Inflow, t: float) -> None:
        def by_cell(values: np.ndarray) -> np.ndarray:
            return values[:: -1 if inflow.upward else 1].reshape(-1, POINTS_PER_INTERVAL)

        phase = self.phase
        write_points(phase.heat_given, by_cell(now.heat).sum(axis=1).cumsum(), t)
        assign(phase.outlet_temperature[t], now.outlet_temperature)
        if phase.component("friction") is not None:
            slope = inflow.gas.friction(self.packing, by_cell(now.gas_temperature) @ CELL_WEIGHTS)
            write_points(phase.friction, (slope * by_cell(self.length).sum(axis=1)).cumsum(), t)

    def _lookup(self, enthalpy: np.ndarray, column: int) -> np.ndarray:
        return np.concatenate(
            [np.interp(enthalpy[layer[0]], layer[1], layer[column]) for layer in self.layers]
        )

    def _snapshot(self, enthalpy: np.ndarray, step: int) -> Snapshot:
        solid = self._lookup(enthalpy, 2)
        gas, heat, outlet = solid, np.zeros_like(solid), np.nan
        if self.inflows:
            inner = 0.0
            if self.bed.has_inner_resistance:
                inner = internal_resistance(self.packing, self._lookup(enthalpy, 3), shells=1)
            gas, heat, outlet = self._sweep(self.inflows[step], solid, inner)
        gain = heat - self.wall * (solid - self.packing.ambient_temperature) + self._conducted_in(solid, step)
        return Snapshot(solid, gain / self.mass, gas, heat, outlet)

    def _sweep(self, inflow: Inflow, solid: np.ndarray, inner: Any) -> tuple[np.ndarray, np.ndarray, float]:
        """Gas temperatures, heats and the outlet, with the gas's laws made linear about the last sweep."""
        gas, order = inflow.gas, slice(None, None, -1 if inflow.upward else 1)
        guess = np.clip(solid if self._gas_guess is None else self._gas_guess, *gas.temperature_range)
        flows = gas.enthalpy_flow(np.concatenate([guess, guess + 1, [inflow.temperature]]))
        at_guess, capacity = flows[: len(guess)], flows[len(guess) : -1] - flows[: len(guess)]
        conductance = self.surface / (1 / gas.film_coefficient(guess) + inner)
        # The heat that the gas would give up in reaching the solid's temperature.
        available = (flows[-1] - at_guess - capacity * (solid - guess))[order].reshape(
            -1, POINTS_PER_INTERVAL
        )
        lag = (capacity / conductance)[order].reshape(-1, POINTS_PER_INTERVAL, 1) * np.eye(
            POINTS_PER_INTERVAL
        )
        inverse = np.linalg.inv(SHARES_UPSTREAM + lag)
        fresh, per_watt = (inverse @ available[:, :, None])[:, :, 0], inverse.sum(axis=2)
        given = [0.0]
        for gain, slope in zip(fresh.sum(axis=1).tolist(), per_watt.sum(axis=1).tolist(), strict=True):
            given.append(given[-1] * (1 - slope) + gain)
        heat = (fresh - per_watt * np.array(given[:-1])[:, None]).ravel()[order]
        self._gas_guess = np.clip(solid + heat / conductance, *gas.temperature_range)
        last = 0 if inflow.upward else -1
        outlet = guess[last] + (flows[-1] - given[-1] - at_guess[last]) / capacity[last]
        return self._gas_guess, heat, float(outlet)


def end_state(phase: Any) -> np.ndarray:
    """The enthalpies that a phase now holds at its end."""
    end = phase.setup.time.last()
    outer = [(i, phase.shells.last(), end) for i in phase.points]
    enthalpy = np.array([phase.enthalpy[key].value for key in outer])
    held = np.array([phase.held_enthalpy()[key].value for key in outer])
    return np.asarray(enthalpy + shell_shares(len(phase.shells))[-1] * (held - enthalpy))


def estimate_cycle(
    marches: Sequence[March], start: np.ndarray, periodic: bool, until: Sequence[Any] = ()
) -> None:
    """March phases in turn from `start`, and repeat towards the periodic state if it is wanted.

    `until` gives each phase's end temperature, or None.
    """
    ends: list[np.ndarray] = []
    changes: list[np.ndarray] = []
    for _ in range(_MOST_CYCLES if periodic else 1):
        state = start
        for march, temperature in zip(marches, until or [None] * len(marches), strict=True):
            state = march.run(state, temperature)
        ends.append(state)
        changes.append(state - start)
        if np.max(np.abs(changes[-1])) < _SETTLED:
            break
        start = _extrapolate(np.array(ends[-5:]), np.array(changes[-5:]))
    for march in marches:
        march.load()


def _extrapolate(ends: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """Anderson's acceleration, since a large bed would take hundreds of plain cycles to settle."""
    if len(ends) < 3:
        return ends[-1]
    weights = np.linalg.lstsq(np.diff(changes, axis=0).T, changes[-1], rcond=1e-3)[0]
    step = -weights @ np.diff(ends, axis=0)
    reach = 0.1 * np.ptp(ends[-1]) + np.max(np.abs(changes[-1]))
    return ends[-1] + step * min(1.0, reach / max(np.max(np.abs(step)), 1e-9))


def write_points(variable: Any, values: np.ndarray, *rest: float) -> None:
    for i, number in enumerate(values.tolist()):
        if not (member := variable[(i, *rest)]).fixed:
            member.set_value(number, skip_validation=True)
