"""Liquid water with a constant heat capacity, for 273-400 K."""

from typing import Any

from idaes.core import Component, LiquidPhase, MaterialFlowBasis, declare_process_block_class
from pyomo.environ import Var, log, units

from emberflow.property_packages.base import (
    J_PER_KG,
    KG_PER_S,
    MaterialParameterData,
    MaterialStateBlock,
    MaterialStateData,
    on_demand,
)
from emberflow.property_packages.species import ATOMS, DATUM_PRESSURE, DATUM_TEMPERATURE, MOLAR_MASS

LIQUID_FORMATION_ENTHALPY = -285.830e3  # J/mol, CODATA key value (recalled; tested against IAPWS)
_ENTROPY = 69.95  # J/mol/K at the datum, likewise
_HEAT_CAPACITY = 4186.0  # J/kg/K, Diyoke et al. (2018)
_SPECIFIC_VOLUME = 1.0e-3  # m^3/kg, for the small flow work only
_VOLUME_FIT = (
    0.00099889,
    8.8703e-08,
    3.5358e-09,
)  # m^3/kg in powers of Celsius; a fit to IAPWS-IF97 over 0-130 C


def liquid_enthalpy(temperature: Any) -> Any:
    """Enthalpy in J/kg of liquid water at the datum pressure."""
    return LIQUID_FORMATION_ENTHALPY / MOLAR_MASS["H2O"] + _HEAT_CAPACITY * (temperature - DATUM_TEMPERATURE)


def liquid_entropy(temperature: Any) -> Any:
    """Entropy in J/kg/K of liquid water."""
    return _ENTROPY / MOLAR_MASS["H2O"] + _HEAT_CAPACITY * log(temperature / DATUM_TEMPERATURE)


def water_elements(mass_flow: Any) -> dict[str, Any]:
    """Molar flow of each element in a mass flow of water."""
    molar_flow = mass_flow / (MOLAR_MASS["H2O"] * units.kg / units.mol)
    return {element: count * molar_flow for element, count in ATOMS["H2O"].items()}


@declare_process_block_class("LiquidWaterProperties")
class LiquidWaterPropertiesData(MaterialParameterData):
    """Liquid water. It never boils or freezes, so check the temperatures it reaches."""

    STATE_VARIABLES = ("flow_mass", "temperature", "pressure")
    PROPERTIES = ("enth_mass", "dens_mass", "flow_vol")

    def build(self) -> None:
        super().build()
        self._state_block_class = LiquidWaterState  # type: ignore[name-defined]  # noqa: F821
        self.Liq = LiquidPhase()
        self.H2O = Component()


@declare_process_block_class("LiquidWaterState", block_class=MaterialStateBlock)
class LiquidWaterStateData(MaterialStateData):
    """Mass flow, temperature and pressure."""

    def build(self) -> None:
        super().build()
        self.flow_mass = Var(initialize=1.0, units=KG_PER_S, doc="Mass flow")
        self.temperature = Var(initialize=298.15, bounds=(150, 3000), units=units.K, doc="Temperature")
        self.pressure = Var(initialize=DATUM_PRESSURE, bounds=(100, 1e8), units=units.Pa, doc="Pressure")

    def get_material_flow_terms(self, phase: str, name: str) -> Any:
        return self.flow_mass

    def get_material_flow_basis(self) -> Any:
        return MaterialFlowBasis.mass

    @on_demand
    def _enth_mass(self) -> Any:
        """Specific enthalpy, formation included"""
        flow_work = _SPECIFIC_VOLUME * (self.pressure / units.Pa - DATUM_PRESSURE)
        return (liquid_enthalpy(self.temperature / units.K) + flow_work) * J_PER_KG

    @on_demand
    def _enthalpy_flow(self) -> Any:
        """Enthalpy flow, formation included"""
        return self.flow_mass * self.enth_mass

    @on_demand
    def _entropy_flow(self) -> Any:
        """Entropy flow"""
        return self.flow_mass * liquid_entropy(self.temperature / units.K) * J_PER_KG / units.K

    @on_demand
    def _element_flow(self) -> Any:
        """Molar flow of each element"""
        return water_elements(self.flow_mass)

    def _specific_volume(self) -> Any:
        celsius = self.temperature / units.K - 273.15
        return (
            (_VOLUME_FIT[0] + _VOLUME_FIT[1] * celsius + _VOLUME_FIT[2] * celsius**2) * units.m**3 / units.kg
        )

    @on_demand
    def _dens_mass(self) -> Any:
        """Density"""
        return 1 / self._specific_volume()

    @on_demand
    def _flow_vol(self) -> Any:
        """Volume flow"""
        return self.flow_mass * self._specific_volume()
