"""The inputs that every plant with a packed bed shares."""

from emberflow.data.media import medium_names
from emberflow.errors import InputError
from emberflow.inputs import Section, choice, flag, fraction, number, quantity


class BedPacking(Section):
    """A packed bed."""

    void_fraction: float = fraction(0.4, "Share of the bed between the particles", ge=0.2, le=0.7)
    particle_diameter: float = quantity(0.05, "m", "Diameter of a particle or capsule", ge=0.001, le=0.5)
    capsule_wall: float = quantity(
        0, "m", "Thickness of a capsule's steel wall, which displaces medium", ge=0, le=0.02
    )
    wall_loss: float = quantity(0.7, "W/m^2/K", "Heat loss coefficient of the vessel", ge=0, le=100)
    film: str = choice(
        "wakao", ("wakao", "beek"), "Correlation for heat transfer from the gas to the particles"
    )
    particles: str = choice(
        "lumped",
        ("lumped", "isothermal", "resolved"),
        "A particle has one temperature, with or without an inner resistance, or is resolved in shells",
    )
    heat_transfer_coefficient: float | None = quantity(
        None,
        "W/m^2/K",
        "Heat transfer from gas to particle (its surface, if resolved), in place of the correlations",
        ge=0.1,
        le=1e4,
    )
    vessel_thickness: float = quantity(
        0, "m", "Thickness of the vessel's steel side, for its heat capacity; 0 leaves that out", ge=0, le=0.5
    )
    capsule_heat: bool = flag(False, "Whether the capsules' steel walls hold heat")
    axial_conduction: bool = flag(False, "Whether heat is conducted, dispersed and radiated along the bed")

    def check(self) -> None:
        if 4 * self.capsule_wall > self.particle_diameter:
            raise InputError(
                f"A capsule_wall of {self.capsule_wall:g} m leaves little room in a particle_diameter of "
                f"{self.particle_diameter:g} m. It may be at most a quarter of that."
            )


class BedStore(BedPacking):
    """A heat store as a packed bed in an upright pressure vessel."""

    medium: str | None = choice(
        None,
        medium_names,
        "Storage medium; by default KNO3-NaNO2, or LiNO3-NaNO3-KNO3 in the hybrid plant's earlier beds",
    )
    volume: float = quantity(30, "m^3", "Volume of the bed, voids included (assumed)", ge=0.05, le=1e6)
    aspect_ratio: float = number(1.875, "Height over diameter", ge=0.1, le=20)
    particle_diameter: float = quantity(
        0.04, "m", "Diameter of a capsule or particle (assumed)", ge=0.001, le=0.5
    )
    capsule_wall: float = quantity(
        0.0004, "m", "Thickness of a salt capsule's steel wall (assumed)", ge=0, le=0.02
    )
    vessel_thickness: float | None = quantity(  # type: ignore[assignment]
        0,
        "m",
        'Thickness of the steel side, for its heat capacity; "none" is what the pressure needs',
        ge=0,
        le=0.5,
    )
    melting_temperature: float | None = quantity(
        None,
        "K",
        "Melting temperature, in place of the salt's own; its other data and its price are kept",
        ge=250,
        le=1000,
    )
    soft_melting: bool = flag(
        False, "Whether melting starts and ends gradually, as it does while optimize searches"
    )


class RestingBed(BedStore):
    """A heat store as a packed bed in an upright pressure vessel."""

    idle_share_full: float = fraction(0.5, "Share of the idle hours that lies between charge and discharge")


class PressureBed(BedStore):
    """A heat store as a packed bed in an upright pressure vessel."""

    vessel_thickness: float | None = quantity(
        None,
        "m",
        "Thickness of the steel side, for its heat capacity; if not given, what the pressure needs",
        ge=0,
        le=0.5,
    )
    capsule_heat: bool = flag(True, "Whether the capsules' steel walls hold heat")
    axial_conduction: bool = flag(True, "Whether heat is conducted, dispersed and radiated along the bed")
