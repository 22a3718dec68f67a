"""Gasifiers. Each has the ports fuel_inlet, oxidant_inlet (humid_air), gas_outlet and char_outlet."""

from collections.abc import Hashable
from dataclasses import replace

from pyomo.environ import units

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import LOOSE, Step, scale_flows, size_and_estimate
from emberflow.flowsheets.core.types import Block, Term, Unit
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.gasifier_results import (
    BED_CHARTS,
    gasifier_outputs,
    reduction_bed_table,
    residue_exergy,
)
from emberflow.flowsheets.sections.gasifier_trust import trust_notes, trust_warnings
from emberflow.flowsheets.tables import Chart, Table
from emberflow.flowsheets.wiring.settings import Settings
from emberflow.property_packages.base import MOL_PER_S
from emberflow.property_packages.saturation import saturation_temperature
from emberflow.property_packages.water import WATER_MOLAR_MASS
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import (
    DowndraftGasifier,
    FluidisedGasifier,
    GibbsGasifier,
    Limit,
    SpecifiedGasifier,
)

_COOL_IT = "Lower {equivalence_ratio}, or raise {heat_loss} or the moisture of its feed."
_GIBBS_REMEDY = {
    "": "Raise {equivalence_ratio}, or lower {heat_loss} or the moisture of its feed.",
    "peak_temperature": _COOL_IT,
    "outlet_temperature": _COOL_IT,
    "cold_gas_efficiency": "Move {equivalence_ratio} towards 0.3, or leave less carbon unconverted.",
}
_SET_TEMPERATURE_REMEDY = "Change {temperature} or {equivalence_ratio}."
_DOWNDRAFT_REMEDY = _GIBBS_REMEDY | {
    "oxygen_left_by_tar": "Lower {tar_yield}.",
    "hydrogen_left_by_tar": "Lower {tar_yield}.",
    "char_after_oxidation": "Lower {equivalence_ratio}.",
    "hearth_temperature": _COOL_IT,
    "cold_gas_efficiency": "Move {equivalence_ratio} towards 0.35, dry the fuel or enlarge the bed.",
}
_DOWNDRAFT_NOTE = (
    "The downdraft gasifier's rate constants are not checked against the source, and its bed size is a "
    "guess; `emberflow calibrate` fits it to measured runs. Tar is a set share of the fuel, and leaves in "
    "the char stream."
)
_FLUIDISED_REMEDY = _GIBBS_REMEDY | {"hydrogen_yield": "Lower {methane_factor} or {equivalence_ratio}."}
_STATED_CONVERSION_REMEDY = {
    "oxygen_to_burn_gas": "Raise {carbon_conversion}, or lower {equivalence_ratio}.",
    "carbon_dioxide_yield": "Lower {carbon_conversion}, or raise {equivalence_ratio}.",
}
_FLUIDISED_NOTE = (
    "The fluidised bed's laws are fitted to small rigs at 1 atm. Tar leaves in the char stream. Its dry_ "
    "results list C2H4, which the gas stream carries as other gases of the same elements and heating value."
)
_SMALL_RIG_NOTE = (
    "The carbon conversion is that of small rigs. A large bed that returns its char does better, so give "
    "{carbon_conversion} if you know it."
)
_MODEL_NOTES = {"downdraft": [_DOWNDRAFT_NOTE], "fluidised": [_FLUIDISED_NOTE]}
_SPECIFIED_REMEDY = 'Give the gas of this fuel in {specified}, or set {model} = "gibbs".'
_DRIER = "Lower dryer.outlet_moisture (fuel.moisture if there is no dryer) or {loss_share}."
_LESS_OXYGEN = "Lower gasifier.oxygen_fraction, or leave the fuel wetter."
_BOUNDARY_REMEDY = {
    "": _DRIER,
    "gas_temperature": "Raise {least_temperature}.",
    "peak_temperature": _LESS_OXYGEN,
    "outlet_temperature": _LESS_OXYGEN,
}
_OFF_BOUNDARY = 0.01  # in ln(carbon activity)
_TYPICAL_RATIO = 0.3  # equivalence ratio, only to start from


def _states_char(settings: Settings | PlantSection) -> bool:
    """Whether `unconverted_carbon` replaces a fluidised bed's law for char."""
    is_open = settings["model"] == "fluidised" and settings["carbon_conversion"] is None
    return is_open and bool(settings["unconverted_carbon"])


