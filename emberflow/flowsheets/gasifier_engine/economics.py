"""What a gasifier-engine plant costs to build and run, and what it sells."""

from math import log2
from typing import Any

from pyomo.environ import log, units, value

from emberflow import costing as modules
from emberflow.data import read_data
from emberflow.flowsheets.common.economics import PlantEconomics
from emberflow.flowsheets.outputs import Output, pyomo_unit
from emberflow.solver.smooth import positive

_DATA = read_data("module_costs")
_SOURCE_YEAR = _DATA["finance"]["cost_year"]
_DAY = 24 * units.h
_WATER_DENSITY = 1000 * units.kg / units.m**3
_LEAST_HEAT = 0.01  # MW; the heat price has a pole at 0.3 kW
_LEAST_LEARNT = 0.2  # our own choice
_HEATERS = {
    "coolant_heater": "Coolant heater",
    "gas_heater": "Gas heater",
    "exhaust_heater": "Exhaust heater",
}
_METHODS = {
    "annuity": "coe is a mean year's cost less heat sales, as in Brammer (2001). npv, irr, payback and "
    "break_even_price come from the discounted cash flow, "
    "so a power price equal to coe need not repay the plant",
    "discounted": "coe is the levelised cost after tax, with no credit for heat",
}


class GasifierEngineEconomics(PlantEconomics):
    """The plant runs at full output for `finance.capacity_factor` of the year, and sells all it makes."""

    def __init__(self, plant: Any) -> None:
        self.fs, finance = plant.fs, plant.inputs.finance
        super().__init__(
            self.fs, plant.inputs, plant.spec, method=finance.method, cost_year=finance.cost_year
        )
        self._notes.append(
            f'finance.method is "{finance.method}": {_METHODS[finance.method]}. '
            'The coe of the "annuity" and "discounted" methods are not comparable.'
        )
        if finance.cost_year != _SOURCE_YEAR:
            self._notes.append(
                f"Capital and default prices are brought from {_SOURCE_YEAR} by the plant cost index, "
                "which does not track wages, fuel or power. Prices in the case are read as "
                f"money of {finance.cost_year}."
            )
        self._add_capital()
        self._add_fixed_costs()
        self._add_purchases()
        self._add_sales()
        self.costing.cost_process()

    def outputs(self) -> dict[str, Output]:
        specific = self.costing.capital_cost / self.fs.net_power
        return super().outputs() | {"specific_capital_cost": Output(specific, "GBP/kW")}

    def warnings(self) -> list[str]:
        doubts, finance = super().warnings(), self.inputs.finance
        if self.inputs.heat.chp and finance.method == "discounted":
            doubts.append(
                'With finance.method = "discounted", coe gives no credit for heat. To compare this plant '
                "with one for power alone, use break_even_price or npv."
            )
        if not finance.shifts:
            doubts.append("The plant needs shift crews, but none is paid for. Set finance.shifts.")
        if (learnt := finance.learning_ratio ** log2(finance.plant_number)) < _LEAST_LEARNT:
            doubts.append(
                f"Learning brings capital down to {learnt:.1%} of the first plant's, which is hardly "
                "credible. Check finance.learning_ratio and finance.plant_number."
            )
        if self.inputs.heat.chp and self.inputs.prices.heat is None:
            heat, (low, high) = value(self._heat_in_megawatts()), _DATA["heat_price"]["range"]
            if not low <= heat <= high:
                doubts.append(
                    f"The heat output of {heat:.3g} MW is outside the assumed range of the heat price "
                    f"correlation ({low:g} to {high:g} MW). Set prices.heat."
                )
        return doubts

    def _add_capital(self) -> None:
        fs, spec, dryer = self.fs, self.spec, self.inputs.dryer.type
        multiplier, number = spec["costs.capital_multiplier"], self.inputs.finance.plant_number
        if number > 1:
            multiplier = multiplier * spec["finance.learning_ratio"] ** log2(number)
        spec.set(self.costing.capital_multiplier, multiplier)
        self._notes.append(f"Capital is that of plant number {number} of its kind (finance.plant_number).")

        factor = spec["costs.reverse_flow_factor"] if self.inputs.gasifier.type == "reverse-flow" else None
        self.add_item("Reception", fs.reception, modules.cost_reception, with_burner=dryer == "rotary-burner")
        self.add_item("Gasifier", fs.gasifier, modules.cost_gasification_plant, cost_factor=factor)
        for name, label, method in (
            ("screen", "Screen", modules.cost_screen),
            ("dryer", "Dryer", modules.cost_band_dryer if dryer == "band" else modules.cost_rotary_dryer),
            ("regenerator", "Regenerator", modules.cost_regenerator),
            ("quench", "Quench", modules.cost_quench),
            ("engine", "Engines", modules.cost_gas_engine),
            ("oxygen_plant", "Oxygen plant", modules.cost_oxygen_plant),
            ("grid", "Grid connection", modules.cost_grid_connection),
            *((name, label, modules.cost_water_heater) for name, label in _HEATERS.items()),
        ):
            if (unit := fs.component(name)) is not None:
                self.add_item(label, unit, method)

    def _add_fixed_costs(self) -> None:
        costing, items, shifts = self.costing, self.costing.costed_blocks(), self.inputs.finance.shifts
        year = costing.base_period
        if shifts:
            staff = sum(item.staff for item in items if item.component("staff") is not None)
            costing.pay("labour", shifts * staff * self._price("salary", "GBP") / year)
        else:
            self._notes.append("No labour is charged apart from O&M. Set finance.shifts to add it.")
        capital = sum(item.capital_cost for item in items if hasattr(item, "capital_cost"))
        costing.pay("overhead", self.spec["finance.overhead_fraction"] * capital / year)
        costing.pay("loader_fuel", self._price("loader_fuel", "GBP") / year)
        if self.fs.component("oxygen_plant") is not None:
            costing.pay("oxygen_lease", self.fs.oxygen_plant.costing.lease)

    def _add_purchases(self) -> None:
        fs, costing, tariff = self.fs, self.costing, _DATA["effluent"]
        # The fines are paid for, whether they are burnt or discarded.
        delivered = fs.reception.delivered_feed[0] * _DAY
        if self.inputs.prices.wood is None:
            costing.buy("wood", delivered, self._price("dry_wood", "GBP/t"))
        else:
            costing.buy("wood", delivered / (1 - self.spec["fuel.moisture"]), self._price("wood", "GBP/t"))

        water = waste = fs.quench.waste_water[0] / _WATER_DENSITY
        if fs.component("oxygen_plant") is not None:
            water = water + fs.oxygen_plant.water_flow[0] / _WATER_DENSITY
        costing.buy("water", water * _DAY, self._price("water", "GBP/m^3"))
        load_charge = sum(tariff[load] * tariff[f"{load}_charge"] for load in ("oxygen_demand", "solids"))
        # Gas is billed as the volume of waste water that would cost as much as its tar and dust.
        billed = waste + fs.quench.wet_gas_flow[0] * load_charge / tariff["volume_charge"]
        costing.buy("effluent", billed * _DAY, _source_price(tariff["volume_charge"], "GBP/m^3"))

    def _add_sales(self) -> None:
        self.costing.sell_electricity(self.fs.net_power, _DAY, self._price("electricity", "GBP/kWh"))
        if not self.inputs.heat.chp:
            return
        if self.inputs.prices.heat is None:
            fit, heat = _DATA["heat_price"], positive(self._heat_in_megawatts(), _LEAST_HEAT)
            price = _source_price(fit["share"] / (fit["constant"] + fit["slope"] * log(heat)), "GBP/kWh")
        else:
            price = self._price("heat", "GBP/kWh")
        self.costing.sell_heat(self.fs.heat_output, _DAY, price)
        self._notes.append("All the heat finds a buyer.")

    def _heat_in_megawatts(self) -> Any:
        return units.convert(self.fs.heat_output, units.MW) / units.MW

    def _price(self, name: str, unit: str) -> Any:
        """The user's price, else the source's, each in the money of its own year."""
        if getattr(self.inputs.prices, name) is None:
            return _source_price(_DATA["prices"][name], unit)
        return self.spec[f"prices.{name}"]


def _source_price(amount: Any, unit: str) -> Any:
    return amount * pyomo_unit(unit, _SOURCE_YEAR)
