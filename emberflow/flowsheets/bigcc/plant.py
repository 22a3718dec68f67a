"""The flowsheet of the biomass integrated gasification combined cycle, after Desta (2011)."""

from typing import Any, ClassVar

from pyomo.environ import Constraint, Expression, units

from emberflow.flowsheets.bigcc.economics import BigccEconomics
from emberflow.flowsheets.bigcc.gas_path import add_gas_path, estimate_gasifier, estimate_turbine
from emberflow.flowsheets.bigcc.steam_cycle import add_steam_cycle, estimate_cooler, estimate_steam_cycle
from emberflow.flowsheets.common.gasification import gasifier_outputs, residue_exergy
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.plant import Plant
from emberflow.flowsheets.tables import Chart, Table
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import Limit
from emberflow.unit_models.base import in_watts, state_of

_TYPICAL_EFFICIENCY = 0.38  # only to start the fuel flow
_LEAST_EFFICIENCY = 0.01
_UNCOOLED_BLADES = 1573.15  # K; our own choice of where leaving blade cooling out becomes misleading
_HOTTEST_STEAM = 893.15  # K; about the most for boiler steels (recalled)
_GENERATORS = {"hrsg": "Steam generator", "syngas_cooler": "Syngas cooler"}


class BigccPlant(Plant):
    HEADLINE = ("net_power", "electrical_efficiency", "exergy_efficiency", "capital_cost", "npv", "coe")
    INLET_INPUTS: ClassVar = {"fuel": ("fuel.moisture", "fuel.temperature")}

    def build(self) -> None:
        fs, spec = self.fs, self.spec
        add_gas_path(self)
        add_steam_cycle(self)

        def power(*names: str) -> Any:
            return sum(fs.component(name).electric_power[0] for name in names)

        fs.gas_turbine_power = Expression(expr=power("gas_turbine") - power("air_compressor"))
        fs.steam_turbine_power = Expression(expr=power("hp_turbine", "ip_turbine", "lp_turbine"))
        fs.pump_power = Expression(expr=power("condensate_pump", "feed_pump"))
        shafts = fs.gas_turbine_power + fs.steam_turbine_power
        kept = spec["output.generator_efficiency"] * (1 - spec["output.auxiliary_fraction"])
        fs.electrical_losses = Expression(expr=(1 - kept) * shafts)
        fs.net_power = Expression(expr=kept * shafts - power("blast_compressor") - fs.pump_power)
        fs.fuel_power = Expression(expr=fs.gasifier.fuel_power[0] + fs.duct_burner.fuel_power[0])
        fs.size = Constraint(expr=fs.net_power == in_watts(spec["output.net_power"]))
        self.economics = BigccEconomics(fs, self.inputs, spec, fs.net_power)

    def inlet_rules(self, stream: str) -> list[Any]:
        return [self.fs.fired_fuel["moisture"]] if stream == "supplementary_fuel" else []

    def estimate_process(self) -> None:
        wanted = evaluate(in_watts(self.spec["output.net_power"]))
        estimate_gasifier(self, wanted / _TYPICAL_EFFICIENCY / evaluate(self.fs.fuel.lhv))
        estimate_cooler(self)
        estimate_turbine(self)
        estimate_steam_cycle(self)

    def outputs(self) -> dict[str, Output]:
        fs = self.fs
        fuels = (fs.gasifier.fuel_inlet_state[0], fs.duct_burner.fuel_inlet_state[0])
        steam_net, steam_heat = fs.steam_turbine_power - fs.pump_power, 0
        for name in _GENERATORS:
            steam_heat += fs.component(name).heat_duty[0]
        return {
            "net_power": Output(fs.net_power, "kW"),
            "electrical_efficiency": Output(fs.net_power / fs.fuel_power, ""),
            "exergy_efficiency": Output(fs.net_power / sum(fuel.exergy_flow for fuel in fuels), ""),
            "dry_fuel_flow": Output(sum(fuel.flow_mass_comp["dry"] for fuel in fuels), "kg/s"),
            "gas_turbine_power": Output(fs.gas_turbine_power, "kW"),
            "steam_turbine_power": Output(fs.steam_turbine_power, "kW"),
            "gasifier_compressor_power": Output(fs.blast_compressor.electric_power[0], "kW"),
            "pump_power": Output(fs.pump_power, "kW"),
            "steam_cycle_efficiency": Output(steam_net / steam_heat, ""),
            "air_flow": Output(fs.combustor.air_inlet_state[0].flow_mass, "kg/s"),
            "turbine_exhaust_temperature": Output(state_of(fs.gas_turbine.outlet).temperature, "K"),
            "fired_exhaust_temperature": Output(fs.duct_burner.temperature[0], "K"),
            "stack_temperature": Output(fs.hrsg.gas_outlet_state[0].temperature, "K"),
            "hrsg_pinch": Output(fs.hrsg.pinch_difference[0], "K"),
            "hrsg_pinch_place": Output(fs.hrsg.pinch_place[0], ""),
            "main_steam_flow": Output(fs.hrsg.steam_flow[0], "kg/s"),
            "cooler_steam_flow": Output(fs.syngas_cooler.steam_flow[0], "kg/s"),
            "cooled_gas_temperature": Output(fs.syngas_cooler.gas_outlet_state[0].temperature, "K"),
            "bleed_fraction": Output(fs.deaerator.bleed_fraction[0], ""),
            "exhaust_dryness": Output(state_of(fs.lp_turbine.outlet).vapor_frac, ""),
            "condenser_duty": Output(fs.condenser.heat_loss[0], "kW"),
            **gasifier_outputs(fs.gasifier),
            "fuel_power": Output(fs.fuel_power, "kW"),
            **super().outputs(),
        }

    def limits(self) -> list[Limit]:
        fs = self.fs
        none, raise_it = (
            "The plant gives no net power",
            "Raise gas_turbine.inlet_temperature, or dry the fuel.",
        )
        hot = "Gas turbine: blade cooling is left out, so the efficiency is too high"
        steel = "The steam is too hot for boiler steels"
        inlet = fs.combustor.temperature[0] / units.K
        efficiency = fs.net_power / fs.fuel_power
        return [
            *super().limits(),
            Limit("output.efficiency", efficiency, ">=", _LEAST_EFFICIENCY, "", none, True, raise_it),
            Limit("gas_turbine.inlet_temperature", inlet, "<=", _UNCOOLED_BLADES, "K", hot),
            *(
                Limit(key, self.spec[key] / units.K, "<=", _HOTTEST_STEAM, "K", steel)
                for key in ("steam.temperature", "steam.reheat_temperature", "cooler.steam_temperature")
            ),
        ]

    def exergy_discarded(self) -> dict[str, float]:
        fs = self.fs
        streams = {"Stack": "stack", "Gas condensate": "gas_condensate", "Burner ash": "ash"}
        return {
            **{
                f"{label} (lost)": evaluate(state_of(self.streams[name]).exergy_flow) / 1e3
                for label, name in streams.items()
            },
            **residue_exergy(fs.gasifier),
            "Generators and auxiliaries": evaluate(fs.electrical_losses) / 1e3,
        }

    def tables(self) -> dict[str, Table]:
        tables = super().tables()
        for name, label in _GENERATORS.items():
            points = self.fs.component(name).profile()
            rows: list[list[Any]] = [["gas", p.heat / 1e3, p.gas] for p in points if p.section != "reheater"]
            rows += [[p.section, p.heat / 1e3, p.water] for p in points]
            columns = [("stream", ""), ("heat", "kW"), ("temperature", "K")]
            tables[f"{name}_profile"] = Table(f"{label}: temperature against heat", columns, rows)
        return tables

    def charts(self) -> dict[str, Chart]:
        return {
            f"{name}_temperature_heat": Chart(
                f"{label}: temperature against heat", f"{name}_profile", "heat", ("temperature",), "stream"
            )
            for name, label in _GENERATORS.items()
        }

    def notes(self) -> list[str]:
        return [
            "Efficiencies are on the lower heating value of the dry fuel. The gas is at equilibrium, with no "
            "tar. Blade cooling, fuel drying and the power to feed fuel under pressure are left out.",
            "Machine efficiencies are inputs and do not follow the size. The defaults flatter a small plant.",
            *super().notes(),
        ]
