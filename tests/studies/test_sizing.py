"""`optimize --dispatch`, against hand calculations and plain dispatches."""

from dataclasses import replace

import numpy as np
import pytest

import emberflow
from emberflow.costing.finance import Project
from emberflow.flowsheets.reduced import CaseMarket, DesignDay, Machine, Mode, ReducedModel, Store
from emberflow.reporting.case_template import optimum_files
from emberflow.runtime.progress import watched_by
from emberflow.studies.dispatching.market import Market
from emberflow.studies.sizing.break_even import needed_spread
from emberflow.studies.sizing.figures import GRANT, MARGIN, Design, Operated, needed_grant
from emberflow.studies.sizing.relaxation import Relaxation
from emberflow.studies.sizing.search import Bound, Search

# Eight free hours, then hours that pay 40, 30, 20 and 10 a MWh.
PRICES = np.array([0.0] * 8 + [0.04, 0.03, 0.02, 0.01])
DAY = [30, 25, 20, 20, 20, 25, 45, 80, 95, 80, 65, 60, 55, 55, 60, 80, 150, 220, 240, 180, 110, 70, 50, 35]


class LosslessStore:
    """1 MW each way. Its one year is the series, and money has no time value."""

    def __init__(self, hour_costs, fixed=0.0, most_hours=np.inf):
        self.hour_costs, self.fixed, self.most_hours = hour_costs, fixed, most_hours

    def allows(self, values):
        return True

    def design(self, values):
        project = Project(self.fixed + self.hour_costs * values["hours"], 0.0, 0.0, 0.0, 0.0, 0.0, 1, 1)
        return Design(project, {}, np.array([min(self.most_hours - values["hours"], 9)]), len(PRICES) / 8760)

    def nearby(self, _, others):
        return list(map(self.design, others))

    def operated(self, values):
        none = 0 * PRICES
        model = ReducedModel(
            [Machine("charger", True), Machine("generator", False)],
            [Mode("In", "charger", -1e3, {"energy": 1e3}), Mode("Out", "generator", 1e3, {"energy": -1e3})],
            [Store("energy", "kWh", 1e3 * values["hours"])],
            DesignDay(8, 0, 4, 8, 0, 0),
            CaseMarket(0, 0, 0),
        )
        return Operated(model, Market(1.0, 60 * np.arange(12), PRICES, PRICES, none + np.inf, none, none))


def searched(plant, objective="npv", sign=-1, bounds=()):
    search = Search(plant, {"hours": (0.5, 8.0)}, Relaxation())
    search.begin({"hours": 0.7})
    return search, search.run(objective, sign, bounds)[0]


@pytest.mark.parametrize(("cost", "hours", "npv"), [(35, 1, 5), (25, 2, 20), (15, 3, 45), (5, 4, 80)])
def test_a_store_grows_until_an_hour_earns_less_than_it_costs(cost, hours, npv):
    _, best = searched(LosslessStore(cost))
    assert (best.values["hours"], best.year["npv"]) == pytest.approx((hours, npv), rel=2e-3)


def test_limits_and_constraints_hold_the_size():
    assert searched(LosslessStore(5, most_hours=2.5))[1].values["hours"] == pytest.approx(2.5, rel=1e-4)
    _, best = searched(LosslessStore(35), bounds=[Bound("discharged_energy", ">=", 2500)])
    assert best.values["hours"] == pytest.approx(2.5, rel=1e-3)


def test_the_duals_give_the_price_of_the_marginal_hour():
    plant, relaxation = LosslessStore(0), Relaxation()
    base, larger = (plant.operated({"hours": hours}) for hours in (2.5, 2.501))
    margin = relaxation.solve(base)[MARGIN]
    assert (relaxation.margin_near(base, larger) - margin) / 0.001 == pytest.approx(20, rel=1e-3)


def test_the_least_grant_and_spread_are_those_worked_by_hand():
    # Margin over capital is 70 / 140, 90 / 160 and 100 / 180 at two, three and four hours.
    search, best = searched(LosslessStore(20, fixed=100), GRANT, 1)
    assert best.values["hours"] == pytest.approx(3, rel=2e-3)
    assert needed_grant(best.year.project) == pytest.approx(70 / 160, rel=2e-3)
    # A plan that earns only 0.8 of the relaxed margin needs a spread that much wider.
    for share in (1, 0.8):
        found = needed_spread(
            search.relaxation,
            best.operated,
            best.year,
            lambda x, by=share: by * Relaxation().solve(x)[MARGIN],
        )
        assert found.factor == pytest.approx(160 / 90 / share, rel=3e-3)
    assert needed_grant(replace(best.year.project, operating_cost=1e3)) > 1


