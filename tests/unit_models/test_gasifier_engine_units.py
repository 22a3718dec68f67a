"""The units of the gasifier-engine plants alone, against Cantera, IAPWS and Brammer (2001)."""

from functools import partial
from io import StringIO

import cantera as ct
import pytest
import unit_harness as h
from idaes.core.util.exceptions import InitializationError
from pyomo.environ import value
from pytest import approx

from emberflow import property_packages as packages
from emberflow import unit_models as models
from emberflow.property_packages.species import DRY_AIR, NORMAL_MOLAR_VOLUME
from emberflow.unit_models.base import state_of

pytestmark = [pytest.mark.component, pytest.mark.solver]
COLD = 288.15
HUMID = {name: share * 0.9863 for name, share in DRY_AIR.items()} | {"H2O": 0.0137}
FLUE = {"N2": 0.72, "O2": 0.09, "CO2": 0.1, "H2O": 0.09}


def with_fuel():
    m = h.flowsheet()
    m.fs.fuel = packages.SolidFuelProperties(fuel="poplar")
    return m


def sized_feed(m, port, temperature, fractions):
    h.feed_gas(port, 1, temperature, fractions=fractions)
    h.free_flow(m, port, fractions)


def rotary(has_burner=False, gas=None):
    m = with_fuel()
    m.fs.unit = unit = models.RotaryDryer(
        property_package=m.fs.gas, fuel_property_package=m.fs.fuel, has_burner=has_burner
    )
    h.feed_fuel(unit.fuel_inlet, 0.491, 0.5)
    h.fix(unit, outlet_moisture=1 / 3)
    unit.fuel_inlet.temperature.fix(COLD)
    if gas:
        h.feed_gas(unit.air_inlet, gas, 573.15, fractions=FLUE)
    else:
        sized_feed(m, unit.air_inlet, 573.15, FLUE)
        unit.exhaust_temperature.fix(383.15)
    return m


def band(wet=0.5, air=None):
    m = with_fuel()
    m.fs.unit = unit = models.BandDryer(property_package=m.fs.gas, fuel_property_package=m.fs.fuel)
    h.feed_fuel(unit.fuel_inlet, 0.556, wet)
    unit.fuel_inlet.temperature.fix(COLD)
    h.fix(unit, outlet_moisture=1 / 3)
    if air:
        h.feed_gas(unit.air_inlet, air, 323.15, fractions=HUMID)
    else:
        sized_feed(m, unit.air_inlet, 323.15, HUMID)
        unit.spare_capacity.fix(0)
    return m


def burner():
    m = with_fuel()
    m.fs.char = packages.CharProperties()
    m.fs.unit = unit = models.FinesBurner(
        property_package=m.fs.gas, fuel_property_package=m.fs.fuel, char_property_package=m.fs.char
    )
    h.feed_fuel(unit.fuel_inlet, 0.07, 1 / 3)
    sized_feed(m, unit.air_inlet, COLD, HUMID)
    unit.excess_air_ratio.fix(1.8)
    return m


def handling(kind):
    m = with_fuel()
    m.fs.unit = unit = kind(property_package=m.fs.fuel)
    h.feed_fuel(unit.inlet, 0.5, 0.4)
    unit.inlet.temperature.fix(340)
    if kind is models.Screen:
        unit.fines_fraction.fix(0.15)
    else:
        unit.outlet.temperature.fix(h.AMBIENT)
    return m


def quench(water=0.2, temperature=313.15):
    m = h.flowsheet()
    m.fs.water = packages.LiquidWaterProperties()
    m.fs.unit = unit = models.Quench(property_package=m.fs.gas, water_property_package=m.fs.water)
    h.feed_gas(unit.inlet, 50, 700, fractions={"N2": 0.7 - water, "H2": 0.3, "H2O": water})
    h.feed_water(unit.makeup_inlet, 1, h.AMBIENT)
    unit.makeup_inlet.flow_mass.unfix()
    unit.outlet.temperature.fix(temperature)
    unit.outlet_water_fraction.fix(0.05)
    return m


def engine(flow=46.0, fractions=h.SYNGAS, temperature=313.15, cooled=False):
    m = h.flowsheet()
    m.fs.water = packages.LiquidWaterProperties()
    m.fs.unit = unit = models.LeanBurnEngine(
        property_package=m.fs.gas, **({"coolant_property_package": m.fs.water} if cooled else {})
    )
    h.feed_gas(unit.syngas_inlet, flow, temperature, fractions=fractions)
    sized_feed(m, unit.air_inlet, COLD, DRY_AIR)
    unit.excess_air_ratio.fix(1.7)
    if cooled:
        h.feed_water(unit.coolant_inlet, 15, 333.15)
    return m


def oxygen(kind="psa", normal_flow=0.096):
    m = h.flowsheet()
    m.fs.unit = models.OxygenPlant(property_package=m.fs.gas, kind=kind)
    air = normal_flow / NORMAL_MOLAR_VOLUME / 0.5 / DRY_AIR["O2"]
    h.feed_gas(m.fs.unit.air_inlet, air, h.AMBIENT, fractions=DRY_AIR)
    return m


