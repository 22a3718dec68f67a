import itertools
import json
import subprocess
import sys

import pytest
from plant_checks import values
from pytest import approx

import emberflow
from emberflow.reporting.case_template import optimum_files
from emberflow.reporting.folder import write_folder
from emberflow.studies.optimization.design_problem import DesignProblem
from emberflow.studies.optimization.fronts import trade_off
from emberflow.studies.optimization.request import read_request
from emberflow.studies.optimization.search import search

pytestmark = [pytest.mark.integration, pytest.mark.solver]
SYNGAS = {"engine.syngas_fraction": "0.2:0.8"}
OXYGEN = {"gasifier.equivalence_ratio": "0.15:0.5"}


def problem(case, overrides=None, **request):
    case = emberflow.load_case(case, overrides)
    return DesignProblem(case, read_request(case, **request))


def multipliers(result):
    return {row[0]: row[5] for row in result.tables["active"].rows}


def test_least_coe_over_store_pressure_is_interior_and_run_reproduces_it(tmp_path):
    command = [sys.executable, "-m", "emberflow", "optimize", "hybrid-caes-2018", "--minimize", "coe"]
    options = ["--vary", "air_store.min_pressure=20bar:60bar", "--json", "--out", str(tmp_path)]
    printed = json.loads(subprocess.run([*command, *options], capture_output=True, check=True).stdout)
    assert printed["inputs"]["air_store.min_pressure"] == {"value": approx(37, abs=1), "unit": "bar"}
    assert printed["tables"]["active"]["rows"] == []
    assert any("local optimum" in note for note in printed["notes"])
    assert values(emberflow.run(tmp_path / "optimum.toml"))["coe"] == approx(
        printed["results"]["coe"]["value"]
    )


@pytest.fixture(scope="module")
def built_in():
    return emberflow.optimize("hybrid-caes")


def test_the_built_in_study_beats_plain_runs_and_keeps_the_limits(built_in):
    best = {key: built_in.inputs[key] for key in built_in.study["varied"]}
    for change in (
        {"engine.syngas_fraction": 0.45, "exchangers.hx1_effectiveness": 0.6},
        {"air_store.min_pressure": "20 bar"},
    ):
        assert values(emberflow.run("hybrid-caes", best | change))["coe"] > values(built_in)["coe"]
    for name, quantity, sense, bound, _ in built_in.tables["limits"].rows:
        assert (quantity - bound) * (1 if sense == ">=" else -1) > -1e-6 * max(abs(bound), 1), name
    before, after = built_in.tables["results_compared"].rows[0][1:3]
    assert (before, after) == approx((values(emberflow.run("hybrid-caes"))["coe"], values(built_in)["coe"]))


def test_the_optimum_changes_ends_at_the_reported_diesel_price(built_in):
    price, ends = values(built_in)["switch_value"], []
    for factor in (0.99, 1.01):
        ends.append(search(problem("hybrid-caes", {"prices.diesel": f"{factor * price} GBP/L"})).best)
    assert [end.inputs["engine.syngas_fraction"] for end in ends] == [0.1, 0.8]


def test_multipliers_match_finite_differences():
    ranges = {"air_store.min_pressure": "20:60 bar", "air_store.max_pressure": "65:80 bar", **SYNGAS}
    posed = problem("hybrid-caes-2018", maximize="npv", vary=ranges, subject_to="net_power>=1.18 MW")
    best = search(posed).best
    found = {active.name: active.multiplier for active in posed.active(best)}
    posed.shifts[-1] = 0.5
    assert found["net_power"] == approx((posed.solve(start=best).objective - best.objective) / 0.5, rel=0.02)
    posed.shifts[-1] = 0
    raised = posed.solve(start=best, pinned={"air_store.max_pressure": 80.1})
    assert found["air_store.max_pressure"] == approx((raised.objective - best.objective) / 0.1, rel=0.02)


