"""Our gasifier feeds a unit of your own and a stock Compressor, with our costing beside IDAES's SSLW."""

from idaes.core import FlowsheetBlock, UnitModelBlockData, UnitModelCostingBlock, declare_process_block_class
from idaes.core.initialization import BlockTriangularizationInitializer
from idaes.core.util.initialization import propagate_state
from idaes.models.costing.SSLW import SSLWCosting
from idaes.models.unit_models import Compressor
from pyomo.environ import ConcreteModel, Constraint, TransformationFactory, units, value
from pyomo.network import Arc

import emberflow
from emberflow.costing import PlantCosting
from emberflow.property_packages import DRY_AIR, GASES, CharProperties, GasProperties, SolidFuelProperties
from emberflow.solver import solve
from emberflow.unit_models import GibbsGasifier


@declare_process_block_class("Scrubber")
class ScrubberData(UnitModelBlockData):
    """Your own unit: it cools the gas to 310 K, and washes out most of its water and CO2."""

    default_initializer = BlockTriangularizationInitializer

    def build(self):
        super().build()
        time, gas, removed = self.flowsheet().time, self.flowsheet().gas, {"H2O": 0.95, "CO2": 0.9}
        self.raw, self.clean = raw, clean = gas.build_state_block(time), gas.build_state_block(time)
        self.add_port("inlet", raw)
        self.add_port("outlet", clean)
        self.cooling = Constraint(time, rule=lambda _, t: clean[t].temperature == 310 * units.K)
        self.no_friction = Constraint(time, rule=lambda _, t: clean[t].pressure == raw[t].pressure)

        @self.Constraint(time, gas.component_list)
        def washing(_, t, j):
            return clean[t].flow_mol_comp[j] == (1 - removed.get(j, 0)) * raw[t].flow_mol_comp[j]


emberflow.use_embedded_ipopt()  # stock units ask for "ipopt" by name
m = ConcreteModel()
m.fs = fs = FlowsheetBlock(dynamic=False)
fs.gas, fs.wood, fs.char = GasProperties(), SolidFuelProperties(fuel="rubber-wood"), CharProperties()
fs.gasifier = GibbsGasifier(
    property_package=fs.gas, fuel_property_package=fs.wood, char_property_package=fs.char
)
fs.scrubber = Scrubber()  # noqa: F821 - the decorator made it
fs.compressor = Compressor(property_package=fs.gas)
fs.raw_gas = Arc(source=fs.gasifier.gas_outlet, destination=fs.scrubber.inlet)
fs.clean_gas = Arc(source=fs.scrubber.outlet, destination=fs.compressor.inlet)
TransformationFactory("network.expand_arcs").apply_to(m)

fuel, air = fs.gasifier.fuel_inlet, fs.gasifier.oxidant_inlet
fuel.flow_mass_comp[0, "dry"].fix(0.25)  # kg/s
fuel.flow_mass_comp[0, "moisture"].fix(0.03)
fuel.temperature.fix(298.15)
air.temperature.fix(298.15)
for species in GASES:
    air.flow_mol_comp[0, species].fix(18 * DRY_AIR.get(species, 0))  # mol/s
air.pressure.fix(101325)
fs.gasifier.heat_loss_fraction.fix(0.02)
fs.compressor.ratioP.fix(4)
fs.compressor.efficiency_isentropic.fix(0.8)

fs.gasifier.default_initializer().initialize(fs.gasifier)
for arc, unit in ((fs.raw_gas, fs.scrubber), (fs.clean_gas, fs.compressor)):
    propagate_state(arc)
    unit.default_initializer().initialize(unit)

fs.ours, fs.sslw = PlantCosting(), SSLWCosting()
fs.gasifier.costing = UnitModelCostingBlock(flowsheet_costing_block=fs.ours)
fs.compressor.costing = UnitModelCostingBlock(flowsheet_costing_block=fs.sslw)
fs.compressor.costing.number_of_units.fix(1)
for costing in (fs.ours, fs.sslw):
    costing.cost_process()
    costing.initialize()
assert solve(m).converged

print(f"Clean gas             {value(fs.scrubber.clean[0].lhv_flow) / 1e3:10,.0f} kW of heating value")
for label, costing in (("Gasifier, installed", fs.ours), ("Compressor, purchased", fs.sslw)):
    pounds = value(units.convert(costing.aggregate_capital_cost, units.GBP_2017))
    print(f"{label:22}{pounds:10,.0f} GBP of 2017")
