"""Stores of air, syngas and hot water, as steady units that balance over one cycle."""

from typing import Any

from pyomo.environ import Constraint, Expression, Var, units, value

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.gas import is_ideal_gas
from emberflow.unit_models import vapour
from emberflow.unit_models.base import CyclicUnitData, declare_unit, enthalpy_flow, in_kelvin, steady_config
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.physical_laws import dead_state_temperature, passive_laws
from emberflow.unit_models.starting_values import assign, copy_state, settle_temperature, solve_for


class FluidStoreData(CyclicUnitData):
    """What enters while charging leaves while discharging, at the same pressure."""

    CONFIG = steady_config("property_package")
    NON_NEGATIVE = ("charge_time", "discharge_time", "margin", "min_pressure")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        inlet, outlet = self._add_stream("inlet"), self._add_stream("outlet")
        self.volume = Var(initialize=1, units=units.m**3, doc="Volume of the store")
        self._add_empty_state()

        def flow(state: Any, name: str) -> Any:
            return sum(state.get_material_flow_terms(phase, name) for phase in state.phase_list)

        @self.Constraint(time, inlet.component_list)
        def inventory(b: Any, t: float, name: str) -> Any:
            return flow(outlet[t], name) == flow(inlet[t], name) * b.charge_time / b.discharge_time

        @self.Expression(time, doc="Heat lost in a cycle, over the charge time")
        def heat_loss(b: Any, t: float) -> Any:
            return enthalpy_flow(inlet[t]) - enthalpy_flow(outlet[t]) * b.discharge_time / b.charge_time

        self.same_pressure = Constraint(time, rule=lambda _, t: outlet[t].pressure == inlet[t].pressure)
        self.outlet_temperature = Constraint(
            time, rule=lambda b, t: in_kelvin(outlet[t].temperature) == b._stored_temperature(t)
        )
        self.sizing = Constraint(time, rule=lambda b, t: b.volume * b._usable_share(t) == b._fill(t))

    def _add_empty_state(self) -> None:
        """Only a store whose pressure swings holds fluid when it is empty."""

    def _stored_temperature(self, t: float) -> Any:
        """In K, without units."""
        return in_kelvin(self.inlet_state[t].temperature)

    def _fill(self, t: float) -> Any:
        """The volume that one cycle's fluid takes up at the outlet state."""
        outlet = self.outlet_state[t]
        if not hasattr(outlet, "flow_vol"):
            flow = vapour.molar_flow(outlet) / vapour.read(outlet, "dens_mol")
            return flow * units.m**3 / units.s * self.discharge_time
        return units.convert(outlet.flow_vol, to_units=units.m**3 / units.s) * self.discharge_time

    def _usable_share(self, t: float) -> Any:
        raise NotImplementedError

    def _estimate(self, t: float) -> None:
        outlet = self.outlet_state[t]
        copy_state(self.inlet_state[t], outlet)
        for variable in outlet.component_data_objects(Var):
            if variable.local_name.startswith("flow_"):
                assign(variable, variable.value * value(self.charge_time / self.discharge_time))
        settle_temperature(outlet, self.outlet_temperature[t])
        if self.component("empty") is not None:
            vapour.estimate_probe(self.empty, self.inlet_state, t)
        solve_for(self.volume, self.sizing[t])

    def laws(self, t: float = 0) -> list[Limit]:
        inlet = self.inlet_state[t]
        entering, surroundings = in_kelvin(inlet.temperature), dead_state_temperature(inlet)
        return passive_laws("stored_temperature", self._stored_temperature(t), entering, surroundings)


