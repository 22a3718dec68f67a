"""The search for the best operation, on a plant small enough to check by hand."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import linprog
from small_storage import BATTERY, DAY, HYBRID, assert_possible, market

from emberflow import InputError
from emberflow.flowsheets.reduced import (
    DesignDay,
    Mode,
    Store,
    Taper,
    leaking_store,
)
from emberflow.studies.dispatching import horizon
from emberflow.studies.dispatching.comparison import compare
from emberflow.studies.dispatching.foresight import with_foresight
from emberflow.studies.dispatching.horizon import best_operation, fixed_schedule
from emberflow.studies.dispatching.taper import taper_facets

pytestmark = pytest.mark.component


def best_by_enumeration(prices, wind, demand):
    """Each choice of charge, rest or discharge in each hour leaves a small linear program."""
    n, best = len(prices), 0.0
    running = np.tril(np.ones((n, n)))
    for states in map(np.array, product((1, 0, -1), repeat=n)):
        if len({1, -1} & set(states)) < 2 or (wind[states == 1] < 50).any():
            continue
        # Loads, then power served, then the first level.
        gain = [*np.where(states == 1, -100 * prices, 70 * prices - 0.5), *np.maximum(0.14 - prices, 0), 0]
        level = np.hstack([running * states, np.zeros((n, n)), np.ones((n, 1))])
        supply = np.hstack([-70 * np.diag(states == -1), np.eye(n), np.zeros((n, 1))])
        loads = [
            {1: (0.5, min(w / 100, 1)), 0: (0, 0), -1: (0.4, 1)}[s] for s, w in zip(states, wind, strict=True)
        ]
        found = linprog(
            -np.array(gain),
            np.vstack([level, -level, supply]),
            [2] * n + [0] * 2 * n,
            [[*states, *[0] * (n + 1)]],
            [0],
            [*loads, *((0, d) for d in demand), (0, 2)],
        )
        best = max(best, -found.fun) if found.success else best
    return best


@pytest.mark.parametrize("seed", range(4))
def test_the_dispatch_is_the_optimum_found_by_enumeration(seed):
    random = np.random.default_rng(seed)
    prices, wind, demand = random.normal(0.03, 0.1, 5), random.uniform(40, 160, 5), random.uniform(0, 60, 5)
    found = compare(BATTERY, market(prices, wind, demand)).best.margin
    assert found > 0
    assert found == pytest.approx(best_by_enumeration(prices, wind, demand), rel=1e-6)


@settings(max_examples=4)
@given(
    st.integers(0, 10**6),
    st.sampled_from([-0.05, 0.06]),
    st.sampled_from([1.0, 0.5]),
    st.sampled_from([40, 150]),
)
def test_any_dispatch_keeps_the_rules_and_earns_at_least_the_fixed_schedule(seed, mean, step, steps):
    random = np.random.default_rng(seed)
    faced = market(
        random.normal(mean, 0.06, steps), *random.uniform(0, [[200], [150], [20]], (3, steps)), step
    )
    ends = "alike" if steps < 100 else "empty"
    (best, bound), fixed = best_operation(HYBRID, faced, ends), fixed_schedule(HYBRID, faced, 8, ends)
    assert_possible(best)
    assert_possible(fixed)
    assert fixed.margin <= best.margin <= bound
    hours = faced.starts / 60 % 24
    assert not fixed.intake[(hours < 8) | (hours >= 13)].any()
    assert not fixed.output[(hours < 16) | (hours >= 21)].any()


def with_rules(model, **rules):
    return replace(model, machines=[machine._replace(**rules) for machine in model.machines])


def whole_steps_optimum(prices, start_cost, least_run, ends):
    """Of a battery that runs at full load or not at all, by trying every plan."""
    states = np.array(list(product((1, 0, -1), repeat=len(prices))))
    levels = np.cumsum(states, axis=1)
    lowest = levels.min(axis=1) if ends == "alike" else 0
    allowed = (levels[:, -1] == 0) & (levels.min(axis=1) >= lowest) & (levels.max(axis=1) - lowest <= 2)
    before, after = np.roll(states, 1, axis=1), np.roll(states, -1, axis=1)
    if ends == "empty":
        before[:, 0], after[:, -1] = 0, states[:, -1]
    starts = (states != 0) & (states != before)
    allowed &= (least_run < 2) | ~(starts & (after != states)).any(axis=1)
    earned = (states == -1) * (70 * prices - 0.5) - (states == 1) * 100 * prices - start_cost * starts
    return earned.sum(axis=1)[allowed].max()


@pytest.mark.parametrize(("start_cost", "least_run"), [(2, 1), (0, 2), (1, 1.5)])
@pytest.mark.parametrize("ends", ["alike", "empty"])
@pytest.mark.parametrize("seed", range(2))
def test_starts_and_least_runs_against_enumeration(monkeypatch, seed, ends, start_cost, least_run):
    prices = np.random.default_rng(seed).normal(0.03, 0.1, 9)
    model = with_rules(BATTERY, least_load=1, start_cost=start_cost, least_run=least_run)
    optimum = whole_steps_optimum(prices, start_cost, np.ceil(least_run), ends)
    found, bound = best_operation(model, market(prices), ends)
    assert (found.margin, bound) == pytest.approx((optimum, optimum), abs=1e-4)
    # As a long series is solved, in stretches.
    monkeypatch.setattr(horizon, "_EXACT_STEPS", 0)
    monkeypatch.setattr(horizon, "_SHORTEST", 1)
    monkeypatch.setattr(horizon, "_LONGEST", 4)
    found, bound = best_operation(model, market(prices), ends)
    assert found.margin - 1e-3 <= optimum <= bound + 1e-3  # ties are broken by weights of 1e-6


def test_part_load_lies_on_the_line_between_rated_points():
    modes = [*BATTERY.modes, Mode("low", "out", 20, {"air": -0.5}, load=0.4)]
    model = replace(BATTERY, modes=modes, stores=[Store("air", "kg", 0.75)])
    found = best_operation(model, market([0, 1]), "empty").operation
    assert found.output == pytest.approx([0, (20 + 70) / 2])
    assert found.load("out") == pytest.approx([0, 0.7])


def test_power_follows_the_level_in_the_middle_of_each_step():
    modes = [
        Mode(f"{name} at {level}", name, power, {"air": flow}, level=level)
        for name, flow, powers in (("in", 1, (-80, -120)), ("out", -1, (50, 90)))
        for level, power in enumerate(powers)
    ]
    model = replace(with_rules(BATTERY, least_load=1), modes=modes)
    found = best_operation(model, market([0.1, 0.1, 1, 1]), "empty").operation
    assert found.output - found.intake == pytest.approx([-90, -110, 80, 60])


@pytest.mark.parametrize("hours", [8, 30])
def test_limited_foresight_uses_nothing_beyond_its_window(hours):
    model, random = with_rules(HYBRID, start_cost=0.5, least_run=2), np.random.default_rng(1)
    prices = 0.08 + 0.06 * np.sin(np.arange(72) * np.pi / 12) + random.normal(0, 0.02, 72)
    faced = market(prices, demand=30, heat=10)
    other = market(np.append(prices[:56], 5 * prices[:55:-1]), demand=30, heat=10)
    one, two = (with_foresight(model, x, hours)[0] for x in (faced, other))
    assert_possible(one)
    assert one.shares[:, : 57 - hours].any()
    assert np.array_equal(one.shares[:, : 57 - hours], two.shares[:, : 57 - hours])
    assert 0 < one.margin <= best_operation(model, faced, "empty").bound


def test_what_is_left_in_store_has_a_value():
    """The dear hours are never in sight from the cheap ones, but came the day before."""
    prices = np.resize([0.01] * 2 + [0.05] * 10 + [0.2] * 2 + [0.05] * 10, 96)
    found = compare(BATTERY, market(prices), foresight=4)
    day = 2 * (70 * 0.2 - 0.5 - 100 * 0.01)
    assert found.perfect.margin == pytest.approx(4 * day)
    assert 3 * day <= found.best.margin + 1e-6 < 4 * day


def test_a_flat_negative_price_pays_for_cycling_but_not_for_both_ways_at_once():
    found = best_operation(BATTERY, market([-0.1] * 100)).operation
    assert_possible(found)
    assert found.margin == pytest.approx(50 * (10 - 7 - 0.5))


@pytest.mark.parametrize("price", [0.0, 0.05])
def test_it_stays_idle_when_nothing_pays(price):
    assert not compare(HYBRID, market([price] * 60)).best.shares.any()


def test_a_price_spike_does_not_hide_the_ordinary_days():
    prices = np.resize([0.0, 0.0, 0.02, 0.02], 200)
    prices[2] = 5000
    assert best_operation(BATTERY, market(prices)).operation.cycles == pytest.approx(50)


@pytest.mark.parametrize("least", [0.0, 1.0])
def test_the_fixed_schedule_keeps_hours_that_end_inside_a_step(least):
    day = DesignDay(1.6, 3, 1.6, 23.5, 160, 112)
    model = replace(BATTERY, day=day, machines=[x._replace(least_load=least) for x in BATTERY.machines])
    found = compare(model, market(np.arange(24) / 1000))
    assert [check.error for check in found.checks] == pytest.approx([0, 0], abs=1e-6)
    assert found.fixed.intake[17:22] == pytest.approx([0, 10, 100, 50, 0])


def test_a_coarse_step_that_costs_much_is_warned_of():
    brief = replace(BATTERY, stores=[Store("air", "kg", 0.45)])
    assert "shorter steps" in compare(brief, market([0.01] * 6, demand=70)).warnings[-1]


def test_a_fixed_charge_that_runs_into_the_discharge_is_refused():
    with pytest.raises(InputError, match=r"dispatch\.charge_start is 15 h.*from 18 h onwards to 14 h"):
        compare(BATTERY, market([0.1] * 24), 15)


def test_the_standing_loss_returns_the_design_cycles_heat():
    store = leaking_store("heat", 100, 70, replace(DAY, charge_time=8, discharge_time=6), 5)
    level = [0.0]
    for hours, flow in ((8, 100 / 8), (5, 0), (6, -70 / 6)):
        solved = solve_ivp(
            lambda _, x, q: q - store.decay * x, (0, hours), level[-1:], args=(flow,), rtol=1e-9, atol=1e-9
        )
        level.append(solved.y[0, -1])
    assert level[1] == pytest.approx(store.capacity)
    assert level[3] == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("step", [1.0, 0.25])
def test_the_taper_follows_an_output_that_falls_in_a_straight_line(step):
    hours = np.linspace(0, 8, 17)
    facets = taper_facets(Taper("out", "air", hours, 1 - hours / 8), step)
    for hour in range(7):
        left = (1 - hour / 8) ** 2
        assert min(a + b * left for a, b in facets) == pytest.approx(1 - (hour + step / 2) / 8)
