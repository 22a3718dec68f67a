"""Inputs of a packed bed that stands alone. The defaults are one tank of Diyoke (2018), chapter 3."""

from typing import Any, NamedTuple

from emberflow.errors import InputError
from emberflow.flowsheets.inputs.layered_bed import Bed
from emberflow.inputs import Section, choice, fraction, quantity
from emberflow.inputs.bed_grid import BedGrid
from emberflow.inputs.common_sections import Ambient

_GAS_RANGE: dict[str, Any] = {"ge": 230, "le": 2000}  # K
_DURATION: dict[str, Any] = {"ge": 0.001, "le": 1000}  # h
_END = "Outlet temperature at which it stops, in place of the duration"


class Charge(Section):
    """Air that flows down through the bed."""

    mass_flow: float = quantity(16.45, "kg/s", "Of air, with the heater off", ge=1e-4, le=1e4)
    temperature: float = quantity(600.15, "K", "At the inlet, with the heater off", **_GAS_RANGE)
    pressure: float = quantity(1.01325, "bar", "At the inlet", ge=0.5, le=300)
    duration: float = quantity(12, "h", "Of the charge", **_DURATION)
    end_temperature: float | None = quantity(None, "K", _END, **_GAS_RANGE)
    heater_share: float = fraction(
        0.0, "Share of the compressor's power that goes to a heater instead, for less but hotter air", le=0.9
    )


class Discharge(Section):
    """Air that flows up through the bed, unless operation.cycle is "charge"."""

    mass_flow: float | None = quantity(None, "kg/s", "If not given, that of the charge", ge=1e-4, le=1e4)
    temperature: float | None = quantity(
        None, "K", "At the inlet; if not given, bed.initial_temperature", **_GAS_RANGE
    )
    pressure: float | None = quantity(None, "bar", "At the inlet; if not given, the charge's", ge=0.5, le=300)
    duration: float | None = quantity(None, "h", "If not given, charge.duration", **_DURATION)
    end_temperature: float | None = quantity(None, "K", _END, **_GAS_RANGE)


class Operation(Section):
    """The order of the phases: charge, rest when full, discharge, rest when empty."""

    cycle: str = choice(
        "charge", ("charge", "first", "periodic"), "One charge, the first cycle, or the cyclic steady state"
    )
    idle_full: float | None = quantity(None, "h", "Rest after the charge", ge=0, le=1000)
    idle_empty: float | None = quantity(None, "h", "Rest after the discharge, if periodic", ge=0, le=1000)


class Flow(NamedTuple):
    """A phase in kg/s, K and h. It takes the bed from about `start` towards `temperature`."""

    mass_flow: float
    temperature: float
    start: float
    duration: float
    end_temperature: float | None


class BedStoreInputs(Section):
    """One packed bed, with air as its gas."""

    ambient: Ambient = Ambient(relative_humidity=0.0)
    bed: Bed = Bed(film="beek")
    charge: Charge = Charge()
    discharge: Discharge = Discharge()
    operation: Operation = Operation()
    grid: BedGrid = BedGrid()

    @property
    def rests(self) -> bool:
        given = self.operation
        return given.idle_full is not None or (given.idle_empty is not None and given.cycle == "periodic")

    def flows(self) -> dict[str, Flow]:
        """The phases with flow. The heater's rise is rough, so these serve checks and the grid only."""
        charge, discharge, initial = self.charge, self.discharge, self.bed.initial_temperature
        kept = 1 - charge.heater_share
        hot = charge.temperature + (1 / kept - 1) * (charge.temperature - self.ambient.temperature)
        cold, flow = discharge.temperature or initial, kept * charge.mass_flow
        start = cold if self.operation.cycle == "periodic" else initial
        flows = {"charge": Flow(flow, hot, start, charge.duration, charge.end_temperature)}
        if self.operation.cycle != "charge":
            hours = discharge.duration or charge.duration
            flows["discharge"] = Flow(
                discharge.mass_flow or flow, cold, hot, hours, discharge.end_temperature
            )
        return flows

    def check(self) -> None:
        self.grid.for_bed(self.bed.layers, self.bed.particles == "resolved")
        flows, discharge = self.flows(), self.discharge
        if self.charge.heater_share:
            self._check_heater(flows["charge"].temperature)
        for name, flow in flows.items():
            low, high = sorted((flow.start, flow.temperature))
            if flow.end_temperature is not None and not low < flow.end_temperature < high:
                raise InputError(
                    f"{name}.end_temperature is {flow.end_temperature:g} K, but the {name} takes the bed "
                    f"from {flow.start:.5g} K towards {flow.temperature:.5g} K. It must lie between the two."
                )
        has_no_end = "discharge" in flows and discharge.duration is None and discharge.end_temperature is None
        if has_no_end and self.charge.end_temperature is not None:
            raise InputError(
                "charge.end_temperature replaces charge.duration, so give discharge.duration or "
                "discharge.end_temperature."
            )

    def _check_heater(self, heated: float) -> None:
        share = f"charge.heater_share is {self.charge.heater_share:g}"
        if self.charge.temperature <= self.ambient.temperature:
            raise InputError(
                f"{share}, but no compressor has warmed the air: charge.temperature must be above "
                f"ambient.temperature ({self.ambient.temperature:g} K)."
            )
        if heated > _GAS_RANGE["le"]:
            raise InputError(
                f"{share}, which would heat the air to about {heated:.0f} K. At most {_GAS_RANGE['le']} K "
                "is allowed: lower it, or charge.temperature."
            )
