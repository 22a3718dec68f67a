"""Hot-air dryer for solid fuel."""

from typing import Any, ClassVar

from pyomo.environ import Constraint, Expression, sqrt, units

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.water import WATER_MOLAR_MASS
from emberflow.unit_models.base import SteadyUnitData, declare_unit, require_gases, steady_config
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, copy_state, solve_for

_ROUNDING = 1e-6  # in moisture fraction
_PRACTICAL_HUMIDITY = 0.9  # humidity of the exhaust at which drying stalls; a guess


@declare_unit("HotAirDryer")
class HotAirDryerData(SteadyUnitData):
    """A dryer by balances alone. Fuel that is already dry enough keeps its moisture.

    The defaults of the other settings are from Diyoke et al. (2018).

    Ports: `air_inlet`, `air_outlet`, `fuel_inlet`, `fuel_outlet`.
    Fix the inlets, then `outlet_moisture`, on the wet basis.

    >>> from emberflow.property_packages import GasProperties, SolidFuelProperties
    >>> from emberflow.unit_models import HotAirDryer, feed, new_model
    >>> m = new_model(gas=GasProperties(), fuel=SolidFuelProperties())
    >>> m.fs.unit = unit = HotAirDryer(property_package=m.fs.gas, fuel_property_package=m.fs.fuel)
    >>> feed(unit.air_inlet, flow_mol_comp={"N2": 790, "O2": 210}, temperature=400, pressure=1e5)
    >>> feed(unit.fuel_inlet, flow_mass_comp={"dry": 1, "moisture": 0.7}, temperature=298.15)
    >>> unit.outlet_moisture.fix(0.1)
    >>> unit.initialize()
    >>> print(f"{unit.air_outlet.temperature[0]():.0f} K")
    344 K
    """

    CONFIG = steady_config("property_package", "fuel_property_package")
    REPORTED: ClassVar[tuple[str, ...]] = (
        "outlet_moisture",
        "evaporation",
        "heat_duty",
        "exhaust_humidity",
        "electric_power",
        "heat_loss",
    )
    SHARES = ("outlet_moisture", "loss_fraction")
    NON_NEGATIVE: ClassVar[tuple[str, ...]] = ("solids_approach", "fan_pressure")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", ("H2O",))
        air, exhaust = self._add_stream("air_inlet"), self._add_stream("air_outlet")
        wet = self._add_stream("fuel_inlet", "fuel_property_package")
        dried = self._add_stream("fuel_outlet", "fuel_property_package")
        self.outlet_moisture = self._time_var(0.1, "Target moisture, wet basis")
        self.loss_fraction = fixed_var(0.05, None, "Share of the air's heat lost through the walls", time)
        self.solids_approach = fixed_var(5, units.K, "Exhaust less dried-fuel temperature", time)

        def time_expression(rule: Any, doc: str) -> Any:
            return Expression(time, rule=lambda _, t: rule(t), doc=doc)

        self.wet_feed = time_expression(lambda t: wet[t].flow_mass, "Fuel as received")
        self.evaporation = time_expression(lambda t: wet[t].flow_mass - dried[t].flow_mass, "Water removed")
        self.exhaust_humidity = time_expression(lambda t: exhaust[t].relative_humidity, "Relative humidity")
        self._add_drive()
        self.heat_duty = time_expression(
            lambda t: air[t].enthalpy_flow - air[t].enthalpy_flow_at(exhaust[t].temperature),
            "Heat the air gives up",
        )
        self.wall_loss = time_expression(lambda t: self.loss_fraction[t] * self._loss_basis(t), "Wall loss")
        # The fan sits in the exhaust, so its work dries nothing.
        self.heat_loss = time_expression(
            lambda t: self.wall_loss[t] + self.electric_power[t],
            "Wall and fan losses",
        )

        @self.Constraint(time)
        def dry_matter_balance(_: Any, t: float) -> Any:
            return dried[t].flow_mass_comp["dry"] == wet[t].flow_mass_comp["dry"]

        @self.Constraint(time)
        def drying(b: Any, t: float) -> Any:
            dry, brought = wet[t].flow_mass_comp["dry"], wet[t].flow_mass_comp["moisture"]
            target = dry * b.outlet_moisture[t] / (1 - b.outlet_moisture[t])
            lesser = (target + brought - sqrt((target - brought) ** 2 + (_ROUNDING * dry) ** 2)) / 2
            return dried[t].flow_mass_comp["moisture"] == lesser

        @self.Constraint(time, air.component_list)
        def humidity_balance(b: Any, t: float, name: str) -> Any:
            gained = b.evaporation[t] / WATER_MOLAR_MASS if name == "H2O" else 0
            return exhaust[t].flow_mol_comp[name] == air[t].flow_mol_comp[name] + gained

        @self.Constraint(time)
        def energy_balance(b: Any, t: float) -> Any:
            leaving = exhaust[t].enthalpy_flow + dried[t].enthalpy_flow + b.wall_loss[t]
            return air[t].enthalpy_flow + wet[t].enthalpy_flow == leaving

        self.same_pressure = Constraint(time, rule=lambda _, t: exhaust[t].pressure == air[t].pressure)
        self.solids_temperature = Constraint(
            time, rule=lambda b, t: dried[t].temperature == exhaust[t].temperature - b.solids_approach[t]
        )

    def _add_drive(self) -> None:
        """Add `electric_power`, and whatever it depends on."""
        time = self.flowsheet().time
        self.fan_pressure = fixed_var(1500, units.Pa, "Fan power per volume flow of exhaust", time)
        self.electric_power = Expression(
            time, rule=lambda b, t: b.fan_pressure[t] * b.air_outlet_state[t].flow_vol, doc="Fan power"
        )

    def _loss_basis(self, t: float) -> Any:
        """The heat of which `loss_fraction` is a share."""
        return self.heat_duty[t]

    def electricity_in(self, t: float = 0) -> Any:
        return self.electric_power[t]

    def _estimate(self, t: float) -> None:
        exhaust, dried = self.air_outlet_state[t], self.fuel_outlet_state[t]
        copy_state(self.fuel_inlet_state[t], dried)
        solve_for(dried.flow_mass_comp["moisture"], self.drying[t])
        copy_state(self.air_inlet_state[t], exhaust)
        solve_for(exhaust.flow_mol_comp["H2O"], self.humidity_balance[t, "H2O"])
        for _ in range(2):
            solve_for(exhaust.temperature, self.energy_balance[t])
            assign(dried.temperature, exhaust.temperature - self.solids_approach[t])

    def limits(self, t: float = 0) -> list[Limit]:
        exhaust = self.air_outlet_state[t]
        # In kelvin, because the humidity of a hopeless design runs to millions.
        margin = (exhaust.temperature - exhaust.temperature_dew) / units.K
        short = "the air brings too little heat to dry the fuel, and would leave supersaturated"
        damp = "the air leaves nearly saturated, so drying would be very slow"
        return [
            Limit("exhaust_margin_over_dew_point", margin, ">=", 0, "K", short, True),
            Limit("exhaust_humidity", self.exhaust_humidity[t], "<=", _PRACTICAL_HUMIDITY, "", damp),
        ]
