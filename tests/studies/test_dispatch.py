"""Dispatch of the real plants, from the user's files to the money."""

import json
import subprocess
import sys
from datetime import datetime, timedelta

import numpy as np
import pytest
from plant_checks import solved, values

import emberflow
from emberflow.reporting.json_format import result_json

pytestmark = [pytest.mark.integration, pytest.mark.solver]

HOURS = np.arange(24)
FREE_STARTS = {"dispatch.start_cost": "0 GBP/MW"}
COARSE = {"grid.refinement": 0.5}


def series_file(path, minutes=60, **columns):
    rows = zip(*columns.values(), strict=True)
    lines = [",".join(["time", *columns])]
    for step, row in enumerate(rows):
        time = datetime(2025, 6, 2) + timedelta(minutes=minutes * step)
        lines.append(",".join([f"{time:%Y-%m-%d %H:%M}", *map(str, row)]))
    path.write_text("\n".join(lines))
    return str(path)


def named(file, **units):
    return {
        f"series.{name}.{key}": x
        for name, unit in units.items()
        for key, x in (("file", file), ("unit", unit))
    }


def column(result, name, table="schedule"):
    found = result.tables[table]
    return np.array([row[[title for title, _ in found.columns].index(name)] for row in found.rows])


def fixed(result, name):
    return next(row[3] for row in result.tables["dispatch"].rows if row[0] == name)


@pytest.fixture(scope="module")
def design():
    return values(emberflow.run("hybrid-caes", {"demand.power": "900 kW", "demand.heat": "500 kW"}))


@pytest.mark.parametrize(("minutes", "charge_start"), [(60, 0), (15, 7)])
def test_the_design_day_gives_the_design_point(tmp_path, design, minutes, charge_start):
    hours = np.arange(0, 24, minutes / 60)
    file = series_file(
        tmp_path / "day.csv",
        minutes,
        wind=1.0 * ((hours >= charge_start) & (hours < charge_start + 8)),
        demand=1200 * ((hours >= 16) & (hours < 22)),
    )
    settings = {"demand.heat": "500 kW", "dispatch.charge_start": f"{charge_start} h", **FREE_STARTS}
    result = emberflow.dispatch("hybrid-caes", named(file, wind="MW", demand="kW") | settings)
    found = values(result)
    assert found["hours"] == 24
    assert found["cycles"] == pytest.approx(1, rel=1e-4)
    assert found["charged_energy"] == pytest.approx(8 * design["charge_power"], rel=1e-4)
    assert found["discharged_energy"] == pytest.approx(6 * design["net_power"], rel=1e-4)
    assert found["heat_sold"] == pytest.approx(6 * design["heat_output"], rel=1e-4)
    assert found["coe"] == pytest.approx(design["coe"], rel=1e-4)
    assert found["curtailed_wind"] == pytest.approx(0, abs=1)
    assert found["unmet_demand"] == pytest.approx(6 * (1200 - design["net_power"]), rel=1e-3)
    assert found["operating_margin"] == pytest.approx(found["fixed_schedule_margin"], rel=1e-4)
    assert column(result, "time")[1] == ("2025-06-02 01:00" if minutes == 60 else "2025-06-02 00:15")
    assert any("24 h to stand for every year" in warning for warning in result.warnings)


def test_series_not_given_are_the_cases_own_and_the_fixed_schedule_earns_the_design_npv(tmp_path, design):
    file = series_file(tmp_path / "demand.csv", demand=[0.9] * 72)
    result = emberflow.dispatch(
        "hybrid-caes", named(file, demand="MW") | {"demand.heat": "500 kW", **FREE_STARTS}
    )
    found = values(result)
    assert found["fixed_schedule_npv"] == pytest.approx(design["npv"], rel=1e-5)
    assert found["operating_margin"] > found["fixed_schedule_margin"]
    assert found["curtailed_wind"] is None
    assert column(result, "cumulative_present_value", "cash_flow")[-1] == pytest.approx(found["npv"])
    assert column(result, "dispatch", "cumulative_margin")[-1] == pytest.approx(found["operating_margin"])
    assert not any("synthetic" in warning for warning in result.warnings)
    assert any("known in advance" in note for note in result.notes)


def test_a_low_flat_price_and_no_demand_leave_the_plant_idle(tmp_path):
    file = series_file(tmp_path / "price.csv", price=[30] * 72)
    result = emberflow.dispatch("hybrid-caes", named(file, price="EUR/MWh") | {"demand.homes": 0})
    found = values(result)
    assert (found["charged_energy"], found["discharged_energy"], found["operating_margin"]) == (0, 0, 0)
    assert found["coe"] is None
    assert found["fixed_schedule_margin"] < 0
    assert column(result, "buy_price")[0] == pytest.approx(0.03 * result.inputs["finance.gbp_per_eur"].value)
    assert json.loads(result_json(result))["results"]["coe"] == {"value": None, "unit": "GBP/kWh"}


def test_wind_below_the_minimum_load_is_named_as_the_cause_of_idling(tmp_path):
    file = series_file(tmp_path / "wind.csv", wind=[0.35] * 24, demand=[60] * 24)
    result = emberflow.dispatch("hybrid-caes-2018", named(file, wind="per unit", demand="GW"))
    assert result.charts["week_power"].y == ("net_power", "wind")
    warnings = result.warnings
    assert any("100% of the wind's energy" in text and "634 kW" in text for text in warnings)
    assert any("heat demand is synthetic" in text for text in warnings)


