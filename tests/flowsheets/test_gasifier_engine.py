"""The gasifier-engine plants against Brammer (2001), conservation and their own switches."""

from functools import cache
from itertools import product

import pytest
from iapws import IAPWS97
from idaes.core.util import DiagnosticsToolbox
from plant_checks import assert_conservative, solved
from pyomo.environ import value
from pytest import approx

import emberflow
from emberflow.solver.evaluation import evaluate

pytestmark = [pytest.mark.integration, pytest.mark.solver]

# The source's equations with its gasifier balance closed and its coolant heater's area corrected.
CLOSED_BALANCE = {
    "gasifier-engine": {
        "net_power": 2270,
        "electrical_efficiency": 0.283,
        "capital_cost": 3576e3,
        "coe": 0.078,
    },
    "gasifier-engine-chp": {
        "net_power": 2260,
        "heat_output": 3820,
        "total_efficiency": 0.757,
        "specific_capital_cost": 1786,
        "coe": 0.067,
    },
    "gasifier-engine-worked": {"net_power": 2640, "heat_output": 3640, "capital_cost": 4477e3, "coe": 0.126},
}
WETTEST = {"fuel.moisture": 0.5}
VARIANTS = {
    "burner firing": WETTEST | {"dryer.type": "rotary-burner", "gasifier.type": "updraft"},
    "burner idle": {
        "dryer.type": "rotary-burner",
        "fuel.feed_rate": "0.5 t/h",
        "regenerator.mode": "packing",
    },
    "enriched engine": {
        "heat.chp": True,
        "oxygen.plant": "auto",
        "gasifier.oxygen_fraction": 0.28,
        "engine.enriched": True,
    },
    "no dryer": WETTEST | {"dryer.type": "none", "gasifier.type": "updraft", "heat.chp": True},
    "coolant dumped": {"dryer.type": "rotary", "heat.chp": True, "fuel.moisture": 0.46},
}


@cache
def plant(name):
    return solved("gasifier-engine", VARIANTS[name]) if name in VARIANTS else solved(name)


def results(name):
    return {key: evaluate(output.in_unit()) for key, output in plant(name).outputs().items()}


@pytest.mark.parametrize("case", CLOSED_BALANCE)
def test_the_cases_match_the_closed_balance_figures(case):
    found = results(case)
    assert {name: found[name] for name in CLOSED_BALANCE[case]} == approx(CLOSED_BALANCE[case], rel=0.02)
    assert not plant(case).warnings()


@pytest.mark.parametrize("name", [*CLOSED_BALANCE, *VARIANTS])
def test_balances_close_and_all_exergy_is_accounted_for(name):
    built = plant(name)
    assert_conservative(built)
    supplied = evaluate(built.fs.reception.inlet_state[0].exergy_flow) / 1e3
    lost = sum((built.exergy_destroyed() | built.exergy_discarded()).values())
    assert lost == approx(supplied * (1 - results(name)["exergy_efficiency"]), rel=1e-6)


@pytest.mark.parametrize("name", ["enriched engine", "gasifier-engine-chp"])
def test_structure_and_units(name):
    DiagnosticsToolbox(plant(name).model).assert_no_structural_warnings()


def test_the_worked_case_matches_its_worksheets():
    fs, found = plant("gasifier-engine-worked").fs, results("gasifier-engine-worked")
    assert fs.oxygen_plant.config.kind == "vsa"
    assert found["waste_water"] == approx(0.198, rel=0.1)
    assert value(fs.coolant_heater.area) == approx(393, rel=0.03)
    assert found["dryer_inlet_temperature"] == approx(573.15, abs=0.01)


def test_fines_are_burnt_for_power_only_when_the_exhaust_is_used_up():
    firing, idle = (plant(name).sections["dryer"] for name in ("burner firing", "burner idle"))
    assert value(firing.exhaust_share) == approx(1, abs=1e-5)
    assert 0.02 < value(firing.fines_share) < 1
    assert value(idle.exhaust_share) < 0.99
    assert value(idle.fines_share) == approx(0.01, abs=1e-5)


@pytest.mark.parametrize(("name", "dumps"), [("gasifier-engine-chp", False), ("coolant dumped", True)])
def test_heat_sold_is_the_lesser_of_all_heat_and_what_the_gas_can_lift_to_supply_temperature(name, dumps):
    fs = plant(name).fs
    from_gas = value(fs.gas_heater.heat_duty[0] + fs.exhaust_heater.heat_duty[0])
    ports = (fs.top_up.inlet_2, fs.coolant_heater.cold_side_outlet, fs.gas_heater.cold_side_outlet)
    back, warm, hot = (IAPWS97(T=value(p.temperature[0]), P=value(p.pressure[0]) / 1e6) for p in ports)
    rises = (hot.T - back.T, hot.T - warm.T)
    assert rises == approx((50, 15))
    everything = from_gas + value(fs.engine.jacket_heat[0])
    lifted = from_gas * (hot.h - back.h) / (hot.h - warm.h)
    assert (lifted < everything) == dumps
    assert value(fs.heat_output) == approx(min(everything, lifted), rel=1e-5)


def test_enriched_air_just_removes_the_derating():
    found = results("enriched engine")
    assert found["engine_derating"] == approx(0, abs=1e-5)
    assert found["engine_oxygen_fraction"] == approx(0.237, abs=0.003)


def test_wet_fuel_takes_extra_air_to_keep_the_crackers_hot():
    assert results("no dryer")["gas_temperature"] == approx(873.15, abs=0.01)
    assert any("least temperature" in note for note in plant("no dryer").notes())


@pytest.mark.parametrize("chp", [False, True])
def test_drying_beyond_the_exhaust_names_the_remedy(chp):
    with pytest.raises(emberflow.InfeasibleError, match=r'too little heat.*"rotary-burner"'):
        solved("gasifier-engine", WETTEST | {"dryer.type": "rotary", "heat.chp": chp})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gasifier.type": "updraft", "oxygen.plant": "psa"}, "air-blown only"),
        ({"engine.enriched": True}, 'oxygen.plant = "auto"'),
        ({"fuel.moisture": 0.05}, 'dryer.type = "none"'),
        ({"dryer.air_temperature": "95 degC"}, "engine.coolant_outlet_temperature"),
        ({"heat.chp": True, "heat.supply_temperature": "80 degC"}, "heat.preheat_temperature"),
    ],
)
def test_contradictions_are_refused(change, message):
    with pytest.raises(emberflow.InputError, match=message):
        emberflow.load_case("gasifier-engine", change)


def test_inputs_outside_the_fits_are_doubted():
    case = emberflow.load_case("gasifier-engine", {"fuel.feed_rate": "4 t/h", "dryer.type": "none"})
    assert [text.split()[0] for text in case.inputs.all_warnings()] == ["fuel.feed_rate", "fuel.moisture"]


@pytest.mark.parametrize("name", CLOSED_BALANCE)
def test_the_optimize_table_holds_exactly_the_18_configurations(name):
    options, valid = emberflow.load_case(name).studies["optimize"]["choose"], 0
    for chosen in product(*options.values()):
        try:
            emberflow.load_case(name, dict(zip(options, chosen, strict=True)))
        except emberflow.InputError:
            continue
        valid += 1
    assert valid == 18


def test_doubtful_economics_and_a_bone_dry_quench_are_warned_of():
    change = {"finance.method": "discounted", "finance.plant_number": 1000, "quench.water_fraction": 0.001}
    warnings = " ".join(emberflow.run("gasifier-engine-chp", change).warnings)
    for doubt in ("no credit for heat", "none is paid for", "hardly credible", "gas this dry"):
        assert doubt in warnings
