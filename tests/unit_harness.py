"""Builds each unit alone, as an IDAES user would, and checks what every unit promises.

A `size` of 1 suits a plant of about 100 kW.
"""

from collections import Counter
from io import StringIO

import cantera as ct
import numpy as np
import pytest
from idaes.core import FlowsheetBlock
from idaes.core.initialization import InitializationStatus
from idaes.core.scaling.util import get_scaling_factor, set_scaling_factor
from idaes.core.util import DiagnosticsToolbox
from idaes.core.util.model_statistics import degrees_of_freedom
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models_extra.power_generation.properties.natural_gas_PR import EosType, get_prop
from pyomo.environ import ConcreteModel, Constraint, Var, value

from emberflow import property_packages as packages
from emberflow import unit_models as models
from emberflow.property_packages.base import MaterialStateData
from emberflow.solver import solve
from emberflow.unit_models.base import state_of

AMBIENT = 298.15
AIR = {"N2": 0.78, "O2": 0.21, "Ar": 0.01}
SYNGAS = {"N2": 0.45, "CO": 0.2, "H2": 0.18, "CO2": 0.1, "CH4": 0.02, "H2O": 0.049, "H2S": 0.001}


def _refit(package):
    """Fit Cantera's heat capacities. The package's own are for flames, and 18% low for cold O2."""
    theta = np.linspace(0.25, 0.8, 30)
    shomate_terms = np.column_stack([theta**power for power in (0, 1, 2, 3, -2)])
    gas = ct.Solution("air.yaml")
    for name in AIR:
        cp = [gas.species(name.upper()).thermo.cp(1000 * x) / 1000 for x in theta]
        for letter, factor in zip("ABCDE", np.linalg.lstsq(shomate_terms, cp)[0], strict=True):
            package.get_component(name).component(f"cp_mol_ig_comp_coeff_{letter}").fix(float(factor))


def flowsheet(modular=False):
    m = ConcreteModel()
    m.fs = FlowsheetBlock(dynamic=False)
    if modular:
        m.fs.gas = GenericParameterBlock(**get_prop(list(AIR), ["Vap"], eos=EosType.IDEAL))
        _refit(m.fs.gas)
    else:
        m.fs.gas = packages.GasProperties()
    return m


def feed_gas(port, flow, temperature, pressure=101325.0, fractions=AIR):
    if "flow_mol_comp" in port.vars:
        for (_, name), variable in port.flow_mol_comp.items():
            variable.fix(flow * fractions.get(name, 0.0))
    else:
        port.flow_mol.fix(flow)
        for (_, name), variable in port.mole_frac_comp.items():
            variable.fix(fractions[name])
    port.temperature.fix(temperature)
    port.pressure.fix(pressure)


def feed_fuel(port, dry, moisture=0.0):
    port.flow_mass_comp[0, "dry"].fix(dry)
    port.flow_mass_comp[0, "moisture"].fix(dry * moisture / (1 - moisture))
    port.temperature.fix(AMBIENT)


def feed_water(port, flow, temperature):
    port.flow_mass.fix(flow)
    port.temperature.fix(temperature)
    port.pressure.fix(2e5)


def free_flow(m, port, fractions=AIR):
    """Leave a gas inlet's flow free, at 1 mol/s, and hold its composition."""
    flows = {name: port.flow_mol_comp[0, name] for name in fractions}
    for name, flow in flows.items():
        flow.unfix()
        flow.set_value(fractions[name])
    first, *others = fractions
    ratios = Constraint(others, rule=lambda _, j: flows[j] * fractions[first] == flows[first] * fractions[j])
    m.fs.add_component(f"{port.local_name}_composition", ratios)


def fix(unit, **settings):
    for name, number in settings.items():
        unit.find_component(name).fix(number)


