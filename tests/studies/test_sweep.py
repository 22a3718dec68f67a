"""Sweeps in this process: their points, their agreement with `run`, and their file."""

import pandas as pd
import pytest
from typer.testing import CliRunner

import emberflow
from emberflow.cli import app
from emberflow.errors import InputError
from emberflow.studies.cells import heading
from emberflow.studies.sweeps.request import read_points
from emberflow.studies.sweeps.stamp import stamp_path

pytestmark = pytest.mark.component

RATIO = "gasifier.equivalence_ratio"
GRID = {"fuel.moisture": "0:90 %:4", RATIO: [0.02, 0.3]}


def points_of(case="gasifier", vary=None, points=None):
    found = read_points(emberflow.load_case(case), vary, points)
    return [found[number] for number in range(len(found))]


def assert_is_run(row, case, overrides):
    result = emberflow.run(case, overrides)
    assert (row["status"], row["message"]) == ("ok", " ".join(" ".join(result.warnings).split()))
    expected = {heading(name, q.unit): q.value for name, q in result.results.items() if q.value is not None}
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6, abs=1e-9)


def command(*arguments):
    return CliRunner().invoke(app, ["sweep", "gasifier", *map(str, arguments)])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "grid.csv"
    return emberflow.sweep("gasifier", vary=GRID, out=path), path


@pytest.fixture
def copy(finished, tmp_path):
    path = tmp_path / "grid.csv"
    path.write_bytes(finished[1].read_bytes())
    stamp_path(path).write_bytes(stamp_path(finished[1]).read_bytes())
    return path


@pytest.mark.parametrize(
    ("key", "typed", "values"),
    [
        ("engine.power", "0.2:0.4 MW:3", [200, 300, 400]),
        ("engine.power", "200:400:3 kW", [200, 300, 400]),
        ("fuel.temperature", "10,30 degC", [283.15, 303.15]),
        ("compressor.stages", "2:4:3", [2, 3, 4]),
        ("fuel.name", "poplar,bagasse", ["poplar", "bagasse"]),
        ("gasifier.temperature", "900,1100 K,none", [900, 1100, None]),
    ],
)
def test_an_axis_is_read_in_its_fixed_unit(key, typed, values):
    assert [x for (x,) in points_of("hybrid-caes", {key: typed})] == pytest.approx(values)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"engine.power": "200:400 kW"}, "LOW:HIGH:N"),
        ({"engine.power": "200,400"}, "needs a unit"),
        ({"engine.powr": "200,400 kW"}, "nearest is engine.power"),
        ({"compressor.stages": "2:5:3"}, "whole number"),
        ({"engine.power": "200:400 kW:9000", "fuel.moisture": "0.2:0.5:9000"}, "81,000,000 points"),
    ],
)
def test_a_bad_axis_is_refused(vary, message):
    with pytest.raises(InputError, match=message):
        emberflow.sweep("hybrid-caes", vary=vary)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("engine.power [MW],gasifier.specified.H2\n0.25,0.17\n0.3,0.18\n", "utf-8-sig"),
        ("My runs\r\n\r\nEngine.Power (kW);gasifier.specified.h2 [%]\r\n250,0;17\r\n300;18\r\n", "cp1252"),
        ("engine.power\tgasifier.specified.H2\n250 kW\t17 %\n0.3 MW\t0.18\n", "utf-16"),
    ],
)
def test_tables_are_read_as_people_save_them(tmp_path, text, encoding):
    path = tmp_path / "points.csv"
    path.write_bytes(text.encode(encoding))
    assert points_of("hybrid-caes", points=path) == [pytest.approx(x) for x in [(250, 0.17), (300, 0.18)]]


def test_a_gap_in_a_table_is_refused():
    with pytest.raises(InputError, match=r"row 2.*empty"):
        points_of(points=pd.DataFrame({RATIO: [0.3, None]}))


def test_output_serves_as_points(finished):
    frame, path = finished
    assert points_of(points=path) == points_of(points=frame) == points_of(vary=GRID)


