"""The inputs of a store of compressed air."""

from collections.abc import Mapping
from typing import Any, ClassVar

from emberflow.data.air_stores import COMPENSATED, STORE_KINDS
from emberflow.errors import InputError
from emberflow.inputs import Section, choice, count, fraction, quantity

_BY_KIND = "by default, set by the kind of store"


class StoreWall(Section):
    """The wall and the limits of a store. Its pressures are those in the store, not at a wellhead."""

    wall_temperature: float | None = quantity(
        None, "K", f"Temperature of the rock, or around the steel; {_BY_KIND}", ge=230, le=500
    )
    wall_area: float | None = quantity(
        None, "m^2", "Area of the wall; by default, from the kind of store and its volume", ge=0, le=1e9
    )
    heat_transfer_coefficient: float | None = quantity(
        None, "W/m^2/K", f"Heat transfer from air to wall, 0 for none; {_BY_KIND}", ge=0, le=1e9
    )
    outside_coefficient: float | None = quantity(
        None, "W/m^2/K", f"Heat transfer from steel to outside, 0 if insulated; {_BY_KIND}", ge=0, le=1e9
    )
    wall_heat_capacity: float | None = quantity(
        None,
        "kJ/K",
        "Heat capacity of a steel wall; by default, that of the steel that the pressure needs",
        gt=0,
        le=1e15,
    )
    pressure_rating: float | None = quantity(
        None, "bar", f"Highest pressure allowed; {_BY_KIND}", gt=0, le=1000
    )
    max_pressure_rate: float | None = quantity(
        None, "bar/h", f"Fastest change of pressure allowed; {_BY_KIND}", gt=0, le=1e6
    )
    min_temperature: float | None = quantity(None, "K", f"Coldest air allowed; {_BY_KIND}", ge=100, le=500)
    max_temperature: float | None = quantity(None, "K", f"Hottest air allowed; {_BY_KIND}", ge=250, le=1000)


class AirStore(StoreWall):
    """Compressed-air store. Its pressures are those in the store, not at a wellhead."""

    STANDBY: ClassVar[Mapping[str, float]] = {"hours": 4.0}

    min_pressure: float = quantity(40, "bar", "Pressure when empty, and at the first expander", ge=2, le=300)
    max_pressure: float = quantity(70, "bar", "Pressure when full, and at the last compressor", ge=3, le=300)
    kind: str | None = choice(
        None,
        tuple(STORE_KINDS),
        "Steel vessel, buried pipe, cavern in salt or lined rock, or a cavern that water keeps at "
        "max_pressure; if not given, what costs.air_store prices, or else a vessel",
    )
    charging: str = choice(
        "fixed", ("sliding", "fixed"), "The compressors deliver the store's pressure, or always max_pressure"
    )
    discharging: str = choice(
        "throttled", ("sliding", "throttled"), "The store delivers its own pressure, or always min_pressure"
    )
    model: str = choice(
        "real",
        ("real", "isothermal", "simple"),
        "The air exchanges heat with the wall; or it stays at wall_temperature; or, as in Diyoke (2018), it "
        "also leaves at max_pressure for a throttle, and nothing slides",
    )
    volume: float | None = quantity(
        None,
        "m^3",
        "Volume of an existing store, whose pressure then need not fall to min_pressure",
        gt=0,
        le=1e9,
    )
    hours: float | None = quantity(
        None,
        "h",
        "Hours of discharge that the air store and the other stores hold; by default, one cycle's",
        ge=0.01,
        le=8760,
    )
    idle_share_full: float = fraction(0.5, "Share of the idle time that the store spends full")
    sliding_model: str = choice(
        "drifting",
        ("drifting", "mean-pressure"),
        "The units of a sliding phase follow it in time, or run at its mean pressure and design efficiency",
    )
    time_points: int | None = count(
        None,
        "Times at which a sliding phase is solved; by default 2, or 3 if the pressure more than halves",
        ge=2,
        le=5,
    )

    def standby(self, name: str, inputs: Any) -> float:
        return float(getattr(getattr(inputs, "operation", None), "discharge_time", self.STANDBY[name]))

    def check(self) -> None:
        if self.hours is not None and self.volume is not None:
            raise InputError(
                f"air_store.hours ({self.hours:g} h) and air_store.volume ({self.volume:g} m^3) both give "
                'its size. Set one of them to "none".'
            )
        if self.min_pressure >= self.max_pressure and self.kind != COMPENSATED:
            raise InputError(
                f"air_store.min_pressure ({self.min_pressure:g} bar) must be below air_store.max_pressure "
                f"({self.max_pressure:g} bar), or the store can deliver no air."
            )
        if self.model == "simple" and (self.kind == COMPENSATED or self.volume is not None):
            raise InputError(
                'air_store.model = "simple" sizes a store between two pressures, so it takes no '
                'air_store.volume and cannot be "compensated". Set it to "real" or "isothermal".'
            )
