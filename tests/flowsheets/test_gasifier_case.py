import cantera as ct
import pytest
from plant_checks import assert_conservative, solved, values
from pytest import approx

import emberflow
from emberflow.property_packages.species import GASES

pytestmark = [pytest.mark.integration, pytest.mark.solver]
NASA = [s for s in ct.Species.list_from_file("nasa_gas.yaml") if s.name in GASES]


def test_the_default_case_is_canteras_adiabatic_equilibrium():
    carbon, hydrogen, oxygen = 500 / 12.011, 60 / 1.008, 440 / 15.999  # mol per kg
    analysis = {"fuel.carbon": 0.5, "fuel.hydrogen": 0.06, "fuel.oxygen": 0.44, "fuel.hhv": "20 MJ/kg"}
    results = values(emberflow.run("gasifier", analysis | {"gasifier.equivalence_ratio": 0.35}))

    water = 1000 / 9 / 18.015
    air = 0.35 * (carbon + hydrogen / 4 - oxygen / 2) / 0.20946
    enthalpy = 20e6 - 393.51e3 * carbon - 285.83e3 * (hydrogen / 2 + water) - 393.51e3 * 0.00036 * air
    moles = {"CO": carbon, "H2": hydrogen / 2, "H2O": water, "O2": (oxygen - carbon) / 2 + 0.20946 * air}
    moles |= {"N2": 0.78084 * air, "Ar": 0.00934 * air, "CO2": 0.00036 * air}
    gas = ct.Solution(thermo="ideal-gas", species=NASA)
    gas.TPX = 1000, 101325, moles
    gas.equilibrate("TP")
    gas.HP = enthalpy / (1 / 0.9 + air * 0.028965), 101325
    gas.equilibrate("HP")

    assert results["gas_temperature"] == approx(gas.T, abs=1)
    for name in ("H2", "CO", "CO2", "CH4", "N2"):
        assert results[f"dry_{name}"] == approx(gas[name].X[0] / (1 - gas["H2O"].X[0]), abs=1e-3)
    assert results["dry_H2S"] == 0


def test_a_given_temperature_makes_the_heat_loss_a_result():
    lossy = values(emberflow.run("gasifier", {"gasifier.heat_loss": 0.04}))
    held = values(emberflow.run("gasifier", {"gasifier.temperature": f"{lossy['gas_temperature']} K"}))
    assert held["gasifier_heat_loss"] == approx(0.04, abs=1e-7)


def test_a_temperature_that_needs_outside_heat_says_so_and_keeps_the_second_law():
    plant = solved("gasifier", {"gasifier.temperature": "1900 K", "gasifier.equivalence_ratio": 0.1})
    assert_conservative(plant)
    assert any("outside heat" in text for text in plant.warnings())


def test_oxygen_and_steam_under_pressure():
    change = {"gasifier.oxygen_fraction": 1, "gasifier.steam_ratio": 0.3, "gasifier.pressure": "25 bar"}
    plant = solved("gasifier", change)
    assert_conservative(plant)
    assert plant.stream_states()["gas"]["y_Ar"][0] == 0


def test_steam_below_its_boiling_point_is_refused():
    change = {
        "gasifier.steam_ratio": 0.3,
        "gasifier.pressure": "25 bar",
        "gasifier.steam_temperature": "400 K",
    }
    with pytest.raises(emberflow.InfeasibleError, match=r"gasifier\.steam_temperature"):
        emberflow.run("gasifier", change)
