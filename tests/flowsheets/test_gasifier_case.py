import pytest
from plant_checks import assert_conservative, solved, values
from pytest import approx

import emberflow

pytestmark = [pytest.mark.integration, pytest.mark.solver]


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
