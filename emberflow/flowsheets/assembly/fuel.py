"""The link from a plant's [fuel] inputs, on any basis, to its dry fuel."""

from pyomo.environ import units

from emberflow.data.fuel_basis import Basis, higher_from_lower
from emberflow.data.fuels import REPORTED_PARTS, chlorine_as_ash
from emberflow.flowsheets.core.types import Block
from emberflow.flowsheets.plant import Plant
from emberflow.property_packages import SolidFuelProperties

_MJ_PER_KG = units.MJ / units.kg


def add_fuel_package(plant: Plant) -> Block:
    """Add and return fs.fuel, which follows the `Fuel` section `plant.inputs.fuel`."""
    given, spec = plant.inputs.fuel, plant.spec
    # The section puts the fuel's warnings in the result.
    package = plant.add_package("fuel", SolidFuelProperties(fuel=given.analysis, warn=False))
    # Not fuel.moisture, which an optimiser or a unit upstream may move while the dry fuel stays the same.
    moisture = spec["fuel.analysis_moisture"] if given.basis == "as-received" else 0.0
    basis = Basis(given.basis, moisture, spec["fuel.ash"])
    dry = {part: basis.to_dry(part, spec[f"fuel.{part}"]) for part in REPORTED_PARTS}
    for part, share in chlorine_as_ash(dry).items():
        spec.set(package.analysis[part], share)

    stated = {name: spec[f"fuel.{name}"] for name in given.heating_values_given}
    if "hhv" in stated:
        hhv = basis.to_dry("hhv", stated["hhv"] / _MJ_PER_KG)
    else:
        hhv = higher_from_lower(basis.to_dry("lhv", stated["lhv"] / _MJ_PER_KG), dry["hydrogen"])
    spec.set(package.hhv, hhv * _MJ_PER_KG)
    return package
