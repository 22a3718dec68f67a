"""Dual-fuel engine and generator."""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.environ import Constraint, Expression, Reference, units

from emberflow.property_packages.species import ELEMENTS, GASES, oxygen_demand
from emberflow.unit_models.base import SteadyUnitData, in_watts, require_gases, steady_config
from emberflow.unit_models.gasifier import element_flow
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import (
    assign,
    has_free_flow,
    resize_stream,
    settle_outlet,
    solve_for,
)

_BURNT = ("H2", "CO", "CH4", "H2S")
_CLOSING_SPECIES = {"C": "CO2", "H": "H2O", "S": "SO2", "N": "N2", "Ar": "Ar", "O": "O2"}
_LEAST_EXCESS_AIR = 1.2  # a guess at the smoke limit
_MOST_SYNGAS = 0.8  # Diyoke et al. (2018)


@declare_process_block_class("DualFuelEngine")
class DualFuelEngineData(SteadyUnitData):
    """Burns syngas and diesel completely. Fix `efficiency`, `jacket_fraction` and `exhaust_temperature`.

    `electric_power`, `syngas_fraction` and `excess_air_ratio` can size the three inlets. With a
    `coolant_property_package` the jacket heat goes to the ports coolant_inlet and coolant_outlet; without
    one it counts in `heat_loss`.
    """

    CONFIG = steady_config(
        "property_package", "diesel_property_package", "air_property_package", "coolant_property_package"
    )
    REPORTED = (
        *("electric_power", "efficiency", "syngas_fraction", "excess_air_ratio"),
        *("jacket_heat", "exhaust_temperature", "surface_loss_fraction"),
    )
    SIZING = ("excess_air_ratio", "syngas_fraction", "electric_power")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", GASES)
        syngas = self._add_stream("syngas_inlet")
        diesel = self._add_stream("diesel_inlet", "diesel_property_package")
        air = self._add_stream(
            "air_inlet",
            "property_package" if self.config.air_property_package is None else "air_property_package",
        )
        exhaust = self._add_stream("exhaust_outlet")
        self.exhaust_temperature = Reference(exhaust[:].temperature)
        self.electric_power = self._time_var(3e5, "Power at the terminals", units.W)
        self.efficiency = self._time_var(0.2, "Electric power over the fuels' LHV")
        self.syngas_fraction = self._time_var(0.8, "Syngas share of the fuels' LHV")
        self.excess_air_ratio = self._time_var(1.7, "Oxygen supplied over that which burns both fuels")
        self.jacket_fraction = self._time_var(0.3, "Jacket heat over the fuels' LHV")
        self.surface_loss_fraction = self._time_var(0.1, "Remaining heat over the fuels' LHV")
        self.diesel_flow = Expression(time, rule=lambda _, t: diesel[t].flow_mass)
        self.fuel_power = Expression(time, rule=lambda _, t: syngas[t].lhv_flow + diesel[t].lhv_flow)
        self.jacket_heat = Expression(time, rule=lambda b, t: b.jacket_fraction[t] * b.fuel_power[t])
        self.stoichiometric_oxygen = Expression(
            time,
            rule=lambda _, t: oxygen_demand({e: element_flow([syngas[t], diesel[t]], e) for e in ELEMENTS}),
        )
        self.generation = Constraint(
            time, rule=lambda b, t: b.electric_power[t] == b.efficiency[t] * b.fuel_power[t]
        )
        self.fuel_split = Constraint(
            time, rule=lambda b, t: syngas[t].lhv_flow == b.syngas_fraction[t] * b.fuel_power[t]
        )
        self.oxygen_supply = Constraint(
            time,
            rule=lambda b, t: (
                air[t].flow_mol_comp["O2"] == b.excess_air_ratio[t] * b.stoichiometric_oxygen[t]
            ),
        )
        self.burn_out = Constraint(time, _BURNT, rule=lambda _, t, name: exhaust[t].flow_mol_comp[name] == 0)
        self.same_pressure = Constraint(time, rule=lambda _, t: exhaust[t].pressure == air[t].pressure)

        @self.Constraint(time, ELEMENTS)
        def element_balance(_: Any, t: float, element: str) -> Any:
            return exhaust[t].element_flow[element] == element_flow([syngas[t], diesel[t], air[t]], element)

        @self.Constraint(time)
        def energy_balance(b: Any, t: float) -> Any:
            entering = syngas[t].enthalpy_flow + diesel[t].enthalpy_flow + air[t].enthalpy_flow
            lost = b.surface_loss_fraction[t] * b.fuel_power[t]
            return entering == exhaust[t].enthalpy_flow + b.electric_power[t] + b.jacket_heat[t] + lost

        cooled = self.config.coolant_property_package is not None
        if cooled:
            coolant = self._add_side("coolant", "coolant_property_package")
            self.cooling = Constraint(time, rule=lambda b, t: in_watts(coolant.heat[t]) == b.jacket_heat[t])

        @self.Expression(time, doc="Heat that leaves through no port")
        def heat_loss(b: Any, t: float) -> Any:
            return b.surface_loss_fraction[t] * b.fuel_power[t] + (0 if cooled else b.jacket_heat[t])

    def electricity_in(self, t: float = 0) -> Any:
        return -self.electric_power[t]

    def _size_inlets(self, t: float) -> None:
        syngas, diesel = self.syngas_inlet_state[t], self.diesel_inlet_state[t]
        power, share = self.electric_power[t], self.syngas_fraction[t]
        if power.fixed and share.fixed:
            resize_stream(syngas, syngas.lhv_flow - share * power / self.efficiency[t])
            resize_stream(diesel, diesel.lhv_flow - (1 - share) * power / self.efficiency[t])
        elif power.fixed or share.fixed:
            equation = self.generation[t] if power.fixed else self.fuel_split[t]
            resize_stream(diesel if has_free_flow(diesel) else syngas, equation.body)
        if self.excess_air_ratio[t].fixed:
            resize_stream(self.air_inlet_state[t], self.oxygen_supply[t].body)

    def _estimate(self, t: float) -> None:
        exhaust = self.exhaust_outlet_state[t]
        solve_for(self.electric_power[t], self.generation[t])
        solve_for(self.syngas_fraction[t], self.fuel_split[t])
        solve_for(self.excess_air_ratio[t], self.oxygen_supply[t])
        solve_for(exhaust.pressure, self.same_pressure[t])
        for name in GASES:
            assign(exhaust.flow_mol_comp[name], 0)
        for element, name in _CLOSING_SPECIES.items():
            solve_for(exhaust.flow_mol_comp[name], self.element_balance[t, element])
        solve_for(self.surface_loss_fraction[t], self.energy_balance[t])
        solve_for(exhaust.temperature, self.energy_balance[t])
        if self.config.coolant_property_package is not None:
            solve_for(self.coolant.heat[t], self.cooling[t])
            settle_outlet(self.coolant, t)

    def limits(self, t: float = 0) -> list[Limit]:
        air, share = self.excess_air_ratio[t], self.syngas_fraction[t]
        overdrawn = "power, jacket heat and exhaust add up to more than the fuel holds"
        return [
            Limit("surface_loss_fraction", self.surface_loss_fraction[t], ">=", 0, "", overdrawn, True),
            Limit("oxygen_ratio", air, ">=", 1, "", "the air cannot burn the fuel", True),
            Limit("excess_air_ratio", air, ">=", _LEAST_EXCESS_AIR, "", "the fuel would not burn out"),
            Limit(
                "syngas_fraction", share, "<=", _MOST_SYNGAS, "", "the pilot diesel may not ignite the gas"
            ),
        ]
