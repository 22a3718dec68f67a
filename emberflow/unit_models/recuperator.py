"""A recuperator between a gas stream and its own exhaust, with a bypass."""

from typing import Any

from pyomo.environ import Constraint, Expression, Var, units

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.gas import is_ideal_gas
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import smooth_min
from emberflow.unit_models import vapour
from emberflow.unit_models.base import SteadyUnitData, declare_unit, in_kelvin, in_watts, steady_config
from emberflow.unit_models.heat_exchanger import COEFFICIENT_UNIT
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.off_design.exchangers import conductance_share, flow_share, kept_share
from emberflow.unit_models.physical_laws import law
from emberflow.unit_models.starting_values import settle_outlet, solve_for

_SWITCH_WIDTH = 5.0  # K; our own choice
_ROUNDING = 1e-3  # J/mol
_MOST_IMBALANCE = 0.02  # our own choice


@declare_unit("Recuperator")
class RecuperatorData(SteadyUnitData):
    """Counterflow between equal flows of one gas, at a constant effectiveness.

    It is bypassed while the hot inlet is the colder. Unlike a HeatExchanger it can follow inlets that drift
    and cross in time. Its `area` is sized at the first time point.

    Ports: `hot_side_inlet`, `hot_side_outlet`, `cold_side_inlet`, `cold_side_outlet`.
    Fix the inlets, then `effectiveness`.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import Recuperator, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = Recuperator(property_package=m.fs.gas)
    >>> feed(unit.hot_side_inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=600, pressure=1e5)
    >>> feed(unit.cold_side_inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=300, pressure=1e5)
    >>> unit.effectiveness.fix(0.8)
    >>> unit.initialize()
    >>> print(f"{unit.cold_side_outlet.temperature[0]():.0f} K")
    541 K
    """

    CONFIG = steady_config("property_package")
    REPORTED = ("heat_duty", "effectiveness", "open_share", "area", "heat_transfer_coefficient")
    SHARES = ("effectiveness", "pressure_loss_fraction")
    NON_NEGATIVE = ("heat_transfer_coefficient",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        vapour.require_properties(self, "property_package", "flow_mol", "enth_mol", "cp_mol")
        hot, cold = (self._add_side(name, has_pressure_change=True) for name in ("hot_side", "cold_side"))
        if not is_ideal_gas(self.config.property_package):
            hot_in, cold_in = hot.properties_in, cold.properties_in
            vapour.add_probe(self, "hot_limit", hot_in, lambda t: in_kelvin(cold_in[t].temperature))
            vapour.add_probe(self, "cold_limit", cold_in, lambda t: in_kelvin(hot_in[t].temperature))
        self.effectiveness = Var(initialize=0.8, bounds=(0, 0.999), doc="Duty over the largest possible")
        self.heat_transfer_coefficient = fixed_var(50, COEFFICIENT_UNIT, "Coefficient, gas to gas; a guess")
        self.pressure_loss_fraction = fixed_var(0, None, "Of each side's inlet pressure, also in bypass")
        self.heat_duty = self._time_var(0, "Heat passed from the hot side to the cold", units.W)

        # A factor on the duty, and not a smoothed maximum, so that heat never flows from cold to hot.
        @self.Expression(time, doc="1 in service, 0 in bypass")
        def open_share(_: Any, t: float) -> Any:
            gap = in_kelvin(hot.properties_in[t].temperature) - in_kelvin(cold.properties_in[t].temperature)
            square = (gap / _SWITCH_WIDTH) ** 2
            return (1 + gap / _SWITCH_WIDTH * (square + 1.5) * (square + 1) ** -1.5) / 2

        @self.Constraint(time)
        def recovery(b: Any, t: float) -> Any:
            return b.heat_duty[t] == b.effectiveness * b.open_share[t] * b._largest_duty(t)

        @self.Constraint(time, ["hot_side", "cold_side"])
        def friction(b: Any, t: float, name: str) -> Any:
            side = b.component(name)
            return side.deltaP[t] == -b.pressure_loss_fraction * side.properties_in[t].pressure

        self.hot_heat = Constraint(time, rule=lambda b, t: in_watts(hot.heat[t]) == -b.heat_duty[t])
        self.cold_heat = Constraint(time, rule=lambda b, t: in_watts(cold.heat[t]) == b.heat_duty[t])
        inlets = [side.properties_in[time.first()] for side in (hot, cold)]
        capacity_rate = sum(map(vapour.capacity_rate, inlets)) / 2 * units.W / units.K
        transfer_units = self.effectiveness / (1 - self.effectiveness)
        self.area = Expression(
            expr=transfer_units * capacity_rate / self.heat_transfer_coefficient, doc="Heat-transfer area"
        )

    def follow_flow(self, design: Any, time: float, times: list[float]) -> None:
        """At `times`, make its effectiveness and losses follow the flow, from those of `design` at `time`."""
        for t in times:
            flow = flow_share(self.cold_side.properties_in[t], design.cold_side.properties_in[time])
            reach = self.effectiveness * conductance_share(flow, flow)
            effectiveness = reach / (reach + flow * (1 - self.effectiveness))  # NTU / (1 + NTU)
            duty = effectiveness * self.open_share[t] * self._largest_duty(t)
            self.recovery[t].set_value(self.heat_duty[t] == duty)
            for name in ("hot_side", "cold_side"):
                side, at = self.component(name), design.component(name).properties_in[time]
                kept = kept_share(self.pressure_loss_fraction, inlet := side.properties_in[t], at)
                self.friction[t, name].set_value(side.deltaP[t] == (kept - 1) * inlet.pressure)

    def _largest_duty(self, t: float) -> Any:
        hot, cold = self.hot_side.properties_in[t], self.cold_side.properties_in[t]
        if self.component("cold_limit") is None:
            return cold.enthalpy_flow_at(hot.temperature) - cold.enthalpy_flow
        # A real gas holds more heat at the higher pressure, so either side may be the one that limits.
        taken = vapour.read(self.cold_limit.state[t], "enth_mol") - vapour.read(cold, "enth_mol")
        given = vapour.read(hot, "enth_mol") - vapour.read(self.hot_limit.state[t], "enth_mol")
        return vapour.molar_flow(cold) * smooth_min(taken, given, _ROUNDING) * units.W

    def _estimate(self, t: float) -> None:
        if self.component("cold_limit") is not None:
            vapour.estimate_probe(self.hot_limit, self.hot_side.properties_in, t)
            vapour.estimate_probe(self.cold_limit, self.cold_side.properties_in, t)
        solve_for(self.heat_duty[t], self.recovery[t])
        for side, heat in ((self.hot_side, self.hot_heat), (self.cold_side, self.cold_heat)):
            solve_for(side.heat[t], heat[t])
            solve_for(side.deltaP[t], self.friction[t, side.local_name])
            settle_outlet(side, t)

    def laws(self, t: float = 0) -> list[Limit]:
        if self.component("cold_limit") is not None:
            return []  # its duty is within what either side can exchange, and friction may cool a real gas
        hot, cold = (
            evaluate(in_kelvin(side.properties_in[t].temperature)) for side in (self.hot_side, self.cold_side)
        )
        cooled = in_kelvin(self.hot_side.properties_out[t].temperature)
        crossed = "the temperatures would cross, as its two gases differ, which needs a HeatExchanger"
        return [law("hot_outlet_temperature", cooled, ">=", min(hot, cold), "K", crossed)]

    def limits(self, t: float = 0) -> list[Limit]:
        ratio = self.hot_side.properties_in[t].flow_mol / self.cold_side.properties_in[t].flow_mol
        unequal = "its two flows differ, which needs a HeatExchanger"
        return [
            Limit("least_flow_ratio", ratio, ">=", 1 - _MOST_IMBALANCE, "", unequal, True),
            Limit("greatest_flow_ratio", ratio, "<=", 1 + _MOST_IMBALANCE, "", unequal, True),
        ]
