"""The plants that a case can name."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from emberflow.flowsheets.bed_store.inputs import BedStoreInputs
from emberflow.flowsheets.bigcc.inputs import BigccInputs
from emberflow.flowsheets.gasifier.inputs import DowndraftPlantInputs, GasifierPlantInputs
from emberflow.flowsheets.gasifier_engine.inputs import GasifierEngineInputs
from emberflow.flowsheets.hybrid_caes.bed_inputs import HybridBedInputs
from emberflow.flowsheets.hybrid_caes.inputs import HybridInputs
from emberflow.flowsheets.it_ess.inputs import ItEssInputs
from emberflow.inputs import Section

if TYPE_CHECKING:
    from emberflow.flowsheets.plant import Plant


@dataclass(frozen=True)
class PlantType:
    """A plant's inputs, and its `Plant` class; as "module:name", IDAES loads only to build it."""

    name: str
    inputs: type[Section]
    model: str | type

    def model_class(self) -> type["Plant"]:
        found: type[Plant] = resolve_name(self.model) if isinstance(self.model, str) else self.model
        return found

    def build(self, inputs: Section, flowsheet: Any = None) -> "Plant":
        """Build the plant on an empty FlowsheetBlock, or on a model of its own."""
        return self.model_class()(inputs, flowsheet)

    def settled_inputs(self, inputs: Section) -> dict[str, Any]:
        """See `Plant.settled_inputs`."""
        return self.model_class().settled_inputs(inputs)

    def structure(self, inputs: Section) -> Hashable:
        """See `Plant.structure`."""
        return self.model_class().structure(inputs)

    def check_variable(self, inputs: Section, keys: Collection[str], *, rebuilds: bool) -> None:
        """Refuse inputs that one model could not follow. The tests see to that for a built-in plant."""

    def code_facts(self) -> dict[str, str]:
        """What identifies the plant's code, beyond the version of Emberflow."""
        return {}


# `emberflow.register_plant` adds to these.
PLANTS = {
    plant.name: plant
    for plant in (
        PlantType("hybrid-caes", HybridInputs, "emberflow.flowsheets.hybrid_caes.plant:HybridPlant"),
        PlantType(
            "hybrid-caes-beds", HybridBedInputs, "emberflow.flowsheets.hybrid_caes.beds:HybridBedPlant"
        ),
        PlantType("bed-store", BedStoreInputs, "emberflow.flowsheets.bed_store.plant:BedStorePlant"),
        PlantType("gasifier", GasifierPlantInputs, "emberflow.flowsheets.gasifier.plant:GasifierPlant"),
        PlantType(
            "downdraft-gasifier",
            DowndraftPlantInputs,
            "emberflow.flowsheets.gasifier.downdraft:DowndraftPlant",
        ),
        PlantType(
            "gasifier-engine",
            GasifierEngineInputs,
            "emberflow.flowsheets.gasifier_engine.plant:GasifierEnginePlant",
        ),
        PlantType("bigcc", BigccInputs, "emberflow.flowsheets.bigcc.plant:BigccPlant"),
        PlantType("it-ess", ItEssInputs, "emberflow.flowsheets.it_ess.plant:ItEssPlant"),
    )
}
