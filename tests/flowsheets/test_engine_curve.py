"""The engine's efficiency from measured points. Every curve here is made up."""

import csv
import io

import numpy as np
import openpyxl
import pytest
from plant_checks import values
from pyomo.environ import Var, value
from pytest import approx
from scipy.interpolate import CubicSpline, make_smoothing_spline

import emberflow
from emberflow import load_case
from emberflow.errors import InputError
from emberflow.inputs.spline import fit_spline
from emberflow.reporting.case_template import case_template
from emberflow.reporting.csv_format import result_tables, table_csv
from emberflow.reporting.json_format import load_result, result_json

CASE, KEY, FILE, SHARE = (
    "hybrid-caes-2018",
    "engine.efficiency_points",
    "engine.efficiency_file",
    "engine.syngas_fraction",
)
STEP = 0.005
FEW = ((0, 0.33), (0.4, 0.31), (0.8, 0.24))


def steep(share):
    return 0.33 - 0.13 * (share / 0.8) ** 8


STEEP = [(n / 20, steep(n / 20)) for n in range(17)]


def engine(overrides):
    return load_case(CASE, overrides).inputs.engine


@pytest.mark.parametrize("count", [2, 3, 4, 5, 9, 40])
def test_the_pyomo_expression_is_scipys_spline(count):
    random = np.random.default_rng(count)
    x = np.linspace(0.1, 0.8, count) + random.uniform(-0.005, 0.005, count)
    y = steep(x) + random.normal(0, 0.003, count)
    share = Var(initialize=0)
    share.construct()
    expression = fit_spline(list(zip(x, y, strict=True))[::-1], "x")(share)
    stretched = np.interp(x, x[[0, -1]], [0, 10])
    peer = CubicSpline(stretched, y, bc_type="natural") if count < 5 else make_smoothing_spline(stretched, y)
    for at in np.linspace(-1, 11, 49):
        share.set_value(x[0] + at / 10 * (x[-1] - x[0]))
        inside = np.clip(at, 0, 10)
        assert value(expression) == approx(peer(inside) + peer(inside, 1) * (at - inside), abs=1e-7)


def test_smoothing_removes_noise_and_keeps_a_real_bend():
    x = np.linspace(0, 0.8, 60)
    noise = np.random.default_rng(0).normal(0, 0.004, x.size)
    noisy = fit_spline(list(zip(x, steep(x) + noise, strict=True)), "x")
    assert np.std(noisy(x) - steep(x)) < 0.7 * np.std(noise)
    assert fit_spline(STEEP, "x")(x) == approx(steep(x), abs=2e-3)


def test_repeats_are_averaged_but_count_in_the_error():
    curve = fit_spline([(0, 0.3), (0.5, 0.28), (0.5, 0.25), (0.5, 0.25), (0.8, 0.2)], "x")
    assert curve(0.5) == approx(0.26)
    assert curve.largest_error() == approx((0.5, 0.02))


@pytest.mark.parametrize(
    "typed",
    [
        [[0, 0.33], [0.4, "31 %"], ["80 %", 0.24]],
        "0:0.33, 40%:31 %, 0.8:0.24",
        "0:0,33; 0,4:0,31; 0,8:0,24",
        "[[0, 0.33], [0.4, 0.31], [0.8, 0.24]]",
    ],
)
def test_every_spelling_gives_the_same_hashable_inputs(typed):
    assert len({engine({KEY: typed}), engine({KEY: FEW})}) == 1


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ([], "no points"),
        ([0, 0.33], "point 1 is not a pair"),
        ("0:0.33, 0.4", "point 2 is not a pair"),
        ("[[0, 0.33]", "not a complete array"),
        ("0:33, 0.4:31", 'point 1, efficiency: .*"33 %"'),
        ([[0, 0.3], [float("nan"), 0.3]], "point 2, syngas fraction"),
        ("0.4:0.3, 0.4:0.31", "from 2 to 200 different .* not 1"),
        ("0:0.3, 0.02:0.5, 0.8:0.3", "fitted efficiency is 1.* Check the points"),
        ("0:0.3, 0.2:0.2", "is -0.1 at .* 0.8.*engine.syngas_fraction"),
    ],
)
def test_bad_points_are_refused(typed, message):
    with pytest.raises(InputError, match=f"{KEY}.*{message}"):
        engine({KEY: typed})


