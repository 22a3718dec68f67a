"""Cyclone and wet scrubber: cools raw gas and drains the water that condenses."""

from typing import Any, ClassVar

from idaes.core.util.math import smooth_max, smooth_min
from pyomo.environ import Constraint, Expression, units

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.saturation import saturation_pressure
from emberflow.property_packages.species import NORMAL_MOLAR_VOLUME
from emberflow.property_packages.water import WATER_MOLAR_MASS
from emberflow.unit_models.base import SteadyUnitData, declare_unit, require_gases, steady_config
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import copy_state, solve_for

_ROUNDING = 1e-6  # in mole fraction
_FREEZING = 273.15  # K


@declare_unit("GasCleaning")
class GasCleaningData(SteadyUnitData):
    """A cyclone and wet scrubber. The gas leaves saturated, or unchanged if it is drier than that.

    Ports: `inlet`, `outlet`, `condensate_outlet`.
    Fix the inlet, then the outlet temperature.

    >>> from emberflow.property_packages import GasProperties, LiquidWaterProperties
    >>> from emberflow.unit_models import GasCleaning, feed, new_model
    >>> m = new_model(gas=GasProperties(), water=LiquidWaterProperties())
    >>> m.fs.unit = unit = GasCleaning(property_package=m.fs.gas, water_property_package=m.fs.water)
    >>> feed(unit.inlet, flow_mol_comp={"N2": 40, "H2O": 10}, temperature=450, pressure=1e5)
    >>> unit.outlet.temperature.fix(300)
    >>> unit.initialize()
    >>> print(f"{unit.condensate_outlet.flow_mass[0]():.3f} kg/s")
    0.154 kg/s
    """

    CONFIG = steady_config("property_package", "water_property_package")
    REPORTED: ClassVar[tuple[str, ...]] = ("heat_loss", "inlet_volume_flow", "condensate_flow")
    PRESSURE_CHANGES = ("deltaP",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", ("H2O",))
        raw, clean = self._add_stream("inlet"), self._add_stream("outlet")
        drain = self._add_stream("condensate_outlet", "water_property_package")
        self.condensate_flow = Expression(time, rule=lambda _, t: drain[t].flow_mass)
        self.inlet_volume_flow = Expression(time, rule=lambda _, t: raw[t].flow_vol)
        self.normal_volume_flow = Expression(
            time, rule=lambda _, t: raw[t].flow_mol * NORMAL_MOLAR_VOLUME * units.m**3 / units.mol
        )
        added = self._add_water_supply()
        self.condensation = Constraint(time, rule=lambda b, t: b._drain_rule(t))

        @self.Expression(time)
        def heat_loss(_: Any, t: float) -> Any:
            entering = raw[t].enthalpy_flow + sum(water[t].enthalpy_flow for water in added)
            return entering - clean[t].enthalpy_flow - drain[t].enthalpy_flow

        @self.Constraint(time, raw.component_list)
        def material_balance(_: Any, t: float, name: str) -> Any:
            removed = drain[t].flow_mass - sum(water[t].flow_mass for water in added)
            drained = removed / WATER_MOLAR_MASS if name == "H2O" else 0
            return clean[t].flow_mol_comp[name] == raw[t].flow_mol_comp[name] - drained

        self.deltaP = fixed_var(0, units.Pa, "Outlet less inlet pressure", time)
        self.same_pressure = Constraint(
            time, rule=lambda b, t: clean[t].pressure == raw[t].pressure + b.deltaP[t]
        )
        self.drain_pressure = Constraint(time, rule=lambda _, t: drain[t].pressure == raw[t].pressure)
        self.drain_temperature = Constraint(
            time, rule=lambda _, t: drain[t].temperature == clean[t].temperature
        )

    def _add_water_supply(self) -> list[Any]:
        """Add any water inlets, and return their states."""
        return []

    def _drain_rule(self, t: float) -> Any:
        raw, clean = self.inlet_state[t], self.outlet_state[t]
        vapour = saturation_pressure(clean.temperature / units.K) * units.Pa / clean.pressure
        saturated = smooth_min(vapour, 0.999, _ROUNDING)
        surplus = smooth_max(raw.mole_frac_comp["H2O"] - saturated, 0, _ROUNDING)
        return self.condensate_flow[t] * (1 - saturated) == raw.flow_mol * surplus * WATER_MOLAR_MASS

    def _estimate(self, t: float) -> None:
        clean, drain = self.outlet_state[t], self.condensate_outlet_state[t]
        copy_state(self.inlet_state[t], clean)
        solve_for(clean.pressure, self.same_pressure[t])
        solve_for(drain.pressure, self.drain_pressure[t])
        solve_for(drain.temperature, self.drain_temperature[t])
        solve_for(drain.flow_mass, self.condensation[t])
        solve_for(clean.flow_mol_comp["H2O"], self.material_balance[t, "H2O"])

    def limits(self, t: float = 0) -> list[Limit]:
        raw, clean = (states[t].temperature / units.K for states in (self.inlet_state, self.outlet_state))
        return [
            Limit("cooling", raw - clean, ">=", 0, "K", "a scrubber cannot heat the gas", True),
            Limit("outlet_temperature", clean, ">=", _FREEZING, "K", "the scrubber would freeze", True),
        ]
