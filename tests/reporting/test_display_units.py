"""Results in °C and MW. Above all, no temperature difference is shifted."""

import re

import pytest
from openpyxl import load_workbook
from release.promises import CASES, builtin_result, recorded_case

import emberflow
from emberflow.flowsheets.tables import plain_columns
from emberflow.inputs.case_file import builtin_case_names
from emberflow.inputs.display import DisplayUnits, names_a_temperature, read_units
from emberflow.reporting.folder import write_folder
from emberflow.reporting.formatting import column_text
from emberflow.reporting.summary import summary
from emberflow.studies.result import Chart, Quantity, Result, Table

pytestmark = pytest.mark.component


def shown(results=None, **parts):
    quantities = {name: Quantity(*x) for name, x in (results or {}).items()}
    return emberflow.in_units(Result("case", {}, quantities, **parts), "degC,MW")


@pytest.mark.parametrize(
    "typed", ["degC,MW", "°C, mw", "C MWh", "Celsius;MW", "deg C and MW", ["℃", "MW"], "ºC,MW"]
)
def test_units_are_read_as_people_type_them(typed):
    assert read_units(typed) == DisplayUnits(celsius=True, megawatts=True)


@pytest.mark.parametrize("typed", ["degF", "", "K,C", "MW,kW", 3, [3]])
def test_other_units_are_refused(typed):
    with pytest.raises(emberflow.InputError, match="Allowed: degC or K"):
        read_units(typed)


def test_results_convert_as_by_hand():
    given = {
        "stack_temperature": (373.15, "K", 100, "°C"),
        "stack_temperature_p90": (273.15, "K", 0, "°C"),
        "stack_temperature_deviation": (200.0, "K", 200, "K"),
        "temperatureRise": (400.0, "K", 400, "K"),
        "unexplained": (400.0, "K", 400, "K"),
        "odd_temperature": (12.0, "K", 12, "K"),
        "conductance": (5.0, "kW/K", 0.005, "MW/K"),
        "output": (2500, "kWh/year", 2.5, "MWh/year"),
        "coe": (0.12, "EUR/kWh", 120, "EUR/MWh"),
    }
    for name, entry in shown({name: x[:2] for name, x in given.items()}).results.items():
        assert (entry.value, entry.unit) == (pytest.approx(given[name][2]), given[name][3])


@pytest.mark.parametrize("case", builtin_case_names())
def test_every_inputs_name_agrees_with_its_declaration(case):
    for key, _, _, kind in emberflow.load_case(case).inputs.walk():
        if getattr(kind, "unit", "") == "K":
            assert names_a_temperature(key) != kind.difference, key


def test_the_released_results_and_limits_split_by_size():
    """In these designs every temperature is at least 200 K, and every difference is below that."""
    seen = []
    for record in map(recorded_case, CASES):
        for path, entry in record.items():
            if entry[1:] == ["K"] and entry[0] is not None:
                seen.append((path.rpartition("/")[2], entry[0]))
            elif path.startswith("tables/limits/") and entry[:1] == ["K"]:
                seen.append((path.split("/")[2], record[path.removesuffix("unit") + "bound"][0]))
    assert len(seen) > 100
    assert [(name, x) for name, x in seen if names_a_temperature(name) != (float(x) >= 200)] == []


def test_slopes_and_spreads_are_scaled_and_never_shifted():
    slopes = [["ambient.temperature", 298.15, 4.0, 0.5, "K"], ["wind.power", 2000.0, 0.3, 0.2, "kW"]]
    active = [["hx.approach", ">=", 5.0, "K", -20.0, "kW per K"]]
    tables = {
        "derivatives_net_power": Table(
            "Of net_power [kW]",
            plain_columns("input", "value", "derivative", "elasticity", "input_unit"),
            slopes,
        ),
        "percentiles": Table(
            "",
            plain_columns("result", "unit", "mean", "deviation"),
            [["gas_temperature", "K", 973.15, 160.0]],
        ),
        "active": Table(
            "", plain_columns("name", "sense", "bound", "unit", "multiplier", "multiplier_unit"), active
        ),
        "tornado_gas_temperature": Table("", [("at_low", "K"), ("gas_temperature", "K")], [[873.15, 973.15]]),
        "mixed": Table("", [("time", "h"), ("temperature", "K"), ("swing", "K")], [[0.0, 500.0, 300.0]]),
        "own": Table("", plain_columns("name", "value", "peak", "unit"), [["power", 1.0, 2.0, "kW"]]),
    }
    charts = {"mixed": Chart("", "mixed", "time", ("temperature", "swing"))}
    found = shown(
        {"net_power": (1.0, "kW")}, tables=tables, charts=charts, study={"objective": "net_power"}
    ).tables
    assert found["derivatives_net_power"].title == "Of net_power [MW]"
    assert found["derivatives_net_power"].rows == [
        ["ambient.temperature", 25, 0.004, 0.5, "°C"],
        ["wind.power", 2, 0.3, 0.2, "MW"],
    ]
    assert found["percentiles"].rows == [["gas_temperature", "°C", 700, 160]]
    assert found["active"].rows == [["hx.approach", ">=", 5, "K", -0.02, "MW per K"]]
    assert found["tornado_gas_temperature"].rows == [[600, 700]]
    assert (found["mixed"], found["own"]) == (tables["mixed"], tables["own"])


def test_a_small_power_is_not_zero():
    assert column_text("power", "MW", [300.0, 250.0, 0.004, 2e-5])[0] == [
        "300.0",
        "250.0",
        "0.0040",
        "2.00e-05",
    ]


@pytest.mark.solver
def test_a_users_plant_keeps_its_differences(tmp_path):
    case = tmp_path / "heater.toml"
    case.write_text("""
[sections]
heater = { kind = "electric-heater", outlet_temperature = "900 K" }
[streams]
cold = { to = "heater", mass_flow = "1 kg/s", temperature = "300 K" }
hot = { from = "heater" }
[results]
added_temperature = { value = "= hot.temperature - cold.temperature", unit = "K" }
flue = { value = "= hot.temperature", unit = "K" }
own_temperature = { value = "= hot.temperature - ambient.temperature", unit = "K" }
[limits]
top_temperature = { value = "= hot.temperature", at_most = "773.15 K", unit = "K" }
heated_temperature = { value = "= hot.temperature - cold.temperature", at_most = "500 K", unit = "K" }
[display]
units = "degC"
temperatures = ["flue"]
""")
    result = emberflow.run(case)
    text = " ".join(summary(result).split())
    assert "added_temperature 600.0 K" in text
    assert re.search(r"own_temperature 6\d\d.\d K", text)
    assert "flue 626.9 °C" in text or "flue 626.8 °C" in text
    assert "°C; it should be at most 500 °C" in text
    assert "is 600 K; it should be at most 500 K" in text
    assert "°C" not in summary(result, "K") + summary(emberflow.in_units(result, "K"))


@pytest.mark.solver
def test_reports_convert_and_stored_files_do_not(tmp_path):
    result = builtin_result("gasifier")
    write_folder(result, tmp_path, units="C,MW")
    assert emberflow.load_result(tmp_path).results == result.results
    assert "temperature [K]" in (tmp_path / "streams.csv").read_text("utf-8")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert re.search(r"<text[^>]*>25 °C, ", page)
    assert not re.search(r"<text[^>]*>[^<]*\d (K|kW)\b", page)
    rows = {row[0]: row[1:] for row in load_workbook(tmp_path / "report.xlsx")["Results"].values}
    assert rows["gas_temperature"] == (pytest.approx(result.results["gas_temperature"].value - 273.15), "°C")
