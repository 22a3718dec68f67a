"""Independent answers for packed beds: analytic solutions, and a plain time-marching model of the cascade."""

from functools import cache
from math import pi

import cantera as ct
import numpy as np
from scipy.optimize import brentq
from scipy.stats import ncx2

import emberflow
from emberflow.property_packages import species


@cache
def _cantera_air():
    return ct.Solution("air.yaml")


def air(temperature, pressure=101325.0):
    """Enthalpy, heat capacity, viscosity, conductivity and density, in SI."""
    gas = _cantera_air()
    gas.TP = temperature, pressure
    return gas.enthalpy_mass, gas.cp_mass, gas.viscosity, gas.thermal_conductivity, gas.density


def schumann(transfer_units, reduced_time):
    """The share of an inlet step that has reached the outlet. It is Marcum's Q function."""
    return ncx2.sf(2 * transfer_units, 2, 2 * np.maximum(reduced_time, 1e-12))


def schumann_error(transfer_units, fillings):
    """The `packed-bed` case's worst outlet error, over the inlet step, and its result.

    It runs on the default grid for `fillings` times the time in which the front crosses the bed.
    """
    start, step, flow, density, capacity = 500.0, 2.0, 2.0, 2500.0, 900.0
    height, diameter, particle, solid = 4.0, 2.0, 0.02, 0.6
    volume = pi / 4 * diameter**2 * height
    conductance = transfer_units * flow * dry_air_heat_capacity(start + step / 2)
    time_constant = solid * volume * density * capacity / conductance
    result = emberflow.run(
        "packed-bed",
        {
            "bed.height": f"{height} m",
            "bed.diameter": f"{diameter} m",
            "bed.particle_diameter": f"{particle} m",
            "bed.initial_temperature": f"{start} K",
            "bed.wall_loss": "0 W/m^2/K",
            "bed.solid.density": f"{density} kg/m^3",
            "bed.solid.heat_capacity": f"{capacity} J/kg/K",
            "bed.heat_transfer_coefficient": f"{conductance * particle / (6 * solid * volume)} W/m^2/K",
            "charge.mass_flow": f"{flow} kg/s",
            "charge.temperature": f"{start + step} K",
            "charge.duration": f"{fillings * transfer_units * time_constant} s",
        },
        solver="embedded",
    )
    hours, outlet = np.array([row[1:3] for row in result.tables["bed_history"].rows]).T
    exact = schumann(transfer_units, 3600 * hours / time_constant)
    return np.max(np.abs((outlet - start) / step - exact)), result


def dry_air_heat_capacity(temperature):
    """Our own, in J/kg/K: at 150 transfer units, 0.1% in it would move the outlet by 0.35% of the step."""
    molar_mass = sum(species.MOLAR_MASS[name] * share for name, share in species.DRY_AIR.items())
    return species.heat_capacity(species.DRY_AIR, temperature) / molar_mass


def sphere_uptake(biot, fourier):
    """The share of its final heat that a sphere has taken from a fluid at constant temperature."""
    spans = [(n * pi + 1e-9, (n + 1) * pi - 1e-9) for n in range(40)]
    roots = np.array([brentq(lambda x: 1 - x / np.tan(x) - biot, *span) for span in spans])
    return 1 - np.sum(6 * biot**2 * np.exp(-(roots**2) * fourier) / (roots**2 * (roots**2 + biot**2 - biot)))


# Diyoke (2018), Table 3.2: melting point, latent heat, heat capacities, conductivities and density.
SALTS = np.array(
    [
        [579.15, 172e3, 1100, 1100, 0.5, 0.5, 2100],
        [550.15, 199.6e3, 1385, 1514, 0.56, 0.48, 2097],
        [493.15, 100.7e3, 950, 1360, 0.56, 0.56, 1790],
    ]
)


class Cascade:
    """The `pcm-store` tank as finite volumes with sharp melting, Cantera's air and Heun's method."""

    HEIGHT, DIAMETER, CAPSULE, SOLID, RANGE, WALL, AMBIENT = 10.0, 6.0, 0.05, 0.6, 4.0, 0.7, 298.15

    def __init__(self, cells=150, start=448.15):
        salts = np.repeat(SALTS, cells // len(SALTS), axis=0).T
        melting, latent, self.solid_cp, self.liquid_cp, self.solid_k, self.liquid_k, density = salts
        self.solidus = melting - self.RANGE / 2
        self.liquidus = latent + self.RANGE * (self.solid_cp + self.liquid_cp) / 2
        self.area = pi / 4 * self.DIAMETER**2
        solid_volume = self.SOLID * self.area * self.HEIGHT / cells
        self.mass, self.surface = density * solid_volume, 6 * solid_volume / self.CAPSULE
        self.wall = self.WALL * (pi * self.DIAMETER * self.HEIGHT + 2 * self.area) / cells
        self.enthalpy = self.solid_cp * (start - self.solidus)
        self.gas = np.full(cells, start)
        self.table = np.arange(400.0, 700.0, 5.0)
        self.air = np.array([air(temperature) for temperature in self.table]).T

    def melted(self, enthalpy):
        return np.clip(enthalpy / self.liquidus, 0, 1)

    def layer_melt_fractions(self):
        return self.melted(self.enthalpy).reshape(len(SALTS), -1).mean(axis=1)

    def _rate(self, enthalpy, flow, inlet, order):
        melted = self.melted(enthalpy)
        salt = self.solidus + self.RANGE * melted + np.minimum(enthalpy, 0) / self.solid_cp
        salt += np.maximum(enthalpy - self.liquidus, 0) / self.liquid_cp
        cp, viscosity, conductivity = (np.interp(self.gas, self.table, row) for row in self.air[1:4])
        reynolds, prandtl = flow / self.area * self.CAPSULE / viscosity, cp * viscosity / conductivity
        nusselt = 3.22 * (reynolds * prandtl) ** (1 / 3) + 0.117 * reynolds**0.8 * prandtl**0.4
        inside = 10 * (self.solid_k + melted * (self.liquid_k - self.solid_k))
        resistance = self.CAPSULE * (1 / (nusselt * conductivity) + 1 / inside)
        kept = np.exp(-self.surface / (resistance * flow * cp))
        faces = [inlet]
        for temperature, share in zip(salt[order].tolist(), kept[order].tolist(), strict=True):
            faces.append(temperature + share * (faces[-1] - temperature))
        self.gas = ((np.array(faces[1:]) + faces[:-1]) / 2)[order]
        heat = -flow * np.diff(np.interp(faces, self.table, self.air[0]))[order]
        return (heat - self.wall * (salt - self.AMBIENT)) / self.mass, faces[-1]

    def run(self, flow, inlet, hours, upward=False, step=60.0):
        """March on. Returns the heat gained in kWh, and the outlet temperature against hours."""
        start, order, outlets = self.enthalpy, slice(None, None, -1 if upward else 1), []
        steps = round(3600 * hours / step)
        for _ in range(steps):
            first, outlet = self._rate(self.enthalpy, flow, inlet, order)
            second, _ = self._rate(self.enthalpy + step * first, flow, inlet, order)
            self.enthalpy = self.enthalpy + step * (first + second) / 2
            outlets.append(outlet)
        outlets.append(self._rate(self.enthalpy, flow, inlet, order)[1])
        times = np.linspace(0, hours, steps + 1)
        return self.mass @ (self.enthalpy - start) / 3.6e6, lambda t: np.interp(t, times, outlets)
