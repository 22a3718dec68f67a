"""Cases side by side."""

import csv
import json
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from release.promises import RECORDS, builtin_result
from typer.testing import CliRunner

import emberflow
from emberflow.cli import app
from emberflow.reporting.folder import write_folder
from emberflow.reporting.summary import summary
from emberflow.studies.result import Quantity, Result

pytestmark = pytest.mark.component


def costed(name, capital=1000.0, currency="GBP", year=2017, band=(0.8, 1.2), **inputs):
    stated = {"finance.discount_rate": 0.1, "finance.currency": currency, "finance.cost_year": year} | inputs
    ends = {"capital_cost": 1, "capital_cost_low": band[0], "capital_cost_high": band[1]}
    results = {key: Quantity(capital * x, currency) for key, x in ends.items()}
    price = {"prices.electricity": Quantity(0.1, f"{currency}/kWh")}
    return Result(name, {key: Quantity(x) for key, x in stated.items()} | price, results)


def rows(result, table="comparison"):
    return {row[0]: row[1:] for row in result.tables[table].rows}


def test_money_is_converted_as_by_hand():
    """The index is 389.5 in 1998, 567.5 in 2017 and 816.0 in 2022, when a pound was 0.949 / 0.811 euros."""
    francs = costed("francs", currency="CHF", **{"finance.exchange_rate": 1.25})
    found = emberflow.compare(
        costed("now"), costed("old", year=1998), costed("euros", 1000.0, "EUR", 2022), francs
    )
    factors = [1, 567.5 / 389.5, 567.5 / 816.0 * 0.811 / 0.949, 0.8]
    assert rows(found)["capital_cost"][1:] == pytest.approx([1000 * x for x in factors], rel=1e-3)
    assert rows(found, "comparison_bases")["prices.electricity"][1:] == pytest.approx(
        [0.1 * x for x in factors], rel=1e-3
    )
    assert rows(emberflow.compare(costed("now"), francs, currency="chf"))["capital_cost"] == [
        "CHF",
        1250,
        1000,
    ]


def test_cases_in_one_money_keep_their_ratio_whatever_their_route():
    pair = [costed("a", **{"costs.escalation": "dollar-index"}), costed("b")]
    unit, first, second = rows(emberflow.compare(pair, currency="EUR", cost_year=2022))["capital_cost"]
    assert (unit, first, second) == ("EUR", pytest.approx(1758, abs=1), first)


def test_a_difference_within_the_bands_is_named():
    found = emberflow.compare(costed("a"), costed("b", 1300.0), costed("c", 3000.0))
    assert found.notes[0] == (
        "capital_cost: the difference lies within the bands for a and b. The other bands do not overlap."
    )


@pytest.mark.solver
def test_real_plants_agree_with_a_solve_in_that_money_and_list_their_bases():
    names = ("bigcc", "gasifier-engine", "gasifier")
    found = emberflow.compare(*map(builtin_result, names))
    direct = emberflow.run("gasifier-engine", {"finance.cost_year": 2017})
    for name in ("capital_cost", "coe", "npv"):
        assert rows(found)[name][2:] == [pytest.approx(direct.results[name].value, rel=1e-6), None]
    capital = sum(row[2] or 0 for row in rows(found, "comparison_capital").values())
    assert capital == pytest.approx(direct.results["capital_cost"].value)
    bases = rows(found, "comparison_bases")
    assert bases["finance.discount_rate"] == ["", 0.1, 0.12, None]
    assert bases["hours a year at net_power"] == ["h", 0.85 * 8760, 0.8 * 8760, None]
    assert "finance.lifetime" not in bases
    assert {"coe", "heating value"} <= rows(found, "meanings").keys()
    assert "do not rank" in found.warnings[0]
    assert "net_power MW 30.00" in " ".join(summary(found, "MW").split())


def test_names_stay_text_and_apart(tmp_path):
    names = ["=1+1", "<b>efficiency", "unit", "=1+1"]
    found = emberflow.compare([costed(name) for name in names])
    assert found.study["cases"] == ["=1+1", "<b>efficiency", "unit (2)", "=1+1 (2)"]
    assert "capital_cost GBP 1,000 1,000 1,000 1,000" in " ".join(summary(found).split())
    write_folder(found, tmp_path)
    assert "<b>eff" not in (tmp_path / "report.html").read_text("utf-8")
    with (tmp_path / "comparison.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.reader(file))[2] == "'=1+1"
    sheet = load_workbook(tmp_path / "report.xlsx")["Comparison"]
    assert (sheet["C1"].data_type, sheet["D2"].value, sheet["D2"].number_format) == ("s", 1000, "#,##0")
    assert summary(emberflow.load_result(tmp_path)) == summary(found)


def test_the_command_takes_results_that_the_last_release_saved():
    saved = str(RECORDS / "saved" / "result.json")
    done = CliRunner().invoke(app, ["compare", saved, saved, "--cost-year", "2017", "--json"])
    printed = json.loads(done.stdout)
    assert printed["study"]["cases"] == ["saved/result.json", "saved/result.json (2)"]
    assert printed["tables"]["money"]["rows"][0][1:] == ["GBP", 1998, pytest.approx(567.5 / 389.5)]


@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        (["gasifier"], {}, "2 to 20 cases"),
        (["bigcc", "gasifier"], {"overrides": {"finance.lifetime": 25}}, "In the case gasifier: "),
        (["bigcc", costed("kept")], {"overrides": {"finance.lifetime": 25}}, "kept: it is a result"),
        (["bigcc", "gasifier"], {"currency": "JPY"}, "cannot be shown in JPY"),
        (["bigcc", replace(costed("x"), study={"kind": "compare"})], {}, "not of one design"),
    ],
)
def test_bad_input_is_refused_before_any_solve(cases, options, message):
    with pytest.raises(emberflow.InputError, match=message):
        emberflow.compare(cases, **options)


@pytest.mark.solver
def test_a_case_with_no_solution_is_named():
    drowned = replace(emberflow.load_case("gasifier", {"fuel.moisture": 0.8}), name="drowned")
    with pytest.raises(emberflow.InfeasibleError, match="In the case drowned: "):
        emberflow.compare(costed("a"), drowned)
