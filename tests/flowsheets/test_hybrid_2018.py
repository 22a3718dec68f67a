"""The 2018 case against an independent recomputation of Diyoke (2018) with its balances closed."""

import pytest
from pytest import approx

import emberflow

pytestmark = [pytest.mark.integration, pytest.mark.solver]

# kWh a day. The recomputation follows the source in giving wood 1.147 times its heating value as exergy,
# from mass ratios in a correlation for atomic ones. The right factor is 1.122, on 8 h of 1,286 kW.
WOOD_SURPLUS = (1.147 - 1.122) * 8 * 1286


@pytest.fixture(scope="module")
def result():
    return emberflow.run("hybrid-caes-2018", solver="embedded")


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "charge_air_flow": approx(1.981, rel=0.01),
        "discharge_air_flow": approx(2.642, rel=0.01),
        "air_store_volume": approx(1579, rel=0.03),
        "tes_1_stored_heat": approx(168 * 8, rel=0.03),
        "tes_2_stored_heat": approx(148 * 8, rel=0.03),
        "tes_3_stored_heat": approx(311 * 8, rel=0.03),
        "tes_1_mass": approx(49e3, rel=0.03),
        "tes_3_mass": approx(43e3, rel=0.03),
        "dry_fuel_flow": approx(238.5 / 3600, rel=0.03),
        "oxidant_flow": approx(513 / 3600, rel=0.03),
        "gas_flow": approx(764 / 3600, rel=0.03),
        "diesel_flow": approx(25.2 / 3600, rel=0.03),
        "drying_air_flow": approx(4.12, rel=0.05),
        "dryer_exhaust_humidity": approx(0.38, rel=0.05),
        "expander_power": approx(836, rel=0.02),
        "net_power": approx(1136, rel=0.02),
        "heat_output": approx(315, rel=0.02),
        "electrical_efficiency": approx(0.339, abs=0.01),
        "total_efficiency": approx(0.433, abs=0.01),
        "exergy_efficiency": approx(0.319, abs=0.01),
        "round_trip_efficiency": approx(0.627, abs=0.01),
        "daily_exergy_input": approx(21757 - WOOD_SURPLUS, rel=0.01),
        "capital_cost": approx(2.47e6, rel=0.05),
        "life_cycle_cost": approx(4.54e6, rel=0.05),
        "coe": approx(0.199, rel=0.05),
        "break_even_price": approx(0.275, rel=0.05),
        "npv": approx(-2.28e6, abs=0.25e6),
        "dry_H2": approx(0.173, abs=1e-8),
        "dry_CO": approx(0.228, abs=1e-8),
        "dry_CO2": approx(0.090, abs=1e-3),
    }.items(),
)
def test_results(result, name, expected):
    assert result.results[name].value == expected


def test_exchanger_duties(result):
    duties = [row[1] for row in result.tables["exchangers"].rows[:6]]
    assert duties == approx([173, 113, 57, 84, 92, 95], rel=0.05)


def test_stream_temperatures(result):
    expected = {
        "compressor_1_out": 421.8,
        "hx2_air_out": 477.6,
        "hx2_syngas_out": 594.9,
        "hx3_syngas_out": 389.2,
        "dryer_vent": 315.7,
        "expander_1_in": 438.2,
        "expander_2_in": 410.9,
        "expander_3_out": 295.5,
    }
    assert {name: result.streams[name]["temperature"].value for name in expected} == approx(expected, abs=2)


def test_the_engine_then_the_gasifier_destroy_the_most_exergy(result):
    rows = result.tables["exergy"].rows
    assert [row[0] for row in rows[:2]] == ["Engine", "Gasifier"]
    assert sum(row[1] for row in rows) == approx(14822 - WOOD_SURPLUS, rel=0.01)


def test_it_warns_that_the_air_store_could_not_hold_its_pressure(result):
    assert any("Air store" in text and "could not hold the pressure" in text for text in result.warnings)


@pytest.mark.parametrize(("bar", "coe"), [(20, 0.208), (60, 0.222)])
def test_cost_of_electricity_follows_the_store_pressure(bar, coe):
    result = emberflow.run("hybrid-caes-2018", {"air_store.min_pressure": f"{bar} bar"})
    assert result.results["coe"].value == approx(coe, rel=0.01)


def test_a_stated_gas_that_the_fuel_cannot_make_is_refused():
    with pytest.raises(emberflow.InfeasibleError, match="do not fit this fuel"):
        emberflow.run("hybrid-caes-2018", {"gasifier.specified.cold_gas_efficiency": 0.85})
