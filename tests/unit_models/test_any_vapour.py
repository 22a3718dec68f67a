"""Gas-side units on other packages: ideal ones against our gas, and real air against CoolProp."""

from functools import cache

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core import FlowsheetBlock
from idaes.core.util.exceptions import ConfigurationError, InitializationError
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import ConcreteModel, Constraint, units, value
from pyomo.util.check_units import assert_units_consistent
from pytest import approx
from scipy.integrate import solve_ivp
from unit_harness import AIR, fix, initialized
from vapour_packages import add_gas

from emberflow import unit_models as models
from emberflow.data.media import StorageMedium
from emberflow.property_packages import GasProperties, species
from emberflow.unit_models.base import enthalpy_flow, in_kelvin, in_pascal, state_of

pytestmark = [pytest.mark.component, pytest.mark.solver]

HOUR, FLOW = 3600.0, 30.0  # s, mol/s
STONE = StorageMedium("stone", "made up", density=2500, solid_heat_capacity=800, solid_conductivity=2)
BED = {"media": STONE, "cells": 2}


def air(name, kelvin, bar):
    return PropsSI(name, "T", kelvin, "P", bar * 1e5, "Air")


def put(variable, number, unit):
    variable.fix(value(units.convert(number * unit, variable.get_units())))


def feed(port, kelvin, bar, flow=FLOW):
    for state in state_of(port).parent_component().values():
        given = state.define_state_vars()
        for name, member in given.get("flow_mol_comp", {}).items():
            put(member, flow * (AIR[name] if len(state.component_list) > 1 else 1), units.mol / units.s)
        for name, member in given.get("mole_frac_comp", {}).items():
            member.fix(AIR[name])
        if "flow_mol" in given:
            put(state.flow_mol, flow, units.mol / units.s)
        put(state.temperature, kelvin, units.K)
        put(state.pressure, bar * 1e5, units.Pa)


def kelvin(port, t=0):
    return value(in_kelvin(state_of(port, t).temperature))


def built(gas, kind, lacks=(), dynamic=False, **options):
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=dynamic or kind is models.PackedBed, time_units=units.s)
    if gas == "argon":
        m.fs.gas = GasProperties(components=["Ar"])
    else:
        add_gas(m.fs, gas).lacks = set(lacks)
    names = [name for name in kind._ComponentDataClass.CONFIG if name.endswith("property_package")]
    m.fs.unit = kind(**dict.fromkeys(names, m.fs.gas), **options)
    return m, m.fs.unit


def start(m):
    assert degrees_of_freedom(m) == 0
    return initialized(m)


def train(gas, kind=models.CompressorTrain, inlet=(300, 10), basis="polytropic", ratio=15):
    m, unit = built(gas, kind, efficiency_basis=basis)
    feed(unit.inlet, *inlet)
    fix(unit, pressure_ratio=ratio, efficiency=0.8)
    return [value(start(m).shaft_power[0]), kelvin(unit.outlet)]


def cooled_train(gas):
    m, unit = built(gas, models.CompressorTrain, stages=2, interstage="temperature")
    feed(unit.inlet, 300, 1)
    fix(unit, pressure_ratio=16, efficiency=0.8, interstage_temperature=310)
    return [value(start(m).shaft_power[0]), value(unit.heat_loss[0])]


def two_sided(gas, kind, settings, **options):
    m, unit = built(gas, kind, **options)
    feed(unit.hot_side_inlet, 600, 1.2)
    feed(unit.cold_side_inlet, 300, 150)
    fix(unit, **settings)
    return [value(start(m).heat_duty[0]), kelvin(unit.cold_side_outlet), value(unit.area)]


def exchanger(gas):
    return two_sided(gas, models.HeatExchanger, {"effectiveness": 0.8, "heat_transfer_coefficient": 50})


def recuperator(gas):
    return two_sided(gas, models.Recuperator, {"effectiveness": 0.8})


def regenerator(gas):
    settings = {"packing_mass": 3000, "period": 600, "particle_diameter": 0.05}
    return two_sided(gas, models.Regenerator, settings, mode="packing")


