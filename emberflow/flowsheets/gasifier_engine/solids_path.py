"""The fuel's way from delivery to the gasifier: store, screen, dryer and buffer."""

from itertools import pairwise
from typing import Any

from pyomo.environ import value

from emberflow.flowsheets.plant import Plant
from emberflow.unit_models import BandDryer, FuelStore, RotaryDryer, Screen
from emberflow.unit_models.starting_values import assign, copy_state


class SolidsPath:
    """Leaves the dryer's gas side and the fines open. With a burner the fines are dried too."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        fs, spec, kind = plant.fs, plant.spec, plant.inputs.dryer.type
        fs.reception = plant.enrol(FuelStore(property_package=fs.fuel), "Fuel handling")
        delivered = fs.reception.inlet_state[0].flow_mass_comp
        dry = spec["fuel.feed_rate"] / (1 - spec["screen.fines_fraction"])
        spec.set(delivered["dry"], dry)
        spec.set(delivered["moisture"], dry * spec["fuel.moisture"] / (1 - spec["fuel.moisture"]))
        for port in (fs.reception.inlet, fs.reception.outlet):
            spec.set(port.temperature, "fuel.temperature")
        plant.streams["delivered_fuel"] = fs.reception.inlet
        fs.screen = plant.enrol(Screen(property_package=fs.fuel), "Fuel handling")
        spec.set(fs.screen.fines_fraction, "screen.fines_fraction")
        plant.streams["fines"] = fs.screen.fines_outlet

        # Each step is a unit, its fuel ports, and the name of the stream that leaves it.
        self.steps: list[tuple[Any, Any, Any, str]] = [
            (fs.reception, fs.reception.inlet, fs.reception.outlet, "stored_fuel"),
            (fs.screen, fs.screen.inlet, fs.screen.outlet, "screened_fuel"),
        ]
        if kind != "none":
            self._add_dryer(kind)
        for (_, _, outlet, name), (_, inlet, _, _) in pairwise(self.steps):
            plant.connect(name, outlet, inlet)
        plant.connect("gasifier_fuel", self.steps[-1][2], fs.gasifier.fuel_inlet)

    def _add_dryer(self, kind: str) -> None:
        plant, fs, spec = self.plant, self.plant.fs, self.plant.spec
        has_burner = kind == "rotary-burner"
        if kind == "band":
            fs.dryer = BandDryer(property_package=fs.humid_air, fuel_property_package=fs.fuel)
            remedy = "Raise dryer.air_temperature."
        else:
            fs.dryer = RotaryDryer(
                property_package=fs.gas, fuel_property_package=fs.fuel, has_burner=has_burner
            )
            remedy = "Raise dryer.exhaust_temperature."
        plant.enrol(fs.dryer, "Dryer", remedy=remedy)
        spec.set(fs.dryer.outlet_moisture, "dryer.outlet_moisture")
        plant.streams["dryer_vent"] = fs.dryer.air_outlet
        self.steps.insert(
            1 if has_burner else 2, (fs.dryer, fs.dryer.fuel_inlet, fs.dryer.fuel_outlet, "dried_fuel")
        )
        # The dried fuel waits in a buffer, and loses its warmth there.
        fs.buffer = plant.enrol(FuelStore(property_package=fs.fuel), "Fuel handling")
        spec.set(fs.buffer.outlet.temperature, "ambient.temperature")
        self.steps.append((fs.buffer, fs.buffer.inlet, fs.buffer.outlet, ""))

    def estimate(self) -> None:
        """Up to the gasifier's inlet. The dryer's outlet moisture is known before its heat supply is."""
        plant, fs = self.plant, self.plant.fs
        for unit, inlet, _, _ in self.steps:
            plant.feed(inlet)
            if unit is not fs.component("dryer"):
                unit.estimate()
                continue
            dried, moisture = unit.fuel_outlet_state[0], value(unit.outlet_moisture[0])
            copy_state(unit.fuel_inlet_state[0], dried)
            assign(dried.flow_mass_comp["moisture"], dried.flow_mass_comp["dry"] * moisture / (1 - moisture))
            if plant.inputs.has_rotary_dryer:
                assign(dried.temperature, plant.spec["dryer.solids_temperature"])
        plant.feed(fs.gasifier.fuel_inlet)
