"""The IT-ESS plant. Expected figures are from an independent, grid-converged model on CoolProp's air."""

from math import pi

import numpy as np
import pytest
import unit_harness as h
from CoolProp.CoolProp import PropsSI
from idaes.core.util import DiagnosticsToolbox
from plant_checks import assert_conservative, built, solved, values
from pyomo.environ import value
from pytest import approx

import emberflow
from emberflow import unit_models as models
from emberflow.flowsheets.solving import solve_plant
from emberflow.solver import solve
from emberflow.solver.evaluation import Evaluator
from emberflow.studies.run import collect_result

pytestmark = [pytest.mark.integration, pytest.mark.solver]
COARSE = {"grid.cells": 2, "grid.time_elements": 2}
EVERY_OPTION = COARSE | {
    "charge_recuperator.fitted": True,
    "charge_recuperator.pressure_loss_fraction": 0.01,
    "discharge_recuperator.fitted": True,
    "discharge_recuperator.pressure_loss_fraction": 0.02,
    "discharge.mass_flow": "7 kg/s",
    "heater.efficiency": 0.97,
    "turbine.efficiency_basis": "isentropic",
    "bed.pressure_loss": "ergun",
    "costs.heater_price": "80 GBP/kW",
    "costs.medium_price": "2000 GBP/m^3",
}


def results(plant):
    evaluate = Evaluator()
    return {name: evaluate(output.in_unit()) for name, output in plant.outputs().items()}


@pytest.fixture(scope="module")
def default():
    case = emberflow.load_case("it-ess")
    plant = case.plant.build(case.inputs)
    return plant, collect_result(case, plant, solve_plant(plant, "embedded"))


@pytest.fixture(scope="module")
def optioned():
    return solved("it-ess", EVERY_OPTION)


def test_the_repeated_cycle(default):
    found = values(default[1])
    assert found["round_trip_efficiency"] == approx(0.138, abs=0.001)
    assert found["compressor_outlet_temperature"] == approx(344 + 273.15, abs=2)
    expected = {"charge_energy": 32_300, "discharge_energy": 4460, "discharge_time": 6.58}
    expected |= {"heater_rating": 5365, "fan_power": 15.2, "compressor_power": 1773, "wall_heat_loss": 310}
    expected |= {"peak_turbine_power": 2682, "peak_net_power": 909}
    assert {name: found[name] for name in expected} == approx(expected, rel=0.01)
    assert not [text for text in default[1].warnings if "it should be" in text]


def test_the_cycle_closes_and_ends_at_zero_power(default):
    plant, result = default
    assert_conservative(plant)
    found, rows = values(result), result.tables["power"].rows
    assert sum(value(bed.stored_energy[1]) for bed in plant.sections["bed"].units) == approx(0, abs=1e3)
    hours, power = np.array([row[1:3] for row in rows if row[0] == "discharge"]).T
    assert (power[-1], power.max()) == approx((0, found["peak_net_power"]), abs=1e-3)
    assert np.trapezoid(power, hours) == approx(found["discharge_energy"], rel=0.005)
    lost = sum(row[1] for row in result.tables["exergy"].rows)
    assert lost == approx(found["charge_energy"] - found["discharge_energy"], rel=1e-4)
    for chart in plant.charts().values():
        assert {chart.x, *chart.y} <= {name for name, _ in result.tables[chart.table].columns}


def test_the_cost_of_storage_is_its_discounted_cash_flow(default):
    found = values(default[1])
    weights = (1.03 / 1.10) ** np.arange(1, 21)
    days = 365 * 0.85
    yearly = found["annual_maintenance_cost"] + 0.042 * days * found["charge_energy"]
    cost = (found["capital_cost"] + yearly * weights.sum()) / (
        days * found["discharge_energy"] * weights.sum()
    )
    assert found["levelised_cost_of_storage"] == approx(cost, rel=1e-7)


def test_a_first_cycle_warns_that_it_is_no_round_trip():
    plant = solved("it-ess", COARSE | {"grid.time_elements": 1, "operation.cycle": "first"})
    assert any("no round trip" in text for text in plant.warnings())


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"charge_recuperator.fitted": True}, {"round_trip_efficiency": 0.194}),
        (
            {"charge.end_temperature": "710 degC"},
            {"round_trip_efficiency": 0.134, "charge_time": 6.72, "discharge_energy": 4830},
        ),
    ],
    ids=str,
)
def test_variants(change, expected):
    found = results(solved("it-ess", change | {"grid.cells": 4, "grid.time_elements": 3}))
    assert {name: found[name] for name in expected} == approx(expected, rel=0.005)


