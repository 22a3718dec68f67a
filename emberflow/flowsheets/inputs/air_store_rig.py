"""Inputs of an air store that stands alone under a schedule. The defaults are Huntorf's caverns and day."""

from itertools import groupby
from pathlib import Path
from typing import Any

from pydantic import PrivateAttr

from emberflow.data.air_stores import COMPENSATED, STORE_KINDS
from emberflow.errors import InputError
from emberflow.flowsheets.inputs.air_store import StoreWall
from emberflow.flowsheets.inputs.air_store_grid import StoreSketch
from emberflow.inputs import Section, choice, count, file_path, fraction, quantity
from emberflow.inputs.common_sections import Ambient
from emberflow.inputs.user_tables.schedule import Period, read_schedule

MOST_PERIODS, MOST_ELEMENTS = 2000, 6000
_HIGHEST_PRESSURE = 300.0  # bar, where the series for real air is 2 % out
_LEAST_Z = 0.9  # of air, over the range of the inputs (CoolProp)
_SWELLING = 1.5  # the most by which cold air may shrink in a compensated store; our own choice
# Raju and Khaitan (2012), as given in github.com/maurymoj/CAES. The discharge returns the day's air.
_DISCHARGE = 8 * 108 / 417
_HUNTORF = [(8.0, 108.0), (7.0, 0.0), (_DISCHARGE, -417.0), (9 - _DISCHARGE, 0.0)]


class LoneStore(StoreWall):
    """The store. Its pressures are those in the store, not at a wellhead."""

    kind: str = choice(
        "salt-cavern",
        tuple(STORE_KINDS),
        "Steel vessel, buried pipe, cavern in salt or lined rock, or one that water keeps at one pressure",
    )
    volume: float = quantity(310e3, "m^3", "Volume of the store", ge=1e-4, le=1e8)
    initial_pressure: float = quantity(
        50, "bar", "Absolute pressure at the start", ge=0.5, le=_HIGHEST_PRESSURE
    )
    initial_temperature: float | None = quantity(
        None, "K", "Temperature of the air at the start; if not given, that of the wall", ge=230, le=900
    )
    inlet_temperature: float = quantity(323.15, "K", "Temperature of the air that enters", ge=230, le=900)
    initial_fill: float = fraction(0.5, "Share of a compensated store that is air at the start", ge=0.001)
    model: str = choice(
        "real", ("real", "isothermal"), "The air exchanges heat with the wall, or stays at wall_temperature"
    )

    def _derive(self) -> dict[str, Any]:
        """The kind's wall as values, so that a study can vary them. Steel follows the ambient instead."""
        kind = STORE_KINDS[self.kind]
        usual = {"heat_transfer_coefficient": kind.coefficient}
        usual |= {} if kind.is_steel else {"wall_temperature": kind.wall_temperature}
        return {name: number for name, number in usual.items() if getattr(self, name) is None}


class Schedule(Section):
    """The flows, in periods that follow one another."""

    file: Path | None = file_path(
        "Columns duration [h] and flow [kg/s], positive inwards; if not given, Huntorf's day"
    )
    repeats: int = count(1, "How many times the schedule is run", ge=1, le=MOST_PERIODS)

    _periods: list[Period] = PrivateAttr(default_factory=list)
    _doubts: list[str] = PrivateAttr(default_factory=list)

    @property
    def periods(self) -> list[Period]:
        return self._periods

    def check(self) -> None:
        once = [Period(*row, f"period {k} of the default schedule") for k, row in enumerate(_HUNTORF, 1)]
        if self.file is not None:
            try:
                once, self._doubts = read_schedule(self.file)
            except InputError as error:
                raise InputError(f"schedule.file: {error}") from None
        if len(once) * self.repeats > MOST_PERIODS:
            once = _joined(once)
        if (total := len(once) * self.repeats) > MOST_PERIODS:
            raise InputError(
                f"schedule.file and schedule.repeats give {total:,} changes of flow, and the limit is "
                f"{MOST_PERIODS:,}. Average the flow over longer periods, or run a part at a time."
            )
        self._periods = once * self.repeats

    def warnings(self) -> list[str]:
        return self._doubts


def _joined(periods: list[Period]) -> list[Period]:
    runs = [list(run) for _, run in groupby(periods, key=lambda period: period.flow)]
    return [Period(sum(x.hours for x in run), run[0].flow, f"{run[0].place} onwards") for run in runs]


class AirStoreRigInputs(Section):
    """One store of compressed air under a schedule of flows."""

    ambient: Ambient = Ambient(temperature=288.15)
    air_store: LoneStore = LoneStore()
    schedule: Schedule = Schedule()

    @property
    def first_temperature(self) -> float:
        store, kind = self.air_store, STORE_KINDS[self.air_store.kind]
        usual = self.ambient.temperature if kind.is_steel else kind.wall_temperature
        return store.initial_temperature or store.wall_temperature or usual

    def sketch(self) -> StoreSketch:
        store, kind = self.air_store, STORE_KINDS[self.air_store.kind]
        area = kind.wall_area(store.volume) if store.wall_area is None else store.wall_area
        given = store.heat_transfer_coefficient
        conductance = (store.model == "real") * area * (kind.coefficient if given is None else given)
        filled = store.volume * (store.initial_fill if store.kind == COMPENSATED else 1)
        return StoreSketch.of(filled, store.initial_pressure, self.first_temperature, conductance)

    def time_edges(self) -> tuple[tuple[float, ...], ...]:
        """For each period, the ends of its time elements."""
        return self.sketch().edges([(3600 * x.hours, x.flow) for x in self.schedule.periods])

    def check(self) -> None:
        self.check_inventory(_LEAST_Z)  # the section checks again, with real air
        if (elements := sum(len(ends) - 1 for ends in self.time_edges())) > MOST_ELEMENTS:
            raise InputError(
                f"schedule.file: this store changes so fast that the schedule needs {elements:,} time "
                f"elements, and the limit is {MOST_ELEMENTS:,}. Run a part of it at a time."
            )

    def check_inventory(self, compressibility: float) -> None:
        """Refuse a schedule that empties or bursts the store, whose air starts with this factor Z."""
        store, ideal = self.air_store, self.sketch().mass
        start, per_bar = ideal / compressibility, ideal / store.initial_pressure
        least, most = per_bar * self.ambient.pressure, per_bar * _HIGHEST_PRESSURE
        full, fuller = f"{_HIGHEST_PRESSURE:g} bar", "air_store.initial_pressure"
        if store.kind == COMPENSATED:  # the model's own limit knows the temperature, and is closer
            least, most = 0.0, _SWELLING * start / store.initial_fill
            full, fuller = "its volume", "air_store.initial_fill"
        held, clock = start, 0.0
        for hours, flow, place in self.schedule.periods:
            after = held + 3600 * hours * flow
            if flow < 0 and after <= least:
                when = clock + max(held - least, 0) / -flow / 3600
                raise InputError(
                    f"The schedule empties the store about {when:.3g} h after its start ({place}). Draw "
                    f"less, or raise air_store.volume or {fuller}. A flow is positive inwards."
                )
            if flow > 0 and after > most / _LEAST_Z:
                raise InputError(
                    f"The schedule fills the store past {full} within {clock + hours:.3g} h of its start "
                    f"({place}). Put less in, or raise air_store.volume. A flow is positive inwards."
                )
            held, clock = after, clock + hours
