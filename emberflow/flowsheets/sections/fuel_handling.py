"""Storing and screening a solid fuel."""

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.unit_models import FuelStore, Screen


class FuelStorage(PlantSection):
    """A store of solid fuel. Delivered fuel keeps its temperature, and any other cools to ambient.

    [sections]
    reception = { kind = "fuel-store" }
    [streams]
    delivered = { to = "reception", dry_flow = "0.4 kg/s" }
    stored = "reception ->"
    """

    def build(self) -> None:
        self.place(FuelStore(property_package=self.plant.fluids["fuel"]))

    def tie(self) -> None:
        self._is_reception = self.neighbour(self.unit.inlet) is None
        self.spec.set(
            self.unit.outlet.temperature, f"{'fuel' if self._is_reception else 'ambient'}.temperature"
        )

    def cost(self, economics: PlantEconomics) -> None:
        """The reception's price covers any buffer."""
        if self._is_reception:
            self.add_item()


class Screening(PlantSection):
    """A screen, with the ports inlet, outlet and fines_outlet. Give `fines_fraction`.

    [sections]
    screen = { kind = "screen", fines_fraction = 0.1 }
    [streams]
    delivered = { to = "screen", dry_flow = "0.4 kg/s" }
    coarse = "screen ->"
    fines = "screen.fines ->"
    """

    def build(self) -> None:
        self.follow(self.place(Screen(property_package=self.plant.fluids["fuel"])), "fines_fraction")
