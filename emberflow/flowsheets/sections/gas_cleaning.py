"""Cooling and scrubbing a gasifier's gas. Both have the ports inlet, outlet and condensate_outlet."""

from idaes.core.util.math import smooth_max
from pyomo.environ import units

from emberflow.data import read_data
from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics, source_price
from emberflow.flowsheets.outputs import Output
from emberflow.unit_models import GasCleaning, Quench

_ROUNDING = {False: 0.01, True: 1e-3}  # K, at a fixed floor and at one that is an input
_WATER_DENSITY = 1000 * units.kg / units.m**3


class Cleaning(PlantSection):
    """A scrubber that cools the gas to `temperature`.

    It has the ports inlet, outlet and condensate_outlet.

    [sections]
    cleaning = { kind = "gas-cleaning", temperature = "300 K" }
    [streams]
    raw = { to = "cleaning", mass_flow = "1 kg/s", temperature = "400 K" }
    clean = "cleaning ->"
    condensate = "cleaning.condensate ->"
    """

    def build(self) -> None:
        fluids = self.plant.fluids
        unit = GasCleaning(property_package=fluids["gas"], water_property_package=fluids["water"])
        self.place(unit, "Lower {temperature}.")
        wanted, floor = (self.term(name) / units.K for name in ("temperature", "min_temperature"))
        rounding = _ROUNDING["min_temperature" in self.stated]
        self.spec.set(unit.outlet.temperature, smooth_max(wanted, floor, rounding) * units.K)
        if self["pressure_drop"] is not None:
            self.spec.set(unit.deltaP, -self.term("pressure_drop"))

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item(published=self.inputs.costs.cleaning == "published")


class Quenching(PlantSection):
    """A quench that draws its own water. Give `outlet_temperature` and `water_fraction`.

    It has the ports inlet, outlet and condensate_outlet.

    [sections]
    quench = { kind = "quench" }
    [streams]
    raw = { to = "quench", mass_flow = "1 kg/s", temperature = "700 K" }
    clean = "quench ->"
    waste_water = "quench.condensate ->"
    """

    def build(self) -> None:
        fluids = self.plant.fluids
        quench = Quench(property_package=fluids["gas"], water_property_package=fluids["water"])
        self.place(quench, "Lower {water_fraction}, or change {outlet_temperature}.")
        self.spec.set(quench.outlet.temperature, self.term("outlet_temperature"))
        self.follow(quench, outlet_water_fraction="water_fraction")
        self.spec.set(quench.makeup_inlet.temperature, "ambient.temperature")
        self.spec.set(quench.makeup_inlet.pressure, "ambient.pressure")
        self.join("quench_makeup", None, quench.makeup_inlet)

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item()
        tariff, waste = read_data("module_costs")["effluent"], self.unit.waste_water[0] / _WATER_DENSITY
        self.plant.bill.buy("water", self.point, waste, economics.price("water", "GBP/m^3"))
        load_charge = sum(tariff[load] * tariff[f"{load}_charge"] for load in ("oxygen_demand", "solids"))
        # Gas is billed as the volume of waste water that would cost as much as its tar and dust.
        billed = waste + self.unit.wet_gas_flow[0] * load_charge / tariff["volume_charge"]
        self.plant.bill.buy("effluent", self.point, billed, source_price(tariff["volume_charge"], "GBP/m^3"))

    def results(self) -> dict[str, Output]:
        return {"waste_water": Output(self.unit.waste_water[0], "kg/s")}
