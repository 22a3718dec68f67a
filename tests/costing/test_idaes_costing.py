"""Items costed in the IDAES way under our package, and our methods under other packages."""

import io
from math import exp, log

import pytest
from idaes.core import FlowsheetBlock, UnitModelBlock, UnitModelCostingBlock
from idaes.core.util.exceptions import ConfigurationError, InitializationError
from idaes.models.costing.SSLW import SSLWCosting, SSLWCostingData
from idaes.models.unit_models import Compressor, Heater, Turbine
from pyomo.environ import ConcreteModel, Constraint, Expression, Var, units, value
from pyomo.util.check_units import assert_units_consistent
from pytest import approx

from emberflow import costing as methods
from emberflow import unit_models
from emberflow.flowsheets import Finance, Plant, PlantEconomics
from emberflow.flowsheets.core.specification import Specification
from emberflow.flowsheets.solving import solve_plant
from emberflow.inputs import Ambient, Section, quantity
from emberflow.property_packages import GasProperties, LiquidWaterProperties

pytestmark = pytest.mark.component

methods.register_currencies()
DAYS = 0.85 * 365
HORSEPOWER = 745.69987  # W


class Prices(Section):
    water: float = quantity(3, "GBP/m^3", "Price of water")


class Inputs(Section):
    ambient: Ambient = Ambient()
    prices: Prices = Prices()
    finance: Finance = Finance(gbp_per_usd=0.8, gbp_per_eur=0.7)


def stated(blk, **costs):
    for name, cost in costs.items():
        blk.add_component(name, var := Var(bounds=(0, None), units=units.get_units(cost)))
        blk.add_component(f"equation_of_{name}", Constraint(expr=var == cost))


def bare_plant(**options):
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.first, m.fs.second, m.fs.third = UnitModelBlock(), UnitModelBlock(), UnitModelBlock()
    return m, PlantEconomics(m.fs, Inputs(), Specification(m.fs, Inputs()), **options)


def finish(economics):
    economics.costing.cost_process()
    economics.estimate()
    return {name: value(output.in_unit()) for name, output in economics.outputs().items()}


@pytest.mark.parametrize(("year", "index"), [(2017, 567.5), (1998, 389.5)])
def test_items_in_any_money_enter_totals_tables_report_and_finance(year, index):
    m, economics = bare_plant(cost_year=year)
    costing, fs = economics.costing, m.fs
    costing.capital_multiplier.fix(1.1)
    economics.add_item("Item", fs.first, stated, capital_cost=5e5 * units.USD_CE500)
    economics.add_item("Item", fs.second, stated, purchased=True, capital_cost=0.2 * units.MEUR_2010)
    running = {
        "capital_cost": 1e4 * units.GBP_2022,
        "fixed_operating_cost": 1000 * units.USD_2018 / units.month,
        "variable_operating_cost": 2 * units.USD_2018 / units.h,
    }
    fs.third.costing = UnitModelCostingBlock(
        flowsheet_costing_block=costing, costing_method=stated, costing_method_arguments=running
    )
    costing.register_flow_type("power", 0.07 * units.USD_2018 / units.kWh)
    costing.register_flow_type("water", economics.spec["prices.water"])
    costing.cost_flow(10 * units.kW, "power")
    costing.cost_flow(2 * units.m**3 / units.day, "water")
    costing.buy("water", 1 * units.m**3, economics.spec["prices.water"])
    costing.sell_electricity(500 * units.kW, 8 * units.h, 0.1 * units.USD_2018 / units.kWh)
    economics.spec.update({"prices.water": 4})
    found = finish(economics)

    dollar = 0.8 * index / 603.1
    rows = [
        ["Item", 1.1 * 5e5 * 0.8 * index / 500],
        ["Item", 1.1 * 1.5 * 2e5 * 0.7 * index / 550.8],
        ["third", 1.1 * 1e4 * index / 816.0],
    ]
    capital = sum(cost for _, cost in rows)
    costs = {
        "annual_maintenance_cost": 0.05 * capital + 12_000 * dollar,
        "annual_variable_operating_cost": 2 * 24 * DAYS * dollar,
        "annual_power_cost": 0.07 * 10 * 24 * DAYS * dollar,
        "annual_water_cost": 4 * (2 + 1) * DAYS,
    }
    margin = 4000 * DAYS * 0.1 * dollar - sum(costs.values())
    npv = sum((0.66 * margin * 1.03**n + 0.34 * capital / 20) / 1.1**n for n in range(1, 21)) - capital
    expected = costs | {"capital_cost": capital, "annual_operating_cost": sum(costs.values()), "npv": npv}
    assert {name: found[name] for name in expected} == approx(expected)
    tables = economics.tables()
    assert tables["capital"].rows == [[label, approx(cost), approx(cost / capital)] for label, cost in rows]
    assert tables["cash_flow"].rows[-1][-1] == approx(npv)
    costing.report(text := io.StringIO())
    for words in (f"Money of {year}", f"{rows[0][1]:,.0f} GBP", f"{npv:,.0f} GBP"):
        assert words in text.getvalue()
    assert sum("taken as installed" in note for note in economics.notes()) == 2
    assert economics.warnings() == []
    assert_units_consistent(m)


