"""Lean-burn spark-ignition engines and generators, derated on weak gas."""

from typing import Any

from pyomo.common.config import ConfigValue, PositiveInt
from pyomo.environ import Constraint, Expression, Reference, units

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.species import (
    DATUM_PRESSURE,
    DRY_AIR,
    GAS_CONSTANT,
    GASES,
    LOWER_HEATING_VALUE,
)
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import declare_unit, in_watts, require_gases, steady_config
from emberflow.unit_models.combustion import CombustorData, engine_laws
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import settle_outlet, solve_for

# All from Brammer (2001), section 6.2.
_RATING_DENSITY = DATUM_PRESSURE / (GAS_CONSTANT * 288.15)  # mol/m^3 of the methane engine's mixture
_METHANE_EFFICIENCY = (0.3827, 0.0165)  # brake; a constant, and a slope for each m^3/s that one engine draws
_DERATING_PENALTY = 0.222  # share of that efficiency lost for each unit by which the intake ratio exceeds 1
_LOSSES = 0.043  # of the fuel's LHV
_JACKET_SHARE = 31.0 / 57.9  # of the heat in coolant and exhaust
# The source gives no ranges. These enclose its own plants, and its study of weak gas.
_INTAKE_RANGE = (0.3, 2.2)  # m^3/s for one engine
_INTAKE_RATIO_RANGE = (0.99, 1.6)
_EXCESS_AIR_RANGE = (1.6, 1.8)  # range of excess air for fits that were made at 1.7; a guess
_BEST_EFFICIENCY = 0.5  # brake efficiency of the largest gas engines; not checked against the source
_VOLUME_FLOW = units.m**3 / units.s


