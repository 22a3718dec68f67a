"""The conclusions of Brammer (2001, chapter 9), and the two finance methods on a whole plant."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from pytest import approx

import emberflow

pytestmark = pytest.mark.integration

studies = SimpleNamespace(
    **runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "gasifier_engine_studies.py"))
)
plant = studies.plant


def rising(numbers):
    return (numbers := list(numbers)) == sorted(set(numbers))


def test_the_burner_dryer_overtakes_the_band_near_1_2_tonnes_an_hour():
    assert studies.dryer_crossover() == approx(1.2, abs=0.1)


def test_oxygen_raises_the_cost():
    assert rising([plant().at().coe, *(plant(oxygen="psa").at(oxygen=y).coe for y in (0.28, 0.4, 0.6))])


def test_the_band_dryer_is_cheapest_for_power():
    assert plant().at().coe < plant("rotary").at().coe


def test_reverse_flow_is_cheaper_but_updraft_gives_more_heat():
    reverse, updraft = (plant("rotary-burner", gasifier, chp=True).at() for gasifier in studies.GASIFIERS)
    assert reverse.coe < updraft.coe
    assert reverse.efficiency < updraft.efficiency


def test_dry_fuel_is_cheapest_and_wet_fuel_moves_the_efficiencies_apart():
    power, chp = plant(), plant("rotary-burner", chp=True)
    for configuration, sign in ((power, 1), (chp, -1)):
        assert rising(configuration.at(dried=moisture).coe for moisture in (10, 20, 35, 50))
        points = [configuration.at(wet=moisture) for moisture in (50, 75, 100)]
        assert rising(point.coe for point in points)
        assert rising(sign * point.efficiency for point in points)


def test_fuel_price():
    assert plant().at(price=30).coe - plant().at().coe == approx(0.8, abs=0.05)


def test_another_cost_year_scales_all_money_and_tax_is_idle():
    index = 816.0 / 389.5  # the plant cost index of 2022 over that of 1998
    given = {"finance.cost_year": 2022, "prices.wood": f"{20 * index * 4 / 7} GBP/t", "finance.tax_rate": 0.3}
    result = emberflow.run("gasifier-engine", given)
    assert 100 * result.results["coe"].value == approx(index * plant().at().coe, rel=1e-6)
    assert sum(row[1] for row in result.tables["capital"].rows) == approx(
        result.results["capital_cost"].value
    )
    assert result.tables["cash_flow"].rows[-1][-1] == approx(result.results["npv"].value)
    assert result.warnings == ["finance.tax_rate has no effect with the other inputs as they are."]
    assert all(words in " ".join(result.notes) for words in ("GBP of 2022", '"annuity"', "not comparable"))


def test_the_ordinary_method_is_that_of_the_other_plants():
    result = emberflow.run(
        "gasifier-engine", {"finance.method": "discounted", "prices.electricity": "0.15 GBP/kWh"}
    )
    found = {name: quantity.value for name, quantity in result.results.items()}
    years = result.tables["cash_flow"].rows
    assert found["capital_cost"] == approx(3576e3 / 0.4765, rel=0.02)  # a first plant
    assert "annual_labour_cost" not in found
    assert sum(row[6] / (1 + found["irr"]) ** row[0] for row in years) == approx(0, abs=1)
    present_output = sum(found["annual_electricity"] * (1.03 / 1.10) ** year for year in range(1, 21))
    assert found["coe"] == approx(found["life_cycle_cost"] / present_output)
    assert found["npv"] == approx((1 - 0.34) * (0.15 - found["break_even_price"]) * present_output)
