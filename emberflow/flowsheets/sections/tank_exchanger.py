"""An exchanger that passes heat between a gas and the liquid of a two-tank store."""

from functools import reduce

from pyomo.environ import Constraint, ConstraintList

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Block, Port, Term
from emberflow.flowsheets.sections.heat_exchange import exchanger_table
from emberflow.flowsheets.sections.two_tanks import PHASES, REMEDIES, TwoTankStorage, store_of
from emberflow.flowsheets.tables import Table
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import positive, rounded_max
from emberflow.unit_models import Limit, LiquidExchanger, state_of, time_weights
from emberflow.unit_models.liquid_exchanger import BALANCE_ROUNDING, bend_share
from emberflow.unit_models.off_design import exchangers as off_design
from emberflow.unit_models.starting_values import assign, solve_for

_GAP_KEPT = 0.25  # the least gap inside a charging exchanger, over that at its cold end; our own choice
_LEAST_BEND = 1e-3


class TankExchange(PlantSection):
    """An exchanger between a gas and the liquid of a two-tank-store, with the gas's ports inlet and outlet.

    It charges or discharges the `store`, according to its point. That may be left out if there is only one.

    [points]
    charge = "8 h"
    discharge = "8 h"
    [sections]
    tes = { kind = "two-tank-store" }
    cooling = { kind = "tank-exchanger", at = "charge", store = "tes", effectiveness = 0.85 }
    heating = { kind = "tank-exchanger", at = "discharge", store = "tes", effectiveness = 0.85 }
    [streams]
    hot = { to = "cooling", mass_flow = "1 kg/s", temperature = "450 K", pressure = "4 bar" }
    spent = "cooling ->"
    cold = { to = "heating", mass_flow = "1 kg/s", pressure = "4 bar" }
    warmed = "heating ->"
    """

    ORDER = 1

    def build(self) -> None:
        self.store: TwoTankStorage = self.plant.sections[store_of(self.blueprint, self.name)]  # type: ignore[assignment]
        phases = [phase for phase in PHASES if self.prefix in self.store.names[phase]]
        if not phases:
            points = " or ".join(point.name for point in self.store.points)
            raise self.error(f"it must run in a point of {self.store.name}: {points}.", "at")
        self.phase, self.charges = phases[0], phases[0] == "charge"
        remedies = {limit: self.store.words(text) for limit, text in REMEDIES.items()}
        exchanger = LiquidExchanger(property_package=self.fluid(), liquid_property_package=self.store.package)
        unit = self.place(exchanger, remedies | {"": "Lower {effectiveness}."})
        self.ports = {"inlet": unit.gas_inlet, "outlet": unit.gas_outlet}
        self.time = unit.flowsheet().time
        self.design_time = self.time.last() if self.charges else self.time.first()
        self.follow(unit, "heat_transfer_coefficient", "effectiveness", "pressure_loss_fraction")
        self._follow_flow()
        self._draw_liquid()
        self._set_liquid_flow()
        if self.design is None:
            self._return_liquid()

    @property
    def _design_gas(self) -> Block:
        design = self.design or self
        return design.unit.gas_inlet_state[design.design_time]

    def _flow_share(self, t: float) -> Term:
        return off_design.flow_share(self.unit.gas_inlet_state[t], self._design_gas)

    def _follow_flow(self) -> None:
        """Away from the design, as in a balanced exchanger, whose transfer units are e / (1 - e)."""
        unit, self._laws = self.unit, []
        drifting = [t for t in self.time if t != self.design_time and self["off_design"]]
        self._rated_times = list(self.time) if self.design else drifting
        unit.off_design = ConstraintList()
        for t in self._rated_times:
            flow, given = self._flow_share(t), self.term("effectiveness")
            transfer_units = given / (1 - given) * off_design.conductance_share(flow, flow) / flow
            kept = off_design.kept_share(
                self.term("pressure_loss_fraction"), unit.gas_inlet_state[t], self._design_gas
            )
            for variable, law in (
                (unit.effectiveness[t], transfer_units / (1 + transfer_units)),
                (unit.pressure_loss_fraction[t], 1 - kept),
            ):
                self.spec.forget(variable)
                variable.unfix()
                unit.off_design.add(variable == law)
                self._laws.append((variable, law))

    @property
    def _supply_temperature(self) -> Term:
        return self.store.unit.cold_temperature if self.charges else self.store.unit.hot_temperature

    def _draw_liquid(self) -> None:
        unit, tanks = self.unit, self.store.unit
        inlet = unit.liquid_inlet
        unit.from_tank = Constraint(
            self.time, rule=lambda _, t: inlet.temperature[t] == self._supply_temperature
        )
        unit.tank_pressure = Constraint(self.time, rule=lambda _, t: inlet.pressure[t] == tanks.pressure)
        if not self.charges:
            unit.coldest_liquid.unfix()
            unit.floor = Constraint(expr=unit.coldest_liquid == tanks.cold_temperature)

    def unchecked_rise(self, t: float) -> Term:
        """By how many K a balanced flow of liquid would be heated."""
        gas, _, cold, _ = self.unit.temperatures(t)
        return self.unit.effectiveness[t] * (gas - cold)

    def _wanted_ratio(self, t: float) -> Term:
        """More liquid flows than is asked for if it would get too hot, or meet the gas on the way."""
        cold, share, rise = self.unit.temperatures(t)[2], self.unit.effectiveness[t], self.unchecked_rise(t)
        # The gap is a parabola in the duty, and this ratio keeps its lowest point open.
        bend = positive(share * bend_share(self.store.liquid, cold, cold + rise), _LEAST_BEND)
        opening = 4 * (bend - ((1 - _GAP_KEPT) * (1 - share) * bend) ** 0.5) / share
        needs = (self.store.term("capacity_ratio"), rise / (self.store.top - cold), 1 / (1 - opening))
        return reduce(lambda a, b: rounded_max(a, b, BALANCE_ROUNDING), needs)

    def _set_liquid_flow(self) -> None:
        """The liquid flows in step with the gas."""
        unit, design = self.unit, self.design or self
        if self.charges:
            unit.liquid_flow = Constraint(
                self.time, rule=lambda b, t: b.capacity_ratio[t] == self._wanted_ratio(t)
            )
            return
        full = design.unit.liquid_inlet.flow_mass[design.design_time]
        times = [t for t in self.time if self.design or t != self.design_time]
        unit.liquid_flow = Constraint(
            times, rule=lambda b, t: b.liquid_inlet.flow_mass[t] == full * self._flow_share(t)
        )

    def mean(self, quantity: str) -> Term:
        """Of the liquid that leaves, over its phase."""
        states = self.unit.liquid_outlet_state
        return sum(weight * getattr(states[t], quantity) for t, weight in time_weights(self.time).items())

    def _tank_port(self, way: str) -> Port:
        return self.store.unit.component(
            f"{self.phase}_{self.store.names[self.phase].index(self.name) + 1}_{way}"
        )

    def _return_liquid(self) -> None:
        """The tanks see the phase's means, which no Arc can say."""
        unit, drawn, returned = self.unit, self._tank_port("outlet"), self._tank_port("inlet")
        self.back = back = state_of(returned)
        unit.returned_flow = Constraint(expr=back.flow_mass == self.mean("flow_mass"))
        unit.returned_heat = Constraint(expr=back.enthalpy_flow == self.mean("enthalpy_flow"))
        unit.returned_pressure = Constraint(expr=back.pressure == self.store.unit.pressure)
        for way, source, destination in (
            ("in", drawn, unit.liquid_inlet),
            ("out", unit.liquid_outlet, returned),
        ):
            self.plant.feeders[destination] = source
            self.plant.streams[f"{self.stem}_liquid_{way}"] = source

    def take_pressure(self) -> None:
        states = (*self.unit.liquid_inlet_state.values(), *self.unit.liquid_outlet_state.values())
        for state in (*states, *([] if self.design else [self.back])):
            assign(state.pressure, self.store.unit.pressure)

    def _estimate(self) -> None:
        unit, tanks = self.unit, self.store.unit
        for variable, law in self._laws:
            assign(
                variable,
                min(evaluate(law), 0.995 if variable.parent_component() is unit.effectiveness else 0.3),
            )
        if not self.charges:
            self._share_liquid()
        self.take_pressure()
        for t in self.time:
            assign(unit.liquid_inlet.temperature[t], self._supply_temperature)
            if self.charges:
                assign(unit.capacity_ratio[t], self._wanted_ratio(t))
            unit.estimate_at(t, unit.liquid_inlet.flow_mass[t] if self.charges else unit.capacity_ratio[t])
        solve_for(unit.area, unit.sizing)
        unit.has_starting_values = tanks.has_starting_values = True
        if self.design is None:
            assign(self.back.flow_mass, self.mean("flow_mass"))
            solve_for(self.back.temperature, unit.returned_heat)

    def _share_liquid(self) -> None:
        unit, tanks = self.unit, self.store.unit
        tanks.estimate_charge()
        assign(unit.coldest_liquid, tanks.cold_temperature)
        shares = {t: evaluate(self._flow_share(t)) for t in self.time}
        if self.design:
            full = self.design.unit.liquid_inlet.flow_mass[self.design.design_time].value
        else:
            mean = evaluate(tanks.liquid_mass / tanks.discharge_time) / len(self.store.names["discharge"])
            full = mean / sum(weight * shares[t] for t, weight in time_weights(self.time).items())
        for t, share in shares.items():
            assign(unit.liquid_inlet.flow_mass[t], full * share)

    def steps(self) -> list[Step]:
        charged = [] if self.charges else [back[0] for back, _ in self.store.unit.branches("charge")]

        def hot_tank() -> list[float]:
            return [x.value for state in charged for x in (state.flow_mass, state.temperature)]

        return [Step([self.unit.gas_inlet], [self.unit.gas_outlet], self._estimate, watch=hot_tank)]

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item(published=self.inputs.costs.exchangers == "published")

    def tables(self) -> dict[str, Table]:
        unit, tables = self.unit, exchanger_table({})
        duty = max(abs(x.value) for x in unit.heat_duty.values()) / 1e3
        area = (self.design or self).unit.area.value
        tables["exchangers"].rows.append([self.label, duty, area, unit.effectiveness[self.design_time].value])
        return tables

    def limits(self) -> list[Limit]:
        gas, _, liquid, _ = self.unit.temperatures(self.time.first())
        text = f"{self.label}: it runs backwards, " + (
            "heating the gas" if self.charges else "cooling the gas"
        )
        remedy = self.store.words("Lower {cold_temperature}." if self.charges else "Store hotter liquid.")
        gap = gas - liquid if self.charges else liquid - gas
        limits = [Limit(f"{self.name}.inlet_gap", gap, ">=", 0, "K", text, remedy=remedy)]
        if self._rated_times:
            furthest = self._rated_times[0 if self.charges else -1]
            limits += off_design.flow_limits(self.name, self.label, self._flow_share(furthest))
        return limits
