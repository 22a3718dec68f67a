"""The `packed-bed` and `pcm-store` cases, against Schumann, a time-marching model and reference figures."""

from math import isfinite, pi

import numpy as np
import pytest
from bed_reference import Cascade, air, schumann_error
from plant_checks import assert_conservative, built, solved, values
from pyomo.environ import value
from pyomo.util.check_units import assert_units_consistent

import emberflow
from emberflow.errors import InfeasibleError, InputError
from emberflow.solver import solve

pytestmark = [pytest.mark.integration, pytest.mark.solver]

COARSE = {"grid.cells": 3, "grid.time_elements": 2}
SIX_HOURS = {"charge.duration": "6 h"}
MEDIUM = {"grid.cells": 6, "grid.time_elements": 6}


def run(case, overrides=None):
    result = emberflow.run(case, overrides, solver="embedded")
    assert max(result.balances.values()) < 1e-6
    assert all(map(isfinite, values(result).values()))
    return result


def history(result, phase="charge"):
    return np.array([row[1:3] for row in result.tables["bed_history"].rows if row[0] == phase]).T


def by_layer(found):
    return [found[f"layer_{n}_melt_fraction"] for n in (1, 2, 3)]


@pytest.fixture(scope="module")
def cascade():
    return run("pcm-store")


@pytest.mark.parametrize(("transfer_units", "fillings"), [(5, 0.5), (5, 5), (18, 2), (56, 0.8), (150, 1.2)])
def test_the_default_grid_meets_schumann_at_every_reported_time(transfer_units, fillings):
    error, result = schumann_error(transfer_units, fillings)
    assert error < 2e-3
    assert values(result)["transfer_units"] == pytest.approx(transfer_units, rel=1e-3)


def test_the_alumina_bed_meets_the_converged_figure():
    result = run("packed-bed")
    assert values(result)["charge_outlet_temperature"] == pytest.approx(273.15 + 766, abs=10)
    assert not result.warnings
    assert not [name for name in result.results if name.startswith(("melt", "layer", "discharge", "cycle"))]


def test_a_full_bed_of_the_users_solid_holds_its_capacity():
    own = {"bed.solid.density": "3000 kg/m^3", "bed.solid.heat_capacity": "1 kJ/kg/K"}
    found = values(run("packed-bed", own | {"bed.wall_loss": "0 W/m^2/K", "charge.duration": "12 h"}))
    capacity = 0.6 * pi / 4 * 3.568**2 * 5 * 3000 / 3600  # kWh/K
    assert found["stored_energy"] == pytest.approx(capacity * 973, rel=1e-5)
    exergy = capacity * (973 - 288.15 * np.log(1273.15 / 300.15))
    assert found["stored_exergy"] == pytest.approx(exergy, rel=1e-5)


def test_a_full_bed_of_the_users_salt_holds_its_latent_heat():
    salt = {"heat_capacity": "1 kJ/kg/K", "liquid_heat_capacity": "2 kJ/kg/K", "latent_heat": "300 kJ/kg"}
    salt |= {"melting_temperature": "700 K", "density": "1000 kg/m^3"}
    own = {f"bed.layer.1.{name}": given for name, given in salt.items()}
    result = run("packed-bed", own | {"bed.wall_loss": "0 W/m^2/K", "grid.cells": 2, "grid.time_elements": 8})
    found = values(result)
    per_kg = (700 - 300.15) + 300 + 2 * (1273.15 - 700)
    assert found["stored_energy"] == pytest.approx(found["medium_mass"] * per_kg / 3600, rel=1e-3)
    entropy = np.log(700 / 300.15) + 300 / 700 + 2 * np.log(1273.15 / 700)
    exergy = found["medium_mass"] * (per_kg - 288.15 * entropy) / 3600
    assert found["stored_exergy"] == pytest.approx(exergy, rel=1e-3)
    assert found["melt_fraction"] == pytest.approx(1, abs=1e-4)
    assert not [text for text in result.warnings if "grid" not in text]