def cooler(gas):
    m, unit = built(gas, models.TrimCooler)
    feed(unit.inlet, 450, 150)
    fix(unit, coolant_temperature=303, approach=10)
    return [value(start(m).heat_loss[0]), value(unit.area)]


def throttle(gas):
    m, unit = built(gas, models.Throttle)
    feed(unit.inlet, 313, 150)
    unit.ratioP.fix(0.4)
    return [kelvin(start(m).outlet)]


def heater(gas):
    m, unit = built(gas, models.ElectricHeater)
    feed(unit.inlet, 300, 150)
    unit.electric_power.fix(2e5)
    return [kelvin(start(m).outlet)]


def mixer(gas):
    m, unit = built(gas, models.GasMixer)
    feed(unit.inlet_1, 300, 100)
    feed(unit.inlet_2, 600, 150)
    return [kelvin(start(m).outlet)]


def store(gas, kind=models.AirStore):
    m, unit = built(gas, kind)
    feed(unit.inlet, 313, 200)
    fix(unit, charge_time=8 * HOUR, discharge_time=4 * HOUR)
    if kind is models.AirStore:
        fix(unit, min_pressure=120e5, temperature=313)
    return [value(start(m).volume)]


def holder(gas):
    return store(gas, models.SyngasStore)


def lumped_store(gas):
    m, unit = built(gas, models.LumpedPCMStore)
    feed(unit.charge_inlet, 500, 150)
    feed(unit.discharge_inlet, 300, 100)
    fix(unit, charge_time=HOUR, discharge_time=HOUR, effectiveness=0.8, return_fraction=0.9)
    return [value(start(m).stored_heat[0]), kelvin(unit.discharge_outlet)]


def cyclic_bed(gas, charge=(620, 150), discharge=(300, 100), **options):
    m, unit = built(gas, models.PackedBedStore, **{**BED, "time_elements": 2} | options)
    feed(unit.charge_inlet, *charge)
    feed(unit.discharge_inlet, *discharge)
    fix(unit, diameter=1.5, charge_time=HOUR, discharge_time=HOUR, **{"layer[1].height": 2})
    start(m)
    return m, unit


def bed_store(gas):
    _m, unit = cyclic_bed(gas)
    assert value(unit.heat_out) == approx(value(unit.heat_in), rel=1e-6)
    lost = value(in_pascal(unit.charge_inlet.pressure[0]) - in_pascal(unit.charge_outlet.pressure[0]))
    return [value(unit.heat_in), value(unit.exergy_efficiency()), lost]


def dynamic_bed(gas, inlet=(620, 150), initial=300):
    """The heat stored and the outlet's first temperature, after a check of the energy balance."""
    m, unit = built(gas, models.PackedBed, **BED)
    models.discretise(m, m.fs.time, 1)
    feed(unit.inlet, *inlet)
    fix(unit, diameter=1.5, initial_temperature=initial, time_scale=HOUR / 2, **{"layer[1].height": 2})
    start(m)
    given = sum(
        weight * value(enthalpy_flow(unit.inlet_state[t]) - enthalpy_flow(unit.outlet_state[t]))
        for t, weight in models.time_weights(m.fs.time).items()
    )
    assert value(unit.stored_energy[1]) == approx(given * HOUR / 2, rel=1e-6)
    return [value(unit.stored_energy[1]), kelvin(unit.outlet)]


UNITS = [train, cooled_train, exchanger, recuperator, regenerator, cooler, throttle, heater, mixer, store]
UNITS += [holder, lumped_store, bed_store, dynamic_bed]


@cache
def result(unit, gas):
    return unit(gas)


@pytest.mark.parametrize(
    ("unit", "gas"),
    [(unit, "other units") for unit in UNITS] + [(unit, "FcTP") for unit in UNITS if unit is not dynamic_bed],
)
def test_a_modular_ideal_gas_gives_what_our_gas_gives(unit, gas):
    # The two have different transport data.
    tolerance = 2e-2 if unit in (regenerator, bed_store, dynamic_bed) else 2e-3
    assert result(unit, gas) == approx(result(unit, "ours"), rel=tolerance)


