"""Reprs, DataFrames and figures."""

import pickle
import subprocess
import sys
from dataclasses import asdict, replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from IPython.lib.pretty import pretty
from sample_result import RESULT

import emberflow
from emberflow.flowsheets.reduced import CaseMarket, DesignDay, Machine, Mode, ReducedModel, Store
from emberflow.studies.result import Chart, Quantity, Table
from emberflow.studies.validation.checks import Check, Validation
from emberflow.studies.validation.figures import load_figures

pytestmark = pytest.mark.unit

MARKUP = "<script>alert(1)</script>"
SCHEDULE = Table(
    "Schedule",
    [("time", ""), ("step", ""), ("power", "kW"), ("wind", "kW")],
    [[f"2024-02-29 {hour:02}:00", hour, None if hour == 1 else 2.0 * hour, None] for hour in range(24)],
)
CHART = Chart("Power", "schedule", "step", ("power",))
MODEL = ReducedModel(
    [Machine("charger", True), Machine("generator", False)],
    [Mode("Charge", "charger", -10.0, {"air": 5.0}), Mode("Discharge", "generator", 8.0, {"air": -5.0})],
    [Store("air", "kg", 20.0)],
    DesignDay(4, 0, 4, 17, 40, 32),
    CaseMarket(0.1, 0.2, 0.2),
)
DRAWN = replace(
    RESULT,
    tables=RESULT.tables | {"schedule": SCHEDULE},
    charts={"power": CHART},
    flowsheet={"units": {"a": MARKUP}, "streams": {"wood": [None, "a"], "air": ["a", None]}},
    energy={"unit": "kW", "flows": [["input", MARKUP, 10.0], ["loss", "Heat", 10.0]]},
)


def test_text_stays_short_however_much_there_is():
    many = {f"result_{n}": Quantity(float(n), "kW") for n in range(500)}
    large = replace(RESULT, case="x" * 5000, results=many, headline=list(many))
    wide = Table("t" * 5000, [(name, "") for name in many], [list(range(500))] * 100)
    for item in (large, wide, CHART, MODEL, emberflow.load_case("hybrid-caes")):
        assert len(repr(item)) <= 400
        assert str(item) == pretty(item) == repr(item)
        assert len(item._repr_html_()) < 60_000
    assert repr(RESULT).endswith(": coe = 0.3000 GBP/kWh, npv = -2,144,062 GBP; 1 warning>")
    assert "\x1b" not in repr(RESULT)


def test_a_case_shows_what_was_changed():
    case = emberflow.load_case("hybrid-caes", {"engine.power": "0.45 MW"})
    assert repr(case) == "<Case hybrid-caes: engine.power = 450.0 kW>"
    frame = case.to_frame()
    assert list(frame.loc["engine.power", ["value", "unit"]]) == [450, "kW"]
    assert frame["value"].dtype == float


def test_the_headline_has_its_band_and_warnings_are_not_folded():
    costs = {"capital_cost": 7_357_226.0, "capital_cost_low": 5_123_456.0, "capital_cost_high": 11_234_567.0}
    results = {name: Quantity(cost, "GBP") for name, cost in costs.items()}
    in_view = replace(RESULT, results=results, headline=["capital_cost"])._repr_html_().split("<details")[0]
    assert all(x in in_view for x in ("7,400,000", "5,100,000 to 11,200,000", "The store is too thin."))


def test_users_text_stays_text():
    table = Table(MARKUP, [(MARKUP, MARKUP)], [[MARKUP]])
    entries = {MARKUP: Quantity(MARKUP, MARKUP)}
    texts = {"case": MARKUP, "description": MARKUP, "warnings": [MARKUP], "notes": [MARKUP]}
    result = replace(RESULT, results=entries, streams={MARKUP: entries}, tables={MARKUP: table}, **texts)
    for item in (result, table, Chart(MARKUP, MARKUP, MARKUP, (MARKUP,))):
        assert "<script" not in item._repr_html_()
        assert "&lt;script" in item._repr_html_()


def test_frames_are_numeric_and_keep_units():
    results, inputs, streams = RESULT.to_frame(), RESULT.inputs_frame(), RESULT.streams_frame()
    assert list(results.loc["coe"]) == [0.1 + 0.2, "GBP/kWh"]
    assert np.isnan(results.loc["irr", "value"])
    assert list(inputs["text"]) == ["", "=1+1", "true"]
    assert inputs["value"].sum() == 300
    assert set(streams.dtypes) == {np.dtype(float)}
    assert streams.loc["air", "pressure [bar]"] == 70
    assert replace(RESULT, streams={}).streams_frame().empty
    assert list(MODEL.to_frame()["air [kg/h]"]) == [5, -5]


