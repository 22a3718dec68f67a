"""Inputs of a packed bed that stands alone. The defaults are one tank of Diyoke (2018), chapter 3."""

from typing import Any, NamedTuple

from emberflow.data.liquids import library_liquid
from emberflow.errors import InputError
from emberflow.flowsheets.inputs.layered_bed import Bed
from emberflow.inputs import Section, choice, fraction, quantity
from emberflow.inputs.bed_grid import BedGrid
from emberflow.inputs.common_sections import Ambient
from emberflow.inputs.fields import quantity_list
from emberflow.inputs.quantity_lists import listed_numbers

_GAS_RANGE: dict[str, Any] = {"ge": 230, "le": 2000}  # K
_DURATION: dict[str, Any] = {"ge": 0.001, "le": 1000}  # h
TIME_ROUNDING = 1e-5  # share by which a reported time may pass the end of a phase
_END = "Outlet temperature at which it stops, in place of the duration"


class Charge(Section):
    """The fluid that flows down through the bed."""

    mass_flow: float = quantity(16.45, "kg/s", "Flow of the fluid, with the heater off", ge=1e-4, le=1e4)
    temperature: float = quantity(600.15, "K", "Inlet temperature, with the heater off", **_GAS_RANGE)
    pressure: float = quantity(1.01325, "bar", "Inlet pressure", ge=0.5, le=300)
    duration: float = quantity(12, "h", "Length of the charge", **_DURATION)
    end_temperature: float | None = quantity(None, "K", _END, **_GAS_RANGE)
    heater_share: float = fraction(
        0.0, "Share of the compressor's power that goes to a heater instead, for less but hotter air", le=0.9
    )


class Discharge(Section):
    """The fluid that flows up through the bed, unless operation.cycle is "charge"."""

    mass_flow: float | None = quantity(
        None, "kg/s", "Flow of the fluid; if not given, that of the charge", ge=1e-4, le=1e4
    )
    temperature: float | None = quantity(
        None, "K", "Inlet temperature; if not given, bed.initial_temperature", **_GAS_RANGE
    )
    pressure: float | None = quantity(
        None, "bar", "Inlet pressure; if not given, the charge's", ge=0.5, le=300
    )
    duration: float | None = quantity(
        None, "h", "Length of the discharge; if not given, charge.duration", **_DURATION
    )
    end_temperature: float | None = quantity(None, "K", _END, **_GAS_RANGE)


class Operation(Section):
    """The order of the phases: charge, rest when full, discharge, rest when empty."""

    cycle: str = choice(
        "charge",
        ("charge", "first", "periodic", "discharge"),
        "One charge, the first cycle, the cyclic steady state, or one discharge",
    )
    idle_full: float | None = quantity(
        None, "h", "Rest after the charge, or before a lone discharge", ge=0, le=1000
    )
    idle_empty: float | None = quantity(None, "h", "Rest after the discharge, if periodic", ge=0, le=1000)


class Report(Section):
    """Profiles along the bed."""

    times: str | None = quantity_list(
        "h", "Times since the start at which the table bed_profiles is given", most=500, ge=0, le=4000
    )

    @property
    def hours(self) -> list[float]:
        return listed_numbers(self.times)


class Flow(NamedTuple):
    """A phase in kg/s, K and h. It takes the bed from about `start` towards `temperature`."""

    mass_flow: float
    temperature: float
    start: float
    duration: float
    end_temperature: float | None


class BedStoreInputs(Section):
    """One packed bed, with air or a liquid flowing through it."""

    ambient: Ambient = Ambient(relative_humidity=0.0)
    bed: Bed = Bed()
    charge: Charge = Charge()
    discharge: Discharge = Discharge()
    operation: Operation = Operation()
    grid: BedGrid = BedGrid()
    report: Report = Report()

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
        cycle, flows = self.operation.cycle, {}

        def furthest(inlet: float) -> float:
            return max((kelvin for _, kelvin in self.bed.profile()), key=lambda kelvin: abs(kelvin - inlet))

        if cycle == "discharge":
            hot = furthest(cold)
        else:
            start = cold if cycle == "periodic" else furthest(hot)
            flows["charge"] = Flow(flow, hot, start, charge.duration, charge.end_temperature)
        if cycle != "charge":
            hours = discharge.duration or charge.duration
            flows["discharge"] = Flow(
                discharge.mass_flow or flow, cold, hot, hours, discharge.end_temperature
            )
        return flows

    def check(self) -> None:
        self.grid.for_bed(self.bed.layers, self.bed.particles == "resolved")
        flows, discharge = self.flows(), self.discharge
        self._check_start()
        if self.bed.liquid:
            self._check_liquid()
        self._check_times()
        if self.charge.heater_share and "charge" in flows:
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

    def _check_start(self) -> None:
        cycle, has_profile = self.operation.cycle, self.bed.initial_profile is not None
        if cycle == "periodic" and has_profile:
            raise InputError(
                'bed.initial_profile is given, but a "periodic" operation.cycle finds its own start. '
                'Remove it, or choose "charge", "discharge" or "first".'
            )
        if cycle == "discharge" and self.discharge.temperature is None and not has_profile:
            raise InputError(
                'operation.cycle is "discharge", so give discharge.temperature. Without it the fluid would '
                "enter at bed.initial_temperature, and take no heat."
            )

    def temperatures(self) -> list[tuple[str, float]]:
        """The key and the K of each inlet, and of the start."""
        flows, start = self.flows(), "initial_profile" if self.bed.initial_profile else "initial_temperature"
        keys = {name: f"{name}.temperature" for name in flows}
        if self.discharge.temperature is None:
            keys["discharge"] = "bed.initial_temperature"
        starts = [] if self.operation.cycle == "periodic" else self.bed.profile()
        inlets = [(keys[name], flow.temperature) for name, flow in flows.items()]
        return inlets + [(f"bed.{start}", kelvin) for _, kelvin in starts]

    def _check_liquid(self) -> None:
        if self.charge.heater_share:
            raise InputError(
                f"charge.heater_share is {self.charge.heater_share:g}, but {self.bed.fluid} has no "
                "compressor to share power with. Set it to 0, and give charge.temperature."
            )
        low, high = library_liquid(self.bed.fluid).limits
        for key, kelvin in self.temperatures():
            if not low - 1e-6 <= kelvin <= high + 1e-6:
                verb = "has a point at" if key == "bed.initial_profile" else "is"
                raise InputError(
                    f'{key} {verb} {kelvin:g} K, but bed.fluid "{self.bed.fluid}" can be used only from '
                    f"{low:g} to {high:g} K."
                )

    def _check_times(self) -> None:
        flows, given, hours = self.flows().values(), self.operation, self.report.hours
        if not hours or any(flow.end_temperature is not None for flow in flows):
            return
        total = sum(flow.duration for flow in flows) + (given.idle_full or 0)
        total += (given.idle_empty or 0) if given.cycle == "periodic" else 0
        if hours[-1] > total * (1 + TIME_ROUNDING):
            raise InputError(
                f"report.times has {hours[-1]:g} h, but the run ends at {total:g} h. Give earlier times, or "
                "a longer duration."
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
