"""Dry air for a gasifier and its engines, with or without added oxygen."""

from typing import Any

from pyomo.environ import units

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Term, Unit
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.junctions import add_intake
from emberflow.flowsheets.sections.switches import one_is_zero, share_of
from emberflow.flowsheets.wiring.settings import Settings
from emberflow.property_packages.species import DRY_AIR
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import GasMixer, GasSplitter, Limit, OxygenPlant, state_of
from emberflow.unit_models.oxygen_plant import LARGEST_PSA
from emberflow.unit_models.starting_values import assign

AIR_OXYGEN = DRY_AIR["O2"]
_TRIAL_OXYGEN = 0.5  # mole fraction
_CLOSE_CALL, _CLOSELY = 0.1, 0.002  # a rough estimate of the demand is well within the first
_WATER_DENSITY = 1000 * units.kg / units.m**3
_LABEL = "Oxygen plant"


class _Oxidant:
    """Dry air for one user. If `enriched`, a mixer adds oxygen."""

    def __init__(self, supply: "OxidantSupply", name: str, enriched: bool) -> None:
        self.supply, package = supply, supply.plant.fluids["humid_air"]
        self.intake = add_intake(supply, f"{name}_intake", package, humid=False)
        self.outlet, self.mixer = self.intake.outlet, None
        if enriched:
            self.mixer = supply.place(GasMixer(property_package=package), "", f"{name}_blender", _LABEL)
            supply.join(f"{name}_air", self.intake.outlet, self.mixer.inlet_1)
            self.outlet = self.mixer.outlet
        self.oxygen = state_of(self.outlet).flow_mol_comp["O2"]

    @property
    def added_oxygen(self) -> Term:
        """Molar flow of O2 from the oxygen plant."""
        return state_of(self.mixer.inlet_2).flow_mol_comp["O2"] if self.mixer is not None else 0.0

    def draw(self, oxygen: Term, fraction: float = AIR_OXYGEN) -> None:
        """Start at the flow that brings `oxygen` mol/s at the mole fraction `fraction`."""
        total, added = evaluate(oxygen) / fraction, 0.0
        if self.mixer is not None:
            purity = evaluate(self.supply.unit.purity[0])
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
            self.supply.plant.feed(self.mixer.inlet_1)
            self.mixer.estimate()


