"""The reduced model of an air plant, from its charge and discharge rated at two loads and two levels."""

from collections.abc import Sequence
from dataclasses import replace
from math import exp
from typing import Any, NamedTuple

import numpy as np
from pyomo.environ import units
from scipy.optimize import brentq

from emberflow.errors import InfeasibleError
from emberflow.flowsheets.assembly.assembly import Assembly
from emberflow.flowsheets.modes.rating import PHASES, Duty, Rating, ratings
from emberflow.flowsheets.modes.turndown import LEAST_RATED
from emberflow.flowsheets.reduced import Check, Mode, ReducedModel, leaking_store
from emberflow.flowsheets.sections.machines import Expansion, Train
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import state_of

_LEAST_LOADS = ("min_compressor_load", "min_expander_load")
_MOST_SCALING = 0.1  # of the rated points' power, to meet the design cycle; our own choice
_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_NOTE = (
    "The store's level is the share of its air, counted as the electricity that it gives in the design "
    "cycle. Heat that the heat stores lose is a standing loss of that, and the extra heat of compressing at "
    "part load is not used."
)


class _Node(NamedTuple):
    """The rated points at one level of the store."""

    level: float
    full: Duty
    least: Duty
    least_load: float
    doubt: str


class _Phase:
    """A phase's rated points, scaled so that at full load it takes the design's time, power and fuel."""

    def __init__(self, rated: Rating, design: Mode, rules: Any, key: str) -> None:
        self._rated, self._design = rated, design
        self._cause = ""  # of a least load above the one asked for
        self.nodes = [self._node(level, rules, key) for level in ((0.0, 1.0) if rated.slides else (1.0,))]

    def _node(self, level: float, rules: Any, key: str) -> _Node:
        if (full := self._rated.at(1.0, level)) is None:
            raise InfeasibleError(f"its {self._design.name.lower()} has no solution as a rated point")
        asked, is_stated = getattr(rules, key), rules.is_stated(key)
        if asked < LEAST_RATED:
            return _Node(level, full, full, 1.0, "")
        load, limit = self._rated.least_load(level, asked, hard_only=is_stated)
        if load > asked:
            self._cause = limit.consequence if limit else "the flowsheet has no solution"
        least = self._rated.at(load, level) or full
        broken = np.flatnonzero((least.margins < -1e-5) & (full.margins >= 0))
        doubt = f"{self._rated.limits[broken[0]].consequence}. Raise dispatch.{key}." if broken.size else ""
        return _Node(level, full, least, load, doubt)

    def notes(self) -> list[str]:
        loads = " to ".join(dict.fromkeys(f"{node.least_load:.0%}" for node in self.nodes[::-1]))
        return [f"{self._design.name} runs down to {loads} load (below it, {self._cause})."] * bool(
            self._cause
        )

    def _along(self, levels: Any, values: Sequence[Any]) -> Any:
        return np.interp(levels, [node.level for node in self.nodes], values)

    def fit(self, hours: float, top: float, decay: float) -> float:
        """Move the level between 0 and `top` in `hours`. Gives the share of the store that passes."""
        levels, sign = top * (_PLACES + 1) / 2, np.sign(self._design.flows["energy"])
        air, power, fuel = (self._along(levels, [x.full[k] for x in self.nodes]) for k in (1, 0, 2))

        def stays(per_air: float) -> np.ndarray:
            return np.asarray(top * _WEIGHTS / 2 / np.maximum(per_air * air - sign * decay * levels, 1e-12))

        most = 10 * (1 / hours + decay) / air.min()
        self._per_air = brentq(lambda x: stays(x).sum() - hours, 1e-6 * most, most, xtol=1e-16)
        weights = stays(self._per_air) / hours
        self._air, self._fuel = float(weights @ air), float(weights @ fuel)
        self._scale = self._design.power / float(weights @ power)
        if abs(self._scale - 1) > _MOST_SCALING:
            miss = f"{abs(1 / self._scale - 1):.0%}"
            raise InfeasibleError(
                f"its rated {self._design.name.lower()} misses the design's power by {miss}"
            )
        return float(self._per_air * self._air * hours)

    def modes(self, capacity: float) -> list[Mode]:
        design, modes = self._design, []
        for node in self.nodes[::-1]:
            for load, duty in {node.least_load: node.least, 1.0: node.full}.items():
                share = duty.air / self._air
                flows = {name: share * flow for name, flow in design.flows.items()}
                flows["energy"] = float(np.sign(flows["energy"]) * self._per_air * duty.air * capacity)
                name = design.name + f" at {load:.0%} load" * (load < 1)
                name += f", store {'full' if node.level else 'empty'}" * self._rated.slides
                cost = design.fuel_cost * (duty.fuel / self._fuel if self._fuel else share)
                level = node.level if self._rated.slides else None
                doubt = node.doubt if load < 1 else ""
                modes.append(
                    Mode(name, design.machine, self._scale * duty.power, flows, cost, "", doubt, load, level)
                )
        return sorted(modes, key=lambda mode: mode.load < 1)

    def check(self, load: float, level: float) -> Check | None:
        """The flowsheet's power beside that of the modes, as the store fills or empties equally fast."""
        least = self._along(level, [x.least_load for x in self.nodes])
        share = np.clip((load - least) / (1 - least), 0, 1) if least < 1 else 1.0
        mixed = [share * np.array(x.full[:2]) + (1 - share) * np.array(x.least[:2]) for x in self.nodes]
        power, air = (self._along(level, x) * (1.0 if least < 1 else load) for x in zip(*mixed, strict=True))
        duty = self._rated.at(
            air * self._rated.mean_air / self._air / self._rated.conditions(level)[0], level
        )
        name = f"{self._design.name} at {load:.0%} load" + f", store {level:.0%} full" * self._rated.slides
        return duty and Check(name, "kW", abs(duty.power), abs(float(self._scale * power)))


