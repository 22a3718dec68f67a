"""Calls written for Pyomo's ipopt and ipopt_v2, and for IDAES's units, made with no executable."""

import io
import logging
import math
import pickle

import idaes
import numpy as np
import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock, UnitModelCostingBlock
from idaes.core.solvers import SolverWrapper, get_solver
from idaes.core.util.exceptions import InitializationError
from idaes.models.costing.SSLW import SSLWCosting
from idaes.models.unit_models import Compressor, Turbine
from pyomo.contrib.solver.common.util import NoOptimalSolutionError

from emberflow import InputError, use_embedded_ipopt
from emberflow.property_packages import GasProperties
from emberflow.solver import EmbeddedIpopt
from emberflow.solver.plugin import embedded_ipopt
from emberflow.unit_models import CompressorTrain

pytestmark = [pytest.mark.component, pytest.mark.solver]
OPTIMAL, STOPPED = pyo.TerminationCondition.optimal, pyo.TerminationCondition.maxIterations
WATTS_PER_HP = 745.69987


@pytest.fixture
def standing_in():
    with embedded_ipopt():
        yield


@pytest.fixture(params=["ipopt", "ipopt_v2"])
def factory(request, standing_in):
    return lambda **keywords: pyo.SolverFactory(request.param, **keywords)


def ending(solver, model, **keywords):
    return solver.solve(model, load_solutions=False, **keywords).solver.termination_condition


def test_arguments_about_the_executable_and_its_files(factory, circle):
    solver = factory(solver_io="nl", executable="/no/ipopt", validate=False, writer_config={"scale_model": 0})
    solver.solve(circle, keepfiles=True, symbolic_solver_labels=True, solnfile="x.sol", solver_io="nl")
    assert (circle.x.value, circle.y.value) == pytest.approx((0.8, 0.6))


@pytest.mark.parametrize(
    "options",
    [
        {"tol": "1e-8", "max_iter": "50", "mu_init": 1, "bound_push": "1d-6", "max_cpu_time": 10**12},
        {"tol": np.float32(1e-8), "max_iter": 1e3, "print_level": np.int64(0), "mu_strategy": "adaptive"},
        {"linear_solver": "MA27", "ma27_pivtol": 1e-6, "linear_system_scaling": "mc19"},
        {"linear_solver": "pardiso", "halt_on_ampl_error": "yes", "outlev": 0, "wantsol": 1},
        "tol=1e-8 linear_solver=ma97 OF_mu_init=0.1",
    ],
)
def test_options_as_people_write_them(circle, options):
    assert ending(EmbeddedIpopt(), circle, options=options) == OPTIMAL


def test_every_way_of_setting_an_option_takes_effect(factory, circle, tmp_path):
    file = tmp_path / "mine.opt"
    file.write_text("# one step\nmax_iter 1  # only\nlinear_solver ma57\n")
    solvers = [factory() for _ in range(5)]
    solvers[0].set_options("maxit=1")
    solvers[1].options.max_iter = "1"
    solvers[2].config.solver_options["OF_max_iter"] = 1
    solvers[3].options = {"max_iter": 1}
    solvers[4].options["option_file_name"] = str(file)
    solvers.append(pickle.loads(pickle.dumps(solvers[0])))
    for solver in (*solvers, factory(options={"max_iter": 1}), get_solver(options={"max_iter": 1})):
        assert ending(solver, circle) == STOPPED
        assert ending(solver, circle, options_string="max_iter=50") == OPTIMAL
        assert ending(solver, circle) == STOPPED
    with pytest.raises(InputError, match="max_itre"):
        factory().solve(circle, options={"max_itre": 5})
    with pytest.raises(InputError, match="option=value"):
        factory().set_options("tol 1e-6")


def test_idaes_defaults_still_apply(standing_in, monkeypatch):
    monkeypatch.setattr(idaes.cfg, "use_idaes_solver_config", True)
    SolverWrapper("ipopt")
    use_embedded_ipopt()
    assert pyo.SolverFactory("ipopt").options["max_iter"] == idaes.cfg.ipopt.options.max_iter


