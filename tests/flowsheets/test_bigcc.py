"""The gasification combined cycle.

Desta (2011) publishes no plant result. The expected figures come from a separate calculation of the same
plant with NASA gas data and IAPWS-IF97, in air of O2 + 3.76 N2, so they are cross-checks, not measurements.
"""

import pytest
from plant_checks import assert_conservative, built
from pyomo.environ import value
from pytest import approx
from steam_reference import assert_approach, dense_profile, tespy_cycle

import emberflow
from emberflow.flowsheets.solving import solve_plant
from emberflow.solver.evaluation import Evaluator

pytestmark = [pytest.mark.integration, pytest.mark.solver]

CASES = {
    "A": {"gasifier.equivalence_ratio": 1 / 2.2, "gasifier.heat_loss": 0.2},
    "B": {"gasifier.equivalence_ratio": 1 / 2.2},
    "C": {},
}
# Cases A, B and C
PERCENT = {
    "electrical_efficiency": (32.8, 37.8, 41.2),
    "exergy_efficiency": (29.1, 33.4, 36.5),
    "cold_gas_efficiency": (66.1, 68.6, 80.0),
    "bleed_fraction": (17.45, 17.45, 17.45),
}
RAW_GAS = {
    "H2": (12.60, 10.33, 16.19),
    "CO": (17.26, 21.95, 26.37),
    "CO2": (11.17, 6.78, 5.83),
    "H2O": (6.94, 10.36, 6.97),
    "CH4": (0.72, 0.00, 0.01),
}
KELVIN = {
    "gas_temperature": (1050.7, 1658.0, 1346.2),
    "turbine_exhaust_temperature": (835.0, 832.1, 828.7),
    "stack_temperature": (515.2, 515.9, 516.9),
}
PER_KG_OF_WOOD = {  # kg or kJ
    "oxidant_flow": (2.677, 2.677, 2.107),
    "air_flow": (8.591, 9.407, 12.415),
    "main_steam_flow": (1.377, 1.430, 1.693),
    "cooler_steam_flow": (1.069, 2.168, 1.395),
    "gas_turbine_power": (7949 - 3204, 8385 - 3508, 10119 - 4630),
    "gasifier_compressor_power": (1004, 1004, 790),
    "steam_turbine_power": (2315, 3091, 2898),
    "net_power": (6040, 6946, 7577),
}


def solver_of(case, overrides=None):
    """One model, solved from its estimate for each set of changes."""
    plant = built(case, overrides)
    defaults, outputs = plant.spec.values(), {name: x.in_unit() for name, x in plant.outputs().items()}

    def solve(changes):
        plant.spec.update(defaults | changes)
        solve_plant(plant, "embedded")
        evaluator = Evaluator()
        return plant, {name: evaluator(output) for name, output in outputs.items()}

    return solve


@pytest.fixture(scope="module")
def bigcc():
    return solver_of("bigcc")


@pytest.fixture(scope="module")
def gasifier():
    return solver_of("gasifier", {"fuel.name": "generic-wood", "gasifier.graphite": False})


def assert_matches_tespy(plant, results):
    ours = results | {
        **{n: value(plant.fs.component(n).heat_duty[0]) / 1e3 for n in ("hrsg", "syngas_cooler")},
        **{
            name: value(plant.fs.component(name).electric_power[0]) / 1e3
            for name in ("hp_turbine", "ip_turbine", "lp_turbine")
        },
    }
    theirs = tespy_cycle(plant.spec.values(), results["main_steam_flow"], results["cooler_steam_flow"])
    assert {name: ours[name] for name in theirs} == approx(theirs, rel=2e-3)


@pytest.mark.parametrize("case", CASES)
def test_the_three_readings_of_the_gasifiers_efficiency(bigcc, case):
    plant, results = bigcc(CASES[case])
    column = list(CASES).index(case)
    gas = plant.fs.gasifier.gas_outlet_state[0]
    assert results["net_power"] == approx(30_000)
    for name, row in PERCENT.items():
        assert 100 * results[name] == approx(row[column], abs=0.3), name
    for name, row in RAW_GAS.items():
        assert 100 * value(gas.mole_frac_comp[name]) == approx(row[column], abs=0.3), name
    for name, row in KELVIN.items():
        assert results[name] == approx(row[column], abs=5), name
    for name, row in PER_KG_OF_WOOD.items():
        assert results[name] / results["dry_fuel_flow"] == approx(row[column], rel=0.01), name
    assert results["hrsg_pinch_place"] == approx(1), "at the economiser's hot end"
    assert_approach(plant.fs.hrsg, 10)
    assert_conservative(plant)
    assert_matches_tespy(plant, results)


