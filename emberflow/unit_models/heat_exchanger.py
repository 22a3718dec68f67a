"""Counter-current heat exchanger, specified by effectiveness or by area."""

import math
from typing import Any, ClassVar

from pyomo.common.config import Bool, ConfigValue
from pyomo.environ import Constraint, Var, exp, sqrt, units, value

from emberflow.property_packages.real_air import is_real_air
from emberflow.unit_models.base import (
    SteadyUnitData,
    declare_unit,
    enthalpy_flow,
    in_kelvin,
    in_watts,
    same_stream,
    steady_config,
)
from emberflow.unit_models.friction import add_pressure_loss
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.off_design.exchangers import conductance_share, flow_share, kept_share
from emberflow.unit_models.starting_values import (
    assign,
    copy_state,
    settle_outlet,
    settle_temperature,
    solve_for,
)
from emberflow.unit_models.vapour import dew_point

COEFFICIENT_UNIT = units.W / units.m**2 / units.K
_IMBALANCE_ROUNDING = 1e-5  # costs balanced streams this share of their duty
_NO_FLOW = 1e-12 * units.W / units.K  # keeps two dry sides from giving 0/0
_LEAST_SPAN = 1.234e-3  # K; keeps capacity rates defined at equal inlet temperatures. Not round, on purpose.
_LEAST_APPROACH = 5.0  # K; closest approach worth building; a guess


def dew_point_limits(state: Any) -> list[Limit]:
    """A cooled gas must stay above its dew point in a unit that has no condensate drain.

    Compressed air passes it as a matter of course, on its way to a cooler, so a plant only warns of that.
    """
    if is_real_air(state.params) or (dew := dew_point(state)) is None:
        return []
    margin = in_kelvin(state.temperature) - dew
    return [
        Limit("dew_point_margin", margin, ">=", 0, "K", "water would condense, which this unit leaves out")
    ]


