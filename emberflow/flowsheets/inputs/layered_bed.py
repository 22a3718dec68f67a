"""The vessel and the media of a packed bed that stands alone."""

from dataclasses import replace
from typing import Any

from pydantic import Field

from emberflow.data.liquids import Liquid, library_liquid, liquid_names
from emberflow.data.media import StorageMedium, library_medium, medium_names
from emberflow.errors import InputError
from emberflow.flowsheets.inputs.beds import BedPacking
from emberflow.inputs import Section, choice, count, flag, number, quantity
from emberflow.inputs.fields import point_list
from emberflow.inputs.points import Point, point_pairs
from emberflow.inputs.quantity_lists import Coordinate

_CASCADE = ("NaNO3", "NaNO2", "NaNO3-KNO3")  # Diyoke (2018), section 3.3
_SALT_DATA = (
    "liquid_heat_capacity",
    "melting_temperature",
    "latent_heat",
    "liquid_density",
    "liquid_conductivity",
)
_ROUNDING = 1.001  # by which a profile may pass the bed's height
# The fields of a StorageMedium that an input replaces, where they have other names.
_FIELDS = {"heat_capacity": "solid_heat_capacity", "conductivity": "solid_conductivity"}


class Solid(Section):
    """Constants in place of the medium's data, in every layer that does not give its own."""

    density: float | None = quantity(
        None, "kg/m^3", "Density of the medium itself, without voids", ge=100, le=25e3
    )
    heat_capacity: float | None = quantity(
        None, "J/kg/K", "Heat capacity at all temperatures, also of a salt's melt", ge=100, le=1e4
    )
    conductivity: float | None = quantity(
        None, "W/m/K", "Thermal conductivity of solid and melt", ge=0.01, le=500
    )


class Layer(Solid):
    """A layer. Any data given here replace those of its medium; a latent heat makes any medium melt."""

    medium: str | None = choice(None, medium_names, "Medium of this layer; if not given, bed.medium")
    relative_height: float = number(1.0, "The layers share bed.height in this proportion", ge=0.01, le=100)
    liquid_heat_capacity: float | None = quantity(None, "J/kg/K", "Heat capacity of the melt", ge=100, le=1e4)
    melting_temperature: float | None = quantity(None, "K", "Middle of the melting range", ge=230, le=2000)
    latent_heat: float | None = quantity(None, "kJ/kg", "Heat of melting", ge=1, le=2000)
    liquid_density: float | None = quantity(
        None,
        "kg/m^3",
        "Density of the melt; a capsule holds what fills it at the lesser density",
        ge=100,
        le=25e3,
    )
    liquid_conductivity: float | None = quantity(None, "W/m/K", "Conductivity of the melt", ge=0.01, le=500)


class Layers(Section):
    """Layers from the top down. Only the first bed.layers exist."""

    first: Layer = Field(default=Layer(), alias="1")
    second: Layer = Field(default=Layer(), alias="2")
    third: Layer = Field(default=Layer(), alias="3")
    fourth: Layer = Field(default=Layer(), alias="4")
    fifth: Layer = Field(default=Layer(), alias="5")


