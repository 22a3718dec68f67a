"""Two packed beds that take turns to cool one gas and heat another, averaged over their cycle."""

import math
from typing import Any

from pyomo.common.config import ConfigValue, In
from pyomo.environ import Constraint, Expression, Var, units

from emberflow.property_packages import species
from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.gas import is_ideal_gas
from emberflow.unit_models import vapour
from emberflow.unit_models.base import declare_unit, in_kelvin
from emberflow.unit_models.heat_exchanger import COEFFICIENT_UNIT, HeatExchangerData
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.regenerator_packing import (
    LEAST_PRANDTL,
    LEAST_REYNOLDS,
    REYNOLDS_RANGE,
    active_share,
    nusselt,
    sphere_resistance,
)
from emberflow.unit_models.starting_values import assign, copy_state, settle_temperature, solve_for

_SIDES = ("hot", "cold")
_FILM_PROPERTIES = ("flow_mol", "mw", "cp_mol", "visc_d", "therm_cond")
_TYPICAL_COEFFICIENT = 20.0  # W/m^2/K; about what the packing mode gives for 150 mm spheres
# Default, unit and meaning. But for the conductivity, from Brammer (2001), sections 5.2.3 and 5.3.2.
_FIRECLAY_BED = {
    "packing_density": (2160.0, units.kg / units.m**3, "Density of a sphere"),
    "packing_heat_capacity": (1160.0, units.J / units.kg / units.K, "Specific heat capacity of a sphere"),
    "packing_conductivity": (1.5, units.W / units.m / units.K, "Conductivity of a sphere; a guess"),
    "void_fraction": (0.38, None, "Share of a bed that is gas"),
    "aspect_ratio": (4.0, None, "Length over diameter of a bed"),
}
_LEAST_STORAGE = 2.0  # least storage ratio for Kays and London's correction; not checked against the source
_NO_STORAGE = 0.5  # below this the correction falls away to negative duties
_TYPICAL_STORAGE = 4.0  # starts a free packing mass
_FEWEST_SPHERES = 4.0  # across a bed; the narrowest in Brammer (2001)
_PASSES = 3  # film coefficients follow the outlet temperatures only weakly


