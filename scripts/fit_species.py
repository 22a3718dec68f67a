"""Write emberflow/data/species.toml. Needs the test extra (Cantera and CoolProp).

The NASA polynomials come in two temperature ranges with a kink between them. One smooth
series over the whole range suits a Newton solver better, so they are refitted here.
"""

from pathlib import Path

import cantera as ct
import numpy as np
from CoolProp.CoolProp import PropsSI

GASES = ["N2", "O2", "Ar", "CO2", "H2O", "H2", "CO", "CH4", "H2S", "SO2"]
COOLPROP_NAMES = {"N2": "N2", "O2": "O2", "Ar": "Argon", "CO2": "CO2", "H2O": "Water", "H2": "H2"}
TRANSPORT_STAND_INS = {"H2S": "CO2", "SO2": "CO2"}
POWERS = np.arange(-2, 7)
HEADER = """\
# Made by scripts/fit_species.py. With theta = T / 1000 K:
#   cp / R = sum of heat_capacity[i] * theta^(i - 2). A fit over 200-3000 K to the NASA polynomials
#     (McBride, Gordon and Reno, 1993) as shipped in Cantera's nasa_gas.yaml and graphite.yaml.
#   enthalpy (J/mol, of formation) and entropy (J/mol/K) are at 298.15 K, from the same data.
#   ln(viscosity / Pa s) and ln(conductivity / (W/m/K)) are cubics in ln(theta), lowest power first.
#     Fits over 275-2000 K to the dilute gas in CoolProp or, for CO and CH4, in GRI-Mech 3.0.
#     H2S and SO2 are traces and borrow the values of CO2 (a stand-in).
"""


def thermo_lines(species: ct.Species) -> list[str]:
    temperatures = np.geomspace(200, 3000, 400)
    cp = np.array([species.thermo.cp(t) for t in temperatures]) / ct.gas_constant
    basis = (temperatures[:, None] / 1000) ** POWERS
    series = np.linalg.lstsq(basis / cp[:, None], np.ones_like(cp), rcond=None)[0]
    atoms = ", ".join(f"{element} = {count:.0f}" for element, count in species.composition.items())
    return [
        f"atoms = {{ {atoms} }}",
        f"enthalpy = {round(species.thermo.h(298.15) / 1000, 1) + 0.0}",
        f"entropy = {species.thermo.s(298.15) / 1000:.4f}",
        f"heat_capacity = {[round(float(a), 10) + 0.0 for a in series]}",
    ]


def transport_lines(name: str, mechanism: ct.Solution) -> list[str]:
    name = TRANSPORT_STAND_INS.get(name, name)
    temperatures = np.geomspace(275, 2000, 60)

    def dilute(temperature: float) -> list[float]:
        if name in COOLPROP_NAMES:
            return [PropsSI(key, "T", temperature, "P", 500, COOLPROP_NAMES[name]) for key in "VL"]
        mechanism.TPX = temperature, ct.one_atm, {name: 1}
        return [mechanism.viscosity, mechanism.thermal_conductivity]

    logs = np.log([dilute(t) for t in temperatures])
    fits = np.polynomial.polynomial.polyfit(np.log(temperatures / 1000), logs, 3).T
    return [
        f"{key} = {[round(float(a), 6) for a in fit]}"
        for key, fit in zip(["viscosity", "conductivity"], fits, strict=True)
    ]


def main() -> None:
    nasa = {species.name: species for species in ct.Species.list_from_file("nasa_gas.yaml")}
    mechanism = ct.Solution("gri30.yaml")
    lines = [HEADER]
    for name in GASES:
        lines += [f"[{name}]", *thermo_lines(nasa[name]), *transport_lines(name, mechanism), ""]
    lines += ["[graphite]", *thermo_lines(ct.Solution("graphite.yaml").species(0)), ""]
    target = Path(__file__).parents[1] / "emberflow" / "data" / "species.toml"
    target.write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