class Gasifier(PlantSection):
    TOLERANCE = LOOSE

    def packages(self, char: str = "char") -> dict[str, Block]:
        names = {"": "gas", "oxidant_": "humid_air", "fuel_": "fuel", "char_": char}
        return {f"{option}property_package": self.plant.fluids[name] for option, name in names.items()}

    def steps(self) -> list[Step]:
        unit = self.unit
        inlets, outlets = [unit.fuel_inlet, unit.oxidant_inlet], [unit.gas_outlet, unit.char_outlet]
        return [
            Step(
                inlets, outlets, self._estimate, tolerance=self.TOLERANCE, scales=self["model"] != "downdraft"
            )
        ]

    def _estimate(self) -> None:
        unit = self.unit
        if not unit.equivalence_ratio[0].fixed:
            oxygen = unit.oxidant_inlet_state[0].flow_mol_comp["O2"]
            scale_flows(unit.oxidant_inlet, evaluate(_TYPICAL_RATIO * unit.stoichiometric_oxygen[0] / oxygen))
        # On the carbon boundary its estimate finds the oxidant itself.
        size_and_estimate(unit) if unit.equivalence_ratio[0].fixed or self["model"] else unit.estimate()

    def results(self) -> dict[str, Output]:
        return gasifier_outputs(self.unit)

    def evidence(self) -> tuple[str, str]:
        """Its model and reactor, as in data/gasifier_errors.toml."""
        is_diyokes = self["model"] == "downdraft" and self["chemistry"] == "diyoke"
        return "diyoke" if is_diyokes else self["model"], self["reactor"]

    def doubts(self) -> list[str]:
        return trust_warnings(self, *self.evidence())

    def notes(self) -> list[str]:
        return trust_notes(self, *self.evidence())

    def discarded(self) -> dict[str, Term]:
        """Unless the wiring counts the char's stream among its losses."""
        char = next((x for x, port in self.plant.streams.items() if port is self.unit.char_outlet), "")
        losses = self.blueprint.losses
        if losses is None or self.neighbour(self.unit.char_outlet) or any(char in x for x in losses.values()):
            return {}
        return {label: flow * self.point.seconds for label, flow in residue_exergy(self.unit).items()}


