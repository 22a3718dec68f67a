"""Gasifier given by its gas composition and cold gas efficiency, for vendor data."""

from dataclasses import replace
from typing import Any

from pyomo.environ import Constraint, Var

from emberflow.property_packages.base import J_PER_MOL, MOL_PER_S
from emberflow.property_packages.species import LOWER_HEATING_VALUE
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import declare_unit
from emberflow.unit_models.gasifier import GasifierData
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, has_free_flow, resize_stream, solve_for

COMBUSTIBLES = ("H2", "CO", "CH4")
_CO2_TOLERANCE = 0.01  # accuracy of a gas analysis, as a mole fraction; a guess


@declare_unit("SpecifiedGasifier")
class SpecifiedGasifierData(GasifierData):
    """A gasifier given by its gas and efficiency, for a vendor's or published data.

    A full analysis is one figure more than the balances leave free. So H2, CO and CH4 are imposed; water,
    CO2, char and heat loss close hydrogen, oxygen, carbon and energy; and the stated CO2 is a check.

    Ports: `fuel_inlet`, `oxidant_inlet`, `gas_outlet`, `char_outlet`; with `has_steam`, `steam_inlet`.
    Fix the inlets, then `stated_fraction` of dry H2, CO, CH4 and CO2; `cold_gas_efficiency`; `temperature`.
    `dilution` = 1 can take the place of the oxidant's flow.

    >>> from emberflow.property_packages import CharProperties, GasProperties, SolidFuelProperties
    >>> from emberflow.unit_models import SpecifiedGasifier, feed, new_model
    >>> m = new_model(gas=GasProperties(), fuel=SolidFuelProperties(), char=CharProperties())
    >>> m.fs.unit = unit = SpecifiedGasifier(
    ...     property_package=m.fs.gas, fuel_property_package=m.fs.fuel, char_property_package=m.fs.char
    ... )
    >>> feed(unit.fuel_inlet, flow_mass_comp={"dry": 1, "moisture": 0.1}, temperature=298.15)
    >>> feed(unit.oxidant_inlet, flow_mol_comp={"N2": 51, "O2": 13.5}, temperature=300, pressure=1e5)
    >>> for name, fraction in {"H2": 0.17, "CO": 0.19, "CH4": 0.015, "CO2": 0.10}.items():
    ...     unit.stated_fraction[0, name].fix(fraction)
    >>> unit.cold_gas_efficiency.fix(0.7)
    >>> unit.temperature.fix(1000)
    >>> unit.initialize()
    >>> print(f"{unit.heat_loss_fraction[0]():.2f}")
    0.03
    """

    SIZING = ("dilution",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        gas = self.gas_outlet_state
        self.stated_fraction = Var(time, (*COMBUSTIBLES, "CO2"), initialize=0.1, doc="Dry mole fractions")
        self.dilution = self._time_var(1, "Dry gas made over the dry gas that the stated composition implies")

        @self.Expression(time, doc="Dry gas flow at the stated composition and efficiency")
        def stated_flow(b: Any, t: float) -> Any:
            heating_value = sum(
                b.stated_fraction[t, name] * LOWER_HEATING_VALUE[name] for name in COMBUSTIBLES
            )
            sulfur = gas[t].flow_mol_comp["H2S"] * LOWER_HEATING_VALUE["H2S"]
            return (b.cold_gas_efficiency[t] * b.fuel_power[t] / J_PER_MOL - sulfur) / heating_value

        # The efficiency is already in the flows of the combustibles.
        self.del_component(self.gas_yield)
        self.gas_yield = Constraint(
            time, rule=lambda b, t: b.dry_gas_flow[t] == b.dilution[t] * b.stated_flow[t]
        )

        @self.Constraint(time, (*COMBUSTIBLES, "O2", "SO2"))
        def composition(b: Any, t: float, name: str) -> Any:
            share = b.stated_fraction[t, name] if name in COMBUSTIBLES else 0
            return gas[t].flow_mol_comp[name] == share * b.stated_flow[t]

    def _size_inlets(self, t: float) -> None:
        super()._size_inlets(t)
        oxidant = self.oxidant_inlet_state[t]
        if self.dilution[t].fixed and has_free_flow(oxidant):
            target = self.dilution[t].value
            self.dilution[t].unfix()
            self._estimate(t)
            # The oxidant's oxygen ends as CO2, so dry oxidant adds to the dry gas mole for mole.
            dry = sum(flow for name, flow in oxidant.flow_mol_comp.items() if name != "H2O")
            needed = evaluate(dry + (target - self.dilution[t]) * self.stated_flow[t])
            self.dilution[t].fix(target)
            resize_stream(oxidant, dry - needed * MOL_PER_S)

    def _estimate_reaction(self, t: float) -> None:
        flows = self.gas_outlet_state[t].flow_mol_comp
        for name in COMBUSTIBLES:
            assign(flows[name], self.stated_fraction[t, name] * self.stated_flow[t])
        solve_for(flows["H2O"], self.element_balance[t, "H"])
        solve_for(flows["CO2"], self.element_balance[t, "O"])
        solve_for(self.char_outlet_state[t].flow_mass_comp["carbon"], self.element_balance[t, "C"])
        solve_for(self.dilution[t], self.gas_yield[t])

    def limits(self, t: float = 0) -> list[Limit]:
        gas = self.gas_outlet_state[t]
        unfit = "the stated gas and efficiency do not fit this fuel"
        stated = self.stated_fraction[t, "CO2"]
        co2 = self.dry_fraction[t, "CO2"]
        entropy = self.char_outlet_state[t].entropy_flow + gas.entropy_flow
        entropy -= sum(feed.entropy_flow for feed in self._feeds(t))
        lost = (gas.params.temperature_dead * entropy + self.heat_loss[t]) / self.fuel_power[t]
        return [
            *(replace(limit, hard=True) for limit in super().limits(t)),
            Limit(
                "carbon_conversion", self.carbon_conversion[t], "<=", 1, "", f"{unfit}: carbon is short", True
            ),
            Limit(
                "water_fraction", gas.mole_frac_comp["H2O"], ">=", 0, "", f"{unfit}: hydrogen is short", True
            ),
            Limit("CO2_fraction", co2, ">=", 0, "", f"{unfit}: oxygen is short", True),
            Limit("share_of_exergy_destroyed", lost, ">=", 0, "", f"{unfit}: it breaks the second law", True),
            Limit("balanced_CO2", co2, ">=", stated - _CO2_TOLERANCE, "", f"{unfit}: less CO2 than stated"),
            Limit("surplus_CO2", co2, "<=", stated + _CO2_TOLERANCE, "", f"{unfit}: more CO2 than stated"),
        ]
