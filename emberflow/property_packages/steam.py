"""Water, wet steam and dry steam by IAPWS-IF97, held as mass flow, enthalpy and pressure."""

from collections.abc import Callable
from typing import Any

from idaes.core import Component, MaterialFlowBasis, Phase, declare_process_block_class
from idaes.core.util.math import smooth_max, smooth_min
from pyomo.common.config import ConfigValue, In
from pyomo.environ import Constraint, Expression, Var, units, value

from emberflow.property_packages import if97
from emberflow.property_packages.base import (
    J_PER_KG,
    KG_PER_S,
    MaterialParameterData,
    MaterialStateData,
    on_demand,
)
from emberflow.property_packages.if97 import COLDEST, HIGHEST_BOILING_PRESSURE, HOTTEST, HOTTEST_LIQUID
from emberflow.property_packages.saturation import boiling_point
from emberflow.property_packages.species import DATUM_PRESSURE, DATUM_TEMPERATURE
from emberflow.property_packages.steam_range import checked_enthalpy, range_problem
from emberflow.property_packages.steam_stock import SteamStateBlock, SteamStateScaler, adapt, stock_unit_of
from emberflow.property_packages.water import WATER_MOLAR_MASS, water_elements

# Of `progress` at the two ends of boiling. Vapour takes up to 2e5 times the room of liquid, so any more
# would show in the density of saturated water.
_ROUNDING = 1e-12
_PRESSURE_ROUNDING = 1.0  # Pa, where region 3 opens
# Bounds lie just outside the regions, so a solve that they stop leaves a state that `out_of_range` names.
_PROGRESS_BOUNDS = (-1.001, 2.0001)
_TEMPERATURE_BOUNDS = {
    "liquid": (COLDEST - 0.05, HOTTEST_LIQUID + 0.05),
    "vapour": (COLDEST - 0.05, HOTTEST + 0.05),
}
_OVERSHOOT = 5e-3  # K past the phase boundary, likewise
_ENTHALPY_SPAN = 1e6  # J/kg. The value itself is mostly formation, and says nothing of how far it moves.


def _in_si(quantity: Any, unit: Any) -> Any:
    if quantity is not None and units.get_units(quantity) not in (None, units.dimensionless):
        quantity = units.convert(quantity, to_units=unit)
    return None if quantity is None else value(quantity)


@declare_process_block_class("SteamProperties")
class SteamPropertiesData(MaterialParameterData):
    """Water and steam in IAPWS-IF97 regions 1, 2 and 4, as one mixed phase."""

    STATE_VARIABLES = ("flow_mass", "enth_mass", "pressure")
    PROPERTIES = (
        *("temperature", "vapor_frac", "temperature_sat", "entr_mass", "enth_mol", "entr_mol", "flow_mol"),
        *("dens_mass", "dens_mol", "flow_vol", "mw", "enth_mass_sat_phase"),
    )

    def build(self) -> None:
        super().build()
        self._state_block_class = SteamState  # type: ignore[name-defined]  # noqa: F821
        self.Mix = Phase()
        self.H2O = Component()

    @staticmethod
    def enthalpy(pressure: Any, temperature: Any = None, vapor_frac: Any = None) -> float:
        """`enth_mass` in J/kg at a pressure and either a temperature or a vapour fraction.

        Takes Pyomo quantities or plain SI numbers. Raises InputError outside the regions.
        """
        return checked_enthalpy(
            _in_si(pressure, units.Pa), _in_si(temperature, units.K), _in_si(vapor_frac, units.dimensionless)
        )


# So that it can be called on the class as well as on an instance.
SteamProperties.enthalpy = staticmethod(SteamPropertiesData.enthalpy)  # type: ignore[name-defined]  # noqa: F821