def test_raising_on_failure_loads_nothing(factory, circle):
    circle.x.setlb(2)
    configured = factory()
    configured.config.raise_exception_on_nonoptimal_result = True
    with pytest.raises(NoOptimalSolutionError):
        configured.solve(circle)
    with pytest.raises(NoOptimalSolutionError):
        factory().solve(circle, raise_exception_on_nonoptimal_result=True)
    assert circle.y.value == 1
    assert ending(factory(), circle) == pyo.TerminationCondition.infeasible
    assert ending(factory(time_limit=1e-9), circle) == pyo.TerminationCondition.maxTimeLimit


def test_a_solution_is_stored_and_loaded_into_another_model(priced):
    m, _ = priced
    other = m.clone()
    results = EmbeddedIpopt().solve(m)
    assert len(results.solution) == 0
    m.solutions.store_to(results)
    other.solutions.load_from(pickle.loads(pickle.dumps(results)))
    assert [var.value for var in other.x.values()] == pytest.approx([1, 2, 3, 4, 2], abs=1e-6)
    assert other.dual[other.equal] == pytest.approx(3 * int(m.cost.sense))
    bound = results.problem.upper_bound if m.cost.is_minimizing() else -results.problem.lower_bound
    assert bound == pytest.approx(1 + 9 + 9 + 16 + 25)


def test_suffixes_asked_for_by_keyword(priced):
    m, _ = priced
    m.del_component(m.dual)
    results = EmbeddedIpopt().solve(m, suffixes=["dual"], load_solutions=False)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.solutions.load_from(results)
    assert m.dual[m.at_least] == pytest.approx(8 * int(m.cost.sense), abs=1e-5)


def test_warm_start_reads_the_multipliers(priced):
    m, check = priced
    solver = EmbeddedIpopt()
    solver.solve(m)
    pushes = {f"warm_start_{name}_push": 1e-10 for name in ("bound", "slack_bound", "mult_bound")}
    solver.set_options({"warm_start_init_point": "yes", "mu_init": 1e-10, **pushes})
    without = solver.solve(m, load_solutions=False).solver.iterations
    m.dual.direction = pyo.Suffix.IMPORT_EXPORT
    for side in "LU":
        m.add_component(f"ipopt_z{side}_in", given := pyo.Suffix(direction=pyo.Suffix.EXPORT))
        given.update(m.component(f"ipopt_z{side}_out"))
    # With no step taken, IPOPT gives back the multipliers that it was given.
    solver.solve(m, options={"max_iter": 0})
    check()
    assert solver.solve(m).solver.iterations < without
    check()


def test_logs_hold_every_run_and_nothing_is_printed(circle, tmp_path, capfd):
    log, output = tmp_path / "solver.log", tmp_path / "output.txt"
    log.write_text("an older log")
    ending(EmbeddedIpopt(), circle, logfile=log, options={"output_file": output, "max_iter": 1})
    assert log.read_text() == output.read_text() and "older" not in log.read_text()
    assert log.read_text().count("EXIT: Maximum Number of Iterations") >= 2
    EmbeddedIpopt().solve(circle, logfile=str(log))
    assert "EXIT: Optimal Solution Found" in log.read_text()
    EmbeddedIpopt().solve(circle, [stream := io.StringIO()])
    assert "Emberflow's check of the answer: optimal" in stream.getvalue()
    assert capfd.readouterr().out == ""
    with pytest.raises(InputError, match="log cannot be written"):
        EmbeddedIpopt().solve(circle, logfile=tmp_path / "absent" / "solver.log")


def linear_model(*rows):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1), pyo.Var(initialize=1, bounds=(0, None))
    m.rows = pyo.ConstraintList()
    for row in rows:
        m.rows.add(row(m))
    return m


def test_a_repeated_equation_is_dropped_only_if_it_agrees():
    rows = (lambda m: m.x == 2 * m.y, lambda m: m.x * m.y == 18)
    m = linear_model(*rows, lambda m: 3 * m.x == 6 * m.y)
    assert ending(EmbeddedIpopt(), m, writer_config={"linear_presolve": False}) != OPTIMAL
    pyo.assert_optimal_termination(EmbeddedIpopt().solve(m))
    assert (m.x.value, m.y.value) == pytest.approx((6, 3))
    for contradiction in (lambda m: m.x == 2 * m.y + 1, lambda m: 1e-9 * m.x == 2e-9 * m.y + 1e-9):
        assert ending(EmbeddedIpopt(), linear_model(*rows, contradiction)) != OPTIMAL


