import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

import emberflow
from emberflow.cli import app

RIG = {
    "bed.medium": "rock",
    "bed.height": "1.2 m",
    "bed.diameter": "0.15 m",
    "bed.particle_diameter": "20 mm",
    "charge.mass_flow": "0.004 kg/s",
    "charge.temperature": "800 K",
    "charge.pressure": "1.1 bar",
    "charge.duration": "3 h",
    "grid.cells": 4,
    "grid.time_elements": 4,
}
TRUTH = {
    "bed.heat_transfer_coefficient": (30, "W/m^2/K"),
    "bed.wall_loss": (2, "W/m^2/K"),
    "bed.vessel_thickness": (0.003, "m"),
}


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    """A known bed's temperatures, with a scatter of 1 K."""
    true = {key: f"{value} {unit}" for key, (value, unit) in TRUTH.items()}
    result = emberflow.run("packed-bed", RIG | true | {"report.times": "20, 40, 60, 90, 120, 150, 180 min"})
    rows = np.array(result.tables["bed_profiles"].rows)
    depths = np.unique(rows[:, 1])
    rows = rows[np.isin(rows[:, 1], depths[1 :: len(depths) // 5])]
    rows[:, 2:] += np.random.default_rng(0).normal(0, 1, rows[:, 2:].shape)
    path = tmp_path_factory.mktemp("rig") / "log.csv"
    np.savetxt(path, rows, delimiter=",", header="time [h],depth [m],air [K],rock [K]", comments="")
    return path


@pytest.mark.integration
@pytest.mark.solver
def test_known_inputs_are_recovered_and_saved_as_a_case(log, tmp_path):
    settings = [word for key, value in RIG.items() for word in ("--set", f"{key}={value}")]
    done = CliRunner().invoke(app, ["calibrate", "packed-bed", str(log), *settings, "--out", str(tmp_path)])
    assert done.exit_code == 0, done.output
    result = emberflow.load_result(tmp_path)
    saved = emberflow.load_case(tmp_path / "calibrated.toml").inputs.flatten()
    assert [row[0] for row in result.tables["parameters"].rows] == list(TRUTH)
    for key, _, _, fitted, error in result.tables["parameters"].rows:
        assert abs(fitted - TRUTH[key][0]) < 3 * error < 0.15 * fitted
        assert saved[key].value == approx(fitted)
    assert result.results["rmse_before"].value > 10
    assert result.results["rmse_after"].value == approx(1, abs=0.25)


@pytest.mark.integration
@pytest.mark.solver
def test_a_named_input_stays_in_its_range_and_a_poor_fit_is_said(log):
    result = emberflow.calibrate("packed-bed", log, RIG, fit={"bed.wall_loss": "0:0.5 W/m^2/K"})
    assert result.study["varied"] == ["bed.wall_loss"]
    assert result.inputs["bed.wall_loss"].value == approx(0.5, rel=1e-3)
    assert all(words in " ".join(result.warnings) for words in ("ended on a bound", "still misses"))


@pytest.mark.unit
@pytest.mark.parametrize(
    ("fit", "message"),
    [
        ("bed.wall_los", "bed.wall_loss"),
        ("bed.medium", "not a continuous input"),
        ("bed.height", "give it in the case"),
        ("bed.wall_loss=5:1 W/m^2/K", "rising range"),
        ("bed.solid.heat_capacity", "no value to start from"),
        (None, "2 temperatures cannot fix 3 inputs"),
    ],
)
def test_a_bad_request_is_refused(tmp_path, fit, message):
    (tmp_path / "log.csv").write_text("time [h],air 1 m [K]\n1,400\n2,500\n")
    with pytest.raises(emberflow.InputError, match=message):
        emberflow.calibrate("packed-bed", tmp_path / "log.csv", RIG, fit=fit)
