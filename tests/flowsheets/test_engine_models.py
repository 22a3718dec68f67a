"""Which engine model a case gets, and the physical one within plants."""

import pytest
from plant_checks import assert_conservative, solved, values
from pyomo.environ import ConcreteModel, value
from pytest import approx

import emberflow
from emberflow import load_case
from emberflow.reporting.case_template import case_template
from emberflow.solver import solve
from emberflow.studies.case_text import case_text
from emberflow.studies.uncertainties.distributions import read_distributions

PHYSICAL, EFFICIENCY = {"engine.model": "physical"}, {"engine.efficiency": 0.25}
ALONE = """
[points]
running = { duration = "24 h" }
part = { like = "running", given = { engine.power = 0.5 } }
[fluids]
syngas = { H2 = 0.2, CO = 0.2, CO2 = 0.1, N2 = 0.5 }
[sections]
engine = { kind = "dual-fuel-engine", power = "300 kW", syngas_fraction = 0.6 }
[streams]
fuel_gas = { to = "engine.syngas", composition = "syngas", price = "0.03 GBP/kWh" }
air = "-> engine.air"
exhaust = "engine.exhaust ->"
"""


@pytest.fixture
def alone(tmp_path):
    (path := tmp_path / "engine.toml").write_text(ALONE)
    return path


@pytest.mark.unit
@pytest.mark.parametrize(
    ("name", "layers", "model", "efficiency"),
    [
        ("hybrid-caes", [], "physical", None),
        ("hybrid-caes-beds", [], "physical", None),
        ("hybrid-caes-2018", [], "constant", 0.2),
        ("hybrid-caes-2018", [PHYSICAL], "physical", None),
        ("hybrid-caes", [{"engine.model": "constant"}], "constant", 0.2),
        ("hybrid-caes", [{"engine.model": "constant"}, PHYSICAL], "physical", None),
        ("hybrid-caes", [{"engine.efficiency_points": "0:0.33, 0.8:0.25"}], "constant", 0.2),
        ("hybrid-caes", [{"engine.exhaust_temperature": "700 K"}], "physical", None),
        ("hybrid-caes", [PHYSICAL, EFFICIENCY], "constant", 0.25),
        ("hybrid-caes", [PHYSICAL | EFFICIENCY], "constant", 0.25),
        ("hybrid-caes", [EFFICIENCY, {"engine.efficiency": "none"}], "physical", None),
    ],
    ids=str,
)
def test_the_model_follows_what_is_stated_and_survives_being_written(
    name, layers, model, efficiency, tmp_path
):
    case = load_case(name)
    for layer in layers:
        case = load_case(case, layer)
    engine = case.inputs.engine
    assert (engine.model, engine.efficiency) == (model, efficiency)
    assert bool(engine.warnings()) == (layers == [PHYSICAL | EFFICIENCY])
    for text in (case_text(case), case_template(case), case_template(case, flowsheet=True)):
        (path := tmp_path / "written.toml").write_text(text)
        assert dict(load_case(path).inputs.engine) == dict(engine)
        assert load_case(path, EFFICIENCY).inputs.engine.model == "constant"


@pytest.mark.unit
def test_an_uncertain_efficiency_is_relative_to_that_of_the_constant_model():
    (law,) = read_distributions(load_case("hybrid-caes"), {"engine.efficiency": "uniform 0.5x:1.5x"})
    assert law.law.support() == approx((0.1, 0.3))


@pytest.mark.integration
@pytest.mark.solver
class TestInPlants:
    def test_a_rated_point_keeps_the_rating(self, alone):
        plant = solved(alone)
        design, part = plant.sections["engine"], plant.sections["part.engine"].unit
        assert (value(part.rating[0]), value(part.load[0])) == approx((375e3, 0.4))
        assert value(part.charge[0] / design.unit.charge[0]) == approx(0.23 + 0.77 * 0.5)
        assert value(part.efficiency[0]) < value(design.unit.efficiency[0]) - 0.02
        assert design.efficiency_at(0.5) == approx(value(part.efficiency[0]), rel=1e-3)

    def test_stated_figures_hold_in_the_physical_model(self, alone):
        stated = {"exhaust_temperature": "700 K", "excess_air_ratio": 1.9, "jacket_fraction": 0.25}
        result = emberflow.run(alone, {f"engine.{name}": x for name, x in stated.items()})
        assert [values(result)[f"engine_{name}"] for name in stated] == approx([700, 1.9, 0.25])
        assert values(result)["engine_slip"] > 0.02
        assert any("are guesses" in text and "as stated" in text for text in result.notes)

    def test_a_sweep_of_the_efficiency_is_taken_at_its_word(self, alone):
        frame = emberflow.sweep(alone, vary={"engine.efficiency": [0.2, 0.25]})
        assert list(frame["engine_efficiency"]) == approx([0.2, 0.25])
        assert list(frame["engine_excess_air_ratio"]) == approx([1.74] * 2)

    def test_an_embedded_efficiency_is_taken_at_its_word(self, alone):
        plant = emberflow.add_plant(ConcreteModel(), "site", alone)
        plant.initialize()
        plant.input("engine.efficiency").fix(0.25)
        result = plant.result(solve(plant, "embedded"))
        assert result.inputs["engine.model"].value == "constant"
        stated = {name: x for name, x in values(emberflow.run(alone, EFFICIENCY)).items() if x is not None}
        assert {name: values(result)[name] for name in stated} == approx(stated, rel=1e-6, abs=1e-9)
        plant.initialize()
        assert values(plant.result())["engine_rating"] == approx(300)

    def test_the_pilot_limit_holds_an_optimum_until_it_is_relaxed(self, alone):
        alone.write_text(ALONE.replace("part = ", "# "))
        study = {"minimize": "diesel_flow", "vary": {"engine.syngas_fraction": (0.1, 0.92)}, "starts": 1}
        held = emberflow.optimize(alone, **study)
        diesel = (1 - held.inputs["engine.syngas_fraction"].value) * 300 / values(held)["engine_efficiency"]
        assert diesel == approx(0.12 * 375 * (1 + 0.11 * 1.25**-0.4) / 0.4, rel=1e-4)
        free = emberflow.optimize(alone, **study, relax="engine.syngas_fraction")
        assert free.inputs["engine.syngas_fraction"].value == approx(0.92)

    def test_the_hybrid_plant_runs_on_diesel_alone(self):
        plant = solved("hybrid-caes", {"engine.syngas_fraction": 0})
        assert_conservative(plant)
        by_hand = 0.4 * 300 / (300 + 0.11 * 375 * 1.25**-0.4)
        assert value(plant.fs.engine.efficiency[0]) == approx(by_hand, rel=1e-5)
        assert any("diesel alone" in text for text in plant.warnings())
