"""District water, heated by the stack of a combined cycle and then by its condenser."""

from idaes.core.util.math import smooth_max, smooth_min
from pyomo.environ import units

from emberflow.costing import cost_water_heater
from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.coolant import heat_doubts, heat_price
from emberflow.flowsheets.sections.heat_exchange import exchanger_table
from emberflow.flowsheets.sections.steam_cycle import SteamCycle
from emberflow.flowsheets.tables import Table
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import HeatExchanger, state_of
from emberflow.unit_models.starting_values import assign, copy_state, solve_for

_WATER_PRESSURE = 3e5  # Pa; pressure that keeps hot water liquid; assumed
_LEAST_COOLING = 0.5  # K; keeps the heater's area defined if the gas arrives as cool as it may leave
_DEW_MARGIN, _ROUNDING = 0.1, 0.01  # K
_LABEL = "Stack heater"


class SteamHeating(PlantSection):
    """District water, heated by the side exhaust. water_outlet feeds the side water of a steam-cycle.

    It draws the return water that the stack and the condenser together bring to `supply_temperature`, and
    raises the turbine's back pressure to suit.
    `emberflow new bigcc --flowsheet --set heat.chp=true` prints an example.
    """

    ORDER = 2

    def build(self) -> None:
        fluids = self.plant.fluids
        heater = HeatExchanger(hot_property_package=fluids["gas"], cold_property_package=fluids["water"])
        remedy = "Lower {return_temperature}, or raise {gas_outlet_temperature}."
        self.heater = self.place(heater, remedy, "stack_heater", _LABEL)
        self.follow(heater, heat_transfer_coefficient="gas_coefficient")
        self.spec.set(heater.cold_side_inlet.temperature, self.term("return_temperature"))
        heater.cold_side_inlet.pressure.fix(_WATER_PRESSURE)
        self.join("district_return", None, heater.cold_side_inlet)
        self.plant.joints.inlet_inputs["district_return"] = (self.key("return_temperature"),)
        self.ports = {
            "exhaust_inlet": heater.hot_side_inlet,
            "exhaust_outlet": heater.hot_side_outlet,
            "water_outlet": heater.cold_side_outlet,
        }
        hot, cooled = state_of(heater.hot_side_inlet), state_of(heater.hot_side_outlet)
        wanted = self.term("gas_outlet_temperature") / units.K
        floor = smooth_max(wanted, hot.temperature_dew / units.K + _DEW_MARGIN, _ROUNDING)
        leaving = smooth_min(floor, hot.temperature / units.K - _LEAST_COOLING, _ROUNDING)
        self._cooling = self.require("stack_cooling", cooled.temperature == leaving * units.K)

    def tie(self) -> None:
        cycle = self.neighbour(self.heater.cold_side_outlet)
        if not isinstance(cycle, SteamCycle):
            raise self.error("its water must go straight to a steam-cycle.")
        self.condenser, supply = cycle.parts.condenser, self.term("supply_temperature")
        self.spec.set(self.condenser.water_outlet.temperature, supply)
        cycle.condense_above(supply + self.term("approach"))
        self.back, self.out = state_of(self.heater.cold_side_inlet), state_of(self.condenser.water_outlet)
        self.heat = self.heater.heat_duty[0] + self.condenser.heat_duty[0]
        self.plant.bill.heat.append((self.heat, self.out.exergy_flow - self.back.exergy_flow))

    def steps(self) -> list[Step]:
        return [Step([self.heater.hot_side_inlet], [self.heater.hot_side_outlet], self._estimate)]

    def _estimate(self) -> None:
        hot, cooled = state_of(self.heater.hot_side_inlet), state_of(self.heater.hot_side_outlet)
        copy_state(hot, cooled)
        solve_for(cooled.temperature, self._cooling)
        from_stack = evaluate(hot.enthalpy_flow - cooled.enthalpy_flow)
        heat = from_stack + evaluate(self.condenser.heat_duty[0])
        assign(self.back.flow_mass, heat / evaluate(self.out.enth_mass - self.back.enth_mass))
        self.heater.estimate()
        assign(self.heater.effectiveness[0], from_stack / evaluate(self.heater.largest_duty[0]))
        self.plant.advance(self.heater, self.condenser)

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item(_LABEL, self.heater, cost_water_heater)
        economics.costing.sell_heat(self.heat, self.point.daily, heat_price(self, self.heat))
        economics.add_note(
            "All the heat finds a buyer, so there is no cooling tower. The network is not paid for."
        )

    def results(self) -> dict[str, Output]:
        return {
            "stack_heater_duty": Output(self.heater.heat_duty[0], "kW"),
            "back_pressure": Output(state_of(self.condenser.inlet).pressure, "bar"),
            "district_water_flow": Output(self.back.flow_mass, "kg/s"),
        }

    def tables(self) -> dict[str, Table]:
        return exchanger_table({_LABEL: self.heater})

    def doubts(self) -> list[str]:
        return heat_doubts(self, self.heat)
