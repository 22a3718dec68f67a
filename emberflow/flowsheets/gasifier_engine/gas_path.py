"""From fuel to power: gasifier, regenerator, quench and engines."""

from typing import Any

from emberflow.flowsheets.gasifier_engine.oxidant import AIR_OXYGEN, Oxidant, OxygenSupply
from emberflow.flowsheets.gasifier_engine.switches import one_is_zero, share_of
from emberflow.flowsheets.plant import Plant
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import GibbsGasifier, LeanBurnEngine, Limit, Quench, Regenerator
from emberflow.unit_models.base import state_of
from emberflow.unit_models.starting_values import assign, copy_state

WATER_PRESSURE = 2e5  # Pa, of coolant and district water; Brammer (2001) supplies at 1 bar gauge
_TYPICAL_RATIO = 0.3  # equivalence ratio
_TYPICAL_PREHEAT = 873.15  # K
_PREHEAT_PASSES = 5
_ROUGH, _FINE = 100.0, 0.1  # K of error in the preheat; 100 K moves the oxidant flow by about 3 %
_TRIAL_OXYGEN = 0.5  # mole fraction
_DRIER = "Lower dryer.outlet_moisture (fuel.moisture if there is no dryer) or gasifier.loss_share."
_GASIFIER_REMEDY = {
    "": _DRIER,
    "gas_temperature": "Raise gasifier.least_temperature.",
    "peak_temperature": "Lower gasifier.oxygen_fraction, or leave the fuel wetter.",
    "outlet_temperature": "Lower gasifier.oxygen_fraction, or leave the fuel wetter.",
}
_ENGINE_REMEDY = {"": _DRIER, "methane_efficiency": "Raise engine.count or lower fuel.feed_rate."}


