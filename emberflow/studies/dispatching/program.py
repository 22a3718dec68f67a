"""The linear program of a reduced model over a number of steps, as a Pyomo model.

Loads and levels are shares of their ratings, and powers are shares of the rated output, so the numbers do not
depend on the plant's size. Whatever changes between solves is a bound or a mutable Param.
"""

from itertools import pairwise
from math import exp
from typing import Any

import numpy as np
from pyomo.environ import Binary, ConcreteModel, Constraint, Objective, Param, RangeSet, Var, maximize
from scipy.interpolate import PchipInterpolator
from scipy.special import exprel

from emberflow.flowsheets.reduced import ReducedModel, Taper

# In units of the objective, where a step at rated output and the highest price earns 1.
_PENALTY = 1e3
_FACETS = 8


def build_program(model: ReducedModel, steps: int, step: float, cyclic: bool) -> Any:
    """A `cyclic` program ends as it starts. Any other has its ends set by the bounds of `level`."""
    modes, rating = model.modes, model.output_rating
    machines = [machine.name for machine in model.machines]
    m = ConcreteModel()
    m.steps, m.modes = RangeSet(0, steps - 1), RangeSet(0, len(modes) - 1)
    m.stores, m.machines = RangeSet(0, len(model.stores) - 1), RangeSet(0, len(machines) - 1)
    m.share = Var(m.modes, m.steps, bounds=(0, 1))
    m.floor = Var(m.machines, m.steps, bounds=(0, 0), doc="Once opened, it holds a load at its minimum")
    m.level = Var(m.stores, range(steps + 1), bounds=(0, 1))
    m.vent = Var(m.stores, bounds=(0, 0 if cyclic else 1), doc="A last resort for emptying at the end")
    m.served = Var(m.steps, bounds=(0, 1))
    m.heat_sold = Var(m.steps, bounds=(0, 0))

    def load(machine: str, t: int) -> Any:
        return sum(m.share[j, t] for j, mode in enumerate(modes) if mode.machine == machine)

    m.load_of = load
    charging = [machine.name for machine in model.machines if machine.charges]
    # A machine that runs only with another is kept from discharge by that one.
    leaders = [name for name in charging if not all(mode.needs for mode in modes if mode.machine == name)]
    # Scaling each limit by its side's share of the step keeps the linear program close to the exact one.
    m.charging = Var(m.steps, bounds=(0, 1), doc="Share of the step given to charging")
    m.wind = Param(m.steps, initialize=1.0, mutable=True)
    m.demand = Param(m.steps, initialize=1.0, mutable=True)
    m.on_charge = Constraint(
        leaders,
        m.steps,
        rule=lambda _, name, t: load(name, t) <= (m.wind[t] if name == machines[0] else 1) * m.charging[t],
    )
    m.on_discharge = Constraint(
        [name for name in machines if name not in charging],
        m.steps,
        rule=lambda _, name, t: load(name, t) <= 1 - m.charging[t],
    )
    m.wanted = Constraint(m.steps, rule=lambda _, t: m.served[t] <= m.demand[t] * (1 - m.charging[t]))
    m.held_up = Constraint(
        [i for i, machine in enumerate(model.machines) if machine.least_load],
        m.steps,
        rule=lambda _, i, t: m.floor[i, t] <= load(machines[i], t),
    )
    m.together = Constraint(
        list(dict.fromkeys((mode.machine, mode.needs) for mode in modes if mode.needs)),
        m.steps,
        rule=lambda _, one, other, t: (
            sum(m.share[j, t] for j, mode in enumerate(modes) if (mode.machine, mode.needs) == (one, other))
            <= load(other, t)
        ),
    )
    outputs = [(j, mode.power / rating) for j, mode in enumerate(modes) if mode.power > 0]
    m.supply = Constraint(
        m.steps, rule=lambda _, t: m.served[t] <= sum(x * m.share[j, t] for j, x in outputs)
    )
    _add_inventories(m, model, step)
    if cyclic:
        m.returns = Constraint(m.stores, rule=lambda _, k: m.level[k, steps] == m.level[k, 0])
    if model.taper:
        store = [store.name for store in model.stores].index(model.taper.store)
        facets, machine = taper_facets(model.taper, step), model.taper.machine
        m.taper = Constraint(
            range(len(facets)),
            m.steps,
            rule=lambda _, n, t: load(machine, t) <= facets[n][0] + facets[n][1] * m.level[store, t],
        )

    m.share_weight = Param(m.modes, m.steps, initialize=0.0, mutable=True)
    m.served_weight = Param(m.steps, initialize=0.0, mutable=True)
    m.heat_weight = Param(initialize=0.0, mutable=True)
    m.gain = Objective(
        expr=sum(m.share_weight[index] * m.share[index] for index in m.share)
        + sum(m.served_weight[t] * m.served[t] + m.heat_weight * m.heat_sold[t] for t in m.steps)
        + sum(_PENALTY * floor for floor in m.floor.values())
        - sum(_PENALTY * vent for vent in m.vent.values()),
        sense=maximize,
    )
    return m


