"""The regenerator, against Brammer (2001) and a simulation of its cycle."""

import cantera as ct
import numpy as np
import pytest
import unit_harness as h
from idaes.core.util.exceptions import InitializationError
from pyomo.environ import value
from scipy.linalg import expm

from emberflow.property_packages import GasProperties
from emberflow.solver import solve
from emberflow.unit_models import Regenerator

pytestmark = [pytest.mark.component, pytest.mark.solver]
# Case R5, from Tables 5.5, 5.8 and 5.10. The nitrogen in the gas gives the air flow.
GAS = {"H2": 0.233, "CO": 0.196, "CO2": 0.114, "CH4": 0.012, "N2": 0.378, "H2O": 0.067}
AIR = {"N2": 0.79, "O2": 0.21}
GAS_FLOW = 1.12 / 0.022414 / (1 - GAS["H2O"])
AIR_FLOW = GAS_FLOW * GAS["N2"] / AIR["N2"]
HOT, COLD = 976.15, 288.15
R5 = {"packing_mass": 6500, "period": 1200, "particle_diameter": 0.15}
DENSITY, HEAT_CAPACITY, CONDUCTIVITY, VOIDS = 2160, 1160, 1.5, 0.38


def regenerator(mode, size=1, **settings):
    m = h.flowsheet()
    m.fs.syngas, m.fs.air = GasProperties(components=list(GAS)), GasProperties(components=list(AIR))
    m.fs.unit = unit = Regenerator(
        hot_property_package=m.fs.syngas, cold_property_package=m.fs.air, mode=mode
    )
    h.feed_gas(unit.hot_side_inlet, GAS_FLOW * size, HOT, fractions=GAS)
    h.feed_gas(unit.cold_side_inlet, AIR_FLOW * size, COLD, fractions=AIR)
    h.fix(unit, **settings)
    return m


def outlets(unit):
    """Of the gas and the air, in K."""
    return [value(port.temperature[0]) for port in (unit.hot_side_outlet, unit.cold_side_outlet)]


@pytest.fixture(scope="module")
def rated():
    m = regenerator("packing", **R5)
    h.check_unit(m)
    return m


def rerated(m, air_flow=AIR_FLOW, **settings):
    h.feed_gas(m.fs.unit.cold_side_inlet, air_flow, COLD, fractions=AIR)
    h.fix(m.fs.unit, **R5 | settings)
    assert solve(m, "embedded").converged
    return m.fs.unit


def simulate_cycle(packing_mass, period, particle_diameter, air_flow=AIR_FLOW, cells=32, shells=12):
    """Mean gas and air outlet temperatures of the periodic state, with conduction inside the spheres.

    Each stream has constant properties, from Cantera, so a period is one matrix exponential.
    """
    radius, surface = particle_diameter / 2, 6 * packing_mass / DENSITY / particle_diameter / cells
    diameter = (packing_mass / DENSITY / (1 - VOIDS) / np.pi) ** (1 / 3)
    edges = np.linspace(0, 1, shells + 1)
    capacity = np.tile(np.diff(edges**3), cells) * packing_mass * HEAT_CAPACITY / cells
    links = surface * edges[1:-1] ** 2 * CONDUCTIVITY * shells / radius
    differences = np.diff(np.eye(shells), axis=0)
    conduction = np.kron(np.eye(cells), -differences.T @ np.diag(links) @ differences)
    count, fluid = cells * shells, ct.Solution("gri30.yaml")

    def blow(fractions, flow, inlet, outlet, order):
        """The map of a period on (shell temperatures, 1, mean outlet temperature)."""
        fluid.TPX = (inlet + outlet) / 2, ct.one_atm, fractions
        mass = flow * fluid.mean_molecular_weight / 1000
        re = mass / (VOIDS * np.pi / 4 * diameter**2) * particle_diameter / fluid.viscosity
        pr = fluid.cp_mass * fluid.viscosity / fluid.thermal_conductivity
        turbulent = 0.037 * re**0.8 * pr / (1 + 2.443 * re**-0.1 * (pr ** (2 / 3) - 1))
        nusselt = (1 + 1.5 * (1 - VOIDS)) * (2 + np.hypot(0.664 * re**0.5 * pr ** (1 / 3), turbulent))
        resistance = particle_diameter / nusselt / fluid.thermal_conductivity
        resistance += radius / (2 * shells * CONDUCTIVITY)
        rate = mass * fluid.cp_mass
        share = 1 - np.exp(-surface / resistance / rate)
        rows, basis = np.zeros((count + 2, count + 2)), np.eye(count + 2)
        rows[:count, :count] = conduction
        gas = inlet * basis[count]
        for cell in order:
            skin = (cell + 1) * shells - 1
            drop = share * (gas - basis[skin])
            rows[skin] += rate * drop
            gas = gas - drop
        rows[:count] /= capacity[:, None]
        rows[-1] = gas / period
        return expm(rows * period)

    gas_out, air_out = 700.0, 900.0
    for _ in range(2):
        heating = blow(GAS, GAS_FLOW, HOT, gas_out, range(cells))
        cooling = blow(AIR, air_flow, COLD, air_out, reversed(range(cells)))
        cycle = cooling @ heating
        start = np.linalg.solve(np.eye(count) - cycle[:count, :count], cycle[:count, count])
        heated = heating @ [*start, 1, 0]
        gas_out, air_out = heated[-1], (cooling @ [*heated[:-1], 0])[-1]
    return gas_out, air_out