class Bed(BedPacking):
    """An upright cylinder of spheres."""

    fluid: str = choice("air", lambda: ("air", *liquid_names()), "What flows through the bed")
    film: str = choice(
        "beek",
        ("wakao", "beek"),
        "Correlation for heat transfer to the particles; for a liquid, wakao if not given",
    )
    capsule_heat: bool = flag(
        False, "Whether capsule walls hold heat; if not given, true with a liquid or a vessel_thickness"
    )
    axial_conduction: bool = flag(
        False, "Conduction, dispersion and radiation along the bed; if not given, true with a liquid"
    )
    height: float = quantity(10, "m", "Height of all the layers together", ge=0.05, le=100)
    diameter: float = quantity(6, "m", "Inner diameter of the vessel", ge=0.05, le=100)
    initial_temperature: float = quantity(
        448.15, "K", "Temperature of the whole bed at the start", ge=230, le=2000
    )
    initial_profile: str | None = point_list(
        {
            "depth from the top": Coordinate(unit="m", ge=0, le=100),
            "temperature": Coordinate(unit="K", ge=230, le=2000),
        },
        "Points of depth in m and temperature in K, in place of initial_temperature",
    )
    end_losses: bool = flag(True, "Whether the top and bottom lose heat as the side does")
    layers: int = count(3, "Number of layers", ge=1, le=5)
    medium: str | None = choice(
        None,
        medium_names,
        f"Medium of each layer that names none; if not given, {', '.join(_CASCADE)} from the top",
    )
    melting_range: float = quantity(
        4, "K", "Temperature range over which a salt melts (a guess)", ge=0.1, le=50, difference=True
    )
    solid: Solid = Solid()
    layer: Layers = Layers()

    def _derive(self) -> dict[str, Any]:
        usual: dict[str, Any] = {"capsule_heat": True} if self.liquid or self.vessel_thickness else {}
        if self.liquid:
            usual |= {"film": "wakao", "axial_conduction": True}
        return {name: given for name, given in usual.items() if name not in self.model_fields_set}

    @property
    def liquid(self) -> Liquid | None:
        return None if self.fluid == "air" else library_liquid(self.fluid)

    def profile(self) -> list[Point]:
        """The start as (depth, temperature), from the top down. Two points at one depth make a step."""
        if self.initial_profile is None:
            return [(0.0, self.initial_temperature)]
        points = point_pairs(self.initial_profile)
        return sorted(points[::-1] if points[0][0] > points[-1][0] else points, key=lambda point: point[0])

    @property
    def numbers(self) -> range:
        return range(1, self.layers + 1)

    def layer_inputs(self, n: int) -> Layer:
        layer: Layer = list(dict(self.layer).values())[n - 1]
        return layer

    def heights(self) -> list[float]:
        shares = [self.layer_inputs(n).relative_height for n in self.numbers]
        return [self.height * share / sum(shares) for share in shares]

    def own_data(self, n: int) -> dict[str, tuple[str, float]]:
        """The key and value of each input that replaces data of layer n, by the name of the property."""
        own: dict[str, tuple[str, float]] = {}
        for table, section, names in (
            ("solid", self.solid, Solid.model_fields),
            (f"layer.{n}", self.layer_inputs(n), (*Solid.model_fields, *_SALT_DATA)),
        ):
            given = {name: getattr(section, name) for name in names}
            own |= {name: (f"bed.{table}.{name}", v) for name, v in given.items() if v is not None}
        if "heat_capacity" in own and (self.base_medium(n).melts or "latent_heat" in own):
            own.setdefault("liquid_heat_capacity", own["heat_capacity"])
        return own

    def media(self) -> list[StorageMedium]:
        """Each layer's medium, with the user's own data in it."""
        return [self._medium(n) for n in self.numbers]

    def base_medium(self, n: int) -> StorageMedium:
        name = self.layer_inputs(n).medium or self.medium
        if name is None and n > len(_CASCADE):
            raise InputError(f"bed.layers is {self.layers}, so give bed.layer.{n}.medium or bed.medium.")
        return library_medium(name or _CASCADE[n - 1])

    def _medium(self, n: int) -> StorageMedium:
        base, own = self.base_medium(n), self.own_data(n)
        missing = [
            name for name in ("melting_temperature", "latent_heat", "heat_capacity") if name not in own
        ]
        if not base.melts and missing and (given := [own[name][0] for name in _SALT_DATA if name in own]):
            raise InputError(
                f"{given[0]} is given, but {base.name} does not melt. Make bed.layer.{n}.medium a salt, or "
                f"also give {' and '.join(f'bed.layer.{n}.{name}' for name in missing)}."
            )
        changes: dict[str, Any] = {_FIELDS.get(name, name): v for name, (_, v) in own.items()}
        if "latent_heat" in own:
            changes["latent_heat"] *= 1e3
        if "conductivity" in own:
            changes.setdefault("liquid_conductivity", changes["solid_conductivity"])
        if "liquid_density" in own:
            changes["density"] = min(changes.pop("liquid_density"), changes.get("density", base.density))
        if "heat_capacity" in own:
            changes["heat_capacity_series"] = ()
        if "melting_temperature" in own or ("heat_capacity" in own and not base.melts):
            changes |= {"name": "own medium", "range": None}  # another substance, whose range is not known
        return replace(base, **changes)

    def check(self) -> None:
        super().check()
        self.media()
        if (deepest := self.profile()[-1][0]) > _ROUNDING * self.height:
            raise InputError(
                f"bed.initial_profile has a point at a depth of {deepest:g} m, but bed.height is "
                f"{self.height:g} m. Give each point as depth in m from the top, then temperature in K."
            )
        if self.particle_diameter > min(self.diameter, self.height) / 2:
            raise InputError(
                f"bed.particle_diameter is {self.particle_diameter:g} m. It may be at most half of "
                f"bed.diameter ({self.diameter:g} m) and of bed.height ({self.height:g} m)."
            )

    def warnings(self) -> list[str]:
        return [
            f"Layer {n} is {height:.3g} m high, which is less than one particle."
            for n, height in enumerate(self.heights(), 1)
            if height < self.particle_diameter
        ]
