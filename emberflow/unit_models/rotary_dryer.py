"""Rotary cascade dryer, heated by flue gas."""

from typing import Any

from pyomo.common.config import Bool, ConfigValue
from pyomo.environ import Reference, units

from emberflow.property_packages.base import J_PER_KG, KG_PER_S, fixed_var
from emberflow.property_packages.species import MOLAR_MASS, enthalpy
from emberflow.property_packages.water import liquid_enthalpy
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import declare_unit
from emberflow.unit_models.dryer import HotAirDryerData
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import resize_stream, solve_for

# All from Brammer (2001), section 4.3.1. Its fits take these properties, and not those of our packages.
_SOLID_HEAT_CAPACITY, _WATER_HEAT_CAPACITY = 1400.0, 4188.0  # J/kg/K
_LATENT_HEAT = 2340e3  # J/kg
_SIZE_FACTOR = (0.971, -0.479, 11.0)  # of 1/x^2, 1/x and 1, for a mean dry-basis moisture x
_BASE_SIZE = {False: 93.2, True: 288.6}  # by whether there is a burner
_POWER = {False: (0.00179, -0.158, 17.6), True: (0.0015, -0.633, 75.2)}  # kW, of size^2, size and 1
_MEAN_MOISTURE_RANGE = (0.29, 0.76)  # encloses the source's own plants
_ICE_POINT = 273.15  # K


