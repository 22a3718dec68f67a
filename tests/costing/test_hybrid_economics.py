"""The economics of the solved hybrid plant."""

import numpy as np
import pytest

from emberflow.studies.run import run

pytestmark = [pytest.mark.integration, pytest.mark.solver]

DAYS = 0.85 * 365


def solved(case="hybrid-caes", overrides=None):
    result = run(case, overrides, solver="embedded")
    return result, {name: quantity.value for name, quantity in result.results.items()}


def capital(result):
    return {row[0]: row[1] for row in result.tables["capital"].rows}


@pytest.fixture(scope="module")
def default():
    return solved()


def test_the_published_basis():
    """The plant of Diyoke (2018) with its balances closed, as recomputed outside this package."""
    result, figures = solved("hybrid-caes-2018")
    for name, expected in {
        "capital_cost": 2.47e6,
        "life_cycle_cost": 4.54e6,
        "coe": 0.199,
        "npv": -2.28e6,
        "break_even_price": 0.275,
        "annual_diesel_cost": 63_400,
        "annual_wood_cost": 50_300,
        "annual_heat_revenue": 58_637,
    }.items():
        assert figures[name] == pytest.approx(expected, rel=0.01), name
    assert any(text.startswith("Air store") and "hoop stress of 94" in text for text in result.warnings)


def test_the_default_plant_pays_for_everything_and_adds_up(default):
    result, figures = default
    assert {"Gasifier", "Engine", "Syngas store", "Trim cooler 1"} <= set(capital(result))
    assert sum(capital(result).values()) == pytest.approx(figures["capital_cost"])
    assert result.tables["cash_flow"].rows[-1][-1] == pytest.approx(figures["npv"])
    assert sum("cost correlation" in text for text in result.warnings) <= 1
    assert not any("hoop" in text for text in result.warnings)
    assert any("synthetic" in text for text in result.notes)


def test_the_break_even_price_breaks_even(default):
    price = f"{default[1]['break_even_price']!r} GBP/kWh"
    _, figures = solved(overrides={"prices.electricity": price, "prices.export": price})
    assert figures["npv"] == pytest.approx(0, abs=1)
    assert figures["irr"] == pytest.approx(0.10, abs=1e-6)
    assert 0 < figures["payback"] < 20


def test_own_prices_a_grant_and_no_discounting():
    overrides = {
        "costs.air_store_price": "200 GBP/m^3",
        "costs.engine_price": "500 GBP/kW",
        "prices.wood": "-10 GBP/t",
        "finance.grant": 0.5,
        "finance.maintenance_fraction": 0.05,
        "finance.discount_rate": 0,
        "finance.inflation": 0,
        "finance.tax_rate": 0,
    }
    result, figures = solved(overrides=overrides)
    assert capital(result)["Air store"] == pytest.approx(200 * figures["air_store_volume"])
    assert capital(result)["Engine"] == pytest.approx(1.5 * 500 * figures["engine_rating"])
    assert figures["annual_wood_cost"] == pytest.approx(-10 * 2 * figures["dry_fuel_flow"] * 3.6 * 8 * DAYS)
    assert figures["annual_maintenance_cost"] == pytest.approx(0.05 * figures["capital_cost"])
    margin = figures["annual_revenue"] - figures["annual_operating_cost"]
    assert figures["npv"] == pytest.approx(20 * margin - 0.5 * figures["capital_cost"])


def test_a_demand_file_beats_the_flat_demand_for_the_columns_it_has(tmp_path):
    power = np.random.default_rng(2).uniform(600, 1600, (365, 24))
    path = tmp_path / "demand.csv"
    path.write_text("hour,power [kW]\n" + "".join(f"{i},{kw}\n" for i, kw in enumerate(power.flat)))
    overrides = {
        "demand.file": str(path),
        "demand.power": "10 kW",
        "demand.heat": "50 kW",
        "engine.efficiency": 0.2,  # so that there is more heat than the demand takes
        "operation.discharge_start": "21 h",
    }
    result, figures = solved(overrides=overrides)
    daily = np.minimum(power[:, [21, 22, 23, 0, 1, 2]], figures["net_power"]).sum(axis=1).mean()
    assert figures["annual_electricity_to_homes"] == pytest.approx(DAYS * daily, rel=5e-4)
    assert figures["annual_heat_sold"] == pytest.approx(DAYS * 50 * 24, rel=5e-4)
    assert not any("synthetic" in text for text in result.notes)


def test_a_huge_plant_warns_and_keeps_a_sane_cost_per_kilowatt(default):
    overrides = {"wind.power": "400 MW", "engine.power": "120 MW", "fuel.name": "wheat-straw"}
    result, figures = solved(overrides=overrides)
    assert 0.5 < figures["capital_cost"] / (400 * default[1]["capital_cost"]) < 1
    assert any("Gasifier" in text and "parallel units" in text for text in result.warnings)
    assert any("priced as wood" in text for text in result.warnings)
