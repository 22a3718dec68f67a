"""A plant of your own in every study: a gas pressure-reduction station that makes power in an expander.

    python own_plant.py
    emberflow run letdown --plugin own_plant.py --set "gas.preheat=100 degC"

It joins IDAES's stock Heater and Turbine on Emberflow's gas. The figures are illustrative, and the gas is
ideal methane, so the real gas would leave colder.
"""

from idaes.models.unit_models import Heater, Turbine
from pyomo.environ import units

import emberflow
from emberflow.flowsheets import Finance, Limit, Output, Plant, PlantEconomics
from emberflow.inputs import Ambient, Section, fraction, quantity
from emberflow.property_packages import GasProperties


class Gas(Section):
    """The gas that passes through the station."""

    flow: float = quantity(300, "mol/s", "Flow of methane", gt=0)
    inlet_pressure: float = quantity(40, "bar", "Pipeline pressure", ge=20, le=100)
    outlet_pressure: float = quantity(12, "bar", "Delivery pressure", ge=2, le=19)
    preheat: float = quantity(368.15, "K", "Temperature into the expander", ge=330, le=500)
    efficiency: float = fraction(0.8, "Isentropic efficiency of the expander", gt=0)


class Prices(Section):
    electricity: float = quantity(0.08, "GBP/kWh", "Price of the power sold", ge=0)
    heat: float = quantity(0.03, "GBP/kWh", "Price of the heat bought", ge=0)


class Inputs(Section):
    ambient: Ambient = Ambient()
    gas: Gas = Gas()
    prices: Prices = Prices()
    finance: Finance = Finance()


class Letdown(Plant):
    HEADLINE = ("net_power", "heat_input", "npv")

    def build(self):
        fs, spec = self.fs, self.spec
        methane = self.add_package("methane", GasProperties(components=["CH4"]))
        fs.heater, fs.expander = Heater(property_package=methane), Turbine(property_package=methane)
        self.enrol(fs.heater, "Preheater")
        self.enrol(fs.expander, "Expander")
        self.connect("hot_gas", fs.heater.outlet, fs.expander.inlet)
        self.streams |= {"pipeline_gas": fs.heater.inlet, "delivered_gas": fs.expander.outlet}

        # Each variable follows an input, so that a study can vary it.
        spec.set(fs.heater.inlet.flow_mol_comp, "gas.flow")
        spec.set(fs.heater.inlet.temperature, "ambient.temperature")
        spec.set(fs.heater.inlet.pressure, "gas.inlet_pressure")
        spec.set(fs.heater.outlet.temperature, "gas.preheat")
        spec.set(fs.expander.ratioP, spec["gas.outlet_pressure"] / spec["gas.inlet_pressure"])
        spec.set(fs.expander.efficiency_isentropic, "gas.efficiency")

        self.power, self.heat, day = -fs.expander.work_mechanical[0], fs.heater.heat_duty[0], 24 * units.h
        self.economics = PlantEconomics(fs, self.inputs, spec)
        costing = self.economics.costing
        self.economics.add_item(
            "Expander", fs.expander, costing.cost_by_size, correlation="expander", size=self.power
        )
        costing.buy("heat", self.heat * day, spec["prices.heat"])
        costing.sell_electricity(self.power, day, spec["prices.electricity"])
        costing.cost_process()

    def outputs(self):
        own = {"net_power": Output(self.power, "kW"), "heat_input": Output(self.heat, "kW")}
        return own | super().outputs()

    def limits(self):
        delivered = self.fs.expander.outlet.temperature[0] / units.K
        return [Limit("delivery_temperature", delivered, ">=", 278.15, "K", "Hydrates may form in the gas")]


emberflow.register_plant("letdown", Inputs, Letdown, "A gas pressure-reduction station with an expander")

if __name__ == "__main__":
    print("NPV as designed:", emberflow.run("letdown").results["npv"])
    best = emberflow.optimize("letdown", maximize="npv", vary={"gas.preheat": ("60 degC", "200 degC")})
    print("Best preheat:", best.inputs["gas.preheat"])
    table = emberflow.sweep("letdown", vary={"gas.inlet_pressure": "25:45 bar:10"}, jobs=2)
    print(table[["gas.inlet_pressure [bar]", "status", "net_power [kW]", "npv [GBP]"]])