def water_junction(kind):
    m = h.flowsheet()
    m.fs.water = packages.LiquidWaterProperties()
    m.fs.unit = unit = kind(property_package=m.fs.water)
    for n, port in enumerate(port for port in unit.ports() if "inlet" in port.local_name):
        h.feed_water(port, 2 + n, 320 + 30 * n)
    if kind is models.WaterSplitter:
        unit.split_fraction[0, "outlet_1"].fix(0.3)
    return m


UNITS = {
    "rotary dryer": rotary,
    "rotary dryer, rated": partial(rotary, has_burner=True, gas=160),
    "band dryer": band,
    "band dryer, rated": partial(band, air=1200),
    "burner": burner,
    "store": partial(handling, models.FuelStore),
    "screen": partial(handling, models.Screen),
    "quench": quench,
    "engine": partial(engine, cooled=True),
    "oxygen plant": oxygen,
    "water mixer": partial(water_junction, models.WaterMixer),
    "water splitter": partial(water_junction, models.WaterSplitter),
}


@pytest.mark.parametrize("name", UNITS)
def test_unit_alone(name):
    h.check_unit(UNITS[name](), scale_first="rated" not in name)


def test_grid_connection_alone():
    m = h.flowsheet()
    m.fs.unit = unit = models.GridConnection()
    unit.power_inlet.electricity.fix(2e6)
    h.assert_scaler_works(h.solved(m))
    report = StringIO()
    unit.report(ostream=report)
    assert value(unit.net_power[0]) == approx(1.9e6)
    assert "Net power" in report.getvalue()
    unit.power_inlet.electricity.fix(-1e5)
    with pytest.raises(InitializationError, match="takes more power than it makes"):
        h.initialized(m)


def test_rotary_dryer_matches_worksheet_a2_2():
    unit = h.initialized(rotary(has_burner=True))
    assert value(unit.solids_duty[0]) == approx(676.7e3, rel=2e-3)
    assert value(unit.size_index[0]) == approx(339.7, rel=2e-3)
    assert value(unit.electric_power[0]) == approx(33.3e3, rel=5e-3)
    assert value(unit.wall_loss[0] / unit.heat_duty[0]) == approx(0.18, abs=0.01)


def test_band_dryer_matches_worksheet_a2_3():
    unit = h.initialized(band())
    assert value(unit.drying_time[0]) / 3600 == approx(1.07, rel=0.01)
    # The worksheet sizes on time alone, and its air would leave just supersaturated.
    assert value(unit.area / (1 + unit.time_margin[0])) == approx(28.66, rel=0.01)
    assert value(unit.exhaust_humidity[0]) == approx(0.995, abs=1e-3)


def test_light_drying_enlarges_the_band_until_its_air_can_hold_the_water():
    unit = h.initialized(band(wet=0.65 / 1.65))
    assert value(unit.time_margin[0]) > 0.1
    assert value(unit.exhaust_humidity[0]) == approx(0.995, abs=1e-3)  # on the IAPWS line
    assert "could not hold" in unit.warnings()[0]


def test_a_band_with_too_little_air_is_refused():
    with pytest.raises(InitializationError, match="before it is dry"):
        h.initialized(band(air=800))


def test_burner_gas_has_the_enthalpy_of_its_feeds_by_cantera():
    unit = h.initialized(burner())
    flue, gas = state_of(unit.exhaust_outlet), ct.Solution("gri30.yaml")
    flows = {name.upper(): flow.value for name, flow in flue.flow_mol_comp.items() if flow.value > 1e-9}
    fed = sum(value(state_of(port).enthalpy_flow) for port in (unit.fuel_inlet, unit.air_inlet))
    gas.HPX = (fed - value(state_of(unit.ash_outlet).enthalpy_flow)) / value(flue.flow_mass), 101325, flows
    assert flue.temperature.value == approx(gas.T, abs=2)


@pytest.mark.parametrize("water", [0.02, 0.2])
def test_quench_sets_the_humidity_of_drier_and_wetter_gas(water):
    unit = h.initialized(quench(water))
    assert value(state_of(unit.outlet).mole_frac_comp["H2O"]) == approx(0.05)
    assert value(unit.waste_water[0]) == approx(50 * water * 0.018015, rel=1e-4)


def test_quench_refuses_supersaturated_gas():
    with pytest.raises(InitializationError, match="cannot hold"):
        h.initialized(quench(temperature=300))


def test_an_engine_on_methane_is_not_derated():
    unit = h.initialized(engine(10, {"CH4": 1}, COLD))
    assert value(unit.derating[0]) == approx(0, abs=1e-7)
    assert value(unit.surface_loss_fraction[0]) == approx(
        0.043 + 0.03 * value(unit.brake_efficiency[0]), abs=1e-3
    )


def test_weak_gas_is_derated_and_a_large_engine_is_doubted():
    unit = h.initialized(engine(100))
    assert 0.15 < value(unit.derating[0]) < 0.3
    assert "extrapolated" in unit.warnings()[0]


def test_oxygen_plants_at_their_changeover():
    psa, vsa = (h.initialized(oxygen(kind, 0.1215)) for kind in ("psa", "vsa"))
    assert [value(unit.electric_power[0]) for unit in (psa, vsa)] == approx([288e3, 198e3], rel=5e-3)
    assert value(state_of(psa.oxygen_outlet).mole_frac_comp["O2"]) == approx(0.9)
    assert not psa.warnings()
    assert "outside the range" in vsa.warnings()[0]
