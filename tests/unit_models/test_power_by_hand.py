"""The power of every unit that takes or gives any, worked by hand or from CoolProp and Cantera.

Argon has a constant heat capacity, so the textbook formulas are exact for it. The fits are those printed by
Brammer (2001). Settings differ from the defaults and from each other, so that no two can be confused.
"""

from math import pi, sqrt

import cantera as ct
import pytest
import unit_harness as h
from CoolProp.CoolProp import PropsSI
from pyomo.environ import value
from pytest import approx

from emberflow import property_packages as packages
from emberflow import unit_models as models

pytestmark = [pytest.mark.component, pytest.mark.solver]
R, ATM, WATER = 8.314463, 101325.0, 0.018015  # J/mol/K, Pa, kg/mol
ARGON, ARGON_CP = {"Ar": 1}, 2.5 * R
FUEL_GAS = {"CO": 0.2, "H2": 0.18, "CH4": 0.02, "CO2": 0.1, "N2": 0.5}
OXYGEN_DEMAND = 0.2 / 2 + 0.18 / 2 + 0.02 * 2  # mol for a mol of FUEL_GAS
SPECIES = {species.name: species for species in ct.Species.list_from_file("gri30.yaml")}


def enthalpy(moles, kelvin=298.15):
    return sum(n * SPECIES[name.upper()].thermo.h(kelvin) / 1e3 for name, n in moles.items())


METHANE_LHV = enthalpy({"CH4": 1, "O2": 2}) - enthalpy({"CO2": 1, "H2O": 2})
FUEL_GAS_LHV = enthalpy(FUEL_GAS | {"O2": OXYGEN_DEMAND}) - enthalpy({"CO2": 0.32, "H2O": 0.22, "N2": 0.5})


def assert_takes(unit, watts, rel=1e-5):
    """Both as the unit reports it, and with the sign that a plant's accounts read."""
    assert value(unit.electricity_in()) == approx(watts, rel=rel)
    assert value(unit.electric_power[0]) == approx(abs(watts), rel=rel)


def gas_unit(kind, /, **options):
    m = h.flowsheet()
    m.fs.unit = kind(property_package=m.fs.gas, **options)
    return m, m.fs.unit


def fuel_unit(kind, **options):
    m = h.flowsheet()
    m.fs.fuel = packages.SolidFuelProperties(fuel="poplar")
    if kind in (models.FinesBurner, models.SupplementaryBurner):
        m.fs.char = options["char_property_package"] = packages.CharProperties()
    m.fs.unit = kind(property_package=m.fs.gas, fuel_property_package=m.fs.fuel, **options)
    return m, m.fs.unit


@pytest.mark.parametrize(
    ("kind", "basis", "rise"),
    [
        (models.CompressorTrain, "isentropic", lambda ratio: (ratio**0.4 - 1) / 0.8),
        (models.CompressorTrain, "polytropic", lambda ratio: ratio ** (0.4 / 0.8) - 1),
        (models.ExpanderTrain, "isentropic", lambda ratio: 0.8 * (ratio**-0.4 - 1)),
        (models.ExpanderTrain, "polytropic", lambda ratio: ratio ** (-0.4 * 0.8) - 1),
    ],
    ids=["compressor-isentropic", "compressor-polytropic", "expander-isentropic", "expander-polytropic"],
)
def test_a_train_with_unequal_stages(kind, basis, rise):
    m, unit = gas_unit(kind, stages=2, interstage="temperature", efficiency_basis=basis)
    h.feed_gas(unit.inlet, 10, 500, 9e5, ARGON)
    h.fix(unit, pressure_ratio=8, efficiency=0.8, drive_efficiency=0.9, interstage_temperature=450)
    unit.stage_weight[1].fix(2)  # so the ratios are 4 and 2
    h.initialized(m)
    shaft = 10 * ARGON_CP * (500 * rise(4) + 450 * rise(2))
    terminals = shaft / 0.9 if shaft > 0 else shaft * 0.9
    assert_takes(unit, terminals)
    cooling = 10 * ARGON_CP * (500 * (1 + rise(4)) - 450)
    assert value(unit.heat_loss[0]) == approx(terminals - shaft + cooling, rel=1e-5)


def test_a_blower_takes_its_volume_flow_times_its_pressure_rise():
    m, unit = gas_unit(models.CompressorTrain)
    h.feed_gas(unit.inlet, 40, 300, 1e5)
    h.fix(unit, pressure_ratio=1.002, efficiency=0.7, drive_efficiency=0.95)
    assert_takes(h.initialized(m), 40 * R * 300 / 1e5 * 200 / 0.7 / 0.95, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "inlet", "kelvin", "outlet", "factor"),
    [(models.WaterPump, 2e5, 320, 60e5, 1 / 0.75), (models.SteamTurbine, 60e5, 750, 0.2e5, 0.75)],
    ids=["pump", "turbine"],
)
def test_a_water_machine(kind, inlet, kelvin, outlet, factor):
    m = h.flowsheet()
    m.fs.steam = packages.SteamProperties()
    m.fs.unit = unit = kind(property_package=m.fs.steam)
    unit.inlet.flow_mass.fix(3)
    unit.inlet.pressure.fix(inlet)
    unit.inlet.enth_mass.fix(packages.SteamProperties.enthalpy(inlet, temperature=kelvin))
    unit.outlet.pressure.fix(outlet)
    unit.efficiency_isentropic.fix(0.75)
    before, entropy = (PropsSI(name, "T", kelvin, "P", inlet, "Water") for name in "HS")
    after = PropsSI("H", "S", entropy, "P", outlet, "Water")
    assert_takes(h.initialized(m), 3 * (after - before) * factor, rel=2e-4)


