"""Band dryer: warm air through a deep bed on a moving belt."""

from typing import Any

from pyomo.environ import Constraint, Expression, Var, exp, units
from scipy.optimize import brentq

from emberflow.property_packages.base import fixed_var
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import positive, smooth_min
from emberflow.unit_models.base import declare_unit
from emberflow.unit_models.dryer import HotAirDryerData
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, resize_stream, solve_for

# From Brammer (2001), section 4.3.2: hours = sum of factor x (air in C)^a x (points of moisture removed)^b.
_DRYING_TIME = ((1.75, -2.51, 2), (0.399, -0.810, 1))
_AIR_RANGE = (50.0, 100.0)  # C
_MOST_REMOVED = 0.91  # dry basis; the deepest drying in the source's plants
_NEARLY_SATURATED = 0.995  # relative humidity; short of 1 by more than the error of _vapour_pressure
_TYPICAL_VAPOUR_PRESSURE = 3e3  # Pa
_ROUNDING = 1e-4
_SETTLING_PASSES = 4
_MOST_ENLARGEMENT = 100.0


def _vapour_pressure(kelvin: Any) -> Any:
    """Saturation pressure in Pa, by Buck's equation (not checked against the source).

    Unlike the IAPWS line, it is defined for every iterate.
    """
    celsius = kelvin - 273.15
    return 611.21 * exp((18.678 - celsius / 234.5) * celsius / (257.14 + celsius))


