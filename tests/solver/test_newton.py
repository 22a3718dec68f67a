"""Newton's method on systems whose roots are known."""

import numpy as np
import pytest
from pyomo.environ import ConcreteModel, Constraint, Var, exp, sqrt

from emberflow.errors import InfeasibleError
from emberflow.solver.newton import SquareSystem

pytestmark = pytest.mark.unit


def one_equation(residual, start, bounds=(None, None)):
    model = ConcreteModel()
    model.x, model.p = Var(initialize=start, bounds=bounds), Var(initialize=1.0)
    model.p.fix()
    model.equation = Constraint(expr=residual(model.x, model.p) == 0)
    return SquareSystem(model, [model.p], [model.x])


@pytest.fixture
def circle():
    """A circle of radius r cut by the line y = slope x."""
    model = ConcreteModel()
    model.x, model.y = Var(initialize=1.0), Var(initialize=1.0)
    model.r, model.slope = Var(initialize=1.0), Var(initialize=1.0)
    model.r.fix()
    model.slope.fix()
    model.round = Constraint(expr=model.x**2 + model.y**2 == model.r**2)
    model.line = Constraint(expr=model.y == model.slope * model.x)
    return model, SquareSystem(model, [model.r, model.slope], [model.x, model.y, model.r * model.x])


@pytest.mark.parametrize("radius", [0.01, 5.0, 5000.0])
def test_finds_the_root_and_leaves_the_model_alone(circle, radius):
    model, system = circle
    inputs = np.array([radius, 4 / 3])
    point = system.solve(system.current(), inputs)
    assert system.outputs(point, inputs) == pytest.approx([0.6 * radius, 0.8 * radius, 0.6 * radius**2], 1e-9)
    assert model.x.value == model.r.value == 1.0
    system.load(point, inputs)
    assert (model.y.value, model.r.value) == pytest.approx((0.8 * radius, radius))


def test_derivatives_are_the_analytic_ones(circle):
    _, system = circle
    inputs = np.array([5.0, 4 / 3])
    slopes = system.derivatives(system.solve(system.current(), inputs), inputs)
    # x = r (1 + slope^2)^-0.5 and y = slope x
    assert slopes == pytest.approx(np.array([[0.6, -1.44], [0.8, 1.08], [6.0, -7.2]]))


@pytest.mark.parametrize(("start", "target", "root"), [(-3.0, 20.0, 2.0), (3.0, -2.0, -2.0)])
def test_crosses_a_kink(start, target, root):
    # The slope is 1 below zero and 10 above.
    system = one_equation(lambda x, p: x + 4.5 * (x + sqrt(x**2 + 1e-12)) - p, start)
    assert system.solve(system.current(), np.array([target])) == pytest.approx([root])


def test_a_root_beyond_a_bound_is_found_only_on_request():
    system = one_equation(lambda x, p: x - p, 1.0, bounds=(0, None))
    start, beyond = system.current(), np.array([-2.0])
    assert system.solve(start, beyond) is None
    assert system.solve(start, beyond, bounded=False) == pytest.approx([-2.0])
    assert system.solve(start, beyond) is None


def test_no_root_gives_none():
    system = one_equation(lambda x, p: x**2 - p, 1.0)
    assert system.solve(system.current(), np.array([-1.0])) is None
    assert system.follow(system.current(), np.array([1.0]), np.array([-1.0])) is None


def test_stages_reach_a_root_that_one_solve_misses():
    system = one_equation(lambda x, p: exp(x - p) - 1, 1.0)
    far = np.array([13.0])
    assert system.solve(system.current(), far) is None
    assert system.follow(system.current(), np.array([1.0]), far) == pytest.approx([13.0])


def test_a_singular_point_has_no_derivatives():
    system = one_equation(lambda x, p: x**2 - p, 0.0)
    with pytest.raises(InfeasibleError, match="singular"):
        system.derivatives(np.zeros(1), np.zeros(1))


def test_a_model_that_is_not_square_is_left_to_ipopt(circle):
    model, _ = circle
    model.line.deactivate()
    system = SquareSystem(model, [model.r], [model.x])
    assert not system.is_square
    assert system.solve(system.current(), np.ones(1)) is None
