"""Fuels by ultimate analysis and heating value: solids, and diesel."""

import warnings
from typing import Any

from idaes.core import Component, LiquidPhase, SolidPhase, declare_process_block_class
from pyomo.common.config import Bool, ConfigValue
from pyomo.environ import Expression, log, units

from emberflow.data.fuels import DIESEL, FuelAnalysis, chlorine_as_ash, library_fuel
from emberflow.property_packages import species
from emberflow.property_packages.base import (
    J_PER_KG,
    MaterialParameterData,
    MaterialStateBlock,
    fixed_var,
    on_demand,
)
from emberflow.property_packages.environment import element_potentials
from emberflow.property_packages.solids import CondensedStateData, ash_enthalpy, ash_entropy
from emberflow.property_packages.species import ATOMIC_MASS, DATUM_PRESSURE, DATUM_TEMPERATURE
from emberflow.property_packages.water import (
    LIQUID_FORMATION_ENTHALPY,
    liquid_enthalpy,
    liquid_entropy,
    water_elements,
)

_ELEMENT_OF = {"carbon": "C", "hydrogen": "H", "oxygen": "O", "nitrogen": "N", "sulfur": "S"}
ANALYSIS = (*_ELEMENT_OF, "ash")
_LATENT_HEAT = species.FORMATION_ENTHALPY["H2O"] - LIQUID_FORMATION_ENTHALPY  # J/mol at the datum
# J/kg; Szargut's exergy of sulfur, less its heating value; not checked against the source
_SULFUR_EXERGY_SURPLUS = 9.683e6


def _analysis(fuel: str | FuelAnalysis) -> FuelAnalysis:
    return fuel if isinstance(fuel, FuelAnalysis) else library_fuel(fuel)


class FuelParameterData(MaterialParameterData):
    """A fuel's analysis and heating value, held as fixed Vars so that a study can vary them."""

    CONFIG = MaterialParameterData.CONFIG()
    CONFIG.declare(
        "warn",
        ConfigValue(default=True, domain=Bool, description="Issue a Python warning for each doubt"),
    )
    STATE_VARIABLES = ("flow_mass_comp", "temperature")
    PROPERTIES = ("moisture_fraction", "lhv_flow")
    HEAT_CAPACITY: float
    """Of the dry, ash-free matter, J/kg/K."""

    def build(self) -> None:
        super().build()
        self._state_block_class = FuelState  # type: ignore[name-defined]  # noqa: F821
        self.dry = Component()
        self.moisture = Component()
        fuel = self.config.fuel
        for doubt in fuel.warnings() if self.config.warn else ():
            warnings.warn(f"{fuel.name}: {doubt}", stacklevel=1)
        self.analysis = fixed_var(
            chlorine_as_ash(fuel.fractions), None, "Mass fractions of the dry fuel", ANALYSIS
        )
        self.hhv = fixed_var(fuel.hhv * 1e6, J_PER_KG, "Higher heating value of the dry fuel")

        # Normalised, so that mass is conserved while one fraction is varied.
        total = sum(self.analysis.values())
        self.mass_fraction = Expression(ANALYSIS, rule=lambda b, part: b.analysis[part] / total)
        atoms = {e: self.mass_fraction[part] / ATOMIC_MASS[e] for part, e in _ELEMENT_OF.items()}
        self.element_content = Expression(list(atoms), rule=lambda _, e: atoms[e] * units.mol / units.kg)
        self.lhv = Expression(
            expr=self.hhv - _LATENT_HEAT * atoms["H"] / 2 * J_PER_KG,
            doc="Lower heating value of the dry fuel",
        )
        self.enth_mass_formation = Expression(expr=self.lhv + species.burnt_enthalpy(atoms) * J_PER_KG)

        # The entropy is the one that gives the correlated exergy in the standard environment.
        standard = element_potentials(DATUM_TEMPERATURE, DATUM_PRESSURE)
        dead = sum(standard[e] * amount for e, amount in atoms.items()) * J_PER_KG
        ratios = [self.analysis[part] / self.analysis["carbon"] for part in list(_ELEMENT_OF)[1:]]
        self.exergy_mass = Expression(expr=self._standard_exergy(*ratios), doc="Exergy of the dry fuel")
        self.entr_mass_datum = Expression(
            expr=(self.enth_mass_formation - dead - self.exergy_mass) / (DATUM_TEMPERATURE * units.K)
        )

    def _standard_exergy(self, h: Any, o: Any, n: Any, s: Any) -> Any:
        """Chemical exergy from the mass ratios of H, O, N and S to carbon."""
        raise NotImplementedError


