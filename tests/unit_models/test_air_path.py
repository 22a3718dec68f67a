import math

import cantera as ct
import pytest
import unit_harness as h
from gasifier_reference import phases
from hypothesis import example, given, settings
from hypothesis import strategies as st
from iapws import IAPWS97
from idaes.core.util.exceptions import InitializationError
from pyomo.environ import value

pytestmark = [pytest.mark.component, pytest.mark.solver]
ARGON_CP = 2.5 * ct.gas_constant / 1000  # constant, so the textbook formulas are exact


def air(temperature, pressure=1e5):
    gas = phases()[0]
    gas.TPX = temperature, pressure, h.AIR
    return gas


def molar_enthalpy(temperature):
    return air(temperature).enthalpy_mole / 1000


@pytest.mark.parametrize("expands", [False, True])
@pytest.mark.parametrize(("basis", "steps"), [("isentropic", 1), ("polytropic", 2000)])
def test_trains_follow_canteras_path(expands, basis, steps):
    unit = h.initialized(h.train(expands=expands, efficiency_basis=basis))
    gas = air(700 if expands else 300)
    start = gas.enthalpy_mole
    for _ in range(steps):
        before = gas.h
        gas.SP = gas.s, gas.P * 3 ** ((-1 if expands else 1) / steps)
        gas.HP = before + (gas.h - before) * (0.85 if expands else 1 / 0.85), gas.P
    shaft = 3 * 10 * abs(gas.enthalpy_mole - start) / 1000
    assert unit.outlet.temperature[0].value == pytest.approx(gas.T, abs=0.2)
    assert value(unit.electric_power[0]) == pytest.approx(shaft * (0.96 if expands else 1 / 0.96), rel=1e-3)


def test_an_outlet_pressure_can_set_the_ratio():
    m = h.train()
    m.fs.unit.pressure_ratio.unfix()
    m.fs.unit.outlet.pressure.fix(125e5)
    assert value(h.initialized(m).stage[2].ratioP[0]) == pytest.approx(5)


def test_free_ports_between_stages_start_from_the_stage_before():
    m = h.train(expands=True, interstage="ports", stages=2)
    h.feed_gas(m.fs.unit.inlet_2, 1, 298.15)
    m.fs.unit.inlet_2.unfix()
    assert h.initialized(m).outlet.pressure[0].value == pytest.approx(1e5)


@settings(max_examples=12)
@given(
    hot=st.floats(250, 1500),
    cold=st.floats(250, 1500),
    flow=st.floats(0.01, 100),
    area=st.floats(-3, 6).map(lambda power: 10**power),
)
@example(hot=600, cold=300, flow=1, area=1)
@example(hot=600, cold=300, flow=1, area=1e8)
@example(hot=600, cold=300, flow=2, area=1e8)
@example(hot=400, cold=400, flow=2, area=0.5)
@example(hot=300, cold=600, flow=0.5, area=0.5)
def test_exchanger_is_the_analytic_one_and_never_crosses(hot, cold, flow, area):
    m = h.exchanger(spec="area")
    unit = m.fs.unit
    h.feed_gas(unit.hot_side_inlet, 1, hot, fractions={"Ar": 1})
    h.feed_gas(unit.cold_side_inlet, flow, cold, fractions={"Ar": 1})
    unit.area.fix(area)
    h.initialized(m)
    least, ratio = ARGON_CP * min(flow, 1), min(flow, 1 / flow)
    ntu = 100 * area / least
    reach = ntu if ratio == 1 else -math.expm1(-ntu * (1 - ratio)) / (1 - ratio)
    effectiveness = reach / (1 + ratio * reach)
    assert value(unit.effectiveness[0]) == pytest.approx(effectiveness, rel=2e-5)
    assert value(unit.heat_duty[0]) == pytest.approx(effectiveness * least * (hot - cold), rel=2e-5, abs=1e-6)
    for outlet in (unit.hot_side_outlet, unit.cold_side_outlet):
        assert min(hot, cold) - 1e-6 <= outlet.temperature[0].value <= max(hot, cold) + 1e-6


def test_equal_inlet_temperatures_still_give_the_area():
    m = h.exchanger()
    for port in (m.fs.unit.hot_side_inlet, m.fs.unit.cold_side_inlet):
        h.feed_gas(port, 10, 400, fractions={"Ar": 1})
    assert value(h.initialized(m).area) == pytest.approx(0.8 / 0.2 * 10 * ARGON_CP / 100, rel=1e-4)


@pytest.mark.parametrize(("outlet", "cause"), [(290, "cross the temperatures"), (610, "from cold to hot")])
def test_an_impossible_duty_names_its_cause(outlet, cause):
    m = h.exchanger(spec="hot outlet")
    m.fs.unit.hot_side_outlet.temperature.fix(outlet)
    with pytest.raises(InitializationError, match=cause):
        h.initialized(m)


def test_trim_cooler_has_the_log_mean_area_and_never_heats():
    unit = h.initialized(h.trim_cooler())
    duty = 10 * (molar_enthalpy(400) - molar_enthalpy(308.15))
    assert value(unit.area) == pytest.approx(duty / (120 * 91.85 / math.log(101.85 / 10)), rel=1e-3)
    assert h.initialized(h.trim_cooler(temperature=280)).outlet.temperature[0].value == pytest.approx(280)


def test_air_store_holds_a_charge_between_its_pressures():
    m = h.air_store()
    assert value(h.initialized(m).volume) == pytest.approx(10 * 8 * 3600 * 8.314463 * 300 / 30e5)
    m.fs.unit.min_pressure.fix(80e5)
    with pytest.raises(InitializationError, match="deliver no air"):
        h.initialized(m)


def test_holder_and_tank_hold_one_cycle():
    assert value(h.initialized(h.syngas_store()).volume) == pytest.approx(57600 * 8.314463 * 310 / 101325)
    tank = h.initialized(h.water_tank())
    assert value(tank.volume) == pytest.approx(1.2 * 14400 / 973.0, rel=1e-3)
    hot, cooled = (IAPWS97(T=kelvin, P=value(tank.inlet.pressure[0]) / 1e6) for kelvin in (353.15, 351.15))
    assert value(tank.heat_loss[0]) == pytest.approx(0.5 * (hot.h - cooled.h) * 1e3)


def test_pcm_store_by_hand():
    unit = h.initialized(h.pcm_store())
    stored = 10 * 8 * 3600 * (molar_enthalpy(500) - molar_enthalpy(340))
    returned = (
        20 * 4 * 3600 * (molar_enthalpy(unit.discharge_outlet.temperature[0].value) - molar_enthalpy(300))
    )
    capacity = min(unit.medium.solid_heat_capacity, unit.medium.liquid_heat_capacity)
    assert returned == pytest.approx(0.9 * stored, rel=1e-3)
    assert value(unit.medium_mass) == pytest.approx(stored / (capacity * 160), rel=1e-3)
