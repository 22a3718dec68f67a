"""The bands and re-pricing, against hand values, Monte Carlo and plants that are costed again."""

from functools import cache

import numpy as np
import pytest
from idaes.core import FlowsheetBlock, UnitModelBlock, UnitModelCostingBlock
from pyomo.environ import ConcreteModel, Constraint, Var, units, value
from pytest import approx

from emberflow.costing import PlantCosting
from emberflow.costing.errors import Item, deviation, draw_scores, price_factors
from emberflow.costing.items import cost_by_sum
from emberflow.costing.repricing import PricedDesign
from emberflow.flowsheets.core.bands import band_notes, band_outputs, range_tables, storage_cost_band

pytestmark = pytest.mark.unit
COSTS, RANGES = (4e6, 2e6, 1e6), ((0.7, 1.5), (0.5, 2.0), (0.8, 1.2))
FINANCE = {
    "plain": {},
    "annuity": {"method": "annuity", "replacement_interval": 8},
    "loan": {"construction_years": 2, "debt_term": 10, "replacement_interval": 8},
    "carried": {"tax_losses": "carried-forward", "depreciation_period": 5, "replacement_interval": 8},
}


@cache
def plant(finance, factors=(1, 1, 1)):
    model = ConcreteModel()
    fs = model.fs = FlowsheetBlock(dynamic=False)
    costing = fs.costing = PlantCosting(**FINANCE[finance])
    money, blocks = costing.base_currency, []
    for n, (cost, factor, error) in enumerate(zip(COSTS, factors, RANGES, strict=True)):
        fs.add_component(f"unit{n}", unit := UnitModelBlock())
        unit.costing = block = UnitModelCostingBlock(
            flowsheet_costing_block=costing,
            costing_method=cost_by_sum,
            costing_method_arguments={"amount": cost * factor * money},
        )
        block.error = error
        blocks.append(block)
    costing.replaced_items = lambda: blocks[1:2]
    costing.debt_fraction.fix(0.6 if finance in ("loan", "carried") else 0)
    costing.debt_interest.fix(0.06)
    costing.pay("insurance", 0.01 * blocks[0].capital_cost / units.year)
    costing.pay("wages", 1e5 * money / units.year)
    costing.sell_electricity(1000 * units.kW, 12 * units.h, 0.3 * money / units.kWh)
    costing.cost_process()
    costing.initialize()
    return model


def priced(costing):
    return PricedDesign.read(costing, costing.project(), 1.0, lambda block: block.unit_model.local_name)


def items(*ranges, group=None):
    return [Item(None, group or str(n), low, high, 1.0, 0.0, 0.0) for n, (low, high) in enumerate(ranges)]


def test_items_of_one_group_keep_their_range_and_many_groups_keep_most_of_it():
    assert deviation(items(*[(0.7, 1.5)] * 4, group="one"), "capital", "low") == approx(-1.2)
    assert deviation(items((0.7, 1.3), (0.7, 1.4)), "capital", "high") == approx((0.49 / 2 + 0.25 / 2) ** 0.5)
    assert deviation(items(*[(0.7, 1.5)] * 1000), "capital", "high") == approx(500 * 0.5**0.5, rel=1e-3)


def test_draws_have_the_stated_percentiles_and_common_part():
    scores = draw_scores(["b", "a"], 100_000)
    assert np.corrcoef(scores["a"], scores["b"])[0, 1] == approx(0.5, abs=0.02)
    factors = price_factors(items((0.6, 2.5))[0], scores["a"])
    assert np.percentile(factors, [10, 50, 90]) == approx([0.6, 1, 2.5], rel=0.02)
    assert (draw_scores(["a", "b"], 100_000)["a"] == scores["a"]).all()


@pytest.mark.parametrize("seed", range(10))
def test_the_band_of_any_sum_is_near_monte_carlo(seed):
    random = np.random.default_rng(seed)
    parts = [
        Item(None, str(n), random.uniform(0.5, 0.9), random.uniform(1.1, 2), random.lognormal(), 0, 0)
        for n in range(random.integers(1, 20))
    ]
    scores = draw_scores([part.group for part in parts], 40_000)
    totals = sum(part.capital * price_factors(part, scores[part.group]) for part in parts)
    ends = [sum(part.capital for part in parts) + deviation(parts, "capital", end) for end in ("low", "high")]
    assert ends == approx(np.percentile(totals, [10, 90]), rel=0.05)


@pytest.mark.parametrize("finance", FINANCE)
def test_repricing_is_the_plant_costed_at_other_prices(finance):
    factors = (1.3, 0.6, 2.0)
    base, other = plant(finance).fs.costing, plant(finance, factors).fs.costing
    design = priced(base)

    def change(name):
        return design.change(name, lambda item: factors[int(item.block[0][-1])])

    for name in (
        "capital_cost",
        "coe",
        "npv",
        "life_cycle_cost",
        "break_even_price",
        "annual_operating_cost",
    ):
        assert value(base.component(name)) + change(name) == approx(value(other.component(name)), rel=1e-4)
    assert base.project().irr() + change("irr") == approx(other.project().irr())


@pytest.mark.parametrize("finance", FINANCE)
def test_the_bands_hold_eight_draws_in_ten(finance):
    costing = plant(finance).fs.costing
    design, bands = priced(costing), band_outputs(costing) | storage_cost_band(costing)
    scores = draw_scores([item.group for item in design.items], 10_000)
    estimates = {name: costing.component(name) for name in ("capital_cost", "coe", "npv")}
    estimates["levelised_cost_of_storage"] = costing.cost_before_tax
    if finance == "carried":
        del estimates["npv"]
    for name, estimate in estimates.items():
        drawn = value(estimate) + design.change(name, lambda item: price_factors(item, scores[item.group]))
        below = [np.mean(drawn < value(bands[f"{name}_{end}"].in_unit())) for end in ("low", "high")]
        assert below == approx([0.1, 0.9], abs=0.025), name


def test_the_table_of_ranges_and_the_stated_default():
    costing = plant("plain").fs.costing
    rows = range_tables(costing, lambda block: block.unit_model.local_name, 2.0)["capital_ranges"].rows
    assert rows[0] == ["unit0", approx(8e6), approx(5.6e6), approx(12e6)]
    unstated = plant("plain", (1, 1, 1.1)).fs
    del unstated.unit2.costing.error
    assert "unit2: no range" in band_notes(unstated.costing, lambda block: block.unit_model.local_name)[-1]
    assert priced(unstated.costing).items[2][2:4] == (0.7, 1.5)


def test_an_item_of_another_method_and_currency_has_the_default_band():
    def in_dollars(block):
        block.capital_cost = Var(initialize=1e6, units=units.USD_2018)
        block.capital_cost_constraint = Constraint(expr=block.capital_cost == 1e6 * units.USD_2018)

    model = ConcreteModel()
    fs = model.fs = FlowsheetBlock(dynamic=False)
    costing = fs.costing = PlantCosting()
    fs.unit = UnitModelBlock()
    fs.unit.costing = UnitModelCostingBlock(flowsheet_costing_block=costing, costing_method=in_dollars)
    costing.sell_electricity(1000 * units.kW, 12 * units.h, 0.3 * costing.base_currency / units.kWh)
    costing.cost_process()
    costing.initialize()
    bands = {name: value(output.in_unit()) for name, output in band_outputs(costing).items()}
    assert bands["capital_cost_low"] == approx(0.7 * value(costing.capital_cost))
    assert bands["coe_high"] == approx(1.5 * value(costing.coe))  # every cost follows the capital
