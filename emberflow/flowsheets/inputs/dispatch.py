"""The inputs that only `dispatch` reads: the user's series, and the rules of operation."""

from pathlib import Path
from typing import Any

from emberflow.errors import InputError
from emberflow.inputs import Section, file_path, flag, fraction, quantity
from emberflow.inputs.fields import text

# 43 EUR of 2015 for an open-cycle gas turbine, in the Danish Energy Agency's Technology Data, sheet 52.
# None was found for air machines. Its sheet 06 gives a gas engine no cost of starting.
_START_COST = 32.0  # GBP of 2017 for each MW
_FROM_LIMITS = ("min_compressor_load", "min_expander_load")


class SeriesFile(Section):
    """A series for `emberflow dispatch`."""

    STRUCTURAL = True

    file: Path | None = file_path("Table with a row for each hour, or for each shorter step")
    column: str | None = text("Heading or number of its column, if there are several")
    unit: str | None = text('Unit, such as "EUR/MWh" or "MW", if the file gives none')
    zone: str | None = text('Time zone, such as "Europe/Berlin" or "UTC", if the file gives none')
    where: str | None = text('The rows to keep, such as "Name=CAPITL", if each time has several')


class WindFile(SeriesFile):
    """The wind power on offer for charging, for `emberflow dispatch`."""

    rated_power: float | None = quantity(
        None,
        "kW",
        "Rated power of the wind farm, for a per-unit series; if not given, the charging power",
        gt=0,
        le=1e8,
    )


class Series(Section):
    """What `emberflow dispatch` runs on. A series with no file falls back to the case's own value."""

    STRUCTURAL = True

    synthetic: bool = flag(True, "If no file at all is given, use a synthetic year of price and wind")
    price: SeriesFile = SeriesFile()
    wind: WindFile = WindFile()
    demand: SeriesFile = SeriesFile()
    heat: SeriesFile = SeriesFile()

    def files(self) -> dict[str, Any]:
        """The series that have a file, by name. Raises InputError if one has entries but no file."""
        given: dict[str, Any] = dict(self.sections())
        for name, series in given.items():
            for entry in ("column", "unit", "zone", "where"):
                if series.file is None and getattr(series, entry):
                    raise InputError(
                        f"series.{name}.{entry} is given, but series.{name}.file is not. Name the file, or "
                        "remove the other entry."
                    )
        return {name: series for name, series in given.items() if series.file is not None}


def least_load(default: float, machine: str) -> Any:
    return fraction(default, f"Least load of the {machine} while running, over the design load (a guess)")


class DispatchRules(Section):
    """How `emberflow dispatch` may run the plant, and the fixed daily schedule that it compares with."""

    STRUCTURAL = True

    charge_start: float | None = quantity(
        None, "h", "When the fixed schedule starts to charge, after its first midnight", ge=0, le=8760
    )
    foresight: float | None = quantity(
        None, "h", "How far ahead the series are known; if not given, to their end", ge=1, le=1e6
    )
    start_cost: float = quantity(
        _START_COST,
        "GBP/MW",
        "Cost of each start, on the machine's electric power; the default is a gas turbine's",
        ge=0,
        le=1e7,
    )
    min_run_time: float = quantity(
        1, "h", "Least time that a machine runs once it has started (a guess)", ge=0, le=168
    )


class RatedDispatch(DispatchRules):
    """For an air plant. A machine's own limits raise a least load that the case does not state."""

    part_load: bool = flag(
        True, "Whether efficiency follows the load and the store's pressure, or keeps its design value"
    )

    def is_stated(self, name: str) -> bool:
        return name in self._stated

    def independent_values(self) -> dict[str, Any]:
        # A case file that spelt these out would put them in place of the machines' limits.
        values = super().independent_values().items()
        return {name: x for name, x in values if self.is_stated(name) or name not in _FROM_LIMITS}


class HybridDispatch(RatedDispatch):
    """How `emberflow dispatch` may run the plant."""

    min_compressor_load: float = least_load(0.4, "compressors")
    min_gasifier_load: float = least_load(0.3, "gasifier")
    min_expander_load: float = least_load(0.25, "expanders")
    min_engine_load: float = least_load(0.3, "engine")
    engine_start_cost: float = quantity(
        0, "GBP/MW", "Cost of each start of the engine, in place of start_cost", ge=0, le=1e7
    )
    min_gasifier_run_time: float = quantity(
        2, "h", "The gasifier's least running time, if that is the longer (a guess)", ge=0, le=168
    )
    min_expander_temperature: float = quantity(
        233.15, "K", "Coldest air out of an expander off design (a guess, for dried air)", ge=205, le=400
    )


class ItEssDispatch(DispatchRules):
    """How `emberflow dispatch` may run the plant. The flowsheet knows no turndown, so that is an input."""

    min_heater_load: float = least_load(0.2, "heater and fan")
    min_turbine_load: float = least_load(0.25, "turbine and its compressor")
    discharge_start: float = quantity(
        16, "h", "Hour of the day at which the fixed schedule starts to discharge (assumed)", ge=0, le=24
    )