def test_a_plant_limit_binds_and_its_multiplier_is_right():
    least = emberflow.optimize("gasifier", minimize="gas_temperature", vary={"gasifier.heat_loss": "0:0.4"})
    assert multipliers(least) == {"gasifier.gas_temperature": approx(1, rel=1e-4)}
    freed = emberflow.optimize(
        "gasifier",
        minimize="gas_temperature",
        vary={"gasifier.heat_loss": "0:0.2"},
        relax="gasifier.gas_temperature",
    )
    assert freed.inputs["gasifier.heat_loss"].value == 0.2


def test_contradictory_constraints_are_named():
    wanted = ["dry_H2 >= 0.2", "gas_temperature >= 1500 K", "dry_CO >= 1 %"]
    with pytest.raises(emberflow.InfeasibleError) as error:
        emberflow.optimize("gasifier", maximize="cold_gas_efficiency", vary=OXYGEN, subject_to=wanted)
    assert [name in str(error.value) for name in ("dry_H2", "gas_temperature", "dry_CO")] == [
        True,
        True,
        False,
    ]


def test_an_equality_and_an_unset_input():
    result = emberflow.optimize(
        "gasifier",
        maximize="dry_H2",
        vary={"gasifier.oxidant_temperature": "300:900 K"},
        subject_to="gas_temperature=1050",
    )
    assert values(result)["gas_temperature"] == approx(1050, rel=1e-6)


def test_a_guideline_that_no_free_input_moves_stays_a_warning():
    posed = problem("hybrid-caes-2018", {"engine.syngas_fraction": 0.85}, starts=1)
    assert search(posed).best.inputs["air_store.min_pressure"] == approx(37, abs=2)


def test_choices_are_ranked_as_separate_optimisations_would_be():
    fuels = ["poplar", "rice-husk"]
    result = emberflow.optimize(
        "gasifier", maximize="cold_gas_efficiency", vary=OXYGEN, choose={"fuel.name": fuels}
    )
    plain = {
        (fuel, ratio): values(
            emberflow.run("gasifier", {"fuel.name": fuel, "gasifier.equivalence_ratio": ratio})
        )
        for fuel, ratio in itertools.product(fuels, (0.28, 0.33))
    }
    ranking = {row[0]: row[1] for row in result.tables["choices"].rows}
    assert all(ranking[fuel] >= found["cold_gas_efficiency"] for (fuel, _), found in plain.items())
    assert result.inputs["fuel.name"].value == max(ranking, key=ranking.get)


def test_the_front_trades_one_result_for_the_other():
    posed = problem(
        "hybrid-caes-2018", minimize="coe", vary=SYNGAS, against="total_efficiency", points=5, starts=1
    )
    front, missing = trade_off(posed, search(posed).best)
    assert (len(front), missing) == (5, 0)
    assert all(a.other < b.other and a.objective < b.objective for a, b in itertools.pairwise(front))
    plain = values(emberflow.run("hybrid-caes-2018", front[2].inputs))
    assert (plain["coe"], plain["total_efficiency"]) == approx((front[2].objective, front[2].other), rel=1e-6)


def test_irr_and_payback_can_be_optimised():
    dear = {"prices.electricity": "0.6 GBP/kWh"}
    best = search(problem("hybrid-caes-2018", dear, maximize="irr", subject_to="payback<=15", starts=1)).best
    plain = values(emberflow.run("hybrid-caes-2018", dear | {k: f"{v} bar" for k, v in best.inputs.items()}))
    assert best.objective == approx(plain["irr"], rel=1e-6)
    assert best.levels[-1][0] == approx(plain["payback"], abs=0.01)


def test_beds_are_optimised_on_a_coarser_grid_and_reported_on_their_own():
    result = emberflow.optimize("it-ess", starts=1)
    assert values(result)["grid_change"] < 2e-3
    best = {key: result.inputs[key] for key in result.study["varied"]}
    for ratio in (4.7, 5.9):
        other = values(emberflow.run("it-ess", best | {"compressor.pressure_ratio": ratio}))
        assert other["levelised_cost_of_storage"] > values(result)["levelised_cost_of_storage"]


