"""The flowsheet and the Sankey diagram, of made-up plants and of real ones."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plant_checks import values
from pytest import approx
from report_checks import checked_energy, checked_flowsheets
from sample_result import RESULT

import emberflow
from emberflow.reporting.drawing.scene import Box, Polygon
from emberflow.studies.result import Quantity

ENDS = st.sampled_from([None, *"abcdefg"])


def plant_of(links):
    streams = {f"s{'x' * 3 * n}": list(ends) for n, ends in enumerate(links)}
    state = {"temperature": Quantity(300.0, "K"), "mass_flow": Quantity(1.5, "kg/s")}
    flowsheet = {"units": {name: f"Unit {name}" for name in "abcdefg"}, "streams": streams}
    return replace(RESULT, flowsheet=flowsheet, streams=dict.fromkeys(streams, state))


@pytest.mark.unit
@settings(max_examples=15)
@given(st.lists(st.tuples(ENDS, ENDS).filter(any), min_size=1, max_size=12))
def test_nothing_overlaps_in_any_flowsheet(links):
    assert checked_flowsheets(plant_of(links))


@pytest.mark.unit
def test_a_recycle_points_back_up_into_its_unit():
    (scene,) = checked_flowsheets(plant_of([("a", "b"), ("b", "a")]))
    first, second = (shape for shape in scene.shapes if isinstance(shape, Box) and not shape.outline)
    tips = {(s.points[0][1], s.points[0][1] > s.points[1][1]) for s in scene.shapes if isinstance(s, Polygon)}
    assert tips == {(second.top, True), (first.top + first.height, False)}


@pytest.mark.integration
@pytest.mark.solver
def test_heat_and_power_are_the_reported_shares_of_the_fuel():
    result = emberflow.run("gasifier-engine-chp")
    flows, figures = checked_energy(result), values(result)
    fuel, power = flows["input", "Delivered fuel, heating value"], flows["product", "Electricity"]
    assert power / fuel == approx(figures["electrical_efficiency"])
    assert (power + flows["product", "Heat"]) / fuel == approx(figures["total_efficiency"])
    assert len(checked_flowsheets(result)) == 1


@pytest.mark.integration
@pytest.mark.solver
def test_a_gasifier_delivers_its_cold_gas_efficiency_and_its_inputs_load_again(tmp_path):
    case = emberflow.load_case("gasifier", {"ambient.temperature": "5 degC", "fuel.moisture": "17 %"})
    result = emberflow.run(case)
    flows = checked_energy(result)
    share = flows["product", "Gas, heating value"] / flows["input", "Fuel, heating value"]
    assert share == approx(values(result)["cold_gas_efficiency"])
    # Water's latent heat at 5 C is 2,489 kJ/kg.
    assert flows["stream", "Evaporation of water"] == approx(0.1 * 0.17 / 0.83 * 2489, rel=1e-3)
    (tmp_path / "again.toml").write_text(result.provenance["case_file"])
    assert emberflow.load_case(tmp_path / "again.toml").inputs == case.inputs
