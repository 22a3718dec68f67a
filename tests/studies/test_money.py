"""A case's currency and cost year. The factors are worked by hand from the index and the market's rates."""

import pytest

import emberflow
from emberflow.data.money_basis import INDEX, MoneyBasis
from emberflow.errors import InputError
from emberflow.inputs.user_tables.series import read_series
from emberflow.reporting.case_template import case_template
from emberflow.studies.case import load_case
from emberflow.studies.case_text import case_text
from emberflow.studies.optimization.request import read_request

EUROS = {"finance.currency": "EUR", "finance.cost_year": 2022}
NAIRA = {"finance.currency": "ngn", "finance.exchange_rate": 2000}
EUROS_FOR_A_POUND = 0.949 / 0.811  # in 2022
STRAIGHT = {"costs.escalation": "index"}
LEVEL = 816.0 / 567.5 * EUROS_FOR_A_POUND


def held(case, key):
    found = case.inputs.flatten()[key]
    return found.value, found.unit


def assert_converted(pounds, other, factor, code):
    for name, before in pounds.results.items():
        after = other.results[name]
        assert after.unit == before.unit.replace("GBP", code), name
        if before.value is not None:
            expected = before.value * (factor if "GBP" in before.unit else 1)
            assert after.value == pytest.approx(expected, rel=1e-5, abs=1e-6), name
    assert not [unit for table in other.tables.values() for _, unit in table.columns if "GBP" in unit]


def test_the_index_is_that_of_idaes():
    from emberflow.costing.currency import YEARS, index_ratio

    for year in YEARS:
        assert INDEX[2017] / INDEX[year] == pytest.approx(index_ratio(year))


def test_the_route_through_dollars():
    money = MoneyBasis("EUR", 2022, through_dollars=True)
    assert money.level == pytest.approx(816.0 / 567.5 * 0.949 / 0.776)


@pytest.mark.parametrize(
    ("name", "base", "money", "factor"),
    [
        ("hybrid-caes", STRAIGHT, EUROS, LEVEL),
        ("gasifier-engine", {}, NAIRA | {"finance.cost_year": 2025}, 2000 * 810 / 389.5),
    ],
)
def test_another_money_changes_every_sum_by_one_factor(name, base, money, factor):
    pounds, other = emberflow.run(name, base), emberflow.run(name, base | money)
    assert_converted(pounds, other, factor, money["finance.currency"].upper())
    capital = sum(row[1] for row in other.tables["capital"].rows)
    assert capital == pytest.approx(other.results["capital_cost"].value)
    assert other.warnings == pounds.warnings
    assert any("is an estimate" in note for note in other.notes) == (money["finance.cost_year"] == 2025)


@pytest.mark.parametrize(
    ("typed", "euros"),
    [
        ("0.1 EUR/kWh", 0.1),
        ("€100/MWh", 0.1),
        ("10 ct/kWh", 0.1),
        ("10 cents/kWh", 0.1),
        ("10 p/kWh", 0.1 * EUROS_FOR_A_POUND),
        ("$0.1/kWh", 0.0949),
        ("10 US cent/kWh", 0.0949),
        ("0.1 kUSD/MWh", 0.0949),
        ("0.1 GBP/kWh of 2017", 0.1 * LEVEL),
    ],
)
def test_a_stated_price_is_of_the_cost_year_whenever_that_is_set(typed, euros):
    price = STRAIGHT | {"prices.wind": typed}
    assert held(load_case("hybrid-caes", price | EUROS), "prices.wind") == (pytest.approx(euros), "EUR/kWh")
    if "cents" not in typed:
        assert held(load_case(load_case("hybrid-caes", price), EUROS), "prices.wind")[0] == pytest.approx(
            euros
        )