def test_the_cascade_meets_its_reference_figures(cascade):
    assert values(cascade)["stored_energy"] == pytest.approx(23.7e3, rel=0.02)
    outlet = np.interp([4, 6, 8, 12], *history(cascade)) - 273.15
    assert outlet == pytest.approx([180, 214, 218, 274], abs=5)
    assert all("error of the grid" in text for text in cascade.warnings)


def test_the_cascade_agrees_with_time_marching(cascade):
    oracle, found = Cascade(), values(cascade)
    stored, outlet = oracle.run(16.45, 600.15, 12)
    hours, ours = history(cascade)
    assert found["stored_energy"] == pytest.approx(stored, rel=0.006)
    assert by_layer(found) == pytest.approx(oracle.layer_melt_fractions(), abs=0.02)
    assert ours == pytest.approx(outlet(hours), abs=6)  # as the melting front breaks through
    assert np.mean(np.abs(ours - outlet(hours))) < 1


def test_the_first_cycle_with_the_heater():
    result = run("pcm-store", SIX_HOURS | {"charge.heater_share": 0.1, "operation.cycle": "first"})
    found = values(result)
    flow, inlet = found["charge_air_flow"], found["charge_inlet_temperature"]
    assert (flow, inlet) == (pytest.approx(14.82, rel=2e-3), pytest.approx(633.15, abs=1))
    power = 16.45 * (air(600.15)[0] - air(298.15)[0]) / 1e3
    assert found["heater_power"] == pytest.approx(0.1 * power, rel=5e-3)
    assert found["stored_energy"] == pytest.approx(16.3e3, rel=0.02)
    assert by_layer(found) == pytest.approx([0.63, 0.15, 0.15], abs=0.03)
    efficiencies = [
        found[f"{name}_efficiency"] for name in ("charge", "charge_exergy", "cycle", "cycle_exergy")
    ]
    assert efficiencies == pytest.approx([0.978, 0.954, 0.79, 0.751], abs=0.01)

    oracle = Cascade()
    oracle.run(flow, inlet, 6)
    hours, ours = history(result, "discharge")
    assert ours == pytest.approx(oracle.run(flow, 448.15, 6, upward=True)[1](hours - 6), abs=5)


def test_the_periodic_cycle():
    found = values(run("pcm-store", SIX_HOURS | MEDIUM | {"operation.cycle": "periodic"}))
    assert found["charge_heat"] == pytest.approx(13.7e3, rel=0.02)
    assert found["cycle_efficiency"] == pytest.approx(0.968, abs=0.003)
    assert found["cycle_exergy_efficiency"] == pytest.approx(0.925, abs=0.005)
    assert found["charge_heat"] == pytest.approx(found["discharge_heat"] + found["wall_heat_loss"], rel=1e-8)


@pytest.mark.parametrize(("layers", "stored"), [(1, 18.2e3), (2, 21.5e3)])
def test_fewer_salts_store_less(layers, stored):
    found = values(run("pcm-store", {"bed.layers": layers}))
    assert found["stored_energy"] == pytest.approx(stored, rel=0.02)


def test_a_cycle_with_rests_and_end_temperatures_is_consistent():
    ends = {"charge.end_temperature": "700 K", "discharge.end_temperature": "900 K"}
    rests = {"operation.cycle": "periodic", "operation.idle_full": "10 h", "ambient.relative_humidity": 0.1}
    plant = solved("packed-bed", COARSE | ends | rests)
    assert_conservative(plant)
    found = {name: value(output.in_unit()) for name, output in plant.outputs().items()}
    assert (found["charge_outlet_temperature"], found["discharge_outlet_temperature"]) == (700, 900)
    assert 0 < found["idle_heat_loss"] < found["wall_heat_loss"]
    tables = plant.tables()
    assert {row[0] for row in tables["bed_history"].rows} == {"charge", "full", "discharge"}
    for chart in plant.charts().values():
        assert {chart.x, *chart.y, chart.group} <= {name for name, _ in tables[chart.table].columns}