def test_an_edited_optimum_file_is_kept_and_the_front_is_plotted(tmp_path):
    case = emberflow.load_case("gasifier")
    result = emberflow.optimize(case, maximize="cold_gas_efficiency", vary=OXYGEN, against="gas_temperature")
    for _ in range(2):
        write_folder(result, tmp_path, optimum_files(case, result))
    with (tmp_path / "optimum.toml").open("a") as file:
        file.write("# mine\n")
    write_folder(result, tmp_path, optimum_files(case, result))
    assert sorted(path.name for path in tmp_path.glob("*.toml")) == ["optimum-2.toml", "optimum.toml"]
    assert (tmp_path / "front.png").stat().st_size > 5000
    assert emberflow.load_result(tmp_path).study == result.study


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vary": OXYGEN}, "Name one objective"),
        ({"maximize": "dry_H2"}, "no .optimize. table"),
        ({"maximize": "dry_h2", "vary": OXYGEN}, "nearest is dry_H2"),
        ({"maximize": "dry_H2", "vary": {"gasifier.pressure": "1:5"}}, "needs a unit"),
        ({"maximize": "dry_H2", "vary": {"gasifier.pressure": "5:1 bar"}}, "from low to high"),
        ({"maximize": "dry_H2", "vary": {"gasifier.pressure": "1:500 bar"}}, "out of range"),
        ({"maximize": "dry_H2", "vary": {"fuel.name": "poplar:rice-husk"}}, "not a number"),
        ({"maximize": "dry_H2", "vary": {"fuel.ash": "0:0.1"}}, "must add up"),
        ({"maximize": "dry_H2", "vary": OXYGEN, "subject_to": "dry_CO"}, "Cannot read the constraint"),
        ({"maximize": "dry_H2", "vary": OXYGEN, "subject_to": "gas_temperature>=3 kW"}, "gas_temperature"),
        ({"maximize": "dry_H2", "vary": OXYGEN, "relax": "gasifier.outlet_temperature"}, "no such limit"),
    ],
)
def test_bad_requests(arguments, message):
    with pytest.raises(emberflow.InputError, match=message):
        emberflow.optimize("gasifier", **arguments)


def test_a_start_that_cannot_work_is_passed_over():
    posed = problem(
        "it-ess", minimize="levelised_cost_of_storage", vary={"charge.temperature": "400:1000 degC"}, starts=2
    )
    found = search(posed)
    assert (found.starts, len(found.optima), found.best.inputs["charge.temperature"]) == (2, 1, 1273.15)


def test_an_input_that_reaches_nothing_is_refused():
    with pytest.raises(emberflow.InputError, match="no effect on net_power"):
        emberflow.optimize("hybrid-caes-2018", maximize="net_power", vary={"prices.diesel": "0.5:2 GBP/L"})


def test_a_payback_that_never_comes_is_named():
    with pytest.raises(emberflow.InfeasibleError, match="payback"):
        emberflow.optimize("hybrid-caes-2018", subject_to="payback<=10", starts=1)


def test_with_beds_the_front_holds_the_other_result_to_its_levels():
    posed = problem(
        "it-ess",
        {"grid.refinement": 0.67},
        minimize="levelised_cost_of_storage",
        vary={"compressor.pressure_ratio": "3:14"},
        against="capital_cost",
        points=3,
        starts=1,
    )
    best = search(posed).best
    front, missing = trade_off(posed, best)
    assert (len(front), missing) == (3, 0)
    assert all(a.other > b.other and a.objective < b.objective for a, b in itertools.pairwise(front))
    assert front[1].other == approx((front[0].other + front[2].other) / 2, rel=1e-4)
