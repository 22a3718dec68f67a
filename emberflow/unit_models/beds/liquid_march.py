"""Starting values for a bed whose voids hold a liquid, which has a state of its own."""

from typing import Any

import numpy as np

from emberflow.inputs.bed_grid import POINTS_PER_INTERVAL
from emberflow.solver.evaluation import Evaluator
from emberflow.unit_models.beds.correlations import internal_resistance
from emberflow.unit_models.beds.marching import March, Snapshot, write_points
from emberflow.unit_models.beds.quadrature import SHARES_UPSTREAM

_PER_KELVIN = 2000.0  # J/kg; puts the liquid's temperature on the scale of an enthalpy, for one tolerance
_COLDEST, _HEADROOM = 200.0, 100.0  # K
_FROM_COOLING = np.linalg.inv(SHARES_UPSTREAM)
_REACH = 4 * POINTS_PER_INTERVAL - 1  # a point's rates depend on its own cell and the one upstream


class LiquidMarch(March):
    """A state holds, for each point in turn, the medium's enthalpy and the liquid's temperature."""

    def __init__(self, phase: Any) -> None:
        super().__init__(phase)
        self.liquid = self.inflows[0].gas if self.inflows else self.bed.still_liquid(Evaluator())
        band = min(_REACH, 2 * len(self.mass) - 1)
        self.integrator = {"method": "LSODA", "lband": band, "uband": band}

    def state_at(self, temperature: Any) -> np.ndarray:
        liquid = _PER_KELVIN * np.broadcast_to(temperature, self.mass.shape)
        return np.column_stack([super().state_at(temperature), liquid]).ravel()

    def _settling_time(self, start: np.ndarray) -> float:
        return np.inf  # an implicit method strides through a settled bed

    def _snapshot(self, enthalpy: np.ndarray, step: int) -> Snapshot:
        medium, liquid = enthalpy[::2], self.liquid
        # A trial step may pass far beyond where the liquid's polynomials are positive.
        kelvin = np.clip(enthalpy[1::2] / _PER_KELVIN, _COLDEST, liquid.liquid.limits[1] + _HEADROOM)
        solid, resistance = self._lookup(medium, 2), 1 / liquid.film_coefficient(kelvin)
        if self.bed.has_inner_resistance:
            resistance = resistance + internal_resistance(self.packing, self._lookup(medium, 3), shells=1)
        heat = self.surface * (kelvin - solid) / resistance
        brought, outlet = self._brought(kelvin)
        gain = brought - heat - self.wall * (kelvin - self.packing.ambient_temperature)
        gain += self._conducted_in(kelvin, step)
        warming = gain / (self.length * self.packing.area * liquid.held_capacity(kelvin))
        rates = np.column_stack([heat / self.mass, _PER_KELVIN * warming]).ravel()
        return Snapshot(solid, rates, kelvin, heat, outlet)

    def _brought(self, kelvin: np.ndarray) -> tuple[np.ndarray, float]:
        """The heat that the flow leaves at each point, and its outlet temperature."""
        if not self.inflows:
            return np.zeros_like(kelvin), np.nan
        flow, entering, upward = self.inflows[0]
        order = slice(None, None, -1 if upward else 1)
        cooling = (flow.enthalpy_flow(entering) - flow.enthalpy_flow(kelvin[order])).reshape(
            -1, POINTS_PER_INTERVAL
        )
        leaving = cooling @ _FROM_COOLING.sum(axis=0)
        brought = (cooling - np.append(0.0, leaving[:-1])[:, None]) @ _FROM_COOLING.T
        last = kelvin[order][-1]
        outlet = last - (leaving[-1] - cooling[-1, -1]) / flow.capacity_rate(last)
        return brought.ravel()[order], float(outlet)

    def load(self) -> None:
        phase, seconds = self.phase, self.phase.setup.time_scale.value
        for step, t in enumerate(phase.setup.time):
            state = self._enthalpy_at(step)
            now = self._snapshot(state, step)
            kelvin = now.gas_temperature
            self._load_medium(state[::2], now.temperature, now.rate[::2], t)
            self._load_conduction(kelvin, step, t)
            write_points(phase.gas_temperature, kelvin, t)
            write_points(phase.heat, now.heat, t)
            write_points(phase.liquid_heat, self.liquid.held_heat(kelvin), t)
            rate = self.liquid.held_capacity(kelvin) * now.rate[1::2] / _PER_KELVIN
            write_points(phase.liquid_heat_rate, rate * seconds, t)
            if self.inflows:
                brought = self._brought(kelvin)[0]
                write_points(phase.heat_brought, brought, t)
                self._load_flow(now._replace(heat=brought), self.inflows[step], t)
