"""The flowsheet of the Gibbs gasifier alone."""

from collections.abc import Hashable
from typing import Any, ClassVar

from pyomo.environ import units

from emberflow.flowsheets.common.gasification import (
    add_gasifier_packages,
    draw_oxygen,
    gasifier_outputs,
    residue_exergy,
    specify_equilibrium,
    specify_intake,
)
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.plant import Plant
from emberflow.property_packages.base import MOL_PER_S
from emberflow.property_packages.saturation import saturation_temperature
from emberflow.property_packages.water import WATER_MOLAR_MASS
from emberflow.unit_models import AirIntake, GibbsGasifier, Limit

BASIS = (
    "Heat loss and cold gas efficiency are shares of the dry fuel's lower heating value. "
    "Gas volumes are at 0 C and 1 atm. Oxidant and steam arrive compressed and heated for free."
)


class GasifierPlant(Plant):
    HEADLINE = ("gas_temperature", "cold_gas_efficiency", "carbon_conversion", "dry_gas_heating_value")
    INLET_INPUTS: ClassVar = {
        "fuel": ("fuel.feed_rate", "fuel.moisture", "fuel.temperature"),
        "oxidant": ("gasifier.pressure", "gasifier.oxidant_temperature"),
        "steam": ("gasifier.steam_ratio", "gasifier.steam_temperature"),
    }

    @classmethod
    def structure(cls, inputs: Any) -> Hashable:
        return bool(inputs.gasifier.steam_ratio)

    def add_gasifier(self) -> None:
        self.fs.gasifier = gasifier = GibbsGasifier(
            **add_gasifier_packages(self), has_steam=True, has_graphite=self.inputs.gasifier.graphite
        )
        self.enrol(gasifier, "Gasifier", remedy=specify_equilibrium(self, gasifier))

    def build(self) -> None:
        self.add_gasifier()
        fs, spec, given, gasifier = self.fs, self.spec, self.inputs.gasifier, self.fs.gasifier

        fuel, feed = gasifier.fuel_inlet_state[0], spec["fuel.feed_rate"]
        spec.set(fuel.flow_mass_comp["dry"], feed)
        spec.set(fuel.flow_mass_comp["moisture"], feed * spec["fuel.moisture"] / (1 - spec["fuel.moisture"]))
        spec.set(fuel.temperature, "fuel.temperature")

        fs.blast = AirIntake(property_package=fs.humid_air)
        preheat = None if given.oxidant_temperature is None else "gasifier.oxidant_temperature"
        specify_intake(self, fs.blast, preheat, "gasifier.pressure")
        if given.oxygen_fraction is not None:
            spec.set(fs.blast.oxygen_fraction, "gasifier.oxygen_fraction")
        self.sources.add(fs.blast)

        steam = gasifier.steam_inlet_state[0]
        steam_flow = feed * spec["gasifier.steam_ratio"] / WATER_MOLAR_MASS
        for name, flow in steam.flow_mol_comp.items():
            spec.set(flow, steam_flow if name == "H2O" else 0 * MOL_PER_S)
        spec.set(steam.temperature, "gasifier.steam_temperature")
        spec.set(steam.pressure, "gasifier.pressure")

        self.streams["fuel"] = gasifier.fuel_inlet
        self.connect("oxidant", fs.blast.outlet, gasifier.oxidant_inlet)
        self.streams |= {
            "steam": gasifier.steam_inlet,
            "gas": gasifier.gas_outlet,
            "char": gasifier.char_outlet,
        }

    def estimate_process(self) -> None:
        gasifier = self.fs.gasifier
        draw_oxygen(self.fs.blast, gasifier.equivalence_ratio[0] * gasifier.stoichiometric_oxygen[0])
        self.advance(gasifier)

    def outputs(self) -> dict[str, Output]:
        return gasifier_outputs(self.fs.gasifier)

    def limits(self) -> list[Limit]:
        if not self.inputs.gasifier.steam_ratio:
            return super().limits()
        steam = self.fs.gasifier.steam_inlet_state[0]
        superheat = steam.temperature / units.K - saturation_temperature(steam.pressure / units.Pa)
        liquid = "Gasifier: the steam would be liquid at this pressure"
        remedy = "Raise gasifier.steam_temperature."
        return [
            Limit("gasifier.steam_superheat", superheat, ">=", 0, "K", liquid, True, remedy),
            *super().limits(),
        ]

    def exergy_discarded(self) -> dict[str, float]:
        return residue_exergy(self.fs.gasifier)

    def idle_inputs(self) -> list[str]:
        return [] if self.inputs.gasifier.steam_ratio else ["gasifier.steam_temperature"]

    def notes(self) -> list[str]:
        return [
            "Equilibrium has no tar, and gives more hydrogen and less methane than real gasifiers do.",
            BASIS,
        ]