@pytest.mark.parametrize("unit", UNITS)
def test_a_subclass_of_our_gas_gives_what_the_same_gas_in_plain_pyomo_gives(unit):
    assert result(unit, "subclass") == approx(result(unit, "plain"), rel=1e-4)
    assert result(unit, "subclass") != approx(result(unit, "ours"), rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "inlet", "ratio", "factor"),
    [(models.CompressorTrain, (300, 10), 15, 1 / 0.8), (models.ExpanderTrain, (700, 200), 1 / 15, 0.8)],
)
def test_polytropic_work_on_real_air_is_that_of_many_small_steps(kind, inlet, ratio, factor):
    def slope(pascal, enthalpy):
        return [factor / PropsSI("Dmolar", "Hmolar", enthalpy[0], "P", pascal, "Air")]

    first = air("Hmolar", *inlet)
    path = solve_ivp(slope, (inlet[1] * 1e5, inlet[1] * 1e5 * ratio), [first], rtol=1e-8)
    assert train("plain", kind, inlet)[0] == approx(FLOW * abs(path.y[0, -1] - first), rel=1e-3)


def test_real_air_is_stored_throttled_and_cooled_as_in_coolprop():
    working = air("Dmolar", 313, 200) - air("Dmolar", 313, 120)
    assert result(store, "plain")[0] == approx(FLOW * 8 * HOUR / working, rel=5e-3)
    throttled = PropsSI("T", "Hmolar", air("Hmolar", 313, 150), "P", 60e5, "Air")
    assert result(throttle, "plain")[0] == approx(throttled, abs=0.3)
    heat = FLOW * (air("Hmolar", 450, 150) - air("Hmolar", 313, 150))
    assert result(cooler, "plain")[0] == approx(heat, rel=4e-3)


@pytest.mark.parametrize("unit", [exchanger, recuperator])
def test_the_side_at_low_pressure_limits_an_exchange_of_real_air(unit):
    largest = FLOW * (air("Hmolar", 600, 1.2) - air("Hmolar", 300, 1.2))
    assert result(unit, "plain")[0] == approx(0.8 * largest, rel=3e-3)


def test_a_bed_on_real_air_has_the_enthalpy_density_and_friction_of_coolprop():
    _m, unit = cyclic_bed("plain")
    gas, packing = unit.gas("charge_gas", 0, value), unit.packing(value)
    for temperature in np.linspace(300, 600, 7):
        given = FLOW * (air("Hmolar", 620, 150) - air("Hmolar", temperature, 150))
        assert gas.enthalpy_flow(620) - gas.enthalpy_flow(temperature) == approx(given, rel=4e-3)
        flux, viscosity = gas.mass_flow / packing.area, species.viscosity(AIR, temperature)
        ergun = flux**2 * 0.6 / (air("D", temperature, 150) * 0.05 * 0.4**3)
        ergun *= 1.75 + 150 * 0.6 * viscosity / (flux * 0.05)
        assert gas.friction(packing, temperature) * 150e5 / 2 == approx(ergun, rel=3e-3)


@pytest.mark.parametrize(
    ("gas", "kind", "options", "missing"),
    [
        ("no transport", models.PackedBedStore, {}, "viscosity .visc_d. and the thermal conductivity"),
        ("no transport", models.PackedBed, {"film": "given"}, "visc_d"),
        ("no transport", models.Regenerator, {"mode": "packing"}, "therm_cond"),
        ("plain", models.CompressorTrain, {"lacks": ["entr_mol"]}, "entr_mol"),
        ("plain", models.AirStore, {"lacks": ["dens_mol"]}, "dens_mol"),
        ("plain", models.SyngasStore, {"lacks": ["dens_mol"]}, "dens_mol"),
        ("plain", models.Recuperator, {"lacks": ["cp_mol"]}, "cp_mol"),
        ("FTPx", models.GasCombustor, {}, "needs GasProperties.*own data"),
    ],
)
def test_a_missing_property_is_named(gas, kind, options, missing):
    with pytest.raises(ConfigurationError, match=missing):
        built(gas, kind, **options)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (models.PackedBed, {"cells": 1}),
        (models.Recuperator, {}),
        (models.AirStore, {}),
        (models.Regenerator, {"mode": "packing"}),
        (models.ExpanderTrain, {"efficiency_basis": "polytropic"}),
    ],
)
def test_a_clone_on_another_package_is_discretised_by_itself_in_consistent_units(kind, options):
    m, _ = built("plain", kind, dynamic=True, **options)
    clone = m.clone()
    models.discretise(clone, clone.fs.time, 1)
    for row in clone.component_data_objects(Constraint):
        assert all(variable.model() is clone for variable in identify_variables(row.body)), row.name
    assert_units_consistent(clone.fs.unit)


