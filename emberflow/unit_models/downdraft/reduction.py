"""The reduction bed: its equations, for numbers and Pyomo expressions alike, and a march through its cells.

Amounts are mol per kg of dry fuel. Depth runs from 0 to 1.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from pyomo.environ import exp

from emberflow.property_packages.solids import ash_enthalpy
from emberflow.property_packages.species import GAS_CONSTANT, enthalpy, series_factors, sum_series
from emberflow.property_packages.tar import tar_enthalpy
from emberflow.unit_models.downdraft.chemistry import Chemistry

REACTING = ("graphite", "CO", "CO2", "H2", "H2O", "CH4")
TRACKED = ("graphite", "CO2", "CH4")
"""The differential states. The element balances give the other three."""
TEMPERATURE_RANGE = (250.0, 2950.0)  # K
BURN_OUT = 0.1  # mol/kg of char, below which its reactions fade; our own choice


class Reaction(NamedTuple):
    change: dict[str, int]
    frequency: float  # mol/m^3/s, with pressures in atm
    activation: float  # J/mol


# Rate constants of Wang and Kinoshita (1993); not checked against the source
REACTIONS = (
    Reaction({"graphite": -1, "CO2": -1, "CO": 2}, 36.16, 77.39e3),
    Reaction({"graphite": -1, "H2O": -1, "CO": 1, "H2": 1}, 1.517e4, 121.62e3),
    Reaction({"graphite": -1, "H2": -2, "CH4": 1}, 4.189e-3, 19.21e3),
    Reaction({"CO": -1, "H2O": -1, "CO2": 1, "H2": 1}, 2.824e-2, 32.84e3),
    Reaction({"CH4": -1, "H2O": -1, "CO": 1, "H2": 3}, 7.301e-2, 36.15e3),
)
_HEAT_AND_ENTROPY = [
    [series_factors(quantity, reaction.change) for quantity in ("enthalpy", "entropy")]
    for reaction in REACTIONS[:3]
]
_NEWTON_STEPS = 60
_LONGEST_STEP = np.array([3.0, 3.0, 1.0, 100.0])  # mol/kg of each tracked species, and K
_PROBE = 1e-7 * _LONGEST_STEP


class Bed(NamedTuple):
    """What is the same at every depth, for each kg of dry fuel."""

    entering: Mapping[str, Any]
    inert: Mapping[str, Any]
    tar: Any  # kg
    ash: Any  # kg
    enthalpy: Any  # J
    pressure: Any  # atm
    contact: Any  # reactivity times bed volume over feed, m^3 s/kg
    shielded: Any  # mol of char that leaves with the ash
    speeds: Sequence[float]  # factor on each reaction's rate

    def amounts(self, tracked: Mapping[str, Any]) -> dict[str, Any]:
        """All the reacting species, from the tracked ones."""
        char, dioxide, methane = (tracked[name] - self.entering[name] for name in TRACKED)
        gained = {
            "CO": -char - dioxide - methane,
            "H2O": char - dioxide + methane,
            "H2": dioxide - char - 3 * methane,
        }
        return {**tracked, **{name: self.entering[name] + gain for name, gain in gained.items()}}

    def heat_surplus(self, amounts: Mapping[str, Any], kelvin: Any) -> Any:
        """Zero at the temperature of `amounts`, in MJ/kg."""
        condensed = self.tar * tar_enthalpy(kelvin) + self.ash * ash_enthalpy(kelvin)
        return (self.enthalpy - enthalpy({**amounts, **self.inert}, kelvin) - condensed) / 1e6

    def gas(self, amounts: Mapping[str, Any]) -> Any:
        """The amount of all gases together."""
        return sum(amounts[name] for name in REACTING[1:]) + sum(self.inert.values())

    def rates(self, amounts: Mapping[str, Any], kelvin: Any, gas: Any) -> list[Any]:
        """Of each reaction, per unit of depth."""
        partial = {name: self.pressure * amounts[name] / gas for name in REACTING[1:]}
        # Odd and free of poles, so that an iterate with negative char is drawn back to zero.
        exposed = amounts["graphite"] - self.shielded
        char_left = exposed / (exposed**2 + BURN_OUT**2) ** 0.5
        boudouard, water_gas, methanation = (
            sum_series(heat, kelvin) - kelvin * sum_series(entropy, kelvin)
            for heat, entropy in _HEAT_AND_ENTROPY
        )
        # The shift and reforming are differences of the char's reactions.
        gibbs_energies = (boudouard, water_gas, methanation, water_gas - boudouard, water_gas - methanation)
        rates: list[Any] = []
        for reaction, gibbs, speed in zip(REACTIONS, gibbs_energies, self.speeds, strict=True):
            if not speed:
                rates.append(0.0)
                continue
            forward = exp(-reaction.activation / (GAS_CONSTANT * kelvin))
            backward = exp((gibbs - reaction.activation) / (GAS_CONSTANT * kelvin))
            factor = self.contact * (speed * reaction.frequency)
            for name, count in reaction.change.items():
                if name == "graphite":
                    factor = factor * char_left
                elif count < 0:
                    forward = forward * partial[name] ** -count
                else:
                    backward = backward * partial[name] ** count
            rates.append(factor * (forward - backward))
        return rates


def reaction_speeds(chemistry: Chemistry) -> tuple[float, ...]:
    """The factor on each of `REACTIONS`."""
    methane = float(chemistry.methane_reacts)
    return (1.0, 1.0, methane, chemistry.shift_factor, methane)


def production(name: str, rates: Sequence[Any]) -> Any:
    """Net formation of one species."""
    return sum(r.change[name] * rate for r, rate in zip(REACTIONS, rates, strict=True) if name in r.change)


def graded_depths(cells: int) -> list[float]:
    """Cell edges, crowded at the inlet, where the gas cools fastest."""
    return [(k / cells) ** 3 for k in range(cells + 1)]


def march(bed: Bed, depths: Sequence[float], kelvin: float) -> Iterator[list[float]]:
    """The tracked amounts and the temperature at each depth after the first, by backward differences."""
    state = np.array([*(bed.entering[name] for name in TRACKED), kelvin])
    for top, bottom in pairwise(depths):
        state = _cross_cell(bed, state, bottom - top)
        yield state.tolist()


def _cross_cell(bed: Bed, entering: np.ndarray, length: float) -> np.ndarray:
    def errors(state: np.ndarray) -> np.ndarray:
        *tracked, kelvin = state.tolist()
        amounts = bed.amounts(dict(zip(TRACKED, tracked, strict=True)))
        rates = bed.rates(amounts, kelvin, bed.gas(amounts))
        formed = np.array([production(name, rates) for name in TRACKED])
        return np.append((state - entering)[:-1] - length * formed, bed.heat_surplus(amounts, kelvin))

    state = entering.copy()
    for _ in range(_NEWTON_STEPS):
        error = errors(state)
        slopes = np.column_stack([errors(state + probe) - error for probe in np.diag(_PROBE)]) / _PROBE
        step = -np.linalg.solve(slopes, error)
        size = np.abs(step / _LONGEST_STEP).max()
        # The rates flatten out with plenty of char, so a full step would overshoot its burn-out.
        state += step / max(1.0, size, -step[0] / (0.9 * abs(state[0] - bed.shielded) + 1e-3 * BURN_OUT))
        state[0] = max(state[0], bed.shielded)
        state[-1] = np.clip(state[-1], *TEMPERATURE_RANGE)
        if size < 1e-6:
            break
    return state
