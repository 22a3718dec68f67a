"""The bound and the plan of dynamic programming, against branch and bound on the same plant."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from small_storage import BATTERY, HYBRID, assert_possible, market

from emberflow.flowsheets.reduced import Mode
from emberflow.studies.dispatching import horizon
from emberflow.studies.dispatching.bound import Bound
from emberflow.studies.dispatching.horizon import best_operation
from emberflow.studies.dispatching.program import build_program
from emberflow.studies.dispatching.spells import Spells

pytestmark = pytest.mark.component


def exact_gain(program):
    whole = np.zeros(program.gain.shape)
    whole[:, program.columns.on] = 1
    found = milp(
        -program.gain.ravel(),
        integrality=whole.ravel(),
        bounds=Bounds(0, program.upper.ravel()),
        constraints=LinearConstraint(program.matrix, program.floor.ravel(), program.ceiling.ravel()),
        options={"mip_rel_gap": 1e-6},
    )
    return -found.fun


def drawn_program(seed):
    random = np.random.default_rng(seed)
    plant = HYBRID if seed % 4 else BATTERY
    machines = [
        x._replace(
            least_load=random.uniform(0.1, 0.6), start_cost=random.uniform(0, 4), least_run=random.integers(4)
        )
        for x in plant.machines
    ]
    part_load = [Mode("trickle", "in", -62, {"air": 0.45, "heat": 27}, load=0.45)] * (seed % 3 == 0)
    stores = [x._replace(capacity=x.capacity * random.uniform(0.3, 1.2)) for x in plant.stores]
    model = replace(plant, machines=machines, modes=[*plant.modes, *part_load], stores=stores)
    wind, demand, heat = random.uniform([[20], [0], [0]], [[200], [150], [20]], (3, 12))
    wind = wind if seed % 2 else np.inf
    faced = market(random.normal(0.04, 0.07, 12), wind, demand, heat, random.choice([1.0, 0.5]))
    return build_program(model, faced, random.choice(["alike", "empty", "free"]))


@pytest.mark.parametrize("seed", (0, 1, 2, 4, 5, 6, 7, 9))
def test_no_plan_exceeds_the_bound_at_any_prices(seed):
    program = drawn_program(seed)
    spells, duals, best = Spells(program.model, program.market), Bound(program).duals, exact_gain(program)
    assert spells.bounds
    for scale in (1.0, np.random.default_rng(seed).uniform(0, 2, duals.shape)):
        assert best <= spells.suggest(program, duals * scale, 0 * program.gain).bound + 1e-5


def test_the_bound_is_the_optimum_of_a_plant_whose_loads_are_whole_cells():
    machines = [x._replace(least_load=0.5, start_cost=3.0, least_run=2.0) for x in BATTERY.machines]
    faced = market(np.random.default_rng(1).normal(0.05, 0.08, 40))
    program = build_program(replace(BATTERY, machines=machines), faced)
    linear = Bound(program)
    found = Spells(program.model, faced).suggest(program, linear.duals, 0 * program.gain)
    assert found.bound == pytest.approx(exact_gain(program), rel=1e-5)
    assert found.bound < linear.gain


def test_a_long_wait_does_not_leave_the_plant_full_and_too_cold_to_run(monkeypatch):
    monkeypatch.setattr(horizon, "MOST_REPEATING_STEPS", 100)
    modes = [x for x in HYBRID.modes if x.name != "cold"]
    stores = [x._replace(decay=0.05) if x.name == "heat" else x for x in HYBRID.stores]
    machines = [x._replace(start_cost=5.0) for x in HYBRID.machines]
    model = replace(HYBRID, modes=modes, stores=stores, machines=machines)
    prices = [-0.05] * 5 + [0.045] * 190 + [0.2] * 5 + ([0.0] * 12 + [0.2] * 12) * 3
    best, bound = best_operation(model, market(prices), "empty")
    assert_possible(best)
    assert not best.vented.any()
    assert best.output[200:].sum() > 3 * 300
    assert best.margin > 0.9 * bound
