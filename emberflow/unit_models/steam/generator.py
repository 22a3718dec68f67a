"""Heat-recovery steam generator."""

from typing import Any

import numpy as np
from idaes.core.util.math import smooth_bound, smooth_max, smooth_min
from pyomo.common.config import Bool, ConfigValue
from pyomo.environ import Constraint, Expression, Set, Var, units

from emberflow.property_packages import if97, species
from emberflow.property_packages.base import J_PER_KG, fixed_var
from emberflow.property_packages.gas import TEMPERATURE_BOUNDS
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import positive
from emberflow.unit_models.base import SteadyUnitData, declare_unit, require_gases, same_stream, steady_config
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, copy_state, solve_for
from emberflow.unit_models.steam.base import pascal, range_limits, require_steam, start_state
from emberflow.unit_models.steam.profile import ProfilePoint, temperature_profile

_ROUNDING = 1e-2  # K; always on the safe side of the approach
_PLACE_ROUNDING = 1e-4
_PLACE_GAIN = 10.0  # any positive weight gives the same solution; this makes the equation's slope about 1
_PLACES = ("dry", "boiling", "pinch")  # where the water is all steam, starts to boil, and is nearest the gas
_STEPS = 12  # along the economiser, in the search for a starting pinch


@declare_unit("SteamGenerator")
class SteamGeneratorData(SteadyUnitData):
    """Economiser, evaporator and superheater in counterflow, with a reheater beside the superheater.

    It raises as much steam as `approach` and the gas's least temperature allow.

    Ports: `gas_inlet`, `gas_outlet`, `water_inlet`, `steam_outlet`; with `has_reheat`, `reheat_inlet` and
    `reheat_outlet`.
    Fix the inlets, then `steam_temperature`; with `has_reheat`, `reheat_temperature`. Leave the flow of
    `water_inlet` free.

    >>> from emberflow.property_packages import GasProperties, SteamProperties
    >>> from emberflow.unit_models import SteamGenerator, feed, new_model
    >>> m = new_model(gas=GasProperties(), steam=SteamProperties())
    >>> m.fs.unit = unit = SteamGenerator(property_package=m.fs.gas, steam_property_package=m.fs.steam)
    >>> feed(unit.gas_inlet, flow_mol_comp={"N2": 40, "H2O": 10}, temperature=830, pressure=1e5)
    >>> feed(unit.water_inlet, pressure=40e5, enth_mass=SteamProperties.enthalpy(40e5, temperature=380))
    >>> unit.steam_temperature.fix(720)
    >>> unit.initialize()
    >>> print(f"{unit.water_inlet.flow_mass[0]():.2f} kg/s")
    0.21 kg/s
    """

    CONFIG = steady_config("property_package", "steam_property_package")
    CONFIG.declare("has_reheat", ConfigValue(default=False, domain=Bool, description="Add a reheater"))
    REPORTED = ("steam_flow", "steam_temperature", "pinch_difference", "heat_duty", "heat_loss")
    SHARES = ("efficiency",)
    NON_NEGATIVE = ("approach",)
    PRESSURE_CHANGES = ("deltaP",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", ("H2O",), ideal=True)
        require_steam(self, "steam_property_package")
        hot, cooled = self._add_stream("gas_inlet"), self._add_stream("gas_outlet")
        water = self._add_stream("water_inlet", "steam_property_package", phase="liquid")
        self._add_heater("steam", water)
        names = ["economiser", "evaporator", "superheater"]
        if self.config.has_reheat:
            self._add_heater("reheat", self._add_stream("reheat_inlet", "steam_property_package"))
            names.append("reheater")
        self.sections = Set(initialize=names)
        self.approach = fixed_var(10, units.K, "Least difference between gas and water, anywhere", time)
        self.least_gas_temperature = fixed_var(
            273.15, units.K, "Of the outlet; never below its dew point", time
        )
        self.efficiency = fixed_var(1, None, "Share of the gas's heat that reaches the water", time)
        self.deltaP = fixed_var(0, units.Pa, "Gas outlet less inlet pressure", time)
        self.gas_temperature = Var(time, _PLACES, initialize=500, bounds=TEMPERATURE_BOUNDS, units=units.K)
        self.pinch_place = self._time_var(1, "From 0 at the economiser's cold end to 1 at its hot end")

        self.steam_flow = Expression(time, rule=lambda _, t: water[t].flow_mass)
        self.pinch_water_temperature = Expression(time, rule=lambda b, t: b._economiser_temperature(t))
        self.pinch_difference = Expression(
            time, rule=lambda b, t: b.gas_temperature[t, "pinch"] - b.pinch_water_temperature[t]
        )
        self.water_enthalpy = Expression(time, _PLACES, rule=lambda b, t, place: b._enthalpy_at(t, place))
        self.duty = Expression(time, self.sections, rule=lambda b, t, section: b._duty(t, section))
        self.heat_duty = Expression(time, rule=lambda b, t: b._heat_duty(t))
        self.heat_loss = Expression(time, rule=lambda b, t: (1 / b.efficiency[t] - 1) * b.heat_duty[t])
        self.conductance = Expression(time, self.sections, rule=lambda b, t, s: b._conductance(t, s))

        self.same_gas = same_stream(hot, cooled, with_pressure=False)
        self.pressure_balance = Constraint(
            time, rule=lambda b, t: cooled[t].pressure == hot[t].pressure + b.deltaP[t]
        )

        @self.Constraint(time)
        def energy_balance(b: Any, t: float) -> Any:
            return b.efficiency[t] * (hot[t].enthalpy_flow - cooled[t].enthalpy_flow) == b.heat_duty[t]

        @self.Constraint(time, _PLACES)
        def gas_cooling(b: Any, t: float, place: str) -> Any:
            given = hot[t].enthalpy_flow_at(b.gas_temperature[t, place]) - cooled[t].enthalpy_flow
            taken = b.steam_flow[t] * (b.water_enthalpy[t, place] - water[t].enth_mass)
            return b.efficiency[t] * given == taken

        # Water's heat capacity rises as it warms, so the economiser has one narrowest place: where the two
        # streams' capacity rates are equal, or else an end. Superheaters are narrowest at an end.
        @self.Constraint(time)
        def pinch_location(b: Any, t: float) -> Any:
            place = b.pinch_place[t] - _PLACE_GAIN * b._widening(t)
            return b.pinch_place[t] == smooth_bound(place, 0, 1, _PLACE_ROUNDING)

        self.most_steam = Constraint(time, rule=lambda b, t: b._least_margin(t) == 0)

    def _add_heater(self, name: str, inlet: Any) -> None:
        time = self.flowsheet().time
        outlet = self._add_stream(f"{name}_outlet", "steam_property_package", phase="vapour")
        target = self._time_var(773.15, f"Of the {name} outlet", units.K)
        self.add_component(f"{name}_temperature", target)
        self.add_component(f"{name}_continuity", same_stream(inlet, outlet))
        self.add_component(
            f"{name}_target", Constraint(time, rule=lambda _, t: outlet[t].temperature == target[t])
        )

    def _economiser_temperature(self, t: float) -> Any:
        water = self.water_inlet_state[t]
        return water.temperature + self.pinch_place[t] * (water.temperature_sat - water.temperature)

    def _enthalpy_at(self, t: float, place: str) -> Any:
        water = self.water_inlet_state[t]
        temperature = self.pinch_water_temperature[t] if place == "pinch" else water.temperature_sat
        of_phase = if97.vapour_enthalpy if place == "dry" else if97.liquid_enthalpy
        return of_phase(temperature / units.K, water.pressure / units.Pa) * J_PER_KG

    def _heat_duty(self, t: float) -> Any:
        """From the ports alone: the sum of the sections would bring in the steam tables, only to cancel."""
        rise = self.steam_outlet_state[t].enth_mass - self.water_inlet_state[t].enth_mass
        return self.steam_flow[t] * rise + (self._duty(t, "reheater") if self.config.has_reheat else 0)

    def _duty(self, t: float, section: str) -> Any:
        if section == "reheater":
            cold, hot = self.reheat_inlet_state[t], self.reheat_outlet_state[t]
            return cold.flow_mass * (hot.enth_mass - cold.enth_mass)
        boiling, dry = self.water_enthalpy[t, "boiling"], self.water_enthalpy[t, "dry"]
        cold, hot = {
            "economiser": (self.water_inlet_state[t].enth_mass, boiling),
            "evaporator": (boiling, dry),
            "superheater": (dry, self.steam_outlet_state[t].enth_mass),
        }[section]
        return self.steam_flow[t] * (hot - cold)

    def _end_differences(self, t: float, section: str) -> tuple[Any, Any]:
        """Gas less water temperature at the cold and the hot end of a section, in K."""
        water, entering = self.water_inlet_state[t], self.gas_inlet_state[t].temperature
        boiling, dry = (
            self.gas_temperature[t, place] - water.temperature_sat for place in ("boiling", "dry")
        )
        if section == "reheater":
            cold = self.gas_temperature[t, "dry"] - self.reheat_inlet_state[t].temperature
            hot = entering - self.reheat_temperature[t]
        else:
            cold, hot = {
                "economiser": (self.gas_outlet_state[t].temperature - water.temperature, boiling),
                "evaporator": (boiling, dry),
                "superheater": (dry, entering - self.steam_temperature[t]),
            }[section]
        return cold / units.K, hot / units.K

    def _conductance(self, t: float, section: str) -> Any:
        # Underwood's mean, which unlike the logarithmic one is regular when the two ends are alike.
        roots = [positive(end, _ROUNDING) ** (1 / 3) for end in self._end_differences(t, section)]
        return self.duty[t, section] / ((sum(roots) / 2) ** 3 * units.K)

    def _widening(self, t: float) -> Any:
        """How fast the gap between gas and water grows with the water's temperature, at the pinch."""
        flows = dict(self.gas_inlet_state[t].flow_mol_comp.items())
        gas = species.heat_capacity(flows, self.gas_temperature[t, "pinch"] / units.K) * units.s / units.mol
        pressure = self.water_inlet_state[t].pressure / units.Pa
        water = if97.liquid_heat_capacity(self.pinch_water_temperature[t] / units.K, pressure)
        return self.steam_flow[t] * units.s / units.kg * water / (self.efficiency[t] * gas) - 1

    def _least_margin(self, t: float) -> Any:
        dew_point = self.gas_inlet_state[t].temperature_dew / units.K
        floor = smooth_max(self.least_gas_temperature[t] / units.K, dew_point, _ROUNDING)
        warmth = self.gas_outlet_state[t].temperature / units.K - floor
        return smooth_min((self.pinch_difference[t] - self.approach[t]) / units.K, warmth, _ROUNDING)

    def fix_initialization_states(self) -> None:
        super().fix_initialization_states()
        self.water_inlet.flow_mass.unfix()

    def estimate_steam(self, t: float = 0) -> None:
        """Start the outlets' states, which need no flow, for a plant that feeds them back as reheat."""
        heaters = (
            [("water", "steam"), ("reheat", "reheat")] if self.config.has_reheat else [("water", "steam")]
        )
        for cold, hot in heaters:
            inlet = self.component(f"{cold}_inlet_state")[t]
            inlet.settle()
            kelvin = max(evaluate(self.component(f"{hot}_temperature")[t]), evaluate(inlet.temperature_sat))
            enthalpy = if97.vapour_enthalpy(kelvin, pascal(inlet))
            start_state(self.component(f"{hot}_outlet_state")[t], inlet.flow_mass, inlet.pressure, enthalpy)

    def _estimate(self, t: float) -> None:
        hot, cooled = self.gas_inlet_state[t], self.gas_outlet_state[t]
        copy_state(hot, cooled)
        solve_for(cooled.pressure, self.pressure_balance[t])
        self.estimate_steam(t)
        self._estimate_flow(t)
        self.estimate_steam(t)
        solve_for(cooled.temperature, self.energy_balance[t])
        for place in _PLACES:
            solve_for(self.gas_temperature[t, place], self.gas_cooling[t, place])

    def _estimate_flow(self, t: float) -> None:
        """Each place allows so much steam, and the least of these is raised. Free reheat follows it."""
        water, hot = self.water_inlet_state[t], self.gas_inlet_state[t]
        flows = {name: flow.value for name, flow in hot.flow_mol_comp.items()}
        rise, set_duty = 0.0, 0.0
        reheat = self.reheat_inlet_state[t] if self.config.has_reheat else None
        if reheat is not None:
            rise = evaluate(self.reheat_outlet_state[t].enth_mass - reheat.enth_mass)
            if reheat.flow_mass.fixed:
                rise, set_duty = 0.0, rise * evaluate(reheat.flow_mass)
        top, entering = evaluate(self.steam_outlet_state[t].enth_mass) + rise, evaluate(hot.enthalpy_flow)

        def allowed(water_temperature: float, gas_temperature: float) -> float:
            given = evaluate(self.efficiency[t]) * (entering - species.enthalpy(flows, gas_temperature))
            return float((given - set_duty) / (top - if97.liquid_enthalpy(water_temperature, pascal(water))))

        feed, approach = evaluate(water.temperature), evaluate(self.approach[t])
        along = np.linspace(feed, evaluate(water.temperature_sat), _STEPS + 1).tolist()
        by_place = [allowed(kelvin, kelvin + approach) for kelvin in along]
        floor = max(evaluate(self.least_gas_temperature[t]), evaluate(hot.temperature_dew))
        assign(self.pinch_place[t], int(np.argmin(by_place)) / _STEPS)
        # A gas too cool to raise steam gets a trickle, so that the limits can be read.
        assign(water.flow_mass, max(min(*by_place, allowed(feed, floor)), 1e-6 * evaluate(hot.flow_mass)))
        if reheat is not None:
            assign(reheat.flow_mass, water.flow_mass)

    def limits(self, t: float = 0) -> list[Limit]:
        water, approach = self.water_inlet_state[t], self.approach[t] / units.K
        superheat = (self.steam_temperature[t] - water.temperature_sat) / units.K
        subcooling = (water.temperature_sat - water.temperature) / units.K
        room = (self.gas_inlet_state[t].temperature - self.least_gas_temperature[t]) / units.K
        limits = [
            Limit("room_to_cool", room, ">=", 1, "K", "the gas enters at its least temperature", True),
            Limit("superheat", superheat, ">=", 0, "K", "the steam would be below its boiling point", True),
            Limit("subcooling", subcooling, ">=", 0, "K", "the feed water already boils", True),
        ]
        for section in list(self.sections)[2:]:
            cold, hot = self._end_differences(t, section)
            cool = f"the gas is too cool for the {section}"
            limits.append(Limit(f"{section}_hot_end_difference", hot, ">=", approach, "K", cool, True))
            limits.append(Limit(f"{section}_cold_end_difference", cold, ">=", approach, "K", cool, True))
        if self.config.has_reheat:
            cold = self.reheat_inlet_state[t]
            # Above the boiling point too, since wet steam enters at it.
            rise = (self.reheat_temperature[t] - cold.temperature) / units.K
            limits.append(Limit("reheat_rise", rise, ">=", 0, "K", "the reheater would cool the steam", True))
            limits += range_limits("reheat", self.reheat_outlet_state[t])
        return [*limits, *range_limits("steam", self.steam_outlet_state[t])]

    def profile(self, t: float = 0) -> list[ProfilePoint]:
        """The temperatures along each section. Superheater and reheater span the same stretch of gas."""
        return temperature_profile(self, t)
