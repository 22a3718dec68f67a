"""The costing package in a user's own flowsheet."""

import io
import math
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from idaes.core import FlowsheetBlock, UnitModelBlock, UnitModelCostingBlock
from idaes.core.scaling import get_scaling_factor
from idaes.core.util.exceptions import ConfigurationError
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.core.expr.calculus.derivatives import differentiate
from pyomo.environ import ConcreteModel, Constraint, Var, units, value
from pyomo.util.check_units import assert_units_consistent

from emberflow import costing as methods
from emberflow import unit_models
from emberflow.costing import HourlyDemand, PlantCosting, wood_price
from emberflow.costing.correlations import correlations
from emberflow.property_packages import LiquidWaterProperties
from emberflow.solver import solve

pytestmark = pytest.mark.component

M2, M3 = units.m**2, units.m**3


def flowsheet(**options):
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.costing = PlantCosting(**options)
    return m


def add_unit(m, method, sizes, name="unit", **arguments):
    """A unit that has nothing but the given sizes, costed by `method`."""
    m.fs.add_component(name, unit := UnitModelBlock())
    unit.medium = SimpleNamespace(price=504.0, density=1994.0)
    for attribute, (size, size_unit) in sizes.items():
        unit.add_component(attribute, Var(initialize=size, units=size_unit))
    unit.fix_all_vars()
    unit.costing = UnitModelCostingBlock(
        flowsheet_costing_block=m.fs.costing, costing_method=method, costing_method_arguments=arguments
    )
    return unit


def priced(method, sizes, published_basis=False, **arguments):
    m = flowsheet(escalation="published" if published_basis else "index")
    m.fs.costing.installation_factor.fix(1.05 if published_basis else 1)
    add_unit(m, method, sizes, **arguments)
    m.fs.costing.cost_process()
    m.fs.costing.initialize()
    assert_units_consistent(m.fs.unit)
    return m


def cost(*arguments, **options):
    return value(priced(*arguments, **options).fs.costing.capital_cost)


def vessel(volume, bar):
    return {"volume": (volume, M3), "max_pressure": (bar, units.bar)}


@pytest.mark.parametrize(
    ("method", "sizes", "arguments", "published"),
    [
        (methods.cost_compressor, {"shaft_power": (990e3, units.W)}, {}, 365_904),
        (methods.cost_expander, {"electric_power": (870.7, units.kW)}, {}, 321_818),
        (methods.cost_engine, {"electric_power": (300, units.kW)}, {"with_gasifier": True}, 680_400),
        (methods.cost_dryer, {"wet_feed": (636.1 / 3600, units.kg / units.s)}, {}, 19_554),
        (methods.cost_air_store, vessel(1549, 70), {"basis": "published-shell"}, 613_053),
        (methods.cost_tank, {"volume": (2.51 * 6 * 3.6 * 1.2, M3)}, {}, 60_260),
    ],
)
def test_items_of_the_thesis(method, sizes, arguments, published):
    """Diyoke 2018, table 6.3."""
    assert cost(method, sizes, True, **arguments) == pytest.approx(published, rel=2e-3)


def test_prices_rise_with_the_plant_cost_index():
    expected = 5.92e6 * (0.9 / 9) ** 0.6 * 0.72 * 567.5 / 395.6
    assert cost(methods.cost_cleaning, {"normal_volume_flow": (0.9, M3 / units.s)}) == pytest.approx(expected)


def test_gasifier_and_engine_add_up_to_the_published_set():
    engine = {"electric_power": (300, units.kW)}
    apart = cost(methods.cost_gasifier, {"fuel_power": (1714, units.kW)}) + cost(methods.cost_engine, engine)
    assert apart == pytest.approx(cost(methods.cost_engine, engine, with_gasifier=True))


@pytest.mark.parametrize("volume", [150, 1579, 6e5])
def test_a_stressed_store_holds_the_steel_of_a_thin_cylinder(volume):
    radius, wall = 1.0, 69e5 * 1.0 / 138e6
    steel = 2 * math.pi * radius * wall * volume / (math.pi * radius**2) * 7900
    m = priced(methods.cost_air_store, vessel(volume, 70.01325))
    assert value(m.fs.costing.capital_cost) == pytest.approx(3.18 * steel, rel=1e-5)
    assert ["parallel vessels" in text for text in m.fs.costing.warnings()] == [True] * (volume > 5000)


def test_a_pcm_tank_at_low_pressure_keeps_the_minimum_wall():
    radius = 1.0
    volume, area = math.pi * 3.75, 2 * math.pi * radius * (3.75 + radius)
    sizes = {"volume": (volume, M3), "design_pressure": (1.5, units.bar), "medium_mass": (19_940, units.kg)}
    expected = area * 0.006 * 7900 * 3.18 + area * 235 * 0.72 * 567.5 / 499.6 + 10 * 504
    assert cost(methods.cost_pcm_store, sizes) == pytest.approx(expected, rel=1e-5)


def test_the_published_shell_warns_with_its_hoop_stress():
    m = priced(methods.cost_air_store, vessel(1549, 70.93), basis="published-shell")
    (warning,) = m.fs.costing.warnings()
    assert "could not hold the pressure" in warning
    assert f"{6.992 * 5.0847 / 0.038:.0f} MPa" in warning


def test_a_given_price_replaces_the_correlation_and_its_range():
    m = priced(
        methods.cost_air_store, vessel(1000, 70), True, price=flowsheet().fs.costing.base_currency / M3
    )
    assert value(m.fs.costing.capital_cost) == pytest.approx(1000)
    assert m.fs.costing.warnings() == []


