"""The Gibbs gasifier and Cantera's equilibrium, set up from the same plain numbers."""

import itertools
import random
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import cantera as ct
import unit_harness as h
from pyomo.environ import value

from emberflow.data.fuels import fuel_names, library_fuel
from emberflow.property_packages.species import GASES

OXYGEN = {"O2": 1.0}
STEAM_TEMPERATURE = 600.0
_PARTS = {"C": "carbon", "H": "hydrogen", "O": "oxygen", "N": "nitrogen", "S": "sulfur"}


@dataclass(frozen=True)
class Point:
    """For 1 kg/s of dry fuel. `steam` is in mol/s; with no `temperature` the gasifier is adiabatic."""

    fuel: str = "rubber-wood"
    temperature: float | None = 1100.0
    bar: float = 1.0
    equivalence_ratio: float = 0.3
    moisture: float = 0.1
    steam: float = 0.0
    oxygen_blown: bool = False
    unconverted: float = 0.0


def corners():
    """Each corner of the range for straw, charcoal and a wood with no N or S, in air and in oxygen."""
    ranges = ((700, 1900), (1, 30), (0.1, 0.7), (0, 0.5), (0,), (False, True))
    return [Point(*x) for x in itertools.product(("wheat-straw", "charcoal", "generic-wood"), *ranges)]


def random_points(count, seed=1):
    r = random.Random(seed)
    fuels = itertools.islice(itertools.cycle(fuel_names()), count)
    return [
        Point(
            *(fuel, r.uniform(700, 1900), 30 ** r.random(), r.uniform(0.1, 0.7), r.uniform(0, 0.5)),
            *(r.choice([0, r.uniform(0, 50)]), r.random() < 0.3),
        )
        for fuel in fuels
    ]


@cache
def phases():
    species = {s.name: s for s in ct.Species.list_from_file("nasa_gas.yaml")}
    return ct.Solution(thermo="ideal-gas", species=[species[j] for j in GASES]), ct.Solution("graphite.yaml")


def _feeds(point):
    """Mol/s of the dry fuel's atoms, of moisture, and of each species of the oxidant."""
    fuel = library_fuel(point.fuel)
    atoms = {e: 1000 * getattr(fuel, part) / ct.Element(e).weight for e, part in _PARTS.items()}
    oxygen = point.equivalence_ratio * (atoms["C"] + atoms["H"] / 4 + atoms["S"] - atoms["O"] / 2)
    blast = OXYGEN if point.oxygen_blown else h.AIR
    water = 1000 / 18.015 * point.moisture / (1 - point.moisture)
    return atoms, water, {name: oxygen * y / blast["O2"] for name, y in blast.items()}


def equilibrium(point, temperature):
    """Cantera's mol/s of each gas, and of solid carbon."""
    atoms, water, blast = _feeds(point)
    start = dict.fromkeys(GASES, 0.0) | blast
    start |= {"H2O": water + point.steam, "H2": atoms["H"] / 2 - atoms["S"], "H2S": atoms["S"]}
    start["O2"] += atoms["O"] / 2
    start["N2"] += atoms["N"] / 2
    # Each of Cantera's two solvers fails at a few points.
    for solver in ("gibbs", "vcs"):
        mixture = ct.Mixture([(phase, 1.0) for phase in phases()])
        mixture.T, mixture.P = temperature, point.bar * 1e5
        mixture.species_moles = [*start.values(), atoms["C"] * (1 - point.unconverted)]
        with suppress(ct.CanteraError):
            mixture.equilibrate("TP", solver=solver, max_steps=2000)
            break
    else:
        raise RuntimeError(f"Cantera found no equilibrium at {point}")
    *gases, solid = mixture.species_moles
    return dict(zip(GASES, gases, strict=True)), solid + atoms["C"] * point.unconverted


def heat_released(point, temperature):
    """In W, by Hess's law: the fuel's HHV less that of the products, less their sensible heat."""
    (gas, graphite), fuel = phases(), library_fuel(point.fuel)
    atoms, water, _ = _feeds(point)
    flows, solid = equilibrium(point, temperature)

    def enthalpy(name, kelvin=h.AMBIENT):
        return gas.species(name).thermo.h(kelvin) / 1000

    liquid = enthalpy("H2O") - 44004  # latent heat at 25 C, IAPWS
    burnt = atoms["C"] * enthalpy("CO2") + atoms["H"] / 2 * liquid + atoms["S"] * enthalpy("SO2")
    entering = fuel.hhv * 1e6 + burnt + water * liquid + point.steam * enthalpy("H2O", STEAM_TEMPERATURE)
    leaving = sum(flow * enthalpy(name, temperature) for name, flow in flows.items())
    leaving += solid * graphite.species(0).thermo.h(temperature) / 1000
    return entering - leaving - fuel.ash * 840 * (temperature - h.AMBIENT)


def build(point):
    m = h.gasifier(fuel=point.fuel, has_steam=point.steam > 0)
    unit, pressure = m.fs.unit, point.bar * 1e5
    h.feed_fuel(unit.fuel_inlet, 1.0, point.moisture)
    h.feed_gas(unit.oxidant_inlet, 1.0, h.AMBIENT, pressure, _feeds(point)[2])
    if point.steam:
        h.feed_gas(unit.steam_inlet, point.steam, STEAM_TEMPERATURE, pressure, {"H2O": 1})
    h.fix(unit, unconverted_carbon=point.unconverted, heat_loss_fraction=0)
    if point.temperature:
        unit.heat_loss_fraction.unfix()
        unit.temperature.fix(point.temperature)
    return m


def errors(unit, point, temperature=None):
    """The worst error in a mole fraction, and the error in the share of the carbon that is solid."""
    flows, solid = equilibrium(point, temperature or value(unit.temperature[0]))
    fractions = unit.gas_outlet_state[0].mole_frac_comp
    worst = max(abs(value(fractions[name]) - flow / sum(flows.values())) for name, flow in flows.items())
    return worst, abs(1 - value(unit.carbon_conversion[0]) - solid / _feeds(point)[0]["C"])