class OxidantSupply(PlantSection):
    """Air at blast_outlet and engine_outlet. With an oxygen `plant`, the blast holds `oxygen_fraction`.

    Engines that take enriched_outlet in place of engine_outlet get just enough oxygen to need no derating.
    `emberflow new gasifier-engine --flowsheet` prints an example.
    """

    def build(self) -> None:
        has_plant, enriches = self["plant"] != "none", self.uses("enriched_outlet")
        if enriches and not has_plant:
            raise self.error('enriched_outlet needs an oxygen plant. Set it to "auto".', "plant")
        self.blast, self.engine_air = _Oxidant(self, "blast", has_plant), _Oxidant(self, "engine", enriches)
        if has_plant:
            self._add_oxygen_plant()
        self.ports = {
            "blast_outlet": self.blast.outlet,
            f"{'enriched' if enriches else 'engine'}_outlet": self.engine_air.outlet,
        }

    def _add_oxygen_plant(self) -> None:
        package, kind = self.plant.fluids["humid_air"], "psa" if self["plant"] == "auto" else self["plant"]
        self.unit = plant = self.place(
            OxygenPlant(property_package=package, kind=kind), "", "oxygen_plant", _LABEL
        )
        self.intake = add_intake(self, "oxygen_intake", package, humid=False)
        self.join("oxygen_plant_air", self.intake.outlet, plant.air_inlet)
        self.join("oxygen_plant_vent", plant.vent_outlet)
        product = plant.oxygen_outlet
        if self.engine_air.mixer is not None:
            self.splitter = self.place(GasSplitter(property_package=package), "", "oxygen_splitter", _LABEL)
            self.join("oxygen", product, self.splitter.inlet)
            self.join("engine_oxygen", self.splitter.outlet_2, self.engine_air.mixer.inlet_2)
            product = self.splitter.outlet_1
        assert self.blast.mixer is not None
        self.join("blast_oxygen", product, self.blast.mixer.inlet_2)
        enriched = self.term("oxygen_fraction") * state_of(self.blast.outlet).flow_mol
        self.require("blast_enrichment", self.blast.oxygen == enriched)

    def tie(self) -> None:
        if self.engine_air.mixer is not None:
            engine = self.neighbour(self.engine_air.outlet)
            if engine is None or engine.stated["kind"] != "gas-engine":
                raise self.error("enriched_outlet must feed a gas-engine.")
            # Gas that is rich enough to need no derating gets no oxygen.
            added = share_of(self.engine_air.added_oxygen, self.engine_air.oxygen)
            self.require("engine_enrichment", one_is_zero(added, 1 - engine.unit.intake_ratio[0]))

    def finish(self) -> None:
        """The kind of oxygen plant shapes the cost model, so it follows from an estimate of the demand."""
        if self["plant"] == "auto":
            self.plant.estimate_process()
            if abs(evaluate(self.unit.oxygen_flow[0]) / LARGEST_PSA - 1) < _CLOSE_CALL:
                self.plant.estimate_process(_CLOSELY)
            self.unit.set_kind(self.unit.usual_kind())

    def better_structure(self, inputs: Any) -> dict[str, Any]:
        if Settings(self.blueprint, self.name, inputs)["plant"] != "auto":
            return {}
        usual = self.unit.usual_kind()
        return {} if usual == self.unit.config.kind else {self.key("plant"): usual}

    def steps(self) -> list[Step]:
        def blow(*_: object) -> None:
            self.blast.draw(
                self.blast.oxygen, AIR_OXYGEN if self.unit is None else evaluate(self.term("oxygen_fraction"))
            )
            self._make_oxygen()

        def ventilate(*_: object) -> None:
            self.engine_air.draw(self.engine_air.oxygen)

        return [
            Step([], [self.engine_air.outlet], ventilate, supply=ventilate),
            Step([], [self.blast.outlet], blow, supply=blow),
        ]

    def serve(self, engine: Unit) -> None:
        """Estimate lean-burn engines, with the air and the oxygen that they need."""

        def intake_ratio(fraction: float) -> float:
            self.engine_air.draw(engine.excess_air_ratio[0] * engine.stoichiometric_oxygen[0], fraction)
            self.plant.feed(engine.air_inlet)
            engine.estimate()
            return float(engine.intake_ratio[0].value)

        on_air = intake_ratio(AIR_OXYGEN)
        if self.engine_air.mixer is not None and on_air > 1:
            # The intake is linear in the inverse of the oxygen fraction.
            slope = (on_air - intake_ratio(_TRIAL_OXYGEN)) / (1 / AIR_OXYGEN - 1 / _TRIAL_OXYGEN)
            intake_ratio(1 / max(1 / AIR_OXYGEN - (on_air - 1) / slope, 1.0))
        self._make_oxygen()

    def _make_oxygen(self) -> None:
        if self.blast.mixer is None:
            return
        to_blast = evaluate(self.blast.added_oxygen)
        demand = to_blast + evaluate(self.engine_air.added_oxygen)
        assign(self.intake.dry_flow[0], demand / self.unit.recovery[0] / AIR_OXYGEN)
        self.plant.advance(self.intake, self.unit)
        if self.engine_air.mixer is not None:
            assign(self.splitter.split_fraction[0, "outlet_1"], to_blast / demand)
            self.plant.advance(self.splitter)
        self.plant.feed(self.blast.mixer.inlet_2)

    def cost(self, economics: PlantEconomics) -> None:
        if self.unit is not None:
            self.add_item(_LABEL)
            water = self.unit.water_flow[0] / _WATER_DENSITY
            self.plant.bill.buy("water", self.point, water, economics.price("water", "GBP/m^3"))
            if (lease := getattr(self.unit.component("costing"), "lease", None)) is not None:
                economics.costing.pay("oxygen_lease", lease)

    def results(self) -> dict[str, Output]:
        """They are zero with no oxygen plant, so that all plants can be compared."""
        plant = self.unit
        return {
            "oxygen_plant_power": Output(0 * units.W if plant is None else plant.electric_power[0], "kW"),
            "oxygen_flow": Output(
                0 * units.m**3 / units.s if plant is None else plant.oxygen_flow[0], "m^3/s"
            ),
        }

    def limits(self) -> list[Limit]:
        if self.engine_air.mixer is None:
            return []
        fraction = state_of(self.engine_air.outlet).mole_frac_comp["O2"]
        weak, remedy = (
            "Engines: the gas is too weak for any enrichment to remove the derating",
            "Set engine.enriched = false.",
        )
        return [Limit("engine.oxygen_fraction", fraction, "<=", self.unit.purity[0], "", weak, True, remedy)]

    def notes(self) -> list[str]:
        return [] if self.unit is None else [f"The oxygen plant is a {self.unit.config.kind.upper()} unit."]