@declare_process_block_class("SolidFuelProperties")
class SolidFuelPropertiesData(FuelParameterData):
    """A solid fuel with its moisture: `SolidFuelProperties(fuel="rubber-wood")`."""

    CONFIG = FuelParameterData.CONFIG()
    CONFIG.declare(
        "fuel",
        ConfigValue(default="rubber-wood", domain=_analysis, description="Library name or FuelAnalysis"),
    )
    HEAT_CAPACITY = 1236.0  # wood, Diyoke et al. (2018)

    def build(self) -> None:
        self.Sol = SolidPhase()
        super().build()

    def _standard_exergy(self, h: Any, o: Any, n: Any, s: Any) -> Any:
        # Szargut and Styrylska's ratio for wood, as given by Diyoke (2018). These coefficients are for
        # atomic ratios: with the source's mass ratios, cellulose would get 5 % too much exergy.
        h, o, n = (x * ATOMIC_MASS["C"] / ATOMIC_MASS[e] for x, e in ((h, "H"), (o, "O"), (n, "N")))
        ratio = (1.044 + 0.016 * h - 0.3493 * o * (1 + 0.0531 * h) + 0.0493 * n) / (1 - 0.4124 * o)
        return ratio * self.lhv + _SULFUR_EXERGY_SURPLUS * self.mass_fraction["sulfur"] * J_PER_KG


@declare_process_block_class("DieselProperties")
class DieselPropertiesData(FuelParameterData):
    """Diesel, or another liquid fuel given by its analysis."""

    CONFIG = FuelParameterData.CONFIG()
    CONFIG.declare("fuel", ConfigValue(default=DIESEL, domain=_analysis, description="A FuelAnalysis"))
    HEAT_CAPACITY = 1900.0  # J/kg/K; heat capacity of diesel; not checked against the source

    def build(self) -> None:
        self.Liq = LiquidPhase()
        super().build()

    def _standard_exergy(self, h: Any, o: Any, n: Any, s: Any) -> Any:
        # Szargut and Styrylska's ratio for liquid fuels, as given by Diyoke (2018)
        return self.lhv * (1.0401 + 0.1728 * h + 0.0432 * o + 0.2169 * s * (1 - 2.0628 * h))


@declare_process_block_class("FuelState", block_class=MaterialStateBlock)
class FuelStateData(CondensedStateData):
    """Mass flows of dry fuel (ash included) and of liquid moisture, and a temperature."""

    def ash_flow(self) -> Any:
        return self.flow_mass_comp["dry"] * self.params.mass_fraction["ash"]

    def _organic_capacity_rate(self) -> Any:
        return (self.flow_mass_comp["dry"] - self.ash_flow()) * self.params.HEAT_CAPACITY

    @on_demand
    def _moisture_fraction(self) -> Any:
        """Moisture, wet basis"""
        return self.flow_mass_comp["moisture"] / self.flow_mass

    @on_demand
    def _lhv_flow(self) -> Any:
        """Lower heating value flow of the dry fuel, with no debit for moisture"""
        return self.flow_mass_comp["dry"] * self.params.lhv

    @on_demand
    def _element_flow(self) -> Any:
        """Molar flow of each element, moisture included"""
        water = water_elements(self.flow_mass_comp["moisture"])
        dry = self.flow_mass_comp["dry"]
        return {e: dry * content + water.get(e, 0) for e, content in self.params.element_content.items()}

    @on_demand
    def _enthalpy_flow(self) -> Any:
        """Enthalpy flow, formation included"""
        kelvin = self.temperature / units.K
        return self.flow_mass_comp["dry"] * self.params.enth_mass_formation + J_PER_KG * (
            self._organic_capacity_rate() * (kelvin - DATUM_TEMPERATURE)
            + self.ash_flow() * ash_enthalpy(kelvin)
            + self.flow_mass_comp["moisture"] * liquid_enthalpy(kelvin)
        )

    @on_demand
    def _entropy_flow(self) -> Any:
        """Entropy flow"""
        kelvin = self.temperature / units.K
        return self.flow_mass_comp["dry"] * self.params.entr_mass_datum + (J_PER_KG / units.K) * (
            self._organic_capacity_rate() * log(kelvin / DATUM_TEMPERATURE)
            + self.ash_flow() * ash_entropy(kelvin)
            + self.flow_mass_comp["moisture"] * liquid_entropy(kelvin)
        )
