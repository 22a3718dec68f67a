"""Air for the gasifier and the engines, with or without added oxygen."""

from typing import Any

from pyomo.environ import Constraint

from emberflow.flowsheets.common.gasification import specify_intake
from emberflow.flowsheets.plant import Plant
from emberflow.property_packages.species import DRY_AIR
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import AirIntake, GasMixer, GasSplitter, OxygenPlant
from emberflow.unit_models.base import state_of
from emberflow.unit_models.starting_values import assign

AIR_OXYGEN = DRY_AIR["O2"]


def add_intake(plant: Plant, name: str, package: Any, humid: bool) -> Any:
    """Add a source of ambient air, with the ambient humidity or with none."""
    intake = AirIntake(property_package=package)
    plant.fs.add_component(name, intake)
    if humid:
        specify_intake(plant, intake)
    else:
        plant.spec.set(intake.outlet.temperature, "ambient.temperature")
        plant.spec.set(intake.outlet.pressure, "ambient.pressure")
    plant.sources.add(intake)
    return intake


class Oxidant:
    """Dry air for one user. If `enriched`, a mixer adds oxygen, whose flow the caller must specify."""

    def __init__(self, plant: Plant, name: str, enriched: bool) -> None:
        self.plant = plant
        self.intake = add_intake(plant, f"{name}_intake", plant.fs.humid_air, humid=False)
        self.outlet, self.mixer = self.intake.outlet, None
        if enriched:
            self.mixer = GasMixer(property_package=plant.fs.humid_air)
            plant.fs.add_component(f"{name}_blender", self.mixer)
            plant.enrol(self.mixer, "Oxygen plant")
            plant.connect(f"{name}_air", self.intake.outlet, self.mixer.inlet_1)
            self.outlet = self.mixer.outlet
        self.state = state_of(self.outlet)

    @property
    def added_oxygen(self) -> Any:
        """Molar flow of O2 from the oxygen plant."""
        return state_of(self.mixer.inlet_2).flow_mol_comp["O2"] if self.mixer is not None else 0.0

    def draw(self, oxygen: Any, fraction: float = AIR_OXYGEN) -> None:
        """Start at the flow that brings `oxygen` mol/s at the mole fraction `fraction`."""
        total, added = evaluate(oxygen) / fraction, 0.0
        if self.mixer is not None:
            purity = evaluate(self.plant.fs.oxygen_plant.purity[0])
            added = total * (fraction - AIR_OXYGEN) / (purity - AIR_OXYGEN)
            argon = purity * DRY_AIR["Ar"] / AIR_OXYGEN
            shares = {"O2": purity, "Ar": argon, "N2": 1 - purity - argon}
            product = state_of(self.mixer.inlet_2)
            assign(product.temperature, self.intake.outlet_state[0].temperature)
            for name, flow in product.flow_mol_comp.items():
                assign(flow, added * shares.get(name, 0.0))
        assign(self.intake.dry_flow[0], total - added)
        self.intake.estimate()
        if self.mixer is not None:
            self.plant.feed(self.mixer.inlet_1)
            self.mixer.estimate()


class OxygenSupply:
    """The oxygen plant, which holds the blast at its oxygen fraction and may serve the engines too."""

    def __init__(self, plant: Plant, blast: Oxidant, engine_air: Oxidant) -> None:
        self.plant, self.blast, self.engine_air = plant, blast, engine_air
        fs, kind = plant.fs, plant.inputs.oxygen.plant
        fs.oxygen_plant = OxygenPlant(property_package=fs.humid_air, kind="psa" if kind == "auto" else kind)
        plant.enrol(fs.oxygen_plant, "Oxygen plant")
        intake = add_intake(plant, "oxygen_intake", fs.humid_air, humid=False)
        plant.connect("oxygen_plant_air", intake.outlet, fs.oxygen_plant.air_inlet)
        plant.streams["oxygen_plant_vent"] = fs.oxygen_plant.vent_outlet
        product = fs.oxygen_plant.oxygen_outlet
        if engine_air.mixer is not None:
            fs.oxygen_splitter = plant.enrol(GasSplitter(property_package=fs.humid_air), "Oxygen plant")
            plant.connect("oxygen", product, fs.oxygen_splitter.inlet)
            plant.connect("engine_oxygen", fs.oxygen_splitter.outlet_2, engine_air.mixer.inlet_2)
            product = fs.oxygen_splitter.outlet_1
        plant.connect("blast_oxygen", product, fs.blast_blender.inlet_2)
        fs.blast_enrichment = Constraint(
            expr=blast.state.flow_mol_comp["O2"]
            == plant.spec["gasifier.oxygen_fraction"] * blast.state.flow_mol
        )

    def estimate(self) -> None:
        """From what its users have drawn."""
        fs = self.plant.fs
        to_blast = evaluate(self.blast.added_oxygen)
        demand = to_blast + evaluate(self.engine_air.added_oxygen)
        assign(fs.oxygen_intake.dry_flow[0], demand / fs.oxygen_plant.recovery[0] / AIR_OXYGEN)
        self.plant.advance(fs.oxygen_intake, fs.oxygen_plant)
        if self.engine_air.mixer is not None:
            assign(fs.oxygen_splitter.split_fraction[0, "outlet_1"], to_blast / demand)
            self.plant.advance(fs.oxygen_splitter)
        self.plant.feed(fs.blast_blender.inlet_2)