@pytest.fixture
def fs():
    m = pyo.ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.gas = GasProperties(components=["N2"])
    m.fs.costing = SSLWCosting()
    yield m.fs


def feed(unit, kelvin, pascal):
    unit.inlet.flow_mol_comp.fix(100)
    unit.inlet.temperature.fix(kelvin)
    unit.inlet.pressure.fix(pascal)


# Seider et al.'s correlations, as IDAES gives them; 2.5 is the factor for stainless steel.
@pytest.mark.parametrize(
    ("kind", "ratio", "cost"),
    [
        (Turbine, 0.4, lambda hp: 530 * hp**0.81),
        (Compressor, 2.5, lambda hp: 2.5 * math.exp(7.58 + 0.8 * math.log(hp))),
    ],
)
@pytest.mark.parametrize("by_initializer", [True, False])
def test_stock_units_with_costing_start_from_zero_work(standing_in, fs, kind, ratio, cost, by_initializer):
    fs.unit = unit = kind(property_package=fs.gas)
    feed(unit, 500, 1e6)
    unit.ratioP.fix(ratio)
    unit.efficiency_isentropic.fix(0.8)
    unit.costing = UnitModelCostingBlock(flowsheet_costing_block=fs.costing)
    if by_initializer:
        unit.default_initializer().initialize(unit)
    else:
        unit.initialize()
        pyo.assert_optimal_termination(get_solver().solve(unit))
    power = abs(unit.work_mechanical[0].value)
    ideal = 100 * 29.6 * 500 * abs(ratio ** (8.314 / 29.6) - 1)
    assert power == pytest.approx(ideal * (0.8 if ratio < 1 else 1 / 0.8), rel=0.01)
    assert unit.costing.capital_cost.value == pytest.approx(cost(power / WATTS_PER_HP), rel=1e-5)


@pytest.fixture
def train(fs):
    fs.unit = unit = CompressorTrain(property_package=fs.gas, stages=2, interstage="temperature")
    feed(unit, 300, 1e5)
    unit.pressure_ratio.fix(9)
    unit.efficiency.fix(0.85)
    unit.interstage_temperature.fix(300)
    return unit


def test_our_units_take_idaess_arguments(train, pounce, capfd):
    hsl = {
        "linear_solver": "ma57",
        "ma57_automatic_scaling": "yes",
        "halt_on_ampl_error": "yes",
        "tol": "1e-8",
    }
    for number, solver in enumerate((None, "ipopt", "ipopt_v2", get_solver(), EmbeddedIpopt(), pounce), 4):
        train.pressure_ratio.fix(number)
        train.initialize(outlvl=logging.WARNING, solver=solver, optarg=hsl)
        assert train.outlet.pressure[0].value == pytest.approx(number * 1e5)
    train.default_initializer(
        solver="ipopt_v2", solver_options=hsl, writer_config={"linear_presolve": True}
    ).initialize(train)
    assert "EXIT" not in capfd.readouterr().out
    train.initialize(outlvl=logging.DEBUG)
    assert "EXIT" in capfd.readouterr().out
    with pytest.raises(InputError, match="max_itre"):
        train.initialize(optarg={"max_itre": 1})


def test_a_stock_plug_in_on_our_unit_needs_no_executable(train):
    def by_pressure(block):
        block.capital_cost = pyo.Var(initialize=1, bounds=(0, None), units=pyo.units.USD_2018)
        block.rule = pyo.Constraint(expr=block.capital_cost == block.unit_model.outlet.pressure[0] / 100)

    train.costing = UnitModelCostingBlock(
        flowsheet_costing_block=train.flowsheet().costing, costing_method=by_pressure
    )
    before = pyo.SolverFactory.get_class("ipopt_v2")
    train.initialize(solver="ipopt_v2")
    assert train.costing.capital_cost.value == pytest.approx(9000)
    assert pyo.SolverFactory.get_class("ipopt_v2") is before


def test_a_units_failure_gives_the_solvers_reason(train):
    train.outlet.pressure[0].setlb(3e5)
    train.outlet.pressure[0].setub(2e5)
    with pytest.raises(InitializationError, match=r"lower bound of .*pressure"):
        train.initialize()
