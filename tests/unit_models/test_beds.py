"""The two packed-bed units, alone and beside a stock unit, against analytic answers."""

from io import StringIO
from math import exp, pi

import numpy as np
import pytest
from bed_reference import air, schumann, sphere_uptake
from idaes.core import FlowsheetBlock
from idaes.core.util import DiagnosticsToolbox
from idaes.core.util.exceptions import ConfigurationError, InitializationError
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.models.unit_models import Heater
from pyomo.environ import ConcreteModel, TransformationFactory, units, value
from pyomo.network import Arc
from pyomo.util.check_units import assert_units_consistent
from unit_harness import AIR, assert_scaler_works, check_unit, feed_gas, fix, initialized

from emberflow.data.media import StorageMedium
from emberflow.errors import InputError
from emberflow.property_packages import GasProperties
from emberflow.property_packages.species import MOLAR_MASS, heat_capacity
from emberflow.solver import solve
from emberflow.unit_models import PackedBed, PackedBedStore
from emberflow.unit_models.base import state_of
from emberflow.unit_models.beds.quadrature import discretise, time_weights
from emberflow.unit_models.starting_values import copy_state

pytestmark = [pytest.mark.component, pytest.mark.solver]

HOUR, FLOW = 3600.0, 30.0  # s, mol/s
STONE = StorageMedium("stone", "made up", density=2500, solid_heat_capacity=800, solid_conductivity=2)
HEIGHT, DIAMETER, PARTICLE = 2.0, 1.5, 0.05
VOLUME = pi / 4 * DIAMETER**2 * HEIGHT
CAPACITY, SURFACE = 0.6 * VOLUME * 2500 * 800, 6 * 0.6 * VOLUME / PARTICLE


def _size(unit, start):
    unit.diameter.fix(DIAMETER)
    unit.layer[:].height.fix(HEIGHT / len(unit.layers))
    if hasattr(unit, "initial_temperature"):
        unit.initial_temperature.fix(start)


def store(hot=620.0, cold=420.0, flow=FLOW, pressure=2e5, hours=2.0, **options):
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    m.fs.gas = GasProperties(components=AIR)
    options = {"media": STONE, "cells": 2, "time_elements": 2, "cycle": "charge"} | options
    m.fs.unit = unit = PackedBedStore(property_package=m.fs.gas, **options)
    _size(unit, cold)
    feed_gas(unit.charge_inlet, flow, hot, pressure)
    unit.charge_time.fix(hours * HOUR)
    if options["cycle"] != "charge":
        feed_gas(unit.discharge_inlet, 2 * flow, cold, pressure)
        unit.discharge_time.fix(hours * HOUR / 2)
    return m


def dynamic(hours, **options):
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=True, time_set=[0, hours], time_units=units.h)
    m.fs.gas = GasProperties(components=AIR)
    m.fs.unit = PackedBed(property_package=m.fs.gas, **{"media": STONE, "cells": 2} | options)
    return m


def gas_heat(unit, port, t=0):
    """W given up between the ports `<port>inlet` and `<port>outlet`."""
    inlet, outlet = (state_of(unit.component(port + end), t) for end in ("inlet", "outlet"))
    return value(inlet.enthalpy_flow - outlet.enthalpy_flow)


def test_the_cyclic_store_keeps_every_promise_of_a_unit():
    m = store(media=["NaNO3", "alumina"], cycle="periodic", has_idle=True, time_elements=1)
    fix(m.fs.unit, wall_loss=1, full_time=HOUR, empty_time=3 * HOUR)
    check_unit(m)  # its structural diagnostics include the units of the discretised model
    assert 0.8 < value(m.fs.unit.exergy_efficiency()) < value(m.fs.unit.efficiency) < 1


@pytest.mark.parametrize(
    "options",
    [
        {"particles": "resolved", "shells": 2, "media": "NaNO2", "cycle": "first", "film": "beek"},
        {"particles": "isothermal", "film": "given", "pressure_loss": "given", "has_end_losses": False},
    ],
)
def test_other_options_have_consistent_units(options):
    assert_units_consistent(store(cells=1, time_elements=1, **options))


@pytest.mark.parametrize(
    ("cells", "elements", "options"),
    [
        (1, 1, {"media": "alumina"}),
        (5, 3, {"media": "NaNO2"}),
        (2, 2, {"media": "NaNO3-KNO3", "particles": "resolved", "shells": 3}),
        (1, 13, {}),  # Pyomo rounds these times, which must not reach the weights
    ],
)
def test_energy_closes_on_any_grid(cells, elements, options):
    m = store(cells=cells, time_elements=elements, **options)
    m.fs.unit.wall_loss.fix(3)
    unit = initialized(m)
    given = gas_heat(unit, "charge_") * 2 * HOUR
    assert value(unit.stored_energy + unit.heat_loss[0] * unit.charge_time) == pytest.approx(given, rel=1e-9)


