"""Heat from an engine's jacket, sold to homes through a tank."""

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.coolant import engine_of, heat_price, size_water
from emberflow.flowsheets.sections.heat_exchange import exchanger_table
from emberflow.flowsheets.tables import Table
from emberflow.unit_models import HeatExchanger, HotWaterTank, TrimCooler, state_of
from emberflow.unit_models.starting_values import assign, solve_for

_WATER_PRESSURE = 3e5  # Pa; pressure that keeps hot water liquid; assumed
_LABEL = "District exchanger and tank"


class HeatSupply(PlantSection):
    """District heat from a dual-fuel engine's coolant, at inlet. Give `recovery` and the temperatures.

    `emberflow new hybrid-caes --flowsheet` prints an example.
    """

    ORDER = 1

    def build(self) -> None:
        water, spec = self.plant.fluids["water"], self.spec
        remedy = {
            "": "Lower {supply_temperature} or {return_temperature}.",
            "inlet_gap": "It is better left out of this design.",
        }
        exchanger = HeatExchanger(hot_property_package=water, cold_property_package=water)
        self.exchanger = self.place(exchanger, remedy, "district_exchanger", _LABEL)
        self.follow(exchanger, "heat_transfer_coefficient")
        exchanger.cold_side_inlet.pressure.fix(_WATER_PRESSURE)
        spec.set(exchanger.cold_side_inlet.temperature, self.term("return_temperature"))
        spec.set(exchanger.cold_side_outlet.temperature, self.term("supply_temperature"))
        self.radiator = self.place(TrimCooler(property_package=water), "", "radiator", "Radiator")
        spec.set(self.radiator.coolant_temperature, "ambient.temperature")
        self.tank = self.place(HotWaterTank(property_package=water), "", "tank", _LABEL)
        spec.set(self.tank.charge_time, self.point.daily)
        if self.point.name:
            spec.set(self.tank.discharge_time, self.plant.cycle_time)
        else:  # a steady plant's accounts are of one hour
            spec.set(self.tank.charge_time, self.point.duration)
            spec.set(self.tank.discharge_time, self.point.duration)
        self.join("radiator_in", exchanger.hot_side_outlet, self.radiator.inlet)
        self.join("district_return", None, exchanger.cold_side_inlet)
        self.join("tank_in", exchanger.cold_side_outlet, self.tank.inlet)
        self.join("district_supply", self.tank.outlet)
        self.ports = {"inlet": exchanger.hot_side_inlet}
        self.plant.joints.inlet_inputs["district_return"] = (self.key("return_temperature"),)
        back, out = state_of(exchanger.cold_side_inlet), state_of(exchanger.cold_side_outlet)
        if self.design is None:
            self.plant.bill.heat.append((exchanger.heat_duty[0], out.exergy_flow - back.exergy_flow))

    def tie(self) -> None:
        engine, duty = engine_of(self, self.ports["inlet"]), self.exchanger.heat_duty[0]
        self._recovery = self.require(
            "heat_recovery", duty == self.term("recovery") * engine.unit.jacket_heat[0]
        )
        approach = engine.term("coolant_inlet_temperature") - self.spec["ambient.temperature"]
        self.spec.set(self.radiator.approach, approach)

    def steps(self) -> list[Step]:
        return [Step([self.ports["inlet"]], [], self._estimate)]

    def _estimate(self) -> None:
        exchanger = self.exchanger
        solve_for(exchanger.heat_duty[0], self._recovery)
        duty = exchanger.heat_duty[0].value
        size_water(exchanger.cold_side_inlet, exchanger.cold_side_outlet, duty)
        exchanger.estimate()
        assign(exchanger.effectiveness[0], duty / exchanger.largest_duty[0])
        self.plant.advance(exchanger, self.radiator, self.tank)

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item("Hot-water tank", self.tank, price=economics.own_price("tank"))
        self.add_item(
            "District exchanger", self.exchanger, published=self.inputs.costs.exchangers == "published"
        )
        heat = self.exchanger.heat_duty[0]
        economics.costing.sell_heat(
            heat, self.point.daily, heat_price(self, heat), demand=economics.demand("heat")
        )

    def results(self) -> dict[str, Output]:
        return {"tank_volume": Output(self.tank.volume, "m^3")}

    def tables(self) -> dict[str, Table]:
        return exchanger_table({"District exchanger": self.exchanger})
