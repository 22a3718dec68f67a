import cantera as ct
import pytest
from iapws import IAPWS97
from pyomo.environ import ConcreteModel, value
from pyomo.util.check_units import assert_units_consistent

from emberflow.data.fuels import fuel_names, library_fuel
from emberflow.property_packages import (
    CharProperties,
    DieselProperties,
    LiquidWaterProperties,
    SolidFuelProperties,
    species,
)

pytestmark = pytest.mark.unit


def state_of(package, temperature=298.15, **flows):
    m = ConcreteModel()
    m.package = package
    m.state = m.package.build_state_block([0])
    m.state[0].temperature.fix(temperature)
    for name, flow in flows.items():
        m.state[0].flow_mass_comp[name].fix(flow)
    assert value(m.state[0].exergy_flow) > 0
    assert_units_consistent(m)
    return m, m.state[0]


@pytest.mark.parametrize("temperature", [275, 298.15, 330, 363.15])
def test_liquid_water_agrees_with_iapws(temperature):
    _model, water = state_of(LiquidWaterProperties(), temperature)
    liquid, steam = IAPWS97(T=temperature, P=0.101325), IAPWS97(T=temperature, P=0.00065)
    latent = species.enthalpy({"H2O": 1}, temperature) / species.MOLAR_MASS["H2O"] - value(water.enth_mass)
    assert latent / 1000 == pytest.approx(steam.h - liquid.h, rel=1e-3)
    assert value(water.dens_mass) == pytest.approx(liquid.rho, rel=2e-3)


def test_liquid_water_has_szarguts_exergy():
    _model, water = state_of(LiquidWaterProperties())
    assert value(water.exergy_flow) * species.MOLAR_MASS["H2O"] == pytest.approx(900, abs=30)


@pytest.mark.parametrize("temperature", [300, 900, 1900])
def test_char_is_canteras_graphite(temperature):
    _model, char = state_of(CharProperties(), temperature, carbon=1.0, ash=0.0)
    graphite = ct.Solution("graphite.yaml")
    graphite.TP = temperature, 101325
    assert value(char.enthalpy_flow) == pytest.approx(graphite.enthalpy_mass, abs=1000)
    assert value(char.entropy_flow) == pytest.approx(graphite.entropy_mass, abs=1.5)


@pytest.mark.parametrize("name", fuel_names())
def test_burning_a_fuel_to_liquid_water_releases_its_higher_heating_value(name):
    _model, fuel = state_of(SolidFuelProperties(fuel=name), dry=1.0, moisture=0.4)
    atoms = {e: value(flow) for e, flow in fuel.element_flow.items()}
    products = atoms["C"] * -393.51e3 + atoms["H"] / 2 * -285.83e3 + atoms["S"] * -296.83e3
    assert value(fuel.enthalpy_flow) - products == pytest.approx(library_fuel(name).hhv * 1e6, rel=1e-4)
    mass = sum(species.ATOMIC_MASS[e] * amount for e, amount in atoms.items()) + value(fuel.ash_flow())
    assert mass == pytest.approx(1.4, rel=1e-12)


def test_fuel_exergies_match_the_published_ratios():
    _wood_model, wood = state_of(SolidFuelProperties(fuel="rubber-wood"), dry=1.0, moisture=0.0)
    _diesel_model, diesel = state_of(DieselProperties(), dry=1.0, moisture=0.0)
    atoms = wood.params.element_content
    h, o, n = (value(atoms[element] / atoms["C"]) for element in "HON")
    ratio = (1.044 + 0.016 * h - 0.3493 * o * (1 + 0.0531 * h) + 0.0493 * n) / (1 - 0.4124 * o)
    assert value(wood.exergy_flow / wood.lhv_flow) == pytest.approx(ratio, abs=0.002)
    assert value(diesel.exergy_flow / diesel.lhv_flow) == pytest.approx(1.064, abs=0.004)
    assert value(diesel.lhv_flow) == pytest.approx(42.9e6, rel=1e-3)
