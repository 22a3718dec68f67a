"""Cycle a bed of rock with a stock IDAES Heater, in a dynamic flowsheet.

For four hours the heater blows hot air down the bed. Then it is off, and cold air flows up for four.
"""

from idaes.core import FlowsheetBlock
from idaes.core.solvers import get_solver
from idaes.core.util.initialization import propagate_state
from idaes.models.unit_models import Heater
from pyomo.environ import ConcreteModel, TransformationFactory, assert_optimal_termination, units, value
from pyomo.network import Arc

import emberflow
from emberflow.property_packages import DRY_AIR, GasProperties
from emberflow.unit_models import PackedBed, discretise

CHARGE_HOURS = 4
HEATER_POWER = 300e3  # W
AIR_FLOW = 25  # mol/s
AMBIENT = 298.15  # K

emberflow.use_embedded_ipopt()  # stock units ask for "ipopt" by name

m = ConcreteModel()
m.fs = FlowsheetBlock(dynamic=True, time_set=[0, CHARGE_HOURS, 2 * CHARGE_HOURS], time_units=units.h)
m.fs.air = GasProperties(components=DRY_AIR)
m.fs.heater = heater = Heater(property_package=m.fs.air, dynamic=False)  # it holds next to no air
m.fs.bed = bed = PackedBed(
    property_package=m.fs.air, media="rock", cells=4, upward=lambda hour: hour > CHARGE_HOURS
)
m.fs.duct = Arc(source=heater.outlet, destination=bed.inlet)
discretise(m, m.fs.time, elements=8)
TransformationFactory("network.expand_arcs").apply_to(m)

bed.diameter.fix(2)
bed.layer[1].height.fix(3)
bed.initial_temperature.fix(AMBIENT)
heater.inlet.temperature.fix(AMBIENT)
heater.inlet.pressure.fix(1.1e5)
for hour in m.fs.time:
    heater.heat_duty[hour].fix(HEATER_POWER if hour <= CHARGE_HOURS else 0)
    for species, share in DRY_AIR.items():
        heater.inlet.flow_mol_comp[hour, species].fix(AIR_FLOW * share)

heater.default_initializer().initialize(heater)
propagate_state(m.fs.duct)
bed.default_initializer().initialize(bed)
assert_optimal_termination(get_solver().solve(m))

print("hour  air in [K]  air out [K]  stored [kWh]")
for hour in m.fs.time.get_finite_elements():
    entering, leaving = value(bed.inlet.temperature[hour]), value(bed.outlet.temperature[hour])
    stored = value(units.convert(bed.stored_energy[hour], units.kWh))
    print(f"{hour:4.0f}{entering:12.1f}{leaving:13.1f}{stored:14.1f}")
