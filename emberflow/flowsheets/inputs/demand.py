"""The customers' demand for power and heat."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr

from emberflow.errors import InputError
from emberflow.inputs import Section, file_path, number, quantity

if TYPE_CHECKING:
    from emberflow.inputs.user_tables.demand import DemandProfile


class Demand(Section):
    """The customers' demand. For power and for heat: the file, else the flat value, else a synthetic year."""

    file: Path | None = file_path("Table of hourly power demand, heat demand or both")
    power: float | None = quantity(None, "kW", "Flat power demand", ge=0, le=1e8)
    heat: float | None = quantity(None, "kW", "Flat heat demand, over all 24 hours", ge=0, le=1e8)
    homes: float = number(1600, "Homes in the synthetic year", ge=0, le=1e8)
    electricity_per_home: float = quantity(
        4115, "kWh", "Electricity that one home uses in the synthetic year", gt=0, le=1e6
    )
    power_to_heat_ratio: float = number(0.28, "Electricity over heat in the synthetic year", ge=0.01, le=100)

    _profile: Any = PrivateAttr(default=None)

    @property
    def profile(self) -> "DemandProfile | None":
        """The contents of `file`."""
        return self._profile

    def check(self) -> None:
        if self.file is None:
            return
        # Imported here because reading a table needs numpy, which a case with no file can do without.
        from emberflow.inputs.user_tables.demand import read_demand

        try:
            self._profile = read_demand(self.file)
        except InputError as error:
            raise InputError(f"demand.file: {error}") from None

    def warnings(self) -> list[str]:
        if self.profile is None:
            return []
        return list(self.profile.warnings)
