"""Storing and screening solid fuel."""

from typing import Any

from pyomo.environ import Constraint, Expression

from emberflow.unit_models.base import SteadyUnitData, declare_unit, same_stream, steady_config
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.physical_laws import dead_state_temperature, passive_laws
from emberflow.unit_models.starting_values import copy_state, solve_for


@declare_unit("FuelStore")
class FuelStoreData(SteadyUnitData):
    """Reception and storage of solid fuel, or a buffer. Only its temperature changes.

    Ports: `inlet`, `outlet`.
    Fix the inlet, then the outlet temperature.

    >>> from emberflow.property_packages import SolidFuelProperties
    >>> from emberflow.unit_models import FuelStore, feed, new_model
    >>> m = new_model(fuel=SolidFuelProperties())
    >>> m.fs.unit = unit = FuelStore(property_package=m.fs.fuel)
    >>> feed(unit.inlet, flow_mass_comp={"dry": 1, "moisture": 0.1}, temperature=298.15)
    >>> unit.inlet.temperature.fix(340)
    >>> unit.outlet.temperature.fix(300)
    >>> unit.initialize()
    >>> print(f"{unit.heat_loss[0]() / 1e3:.0f} kW")
    66 kW
    """

    CONFIG = steady_config("property_package")
    REPORTED = ("delivered_feed", "heat_loss")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        delivered, drawn = self._add_stream("inlet"), self._add_stream("outlet")
        self.material_balance = same_stream(delivered, drawn)
        self.delivered_feed = Expression(time, rule=lambda _, t: delivered[t].flow_mass_comp["dry"])
        self.heat_loss = Expression(
            time, rule=lambda _, t: delivered[t].enthalpy_flow - drawn[t].enthalpy_flow
        )

    def _estimate(self, t: float) -> None:
        copy_state(self.inlet_state[t], self.outlet_state[t])

    def laws(self, t: float = 0) -> list[Limit]:
        delivered, drawn = self.inlet_state[t], self.outlet_state[t]
        surroundings = dead_state_temperature(delivered)
        return passive_laws("outlet_temperature", drawn.temperature, delivered.temperature, surroundings)


@declare_unit("Screen")
class ScreenData(SteadyUnitData):
    """Takes the fines out of a solid fuel. Both parts are equally moist.

    Ports: `inlet`, `outlet`, `fines_outlet`.
    Fix the inlet, then `fines_fraction`.

    >>> from emberflow.property_packages import SolidFuelProperties
    >>> from emberflow.unit_models import Screen, feed, new_model
    >>> m = new_model(fuel=SolidFuelProperties())
    >>> m.fs.unit = unit = Screen(property_package=m.fs.fuel)
    >>> feed(unit.inlet, flow_mass_comp={"dry": 1, "moisture": 0.1}, temperature=298.15)
    >>> unit.fines_fraction.fix(0.15)
    >>> unit.initialize()
    >>> print(f"{unit.outlet.flow_mass_comp[0, 'dry']():.2f} kg/s")
    0.85 kg/s
    """

    CONFIG = steady_config("property_package")
    REPORTED = ("fines_fraction", "fines_flow")
    SHARES = ("fines_fraction",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        fed = self._add_stream("inlet")
        parts = {"coarse": self._add_stream("outlet"), "fines": self._add_stream("fines_outlet")}
        self.fines_fraction = self._time_var(0.15, "Share of the feed that passes through")
        self.fines_flow = Expression(time, rule=lambda _, t: parts["fines"][t].flow_mass_comp["dry"])

        @self.Constraint(time, list(parts), fed.component_list)
        def split(b: Any, t: float, part: str, name: str) -> Any:
            share = b.fines_fraction[t] if part == "fines" else 1 - b.fines_fraction[t]
            return parts[part][t].flow_mass_comp[name] == share * fed[t].flow_mass_comp[name]

        self.same_temperature = Constraint(
            time, list(parts), rule=lambda _, t, part: parts[part][t].temperature == fed[t].temperature
        )

    def _estimate(self, t: float) -> None:
        for part, state in (("coarse", self.outlet_state[t]), ("fines", self.fines_outlet_state[t])):
            copy_state(self.inlet_state[t], state)
            for name, flow in state.flow_mass_comp.items():
                solve_for(flow, self.split[t, part, name])

    def limits(self, t: float = 0) -> list[Limit]:
        return [
            Limit(
                "fines_fraction", self.fines_fraction[t], "<=", 1, "", "more is drawn off than enters", True
            )
        ]
