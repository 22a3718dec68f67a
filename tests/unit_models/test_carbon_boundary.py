"""The Gibbs gasifier at the carbon boundary, against Brammer (2001) and Cantera."""

from dataclasses import replace

import gasifier_reference as reference
import pytest
import unit_harness as h
from idaes.core.util.exceptions import InitializationError
from pyomo.environ import Constraint, units, value

from emberflow import property_packages as packages
from emberflow.data.fuels import library_fuel
from emberflow.solver import solve
from emberflow.unit_models import GibbsGasifier

pytestmark = [pytest.mark.component, pytest.mark.solver]
POPLAR = library_fuel("poplar")
DRY_FEED = 0.417 / (1 - POPLAR.ash)  # kg/s; the source's feed is free of ash
MOISTURES = (0.053, 0.176, 0.333, 0.5)  # dry basis
# Gas outlet in C and dry LHV in MJ/Nm3 at each moisture, from Tables 5.5 and 5.6
REVERSE_FLOW = {
    0.21: ((738, 6.12), (703, 5.82), (665, 5.55), (626, 5.42)),
    0.4: ((752, 8.17), (715, 7.76), (676, 7.39), (635, 7.21)),
    0.6: ((758, 9.32), (720, 8.83), (680, 8.40), (639, 8.21)),
    1.0: ((763, 10.5), (725, 9.92), (684, 9.44), (642, 9.22)),
}
UPDRAFT = ((713, 5.34), (682, 5.12), (647, 4.94), (609, 4.89))
SOURCE_HEATING_VALUES = {"H2": 10.768, "CO": 12.696, "CH4": 35.866}  # MJ/Nm3, its Eq. 6.2


def at_boundary(fuel="poplar", feed=DRY_FEED, moisture=0.15, blast=h.AIR, pressure=101325.0, **options):
    m = h.flowsheet()
    m.fs.fuel = packages.SolidFuelProperties(fuel=fuel)
    m.fs.char = packages.CharProperties()
    m.fs.unit = unit = GibbsGasifier(
        property_package=m.fs.gas,
        fuel_property_package=m.fs.fuel,
        char_property_package=m.fs.char,
        at_carbon_boundary=True,
        **options,
    )
    h.feed_fuel(unit.fuel_inlet, feed, moisture)
    h.feed_gas(unit.oxidant_inlet, 1, h.AMBIENT, pressure, blast)
    h.free_flow(m, unit.oxidant_inlet, blast)
    if not options:
        unit.heat_loss_fraction.fix(0)
    return m


def published_errors(oxygen, is_preheated, published):
    """For each moisture, the errors in temperature (K) and heating value (relative).

    The source closes its balance at the equilibrium temperature, and then calls the gas 50 K hotter.
    """
    blast = {"O2": oxygen, "N2": 1 - oxygen} if oxygen < 1 else {"O2": 1.0}
    m = at_boundary(blast=blast, loss_basis="higher_heating_value")
    unit = m.fs.unit
    unit.least_temperature.fix(500)
    unit.fuel_inlet.temperature.fix(288.15)
    air = unit.oxidant_inlet.temperature[0]
    air.fix(900 if is_preheated else 288.15)
    if is_preheated:
        air.unfix()
        m.fs.preheat = Constraint(expr=air == unit.temperature[0] + (50 - 70) * units.K)
    unit.estimate()
    for moisture, (celsius, heating_value) in zip(MOISTURES, published, strict=True):
        unit.fuel_inlet.flow_mass_comp[0, "moisture"].fix(DRY_FEED * moisture)
        assert solve(m, "embedded").converged
        found = sum(value(unit.dry_fraction[0, j]) * lhv for j, lhv in SOURCE_HEATING_VALUES.items())
        yield value(unit.temperature[0]) + 50 - 273.15 - celsius, found / heating_value - 1


@pytest.mark.parametrize(
    "series", [*((oxygen, True, rows) for oxygen, rows in REVERSE_FLOW.items()), (0.21, False, UPDRAFT)]
)
def test_published_cases(series):
    for kelvin, heating_value in published_errors(*series):
        assert abs(kelvin) < 5
        assert abs(heating_value) < 0.015