@pytest.mark.parametrize(
    ("firing", "efficiency", "places"), [(0.2, 41.6, (0.05, 0.99)), (0.5, 40.7, (-1e-6, 1e-6))]
)
def test_the_approach_is_kept_as_firing_moves_the_pinch(bigcc, firing, efficiency, places):
    plant, results = bigcc({"firing.fuel_ratio": firing})
    assert places[0] <= results["hrsg_pinch_place"] <= places[1]
    assert 100 * results["electrical_efficiency"] == approx(efficiency, abs=0.3)
    assert_approach(plant.fs.hrsg, 10)
    water, gas = dense_profile(plant.fs.syngas_cooler)
    assert min(gas - water) >= 10
    assert_conservative(plant)


def test_a_large_plant_on_wet_wood_with_other_steam_conditions(bigcc):
    steam = {"pressure": 140, "temperature": 813, "reheat_pressure": 30, "deaerator_pressure": 3}
    plant, results = bigcc(
        {f"steam.{name}": number for name, number in steam.items()}
        | {"output.net_power": 1e6, "fuel.moisture": 0.35, "firing.fuel_ratio": 0.2}
        | {"output.generator_efficiency": 0.98, "output.auxiliary_fraction": 0.03}
    )
    shafts = results["gas_turbine_power"] + results["steam_turbine_power"]
    assert 0.98 * 0.97 * shafts - results["gasifier_compressor_power"] - results["pump_power"] == approx(1e6)
    assert_conservative(plant)
    assert_matches_tespy(plant, results)
    streams, feeds = plant.stream_states(), ("fuel", "supplementary_fuel", "air_intake", "blast_intake")
    lost = sum((plant.exergy_destroyed() | plant.exergy_discarded()).values())
    assert sum(streams[name]["exergy_flow"][0] for name in feeds) - lost == approx(1e6, rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "limit", "remedy"),
    [
        ({"gas_turbine.pressure_ratio": 20}, "too cool for the superheater", "Lower steam.temperature"),
        ({"firing.fuel_ratio": 2}, "too little oxygen", "Lower firing.fuel_ratio"),
        (
            {"gas_turbine.pressure_ratio": 40, "gas_turbine.inlet_temperature": 900},
            "air enters hotter",
            "Raise gas_turbine.inlet_temperature",
        ),
    ],
)
def test_a_refusal_names_the_limit_and_what_to_change(bigcc, changes, limit, remedy):
    with pytest.raises(emberflow.InfeasibleError, match=f"{limit}.*{remedy}"):
        bigcc(changes)


def test_steam_pressures_out_of_order_are_refused():
    with pytest.raises(emberflow.InputError, match=r"steam\.reheat_pressure is 90 bar"):
        emberflow.load_case("bigcc", {"steam.reheat_pressure": "90 bar"})


def assert_gas(plant, percentages):
    """H2, CO, CO2, H2O and CH4, wet and free of nitrogen."""
    flows = [plant.fs.gasifier.gas_outlet_state[0].flow_mol_comp[name].value for name in RAW_GAS]
    assert [100 * flow / sum(flows) for flow in flows] == approx(percentages, abs=0.3)


AIR = {"gasifier.equivalence_ratio": 0.30 / 1.03}  # 0.3 mol of O2 for each of carbon


@pytest.mark.parametrize(
    ("moisture", "percentages", "kelvin", "efficiency"),
    [
        (0.0, (35.15, 46.84, 11.51, 5.25, 1.26), 968.5, 0.864),
        (0.2, (36.15, 27.44, 21.19, 12.31, 2.92), 902.7, 0.827),
        (0.45, (27.06, 5.28, 28.39, 32.66, 6.62), 792.2, 0.750),
    ],
)
def test_the_adiabatic_gasifier_alone(gasifier, moisture, percentages, kelvin, efficiency):
    plant, results = gasifier(AIR | {"fuel.moisture": moisture})
    assert_gas(plant, percentages)
    assert results["gas_temperature"] == approx(kelvin, abs=5)
    assert results["cold_gas_efficiency"] == approx(efficiency, abs=0.003)
    assert results["carbon_conversion"] == approx(1)


def test_the_isothermal_gasifier_alone():
    overrides = {"fuel.name": "generic-wood", "gasifier.graphite": False, "gasifier.temperature": "1000 K"}
    solve, water = solver_of("gasifier", overrides), 0.3 * 18.015
    rows = {1000: (37.93, 33.75, 15.75, 12.33, 0.23), 1500: (31.88, 40.39, 9.11, 18.61, 0.00)}
    for kelvin, percentages in rows.items():
        plant, _ = solve(AIR | {"fuel.moisture": water / (24.022 + water), "gasifier.temperature": kelvin})
        assert_gas(plant, percentages)


def test_cooling_water_well_below_the_ambient_draws_a_warning():
    plant = built("bigcc")
    plant.estimate()
    assert not any("ambient air" in text for text in plant.doubts())
    plant.spec.update({"ambient.temperature": 308.15})
    assert any("10.0 K colder than the ambient air" in text for text in plant.doubts())
