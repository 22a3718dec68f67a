"""Condenser, deaerator, and the junctions of a steam cycle."""

from typing import Any

from idaes.models.unit_models.separator import EnergySplittingType
from pyomo.environ import Constraint, Expression, units

from emberflow.property_packages import if97
from emberflow.property_packages.base import J_PER_KG, fixed_var
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import SteadyUnitData, declare_unit, same_stream, steady_config
from emberflow.unit_models.junctions import GasMixerData, GasSplitterData
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign
from emberflow.unit_models.steam.base import range_limits, require_steam, start_state

_USUAL_APPROACH = 10.0  # K; condensing steam above its coolant; a guess
_CLOSEST_APPROACH = 1.5  # K; condensing steam above the water that it has heated; a guess


class SaturatingData(SteadyUnitData):
    """A unit whose `outlet` is water at its boiling point, at the pressure of the steam that enters."""

    CONFIG = steady_config("property_package")

    def _add_saturated_outlet(self, steam: Any, *others: Any) -> None:
        time = self.flowsheet().time
        require_steam(self, "property_package")
        outlet = self._add_stream("outlet", phase="liquid")
        self.temperature = Expression(time, rule=lambda _, t: outlet[t].temperature)
        self.same_pressure = Constraint(time, rule=lambda _, t: outlet[t].pressure == steam[t].pressure)
        self.saturation = Constraint(
            time, rule=lambda _, t: outlet[t].temperature == outlet[t].temperature_sat
        )

        @self.Constraint(time)
        def material_balance(_: Any, t: float) -> Any:
            return outlet[t].flow_mass == sum(feed[t].flow_mass for feed in (steam, *others))

    @staticmethod
    def _boiling_enthalpy(steam: Any) -> float:
        return float(if97.liquid_enthalpy(evaluate(steam.temperature_sat), evaluate(steam.pressure)))


@declare_unit("Condenser")
class CondenserData(SaturatingData):
    """Condenses its inlet at constant pressure, and gives the heat to the surroundings.

    With a `water_property_package` it heats a stream of water instead. Then fix that water's inlet and outlet
    temperatures and its pressure, and leave its flow free.

    Ports: `inlet`, `outlet`; with a `water_property_package`, `water_inlet` and `water_outlet`.
    Fix the inlet, and nothing more; `coolant_temperature` has a default.

    >>> from emberflow.property_packages import SteamProperties
    >>> from emberflow.unit_models import Condenser, feed, new_model
    >>> m = new_model(steam=SteamProperties())
    >>> m.fs.unit = unit = Condenser(property_package=m.fs.steam)
    >>> enthalpy = SteamProperties.enthalpy(1e4, temperature=330)
    >>> feed(unit.inlet, flow_mass=1, pressure=1e4, enth_mass=enthalpy)
    >>> unit.initialize()
    >>> print(f"{unit.heat_loss[0]() / 1e3:.0f} kW")
    2413 kW
    """

    CONFIG = steady_config("property_package", "water_property_package")
    REPORTED = ("temperature", "heat_loss")

    @property
    def heats_water(self) -> bool:
        return self.config.water_property_package is not None

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        steam = self._add_stream("inlet")
        self._add_saturated_outlet(steam)
        self.coolant_temperature = fixed_var(298.15, units.K, "Of the surroundings", time)
        self.heat_duty = Expression(
            time, rule=lambda b, t: steam[t].enthalpy_flow - b.outlet_state[t].enthalpy_flow
        )
        self.heat_loss = Expression(time, rule=lambda b, t: 0 * units.W if b.heats_water else b.heat_duty[t])
        if self.heats_water:
            cold, warm = (
                self._add_stream(f"water_{x}", "water_property_package") for x in ("inlet", "outlet")
            )
            self.same_water = same_stream(cold, warm)
            self.energy_balance = Constraint(
                time,
                rule=lambda b, t: (
                    cold[t].flow_mass * (warm[t].enth_mass - cold[t].enth_mass) == b.heat_duty[t]
                ),
            )

    def fix_initialization_states(self) -> None:
        super().fix_initialization_states()
        if self.heats_water and self.water_outlet.temperature[self.flowsheet().time.first()].fixed:
            self.water_inlet.flow_mass.unfix()

    def _estimate(self, t: float) -> None:
        steam = self.inlet_state[t]
        steam.settle()
        start_state(self.outlet_state[t], steam.flow_mass, steam.pressure, self._boiling_enthalpy(steam))
        if self.heats_water:
            cold, warm = self.water_inlet_state[t], self.water_outlet_state[t]
            if (rise := evaluate(warm.enth_mass - cold.enth_mass)) > 0:
                assign(cold.flow_mass, evaluate(self.heat_duty[t]) / rise)
            assign(warm.flow_mass, cold.flow_mass)
            assign(warm.pressure, cold.pressure)

    def surroundings_temperature(self, t: float = 0) -> Any:
        return self.coolant_temperature[t]

    def limits(self, t: float = 0) -> list[Limit]:
        coolant = self.water_outlet_state[t].temperature if self.heats_water else self.coolant_temperature[t]
        approach = (self.temperature[t] - coolant) / units.K
        usual = _CLOSEST_APPROACH if self.heats_water else _USUAL_APPROACH
        drop = (self.inlet_state[t].enth_mass - self.outlet_state[t].enth_mass) / J_PER_KG / 1e3
        return [
            Limit("approach", approach, ">=", 0, "K", "the steam is colder than its coolant", True),
            Limit("coolant_margin", approach, ">=", usual, "K", "the cooling would be very large"),
            Limit("heat_rejected", drop, ">=", 0, "kJ/kg", "the inlet holds no steam", True),
            *range_limits("outlet", self.outlet_state[t]),
        ]