def test_rows_are_in_order_and_failures_have_reasons(finished):
    frame, _ = finished
    assert list(frame.columns[:5]) == [*GRID, "status", "message", "gas_temperature [K]"]
    assert frame["fuel.moisture"].tolist() == [0, 0, 0.3, 0.3, 0.6, 0.6, 0.9, 0.9]
    failed = frame[frame["status"] == "failed"]
    assert failed.index.tolist() == [4, 6, 7]
    assert failed["message"].str.contains("evaporate its moisture").all()
    assert failed.iloc[:, 4:].isna().all(axis=None)
    assert_is_run(frame.iloc[5], "gasifier", {"fuel.moisture": 0.6, RATIO: 0.3})


def test_an_optional_input_and_a_thousandfold_size_agree_with_run():
    vary = {"gasifier.temperature": "1100 K,none", "fuel.feed_rate": "0.001,1 kg/s"}
    frame = emberflow.sweep("gasifier", vary=vary)
    assert_is_run(frame.iloc[0], "gasifier", {"gasifier.temperature": "1100 K", "fuel.feed_rate": "1 g/s"})
    assert_is_run(frame.iloc[2], "gasifier", {"fuel.feed_rate": "1 g/s"})


def test_a_point_far_from_the_anchor_gets_its_own_kind_of_oxygen_plant():
    frame = emberflow.sweep("gasifier-engine-worked", vary={"fuel.feed_rate": "0.1,1 kg/s"})
    assert_is_run(frame.iloc[0], "gasifier-engine-worked", {"fuel.feed_rate": "0.1 kg/s"})


def test_each_point_is_optimised():
    goal = {"maximize": "cold_gas_efficiency", "vary": {RATIO: "0.2:0.5"}}
    goal |= {"subject_to": ["gas_temperature >= 1000 K"], "starts": 1}
    frame = emberflow.sweep("gasifier", vary={"fuel.moisture": [0.1, 0.2]}, optimize=goal)
    assert frame["gas_temperature [K]"].tolist() == pytest.approx([1000, 1000], rel=1e-5)
    assert frame[RATIO][1] > frame[RATIO][0]  # wetter fuel needs more air to be as hot


def test_resuming_keeps_whole_rows_and_solves_the_rest(finished, copy):
    lines = copy.read_text().splitlines(keepends=True)
    marked = lines[2].replace(",ok,,", ",ok,kept,")
    copy.write_text("".join([lines[0], lines[5], marked, lines[4][:60]]))
    expected = finished[0].copy()
    expected.loc[1, "message"] = "kept"
    resumed = emberflow.sweep("gasifier", vary=GRID, out=copy)
    assert resumed["message"][1] == "kept"
    pd.testing.assert_frame_equal(resumed.drop(columns="message"), expected.drop(columns="message"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", f"{RATIO}=0.02,0.3", "--set", "gasifier.heat_loss=0.1"], "was 0.0 and is now 0.1"),
        (["--vary", f"{RATIO}=0.3"], "4 rows that are not in this sweep"),
        (["--vary", "fuel.name=poplar"], "the swept inputs"),
        (["--overwrite", "--maximize", "dry_H3", "--free", f"{RATIO}=0.2:0.4"], "no result dry_H3"),
        (["--overwrite", "--jobs", "0"], "--jobs 0"),
    ],
)
def test_a_refused_command_leaves_the_rows_alone(copy, arguments, message):
    before = copy.read_bytes(), stamp_path(copy).read_bytes()
    outcome = command("--vary", "fuel.moisture=0:0.9:4", *arguments, "--out", copy)
    assert outcome.exit_code == 2
    assert message in outcome.stderr
    assert (copy.read_bytes(), stamp_path(copy).read_bytes()) == before


def test_a_foreign_file_is_never_overwritten(tmp_path):
    path = tmp_path / "mine.csv"
    path.write_text("status,message\nok,mine\n")
    assert command("--vary", f"{RATIO}=0.3", "--out", path, "--overwrite").exit_code == 2
    assert path.read_text() == "status,message\nok,mine\n"
    assert list(tmp_path.iterdir()) == [path]


def test_overwrite_starts_again_and_a_failed_point_is_no_error(copy):
    outcome = command("--vary", "fuel.moisture=0.1,0.9", "--out", copy, "--overwrite")
    assert (outcome.exit_code, outcome.stdout) == (0, "")
    assert "1 failed" in outcome.stderr
    assert pd.read_csv(copy)["status"].tolist() == ["ok", "failed"]
