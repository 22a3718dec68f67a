"""The files that the release saved still open, and mean what they meant."""

import json
import shutil

import pytest
from release.case_record import departures, describe_case
from release.promises import RECORDS, read_record, recorded_case

import emberflow
from emberflow.reporting.folder import write_folder

SAVED = RECORDS / "saved"
STATED = read_record("stated")


@pytest.mark.unit
@pytest.mark.parametrize("name", STATED)
def test_a_case_file_keeps_the_values_that_it_states(name):
    inputs = emberflow.load_case(SAVED / name).inputs.flatten()
    assert departures(STATED[name], {key: [x.value, x.unit] for key, x in inputs.items()}) == []


@pytest.mark.component
def test_a_result_opens_whole_and_gives_its_reports_again(tmp_path):
    result = emberflow.load_result(SAVED / "result.json")
    assert departures(recorded_case("gasifier-engine"), describe_case(result)) == []
    write_folder(result, tmp_path / "out")
    assert {"report.html", "result.json", "streams.csv"} <= {path.name for path in tmp_path.glob("out/*")}


@pytest.mark.integration
@pytest.mark.solver
def test_a_sweep_resumes_and_keeps_its_rows(tmp_path):
    table = shutil.copy(SAVED / "sweep.csv", tmp_path)
    # By design no version adds to another's rows. All else in the stamp must still be understood.
    stamp = json.loads((SAVED / "sweep.csv.emberflow").read_text("utf-8"))
    stamp["facts"]["the version of Emberflow"] = emberflow.__version__
    (tmp_path / "sweep.csv.emberflow").write_text(json.dumps(stamp), "utf-8")

    frame = emberflow.sweep("gasifier", vary={"fuel.moisture": [0.1, 0.15, 0.2]}, out=table)
    assert list(frame["status"]) == ["ok"] * 3
    before = (SAVED / "sweep.csv").read_text("utf-8").splitlines()
    heading, first, _, last = (tmp_path / "sweep.csv").read_text("utf-8").splitlines()
    assert all(map(str.startswith, (heading, first, last), before))
    low, middle, high = frame["cold_gas_efficiency"]
    assert min(low, high) < middle < max(low, high)