class GasPath:
    """Leaves open the fuel inlet, the exhaust, the coolant, and the way from `raw_gas` to the quench."""

    def __init__(self, plant: Plant, packages: dict[str, Any]) -> None:
        self.plant, self.fs, self.spec = plant, plant.fs, plant.spec
        inputs = plant.inputs
        self.preheated = inputs.gasifier.type == "reverse-flow"
        enriched = inputs.oxygen.plant != "none"
        self.blast = Oxidant(plant, "blast", enriched)
        self.engine_air = Oxidant(plant, "engine", inputs.engine.enriched)
        self.oxygen = OxygenSupply(plant, self.blast, self.engine_air) if enriched else None
        self._add_gasifier(packages)
        self._add_quench()
        self._add_engine()

    def _add_gasifier(self, packages: dict[str, Any]) -> None:
        plant, fs, spec = self.plant, self.fs, self.spec
        fs.gasifier = GibbsGasifier(**packages, at_carbon_boundary=True, loss_basis="higher_heating_value")
        plant.enrol(fs.gasifier, "Gasifier", remedy=_GASIFIER_REMEDY)
        for name in ("loss_share", "temperature_approach", "least_temperature"):
            spec.set(fs.gasifier.component(name), f"gasifier.{name}")
        plant.streams["ash"] = fs.gasifier.char_outlet
        self.raw_gas, oxidant = fs.gasifier.gas_outlet, self.blast.outlet
        if self.preheated:
            mode = plant.inputs.regenerator.mode
            fs.regenerator = Regenerator(
                hot_property_package=fs.gas, cold_property_package=fs.humid_air, mode=mode
            )
            settings = (
                ("approach",) if mode == "approach" else ("packing_mass", "period", "particle_diameter")
            )
            for name in settings:
                spec.set(fs.regenerator.component(name), f"regenerator.{name}")
            keys = " or ".join(f"regenerator.{name}" for name in settings)
            plant.enrol(fs.regenerator, "Regenerator", remedy=f"Change {keys}.")
            plant.connect("cold_oxidant", oxidant, fs.regenerator.cold_side_inlet)
            plant.connect("reactor_gas", self.raw_gas, fs.regenerator.hot_side_inlet)
            self.raw_gas, oxidant = fs.regenerator.hot_side_outlet, fs.regenerator.cold_side_outlet
        plant.connect("oxidant", oxidant, fs.gasifier.oxidant_inlet)

    def _add_quench(self) -> None:
        plant, fs, spec = self.plant, self.fs, self.spec
        fs.quench = Quench(property_package=fs.gas, water_property_package=fs.water)
        remedy = "Lower quench.water_fraction, or change quench.outlet_temperature."
        plant.enrol(fs.quench, "Quench", remedy=remedy)
        spec.set(fs.quench.outlet.temperature, "quench.outlet_temperature")
        spec.set(fs.quench.outlet_water_fraction, "quench.water_fraction")
        spec.set(fs.quench.makeup_inlet.temperature, "ambient.temperature")
        spec.set(fs.quench.makeup_inlet.pressure, "ambient.pressure")
        plant.streams |= {"quench_makeup": fs.quench.makeup_inlet, "waste_water": fs.quench.condensate_outlet}

    def _add_engine(self) -> None:
        plant, fs, spec, inputs = self.plant, self.fs, self.spec, self.plant.inputs
        cooled = inputs.heat.chp or inputs.dryer.type == "band"
        fs.engine = engine = LeanBurnEngine(
            property_package=fs.gas,
            air_property_package=fs.humid_air,
            count=inputs.engine.count,
            **({"coolant_property_package": fs.water} if cooled else {}),
        )
        plant.enrol(engine, "Engines", remedy=_ENGINE_REMEDY)
        spec.set(engine.excess_air_ratio, "engine.excess_air_ratio")
        spec.set(engine.generator_efficiency, "engine.generator_efficiency")
        plant.connect("clean_gas", fs.quench.outlet, engine.syngas_inlet)
        plant.connect("engine_oxidant", self.engine_air.outlet, engine.air_inlet)
        if cooled:
            # The coolant's users take what they need, and the engines' own radiators lose the rest.
            engine.jacket_recovery.unfix()
            engine.coolant_inlet.pressure.fix(WATER_PRESSURE)
            spec.set(engine.coolant_inlet.temperature, "engine.coolant_inlet_temperature")
            spec.set(engine.coolant_outlet.temperature, "engine.coolant_outlet_temperature")
            plant.streams["cold_coolant"] = engine.coolant_inlet
        if inputs.engine.enriched:
            # Gas that is rich enough to need no derating gets no oxygen.
            added = share_of(self.engine_air.added_oxygen, self.engine_air.state.flow_mol_comp["O2"])
            fs.engine_enrichment = one_is_zero(added, 1 - engine.intake_ratio[0])

    def estimate_gasifier(self, closely: bool) -> None:
        """From the gasifier's fuel inlet, which must be set, to `raw_gas`."""
        fs, gasifier = self.fs, self.fs.gasifier
        fraction = evaluate(self.spec["gasifier.oxygen_fraction"]) if self.oxygen else AIR_OXYGEN
        oxidant = gasifier.oxidant_inlet_state[0]
        self.blast.draw(_TYPICAL_RATIO * gasifier.stoichiometric_oxygen[0], fraction)
        copy_state(self.blast.state, oxidant)
        if self.preheated:
            assign(oxidant.temperature, _TYPICAL_PREHEAT)
        for _ in range(_PREHEAT_PASSES):
            assumed = oxidant.temperature.value
            gasifier.estimate()
            self.blast.draw(oxidant.flow_mol_comp["O2"], fraction)
            if self.preheated:
                self.plant.advance(fs.regenerator)
                self.plant.feed(gasifier.oxidant_inlet)
            if abs(oxidant.temperature.value - assumed) < (_FINE if closely else _ROUGH):
                break

    def estimate_engine(self) -> None:
        """From the quench's inlet, which must be set, to the exhaust; and the oxygen plant."""
        fs, engine = self.fs, self.fs.engine
        fs.quench.size_inlets()
        fs.quench.estimate()
        self.plant.feed(engine.syngas_inlet)

        def intake_ratio(fraction: float) -> float:
            self.engine_air.draw(engine.excess_air_ratio[0] * engine.stoichiometric_oxygen[0], fraction)
            self.plant.advance(engine)
            return float(engine.intake_ratio[0].value)

        on_air = intake_ratio(AIR_OXYGEN)
        if self.engine_air.mixer is not None and on_air > 1:
            # The intake is linear in the inverse of the oxygen fraction.
            slope = (on_air - intake_ratio(_TRIAL_OXYGEN)) / (1 / AIR_OXYGEN - 1 / _TRIAL_OXYGEN)
            intake_ratio(1 / max(1 / AIR_OXYGEN - (on_air - 1) / slope, 1.0))
        if self.oxygen:
            self.oxygen.estimate()

    def limits(self) -> list[Limit]:
        if self.engine_air.mixer is None:
            return []
        fraction = state_of(self.fs.engine.air_inlet).mole_frac_comp["O2"]
        weak = "Engines: the gas is too weak for any enrichment to remove the derating"
        remedy = "Set engine.enriched = false."
        return [
            Limit(
                "engine.oxygen_fraction",
                fraction,
                "<=",
                self.fs.oxygen_plant.purity[0],
                "",
                weak,
                True,
                remedy,
            )
        ]
