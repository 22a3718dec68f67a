"""The units of the combined cycle, each alone, against iapws and Cantera."""

import cantera as ct
import pytest
import unit_harness as h
from iapws import IAPWS97
from idaes.core.util.exceptions import ConfigurationError, InitializationError
from pyomo.core.base.units_container import PintUnitExtractionVisitor
from pyomo.environ import units, value
from pyomo.util.check_units import assert_units_consistent
from pytest import approx
from steam_reference import assert_approach

from emberflow import property_packages as packages
from emberflow import unit_models as models
from emberflow.unit_models.base import state_of

pytestmark = pytest.mark.solver

EXHAUST = {"N2": 0.75, "O2": 0.12, "CO2": 0.08, "H2O": 0.05}


class RememberingVisitor(PintUnitExtractionVisitor):
    """Pyomo's check of units, which here visits each shared part of the steam tables only once."""

    def __init__(self):
        super().__init__(units)
        self.seen = {}

    def beforeChild(self, node, child, index):
        if id(child) in self.seen:
            return False, self.seen[id(child)][1]
        return super().beforeChild(node, child, index)

    def exitNode(self, node, data):
        self.seen[id(node)] = node, super().exitNode(node, data)
        return self.seen[id(node)][1]


def check_unit(m):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(units, "_pintUnitExtractionVisitor", RememberingVisitor())
        assert_units_consistent(m)
    h.check_unit(m, structure=False)


def steam_unit(kind, **options):
    m = h.flowsheet()
    m.fs.steam = packages.SteamProperties()
    if kind is models.SteamGenerator:
        m.fs.unit = kind(property_package=m.fs.gas, steam_property_package=m.fs.steam, **options)
    else:
        m.fs.unit = kind(property_package=m.fs.steam, **options)
    return m, m.fs.unit


def feed(port, flow, bar, **state):
    """A flow of None stays free."""
    if flow is not None:
        port.flow_mass.fix(flow)
    port.pressure.fix(bar * 1e5)
    port.enth_mass.fix(packages.SteamProperties.enthalpy(bar * 1e5, **state))


def generator(kelvin=830, reheat=None, fractions=EXHAUST, pressure=101325.0, bar=80, water=445):
    m, unit = steam_unit(models.SteamGenerator, has_reheat=reheat is not None)
    h.feed_gas(unit.gas_inlet, 2000, kelvin, pressure, fractions)
    feed(unit.water_inlet, None, bar, temperature=water)
    h.fix(unit, steam_temperature=773.15, efficiency=0.98)
    if reheat is not None:
        feed(unit.reheat_inlet, reheat, 20, temperature=590)
        unit.reheat_temperature.fix(773.15)
    return m


def test_the_generator_with_a_set_reheat_flow_keeps_its_approach():
    m = generator(reheat=5)
    check_unit(m)
    assert_approach(m.fs.unit, 10)
    assert min(point.gas - point.water for point in m.fs.unit.profile()) == approx(10, abs=0.1)


def test_the_generator_stops_at_the_gases_dew_point():
    wet = {"N2": 0.5, "CO": 0.1, "H2": 0.15, "H2O": 0.25}
    unit = h.solved(generator(1200, fractions=wet, pressure=20e5, bar=8, water=320))
    assert unit.gas_outlet.temperature[0].value == approx(IAPWS97(P=0.5, x=0).T, abs=0.05)


def test_the_generator_refuses_a_gas_that_is_too_cool():
    with pytest.raises(InitializationError, match="too cool for the superheater"):
        h.initialized(generator(780))


@pytest.mark.parametrize(
    ("kind", "bar", "kelvin", "outlet"),
    [(models.SteamTurbine, 8, 600, 0.1), (models.WaterPump, 8, 440, 80)],
)
def test_a_machine_follows_the_steam_tables(kind, bar, kelvin, outlet):
    m, unit = steam_unit(kind)
    feed(unit.inlet, 5, bar, temperature=kelvin)
    unit.outlet.pressure.fix(outlet * 1e5)
    unit.efficiency_isentropic.fix(0.8)
    check_unit(m)
    inlet = IAPWS97(P=bar / 10, T=kelvin)
    rise = (IAPWS97(P=outlet / 10, s=inlet.s).h - inlet.h) * (0.8 if outlet < bar else 1 / 0.8)
    assert value(unit.electric_power[0]) == approx(5e3 * abs(rise), rel=1e-4)
    expected = IAPWS97(P=outlet / 10, h=inlet.h + rise)
    assert value(state_of(unit.outlet).vapor_frac) == approx(expected.x, abs=1e-4)