@pytest.mark.parametrize("given", ["power", "temperature"])
def test_an_electric_heater(given):
    m, unit = gas_unit(models.ElectricHeater)
    h.feed_gas(unit.inlet, 10, 300, 2e5, ARGON)
    h.fix(unit, efficiency=0.9, pressure_loss_fraction=0.03)
    watts = 10 * ARGON_CP * 500 / 0.9
    unit.electric_power.fix(watts) if given == "power" else unit.outlet.temperature.fix(800)
    assert_takes(h.initialized(m), watts)
    found = (unit.outlet.temperature[0], unit.outlet.pressure[0], unit.heat_loss[0])
    assert [value(x) for x in found] == approx([800, 1.94e5, 0.1 * watts], rel=1e-5)


def test_the_fan_of_a_hot_air_dryer_moves_the_exhaust():
    m, unit = fuel_unit(models.HotAirDryer)
    h.feed_gas(unit.air_inlet, 30, 420, 0.9e5, ARGON)
    h.feed_fuel(unit.fuel_inlet, 0.02, 0.5)
    unit.outlet_moisture.fix(0.2)
    exhaust = value(h.initialized(m).air_outlet.temperature[0])
    fan = 1500 * (30 + (0.02 - 0.005) / WATER) * R * exhaust / 0.9e5
    assert_takes(unit, fan)
    assert value(unit.heat_loss[0]) == approx(fan + 0.05 * 30 * ARGON_CP * (420 - exhaust), rel=1e-5)


def test_the_fans_of_a_band_dryer_serve_the_whole_band():
    m, unit = fuel_unit(models.BandDryer)
    h.feed_gas(unit.air_inlet, 1500, 340, fractions={"N2": 1})
    h.feed_fuel(unit.fuel_inlet, 0.5, 0.5)
    unit.outlet_moisture.fix(0.3)
    assert_takes(h.initialized(m), 839 * 1500 * 0.028014 / 0.917, rel=1e-4)
    assert value(unit.time_margin[0]) > 0.5


@pytest.mark.parametrize(
    ("has_burner", "base", "kilowatts"),
    [
        (False, 93.2, lambda size: 0.00179 * size**2 - 0.158 * size + 17.6),
        (True, 288.6, lambda size: 0.0015 * size**2 - 0.633 * size + 75.2),
    ],
    ids=["alone", "with-burner"],
)
def test_the_drives_of_a_rotary_dryer(has_burner, base, kilowatts):
    m, unit = fuel_unit(models.RotaryDryer, has_burner=has_burner)
    h.feed_gas(unit.air_inlet, 1, 550)
    h.free_flow(m, unit.air_inlet)
    h.feed_fuel(unit.fuel_inlet, 0.6, 0.5)
    h.fix(unit, outlet_moisture=0.2, exhaust_temperature=383.15)
    # The fuel goes from 25 to 75 C, and from 1 to 0.25 kg of water for each of dry matter.
    duty = 0.6 * ((1.4 + 0.25 * 4.188) * 50 + 0.75 * 2340)
    difference = (550 + 383.15) / 2 - (298.15 + 348.15) / 2
    size = (0.971 / 0.625**2 - 0.479 / 0.625 + 11) * duty / difference + base
    assert_takes(h.solved(m), 1e3 * kilowatts(size))


@pytest.mark.parametrize(
    ("kind", "normal_flow", "kilowatts", "tonnes_an_hour"),
    [("psa", 0.05, 2470 * 0.05**1.02, 0.004 * 2470 * 0.05**1.02), ("vsa", 0.6, 1153 * 0.6**0.835, 0.7)],
)
def test_an_oxygen_plant(kind, normal_flow, kilowatts, tonnes_an_hour):
    m, unit = gas_unit(models.OxygenPlant, kind=kind)
    h.feed_gas(unit.air_inlet, normal_flow * ATM / (R * 273.15) / 0.21 / 0.4, 300)
    h.fix(unit, recovery=0.4, purity=0.93)
    assert_takes(h.initialized(m), 1e3 * kilowatts)
    assert value(unit.heat_loss[0]) == approx(1e3 * kilowatts, rel=1e-5)
    assert value(unit.water_flow[0]) == approx(tonnes_an_hour / 3.6, rel=1e-5)


