"""The inputs that every plant with a packed bed shares."""

from emberflow.errors import InputError
from emberflow.inputs import Section, choice, fraction, quantity


class BedPacking(Section):
    """A packed bed."""

    void_fraction: float = fraction(0.4, "Share of the bed between the particles", ge=0.2, le=0.7)
    particle_diameter: float = quantity(0.05, "m", "Diameter of a particle or capsule", ge=0.001, le=0.5)
    capsule_wall: float = quantity(0, "m", "Steel wall of a capsule, which displaces medium", ge=0, le=0.02)
    wall_loss: float = quantity(0.7, "W/m^2/K", "Loss coefficient of the vessel", ge=0, le=100)
    film: str = choice("wakao", ("wakao", "beek"), "Correlation for the gas film")
    particles: str = choice(
        "lumped",
        ("lumped", "isothermal", "resolved"),
        "One temperature behind an inner resistance, one without it, or conduction through shells",
    )
    heat_transfer_coefficient: float | None = quantity(
        None,
        "W/m^2/K",
        "Overall, gas to particle, in place of the correlations; to its surface if it is resolved",
        ge=0.1,
        le=1e4,
    )

    def check(self) -> None:
        if 4 * self.capsule_wall > self.particle_diameter:
            raise InputError(
                f"A capsule_wall of {self.capsule_wall:g} m leaves little room in a particle_diameter of "
                f"{self.particle_diameter:g} m. It may be at most a quarter of that."
            )