def test_a_huge_exchanger_is_built_as_parallel_units():
    m = priced(methods.cost_exchanger, {"area": (50_000, M2)})
    one = (28_000 + 54 * 1000**1.2) * 0.72 * 567.5 / 550.8
    assert value(m.fs.costing.capital_cost) == pytest.approx(50 * one)
    (warning,) = m.fs.costing.warnings()
    assert "assumed range" in warning
    assert "50.0 parallel units" in warning


@pytest.mark.parametrize("name", correlations())
def test_every_correlation_is_finite_at_and_below_zero_and_rises_with_size(name):
    m = flowsheet()
    m.size = Var(units=correlations()[name].pyomo_unit)
    unit = add_unit(m, m.fs.costing.cost_by_size, {}, correlation=name, size=m.size)
    expression = unit.costing.capital_cost_constraint.expr.args[1]
    costs = []
    for size in (-1e-3, 0, 1e-2, 1, 1e2, 1e4, 1e6):
        m.size.value = size
        costs.append(value(expression))
        assert math.isfinite(differentiate(expression, wrt=m.size))
    assert min(costs) == 0 if correlations()[name].vanishes else min(costs) > 0
    assert costs[1:] == sorted(costs[1:])


@given(st.floats(0, 0.9))
def test_a_dry_tonne_of_wood_keeps_a_sane_price(moisture):
    assert 83 < value(wood_price(moisture, 1.0)) / (1 - moisture) < 102


def test_wood_at_half_moisture_has_the_published_price():
    assert value(wood_price(0.5, 0.88)) == pytest.approx(48.31 * 0.88, rel=1e-4)


@pytest.fixture
def plant():
    m = flowsheet(lifetime=25, depreciation_period=10)
    costing, money = m.fs.costing, m.fs.costing.base_currency
    unit = add_unit(m, methods.cost_engine, {"electric_power": (1000, units.kW)})
    m.tariff = Var(initialize=0.14, units=money / units.kWh)
    m.export = Var(initialize=0.04, units=money / units.kWh)
    m.water = Var(initialize=2, bounds=(0, None), units=M3 / units.day)
    for var in (m.tariff, m.export, m.water):
        var.fix()
    costing.register_flow_type("water", 3 * money / M3)
    costing.cost_flow(m.water, "water")
    costing.buy("fuel", 2 * units.tonne, 50 * money / units.tonne)
    costing.sell("char", 10 * units.kg, 0.2 * money / units.kg)
    costing.sell_electricity(
        unit.electric_power,
        6 * units.h,
        m.tariff,
        demand=HourlyDemand.flat(600 * units.kW),
        export_price=m.export,
    )
    heat_demand = HourlyDemand.flat(50 * units.kW)
    costing.sell_heat(400 * units.kW, 6 * units.h, 0.1 * money / units.kWh, demand=heat_demand)
    costing.cost_process()
    costing.initialize()
    return m


def test_yearly_totals_by_hand(plant):
    costing, days = plant.fs.costing, 0.85 * 365
    capital = 1000 * 900 * 0.72 * 567.5 / 525.4 * 1.5
    assert value(costing.capital_cost) == pytest.approx(capital)
    assert value(costing.annual_operating_cost) == pytest.approx(0.05 * capital + days * (6 + 100))
    assert value(costing.annual_revenue) == pytest.approx(days * (3600 * 0.14 + 2400 * 0.04 + 120 + 2))
    assert costing.project().cash_flow()[-1].cumulative_present_value == pytest.approx(value(costing.npv))


def test_initialize_satisfies_every_equation_and_scales(plant):
    assert_units_consistent(plant)
    assert degrees_of_freedom(plant) == 0
    for constraint in plant.component_data_objects(Constraint):
        assert value(constraint.body) == pytest.approx(value(constraint.upper), abs=1e-6)
    capital = plant.fs.unit.costing.capital_cost
    assert get_scaling_factor(capital) * capital.value == pytest.approx(1)


@pytest.mark.solver
def test_solving_for_a_zero_npv_finds_the_break_even_price(plant):
    expected = value(plant.fs.costing.break_even_price)
    plant.tariff.unfix()
    plant.export.unfix()
    plant.one_price = Constraint(expr=plant.tariff == plant.export)
    plant.even = Constraint(expr=plant.fs.costing.npv == 0)
    assert solve(plant).converged
    assert plant.tariff.value == pytest.approx(expected, rel=1e-7)


def test_report(plant):
    plant.fs.costing.report(text := io.StringIO())
    assert f"{value(plant.fs.costing.npv):,.0f} GBP" in text.getvalue()


def test_a_late_purchase_is_refused(plant):
    with pytest.raises(ConfigurationError, match="before calling cost_process"):
        plant.fs.costing.buy("oil", units.kg, plant.fs.costing.steel_price)


@pytest.mark.solver
def test_a_real_unit_finds_its_method_and_initialises_with_its_costing():
    m = flowsheet()
    m.fs.water = LiquidWaterProperties()
    m.fs.tank = tank = unit_models.HotWaterTank(property_package=m.fs.water)
    tank.costing = UnitModelCostingBlock(flowsheet_costing_block=m.fs.costing)
    tank.inlet.fix()
    tank.charge_time.fix()
    tank.discharge_time.fix()
    tank.default_initializer().initialize(tank)
    assert tank.costing.capital_cost.value == pytest.approx(925 * tank.volume.value)


def test_the_manuals_example_runs():
    manual = Path(__file__).parents[2] / "docs" / "economics.md"
    code = manual.read_text(encoding="utf-8").split("```python")[1].split("```")[0]
    exec(code, names := {})
    assert_units_consistent(names["m"])
    assert value(names["costing"].capital_cost) == pytest.approx(500 * 700 * 0.72 * 567.5 / 525.4 * 1.5)