@declare_process_block_class("SteamState", block_class=SteamStateBlock)
class SteamStateData(MaterialStateData):
    """One equation gives one more variable: `temperature` in a declared phase, and otherwise `progress`.

    `progress` runs from -1 at 273.15 K to 0 at the boiling point, is the vapour fraction up to 1, and
    reaches 2 at 1073.15 K.
    """

    default_scaler = SteamStateScaler
    CONFIG = MaterialStateData.CONFIG()
    CONFIG.declare(
        "phase",
        ConfigValue(
            default="any",
            domain=In(["any", "liquid", "vapour"]),
            description="A declared phase uses its region's equation alone, which is cheaper",
        ),
    )

    def build(self) -> None:
        super().build()
        phase = self.config.phase
        start = SteamPropertiesData.enthalpy(DATUM_PRESSURE, 400 if phase == "vapour" else DATUM_TEMPERATURE)
        pressures = (1 if phase == "vapour" else 611, 1.0001 * if97.HIGHEST_PRESSURE)
        self.flow_mass = Var(initialize=1.0, units=KG_PER_S, doc="Mass flow")
        self.enth_mass = Var(initialize=start, units=J_PER_KG, doc="Specific enthalpy, formation included")
        self.pressure = Var(initialize=DATUM_PRESSURE, bounds=pressures, units=units.Pa, doc="Pressure")
        if phase == "any":
            self._build_both_phases()
        else:
            self.temperature = Var(bounds=_TEMPERATURE_BOUNDS[phase], units=units.K, doc="Temperature")
            self.vapor_frac = Expression(expr=float(phase == "vapour"), doc="Mass fraction of vapour")
        enthalpy = self._mixed(if97.liquid_enthalpy, if97.vapour_enthalpy)
        # In kJ/kg, so that an unscaled solve meets its tolerance above round-off.
        self.enthalpy_equation = Constraint(expr=(self.enth_mass / J_PER_KG - enthalpy) / 1e3 == 0)
        self.settle()
        self._default_enthalpy = start
        if (unit := stock_unit_of(self)) is not None:
            adapt(unit)
            # Nobody will ask this state for `out_of_range`, so no solver may find a solution there.
            self.within_range = Constraint(expr=self._trespass() <= _OVERSHOOT)

    def _build_both_phases(self) -> None:
        self.progress = Var(bounds=_PROGRESS_BOUNDS, doc="From freezing (-1) through boiling (0 to 1) to 2")
        boiling = self.temperature_sat / units.K
        subcooling = smooth_max(-self.progress, 0, _ROUNDING)
        superheat = smooth_max(self.progress - 1, 0, _ROUNDING)
        self._liquid_kelvin = Expression(expr=COLDEST + (boiling - COLDEST) * (1 - subcooling))
        self._vapour_kelvin = Expression(
            expr=HOTTEST - (HOTTEST - boiling - self._region_3_width()) * (1 - superheat)
        )
        self.vapor_frac = Expression(
            expr=self.progress + subcooling - superheat, doc="Mass fraction of vapour"
        )
        self.temperature = Expression(
            expr=self._mixed(lambda t, _: t, lambda t, _: t) * units.K, doc="Temperature"
        )

    def _region_3_width(self) -> Any:
        above = smooth_max(self.pressure / units.Pa, HIGHEST_BOILING_PRESSURE, _PRESSURE_ROUNDING)
        return if97.region_3_width(above)

    def _trespass(self) -> Any:
        """Roughly the kelvins by which the state is in region 3 or out of its declared phase."""
        if self.config.phase == "any":
            return self.vapor_frac * (1 - self.vapor_frac) * self._region_3_width()
        superheat = (self.temperature - self.temperature_sat) / units.K
        return superheat if self.config.phase == "liquid" else self._region_3_width() - superheat

    def _mixed(self, of_liquid: Callable[..., Any], of_vapour: Callable[..., Any]) -> Any:
        """A specific property, without units, from its functions of temperature and pressure."""
        pascal = self.pressure / units.Pa
        if self.config.phase != "any":
            function = of_liquid if self.config.phase == "liquid" else of_vapour
            return function(self.temperature / units.K, pascal)
        liquid, vapour = of_liquid(self._liquid_kelvin, pascal), of_vapour(self._vapour_kelvin, pascal)
        return (1 - self.vapor_frac) * liquid + self.vapor_frac * vapour

    def settle(self) -> None:
        """Set the auxiliary variable, unless it is fixed, from the present enthalpy and pressure."""
        pressure, phase = self.pressure.value, self.config.phase
        state = if97.state_from_enthalpy(self.enth_mass.value, pressure)
        cold, hot = if97.phase_edges(min(pressure, if97.HIGHEST_PRESSURE))
        if phase != "any":
            start = min(state.temperature, cold) if phase == "liquid" else max(state.temperature, hot)
        elif state.vapor_frac == 0:
            start = (state.temperature - cold) / max(cold - COLDEST, 1e-9)
        elif state.vapor_frac == 1:
            start = 1 + (state.temperature - hot) / (HOTTEST - hot)
        else:
            start = state.vapor_frac
        if not self.auxiliary().fixed:
            self.auxiliary().set_value(start)

    def start_from_inlet(self) -> None:
        """Start the outlet of a control volume from its inlet, if it has no better guess."""
        inlets = self.parent_block().component("properties_in")
        if inlets is not None and self.enth_mass.value == self._default_enthalpy:
            for name, variable in self.define_state_vars().items():
                if not variable.fixed:
                    variable.set_value(getattr(inlets[self.index()], name).value)

    def auxiliary(self) -> Any:
        """The variable that `enthalpy_equation` gives."""
        return self.progress if self.config.phase == "any" else self.temperature

    def out_of_range(self) -> str | None:
        """Why the present enthalpy and pressure are outside the regions or the declared phase, if so."""
        return range_problem(self.enth_mass.value, self.pressure.value, self.config.phase)

    def nominal_values(self, least_flow: float = 1e-9) -> list[tuple[Any, float]]:
        return [
            (self.flow_mass, max(abs(self.flow_mass.value), least_flow)),
            (self.enth_mass, _ENTHALPY_SPAN),
            (self.pressure, abs(self.pressure.value)),
            (self.auxiliary(), 1.0 if self.config.phase == "any" else self.temperature.value),
        ]

    def define_display_vars(self) -> dict[str, Any]:
        return self.define_state_vars() | {"temperature": self.temperature, "vapor_frac": self.vapor_frac}

    def get_material_flow_terms(self, phase: str, name: str) -> Any:
        return self.flow_mass

    def get_material_flow_basis(self) -> Any:
        return MaterialFlowBasis.mass

    @on_demand
    def _temperature_sat(self) -> Any:
        """Boiling point. Above 165.29 bar it stays at 623.15 K, the hottest liquid."""
        capped = smooth_min(self.pressure / units.Pa, HIGHEST_BOILING_PRESSURE, _PRESSURE_ROUNDING)
        return boiling_point(capped) * units.K

    @on_demand
    def _enth_mass_sat_phase(self) -> Any:
        """Specific enthalpy of saturated liquid and vapour at this pressure, up to 165.29 bar"""
        point = (self.temperature_sat / units.K, self.pressure / units.Pa)
        return {
            "Liq": if97.liquid_enthalpy(*point) * J_PER_KG,
            "Vap": if97.vapour_enthalpy(*point) * J_PER_KG,
        }

    @on_demand
    def _entr_mass(self) -> Any:
        """Specific entropy"""
        return self._mixed(if97.liquid_entropy, if97.vapour_entropy) * J_PER_KG / units.K

    @on_demand
    def _dens_mass(self) -> Any:
        """Density"""
        return 1 / self._mixed(if97.liquid_volume, if97.vapour_volume) * units.kg / units.m**3

    @on_demand
    def _dens_mol(self) -> Any:
        """Molar density"""
        return self.dens_mass / WATER_MOLAR_MASS

    @on_demand
    def _mw(self) -> Any:
        """Molar mass"""
        return WATER_MOLAR_MASS

    @on_demand
    def _enth_mol(self) -> Any:
        """Molar enthalpy"""
        return self.enth_mass * WATER_MOLAR_MASS

    @on_demand
    def _entr_mol(self) -> Any:
        """Molar entropy"""
        return self.entr_mass * WATER_MOLAR_MASS

    @on_demand
    def _flow_mol(self) -> Any:
        """Molar flow"""
        return self.flow_mass / WATER_MOLAR_MASS

    @on_demand
    def _flow_vol(self) -> Any:
        """Volume flow"""
        return self.flow_mass * self._mixed(if97.liquid_volume, if97.vapour_volume) * units.m**3 / units.kg

    @on_demand
    def _enthalpy_flow(self) -> Any:
        """Enthalpy flow, formation included"""
        return self.flow_mass * self.enth_mass

    @on_demand
    def _entropy_flow(self) -> Any:
        """Entropy flow"""
        return self.flow_mass * self.entr_mass

    @on_demand
    def _element_flow(self) -> Any:
        """Molar flow of each element"""
        return water_elements(self.flow_mass)
