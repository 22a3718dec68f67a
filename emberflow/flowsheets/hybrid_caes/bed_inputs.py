"""Inputs of the hybrid plant whose heat stores are packed beds."""

from pydantic import Field

from emberflow.data.media import StorageMedium, library_medium, medium_names
from emberflow.errors import InputError
from emberflow.flowsheets.common.bed_inputs import BedPacking
from emberflow.flowsheets.hybrid_caes.inputs import HybridInputs
from emberflow.inputs import Section, choice, fraction, number, quantity
from emberflow.inputs.bed_grid import BedGrid


class BedStore(BedPacking):
    """A heat store as a packed bed in an upright pressure vessel."""

    medium: str | None = choice(
        None, medium_names, "If not given, KNO3-NaNO2 in the last store and LiNO3-NaNO3-KNO3 in the others"
    )
    volume: float = quantity(30, "m^3", "Of the bed, voids included (assumed)", ge=0.05, le=1e6)
    aspect_ratio: float = number(1.875, "Height over diameter", ge=0.1, le=20)
    particle_diameter: float = quantity(0.04, "m", "Of a capsule or particle (assumed)", ge=0.001, le=0.5)
    capsule_wall: float = quantity(0.0004, "m", "Steel wall of a salt capsule (assumed)", ge=0, le=0.02)
    melting_temperature: float | None = quantity(
        None, "K", "In place of the salt's own; its other data and its price are kept", ge=250, le=1000
    )


class BedStores(Section):
    """Heat stores. Store n follows compressor stage n + 1, so only the first compressor.stages - 1 exist."""

    idle_share_full: float = fraction(0.5, "Share of the idle hours that lies between charge and discharge")
    first: BedStore = Field(default=BedStore(), alias="1")
    second: BedStore = Field(default=BedStore(), alias="2")
    third: BedStore = Field(default=BedStore(), alias="3")
    fourth: BedStore = Field(default=BedStore(), alias="4")
    fifth: BedStore = Field(default=BedStore(), alias="5")


class HybridBedInputs(HybridInputs):
    """Compressed-air storage with packed beds, a gasifier and a dual-fuel engine."""

    tes: BedStores = BedStores()  # type: ignore[assignment]
    grid: BedGrid = BedGrid()

    def medium(self, number: int) -> StorageMedium:
        usual = "KNO3-NaNO2" if number == self.store_count else "LiNO3-NaNO3-KNO3"
        return library_medium(self.store(number).medium or usual)

    def check(self) -> None:
        super().check()
        if self.costs.tes != "stress":
            raise InputError(f'costs.tes is "{self.costs.tes}", but beds are priced by "stress" only.')
        for n in range(1, self.store_count + 1):
            self.grid.for_bed(1, self.store(n).particles == "resolved")
            if self.store(n).melting_temperature is not None and not self.medium(n).melts:
                raise InputError(
                    f"tes.{n}.melting_temperature is given, but {self.medium(n).name} does not melt. "
                    f"Remove it, or make tes.{n}.medium a salt."
                )
