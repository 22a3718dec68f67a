"""A counterflow exchanger between a gas and a liquid that stores heat."""

from functools import reduce
from itertools import pairwise
from typing import Any

from idaes.core.util.exceptions import ConfigurationError
from pyomo.environ import Constraint, Expression, Var, units

from emberflow.data.liquids import Liquid
from emberflow.property_packages.base import J_PER_KG, fixed_var
from emberflow.property_packages.liquids import HeatTransferLiquidPropertiesData
from emberflow.property_packages.saturation import saturation_pressure
from emberflow.solver.smooth import positive, rounded_min, smooth_max, smooth_min
from emberflow.unit_models.base import SteadyUnitData, declare_unit, require_gases, same_stream, steady_config
from emberflow.unit_models.heat_exchanger import COEFFICIENT_UNIT
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, copy_state, solve_for

BALANCE_ROUNDING = 0.002  # of the capacity ratio; costs balanced streams a sixth of this share of their duty
_FLOOR_ROUNDING = 1.0  # K
_LEAST_SPAN = 0.5  # K; keeps the gas's mean heat capacity defined at equal inlet temperatures
_CLOSEST = 0.01  # K; gives streams that touch a finite area
_LEAST_APPROACH = 5.0  # K; closest approach worth building; a guess
_SETTLING_PASSES = 2


def liquid_of(unit: Any, option: str) -> Liquid:
    """The library's liquid behind one of a unit's packages."""
    package = unit._package(option)
    if not isinstance(package, HeatTransferLiquidPropertiesData):
        raise ConfigurationError(f"{unit.name} needs HeatTransferLiquidProperties as its {option}.")
    return package.liquid


def liquid_limits(liquid: Liquid, coldest: Any, hottest: Any, pascal: Any) -> list[Limit]:
    """Freezing, boiling and decay, for a liquid between these temperatures in K."""
    name, (low, high) = liquid.name.replace("-", " "), liquid.in_tanks
    solid = f"the {name} would freeze, or be too thick to pump"
    beyond = "the water needs too high a pressure" if name == "water" else f"the {name} would decompose"
    limits = [
        Limit("coldest_liquid", coldest, ">=", min(low, liquid.range[0]), "K", solid, True),
        Limit("hottest_liquid", hottest, "<=", high, "K", beyond, True),
    ]
    if name == "water":
        boiling = saturation_pressure(hottest) / 1e5
        limits.append(
            Limit("liquid_pressure", pascal / 1e5, ">=", boiling, "bar", "the water would boil", True)
        )
    return limits


def bend_share(liquid: Liquid, one_end: Any, other_end: Any) -> Any:
    """How far the liquid at half its duty lies above its mean temperature, over its rise between the ends."""
    first, last = liquid.heat_capacity_at(one_end), liquid.heat_capacity_at(other_end)
    return (last - first) / (last + first) / 4


def greatest(sizes: list[Any]) -> Any:
    """The largest of some positive sizes, rounded by a thousandth."""
    return reduce(lambda a, b: b * smooth_max(a / b, 1, 1e-3), sizes)


def mean_difference(one_end: Any, other_end: Any) -> Any:
    """The log-mean of two temperature differences in K, in Chen's (1987) form, which has no 0/0."""
    a, b = positive(one_end, _CLOSEST), positive(other_end, _CLOSEST)
    return (a * b * (a + b) / 2) ** (1 / 3)


