"""No unit, initialised alone, compresses for free, moves heat uphill, runs backwards or makes exergy."""

from functools import partial
from math import log

import pytest
import unit_harness as h
from idaes.core.util.exceptions import ConfigurationError, InitializationError
from idaes.models.properties.activity_coeff_models.BTX_activity_coeff_VLE import BTXParameterBlock
from idaes.models.properties.examples.saponification_thermo import SaponificationParameterBlock
from idaes.models.unit_models import MomentumMixingType, SplittingType
from pyomo.environ import value
from unit_models import test_beds as beds
from unit_models import test_gasifier_engine_units as small
from unit_models import test_steam_units as steam

from emberflow import unit_models as models
from emberflow.solver import solve

pytestmark = [pytest.mark.component, pytest.mark.solver]


def mixer(*bars, modular=False, **options):
    m = h.flowsheet(modular)
    m.fs.unit = models.GasMixer(property_package=m.fs.gas, num_inlets=len(bars), **options)
    for n, bar in enumerate(bars, 1):
        h.feed_gas(m.fs.unit.component(f"inlet_{n}"), n, 200 + 100 * n, bar * 1e5)
    return m


def steam_mixer():
    m, unit = steam.steam_unit(models.SteamMixer)
    steam.feed(unit.inlet_1, 1, 40, temperature=700)
    steam.feed(unit.inlet_2, 1, 39, temperature=600)
    return m


def steam_turbine():
    m, unit = steam.steam_unit(models.SteamTurbine)
    steam.feed(unit.inlet, 1, 40, temperature=700)
    h.fix(unit, ratioP=0.5, efficiency_isentropic=0.9)
    return m


def recuperator():
    m = h.flowsheet()
    m.fs.unit = unit = models.Recuperator(property_package=m.fs.gas)
    h.feed_gas(unit.hot_side_inlet, 1, 600, fractions={"Ar": 1})
    h.feed_gas(unit.cold_side_inlet, 1, 300)
    unit.effectiveness.fix(0.5)
    return m


expander = partial(h.train, expands=True, stages=2, ratio=4)
# A unit that works, the one change that makes it impossible, and the words that must name the cause.
IMPOSSIBLE = [
    (partial(mixer, 2, 2, 2), "inlet_3.pressure", 1.99e5, "pressure at inlet_3"),
    (partial(mixer, 2, 2, modular=True), "inlet_2.pressure", 1e5, "pressure at inlet_2"),
    (partial(small.water_junction, models.WaterMixer), "inlet_1.pressure", 9e5, "pressure at inlet_2"),
    (steam_mixer, "inlet_1.pressure", 40e5, "pressure at inlet_2"),
    (h.splitter, "split_fraction[0,outlet_1]", 1.2, "split_fraction is 1.2"),
    (h.throttle, "inlet.flow_mol_comp[0,N2]", -1, "flow at inlet is negative"),
    (h.throttle, "ratioP", 1.1, "cannot raise the pressure"),
    (h.train, "efficiency", 1.01, "efficiency is 1.01"),
    (h.train, "interstage_temperature", 230, "from cold to hot"),
    (expander, "drive_efficiency", 1.02, "drive_efficiency is 1.02"),
    (steam_turbine, "efficiency_isentropic", 1.1, "efficiency_isentropic is 1.1"),
    (steam.generator, "approach", -5, "approach is -5"),
    (steam.generator, "deltaP", 100, "raise the pressure"),
    (partial(h.exchanger, has_pressure_change=True), "cold_side.deltaP", 100, "raise the pressure"),
    (recuperator, "effectiveness", 0.9, "temperatures would cross"),
    (recuperator, "pressure_loss_fraction", -0.01, "pressure_loss_fraction"),
    (h.trim_cooler, "approach", -5, "approach is -5"),
    (h.air_store, "temperature", 600, "from cold to hot"),
    (h.air_store, "temperature", 326, "second law.* takes .* from surroundings at 298.15 K"),
    (h.syngas_store, "discharge_time", -3600, "discharge_time"),
    (h.water_tank, "temperature_drop", -2, "from cold to hot"),
    (h.pcm_store, "return_fraction", 1.05, "return_fraction"),
    (h.dryer, "solids_approach", -30, "solids_approach"),
    (h.dryer, "loss_fraction", -0.1, "loss_fraction"),
    (h.cleaning, "deltaP", 1e3, "raise the pressure"),
    (small.quench, "makeup_inlet.pressure", 0.9e5, "makeup's pressure"),
    (h.gasifier, "deltaP", 1e4, "raise the pressure"),
    (partial(h.gasifier, has_steam=True), "oxidant_inlet.pressure", 5e5, "steam's pressure"),
    (h.engine, "air_inlet.pressure", 5e5, "syngas's pressure"),
    (h.engine, "exhaust_temperature", 250, "chill"),
    (small.engine, "generator_efficiency", 1.01, "generator_efficiency"),
    (small.burner, "efficiency", 1.1, "efficiency is 1.1"),
    (small.oxygen, "purity", 0.99, "flow at oxygen_outlet is negative"),
    (partial(small.handling, models.Screen), "fines_fraction", -0.1, "fines_fraction"),
    (partial(small.handling, models.FuelStore), "outlet.temperature", 400, "from cold to hot"),
    (partial(beds.store, pressure_loss="given"), "pressure_loss_fraction", -0.01, "pressure_loss_fraction"),
    (beds.store, "wall_loss", -1, "wall_loss"),
]


