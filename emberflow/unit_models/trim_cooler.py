"""Trim cooler: IDAES's Heater with an approach to its coolant and an area."""

from typing import Any

from idaes.core.util.math import smooth_max
from idaes.models.unit_models.heater import HeaterData
from pyomo.environ import Expression, Var, log, sqrt, units

from emberflow.property_packages.base import fixed_var
from emberflow.unit_models.base import EmberflowUnit, declare_unit, in_kelvin, in_watts
from emberflow.unit_models.heat_exchanger import COEFFICIENT_UNIT, dew_point_limits
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import copy_state, settle_temperature, solve_for

_ROUNDING = 1e-2  # K
_CLOSEST = 1e-6  # K; gives an ideal cooler, with no approach, a finite area


@declare_unit("TrimCooler")
class TrimCoolerData(EmberflowUnit, HeaterData):
    """Cools a stream to `coolant_temperature` plus `approach`. A colder stream passes unchanged.

    Ports: `inlet`, `outlet`.
    Fix the inlet, then `coolant_temperature` and `approach`.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import TrimCooler, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = TrimCooler(property_package=m.fs.gas)
    >>> feed(unit.inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=400, pressure=1e5)
    >>> unit.coolant_temperature.fix(290)
    >>> unit.approach.fix(10)
    >>> unit.initialize()
    >>> print(f"{unit.heat_loss[0]() / 1e3:.0f} kW")
    293 kW
    """

    REPORTED = ("coolant_temperature", "approach", "heat_loss", "area")
    NON_NEGATIVE = ("approach", "heat_transfer_coefficient")
    PRESSURE_CHANGES = ("deltaP",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        volume = self.control_volume
        self.coolant_temperature = Var(time, initialize=298.15, units=units.K, doc="Of a large coolant flow")
        self.approach = Var(time, initialize=10, units=units.K, doc="Outlet less coolant temperature")
        self.heat_transfer_coefficient = fixed_var(120, COEFFICIENT_UNIT, "Overall; Diyoke et al. (2018)")
        self.heat_loss = Expression(time, rule=lambda b, t: -in_watts(b.heat_duty[t]), doc="Heat rejected")

        @self.Expression(time, doc="Fall in temperature, in K")
        def cooling(b: Any, t: float) -> Any:
            target = (b.coolant_temperature[t] + b.approach[t]) / units.K
            return smooth_max(in_kelvin(volume.properties_in[t].temperature) - target, 0, _ROUNDING)

        @self.Constraint(time)
        def outlet_target(b: Any, t: float) -> Any:
            inlet, outlet = volume.properties_in[t], volume.properties_out[t]
            return in_kelvin(outlet.temperature) == in_kelvin(inlet.temperature) - b.cooling[t]

        start = time.first()
        fall = sqrt(self.cooling[start] ** 2 + _CLOSEST**2)
        transfer_units = log(1 + fall / (self.approach[start] / units.K + _CLOSEST))
        capacity_rate = self.heat_loss[start] / (fall * units.K)
        self.area = Expression(
            expr=transfer_units * capacity_rate / self.heat_transfer_coefficient, doc="Area"
        )

    def _estimate(self, t: float) -> None:
        volume = self.control_volume
        copy_state(volume.properties_in[t], volume.properties_out[t])
        solve_for(volume.properties_out[t].pressure, volume.pressure_balance[t])
        settle_temperature(volume.properties_out[t], self.outlet_target[t])
        solve_for(volume.heat[t], volume.enthalpy_balances[t])

    def surroundings_temperature(self, t: float = 0) -> Any:
        return self.coolant_temperature[t]

    def limits(self, t: float = 0) -> list[Limit]:
        return dew_point_limits(self.control_volume.properties_out[t])