@declare_unit("RotaryDryer")
class RotaryDryerData(HotAirDryerData):
    """A cascade dryer on flue gas.

    `has_burner` adds the drives of a FinesBurner to the size and power; the burner is a unit of its own,
    since its gas may pass through other units first. `loss_fraction` is a share of all the heat that enters,
    counted from liquid water at 0 C.

    Ports: `air_inlet`, `air_outlet`, `fuel_inlet`, `fuel_outlet`.
    Fix the inlets, then `outlet_moisture`. `exhaust_temperature` can take the place of the gas's flow.

    >>> from emberflow.property_packages import GasProperties, SolidFuelProperties
    >>> from emberflow.unit_models import RotaryDryer, feed, new_model
    >>> m = new_model(gas=GasProperties(), fuel=SolidFuelProperties())
    >>> m.fs.unit = unit = RotaryDryer(property_package=m.fs.gas, fuel_property_package=m.fs.fuel)
    >>> feed(unit.air_inlet, flow_mol_comp={"N2": 158, "O2": 42}, temperature=570, pressure=1e5)
    >>> feed(unit.fuel_inlet, flow_mass_comp={"dry": 0.5, "moisture": 0.5}, temperature=298.15)
    >>> unit.outlet_moisture.fix(0.3)
    >>> unit.initialize()
    >>> print(f"{unit.air_outlet.temperature[0]():.0f} K")
    402 K
    """

    CONFIG = HotAirDryerData.CONFIG()
    CONFIG.declare("has_burner", ConfigValue(default=False, domain=Bool, description="Sold with a burner"))
    REPORTED = (*HotAirDryerData.REPORTED, "solids_duty", "mean_temperature_difference", "size_index")
    SIZING = ("exhaust_temperature",)

    @property
    def has_burner(self) -> bool:
        return bool(self.config.has_burner)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        self.loss_fraction.fix(0.08)
        self.solids_approach.fix(35)
        self.exhaust_temperature = Reference(self.air_outlet_state[:].temperature)
        self.hottest_inlet = fixed_var(
            573.15, units.K, "Gas temperature above which the fuel may ignite", time
        )

    def _add_drive(self) -> None:
        time = self.flowsheet().time
        wet, dried = self.fuel_inlet_state, self.fuel_outlet_state
        self.mean_moisture = self._time_var(0.5, "Of the fuel in and out, dry basis", bounds=(1e-3, None))
        self.mean_temperature_difference = self._time_var(
            160, "Mean gas less mean solids temperature", units.K, (1e-3, None)
        )

        @self.Constraint(time)
        def moisture_mean(b: Any, t: float) -> Any:
            water = wet[t].flow_mass_comp["moisture"] + dried[t].flow_mass_comp["moisture"]
            return 2 * b.mean_moisture[t] * wet[t].flow_mass_comp["dry"] == water

        @self.Expression(time, doc="Heat taken by the solids and the water that leaves them")
        def solids_duty(b: Any, t: float) -> Any:
            flows = dried[t].flow_mass_comp
            rate = _SOLID_HEAT_CAPACITY * flows["dry"] + _WATER_HEAT_CAPACITY * flows["moisture"]
            rise = (dried[t].temperature - wet[t].temperature) / units.K
            return (rate * rise + _LATENT_HEAT * b.evaporation[t]) / KG_PER_S * units.W

        @self.Constraint(time)
        def temperature_mean(b: Any, t: float) -> Any:
            gas = b.air_inlet_state[t].temperature + b.air_outlet_state[t].temperature
            return 2 * b.mean_temperature_difference[t] == gas - wet[t].temperature - dried[t].temperature

        @self.Expression(time, doc="The source's measure of size: equipment cost in thousand GBP of 1998")
        def size_index(b: Any, t: float) -> Any:
            factor = sum(c / b.mean_moisture[t] ** n for c, n in zip(_SIZE_FACTOR, (2, 1, 0), strict=True))
            conductance = b.solids_duty[t] / b.mean_temperature_difference[t] * units.K / units.W / 1e3
            return factor * conductance + _BASE_SIZE[b.has_burner]

        @self.Expression(time, doc="Drives and fans")
        def electric_power(b: Any, t: float) -> Any:
            square, linear, constant = _POWER[b.has_burner]
            return (square * b.size_index[t] ** 2 + linear * b.size_index[t] + constant) * 1e3 * units.W

    def _loss_basis(self, t: float) -> Any:
        gas, wet = self.air_inlet_state[t], self.fuel_inlet_state[t]
        latent = enthalpy({"H2O": 1}, _ICE_POINT) - liquid_enthalpy(_ICE_POINT) * MOLAR_MASS["H2O"]
        in_gas = gas.enthalpy_flow - gas.enthalpy_flow_at(_ICE_POINT * units.K)
        in_vapour = gas.flow_mol_comp["H2O"] * latent * units.J / units.mol
        flows = wet.flow_mass_comp
        rate = _SOLID_HEAT_CAPACITY * flows["dry"] + _WATER_HEAT_CAPACITY * flows["moisture"]
        return in_gas + in_vapour + rate * (wet.temperature / units.K - _ICE_POINT) * J_PER_KG

    def heat_surplus(self, t: float = 0) -> Any:
        """Heat left over if the gas leaves at `exhaust_temperature`. It is linear in the gas's flows."""
        vapour = enthalpy({"H2O": 1}, self.exhaust_temperature[t] / units.K) / MOLAR_MASS["H2O"] * J_PER_KG
        taken = self.fuel_outlet_state[t].enthalpy_flow - self.fuel_inlet_state[t].enthalpy_flow
        return self.heat_duty[t] - self.wall_loss[t] - taken - self.evaporation[t] * vapour

    def _size_inlets(self, t: float) -> None:
        if self.exhaust_temperature[t].fixed:
            self._estimate(t)
            resize_stream(self.air_inlet_state[t], self.heat_surplus(t))

    def _estimate(self, t: float) -> None:
        super()._estimate(t)
        solve_for(self.mean_moisture[t], self.moisture_mean[t])
        solve_for(self.mean_temperature_difference[t], self.temperature_mean[t])

    def limits(self, t: float = 0) -> list[Limit]:
        kelvin, hottest = self.air_inlet_state[t].temperature / units.K, self.hottest_inlet[t] / units.K
        return [
            *super().limits(t),
            Limit("inlet_temperature", kelvin, "<=", hottest, "K", "the fuel may ignite"),
        ]

    def warnings(self) -> list[str]:
        (low, high), mean = _MEAN_MOISTURE_RANGE, evaluate(self.mean_moisture[0])
        if low <= mean <= high:
            return []
        return [
            f"the mean dry-basis moisture is {mean:.3g}, outside {low:g} to {high:g}, "
            "so its size, power and cost are extrapolated."
        ]
