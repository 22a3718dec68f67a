"""From wood and air to the turbine's fired exhaust."""

from typing import Any

from idaes.core.util.math import smooth_max
from pyomo.environ import Constraint, units

from emberflow.flowsheets.common.gasification import (
    add_gasifier_packages,
    draw_oxygen,
    specify_equilibrium,
    specify_intake,
)
from emberflow.flowsheets.plant import Plant
from emberflow.property_packages import LiquidWaterProperties
from emberflow.unit_models import (
    AirIntake,
    CompressorTrain,
    ExpanderTrain,
    GasCleaning,
    GasCombustor,
    GibbsGasifier,
    SupplementaryBurner,
)
from emberflow.unit_models.starting_values import assign

_ROUNDING = 1e-3  # K


def add_gas_path(plant: Plant) -> None:
    """Add the units. The syngas cooler and the steam generator are the steam cycle's to join in."""
    fs, spec = plant.fs, plant.spec
    packages = add_gasifier_packages(plant)
    pressure = spec["gas_turbine.pressure_ratio"] * spec["ambient.pressure"]
    losses = sum(spec[f"{name}.pressure_drop"] for name in ("gasifier", "cooler", "cleaning"))
    _add_compressor(plant, "blast", "Gasifier air compressor", pressure + losses, "gasifier")
    _add_compressor(plant, "air", "Gas turbine compressor", pressure, "gas_turbine")

    fs.gasifier = GibbsGasifier(**packages, has_graphite=plant.inputs.gasifier.graphite)
    plant.enrol(fs.gasifier, "Gasifier", remedy=specify_equilibrium(plant, fs.gasifier))
    spec.set(fs.gasifier.deltaP, -spec["gasifier.pressure_drop"])

    water = plant.add_package("water", LiquidWaterProperties())
    fs.cleaning = GasCleaning(property_package=fs.gas, water_property_package=water)
    plant.enrol(fs.cleaning, "Gas cleaning", remedy="Lower cleaning.temperature.")
    wanted, ambient = (spec[key] / units.K for key in ("cleaning.temperature", "ambient.temperature"))
    spec.set(fs.cleaning.outlet.temperature, smooth_max(wanted, ambient, _ROUNDING) * units.K)
    spec.set(fs.cleaning.deltaP, -spec["cleaning.pressure_drop"])

    _add_turbine(plant)
    fs.duct_burner = SupplementaryBurner(
        property_package=fs.gas, fuel_property_package=fs.fuel, char_property_package=fs.char
    )
    plant.enrol(fs.duct_burner, "Supplementary burner", remedy="Lower firing.fuel_ratio.")
    spec.set(fs.duct_burner.efficiency, "firing.efficiency")
    spec.set(fs.duct_burner.deltaP, -spec["firing.pressure_drop"])
    _feed_fuel(plant)

    plant.connect("blast", fs.blast_compressor.outlet, fs.gasifier.oxidant_inlet)
    plant.connect("clean_gas", fs.cleaning.outlet, fs.combustor.fuel_inlet)
    plant.connect("compressed_air", fs.air_compressor.outlet, fs.combustor.air_inlet)
    plant.connect("turbine_inlet", fs.combustor.exhaust_outlet, fs.gas_turbine.inlet)
    plant.connect("turbine_exhaust", fs.gas_turbine.outlet, fs.duct_burner.air_inlet)
    plant.streams |= {
        "fuel": fs.gasifier.fuel_inlet,
        "char": fs.gasifier.char_outlet,
        "gas_condensate": fs.cleaning.condensate_outlet,
        "supplementary_fuel": fs.duct_burner.fuel_inlet,
        "ash": fs.duct_burner.ash_outlet,
    }


