"""What the gasification combined cycle costs to build and run, and what it sells."""

from dataclasses import replace
from typing import Any

from idaes.core import UnitModelBlock
from pyomo.environ import Block, units

from emberflow import costing as methods
from emberflow.data import read_data
from emberflow.flowsheets.common.economics import PlantEconomics
from emberflow.flowsheets.outputs import Output

_DATA = read_data("bigcc_costs")
_ACCURACY = _DATA["accuracy"]
_EVAPORATIVE_COOLING = 2.0  # K below the air that a wet tower is trusted to reach; a guess
_DAY = 24 * units.h
_NOTES = (
    f"Capital is an AACE class {_ACCURACY['class']} estimate (concept screening), good to "
    f"{100 * (_ACCURACY['low'] - 1):+.0f} % to {100 * (_ACCURACY['high'] - 1):+.0f} %. coe_low, coe_high, "
    "npv_low and npv_high are the results at those limits.",
    "The plant runs at full output for finance.capacity_factor of the year, and exports it all. "
    "coe is the levelised cost after tax; break_even_price is the prices.export that repays the plant.",
    "The gasifier's price covers gas cleaning, and is a first plant's times costs.gasifier_factor. "
    "No dryer is paid for. Labour, water and ash disposal are taken to be in finance.maintenance_fraction.",
    "The gas turbine and boilers are priced by the CGAM equations, as recalled. "
    "No machine's price rises with its efficiency, so do not optimise an efficiency against cost.",
    "The steam turbine, cooling system and deaerator are scaled from a 740 MW plant, "
    "and the fuel reception and grid connection from plants of a few MW.",
)


class BigccEconomics(PlantEconomics):
    """A baseload plant that exports `net_power`."""

    def __init__(self, fs: Any, inputs: Any, spec: Any, net_power: Any) -> None:
        super().__init__(fs, inputs, spec)
        self.fs, self.net_power = fs, net_power
        for name in ("installation_factor", "capital_multiplier"):
            spec.set(self.costing.component(name), f"costs.{name}")
        self._notes.extend(_NOTES)
        self._indirect = spec["costs.indirect_factor"]
        # IDAES costs only unit models, so an item that is no single unit of the flowsheet gets an empty one.
        fs.cost_items = Block()

        fuels = [unit.fuel_inlet_state[0] for unit in (fs.gasifier, fs.duct_burner)]
        self._add_gas_side()
        self._add_steam_side()
        self._add_shared("Fuel reception", {"reception": sum(fuel.flow_mass_comp["dry"] for fuel in fuels)})
        self._add_shared("Grid connection", {"grid_connection": net_power})

        self.costing.buy("wood", sum(fuel.flow_mass for fuel in fuels) * _DAY, self.fuel_price())
        self.costing.sell_electricity(net_power, _DAY, spec["prices.export"])
        self.costing.cost_process()

    def outputs(self) -> dict[str, Output]:
        costing, project = self.costing, self.costing.project_model()
        outputs = super().outputs()
        outputs["specific_capital_cost"] = Output(costing.capital_cost / self.net_power, "GBP/kW")
        for end, other_end in (("low", "high"), ("high", "low")):
            upkeep = (_ACCURACY[end] - 1) * costing.maintenance_cost * costing.base_period
            case = replace(
                project,
                capital=_ACCURACY[end] * project.capital,
                operating_cost=project.operating_cost + upkeep,
            )
            coe = case.levelised_cost(costing.annual_electricity * costing.base_period)
            outputs[f"coe_{end}"] = Output(coe, "GBP/kWh")
            outputs[f"npv_{other_end}"] = Output(case.npv, "GBP")
        return outputs

    def warnings(self) -> list[str]:
        doubts = []
        water = self.spec["costs.cooling_water_temperature"].value
        air = self.spec.variables.get("ambient.temperature")  # absent if only the costs are specified
        if air is not None and water < air.value - _EVAPORATIVE_COOLING:
            doubts.append(
                f"The cooling water is {air.value - water:.1f} K colder than the ambient air. A cooling "
                "tower manages that only in dry air, so the condenser may cost more than is shown. "
                "Check costs.cooling_water_temperature."
            )
        return [*doubts, *super().warnings()]

    def _add_gas_side(self) -> None:
        fs, spec = self.fs, self.spec
        self.add_item(
            "Gasifier and gas cleaning",
            fs.gasifier,
            methods.cost_pressurised_gasifier,
            pressure=fs.blast_compressor.stage[1].control_volume.properties_out[0].pressure,
            exponent=spec["costs.gasifier_pressure_exponent"],
            factor=spec["costs.gasifier_factor"],
        )
        for label, unit, name, size in (
            ("Blast compressor", fs.blast_compressor, "blast_compressor", fs.blast_compressor.shaft_power),
            ("Duct burner", fs.duct_burner, "fired_heater", fs.duct_burner.fuel_power),
        ):
            self._add(label, unit, methods.cost_by_correlations, sizes={name: size[0]})
        self._add("Syngas cooler", fs.syngas_cooler, methods.cost_boiler, syngas=True)
        self._add("Air compressor", fs.air_compressor, methods.cost_turbine_compressor)
        self._add("Combustor", fs.combustor, methods.cost_combustor)
        self._add("Gas turbine expander", fs.gas_turbine, methods.cost_turbine_expander)

    def _add_steam_side(self) -> None:
        fs, spec = self.fs, self.spec
        self._add("HRSG", fs.hrsg, methods.cost_boiler)
        self._add("Condensate pump", fs.condensate_pump, methods.cost_pump)
        self._add("Feed pump", fs.feed_pump, methods.cost_pump, multistage=True)
        feedwater = {"feedwater_system": fs.deaerator.outlet_state[0].flow_mass}
        self._add("Deaerator", fs.deaerator, methods.cost_by_correlations, sizes=feedwater)
        self._add(
            "Condenser",
            fs.condenser,
            methods.cost_condenser,
            water_temperature=spec["costs.cooling_water_temperature"],
            coefficient=spec["costs.condenser_coefficient"],
        )
        power = sum(turbine.electric_power[0] for turbine in (fs.hp_turbine, fs.ip_turbine, fs.lp_turbine))
        accounts = ("steam_turbine", "steam_turbine_auxiliaries", "steam_turbine_building")
        self._add_shared("Steam turbine", dict.fromkeys(accounts, power), self._indirect)
        water = dict.fromkeys(("cooling_water_pumps", "cooling_water_pipes"), fs.condenser.costing.water_flow)
        cooling = {"cooling_tower": fs.condenser.heat_loss[0]} | water
        self._add_shared("Cooling system", cooling, self._indirect)

    def _add(self, label: str, unit: Any, method: Any, **arguments: Any) -> None:
        self.add_item(label, unit, method, indirect=self._indirect, **arguments)

    def _add_shared(self, label: str, sizes: dict[str, Any], indirect: Any = 1.0) -> None:
        unit = UnitModelBlock()
        self.fs.cost_items.add_component(label.lower().replace(" ", "_"), unit)
        self.add_item(label, unit, methods.cost_by_correlations, sizes=sizes, indirect=indirect)
