"""Dryers that work with warm air or gas."""

from dataclasses import replace

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Term, Unit
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.coolant import return_coolant, size_water
from emberflow.flowsheets.sections.heat_exchange import exchanger_table
from emberflow.flowsheets.sections.junctions import add_intake
from emberflow.flowsheets.tables import Table
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import BandDryer, HeatExchanger, HotAirDryer, Limit
from emberflow.unit_models.starting_values import assign, copy_state

# W/m^2/K; a band dryer's radiator, which sets its area and not its price; a guess
_RADIATOR_COEFFICIENT = 50.0
_FREEZING = 273.15  # K


class Drying(PlantSection):
    def solids_step(self, temperature: Term | None = None) -> Step:
        """The fuel's moisture is known before its heat supply is."""
        dryer = self.unit
        wet, dried = dryer.fuel_inlet_state[0], dryer.fuel_outlet_state[0]

        def estimate() -> None:
            moisture = min(evaluate(wet.moisture_fraction), dryer.outlet_moisture[0].value)
            assign(dried.flow_mass_comp["dry"], wet.flow_mass_comp["dry"])
            assign(dried.flow_mass_comp["moisture"], wet.flow_mass_comp["dry"] * moisture / (1 - moisture))
            assign(
                dried.temperature,
                max(dried.temperature.value, _FREEZING) if temperature is None else temperature,
            )

        return Step([dryer.fuel_inlet], [dryer.fuel_outlet], estimate)


class HotAirDrying(Drying):
    """A hot-air dryer, with the sides fuel and air (humid_air). Give `outlet_moisture`.

    [sections]
    dryer = { kind = "hot-air-drying", outlet_moisture = 0.1 }
    [streams]
    wet = { to = "dryer.fuel", dry_flow = "0.05 kg/s" }
    dried = "dryer.fuel ->"
    air = { to = "dryer.air", mass_flow = "3 kg/s", temperature = "390 K" }
    vent = "dryer.air ->"
    """

    def build(self) -> None:
        fluids = self.plant.fluids
        dryer = HotAirDryer(property_package=fluids["humid_air"], fuel_property_package=fluids["fuel"])
        self.place(dryer, "Give it more or hotter air, raise {outlet_moisture} or lower fuel.moisture.")
        self.follow(dryer, "outlet_moisture", loss_fraction="heat_loss")

    def steps(self) -> list[Step]:
        dryer = self.unit

        def estimate() -> None:
            dryer.estimate()
            # Too little air must not chill what lies downstream.
            assign(dryer.fuel_outlet.temperature[0], max(dryer.fuel_outlet.temperature[0].value, _FREEZING))

        return [self.solids_step(), Step([dryer.air_inlet], [dryer.air_outlet], estimate, [dryer.fuel_inlet])]

    def results(self) -> dict[str, Output]:
        return {
            "drying_air_flow": Output(self.unit.air_inlet_state[0].flow_mass, "kg/s"),
            f"{self.stem}_exhaust_humidity": Output(self.unit.exhaust_humidity[0], ""),
        }


class ShaftDrying(Drying):
    """The top of an updraft gasifier. It has the sides fuel and gas, and the gas takes up the fuel's water.

    Its price and its wall loss are the gasifier's.
    `emberflow new gasifier-engine --flowsheet --set gasifier.type=updraft --set dryer.type=shaft` prints an
    example.
    """

    def build(self) -> None:
        fluids = self.plant.fluids
        dryer = HotAirDryer(property_package=fluids["gas"], fuel_property_package=fluids["fuel"])
        self.place(dryer, "Raise {outlet_moisture} or lower fuel.moisture.")
        self.follow(dryer, "outlet_moisture")
        dryer.loss_fraction.fix(0)
        dryer.fan_pressure.fix(0)
        # In counterflow the fuel leaves at the hot end, whatever the temperature of the gas that leaves.
        dryer.solids_temperature.deactivate()
        self.spec.set(dryer.fuel_outlet.temperature, self.term("solids_temperature"))
        self.ports |= {f"gas_{end}": self.ports.pop(f"air_{end}") for end in ("inlet", "outlet")}

    def steps(self) -> list[Step]:
        dryer = self.unit
        gas = Step([dryer.air_inlet], [dryer.air_outlet], dryer.estimate, [dryer.fuel_inlet])
        return [self.solids_step(), gas]

    def cost(self, economics: PlantEconomics) -> None:
        """It is part of the gasifier."""

    def unit_limits(self, unit: Unit) -> list[Limit]:
        """A shaft holds its fuel for hours, so gas that leaves nearly saturated is no fault."""
        short = "the rising gas brings too little heat to dry the fuel"
        return [replace(x, consequence=short) for x in super().unit_limits(unit) if x.hard]

    def results(self) -> dict[str, Output]:
        return {"top_gas_temperature": Output(self.unit.air_outlet_state[0].temperature, "K")}

    def notes(self) -> list[str]:
        return [
            "The rising gas dries the fuel. All tar is taken as cracked to gas, so a plant that washes "
            "its tar out makes less power. No heat is recovered from the gas."
        ]