def test_a_resting_bed_cools_exponentially():
    m = store(hot=600, cold=600, hours=1e-3, has_idle=True, cells=1, time_elements=1)
    conductance = 2 * (pi * DIAMETER * HEIGHT + pi / 2 * DIAMETER**2)
    fix(m.fs.unit, wall_loss=2, full_time=CAPACITY / conductance)
    rest = initialized(m).full
    for i in rest.points:
        start, end = (rest.temperature[i, 0, t].value - 298.15 for t in (0, 1))
        assert end / start == pytest.approx(exp(-1), rel=1e-4)


@pytest.mark.parametrize(("flow", "particle"), [(0.5, 0.005), (150, 0.02)], ids=["viscous", "inertial"])
def test_the_pressure_drop_is_erguns(flow, particle):
    m = store(hot=500, cold=500, flow=flow, pressure=1e5, time_elements=1)
    m.fs.unit.particle_diameter.fix(particle)
    outlet = initialized(m).charge_outlet.pressure[0].value
    *_, viscosity, _, density = air(500, (1e5 + outlet) / 2)
    speed = flow * sum(MOLAR_MASS[j] * y for j, y in AIR.items()) / (density * pi / 4 * DIAMETER**2)
    viscous = 150 * viscosity * 0.6**2 * speed / (0.4**3 * particle**2)
    inertial = 1.75 * density * 0.6 * speed**2 / (0.4**3 * particle)
    assert 1e5 - outlet == pytest.approx(HEIGHT * (viscous + inertial), rel=0.01)


@pytest.mark.parametrize(("biot", "fourier", "tolerance"), [(5, 0.15, 5e-3), (0.01, 30, 1e-3)])
def test_resolved_particles_warm_as_the_analytic_sphere(biot, fourier, tolerance):
    radius = PARTICLE / 2
    hours = fourier * radius**2 * 2500 * 800 / 2 / HOUR
    options = {"particles": "resolved", "shells": 12, "film": "given", "pressure_loss": "given"}
    m = store(flow=1e7, hours=hours, cells=1, time_elements=4, **options)  # so that the gas stays hot
    m.fs.unit.heat_transfer_coefficient.fix(biot * 2 / radius)
    taken = value(initialized(m).stored_energy) / (CAPACITY * 200)
    assert taken == pytest.approx(sphere_uptake(biot, fourier), rel=tolerance)


def test_a_lumped_particle_stands_in_for_a_resolved_one():
    stored = {
        particles: value(initialized(store(particles=particles, shells=8, hours=1.3)).stored_energy)
        for particles in ("resolved", "lumped", "isothermal")
    }
    assert stored["lumped"] == pytest.approx(stored["resolved"], rel=1e-3)
    assert stored["isothermal"] > 1.005 * stored["resolved"]


def test_a_free_duration_ends_at_the_outlet_temperature():
    timed = initialized(store(hours=1.3))
    m = store(hours=9)
    m.fs.unit.charge_time.unfix()
    m.fs.unit.charge.outlet_temperature[1].fix(timed.charge.outlet_temperature[1].value)
    assert initialized(m).charge_time.value == pytest.approx(1.3 * HOUR, rel=1e-6)


@pytest.mark.parametrize(("hot", "cold"), [(1500, 300), (300, 1500)])
def test_a_bed_that_chokes_at_either_end_of_its_charge_is_refused(hot, cold):
    m = store(hot, cold, 200, pressure=1e5, hours=0.5)
    m.fs.unit.particle_diameter.fix(0.02)
    with pytest.raises(InitializationError, match="too little pressure"):
        initialized(m)


def test_wrong_options_are_refused():
    with pytest.raises(InputError, match="grid points"):
        store(cells=100, time_elements=100)
    with pytest.raises(ConfigurationError, match="2 layers"):
        store(media=["rock", "rock"], cells=(1, 2, 3))
    m = store()
    with pytest.raises(ConfigurationError, match="dynamic flowsheet"):
        m.fs.other = PackedBed(property_package=m.fs.gas)


