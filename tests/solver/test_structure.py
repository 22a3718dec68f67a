"""A model that counts no degrees of freedom, but is singular, is refused with the names of its parts."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.contrib.incidence_analysis import IncidenceGraphInterface

from emberflow.solver import CompiledModel, solve
from emberflow.solver.newton import SquareSystem
from emberflow.solver.structure import analyse_structure

pytestmark = [pytest.mark.component, pytest.mark.solver]


def named(components):
    return {component.name for component in components}


def compressor(inlet_is_fixed):
    """The ratio and both pressures are given, and nothing sets the efficiency."""
    m = pyo.ConcreteModel()
    for name, number in {"inlet": 1, "outlet": 5, "ratio": 5, "efficiency": 0.8, "power": 100}.items():
        m.add_component(name, pyo.Var(initialize=number))
    m.outlet.fix()
    m.ratio.fix()
    if inlet_is_fixed:
        m.inlet.fix()
    else:
        m.supply = pyo.Constraint(expr=m.inlet == 1)
    m.rise = pyo.Constraint(expr=m.outlet == m.ratio * m.inlet)
    m.work = pyo.Constraint(expr=m.power * m.efficiency == 90 * pyo.log(m.ratio))
    return m


@pytest.mark.parametrize("inlet_is_fixed", [True, False])
@pytest.mark.parametrize("outlet", [5, 6])
def test_both_parts_are_named(inlet_is_fixed, outlet, route):
    m = compressor(inlet_is_fixed)
    m.outlet.fix(outlet)
    outcome = solve(m, route)
    assert (outcome.converged, outcome.termination, m.power.value) == (False, "invalidProblem", 100)
    under, over = outcome.notes[0].split("Over-determined")
    assert "efficiency" in under and "power" in under
    assert "rise" in over and "ratio" in over and "outlet" in over


def test_parts_are_pyomo_components():
    m = compressor(inlet_is_fixed=False)
    found = analyse_structure(m)
    assert (named(found.under.variables), named(found.under.constraints)) == (
        {"power", "efficiency"},
        {"work"},
    )
    assert (named(found.over.variables), named(found.over.constraints)) == ({"inlet"}, {"rise", "supply"})
    assert named(found.over.fixed) == {"ratio", "outlet"}
    m.outlet.unfix()
    m.efficiency.fix()
    found = analyse_structure(m)
    assert not found.over and not found.under


def test_compiled_routes_refuse_it_too():
    m = compressor(inlet_is_fixed=False)
    assert CompiledModel(m, [m.ratio]).solve().outcome.termination == "invalidProblem"
    assert not SquareSystem(m, [m.ratio], []).is_square


@pytest.mark.parametrize("inlet_is_fixed", [True, False])
def test_constant_objective_does_not_hide_it(inlet_is_fixed):
    m = compressor(inlet_is_fixed)
    m.nothing = pyo.Objective(expr=0)
    assert solve(m, "embedded").termination == "invalidProblem"


def test_optimisation_beside_an_equation_of_fixed_variables_is_solved():
    m = compressor(inlet_is_fixed=True)
    m.efficiency.bounds = (0.5, 0.9)
    m.least = pyo.Objective(expr=m.power)
    assert solve(m, "embedded").converged
    assert m.power.value == pytest.approx(100 * np.log(5))


@given(st.lists(st.sets(st.integers(0, 4), min_size=1, max_size=3), min_size=5, max_size=5))
def test_linear_system_converges_only_with_full_rank(rows):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(5), initialize=0)
    m.rows = pyo.Constraint(range(5), rule=lambda m, i: sum(m.x[j] for j in rows[i]) == len(rows[i]))
    matrix = np.array([[j in row for j in range(5)] for row in rows], dtype=float)
    assert solve(m, "embedded").converged == (np.linalg.matrix_rank(matrix) == 5)
    variables, constraints = IncidenceGraphInterface(m).dulmage_mendelsohn()
    found = analyse_structure(m)
    assert named(found.under.variables) == named(variables.unmatched + variables.underconstrained)
    assert named(found.over.constraints) == named(constraints.unmatched + constraints.overconstrained)


@pytest.mark.parametrize("shared", [True, False])
def test_variable_times_a_fixed_zero(shared):
    m = pyo.ConcreteModel()
    m.flow, m.heat, m.rise = pyo.Var(initialize=0), pyo.Var(initialize=0), pyo.Var(initialize=7)
    m.flow.fix()
    m.balance = pyo.Constraint(expr=m.flow * m.rise == m.heat)
    if shared:
        m.adiabatic = pyo.Constraint(expr=m.heat == 0)
    else:
        m.heat.fix()
    outcome = solve(m, "embedded")
    assert not outcome.converged
    assert "do not set rise." in outcome.notes[0] and "flow" in outcome.notes[0]


def test_balances_round_a_closed_loop_do_not_set_its_flow(route):
    m = pyo.ConcreteModel()
    m.flow, m.power = pyo.Var(range(3), initialize={0: 3, 1: 40, 2: 500}), pyo.Var(initialize=1)
    m.balance = pyo.Constraint(range(3), rule=lambda m, i: 0.1 * m.flow[i] == 0.1 * m.flow[(i + 1) % 3])
    m.pump = pyo.Constraint(expr=m.power == m.flow[0] ** 2)
    outcome = solve(m, route)
    assert (outcome.converged, m.flow[0].value) == (False, 3)
    assert "do not set flow[0], flow[1], flow[2]." in outcome.notes[0]
    assert "balance[2]" in outcome.notes[0] and "pump" not in outcome.notes[0]


def test_stream_with_no_flow_is_no_fault_of_the_specification():
    m = pyo.ConcreteModel()
    m.flow, m.temperature = pyo.Var(initialize=0), pyo.Var(initialize=300)
    m.closed = pyo.Constraint(expr=m.flow == 0)
    m.energy = pyo.Constraint(expr=m.flow * (m.temperature - 300) == 0)
    assert solve(m, "embedded").converged


def test_long_chain_that_amplifies_is_not_singular():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(80), initialize=0)
    m.step = pyo.Constraint(range(80), rule=lambda m, i: m.x[i] == (2 * m.x[i - 1] if i else 0))
    assert solve(m, "embedded").converged
