"""The biomass integrated gasification combined cycle, after Desta (2011)."""

from typing import Any

from emberflow.flowsheets.plants.bigcc_inputs import BigccInputs
from emberflow.flowsheets.wiring.blueprint import Blueprint
from emberflow.flowsheets.wiring.settings import UNSET

_PRESSURE = "= gas_turbine.pressure_ratio * ambient.pressure"
_GAS_LOSSES = "gasifier.pressure_drop + cooler.pressure_drop + cleaning.pressure_drop"
_SHAFT = {"efficiency_basis": "polytropic"}
_UNCOOLED_BLADES = "1573.15 K"  # our own choice of where leaving blade cooling out becomes misleading
_NOTES = (
    "Efficiencies are on the lower heating value of the dry fuel. Blade cooling, fuel drying and the power "
    "to feed fuel under pressure are left out.",
    "Machine efficiencies are inputs and do not follow the size. The defaults flatter a small plant.",
    "The gasifier's price covers gas cleaning, and is a first plant's times costs.gasifier_factor. "
    "No dryer is paid for. Labour, water and ash disposal are taken to be in finance.maintenance_fraction.",
    "The gas turbine and boilers are priced by the CGAM equations, not checked against the source. "
    "No machine's price rises with its efficiency, so do not optimise an efficiency against cost.",
    "The steam turbine, cooling system and deaerator are scaled from a 740 MW plant, "
    "and the fuel reception and grid connection from plants of a few MW.",
)


def _cost(label: str, method: str, **arguments: Any) -> dict[str, Any]:
    return {"label": label, "method": method, "indirect": "= costs.indirect_factor", **arguments}


def wiring(inputs: BigccInputs) -> Blueprint:
    plant = Blueprint(notes=list(_NOTES))
    _gasify(plant)
    _clean(plant, inputs.cleaning.type)
    _burn(plant)
    filtered = {"cooled_gas_temperature": "= cleaning.filter_temperature"}
    plant.add("steam", "steam-cycle", **filtered if inputs.cleaning.type == "hot" else {})
    plant.add("output", "generators", shafts=["air_compressor", "gas_turbine", "steam"])
    plant.chain(
        *(("gasifier.gas", "raw_gas"), ("steam.syngas", "cooled_gas"), ("cleaning", "clean_gas")),
        ("combustor.fuel", ""),
    )
    plant.chain(("combustor", "turbine_inlet"), ("gas_turbine", "turbine_exhaust"), ("duct_burner", ""))
    plant.join("fired_exhaust", "duct_burner.exhaust", "steam.exhaust")
    if inputs.heat.chp:
        plant.add("heat", "steam-heating")
        plant.join("boiler_exhaust", "steam.exhaust", "heat.exhaust")
        plant.join("preheated_water", "heat.water", "steam.water")
        plant.join("district_supply", "steam.water")
        plant.result("stack_temperature", "stack.temperature", "K")
    plant.join("stack", "heat.exhaust" if inputs.heat.chp else "steam.exhaust")
    plant.result("gas_turbine_power", "gas_turbine.electric_power - air_compressor_power", "kW")
    plant.result("gasifier_compressor_power", "blast_compressor_power", "kW")
    plant.result("air_flow", "compressed_air.mass_flow", "kg/s")
    plant.result("turbine_exhaust_temperature", "turbine_exhaust.temperature", "K")
    plant.result("fired_exhaust_temperature", "fired_exhaust.temperature", "K")
    plant.limits["gas_turbine.inlet_temperature"] = {
        "value": "= turbine_inlet.temperature",
        "at_most": f"= '{_UNCOOLED_BLADES}'",
        "unit": "K",
        "text": "Gas turbine: blade cooling is left out, so the efficiency is too high",
    }
    plant.losses = {
        "Stack (lost)": ["stack"],
        **({"Gas condensate (lost)": ["gas_condensate"]} if inputs.cleaning.type == "wet" else {}),
        "Burner ash (lost)": ["ash"],
    }
    heat = ("heat_output", "total_efficiency") if inputs.heat.chp else ()
    plant.headline = (
        "net_power",
        "electrical_efficiency",
        *heat,
        "exergy_efficiency",
        "capital_cost",
        "npv",
        "coe",
    )
    return plant


