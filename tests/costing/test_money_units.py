"""Every Pyomo quantity of money carries its currency and year."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from idaes.core import FlowsheetBlock
from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import ConcreteModel, Var, units, value
from pyomo.util.check_units import assert_units_consistent, assert_units_equivalent
from pytest import approx

import emberflow
from emberflow.costing import PlantCosting, register_currencies
from emberflow.costing.correlations import correlations
from emberflow.costing.currency import YEARS, exchange, money_unit
from emberflow.flowsheets import Finance, Output, PlantEconomics
from emberflow.flowsheets.core.specification import Specification
from emberflow.inputs import Section, number, quantity

pytestmark = pytest.mark.component

INDEX = {1998: 389.5, 2010: 550.8, 2017: 567.5, 2018: 603.1, 2022: 816.0}
RATES = {"gbp_per_usd": 0.8, "gbp_per_eur": 0.7}
MONEY = st.builds(money_unit, st.sampled_from(["GBP", "EUR", "USD"]), st.sampled_from(YEARS))


def in_unit(amount, unit):
    return value(units.convert(amount, unit))


def test_pounds_and_euros_follow_the_index_at_the_default_rates():
    register_currencies()
    assert in_unit(72 * units.GBP_1998, units.USD_1998) == approx(100)
    assert in_unit(72 * units.GBP_1998, units.USD_2018) == approx(100 * 603.1 / 389.5)
    assert in_unit(100 * units.EUR_2010, units.GBP_2022) == approx(88 * 816.0 / 550.8)
    with pytest.raises(ConfigurationError, match="from 1990 to 2023"):
        money_unit("GBP", 1980)


@given(MONEY, MONEY, MONEY)
def test_exchange_does_not_depend_on_the_route(first, second, third):
    direct = exchange(first / units.kg, third / units.tonne, RATES.get)
    by_way = exchange(exchange(first, second, RATES.get) / units.kg, third / units.tonne, RATES.get)
    assert value(by_way) == approx(value(direct), rel=1e-12)


def test_a_users_own_currency_counts_as_what_defines_it():
    pounds = register_currencies()
    units.load_definitions_from_strings(["grand = 1000 * GBP_2017", "krone_2017 = 0.15 * USD_2017"])
    for unit, worth in (
        (units.grand, 1000),
        (units.krone_2017, 0.15 * 0.8),
        (units.MUSD_2017, 0.8e6),
        (units.kEUR_2017, 700),
    ):
        assert value(exchange(1 * unit, pounds, RATES.get)) == approx(worth)


def test_each_correlations_price_is_in_its_sources_money():
    m = ConcreteModel()
    m.costing = PlantCosting()
    for name, data in correlations().items():
        for price in (m.costing.equipment[name].cost, m.costing.equipment[name].fixed_cost):
            assert str(price.get_units()) == f"{data.currency}_{data.year}"


@pytest.mark.solver
def test_one_plant_in_two_years_is_worth_the_same_dollars():
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    plants = {}
    for year in (1998, 2022):
        given = {"finance.cost_year": year, "prices.dry_wood": f"{30 * INDEX[year] / INDEX[1998]} GBP/t"}
        plants[year] = emberflow.add_plant(m.fs, f"of_{year}", "gasifier-engine", given)
    dollars = []
    for year, plant in plants.items():
        plant.initialize()
        pounds, results = money_unit("GBP", year), plant.result().results
        assert str(units.get_units(plant.output("capital_cost"))) == f"GBP_{year}"
        assert_units_equivalent(plant.output("annual_wood_cost"), pounds / units.year)
        assert in_unit(plant.input("prices.dry_wood"), units.USD_1998 / units.tonne) == approx(30 / 0.72)
        assert in_unit(plant.costing.capital_cost, pounds) == approx(results["capital_cost"].value)
        assert (value(plant.output("coe")), "GBP/kWh") == (approx(results["coe"].value), results["coe"].unit)
        assert_units_consistent(plant.costing)
        dollars.append([in_unit(plant.output(name), units.USD_2018) for name in ("capital_cost", "npv")])
        assert dollars[-1][0] == approx(results["capital_cost"].value / 0.72 * INDEX[2018] / INDEX[year])
    assert dollars[0] == approx(dollars[1], rel=1e-7)


class Prices(Section):
    fuel: float = quantity(50, "GBP/t", "Price of the fuel")
    engine: float = number(700, "Price of the engine, in its source's money")


class Inputs(Section):
    prices: Prices = Prices()
    finance: Finance = Finance(gbp_per_usd=0.8)


@pytest.mark.parametrize("price_first", [False, True])
def test_an_own_plants_prices_and_results_are_of_its_cost_year(price_first):
    m = ConcreteModel()
    m.fs = fs = FlowsheetBlock(dynamic=False)
    spec = Specification(fs, inputs := Inputs())
    fs.dollars = Var(units=money_unit("USD", 2018) / units.tonne)
    if price_first:
        spec.set(fs.dollars, "prices.fuel")
    economics = PlantEconomics(fs, inputs, spec, cost_year=2022)
    if not price_first:
        spec.set(fs.dollars, "prices.fuel")
    spec.set(fs.costing.equipment["engine"].cost, "prices.engine")
    fs.costing.buy("fuel", 2 * units.tonne, spec["prices.fuel"])
    fs.costing.buy("same", 2 * units.tonne, fs.dollars)
    fs.costing.cost_process()
    economics.estimate()

    assert fs.dollars.value == approx(50 / 0.8 * 603.1 / 816.0)
    assert fs.costing.equipment["engine"].cost.value == 700
    for name in ("annual_fuel_cost", "annual_same_cost"):
        assert value(economics.outputs()[name].in_unit()) == approx(100 * 0.85 * 365)
    for price in (spec["prices.fuel"], fs.dollars):
        assert value(Output(3 * units.tonne * price, "GBP").in_unit()) == approx(150)
    assert economics.daily_cost("fuel") == approx(100)
    assert economics.project_with(revenue=9, purchases=4).operating_cost == approx(4)


def test_another_years_operation_still_pays_the_standing_costs():
    m = ConcreteModel()
    m.fs = fs = FlowsheetBlock(dynamic=False)
    spec = Specification(fs, inputs := Inputs())
    economics = PlantEconomics(fs, inputs, spec, cost_year=2022)
    fs.costing.buy("fuel", 2 * units.tonne, spec["prices.fuel"])
    fs.costing.pay("lease", 600 * units.tonne * spec["prices.fuel"] / fs.costing.base_period)
    fs.costing.cost_process()
    economics.estimate()

    assert economics.project().operating_cost == approx(30_000 + 100 * 0.85 * 365)
    assert economics.project_with(revenue=9, purchases=4).operating_cost == approx(30_000 + 4)
