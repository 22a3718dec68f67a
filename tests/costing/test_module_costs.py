"""The gasifier-engine modules and the annuity method, against the worksheets of Brammer (2001)."""

from math import log2

import pytest
from hypothesis import given
from hypothesis import strategies as st
from idaes.core import FlowsheetBlock, UnitModelBlock, UnitModelCostingBlock
from pyomo.environ import ConcreteModel, Expression, units, value
from pyomo.util.check_units import assert_units_consistent

from emberflow import InputError
from emberflow import costing as methods
from emberflow.costing import PlantCosting, Project
from emberflow.flowsheets.inputs.finance import StaffedFinance
from emberflow.flowsheets.inputs.prices import Prices

pytestmark = pytest.mark.unit

THOUSAND_OF_1998 = 1000 * 567.5 / 389.5  # in GBP of 2017, by the plant cost index
FIRST_OVER_TENTH = 0.8 ** -log2(10)
KG_S, M3_S, M2 = units.kg / units.s, units.m**3 / units.s, units.m**2
ENGINE = {"methane_power": 3455 * units.kW, "electric_power": 3094 * units.kW}


def costed(method, sizes, config=None, **arguments):
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.costing = PlantCosting()
    m.fs.unit = unit = UnitModelBlock()
    for name, setting in (config or {}).items():
        unit.config.declare(name, type(unit.config.get("dynamic"))(setting))
    for name, size in sizes.items():
        unit.add_component(name, Expression(expr=size))
    unit.costing = UnitModelCostingBlock(
        flowsheet_costing_block=m.fs.costing, costing_method=method, costing_method_arguments=arguments
    )
    m.fs.costing.cost_process()
    m.fs.costing.initialize()
    assert_units_consistent(unit)
    return m


def thousands(amount):
    return value(amount) / THOUSAND_OF_1998


@pytest.mark.parametrize(
    ("method", "sizes", "first_plant", "labour"),
    [
        (methods.cost_reception, {"delivered_feed": 0.556 / 0.85 * KG_S}, 557.3, 60.0),  # A2.11
        (methods.cost_gasification_plant, {"dry_feed": 0.556 * KG_S}, 5063.1, 144.5),  # A2.4
        (methods.cost_rotary_dryer, {"size_index": 339.7}, 19.8 / 0.04 * FIRST_OVER_TENTH, 50.0),  # A2.2
        (methods.cost_quench, {"wet_gas_flow": 0.983 * M3_S}, 38.8, None),  # A2.11
        (methods.cost_water_heater, {"area": 80.84 * M2}, 97.1, 10.0),  # A2.8
        (methods.cost_grid_connection, {"net_power": 2.70 * units.MW}, 400.0, None),  # A2.11
    ],
)
def test_a_module_costs_what_its_worksheet_says(method, sizes, first_plant, labour):
    m = costed(method, sizes)
    block = m.fs.unit.costing
    assert thousands(block.capital_cost) == pytest.approx(first_plant, rel=3e-3)
    assert m.fs.costing.warnings() == []
    if labour is not None:
        assert 5 * 20 * value(block.staff) == pytest.approx(labour, rel=1e-3)


def test_engines_follow_the_printed_equation_and_each_adds_a_fixed_cost():
    for count, equipment in ((3, 948.7), (1, 948.7 - 2 * 74.4)):  # A2.6
        m = costed(methods.cost_gas_engine, ENGINE, {"count": count})
        assert thousands(m.fs.unit.costing.capital_cost) == pytest.approx(4.60 * equipment**0.904, rel=1e-4)
        assert 5 * 20 * value(m.fs.unit.costing.staff) == pytest.approx(83.7, rel=1e-3)


def test_a_dearer_reverse_flow_reactor_matches_table_9_7():
    m = costed(methods.cost_gasification_plant, {"dry_feed": 0.417 * KG_S}, cost_factor=1.5)
    assert thousands(m.fs.unit.costing.capital_cost) / FIRST_OVER_TENTH == pytest.approx(2391, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "power_law", "kilowatts", "lease", "tenth_plant"),
    [("vsa", (1153, 0.835), 211.9, 73.7, 86.9), ("psa", (2470, 1.02), 227.0, 50.7, 63.0)],  # A2.12
)
def test_an_oxygen_plant_is_leased_and_not_maintained(kind, power_law, kilowatts, lease, tenth_plant):
    flow = (kilowatts / power_law[0]) ** (1 / power_law[1])
    m = costed(methods.cost_oxygen_plant, {"oxygen_flow": flow * M3_S}, {"kind": kind})
    assert thousands(m.fs.unit.costing.lease) == pytest.approx(lease, rel=2e-3)
    assert thousands(m.fs.costing.capital_cost) / FIRST_OVER_TENTH == pytest.approx(tenth_plant, rel=2e-3)
    assert value(m.fs.costing.maintenance_cost) == pytest.approx(0, abs=1e-6)


def test_a_size_beyond_the_study_draws_a_warning():
    (warning,) = costed(methods.cost_gasification_plant, {"dry_feed": 2 * KG_S}).fs.costing.warnings()
    assert "2 kg/s is outside" in warning


def test_the_annuity_gives_the_worked_case():
    project = Project(4446e3, 0, 1320e3 + 848e3, 0.12, 0.03, 0, 20, 20)  # A2.12
    assert project.capital_charge_rate == pytest.approx(0.0996, abs=5e-5)
    assert project.annuity_cost(2700 * 7008, 290e3) == pytest.approx(0.122, abs=1e-3)


@given(st.floats(0, 0.3), st.floats(0, 0.2), st.integers(1, 40))
def test_the_annuity_is_the_mean_real_payment_on_a_loan(interest, inflation, life):
    project = Project(1.0, 0, 0.1, interest, inflation, 0, life, life)
    payment = project.capital_charge_rate * life / sum((1 + inflation) ** -k for k in range(1, life + 1))
    debt = 1.0
    for _ in range(life):
        debt = debt * (1 + interest) - payment
    assert debt == pytest.approx(0, abs=1e-8)
    if interest >= inflation:
        assert project.annuity_cost(1, 0.02) <= project.break_even_price(1, 0.02) + 1e-12


def test_the_method_sets_the_defaults_and_given_values_hold():
    ordinary = StaffedFinance(method="annuity", discount_rate=0.07).revised([{"method": "discounted"}])
    assert (ordinary.discount_rate, ordinary.tax_rate, ordinary.plant_number) == (0.07, 0.34, 1)
    assert ordinary.revised([{"method": "annuity"}]) == StaffedFinance(method="annuity", discount_rate=0.07)
    assert "tax_rate" not in ordinary.independent_values()


def test_contradictory_inputs_are_refused():
    with pytest.raises(InputError, match="depreciation_period = 10 has no effect"):
        StaffedFinance(method="annuity", depreciation_period=10)
    with pytest.raises(InputError, match="Give one of them"):
        Prices(wood=30, dry_wood=50)
    with pytest.raises(InputError, match=r"is 2030\. Allowed: 1990 to 2025"):
        StaffedFinance(cost_year=2030)
