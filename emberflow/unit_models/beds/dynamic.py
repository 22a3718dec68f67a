"""A packed bed that follows the time of a dynamic flowsheet."""

from typing import Any

from idaes.core import UnitModelBlockData, declare_process_block_class
from idaes.core.util.exceptions import ConfigurationError
from pyomo.common.config import ConfigValue
from pyomo.dae import ContinuousSet
from pyomo.environ import Constraint, Expression, Var, units, value

from emberflow.property_packages.base import fixed_var
from emberflow.unit_models.base import SteadyUnitData, same_stream, with_packages
from emberflow.unit_models.beds.body import BedBody, with_bed_options
from emberflow.unit_models.beds.checks import bed_warnings, body_limits, phase_limits
from emberflow.unit_models.beds.marching import March, end_state, estimate_cycle
from emberflow.unit_models.beds.phase import BedPhase, PhaseSetup  # type: ignore[attr-defined]
from emberflow.unit_models.beds.quadrature import CONSERVING_SCHEMES, time_weights
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, copy_state, solve_for


@declare_process_block_class("PackedBed")
class PackedBedData(BedBody, SteadyUnitData):
    """Build it, discretise the flowsheet's time by Radau collocation or backward differences, then set it.

    Fix `diameter`, each `layer[n].height` and `initial_temperature`. The fields are on `profile`.
    For a free duration let time run from 0 to 1, free `time_scale` and add an end condition.
    """

    CONFIG = with_bed_options(with_packages(UnitModelBlockData.CONFIG(), "property_package"))
    CONFIG.declare("upward", ConfigValue(False, description="Whether gas flows up; or a function of time"))
    REPORTED = ("volume", "medium_mass", "heat_duty", "heat_loss", "stored_energy", "melt_fraction")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        if not isinstance(time, ContinuousSet) or time.get_discretization_info():
            raise ConfigurationError(
                f"{self.name} needs a dynamic flowsheet whose time is not yet discretised. "
                "Use PackedBedStore in a steady one."
            )
        self._add_body()
        seconds = value(units.convert(1 * self.flowsheet().time_units, units.s))
        self.time_scale = fixed_var(seconds, units.s, "Length of one unit of the flowsheet's time")
        self.initial_temperature = Var(initialize=298.15, units=units.K, doc="Of the whole bed")
        inlet, outlet = self._add_stream("inlet"), self._add_stream("outlet")
        self._add_gas("inlet_gas", inlet)
        self.profile = BedPhase()
        self.profile.build(PhaseSetup(time, self.time_scale, inlet, "inlet_gas", self.config.upward))
        self.profile.start_at(self.initial_temperature)
        self.same_gas = same_stream(inlet, outlet, with_pressure=False)
        self.port_temperature = Constraint(
            time, rule=lambda b, t: outlet[t].temperature == b.profile.outlet_temperature[t]
        )
        self.port_pressure = Constraint(
            time, rule=lambda b, t: outlet[t].pressure == inlet[t].pressure * b.profile.pressure_ratio(t)
        )
        self.heat_duty = Expression(time, rule=lambda b, t: -b.profile.heat_duty(t), doc="Into the gas")
        self.heat_loss = Expression(time, rule=lambda b, t: b.profile.heat_loss(t), doc="Through the wall")
        self.stored_energy = Expression(
            time, rule=lambda b, t: b.profile.stored_energy(t), doc="Gained so far"
        )
        self.melt_fraction = Expression(time, rule=lambda b, t: b.profile.melt_fraction(t), doc="Of the salt")

    def start_from(self, earlier: Any) -> None:
        """Begin as another PackedBed, with the same grid, ends. Two that follow each other are periodic."""
        if (earlier.layer_cells, earlier.shell_count) != (self.layer_cells, self.shell_count):
            raise ConfigurationError(f"{self.name} and {earlier.name} must have the same cells and shells.")
        self.profile.start_from(earlier.profile)

    def estimate(self, until: float | None = None) -> None:
        """March from the start. A free `time_scale` ends when the outlet is at `until` K."""
        march, earlier = March(self.profile), self.profile.setup.earlier
        start = march.state_at(self.initial_temperature.value) if earlier is None else end_state(earlier)
        end = self.outlet_state[self.flowsheet().time.last()].temperature
        estimate_cycle([march], start, periodic=False, until=[end.value if end.fixed else until])
        self.estimate_outlet()

    def estimate_outlet(self) -> None:
        """Start the outlet port from the profile."""
        for t, outlet in self.outlet_state.items():
            copy_state(self.inlet_state[t], outlet)
            assign(outlet.temperature, self.profile.outlet_temperature[t])
            solve_for(outlet.pressure, self.port_pressure[t])
        self.has_starting_values = True

    def balance_periods(self) -> list[dict[float, float]]:
        time = self.flowsheet().time
        if time.get_discretization_info().get("scheme") not in CONSERVING_SCHEMES:
            return []
        seconds = self.time_scale.value * (time.last() - time.first())
        return [{t: weight * seconds for t, weight in time_weights(time).items()}]

    def accumulation(self) -> tuple[Any, Any]:
        return self.profile.stored_energy(), self.profile.stored_exergy()

    def limits(self, t: float = 0) -> list[Limit]:
        return body_limits(self) + phase_limits(self.profile, t)

    def warnings(self) -> list[str]:
        return bed_warnings(self, [self.profile])
