"""Loans, construction, replacements, depreciation, carried losses and CO2, against hand calculations."""

from dataclasses import replace

import cantera
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emberflow
from emberflow.costing import Project
from emberflow.costing.rate_of_return import only_rate_of_return
from emberflow.data.tax import MACRS_CLASSES, yearly_shares

PLAIN = Project(
    1000, 500, 100, discount_rate=0.1, inflation=0, tax_rate=0.5, lifetime=4, depreciation_period=1
)
FINANCED = {
    "prices.export": "0.1 GBP/kWh",
    "finance.tax_losses": "carried-forward",
    "finance.debt_fraction": 0.6,
    "finance.debt_term": 12,
    "finance.construction_years": 2,
    "finance.replacement_interval": 8,
    "finance.replacement_fraction": 0.02,
    "finance.depreciation": "macrs",
    "finance.depreciation_period": 5,
}


def shares(low, high):
    return st.floats(low, high).map(lambda x: round(x, 4))


@st.composite
def projects(draw):
    life = draw(st.integers(5, 30))
    method = draw(st.sampled_from(["straight-line", "declining-balance", "macrs"]))
    return Project(
        *(
            1000.0,
            draw(shares(0, 600)),
            draw(shares(0, 200)),
            draw(shares(0, 0.2)),
            draw(shares(-0.02, 0.08)),
        ),
        tax_rate=draw(shares(0, 0.6)),
        lifetime=life,
        depreciation=method,
        depreciation_period=5 if method == "macrs" else draw(st.integers(1, life)),
        grant=draw(shares(0, 0.5)),
        tax_losses=draw(st.sampled_from(["credited", "carried-forward"])),
        construction_years=draw(st.integers(0, 4)),
        debt_fraction=draw(shares(0, 0.9)),
        debt_interest=draw(shares(0, 0.15)),
        debt_term=draw(st.integers(1, life)),
        replacement=draw(shares(0, 400)),
        replacement_interval=draw(st.integers(1, life)),
    )


@given(projects())
def test_the_books_agree(project):
    years, loan = project.cash_flow(), project.loan_schedule()
    assert years[-1].cumulative_present_value == pytest.approx(project.npv, abs=1e-7)
    assert sum(x.investment for x in years) + sum(x.drawn for x in loan) == pytest.approx(project.investment)
    capitalised = sum(x.interest for x in loan if x.year <= 0)
    assert sum(x.depreciation for x in years) == pytest.approx(project.investment + capitalised)
    lenders = sum(
        (x.interest * (x.year > 0) + x.repayment - x.drawn) / (1 + project.debt_interest) ** x.year
        for x in loan
    )
    assert lenders == pytest.approx(0, abs=1e-7)
    assert replace(project, revenue=project.break_even_price(1, 0)).npv == pytest.approx(0, abs=1e-6)
    assert (
        replace(project, tax_losses="carried-forward").npv
        <= replace(project, tax_losses="credited").npv + 1e-7
    )
    if (rate := project.equity_irr()) is not None and rate > -0.3:
        assert replace(project, discount_rate=rate).npv == pytest.approx(0, abs=1e-3)


def test_a_loss_shelters_later_profits():
    # Profits before relief are -600, 400, 400 and 400.
    assert [x.tax for x in replace(PLAIN, tax_losses="carried-forward").cash_flow()[1:]] == [0, 0, 100, 200]
    assert [x.tax for x in PLAIN.cash_flow()[1:]] == [-300, 200, 200, 200]


def test_capital_spent_early_costs_its_interest():
    slow = replace(PLAIN, construction_years=2)
    assert PLAIN.npv - slow.npv == pytest.approx(250 * 1.21 + 500 * 1.1 + 250 - 1000)
    assert replace(slow, debt_fraction=0.5, debt_interest=0.1).loan == pytest.approx(551.25)


def test_an_untaxed_loan_at_the_discount_rate_changes_nothing():
    untaxed = replace(PLAIN, tax_rate=0, construction_years=3)
    assert replace(untaxed, debt_fraction=0.7, debt_interest=0.1).npv == pytest.approx(untaxed.npv)


