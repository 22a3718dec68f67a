"""Ties, deciding prices and the map, against plain runs at the prices that they name."""

import pytest
from plant_checks import values
from pytest import approx

import emberflow
from emberflow.costing.errors import Item
from emberflow.costing.finance import Project
from emberflow.costing.repricing import PricedDesign
from emberflow.reporting.contents import gather
from emberflow.reporting.page.render import page_html
from emberflow.studies.optimization.contest import hold_contest
from emberflow.studies.optimization.price_map import with_price_map
from emberflow.studies.optimization.request import Request
from emberflow.studies.optimization.rivals import Rival

FRACTION = "engine.syngas_fraction"
CHEAP_DIESEL = {"prices.diesel": "0.2 GBP/L"}


def rival(name, **costs):
    items = [
        Item((group, f"costs.{group}"), group, 0.5, 2.0, cost, 0.0, 0.0) for group, cost in costs.items()
    ]
    capital = sum(costs.values())
    project = Project(capital, 0.0, 0.0, 0.1, 0.0, 0.0, 20, 20)
    return Rival({"kind": name}, 1, "", capital, PricedDesign(project, items, 1.0, 0.0, False))


def contest(*rivals):
    found = hold_contest(rivals, Request("capital_cost", 1, {}, {}), "EUR")
    return {name: entry.value for name, entry in found.results.items()}, found


@pytest.mark.unit
def test_a_price_that_both_pay_cancels_and_the_one_that_differs_is_named():
    # The second wins if the pipe costs over 1.25 times its estimate: 1 - Phi(ln 1.25 / 0.541) = 34 %.
    first, second = rival("a", common=1000.0, pipe=80.0), rival("b", common=1000.0, quoted=100.0)
    second.priced.items[1] = second.priced.items[1]._replace(low=1.0, high=1.0)
    results, found = contest(first, second)
    assert results == {
        "win_share": approx(0.66, abs=0.02),
        "tie": True,
        "deciding_price": "pipe",
        "deciding_price_change": approx(0.25),
    }
    assert "It is a tie" in found.notes[0]
    assert "costs.pipe" in found.notes[1]
    assert contest(first, second)[0] == results


@pytest.mark.unit
def test_less_of_the_same_always_wins_and_equals_share():
    results, _ = contest(rival("a", pipe=100.0), rival("b", pipe=101.0))
    assert (results["win_share"], results["tie"], results["deciding_price_change"]) == (1, False, None)
    assert contest(rival("a", pipe=100.0), rival("b", pipe=100.0))[0] == {"win_share": 0.5, "tie": True}


@pytest.fixture(scope="module")
def on_diesel():
    return emberflow.optimize(
        "hybrid-caes",
        CHEAP_DIESEL,
        vary={FRACTION: "0.2:0.7"},
        switch=f"{FRACTION}=prices.carbon",
        starts=1,
        price_map=True,
    )


@pytest.mark.integration
@pytest.mark.solver
def test_a_carbon_price_flips_the_optimum(on_diesel):
    assert on_diesel.inputs[FRACTION].value == 0.2
    taxed = CHEAP_DIESEL | {"prices.carbon": f"{values(on_diesel)['switch_value']} GBP/t"}
    ends = [values(emberflow.run("hybrid-caes", taxed | {FRACTION: end}))["coe"] for end in (0.2, 0.7)]
    assert ends[0] == approx(ends[1], rel=1e-5)


@pytest.mark.integration
@pytest.mark.solver
def test_the_map_is_what_plain_runs_give_and_is_in_the_report(on_diesel):
    diesel, carbon, fraction, coe, *_ = on_diesel.tables["syngas_map"].rows[-1]
    prices = {"prices.diesel": f"{diesel} GBP/L", "prices.carbon": f"{carbon} GBP/t", FRACTION: fraction}
    assert values(emberflow.run("hybrid-caes", prices))["coe"] == approx(coe, rel=1e-6)
    assert 'alt="Best syngas fraction' in page_html(gather(on_diesel))


@pytest.mark.integration
@pytest.mark.solver
def test_a_plain_run_gains_a_map_and_a_co2_limit_bounds_the_optimum_and_its_map():
    case = emberflow.load_case("hybrid-caes", CHEAP_DIESEL | {FRACTION: 0.5, "finance.currency": "EUR"})
    plain = with_price_map(case, emberflow.run(case))
    assert plain.tables["syngas_map"].rows[0][2] < 0.5
    assert (plain.results["coe_low"].unit, plain.tables["syngas_map"].columns[0][1]) == ("EUR/kWh", "EUR/L")
    limit = f"co2_intensity <= {values(plain)['co2_intensity']} kg/kWh"
    best = emberflow.optimize(case, vary={FRACTION: "0.2:0.7"}, subject_to=limit, starts=1, price_map=True)
    assert best.inputs[FRACTION].value == approx(0.5, abs=1e-4)
    assert min(row[2] for row in best.tables["syngas_map"].rows) == approx(0.5, abs=1e-4)


@pytest.mark.integration
@pytest.mark.solver
def test_a_loan_is_limited_by_its_cover_with_the_owners_return_held_up():
    terms = {"prices.electricity": "1.2 GBP/kWh", "finance.debt_fraction": 0.5, "finance.debt_interest": 0.04}
    plain = values(emberflow.run("hybrid-caes-2018", terms))
    wanted = [f"min_debt_cover >= {plain['min_debt_cover']}", f"equity_irr >= {0.9 * plain['equity_irr']}"]
    best = emberflow.optimize(
        "hybrid-caes-2018",
        terms,
        maximize="npv",
        vary={"finance.debt_fraction": "0.1:0.9"},
        subject_to=wanted,
        starts=1,
    )
    assert best.inputs["finance.debt_fraction"].value == approx(0.5, abs=1e-4)
