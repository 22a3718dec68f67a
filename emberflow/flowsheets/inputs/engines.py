"""Inputs of the sections that burn a gas, and of those that sell their heat and power."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

from pydantic import PrivateAttr

from emberflow.data import read_data
from emberflow.errors import InputError
from emberflow.flowsheets.inputs.engine_curve import (
    AXES,
    LEAST_EFFICIENCY,
    MOST_EFFICIENCY,
    fit_efficiency,
    read_efficiency_file,
)
from emberflow.flowsheets.inputs.gas_side import coefficient, temperature
from emberflow.inputs import Section, choice, count, file_path, fraction, number, quantity
from emberflow.inputs.fields import point_list
from emberflow.inputs.points import point_pairs
from emberflow.inputs.spline import Spline

_PHYSICAL = read_data("dual_fuel_engine")
_STATED_EFFICIENCY = ("efficiency", "efficiency_points", "efficiency_file")


def _coefficient(name: str, **bounds: float) -> Any:
    return number(_PHYSICAL[name]["value"], _PHYSICAL[name]["doc"], **bounds)


class DualFuelEngine(Section):
    """Dual-fuel engine. A stated efficiency, or its points or file, makes its model the constant one."""

    # Diyoke et al. (2018); the excess air is a fit to their flow.
    STANDBY: ClassVar[Mapping[str, float]] = {
        "efficiency": 0.2,
        "excess_air_ratio": 1.74,
        "jacket_fraction": 0.3,
        "exhaust_temperature": 734.15,
    }

    power: float = quantity(300, "kW", "Electric output", ge=1, le=1e6)
    syngas_fraction: float = fraction(0.8, "Syngas share of the fuels' LHV")
    model: str = choice(
        "physical",
        ("physical", "constant"),
        "Whether performance follows from size, load and gas, or is given",
    )
    load: float = fraction(0.8, "Output over the set's rating on diesel (assumed)", ge=0.1, le=1.25)
    diesel_efficiency: float | None = fraction(
        None,
        "Efficiency at full load on diesel alone; if given, it replaces marginal_efficiency",
        ge=0.1,
        le=0.55,
    )
    efficiency: float | None = fraction(
        None,
        "Electric output over the fuels' LHV; 0.2 in the constant model if not given",
        ge=LEAST_EFFICIENCY,
        le=MOST_EFFICIENCY,
    )
    efficiency_points: str | None = point_list(
        AXES, "Measured pairs of syngas fraction and efficiency; a smooth fit replaces the efficiency"
    )
    efficiency_file: Path | None = file_path(
        "Measured efficiency as a table, with columns syngas fraction and efficiency"
    )
    excess_air_ratio: float | None = number(
        None, "Air over stoichiometric; if not given, a result, or 1.74 in the constant model", ge=1, le=5
    )
    jacket_fraction: float | None = fraction(
        None,
        "Jacket heat over the fuels' LHV; if not given, a result, or 0.3 in the constant model",
        ge=0.01,
        le=0.6,
    )
    exhaust_temperature: float | None = quantity(
        None,
        "K",
        "Exhaust temperature; if not given, a result, or 734.15 K in the constant model",
        ge=400,
        le=1200,
    )
    marginal_efficiency: float = _coefficient("marginal_efficiency", ge=0.15, le=0.6)
    friction: float = _coefficient("friction", ge=0, le=0.5)
    friction_exponent: float = _coefficient("friction_exponent", ge=0, le=0.8)
    rated_excess_air: float = _coefficient("rated_excess_air", ge=1.1, le=3.5)
    gas_work_ratio: float = _coefficient("gas_work_ratio", ge=0.5, le=1.2)
    least_slip: float = _coefficient("least_slip", ge=0, le=0.5)
    spray_reach: float = _coefficient("spray_reach", ge=0.5, le=50)
    lean_limit: float = quantity(
        _PHYSICAL["lean_limit"]["value"], "kJ/mol", _PHYSICAL["lean_limit"]["doc"], ge=5, le=60
    )
    exhaust_share: float = _coefficient("exhaust_share", ge=0.2, le=0.8)
    surface_share: float = _coefficient("surface_share", ge=0, le=0.3)
    idle_charge: float = _coefficient("idle_charge", ge=0.1, le=1)
    min_pilot: float = _coefficient("min_pilot", ge=0.01, le=0.5)
    min_excess_air: float = _coefficient("min_excess_air", ge=1, le=2.5)
    coolant_inlet_temperature: float = quantity(
        333.15, "K", "Temperature of the jacket water into the engine", ge=300, le=383
    )
    coolant_outlet_temperature: float = quantity(
        363.15, "K", "Temperature of the jacket water out of the engine", ge=320, le=393
    )

    _curve: Spline | None = PrivateAttr(default=None)

    @property
    def curve(self) -> Spline | None:
        """Efficiency against syngas fraction, if it was measured."""
        return self._curve

    @property
    def efficiency_key(self) -> str:
        """The input that sets the efficiency."""
        if self.efficiency_file:
            return "engine.efficiency_file"
        return "engine.efficiency_points" if self.efficiency_points else "engine.efficiency"

    def _merge(self, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
        """Of the physical model and an efficiency, the later one holds."""
        dropped: tuple[str, ...] = ()
        if later.get("model") == "physical":
            dropped = _STATED_EFFICIENCY
        elif earlier.get("model") == "physical" and _states_efficiency(later):
            dropped = ("model",)
        return {name: value for name, value in earlier.items() if name not in dropped} | later

    def _derive(self) -> dict[str, Any]:
        if self.model == "physical" and not _states_efficiency(self._stated):
            return {}
        unset = {name: value for name, value in self.STANDBY.items() if getattr(self, name) is None}
        return {"model": "constant", **unset}

    def independent_values(self) -> dict[str, Any]:
        # A case file that spelt these out would pin them when its model or its efficiency is changed.
        following = ("model", *(self.STANDBY if self.model == "constant" else ()))
        return {name: x for name, x in self if name in self._stated or name not in following}

    def warnings(self) -> list[str]:
        if self._stated.get("model") != "physical" or self.model == "physical":
            return []
        return [
            f'engine.model = "physical" has no effect beside {self.efficiency_key}, which is taken at its '
            'word. For the physical engine set that to "none"; a data sheet\'s full-load figure belongs in '
            "engine.diesel_efficiency."
        ]

    def check(self) -> None:
        if self.efficiency_points and self.efficiency_file:
            raise InputError(
                'engine.efficiency_points and engine.efficiency_file are both given. Set one to "none".'
            )
        try:
            if self.efficiency_file:
                self._curve = fit_efficiency(read_efficiency_file(self.efficiency_file), self.syngas_fraction)
            elif self.efficiency_points:
                self._curve = fit_efficiency(point_pairs(self.efficiency_points), self.syngas_fraction)
        except InputError as error:
            raise InputError(f"{self.efficiency_key}: {error}") from None


def _states_efficiency(values: Mapping[str, Any]) -> bool:
    return any(values.get(name) is not None for name in _STATED_EFFICIENCY)


class GasEngine(Section):
    """Lean-burn spark-ignition engines."""

    count: int = count(3, "Number of equal engines", ge=1, le=50)
    excess_air_ratio: float = number(1.7, "Oxygen supplied over the stoichiometric oxygen", ge=1.3, le=2.2)
    generator_efficiency: float = fraction(0.97, "Electric over shaft power", ge=0.8)
    coolant_inlet_temperature: float = quantity(
        333.15, "K", "Temperature of the coolant into the engines", ge=303.15, le=383.15
    )
    coolant_outlet_temperature: float = quantity(
        363.15, "K", "Temperature of the coolant out of the engines", ge=323.15, le=393.15
    )


class Combustor(Section):
    """The combustor of a gas turbine, which draws the air that holds its temperature."""

    temperature: float = temperature("Temperature of the burnt gas", 1373.15)
    efficiency: float = fraction(0.97, "Share of the gas's LHV not lost as heat", ge=0.5)
    pressure_drop: float = quantity(0.02, "bar", "Pressure drop of the gas", ge=0, le=10)
    pressure_loss_fraction: float = fraction(
        0.0, "Further pressure loss, as a share of the air's pressure", le=0.2
    )


class Firing(Section):
    """Solid fuel burnt in the turbine's exhaust."""

    fuel_ratio: float = number(0.0, "Fuel burnt here over fuel gasified, by mass", ge=0, le=3)
    efficiency: float = fraction(0.97, "Share of the fuel's LHV not lost as heat", ge=0.5)
    pressure_drop: float = quantity(0.07, "bar", "Pressure drop of the gas", ge=0, le=0.5)


