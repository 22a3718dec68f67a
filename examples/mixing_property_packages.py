"""Our compressor train on an IDAES modular package, and a stock Mixer and Turbine on our gas."""

from idaes.core import FlowsheetBlock
from idaes.core.solvers import get_solver
from idaes.core.util.initialization import propagate_state
from idaes.models.properties.modular_properties import GenericParameterBlock
from idaes.models.unit_models import Mixer, Turbine
from idaes.models_extra.power_generation.properties.natural_gas_PR import EosType, get_prop
from pyomo.environ import ConcreteModel, TransformationFactory, assert_optimal_termination, value
from pyomo.network import Arc

import emberflow
from emberflow.property_packages import DRY_AIR, HUMID_AIR, GasProperties
from emberflow.unit_models import CompressorTrain

emberflow.use_embedded_ipopt()  # stock units ask for "ipopt" by name

m = ConcreteModel()
m.fs = FlowsheetBlock(dynamic=False)

# Our unit, their package: hydrogen from 2 to 54 bar, cooled between three stages.
m.fs.hydrogen = GenericParameterBlock(**get_prop(["H2"], ["Vap"], eos=EosType.IDEAL))
m.fs.train = train = CompressorTrain(property_package=m.fs.hydrogen, stages=3, interstage="temperature")
train.inlet.flow_mol.fix(10)
train.inlet.mole_frac_comp.fix(1)
train.inlet.temperature.fix(300)
train.inlet.pressure.fix(2e5)
train.pressure_ratio.fix(27)
train.efficiency.fix(0.8)
train.interstage_temperature.fix(300)

# Their units, our package: steam is injected into hot air ahead of a turbine.
m.fs.gas = GasProperties(components=HUMID_AIR)
m.fs.mixer = mixer = Mixer(property_package=m.fs.gas, inlet_list=["air", "steam"])
m.fs.turbine = turbine = Turbine(property_package=m.fs.gas)
m.fs.duct = Arc(source=mixer.outlet, destination=turbine.inlet)
TransformationFactory("network.expand_arcs").apply_to(m)
for species in HUMID_AIR:
    mixer.air.flow_mol_comp[0, species].fix(100 * DRY_AIR.get(species, 0))
    mixer.steam.flow_mol_comp[0, species].fix(15 if species == "H2O" else 0)
mixer.air.temperature.fix(1200)
mixer.air.pressure.fix(10e5)
mixer.steam.temperature.fix(550)
mixer.steam.pressure.fix(12e5)
turbine.ratioP.fix(0.11)
turbine.efficiency_isentropic.fix(0.88)

train.default_initializer().initialize(train)
mixer.default_initializer().initialize(mixer)
propagate_state(m.fs.duct)
turbine.default_initializer().initialize(turbine)
assert_optimal_termination(get_solver().solve(m))

print(f"Compressor train  {value(train.electric_power[0]) / 1e3:7.1f} kW taken")
print(f"  its coolers     {value(train.heat_loss[0]) / 1e3:7.1f} kW removed")
print(f"Mixer             {value(mixer.outlet.temperature[0]):7.1f} K")
print(f"Turbine           {-value(turbine.work_mechanical[0]) / 1e3:7.1f} kW delivered")
print(f"  its exhaust     {value(turbine.outlet.temperature[0]):7.1f} K")
