"""The parts of a flowsheet that every plant with a gasifier needs."""

from typing import Any

from pyomo.environ import units, value

from emberflow.flowsheets.common.fuel import add_fuel_package
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.plant import Plant
from emberflow.property_packages import (
    CharProperties,
    GasProperties,
    TarryCharProperties,
)
from emberflow.property_packages.species import HUMID_AIR, NORMAL_MOLAR_VOLUME
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.starting_values import assign

_COOL_IT = "Lower gasifier.equivalence_ratio, or raise gasifier.heat_loss or the moisture of its feed."
GIBBS_REMEDY = {
    "": "Raise gasifier.equivalence_ratio, or lower gasifier.heat_loss or the moisture of its feed.",
    "peak_temperature": _COOL_IT,
    "outlet_temperature": _COOL_IT,
    "cold_gas_efficiency": "Move gasifier.equivalence_ratio towards 0.3, or leave less carbon unconverted.",
}
SET_TEMPERATURE_REMEDY = "Change gasifier.temperature or gasifier.equivalence_ratio."
_DOWNDRAFT_REMEDY = GIBBS_REMEDY | {
    "oxygen_left_by_tar": "Lower gasifier.tar_yield.",
    "hydrogen_left_by_tar": "Lower gasifier.tar_yield.",
    "char_after_oxidation": "Lower gasifier.equivalence_ratio.",
    "hearth_temperature": _COOL_IT,
    "cold_gas_efficiency": "Move gasifier.equivalence_ratio towards 0.35, dry the fuel or enlarge the bed.",
}
DOWNDRAFT_NOTE = (
    "The downdraft gasifier's rate constants are recalled values and its bed size is a guess; `emberflow "
    "calibrate` fits it to measured runs. Tar is a set share of the fuel, and leaves in the char stream."
)


def add_gasifier_packages(plant: Plant, with_tar: bool = False) -> dict[str, Any]:
    """Add fs.gas, fs.humid_air, fs.fuel and fs.char, and return them as a gasifier's options."""
    fuel = add_fuel_package(plant)
    return {
        "property_package": plant.add_package("gas", GasProperties()),
        "oxidant_property_package": plant.add_package("humid_air", GasProperties(components=HUMID_AIR)),
        "fuel_property_package": fuel,
        "char_property_package": plant.add_package(
            "char", TarryCharProperties() if with_tar else CharProperties()
        ),
    }


def specify_intake(plant: Plant, intake: Any, temperature: Any = None, pressure: Any = None) -> None:
    """Make an AirIntake draw ambient air, and deliver it at ambient conditions unless others are given."""
    spec = plant.spec
    spec.set(intake.relative_humidity, "ambient.relative_humidity")
    spec.set(intake.ambient_temperature, "ambient.temperature")
    spec.set(intake.ambient_pressure, "ambient.pressure")
    spec.set(intake.outlet.temperature, temperature or "ambient.temperature")
    spec.set(intake.outlet.pressure, pressure or "ambient.pressure")


def specify_equilibrium(plant: Plant, gasifier: Any) -> str | dict[str, str]:
    """Tie a GibbsGasifier to the `gasifier` inputs, and return the remedy for its limits."""
    for name in ("equivalence_ratio", "temperature_approach", "unconverted_carbon"):
        plant.spec.set(gasifier.component(name), f"gasifier.{name}")
    if plant.inputs.gasifier.temperature is None:
        plant.spec.set(gasifier.heat_loss_fraction, "gasifier.heat_loss")
        return GIBBS_REMEDY
    plant.spec.set(gasifier.temperature, "gasifier.temperature")
    return SET_TEMPERATURE_REMEDY


def specify_downdraft(plant: Plant, gasifier: Any) -> dict[str, str]:
    """Tie a DowndraftGasifier to the `gasifier` inputs, and return the remedy for its limits."""
    for name in ("equivalence_ratio", "reactivity", "tar_yield"):
        plant.spec.set(gasifier.component(name), f"gasifier.{name}")
    plant.spec.set(gasifier.heat_loss_fraction, "gasifier.heat_loss")
    if plant.inputs.gasifier.bed_volume is not None:
        gasifier.bed_volume_per_feed.unfix()
        plant.spec.set(gasifier.bed_volume, "gasifier.bed_volume")
    return _DOWNDRAFT_REMEDY


def _makes_tar(gasifier: Any) -> bool:
    return "tar" in gasifier.char_outlet_state[0].flow_mass_comp


def residue_exergy(gasifier: Any) -> dict[str, float]:
    """Exergy that leaves in char and in any tar, in kW."""
    residue = gasifier.char_outlet_state[0]
    total = evaluate(residue.exergy_flow) / 1e3
    if not _makes_tar(gasifier):
        return {"Char (lost)": total}
    tar = evaluate(residue.tar_exergy_flow()) / 1e3
    return {"Char (lost)": total - tar, "Tar (lost)": tar}


def draw_oxygen(intake: Any, oxygen: Any) -> None:
    """Start an AirIntake at the flow that brings `oxygen` mol/s."""
    assign(intake.dry_flow[0], value(oxygen) / value(intake.oxygen_fraction[0]))
    intake.estimate()


def gasifier_outputs(gasifier: Any) -> dict[str, Output]:
    gas = gasifier.gas_outlet_state[0]
    normal_flow = gasifier.dry_gas_flow[0] * NORMAL_MOLAR_VOLUME * units.m**3 / units.mol
    species = ("H2", "CO", "CO2", "CH4", "N2", "Ar", "H2S")
    outputs = {
        "gas_temperature": Output(gas.temperature, "K"),
        **{f"dry_{name}": Output(gasifier.dry_fraction[0, name], "") for name in species},
        "wet_H2O": Output(gas.mole_frac_comp["H2O"], ""),
        "carbon_conversion": Output(gasifier.carbon_conversion[0], ""),
        "cold_gas_efficiency": Output(gasifier.cold_gas_efficiency[0], ""),
        "dry_gas_heating_value": Output(gas.lhv_flow / normal_flow, "MJ/m^3"),
        "gas_flow": Output(gas.flow_mass, "kg/s"),
        "oxidant_flow": Output(gasifier.oxidant_inlet_state[0].flow_mass, "kg/s"),
        "char_flow": Output(gasifier.char_outlet_state[0].flow_mass, "kg/s"),
        "fuel_power": Output(gasifier.fuel_power[0], "kW"),
        "gasifier_heat_loss": Output(gasifier.heat_loss_fraction[0], ""),
    }
    if _makes_tar(gasifier):
        residue = gasifier.char_outlet_state[0].flow_mass_comp
        outputs |= {
            "char_flow": Output(residue["carbon"] + residue["ash"], "kg/s"),
            "tar_flow": Output(residue["tar"], "kg/s"),
            "oxidation_temperature": Output(gasifier.oxidation_temperature[0], "K"),
            "reduction_bed_volume": Output(gasifier.bed_volume[0], "m^3"),
        }
    return outputs
