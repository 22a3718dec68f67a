"""Derivatives against plain runs, and sampled studies against analytic answers."""

import numpy as np
import pytest
from scipy.stats import qmc

import emberflow
from emberflow.reporting.sweep_files import write_plots
from emberflow.studies.case import builtin_cases
from emberflow.studies.sweeps.report import sweep_result
from emberflow.studies.uncertainties.distributions import read_distributions
from emberflow.studies.uncertainties.report import _odds
from emberflow.studies.variations import with_values


@pytest.mark.parametrize(
    ("name", "keys"),
    [("gasifier", ["fuel.moisture", "gasifier.equivalence_ratio"]), ("gasifier-engine", ["fuel.moisture"])],
)
def test_derivatives_match_central_differences_of_plain_runs(name, keys):
    case = emberflow.load_case(name)
    frame = emberflow.sensitivity(case)
    for key in keys:
        value, step = case.inputs.flatten()[key].value, 1e-4
        low, high = (emberflow.run(with_values(case, {key: value + x})).results for x in (-step, step))
        rows = frame[frame["input"] == key]
        assert len(rows) > 5
        for row in rows.itertuples():
            expected = (high[row.result].value - low[row.result].value) / (2 * step)
            assert row.derivative == pytest.approx(expected, rel=1e-3, abs=1e-5), row.result


def test_swings_and_the_slope_of_a_return_match_plain_runs():
    case, key = (
        emberflow.load_case("gasifier-engine-worked", {"prices.electricity": "0.3 GBP/kWh"}),
        "fuel.moisture",
    )
    swings = emberflow.sensitivity(case, results=["npv", "irr"], inputs=key, span="1%").iloc[[0, -1]]
    runs = [emberflow.run(with_values(case, {key: x})).results for x in swings["value"]]
    assert list(swings["npv [GBP]"]) == pytest.approx([run["npv"].value for run in runs], rel=1e-7)
    slope = (runs[1]["irr"].value - runs[0]["irr"].value) / np.ptp(swings["value"].to_numpy())
    found = emberflow.sensitivity(case, results="irr", inputs=key)["derivative"]
    assert list(found) == pytest.approx([slope], rel=1e-3)


def test_an_npv_linear_in_a_uniform_price_has_its_known_percentiles():
    inputs = {"prices.dry_wood": "uniform 60:100 GBP/t"}
    frame = emberflow.uncertainty("gasifier-engine-worked", inputs=inputs, samples=40, seed=3)
    prices, npv = frame.iloc[:, 0], frame["npv [GBP]"]
    # The same seed gives these rows again, one in each stratum.
    assert list(prices) == pytest.approx(
        60 + 40 * qmc.LatinHypercube(1, seed=np.random.default_rng(3)).random(40)[:, 0]
    )
    line = np.polyfit(prices, npv, 1)
    assert list(npv) == pytest.approx(np.polyval(line, prices), rel=1e-6)
    for name, price in (("npv_p10", 96), ("npv_p50", 80), ("npv_p90", 64)):
        assert frame.attrs["results"][name] == pytest.approx(np.polyval(line, price), abs=abs(line[0]))


def test_an_input_with_almost_no_range_has_no_sobol_index():
    vary = {"gasifier.equivalence_ratio": "0.3:0.4", "fuel.moisture": "0.1:0.10001"}
    frame = emberflow.sensitivity(
        "gasifier", sobol=True, vary=vary, samples=64, results="cold_gas_efficiency"
    )
    assert list(frame["input"]) == list(vary)
    assert list(frame["total"]) == pytest.approx([1, 0], abs=0.1)
    assert list(frame["first_order"]) == pytest.approx([1, 0], abs=0.1)


def test_sobol_refuses_failed_samples():
    with pytest.raises(emberflow.InfeasibleError, match=r"They lie at fuel\.carbon"):
        emberflow.sensitivity("gasifier", sobol=True, vary={"fuel.carbon": "0.5:0.53"}, samples=8)


@pytest.mark.parametrize(
    ("key", "text", "share", "expected"),
    [
        ("ambient.temperature", "normal 10:2 degC", 0.841344746, 285.15),
        ("fuel.moisture", "lognormal 1x:1.2", 0.841344746, 0.12),
        ("fuel.moisture", "triangular 0.5x:1x:1.5x", 0.125, 0.075),
        ("fuel.moisture", "uniform -0.1:0.3", 0.5, 0.15),
    ],
)
def test_quantiles(key, text, share, expected):
    (law,) = read_distributions(emberflow.load_case("gasifier"), {key: text})
    assert law.quantiles(share) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text", ["beta 1:2", "uniform 0.3:0.1", "normal 0.1:0", "uniform 10:30", "uniform 1:2 kW"]
)
def test_a_bad_distribution_is_refused(text):
    with pytest.raises(emberflow.InputError, match=r"fuel\.moisture"):
        emberflow.uncertainty("gasifier", inputs={"fuel.moisture": text})


@pytest.mark.parametrize("name", builtin_cases())
def test_built_in_distributions_surround_the_case(name):
    case = emberflow.load_case(name)
    for law in read_distributions(case):
        assert law.quantiles(0.1) < case.inputs.flatten()[law.key].value < law.quantiles(0.9)


def test_failed_samples_bound_the_odds():
    odds = _odds(positive=40, count=100, failed=20)
    assert [odds[x] for x in ("probability", "if_failures_lose", "if_failures_gain")] == [0.5, 0.4, 0.6]


@pytest.mark.parametrize(("levels", "kind"), [(2, "line"), (5, "contour")])
def test_a_sweep_is_plotted_without_replacing_a_users_picture(tmp_path, levels, kind):
    table, picture = tmp_path / "grid.csv", tmp_path / "grid-coe.png"
    rows = [f"{a},{b},ok,,{a + b}" if a + b else "0,0,failed,no," for a, b in np.ndindex(6, levels)]
    table.write_text("\n".join(["a [kW],b,status,message,coe [GBP/kWh]", *rows]))
    result = sweep_result(emberflow.load_case("gasifier"), table)
    assert (result.charts["coe"].kind, result.results["coe_highest"].value) == (kind, 4 + levels)
    write_plots(result, table)
    assert picture.read_bytes().startswith(b"\x89PNG")
    picture.write_bytes(b"mine")
    write_plots(result, table)
    assert picture.read_bytes() == b"mine"