def test_a_plant_may_have_running_costs_and_no_capital():
    m, economics = bare_plant()
    economics.add_item("Hire", m.fs.first, stated, fixed_operating_cost=900 * units.GBP_2017 / units.year)
    assert finish(economics)["annual_operating_cost"] == approx(900)
    assert economics.tables()["capital"].rows == []


def fixed(blk):
    blk.capital_cost = Var(bounds=(0, None), units=units.GBP_2017)
    blk.capital_cost.fix(4e9)


def implicit(blk):
    blk.capital_cost = Var(bounds=(0, None), units=units.GBP_2017)
    blk.price = Constraint(expr=blk.capital_cost / 2 - 2e9 * units.GBP_2017 == 0 * units.GBP_2017)


def coupled(blk):
    blk.capital_cost, blk.fee = (Var(bounds=(0, None), units=units.GBP_2017) for _ in range(2))
    blk.total = Constraint(expr=blk.capital_cost == 3e9 * units.GBP_2017 + blk.fee)
    blk.share = Constraint(expr=blk.fee == blk.capital_cost / 4)


@pytest.mark.parametrize("method", [fixed, implicit, coupled])
def test_a_method_may_arrange_its_equations_in_any_way(method):
    m, economics = bare_plant()
    economics.add_item("Item", m.fs.first, method)
    assert finish(economics)["capital_cost"] == approx(4e9)


@pytest.mark.parametrize(
    "costs", [{"capital_cost": 5e5 * units.dimensionless}, {"fixed_operating_cost": 1e3 * units.USD_2018}]
)
def test_a_cost_in_the_wrong_units_is_named(costs):
    m, economics = bare_plant()
    economics.add_item("Item", m.fs.first, stated, **costs)
    with pytest.raises(ConfigurationError, match=f"fs.first.costing.{next(iter(costs))} cannot be converted"):
        finish(economics)


def test_nothing_is_left_out_of_the_totals_in_silence():
    m, economics = bare_plant()
    costing, price = economics.costing, units.GBP_2017 / units.kg
    with pytest.raises(ConfigurationError, match="names a total"):
        costing.register_flow_type("maintenance", price)
    costing.register_flow_type("salt", 1 * price)
    finish(economics)
    with pytest.raises(ConfigurationError, match="before calling cost_process"):
        economics.add_item("Late", m.fs.first, fixed)
    with pytest.raises(ConfigurationError, match="before calling cost_process"):
        costing.cost_flow(1 * units.kg / units.s, "salt")
    m.fs.second.costing = UnitModelCostingBlock(flowsheet_costing_block=costing, costing_method=fixed)
    assert economics.warnings() == ["fs.second: it was costed after cost_process(), so no total includes it."]


class Station(Plant):
    """Stock units, each costed by IDAES's default method or by one of ours."""

    ours = False

    def build(self):
        fs, gas = self.fs, self.add_package("gas", GasProperties(components=["N2"]))
        fs.compressor, fs.heater, fs.turbine = (
            kind(property_package=gas) for kind in (Compressor, Heater, Turbine)
        )
        self.economics = PlantEconomics(fs, self.inputs, self.spec)
        for unit, method in (
            (fs.compressor, methods.cost_compressor),
            (fs.heater, methods.cost_electric_heater),
            (fs.turbine, methods.cost_expander),
        ):
            self.enrol(unit, unit.local_name)
            self.economics.add_item(unit.local_name, unit, method if self.ours else None)
        self.connect("compressed", fs.compressor.outlet, fs.heater.inlet)
        self.connect("hot", fs.heater.outlet, fs.turbine.inlet)
        fs.compressor.inlet.flow_mol_comp.fix(300)
        fs.compressor.inlet.temperature.fix(300)
        fs.compressor.inlet.pressure.fix(101325)
        fs.heater.heat_duty.fix(4e6)
        for machine, ratio in ((fs.compressor, 4), (fs.turbine, 0.25)):
            machine.ratioP.fix(ratio)
            machine.efficiency_isentropic.fix(0.8)
        fs.costing.cost_process()


