"""The results of a packed bed that stands alone."""

from pyomo.environ import log, units

from emberflow.flowsheets.core.types import Block, Term, Unit
from emberflow.flowsheets.outputs import Output
from emberflow.property_packages.species import GAS_CONSTANT
from emberflow.unit_models.beds.checks import transfer_units


def _pumping(phase: Block) -> Term:
    """The least work that makes good the pressure loss: that of an ideal pump, or fan on ambient air."""
    if liquid := phase.parent_block().liquid:
        flow = phase.gas(0)
        volume_flow = flow.mass_flow / liquid.density_at(phase.inlet_temperature(0))
        return phase.integral(lambda t: volume_flow * flow.pressure * (1 - phase.pressure_ratio(t)) * units.W)
    per_e_fold = phase.gas(0).molar_flow * GAS_CONSTANT * phase.parent_block().packing().ambient_temperature
    return phase.integral(lambda t: -per_e_fold * log(phase.pressure_ratio(t)) * units.W)


def _flow_outputs(phase: Block) -> dict[str, Output]:
    name, inlet = phase.local_name, phase.inlet_state(0)
    fluid = "liquid" if phase.parent_block().liquid else "air"
    return {
        f"{name}_time": Output(phase.setup.time_scale, "h"),
        f"{name}_{fluid}_flow": Output(inlet.flow_mass, "kg/s"),
        f"{name}_inlet_temperature": Output(inlet.temperature, "K"),
        f"{name}_outlet_temperature": Output(phase.outlet_temperature[1], "K"),
        f"{name}_pressure_drop": Output(inlet.pressure * (1 - phase.mean_ratio[1]), "bar"),
        f"{name}_pumping_energy": Output(_pumping(phase), "kWh"),
    }


def store_outputs(store: Unit) -> dict[str, Output]:
    """The amounts, which exist whatever the temperatures."""
    charge, salts = store.component("charge"), [n for n, layer in store.layer.items() if layer.medium.melts]
    first = store.discharge if charge is None else charge
    middle = (first.inlet_state(0).temperature + first.outlet_temperature[0]) / 2 / units.K
    if charge is None:
        outputs = {"released_energy": Output(-first.stored_energy(), "kWh")}
    else:
        outputs = {
            "stored_energy": Output(store.stored_energy, "kWh"),
            "stored_exergy": Output(charge.stored_exergy(), "kWh"),
            "charge_heat": Output(store.heat_in, "kWh"),
            **_flow_outputs(charge),
        }
    outputs |= {
        "wall_heat_loss": Output(store.heat_loss[0] * store.first_duration(), "kWh"),
        "transfer_units": Output(transfer_units(first, middle), ""),
        "volume": Output(store.volume, "m^3"),
        "medium_mass": Output(store.medium_mass, "kg"),
    }
    if salts and charge is not None:
        outputs["melt_fraction"] = Output(store.melt_fraction, "")
    for n in store.layers if len(store.layers) > 1 else ():
        outputs[f"layer_{n}_height"] = Output(store.layer[n].height, "m")
        if n in salts and charge is not None:
            outputs[f"layer_{n}_melt_fraction"] = Output(charge.melt_fraction(layer=n), "")
    if rests := [phase for phase in store.phases if phase.setup.inlet is None]:
        outputs["idle_heat_loss"] = Output(sum(phase.integral(phase.heat_loss) for phase in rests), "kWh")
    if store.config.cycle != "charge":
        outputs["discharge_heat"] = Output(store.heat_out, "kWh")
        outputs["discharge_exergy"] = Output(-store.discharge.exergy_given(), "kWh")
        outputs |= _flow_outputs(store.discharge)
        if salts:
            outputs["melt_fraction_empty"] = Output(store.discharge.melt_fraction(), "")
    return outputs


def efficiency_outputs(store: Unit, heats: bool) -> dict[str, Output]:
    """The ratios, for a charge that takes the bed away from ambient. Unless it `heats`, it stores cold."""
    charge = store.charge
    spent = store.heat_in + (1 if heats else -1) * _pumping(charge)
    outputs = {
        "charge_efficiency": Output(store.stored_energy / spent, ""),
        "charge_exergy_efficiency": Output(charge.stored_exergy() / charge.exergy_given(), ""),
    }
    if store.config.cycle != "charge":
        outputs["cycle_efficiency"] = Output(store.efficiency, "")
        outputs["cycle_exergy_efficiency"] = Output(store.exergy_efficiency(), "")
    return outputs