def test_a_lean_burn_engine():
    m, unit = gas_unit(models.LeanBurnEngine, count=2)
    air = 1.65 * 40 * OXYGEN_DEMAND / 0.21
    h.feed_gas(unit.syngas_inlet, 40, 313, fractions=FUEL_GAS)
    h.feed_gas(unit.air_inlet, air, 293)
    unit.generator_efficiency.fix(0.95)
    fuel, intake = 40 * FUEL_GAS_LHV, (40 * 313 + air * 293) * R / ATM
    on_methane = intake * ATM / (R * 288.15) / (1 + 2 * 1.65 / 0.2095) * METHANE_LHV
    rated = 0.3827 + 0.0165 * intake / 2
    brake = rated * (1.222 - 0.222 * on_methane / fuel)
    assert_takes(h.initialized(m), -0.95 * brake * fuel, rel=2e-4)
    assert value(unit.methane_power[0]) == approx(0.95 * rated * on_methane, rel=3e-4)
    assert value(unit.jacket_heat[0]) == approx((1 - brake - 0.043) * fuel * 31 / (31 + 26.9), rel=2e-4)


def test_a_dual_fuel_engine():
    m = h.engine(cooled=False)
    h.feed_gas(m.fs.unit.syngas_inlet, 2, h.AMBIENT, fractions=FUEL_GAS)
    unit, fuel = h.initialized(m), 2 * FUEL_GAS_LHV + 0.002 * 42.9e6
    assert_takes(unit, -0.3 * fuel, rel=1e-4)
    assert value(unit.jacket_heat[0]) == approx(0.25 * fuel, rel=1e-4)
    assert value(unit.syngas_fraction[0]) == approx(2 * FUEL_GAS_LHV / fuel, rel=1e-4)


def test_a_gas_combustor():
    m, unit = gas_unit(models.GasCombustor)
    h.feed_gas(unit.fuel_inlet, 2, 400, fractions=FUEL_GAS)
    h.feed_gas(unit.air_inlet, 8, 600)
    unit.efficiency.fix(0.96)
    kelvin = value(h.initialized(m).temperature[0])
    burnt = {"CO2": 0.64, "H2O": 0.44, "N2": 1 + 8 * 0.78, "O2": 8 * 0.21 - 2 * OXYGEN_DEMAND, "Ar": 0.08}
    released = 2 * enthalpy(FUEL_GAS, 400) + 8 * enthalpy(h.AIR, 600) - enthalpy(burnt, kelvin)
    assert value(unit.fuel_power[0]) == approx(2 * FUEL_GAS_LHV, rel=1e-4)
    assert released == approx(0.04 * 2 * FUEL_GAS_LHV, abs=2e-3 * 2 * FUEL_GAS_LHV)


@pytest.mark.parametrize("kind", [models.FinesBurner, models.SupplementaryBurner])
def test_a_burner_of_solid_fuel(kind):
    m, unit = fuel_unit(kind)
    h.feed_fuel(unit.fuel_inlet, 0.05, 0.3)
    h.feed_gas(unit.air_inlet, 25, 400)
    unit.efficiency.fix(0.96)
    found = [value(x[0]) for x in (h.initialized(m).fuel_power, unit.heat_loss)]
    assert found == approx([0.05 * 18.21e6, 0.04 * 0.05 * 18.21e6], rel=1e-4)


def test_a_grid_connection():
    m = h.flowsheet()
    m.fs.unit = unit = models.GridConnection()
    h.fix(unit, electricity=2e6, parasitic_fraction=0.08)
    found = (h.initialized(m).net_power[0], unit.electricity_in(), unit.heat_loss[0])
    assert [value(x) for x in found] == approx([1.84e6, 0.16e6, 0.16e6])


@pytest.mark.parametrize(
    ("flow", "particle", "rel"), [(0.5, 0.002, 5e-3), (400, 0.04, 5e-4)], ids=["viscous", "inertial"]
)
def test_a_bed_loses_pressure_by_erguns_equation(flow, particle, rel):
    m, unit = gas_unit(models.PackedBedStore, media="rock", cells=2, time_elements=1, cycle="charge")
    h.fix(unit, diameter=1.5, initial_temperature=500, charge_time=3600, wall_loss=0)
    h.fix(unit, void_fraction=0.35, particle_diameter=particle)
    unit.layer[:].height.fix(3)
    h.feed_gas(unit.charge_inlet, flow, 500, 3e5, {"N2": 1})
    flux, viscosity = flow * 0.028014 / (pi / 4 * 1.5**2), PropsSI("V", "T", 500, "P", 3e5, "Nitrogen")
    # Density times pressure gradient is the same at every depth, so it is p^2 that falls evenly.
    friction = (150 * 0.65 * viscosity / particle + 1.75 * flux) * flux * 0.65 / (0.35**3 * particle)
    outlet = sqrt(3e5**2 - 2 * 3 * friction * R * 500 / 0.028014)
    assert 3e5 - value(h.initialized(m).charge_outlet.pressure[0]) == approx(3e5 - outlet, rel=rel)