@declare_unit("HeatExchanger")
class HeatExchangerData(SteadyUnitData):
    """A counterflow exchanger.

    Effectiveness is the duty over the most that either stream could exchange, in enthalpy. The unit finds
    for itself which stream limits it, and has no log-mean difference, so balanced streams are not special.

    Ports: `hot_side_inlet`, `hot_side_outlet`, `cold_side_inlet`, `cold_side_outlet`.
    Fix the inlets, then `heat_transfer_coefficient`; one of `effectiveness`, `area`, `heat_duty` and an
    outlet temperature; with `has_pressure_change`, `hot_side.deltaP` and `cold_side.deltaP`.
    `hot_pressure_loss_fraction` and `cold_pressure_loss_fraction` start fixed at zero.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import HeatExchanger, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = HeatExchanger(hot_property_package=m.fs.gas, cold_property_package=m.fs.gas)
    >>> feed(unit.hot_side_inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=600, pressure=1e5)
    >>> feed(unit.cold_side_inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=300, pressure=1e5)
    >>> unit.heat_transfer_coefficient.fix(100)
    >>> unit.effectiveness.fix(0.8)
    >>> unit.initialize()
    >>> print(f"{unit.heat_duty[0]() / 1e3:.0f} kW")
    713 kW
    """

    CONFIG = steady_config("hot_property_package", "cold_property_package")
    CONFIG.declare(
        "has_pressure_change",
        ConfigValue(default=False, domain=Bool, description="Add hot_side.deltaP and cold_side.deltaP"),
    )
    REPORTED = ("heat_duty", "effectiveness", "area", "heat_transfer_coefficient", "transfer_units")
    SHARES: ClassVar[tuple[str, ...]] = ("hot_pressure_loss_fraction", "cold_pressure_loss_fraction")
    NON_NEGATIVE = ("area", "heat_transfer_coefficient")
    PRESSURE_CHANGES = ("hot_side.deltaP", "cold_side.deltaP")
    _design_time: float | None = None

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        hot = self._add_side("hot_side", "hot_property_package", self.config.has_pressure_change)
        cold = self._add_side("cold_side", "cold_property_package", self.config.has_pressure_change)
        add_pressure_loss(self, "hot_pressure_loss_fraction", hot)
        add_pressure_loss(self, "cold_pressure_loss_fraction", cold)

        @self.Expression(time, doc="Hot less cold inlet temperature, in K")
        def inlet_gap(_: Any, t: float) -> Any:
            return in_kelvin(hot.properties_in[t].temperature) - in_kelvin(cold.properties_in[t].temperature)

        self._add_limiting_state("hot", hot, sign=1)
        self._add_limiting_state("cold", cold, sign=-1)
        self.heat_duty = self._time_var(0, "Heat passed from the hot side to the cold", units.W)
        self.effectiveness = self._time_var(0.7, "Duty over the largest possible duty")
        self.transfer_units = self._time_var(1, "UA over the smaller capacity rate", bounds=(0, None))
        self.heat_transfer_coefficient = self._time_var(100, "Overall coefficient", COEFFICIENT_UNIT)
        self.area = Var(initialize=1, units=units.m**2, doc="Heat-transfer area")

        @self.Expression(time, doc="|C_hot - C_cold| / (C_hot + C_cold), on mean capacity rates")
        def imbalance(b: Any, t: float) -> Any:
            hot_rate, cold_rate = b.hot_capacity_rate[t], b.cold_capacity_rate[t]
            total = hot_rate + cold_rate
            signed = (hot_rate - cold_rate) * total / (total**2 + _NO_FLOW**2)
            return sqrt((signed**2 + _IMBALANCE_ROUNDING**2) / (1 + _IMBALANCE_ROUNDING**2))

        @self.Expression(time, doc="The smaller of the two capacity rates")
        def least_capacity_rate(b: Any, t: float) -> Any:
            return (b.hot_capacity_rate[t] + b.cold_capacity_rate[t]) / 2 * (1 - b.imbalance[t])

        @self.Expression(time, doc="The duty of an endless exchanger")
        def largest_duty(b: Any, t: float) -> Any:
            return b.least_capacity_rate[t] * b.inlet_gap[t] * units.K

        @self.Expression(time, doc="Smaller over larger capacity rate")
        def capacity_ratio(b: Any, t: float) -> Any:
            return (1 - b.imbalance[t]) / (1 + b.imbalance[t])

        @self.Constraint(time)
        def duty_from_effectiveness(b: Any, t: float) -> Any:
            return b.heat_duty[t] == b.effectiveness[t] * b.largest_duty[t]

        @self.Constraint(time)
        def counterflow(b: Any, t: float) -> Any:
            inverse_gap = (1 + 1 / b.imbalance[t]) / 2  # 1 / (1 - capacity_ratio)
            reach = (1 - exp(-b.transfer_units[t] / inverse_gap)) * inverse_gap
            return b.effectiveness[t] * (1 + b.capacity_ratio[t] * reach) == reach

        @self.Constraint(time)
        def sizing(b: Any, t: float) -> Any:
            return b.heat_transfer_coefficient[t] * b.area == b.transfer_units[t] * b.least_capacity_rate[t]

        self.hot_heat = Constraint(time, rule=lambda b, t: in_watts(hot.heat[t]) == -b.heat_duty[t])
        self.cold_heat = Constraint(time, rule=lambda b, t: in_watts(cold.heat[t]) == b.heat_duty[t])

    def _add_limiting_state(self, name: str, side: Any, sign: int) -> None:
        """The stream of `side` brought to the other inlet temperature, and its mean capacity rate."""
        time = self.flowsheet().time
        package = side.config.property_package
        states = package.build_state_block(time, defined_state=True, **side.config.property_package_args)
        self.add_component(f"{name}_limit", states)
        rate = self._time_var(1, f"Of the {name} stream, between the inlet temperatures", units.W / units.K)
        self.add_component(f"{name}_capacity_rate", rate)
        duty = self._time_var(1, f"Duty if the {name} stream reached the other's inlet temperature", units.W)
        self.add_component(f"{name}_limit_duty", duty)
        reach = Constraint(time, rule=lambda b, t: duty[t] == rate[t] * b.inlet_gap[t] * units.K)
        self.add_component(f"{name}_limit_reach", reach)

        def change(t: float) -> Any:
            return sign * (self.inlet_gap[t] + _LEAST_SPAN / (1 + self.inlet_gap[t] ** 2))

        def span(_: Any, t: float) -> Any:
            given_up = enthalpy_flow(side.properties_in[t]) - enthalpy_flow(states[t])
            return rate[t] * change(t) * units.K == given_up

        def temperature(_: Any, t: float) -> Any:
            return in_kelvin(states[t].temperature) == in_kelvin(side.properties_in[t].temperature) - change(
                t
            )

        self.add_component(f"{name}_limit_span", Constraint(time, rule=span))
        self.add_component(f"{name}_limit_temperature", Constraint(time, rule=temperature))
        self.add_component(f"{name}_limit_stream", same_stream(side.properties_in, states))

    def follow_flow(self, design: Any = None, time: float = 0, exponent: Any = None) -> None:
        """Make its coefficient and its pressure losses follow the flows, from those at design.

        That is the exchanger `design` at `time`, whose area it takes, or else itself at `time`. Away from it,
        leave the coefficient and the effectiveness free. `exponent` is that of `conductance_share`.
        """
        if design is None:
            design, self._design_time = self, time
        else:
            self.same_area = Constraint(expr=self.area == design.area)
        sides = {x: (self.component(f"{x}_side"), design.component(f"{x}_side")) for x in ("hot", "cold")}
        times = [t for t in self.flowsheet().time if t != self._design_time]

        @self.Constraint(times)
        def conductance(b: Any, t: float) -> Any:
            flows = (flow_share(own.properties_in[t], at.properties_in[time]) for own, at in sides.values())
            share = conductance_share(next(flows), next(flows), exponent)
            return b.heat_transfer_coefficient[t] == design.heat_transfer_coefficient[time] * share

        for name, (own, at) in sides.items():
            fraction = self.component(f"{name}_pressure_loss_fraction")
            for t in times if own.component("deltaP") is None else ():
                inlet, outlet = own.properties_in[t], own.properties_out[t]
                kept = kept_share(fraction, inlet, at.properties_in[time])
                own.pressure_balance[t].set_value(outlet.pressure == inlet.pressure * kept)

    def estimate(self) -> None:
        for t in sorted(self.flowsheet().time, key=lambda t: t != self._design_time):
            self._estimate(t)
        self.has_starting_values = True

    def _estimate(self, t: float) -> None:
        for name in ("hot", "cold"):
            limit = self.component(f"{name}_limit")[t]
            copy_state(self.component(f"{name}_side").properties_in[t], limit)
            settle_temperature(limit, self.component(f"{name}_limit_temperature")[t])
            solve_for(self.component(f"{name}_capacity_rate")[t], self.component(f"{name}_limit_span")[t])
            solve_for(self.component(f"{name}_limit_duty")[t], self.component(f"{name}_limit_reach")[t])
        is_rated = t in getattr(self, "conductance", ())
        if is_rated:
            solve_for(self.heat_transfer_coefficient[t], self.conductance[t])
            if self.component("same_area") is not None:
                solve_for(self.area, self.same_area)
        if self.area.fixed or is_rated:
            solve_for(self.transfer_units[t], self.sizing[t])
            solve_for(self.effectiveness[t], self.counterflow[t])
        else:
            self._estimate_effectiveness(t)
            ratio, share = value(self.capacity_ratio[t]), min(value(self.effectiveness[t]), 1 - 1e-9)
            assign(self.transfer_units[t], math.log((1 - share * ratio) / (1 - share)) / (1 - ratio))
            is_sizing = self.heat_transfer_coefficient[t].fixed
            solve_for(self.area if is_sizing else self.heat_transfer_coefficient[t], self.sizing[t])
        solve_for(self.heat_duty[t], self.duty_from_effectiveness[t])
        for side, heat in ((self.hot_side, self.hot_heat), (self.cold_side, self.cold_heat)):
            solve_for(side.heat[t], heat[t])
            settle_outlet(side, t)

    def _estimate_effectiveness(self, t: float) -> None:
        """From a fixed duty or outlet temperature, if that is how the unit is specified."""
        duty_is_known = self.heat_duty[t].fixed
        for side, heat in ((self.hot_side, self.hot_heat), (self.cold_side, self.cold_heat)):
            outlet = side.properties_out[t]
            if outlet.temperature.is_variable_type() and outlet.temperature.fixed:
                copy_state(side.properties_in[t], outlet)
                solve_for(outlet.pressure, side.pressure_balance[t])
                solve_for(side.heat[t], side.enthalpy_balances[t])
                solve_for(self.heat_duty[t], heat[t])
                duty_is_known = True
        if duty_is_known:
            solve_for(self.effectiveness[t], self.duty_from_effectiveness[t])

    def limits(self, t: float = 0) -> list[Limit]:
        hot_in, hot_out, cold_in, cold_out = (
            in_kelvin(states[t].temperature)
            for side in (self.hot_side, self.cold_side)
            for states in (side.properties_in, side.properties_out)
        )
        close = "the streams come closer than is practical"
        share = self.effectiveness[t]
        return [
            Limit("effectiveness", share, "<=", 1, "", "this duty would cross the temperatures", True),
            Limit("share_of_largest_duty", share, ">=", 0, "", "heat would flow from cold to hot", True),
            Limit(
                "inlet_gap", hot_in - cold_in, ">=", 0, "K", "it runs backwards, cooling what it should heat"
            ),
            Limit("hot_end_approach", hot_in - cold_out, ">=", _LEAST_APPROACH, "K", close),
            Limit("cold_end_approach", hot_out - cold_in, ">=", _LEAST_APPROACH, "K", close),
            *dew_point_limits(self.hot_side.properties_out[t]),
        ]
