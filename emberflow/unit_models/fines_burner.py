"""Burners for solid fuel: in air, or in the oxygen that an exhaust still holds."""

from typing import Any, ClassVar

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Expression, Reference

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.species import GASES
from emberflow.unit_models.base import require_gases, steady_config
from emberflow.unit_models.combustion import CombustorData
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import solve_for


@declare_process_block_class("FinesBurner")
class FinesBurnerData(CombustorData):
    """Burns its fuel completely. Fix the air's flow, or `excess_air_ratio` to size it."""

    CONFIG = steady_config("property_package", "fuel_property_package", "char_property_package")
    REPORTED: ClassVar[tuple[str, ...]] = ("fuel_power", "excess_air_ratio", "temperature")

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
        self.efficiency = fixed_var(1, None, "Share of the fuel's LHV that is not lost as heat", time)
        self.heat_loss = Expression(time, rule=lambda b, t: (1 - b.efficiency[t]) * b.fuel_power[t])
        self.ash_balance = Constraint(time, rule=lambda _, t: ash[t].ash_flow() == fuel[t].ash_flow())
        self.no_char = Constraint(time, rule=lambda _, t: ash[t].flow_mass_comp["carbon"] == 0)
        self.ash_temperature = Constraint(time, rule=lambda b, t: ash[t].temperature == b.temperature[t])

        @self.Constraint(time)
        def energy_balance(b: Any, t: float) -> Any:
            return (
                fuel[t].enthalpy_flow + air[t].enthalpy_flow
                == exhaust[t].enthalpy_flow + ash[t].enthalpy_flow + b.heat_loss[t]
            )

    def _estimate(self, t: float) -> None:
        ash = self.ash_outlet_state[t]
        self._estimate_products(t)
        solve_for(ash.ash_flow(), self.ash_balance[t])
        solve_for(ash.flow_mass_comp["carbon"], self.no_char[t])
        for _ in range(2):
            solve_for(self.temperature[t], self.energy_balance[t])
            solve_for(ash.temperature, self.ash_temperature[t])


@declare_process_block_class("SupplementaryBurner")
class SupplementaryBurnerData(FinesBurnerData):
    """Fires an exhaust, which enters by `air_inlet`. It has no air ratio, so the fuel flow may be zero."""

    REPORTED = ("fuel_power", "oxygen_used", "temperature")
    SIZING = ()

    def _add_combustion(self, fuels: list[Any], air: Any, exhaust: Any) -> None:
        self._add_products(fuels, air, exhaust)
        self.oxygen_used = Expression(
            self.flowsheet().time, rule=lambda b, t: b.stoichiometric_oxygen[t] / air[t].flow_mol_comp["O2"]
        )

    def _size_inlets(self, t: float) -> None:
        """It takes the exhaust as it comes."""

    def _estimate_products(self, t: float) -> None:
        self._estimate_exhaust(t)

    def limits(self, t: float = 0) -> list[Limit]:
        starved = "the exhaust has too little oxygen to burn the fuel"
        return [Limit("share_of_oxygen_used", self.oxygen_used[t], "<=", 1, "", starved, True)]
