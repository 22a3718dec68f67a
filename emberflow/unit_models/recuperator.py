"""A recuperator between a gas stream and its own exhaust, with a bypass."""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Expression, Var, units

from emberflow.property_packages.base import J_PER_MOL, fixed_var
from emberflow.property_packages.species import heat_capacity
from emberflow.unit_models.base import SteadyUnitData, require_gases, steady_config
from emberflow.unit_models.heat_exchanger import COEFFICIENT_UNIT
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.physical_laws import law
from emberflow.unit_models.starting_values import settle_outlet, solve_for

_SWITCH_WIDTH = 5.0  # K; our own choice
_MOST_IMBALANCE = 0.02  # our own choice


@declare_process_block_class("Recuperator")
class RecuperatorData(SteadyUnitData):
    """Counterflow between equal flows of one gas, at a constant `effectiveness`, which you fix.

    It is bypassed while the hot inlet is the colder. Unlike a HeatExchanger it can follow inlets that drift
    and cross in time. Its `area` is sized at the first time point.
    """

    CONFIG = steady_config("property_package")
    REPORTED = ("heat_duty", "effectiveness", "open_share", "area", "heat_transfer_coefficient")
    SHARES = ("effectiveness", "pressure_loss_fraction")
    NON_NEGATIVE = ("heat_transfer_coefficient",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", ())
        hot, cold = (self._add_side(name, has_pressure_change=True) for name in ("hot_side", "cold_side"))
        self.effectiveness = Var(initialize=0.8, bounds=(0, 0.999), doc="Duty over the largest possible")
        self.heat_transfer_coefficient = fixed_var(50, COEFFICIENT_UNIT, "Overall, gas to gas; a guess")
        self.pressure_loss_fraction = fixed_var(0, None, "Of each side's inlet pressure, also in bypass")
        self.heat_duty = self._time_var(0, "Heat passed from the hot side to the cold", units.W)

        # A factor on the duty, and not a smoothed maximum, so that heat never flows from cold to hot.
        @self.Expression(time, doc="1 in service, 0 in bypass")
        def open_share(_: Any, t: float) -> Any:
            gap = (hot.properties_in[t].temperature - cold.properties_in[t].temperature) / units.K
            square = (gap / _SWITCH_WIDTH) ** 2
            return (1 + gap / _SWITCH_WIDTH * (square + 1.5) * (square + 1) ** -1.5) / 2

        @self.Constraint(time)
        def recovery(b: Any, t: float) -> Any:
            inlet = cold.properties_in[t]
            largest = inlet.enthalpy_flow_at(hot.properties_in[t].temperature) - inlet.enthalpy_flow
            return b.heat_duty[t] == b.effectiveness * b.open_share[t] * largest

        @self.Constraint(time, ["hot_side", "cold_side"])
        def friction(b: Any, t: float, name: str) -> Any:
            side = b.component(name)
            return side.deltaP[t] == -b.pressure_loss_fraction * side.properties_in[t].pressure

        self.hot_heat = Constraint(time, rule=lambda b, t: hot.heat[t] == -b.heat_duty[t])
        self.cold_heat = Constraint(time, rule=lambda b, t: cold.heat[t] == b.heat_duty[t])
        inlets = [side.properties_in[time.first()] for side in (hot, cold)]
        rates = [heat_capacity(dict(s.flow_mol_comp.items()), s.temperature / units.K) for s in inlets]
        capacity_rate = sum(rates) / 2 * J_PER_MOL / units.K
        transfer_units = self.effectiveness / (1 - self.effectiveness)
        self.area = Expression(
            expr=transfer_units * capacity_rate / self.heat_transfer_coefficient, doc="Heat-transfer area"
        )

    def _estimate(self, t: float) -> None:
        solve_for(self.heat_duty[t], self.recovery[t])
        for side, heat in ((self.hot_side, self.hot_heat), (self.cold_side, self.cold_heat)):
            solve_for(side.heat[t], heat[t])
            solve_for(side.deltaP[t], self.friction[t, side.local_name])
            settle_outlet(side, t)

    def laws(self, t: float = 0) -> list[Limit]:
        hot, cold = (side.properties_in[t].temperature.value for side in (self.hot_side, self.cold_side))
        cooled = self.hot_side.properties_out[t].temperature
        crossed = "the temperatures would cross, as its two gases differ, which needs a HeatExchanger"
        return [law("hot_outlet_temperature", cooled, ">=", min(hot, cold), "K", crossed)]

    def limits(self, t: float = 0) -> list[Limit]:
        ratio = self.hot_side.properties_in[t].flow_mol / self.cold_side.properties_in[t].flow_mol
        unequal = "its two flows differ, which needs a HeatExchanger"
        return [
            Limit("least_flow_ratio", ratio, ">=", 1 - _MOST_IMBALANCE, "", unequal, True),
            Limit("greatest_flow_ratio", ratio, "<=", 1 + _MOST_IMBALANCE, "", unequal, True),
        ]
