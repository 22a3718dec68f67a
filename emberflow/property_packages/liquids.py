"""A liquid that carries heat and never reacts, boils or freezes."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from idaes.core import Component, LiquidPhase, MaterialFlowBasis, declare_process_block_class
from pyomo.common.config import ConfigValue
from pyomo.environ import Var, units

from emberflow.data.liquids import THETA, Liquid, library_liquid, polynomial
from emberflow.property_packages.base import (
    J_PER_KG,
    KG_PER_S,
    MaterialParameterData,
    MaterialStateBlock,
    MaterialStateData,
    on_demand,
)
from emberflow.property_packages.species import DATUM_PRESSURE, DATUM_TEMPERATURE, natural_log

_DATUM = DATUM_TEMPERATURE / THETA


def heat_above_datum(capacity: Sequence[float], temperature: Any) -> Any:
    """The integral from 298.15 K of a heat capacity that is a polynomial."""
    factors = [0.0, *(THETA * a / k for k, a in enumerate(capacity, 1))]
    factors[0] = -polynomial(factors, _DATUM)
    return polynomial(factors, temperature / THETA)


def entropy_above_datum(capacity: Sequence[float], temperature: Any) -> Any:
    """The integral of the same over temperature."""
    powers = heat_above_datum(capacity[1:], temperature) / THETA
    return capacity[0] * natural_log(temperature / DATUM_TEMPERATURE) + powers


@cache
def capacity_by_volume(liquid: Liquid) -> tuple[float, ...]:
    """The polynomial of density times heat capacity, in J/m^3/K."""
    return tuple(np.convolve(liquid.density, liquid.heat_capacity).tolist())


@declare_process_block_class("HeatTransferLiquidProperties")
class HeatTransferLiquidPropertiesData(MaterialParameterData):
    """One of the library's liquids. Its flow work is that at the middle of its range of temperature."""

    CONFIG = MaterialParameterData.CONFIG()
    CONFIG.declare("liquid", ConfigValue("water", str, "Name in the library of liquids"))
    STATE_VARIABLES = ("flow_mass", "temperature", "pressure")

    def build(self) -> None:
        super().build()
        self._state_block_class = HeatTransferLiquidState  # type: ignore[name-defined]  # noqa: F821
        self.liquid = library_liquid(self.config.liquid)
        self.Liq = LiquidPhase()
        self.carrier = Component()

    def enthalpy(self, temperature: Any, pressure: Any) -> Any:
        flow_work = (pressure / units.Pa - DATUM_PRESSURE) / self.liquid.density_at(
            sum(self.liquid.range) / 2
        )
        return (heat_above_datum(self.liquid.heat_capacity, temperature / units.K) + flow_work) * J_PER_KG

    def entropy(self, temperature: Any) -> Any:
        return entropy_above_datum(self.liquid.heat_capacity, temperature / units.K) * J_PER_KG / units.K


@declare_process_block_class("HeatTransferLiquidState", block_class=MaterialStateBlock)
class HeatTransferLiquidStateData(MaterialStateData):
    """Mass flow, temperature and pressure."""

    def build(self) -> None:
        super().build()
        start = sum(self.params.liquid.range) / 2
        self.flow_mass = Var(initialize=1.0, units=KG_PER_S, doc="Mass flow")
        self.temperature = Var(initialize=start, bounds=(150, 3000), units=units.K, doc="Temperature")
        self.pressure = Var(initialize=DATUM_PRESSURE, bounds=(100, 1e8), units=units.Pa, doc="Pressure")

    def get_material_flow_terms(self, phase: str, name: str) -> Any:
        return self.flow_mass

    def get_material_flow_basis(self) -> Any:
        return MaterialFlowBasis.mass

    def inert_dead_state_energy(self) -> Any:
        params, dead = self.params, self.params.temperature_dead
        return self.flow_mass * (params.enthalpy(dead, params.pressure_dead) - dead * params.entropy(dead))

    @on_demand
    def _enthalpy_flow(self) -> Any:
        """Enthalpy flow above 298.15 K"""
        return self.flow_mass * self.params.enthalpy(self.temperature, self.pressure)

    @on_demand
    def _entropy_flow(self) -> Any:
        """Entropy flow above 298.15 K"""
        return self.flow_mass * self.params.entropy(self.temperature)

    @on_demand
    def _element_flow(self) -> Any:
        """None, since it never reacts"""
        return {}