def _add_compressor(plant: Plant, name: str, label: str, pressure: Any, table: str) -> None:
    intake = AirIntake(property_package=plant.fs.humid_air)
    compressor = CompressorTrain(property_package=plant.fs.humid_air, efficiency_basis="polytropic")
    plant.fs.add_component(f"{name}_intake", intake)
    plant.fs.add_component(f"{name}_compressor", compressor)
    specify_intake(plant, intake)
    plant.sources.add(intake)
    plant.enrol(compressor, label, remedy="Lower gas_turbine.pressure_ratio.")
    plant.spec.set(compressor.efficiency, f"{table}.compressor_efficiency")
    plant.spec.set(compressor.outlet.pressure, pressure)
    plant.connect(f"{name}_intake", intake.outlet, compressor.inlet)


def _add_turbine(plant: Plant) -> None:
    fs, spec = plant.fs, plant.spec
    fs.combustor = GasCombustor(property_package=fs.gas, oxidant_property_package=fs.humid_air)
    richer = "Lower gas_turbine.inlet_temperature, gasifier.equivalence_ratio or fuel.moisture."
    hotter = "Raise gas_turbine.inlet_temperature, or lower gas_turbine.pressure_ratio."
    plant.enrol(fs.combustor, "Combustor", remedy={"": richer, "temperature_rise": hotter})
    spec.set(fs.combustor.temperature, "gas_turbine.inlet_temperature")
    spec.set(fs.combustor.efficiency, "gas_turbine.combustor_efficiency")
    spec.set(fs.combustor.deltaP, -spec["gas_turbine.pressure_drop"])

    fs.gas_turbine = ExpanderTrain(property_package=fs.gas, efficiency_basis="polytropic")
    plant.enrol(fs.gas_turbine, "Gas turbine", remedy="Raise gas_turbine.inlet_temperature.")
    spec.set(fs.gas_turbine.efficiency, "gas_turbine.turbine_efficiency")
    back_pressure = spec["ambient.pressure"] + spec["firing.pressure_drop"] + spec["hrsg.pressure_drop"]
    spec.set(fs.gas_turbine.outlet.pressure, back_pressure)


def _feed_fuel(plant: Plant) -> None:
    """The gasifier's dry feed stays free, for the net power to set."""
    fs, spec = plant.fs, plant.spec
    gasified, fired = fs.gasifier.fuel_inlet_state[0], fs.duct_burner.fuel_inlet_state[0]
    wetness = spec["fuel.moisture"] / (1 - spec["fuel.moisture"])
    flows = gasified.flow_mass_comp
    fs.fuel_moisture = Constraint(expr=flows["moisture"] == wetness * flows["dry"])
    fs.fired_fuel = Constraint(
        list(flows),
        rule=lambda _, part: fired.flow_mass_comp[part] == spec["firing.fuel_ratio"] * flows[part],
    )
    for state in (gasified, fired):
        spec.set(state.temperature, "fuel.temperature")


def estimate_gasifier(plant: Plant, dry_feed: float) -> None:
    fs, gasifier = plant.fs, plant.fs.gasifier
    moisture = plant.spec["fuel.moisture"].value
    for part, flow in (("dry", dry_feed), ("moisture", dry_feed * moisture / (1 - moisture))):
        assign(gasifier.fuel_inlet_state[0].flow_mass_comp[part], flow)
        assign(
            fs.duct_burner.fuel_inlet_state[0].flow_mass_comp[part], plant.spec["firing.fuel_ratio"] * flow
        )
    draw_oxygen(fs.blast_intake, gasifier.equivalence_ratio[0] * gasifier.stoichiometric_oxygen[0])
    plant.advance(fs.blast_compressor, gasifier)


def estimate_turbine(plant: Plant) -> None:
    fs = plant.fs
    plant.advance(fs.cleaning)
    # The air's state is needed to size its flow, so the compressor comes twice.
    draw_oxygen(fs.air_intake, fs.gasifier.stoichiometric_oxygen[0])
    plant.advance(fs.air_compressor)
    plant.feed(*fs.combustor.ports())
    fs.combustor.size_inlets()
    draw_oxygen(fs.air_intake, fs.combustor.air_inlet_state[0].flow_mol_comp["O2"])
    plant.advance(fs.air_compressor, fs.combustor, fs.gas_turbine, fs.duct_burner)