@declare_unit("LeanBurnEngine")
class LeanBurnEngineData(CombustorData):
    """`count` equal spark-ignition sets, which are derated on weak gas.

    An engine draws a fixed volume of mixture, so it is rated as the methane engine with the same intake.
    With a `coolant_property_package`, the share `jacket_recovery` of the jacket heat goes to the ports
    coolant_inlet and coolant_outlet. The rest leaves through the engines' own radiators, in `heat_loss`.

    Ports: `syngas_inlet`, `air_inlet`, `exhaust_outlet`; with a coolant, `coolant_inlet` and
    `coolant_outlet`.
    Fix the inlets, and nothing more. `excess_air_ratio` can take the place of the air's flow.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import LeanBurnEngine, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = LeanBurnEngine(property_package=m.fs.gas)
    >>> syngas = {"N2": 22, "CO": 10, "H2": 9, "CO2": 5, "H2O": 1}
    >>> feed(unit.syngas_inlet, flow_mol_comp=syngas, temperature=300, pressure=1e5)
    >>> feed(unit.air_inlet, flow_mol_comp={"N2": 63.2, "O2": 16.8}, temperature=300, pressure=1e5)
    >>> unit.initialize()
    >>> print(f"{unit.electric_power[0]() / 1e3:.0f} kW")
    1856 kW
    """

    CONFIG = steady_config("property_package", "air_property_package", "coolant_property_package")
    CONFIG.declare("count", ConfigValue(default=3, domain=PositiveInt, description="Number of engines"))
    REPORTED = (
        *("electric_power", "methane_power", "derating", "brake_efficiency", "excess_air_ratio"),
        *("intake_volume", "jacket_heat", "exhaust_temperature", "surface_loss_fraction"),
    )
    SHARES = ("generator_efficiency", "jacket_recovery")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", GASES)
        gas = self._add_stream("syngas_inlet")
        own_air = self.config.air_property_package is not None
        air = self._add_stream("air_inlet", "air_property_package" if own_air else "property_package")
        exhaust = self._add_stream("exhaust_outlet")
        self._add_combustion([gas], air, exhaust)
        self.exhaust_temperature = Reference(exhaust[:].temperature)
        self.fuel_power = Expression(time, rule=lambda _, t: gas[t].lhv_flow)
        self._add_rating(gas, air)

        self.rejected_heat = Expression(
            time, rule=lambda b, t: (1 - b.brake_efficiency[t] - _LOSSES) * b.fuel_power[t]
        )
        self.jacket_heat = Expression(time, rule=lambda b, t: _JACKET_SHARE * b.rejected_heat[t])
        self.surface_loss_fraction = self._time_var(0.05, "Surface and generator losses over the fuel's LHV")

        @self.Constraint(time)
        def exhaust_heat(b: Any, t: float) -> Any:
            carried = exhaust[t].enthalpy_flow - exhaust[t].enthalpy_flow_at(air[t].temperature)
            return carried == (1 - _JACKET_SHARE) * b.rejected_heat[t]

        @self.Constraint(time)
        def energy_balance(b: Any, t: float) -> Any:
            released = gas[t].enthalpy_flow + air[t].enthalpy_flow - exhaust[t].enthalpy_flow
            lost = b.surface_loss_fraction[t] * b.fuel_power[t]
            return released == b.electric_power[t] + b.jacket_heat[t] + lost

        cooled = self.config.coolant_property_package is not None
        if cooled:
            coolant = self._add_side("coolant", "coolant_property_package")
            self.jacket_recovery = fixed_var(1, None, "Share of the jacket heat that is put to use", time)
            self.cooling = Constraint(
                time, rule=lambda b, t: in_watts(coolant.heat[t]) == b.jacket_recovery[t] * b.jacket_heat[t]
            )

        @self.Expression(time, doc="Heat that leaves through no port")
        def heat_loss(b: Any, t: float) -> Any:
            dumped = (1 - b.jacket_recovery[t] if cooled else 1) * b.jacket_heat[t]
            return b.surface_loss_fraction[t] * b.fuel_power[t] + dumped

    def _add_rating(self, gas: Any, air: Any) -> None:
        time = self.flowsheet().time
        self.generator_efficiency = fixed_var(0.97, None, "Electric over shaft power", time)
        self.intake_volume = self._time_var(1, "Gas and air drawn by all engines", _VOLUME_FLOW)
        self.intake_ratio = self._time_var(1.2, "LHV of methane that the intake could hold, over the fuel's")
        self.electric_power = self._time_var(1e6, "Power at the terminals", units.W)

        @self.Expression(time, doc="Brake efficiency on methane")
        def methane_efficiency(b: Any, t: float) -> Any:
            constant, slope = _METHANE_EFFICIENCY
            return constant + slope * b.intake_volume[t] / _VOLUME_FLOW / b.config.count

        @self.Expression(time, doc="Shaft power over the fuel's LHV")
        def brake_efficiency(b: Any, t: float) -> Any:
            return b.methane_efficiency[t] * (1 - _DERATING_PENALTY * (b.intake_ratio[t] - 1))

        @self.Expression(time, doc="Electric power of the same engines on methane")
        def methane_power(b: Any, t: float) -> Any:
            return b.generator_efficiency[t] * b.methane_efficiency[t] * b.intake_ratio[t] * b.fuel_power[t]

        self.derating = Expression(time, rule=lambda b, t: 1 - b.electric_power[t] / b.methane_power[t])

        @self.Constraint(time)
        def intake(b: Any, t: float) -> Any:
            drawn = sum(s.flow_mol * s.temperature / s.pressure for s in (gas[t], air[t]))
            return b.intake_volume[t] == drawn * GAS_CONSTANT * units.J / units.mol / units.K

        @self.Constraint(time)
        def methane_rating(b: Any, t: float) -> Any:
            mixture_per_methane = 1 + 2 * b.excess_air_ratio[t] / DRY_AIR["O2"]
            undiluted = b.intake_volume[t] / _VOLUME_FLOW * _RATING_DENSITY * LOWER_HEATING_VALUE["CH4"]
            return b.intake_ratio[t] * b.fuel_power[t] * mixture_per_methane == undiluted * units.W

        @self.Constraint(time)
        def generation(b: Any, t: float) -> Any:
            return b.electric_power[t] == b.generator_efficiency[t] * b.brake_efficiency[t] * b.fuel_power[t]

    def electricity_in(self, t: float = 0) -> Any:
        return -self.electric_power[t]

    def _estimate(self, t: float) -> None:
        self._estimate_products(t)
        solve_for(self.intake_volume[t], self.intake[t])
        solve_for(self.intake_ratio[t], self.methane_rating[t])
        solve_for(self.electric_power[t], self.generation[t])
        solve_for(self.exhaust_temperature[t], self.exhaust_heat[t])
        solve_for(self.surface_loss_fraction[t], self.energy_balance[t])
        if self.config.coolant_property_package is not None:
            solve_for(self.coolant.heat[t], self.cooling[t])
            settle_outlet(self.coolant, t)

    def laws(self, t: float = 0) -> list[Limit]:
        return engine_laws(self, t)

    def limits(self, t: float = 0) -> list[Limit]:
        overdrawn = "power, jacket heat and exhaust add up to more than the fuel holds"
        weak = "the gas is too weak to drive the engine"
        large = "the efficiency fit gives more than any gas engine reaches, as each engine is too large"
        return [
            Limit("brake_efficiency", self.brake_efficiency[t], ">=", 0, "", weak, True),
            Limit("methane_efficiency", self.methane_efficiency[t], "<=", _BEST_EFFICIENCY, "", large, True),
            Limit("surface_loss_fraction", self.surface_loss_fraction[t], ">=", 0, "", overdrawn, True),
            *super().limits(t),
        ]

    def warnings(self) -> list[str]:
        each = evaluate(self.intake_volume[0]) / self.config.count
        figures = (
            ("each engine's intake in m^3/s", each, _INTAKE_RANGE),
            ("its methane rating over its fuel input", evaluate(self.intake_ratio[0]), _INTAKE_RATIO_RANGE),
            ("the excess air ratio", evaluate(self.excess_air_ratio[0]), _EXCESS_AIR_RANGE),
        )
        return [
            f"{name} is {figure:.3g}, outside {low:g} to {high:g}, so the efficiency is extrapolated."
            for name, figure, (low, high) in figures
            if not low <= figure <= high
        ]