def test_a_bed_with_given_coefficients_needs_no_transport_properties():
    heats = []
    for gas in ("no transport", "ours"):
        options = {"film": "given", "pressure_loss": "given", "cycle": "charge", "time_elements": 2}
        m, unit = built(gas, models.PackedBedStore, **BED, **options)
        feed(unit.charge_inlet, 620, 2)
        fix(unit, diameter=1.5, charge_time=HOUR, initial_temperature=300, heat_transfer_coefficient=40)
        unit.layer[1].height.fix(2)
        heats.append(value(start(m).heat_in))
    assert heats[0] == approx(heats[1], rel=1e-3)


@pytest.mark.parametrize("temperature", [120, 150, 200, 300, 500, 900])
def test_argon_in_a_bed_has_the_properties_of_coolprop_at_one_bar(temperature):
    _m, unit = cyclic_argon_bed()
    gas, packing = unit.gas("charge_gas", 0, value), unit.packing(value)
    cp, viscosity, conductivity = (PropsSI(x, "T", temperature, "P", 1e5, "Argon") for x in "CVL")
    reynolds = gas.mass_flow / packing.area * 0.05 / viscosity
    film = (2 + 1.1 * reynolds**0.6 * (cp * viscosity / conductivity) ** (1 / 3)) * conductivity / 0.05
    assert gas.capacity_rate(temperature) / gas.mass_flow == approx(cp, rel=0.03)
    assert gas.reynolds(packing, temperature) == approx(reynolds, rel=0.04)
    assert gas.film_coefficient(temperature) == approx(film, rel=0.03)


@cache
def cyclic_argon_bed():
    return cyclic_bed("argon", (120, 1.05), (300, 1.05), cells=4, time_elements=4)


def test_a_bed_stores_cold_from_argon():
    _m, unit = cyclic_argon_bed()
    cold = FLOW * 2.5 * species.GAS_CONSTANT * (120 - kelvin(unit.charge_outlet)) * HOUR
    assert value(unit.heat_in) == approx(cold, rel=1e-6) and cold < 0
    assert not [text for text in unit.warnings() if "argon" in text]
    # The front has barely reached the outlet, so the bed keeps nearly all the cold that the gas brings.
    stored, _ = dynamic_bed("argon", (120, 1.05), 300)
    assert 0.99 < stored / (FLOW * 2.5 * species.GAS_CONSTANT * -180 * HOUR / 2) <= 1


def test_a_medium_whose_fit_fails_in_the_cold_is_refused_by_name():
    with pytest.raises(InitializationError, match="heat capacity of alumina is negative below 16"):
        cyclic_bed("argon", (120, 1.05), (300, 1.05), media="alumina")


def test_a_bed_warns_of_argon_that_is_far_from_ideal():
    assert PropsSI("C", "T", 150, "P", 20e5, "Argon") > 1.3 * 520.3
    _m, unit = cyclic_bed("argon", (150, 20), (900, 20))
    assert any("far from the ideal gas" in text for text in unit.warnings())


def test_argon_expands_to_below_150_k_with_no_limit_broken():
    m, unit = built("argon", models.ExpanderTrain)
    feed(unit.inlet, 300, 12)
    fix(unit, pressure_ratio=12, efficiency=0.9)
    assert kelvin(start(m).outlet) == approx(300 * (1 - 0.9 * (1 - 12**-0.4)))
    assert not [limit.name for limit in unit.limits() if limit.is_broken()]