def test_structure_and_units_with_every_option():
    plant = built("it-ess", EVERY_OPTION | {"grid.cells": 1, "grid.time_elements": 1})
    DiagnosticsToolbox(plant.model).assert_no_structural_warnings()


def test_balances_and_bypass_with_every_option(optioned):
    assert_conservative(optioned)
    duty = optioned.fs.discharge.discharge_recuperator.heat_duty
    assert duty[0].value > 5e5
    assert duty[1].value == approx(0, abs=5)
    assert optioned.streams["discharge_stack"].pressure[1].value == approx(1e5)


def test_every_input_variable_acts_through_the_model(optioned):
    """Changing the variables of a built plant gives what building it with those inputs gives."""
    changed = {key: number * 0.98 for key, number in optioned.spec.values().items()}
    units = {key: given.unit for key, given in optioned.inputs.flatten().items()}
    stated = {key: f"{number!r} {units[key]}" for key, number in changed.items()}
    rebuilt = solved("it-ess", EVERY_OPTION | stated)
    optioned.spec.link(changed)
    for key, number in changed.items():
        optioned.spec[key].set_value(number)
    assert solve(optioned.fs, "embedded").converged
    assert results(optioned) == approx(results(rebuilt), rel=1e-6, abs=1e-9)


def test_a_long_cycle_and_a_slender_bed_are_warned_of():
    change = {"bed.height": "30 m", "bed.diameter": "2.5 m", "charge.duration": "14 h"}
    warnings = " ".join(solved("it-ess", change | {"grid.cells": 4, "grid.time_elements": 2}).warnings())
    assert "does not fit in a day" in warnings
    assert 'Set bed.pressure_loss = "ergun"' in warnings


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"charge.temperature": "500 degC"}, "never gives net power.*855 K.*charge.temperature is 773 K"),
        ({"bed.height": "0.1 m", "bed.diameter": "1.5 m"}, "never gives net power.*the charged bed gives"),
        ({"charge.end_temperature": "300 degC"}, "never charges.*617 K"),
        ({"charge.end_temperature": "1267 K"}, "never ends"),
    ],
    ids=str,
)
def test_the_starting_values_show_why_a_design_is_unlikely_to_solve(change, cause):
    with pytest.raises(emberflow.InfeasibleError, match=cause):
        built("it-ess", change | COARSE).estimate()


@pytest.mark.parametrize(
    "change",
    [{"charge.end_temperature": "1300 K"}, {"bed.initial_temperature": "1300 K", "operation.cycle": "first"}],
    ids=str,
)
def test_contradictory_inputs_are_refused_by_key(change):
    with pytest.raises(emberflow.InputError, match=next(iter(change))):
        emberflow.load_case("it-ess", change)


def test_the_settled_grid_is_the_one_built(default):
    plant = default[0]
    stated = plant.settled_inputs(plant.inputs)
    assert stated["grid.cells"] == plant.sections["bed"].units[0].cell_count
    assert 3 * stated["grid.time_elements"] + 1 == len(plant.fs.progress)
    assert values(default[1])["bed_volume"] == approx(pi / 4 * plant.inputs.bed.diameter**2 * 5)


def molar_enthalpy(kelvin):
    return PropsSI("Hmolar", "T", kelvin, "P", 1e3, "Air")


@pytest.mark.parametrize("by_power", [False, True])
def test_the_heater_alone(by_power):
    m = h.flowsheet()
    m.fs.unit = unit = models.ElectricHeater(property_package=m.fs.gas)
    h.feed_gas(unit.inlet, 10, 300, 1e5)
    h.fix(unit, efficiency=0.9, pressure_loss_fraction=0.02)
    power = 10 * (molar_enthalpy(1200) - molar_enthalpy(300)) / 0.9
    (unit.electric_power if by_power else unit.outlet.temperature).fix(power if by_power else 1200)
    h.check_unit(m)
    found = [x[0].value for x in (unit.electric_power, unit.outlet.temperature, unit.outlet.pressure)]
    assert found == approx([power, 1200, 0.98e5], rel=0.002)


@pytest.mark.parametrize("exhaust", [900, 498, 300])
def test_the_recuperator_alone(exhaust):
    m = h.flowsheet()
    m.fs.unit = unit = models.Recuperator(property_package=m.fs.gas)
    h.feed_gas(unit.hot_side_inlet, 10, exhaust)
    h.feed_gas(unit.cold_side_inlet, 10, 500, 1e6)
    h.fix(unit, effectiveness=0.8)
    h.check_unit(m)
    duty = 0.8 * 10 * max(molar_enthalpy(exhaust) - molar_enthalpy(500), 0)
    assert unit.heat_duty[0].value == approx(duty, rel=0.002, abs=200)