class HeatSupply(Section):
    """Heat sold from an engine's jacket, through a tank."""

    recovery: float = fraction(0.7, "Share of the jacket heat that reaches the district water", ge=0.01)
    supply_temperature: float = quantity(
        328.15, "K", "Supply temperature of the district water", ge=290, le=373
    )
    return_temperature: float = quantity(
        308.15, "K", "Return temperature of the district water", ge=278, le=363
    )
    heat_transfer_coefficient: float = coefficient()


class DistrictHeating(Section):
    """Heat sold as hot water, from the coolant, the product gas and the exhaust."""

    return_temperature: float = quantity(
        323.15, "K", "Return temperature of the district water", ge=278.15, le=363.15
    )
    preheat_temperature: float = quantity(
        358.15, "K", "Temperature of the water out of the coolant heater", ge=303.15, le=388.15
    )
    supply_temperature: float = quantity(
        373.15, "K", "Supply temperature of the district water", ge=313.15, le=393.15
    )
    gas_outlet_temperature: float = quantity(
        393.15, "K", "Gas is cooled no further than this", ge=343.15, le=573.15
    )
    coolant_coefficient: float = quantity(
        938, "W/m^2/K", "Overall heat transfer coefficient of the coolant heater", ge=50, le=1e4
    )
    gas_coefficient: float = quantity(
        50, "W/m^2/K", "Overall heat transfer coefficient of the gas and exhaust heaters", ge=5, le=500
    )


class GridConnection(Section):
    """Grid connection."""

    parasitic_fraction: float = fraction(
        0.05, "Share of the power that other loads take, after the dryer and the oxygen plant", le=0.5
    )


class Generators(Section):
    """The plant as a whole."""

    net_power: float | None = quantity(30_000, "kW", "Net electric power; assumed", ge=100, le=1e6)
    generator_efficiency: float = fraction(
        1.0, "Efficiency of the generators; Desta (2011) has no loss", ge=0.5
    )
    auxiliary_fraction: float = fraction(
        0.0, "Share of generated power for fuel handling and cooling; Desta (2011) has none", le=0.3
    )


class Electricity(Section):
    """The power that the plant buys and sells."""

    sold_to: str = choice(
        "grid", ("grid", "homes"), "All at prices.electricity, or what [demand] takes and the rest as export"
    )
    power: float | None = quantity(None, "kW", "Mean net power sold, which then sets the flow", gt=0, le=1e7)
