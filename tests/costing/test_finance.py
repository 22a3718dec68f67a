"""The finance model against published figures, hand sums and its own cash flow."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from emberflow.costing import Project

pytestmark = pytest.mark.unit

DAYS = 0.85 * 365
# Diyoke 2018, table 6.3. The yearly energy bill and revenue are fits to it.
CAPITAL, ENERGY_BILL, REVENUE, HEAT_REVENUE = 2_370_665, 104_244 + 79_706 + 33_558, 321_500, 58_637
OUTPUT = 1170.7 * 6 * DAYS


def published(capital=CAPITAL, **changes):
    project = Project(
        capital, REVENUE, 0.05 * capital + ENERGY_BILL, 0.10, 0.03, 0.34, 20, 20, 0, "published"
    )
    return replace(project, **changes)


@st.composite
def projects(draw):
    lifetime = draw(st.integers(1, 60))
    inflation = draw(st.floats(-0.05, 0.2))
    return Project(
        capital=draw(st.floats(1e4, 1e9)),
        revenue=draw(st.floats(0, 3e8)),
        operating_cost=draw(st.floats(0, 1e8)),
        discount_rate=draw(st.sampled_from([0.0, inflation]) | st.floats(0, 0.4)),
        inflation=inflation,
        tax_rate=draw(st.floats(0, 0.6)),
        lifetime=lifetime,
        depreciation_period=draw(st.integers(1, lifetime)),
        grant=draw(st.floats(0, 0.95)),
        depreciation_deflator=draw(st.sampled_from(["exact", "published"])),
    )


def rounding(project):
    return 1e-10 * (project.capital + project.annuity_factor * (project.revenue + project.operating_cost))


def test_thesis_figures():
    project = published()
    assert project.life_cycle_cost == pytest.approx(4_417_167, abs=30)
    assert project.levelised_cost(OUTPUT) == pytest.approx(0.1883, abs=5e-5)
    assert project.npv == pytest.approx(-2_132_960, abs=500)
    assert project.break_even_price(OUTPUT, HEAT_REVENUE) == pytest.approx(0.258, abs=5e-4)


def test_paper_figures_and_sensitivities():
    """Diyoke et al. 2018, table 8 and section 4.1.1: nothing was fitted to the sensitivities."""
    capital, output = 2_374_370, 1164.6 * 6 * DAYS
    base = published(capital).levelised_cost(output)
    assert published(capital).life_cycle_cost == pytest.approx(4_421_655, abs=30)
    assert base == pytest.approx(0.1895, abs=5e-5)
    assert published(1.3 * capital).levelised_cost(output) / base == pytest.approx(1.195, abs=1e-3)
    dearer = published(capital, discount_rate=0.15)
    assert dearer.levelised_cost(output) / base == pytest.approx(1.217, abs=1e-3)


def test_two_years_by_hand():
    project = Project(1000, 900, 100, 0.21, 0.10, 0.5, lifetime=2, depreciation_period=1, grant=0.2)
    # Year 1: margin 880, allowance 800, tax 40. Year 2: margin 968, tax 484.
    assert [year.cash_flow for year in project.cash_flow()] == pytest.approx([-800, 840, 484])
    assert project.npv == pytest.approx(-800 + 840 / 1.21 + 484 / 1.21**2)
    assert project.payback() == pytest.approx(800 / 840)
    assert project.irr() == pytest.approx((840 + (840**2 + 4 * 800 * 484) ** 0.5) / 1600 - 1)


def test_a_grant_leaves_running_costs_alone():
    plain, aided = published(), published(grant=0.7)
    assert aided.cash_flow()[5].operating_cost == plain.cash_flow()[5].operating_cost
    assert aided.cash_flow()[5].depreciation == pytest.approx(0.3 * plain.cash_flow()[5].depreciation)
    assert aided.npv == pytest.approx(-712_054, abs=500)


@given(projects())
def test_npv_is_the_last_row_of_the_cash_flow(project):
    assert project.cash_flow()[-1].cumulative_present_value == pytest.approx(
        project.npv, abs=rounding(project)
    )


@given(projects())
def test_npv_is_zero_at_the_break_even_price(project):
    price = project.break_even_price(2e6, other_revenue=5e4)
    even = replace(project, revenue=2e6 * price + 5e4)
    assert even.npv == pytest.approx(0, abs=rounding(project))


@given(projects())
def test_npv_changes_sign_at_the_irr(project):
    irr = project.irr()
    if irr is None:
        assert project.revenue <= project.operating_cost
    elif irr > -0.99:
        below, above = (replace(project, discount_rate=(1 + irr) * step - 1) for step in (0.9999, 1.0001))
        assert below.npv > 0 > above.npv


def test_a_loss_has_a_negative_irr_and_no_payback():
    project = Project(100, 50, 0, 0.1, 0, 0, 1, 1)
    assert project.irr() == pytest.approx(-0.5)
    assert project.payback() is None


def test_no_irr_without_a_single_change_of_sign():
    assert Project(100, 0, 10, 0.1, 0, 0, 5, 5).irr() is None
    assert Project(100, 0, 10, 0.1, 0, 0.5, 5, 1).irr() is None  # one year of tax relief, then losses
    free = Project(100, 10, 0, 0.1, 0, 0, 5, 5, grant=1.0)
    assert (free.irr(), free.payback()) == (None, 0.0)


def test_depreciation_cannot_outlast_the_plant():
    with pytest.raises(ValueError, match="lifetime of 20"):
        published(depreciation_period=25)
