"""Burners for solid fuel: in air, or in the oxygen that an exhaust still holds."""

from typing import Any, ClassVar

from pyomo.environ import Constraint, Expression, Reference

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.species import GASES
from emberflow.unit_models.base import declare_unit, require_gases, steady_config
from emberflow.unit_models.combustion import CombustorData
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import solve_for


@declare_unit("FinesBurner")
class FinesBurnerData(CombustorData):
    """Burns a solid fuel completely.

    Ports: `fuel_inlet`, `air_inlet`, `exhaust_outlet`, `ash_outlet`.
    Fix the inlets, and nothing more. `excess_air_ratio` can take the place of the air's flow.

    >>> from emberflow.property_packages import CharProperties, GasProperties, SolidFuelProperties
    >>> from emberflow.unit_models import FinesBurner, feed, new_model
    >>> m = new_model(gas=GasProperties(), fuel=SolidFuelProperties(), char=CharProperties())
    >>> m.fs.unit = unit = FinesBurner(
    ...     property_package=m.fs.gas, fuel_property_package=m.fs.fuel, char_property_package=m.fs.char
    ... )
    >>> feed(unit.fuel_inlet, flow_mass_comp={"dry": 0.25, "moisture": 0.1}, temperature=298.15)
    >>> feed(unit.air_inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=300, pressure=1e5)
    >>> unit.initialize()
    >>> print(f"{unit.exhaust_outlet.temperature[0]():.0f} K")
    1466 K
    """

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


@declare_unit("SupplementaryBurner")
class SupplementaryBurnerData(FinesBurnerData):
    """Fires an exhaust, which enters by `air_inlet`. It has no air ratio, so the fuel flow may be zero.

    Ports: `fuel_inlet`, `air_inlet`, `exhaust_outlet`, `ash_outlet`.
    Fix the inlets, and nothing more.

    >>> from emberflow.property_packages import CharProperties, GasProperties, SolidFuelProperties
    >>> from emberflow.unit_models import SupplementaryBurner, feed, new_model
    >>> m = new_model(gas=GasProperties(), fuel=SolidFuelProperties(), char=CharProperties())
    >>> m.fs.unit = unit = SupplementaryBurner(
    ...     property_package=m.fs.gas, fuel_property_package=m.fs.fuel, char_property_package=m.fs.char
    ... )
    >>> feed(unit.fuel_inlet, flow_mass_comp={"dry": 0.05, "moisture": 0.01}, temperature=298.15)
    >>> feed(unit.air_inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=700, pressure=1e5)
    >>> unit.initialize()
    >>> print(f"{unit.exhaust_outlet.temperature[0]():.0f} K")
    970 K
    """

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
