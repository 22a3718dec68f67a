"""Two hybrid plants share one wind farm. Find the split, and the store pressures, that earn most together."""

from idaes.core import FlowsheetBlock
from pyomo.environ import ConcreteModel, Constraint, Objective, SolverFactory, maximize, units, value

import emberflow

WIND_FARM = 2000 * units.kW
ISLAND = {
    "costs.air_store": "cavern",
    "engine.power": "150 kW",
    "prices.electricity": "0.45 GBP/kWh",
}  # illustrative
SITES = {"north": ISLAND | {"demand.homes": 3000}, "south": ISLAND | {"demand.homes": 1500}}

m = ConcreteModel()
m.fs = FlowsheetBlock(dynamic=False)
plants = {name: emberflow.add_plant(m.fs, name, "hybrid-caes", site) for name, site in SITES.items()}

for plant in plants.values():
    plant.initialize()
    plant.free("wind.power", "400 kW", "1800 kW")
    plant.free("air_store.min_pressure", "10 bar", "55 bar")
    plant.impose_limits()

# A plant's dryer runs on the wind too, so share out what each plant takes and not just its wind.power.
taken = {name: units.convert(plant.electricity_in[0], units.kW) for name, plant in plants.items()}
m.fs.wind_farm = Constraint(expr=sum(taken.values()) == WIND_FARM)
m.fs.npv = Objective(expr=sum(plant.output("npv") for plant in plants.values()), sense=maximize)

solved = SolverFactory("emberflow_ipopt").solve(m)
results = {name: plant.result(solved) for name, plant in plants.items()}  # raises unless solved

print("plant  wind [kW]  store [bar]  net power [kW]   NPV [GBP]")
for name, result in results.items():
    pressure = result.inputs["air_store.min_pressure"].value
    power, npv = result.results["net_power"].value, result.results["npv"].value
    print(f"{name}{value(taken[name]):11.0f}{pressure:13.1f}{power:16.0f}{npv:12,.0f}")
print(f"Together{value(m.fs.npv):49,.0f}")