@declare_unit("LiquidExchanger")
class LiquidExchangerData(SteadyUnitData):
    """A counterflow exchanger in which a gas heats a liquid, or a liquid heats a gas.

    The duty is `effectiveness` times the most that the weaker stream could exchange. It is less if that would
    cool the liquid below `coldest_liquid`, as if some gas were led round. No water condenses from the gas.
    In a flowsheet that changes in time, `area` is the greatest that any moment needs.

    Ports: `gas_inlet`, `gas_outlet`, `liquid_inlet`, `liquid_outlet`.
    Fix the inlets, then `effectiveness`. `capacity_ratio` may be fixed in place of the liquid's flow.

    >>> from emberflow.property_packages import GasProperties, HeatTransferLiquidProperties
    >>> from emberflow.unit_models import LiquidExchanger, feed, new_model
    >>> m = new_model(gas=GasProperties(), water=HeatTransferLiquidProperties(liquid="water"))
    >>> m.fs.unit = unit = LiquidExchanger(property_package=m.fs.gas, liquid_property_package=m.fs.water)
    >>> feed(unit.gas_inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=450, pressure=4e5)
    >>> feed(unit.liquid_inlet, flow_mass=1, temperature=300, pressure=10e5)
    >>> unit.effectiveness.fix(0.9)
    >>> unit.initialize()
    >>> print(f"{unit.heat_duty[0]() / 1e3:.0f} kW")
    396 kW
    """

    CONFIG = steady_config("property_package", "liquid_property_package")
    REPORTED = ("heat_duty", "effectiveness", "capacity_ratio", "area", "heat_transfer_coefficient")
    SIZING = ("capacity_ratio",)
    SHARES = ("effectiveness", "pressure_loss_fraction")
    NON_NEGATIVE = ("heat_transfer_coefficient",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", ())
        self.liquid = liquid_of(self, "liquid_property_package")
        gas_in, gas_out = self._add_stream("gas_inlet"), self._add_stream("gas_outlet")
        liquid_in = self._add_stream("liquid_inlet", "liquid_property_package")
        liquid_out = self._add_stream("liquid_outlet", "liquid_property_package")
        self.effectiveness = self._time_var(0.9, "Duty over the largest possible duty")
        self.capacity_ratio = self._time_var(1, "Liquid's capacity rate over the gas's", bounds=(1e-6, None))
        self.heat_duty = self._time_var(0, "Heat from the gas to the liquid", units.W)
        self.gas_capacity_rate = self._time_var(1, "Mean between the inlet temperatures", units.W / units.K)
        self.pressure_loss_fraction = fixed_var(0, None, "Gas's loss over its inlet pressure", time)
        self.heat_transfer_coefficient = fixed_var(120, COEFFICIENT_UNIT, "Overall; Diyoke et al. (2018)")
        self.coldest_liquid = fixed_var(self.liquid.limits[0], units.K, "The liquid is cooled no further")
        self.area = Var(initialize=1, units=units.m**2, doc="Heat-transfer area")
        self.same_gas = same_stream(gas_in, gas_out, with_pressure=False)
        self.same_liquid = same_stream(liquid_in, liquid_out)

        @self.Constraint(time)
        def friction(b: Any, t: float) -> Any:
            return gas_out[t].pressure == gas_in[t].pressure * (1 - b.pressure_loss_fraction[t])

        @self.Constraint(time)
        def gas_capacity(b: Any, t: float) -> Any:
            gas, _, liquid, _ = b.temperatures(t)
            middle, span = (gas + liquid) / 2, positive(gas - liquid, _LEAST_SPAN)
            warm, cool = (gas_out[t].enthalpy_flow_at((middle + x * span) * units.K) for x in (0.5, -0.5))
            return b.gas_capacity_rate[t] * span * units.K == warm - cool

        @self.Constraint(time)
        def liquid_capacity(b: Any, t: float) -> Any:
            own = liquid_in[t].flow_mass * b._mean_heat_capacity(t) * J_PER_KG / units.K
            return own == b.capacity_ratio[t] * b.gas_capacity_rate[t]

        @self.Constraint(time)
        def exchange(b: Any, t: float) -> Any:
            gas, _, entering, leaving = b.temperatures(t)
            reach = b.effectiveness[t] * rounded_min(1 / b.capacity_ratio[t], 1, BALANCE_ROUNDING)
            room = entering - b.coldest_liquid / units.K
            return entering - leaving == rounded_min(reach * (entering - gas), room, _FLOOR_ROUNDING)

        @self.Constraint(time)
        def liquid_heat(b: Any, t: float) -> Any:
            return b.heat_duty[t] == liquid_out[t].enthalpy_flow - liquid_in[t].enthalpy_flow

        @self.Constraint(time)
        def gas_heat(b: Any, t: float) -> Any:
            return b.heat_duty[t] == gas_in[t].enthalpy_flow - gas_out[t].enthalpy_flow

        self.conductance = Expression(time, rule=lambda b, t: b._conductance(t), doc="UA")
        most = greatest([self.conductance[t] for t in time])
        self.sizing = Constraint(expr=self.heat_transfer_coefficient * self.area == most)

    def temperatures(self, t: float) -> list[Any]:
        """The gas's inlet and outlet, then the liquid's, in K."""
        ports = ("gas_inlet", "gas_outlet", "liquid_inlet", "liquid_outlet")
        return [self.component(f"{port}_state")[t].temperature / units.K for port in ports]

    def _mean_heat_capacity(self, t: float) -> Any:
        """Of the liquid between its own ends, by Simpson's rule, which is exact for its cubic."""
        _, _, entering, leaving = self.temperatures(t)
        at = self.liquid.heat_capacity_at
        return (at(entering) + 4 * at((entering + leaving) / 2) + at(leaving)) / 6

    def _differences(self, t: float) -> list[Any]:
        """Gas less liquid in K, at each quarter of the duty from where the gas enters."""
        gas_in, gas_out, entering, leaving = self.temperatures(t)
        start, end = gas_in - leaving, gas_out - entering
        bend = bend_share(self.liquid, entering, leaving) * (leaving - entering)
        return [start, *((1 - x) * start + x * end - 4 * x * (1 - x) * bend for x in (0.25, 0.5, 0.75)), end]

    def _conductance(self, t: float) -> Any:
        quarters = [1 / mean_difference(a, b) for a, b in pairwise(self._differences(t))]
        return positive(self.heat_duty[t] / units.W, 1e-3) * sum(quarters) / 4 * units.W / units.K

    def _size_inlets(self, t: float) -> None:
        if self.capacity_ratio[t].fixed and not self.liquid_inlet.flow_mass[t].fixed:
            self._estimate(t)

    def _estimate(self, t: float) -> None:
        flow = self.liquid_inlet.flow_mass[t]
        self.estimate_at(t, flow if self.capacity_ratio[t].fixed else self.capacity_ratio[t])
        if t == self.flowsheet().time.last():
            solve_for(self.area, self.sizing)

    def estimate_at(self, t: float, unknown: Any) -> None:
        """Starting values at one time. `unknown` is the liquid's flow or the capacity ratio."""
        gas, liquid = self.gas_outlet_state[t], self.liquid_outlet_state[t]
        copy_state(self.gas_inlet_state[t], gas)
        copy_state(self.liquid_inlet_state[t], liquid)
        solve_for(gas.pressure, self.friction[t])
        solve_for(self.gas_capacity_rate[t], self.gas_capacity[t])
        if unknown is self.capacity_ratio[t]:
            solve_for(unknown, self.liquid_capacity[t])
        for _ in range(_SETTLING_PASSES):
            solve_for(liquid.temperature, self.exchange[t])
            solve_for(unknown, self.liquid_capacity[t])
        assign(liquid.flow_mass, self.liquid_inlet.flow_mass[t])
        solve_for(self.heat_duty[t], self.liquid_heat[t])
        assign(gas.temperature, gas.temperature - self.heat_duty[t] / self.gas_capacity_rate[t])
        solve_for(gas.temperature, self.gas_heat[t])

    def limits(self, t: float = 0) -> list[Limit]:
        gas, _, entering, leaving = self.temperatures(t)
        way = (gas - entering) / positive(gas - entering, _CLOSEST)
        gaps = [way * difference for difference in self._differences(t)]
        closest = reduce(lambda a, b: smooth_min(a, b, _CLOSEST), gaps)
        # What enters is the tanks' concern.
        return [
            *liquid_limits(self.liquid, leaving, leaving, self.liquid_inlet.pressure[t] / units.Pa),
            Limit("least_gap", closest, ">=", -_LEAST_SPAN, "K", "the temperatures would cross", True),
            Limit(
                "approach", closest, ">=", _LEAST_APPROACH, "K", "the streams come closer than is practical"
            ),
        ]

    def warnings(self) -> list[str]:
        coldest = min(state.temperature.value for state in self.gas_inlet_state.values())
        if coldest >= (solid := self.liquid.limits[0]):
            return []
        name = self.liquid.name.replace("-", " ")
        return [
            f"The gas enters at {coldest:.0f} K, and {name} is solid below {solid:.0f} K, so some may freeze "
            "on the tubes unless the gas is warmed first."
        ]
