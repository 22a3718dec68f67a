import math

import pytest
from iapws import IAPWS97
from idaes.core import FlowsheetBlock
from idaes.core.util.exceptions import InitializationError
from idaes.models.unit_models import Heater, HeatExchanger, Mixer, Pump, Separator, Turbine
from pyomo.environ import ConcreteModel, SolverFactory, check_optimal_termination, value
from pyomo.util.check_units import assert_units_consistent

from emberflow.property_packages import SteamProperties, if97
from emberflow.property_packages.steam_stock import range_problems

pytestmark = [pytest.mark.component, pytest.mark.solver, pytest.mark.usefixtures("embedded_ipopt")]


def build(kind, phase="any", **options):
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.steam = SteamProperties()
    side = {"property_package": m.fs.steam, "property_package_args": {"phase": phase}}
    m.fs.unit = kind(**({"hot_side": side, "cold_side": side} if kind is HeatExchanger else side), **options)
    return m, m.fs.unit


def feed(port, flow, bar, **state):
    reference = IAPWS97(P=bar / 10, **state)
    port.flow_mass.fix(flow)
    port.pressure.fix(bar * 1e5)
    port.enth_mass.fix(reference.h * 1e3 + if97.ENTHALPY_OFFSET)
    return reference


def start(unit):
    unit.default_initializer().initialize(unit)


def assert_is(port, reference):
    state = port.enth_mass[0].parent_block()
    assert state.enth_mass.value - if97.ENTHALPY_OFFSET == pytest.approx(reference.h * 1e3, rel=1e-6)
    assert value(state.temperature) == pytest.approx(reference.T, rel=1e-6)
    assert value(state.vapor_frac) == pytest.approx(reference.x, abs=1e-6)


def heater(bar, inlet, rise, phase="any"):
    m, unit = build(Heater, phase)
    cold = feed(unit.inlet, 2, bar, **inlet)
    unit.heat_duty.fix(2e3 * rise(cold.h))
    return m, unit


def turbine(bar, kelvin, exhaust_bar, phase="any"):
    m, unit = build(Turbine, phase)
    live = feed(unit.inlet, 10, bar, T=kelvin)
    unit.ratioP.fix(exhaust_bar / bar)
    unit.efficiency_isentropic.fix(0.85)
    ideal = IAPWS97(P=exhaust_bar / 10, s=live.s)
    return m, unit, IAPWS97(P=exhaust_bar / 10, h=live.h - 0.85 * (live.h - ideal.h))


@pytest.mark.parametrize(
    ("bar", "inlet", "outlet"),
    [
        (40, {"T": 300}, {"x": 0.4}),
        (40, {"T": 300}, {"T": 750}),
        (10, {"x": 0}, {"x": 1}),
        (0.05, {"x": 0.9}, {"x": 0}),
        (250, {"T": 500}, {"T": 850}),
    ],
)
def test_heater_boils_and_condenses(bar, inlet, outlet):
    expected = IAPWS97(P=bar / 10, **outlet)
    _model, unit = heater(bar, inlet, lambda h: expected.h - h)
    start(unit)
    assert_is(unit.outlet, expected)


@pytest.mark.parametrize(("exhaust_bar", "phase"), [(0.08, "any"), (30, "vapour")])
def test_turbine(exhaust_bar, phase):
    _model, unit, expected = turbine(100, 800, exhaust_bar, phase)
    start(unit)
    assert (expected.x < 0.9) == (phase == "any")
    assert_is(unit.outlet, expected)


def test_turbine_by_the_older_route():
    _model, unit, expected = turbine(60, 750, 0.1)
    unit.initialize()
    assert_is(unit.outlet, expected)


@pytest.mark.parametrize("phase", ["any", "liquid"])
def test_pump_takes_saturated_water(phase):
    m, unit = build(Pump, phase)
    water = feed(unit.inlet, 5, 2, x=0)
    unit.outlet.pressure.fix(180e5)
    unit.efficiency_pump.fix(0.8)
    start(unit)
    work = unit.work_mechanical[0].value / 5
    delivered = IAPWS97(P=18, h=water.h + work / 1e3)
    assert work == pytest.approx(178e5 * delivered.v / 0.8, rel=1e-6)
    assert_is(unit.outlet, delivered)
    if phase == "liquid":
        assert_units_consistent(m)


def test_mixer_of_water_and_steam():
    _model, unit = build(Mixer)
    water, steam = feed(unit.inlet_1, 3, 6, T=310), feed(unit.inlet_2, 1, 5, T=600)
    start(unit)
    assert_is(unit.outlet, IAPWS97(P=0.5, h=(3 * water.h + steam.h) / 4))


def test_separator_keeps_the_wetness():
    m, unit = build(Separator)
    wet = feed(unit.inlet, 4, 3, x=0.9)
    unit.split_fraction[0, "outlet_1"].fix(0.25)
    start(unit)
    assert_is(unit.outlet_1, wet)
    wetter = feed(unit.inlet, 4, 3, x=0.5)
    assert check_optimal_termination(SolverFactory("ipopt").solve(m))
    assert_is(unit.outlet_2, wetter)
    assert unit.outlet_2.flow_mass[0].value == pytest.approx(3)


def test_heat_exchanger_condenses_steam():
    _model, unit = build(HeatExchanger)
    steam, water = feed(unit.hot_side_inlet, 1, 5, x=1), feed(unit.cold_side_inlet, 5, 10, T=300)
    warm = IAPWS97(P=1, T=360)
    duty = 5 * (warm.h - water.h)
    mean_difference = 60 / math.log((steam.T - 300) / (steam.T - 360))
    unit.overall_heat_transfer_coefficient.fix(2000)
    unit.area.fix(duty * 1e3 / 2000 / mean_difference)
    start(unit)
    assert_is(unit.cold_side_outlet, warm)
    assert_is(unit.hot_side_outlet, IAPWS97(P=0.5, h=steam.h - duty))


@pytest.mark.parametrize(
    ("bar", "kelvin", "rise", "phase", "words"),
    [
        (10, 900, 900, "any", "hotter than 1073.15 K"),
        (10, 300, -300, "any", "colder than 273.15 K"),
        (250, 600, 500, "any", "region 3"),
        (1, 350, 300, "liquid", "declared liquid"),
    ],
)
def test_an_outlet_outside_the_regions_is_refused(bar, kelvin, rise, phase, words):
    m, unit = heater(bar, {"T": kelvin}, lambda _: rise, phase)
    with pytest.raises(InitializationError, match=f"properties_out.*{words}"):
        start(unit)
    assert not check_optimal_termination(SolverFactory("ipopt").solve(m))
    assert words in range_problems(m)[0]


def test_a_wet_exhaust_is_refused_where_vapour_was_declared():
    _model, unit, _ = turbine(100, 800, 1, "vapour")
    with pytest.raises(InitializationError, match="declared vapour"):
        start(unit)


@pytest.mark.parametrize("route", [start, lambda unit: unit.initialize()])
def test_an_enthalpy_from_a_steam_table_is_refused(route):
    _model, unit = heater(10, {"T": 300}, lambda _: 0)
    unit.inlet.enth_mass.fix(2.8e6)
    with pytest.raises(InitializationError, match=r"properties_in.*must include formation"):
        route(unit)