def _add_inventories(m: Any, model: ReducedModel, step: float) -> None:
    """Exact for flows that are steady within a step."""
    terms = []
    for store in model.stores:
        kept = step * float(exprel(-store.decay * step)) / store.capacity
        flows = [(j, kept * mode.flows.get(store.name, 0)) for j, mode in enumerate(model.modes)]
        sale = kept * model.output_rating * (store.name == model.heat_store)
        terms.append((exp(-store.decay * step), [flow for flow in flows if flow[1]], sale))

    def inventory(_: Any, k: int, t: int) -> Any:
        remains, flows, sale = terms[k]
        after = remains * m.level[k, t] + sum(flow * m.share[j, t] for j, flow in flows)
        if sale:
            after = after - sale * m.heat_sold[t]
        if model.stores[k].spills:
            return m.level[k, t + 1] <= after
        return m.level[k, t + 1] == (after - m.vent[k] if t == m.steps.last() else after)

    m.inventory = Constraint(m.stores, m.steps, rule=inventory)


def add_switches(m: Any, model: ReducedModel) -> None:
    """Make the program exact, with a binary for each machine in each step."""
    machines = model.machines
    m.on = Var(m.machines, m.steps, domain=Binary)
    m.running = Constraint(
        m.machines, m.steps, rule=lambda _, i, t: m.load_of(machines[i].name, t) <= m.on[i, t]
    )
    m.least_load = Constraint(
        m.machines,
        m.steps,
        rule=lambda _, i, t: m.load_of(machines[i].name, t) >= machines[i].least_load * m.on[i, t],
    )
    m.charging.domain = Binary


def taper_facets(taper: Taper, step: float) -> list[tuple[float, float]]:
    """Lines (intercept, slope) that bound a step's mean load by the share of the store left at its start."""
    hours, index = np.unique(taper.hours, return_index=True)
    delivered = PchipInterpolator(hours, np.asarray(taper.power)[index]).antiderivative()
    end = hours[-1]
    # At whole steps into a discharge, which the lines then follow exactly.
    stride = step * np.ceil(end / _FACETS / step)
    times = np.unique([*np.arange(0, end, stride), *np.clip(end - stride * np.array([0, 0.25, 0.5]), 0, end)])
    left = 1 - delivered(times) / delivered(end)
    loads = (delivered(np.minimum(times + step, end)) - delivered(times)) / step / max(taper.power)
    hull: list[tuple[float, float]] = []
    for point in zip(left[::-1].tolist(), loads[::-1].tolist(), strict=True):
        if hull and point[0] - hull[-1][0] < 1e-6:
            continue
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) <= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    # The first line, through the origin, says only that an empty store gives nothing.
    return [(a[1] - _slope(a, b) * a[0], _slope(a, b)) for a, b in pairwise(hull)][1:]


def _slope(first: tuple[float, float], second: tuple[float, float]) -> float:
    return (second[1] - first[1]) / (second[0] - first[0])
