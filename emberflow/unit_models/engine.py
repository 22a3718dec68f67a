"""Dual-fuel engine and generator."""

from math import isclose
from typing import Any

from pyomo.common.config import ConfigValue, In
from pyomo.environ import Constraint, Expression, Reference, units

from emberflow.property_packages.species import GASES
from emberflow.unit_models import engine_physics
from emberflow.unit_models.base import declare_unit, in_watts, require_gases, steady_config
from emberflow.unit_models.combustion import CombustorData, engine_laws
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import (
    assign,
    has_free_flow,
    resize_stream,
    settle_outlet,
    solve_for,
)

_LEAST_EXCESS_AIR = 1.2  # excess air ratio at the smoke limit; a guess
_MOST_SYNGAS = 0.8  # Diyoke et al. (2018)
_MOST_SWEEPS, _SETTLED = 40, 1e-4  # of the estimate of the efficiency


@declare_unit("DualFuelEngine")
class DualFuelEngineData(CombustorData):
    """An engine and generator that burns syngas and pilot diesel.

    With `model="constant"`, the default, its performance is given and it burns both fuels completely. With
    `model="physical"` that follows from its size, load and fuels, and the share `slip` of the gas leaves
    unburnt. Without a coolant, the jacket heat counts in `heat_loss`.

    Ports: `syngas_inlet`, `diesel_inlet`, `air_inlet`, `exhaust_outlet`; with a `coolant_property_package`,
    `coolant_inlet` and `coolant_outlet`.
    Fix the inlets, then `efficiency`, `jacket_fraction` and `exhaust_temperature`. `electric_power`,
    `syngas_fraction` and `excess_air_ratio` can take the place of the three inlet flows.
    Of the physical engine fix only the inlets. `load` or `rating` can take the place of the air's flow.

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
    CONFIG.declare(
        "model",
        ConfigValue("constant", In(["constant", "physical"]), "Whether its performance is given or follows"),
    )
    REPORTED = (
        *("electric_power", "efficiency", "syngas_fraction", "excess_air_ratio"),
        *("jacket_heat", "exhaust_temperature", "surface_loss_fraction", "rating", "load", "slip"),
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
        self._add_size()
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

        if self.is_physical:
            engine_physics.add_physics(self)
        cooled = self.config.coolant_property_package is not None
        if cooled:
            coolant = self._add_side("coolant", "coolant_property_package")
            self.cooling = Constraint(time, rule=lambda b, t: in_watts(coolant.heat[t]) == b.jacket_heat[t])

        @self.Expression(time, doc="Heat that leaves through no port")
        def heat_loss(b: Any, t: float) -> Any:
            return b.surface_loss_fraction[t] * b.fuel_power[t] + (0 if cooled else b.jacket_heat[t])

    def _add_size(self) -> None:
        time = self.flowsheet().time
        self.is_physical = self.config.model == "physical"
        rating, load = "Electric power at full load, on diesel", "Electric power over the rating"
        slip = "Share of the syngas that leaves unburnt"
        if self.is_physical:
            self.rating = self._time_var(3.75e5, rating, units.W, (1, None))
            self.load, self.slip = self._time_var(0.8, load), self._time_var(0.1, slip)
            self.SIZING = (*self.SIZING, "load", "rating")  # type: ignore[misc, assignment]
        else:
            self.rating = Expression(time, rule=lambda b, t: b.electric_power[t], doc=rating)
            self.load = Expression(time, initialize=1.0, doc=load)
            self.slip = Expression(time, initialize=0.0, doc=slip)

    def drop_physics(self) -> None:
        """Make a physical engine that is already built work as a constant one, at its present `load`."""
        for name in ("escape", "willans_line", *engine_physics.REPLACES.values()):
            self.component(name).deactivate()
        self.slip.fix(0)
        self.is_physical = False

    def _unburnt(self, t: float, name: str) -> Any:
        return self.slip[t] * self.syngas_inlet_state[t].flow_mol_comp[name] if self.is_physical else 0

    def electricity_in(self, t: float = 0) -> Any:
        return -self.electric_power[t]

    def _size_inlets(self, t: float) -> None:
        if self.is_physical:
            self._settle_efficiency(t, resizes=True)
        else:
            self._size_fuels(t, self.electric_power[t].fixed)
            super()._size_inlets(t)

    def _size_fuels(self, t: float, has_power: bool) -> None:
        syngas, diesel = self.syngas_inlet_state[t], self.diesel_inlet_state[t]
        power, share = self.electric_power[t], self.syngas_fraction[t]
        if has_power and share.fixed:
            resize_stream(syngas, syngas.lhv_flow - share * power / self.efficiency[t])
            resize_stream(diesel, diesel.lhv_flow - (1 - share) * power / self.efficiency[t])
        elif has_power or share.fixed:
            equation = self.generation[t] if has_power else self.fuel_split[t]
            resize_stream(diesel if has_free_flow(diesel) else syngas, equation.body)

    def _settle_efficiency(self, t: float, resizes: bool) -> None:
        """Go round from efficiency to flows, size and slip, and back to efficiency."""
        power, efficiency = self.electric_power[t], self.efficiency[t]
        if has_rated_power := self.load[t].fixed and self.rating[t].fixed:
            assign(power, self.load[t] * self.rating[t])
        has_power = power.fixed or has_rated_power
        for _ in range(_MOST_SWEEPS):
            if resizes:
                self._size_fuels(t, has_power)
                super()._size_inlets(t)
            if not has_power:
                assign(power, efficiency * self.fuel_power[t])
            engine_physics.estimate_rating(self, t)
            if resizes and engine_physics.is_sized(self, t) and not self.excess_air_ratio[t].fixed:
                engine_physics.fill_with_air(self, t)
            found = engine_physics.next_efficiency(self, t)
            if found <= 0 or isclose(found, efficiency.value, rel_tol=_SETTLED):
                return
            # A full step would swing ever wider on a very lean charge.
            assign(efficiency, efficiency.value**0.4 * found**0.6)

    def _estimate(self, t: float) -> None:
        exhaust = self.exhaust_outlet_state[t]
        if self.is_physical:
            self._settle_efficiency(t, resizes=False)
        elif self.config.model == "physical":
            engine_physics.estimate_rating(self, t)
        solve_for(self.electric_power[t], self.generation[t])
        solve_for(self.syngas_fraction[t], self.fuel_split[t])
        self._estimate_products(t)
        if self.is_physical:
            solve_for(exhaust.temperature, self.exhaust_heat[t])
            solve_for(self.surface_loss_fraction[t], self.surface_loss[t])
            solve_for(self.jacket_fraction[t], self.energy_balance[t])
        solve_for(self.surface_loss_fraction[t], self.energy_balance[t])
        solve_for(exhaust.temperature, self.energy_balance[t])
        if self.config.coolant_property_package is not None:
            solve_for(self.coolant.heat[t], self.cooling[t])
            settle_outlet(self.coolant, t)

    def warnings(self) -> list[str]:
        return engine_physics.range_warnings(self, self.flowsheet().time.first()) if self.is_physical else []

    def laws(self, t: float = 0) -> list[Limit]:
        return engine_laws(self, t)

    def limits(self, t: float = 0) -> list[Limit]:
        air, share = self.excess_air_ratio[t], self.syngas_fraction[t]
        overdrawn = "power, jacket heat and exhaust add up to more than the fuel holds"
        loss = Limit("surface_loss_fraction", self.surface_loss_fraction[t], ">=", 0, "", overdrawn, True)
        if self.is_physical:
            return [*super().limits(t), loss, *engine_physics.physical_limits(self, t)]
        return [
            loss,
            *super().limits(t),
            Limit("excess_air_ratio", air, ">=", _LEAST_EXCESS_AIR, "", "the fuel would not burn out"),
            Limit(
                "syngas_fraction", share, "<=", _MOST_SYNGAS, "", "the pilot diesel may not ignite the gas"
            ),
        ]
