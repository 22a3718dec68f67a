"""What the hybrid plant costs to build and run, and what it sells."""

from typing import Any

from pyomo.environ import units

from emberflow.data import read_data
from emberflow.flowsheets.common.economics import PlantEconomics
from emberflow.flowsheets.hybrid_caes.air_path import labelled_exchangers


class HybridEconomics(PlantEconomics):
    """Builds `fs.costing` and each unit's costing block, tied to the inputs."""

    def __init__(self, fs: Any, inputs: Any, spec: Any, store_costing: dict[str, Any]) -> None:
        super().__init__(fs, inputs, spec, escalation=inputs.costs.escalation)
        self._store_costing = store_costing
        self.use_capital_costs()
        self._add_air_side(fs)
        self._add_fuel_side(fs)
        self._add_exchangers(fs)
        self._add_trade(fs)
        self.costing.cost_process()

    def _add_air_side(self, fs: Any) -> None:
        costs = self.inputs.costs
        self.add_item("Compressors", fs.compressor, price=self.own_price("compressor"))
        self.add_item("Expanders", fs.expander, price=self.own_price("expander"))
        self.add_item("Air store", fs.air_store, basis=costs.air_store, price=self.own_price("air_store"))
        for number, store in fs.tes.items():
            self.add_item(f"TES{number}", store, **self._store_costing)

    def _add_fuel_side(self, fs: Any) -> None:
        costs = self.inputs.costs
        self.add_item("Dryer", fs.dryer)
        if costs.gasifier_and_engine == "published":
            self.add_item("Gasifier and engine", fs.engine, with_gasifier=True)
        else:
            self.add_item("Gasifier", fs.gasifier, price=self.own_price("gasifier"))
            self.add_item("Engine", fs.engine, price=self.own_price("engine"))
        self.add_item("Gas cleaning", fs.cleaning, published=costs.cleaning == "published")
        if costs.include_syngas_store:
            self.add_item("Syngas store", fs.syngas_store, price=self.own_price("syngas_store"))
        else:
            self._notes.append("The syngas store is not paid for.")
        self.add_item("Hot-water tank", fs.tank, price=self.own_price("tank"))

    def _add_exchangers(self, fs: Any) -> None:
        costs = self.inputs.costs
        exchangers = labelled_exchangers(fs)
        if costs.include_trim_coolers:
            exchangers |= {f"Trim cooler {number}": unit for number, unit in fs.cooler.items()}
        else:
            self._notes.append("The trim coolers are not paid for.")
        for label, unit in exchangers.items():
            self.add_item(label, unit, published=costs.exchangers == "published")

    def _add_trade(self, fs: Any) -> None:
        costing, spec = self.costing, self.spec
        charge, discharge = spec["operation.charge_time"], spec["operation.discharge_time"]
        diesel_density = read_data("costs")["diesel"]["density"] * units.kg / units.L
        costing.buy("wind", fs.charge_power * charge, spec["prices.wind"])
        costing.buy("wood", fs.dryer.wet_feed[0] * charge, self.fuel_price())
        costing.buy("diesel", fs.engine.diesel_flow[0] * discharge / diesel_density, spec["prices.diesel"])
        costing.sell_electricity(
            fs.net_power,
            discharge,
            spec["prices.electricity"],
            demand=self.demand("power"),
            start=spec["operation.discharge_start"],
            export_price=spec["prices.export"],
        )
        costing.sell_heat(fs.heat_output, discharge, spec["prices.heat"], demand=self.demand("heat"))
