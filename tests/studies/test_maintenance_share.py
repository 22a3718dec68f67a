"""A study may name finance.maintenance_fraction in a plant whose O&M is by item."""

import pytest
from idaes.core import FlowsheetBlock
from pyomo.environ import ConcreteModel, value
from pytest import approx

import emberflow

KEY = "finance.maintenance_fraction"
pytestmark = [pytest.mark.integration, pytest.mark.solver]


def test_each_unit_of_the_share_costs_the_capital_once_a_year():
    capital = emberflow.run("hybrid-caes").results["capital_cost"].value
    found = emberflow.sensitivity("hybrid-caes", inputs=KEY, results="annual_operating_cost")
    assert found["derivative"][0] == approx(capital, rel=1e-6)


def test_an_embedded_plant_follows_the_share_once_it_is_named():
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    plant = emberflow.add_plant(m.fs, "plant", "hybrid-caes")
    share = plant.input(KEY)
    plant.initialize()
    plain = emberflow.run("hybrid-caes", {KEY: share.value}).results
    for name in ("annual_maintenance_cost", "coe", "coe_high"):
        assert value(plant.output(name)) == approx(plain[name].value, rel=1e-6)
