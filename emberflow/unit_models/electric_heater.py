"""Electric heater: IDAES's Heater with an efficiency and a pressure loss."""

from typing import Any

from idaes.models.unit_models.heater import HeaterData
from pyomo.common.config import ConfigValue, In
from pyomo.environ import Expression, Var, units

from emberflow.property_packages.base import fixed_var
from emberflow.unit_models.base import EmberflowUnit, declare_unit, in_kelvin, in_watts
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import copy_state, settle_temperature, solve_for

_HOTTEST_OUTLET = 1373.15  # K; hottest outlet, some 300 K below the limit of FeCrAl wire; a guess


@declare_unit("ElectricHeater")
class ElectricHeaterData(EmberflowUnit, HeaterData):
    """Resistance elements in a gas stream.

    Ports: `inlet`, `outlet`.
    Fix the inlet, then the outlet temperature or `electric_power`.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import ElectricHeater, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = ElectricHeater(property_package=m.fs.gas)
    >>> feed(unit.inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=300, pressure=1e5)
    >>> unit.electric_power.fix(1e6)
    >>> unit.initialize()
    >>> print(f"{unit.outlet.temperature[0]():.0f} K")
    635 K
    """

    CONFIG = HeaterData.CONFIG()
    del CONFIG["has_pressure_change"]
    CONFIG.declare("has_pressure_change", ConfigValue(True, In([True]), "By pressure_loss_fraction"))
    REPORTED = ("electric_power", "heat_duty", "efficiency", "pressure_loss_fraction")
    SHARES = ("efficiency", "pressure_loss_fraction")

    def build(self) -> None:
        super().build()
        time, volume = self.flowsheet().time, self.control_volume
        self.electric_power = Var(time, initialize=0, units=units.W, doc="Power at the terminals")
        self.efficiency = fixed_var(1, None, "Heat to the gas over electric power")
        self.pressure_loss_fraction = fixed_var(0, None, "Pressure loss over inlet pressure")
        self.heat_loss = Expression(
            time, rule=lambda b, t: (1 - b.efficiency) * b.electric_power[t], doc="From casing and supply"
        )

        @self.Constraint(time)
        def conversion(b: Any, t: float) -> Any:
            return in_watts(volume.heat[t]) == b.efficiency * b.electric_power[t]

        @self.Constraint(time)
        def friction(b: Any, t: float) -> Any:
            return volume.deltaP[t] == -b.pressure_loss_fraction * volume.properties_in[t].pressure

    def _estimate(self, t: float) -> None:
        volume = self.control_volume
        outlet = volume.properties_out[t]
        copy_state(volume.properties_in[t], outlet)
        solve_for(volume.deltaP[t], self.friction[t])
        solve_for(outlet.pressure, volume.pressure_balance[t])
        if self.electric_power[t].fixed or volume.heat[t].fixed:
            solve_for(volume.heat[t], self.conversion[t])
            settle_temperature(outlet, volume.enthalpy_balances[t])
        else:
            solve_for(volume.heat[t], volume.enthalpy_balances[t])
        solve_for(self.electric_power[t], self.conversion[t])

    def electricity_in(self, t: float = 0) -> Any:
        return self.electric_power[t]

    def limits(self, t: float = 0) -> list[Limit]:
        volume = self.control_volume
        inlet, outlet = (in_kelvin(s[t].temperature) for s in (volume.properties_in, volume.properties_out))
        return [
            Limit("temperature_rise", outlet - inlet, ">=", 0, "K", "it would have to cool the gas", True),
            Limit("outlet_temperature", outlet, "<=", _HOTTEST_OUTLET, "K", "its elements would not last"),
        ]