def train(size=1, modular=False, expands=False, stages=3, ratio=27, interstage="temperature", **options):
    m = flowsheet(modular)
    kind = models.ExpanderTrain if expands else models.CompressorTrain
    m.fs.unit = unit = kind(property_package=m.fs.gas, stages=stages, interstage=interstage, **options)
    temperature, pressure = (700, 1e5 * ratio) if expands else (300, 1e5)
    feed_gas(unit.inlet, 10 * size, temperature, pressure)
    fix(unit, pressure_ratio=ratio, efficiency=0.85, drive_efficiency=0.96)
    if interstage == "temperature":
        unit.interstage_temperature.fix(temperature)
    else:
        for i in unit.later_stages:
            rise = ratio ** ((i - 1) / stages * (-1 if expands else 1))
            feed_gas(unit.stage_inlet(i), 10 * size, temperature, pressure * rise)
    return m


def exchanger(size=1, modular=False, spec="effectiveness", has_pressure_change=False):
    m = flowsheet(modular)
    m.fs.unit = unit = models.HeatExchanger(
        hot_property_package=m.fs.gas, cold_property_package=m.fs.gas, has_pressure_change=has_pressure_change
    )
    feed_gas(unit.hot_side_inlet, 10 * size, 600, 5e5)
    feed_gas(unit.cold_side_inlet, 12 * size, 300)
    unit.heat_transfer_coefficient.fix(100)
    variable, number = {
        "effectiveness": (unit.effectiveness, 0.8),
        "area": (unit.area, 9 * size),
        "duty": (unit.heat_duty, 8e4 * size),
        "hot outlet": (unit.hot_side_outlet.temperature, 310),
        "cold outlet": (unit.cold_side_outlet.temperature, 320),
    }[spec]
    variable.fix(number)
    if has_pressure_change:
        unit.hot_side.deltaP.fix(-2e4)
        unit.cold_side.deltaP.fix(-1e3)
    return m


def trim_cooler(size=1, modular=False, temperature=400):
    m = flowsheet(modular)
    m.fs.unit = models.TrimCooler(property_package=m.fs.gas)
    feed_gas(m.fs.unit.inlet, 10 * size, temperature)
    fix(m.fs.unit, coolant_temperature=AMBIENT, approach=10)
    return m


def throttle(size=1, modular=False, spec="ratioP"):
    m = flowsheet(modular)
    m.fs.unit = unit = models.Throttle(property_package=m.fs.gas)
    feed_gas(unit.inlet, 10 * size, 300, 70e5)
    variable, number = {
        "ratioP": (unit.ratioP, 0.5),
        "deltaP": (unit.deltaP, -35e5),
        "outlet": (unit.outlet.pressure, 35e5),
    }[spec]
    variable.fix(number)
    return m


def _cycle(m):
    fix(m.fs.unit, charge_time=8 * 3600, discharge_time=4 * 3600)
    return m


def air_store(size=1, modular=False):
    m = flowsheet(modular)
    m.fs.unit = models.AirStore(property_package=m.fs.gas)
    feed_gas(m.fs.unit.inlet, 10 * size, 320, 70e5)
    fix(m.fs.unit, min_pressure=40e5, temperature=300)
    return _cycle(m)


def syngas_store(size=1):
    m = flowsheet()
    m.fs.unit = models.SyngasStore(property_package=m.fs.gas)
    feed_gas(m.fs.unit.inlet, 2 * size, 310, fractions=SYNGAS)
    return _cycle(m)


def water_tank(size=1):
    m = flowsheet()
    m.fs.water = packages.LiquidWaterProperties()
    m.fs.unit = models.HotWaterTank(property_package=m.fs.water)
    feed_water(m.fs.unit.inlet, 0.5 * size, 353.15)
    m.fs.unit.temperature_drop.fix(2)
    return _cycle(m)


def pcm_store(size=1, modular=False, spent=None):
    m = flowsheet(modular)
    m.fs.unit = unit = models.LumpedPCMStore(property_package=m.fs.gas)
    feed_gas(unit.charge_inlet, 10 * size, 500, 10e5)
    feed_gas(unit.discharge_inlet, 20 * size, 300, 40e5)
    unit.return_fraction.fix(0.9)
    if spent:
        unit.charge_outlet.temperature.fix(spent)
    else:
        unit.effectiveness.fix(0.8)
    return _cycle(m)


