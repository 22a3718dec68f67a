"""Storage plants small enough to check by hand, and the rules that any plan of them keeps."""

import numpy as np
import pytest

from emberflow.flowsheets.reduced import (
    CaseMarket,
    DesignDay,
    Machine,
    Mode,
    ReducedModel,
    Store,
)
from emberflow.studies.dispatching.market import Market

DAY = DesignDay(2, 3, 2, 16, 200, 140)
BATTERY = ReducedModel(
    [Machine("in", True, 0.5), Machine("out", False, 0.4)],
    [Mode("fill", "in", -100, {"air": 1}), Mode("empty", "out", 70, {"air": -1}, fuel_cost=0.5)],
    [Store("air", "kg", 2)],
    DAY,
    CaseMarket(0, 0, 0),
)
HYBRID = ReducedModel(
    [
        Machine("in", True, 0.4),
        Machine("gas", True, 0.3),
        Machine("out", False, 0.25),
        Machine("burn", False, 0.3),
    ],
    [
        Mode("fill", "in", -100, {"air": 1, "heat": 60}),
        Mode("gasify", "gas", -1, {"gas": 1}, 2.0, needs="in"),
        Mode("warm", "out", 70, {"air": -1, "heat": -45}),
        Mode("hot", "out", 85, {"air": -1, "heat": -45}, needs="burn"),
        Mode("cold", "out", 60, {"air": -1}, needs="burn"),
        Mode("burn", "burn", 30, {"gas": -1, "water": 30}, 3.0),
    ],
    [
        Store("air", "kg", 5),
        Store("heat", "kWh", 280, 0.02, True),
        Store("gas", "kWh", 5),
        Store("water", "kWh", 90, 0, True),
    ],
    DesignDay(5, 3, 5, 16, 505, 575),
    CaseMarket(0, 0, 0),
    heat_store="water",
)


def market(prices, wind=np.inf, demand=0.0, heat=0.0, step=1.0):
    prices = np.array(prices, dtype=float)
    others = (np.broadcast_to(x, prices.shape).astype(float) for x in (wind, demand, heat))
    return Market(step, np.arange(len(prices)) * round(60 * step), prices, prices, *others, 0.14, 0.1)


def assert_possible(operation):
    model, faced = operation.model, operation.market
    assert not (operation.intake * operation.output).any()
    for machine in model.machines:
        load = operation.load(machine.name)
        assert ((load == 0) | ((load > machine.least_load - 1e-5) & (load < 1 + 1e-5))).all()
    assert (100 * operation.load("in") <= faced.wind + 1e-3).all()
    for mode, shares in zip(model.modes, operation.shares, strict=True):
        assert not mode.needs or (shares <= operation.load(mode.needs) + 1e-5).all()
    assert (operation.heat_sold <= faced.heat + 1e-5).all()
    for store, levels, vented in zip(model.stores, operation.levels, operation.vented, strict=True):
        inflow = np.array([mode.flows.get(store.name, 0) for mode in model.modes]) @ operation.shares
        inflow = (inflow - operation.heat_sold * (store.name == "water")) / store.capacity
        decay = store.decay or 1e-7
        after = inflow / decay + (levels[:-1] - inflow / decay) * np.exp(-decay * faced.step)
        after[-1] -= vented
        assert (levels[1:] <= after + 1e-5).all()
        assert store.spills or (levels[1:] >= after - 1e-5).all()
        assert levels[-1] == pytest.approx(levels[0], abs=1e-6)