class BandDrying(Drying):
    """A band dryer heated by an engine's coolant, with the sides fuel and coolant, and air_outlet.

    `emberflow new gasifier-engine --flowsheet` prints an example.
    """

    ORDER = 1

    def build(self) -> None:
        fluids = self.plant.fluids
        air = fluids["humid_air"]
        dryer = self.place(
            BandDryer(property_package=air, fuel_property_package=fluids["fuel"]), "Raise {air_temperature}."
        )
        self.follow(dryer, "outlet_moisture")
        dryer.spare_capacity.fix(0)
        radiator = HeatExchanger(hot_property_package=fluids["water"], cold_property_package=air)
        self.radiator = self.place(radiator, "Lower {air_temperature}.", "radiator", "Dryer radiator")
        radiator.heat_transfer_coefficient.fix(_RADIATOR_COEFFICIENT)
        self.spec.set(radiator.cold_side_outlet.temperature, self.term("air_temperature"))
        self.intake = add_intake(self, "dryer_intake", air)
        self.join("radiator_air", self.intake.outlet, radiator.cold_side_inlet)
        self.join("drying_air", radiator.cold_side_outlet, dryer.air_inlet)
        self.ports |= {"coolant_inlet": radiator.hot_side_inlet, "coolant_outlet": radiator.hot_side_outlet}

    def tie(self) -> None:
        self.engine = return_coolant(self, self.radiator.hot_side_inlet, self.radiator.hot_side_outlet)

    def steps(self) -> list[Step]:
        dryer, radiator = self.unit, self.radiator
        outlets = [radiator.hot_side_outlet, dryer.air_outlet]
        return [self.solids_step(), Step([radiator.hot_side_inlet], outlets, self._heat, [dryer.fuel_inlet])]

    def _heat(self) -> None:
        """Size the air for the drying, and the coolant for the air."""
        dryer, intake, radiator = self.unit, self.intake, self.radiator
        assign(intake.dry_flow[0], 1)
        intake.estimate()
        cold, warm = intake.outlet_state[0], dryer.air_inlet_state[0]
        copy_state(cold, warm)
        assign(warm.temperature, self.term("air_temperature"))
        dryer.size_inlets()
        dryer.estimate()
        assign(intake.dry_flow[0], warm.flow_mol / cold.flow_mol)
        intake.estimate()
        size_water(radiator.hot_side_inlet, radiator.hot_side_outlet, warm.enthalpy_flow - cold.enthalpy_flow)
        self.plant.feed(radiator.cold_side_inlet)
        radiator.estimate()

    def results(self) -> dict[str, Output]:
        return dryer_results(self) | {"band_area": Output(self.unit.area, "m^2")}

    def tables(self) -> dict[str, Table]:
        return exchanger_table({"Radiator": self.radiator})

    def limits(self) -> list[Limit]:
        share = self.radiator.heat_duty[0] / self.engine.unit.jacket_heat[0]
        short = f"{self.label}: the engine coolant brings too little heat for this drying"
        remedy = self.words(
            'Raise {outlet_moisture} or lower fuel.moisture, or set dryer.type = "rotary-burner".'
        )
        return [Limit(f"{self.name}.share_of_coolant_heat_needed", share, "<=", 1, "", short, True, remedy)]


def dryer_results(section: PlantSection) -> dict[str, Output]:
    return {
        f"{section.stem}_power": Output(section.unit.electric_power[0], "kW"),
        f"{section.stem}_inlet_temperature": Output(section.unit.air_inlet_state[0].temperature, "K"),
    }
