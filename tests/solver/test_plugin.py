"""The embedded IPOPT behind Pyomo's and IDAES's own interfaces."""

import os
import subprocess
import sys

import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock
from idaes.core.initialization import BlockTriangularizationInitializer, InitializationStatus
from idaes.core.solvers import get_solver
from idaes.models.properties.activity_coeff_models.methane_combustion_ideal import MethaneParameterBlock
from idaes.models.properties.examples.saponification_thermo import SaponificationParameterBlock
from idaes.models.unit_models import GibbsReactor, Heater

from emberflow.solver import EmbeddedIpopt
from emberflow.solver.plugin import embedded_ipopt

pytestmark = [pytest.mark.component, pytest.mark.solver]


def test_multipliers_follow_the_executables_convention(priced, pounce):
    m, check = priced
    pyo.assert_optimal_termination(pyo.SolverFactory("emberflow_ipopt").solve(m))
    check()
    for suffix in (m.dual, m.ipopt_zL_out, m.ipopt_zU_out):
        suffix.clear()
    pyo.assert_optimal_termination(pyo.SolverFactory("ipopt", executable=pounce).solve(m))
    check()


def test_deferred_loading(priced):
    m, check = priced
    results = EmbeddedIpopt().solve(m, load_solutions=False)
    assert m.x[0].value == 1.5 and not m.dual
    m.solutions.load_from(results)
    check()


def test_termination_conditions(circle):
    solver = EmbeddedIpopt()

    def ending(**keywords):
        results = solver.solve(circle, load_solutions=False, **keywords)
        assert not pyo.check_optimal_termination(results)
        return results.solver.termination_condition

    assert ending(options={"max_iter": 1}) == pyo.TerminationCondition.maxIterations
    assert ending(timelimit=1e-9) == pyo.TerminationCondition.maxTimeLimit
    circle.x.setlb(2)
    assert ending() == pyo.TerminationCondition.infeasible
    circle.on_circle.deactivate()
    circle.gain = pyo.Objective(expr=circle.x**2, sense=pyo.maximize)
    assert ending() == pyo.TerminationCondition.unbounded


def test_options_persist_and_hsl_is_dropped(circle):
    solver = EmbeddedIpopt(options={"linear_solver": "ma57", "OF_ma57_automatic_scaling": "yes"})
    solver.options["max_iter"] = 1
    assert not pyo.check_optimal_termination(solver.solve(circle, load_solutions=False))
    assert pyo.check_optimal_termination(solver.solve(circle, options={"max_iter": 50}))
    assert solver.available() and solver.version() >= (3, 14)
    with pytest.raises(TypeError, match="log_file"):
        solver.solve(circle, log_file="log.txt")


def test_first_solve_of_a_process_is_silent_and_changes_no_global(tmp_path):
    script = """
import os, pyomo.environ as pyo, casadi
before = dict(os.environ), pyo.SolverFactory.get_class("ipopt")
from emberflow.solver import solve
m = pyo.ConcreteModel()
m.x = pyo.Var(initialize=1)
m.c = pyo.Constraint(expr=m.x**2 == 4)
assert solve(m, "embedded").converged
assert before == (dict(os.environ), pyo.SolverFactory.get_class("ipopt"))
"""
    (tmp_path / "ipopt.opt").write_text("max_iter 0\nprint_level 5\n")
    environment = {key: text for key, text in os.environ.items() if key != "OPENBLAS_NUM_THREADS"}
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=tmp_path, env=environment)
    assert (run.returncode, run.stdout, run.stderr) == (0, b"", b"")


@pytest.fixture
def flowsheet():
    with embedded_ipopt():
        m = pyo.ConcreteModel()
        m.fs = FlowsheetBlock(dynamic=False)
        yield m.fs


def test_every_name_means_the_embedded_solver(flowsheet, circle):
    configured = get_solver("ipopt_v2", writer_config={"linear_presolve": True})
    for solver in (get_solver(), configured, pyo.SolverFactory("ipopt"), pyo.SolverFactory("ipopt_v2")):
        assert isinstance(solver, EmbeddedIpopt)
        pyo.assert_optimal_termination(solver.solve(circle))


@pytest.mark.parametrize("initializer", [None, BlockTriangularizationInitializer])
def test_stock_heater(flowsheet, initializer):
    flowsheet.water = SaponificationParameterBlock()
    flowsheet.heater = heater = Heater(property_package=flowsheet.water)
    heater.inlet.flow_vol.fix(1e-3)
    heater.inlet.conc_mol_comp.fix(100)
    heater.inlet.conc_mol_comp[0, "H2O"].fix(pyo.value(flowsheet.water.dens_mol))
    heater.inlet.temperature.fix(300)
    heater.inlet.pressure.fix(101325)
    heater.heat_duty.fix(5e4)
    assert (initializer or heater.default_initializer)().initialize(heater) == InitializationStatus.Ok
    rise = 5e4 / pyo.value(1e-3 * flowsheet.water.dens_mol * flowsheet.water.cp_mol)
    assert heater.outlet.temperature[0].value == pytest.approx(300 + rise)


def test_stock_gibbs_reactor(flowsheet):
    flowsheet.gas = MethaneParameterBlock()
    flowsheet.reactor = reactor = GibbsReactor(property_package=flowsheet.gas, has_heat_transfer=True)
    feed = {"H2": 0.0435, "N2": 0.6522, "O2": 0.1739, "CH4": 0.1304}
    for species in flowsheet.gas.component_list:
        reactor.inlet.mole_frac_comp[0, species].fix(feed.get(species, 1e-5))
    reactor.inlet.flow_mol.fix(230)
    reactor.inlet.temperature.fix(1500)
    reactor.inlet.pressure.fix(101325)
    reactor.outlet.temperature.fix(2844.38)
    assert reactor.default_initializer().initialize(reactor) == InitializationStatus.Ok
    outlet = {
        name: reactor.outlet.mole_frac_comp[0, name].value for name in ("CO", "CO2", "CH4", "H2", "H2O")
    }
    carbon = reactor.outlet.flow_mol[0].value * (outlet["CO"] + outlet["CO2"] + outlet["CH4"])
    assert carbon == pytest.approx(230 * (0.1304 + 2e-5), rel=1e-6)
    # The water-gas shift lies well to the left in a flame.
    assert 0.1 < outlet["CO2"] * outlet["H2"] / (outlet["CO"] * outlet["H2O"]) < 0.2