@pytest.mark.parametrize(
    "text",
    [
        "syngas fraction,efficiency\n0,0.33\n0.4,0.31\n0.8,0.24",
        "Test bed\nrun;Syngas share (%);Efficiency %\na;0;33,0\nb;40;31,0\nc;80;24,0",
        "sf,eta\n%,-\n0,0.33\n40,0.31\n80,0.24",
        "eta,sf\n33 %,0%\n31 %,40%\n24 %,80%",
        "syngas_fraction,engine_efficiency\n0,33\n40,31\n80,24",
    ],
)
def test_files_in_fractions_or_percent(tmp_path, text):
    (path := tmp_path / "engine.csv").write_text(text)
    assert engine({FILE: path}).curve.points == FEW


def test_a_workbook_is_read_but_not_beside_points(tmp_path):
    book = openpyxl.Workbook()
    for row in (("Syngas fraction", "Efficiency"), *FEW):
        book.active.append(row)
    book.save(path := tmp_path / "engine.xlsx")
    assert engine({FILE: path}).curve.points == FEW
    with pytest.raises(InputError, match="both given"):
        engine({FILE: path, KEY: FEW})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("diesel fraction,efficiency\n0,0.3\n0.8,0.2", "must be the syngas fraction"),
        ("sf,eta,efficiency\n0,0.3,0.3\n0.8,0.2,0.2", "must be the efficiency"),
        ("sf,efficiency\n0,0.3\n0.4,0.3\n8,0.2", "row 4"),
        ("sf,efficiency\n0,0.3\n0.8,", "row 3.*empty"),
        ("sf [%],efficiency\n0,0.3\n0.8,0.2", "no value is above 1"),
        ("syngas [kg/h],efficiency\n0,0.3\n80,0.2", "kg/h"),
    ],
)
def test_bad_files_are_refused(tmp_path, text, message):
    (path := tmp_path / "engine.csv").write_text(text)
    with pytest.raises(InputError, match=f"{FILE}.*{message}"):
        engine({FILE: path})


@pytest.fixture(scope="module")
def case():
    return load_case(CASE, {KEY: STEEP, SHARE: 0.7, "engine.efficiency": 0.25})


@pytest.fixture(scope="module")
def best(case):
    return emberflow.optimize(case, minimize="coe", vary={SHARE: (0.5, 0.8)}, starts=1, solver="embedded")


@pytest.fixture(scope="module")
def neighbours(case, best):
    share = best.inputs[SHARE].value
    return [emberflow.run(case, {SHARE: share + step}, solver="embedded") for step in (-STEP, STEP)]


@pytest.mark.solver
def test_a_run_follows_the_curve_and_reports_it(neighbours):
    result = neighbours[0]
    assert values(result)["engine_efficiency"] == approx(steep(result.inputs[SHARE].value), abs=5e-4)
    assert any("engine.efficiency has no effect" in text for text in result.warnings)
    assert any("17 points" in text and "largest error is 0.000" in text for text in result.notes)
    limits = {row[0]: row[2:4] for row in result.tables["limits"].rows}
    assert limits["engine.lowest_measured.syngas_fraction"] == [">=", 0]
    assert limits["engine.highest_measured.syngas_fraction"] == ["<=", 0.8]


@pytest.mark.solver
def test_the_points_load_again_from_every_output(case, neighbours, tmp_path):
    result = neighbours[0]
    (tmp_path / "result.json").write_text(result_json(result))
    (tmp_path / "new.toml").write_text(case_template(case))
    rows = {row[0]: row[1] for row in csv.reader(io.StringIO(table_csv(result_tables(result)["inputs"])))}
    for copy in (
        load_case(CASE, result.inputs),
        load_case(CASE, load_result(tmp_path).inputs),
        load_case(tmp_path / "new.toml"),
        load_case(case, {KEY: rows[KEY]}),
    ):
        assert copy.inputs.engine.curve.points == tuple(STEEP)


@pytest.mark.solver
def test_the_least_coe_is_interior_and_agrees_with_plain_runs(best, neighbours):
    share = best.inputs[SHARE].value
    assert 0.7 < share < 0.79
    below, above = (values(result)["coe"] for result in neighbours)
    at = values(best)["coe"]
    assert at < min(below, above)
    vertex = share + STEP * (below - above) / (2 * (below - 2 * at + above))
    assert share == approx(vertex, abs=5e-4)
