"""Every construct Pyomo can write is evaluated as Pyomo evaluates it, or refused by name."""

import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.core.expr.calculus.derivatives import differentiate
from pyomo.network import Arc, Port

from emberflow.errors import InputError
from emberflow.solver import CompiledModel, solve

pytestmark = [pytest.mark.component, pytest.mark.solver]

SMOOTH = ["log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "exp", "sqrt"]
OTHERS = ["sinh", "cosh", "tanh", "asinh", "atanh", "ceil", "floor"]


@pytest.fixture(scope="module")
def zoo():
    m = pyo.ConcreteModel()
    x, y = m.x, m.y = pyo.Var(), pyo.Var()
    x.fix(0.5)
    y.fix(0.5)
    m.inner = pyo.Expression(expr=x**2 + 3 * y + 2)
    m.outer = pyo.Expression(expr=m.inner * x + m.inner + pyo.asinh(m.inner) - y)
    m.linear = pyo.Expression(expr=2 * x - y + 1)
    expressions = [getattr(pyo, name)(x) for name in SMOOTH + OTHERS] + [
        pyo.acosh(1 + x),
        pyo.asinh(-1e9 * x),
        abs(x - y),
        x**y + 2**y - y / x,
        -(x * y),
        m.outer * m.inner + m.outer + m.linear,
        m.linear,
        pyo.Expr_if(y > 0, pyo.log(x), m.outer),
        pyo.Expr_if(x == y, 1, 2),
        pyo.Expr_if(
            pyo.inequality(-1, y, x), x * y + x**2 + pyo.sin(y) + 4, pyo.Expr_if(y >= 1, pyo.atanh(x), 7)
        ),
        pyo.units.convert(x * pyo.units.kW, pyo.units.W),
        x,
        3.5,
    ]
    m.result = pyo.Var(range(len(expressions)), initialize=0)
    m.define = pyo.Constraint(range(len(expressions)), rule=lambda m, i: m.result[i] == expressions[i])
    return m, expressions, CompiledModel(m, [x, y], expressions)


@given(x=st.floats(0.05, 0.95), y=st.floats(-2, 2).map(lambda y: round(y, 1)))
def test_operators_match_pyomo_as_outputs_and_in_constraints(zoo, x, y):
    m, expressions, compiled = zoo
    solution = compiled.solve([x, y])
    m.x.fix(x)
    m.y.fix(y)
    expected = [pyo.value(expression) for expression in expressions]
    assert solution.outputs == pytest.approx(expected, rel=1e-12, abs=1e-13)
    assert [solution.value(var) for var in m.result.values()] == pytest.approx(expected, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("name", SMOOTH)
def test_derivatives_match_pyomo(name):
    m = pyo.ConcreteModel()
    m.p, m.x = pyo.Var(), pyo.Var(initialize=0)
    m.p.fix(0.4)
    m.define = pyo.Constraint(expr=m.x == getattr(pyo, name)(m.p))
    m.cost = pyo.Objective(expr=m.x)
    expected = differentiate(getattr(pyo, name)(m.p), wrt=m.p)
    assert CompiledModel(m, [m.p]).solve().sensitivities == pytest.approx([expected], rel=1e-7)


def test_branch_not_taken_does_not_spoil_derivatives():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=-1)
    m.cost = pyo.Objective(expr=pyo.Expr_if(m.x > 0, pyo.sqrt(m.x) + 9, (m.x + 3) ** 2))
    assert solve(m, "embedded").converged
    assert m.x.value == pytest.approx(-3)


def test_deep_expression():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    nested = m.x
    for _ in range(1500):
        nested = 1.001 * (nested + 0 * m.x) ** 1.0000001
    m.root = pyo.Constraint(expr=nested == 1.001**1500)
    assert solve(m, "embedded").converged
    assert m.x.value == pytest.approx(1, rel=1e-3)


def test_undefined_constant_is_named(circle):
    circle.undefined = pyo.Constraint(expr=circle.x >= pyo.log(-circle.slope))
    with pytest.raises(InputError, match="undefined"):
        solve(circle, "embedded")


def test_constant_constraint_is_not_an_equation(circle, route):
    circle.holds = pyo.Constraint(expr=circle.slope * 4e8 == 3e8 + 1e-6)
    assert solve(circle, route).converged
    assert circle.x.value == pytest.approx(0.8)


def test_false_constant_constraint_is_named(circle, route):
    circle.broken = pyo.Constraint(expr=circle.slope >= 1)
    outcome = solve(circle, route)
    assert (outcome.converged, outcome.termination) == (False, "infeasible")
    assert "broken" in outcome.notes[0]


@pytest.mark.parametrize(("y", "converged"), [(0.6, True), (0.7, False)])
def test_model_with_nothing_free(circle, y, converged):
    circle.x.fix(0.8)
    circle.y.fix(y)
    assert solve(circle, "embedded").converged is converged


def test_empty_model_still_gives_outputs():
    assert list(CompiledModel(pyo.ConcreteModel(), outputs=[2.5]).solve().outputs) == [2.5]


def test_discrete_variable_is_refused_unless_fixed(circle):
    circle.slope.domain = pyo.Integers
    circle.slope.fix(1)
    assert CompiledModel(circle, [circle.slope]).solve([0]).value(circle.x) == pytest.approx(1)
    circle.slope.unfix()
    with pytest.raises(InputError, match="discrete variable slope"):
        solve(circle, "embedded")


def test_external_function_is_refused(circle):
    circle.cbrt = pyo.ExternalFunction(library="functions.so", function="cbrt")
    circle.on_line.set_value(circle.y == circle.cbrt(circle.x))
    with pytest.raises(InputError, match="ExternalFunction"):
        solve(circle, "embedded")


def test_two_objectives_are_refused(circle):
    circle.first, circle.second = pyo.Objective(expr=circle.x), pyo.Objective(expr=circle.y)
    with pytest.raises(InputError, match="first, second"):
        solve(circle, "embedded")


def test_sos_is_refused(circle):
    circle.z = pyo.Var([1, 2], bounds=(0, 1))
    circle.choice = pyo.SOSConstraint(var=circle.z, sos=1)
    with pytest.raises(InputError, match="SOS constraint choice"):
        solve(circle, "embedded")


def test_unexpanded_arc_is_refused(circle):
    circle.out, circle.into = Port(initialize={"v": circle.x}), Port(initialize={"v": circle.y})
    circle.pipe = Arc(source=circle.out, destination=circle.into)
    with pytest.raises(InputError, match="pipe"):
        solve(circle, "embedded")
