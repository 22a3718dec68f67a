"""Compiled re-solves against closed-form answers."""

import io
import math

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.common.collections import ComponentMap

from emberflow.errors import InfeasibleError, InputError
from emberflow.solver import CompiledModel

pytestmark = [pytest.mark.component, pytest.mark.solver]


def printed(model):
    text = io.StringIO()
    model.pprint(ostream=text)
    return text.getvalue()


def test_sweep_leaves_the_model_alone_until_loaded(circle):
    circle.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    circle.dual[circle.on_line] = 2
    circle.idle = pyo.Var(initialize=7)
    before = printed(circle)
    compiled = CompiledModel(circle, [circle.slope], [circle.x + 1, circle.slope * circle.idle])
    solution = None
    for slope in np.linspace(0, 3, 7):
        solution = compiled.solve([slope], start=solution)
        assert solution.outputs == pytest.approx([1 + 1 / math.hypot(1, slope), 7 * slope], abs=1e-8)
    assert solution.objective is None
    assert printed(circle) == before and circle.dual.active
    compiled.load(solution)
    assert (circle.slope.value, circle.slope.fixed) == (3, True)
    assert circle.y.value == pytest.approx(3 / math.sqrt(10))


def test_model_is_restored_when_compiling_fails(circle):
    circle.ranged = pyo.Constraint(expr=pyo.inequality(circle.slope, circle.x, 2))
    before = printed(circle)
    with pytest.raises(InputError, match="ranged"):
        CompiledModel(circle, [circle.slope], [circle.x])
    assert printed(circle) == before


@pytest.fixture(scope="module", params=[pyo.minimize, pyo.maximize])
def rectangle(request):
    """The cheapest fence round a given area: cost 2 sqrt(price * area)."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1, bounds=(1e-3, None)), pyo.Var(initialize=1, bounds=(1e-3, None))
    m.price, m.area, m.unused = pyo.Var(), pyo.Var(), pyo.Var()
    for var in (m.price, m.area, m.unused):
        var.fix(4)
    m.enclose = pyo.Constraint(expr=m.x * m.y >= m.area)
    m.cost = pyo.Objective(expr=int(request.param) * (m.price * m.x + m.y), sense=request.param)
    return m, CompiledModel(m, [m.price, m.area, m.unused]), int(request.param)


@given(price=st.floats(0.1, 100), area=st.floats(0.1, 1e4), warm=st.booleans())
def test_optimum_and_its_derivatives(rectangle, price, area, warm):
    m, compiled, sign = rectangle
    solution = compiled.solve([price, area, 0], start=compiled.solve() if warm else None)
    slopes = [sign * math.sqrt(area / price), sign * math.sqrt(price / area), 0]
    assert solution.objective == pytest.approx(sign * 2 * math.sqrt(price * area), rel=1e-6)
    assert solution.sensitivities == pytest.approx(slopes, rel=1e-5)
    # Pyomo stores this constraint as area - x y <= 0.
    assert solution.dual(m.enclose) == pytest.approx(-slopes[1], rel=1e-5)


def test_warm_start_saves_iterations(rectangle):
    m, compiled, _ = rectangle
    nearby = ComponentMap([(m.area, 4.04)])
    warm, cold = compiled.solve(nearby, start=compiled.solve()), compiled.solve(nearby)
    assert warm.outcome.iterations < cold.outcome.iterations
    assert (warm.value(m.area), warm.value(m.price)) == (4.04, 4)


@pytest.mark.parametrize(
    ("lower", "upper", "x", "slopes"), [(2, None, 2, (3, 0)), (0.1, 0.5, 0.5, (0, -12)), (2, 2, 2, (3, 0))]
)
def test_bounds_hold_for_one_solve(rectangle, lower, upper, x, slopes):
    m, compiled, sign = rectangle
    bounded = compiled.solve(start=compiled.solve(), bounds=[(m.x, lower, upper)])
    assert bounded.value(m.x) == pytest.approx(x)
    assert bounded.bound_multipliers(m.x) == pytest.approx(sign * np.array(slopes), abs=1e-5)
    assert compiled.solve(start=bounded).value(m.x) == pytest.approx(1)


def test_crossed_bounds_are_infeasible(rectangle):
    m, compiled, _ = rectangle
    assert compiled.solve(bounds=[(m.x, 2, 1)]).outcome.termination == "infeasible"


def test_load_fills_the_suffixes(priced):
    m, check = priced
    compiled = CompiledModel(m)
    compiled.load(compiled.solve())
    check()


def test_failure_gives_no_numbers_and_does_not_spoil_the_next_solve(circle):
    circle.limit = pyo.Constraint(expr=circle.slope <= 2)
    circle.y.setlb(0)
    compiled = CompiledModel(circle, [circle.slope], [circle.x])
    for slope in (3, -1):
        failed = compiled.solve([slope])
        assert failed.outcome.termination == "infeasible" and np.isnan(failed.outputs).all()
        with pytest.raises(InfeasibleError):
            compiled.load(failed)
        assert compiled.solve([0.75], start=failed).outputs == pytest.approx([0.8])


def test_misuse_is_refused(circle):
    compiled = CompiledModel(circle, [circle.slope])
    for message, call in {
        "fixed Var": lambda: CompiledModel(circle, [circle.x]),
        "twice": lambda: CompiledModel(circle, [circle.slope, circle.slope]),
        "Expected 1": lambda: compiled.solve([1, 2]),
        "finite": lambda: compiled.solve([math.nan]),
        "not a parameter": lambda: compiled.solve(ComponentMap([(circle.x, 1)])),
        "not a variable": lambda: compiled.solve(bounds=[(circle.slope, 0, 1)]),
        "a number or None": lambda: compiled.solve(bounds=[(circle.x, math.nan, 1)]),
        "another": lambda: compiled.solve(start=CompiledModel(circle).solve()),
    }.items():
        with pytest.raises(InputError, match=message):
            call()