def test_a_dated_table_has_real_dates():
    frame = SCHEDULE.to_frame()
    assert [dtype.kind for dtype in frame.dtypes] == ["M", "i", "f", "f"]
    assert frame.set_index("time").loc[pd.Timestamp(2024, 2, 29, 5), "power [kW]"] == 10
    assert Table("", [("time", "")], [["day 1 00:00"]]).to_frame()["time"][0] == "day 1 00:00"


def test_a_validation_shows_its_verdict():
    first, second = [x for x in load_figures() if x.recorded is None][:2]
    validation = Validation([Check(first, first.published), Check(second, None, "no solution")])
    assert "FAILED" in repr(validation)
    assert "no solution" in validation._repr_html_().split("<details")[0]
    assert list(validation.to_frame()["outcome"]) == ["agrees", "unsolved"]


def test_a_result_is_still_plain_data():
    assert pickle.loads(pickle.dumps(DRAWN)) == DRAWN
    assert asdict(DRAWN)["tables"]["schedule"]["rows"] == SCHEDULE.rows


def test_figures_show_themselves_and_leave_matplotlib_alone():
    before = dict(dict.items(matplotlib.rcParams))
    figures = DRAWN.plots()
    assert list(figures) == ["power", "capital"]
    assert [bar.get_width() for bar in figures["capital"].axes[0].patches] == [613053.2, 95.5]
    assert DRAWN.plot()._repr_png_().startswith(b"\x89PNG")
    assert figures["power"].canvas.manager is None
    assert dict(dict.items(matplotlib.rcParams)) == before
    with pytest.raises(emberflow.InputError, match="Allowed: power, capital"):
        DRAWN.plot("exergy")


def test_diagrams_are_whole_documents(tmp_path):
    for diagram in (DRAWN.flowsheet_diagram(), DRAWN.energy_diagram()):
        diagram.save(tmp_path / "a.svg")
        assert MARKUP in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
        assert diagram.png().startswith(b"\x89PNG")
    with pytest.raises(emberflow.InputError, match="no energy flows"):
        RESULT.energy_diagram()


def test_a_study_is_plotted_from_the_rows_that_are_kept():
    rows = pd.DataFrame(
        {"a.b [kW]": [1.0, 2, 3], "status": "ok", "message": "", "coe [GBP/kWh]": [6.0, 5, 4]}
    )
    assert emberflow.plot(rows[1:]).axes[0].lines[0].get_xydata().tolist() == [[2, 5], [3, 4]]
    with pytest.raises(emberflow.InputError, match="Allowed: coe"):
        emberflow.plot(rows, "npv")
    rows.attrs["results"] = {"samples": 3}
    assert sum(bar.get_height() for bar in emberflow.plot(rows).axes[0].patches) == 3
    slopes = pd.DataFrame({"result": "coe", "input": ["a", "b"], "elasticity": [0.1, -0.5]})
    assert [bar.get_width() for bar in emberflow.plot(slopes).axes[0].patches] == [-0.5, 0.1]


def test_display_units_reach_text_and_figures_but_not_frames(tmp_path):
    stated = {"display": {"units": "degC,MW"}}
    result = replace(DRAWN, results={"net_power": Quantity(1500.0, "kW")}, provenance=stated)
    assert "net_power = 1.500 MW" in repr(result)
    assert "1.500" in result._repr_html_()
    assert result.plot("power").axes[0].lines[0].get_ydata()[-1] == pytest.approx(0.046)
    assert "MW" in result.energy_diagram().svg()
    assert list(result.to_frame().loc["net_power"]) == [1500, "kW"]

    rows = pd.DataFrame(
        {"a.temperature [K]": [300.0, 400], "status": "ok", "message": "", "power [kW]": [1e3, 2e3]}
    )
    drawn = emberflow.plot(rows, units="degC,MW").axes[0].lines[0].get_xydata()
    assert drawn == pytest.approx(np.array([[26.85, 1], [126.85, 2]]))

    (path := tmp_path / "warm.toml").write_text('extends = "gasifier"\n[display]\nunits = "degC"\n')
    assert "= 26.85 °C" in repr(emberflow.load_case(path, {"ambient.temperature": "300 K"}))


def test_showing_a_case_loads_no_heavy_package():
    code = (
        "import sys, emberflow; repr(emberflow.load_case('gasifier')); "
        "assert not {'pandas', 'matplotlib', 'idaes'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
