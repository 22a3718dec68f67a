"""Starting values for the IT-ESS plant, and the designs that they show to be unlikely to solve."""

import numpy as np

from emberflow.errors import InfeasibleError
from emberflow.flowsheets.it_ess.flowsheet import SHORTEST_PHASE, recuperator_of
from emberflow.flowsheets.plant import Plant
from emberflow.flowsheets.solving import likely_cause
from emberflow.unit_models.base import state_of
from emberflow.unit_models.beds.marching import March, end_state, estimate_cycle
from emberflow.unit_models.starting_values import assign, copy_state

_PASSES = 3  # if the bed's inlet or the turbine's ratio depends on the bed's outlet
_BREAK_EVEN_STEPS = 4
_HOTTEST = 2900.0  # K; within the gas package's bounds
_FIRST_GUESS = 6 * 3600.0  # s


class CycleEstimate:
    """Marches the bed through the cycle, and estimates the other units from its outlets."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.fs, self.spec, self.inputs = plant, plant.fs, plant.spec, plant.inputs
        self.filling, self.emptying = self.fs.charge.charge_bed, self.fs.discharge.discharge_bed
        self.turbine, self.times = self.fs.discharge.turbine, list(self.fs.progress)
        self.hottest = self.spec["charge.temperature"].value
        end = self.spec.variables.get("charge.end_temperature")
        self.charge_end = None if end is None else end.value
        self.has_ergun = self.inputs.bed.pressure_loss == "ergun"
        self.has_loop = recuperator_of(self.fs.discharge) is not None

    def run(self) -> None:
        fs, plant = self.fs, self.plant
        plant.advance(fs.fan_intake, fs.compressor_intake, fs.compressor)
        for bed in (self.filling, self.emptying):
            assign(bed.time_scale, _FIRST_GUESS)
        self._guess_discharge()
        for repeat in range(_PASSES if self.has_ergun or self.has_loop else 1):
            self._feed_charge(friction_is_known=repeat > 0)
            self._march(is_first=repeat == 0)
            plant.advance(self.turbine, *([recuperator_of(fs.discharge)] if self.has_loop else []))
        if recuperator_of(fs.charge) is not None:
            plant.advance(recuperator_of(fs.charge), fs.charge.heater)

    def _kept(self, table: str) -> float:
        """The share of its pressure that the air keeps through a flat loss, or one that is not modelled."""
        loss = self.spec.variables.get(f"{table}.pressure_loss_fraction")
        return 1.0 if loss is None else 1 - loss.value

    def _guess_discharge(self) -> None:
        """Start the turbine's inlet on a straight fall in temperature, if anything depends on it."""
        delivered = state_of(self.fs.compressor.outlet)
        pressure = delivered.pressure.value * self._kept("bed") * self._kept("discharge_recuperator")
        for t in self.times:
            copy_state(delivered, state_of(self.turbine.inlet, t))
            assign(self.turbine.inlet.pressure[t], pressure)
        if self.has_loop:
            needed = self._break_even_temperature()
            for t in self.times:
                assign(self.turbine.inlet.temperature[t], self.hottest + t * (needed - self.hottest))
            self.turbine.estimate()
            self.plant.advance(recuperator_of(self.fs.discharge))

    def _feed_charge(self, friction_is_known: bool) -> None:
        fs, recuperator = self.fs, recuperator_of(self.fs.charge)
        ambient, passes = fs.fan_intake.outlet.pressure[0].value, self._kept("charge_recuperator")
        needed = ambient * (1 + self.spec["fan.spare_pressure"].value) / passes / self._kept("bed")
        if self.has_ergun and friction_is_known:
            # Ergun's loss of squared pressure does not depend on the pressure.
            profile = self.filling.profile
            lost = profile.friction[profile.cells.last(), 1].value * self.filling.inlet.pressure[1].value ** 2
            needed = (needed**2 + lost) ** 0.5
        assign(fs.fan.pressure_ratio[0], needed / self._kept("heater") / passes / ambient)
        self.plant.advance(fs.fan)
        for t in self.times if recuperator is not None else ():
            copy_state(state_of(fs.fan.outlet), state_of(recuperator.cold_side_outlet, t))
            assign(recuperator.cold_side_outlet.pressure[t], fs.fan.outlet.pressure[0] * passes)
        self.plant.advance(fs.charge.heater)

    def _break_even_temperature(self) -> float:
        """The turbine inlet at which the net power is zero. The power is nearly proportional to it."""
        inlet, needed = self.turbine.inlet.temperature[1], self.fs.compressor.electric_power[0].value
        assign(inlet, self.hottest)
        assign(
            self.turbine.pressure_ratio[1], self.turbine.inlet.pressure[1] / self.turbine.outlet.pressure[1]
        )
        for _ in range(_BREAK_EVEN_STEPS):
            self.turbine.estimate_stage(1, t=1)
            gross = max(self.turbine.electric_power[1].value, 1e-6 * needed)
            assign(inlet, min(inlet.value * needed / gross, _HOTTEST))
        if inlet.value >= self.hottest:
            raise _no_net_power(
                inlet.value,
                f"charge.temperature is {self.hottest:.0f} K",
                "Raise charge.temperature or the machines' efficiencies, cut the pressure losses, or "
                "change compressor.pressure_ratio.",
            )
        return float(inlet.value)

    def _march(self, is_first: bool) -> None:
        beds, needed = (self.filling, self.emptying), self._break_even_temperature()
        self.plant.feed(*(bed.inlet for bed in beds))
        marches = [March(bed.profile) for bed in beds]
        if self.charge_end is not None:
            self._refuse_unreachable_end(marches[0], self.charge_end)
        if not self.inputs.is_periodic:
            start = marches[0].state_at(self.filling.initial_temperature.value)
        elif is_first:
            # Roughly as a discharge leaves it.
            bottom = self.emptying.inlet.temperature[1].value
            depths = np.array([point.depth for point in self.filling.points])
            start = marches[0].state_at(bottom + (needed - bottom) * (1 - depths) ** 4)
        else:
            start = end_state(self.emptying.profile)
        estimate_cycle(marches, start, self.inputs.is_periodic, until=[self.charge_end, needed])
        for bed in beds:
            bed.estimate_outlet()
        self._refuse_empty_phases(needed)

    def _refuse_unreachable_end(self, march: March, end: float) -> None:
        ambient = march.packing.ambient_temperature
        transfer_units = march.wall.sum() / march.inflows[-1].gas.capacity_rate(end)
        steady = ambient + (self.hottest - ambient) * np.exp(-transfer_units)
        if end >= steady:
            raise likely_cause(
                f"This charge never ends. The wall's loss keeps the bed's outlet below {steady:.0f} K, and "
                f"charge.end_temperature is {end:.0f} K. Lower that or bed.wall_loss."
            )
        if self.inputs.is_periodic and end <= (bottom := self.emptying.inlet.temperature[1].value):
            raise _no_charge(bottom, end)

    def _refuse_empty_phases(self, needed: float) -> None:
        if self.charge_end is not None and self.filling.time_scale.value <= SHORTEST_PHASE:
            raise _no_charge(self.filling.outlet.temperature[0].value, self.charge_end)
        if (best := self.emptying.outlet.temperature[0].value) <= needed:
            raise _no_net_power(
                needed,
                f"the charged bed gives {best:.0f} K",
                "Charge for longer, lower bed.wall_loss or compressor.pressure_ratio, or give the bed more "
                "surface with a greater bed.height or a smaller bed.particle_diameter.",
            )


def _no_net_power(needed: float, available: str, remedy: str) -> InfeasibleError:
    figure = f"{'over ' if needed >= _HOTTEST else ''}{needed:.0f} K"
    return likely_cause(
        "This design never gives net power. To drive the compressor the turbine needs air at "
        f"{figure}, but {available}. {remedy}"
    )


def _no_charge(outlet: float, end: float) -> InfeasibleError:
    return likely_cause(
        f"This design never charges. The bed's outlet starts at {outlet:.0f} K or more, and "
        f"charge.end_temperature is {end:.0f} K. Raise that, or lower compressor.pressure_ratio."
    )
