"""The real command on the real plants."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from plant_checks import values
from release.promises import assert_as_released, builtin_result
from report_checks import checked_energy, checked_flowsheets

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
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert re.search(r"emberflow run \S+plant\.toml\S* --json --out ", page)
    sections = [
        "study",
        "flowsheet",
        "energy",
        "exergy",
        "capital",
        "cash-flow",
        "results",
        "notes",
        "repeat",
    ]
    assert [name for name in re.findall(r'<section id="(.*?)"', page) if name != "warnings"] == sections

    result = emberflow.load_result(tmp_path / "out")
    assert_as_released("hybrid-caes-2018", result)
    flows, figures = checked_energy(result), values(result)
    supplied = flows["input", "Electricity"] + sum(x for key, x in flows.items() if "heating value" in key[1])
    assert flows["product", "Electricity"] / supplied == pytest.approx(figures["electrical_efficiency"])
    delivered = flows["product", "Electricity"] + flows["product", "Heat"]
    assert delivered / supplied == pytest.approx(figures["total_efficiency"])
    ends, labels = result.flowsheet["streams"], result.flowsheet["units"]
    assert [labels[end] for end in ends["compressor_2_in"]] == ["Cooler 1", "Compressor 2"]
    assert [labels[end] for end in ends["air_store_out"]] == ["Air store (emptying)", "Throttle"]
    assert len(checked_flowsheets(result)) == 2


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
    outside, inside = emberflow.run("hybrid-caes", solver=pounce), builtin_result("hybrid-caes")
    assert outside.solver["name"] != inside.solver["name"]
    for name in inside.headline:
        assert values(outside)[name] == pytest.approx(values(inside)[name], rel=1e-6)