@declare_unit("Deaerator")
class DeaeratorData(SaturatingData):
    """Heats water to its boiling point with steam.

    Ports: `water_inlet`, `steam_inlet`, `outlet`.
    Fix the inlets, and nothing more. Leave the flow of `steam_inlet` free.

    >>> from emberflow.property_packages import SteamProperties
    >>> from emberflow.unit_models import Deaerator, feed, new_model
    >>> m = new_model(steam=SteamProperties())
    >>> m.fs.unit = unit = Deaerator(property_package=m.fs.steam)
    >>> enthalpy = SteamProperties.enthalpy(3e5, temperature=320)
    >>> feed(unit.water_inlet, flow_mass=10, pressure=3e5, enth_mass=enthalpy)
    >>> enthalpy = SteamProperties.enthalpy(2e5, temperature=420)
    >>> feed(unit.steam_inlet, pressure=2e5, enth_mass=enthalpy)
    >>> unit.initialize()
    >>> print(f"{unit.steam_inlet.flow_mass[0]():.2f} kg/s")
    1.37 kg/s
    """

    REPORTED = ("temperature", "bleed_fraction")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        water, steam = self._add_stream("water_inlet"), self._add_stream("steam_inlet")
        self._add_saturated_outlet(steam, water)
        outlet = self.outlet_state
        self.bleed_fraction = Expression(time, rule=lambda _, t: steam[t].flow_mass / outlet[t].flow_mass)

        @self.Constraint(time)
        def energy_balance(_: Any, t: float) -> Any:
            return sum(x[t].flow_mass * (x[t].enth_mass - outlet[t].enth_mass) for x in (water, steam)) == 0

    def steam_demand(self, t: float = 0) -> float:
        """Steam needed for each kg of water, at the present inlet states."""
        water, steam = self.water_inlet_state[t], self.steam_inlet_state[t]
        boiling = self._boiling_enthalpy(steam)
        return float((boiling - evaluate(water.enth_mass)) / (evaluate(steam.enth_mass) - boiling))

    def fix_initialization_states(self) -> None:
        super().fix_initialization_states()
        self.steam_inlet.flow_mass.unfix()

    def _estimate(self, t: float) -> None:
        water, steam = self.water_inlet_state[t], self.steam_inlet_state[t]
        water.settle()
        steam.settle()
        assign(steam.flow_mass, self.steam_demand(t) * water.flow_mass)
        total = water.flow_mass + steam.flow_mass
        start_state(self.outlet_state[t], total, steam.pressure, self._boiling_enthalpy(steam))

    def limits(self, t: float = 0) -> list[Limit]:
        supply = self.water_inlet_state[t].pressure / self.outlet_state[t].pressure
        return [
            Limit("bleed_fraction", self.bleed_fraction[t], ">=", 0, "", "the water already boils", True),
            Limit("water_pressure_ratio", supply, ">=", 1, "", "the water cannot enter", True),
            *range_limits("outlet", self.outlet_state[t]),
        ]


@declare_unit("SteamMixer")
class SteamMixerData(GasMixerData):
    """IDAES's Mixer on our steam package, at the pressure of its first inlet.

    Ports: `inlet_1`, `inlet_2` and so on to `num_inlets`; `outlet`.
    Fix the inlets, and nothing more.

    >>> from emberflow.property_packages import SteamProperties
    >>> from emberflow.unit_models import SteamMixer, feed, new_model, state_of
    >>> m = new_model(steam=SteamProperties())
    >>> m.fs.unit = unit = SteamMixer(property_package=m.fs.steam)
    >>> enthalpy = SteamProperties.enthalpy(2e5, temperature=420)
    >>> feed(unit.inlet_1, flow_mass=1, pressure=2e5, enth_mass=enthalpy)
    >>> enthalpy = SteamProperties.enthalpy(2e5, temperature=620)
    >>> feed(unit.inlet_2, flow_mass=1, pressure=2e5, enth_mass=enthalpy)
    >>> unit.initialize()
    >>> print(f"{state_of(unit.outlet).temperature():.0f} K")
    520 K
    """

    def _estimate(self, t: float) -> None:
        for inlet in self._inlets(t):
            inlet.settle()
        super()._estimate(t)
        self.mixed_state[t].settle()


@declare_unit("SteamSplitter")
class SteamSplitterData(GasSplitterData):
    """IDAES's Separator on our steam package.

    Ports: `inlet`; `outlet_1`, `outlet_2` and so on to `num_outlets`.
    Fix the inlet, then `split_fraction` of every outlet but one.

    >>> from emberflow.property_packages import SteamProperties
    >>> from emberflow.unit_models import SteamSplitter, feed, new_model
    >>> m = new_model(steam=SteamProperties())
    >>> m.fs.unit = unit = SteamSplitter(property_package=m.fs.steam)
    >>> enthalpy = SteamProperties.enthalpy(2e5, temperature=420)
    >>> feed(unit.inlet, flow_mass=10, pressure=2e5, enth_mass=enthalpy)
    >>> unit.split_fraction[0, "outlet_1"].fix(0.3)
    >>> unit.initialize()
    >>> print(f"{unit.outlet_2.flow_mass[0]():.1f} kg/s")
    7.0 kg/s
    """

    CONFIG = GasSplitterData.CONFIG()
    # Equal temperatures would leave the dryness of wet steam open.
    CONFIG.get("energy_split_basis").set_default_value(EnergySplittingType.equal_molar_enthalpy)
    CONFIG.get("energy_split_basis").reset()

    def _estimate(self, t: float) -> None:
        self.mixed_state[t].settle()
        super()._estimate(t)