def test_changed_inputs_give_what_a_new_plant_gives():
    before = {"bed.layer.2.latent_heat": "200 kJ/kg", "bed.solid.heat_capacity": "1200 J/kg/K"}
    after = {"bed.layer.2.latent_heat": "150 kJ/kg", "bed.solid.heat_capacity": "1300 J/kg/K"}
    after |= {"bed.layer.1.relative_height": 2, "charge.heater_share": 0.05, "ambient.relative_humidity": 0.5}
    plant = solved("pcm-store", COARSE | before)
    plant.spec.update(
        {key: emberflow.load_case("pcm-store", after).inputs.flatten()[key].value for key in after}
    )
    assert solve(plant.fs, "embedded").converged
    fresh = values(run("pcm-store", COARSE | after))
    assert [fresh[f"layer_{n}_height"] for n in (1, 2, 3)] == pytest.approx([5, 2.5, 2.5])
    assert {name: value(output.in_unit()) for name, output in plant.outputs().items()} == pytest.approx(fresh)


def test_the_plant_has_consistent_units():
    plant = built("pcm-store", {"grid.cells": 1, "grid.time_elements": 1, "bed.layers": 1})
    assert_units_consistent(plant.model)


def test_the_settled_grid_is_the_default_one():
    plant = built("packed-bed")
    grid, stated = plant.fs.bed.config, plant.settled_inputs(plant.inputs)
    assert stated == {"grid.cells": sum(grid.cells), "grid.time_elements": grid.time_elements}


def test_an_inlet_at_the_beds_temperature_stores_nothing_and_has_no_efficiency():
    result = run("packed-bed", COARSE | {"charge.temperature": "27 degC", "bed.wall_loss": "0 W/m^2/K"})
    assert values(result)["stored_energy"] == pytest.approx(0, abs=1e-6)
    assert not [name for name in result.results if "efficiency" in name]
    assert any("no efficiencies" in text for text in result.warnings)


def test_inputs_without_effect_are_named():
    idle = {"discharge.mass_flow": "1 kg/s", "operation.idle_empty": "1 h", "bed.layer.2.medium": "rock"}
    idle |= {"grid.shells": 3, "bed.melting_range": "2 K", "bed.capsule_wall": "1 mm"}
    warnings = run("packed-bed", COARSE | idle).warnings
    assert {text.split()[0] for text in warnings if "no effect" in text} == set(idle)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"charge.end_temperature": "1272.9 K"}, "never reached"),  # the wall's loss keeps the outlet cooler
        ({"charge.end_temperature": "310 K", "bed.heat_transfer_coefficient": "2 W/m^2/K"}, "from the start"),
        ({"charge.pressure": "1 bar", "bed.particle_diameter": "2 mm"}, "too little pressure"),
    ],
)
def test_an_impossible_design_says_what_to_change(change, cause):
    with pytest.raises(InfeasibleError, match=rf"{cause}.*Change"):
        emberflow.run("packed-bed", COARSE | change)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"charge.end_temperature": "1300 K"}, "between the two"),
        ({"charge.end_temperature": "900 K", "operation.cycle": "first"}, "give discharge.duration"),
        ({"grid.cells": 900, "grid.time_elements": 900}, "grid points"),
        ({"bed.layer.1.latent_heat": "100 kJ/kg"}, "alumina does not melt"),
        ({"bed.layers": 4, "bed.medium": "none"}, "bed.layer.4.medium"),
        ({"charge.heater_share": 0.8}, "would heat the air"),
        ({"bed.diameter": "0.06 m"}, "at most half"),
    ],
)
def test_bad_input_is_refused_on_loading(change, cause):
    with pytest.raises(InputError, match=cause):
        emberflow.load_case("packed-bed", change)
