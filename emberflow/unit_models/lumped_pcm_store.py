"""A phase-change heat store described by an effectiveness and a returned share of its heat."""

from typing import Any

from idaes.core.util.exceptions import ConfigurationError
from idaes.core.util.math import smooth_max, smooth_min
from pyomo.common.config import ConfigValue
from pyomo.environ import Constraint, Expression, Var, units, value

from emberflow.data.media import library_medium
from emberflow.unit_models.base import CyclicUnitData, declare_unit, in_kelvin, in_watts, steady_config
from emberflow.unit_models.friction import add_pressure_loss
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import copy_state, settle_outlet, settle_temperature, solve_for

_FILL = 0.95  # of the tank's volume; Diyoke (2018), eq. 3.10
_LEAST_APPROACH = 5.0  # K; closest approach worth building; a guess


@declare_unit("LumpedPCMStore")
class LumpedPCMStoreData(CyclicUnitData):
    """A store of salt that melts, described by an effectiveness and the share of its heat that returns.

    Only the gas above the melting point can melt salt, so latent heat cannot stand in for the capacity
    needed below it. The salt is therefore sized to match the gas's heat capacity with its sensible heat.

    Ports: `charge_inlet`, `charge_outlet`, `discharge_inlet`, `discharge_outlet`.
    Fix the inlets, then `charge_time`, `discharge_time`, `return_fraction`; `effectiveness` or the charge
    outlet temperature.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import LumpedPCMStore, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = LumpedPCMStore(property_package=m.fs.gas)
    >>> feed(unit.charge_inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=500, pressure=1e5)
    >>> feed(unit.discharge_inlet, flow_mol_comp={"N2": 158, "O2": 42}, temperature=300, pressure=1e5)
    >>> unit.charge_time.fix(8 * 3600)
    >>> unit.discharge_time.fix(4 * 3600)
    >>> unit.effectiveness.fix(0.8)
    >>> unit.return_fraction.fix(0.9)
    >>> unit.initialize()
    >>> print(f"{unit.medium_mass() / 1e3:.0f} t")
    72 t
    """

    CONFIG = steady_config("property_package")
    CONFIG.declare(
        "medium",
        ConfigValue(default="KNO3-NaNO2", domain=library_medium, description="Library name or StorageMedium"),
    )
    REPORTED = ("stored_heat", "effectiveness", "return_fraction", "medium_mass", "volume", "melt_fraction")
    SHARES = ("return_fraction", "pressure_loss_fraction")
    NON_NEGATIVE = ("charge_time", "discharge_time")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        start = time.first()
        self.medium = medium = self.config.medium
        if not medium.melts:
            raise ConfigurationError(f"{self.name} needs a medium that melts, and {medium.name} does not.")
        charge, discharge = self._add_side("charge"), self._add_side("discharge")
        add_pressure_loss(self, "pressure_loss_fraction", charge, discharge)
        self.effectiveness = self._time_var(0.8, "Cooling of the charge gas over the gap between the inlets")
        self.return_fraction = self._time_var(0.7, "Heat returned over heat stored")
        self.medium_mass = Var(initialize=1, units=units.kg, doc="Mass of salt")
        self.stored_heat = Expression(time, rule=lambda b, t: -in_watts(charge.heat[t]) * b.charge_time)
        self.returned_heat = Expression(
            time, rule=lambda b, t: in_watts(discharge.heat[t]) * b.discharge_time
        )
        self.heat_loss = Expression(
            time, rule=lambda b, t: (b.stored_heat[t] - b.returned_heat[t]) / b.charge_time
        )
        self.heat_return = Constraint(
            time, rule=lambda b, t: b.returned_heat[t] == b.return_fraction[t] * b.stored_heat[t]
        )

        @self.Constraint(time)
        def cold_end(b: Any, t: float) -> Any:
            hot, spent, cold, _ = b._temperatures(t)
            return hot - spent == b.effectiveness[t] * (hot - cold)

        @self.Constraint(time)
        def sizing(b: Any, t: float) -> Any:
            hot, spent, _, _ = b._temperatures(t)
            heat_capacity = min(medium.solid_heat_capacity, medium.liquid_heat_capacity) * units.J / units.kg
            return b.medium_mass * heat_capacity * (hot - spent) == b.stored_heat[t]

        self.volume = Expression(expr=self.medium_mass / (_FILL * medium.density * units.kg / units.m**3))
        bar = 1e5 * units.Pa
        pressures = [
            units.convert(s.properties_in[start].pressure, units.Pa) / bar for s in (charge, discharge)
        ]
        self.design_pressure = Expression(
            expr=smooth_max(*pressures, 1e-3) * bar, doc="Higher inlet pressure"
        )

        @self.Expression(time, doc="The most of the salt that the gas above its melting point could melt")
        def melt_fraction(b: Any, t: float) -> Any:
            excess = smooth_max(b._temperatures(t)[0] - medium.melting_temperature, 0, 1e-3)
            return smooth_min(excess * medium.solid_heat_capacity / medium.latent_heat, 1, 1e-4)

    def _temperatures(self, t: float) -> list[Any]:
        """Charge inlet and outlet, then discharge inlet and outlet, in K."""
        return [
            in_kelvin(states[t].temperature)
            for side in (self.charge, self.discharge)
            for states in (side.properties_in, side.properties_out)
        ]

    def _estimate(self, t: float) -> None:
        spent = self.charge.properties_out[t]
        copy_state(self.charge.properties_in[t], spent)
        solve_for(spent.pressure, self.charge.pressure_balance[t])
        settle_temperature(spent, self.cold_end[t])
        solve_for(self.effectiveness[t], self.cold_end[t])
        solve_for(self.charge.heat[t], self.charge.enthalpy_balances[t])
        solve_for(self.discharge.heat[t], self.heat_return[t])
        settle_outlet(self.discharge, t)
        solve_for(self.medium_mass, self.sizing[t])

    def limits(self, t: float = 0) -> list[Limit]:
        hot, spent, cold, warmed = self._temperatures(t)
        stable = self.medium.range or ()
        close = "the charge and discharge gas come closer than is practical"
        return [
            Limit("charge_cooling", hot - spent, ">=", 0, "K", "the charge gas is too cold to heat it", True),
            Limit(
                "hot_end_gap", hot - warmed, ">=", 0, "K", "it would return gas hotter than its charge", True
            ),
            Limit(
                "cold_end_gap", spent - cold, ">=", 0, "K", "the discharge gas is too warm to empty it", True
            ),
            Limit("hot_end_approach", hot - warmed, ">=", _LEAST_APPROACH, "K", close),
            Limit("cold_end_approach", spent - cold, ">=", _LEAST_APPROACH, "K", close),
            *(
                Limit("salt_temperature", hot, "<=", top, "K", "the salt would decompose")
                for top in stable[1:]
            ),
        ]

    def warnings(self) -> list[str]:
        hottest, melting = (
            value(in_kelvin(self.charge.properties_in[0].temperature)),
            self.medium.melting_temperature,
        )
        if hottest > melting:
            return []
        return [
            f"Its salt melts at {melting:.0f} K and the gas enters at {hottest:.0f} K, so none of it melts."
        ]
