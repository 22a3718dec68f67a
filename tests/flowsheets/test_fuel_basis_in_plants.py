"""The basis on which a fuel is stated changes no result, in any plant or study."""

import pytest
from pyomo.environ import ConcreteModel, value
from pytest import approx
from straw_reports import AS_RECEIVED, DAF, DRY, overrides

import emberflow
from emberflow.errors import InputError
from emberflow.property_packages import FuelAnalysis, SolidFuelProperties
from emberflow.studies.calibration.fit import run_inputs
from emberflow.studies.calibration.runs import Run
from emberflow.studies.run import reference_values
from emberflow.studies.sensitivities.derivatives import derivatives_of, solved_model

pytestmark = [pytest.mark.component, pytest.mark.solver]
WET = emberflow.load_case("gasifier", overrides("as-received", "lhv"))
PLAIN = emberflow.load_case("gasifier", overrides("dry", "hhv"))


def figures(result):
    return {name: entry.value for name, entry in result.results.items()}


def test_every_basis_gives_one_result_and_chlorine_leaves_with_the_ash():
    truth = emberflow.run(PLAIN, {"fuel.chlorine": 0, "fuel.ash": 0.084})
    for case in (PLAIN, WET, emberflow.load_case("gasifier", overrides("daf", "hhv", "lhv"))):
        result = emberflow.run(case)
        assert figures(result) == approx(figures(truth), rel=1e-6, abs=1e-9)
        assert max(result.balances.values()) < 1e-8
        assert [text[:13] for text in result.warnings if text not in truth.warnings] == ["fuel.chlorine"]
    assert figures(truth)["fuel_power"] == approx(0.1 * 17090.2, rel=1e-4)


@pytest.mark.parametrize("name", ["downdraft-gasifier", "gasifier-engine", "bigcc", "hybrid-caes"])
def test_every_plant_holds_the_dry_fuel(name):
    case = emberflow.load_case(name)
    inputs = case.inputs.revised([{f"fuel.{k}": x for k, x in AS_RECEIVED.items()}, {"fuel.moisture": 0.4}])
    fuel = case.plant.build(inputs).fs.fuel
    held = [value(x) for x in (fuel.mass_fraction["carbon"], fuel.mass_fraction["ash"], fuel.hhv)]
    assert held == approx([0.46, 0.084, 18.4e6])


def test_sweeps_of_the_moisture_and_of_the_heating_value():
    def temperatures(case, key, values):
        return emberflow.sweep(case, vary={key: values})["gas_temperature [K]"].tolist()

    moistures = [0, 0.1, 0.3]
    assert temperatures(WET, "fuel.moisture", moistures) == approx(
        temperatures(PLAIN, "fuel.moisture", moistures)
    )
    gross = temperatures(PLAIN, "fuel.hhv", ["18 MJ/kg", "19 MJ/kg"])
    net = [f"{0.8 * (hhv - 21.83 * 0.06) - 0.2 * 2.443} MJ/kg" for hhv in (18, 19)]
    assert temperatures(WET, "fuel.lhv", net) == approx(gross)


@pytest.mark.parametrize(
    ("key", "span", "dry_key", "dry_span", "to_dry"),
    [
        ("fuel.moisture", "0:0.4", "fuel.moisture", "0:0.4", lambda x: x),
        ("fuel.lhv", "11:15 MJ/kg", "fuel.hhv", "16:21 MJ/kg", lambda x: (x + 0.4886) / 0.8 + 1.3098),
    ],
)
def test_an_optimum_is_the_same_as_received(key, span, dry_key, dry_span, to_dry):
    target = figures(emberflow.run(PLAIN))["gas_temperature"] + 15
    request = {"minimize": "gas_temperature", "subject_to": [f"gas_temperature>={target} K"], "starts": 1}
    wet = emberflow.optimize(WET, vary={key: span}, **request)
    dry = emberflow.optimize(PLAIN, vary={dry_key: dry_span}, **request)
    assert figures(wet)["gas_temperature"] == approx(target, abs=0.01)
    assert to_dry(wet.inputs[key].value) == approx(dry.inputs[dry_key].value, rel=1e-4)


def test_ranges_that_depend_on_each_other_are_refused():
    for other, reason in (
        ({"fuel.moisture": "0:0.3"}, "analysis_moisture"),
        ({"fuel.hhv": "14:15 MJ/kg"}, "one"),
    ):
        with pytest.raises(InputError, match=reason):
            emberflow.optimize(WET, maximize="dry_H2", vary={"fuel.lhv": "12:14 MJ/kg"} | other)


def test_derivatives_follow_the_basis():
    def slopes(case):
        found = derivatives_of(solved_model(case, "embedded"))
        return dict(zip(found.keys, found.slopes[found.results.index("gas_temperature")], strict=True))

    wet, dry = slopes(WET), slopes(PLAIN)
    assert wet["fuel.moisture"] == approx(dry["fuel.moisture"], rel=1e-5)
    assert [wet["fuel.lhv"], wet["fuel.hhv"]] == approx([dry["fuel.hhv"] / 0.8] * 2, rel=1e-5)


def test_measured_air_is_set_against_the_dry_fuel():
    demand = 0.46 / 12.011 + 0.06 / 4.032 + 0.001 / 32.06 - 0.387 / 31.998  # kmol of O2 for a kg
    ratio = run_inputs(Run("1", "", WET, 2.0, {})).gasifier.equivalence_ratio
    assert ratio == approx(2 * 0.2095 / 28.965 / demand, rel=1e-3)


def test_the_design_to_continue_from_is_on_the_basis_of_the_case():
    assert reference_values(WET)["fuel.hhv"] == approx(0.9 * 20.72)


def test_a_package_made_in_python_warns_and_counts_chlorine_as_ash():
    m = ConcreteModel()
    with pytest.warns(UserWarning, match="straw: fuel.chlorine"):
        m.fuel = SolidFuelProperties(fuel=FuelAnalysis("straw", **DAF))
    assert (value(m.fuel.mass_fraction["ash"]), value(m.fuel.lhv) / 1e6) == approx((0.084, DRY["lhv"]), 1e-4)
