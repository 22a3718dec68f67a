"""Dual-fuel engine and generator."""

from typing import Any

from pyomo.environ import Constraint, Expression, Reference, units

from emberflow.property_packages.species import GASES
from emberflow.unit_models.base import declare_unit, in_watts, require_gases, steady_config
from emberflow.unit_models.combustion import CombustorData, engine_laws
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import has_free_flow, resize_stream, settle_outlet, solve_for

_LEAST_EXCESS_AIR = 1.2  # a guess at the smoke limit
_MOST_SYNGAS = 0.8  # Diyoke et al. (2018)


@declare_unit("DualFuelEngine")
class DualFuelEngineData(CombustorData):
    """An engine and generator that burns syngas and pilot diesel completely.

    Without a coolant, the jacket heat counts in `heat_loss`.

    Ports: `syngas_inlet`, `diesel_inlet`, `air_inlet`, `exhaust_outlet`; with a `coolant_property_package`,
    `coolant_inlet` and `coolant_outlet`.
    Fix the inlets, then `efficiency`, `jacket_fraction` and `exhaust_temperature`. `electric_power`,
    `syngas_fraction` and `excess_air_ratio` can take the place of the three inlet flows.

    >>> from emberflow.property_packages import DieselProperties, GasProperties
    >>> from emberflow.unit_models import DualFuelEngine, feed, new_model
    >>> m = new_model(gas=GasProperties(), diesel=DieselProperties())
    >>> m.fs.unit = unit = DualFuelEngine(property_package=m.fs.gas, diesel_property_package=m.fs.diesel)
    >>> syngas = {"N2": 22, "CO": 10, "H2": 9, "CO2": 5, "H2O": 1}
    >>> feed(unit.syngas_inlet, flow_mol_comp=syngas, temperature=300, pressure=1e5)
    >>> feed(unit.air_inlet, flow_mol_comp={"N2": 94.8, "O2": 25.2}, temperature=300, pressure=1e5)
    >>> feed(unit.diesel_inlet, flow_mass_comp={"dry": 0.04}, temperature=298.15)
    >>> unit.efficiency.fix(0.3)
    >>> unit.jacket_fraction.fix(0.25)
    >>> unit.exhaust_temperature.fix(700)
    >>> unit.initialize()
    >>> print(f"{unit.electric_power[0]() / 1e3:.0f} kW")
    2017 kW
    """

    CONFIG = steady_config(
        "property_package", "diesel_property_package", "air_property_package", "coolant_property_package"
    )
    REPORTED = (
        *("electric_power", "efficiency", "syngas_fraction", "excess_air_ratio"),
        *("jacket_heat", "exhaust_temperature", "surface_loss_fraction"),
    )
    SIZING = ("excess_air_ratio", "syngas_fraction", "electric_power")
    SHARES = ("efficiency", "jacket_fraction", "syngas_fraction")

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
        self.jacket_fraction = self._time_var(0.3, "Jacket heat over the fuels' LHV")
        self.surface_loss_fraction = self._time_var(0.1, "Remaining heat over the fuels' LHV")
        self.rating = Expression(time, rule=lambda b, t: b.electric_power[t], doc="Rated power on diesel")
        self.diesel_flow = Expression(time, rule=lambda _, t: diesel[t].flow_mass)
        self.fuel_power = Expression(time, rule=lambda _, t: syngas[t].lhv_flow + diesel[t].lhv_flow)
        self.jacket_heat = Expression(time, rule=lambda b, t: b.jacket_fraction[t] * b.fuel_power[t])
        self._add_combustion([syngas, diesel], air, exhaust)
        self.generation = Constraint(
            time, rule=lambda b, t: b.electric_power[t] == b.efficiency[t] * b.fuel_power[t]
        )
        self.fuel_split = Constraint(
            time, rule=lambda b, t: syngas[t].lhv_flow == b.syngas_fraction[t] * b.fuel_power[t]
        )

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
        super()._size_inlets(t)

    def _estimate(self, t: float) -> None:
        exhaust = self.exhaust_outlet_state[t]
        solve_for(self.electric_power[t], self.generation[t])
        solve_for(self.syngas_fraction[t], self.fuel_split[t])
        self._estimate_products(t)
        solve_for(self.surface_loss_fraction[t], self.energy_balance[t])
        solve_for(exhaust.temperature, self.energy_balance[t])
        if self.config.coolant_property_package is not None:
            solve_for(self.coolant.heat[t], self.cooling[t])
            settle_outlet(self.coolant, t)

    def laws(self, t: float = 0) -> list[Limit]:
        return engine_laws(self, t)

    def limits(self, t: float = 0) -> list[Limit]:
        air, share = self.excess_air_ratio[t], self.syngas_fraction[t]
        overdrawn = "power, jacket heat and exhaust add up to more than the fuel holds"
        return [
            Limit("surface_loss_fraction", self.surface_loss_fraction[t], ">=", 0, "", overdrawn, True),
            *super().limits(t),
            Limit("excess_air_ratio", air, ">=", _LEAST_EXCESS_AIR, "", "the fuel would not burn out"),
            Limit(
                "syngas_fraction", share, "<=", _MOST_SYNGAS, "", "the pilot diesel may not ignite the gas"
            ),
        ]
