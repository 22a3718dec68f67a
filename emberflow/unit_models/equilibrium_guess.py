"""A starting point for the Gibbs gasifier: C-H-O equilibrium at a given temperature."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from emberflow.property_packages.species import ATOMS

REACTING_ELEMENTS = ("C", "H", "O")
REACTING_GASES = ("O2", "CO2", "H2O", "H2", "CO", "CH4")
_FORMULAS = np.array([[ATOMS[name].get(e, 0) for e in REACTING_ELEMENTS] for name in REACTING_GASES], float)
_MAX_STEPS = 200
_LONGEST_STEP = 2.0
_TRACE = 1e-12


class EquilibriumGuess(NamedTuple):
    potentials: dict[str, float]
    log_fractions: dict[str, float]
    flows: dict[str, float]
    solid_carbon: float


def guess_equilibrium(
    atoms: Mapping[str, float], inert: float, pure: Mapping[str, float], has_graphite: bool = True
) -> EquilibriumGuess:
    """Equilibrium of `atoms` beside `inert` mol of other gas; `pure` holds pure potentials over RT."""
    scale = sum(atoms.values())
    supply = np.array([max(atoms[e] / scale, _TRACE) for e in REACTING_ELEMENTS])
    potential = np.array([pure[name] for name in REACTING_GASES])
    # Each row sums to one unknown: the three elements, then the amount of gas.
    sums = np.column_stack([_FORMULAS, np.ones(len(REACTING_GASES))])

    def converge(x: np.ndarray, free: slice) -> np.ndarray:
        """Newton's method on the logarithms of the balances, which are nearly linear in x."""
        for _ in range(_MAX_STEPS):
            amounts = np.exp(sums @ x - potential)
            held = amounts @ sums + [0, 0, 0, inert / scale]
            error = np.log(held) - [*np.log(supply), x[3]]
            if np.abs(error[free]).max() < 1e-9:
                break
            jacobian = (sums.T * amounts) @ sums / held[:, None] - np.diag([0, 0, 0, 1])
            step = np.linalg.lstsq(jacobian[free, free], -error[free], rcond=None)[0]
            x[free] += step / max(1, np.abs(step).max() / _LONGEST_STEP)
        return np.exp(sums @ x - potential)

    # Start saturated with carbon, from potentials at which no species exceeds a fifth of the gas.
    carbon, fifth = pure["graphite"], np.log(0.2)
    hydrogen = min((pure["H2"] + fifth) / 2, (pure["CH4"] + fifth - carbon) / 4)
    oxygen = min(
        pure["CO"] + fifth - carbon, (pure["CO2"] + fifth - carbon) / 2, pure["H2O"] + fifth - 2 * hydrogen
    )
    x = np.array([carbon, hydrogen, oxygen, np.log(0.5 + inert / scale)])
    amounts = converge(x, slice(1, None))
    solid = supply[0] - amounts @ _FORMULAS[:, 0]
    if solid < 0 or not has_graphite:
        amounts, solid = converge(x, slice(None)), 0.0
    return EquilibriumGuess(
        potentials=dict(zip(REACTING_ELEMENTS, x[:3].tolist(), strict=True)),
        log_fractions=dict(zip(REACTING_GASES, (_FORMULAS @ x[:3] - potential).tolist(), strict=True)),
        flows=dict(zip(REACTING_GASES, (amounts * scale).tolist(), strict=True)),
        solid_carbon=float(solid * scale),
    )