def reduced_model(plant: Assembly, scaled: ReducedModel, solver: str) -> ReducedModel:
    """`scaled` is the plant as its design day. Raises InfeasibleError, with the cause, if it has no other."""
    _require_one_air_path(plant)
    day, rules = scaled.day, plant.inputs.dispatch
    charge, discharge = phases = [
        _Phase(rated, mode, rules, key)
        for rated, mode, key in zip(ratings(plant, solver), scaled.modes, _LEAST_LOADS, strict=True)
    ]
    store = leaking_store("energy", day.discharged + _work_lost(plant), day.discharged, day, day.hold_time)
    charge.fit(day.charge_time, 1.0, store.decay)
    capacity = day.discharged / discharge.fit(
        day.discharge_time, exp(-store.decay * day.hold_time), store.decay
    )
    by_machine = {machine.name: phase for machine, phase in zip(scaled.machines, phases, strict=True)}
    machines = [
        machine._replace(least_load=min(node.least_load for node in phase.nodes))
        if machine.least_load >= LEAST_RATED
        else machine
        for machine, phase in zip(scaled.machines, phases, strict=True)
    ]
    return replace(
        scaled,
        machines=machines,
        modes=[*charge.modes(capacity), *discharge.modes(capacity)],
        stores=[store._replace(capacity=capacity), *scaled.stores[1:]],
        notes=[_NOTE, *charge.notes(), *discharge.notes()],
        verify=lambda machine, load, level: by_machine[machine].check(load, level),
    )


def _require_one_air_path(plant: Assembly) -> None:
    sections = [x for x in plant.sections.values() if not x.point.like]
    kinds = [x.stated["kind"] for x in sections]
    stores = [x for x in sections if x.stated["kind"] == "air-store"]
    if len(stores) != 1 or "gas-store" in kinds or tuple(x.name for x in stores[0].points) != PHASES:
        raise InfeasibleError("it does not keep all its gas in one air store")
    if any(x.GENERATES and not isinstance(x, Expansion) for x in sections):
        raise InfeasibleError("not all its power comes from expanders")
    if {x.point.name for x in sections if isinstance(x, Train)} != set(PHASES):
        raise InfeasibleError("it does not both compress and expand its air")


def _work_lost(plant: Assembly) -> float:
    """kWh in a cycle. A stage's work goes as its inlet temperature, so heat gives 1 - T_out / T_in of it."""
    heats = (x.heat_lost() for x in plant.sections.values() if x.design is None)
    lost = sum(evaluate(units.convert(heat, units.kWh)) for heat in heats if heat is not None)
    trains = [x.unit for x in plant.sections.values() if isinstance(x, Expansion) and x.design is None]
    cooling = [
        evaluate(state_of(x.stage_outlet(n)).temperature / state_of(x.stage_inlet(n)).temperature)
        for x in trains
        for n in x.stages
    ]
    return max(lost, 0.0) * float(1 - np.mean(cooling or [1.0]))