def _compress(plant: Blueprint, name: str, label: str, **settings: Any) -> str:
    intake = plant.add(f"{name}_intake", "intake", fluid="humid_air")
    settings |= {"fluid": "humid_air", "motor_efficiency": 1.0, "remedy": "Lower gas_turbine.pressure_ratio."}
    compressor = plant.add(f"{name}_compressor", "compression", label, **_SHAFT, **settings)
    plant.join(intake, intake, compressor)
    return compressor


def _gasify(plant: Blueprint) -> None:
    blower = _compress(
        *(plant, "blast", "Gasifier air compressor"),
        efficiency="= gasifier.compressor_efficiency",
        outlet_pressure=f"{_PRESSURE} + {_GAS_LOSSES}",
        cost=_cost(
            "Blast compressor",
            "by_correlations",
            sizes={"blast_compressor": "= blast_compressor.shaft_power"},
        ),
    )
    cost = {
        "label": "Gasifier and gas cleaning",
        "method": "pressurised_gasifier",
        "pressure": "= blast.pressure",
        "exponent": "= costs.gasifier_pressure_exponent",
        "factor": "= costs.gasifier_factor",
    }
    plant.add("gasifier", "gasification", reactor="fluidised", cost=cost)
    plant.join("fuel", None, "gasifier.fuel")
    plant.join("blast", blower, "gasifier.oxidant")
    plant.join("char", "gasifier.char")


def _clean(plant: Blueprint, kind: str) -> None:
    if kind == "hot":  # the gas holds no dust, so a filter only takes pressure
        plant.add(
            "cleaning", "throttle", "Hot gas filter", fluid="gas", outlet_pressure=_PRESSURE, cost="included"
        )
        plant.notes.append("A hot filter lets tar through to be burnt. Here any tar is lost with the char.")
        return
    plant.add(
        "cleaning", "gas-cleaning", "Gas cleaning", min_temperature="= ambient.temperature", cost="included"
    )
    plant.join("gas_condensate", "cleaning.condensate")


def _burn(plant: Blueprint) -> None:
    compressor = _compress(
        *(plant, "air", "Gas turbine compressor"),
        efficiency="= gas_turbine.compressor_efficiency",
        outlet_pressure=_PRESSURE,
        cost=_cost("Air compressor", "turbine_compressor"),
    )
    plant.add(
        *("combustor", "combustor"),
        fluid="humid_air",
        temperature="= gas_turbine.inlet_temperature",
        efficiency="= gas_turbine.combustor_efficiency",
        pressure_drop="= gas_turbine.pressure_drop",
        remedy="Lower gas_turbine.inlet_temperature, gasifier.equivalence_ratio or fuel.moisture.",
        cost=_cost("Combustor", "combustor"),
    )
    plant.add(
        *("gas_turbine", "expansion"),
        fluid="gas",
        efficiency="= gas_turbine.turbine_efficiency",
        generator_efficiency=1.0,
        pressure_ratio=UNSET,  # the input of that name is the compressor's
        outlet_pressure="= ambient.pressure + firing.pressure_drop + hrsg.pressure_drop",
        remedy="Raise gas_turbine.inlet_temperature.",
        cost=_cost("Gas turbine expander", "turbine_expander"),
        **_SHAFT,
    )
    plant.add(
        *("duct_burner", "duct-burner", "Supplementary burner"),
        follows="gasifier",
        cost=_cost("Duct burner", "by_correlations", sizes={"fired_heater": "= duct_burner.fuel_power"}),
        **{name: f"= firing.{name}" for name in ("fuel_ratio", "efficiency", "pressure_drop")},
    )
    plant.join("compressed_air", compressor, "combustor.air")
    plant.join("ash", "duct_burner.ash")
