"""`solve` by both routes: answers, scaling, multipliers and honest failures."""

import math

import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emberflow.errors import InputError
from emberflow.solver import solve

pytestmark = [pytest.mark.component, pytest.mark.solver]


def test_square_system_is_solved_silently(circle, route, capfd):
    outcome = solve(circle, route)
    assert (outcome.converged, outcome.termination, outcome.notes) == (True, "optimal", [])
    assert outcome.iterations > 0
    assert ("IPOPT 3." if route == "embedded" else "pounce 0.") in outcome.solver
    assert (circle.x.value, circle.y.value) == pytest.approx((0.8, 0.6), abs=1e-8)
    assert tuple(capfd.readouterr()) == ("", "")


def test_tee_shows_the_log(circle, route, capfd):
    solve(circle, route, tee=True)
    assert "Number of Iterations" in capfd.readouterr().out


def test_sub_block_solves_for_outside_variables(circle, route):
    circle.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    circle.scaling_factor[circle.x] = 100
    circle.part = pyo.Block()
    circle.part.only = pyo.Constraint(expr=circle.x**2 == 9)
    assert solve(circle.part, route).converged
    assert (circle.x.value, circle.y.value) == pytest.approx((3, 1))
    assert list(circle.scaling_factor.values()) == [100]


def test_multipliers_are_unscaled(priced, route):
    m, check = priced
    m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    m.scaling_factor.update([(m.x[0], 20), (m.x[1], 0.05), (m.equal, 30), (m.between, 0.1), (m.cost, 7)])
    assert solve(m, route).converged
    check()


def heater(duty, scaled):
    """Air heated from 300 K to 800 K, with a species that is absent."""
    m = pyo.ConcreteModel()
    flow = duty / (1000 * 500 + 0.1 * (800**2 - 300**2))
    m.unit = unit = pyo.Block()
    unit.flow = pyo.Var(initialize=1.3 * flow, bounds=(0, None))
    unit.absent = pyo.Var(initialize=0, bounds=(0, None))
    unit.temperature = pyo.Var(initialize=600, bounds=(200, 2000))
    unit.heat = pyo.Expression(
        expr=unit.flow * (1000 * (unit.temperature - 300) + 0.1 * (unit.temperature**2 - 9e4))
    )
    m.mass = pyo.Constraint(expr=unit.flow + unit.absent == flow)
    m.species = pyo.Constraint(expr=unit.absent * unit.temperature == 0)
    m.energy = pyo.Constraint(expr=unit.heat == duty)
    if scaled:
        unit.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
        unit.scaling_factor.update([(unit.flow, 1 / flow), (unit.absent, 1 / flow), (unit.temperature, 1e-2)])
    return m


@given(exponent=st.floats(-3, 12))
def test_balances_close_at_any_size(exponent):
    m = heater(10**exponent, scaled=True)
    assert solve(m, "embedded").converged
    assert pyo.value(m.unit.heat) == pytest.approx(10**exponent, rel=1e-8, abs=0)
    assert m.unit.temperature.value == pytest.approx(800, rel=1e-8)
    assert m.unit.absent.value >= 0


@pytest.mark.parametrize(("duty", "scaled"), [(1e-2, True), (1e5, False), (4e11, False)])
def test_both_routes_scale_alike(duty, scaled, route):
    m = heater(duty, scaled)
    assert solve(m, route).converged
    assert m.unit.temperature.value == pytest.approx(800, rel=1e-7)


def test_constraint_factor_sets_what_the_tolerance_means(circle):
    circle.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    circle.scaling_factor[circle.on_line] = 1000
    outcome = solve(circle, "embedded", options={"max_iter": 0})
    assert outcome.worst_constraints == [("on_line", pytest.approx(250)), ("on_circle", pytest.approx(0.5))]


def test_zero_scaling_factor_is_refused(circle):
    circle.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    circle.scaling_factor[circle.x] = 0
    with pytest.raises(InputError, match="scaling factor of x"):
        solve(circle, "embedded")


def test_scales_from_a_poor_start_do_not_loosen_the_answer(route):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=25)
    m.root = pyo.Constraint(expr=pyo.exp(m.x) == 2)
    assert solve(m, route).converged
    assert m.x.value == pytest.approx(math.log(2), abs=2e-8)


@pytest.mark.parametrize("start", [0, 1e-13, 0.5])
@pytest.mark.parametrize("logarithm", [-2, -18])
def test_steep_slope_beside_a_pole_does_not_hide_a_violation(start, logarithm, route):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=start, bounds=(0, None))
    m.root = pyo.Constraint(expr=pyo.log(m.x) == logarithm)
    assert solve(m, route).converged
    assert math.log(m.x.value) == pytest.approx(logarithm, abs=2e-6)