class Gasification(Gasifier):
    """A gasifier of the chosen `model`. `equivalence_ratio` sets its oxidant and `steam_ratio` any steam.

    It has the ports fuel_inlet, oxidant_inlet, gas_outlet and char_outlet.

    [sections]
    gasifier = { kind = "gasification", equivalence_ratio = 0.3 }
    [streams]
    wood = { to = "gasifier.fuel", dry_flow = "0.1 kg/s", moisture = 0.1 }
    air = "-> gasifier.oxidant"
    gas = "gasifier.gas ->"
    char = "gasifier.char ->"
    """

    @classmethod
    def structure(cls, settings: Settings) -> Hashable:
        return bool(settings["steam_ratio"]), _states_char(settings)

    def build(self) -> None:
        has_steam = self["steam_ratio"] is not None
        builders = {
            "gibbs": self._gibbs,
            "downdraft": self._downdraft,
            "fluidised": self._fluidised,
            "specified": self._specified,
        }
        builders[self["model"]](has_steam)
        if self["pressure_drop"] is not None:
            self.spec.set(self.unit.deltaP, -self.term("pressure_drop"))
        if has_steam:
            self.join("steam", None, self.unit.steam_inlet)

    def _gibbs(self, has_steam: bool) -> None:
        unit = GibbsGasifier(**self.packages(), has_steam=has_steam, has_graphite=self["graphite"])
        is_set = self["temperature"] is not None
        self.place(unit, _SET_TEMPERATURE_REMEDY if is_set else _GIBBS_REMEDY)
        self.follow(unit, "equivalence_ratio", "temperature_approach", "unconverted_carbon")
        self.follow(unit, **{"temperature": "temperature"} if is_set else {"heat_loss_fraction": "heat_loss"})

    def _downdraft(self, has_steam: bool) -> None:
        options = {"has_steam": has_steam, "chemistry": self["chemistry"]}
        unit = self.place(DowndraftGasifier(**self.packages("tarry_char"), **options), _DOWNDRAFT_REMEDY)
        self.follow(unit, "equivalence_ratio", "reactivity", "tar_yield", heat_loss_fraction="heat_loss")
        if self["bed_volume"] is not None:
            unit.bed_volume_per_feed.unfix()
            self.follow(unit, "bed_volume")

    def _fluidised(self, has_steam: bool) -> None:
        is_set = self["temperature"] is not None
        is_stated = self["carbon_conversion"] is not None or _states_char(self)
        packages = self.packages("tarry_char")
        unit = FluidisedGasifier(**packages, has_steam=has_steam, has_stated_conversion=is_stated)
        remedy = {"": _SET_TEMPERATURE_REMEDY} if is_set else _FLUIDISED_REMEDY
        self.place(unit, remedy | _STATED_CONVERSION_REMEDY if is_stated else remedy)
        self.follow(unit, "equivalence_ratio", "methane_factor", "shift_factor")
        if _states_char(self):
            self.spec.set(unit.stated_conversion, 1 - self.term("unconverted_carbon"))
        elif is_stated:
            self.follow(unit, stated_conversion="carbon_conversion")
        else:
            self.follow(unit, "char_factor")
        self.follow(unit, **{"temperature": "temperature"} if is_set else {"heat_loss_fraction": "heat_loss"})

    def _specified(self, has_steam: bool) -> None:
        unit = self.place(SpecifiedGasifier(**self.packages(), has_steam=has_steam), _SPECIFIED_REMEDY)
        for (_, name), fraction in unit.stated_fraction.items():
            self.spec.set(fraction, self.term(f"specified.{name}"))
        self.follow(
            unit, cold_gas_efficiency="specified.cold_gas_efficiency", temperature="specified.temperature"
        )
        unit.dilution.fix(1)

    def tie(self) -> None:
        if self["steam_ratio"] is None:
            return
        steam, feed = self.unit.steam_inlet_state[0], self.unit.fuel_inlet_state[0].flow_mass_comp["dry"]
        if (stated := self.spec.followers().get(feed)) is None:
            raise self.error("steam needs a fuel that enters the plant here, with a dry_flow.", "steam_ratio")
        for name, flow in steam.flow_mol_comp.items():
            self.spec.set(
                flow, stated * self.term("steam_ratio") / WATER_MOLAR_MASS if name == "H2O" else 0 * MOL_PER_S
            )
        self.follow(steam, temperature="steam_temperature", pressure="steam_pressure")
        self.plant.joints.inlet_inputs["steam"] = (self.key("steam_ratio"), self.key("steam_temperature"))

    def cost(self, economics: PlantEconomics) -> None:
        if self.inputs.costs.gasifier_and_engine != "published":
            self.add_item(price=economics.own_price("gasifier"))

    def unit_limits(self, unit: Unit) -> list[Limit]:
        """With no heat to give it, needing some is impossible and not just odd."""
        hard = () if self["outside_heat"] else ("heat_loss_fraction",)
        return [replace(x, hard=True) if x.name in hard else x for x in unit.limits()]

    def limits(self) -> list[Limit]:
        if not self["steam_ratio"]:
            return []
        steam = self.unit.steam_inlet_state[0]
        superheat = steam.temperature / units.K - saturation_temperature(steam.pressure / units.Pa)
        liquid, remedy = (
            f"{self.label}: the steam would be liquid at this pressure",
            "Raise {steam_temperature}.",
        )
        return [
            Limit(f"{self.name}.steam_superheat", superheat, ">=", 0, "K", liquid, True, self.words(remedy))
        ]

    def tables(self) -> dict[str, Table]:
        return {"reduction_bed": reduction_bed_table(self.unit)} if self.charts() else {}

    def charts(self) -> dict[str, Chart]:
        return BED_CHARTS if self["model"] == "downdraft" and self.design is None else {}

    def idle_inputs(self) -> list[str]:
        idle = [] if self["steam_ratio"] else [self.key("steam_temperature")]
        return [*idle, self.key("graphite")] if self["model"] == "fluidised" else idle

    def notes(self) -> list[str]:
        notes = [*super().notes(), *_MODEL_NOTES.get(self["model"], ())]
        if self["model"] == "fluidised" and not self.unit.config.has_stated_conversion:
            notes.append(self.words(_SMALL_RIG_NOTE))
        return notes


class BoundaryGasification(Gasifier):
    """At equilibrium, with the least oxidant that leaves no solid carbon. Give `loss_share`.

    It has the ports fuel_inlet, oxidant_inlet, gas_outlet and char_outlet.

    [sections]
    gasifier = { kind = "boundary-gasification", loss_share = 0.05 }
    [streams]
    wood = { to = "gasifier.fuel", dry_flow = "0.4 kg/s", moisture = 0.1 }
    air = "-> gasifier.oxidant"
    gas = "gasifier.gas ->"
    ash = "gasifier.char ->"
    """

    TOLERANCE = 0.1  # 100 K of preheat move the oxidant's flow by about 3 %

    def build(self) -> None:
        unit = GibbsGasifier(**self.packages(), at_carbon_boundary=True, loss_basis="higher_heating_value")
        self.place(unit, _BOUNDARY_REMEDY)
        self.follow(unit, "loss_share", "temperature_approach", "least_temperature")

    def results(self) -> dict[str, Output]:
        return {"equivalence_ratio": Output(self.unit.equivalence_ratio[0], "")} | super().results()

    def evidence(self) -> tuple[str, str]:
        return ("updraft", "updraft") if self["type"] == "updraft" else ("gibbs", "downdraft")

    def notes(self) -> list[str]:
        notes = super().notes()
        if evaluate(self.unit.log_carbon_activity[0]) < -_OFF_BOUNDARY:
            notes.append(
                "The gasifier takes more oxidant than its carbon needs, to hold its least temperature."
            )
        return notes