def test_the_dynamic_bed_alone_follows_schumann():
    m = dynamic(2, cells=3, film="given")
    unit = m.fs.unit
    discretise(m, m.fs.time, 3)
    _size(unit, 500)
    conductance = 10 * FLOW * heat_capacity(AIR, 501)
    unit.heat_transfer_coefficient.fix(conductance / SURFACE)
    feed_gas(unit.inlet, FLOW, 502)
    assert degrees_of_freedom(m) == 0
    DiagnosticsToolbox(m).assert_no_structural_warnings()
    assert_scaler_works(unit)
    initialized(m)
    outlet = [(unit.outlet.temperature[t].value - 500) / 2 for t in m.fs.time]
    exact = schumann(10, np.array(list(m.fs.time)) * HOUR * conductance / CAPACITY)
    assert outlet == pytest.approx(exact, abs=2e-3)
    report = StringIO()
    unit.report(time_point=2, ostream=report)
    assert "Stored energy" in report.getvalue()


def test_the_dynamic_bed_follows_a_stock_heater_and_reverses_by_backward_euler():
    m = dynamic(2, upward=lambda t: t > 1)
    fs, unit = m.fs, m.fs.unit
    fs.heater = Heater(property_package=fs.gas, dynamic=False, has_holdup=False)
    fs.heated = Arc(source=fs.heater.outlet, destination=unit.inlet)
    TransformationFactory("dae.finite_difference").apply_to(m, wrt=fs.time, nfe=8, scheme="BACKWARD")
    TransformationFactory("network.expand_arcs").apply_to(m)
    _size(unit, 300)
    unit.wall_loss.fix(1)
    feed_gas(fs.heater.inlet, FLOW, 300)
    for t in fs.time:
        fs.heater.heat_duty[t].fix(1e5 * (1 + t) if t <= 1 else 0)
        for port in (fs.heater.outlet, unit.inlet):
            copy_state(state_of(fs.heater.inlet, t), state_of(port, t))
    unit.estimate()
    assert solve(m, "embedded").converged

    weights = time_weights(fs.time).items()
    kept = sum(w * (gas_heat(unit, "", t) - value(unit.heat_loss[t])) for t, w in weights) * 2 * HOUR
    assert value(unit.stored_energy[2]) == pytest.approx(kept, rel=1e-6)
    assert unit.inlet.temperature[1].value > unit.inlet.temperature[0].value + 100
    # The heat lies at the top, so the outlet jumps as the flow turns.
    assert unit.outlet.temperature[1.25].value > unit.outlet.temperature[1].value + 80
    assert 0 < value(unit.stored_energy[2]) < value(unit.stored_energy[1]) / 2


def _reversed_bed(cells, elements, transfer_units=50):
    """Charged from 420 K with gas at 620 K, then discharged upwards, each until the front is through."""
    hours = 2 * CAPACITY / (FLOW * 30) / HOUR
    m = dynamic(hours, cells=cells, film="given", upward=lambda t: t > hours / 2 + 1e-6)
    discretise(m, m.fs.time, elements)
    unit = m.fs.unit
    _size(unit, 420)
    feed_gas(unit.inlet, FLOW, 620, 2e5)
    unit.heat_transfer_coefficient.fix(transfer_units * FLOW * 30 / SURFACE)
    for t in m.fs.time:
        unit.inlet.temperature[t].fix(420 if unit.profile.is_upward(t) else 620)
    unit.initialize()
    return m, unit


def _overshoot(*phases):
    """In K, beyond 420 and 620 K."""
    fields = [field for phase in phases for field in (phase.temperature, phase.gas_temperature)]
    return max(abs(v.value - 520) - 100 for field in fields for v in field.values())


@pytest.mark.parametrize(("cells", "elements", "setting"), [(3, 20, "cells"), (10, 4, "time elements")])
def test_a_bed_that_overshoots_names_the_setting_to_refine(cells, elements, setting):
    _model, unit = _reversed_bed(cells, elements)
    assert _overshoot(unit.profile) > 2
    assert any(f"error of the grid: raise the {setting} from" in text for text in unit.warnings())


def test_a_fine_bed_stays_within_its_inlets_from_the_first_instant_and_does_not_warn():
    _model, unit = _reversed_bed(8, 16, transfer_units=40)
    assert _overshoot(unit.profile) < 2
    assert unit.warnings() == []


@pytest.mark.parametrize("options", [{"cycle": "periodic"}, {"cycle": "first"}, {"media": "NaNO3-KNO3"}])
def test_a_store_that_overshoots_warns(options):
    m = store(hours=12, **options)
    unit = initialized(m)
    assert _overshoot(*unit.phases) > 2
    assert any("error of the grid" in text for text in unit.warnings())


def test_cooling_through_the_wall_is_no_overshoot():
    m = store(cells=5, time_elements=6, hours=1)
    unit = m.fs.unit
    unit.wall_loss.fix(20)
    unit.initialize()
    assert _overshoot(unit.charge) > 2
    assert not [text for text in unit.warnings() if "error of the grid" in text]
