"""Adiabatic burner for solid fuel."""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Expression, Reference

from emberflow.property_packages.species import GASES
from emberflow.unit_models.base import require_gases, steady_config
from emberflow.unit_models.combustion import CombustorData
from emberflow.unit_models.starting_values import solve_for


@declare_process_block_class("FinesBurner")
class FinesBurnerData(CombustorData):
    """Burns its fuel completely. Fix the air's flow, or `excess_air_ratio` to size it."""

    CONFIG = steady_config("property_package", "fuel_property_package", "char_property_package")
    REPORTED = ("fuel_power", "excess_air_ratio", "temperature")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", GASES)
        fuel, air = self._add_stream("fuel_inlet", "fuel_property_package"), self._add_stream("air_inlet")
        exhaust = self._add_stream("exhaust_outlet")
        ash = self._add_stream("ash_outlet", "char_property_package")
        self._add_combustion([fuel], air, exhaust)
        self.temperature = Reference(exhaust[:].temperature)
        self.fuel_power = Expression(time, rule=lambda _, t: fuel[t].lhv_flow)
        self.ash_balance = Constraint(time, rule=lambda _, t: ash[t].ash_flow() == fuel[t].ash_flow())
        self.no_char = Constraint(time, rule=lambda _, t: ash[t].flow_mass_comp["carbon"] == 0)
        self.ash_temperature = Constraint(time, rule=lambda b, t: ash[t].temperature == b.temperature[t])

        @self.Constraint(time)
        def energy_balance(_: Any, t: float) -> Any:
            return (
                fuel[t].enthalpy_flow + air[t].enthalpy_flow
                == exhaust[t].enthalpy_flow + ash[t].enthalpy_flow
            )

    def _estimate(self, t: float) -> None:
        ash = self.ash_outlet_state[t]
        self._estimate_products(t)
        solve_for(ash.ash_flow(), self.ash_balance[t])
        solve_for(ash.flow_mass_comp["carbon"], self.no_char[t])
        for _ in range(2):
            solve_for(self.temperature[t], self.energy_balance[t])
            solve_for(ash.temperature, self.ash_temperature[t])
