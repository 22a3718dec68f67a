"""Where air enters a plant, and where streams join or divide."""

import re

from pyomo.environ import units

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step, unit_steps
from emberflow.flowsheets.core.types import Block, Unit
from emberflow.property_packages.species import AIR_MOLAR_MASS
from emberflow.unit_models import AirIntake, GasMixer, GasSplitter, SteamMixer, SteamSplitter

_MOST_BRANCHES = 20


def add_intake(section: PlantSection, name: str, package: Block, humid: bool = True) -> Unit:
    """A source of air at ambient conditions, with the ambient humidity or with none."""
    intake: Unit = section.add(name, AirIntake(property_package=package))
    for quantity in ("temperature", "pressure"):
        section.spec.set(intake.outlet.vars[quantity], f"ambient.{quantity}")
        section.spec.set(intake.component(f"ambient_{quantity}"), f"ambient.{quantity}")
    if humid:
        section.spec.set(intake.relative_humidity, "ambient.relative_humidity")
    section.plant.sources.add(intake)
    section.plant.owners[intake] = section
    return intake


class Intake(PlantSection):
    """Air from the surroundings, at the port outlet. Give `mass_flow`, or let the plant draw what it needs.

    [sections]
    intake = { kind = "intake", fluid = "humid_air", mass_flow = "2 kg/s" }
    heater = { kind = "electric-heater", fluid = "humid_air", outlet_temperature = "400 K" }
    [streams]
    air = "intake -> heater"
    hot_air = "heater ->"
    """

    def build(self) -> None:
        self.unit = intake = add_intake(self, self.stem, self.fluid(), self["relative_humidity"] is None)
        self.ports = {"outlet": intake.outlet}
        for name in ("temperature", "pressure", "relative_humidity", "oxygen_fraction"):
            if self[name] is not None:
                self.spec.set(intake.outlet.vars.get(name, intake.component(name)), self.term(name))
        if given := self["mass_flow"] is not None:
            self.spec.set(intake.dry_flow, self.term("mass_flow") / (AIR_MOLAR_MASS * units.kg / units.mol))
        self.plant.record(intake.dry_flow, f"sections.{self.name}.mass_flow", given)

    def tie(self) -> None:
        stream = next(name for name, x in self.plant.streams.items() if self.plant.source_of(x) is self.unit)
        keys = [self.key(name) for name in ("pressure", "temperature") if self.is_input(name)]
        self.plant.joints.inlet_inputs[stream] = tuple(keys)

    def steps(self) -> list[Step]:
        return unit_steps(self.unit)

    def cost(self, economics: PlantEconomics) -> None:
        """Air is free."""


class Junction(PlantSection):
    def branches(self, way: str) -> int:
        """As many as the streams name."""
        ends = self.blueprint.ends(self.name)
        count = max(
            (int(found[1]) for end in ends if (found := re.fullmatch(rf"{way}_(\d+)", end))), default=2
        )
        if not 1 <= count <= _MOST_BRANCHES:
            raise self.error(f"its ports are {way}_1 up to at most {way}_{_MOST_BRANCHES}.")
        return count

    @property
    def is_steam(self) -> bool:
        return bool(self.stated.get("fluid") == "steam")

    def cost(self, economics: PlantEconomics) -> None:
        """It is priced with the piping, unless the wiring says otherwise."""
        if "cost" in self.stated:
            self.add_item()


class Mixer(Junction):
    """Joins inlet_1, inlet_2 and so on into outlet, at the pressure of the first. There is nothing to give.

    [sections]
    mixer = { kind = "mixer" }
    [streams]
    cold = { to = "mixer.inlet_1", mass_flow = "1 kg/s" }
    hot = { to = "mixer.inlet_2", mass_flow = "1 kg/s", temperature = "400 K" }
    warm = "mixer ->"
    """

    def build(self) -> None:
        kind = SteamMixer if self.is_steam else GasMixer
        self.place(kind(property_package=self.fluid(), num_inlets=self.branches("inlet")))


class Splitter(Junction):
    """Divides inlet among outlet_1, outlet_2 and so on: equally, but for any `share` given to the first.

    [sections]
    splitter = { kind = "splitter", share = 0.2 }
    [streams]
    air = { to = "splitter", mass_flow = "1 kg/s" }
    bleed = "splitter.outlet_1 ->"
    rest = "splitter.outlet_2 ->"
    """

    def build(self) -> None:
        count, kind = self.branches("outlet"), SteamSplitter if self.is_steam else GasSplitter
        splitter = self.place(kind(property_package=self.fluid(), num_outlets=count))
        first = 1 / count if self["share"] is None else self.term("share")
        for n in range(1, count):
            for t in self.point.block.time:
                share = first if n == 1 else (1 - first) / (count - 1)
                self.spec.set(splitter.split_fraction[t, f"outlet_{n}"], share)