def test_it_ess_on_its_design_day(tmp_path):
    point = values(emberflow.run("it-ess", COARSE))
    file = series_file(tmp_path / "day.csv", price=np.select([HOURS < 10, HOURS < 16], [0.3, 0.001], 0.2))
    day = emberflow.dispatch(
        "it-ess", named(file, price="GBP/kWh") | COARSE | {"dispatch.min_heater_load": 1}
    )
    assert fixed(day, "charged_energy") == pytest.approx(point["charge_energy"], rel=0.01)
    assert fixed(day, "discharged_energy") == pytest.approx(point["discharge_energy"], rel=0.01)
    assert values(day)["discharged_energy"] == pytest.approx(point["discharge_energy"], rel=0.03)  # it waits
    assert column(day, "net_power").max() <= point["peak_net_power"]
    assert values(day)["reduced_model_error"] < 0.01


def test_it_ess_does_not_idle_its_turbine_to_save_a_start(tmp_path):
    prices = np.select([HOURS < 10, np.isin(HOURS, (12, 21))], [0.0, 1.0], 0.05)
    file = series_file(tmp_path / "day.csv", price=prices)
    day = emberflow.dispatch("it-ess", named(file, price="GBP/kWh") | COARSE)
    loads = column(day, "turbine_load")
    assert loads[[12, 21]].min() > 0.5
    assert loads[loads > 0].min() >= 0.25 - 1e-6
    assert type(values(day)["optimality_gap"]) is float


def test_a_default_run_is_on_a_year_that_is_called_synthetic():
    year = emberflow.dispatch("it-ess", COARSE)
    assert values(year)["hours"] == 8760
    assert values(year)["operating_margin"] > max(0, values(year)["fixed_schedule_margin"])
    assert "synthetic" in year.warnings[0]
    assert column(year, "wind").mean() == pytest.approx(0.55 * -column(year, "power", "modes")[0], rel=0.03)


def test_each_whole_year_has_its_own_npv(tmp_path):
    """With no dates, and a leap day among them. NPV is linear in the margin."""
    hours = np.arange(2 * 8760 + 24)
    prices = np.where(np.isin(hours % 24, (17, 18)), np.where(hours < 8772, 300, 600), 10)
    (file := tmp_path / "price.csv").write_text("\n".join(["price [GBP/MWh]", *map(str, prices)]))
    settings = {"series.price.file": str(file), "dispatch.part_load": False, **FREE_STARTS}
    result = emberflow.dispatch("d-caes", settings)
    assert list(column(result, "hours", "years")) == [8772, 8772]
    poor, rich = column(result, "npv", "years")
    assert poor < rich
    assert (poor + rich) / 2 == pytest.approx(values(result)["npv"], rel=1e-6)


def test_the_reduced_model_is_the_flowsheets_and_leaves_it_solved():
    plant = solved("hybrid-caes")
    model = plant.reduced_model("embedded")
    modes = {mode.name: mode for mode in model.modes}
    assert max(plant.balances().values()) < 1e-9
    assert plant.fs.reheater[1].effectiveness[0].fixed
    with_exhaust, without = (
        modes[f"Expand {x} exhaust, on 100% of the stored heat"] for x in ("with", "without")
    )
    assert with_exhaust.power == pytest.approx(plant.fs.expander.electric_power[0].value / 1e3, rel=1e-6)
    # A case allows no less than this, a fourteenth of the default.
    nearly = values(emberflow.run("hybrid-caes", {"exchangers.reheater_effectiveness": 0.05}))[
        "expander_power"
    ]
    assert without.power < nearly < without.power + 0.1 * (with_exhaust.power - without.power)
    assert len(model.checks) == 3
    assert max(abs(check.error) for check in model.checks) < 0.05


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["bigcc"], "stores no electricity"),
        (["it-ess", "--set", "series.price.unit=EUR/MWh"], "series.price.file"),
        (["it-ess", "--set", "series.price.file={}"], "series.price.unit"),
    ],
)
def test_bad_input_is_refused_before_a_model_is_built(tmp_path, arguments, cause):
    file = series_file(tmp_path / "price.csv", price=[30] * 24)
    code = "import sys, emberflow.cli as c\ntry: c.main()\nfinally: assert 'pyomo' not in sys.modules"
    done = subprocess.run(
        [sys.executable, "-c", code, "dispatch", *(x.format(file) for x in arguments)],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_a_sweep_dispatches_each_point_with_its_starts_co2_and_years(tmp_path):
    file = tmp_path / "price.csv"
    times = (datetime(2023, 12, 31) + timedelta(hours=hour) for hour in range(48))
    file.write_text(
        "time,price [GBP/MWh]\n" + "\n".join(f"{t},{300 if 16 <= t.hour < 20 else 10}" for t in times)
    )
    case = emberflow.load_case("d-caes", {"series.price.file": str(file), "emissions.power": "0.2 kg/kWh"})
    result = emberflow.dispatch(case, {"dispatch.start_cost": "10 GBP/MW"})
    found, point = values(result), values(emberflow.run(case))
    megawatts = np.ptp(column(result, "power", "modes")) / 1e3
    assert found["start_costs"] == pytest.approx(2 * 10 * megawatts)
    assert found["co2_intensity"] == pytest.approx(point["co2_intensity"], rel=0.1)
    assert list(column(result, "year", "years")) == ["2023", "2024"]
    assert list(column(result, "hours", "years")) == [24, 24]
    assert column(result, "dispatch", "months").sum() == pytest.approx(found["operating_margin"])
    rows = emberflow.sweep(case, vary={"dispatch.start_cost": ["10 GBP/MW", "1e6 GBP/MW"]}, dispatch=True)
    assert list(rows["operating_margin [GBP]"]) == pytest.approx([found["operating_margin"], 0])
