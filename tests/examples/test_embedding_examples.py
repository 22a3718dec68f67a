"""Runs examples 1 to 4 as scripts, and checks what they compute against independent figures."""

import ast
import runpy
from math import exp, log
from pathlib import Path

import cantera as ct
import idaes
import pytest
from pyomo.common.gc_manager import PauseGC
from pyomo.environ import Constraint, SolverFactory, value

import emberflow
from emberflow.solver import solve
from emberflow.unit_models import time_weights

pytestmark = [pytest.mark.integration, pytest.mark.solver]
EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = ("bed_with_heater", "mixing_property_packages", "gasifier_with_own_unit", "shared_wind_farm")


@pytest.fixture
def example(monkeypatch):
    """An example may register the embedded solver as "ipopt". Other tests get the old names back."""
    monkeypatch.setattr(SolverFactory, "_cls", dict(SolverFactory._cls))
    monkeypatch.setattr(SolverFactory, "_doc", dict(SolverFactory._doc))
    with idaes.temporary_config_ctx(), PauseGC():
        yield lambda name: runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")


@pytest.fixture(scope="module")
def gas():
    return ct.Solution("gri30.yaml")


def enthalpy_flow(gas, port, t=0):
    """W, by Cantera, whose data have no sulphur."""
    flows = {
        j.upper(): value(flow) for (at, j), flow in port.flow_mol_comp.items() if at == t and "S" not in j
    }
    gas.TPX = value(port.temperature[t]), value(port.pressure[t]), flows
    return gas.enthalpy_mole / 1e3 * sum(flows.values())


def expand_or_compress(gas, pressure):
    """The isentropic change of enthalpy from Cantera's present state, in J/mol."""
    before = gas.enthalpy_mole
    gas.SP = gas.s, pressure
    return (gas.enthalpy_mole - before) / 1e3


@pytest.mark.parametrize("name", NAMES)
def test_an_example_is_a_page_and_uses_only_short_paths(name):
    text = (EXAMPLES / f"{name}.py").read_text()
    modules = [node.module for node in ast.walk(ast.parse(text)) if isinstance(node, ast.ImportFrom)]
    assert all(module.count(".") <= 1 for module in modules if module.startswith("emberflow"))
    assert len(text.splitlines()) <= 80


def test_the_bed_holds_the_heat_that_does_not_leave_with_the_air(example, gas):
    script = example("bed_with_heater")
    heater, bed, time = script["heater"], script["bed"], script["m"].fs.time
    supplied = 300e3 * 4 * 3600
    vented = {t: enthalpy_flow(gas, bed.outlet, t) - enthalpy_flow(gas, heater.inlet, t) for t in time}
    left = 8 * 3600 * sum(w * (vented[t] + value(bed.heat_loss[t])) for t, w in time_weights(time).items())
    # Cantera's heat capacities for air differ from ours by up to 0.3 %.
    assert value(bed.stored_energy[8]) == pytest.approx(supplied - left, abs=3e-3 * supplied)
    assert value(bed.stored_energy[1]) == pytest.approx(supplied / 4, rel=1e-3)
    # The flow reverses, so the discharge starts at the hot end.
    assert value(bed.outlet.temperature[time.next(4)]) == pytest.approx(
        value(heater.outlet.temperature[4]), abs=5
    )


def test_the_machines_do_the_isentropic_work_on_either_package(example, gas):
    script = example("mixing_property_packages")
    train, mixer, turbine = (script[name] for name in ("train", "mixer", "turbine"))
    gas.TPX = 300, 2e5, "H2:1"
    work = 3 * 10 * expand_or_compress(gas, 6e5) / 0.8
    assert value(train.electric_power[0]) == pytest.approx(work, rel=1e-3)
    entering = enthalpy_flow(gas, mixer.air) + enthalpy_flow(gas, mixer.steam)
    assert enthalpy_flow(gas, mixer.outlet) == pytest.approx(entering, abs=115 * 35 * 0.5)  # half a kelvin
    work = 0.88 * 115 * expand_or_compress(gas, 0.11 * 10e5)
    assert value(turbine.work_mechanical[0]) == pytest.approx(work, rel=1e-3)


def test_both_costing_packages_give_their_published_correlations(example, gas):
    fs = example("gasifier_with_own_unit")["fs"]
    raw, clean = fs.gasifier.gas_outlet.flow_mol_comp, fs.compressor.inlet.flow_mol_comp
    assert value(clean[0, "CO2"]) == pytest.approx(0.1 * value(raw[0, "CO2"]))
    assert value(clean[0, "H2"]) == pytest.approx(value(raw[0, "H2"]))
    enthalpy_flow(gas, fs.compressor.inlet)
    watts = value(sum(clean.values())) * expand_or_compress(gas, 4 * 101325) / 0.8
    # Seider et al.: a centrifugal compressor in stainless steel, at a cost index of 500; it is 603.1 in 2018.
    dollars = 2.5 * exp(7.58 + 0.8 * log(watts / 745.7)) * 603.1 / 500
    assert value(fs.sslw.aggregate_capital_cost) == pytest.approx(dollars, rel=1e-3)
    kilowatts = 0.25 * (20720 - 21830 * 0.065)  # the wood's lower heating value
    # Dollars of 2007 at 0.72 GBP, indexed from 525.4 to 567.5, and half as much again to install.
    pounds = 630e3 * (kilowatts / 1714) ** 0.698 * 0.72 * 567.5 / 525.4 * 1.5
    assert value(fs.ours.aggregate_capital_cost) == pytest.approx(pounds, rel=1e-3)


def test_the_shared_optimum_is_what_plain_runs_give_and_beats_an_even_split(example):
    script = example("shared_wind_farm")
    m, results, taken = script["m"], script["results"], script["taken"]
    plain = {}
    for name, result in results.items():
        chosen = {key: result.inputs[key] for key in ("wind.power", "air_store.min_pressure")}
        plain[name] = emberflow.run("hybrid-caes", script["SITES"][name] | chosen).results
        expected = {key: entry.value for key, entry in plain[name].items() if entry.value is not None}
        assert {key: result.results[key].value for key in expected} == pytest.approx(expected, 1e-6, 1e-9)
    assert sum(found["charge_power"].value for found in plain.values()) == pytest.approx(2000)
    best = value(m.fs.npv)
    assert best == pytest.approx(sum(found["npv"].value for found in plain.values()))
    assert value(taken["north"]) > value(taken["south"]) + 20  # the north has more homes to sell to

    m.fs.even = Constraint(expr=taken["north"] == taken["south"])
    assert solve(m, "embedded").converged
    assert value(m.fs.npv) < best - 1000