@pytest.mark.parametrize(
    "point",
    [
        reference.Point("poplar", moisture=0.1),
        reference.Point("wheat-straw", moisture=0.2, bar=20),
        reference.Point("rubber-wood", moisture=0.25, oxygen_blown=True),
        reference.Point("charcoal", moisture=0.05),
    ],
    ids=lambda point: point.fuel,
)
def test_cantera_finds_graphite_just_short_of_the_boundary_and_none_beyond(point):
    blast = reference.OXYGEN if point.oxygen_blown else h.AIR
    unit = h.initialized(at_boundary(point.fuel, 1.0, point.moisture, blast, point.bar * 1e5))
    ratio, kelvin = value(unit.equivalence_ratio[0]), value(unit.temperature[0])

    def solid(factor):
        return reference.equilibrium(replace(point, equivalence_ratio=ratio * factor), kelvin)[1]

    assert solid(0.998) > 1e-3
    assert solid(1.002) < 1e-9
    found = replace(point, equivalence_ratio=ratio)
    assert max(reference.errors(unit, found)) < 2e-4
    assert abs(reference.heat_released(found, kelvin)) < 5e-4 * value(unit.fuel_power[0])


@pytest.mark.parametrize("moisture", [0.75, 1.0])
def test_wet_updraft_is_held_at_600_c(moisture):
    wet = moisture / (1 + moisture)
    m = at_boundary(feed=1.0, moisture=wet, pressure=1e5)
    m.fs.unit.heat_loss_fraction.fix(0.05)
    unit = h.solved(m)
    assert value(unit.temperature[0]) == pytest.approx(873.15, abs=0.01)
    assert value(unit.log_carbon_activity[0]) < -0.1
    point = reference.Point("poplar", equivalence_ratio=value(unit.equivalence_ratio[0]), moisture=wet)
    assert max(reference.errors(unit, point)) < 2e-4
    assert reference.heat_released(point, 873.15) / value(unit.fuel_power[0]) == pytest.approx(0.05, abs=5e-4)
    assert not any(limit.is_broken() for limit in unit.limits())


def test_fuel_too_wet_to_hold_is_refused():
    with pytest.raises(InitializationError, match="dry it further"):
        h.initialized(at_boundary(moisture=0.85))


@pytest.mark.parametrize("start", [1e-4, 1e4])
def test_estimate_sizes_the_oxidant_from_any_flow(start):
    m = at_boundary()
    unit = m.fs.unit
    for name, fraction in h.AIR.items():
        unit.oxidant_inlet.flow_mol_comp[0, name].set_value(start * fraction)
    unit.estimate()
    estimated = value(unit.oxidant_inlet_state[0].flow_mol)
    assert solve(m, "embedded").converged
    assert value(unit.oxidant_inlet_state[0].flow_mol) == pytest.approx(estimated, rel=1e-4)


def test_loss_share_counts_the_higher_heating_value_and_the_preheat():
    m = at_boundary(loss_basis="higher_heating_value")
    m.fs.unit.oxidant_inlet.temperature.fix(900)
    unit, (gas, _) = h.solved(m), reference.phases()
    thermo = {name: gas.species(name).thermo for name in h.AIR}
    preheat = sum(y * (thermo[j].h(900) - thermo[j].h(h.AMBIENT)) / 1000 for j, y in h.AIR.items())
    entering = DRY_FEED * POPLAR.hhv * 1e6 + value(unit.oxidant_inlet_state[0].flow_mol) * preheat
    assert value(unit.heat_loss[0]) == pytest.approx(0.05 * entering, rel=1e-4)


def test_alone():
    m = at_boundary(feed=80, loss_basis="higher_heating_value")
    h.fix(m.fs.unit, temperature_approach=50, unconverted_carbon=0.02)
    h.check_unit(m, scale_first=True)
    assert value(m.fs.unit.log_carbon_activity[0]) == pytest.approx(0, abs=1e-5)
    assert value(m.fs.unit.carbon_conversion[0]) == pytest.approx(0.98)
