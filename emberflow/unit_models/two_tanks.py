"""A hot and a cold tank, between which a liquid moves once each way in a cycle."""

from typing import Any

from pyomo.common.config import ConfigValue, PositiveInt
from pyomo.environ import Constraint, Expression, Var, units, value

from emberflow.property_packages.base import fixed_var
from emberflow.solver.smooth import positive, smooth_max
from emberflow.unit_models.base import CyclicUnitData, declare_unit, steady_config
from emberflow.unit_models.heat_exchanger import COEFFICIENT_UNIT
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.liquid_exchanger import liquid_limits, liquid_of, mean_difference
from emberflow.unit_models.starting_values import assign, solve_for

_PHASES = ("charge", "discharge")
_LEAST_RISE = 1.0  # K
_LEAST_COOLER_GAP = 1.0  # K; gives a finite area to a cooler that reaches ambient


@declare_unit("TwoTankStore")
class TwoTankStoreData(CyclicUnitData):
    """A hot and a cold tank of liquid at one pressure, each large enough for all of it.

    While it charges, each branch takes cold liquid and brings it back hot, and all of that mixes. While it
    discharges, each branch takes hot liquid, and a cooler brings what returns to `cold_temperature`.

    Ports: `charge_1_outlet`, `charge_1_inlet`, `discharge_1_outlet`, `discharge_1_inlet`, and so on.
    Fix the inlets, then `charge_time`, `cold_temperature` and `pressure`. `discharge_time` may be fixed in
    place of a discharge flow.

    >>> from emberflow.property_packages import HeatTransferLiquidProperties
    >>> from emberflow.unit_models import TwoTankStore, feed, new_model
    >>> m = new_model(water=HeatTransferLiquidProperties(liquid="water"))
    >>> m.fs.unit = unit = TwoTankStore(property_package=m.fs.water)
    >>> feed(unit.charge_1_inlet, flow_mass=10, temperature=440, pressure=10e5)
    >>> feed(unit.discharge_1_inlet, flow_mass=20, temperature=320, pressure=10e5)
    >>> unit.charge_time.fix(8 * 3600)
    >>> unit.cold_temperature.fix(305)
    >>> unit.pressure.fix(10e5)
    >>> unit.initialize()
    >>> print(f"{unit.discharge_time() / 3600:.0f} h, {unit.hot_volume():.0f} m3")
    4 h, 351 m3
    """

    CONFIG = steady_config("property_package")
    CONFIG.declare("charge_branches", ConfigValue(1, PositiveInt, "Exchangers that heat the liquid"))
    CONFIG.declare("discharge_branches", ConfigValue(1, PositiveInt, "Exchangers that the liquid heats"))
    REPORTED = (
        *("hot_temperature", "cold_temperature", "pressure", "liquid_mass"),
        *("hot_volume", "cold_volume", "stored_heat", "returned_heat"),
    )
    SIZING = ("discharge_time",)
    SHARES = ("loss_fraction",)
    NON_NEGATIVE = ("charge_time", "discharge_time", "margin", "cooler_coefficient")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        start = time.first()
        self.liquid = liquid = liquid_of(self, "property_package")
        package, (low, high) = self.config.property_package, liquid.in_tanks
        self.hot_temperature = Var(
            initialize=(low + high) / 2, bounds=(150, 3000), units=units.K, doc="As drawn"
        )
        self.cold_temperature = Var(initialize=low, units=units.K, doc="Of the cold tank")
        self.pressure = Var(initialize=1e5, units=units.Pa, doc="Of the gas above the liquid in both tanks")
        self.liquid_mass = Var(initialize=1, units=units.kg, doc="Liquid that moves in a cycle")
        self.loss_fraction = fixed_var(0.01, None, "Heat lost in a cycle, over the heat stored; assumed")
        self.margin = fixed_var(1.1, None, "A tank's volume over that of the liquid; assumed")
        self.cooler_coefficient = fixed_var(
            500, COEFFICIENT_UNIT, "Coefficient of the tanks' cooler; assumed"
        )
        for phase in _PHASES:
            for name in self._names(phase):
                self._add_branch(name, self.cold_temperature if phase == "charge" else self.hot_temperature)

        def over_phase(phase: str, quantity: str) -> Any:
            total = sum(getattr(entering[start], quantity) for entering, _ in self.branches(phase))
            return total * self.component(f"{phase}_time")

        def held_at(temperature: Any) -> Any:
            return self.liquid_mass * package.enthalpy(temperature, self.pressure)

        self.filling = Constraint(expr=self.liquid_mass == over_phase("charge", "flow_mass"))
        self.emptying = Constraint(expr=self.liquid_mass == over_phase("discharge", "flow_mass"))
        hot, cold = held_at(self.hot_temperature), held_at(self.cold_temperature)
        self.stored_heat = Expression(expr=over_phase("charge", "enthalpy_flow") - cold, doc="In a cycle")
        self.returned_heat = Expression(expr=hot - over_phase("discharge", "enthalpy_flow"), doc="In a cycle")
        self.mixing = Constraint(expr=hot - cold == (1 - self.loss_fraction) * self.stored_heat)
        self.cooler_heat = Expression(expr=hot - cold - self.returned_heat, doc="Rejected in a cycle")
        self.heat_loss = Expression(time, rule=lambda b, _: (b.stored_heat - b.returned_heat) / b.charge_time)
        for tank in ("hot", "cold"):
            density = (
                liquid.density_at(self.component(f"{tank}_temperature") / units.K) * units.kg / units.m**3
            )
            self.add_component(f"{tank}_volume", Expression(expr=self.margin * self.liquid_mass / density))
        self.cooler_area = Expression(expr=self._cooler_area(), doc="Against a coolant at ambient")

    def _names(self, phase: str) -> list[str]:
        return [f"{phase}_{n + 1}" for n in range(self.config[f"{phase}_branches"])]

    def branches(self, phase: str) -> list[tuple[Any, Any]]:
        """The states that enter and leave by each branch of "charge" or "discharge"."""
        return [
            (self.component(f"{name}_inlet_state"), self.component(f"{name}_outlet_state"))
            for name in self._names(phase)
        ]

    def _add_branch(self, name: str, temperature: Any) -> None:
        back, out = self._add_stream(f"{name}_inlet"), self._add_stream(f"{name}_outlet")

        def drawn(_: Any, t: float, quantity: str) -> Any:
            given = {"flow_mass": back[t].flow_mass, "temperature": temperature, "pressure": self.pressure}
            return out[t].component(quantity) == given[quantity]

        variables = self.config.property_package.STATE_VARIABLES
        self.add_component(f"{name}_drawn", Constraint(self.flowsheet().time, variables, rule=drawn))

    def _return_temperature(self) -> Any:
        """In K, as the mean by flow of what the discharge brings back."""
        states = [back[self.flowsheet().time.first()] for back, _ in self.branches("discharge")]
        return sum(x.flow_mass * x.temperature for x in states) / sum(x.flow_mass for x in states) / units.K

    def _cooler_area(self) -> Any:
        coolant = self.config.property_package.temperature_dead / units.K
        gaps = (x - coolant for x in (self._return_temperature(), self.cold_temperature / units.K))
        difference = mean_difference(*(smooth_max(gap, _LEAST_COOLER_GAP, 0.1) for gap in gaps)) * units.K
        duty = positive(self.cooler_heat / self.discharge_time / (units.J / units.s), 1.0) * units.W
        return duty / (self.cooler_coefficient * difference)

    def estimate_charge(self) -> None:
        """Start the liquid's mass and the hot tank from what the charge brings."""
        solve_for(self.liquid_mass, self.filling)
        solve_for(self.hot_temperature, self.mixing)

    def _estimate(self, t: float) -> None:
        self.estimate_charge()
        solve_for(self.discharge_time, self.emptying)
        for phase, temperature in zip(_PHASES, (self.cold_temperature, self.hot_temperature), strict=True):
            for back, out in self.branches(phase):
                assign(out[t].flow_mass, back[t].flow_mass)
                assign(out[t].temperature, temperature)
                assign(out[t].pressure, self.pressure)

    def limits(self, t: float = 0) -> list[Limit]:
        hot, cold = self.hot_temperature / units.K, self.cold_temperature / units.K
        ambient = self.config.property_package.temperature_dead / units.K
        empty, chilled = (
            "the charge is too cold to heat the liquid",
            "no cooler brings the liquid below ambient",
        )
        return [
            Limit("temperature_rise", hot - cold, ">=", _LEAST_RISE, "K", empty, True),
            *liquid_limits(self.liquid, cold, hot, self.pressure / units.Pa),
            Limit("cold_temperature", cold, ">=", ambient, "K", chilled, True),
        ]

    def warnings(self) -> list[str]:
        if (hot := value(self.hot_temperature)) <= (top := self.liquid.range[1]):
            return []
        return [f"The properties of {self.liquid.name} at {hot:.0f} K are extrapolated from {top:.0f} K."]