def test_the_users_own_rate_and_index():
    plain = held(load_case("hybrid-caes"), "prices.diesel")[0]
    own = {"finance.currency": "EUR", "finance.gbp_per_eur": 0.8, "finance.cost_year": 2030}
    case = load_case("hybrid-caes", STRAIGHT | own | {"finance.cost_index": 150, "finance.base_index": 100})
    assert held(case, "prices.diesel")[0] == pytest.approx(plain * 1.5 / 0.8)
    assert not case.inputs.flatten()["finance.gbp_per_eur"].continuous


@pytest.mark.parametrize("write", [case_text, case_template, lambda case: case_template(case, True)])
@pytest.mark.parametrize("money", [{}, NAIRA])
def test_a_written_case_follows_a_change_of_money(tmp_path, write, money):
    case = load_case("hybrid-caes", money | {"prices.wind": "0.05 USD/kWh"})
    (path := tmp_path / "case.toml").write_text(write(case))
    for change in ({}, EUROS):
        direct, read = (load_case(x, change).inputs.flatten() for x in (case, path))
        for key in ("prices.wind", "prices.diesel", "costs.steel_price"):
            assert (read[key].value, read[key].unit) == (pytest.approx(direct[key].value), direct[key].unit)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"finance.currency": "CHF"}, "finance.exchange_rate"),
        ({"finance.currency": "francs"}, "three letters"),
        ({"finance.cost_year": 2026}, "finance.cost_index"),
        ({"finance.cost_year": 1995, "finance.currency": "EUR"}, "1998"),
        ({"finance.exchange_rate": 1.2}, "no effect"),
        ({"prices.wind": "0.1 CHF/kWh"}, "no exchange rate for CHF"),
        ({"prices.wind": "10 cent/kWh"}, "which currency"),
        (NAIRA | {"prices.diesel": "1e6 NGN/L"}, "200000 NGN/L"),
    ],
)
def test_money_that_cannot_be_used_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        load_case("hybrid-caes", overrides)


def test_ranges_and_constraints_are_converted():
    request = read_request(
        load_case("hybrid-caes", EUROS),
        minimize="coe",
        vary={"prices.diesel": "1:2 USD/L"},
        subject_to=["capital_cost <= 2 MUSD"],
    )
    assert request.ranges["prices.diesel"] == pytest.approx((0.949, 1.898))
    assert request.requirements[0].bound("EUR") == pytest.approx(1.898e6)


def test_a_series_is_converted_or_refused(tmp_path):
    (path := tmp_path / "prices.csv").write_text("price [DKK/MWh]\n" + "900\n" * 24)
    rates = {"DKK": 1 / 9, "EUR": 0.8}
    assert read_series(path, "price", exchange_rates=rates, currency="DKK").values == pytest.approx(0.9)
    assert read_series(path, "price", exchange_rates=rates, currency="EUR").values == pytest.approx(0.125)
    with pytest.raises(InputError, match="no exchange rate for DKK"):
        read_series(path, "price", exchange_rates={"EUR": 0.8})


@pytest.mark.parametrize("typed", ["200 g/kWh", "0.2 t/MWh"])
def test_emission_rates(typed):
    assert held(load_case("hybrid-caes", {"emissions.power": typed}), "emissions.power")[0] == pytest.approx(
        0.2
    )


@pytest.mark.parametrize(
    ("basis", "level"), [("benchmarked", 816.0 / 567.5 * 0.949 / 0.776), ("thesis", LEVEL)]
)
def test_the_cost_basis_chooses_the_route(basis, level):
    pounds, euros = (load_case("hybrid-caes", {"costs.basis": basis} | money) for money in ({}, EUROS))
    assert euros.inputs.money().level == pytest.approx(level)
    assert euros.inputs.prices.diesel == pytest.approx(level * pounds.inputs.prices.diesel)


def test_a_doubtful_price_is_judged_in_the_cases_currency():
    assert load_case("hybrid-caes", NAIRA).inputs.all_warnings() == []
    assert (
        "9000 NGN/kWh"
        in load_case("hybrid-caes", NAIRA | {"prices.wind": "9000 NGN/kWh"}).inputs.all_warnings()[0]
    )
