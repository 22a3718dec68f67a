from functools import partial

import pytest
import unit_harness as h
from idaes.core import UnitModelCostingBlock
from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import value

from emberflow import unit_models as models
from emberflow.costing import PlantCosting
from emberflow.property_packages import GasProperties, LiquidWaterProperties

pytestmark = [pytest.mark.component, pytest.mark.solver]
HUGE = 4000  # 400 MW
GAS_SIDE = {
    "compressor": partial(h.train, stages=2),
    "expander": partial(h.train, stages=2, expands=True, interstage="ports", efficiency_basis="polytropic"),
    "exchanger": h.exchanger,
    "trim cooler": h.trim_cooler,
    "throttle": h.throttle,
    "air store": h.air_store,
    "PCM store": h.pcm_store,
}
UNITS = GAS_SIDE | {
    "syngas store": h.syngas_store,
    "water tank": h.water_tank,
    "dryer": h.dryer,
    "cleaning": h.cleaning,
    "Gibbs gasifier": h.gasifier,
    "specified gasifier": partial(h.gasifier, kind=models.SpecifiedGasifier, sized=True),
    "engine": h.engine,
    "mixer": h.mixer,
    "splitter": h.splitter,
}
ALTERNATIVES = {
    **{spec: partial(h.exchanger, spec=spec) for spec in ("area", "duty", "hot outlet", "cold outlet")},
    "pressure change": partial(h.exchanger, has_pressure_change=True),
    "throttle deltaP": partial(h.throttle, spec="deltaP"),
    "throttle outlet": partial(h.throttle, spec="outlet"),
    "PCM outlet": partial(h.pcm_store, spent=330),
    "steam and equivalence ratio": partial(h.gasifier, has_steam=True, sized=True),
    "engine power, no coolant": partial(h.engine, cooled=False, sized=True),
}


@pytest.mark.parametrize("name", UNITS)
def test_small_unit(name):
    h.check_unit(UNITS[name]())


@pytest.mark.parametrize("name", UNITS)
def test_huge_unit_scaled_first_and_costed(name):
    m = UNITS[name](HUGE)
    m.fs.costing = PlantCosting()
    priced = name not in ("throttle", "mixer", "splitter")
    if priced:
        m.fs.unit.costing = UnitModelCostingBlock(flowsheet_costing_block=m.fs.costing)
    h.check_unit(m, scale_first=True, structure=False)
    assert not priced or value(m.fs.unit.costing.capital_cost) > 1e5


@pytest.mark.parametrize("name", ALTERNATIVES)
def test_alternative_specification(name):
    h.check_unit(ALTERNATIVES[name](HUGE))


@pytest.mark.parametrize("name", GAS_SIDE)
def test_on_a_modular_idaes_package(name):
    m = GAS_SIDE[name](modular=True)
    h.check_unit(m, scale_first=name in ("compressor", "exchanger", "air store"))
    ours = h.initialized(GAS_SIDE[name]())
    for port in ours.ports():
        theirs = m.fs.unit.component(port.local_name)
        assert theirs.temperature[0].value == pytest.approx(port.temperature[0].value, abs=1)


def test_the_older_initialize_route_takes_state_args():
    unit = h.trim_cooler().fs.unit
    unit.inlet.temperature.unfix()
    unit.initialize(state_args={"temperature": 500}, optarg={"max_iter": 50})
    assert not unit.inlet.temperature[0].fixed
    assert value(unit.heat_loss[0]) == pytest.approx(10 * 29.4 * (500 - 308.15), rel=0.005)


def test_a_package_with_no_home_for_water_is_refused():
    m = h.flowsheet()
    m.fs.dry, m.fs.water = GasProperties(components=list(h.AIR)), LiquidWaterProperties()
    with pytest.raises(ConfigurationError, match="H2O"):
        m.fs.unit = models.GasCleaning(property_package=m.fs.dry, water_property_package=m.fs.water)
