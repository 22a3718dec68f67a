"""Fitting the downdraft gasifier to measured runs."""

import json

import pytest
from plant_checks import built, values
from pyomo.environ import value
from typer.testing import CliRunner

import emberflow
from emberflow.cli import app
from emberflow.studies.calibration.runs import GASES, read_runs

CASE = "downdraft-gasifier"


@pytest.fixture
def table(tmp_path):
    def write(text):
        path = tmp_path / "runs.csv"
        path.write_text(text, encoding="utf-8")
        return path

    return write


def made_up_runs(truth, points):
    plant = built(CASE, truth)
    lines = ["moisture,equivalence_ratio,CO,H2,CO2,CH4,gas_temperature [degC]"]
    for moisture, ratio in points:
        plant.spec.update({"fuel.moisture": moisture, "gasifier.equivalence_ratio": ratio})
        plant.estimate()
        unit = plant.fs.gasifier
        gas = [value(unit.dry_fraction[0, name]) for name in GASES[:4]]
        lines.append(",".join(map(str, [moisture, ratio, *gas, unit.temperature[0].value - 273.15])))
    return "\n".join(lines)


@pytest.mark.solver
def test_known_parameters_are_recovered_and_written_as_a_case(table, tmp_path):
    truth = {"gasifier.heat_loss": 0.09, "gasifier.reactivity": 60}
    runs = table(made_up_runs(truth, [(0.1, 0.28), (0.2, 0.38)]))
    done = CliRunner().invoke(app, ["calibrate", CASE, str(runs), "--json", "--out", str(tmp_path / "fit")])
    assert done.exit_code == 0, done.output
    printed = json.loads(done.stdout)
    fitted = emberflow.load_case(tmp_path / "fit" / "calibrated.toml").inputs.flatten()
    for key, number in truth.items():
        assert fitted[key].value == printed["inputs"][key]["value"] == pytest.approx(number, rel=1e-3)
    assert printed["results"]["mean_rmse_after"]["value"] < 1e-3
    assert printed["results"]["mean_rmse_before"]["value"] > 1
    assert printed["warnings"] == []


@pytest.mark.solver
def test_a_fit_from_a_burnt_out_bed_is_found_and_doubted(table):
    # So much air that no char is left, and the two parameters act alike.
    result = emberflow.calibrate(CASE, table("moisture,air_fuel,CO,H2\n0.1,2.6,26,18"))
    # Rubber wood burns with 6.2 kg/kg of air (Diyoke, 2018).
    assert result.tables["run_errors"].rows[0][2] == pytest.approx(2.6 / 6.2, rel=0.01)
    assert values(result)["mean_rmse_after"] < values(result)["mean_rmse_before"]
    assert "do not identify" in result.warnings[0]


@pytest.mark.solver
def test_a_fit_on_a_bound_is_warned_of(table):
    result = emberflow.calibrate(CASE, table("moisture,air_fuel,CO,H2\n0.2,1.6,28,23"))
    assert "gasifier.heat_loss ended on a bound" in result.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "moisture_frac,air_fuel_kg_per_kg,CO,H2\n0.2,2,20,17",
        "Rig 2\n\nMC (%);A/F (kg/kg);CO vol%;H\u2082 vol%\n20,0;2,0;20,0;17,0",
        "moisture,air_fuel_wet,dry_CO,dry_H2\n20%,1.6,0.2,0.17",
        "moisture,air_fuel,CO,H2\n%,kg/kg,%,%\n20,2,20,17",
    ],
)
def test_spellings_of_one_run_read_alike(table, text):
    (run,), unused = read_runs(emberflow.load_case(CASE), table(text))
    assert (run.case.inputs.fuel.moisture, run.air_fuel) == pytest.approx((0.2, 2))
    assert run.measured == pytest.approx({"CO": 0.2, "H2": 0.17})
    assert unused == []


def test_a_column_can_set_an_input_for_each_run(table):
    text = "moisture,ER,CO,H2,fuel.feed_rate [kg/h],operator\n0.2,0.3,20,17,36,AB"
    (run,), unused = read_runs(emberflow.load_case(CASE), table(text))
    assert run.case.inputs.fuel.feed_rate == pytest.approx(0.01)
    assert unused == ["operator"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("moisture,CO,H2\n0.2,20,17", "exactly one of the columns"),
        ("moisture,ER,CO,H2\n0.2,3.1,20,17", "row 2: gasifier.equivalence_ratio"),
        ("moisture,air_fuel,CO,H2\n0.2,20,20,17", "row 2: 20 kg of air"),
        ("moisture,air_fuel [m3/kg],CO,H2\n0.2,2,20,17", "Allowed: kg/kg"),
        ("moisture (db),ER,CO,H2\n0.2,0.3,20,17", 'unit "db"'),
        ("moisture,ER,CO [%],H2 [%]\n0.2,0.3,0.2,0.17", "no value is above 1"),
        ("moisture,ER,CO,H2,CO2,CH4,N2\n0.2,0.3,20,17,10,1,5.2", "row 2: the gases add up to 53.2 %"),
        ("moisture,ER,CO,H2,gasifier.heat_loss\n0.2,0.3,20,17,0.1", "is fitted"),
    ],
)
def test_a_faulty_table_is_refused(table, text, message):
    with pytest.raises(emberflow.InputError, match=message):
        emberflow.calibrate(CASE, table(text))


def test_another_plant_is_refused(table):
    with pytest.raises(emberflow.InputError, match="Calibrate downdraft-gasifier"):
        emberflow.calibrate("hybrid-caes", table(""))
