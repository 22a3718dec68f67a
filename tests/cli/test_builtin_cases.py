"""The real command on the real plants."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from plant_checks import values

import emberflow

pytestmark = [pytest.mark.integration, pytest.mark.solver]


def command(*arguments):
    return subprocess.run([sys.executable, "-m", "emberflow", *arguments], capture_output=True, text=True)


def test_a_new_case_file_runs_to_json_and_tables(tmp_path):
    case = tmp_path / "plant.toml"
    case.write_text(command("new", "hybrid-caes-2018").stdout, encoding="utf-8")
    done = command("run", str(case), "--json", "--out", str(tmp_path / "out"))
    assert done.returncode == 0, done.stderr
    printed = json.loads(done.stdout)
    assert printed["results"]["coe"] == {"value": pytest.approx(0.199, abs=1e-3), "unit": "GBP/kWh"}
    assert max(printed["balances"].values()) < 1e-6
    assert {"result.json", "streams.csv", "capital.csv", "exergy.csv"} <= {
        p.name for p in tmp_path.glob("out/*")
    }


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [("air_store.min_pressure=80 bar", 2, "air_store.max_pressure"), ("fuel.moisture=0.8", 3, "Dryer")],
)
def test_an_impossible_design_gives_no_result_and_no_traceback(change, status, cause):
    done = command("run", "hybrid-caes", "--set", change)
    assert (done.returncode, done.stdout) == (status, "")
    assert cause in done.stderr
    assert "Traceback" not in done.stderr


def test_an_executable_gives_the_embedded_solvers_answer():
    pounce = shutil.which("pounce", path=str(Path(sys.executable).parent))
    outside, inside = (emberflow.run("hybrid-caes", solver=solver) for solver in (pounce, "embedded"))
    assert outside.solver["name"] != inside.solver["name"]
    for name in inside.headline:
        assert values(outside)[name] == pytest.approx(values(inside)[name], rel=1e-6)
