"""Whole plants inside a user's model. The hybrid plant is in tests/examples, twice in one model."""

from io import StringIO

import pytest
from idaes.core import FlowsheetBlock
from idaes.core.initialization import InitializationStatus
from idaes.core.scaling.util import get_scaling_factor
from idaes.core.util import from_json, to_json
from idaes.core.util.exceptions import InitializationError
from idaes.core.util.initialization import propagate_state
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.models.unit_models import Feed, Heater
from pyomo.common.gc_manager import PauseGC
from pyomo.environ import (
    ConcreteModel,
    ConstraintList,
    Objective,
    SolverFactory,
    TransformationFactory,
    maximize,
    units,
    value,
)
from pyomo.network import Arc
from pyomo.util.check_units import assert_units_consistent

import emberflow
from emberflow import InfeasibleError, InputError, add_plant
from emberflow.solver import solve
from emberflow.unit_models import GridConnection, discretise, state_of

pytestmark = [pytest.mark.integration, pytest.mark.solver]
COARSE = {"grid.cells": 3, "grid.time_elements": 3}


@pytest.fixture(autouse=True)
def no_cycle_search():
    with PauseGC():  # searching Pyomo's many objects takes much of the time
        yield


def embedded(case="gasifier", overrides=None, **flowsheet):
    m = ConcreteModel()
    m.fs = FlowsheetBlock(**{"dynamic": False} | flowsheet)
    return m, add_plant(m.fs, "plant", case, overrides)


def expand(m):
    TransformationFactory("network.expand_arcs").apply_to(m)


def assert_same(result, expected):
    assert result.results.keys() == expected.results.keys()
    for name, entry in expected.results.items():
        wanted = None if entry.value is None else pytest.approx(entry.value, rel=1e-6, abs=1e-8)
        assert result.results[name].value == wanted, name


def feed(m, plant, name):
    """Feed an inlet from a stock unit, at first with what the plant drew by itself."""
    follows = plant.open_inlet(name)
    m.fs.add_component(name, unit := Feed(property_package=plant.package_of(name)))
    m.fs.add_component(f"{name}_arc", arc := Arc(source=unit.outlet, destination=plant.ports[name]))
    propagate_state(arc, direction="backward")
    unit.outlet.fix()
    if not any(key.endswith(("feed_rate", "mass_flow", "steam_ratio")) for key in follows):
        # The plant draws what it needs, so only the proportions are ours to state.
        largest, *others = sorted(state_of(unit.outlet).flows(), key=lambda flow: -flow.value)
        unit.proportions = ConstraintList()
        for flow in others:
            unit.proportions.add(flow == flow.value / (largest.value or 1) * largest)
        for flow in (largest, *others):
            flow.unfix()
    return unit.outlet


@pytest.mark.parametrize(
    ("case", "overrides", "inlet", "key"),
    [
        ("gasifier-engine", {}, "cold_coolant_inlet", "engine.coolant_inlet_temperature"),
        ("packed-bed", COARSE, "charge_inlet", "charge.temperature"),
    ],
)
def test_a_plant_fed_at_every_inlet_gives_the_results_of_run(case, overrides, inlet, key):
    m, plant = embedded(case, overrides)
    plant.initialize()
    feeds = {name: feed(m, plant, name) for name in plant.ports if name.endswith("inlet")}
    expand(m)
    assert degrees_of_freedom(m) == 0
    warmer = feeds[inlet].temperature[0].value + 5
    feeds[inlet].temperature.fix(warmer)
    result = plant.result(solve(m))
    assert result.inputs[key].value == pytest.approx(warmer)
    assert_same(result, emberflow.run(case, overrides | {key: f"{warmer} K"}))
    assert "outside the plant" in result.notes[-1]