def test_objective_scale_from_a_poor_start_does_not_loosen_the_answer():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=30)
    m.cost = pyo.Objective(expr=pyo.exp(m.x) - 2 * m.x)
    assert solve(m, "embedded").converged
    assert m.x.value == pytest.approx(math.log(2), abs=1e-6)


@given(total=st.floats(1e7, 1e12))
def test_large_unscaled_variables_with_no_starting_value(total):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.total = pyo.Constraint(expr=0.3 * m.x + 0.7 * m.y == total)
    m.ratio = pyo.Constraint(expr=m.x == 1.1 * m.y + 0.1)
    assert solve(m, "embedded").converged
    assert m.y.value == pytest.approx((total - 0.03) / 1.03, rel=1e-8)


def test_scaled_derivatives_pass_ipopts_own_check(circle, capfd):
    circle.on_line.deactivate()
    circle.cost = pyo.Objective(expr=circle.x * circle.y**3)
    circle.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    circle.scaling_factor.update([(circle.x, 3), (circle.y, 0.5), (circle.on_circle, 2), (circle.cost, 0.2)])
    options = {"derivative_test": "second-order", "point_perturbation_radius": 0.1}
    assert solve(circle, "embedded", options=options, tee=True).converged
    assert "No errors detected by derivative checker" in capfd.readouterr().out


def test_infeasible_model_is_left_alone_and_explained(circle, route):
    circle.x.setlb(0.9)
    circle.y.setlb(0.9)
    outcome = solve(circle, route)
    assert (outcome.converged, outcome.termination) == (False, "infeasible")
    assert outcome.worst_constraints[0][0] == "on_circle"
    assert (circle.x.value, circle.y.value) == (1, 1)


@pytest.mark.parametrize("gap", [1, 1e-6])
def test_contradictory_equations_do_not_converge(circle, gap):
    circle.on_circle.set_value(circle.y == circle.slope * circle.x + gap)
    assert not solve(circle, "embedded").converged


def test_acceptable_is_not_converged(circle):
    loose = {"acceptable_iter": 1, "acceptable_tol": 1e3, "acceptable_constr_viol_tol": 1e3}
    circle.on_circle.set_value(circle.x**2 + circle.y**2 == -1e-3)
    assert not solve(circle, "embedded", options=loose).converged


def test_undefined_start_is_named_without_noise(circle, capfd):
    circle.on_line.set_value(pyo.log(circle.y - 5) == circle.x)
    outcome = solve(circle, "embedded")
    assert (outcome.converged, outcome.iterations) == (False, 0)
    assert outcome.worst_constraints[0] == ("on_line", math.inf)
    assert tuple(capfd.readouterr()) == ("", "")


def test_too_many_equations(circle):
    circle.extra = pyo.Constraint(expr=circle.x == 0.8)
    assert "3 equations in 2 variables" in solve(circle, "embedded").notes[0]


def test_too_few_equations_are_noted(circle):
    circle.on_line.deactivate()
    assert "one of many" in solve(circle, "embedded").notes[0]


def test_options_reach_ipopt(circle, route):
    assert solve(circle, route, options={"max_iter": 1}).termination == "maxIterations"


@pytest.mark.parametrize("options", [{"no_such_option": 1}, {"tol": -1.0}])
def test_bad_option_is_an_input_error(circle, route, options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(circle, route, options=options)


def test_time_limit_is_reported_as_such(circle, route):
    assert solve(circle, route, options={"max_wall_time": 1e-12}).termination == "maxTimeLimit"


@pytest.mark.parametrize("term", [lambda z: z / z - 1, lambda z: z**2 - z**2, lambda z: pyo.sin(z - z)])
def test_variable_that_cancels_out(circle, term, route):
    circle.z = pyo.Var(initialize=3)
    circle.on_line.set_value(circle.y + term(circle.z) == circle.slope * circle.x)
    assert solve(circle, route).converged
    assert circle.x.value == pytest.approx(0.8)


@pytest.mark.parametrize(("bounds", "said"), [((0, 0.5), "above its upper"), ((1, None), "below its lower")])
def test_variable_fixed_outside_its_bounds(circle, bounds, said, route):
    circle.slope.bounds = bounds
    outcome = solve(circle, route)
    assert outcome.termination == "infeasible" and f"slope is fixed at 0.75, {said}" in outcome.notes[0]