CYCLES = [
    {},
    {"particle_diameter": 0.05},
    {"period": 300},
    {"packing_mass": 12000, "particle_diameter": 0.25},
    {"air_flow": 55},
]
LIGHT_CYCLES = [{"period": 4500}, {"air_flow": 6.4, "packing_mass": 1000}]


@pytest.mark.parametrize("change", CYCLES + LIGHT_CYCLES, ids=str)
def test_rating_follows_a_simulation_of_the_cycle(rated, change):
    """Within 5 K; or within 10 K, with a warning that the packing is too light."""
    unit = rerated(rated, **change)
    is_flagged = any(limit.name == "storage_ratio" and limit.is_broken() for limit in unit.limits())
    assert is_flagged == (change in LIGHT_CYCLES)
    assert outlets(unit) == pytest.approx(simulate_cycle(**R5 | change), abs=10 if is_flagged else 5)


def test_rating_of_the_published_beds(rated):
    """The source gives neither this case's spheres nor their conductivity, so 3% of the span is allowed."""
    unit = rerated(rated)
    assert outlets(unit) == pytest.approx([448 + 273.15, 633 + 273.15], abs=0.03 * (HOT - COLD))
    assert not any(limit.is_broken() for limit in unit.limits())


def test_packing_sized_for_an_approach_gives_it_back_when_rated(rated):
    sized = h.initialized(regenerator("packing", approach=70, period=1200, particle_diameter=0.15))
    assert value(rerated(rated, packing_mass=sized.packing_mass.value).approach[0]) == pytest.approx(70)


def test_far_too_little_packing_is_refused():
    with pytest.raises(InitializationError, match="shorten the period"):
        h.initialized(regenerator("packing", **R5 | {"period": 36000}))


def test_design_by_approach_alone():
    m = regenerator("approach", 100, approach=70)
    h.check_unit(m, scale_first=True)
    gas_out, air_out = outlets(m.fs.unit)
    fluid = ct.Solution("gri30.yaml")

    def enthalpy(fractions, kelvin):
        fluid.TPX = kelvin, ct.one_atm, fractions
        return fluid.enthalpy_mole

    assert air_out == pytest.approx(HOT - 70)
    given = GAS_FLOW * (enthalpy(GAS, HOT) - enthalpy(GAS, gas_out))
    assert given == pytest.approx(AIR_FLOW * (enthalpy(AIR, air_out) - enthalpy(AIR, COLD)), rel=2e-3)
    assert gas_out - 273.15 == pytest.approx(448, abs=10)


def test_an_approach_wider_than_the_inlet_gap_is_refused():
    with pytest.raises(InitializationError, match="from cold to hot"):
        h.initialized(regenerator("approach", approach=800))


def test_beds_far_too_large_for_their_flow_are_refused():
    with pytest.raises(InitializationError, match="too slowly"):
        h.initialized(regenerator("packing", 1e-3, **R5))
