"""Each plant's items, purchases and sales by hand, from its sizes. Starting values serve as the sizes."""

from math import log, log2, pi

import pytest
from pyomo.environ import units
from pytest import approx

import emberflow
from emberflow.property_packages.conversion import number_in
from emberflow.solver.evaluation import evaluate

pytestmark = pytest.mark.component

KG_H, M3_H = units.kg / units.h, units.m**3 / units.h


def estimated(name, overrides=None):
    case = emberflow.load_case(name, overrides)
    plant = case.plant.build(case.inputs)
    plant.estimate()
    found = {name: evaluate(output.in_unit()) for name, output in plant.outputs().items()}
    return plant.fs, found, {row[0]: row[1] for row in plant.economics.tables()["capital"].rows}


def size(expression, unit):
    return evaluate(number_in(expression, unit))


def test_the_gasifier_engine_plant_in_pounds_of_1998():
    oxygen = {"oxygen.plant": "psa", "gasifier.oxygen_fraction": 0.28}
    fs, found, capital = estimated("gasifier-engine-chp", oxygen)
    hours, total, learnt = 0.8 * 8760, sum(capital.values()), 0.8 ** log2(10)
    power, heat = size(fs.net_power, units.kW), size(fs.heat_output, units.kW)
    feed, gross = size(fs.gasifier.dry_feed[0], KG_H) / 3600, size(fs.engine.electric_power[0], units.MW)
    heaters = sum("heater" in label for label in capital)
    staff = 0.6 + 0.5 + 0.1 * heaters + 1.91 * feed**0.475 + 0.485 * gross**0.483
    waste, gas = size(fs.quench.waste_water[0], KG_H) / 1000, size(fs.quench.wet_gas_flow[0], M3_H)
    costs = {
        "maintenance": 0.04 * (total - capital["Oxygen plant"]),
        "overhead": 0.04 * total,
        "labour": 5 * 20_000 * staff,
        "loader_fuel": 42_000,
        "oxygen_lease": 0.744 * 262_400 * (size(fs.oxygen_plant.oxygen_flow[0], M3_H) / 3600) ** 0.576,
        "wood": 20 * size(fs.reception.delivered_feed[0], KG_H) / 1000 * hours,
        "water": 0.785 * (waste + size(fs.oxygen_plant.water_flow[0], KG_H) / 1000) * hours,
        "effluent": ((0.229 + 0.226) * waste + gas * (100e-6 * 0.222 / 0.905 + 50e-6 * 0.126 / 0.314))
        * hours,
    }
    heat_sales = 0.9 / (70 + 8.7 * log(heat / 1000)) * heat * hours
    charge = 0.12 / (1 - 1.12**-20) * sum(1.03**-year for year in range(1, 21)) / 20
    expected = {f"annual_{name}_cost": cost for name, cost in costs.items()} | {
        "annual_operating_cost": sum(costs.values()),
        "annual_electricity_revenue": 0.0369 * power * hours,
        "annual_heat_revenue": heat_sales,
        "coe": (charge * total + sum(costs.values()) - heat_sales) / (power * hours),
        "specific_capital_cost": total / power,
    }
    assert {name: found[name] for name in expected} == approx(expected, rel=1e-4)
    assert capital["Gasifier"] == approx(learnt * 7627e3 * feed**0.698)


def test_a_wet_tonne_is_paid_for_with_its_water():
    fs, found, _ = estimated("gasifier-engine", {"prices.wood": "30 GBP/t", "fuel.moisture": 0.4})
    wet_tonnes = size(fs.reception.delivered_feed[0], KG_H) / 1000 / 0.6
    assert found["annual_wood_cost"] == approx(30 * wet_tonnes * 0.8 * 8760)


def test_the_hybrid_plants_trade():
    fs, found, _ = estimated("hybrid-caes", {"demand.power": "500 kW", "demand.heat": "10 kW"})
    days, power = 0.85 * 365, size(fs.net_power, units.kW)
    wet_tonne = 0.877 * (83.925 - 0.0673 * 50 - 0.0129 * 50**2)
    expected = {
        "annual_wind_cost": 0.042 * size(fs.charge_power, units.kW) * 8 * days,
        "annual_wood_cost": wet_tonne * size(fs.dryer.wet_feed[0], KG_H) / 1000 * 8 * days,
        "annual_diesel_cost": 1.15 * size(fs.engine.diesel_flow[0], KG_H) / 0.85 * 6 * days,
        "annual_electricity_revenue": 0.14 * 500 * 6 * days,
        "annual_export_revenue": 0.042 * (power - 500) * 6 * days,
        "annual_heat_revenue": 0.10 * 10 * 24 * days,
    }
    assert {name: found[name] for name in expected} == approx(expected, rel=1e-5)


def test_the_it_ess_bed_follows_its_own_prices():
    fs, _, plain = estimated("it-ess")
    _, _, dearer = estimated(
        "it-ess", {"costs.lining_price": "1500 GBP/m^2", "costs.medium_price": "5000 GBP/m^3"}
    )
    bed = fs.discharge.discharge_bed
    diameter, height = size(bed.diameter, units.m), size(bed.height, units.m)
    wall, solid = pi * diameter * (height + diameter / 2), size(bed.medium_mass, units.kg) / 3900
    assert dearer["Bed"] - plain["Bed"] == approx(1.5 * (500 * wall + (5000 - 3900) * solid), rel=1e-5)
    assert plain["Heater"] == approx(1.5 * 100 * size(fs.heater_rating, units.kW))
