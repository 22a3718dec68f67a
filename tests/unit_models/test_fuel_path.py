import pytest
import unit_harness as h
from CoolProp.CoolProp import HAPropsSI, PropsSI
from gasifier_reference import phases
from idaes.core.util.exceptions import InitializationError
from pyomo.environ import value

from emberflow.data.fuels import DIESEL

pytestmark = [pytest.mark.component, pytest.mark.solver]


def test_dryer_agrees_with_coolprop_humid_air():
    m = h.dryer()
    m.fs.unit.loss_fraction.fix(0)
    unit = h.initialized(m)
    dry_air, kept = 20 * 0.028966, 0.02 / 9
    before = 0.2 * 0.018015 / dry_air
    after = before + (0.02 - kept) / dry_air
    exhaust = unit.air_outlet.temperature[0].value

    def water(kelvin):
        return PropsSI("H", "T", kelvin, "P", 101325, "Water")

    solids = 0.02 * water(h.AMBIENT) - kept * water(exhaust - 5) - 0.02 * 1236 * (exhaust - 5 - h.AMBIENT)
    enthalpy = HAPropsSI("H", "T", 400, "P", 101325, "W", before) + solids / dry_air
    assert exhaust == pytest.approx(HAPropsSI("T", "H", enthalpy, "P", 101325, "W", after), abs=0.3)
    humidity = HAPropsSI("R", "T", exhaust, "P", 101325, "W", after)
    assert value(unit.exhaust_humidity[0]) == pytest.approx(humidity, rel=0.01)


@pytest.mark.parametrize("air", [13, 1])
def test_a_dryer_short_of_heat_names_saturation(air):
    with pytest.raises(InitializationError, match="supersaturated"):
        h.initialized(h.dryer(air=air))


@pytest.mark.parametrize("moisture", [0, 0.05])
def test_dry_fuel_is_not_wetted(moisture):
    assert value(h.initialized(h.dryer(moisture=moisture)).evaporation[0]) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("temperature", [285, 320])
def test_cleaning_agrees_with_coolprop_humid_air(temperature):
    unit = h.initialized(h.cleaning(fractions=h.AIR | {"H2O": 0.25}, temperature=temperature))
    dry_air = 2 * 0.028966
    before, after = 0.5 * 0.018015 / dry_air, HAPropsSI("W", "T", temperature, "P", 101325, "R", 1)
    drained = dry_air * (before - after)
    heat = dry_air * (
        HAPropsSI("H", "T", 450, "P", 101325, "W", before)
        - HAPropsSI("H", "T", temperature, "P", 101325, "R", 1)
    )
    heat -= drained * PropsSI("H", "T", temperature, "P", 101325, "Water")
    assert value(unit.condensate_flow[0]) == pytest.approx(drained, rel=0.01)
    assert value(unit.heat_loss[0]) == pytest.approx(heat, rel=0.005)


def test_unsaturated_gas_drains_nothing():
    assert value(h.initialized(h.cleaning(temperature=330)).condensate_flow[0]) == pytest.approx(0, abs=1e-10)


def test_engine_agrees_with_canteras_complete_combustion():
    unit, gas = h.initialized(h.engine()), phases()[0]

    def enthalpy(flows, kelvin=h.AMBIENT):
        return sum(flow * gas.species(name).thermo.h(kelvin) / 1000 for name, flow in flows.items())

    feed = {name: 2 * h.SYNGAS.get(name, 0) + 6 * h.AIR.get(name, 0) for name in gas.species_names}
    carbon, hydrogen, sulfur = 2 * DIESEL.carbon / 12.011, DIESEL.hydrogen / 1.008, 2 * DIESEL.sulfur / 32.06
    burnt_diesel = {"CO2": carbon, "H2O": hydrogen, "SO2": sulfur, "N2": DIESEL.nitrogen / 14.007}
    burnt_diesel["O2"] = DIESEL.oxygen / 15.999 - carbon - hydrogen / 2 - sulfur
    feed = {name: flow + burnt_diesel.get(name, 0) for name, flow in feed.items()}
    gas.TPX = 700, 101325, feed
    mass = sum(feed.values()) * gas.mean_molecular_weight
    gas.equilibrate("TP")
    exhaust = dict(zip(gas.species_names, gas.X * mass / gas.mean_molecular_weight, strict=True))
    for name, flow in exhaust.items():
        assert unit.exhaust_outlet.flow_mol_comp[0, name].value == pytest.approx(flow, abs=1e-6)
    fuel_power = enthalpy(feed) - enthalpy(exhaust) + 2000 * DIESEL.hhv - 44004 * hydrogen
    assert value(unit.electric_power[0]) == pytest.approx(0.3 * fuel_power, rel=1e-4)
    remainder = 0.45 * fuel_power - enthalpy(exhaust, 700) + enthalpy(exhaust)
    assert value(unit.heat_loss[0]) == pytest.approx(remainder, abs=2e-4 * fuel_power)


def test_an_overdrawn_engine_names_its_cause():
    m = h.engine()
    m.fs.unit.jacket_fraction.fix(0.6)
    with pytest.raises(InitializationError, match="more than the fuel holds"):
        h.initialized(m)