def dryer(size=1, air=20, moisture=0.5):
    m = flowsheet()
    m.fs.fuel = packages.SolidFuelProperties()
    m.fs.unit = unit = models.HotAirDryer(property_package=m.fs.gas, fuel_property_package=m.fs.fuel)
    feed_gas(unit.air_inlet, air * size, 400, fractions=AIR | {"H2O": 0.01})
    feed_fuel(unit.fuel_inlet, 0.02 * size, moisture)
    unit.outlet_moisture.fix(0.1)
    return m


def cleaning(size=1, fractions=SYNGAS, temperature=300, pressure=101325.0):
    m = flowsheet()
    m.fs.water = packages.LiquidWaterProperties()
    m.fs.unit = models.GasCleaning(property_package=m.fs.gas, water_property_package=m.fs.water)
    feed_gas(m.fs.unit.inlet, 2 * size, 450, pressure, fractions)
    m.fs.unit.outlet.temperature.fix(temperature)
    return m


def gasifier(size=1, kind=models.GibbsGasifier, fuel="wheat-straw", has_steam=False, sized=False):
    m = flowsheet()
    m.fs.fuel = packages.SolidFuelProperties(fuel=fuel)
    m.fs.char = packages.CharProperties()
    m.fs.unit = unit = kind(
        property_package=m.fs.gas,
        fuel_property_package=m.fs.fuel,
        char_property_package=m.fs.char,
        has_steam=has_steam,
    )
    feed_fuel(unit.fuel_inlet, 0.02 * size, 0.1)
    feed_gas(unit.oxidant_inlet, 1.4 * size, AMBIENT)
    if has_steam:
        feed_gas(unit.steam_inlet, 0.1 * size, 450, fractions={"H2O": 1})
    if sized:
        free_flow(m, unit.oxidant_inlet)
    if kind is models.GibbsGasifier:
        fix(unit, heat_loss_fraction=0.02, **({"equivalence_ratio": 0.35} if sized else {}))
    else:
        fix(unit, cold_gas_efficiency=0.7, temperature=1000, **({"dilution": 1} if sized else {}))
        for name, fraction in {"H2": 0.17, "CO": 0.19, "CH4": 0.015, "CO2": 0.12}.items():
            unit.stated_fraction[0, name].fix(fraction)
    return m


def engine(size=1, cooled=True, sized=False):
    m = flowsheet()
    m.fs.diesel = packages.DieselProperties()
    m.fs.water = packages.LiquidWaterProperties()
    m.fs.unit = unit = models.DualFuelEngine(
        property_package=m.fs.gas,
        diesel_property_package=m.fs.diesel,
        **({"coolant_property_package": m.fs.water} if cooled else {}),
    )
    feed_gas(unit.syngas_inlet, 2 * size, AMBIENT, fractions=SYNGAS)
    feed_gas(unit.air_inlet, 6 * size, AMBIENT)
    feed_fuel(unit.diesel_inlet, 0.002 * size)
    fix(unit, efficiency=0.3, jacket_fraction=0.25, exhaust_temperature=700)
    if cooled:
        feed_water(unit.coolant_inlet, size, 330)
    if sized:
        free_flow(m, unit.air_inlet)
        free_flow(m, unit.syngas_inlet, SYNGAS)
        unit.diesel_inlet.flow_mass_comp[0, "dry"].set_value(0.01)
        unit.diesel_inlet.flow_mass_comp[0, "dry"].unfix()
        fix(unit, electric_power=1e5 * size, syngas_fraction=0.75, excess_air_ratio=1.6)
    return m