@declare_unit("AirStore")
class AirStoreData(FluidStoreData):
    """An isothermal store of fixed volume, worked between `min_pressure` and its inlet pressure.

    The outlet is at the inlet pressure too, so a throttle down to `min_pressure` carries the pressure loss of
    the whole cycle.

    Ports: `inlet`, `outlet`.
    Fix the inlet, then `charge_time`, `discharge_time`, `min_pressure` and `temperature`.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import AirStore, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = AirStore(property_package=m.fs.gas)
    >>> feed(unit.inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=310, pressure=70e5)
    >>> unit.charge_time.fix(8 * 3600)
    >>> unit.discharge_time.fix(4 * 3600)
    >>> unit.min_pressure.fix(40e5)
    >>> unit.temperature.fix(300)
    >>> unit.initialize()
    >>> print(f"{unit.volume():.0f} m3")
    2395 m3
    """

    REPORTED = ("volume", "min_pressure", "max_pressure", "temperature", "heat_loss")

    def build(self) -> None:
        self.min_pressure = Var(initialize=40e5, units=units.Pa, doc="Pressure of the empty store")
        self.temperature = Var(initialize=298.15, units=units.K, doc="Temperature of the stored air")
        super().build()
        self.max_pressure = Expression(expr=self._full_pressure(self.flowsheet().time.first()))

    def _add_empty_state(self) -> None:
        if not is_ideal_gas(self.config.property_package):
            vapour.require_properties(self, "property_package", "dens_mol")
            vapour.add_probe(
                self,
                "empty",
                self.inlet_state,
                self._stored_temperature,
                lambda _: self.min_pressure / units.Pa,
            )

    def _full_pressure(self, t: float) -> Any:
        return units.convert(self.inlet_state[t].pressure, to_units=units.Pa)

    def _stored_temperature(self, t: float) -> Any:
        return self.temperature / units.K

    def _usable_share(self, t: float) -> Any:
        if self.component("empty") is None:
            return 1 - self.min_pressure / self._full_pressure(t)
        return 1 - vapour.read(self.empty.state[t], "dens_mol") / vapour.read(
            self.outlet_state[t], "dens_mol"
        )

    def limits(self, t: float = 0) -> list[Limit]:
        swing = (self.max_pressure - self.min_pressure) / (1e5 * units.Pa)
        return [Limit("pressure_swing", swing, ">=", 0.01, "bar", "the store can deliver no air", True)]


@declare_unit("SyngasStore")
class SyngasStoreData(FluidStoreData):
    """A gas holder at its inlet pressure and temperature, which holds one cycle's gas.

    Ports: `inlet`, `outlet`.
    Fix the inlet, then `charge_time` and `discharge_time`.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import SyngasStore, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = SyngasStore(property_package=m.fs.gas)
    >>> syngas = {"N2": 22, "CO": 10, "H2": 9, "CO2": 5, "H2O": 1}
    >>> feed(unit.inlet, flow_mol_comp=syngas, temperature=300, pressure=1e5)
    >>> unit.charge_time.fix(8 * 3600)
    >>> unit.discharge_time.fix(4 * 3600)
    >>> unit.initialize()
    >>> print(f"{unit.volume():.0f} m3")
    33763 m3
    """

    REPORTED = ("volume", "margin")

    def build(self) -> None:
        self.margin = fixed_var(1, None, "Volume over that of one cycle's gas")
        super().build()

    def _usable_share(self, t: float) -> Any:
        return 1 / self.margin


@declare_unit("HotWaterTank")
class HotWaterTankData(FluidStoreData):
    """A tank that holds one cycle's water.

    Ports: `inlet`, `outlet`.
    Fix the inlet, then `charge_time` and `discharge_time`.

    >>> from emberflow.property_packages import LiquidWaterProperties
    >>> from emberflow.unit_models import HotWaterTank, feed, new_model
    >>> m = new_model(water=LiquidWaterProperties())
    >>> m.fs.unit = unit = HotWaterTank(property_package=m.fs.water)
    >>> feed(unit.inlet, flow_mass=1, temperature=350, pressure=2e5)
    >>> unit.charge_time.fix(8 * 3600)
    >>> unit.discharge_time.fix(4 * 3600)
    >>> unit.initialize()
    >>> print(f"{unit.volume():.1f} m3")
    35.5 m3
    """

    REPORTED = ("volume", "margin", "temperature_drop", "heat_loss")

    def build(self) -> None:
        self.margin = fixed_var(1.2, None, "Volume over that of one cycle's water; Diyoke (2018)")
        self.temperature_drop = fixed_var(0, units.K, "Cooling of the water while it is held")
        super().build()

    def _stored_temperature(self, t: float) -> Any:
        return super()._stored_temperature(t) - self.temperature_drop / units.K

    def _usable_share(self, t: float) -> Any:
        return 1 / self.margin