@pytest.mark.solver
@pytest.mark.parametrize("ours", [False, True])
def test_stock_units_are_costed_by_sslw_or_by_our_methods(ours):
    plant = type("Built", (Station,), {"ours": ours})(Inputs())
    solve_plant(plant)
    taken, made = (abs(value(unit.work_mechanical[0])) for unit in (plant.fs.compressor, plant.fs.turbine))
    if ours:
        per_watt = 1.5 * 0.4 * 0.7 * 567.5 / 521.9
        expected = {"compressor": per_watt * taken, "turbine": per_watt * made, "heater": 1.5 * 100 * 4000}
    else:  # Seider et al., with a stainless compressor
        gauge = 3 * 14.696 / 500
        pressure_factor = 0.986 - 0.0035 * gauge + 0.0175 * gauge**2
        dollars = {
            "compressor": 2.5 * exp(7.58 + 0.8 * log(taken / HORSEPOWER)),
            "turbine": 530 * (made / HORSEPOWER) ** 0.81,
            "heater": pressure_factor * exp(0.32325 + 0.766 * log(4e6 * 3.41214)),
        }
        expected = {name: cost * 0.8 * 567.5 / 500 for name, cost in dollars.items()}
    assert {label: cost for label, cost, _ in plant.tables()["capital"].rows} == approx(expected, rel=1e-4)


def test_a_method_that_does_not_suit_its_unit_is_named():
    m, economics = bare_plant()
    m.fs.gas = GasProperties(components=["N2"])
    m.fs.cooler = Heater(property_package=m.fs.gas)
    m.fs.cooler.heat_duty.fix(-1e6)
    economics.add_item("Cooler", m.fs.cooler, SSLWCostingData.cost_fired_heater)
    with pytest.raises(InitializationError, match=r"fs\.cooler\.costing\..* suits the unit"):
        finish(economics)


def test_a_unit_may_name_its_own_method_as_in_watertap():
    def method(blk):
        stated(blk, capital_cost=1.5 * 1e4 * units.GBP_2017)
        blk.costing_package.add_cost_factor(blk, "TIC")

    m, economics = bare_plant()
    m.fs.first.default_costing_method = method
    economics.add_item("Item", m.fs.first)
    assert finish(economics)["capital_cost"] == approx(1.5e4)
    assert value(m.fs.first.costing.direct_capital_cost) == approx(1e4)


@pytest.mark.parametrize("name", ["SSLW", "WaterTAP"])
def test_our_methods_serve_another_package(name):
    m = ConcreteModel()
    m.fs = fs = FlowsheetBlock(dynamic=False)
    fs.costing = (
        SSLWCosting() if name == "SSLW" else pytest.importorskip("watertap.costing").WaterTAPCosting()
    )
    fs.water = LiquidWaterProperties()
    fs.tank, fs.engine = unit_models.HotWaterTank(property_package=fs.water), UnitModelBlock()
    fs.tank.volume.fix(20)
    fs.engine.electric_power = Expression(expr=300 * units.kW)
    tank_method = methods.cost_tank if name == "SSLW" else None
    for unit, method in ((fs.tank, tank_method), (fs.engine, methods.cost_engine)):
        unit.costing = UnitModelCostingBlock(flowsheet_costing_block=fs.costing, costing_method=method)
    fs.costing.emberflow.gbp_per_usd.fix(0.8)
    fs.costing.cost_process()
    fs.costing.initialize()
    engine = 300 * 900 * 603.1 / 525.4  # dollars stay dollars, whatever a pound is worth
    assert value(fs.engine.costing.direct_capital_cost) == approx(engine)
    assert value(fs.costing.aggregate_capital_cost) == approx(1.5 * engine + 20 * 925 / 0.8 * 603.1 / 567.5)
    assert_units_consistent(fs.engine)
    assert fs.tank.default_costing_method is methods.cost_tank