@pytest.mark.parametrize(
    ("period", "first"),  # per cent; IRS Publication 946, table A-1
    [
        (3, [33.33, 44.45, 14.81, 7.41]),
        (10, [10, 18, 14.4, 11.52, 9.22, 7.37, 6.55]),
        (20, [3.75, 7.219, 6.677]),
    ],
)
def test_macrs_is_the_published_table(period, first):
    found = yearly_shares("macrs", period)
    assert period in MACRS_CLASSES
    assert [100 * x for x in found[: len(first)]] == pytest.approx(first, abs=0.01)


def test_a_rate_of_return_is_given_only_if_there_is_one():
    assert only_rate_of_return([-100, 55, -60.5, 133.1]) == pytest.approx(0.1)
    assert only_rate_of_return([-100, 230, -132]) is None  # both 10 % and 20 %


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"debt_term": 30}, "finance.debt_term is 30 years"),
        ({"depreciation": "macrs", "depreciation_period": 6}, "Allowed: 3, 5, 7, 10, 15, 20"),
        ({"depreciation_rate": 0.2}, "declining-balance"),
        ({"replacement_interval": 5}, "finance.replacement_fraction"),
        ({"replacement_fraction": 0.1}, "Give the interval"),
        ({"replacement_interval": 20, "replacement_fraction": 0.1}, "nothing is replaced"),
    ],
)
def test_terms_that_contradict_each_other_are_refused(settings, message):
    with pytest.raises(emberflow.InputError, match=message):
        emberflow.load_case("hybrid-caes", {f"finance.{key}": x for key, x in settings.items()})


@pytest.mark.solver
def test_a_plants_equations_give_its_cash_flow_and_exact_slopes():
    result = emberflow.run("bigcc", FINANCED)
    found = {name: x.value for name, x in result.results.items()}
    assert found["npv"] == pytest.approx(result.tables["cash_flow"].rows[-1][-1], rel=1e-6)
    assert found["min_debt_cover"] == min(row[-1] for row in result.tables["loan"].rows if row[-1])
    assert found["equity_irr"] > found["irr"] > 0.06
    best = emberflow.optimize(
        emberflow.load_case("bigcc", FINANCED),
        maximize="equity_irr",
        vary={"finance.debt_fraction": "0.1:0.95"},
        subject_to=["min_debt_cover >= 1.5"],
        starts=1,
    )
    assert best.results["min_debt_cover"].value == pytest.approx(1.5, rel=1e-4)
    assert best.inputs["finance.debt_fraction"].value > 0.6


@pytest.mark.solver
def test_fossil_co2_is_the_carbon_of_the_diesel_and_that_of_the_power():
    settings = {"prices.carbon": "80 GBP/t", "emissions.power": "0.2 kg/kWh"}
    result = emberflow.run(
        "hybrid-caes", settings | {"finance.replaced_items": "engine", "finance.replacement_interval": 10}
    )
    found = {name: x.value for name, x in result.results.items()}
    hours = {x: result.inputs[f"operation.{x}_time"].value * 365 * 0.85 for x in ("charge", "discharge")}
    carbon, oxygen = cantera.Element("C").weight, cantera.Element("O").weight
    diesel = found["diesel_flow"] * 3600 * hours["discharge"] * 0.873 * (carbon + 2 * oxygen) / carbon
    power = 0.2 * found["charge_power"] * hours["charge"]
    assert 1000 * found["annual_co2"] - power == pytest.approx(diesel, rel=0.005)
    assert found["co2_intensity"] == pytest.approx(1000 * found["annual_co2"] / found["annual_electricity"])
    assert found["annual_carbon_cost"] == pytest.approx(80 * found["annual_co2"])
    products = {name for kind, name, _ in result.energy["flows"] if kind == "product"}
    assert products == {"Electricity", "Heat"}  # the engine's unburnt gas is a loss
    engine = next(row[1] for row in result.tables["capital"].rows if row[0] == "Engine")
    assert result.tables["cash_flow"].rows[10][3] / 1.03**10 == pytest.approx(
        found["annual_operating_cost"] + engine
    )
