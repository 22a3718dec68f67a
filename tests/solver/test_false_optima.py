"""What is called optimal is the answer to the model as it was written."""

import math

import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.dae import ContinuousSet, DerivativeVar, Integral
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements

from emberflow.errors import InputError
from emberflow.solver import CompiledModel, solve

pytestmark = [pytest.mark.component, pytest.mark.solver]


def lopsided(large, small, form):
    """The least cost is at x = 1e5 and y = 2."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1e6, bounds=(1e5, 1e7)), pyo.Var(initialize=0.5, bounds=(0, 5))
    cost = large * m.x + small * (m.y - 2) ** 2
    if form == "through a variable":
        m.total = pyo.Var(initialize=pyo.value(cost))
        m.add_up = pyo.Constraint(expr=m.total == cost)
        cost = m.total
    elif form == "limited by a constraint":
        m.x.setlb(None)
        m.enough = pyo.Constraint(expr=m.x**2 >= 1e10)
    m.cost = (
        pyo.Objective(expr=-cost, sense=pyo.maximize) if form == "maximised" else pyo.Objective(expr=cost)
    )
    return m


@pytest.mark.parametrize("form", ["plain", "maximised", "through a variable", "limited by a constraint"])
@pytest.mark.parametrize("large", [1, 1e3, 1e5, 1e7])
def test_small_term_of_a_large_objective(large, form, route):
    m = lopsided(large, 1, form)
    outcome = solve(m, route)
    assert (outcome.converged, outcome.notes) == (True, [])
    assert (m.x.value, m.y.value) == pytest.approx((1e5, 2), rel=1e-4)


@pytest.mark.parametrize("tol", [1e-9, 1e-6])
def test_small_term_inside_a_constraint(tol):
    m = lopsided(0.1, 1e-4, "through a variable")
    assert solve(m, "embedded", options={"tol": tol}).converged
    assert m.y.value == pytest.approx(2, abs=1e-3)


@given(size=st.floats(-8, 8), ratio=st.floats(0, 12))
def test_small_term_in_any_unit_of_cost(size, ratio):
    m = lopsided(10 ** (size - 5), 10 ** (size - ratio), "plain")
    assert CompiledModel(m).solve().value(m.y) == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize(("x", "y"), [(2, 20), (-0.5, -5), (1, 10), (0, 7)])
def test_any_number_but_zero_is_a_true_condition(x, y):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=x), pyo.Var(initialize=0)
    m.given = pyo.Constraint(expr=m.x == x)
    m.choice = pyo.Constraint(expr=m.y == pyo.Expr_if(m.x, 10 * m.x, 100 * m.x + 7))
    assert solve(m, "embedded").converged
    assert m.y.value == pytest.approx(y)


@pytest.mark.parametrize(
    "term",
    [
        lambda f, x: f * pyo.log(f),
        lambda f, x: pyo.log(f) * x * f,
        lambda f, x: x * f * (1 + pyo.log(f / 3)),
        lambda f, x: f * (x / f),
        lambda f, x: f * f**-0.5,
    ],
)
def test_zero_times_an_undefined_constant_is_zero(circle, term, route):
    circle.absent = pyo.Var(initialize=0)
    circle.absent.fix()
    circle.on_line.set_value(circle.y + term(circle.absent, circle.x) == 0.75 * circle.x)
    circle.constant = pyo.Constraint(expr=term(circle.absent, 1) == 0)
    assert solve(circle, route).converged
    assert circle.x.value == pytest.approx(0.8)


def logical(m):
    m.on = pyo.BooleanVar()
    m.odd = pyo.LogicalConstraint(expr=m.on.implies(~m.on))


def free_boolean(m):
    m.odd = pyo.BooleanVar()
    m.on_line.set_value(m.y == pyo.Expr_if(m.odd, 0.1, 0.2))


def disjunction(m):
    m.odd = Disjunction(expr=[[m.x <= 0.1], [m.x >= 0.9]])


def complementarity(m):
    m.odd = Complementarity(expr=complements(m.x >= 0, m.y >= 0))


def derivative(m):
    m.time = ContinuousSet(bounds=(0, 1))
    m.level = pyo.Var(m.time)
    m.odd = DerivativeVar(m.level)


def derivative_outside_the_block(m):
    derivative(m)
    m.part = pyo.Block()
    m.part.fill = pyo.Constraint(expr=m.odd[1] == 1)
    return m.part


def integral(m):
    m.time = ContinuousSet(bounds=(0, 1))
    m.odd = Integral(m.time, wrt=m.time, rule=lambda m, t: m.x * t**2)
    m.on_line.set_value(m.y == m.odd)


def domain_with_gaps(m):
    m.odd = pyo.Var(domain=pyo.RangeSet(0, 0.1, 0) | pyo.RangeSet(0.9, 1, 0))
    m.copy = pyo.Constraint(expr=m.odd == m.x)


def fixed_at_nan(m):
    m.odd = pyo.Var()
    m.odd.fix(math.nan)
    m.cost = pyo.Objective(expr=m.odd)


def nan_limit(m):
    m.limit = pyo.Param(initialize=math.nan, mutable=True)
    m.odd = pyo.Constraint(expr=m.x <= m.limit)


def deactivated(m):
    m.name = "odd"
    m.deactivate()


def abstract(_):
    return pyo.AbstractModel("odd")


def binary_beside_an_external_function(m):
    m.cbrt = pyo.ExternalFunction(library="functions.so", function="cbrt")
    m.on_line.set_value(m.y == m.cbrt(m.x))
    m.odd = pyo.Var(domain=pyo.Binary)
    m.copy = pyo.Constraint(expr=m.odd == m.x)


@pytest.mark.parametrize(
    "spoil",
    [
        *(logical, free_boolean, disjunction, complementarity, derivative, derivative_outside_the_block),
        *(integral, domain_with_gaps, fixed_at_nan, nan_limit, deactivated, abstract),
        binary_beside_an_external_function,
    ],
)
def test_what_ipopt_would_pass_over_is_refused_by_name(circle, spoil, pounce):
    block = spoil(circle)
    with pytest.raises(InputError, match="odd"):
        solve(circle if block is None else block, pounce)


def test_discretised_integral_is_solved(circle):
    integral(circle)
    pyo.TransformationFactory("dae.finite_difference").apply_to(circle, nfe=100)
    assert solve(circle, "embedded").converged
    assert circle.y.value / circle.x.value == pytest.approx(1 / 3, rel=1e-3)
