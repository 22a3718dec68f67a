"""One straw on each basis, with figures converted by hand, through case files and through Python."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from straw_reports import AS_RECEIVED, DAF, DRY, REPORTS, overrides

from emberflow import load_case
from emberflow.data.fuels import FuelAnalysis, library_fuel
from emberflow.data.media import StorageMedium
from emberflow.errors import InputError
from emberflow.inputs import Fuel
from emberflow.reporting.case_template import case_template
from emberflow.studies.calibration.runs import read_runs

pytestmark = pytest.mark.unit
ROUTES = {"file": lambda **given: Fuel(**given).analysis, "python": lambda **given: FuelAnalysis("", **given)}


def without(report, *names):
    return {name: x for name, x in report.items() if name not in names}


def assert_is_the_straw(fuel):
    for name, figure in without(DRY, "basis", "moisture").items():
        assert getattr(fuel, name) == approx(figure, rel=1e-9), name


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("left_out", ["hhv", "lhv", "neither"])
@pytest.mark.parametrize("basis", REPORTS)
def test_every_report_is_the_same_dry_fuel(route, basis, left_out):
    assert_is_the_straw(ROUTES[route](**without(REPORTS[basis], left_out)))


def test_the_net_value_as_received_is_that_of_iso_18125():
    joules_per_gram = (18400 - 212.2 * 6 - 0.8 * (38.7 + 0.8)) * 0.8 - 24.43 * 20
    assert Fuel(**without(AS_RECEIVED, "lhv")).lhv == approx(joules_per_gram / 1e3, abs=0.01)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("report", "reason"),
    [
        (AS_RECEIVED | {"basis": "dry"}, r'sums to 0\.8 .*"as-received" and fuel.moisture = 0\.2'),
        (DAF | {"basis": "dry"}, r'sums to 1\.08 .*"daf"'),
        (DRY | {"basis": "daf"}, r'sums to 0\.92 .*"dry"'),
        (DRY | {"basis": "as-received"}, r"sums to 1\.2 .*take 0\.02238 from fuel.hydrogen"),
        (AS_RECEIVED | {"moisture": 0.3}, r"sums to 1\.1 "),
        (DRY | {"lhv": AS_RECEIVED["lhv"]}, "contradict.*LHV of 17.09"),
        (DRY | {"hhv": DRY["lhv"], "lhv": DRY["hhv"]}, "contradict"),
        (DRY | {"hhv": 18400}, "hhv"),
        (DRY | {"hhv": 2}, "hhv.*from 3 to 60"),
        (DRY | {"hhv": float("nan")}, "hhv"),
        (DRY | {"carbon": 47}, "carbon"),
        (DRY | {"carbon": 0, "oxygen": 0.857}, "carbon"),
        (DRY | {"sulfur": -0.001}, "sulfur"),
        (DRY | {"basis": "wet"}, "basis"),
        (DAF | {"ash": 1}, "ash"),
        (AS_RECEIVED | {"moisture": 20}, "moisture"),
    ],
)
def test_both_routes_refuse_the_same(route, report, reason):
    with pytest.raises(InputError, match=reason):
        ROUTES[route](**report)


def test_python_needs_the_moisture_of_an_analysis_as_received():
    with pytest.raises(InputError, match=r"needs fuel\.moisture"):
        FuelAnalysis("straw", **without(AS_RECEIVED, "moisture"))


def test_a_copy_is_checked_and_is_not_converted_twice():
    straw = FuelAnalysis("straw", **AS_RECEIVED)
    assert_is_the_straw(replace(straw, name="copy"))
    with pytest.raises(InputError, match="sums to"):
        replace(straw, ash=0.2)


def test_rounding_in_an_ash_free_analysis_leaves_the_ash_alone():
    fuel = FuelAnalysis("straw", **DAF | {"oxygen": DAF["oxygen"] + 0.008})
    assert (fuel.ash, sum(fuel.fractions.values())) == approx((0.08, 1))


@settings(max_examples=20, derandomize=True)
@given(st.lists(st.floats(0, 0.9), min_size=1, max_size=3), st.sampled_from(["hhv", "lhv", "neither"]))
def test_a_later_moisture_keeps_the_dry_fuel(moistures, left_out):
    fuel = Fuel().revised([without(AS_RECEIVED, left_out), *({"moisture": x} for x in moistures)])
    assert_is_the_straw(fuel.analysis)
    assert fuel.carbon == approx(0.46 * (1 - moistures[-1]))


def test_a_later_layer_can_mend_the_moisture_or_the_basis():
    for name in ("moisture", "basis"):
        assert_is_the_straw(Fuel().revised([without(AS_RECEIVED, name), {name: AS_RECEIVED[name]}]).analysis)


@pytest.mark.parametrize("first", REPORTS)
@pytest.mark.parametrize("second", REPORTS)
def test_a_heating_value_on_another_basis_leaves_the_analysis_its_meaning(first, second):
    later = {"basis": second, "lhv": REPORTS[second]["lhv"]}
    assert_is_the_straw(Fuel(**without(REPORTS[first], "lhv") | {"hhv": 10}).revised([later]).analysis)


def test_a_heating_value_holds_at_the_moisture_beside_it():
    later = {"moisture": 0.5, "lhv": 17.0902 * 0.5 - 2.443 * 0.5}
    assert_is_the_straw(Fuel(**AS_RECEIVED).revised([later]).analysis)


def test_an_air_dried_sample_has_a_moisture_of_its_own():
    fuel = Fuel(**AS_RECEIVED | {"moisture": 0.45, "analysis_moisture": 0.2})
    assert_is_the_straw(fuel.analysis)
    assert_is_the_straw(fuel.revised([{"moisture": 0.3, "lhv": AS_RECEIVED["lhv"]}]).analysis)
    with pytest.raises(InputError, match="analysis_moisture is given"):
        Fuel(analysis_moisture=0.1)


@pytest.mark.parametrize("basis", REPORTS)
def test_a_basis_does_not_change_a_library_fuel(basis):
    fuel, husk = Fuel(name="rice-husk", basis=basis), library_fuel("rice-husk")
    assert (fuel.name, fuel.warnings()) == ("rice-husk", [])
    assert fuel.analysis.fractions == approx(husk.fractions)
    assert fuel.analysis.hhv == approx(husk.hhv)


def test_figures_on_top_of_a_library_fuel_are_on_the_basis():
    wet = Fuel(name="poplar", basis="as-received", moisture=0.4, lhv=10)
    assert (wet.name, wet.analysis.lhv) == ("poplar", approx((10 + 0.4 * 2.443) / 0.6))
    dirty = Fuel(name="generic-wood", basis="daf", ash=0.05)
    assert (dirty.analysis.carbon, dirty.analysis.hhv) == approx((0.475, 0.95 * 19.7145))
    assert dirty.warnings() == []


def test_a_net_value_as_received_that_is_taken_for_dry_is_doubted():
    (doubt,) = Fuel(name="poplar", lhv=10).warnings()
    assert "fuel.lhv is 10 MJ/kg" in doubt
    assert "lower heating value of the dry fuel" in doubt


@pytest.mark.parametrize("basis", REPORTS)
def test_chlorine_is_pointed_out_by_its_share_of_the_dry_fuel(basis):
    assert "0.4 % of the dry fuel" in Fuel(**REPORTS[basis]).warnings()[0]
    assert Fuel(basis=basis, chlorine=0.0002).warnings() == []


@pytest.mark.parametrize("basis", REPORTS)
def test_a_saved_case_is_the_same_fuel(basis, tmp_path):
    case = load_case(load_case("gasifier", overrides(basis, "lhv")), {"fuel.moisture": 0.35})
    (tmp_path / "saved.toml").write_text(case_template(case))
    saved = load_case(tmp_path / "saved.toml")
    assert saved.inputs == case.inputs
    assert_is_the_straw(saved.inputs.fuel.analysis)


def test_a_run_table_takes_a_basis_and_a_net_value(tmp_path):
    (tmp_path / "runs.csv").write_text(
        "moisture [%],air_fuel,CO [%],H2 [%],fuel.basis,fuel.lhv [MJ/kg]\n"
        "20,2,19,17,as received,13.18356\n10,2,19,17,as-received,15.13688\n15,2,19,17,dry,17.0902\n"
    )
    runs, unused = read_runs(load_case("downdraft-gasifier", overrides("daf", "hhv")), tmp_path / "runs.csv")
    assert (len(runs), unused) == (3, [])
    for run in runs:
        assert_is_the_straw(run.case.inputs.fuel.analysis)


SALT = {"density": 2100, "solid_heat_capacity": 1100, "melting_temperature": 579, "latent_heat": 172e3}


@pytest.mark.parametrize(
    ("name", "slip"),
    [
        ("density", 2.1),
        ("density", "2100"),
        ("solid_heat_capacity", 1.1),
        ("liquid_heat_capacity", 1.8),
        ("latent_heat", 172),
        ("latent_heat", -172e3),
        ("latent_heat", float("nan")),
        ("melting_temperature", 58),
        ("solid_conductivity", -0.5),
        ("price", float("inf")),
        ("range", (770, 230)),
    ],
)
def test_a_medium_made_in_python_is_checked(name, slip):
    with pytest.raises(InputError, match=f"{name} of salt"):
        StorageMedium("salt", "", **SALT | {name: slip})


def test_a_melting_point_with_no_latent_heat_is_pointed_out():
    with pytest.warns(UserWarning, match="does not melt"):
        StorageMedium("salt", "", **without(SALT, "latent_heat"))