def test_the_ports_carry_all_the_mass_and_the_users_arcs_are_left_alone():
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    first = add_plant(m.fs, "first", "gasifier")
    m.fs.cooler = Heater(property_package=first.package_of(first.gas_outlet))
    m.fs.duct = Arc(source=first.gas_outlet, destination=m.fs.cooler.inlet)
    second = add_plant(m.fs, "second", "bigcc")
    assert m.fs.duct.active
    assert m.fs.duct.expanded_block is None
    assert second.default_initializer().initialize(second) == InitializationStatus.Ok
    flows = [
        value(state_of(port).flow_mass) * (1 if "inlet" in n else -1) for n, port in second.ports.items()
    ]
    assert sum(flows) == pytest.approx(0, abs=1e-8 * max(flows))
    assert value(second.electricity_out[0]) == pytest.approx(30e6)
    assert_same(second.result(), emberflow.run("bigcc"))
    for name in [name for name in second.ports if name.endswith("inlet")]:
        feed(m, second, name)
    expand(m)
    m.fs.cooler.outlet.temperature.fix(400)
    assert degrees_of_freedom(m) == 0
    second.report(ostream=(report := StringIO()))
    assert "stack_outlet" in report.getvalue()


def test_a_drifting_outlet_and_the_power_reach_steady_units():
    m, plant = embedded("it-ess", COARSE)
    plant.initialize()
    m.fs.cooler = cooler = Heater(property_package=plant.package_of("discharge_stack_outlet"))
    m.fs.grid = GridConnection()
    m.fs.duct = Arc(source=plant.discharge_stack_outlet, destination=cooler.inlet)
    m.fs.cable = Arc(source=plant.power_outlet, destination=m.fs.grid.power_inlet)
    expand(m)
    cooler.outlet.temperature.fix(298.15)
    result = plant.result(solve(m))
    assert_same(result, emberflow.run("it-ess", COARSE))
    entering = value(cooler.control_volume.properties_in[0].enthalpy_flow) / 1e3
    assert entering == pytest.approx(result.streams["discharge_stack"]["enthalpy_flow"].value)
    energy, hours = (result.results[name].value for name in ("discharge_energy", "discharge_time"))
    assert value(m.fs.grid.electricity[0]) / 1e3 == pytest.approx(energy / hours)


def test_the_users_own_stream_shows_in_the_inputs():
    m, plant = embedded()
    plant.initialize()
    fuel, blast = feed(m, plant, "fuel_inlet"), feed(m, plant, "oxidant_inlet")
    fuel.flow_mass_comp[0, "dry"].fix(0.15)
    fuel.flow_mass_comp[0, "moisture"].fix(0.05)
    blast.temperature.fix(500)
    with pytest.raises(InfeasibleError, match="Expand the arcs"):
        plant.result()
    expand(m)
    plant.initialize()
    assert degrees_of_freedom(m) == 0
    result = plant.result(solve(m))
    assert (result.inputs["fuel.feed_rate"].value, result.inputs["fuel.moisture"].value) == pytest.approx(
        (0.15, 0.25)
    )
    same = {"fuel.feed_rate": "0.15 kg/s", "fuel.moisture": 0.25, "gasifier.oxidant_temperature": "500 K"}
    assert_same(result, emberflow.run("gasifier", same))


def test_a_plant_keeps_its_own_time_in_a_dynamic_flowsheet_and_in_a_clone():
    m, _ = embedded(dynamic=True, time_set=[1, 5], time_units=units.h)
    discretise(m, m.fs.time, 2)
    plant = m.clone().fs.plant
    plant.input("fuel.moisture").fix(0.2)
    plant.initialize()
    assert_same(plant.result(), emberflow.run("gasifier", {"fuel.moisture": 0.2}))
    assert m.fs.plant.input("fuel.moisture").value != 0.2
    assert_units_consistent(plant)


def test_a_users_optimum_is_that_of_optimize():
    m, plant = embedded()
    ratio = plant.free("gasifier.equivalence_ratio", 0.2, "50 %")
    plant.impose_limits()
    m.goal = Objective(expr=plant.output("cold_gas_efficiency"), sense=maximize)
    plant.initialize()
    assert not ratio.fixed
    result = plant.result(SolverFactory("emberflow_ipopt").solve(m))
    best = emberflow.optimize(
        "gasifier", maximize="cold_gas_efficiency", vary={"gasifier.equivalence_ratio": "0.2:0.5"}, starts=1
    )
    assert value(m.goal) == pytest.approx(best.results["cold_gas_efficiency"].value, rel=1e-6)
    assert result.inputs["gasifier.equivalence_ratio"].value == ratio.value
    assert result.solver["iterations"] > 0


