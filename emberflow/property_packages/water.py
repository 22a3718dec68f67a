"""Liquid water by IAPWS-IF97 region 1, continued smoothly so that it never boils or freezes."""

from typing import Any

from idaes.core import Component, LiquidPhase, MaterialFlowBasis, declare_process_block_class
from pyomo.environ import Var, units

from emberflow.property_packages import if97
from emberflow.property_packages.base import (
    J_PER_KG,
    KG_PER_S,
    MaterialParameterData,
    MaterialStateBlock,
    MaterialStateData,
    on_demand,
)
from emberflow.property_packages.species import (
    ATOMS,
    DATUM_PRESSURE,
    DATUM_TEMPERATURE,
    MOLAR_MASS,
    natural_log,
)

WATER_MOLAR_MASS = MOLAR_MASS["H2O"] * units.kg / units.mol
# J/mol
LIQUID_FORMATION_ENTHALPY = if97.liquid_enthalpy(DATUM_TEMPERATURE, DATUM_PRESSURE) * MOLAR_MASS["H2O"]

# At any pressure region 1 extrapolates soundly into supercooled and superheated water between these, and
# wildly beyond. Past them the heat capacity is constant. The rounding shows by under 1e-6 from 273 to 550 K.
_COLDEST, _HOTTEST = 245.0, 580.0  # K
_SHARPNESS = 200
_HEAT_CAPACITY_BEYOND = if97.liquid_heat_capacity(_COLDEST, DATUM_PRESSURE)  # J/kg/K


def _held(temperature: Any) -> Any:
    """The nearest temperature at which region 1 is evaluated."""
    # The temperature appears once, which keeps the series small and lets IDAES's diagnostics bound it.
    capped = (_HOTTEST / _COLDEST) ** _SHARPNESS / (1 + (_HOTTEST / temperature) ** _SHARPNESS)
    return _COLDEST * (1 + capped) ** (1 / _SHARPNESS)


def liquid_enthalpy(temperature: Any, pressure: Any = DATUM_PRESSURE) -> Any:
    """Enthalpy in J/kg of liquid water. It is finite and rises at any temperature."""
    held = _held(temperature)
    return if97.liquid_enthalpy(held, pressure) + _HEAT_CAPACITY_BEYOND * (temperature - held)


def liquid_entropy(temperature: Any, pressure: Any = DATUM_PRESSURE) -> Any:
    """Entropy in J/kg/K of liquid water, continued like the enthalpy."""
    held = _held(temperature)
    return if97.liquid_entropy(held, pressure) + _HEAT_CAPACITY_BEYOND * natural_log(temperature / held)


def liquid_volume(temperature: Any, pressure: Any = DATUM_PRESSURE) -> Any:
    """Specific volume in m^3/kg of liquid water. It levels off far outside region 1."""
    return if97.liquid_volume(_held(temperature), pressure)


def water_elements(mass_flow: Any) -> dict[str, Any]:
    """Molar flow of each element in a mass flow of water."""
    molar_flow = mass_flow / WATER_MOLAR_MASS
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
        return liquid_enthalpy(*self._point()) * J_PER_KG

    @on_demand
    def _enthalpy_flow(self) -> Any:
        """Enthalpy flow, formation included"""
        return self.flow_mass * self.enth_mass

    @on_demand
    def _entropy_flow(self) -> Any:
        """Entropy flow"""
        return self.flow_mass * liquid_entropy(*self._point()) * J_PER_KG / units.K

    @on_demand
    def _element_flow(self) -> Any:
        """Molar flow of each element"""
        return water_elements(self.flow_mass)

    def _point(self) -> tuple[Any, Any]:
        return self.temperature / units.K, self.pressure / units.Pa

    @on_demand
    def _dens_mass(self) -> Any:
        """Density"""
        return 1 / liquid_volume(*self._point()) * units.kg / units.m**3

    @on_demand
    def _flow_vol(self) -> Any:
        """Volume flow"""
        return self.flow_mass * liquid_volume(*self._point()) * units.m**3 / units.kg
