"""The equations of a bed over one stretch of time, with a fluid flowing through it or at rest."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from pyomo.core.base.block import BlockData, declare_custom_block
from pyomo.dae import DerivativeVar
from pyomo.environ import Constraint, Expression, RangeSet, Var, units

from emberflow.inputs.bed_grid import POINTS_PER_INTERVAL
from emberflow.property_packages.base import J_PER_KG
from emberflow.property_packages.species import DATUM_TEMPERATURE, natural_log
from emberflow.property_packages.storage_media import MediumState
from emberflow.solver.smooth import positive, smooth_max, smooth_min
from emberflow.unit_models import vapour
from emberflow.unit_models.base import in_kelvin
from emberflow.unit_models.beds.conduction import axial_conductance
from emberflow.unit_models.beds.correlations import (
    internal_resistance,
    shell_conductance,
    shell_shares,
    with_steel,
)
from emberflow.unit_models.beds.quadrature import CELL_WEIGHTS, SHARES_UPSTREAM, time_weights
from emberflow.unit_models.beds.sampled_gas import SampledGas

_TEMPERATURE_BOUNDS = (50.0, 4000.0)  # K; slack, because a high-order scheme overshoots a sharp front
_TINY = 1e-9  # shows IDAES's diagnostics that a divisor or a root's argument is above zero
_ROUNDING = 1e-2  # K
_K, _W = units.K, units.W
_J_PER_M3 = units.J / units.m**3
_SHARES, _WEIGHTS = SHARES_UPSTREAM.tolist(), CELL_WEIGHTS.tolist()


@dataclass
class PhaseSetup:
    """`time_scale` is the Var that holds the seconds in one unit of `time`.

    `inlet` holds the entering states, or is None at rest, and `gas` names the unit's terms for them.
    `earlier` is the phase from whose end this one starts, if any.
    """

    time: Any
    time_scale: Any
    inlet: Any = None
    gas: str = ""
    upward: bool | Callable[[float], bool] = False
    earlier: Any = None


@declare_custom_block("BedPhase")
class BedPhaseData(BlockData):
    """A child of a bed unit. A gas is quasi-steady, and a liquid holds heat. Names with "gas" serve both.

    Variables are indexed by point from the top, then shell from the centre if they have one, then time.
    Those by cell count along the flow.
    """

    least_sizes: ClassVar[dict[str, float]] = {
        **dict.fromkeys(("enthalpy", "enthalpy_with_steel", "enthalpy_rate"), 1e5),
        **dict.fromkeys(("liquid_heat", "liquid_heat_rate"), 1e8),
    }

    def build(self, setup: PhaseSetup) -> None:
        self.setup = setup
        bed, time = self.parent_block(), setup.time
        self.points, self.shells = RangeSet(0, len(bed.points) - 1), RangeSet(0, bed.shell_count - 1)
        self._packing, self._laws = bed.packing(), {n: bed.law(n) for n in bed.layers}
        self._outer, self._last_point = bed.shell_count - 1, len(bed.points) - 1
        self._shares = shell_shares(bed.shell_count)
        self._gases: dict[float, Any] = {}
        self._inlet_capacities: dict[float, Any] = {}
        self._liquid = bed.still_liquid() if bed.liquid else None
        self._media: dict[tuple[int, int, float], MediumState] = {}
        self._add_point_terms()
        solid = (self.points, self.shells, time)
        self.enthalpy = Var(*solid, initialize=0, units=J_PER_KG, doc="Specific enthalpy of the medium")
        if bed.medium_has_steel:
            self.enthalpy_with_steel = Var(*solid, initialize=0, units=J_PER_KG, doc="For a kg of medium")
        # A ContinuousSet has no units, so the rate has those of the enthalpy.
        self.enthalpy_rate = DerivativeVar(self.held_enthalpy(), wrt=time, initialize=0, units=J_PER_KG)
        self.temperature = _temperature(*solid, doc="Temperature of the medium")
        if bed.medium_has_steel:
            self.steel_state = Constraint(*solid, rule=BedPhaseData._steel_state)
        if setup.inlet is not None or self._liquid:
            self._add_fluid()
        if setup.inlet is not None:
            self._add_flow()
        if bed.config.has_axial_conduction:
            self.gaps = RangeSet(0, self._last_point - 1)
            self.conducted = Var(self.gaps, time, initialize=0, units=_W, doc="From a point to the next down")
            self.conduction = Constraint(self.gaps, time, rule=BedPhaseData._conduction)
        if self._liquid:
            self._add_liquid()
        self.medium_state = Constraint(*solid, rule=BedPhaseData._medium_state)
        self.medium_balance = Constraint(*solid, rule=BedPhaseData._medium_balance)

    def _add_point_terms(self) -> None:
        bed = self.parent_block()

        def per_point(per_metre: Callable[[int], Any], doc: str) -> Any:
            def rule(_: Any, i: int) -> Any:
                point = bed.points[i]
                return per_metre(point.layer) * point.share * bed.layer[point.layer].height / units.m

            return Expression(self.points, rule=rule, doc=doc)

        self.length = per_point(lambda _: 1, "Height that a point stands for, in m")
        self.mass = per_point(lambda n: self._packing.mass(self._laws[n]), "Its medium, in kg")
        self.surface = per_point(lambda _: self._packing.surface, "Its particle surface, in m^2")
        self.wall = per_point(lambda _: self._packing.wall_loss, "Its wall conductance, in W/K")

    def _add_fluid(self) -> None:
        time = self.setup.time
        self.gas_temperature = _temperature(self.points, time, doc="Temperature of the gas")
        self.heat = Var(self.points, time, initialize=0, units=units.W, doc="From the gas to a point")
        if not self._liquid:
            self.first_gas = _temperature(self.points, doc="The cells' own gas temperature at the start")
        self.transfer = Constraint(self.points, time, rule=BedPhaseData._transfer)

    def _add_liquid(self) -> None:
        time = self.setup.time
        self.liquid_heat = Var(self.points, time, initialize=0, units=_J_PER_M3, doc="With its steel's")
        self.liquid_heat_rate = DerivativeVar(self.liquid_heat, wrt=time, initialize=0, units=_J_PER_M3)
        self.liquid_state = Constraint(self.points, time, rule=BedPhaseData._liquid_state)
        self.liquid_balance = Constraint(self.points, time, rule=BedPhaseData._liquid_balance)

    def _add_flow(self) -> None:
        bed, time = self.parent_block(), self.setup.time
        self.cells = RangeSet(0, bed.cell_count - 1)
        self.outlet_temperature = _temperature(time, doc="Temperature of the gas as it leaves")
        if self._liquid:
            self.heat_brought = Var(self.points, time, initialize=0, units=_W, doc="By the flow to a point")
        # Running sums, cell by cell, keep the Jacobian sparse.
        self.heat_given = Var(self.cells, time, initialize=0, units=units.W, doc="Up to a cell's outlet")
        self.gas_balance = Constraint(self.points, time, rule=BedPhaseData._gas_balance)
        self.cell_balance = Constraint(self.cells, time, rule=BedPhaseData._cell_balance)
        self.outlet_balance = Constraint(
            time, rule=lambda b, t: b._cooling(b.outlet_temperature[t], t) == b.heat_duty(t) / _W
        )
        if bed.config.pressure_loss == "ergun":
            self.friction = Var(self.cells, time, initialize=0, doc="1 - (pressure / inlet pressure)^2")
            self.ergun = Constraint(self.cells, time, rule=BedPhaseData._ergun)

    # Where and when

    def is_upward(self, t: float) -> bool:
        upward = self.setup.upward
        return bool(upward(t) if callable(upward) else upward)

    def inlet_time(self, t: float) -> float:
        """The flowsheet's time that belongs to the phase's time `t`."""
        times = self.setup.inlet.index_set()
        return t if times is self.setup.time else times.first()

    def inlet_state(self, t: float) -> Any:
        return self.setup.inlet[self.inlet_time(t)]

    def inlet_temperature(self, t: float) -> Any:
        """In K, without units."""
        return in_kelvin(self.inlet_state(t).temperature)

    def _dead_temperature(self) -> Any:
        return getattr(
            self.parent_block().config.property_package, "temperature_dead", DATUM_TEMPERATURE * _K
        )

    def held_enthalpy(self) -> Any:
        """The field whose rate the medium's balance gives."""
        return self.enthalpy_with_steel if self.parent_block().medium_has_steel else self.enthalpy

    def gas(self, t: float) -> Any:
        if self.setup.inlet is None:
            return self._liquid
        if (when := self.inlet_time(t)) not in self._gases:
            self._gases[when] = self.parent_block().gas(self.setup.gas, when)
        return self._gases[when]

    def _along_flow(self, i: int, t: float) -> int:
        """The point that the gas meets i-th and, the same thing, the place of point i in that order."""
        return self._last_point - i if self.is_upward(t) else i

    def _cell_points(self, cell: int, t: float) -> list[int]:
        return [self._along_flow(cell * POINTS_PER_INTERVAL + k, t) for k in range(POINTS_PER_INTERVAL)]

    def _cell_gas(self, i: int, t: float) -> Any:
        is_first = t == self.setup.time.first() and not self._liquid
        return self.first_gas[i] if is_first else self.gas_temperature[i, t]

    def _bulk(self, i: int, t: float) -> Any:
        """The K that the wall and the neighbouring points see: a liquid's, or else the particles'."""
        return (self.gas_temperature[i, t] if self._liquid else self.temperature[i, self._outer, t]) / _K

    def _brought(self, i: int, t: float) -> Any:
        """The heat that the flow leaves at a point. A gas hands all of it to the medium."""
        return self.heat_brought[i, t] if self._liquid else self.heat[i, t]

    def _law(self, i: int) -> Any:
        return self._laws[self.parent_block().points[i].layer]

    def medium(self, i: int, shell: int, t: float) -> MediumState:
        if (i, shell, t) not in self._media:
            self._media[i, shell, t] = self._law(i).at(self.enthalpy[i, shell, t] / J_PER_KG)
        return self._media[i, shell, t]

    # Equations

    def _medium_state(self, i: int, shell: int, t: float) -> Any:
        temperature, follows = self.temperature[i, shell, t] / _K, self.medium(i, shell, t).temperature
        if follows is None:
            return self.enthalpy[i, shell, t] / J_PER_KG == self._law(i).enthalpy(temperature)
        return temperature == follows

    def _medium_balance(self, i: int, shell: int, t: float) -> Any:
        if shell < self._outer:
            gain = self._conducted_inwards(i, shell, t)
        else:
            gain = self.heat[i, t] / _W if self._liquid else self._bulk_gain(i, t)
        if shell > 0:
            gain = gain - self._conducted_inwards(i, shell - 1, t)
        rate = self.enthalpy_rate[i, shell, t] / J_PER_KG
        return self._shares[shell] * self.mass[i] * rate == self.setup.time_scale / units.s * gain

    def _steel_state(self, i: int, shell: int, t: float) -> Any:
        held = self.enthalpy[i, shell, t] / J_PER_KG
        if shell == self._outer:
            steel = self._packing.steel / (self._shares[shell] * self._packing.mass(self._law(i)))
            held = with_steel(held, self._bulk(i, t), steel)
        return self.enthalpy_with_steel[i, shell, t] / J_PER_KG == held

    def _liquid_state(self, i: int, t: float) -> Any:
        return self.liquid_heat[i, t] / _J_PER_M3 == self.gas(t).held_heat(self._bulk(i, t))

    def _liquid_balance(self, i: int, t: float) -> Any:
        rate = self._packing.area * self.length[i] * self.liquid_heat_rate[i, t] / _J_PER_M3
        return rate == self.setup.time_scale / units.s * (self._bulk_gain(i, t) - self.heat[i, t] / _W)

    def _bulk_gain(self, i: int, t: float) -> Any:
        """From the flow, the wall and the neighbouring points."""
        gain = (0 if self.setup.inlet is None else self._brought(i, t) / _W) - self._wall_heat(i, t)
        if self.parent_block().config.has_axial_conduction:
            if i > 0:
                gain = gain + self.conducted[i - 1, t] / _W
            if i < self._last_point:
                gain = gain - self.conducted[i, t] / _W
        return gain

    def _conduction(self, i: int, t: float) -> Any:
        bed, upper, lower = self.parent_block(), self._bulk(i, t), self._bulk(i + 1, t)
        (distance, solid), mean = bed.gap_below(i), (upper + lower) / 2
        rate = self._dispersing_rate(mean, t)
        conductance = axial_conductance(self._packing, distance, mean, solid, bed.conducting_fluid(), rate)
        return self.conducted[i, t] / _W == conductance * (upper - lower)

    def _dispersing_rate(self, temperature: Any, t: float) -> Any:
        """The flow's W/K. A gas's is dear to work out and changes little, so it is that at the inlet."""
        if self._liquid:
            return self.gas(t).capacity_rate(temperature)
        if self.setup.inlet is None:
            return 0.0
        if (when := self.inlet_time(t)) not in self._inlet_capacities:
            self._inlet_capacities[when] = self.gas(t).capacity_rate(self.inlet_temperature(t))
        return self._inlet_capacities[when]

    def _wall_heat(self, i: int, t: float) -> Any:
        return self.wall[i] * (self._bulk(i, t) - self._packing.ambient_temperature)

    def _conducted_inwards(self, i: int, shell: int, t: float) -> Any:
        conductivity = (self.medium(i, shell, t).conductivity + self.medium(i, shell + 1, t).conductivity) / 2
        conductance = shell_conductance(self._packing, conductivity, shell, self._outer + 1)
        gap = (self.temperature[i, shell + 1, t] - self.temperature[i, shell, t]) / _K
        return self.surface[i] * conductance * gap

    def resistance(self, i: int, t: float) -> Any:
        """From the gas to the medium, in m^2 K/W."""
        resistance = 1 / positive(self.gas(t).film_coefficient(self._cell_gas(i, t) / _K), _TINY)
        if not self.parent_block().has_inner_resistance:
            return resistance
        conductivity = positive(self.medium(i, self._outer, t).conductivity, _TINY)
        return resistance + internal_resistance(self._packing, conductivity, self._outer + 1)

    def _transfer(self, i: int, t: float) -> Any:
        gap = (self._cell_gas(i, t) - self.temperature[i, self._outer, t]) / _K
        return self.heat[i, t] / _W * self.resistance(i, t) == self.surface[i] * gap

    def _cooling(self, temperature: Any, t: float) -> Any:
        """The heat, in W, that the gas has given up when it is at `temperature`."""
        gas = self.gas(t)
        if self._liquid or isinstance(gas, SampledGas):
            return gas.enthalpy_flow(self.inlet_temperature(t)) - gas.enthalpy_flow(temperature / _K)
        return self.inlet_state(t).enthalpy_flow / _W - gas.enthalpy_flow(temperature / _K)

    def _gas_balance(self, i: int, t: float) -> Any:
        cell, place = divmod(self._along_flow(i, t), POINTS_PER_INTERVAL)
        shares = zip(_SHARES[place], self._cell_points(cell, t), strict=True)
        given = sum(share * self._brought(j, t) for share, j in shares)
        if cell:
            given = given + self.heat_given[cell - 1, t]
        return self._cooling(self._cell_gas(i, t), t) == given / _W

    def _cell_balance(self, cell: int, t: float) -> Any:
        given = sum(self._brought(i, t) for i in self._cell_points(cell, t))
        return self.heat_given[cell, t] == (given + self.heat_given[cell - 1, t] if cell else given)

    def _ergun(self, cell: int, t: float) -> Any:
        points = self._cell_points(cell, t)
        mean = sum(w * self._cell_gas(i, t) for w, i in zip(_WEIGHTS, points, strict=True)) / _K
        lost = sum(self.length[i] for i in points) * self.gas(t).friction(self._packing, mean)
        return self.friction[cell, t] == (lost + self.friction[cell - 1, t] if cell else lost)

    # Results, as expressions. Those over the whole phase need time to be discretised.

    def heat_duty(self, t: float) -> Any:
        """From the gas to the bed."""
        return self.heat_given[self.cells.last(), t]

    def pressure_ratio(self, t: float) -> Any:
        """Outlet over inlet pressure. It stays above zero in a choked bed, which a limit then refuses."""
        bed = self.parent_block()
        if bed.config.pressure_loss == "given":
            return 1 - bed.pressure_loss_fraction
        if self._liquid:
            return smooth_max(1 - self.friction[self.cells.last(), t] / 2, 0.01, 1e-3)
        return positive(smooth_max(1 - self.friction[self.cells.last(), t], 0.01, 1e-3), _TINY) ** 0.5

    def heat_loss(self, t: float) -> Any:
        return sum(self._wall_heat(i, t) for i in self.points) * units.W

    def _over_medium(self, specific: Callable[[int, int], Any], layers: Any = None) -> Any:
        points = self.parent_block().points
        return sum(
            self.mass[i] * sum(s * specific(i, r) for r, s in enumerate(self._shares))
            for i in self.points
            if layers is None or points[i].layer in layers
        )

    def _beside_medium(self, t: float) -> tuple[Any, Any]:
        """The J and the J/K of entropy in the liquid and the steel."""
        parts = [(self.length[i], self._bulk(i, t)) for i in self.points]
        if self._liquid:
            area, liquid = self._packing.area, self._liquid
            heat = area * sum(length * liquid.held_heat(kelvin) for length, kelvin in parts)
            return heat, area * sum(length * liquid.held_entropy(kelvin) for length, kelvin in parts)
        heat = sum(length * kelvin for length, kelvin in parts)
        entropy = sum(length * natural_log(kelvin) for length, kelvin in parts)
        return self._packing.steel * heat, self._packing.steel * entropy

    def _gains_beside_medium(self, end: float) -> tuple[Any, Any]:
        if not self._liquid and self._packing.steel is None:
            return 0.0, 0.0
        before, after = self._beside_medium(self.setup.time.first()), self._beside_medium(end)
        return after[0] - before[0], after[1] - before[1]

    def stored_energy(self, t: float | None = None) -> Any:
        """The gain of the medium, the steel and a liquid, from the start to `t` or to the end."""
        start, end = self.setup.time.first(), self.setup.time.last() if t is None else t
        gain = self._over_medium(lambda i, r: self.enthalpy[i, r, end] - self.enthalpy[i, r, start])
        return (gain / J_PER_KG + self._gains_beside_medium(end)[0]) * units.J

    def stored_exergy(self) -> Any:
        """The gain over the phase: the sum of dH - T0 dS."""
        dead, time = self._dead_temperature(), self.setup.time

        def entropy(i: int, r: int, t: float) -> Any:
            return self._law(i).entropy(self.enthalpy[i, r, t] / J_PER_KG, self.temperature[i, r, t] / _K)

        gain = self._over_medium(lambda i, r: entropy(i, r, time.last()) - entropy(i, r, time.first()))
        gain = gain + self._gains_beside_medium(time.last())[1]
        return self.stored_energy() - dead / _K * gain * J_PER_KG * units.kg

    def melt_fraction(self, t: float | None = None, layer: int | None = None) -> Any:
        """Of one layer or of all the salt, at `t` or at the end."""
        bed, when = self.parent_block(), self.setup.time.last() if t is None else t
        layers = [n for n in ([layer] if layer else bed.layers) if bed.layer[n].medium.melts]
        if not layers:
            return 0.0
        molten = self._over_medium(lambda i, r: self.medium(i, r, when).melt_fraction, layers)
        return molten * units.kg / sum(bed.layer[n].mass for n in layers)

    def integral(self, rate: Callable[[float], Any]) -> Any:
        """Of `rate(t)` over the phase."""
        time = self.setup.time
        mean = sum(weight * rate(t) for t, weight in time_weights(time).items())
        return mean * (time.last() - time.first()) * self.setup.time_scale

    def exergy_given(self) -> Any:
        """The thermal exergy that the gas gives up over the phase."""
        dead = self._dead_temperature()

        def rate(t: float) -> Any:
            inlet, gas, leaving = self.inlet_state(t), self.gas(t), self.outlet_temperature[t]
            if not self._liquid and not isinstance(gas, SampledGas):
                return self.heat_duty(t) - dead * (inlet.entropy_flow - inlet.entropy_flow_at(leaving))
            if not self._liquid and "entropy" not in gas.curves:
                vapour.require_properties(self.parent_block(), "property_package", "entr_mol")
            fall = gas.entropy_flow(self.inlet_temperature(t)) - gas.entropy_flow(leaving / _K)
            return self.heat_duty(t) - dead * fall * _W / _K

        return self.integral(rate)

    # The start

    def start_from(self, earlier: Any) -> None:
        """Begin as the phase `earlier` ends. It may belong to another unit with the same grid."""
        self.del_component("start")
        self.setup.earlier = earlier
        start, end = self.setup.time.first(), earlier.setup.time.last()
        self.start = Constraint(
            self.points,
            self.shells,
            rule=lambda b, i, r: b.enthalpy[i, r, start] == earlier.enthalpy[i, r, end],
        )
        self._start_liquid(lambda i: earlier.gas_temperature[i, end])
        self._show_first_gas(None)

    def start_at(self, temperature: Any) -> None:
        """Begin at one temperature throughout or, if it is indexed, at one for each point."""
        self.del_component("start")
        self.setup.earlier = None
        start = self.setup.time.first()
        varies = isinstance(temperature, Var) and temperature.is_indexed()
        given = temperature if varies else dict.fromkeys(self.points, temperature)
        self.start = Constraint(
            self.points, self.shells, rule=lambda b, i, r: b.temperature[i, r, start] == given[i]
        )
        self._start_liquid(lambda i: given[i])
        self._show_first_gas(None if varies else temperature)

    def _start_liquid(self, given: Callable[[int], Any]) -> None:
        if self._liquid:
            self.del_component("liquid_start")
            start = self.setup.time.first()
            self.liquid_start = Constraint(
                self.points, rule=lambda b, i: b.gas_temperature[i, start] == given(i)
            )

    def _show_first_gas(self, uniform: Any) -> None:
        """Gas that meets a `uniform` bed falls to its temperature more steeply than a cell can follow.

        That instant has no weight in any balance, so its ripple is cut off where the true profile ends.
        """
        if self.setup.inlet is None or self._liquid:
            return
        start = self.setup.time.first()

        def shown(b: Any, i: int) -> Any:
            kelvin = b.first_gas[i] / _K
            if uniform is not None:
                ends = (b.inlet_temperature(start), uniform / _K, _ROUNDING)
                kelvin = smooth_max(kelvin, smooth_min(*ends), _ROUNDING)
                kelvin = smooth_min(kelvin, smooth_max(*ends), _ROUNDING)
            return b.gas_temperature[i, start] / _K == kelvin

        self.del_component("first_gas_shown")
        self.first_gas_shown = Constraint(self.points, rule=shown)


def _temperature(*index: Any, doc: str) -> Any:
    return Var(*index, initialize=300, bounds=_TEMPERATURE_BOUNDS, units=units.K, doc=doc)