def mixer(size=1):
    m = flowsheet()
    m.fs.unit = models.GasMixer(property_package=m.fs.gas)
    feed_gas(m.fs.unit.inlet_1, size, 300)
    feed_gas(m.fs.unit.inlet_2, 3 * size, 800, fractions=SYNGAS)
    return m


def splitter(size=1):
    m = flowsheet()
    m.fs.unit = models.GasSplitter(property_package=m.fs.gas)
    feed_gas(m.fs.unit.inlet, size, 400)
    m.fs.unit.split_fraction[0, "outlet_1"].fix(0.3)
    return m


def _specification(m):
    fixed = {v.name: v.value for v in m.component_data_objects(Var) if v.fixed}
    return fixed, {c.name for c in m.component_data_objects(Constraint) if not c.active}


def initialized(m):
    """The unit after its Initializer, which must leave the specification as it found it."""
    unit, before = m.fs.unit, _specification(m)
    assert unit.default_initializer().initialize(unit) == InitializationStatus.Ok
    assert _specification(m) == before
    return unit


def solved(m):
    unit = initialized(m)
    assert solve(m, "embedded").converged
    return unit


def assert_scaler_works(unit):
    parts = list(unit.component_data_objects((Var, Constraint), active=True))
    unit.default_scaler().scale_model(unit)
    assert all(0 < get_scaling_factor(part) < float("inf") for part in parts)
    marked = [next(unit.component_data_objects(kind, active=True)) for kind in (Var, Constraint)]
    for part in marked:
        set_scaling_factor(part, 123.0, overwrite=True)
    unit.default_scaler().scale_model(unit)
    assert [get_scaling_factor(part) for part in marked] == [123.0, 123.0]
    unit.default_scaler(overwrite=True).scale_model(unit)
    assert 123.0 not in [get_scaling_factor(part) for part in marked]


def _carried(state):
    if isinstance(state, MaterialStateData):
        flows = {"energy": state.enthalpy_flow, "entropy": state.entropy_flow}
        flows |= dict(state.element_flow.items())
    else:
        flows = {"energy": state.flow_mol * state.enth_mol, "entropy": state.flow_mol * state.entr_mol}
        flows |= {name: state.flow_mol * y for name, y in state.mole_frac_comp.items()}
    return {name: value(flow) for name, flow in (flows | {"mass": state.flow_mass}).items()}


def assert_conserves(unit):
    """Mass, elements and energy close over the ports, and no entropy vanishes."""
    net, gross = Counter(), Counter()
    for port in unit.ports():
        share = value(unit.port_time(port) / unit.charge_time) if hasattr(unit, "port_time") else 1
        for name, flow in _carried(state_of(port)).items():
            net[name] += share * flow * (1 if "inlet" in port.local_name else -1)
            gross[name] += share * abs(flow) / 2
    loss = value(unit.heat_loss[0]) if hasattr(unit, "heat_loss") else 0.0
    net["energy"] += value(unit.electricity_in()) - loss
    source = unit.heat_source_temperature()
    generated = loss / (value(source) if loss < 0 and source is not None else AMBIENT) - net.pop("entropy")
    assert generated >= -1e-9 * gross["entropy"]
    for name, imbalance in net.items():
        assert imbalance == pytest.approx(0, abs=1e-6 * gross[name] + 1e-12 * gross["mass"]), name


def check_unit(m, scale_first=False, structure=True):
    unit = m.fs.unit
    assert degrees_of_freedom(m) == 0
    if structure:
        # The modular package's own logarithms and divisions are not ours to bound.
        ours = not isinstance(m.fs.gas, GenericParameterBlock)
        DiagnosticsToolbox(m).assert_no_structural_warnings(ignore_evaluation_errors=not ours)
    if scale_first:
        assert_scaler_works(unit)
    initialized(m)
    if not scale_first:
        assert_scaler_works(unit)
    assert solve(m, "embedded").converged
    report = StringIO()
    unit.report(ostream=report)
    assert all(port.local_name in report.getvalue() for port in unit.ports())
    assert_conserves(unit)
