"""What the IT-ESS plant costs to build and run, and what it sells."""

from typing import Any

from pyomo.environ import units

from emberflow.flowsheets.common.economics import PlantEconomics
from emberflow.flowsheets.it_ess.flowsheet import recuperator_of
from emberflow.flowsheets.outputs import Output


class ItEssEconomics(PlantEconomics):
    """One cycle a day. Every rating is taken at a known moment, so none needs a maximum over time."""

    def __init__(self, fs: Any, inputs: Any, spec: Any) -> None:
        super().__init__(fs, inputs, spec)
        costing = self.costing
        self.use_capital_costs()
        spec.set(costing.equipment["lining"].cost, spec["costs.lining_price"] * units.m**2)

        self.add_item("Fan", fs.fan, price=self.own_price("compressor"))
        self.add_item("Heater", fs.charge.heater, rating=fs.heater_rating, price=self.own_price("heater"))
        self.add_item("Bed", fs.discharge.discharge_bed, lined=True, price=self.own_price("medium"))
        self.add_item("Compressor", fs.compressor, price=self.own_price("compressor"))
        self.add_item("Turbine", fs.discharge.turbine, price=self.own_price("turbine"))
        for phase in (fs.charge, fs.discharge):
            if (recuperator := recuperator_of(phase)) is not None:
                self.add_item(f"{phase.local_name.capitalize()} recuperator", recuperator)
                self._notes.append("A recuperator is priced as a steel exchanger, however hot it runs.")
        if inputs.costs.turbine_price is None:
            self._notes.append("Turbine: it is assumed to cost what a compressed-air expander does.")
        self._notes.append(
            "There is one cycle a day, and all its output is sold. The levelised cost of storage includes "
            "the charging power, and is before tax and grant. Valves and hot ducts are not paid for."
        )

        costing.buy("wind", fs.charge_energy, spec["prices.wind"])
        costing.sell_electricity(fs.mean_net_power, fs.discharge.duration, spec["prices.electricity"])
        costing.cost_process()

    def outputs(self) -> dict[str, Output]:
        return {"levelised_cost_of_storage": Output(self.costing.cost_before_tax, "GBP/kWh")} | (
            super().outputs()
        )
