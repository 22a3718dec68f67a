"""A large model's slopes come from the tape. Here small ones take that way, against casadi and by hand."""

import numpy as np
import pyomo.environ as pyo
import pytest

from emberflow.solver import functions, solve
from emberflow.solver.compiled import CompiledModel
from emberflow.solver.newton import SquareSystem
from emberflow.solver.tape import Sweep
from emberflow.solver.translation import translate

FUNCTIONS = [
    *(pyo.log, pyo.log10, pyo.exp, pyo.sqrt, pyo.ceil, pyo.floor, pyo.sin, pyo.cos, pyo.tan, pyo.asin),
    *(pyo.acos, pyo.atan, pyo.sinh, pyo.cosh, pyo.tanh, pyo.asinh, pyo.atanh),
    *(lambda u: pyo.acosh(1 + u), lambda u: abs(u - 0.4), lambda u: u**u, lambda u: 2**u - 1 / u**3),
    lambda u: pyo.Expr_if(u >= 0.4, pyo.sqrt(u - 0.4), -(u**2)),
]


@pytest.fixture
def taped(monkeypatch):
    monkeypatch.setattr(functions, "_LARGE_TAPE", 0)


@pytest.mark.parametrize("seed", range(4))
def test_every_operation_has_the_values_and_slopes_that_casadi_finds(seed):
    random = np.random.default_rng(seed)
    m = pyo.ConcreteModel()
    m.x, m.p = pyo.Var(range(6), initialize=0.5), pyo.Var(range(2), initialize=0.5)
    m.p.fix()
    leaves = [*m.x.values(), *m.p.values()]

    def term(function):
        a, b, c = (leaves[k] for k in random.integers(len(leaves), size=3))
        return function(a * b) * c + function(c) / (1 + a)

    m.rows = pyo.Constraint(range(len(FUNCTIONS)), rule=lambda _, k: term(FUNCTIONS[k]) == 1)
    m.cost = pyo.Objective(expr=sum(map(term, FUNCTIONS)))
    model = translate(m, leaves[6:], [*map(term, FUNCTIONS), 3.0, m.x[0]], False)
    x, p, weights = random.uniform(0.2, 0.9, 6), random.uniform(0.2, 0.9, 2), random.random(len(FUNCTIONS))

    def figures(kind):
        own = kind(model, leaves[6:])
        *values, entries = own.slopes(x, p)
        jacobian = np.zeros((len(FUNCTIONS), 6))
        jacobian[own.entries()] = entries
        partials = [matrix.toarray() for count in (None, 3) for matrix in own.partials(x, p, count)]
        slope = own.lagrangian_slope(x, p, weights)
        return [*values, jacobian, *partials, *own.outputs(x, p), own.in_objective(), slope]

    for found, expected in zip(figures(functions.TapedFunctions), figures(functions.Functions), strict=True):
        assert found == pytest.approx(expected, rel=1e-11, abs=1e-12)


def root_model():
    m = pyo.ConcreteModel()
    m.x, m.y, m.p = pyo.Var(initialize=1), pyo.Var(initialize=1), pyo.Var(initialize=4)
    m.p.fix()
    m.square, m.growth = pyo.Constraint(expr=m.x**2 == m.p), pyo.Constraint(expr=pyo.log(m.y) == m.x)
    return m


def test_ipopt_and_newton_solve_from_the_tape(taped):
    m = root_model()
    assert solve(m, "embedded").converged
    assert m.y.value == pytest.approx(np.exp(2))
    system, nine = SquareSystem(m, [m.p], [m.y]), np.array([9.0])
    point = system.solve(system.current(), nine)
    assert system.derivatives(point, nine)[0, 0] == pytest.approx(np.exp(3) / 6)
    nearby = np.array([9.61])  # from the factors of those derivatives
    assert system.outputs(system.solve(point, nearby), nearby)[0] == pytest.approx(np.exp(3.1), rel=1e-9)


def test_an_optimum_from_the_tape_has_its_multiplier_and_sensitivity(taped):
    m = root_model()
    m.square.deactivate()
    m.floor, m.cost = pyo.Constraint(expr=m.x - m.p / 4 >= 0), pyo.Objective(expr=m.y)
    found = CompiledModel(m, [m.p]).solve()
    assert [found.objective, found.dual(m.floor), 4 * found.sensitivities[0]] == pytest.approx([np.e] * 3)


def test_a_variable_that_cancels_is_still_seen_to_vanish(taped):
    m = root_model()
    m.z = pyo.Var(initialize=1)
    m.square.set_value(m.x**2 + (m.z - m.z) * m.y == m.p)
    assert SquareSystem(m, [], []).is_square


def test_ctrl_c_gets_out_through_ipopt(taped, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Sweep, "__call__", interrupt)
    with pytest.raises(KeyboardInterrupt):
        solve(root_model(), "embedded")


@pytest.mark.parametrize("area", [0.01, 4.4, 30.0])
def test_mixed_steps_reach_the_root(monkeypatch, area):
    monkeypatch.setattr("emberflow.solver.newton._LARGE", 0)
    m = root_model()
    m.x.setlb(0)
    m.y.setlb(0)
    system, parameters = SquareSystem(m, [m.p], [m.y]), np.array([area])
    point = system.solve(system.current(), parameters)
    assert system.outputs(point, parameters)[0] == pytest.approx(np.exp(area**0.5), rel=1e-9)
