"""Char, and what it shares with fuels: a state in mass flows, and inert ash."""

from typing import Any

from idaes.core import Component, MaterialFlowBasis, SolidPhase, declare_process_block_class
from pyomo.environ import Var, log, units

from emberflow.property_packages import species
from emberflow.property_packages.base import (
    J_PER_KG,
    J_PER_MOL,
    KG_PER_S,
    MaterialParameterData,
    MaterialStateBlock,
    MaterialStateData,
    on_demand,
)
from emberflow.property_packages.species import ATOMIC_MASS, DATUM_TEMPERATURE

_ASH_HEAT_CAPACITY = 840.0  # J/kg/K; heat capacity of ash, as of silicates; a guess


def ash_enthalpy(temperature: Any) -> Any:
    """Enthalpy in J/kg of inert ash."""
    return _ASH_HEAT_CAPACITY * (temperature - DATUM_TEMPERATURE)


def ash_entropy(temperature: Any) -> Any:
    """Entropy in J/kg/K of inert ash, from the datum."""
    return _ASH_HEAT_CAPACITY * log(temperature / DATUM_TEMPERATURE)


class CondensedStateData(MaterialStateData):
    """Component mass flows and a temperature, with some ash among them."""

    def build(self) -> None:
        super().build()
        self.flow_mass_comp = Var(
            self.params.component_list, initialize=0.01, units=KG_PER_S, doc="Mass flow of each component"
        )
        self.temperature = Var(initialize=298.15, bounds=(100, 3000), units=units.K, doc="Temperature")

    def ash_flow(self) -> Any:
        """Mass flow of ash."""
        return self.flow_mass_comp["ash"]

    def get_material_flow_terms(self, phase: str, name: str) -> Any:
        return self.flow_mass_comp[name]

    def get_material_flow_basis(self) -> Any:
        return MaterialFlowBasis.mass

    def inert_dead_state_energy(self) -> Any:
        dead = self.params.temperature_dead / units.K
        return self.ash_flow() * (ash_enthalpy(dead) - dead * ash_entropy(dead)) * J_PER_KG

    @on_demand
    def _flow_mass(self) -> Any:
        """Mass flow"""
        return sum(self.flow_mass_comp.values())


@declare_process_block_class("CharProperties")
class CharPropertiesData(MaterialParameterData):
    """Carbon, as graphite, and inert ash."""

    STATE_VARIABLES = ("flow_mass_comp", "temperature")

    def build(self) -> None:
        super().build()
        self._state_block_class = CharState  # type: ignore[name-defined]  # noqa: F821
        self.Sol = SolidPhase()
        self.carbon = Component()
        self.ash = Component()


@declare_process_block_class("CharState", block_class=MaterialStateBlock)
class CharStateData(CondensedStateData):
    """Mass flows of carbon and ash, and a temperature."""

    @on_demand
    def _element_flow(self) -> Any:
        """Molar flow of each element"""
        return {"C": self.flow_mass_comp["carbon"] / (ATOMIC_MASS["C"] * units.kg / units.mol)}

    @on_demand
    def _enthalpy_flow(self) -> Any:
        """Enthalpy flow"""
        kelvin = self.temperature / units.K
        carbon = self.element_flow["C"] * species.enthalpy({"graphite": 1}, kelvin) * J_PER_MOL
        return carbon + self.ash_flow() * ash_enthalpy(kelvin) * J_PER_KG

    @on_demand
    def _entropy_flow(self) -> Any:
        """Entropy flow"""
        kelvin = self.temperature / units.K
        carbon = self.element_flow["C"] * species.entropy({"graphite": 1}, kelvin) * J_PER_MOL
        return (carbon + self.ash_flow() * ash_entropy(kelvin) * J_PER_KG) / units.K