def test_a_pump_refuses_steam():
    m, unit = steam_unit(models.WaterPump)
    feed(unit.inlet, 5, 1, vapor_frac=0.1)
    h.fix(unit, ratioP=2, efficiency_isentropic=0.8)
    with pytest.raises(InitializationError, match="cannot take steam"):
        h.initialized(m)


def test_the_condenser_rejects_the_latent_heat():
    m, unit = steam_unit(models.Condenser)
    feed(unit.inlet, 10, 0.1, vapor_frac=0.9)
    check_unit(m)
    assert value(unit.heat_loss[0]) == approx(1e4 * (IAPWS97(P=0.01, x=0.9).h - IAPWS97(P=0.01, x=0).h))


def test_the_deaerator_finds_its_bleed():
    m, unit = steam_unit(models.Deaerator)
    feed(unit.water_inlet, 5, 8, temperature=320)
    feed(unit.steam_inlet, None, 8, temperature=650)
    check_unit(m)
    water, steam, boiling = (IAPWS97(P=0.8, **state).h for state in ({"T": 320}, {"T": 650}, {"x": 0}))
    assert value(unit.bleed_fraction[0]) == approx((boiling - water) / (steam - water))


def test_junctions_keep_the_dryness_of_wet_steam():
    m, mixer = steam_unit(models.SteamMixer)
    feed(mixer.inlet_1, 1, 8, vapor_frac=0.2)
    feed(mixer.inlet_2, 3, 8, vapor_frac=1)
    check_unit(m)
    assert value(state_of(mixer.outlet).vapor_frac) == approx(0.8)
    m, splitter = steam_unit(models.SteamSplitter)
    feed(splitter.inlet, 4, 8, vapor_frac=0.8)
    splitter.split_fraction[0, "outlet_1"].fix(0.3)
    check_unit(m)
    assert value(state_of(splitter.outlet_2).vapor_frac) == approx(0.8)


def test_a_steam_unit_refuses_a_gas_package():
    m = h.flowsheet()
    with pytest.raises(ConfigurationError, match="needs SteamProperties"):
        m.fs.unit = models.Condenser(property_package=m.fs.gas)


@pytest.mark.parametrize("sized", [False, True])
def test_the_combustor_reaches_canteras_flame_temperature(sized):
    fuel = {"N2": 0.48, "CO": 0.28, "H2": 0.17, "CO2": 0.06, "CH4": 0.01}
    m = h.flowsheet()
    m.fs.unit = unit = models.GasCombustor(property_package=m.fs.gas)
    h.feed_gas(unit.fuel_inlet, 10, 300, 12e5, fuel)
    h.feed_gas(unit.air_inlet, 40, 660, 12e5)
    if sized:
        h.free_flow(m, unit.air_inlet)
        unit.temperature.fix(1300)
    h.check_unit(m)
    gas, parts = ct.Solution("gri30.yaml"), []
    for state in (unit.fuel_inlet_state[0], unit.air_inlet_state[0]):
        flows = {name.upper(): n.value for name, n in state.flow_mol_comp.items() if n.value > 0}
        gas.TPX = state.temperature.value, 12e5, flows
        parts.append(ct.Quantity(gas, moles=sum(flows.values()), constant="HP"))
    flame = parts[0] + parts[1]
    flame.equilibrate("HP")
    # Cantera also forms a little NO, which takes about 1 K.
    assert unit.temperature[0].value == approx(flame.T, abs=2)


@pytest.mark.parametrize("dry", [0, 0.02])
def test_the_supplementary_burner_takes_any_fuel_flow_that_its_oxygen_can_burn(dry):
    m = h.flowsheet()
    m.fs.fuel, m.fs.char = packages.SolidFuelProperties(fuel="wheat-straw"), packages.CharProperties()
    m.fs.unit = unit = models.SupplementaryBurner(
        property_package=m.fs.gas, fuel_property_package=m.fs.fuel, char_property_package=m.fs.char
    )
    h.feed_gas(unit.air_inlet, 20, 830, fractions=EXHAUST)
    h.feed_fuel(unit.fuel_inlet, dry, 0.1)
    h.check_unit(m)
    left = unit.exhaust_outlet.flow_mol_comp[0, "O2"].value / (20 * EXHAUST["O2"])
    assert value(unit.oxygen_used[0]) == approx(1 - left, abs=1e-9)
    assert (unit.temperature[0].value == approx(830)) == (dry == 0)
    h.feed_fuel(unit.fuel_inlet, 0.2)
    with pytest.raises(InitializationError, match="too little oxygen"):
        h.initialized(m)