@declare_unit("BandDryer")
class BandDryerData(HotAirDryerData):
    """Warm air through a deep bed on a belt. Its `area` follows the air.

    With no spare capacity the band is just long enough for the drying time, or, if that air would be
    supersaturated, just long enough for the air to hold the water.

    Ports: `air_inlet`, `air_outlet`, `fuel_inlet`, `fuel_outlet`.
    Fix the inlets, then `outlet_moisture`. `spare_capacity` = 0 can take the place of the air's flow.

    >>> from emberflow.property_packages import GasProperties, SolidFuelProperties
    >>> from emberflow.unit_models import BandDryer, feed, new_model
    >>> m = new_model(gas=GasProperties(), fuel=SolidFuelProperties())
    >>> m.fs.unit = unit = BandDryer(property_package=m.fs.gas, fuel_property_package=m.fs.fuel)
    >>> feed(unit.air_inlet, flow_mol_comp={"N2": 948, "O2": 252}, temperature=330, pressure=1e5)
    >>> feed(unit.fuel_inlet, flow_mass_comp={"dry": 0.5, "moisture": 0.5}, temperature=298.15)
    >>> unit.outlet_moisture.fix(0.35)
    >>> unit.initialize()
    >>> print(f"{unit.area():.0f} m2")
    38 m2
    """

    REPORTED = (*HotAirDryerData.REPORTED, "area", "drying_time", "spare_capacity")
    SIZING = ("spare_capacity",)
    NON_NEGATIVE = ("solids_approach", "specific_power", "bed_loading", "air_flux", "area")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        air, exhaust = self.air_inlet_state, self.air_outlet_state
        self.loss_fraction.fix(0)
        self.solids_approach.fix(0)
        self.bed_loading = fixed_var(75, units.kg / units.m**2, "Dry fuel on the band", time)
        self.air_flux = fixed_var(0.917, units.kg / units.s / units.m**2, "Air through the band", time)
        self.spare_capacity = self._time_var(0, "The lesser of the relative margins in time and in humidity")
        self.time_margin = self._time_var(0, "Time on the band over drying time, less 1")
        self.moisture_removed = self._time_var(0.5, "Water evaporated over dry matter")

        @self.Expression(time, doc="Time that the bed needs")
        def drying_time(b: Any, t: float) -> Any:
            celsius = positive(air[t].temperature / units.K - 273.15, 1e-3)
            points = 100 * b.moisture_removed[t]
            return 3600 * units.s * sum(c * celsius**m * points**n for c, m, n in _DRYING_TIME)

        self.air_supply = Constraint(time, rule=lambda b, t: air[t].flow_mass == b.air_flux[t] * b.area)

        @self.Constraint(time)
        def removal(b: Any, t: float) -> Any:
            return b.moisture_removed[t] * b.fuel_inlet_state[t].flow_mass_comp["dry"] == b.evaporation[t]

        @self.Constraint(time)
        def residence(b: Any, t: float) -> Any:
            needed = b.drying_time[t] * b.fuel_inlet_state[t].flow_mass_comp["dry"]
            return b.area * b.bed_loading[t] == (1 + b.time_margin[t]) * needed

        @self.Constraint(time)
        def capacity(b: Any, t: float) -> Any:
            vapour = exhaust[t].mole_frac_comp["H2O"] * exhaust[t].pressure / units.Pa
            room = _NEARLY_SATURATED * _vapour_pressure(exhaust[t].temperature / units.K) - vapour
            return b.spare_capacity[t] == smooth_min(
                b.time_margin[t], room / _TYPICAL_VAPOUR_PRESSURE, _ROUNDING
            )

    def _add_drive(self) -> None:
        time = self.flowsheet().time
        self.area = Var(initialize=30, units=units.m**2, doc="Area of the band")
        self.specific_power = fixed_var(839, units.W / units.m**2, "Fan power over band area", time)
        self.electric_power = Expression(time, rule=lambda b, t: b.specific_power[t] * b.area)

    def _size_inlets(self, t: float) -> None:
        if not self.spare_capacity[t].fixed:
            return
        air = self.air_inlet_state[t]
        self._estimate(t)
        timed = evaluate(
            self.drying_time[t] * self.fuel_inlet_state[t].flow_mass_comp["dry"] / self.bed_loading[t]
        )

        def shortfall(enlargement: float) -> float:
            resize_stream(
                air, air.flow_mass - evaluate(self.air_flux[t]) * timed * enlargement * units.kg / units.s
            )
            self._estimate(t)
            return float(evaluate(self.capacity[t].body))

        if shortfall(_MOST_ENLARGEMENT) < 0 and shortfall(1.0) > _ROUNDING:
            shortfall(brentq(shortfall, 1.0, _MOST_ENLARGEMENT, rtol=1e-6))

    def _estimate(self, t: float) -> None:
        super()._estimate(t)
        # Near saturation a tenth of a kelvin matters, so the two outlet temperatures are settled further.
        for _ in range(_SETTLING_PASSES):
            solve_for(self.air_outlet_state[t].temperature, self.energy_balance[t])
            solve_for(self.fuel_outlet_state[t].temperature, self.solids_temperature[t])
        for margin in (self.time_margin[t], self.spare_capacity[t]):
            assign(margin, 0)  # the secant method cannot step away from a value that is only round-off
        assign(self.area, self.air_inlet_state[t].flow_mass / self.air_flux[t])
        solve_for(self.moisture_removed[t], self.removal[t])
        solve_for(self.time_margin[t], self.residence[t])
        solve_for(self.spare_capacity[t], self.capacity[t])

    def limits(self, t: float = 0) -> list[Limit]:
        # A deep bed nearly saturates its air by design, so only the hard limit of a hot-air dryer applies.
        short = "the fuel leaves the band before it is dry"
        return [
            *(limit for limit in super().limits(t) if limit.hard),
            Limit("time_margin", self.time_margin[t], ">=", -_ROUNDING, "", short, True),
        ]

    def warnings(self) -> list[str]:
        (low, high), celsius = _AIR_RANGE, evaluate(self.air_inlet_state[0].temperature) - 273.15
        removed, extra = evaluate(self.moisture_removed[0]), evaluate(self.time_margin[0])
        doubts = []
        if not low - 1e-6 <= celsius <= high + 1e-6:
            doubts.append(
                f"its air is at {celsius:.3g} C, and the drying time was fitted for {low:g} to {high:g} C."
            )
        if removed > _MOST_REMOVED:
            doubts.append(
                f"it removes {removed:.3g} kg of water for each kg of dry fuel. "
                f"Above {_MOST_REMOVED:g} the drying time is extrapolated."
            )
        if self.spare_capacity[0].fixed and extra > 0.01:
            doubts.append(
                f"the band is {extra:.0%} larger than its drying time asks, since less air could not hold "
                "the water. The air leaves saturated, so a real band would be larger still."
            )
        return doubts
