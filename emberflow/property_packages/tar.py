"""Char with tar: everything but gas that leaves a gasifier which does not reach equilibrium."""

from typing import Any

from idaes.core import Component, declare_process_block_class
from pyomo.environ import log, units

from emberflow.property_packages import species
from emberflow.property_packages.base import J_PER_KG, J_PER_MOL, MaterialStateBlock, on_demand
from emberflow.property_packages.environment import element_potentials
from emberflow.property_packages.solids import (
    CharPropertiesData,
    CondensedStateData,
    ash_enthalpy,
    ash_entropy,
)
from emberflow.property_packages.species import ATOMIC_MASS, DATUM_PRESSURE, DATUM_TEMPERATURE

_FORMULA = {"C": 1.0, "H": 1.03, "O": 0.33}  # Diyoke (2018)
_FORMULA_MASS = sum(ATOMIC_MASS[e] * count for e, count in _FORMULA.items())
TAR_ATOMS = {e: count / _FORMULA_MASS for e, count in _FORMULA.items()}  # mol/kg
TAR_LHV = 24.9e6  # J/kg; LHV of tar, from its formula by Diyoke (2018), eq. 4.29; a guess
_HEAT_CAPACITY = (-100.0, 4.40, -1.57e-3)  # J/kg/K, in powers of T; Diyoke (2018), Eq. 4.35
_EXERGY = 1.074 * TAR_LHV  # J/kg; the ratio that DieselProperties gives a liquid of this formula
_FORMATION_ENTHALPY = TAR_LHV + species.burnt_enthalpy(TAR_ATOMS)
_STANDARD = element_potentials(DATUM_TEMPERATURE, DATUM_PRESSURE)
_DATUM_ENTROPY = (
    _FORMATION_ENTHALPY - sum(_STANDARD[e] * amount for e, amount in TAR_ATOMS.items()) - _EXERGY
) / DATUM_TEMPERATURE


def tar_enthalpy(temperature: Any) -> Any:
    """Enthalpy in J/kg of tar, formation included."""
    return _FORMATION_ENTHALPY + sum(
        a / k * (temperature**k - DATUM_TEMPERATURE**k) for k, a in enumerate(_HEAT_CAPACITY, 1)
    )


def tar_entropy(temperature: Any) -> Any:
    """Entropy in J/kg/K of tar."""
    constant, *others = _HEAT_CAPACITY
    rise = sum(a / k * (temperature**k - DATUM_TEMPERATURE**k) for k, a in enumerate(others, 1))
    return _DATUM_ENTROPY + constant * log(temperature / DATUM_TEMPERATURE) + rise


@declare_process_block_class("TarryCharProperties")
class TarryCharPropertiesData(CharPropertiesData):
    """Carbon, inert ash and tar."""

    def build(self) -> None:
        super().build()
        self._state_block_class = TarryCharState  # type: ignore[name-defined]  # noqa: F821
        self.tar = Component()


@declare_process_block_class("TarryCharState", block_class=MaterialStateBlock)
class TarryCharStateData(CondensedStateData):
    """Mass flows of carbon, ash and tar, and a temperature."""

    def _graphite(self) -> Any:
        return self.flow_mass_comp["carbon"] / (ATOMIC_MASS["C"] * units.kg / units.mol)

    def tar_exergy_flow(self) -> Any:
        """The tar's part of `exergy_flow`."""
        kelvin, params = self.temperature / units.K, self.params
        dead = sum(params.element_potential[e] / J_PER_MOL * amount for e, amount in TAR_ATOMS.items())
        specific = tar_enthalpy(kelvin) - params.temperature_dead / units.K * tar_entropy(kelvin) - dead
        return self.flow_mass_comp["tar"] * specific * J_PER_KG

    @on_demand
    def _element_flow(self) -> Any:
        """Molar flow of each element"""
        tar = {e: self.flow_mass_comp["tar"] * n * units.mol / units.kg for e, n in TAR_ATOMS.items()}
        return tar | {"C": tar["C"] + self._graphite()}

    @on_demand
    def _enthalpy_flow(self) -> Any:
        """Enthalpy flow"""
        kelvin = self.temperature / units.K
        others = self.ash_flow() * ash_enthalpy(kelvin) + self.flow_mass_comp["tar"] * tar_enthalpy(kelvin)
        return self._graphite() * species.enthalpy({"graphite": 1}, kelvin) * J_PER_MOL + others * J_PER_KG

    @on_demand
    def _entropy_flow(self) -> Any:
        """Entropy flow"""
        kelvin = self.temperature / units.K
        carbon = self._graphite() * species.entropy({"graphite": 1}, kelvin) * J_PER_MOL
        others = self.ash_flow() * ash_entropy(kelvin) + self.flow_mass_comp["tar"] * tar_entropy(kelvin)
        return (carbon + others * J_PER_KG) / units.K
