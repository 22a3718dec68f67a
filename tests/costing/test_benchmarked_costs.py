"""The benchmarked basis: its prices by hand, and how a case selects it."""

import pytest

import emberflow
from emberflow.costing.correlations import correlations
from emberflow.data import read_data
from emberflow.studies.case_text import case_text
from emberflow.studies.validation.prices import installed_price

BENCHMARKED = list(read_data("benchmarked_costs")["equipment"])


@pytest.mark.unit
def test_every_price_lies_inside_its_range_of_error():
    for name, data in correlations().items():
        assert 0 < data.error[0] < 1 < data.error[1], name


@pytest.mark.unit
@pytest.mark.parametrize("name", BENCHMARKED)
def test_a_price_rises_with_size_from_nothing(name):
    largest = correlations()[name].range[1]
    prices = [installed_price(name, size) for size in (0, *(largest * 10.0**n for n in range(-9, 2)))]
    assert prices[0] == 0
    assert prices == sorted(prices)


@pytest.mark.unit
@pytest.mark.parametrize(
    ("name", "size", "by_hand"),
    [
        ("benchmarked_syngas_store", 10e3, 1.5 * 200e3 * 2**0.8),
        ("benchmarked_reception", 1.17647, 0.476 * 679.6e3 / 0.604 * 567.5 / 389.5 * 0.776),
        ("salt_cavern", 100e3, 11.933e6 / 0.754 * 567.5 / 550.8 * 0.776),
    ],
)
def test_a_price_that_validate_does_not_pin(name, size, by_hand):
    assert installed_price(name, size) == pytest.approx(by_hand, rel=1e-3)


@pytest.mark.unit
def test_pounds_of_1998_are_escalated_as_dollars():
    by_hand = 111.6e3 / 0.604 * 567.5 / 389.5 * 0.776
    assert installed_price("benchmarked_grid_connection", 1000) == pytest.approx(by_hand, rel=1e-5)


@pytest.mark.unit
@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({}, ("benchmarked", "dollar-index", "pipe", True)),
        ({"costs.escalation": "index"}, ("thesis", "index", "stress", False)),
        ({"costs.basis": "thesis"}, ("thesis", "index", "stress", False)),
        ({"costs.basis": "benchmarked", "costs.escalation": "index"}, ("benchmarked", "index", "pipe", True)),
        ({"costs.air_store": "cavern"}, ("benchmarked", "dollar-index", "cavern", True)),
    ],
)
def test_the_basis_sets_the_defaults_and_survives_a_written_case(stated, expected, tmp_path):
    case = emberflow.load_case("hybrid-caes", stated)
    costs = case.inputs.costs
    assert (costs.basis, costs.escalation, costs.air_store, costs.include_grid_connection) == expected
    (path := tmp_path / "case.toml").write_text(case_text(case), encoding="utf-8")
    again = emberflow.load_case(path).inputs
    assert (again.costs, again.finance) == (costs, case.inputs.finance)


@pytest.mark.integration
@pytest.mark.solver
def test_a_plant_pays_for_each_item_and_maintains_it_at_its_own_rate():
    stated = {"costs.cleaning": "published", "costs.engine_price": "500 GBP/kW", "costs.syngas_store": "pipe"}
    result = emberflow.run(emberflow.load_case("hybrid-caes", stated))
    capital = {row[0]: row[1] for row in result.tables["capital"].rows}
    volume, pressure = result.results["air_store_volume"].value, result.inputs["air_store.max_pressure"].value
    assert capital["Air store"] == pytest.approx(26 * volume * pressure, rel=1e-4)
    assert capital["Syngas store"] == pytest.approx(
        26 * 20 * result.results["syngas_store_volume"].value * 1.01325 / 18, rel=0.01
    )
    assert min(capital["Fuel handling"], capital["Grid connection"]) > 1e5
    machines = capital["Compressors"] + capital["Expanders"] + capital["Syngas store compressor"]
    by_hand = 0.02 * sum(capital.values()) - 0.01 * machines + 0.005 * capital["Engine"]
    assert result.results["annual_maintenance_cost"].value == pytest.approx(by_hand)


@pytest.mark.integration
@pytest.mark.solver
def test_a_maintenance_fraction_can_be_swept_from_the_default_of_none():
    table = emberflow.sweep("hybrid-caes", vary={"finance.maintenance_fraction": [0.01, 0.04]})
    upkeep, capital = table["annual_maintenance_cost [GBP/year]"], table["capital_cost [GBP]"]
    assert list(upkeep / capital) == pytest.approx([0.01, 0.04])