def test_json_brings_a_solved_plant_back(tmp_path):
    (m, plant), (fresh, twin) = (
        embedded("gasifier-engine", {"prices.electricity": "0.2 GBP/kWh"}) for _ in range(2)
    )
    rate, _ = plant.output("irr"), twin.output("irr")
    plant.input("fuel.feed_rate").fix(0.8)
    plant.initialize()
    to_json(m, fname=str(tmp_path / "plant.json"))
    from_json(fresh, fname=str(tmp_path / "plant.json"))
    result = twin.result()
    assert result.inputs["fuel.feed_rate"].value == 0.8
    assert_same(result, plant.result())
    assert value(rate) == pytest.approx(result.results["irr"].value)
    assert get_scaling_factor(twin.grid.net_power[0]) == get_scaling_factor(plant.grid.net_power[0]) < 1e-5
    outcome = solve(fresh, "embedded")
    assert outcome.converged
    assert outcome.iterations <= 1


def test_json_rolls_back_past_a_changed_input():
    m, plant = embedded()
    plant.initialize()
    before, saved = plant.result(), to_json(m, return_dict=True)
    plant.input("fuel.moisture").fix(0.2)
    changed = plant.result(solve(m, "embedded"))
    from_json(m, sd=saved)
    assert degrees_of_freedom(m) == 0
    assert_same(plant.result(), before)
    plant.input("fuel.moisture").fix(0.2)
    assert_same(plant.result(solve(m, "embedded")), changed)


def test_no_result_comes_from_a_state_that_is_not_a_solution():
    m, plant = embedded()
    with pytest.raises(InfeasibleError, match="not solved"):
        plant.result()
    plant.initialize()
    plant.gasifier.equivalence_ratio.fix(0.4)  # behind its input's back
    with pytest.raises(InfeasibleError, match=r"equivalence_ratio\[0\.0\] is 0\.4"):
        plant.result(solve(m))
    plant.initialize()
    plant.gas_outlet.temperature[0].value += 0.1
    plant.deactivate()
    with pytest.raises(InfeasibleError, match="not solved"):
        plant.result()
    assert not plant.active
    plant.activate()
    plant.initialize()
    m.impossible = ConstraintList()
    m.impossible.add(plant.output("cold_gas_efficiency") >= 2)
    with pytest.raises(InfeasibleError, match="the solve ended"):
        plant.result(solve(m, options={"max_iter": 3}))


def test_an_impossible_plant_fails_to_initialise_in_the_way_of_idaes():
    _, plant = embedded(overrides={"gasifier.steam_ratio": 0.2, "gasifier.pressure": "20 bar"})
    plant.input("gasifier.steam_temperature").fix(400)
    with pytest.raises(InitializationError, match="steam would be liquid"):
        plant.default_initializer().initialize(plant)


def test_mistakes_are_named():
    m, plant = embedded()
    plant.open_inlet(plant.fuel_inlet)
    for mistake, message in [
        (lambda: add_plant(m.fs, "plant", "gasifier"), "cannot be called 'plant'"),
        (lambda: add_plant(m.fs, "other", "gasifier", {"fuel.moistur": 0.1}), "nearest is fuel.moisture"),
        (lambda: add_plant("fs", "other", "gasifier"), "Pyomo block"),
        (lambda: plant.input("fuel.moistur"), "nearest is fuel.moisture"),
        (lambda: plant.free("fuel.name"), "among the overrides"),
        (lambda: plant.free("gasifier.pressure", 1, 2), "gasifier.pressure = 1"),
        (lambda: plant.free("fuel.moisture", 0.3, 0.2), "must be below"),
        (lambda: plant.output("dry_h2"), "nearest is dry_H2"),
        (lambda: plant.impose_limits(["nothing"]), "no such limit"),
        (lambda: plant.open_inlet("gas_outlet"), "Allowed: fuel_inlet, oxidant_inlet, steam_inlet"),
        (lambda: plant.open_inlet("fuel_inlet"), "open already"),
    ]:
        with pytest.raises(InputError, match=message):
            mistake()
    assert m.fs.component("other") is None
    plant.input("fuel.moisture").fix(3)
    with pytest.raises(InputError, match="moisture"):
        plant.initialize()