@declare_unit("Regenerator")
class RegeneratorData(HeatExchangerData):
    """Two packed beds that take turns to cool one gas and heat another.

    The packing mode can also size the beds: fix `approach` in place of `packing_mass`.
    Mass and area are those of one bed, and outlet temperatures are means over a period.

    Ports: `hot_side_inlet`, `hot_side_outlet`, `cold_side_inlet`, `cold_side_outlet`.
    Fix the inlets, then `approach`; or, with `mode="packing"`, `packing_mass`, `period` and
    `particle_diameter`.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import Regenerator, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = Regenerator(hot_property_package=m.fs.gas, cold_property_package=m.fs.gas)
    >>> feed(unit.hot_side_inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=600, pressure=1e5)
    >>> feed(unit.cold_side_inlet, flow_mol_comp={"N2": 79, "O2": 21}, temperature=300, pressure=1e5)
    >>> unit.approach.fix(70)
    >>> unit.initialize()
    >>> print(f"{unit.heat_duty[0]() / 1e3:.0f} kW")
    679 kW
    """

    CONFIG = HeatExchangerData.CONFIG()
    CONFIG.declare("mode", ConfigValue(default="approach", domain=In(["approach", "packing"])))
    REPORTED = (*HeatExchangerData.REPORTED, "approach")  # type: ignore[assignment]
    SHARES = (*HeatExchangerData.SHARES, "void_fraction")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        self.approach = self._time_var(70, "Hot inlet less cold outlet temperature", units.K)

        @self.Constraint(time)
        def hot_end(b: Any, t: float) -> Any:
            hot, cold = b.hot_side.properties_in[t], b.cold_side.properties_out[t]
            return in_kelvin(b.approach[t]) == in_kelvin(hot.temperature) - in_kelvin(cold.temperature)

        if self.config.mode == "approach":
            self.heat_transfer_coefficient.fix(_TYPICAL_COEFFICIENT)
            return
        self._add_packing()
        for name in _SIDES:
            vapour.require_properties(self, f"{name}_property_package", *_FILM_PROPERTIES)
            self._add_film(name)
        self._add_rating()

    def _add_packing(self) -> None:
        self.packing_mass = Var(initialize=5000, bounds=(1e-6, None), units=units.kg, doc="Of one bed")
        self.period = Var(initialize=1200, bounds=(1e-3, None), units=units.s, doc="Time between reversals")
        self.particle_diameter = Var(initialize=0.15, bounds=(1e-6, None), units=units.m, doc="Of a sphere")
        for name, (default, unit, doc) in _FIRECLAY_BED.items():
            self.add_component(name, fixed_var(default, unit, doc))
        solid_volume = self.packing_mass / self.packing_density
        bed_volume = solid_volume / (1 - self.void_fraction) / units.m**3
        self.bed_diameter = Expression(
            expr=(4 / math.pi * bed_volume / self.aspect_ratio) ** (1 / 3) * units.m
        )
        self.surface = Constraint(expr=self.area * self.particle_diameter == 6 * solid_volume)
        radius = self.particle_diameter / 2
        diffusivity = self.packing_conductivity / (self.packing_density * self.packing_heat_capacity)
        fourier = diffusivity * self.period / radius**2
        self.internal_resistance = Expression(
            expr=radius / self.packing_conductivity * sphere_resistance(fourier)
        )
        self.active_share = Expression(expr=active_share(fourier))

    def _add_film(self, name: str) -> None:
        """The film coefficient of one side, with the gas at its mean temperature."""
        time, side = self.flowsheet().time, self.component(f"{name}_side")
        size = self.particle_diameter / units.m
        voids = self.void_fraction * math.pi / 4 * (self.bed_diameter / units.m) ** 2

        def mean_kelvin(t: float) -> Any:
            return (
                in_kelvin(side.properties_in[t].temperature) + in_kelvin(side.properties_out[t].temperature)
            ) / 2

        is_ideal = is_ideal_gas(side.config.property_package)
        mean: Any = (
            None if is_ideal else vapour.add_probe(self, f"{name}_mean", side.properties_in, mean_kelvin)
        )

        def groups(t: float) -> tuple[Any, Any, Any]:
            gas = side.properties_in[t]
            if is_ideal:
                flows = {j: flow * units.s / units.mol for j, flow in gas.flow_mol_comp.items()}
                rules = (species.viscosity, species.conductivity, species.heat_capacity)
                viscosity, conductivity, rate = (rule(flows, mean_kelvin(t)) for rule in rules)
            else:
                viscosity, conductivity = vapour.read(mean[t], "visc_d"), vapour.read(mean[t], "therm_cond")
                rate = vapour.capacity_rate(mean[t])
            mass = vapour.mass_flow(gas)
            prandtl = rate / mass * viscosity / conductivity
            return mass / voids * size / viscosity, prandtl, conductivity / size * COEFFICIENT_UNIT

        def define(label: str, doc: str, rule: Any, unit: Any = None, least: float = 1e-3) -> Any:
            # The mixture rules are long, so each result is a variable rather than repeated in the next.
            variable = self._time_var(max(least, 1), doc, unit, (least, None))
            self.add_component(f"{name}_{label}", variable)
            law = Expression(time, rule=lambda _, t: rule(t))
            self.add_component(f"{name}_{label}_law", law)
            self.add_component(
                f"{name}_{label}_equation", Constraint(time, rule=lambda _, t: variable[t] == law[t])
            )
            return variable

        reynolds = define(
            "reynolds", "On the speed in the voids", lambda t: groups(t)[0], least=LEAST_REYNOLDS
        )
        prandtl = define("prandtl", "Prandtl number", lambda t: groups(t)[1], least=LEAST_PRANDTL)
        define(
            "film",
            "From the gas to the surface of a sphere",
            lambda t: nusselt(reynolds[t], prandtl[t], self.void_fraction) * groups(t)[2],
            COEFFICIENT_UNIT,
        )

    def _add_rating(self) -> None:
        """The overall coefficient of the counterflow exchanger that passes the same heat as the beds."""
        time = self.flowsheet().time

        @self.Expression(time, doc="Heat passes a film and the packing on its way in, and again going out")
        def resistance(b: Any, t: float) -> Any:
            return 1 / b.hot_film[t] + 1 / b.cold_film[t] + 2 * b.internal_resistance

        @self.Expression(time, doc="Harmonic mean of the two capacity rates")
        def balanced_rate(b: Any, t: float) -> Any:
            return b.least_capacity_rate[t] * (1 + b.imbalance[t])

        self.storage_ratio = self._time_var(
            _TYPICAL_STORAGE, "Active heat capacity of a bed over that of a period's gas", None, (1e-3, None)
        )

        @self.Constraint(time)
        def storage(b: Any, t: float) -> Any:
            active = b.packing_mass * b.packing_heat_capacity * b.active_share
            return b.storage_ratio[t] * b.balanced_rate[t] * b.period == active

        @self.Constraint(time)
        def rating(b: Any, t: float) -> Any:
            # Kays and London's correction, in Razelos's form; not checked against the source
            loss, rate = b.storage_ratio[t] ** -1.93 / 9, b.balanced_rate[t]
            return (
                b.heat_transfer_coefficient[t] * (b.resistance[t] * rate + loss * b.area) == (1 - loss) * rate
            )

    def _estimate(self, t: float) -> None:
        for side in (self.hot_side, self.cold_side):
            copy_state(side.properties_in[t], side.properties_out[t])
        is_rated = self.config.mode == "packing"
        for _ in range(_PASSES if is_rated else 1):
            super()._estimate(t)
        if is_rated and not self.packing_mass.fixed:
            self._estimate_transfer_units(t)
        solve_for(self.approach[t], self.hot_end[t])

    def _estimate_transfer_units(self, t: float) -> None:
        assign(self.storage_ratio[t], _TYPICAL_STORAGE)
        solve_for(self.storage_ratio[t] if self.packing_mass.fixed else self.packing_mass, self.storage[t])
        solve_for(self.area, self.surface)
        for name in _SIDES:
            if (mean := self.component(f"{name}_mean")) is not None:
                vapour.estimate_probe(mean, self.component(f"{name}_side").properties_in, t)
            for label in ("reynolds", "prandtl", "film"):
                assign(self.component(f"{name}_{label}")[t], self.component(f"{name}_{label}_law")[t])
        solve_for(self.heat_transfer_coefficient[t], self.rating[t])
        solve_for(self.transfer_units[t], self.sizing[t])

    def _estimate_effectiveness(self, t: float) -> None:
        if self.approach[t].fixed:
            settle_temperature(self.cold_side.properties_out[t], self.hot_end[t])
            solve_for(self.cold_side.heat[t], self.cold_side.enthalpy_balances[t])
            solve_for(self.heat_duty[t], self.cold_heat[t])
            solve_for(self.effectiveness[t], self.duty_from_effectiveness[t])
        elif self.config.mode == "packing" and self.packing_mass.fixed:
            self._estimate_transfer_units(t)
            solve_for(self.effectiveness[t], self.counterflow[t])
        else:
            super()._estimate_effectiveness(t)

    def limits(self, t: float = 0) -> list[Limit]:
        limits = super().limits(t)
        if self.config.mode == "approach":
            return limits
        storage, across = self.storage_ratio[t], self.bed_diameter / self.particle_diameter
        light = "the packing stores too little heat for this period"
        remedy = "Add packing or shorten the period."
        narrow = "the bed is too narrow for its spheres to pack at random"
        limits += [
            Limit(
                "storage_ratio",
                storage,
                ">=",
                _LEAST_STORAGE,
                "",
                f"{light}, so the duty is rough",
                False,
                remedy,
            ),
            Limit(
                "packing_storage_ratio", storage, ">=", _NO_STORAGE, "", f"{light} to be rated", True, remedy
            ),
            Limit("spheres_across_bed", across, ">=", _FEWEST_SPHERES, "", narrow),
        ]
        slow = "the gas moves too slowly through beds this large to be rated"
        outside = "the flow is outside the range of the film correlation"
        for name in _SIDES:
            reynolds = self.component(f"{name}_reynolds_law")[t]
            limits.append(
                Limit(f"{name}_film_reynolds_number", reynolds, ">=", LEAST_REYNOLDS, "", slow, True)
            )
            limits.append(Limit(f"{name}_reynolds_number", reynolds, ">=", REYNOLDS_RANGE[0], "", outside))
            limits.append(
                Limit(f"{name}_peak_reynolds_number", reynolds, "<=", REYNOLDS_RANGE[1], "", outside)
            )
        return limits