@pytest.mark.parametrize(
    ("build", "name", "number", "cause"), IMPOSSIBLE, ids=[f"{row[1]}={row[2]}" for row in IMPOSSIBLE]
)
def test_an_impossible_unit_is_refused_by_name_and_cause(build, name, number, cause):
    m = build()
    unit = m.fs.unit
    port, _, member = name.partition(".")
    if member and "let" in port:
        unit.component(port).vars[member.partition("[")[0]][(0, "N2") if "[" in member else 0].fix(number)
    else:
        unit.find_component(name).fix(number)
    with pytest.raises(InitializationError, match=f"fs.unit .*{cause}"):
        unit.initialize()


def test_unmixing_for_free_is_refused_with_the_least_work_of_separation():
    m = h.flowsheet()
    m.fs.unit = unit = models.GasSplitter(property_package=m.fs.gas, split_basis=SplittingType.componentFlow)
    h.feed_gas(unit.inlet, 1000, 400, fractions={"N2": 0.5, "O2": 0.5})
    for name in m.fs.gas.component_list:
        unit.split_fraction[0, "outlet_1", name].fix(float(name == "O2"))
    with pytest.raises(InitializationError, match=f"destroying {-8.31446 * 298.15 * log(2):.4g} kW"):
        unit.initialize()


def test_breaches_show_after_a_solve_of_ones_own():
    m = h.cleaning()
    unit = h.initialized(m)
    assert unit.breaches() == []
    unit.deltaP.fix(500)
    assert solve(m, "embedded").converged
    assert "raise the pressure" in unit.breaches()[0]


def test_reversible_units_and_stated_surroundings_pass():
    ideal = h.train(stages=1)
    h.fix(ideal.fs.unit, efficiency=1, drive_efficiency=1)
    chilled = h.trim_cooler(temperature=290)
    h.fix(chilled.fs.unit, coolant_temperature=260, approach=0)
    cavern = h.air_store()
    cavern.fs.unit.temperature.fix(326)
    cavern.fs.gas.temperature_dead.fix(326)
    for m in (ideal, chilled, cavern, expander()):
        assert h.initialized(m).breaches() == []


def test_a_mixer_throttles_higher_inlets_and_ignores_a_shut_one():
    m = mixer(2, 70, 1)
    m.fs.unit.inlet_3.flow_mol_comp.fix(0)
    assert value(h.initialized(m).outlet.pressure[0]) == pytest.approx(2e5)


def test_a_mixer_can_take_the_lowest_pressure():
    m = mixer(70, 1, 3, momentum_mixing_type=MomentumMixingType.minimize)
    assert value(h.initialized(m).outlet.pressure[0]) == pytest.approx(1e5)


def test_junctions_on_a_modular_package_agree_with_ours():
    theirs, ours = (h.initialized(mixer(1, 1, modular=modular)) for modular in (True, False))
    assert value(theirs.outlet.flow_mol[0]) == pytest.approx(3)
    assert value(theirs.outlet.temperature[0]) == pytest.approx(value(ours.outlet.temperature[0]), abs=0.1)
    m = h.flowsheet(modular=True)
    m.fs.unit = models.GasSplitter(property_package=m.fs.gas)
    h.feed_gas(m.fs.unit.inlet, 10, 400)
    m.fs.unit.split_fraction[0, "outlet_2"].fix(0.3)
    h.check_unit(m)
    assert value(m.fs.unit.outlet_1.flow_mol[0]) == pytest.approx(7)


def _feed_solution(port, flow, temperature):
    port.flow_vol.fix(flow)
    port.conc_mol_comp.fix(100)
    port.conc_mol_comp[0, "H2O"].fix(55388)
    port.temperature.fix(temperature)
    port.pressure.fix(101325)


def _feed_aromatics(port, flow, temperature):
    h.feed_gas(port, flow, temperature, fractions={"benzene": 0.5, "toluene": 0.5})


@pytest.mark.parametrize(
    ("package", "feed", "flow", "cold", "hot"),
    [
        (SaponificationParameterBlock, _feed_solution, "flow_vol", 300, 320),
        (partial(BTXParameterBlock, valid_phase=("Liq", "Vap")), _feed_aromatics, "flow_mol", 340, 368),
    ],
    ids=["by volume", "boiling"],
)
def test_junctions_on_liquid_packages(package, feed, flow, cold, hot):
    m = h.flowsheet()
    m.fs.liquid = package()
    m.fs.mixer = models.WaterMixer(property_package=m.fs.liquid)
    m.fs.splitter = models.WaterSplitter(property_package=m.fs.liquid)
    feed(m.fs.mixer.inlet_1, 1, cold)
    feed(m.fs.mixer.inlet_2, 3, hot)
    feed(m.fs.splitter.inlet, 4, hot)
    m.fs.splitter.split_fraction[0, "outlet_1"].fix(0.25)
    m.fs.mixer.initialize()
    m.fs.splitter.initialize()
    assert value(m.fs.mixer.outlet.vars[flow][0]) == pytest.approx(4)
    assert (cold + 3 * hot) / 4 - 0.01 < value(m.fs.mixer.outlet.temperature[0]) < hot
    assert value(m.fs.splitter.outlet_2.vars[flow][0]) == pytest.approx(3)


def test_a_unit_that_needs_our_gas_says_so_plainly():
    m = h.flowsheet(modular=True)
    with pytest.raises(ConfigurationError, match=r"needs GasProperties with .* as its property_package"):
        m.fs.unit = models.GasCombustor(property_package=m.fs.gas)
