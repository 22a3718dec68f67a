import pytest
import unit_harness as h
from gasifier_reference import phases
from idaes.models.unit_models import GibbsReactor, Heater, Mixer, Turbine
from pyomo.environ import value
from pyomo.util.check_units import assert_units_consistent

from emberflow.solver import solve

pytestmark = [pytest.mark.component, pytest.mark.solver]


@pytest.fixture(params=["initializer", "older route"])
def outlet_of(request, embedded_ipopt):
    def run(m):
        unit = m.fs.unit
        assert_units_consistent(m)
        if request.param == "initializer":
            unit.default_initializer().initialize(unit)
        else:
            unit.initialize()
        assert solve(m, "embedded").converged
        return h.state_of(unit.outlet)

    return run


def cantera(temperature, pressure=101325.0, fractions=h.AIR):
    gas = phases()[0]
    gas.TPX = temperature, pressure, fractions
    return gas


def test_heater(outlet_of):
    m = h.flowsheet()
    m.fs.unit = Heater(property_package=m.fs.gas)
    h.feed_gas(m.fs.unit.inlet, 2, 300)
    m.fs.unit.heat_duty.fix(2 * (cantera(800).enthalpy_mole - cantera(300).enthalpy_mole) / 1000)
    assert value(outlet_of(m).temperature) == pytest.approx(800, abs=0.3)


def test_mixer(outlet_of):
    m = h.flowsheet()
    m.fs.unit = Mixer(property_package=m.fs.gas)
    h.feed_gas(m.fs.unit.inlet_1, 1, 300)
    h.feed_gas(m.fs.unit.inlet_2, 1, 900)
    mean = (cantera(300).h + cantera(900).h) / 2
    gas = cantera(600)
    gas.HP = mean, None
    assert value(outlet_of(m).temperature) == pytest.approx(gas.T, abs=0.3)


def test_turbine(outlet_of):
    m = h.flowsheet()
    m.fs.unit = Turbine(property_package=m.fs.gas)
    h.feed_gas(m.fs.unit.inlet, 2, 900, 10e5)
    h.fix(m.fs.unit, ratioP=0.2, efficiency_isentropic=1)
    gas = cantera(900, 10e5)
    gas.SP = gas.s, 2e5
    assert value(outlet_of(m).temperature) == pytest.approx(gas.T, abs=0.3)


@pytest.mark.parametrize("oxygen", [0.05, 0.5])
def test_gibbs_reactor(outlet_of, oxygen):
    m, feed = h.flowsheet(), h.SYNGAS | {"O2": oxygen, "Ar": 0.01}
    m.fs.unit = GibbsReactor(property_package=m.fs.gas, has_heat_transfer=True)
    h.feed_gas(m.fs.unit.inlet, 1, 600, fractions=feed)
    m.fs.unit.outlet.temperature.fix(1200)
    gas = cantera(1200, fractions=feed)
    gas.equilibrate("TP")
    assert [value(y) for y in outlet_of(m).mole_frac_comp.values()] == pytest.approx(list(gas.X), abs=1e-4)