@pytest.mark.parametrize("losses", ["credited", "carried-forward"])
@pytest.mark.parametrize("revenue", [0.5, 6, 30])
def test_the_grant_brings_the_npv_to_zero(losses, revenue):
    project = Project(100.0, revenue, 1.0, 0.08, 0.02, 0.3, 20, 5, tax_losses=losses)
    assert replace(project, grant=needed_grant(project)).npv == pytest.approx(0, abs=1e-9)


@pytest.fixture
def case(tmp_path):
    rows = [f"{hour},{price * (1 + hour // 24 / 3)}" for hour, price in enumerate(DAY * 2)]
    (file := tmp_path / "prices.csv").write_text("\n".join(["hour,price [GBP/MWh]", *rows]))
    return emberflow.load_case("d-caes", {"series.price.file": str(file), "dispatch.part_load": False})


def test_a_plant_is_sized_confirmed_and_written_as_a_case(case, tmp_path):
    found = emberflow.optimize(
        case,
        maximize="npv",
        vary={"air_store.hours": "1:12 h"},
        subject_to="annual_co2 <= 40000",
        dispatch=True,
    )
    (file := tmp_path / "optimum.toml").write_text(optimum_files(case, found)["optimum.toml"])
    again = emberflow.dispatch(file).results
    assert again["npv"].value == pytest.approx(found.results["npv"].value, rel=1e-4)
    assert found.results["annual_co2"].value == pytest.approx(40000, rel=0.02)
    assert found.results["annual_co2"].value <= 40040
    # Natural gas gives about 0.2 kg of CO2 a kWh, and the plant burns about 1.15 kWh for each of its own.
    assert found.results["co2_intensity"].value == pytest.approx(0.23, rel=0.15)
    store = next(row for row in found.tables["worth"].rows if row[2] == "h")
    assert store[3] > store[4] > 0  # only the cap on CO2 keeps it from growing


def test_the_grant_and_the_spread_that_are_named_make_a_plain_dispatch_pay(case, tmp_path):
    settings = {"costs.capital_multiplier": 5, "dispatch.foresight": "8 h"}
    case = emberflow.load_case(case, settings | {"finance.tax_losses": "carried-forward"})
    found = emberflow.optimize(case, maximize="npv", vary={"air_store.hours": "2:6 h"}, dispatch=True)
    grant, factor = (found.results[x].value for x in (GRANT, "break_even_spread_factor"))
    nearest = {name: number for name, number, _ in found.tables["nearest_to_paying"].rows}
    sizes = {"air_store.hours": f"{nearest['air_store.hours']} h"}
    prices = np.append(DAY, np.multiply(DAY, 4 / 3))
    rows = [f"{hour},{x}" for hour, x in enumerate(prices.mean() + factor * (prices - prices.mean()))]
    (file := tmp_path / "wider.csv").write_text("\n".join(["hour,price [GBP/MWh]", *rows]))
    for change in ({"finance.grant": grant}, {"series.price.file": str(file)}):
        npv = emberflow.dispatch(case, sizes | change).results["npv"].value
        assert abs(npv) < 0.005 * nearest["capital_cost"]
    parts = {cause: amount for cause, amount, _ in found.tables["gap"].rows}
    assert sum(parts.values()) == pytest.approx(found.results["sizing_gap"].value)
    assert parts["foresight"] > parts["search"] == found.results["search_gap"].value


def test_a_result_of_the_design_day_cannot_be_an_objective(case):
    with pytest.raises(emberflow.InputError, match="annual_revenue"):
        emberflow.optimize(case, maximize="annual_revenue", vary={"air_store.hours": "2:6 h"}, dispatch=True)


def test_an_interrupted_sizing_gives_the_best_so_far(case):
    def interrupt(stage, *_):
        if "best npv" in stage:
            raise KeyboardInterrupt

    with watched_by(interrupt), pytest.raises(KeyboardInterrupt) as stopped:
        emberflow.optimize(case, maximize="npv", vary={"air_store.hours": "1:12 h"}, dispatch=True)
    assert stopped.value.result.study["unfinished"]
    assert stopped.value.result.inputs["air_store.hours"].value == pytest.approx(4)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("a-caes", {"choose": {"compressor.stages": [3, 4]}}, "only continuous inputs"),
        ("a-caes", {"against": "capital_cost"}, "--against does not go with --dispatch"),
        ("a-caes", {"dispatch": "yes"}, "Give true or false"),
        ("gasifier", {"vary": {"fuel.moisture": "0.1:0.2"}}, "stores no electricity"),
    ],
)
def test_what_cannot_be_sized_is_refused(name, arguments, message):
    with pytest.raises(emberflow.InputError, match=message):
        emberflow.optimize(name, minimize="coe", **{"dispatch": True} | arguments)
