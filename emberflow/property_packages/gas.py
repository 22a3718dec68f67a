"""Ideal-gas mixtures: air, syngas and exhaust."""

from collections.abc import Iterable
from typing import Any

from idaes.core import Component, MaterialFlowBasis, VaporPhase, declare_process_block_class
from idaes.core.util.exceptions import PropertyNotSupportedError
from pyomo.common.config import ConfigValue
from pyomo.environ import Expression, Set, Var, log, sqrt, units

from emberflow.property_packages import species
from emberflow.property_packages.base import (
    J_PER_MOL,
    KG_PER_S,
    MOL_PER_S,
    MaterialParameterData,
    MaterialStateBlock,
    MaterialStateData,
    on_demand,
)
from emberflow.property_packages.saturation import saturation_pressure, saturation_temperature
from emberflow.property_packages.species import ATOMS, DATUM_PRESSURE, DRY_AIR, ELEMENTS, GAS_CONSTANT, GASES

TEMPERATURE_BOUNDS = (150.0, 3000.0)  # K; the fits hold from 200 K, and the rest is room for the solver
COLDEST_DATA = 200.0  # K; the lower end of the heat-capacity fits
# A monatomic gas has cp = 5/2 R at any temperature, so it holds until it condenses.
MONATOMIC_BOUNDS = (60.0, 3000.0)  # K
COLDEST_MONATOMIC = 87.3  # K; argon's normal boiling point, from CoolProp
_NOBLE_GASES = {"he", "helium", "ne", "neon", "ar", "argon", "kr", "krypton", "xe", "xenon"}
_J_PER_MOL_K = J_PER_MOL / units.K
_NO_FLOW = 1e-30 * MOL_PER_S
_TRACE = 1e-10  # mole fraction below which the mixing term is rounded off


def _known_species(names: Iterable[str]) -> tuple[str, ...]:
    chosen = set(names)
    if not chosen or not chosen <= set(GASES):
        raise ValueError(f"components must be some of {', '.join(GASES)}; got {sorted(chosen)}")
    return tuple(name for name in GASES if name in chosen)


def is_monatomic(package: Any) -> bool:
    """Whether a package of any kind holds noble gases alone."""
    return all(name.lower() in _NOBLE_GASES for name in package.component_list)


def is_ideal_gas(package: Any) -> bool:
    """Whether a package is this ideal gas itself. One whose states are of a subclass is not."""
    return isinstance(package, GasPropertiesData) and package.state_block_class is GasState  # type: ignore[name-defined]  # noqa: F821


def argon_excess_heat_capacity(temperature: Any, pressure: Any) -> Any:
    """The share by which real argon's cp exceeds 5/2 R, at K and Pa. A fit to CoolProp, up to 0.15."""
    return 0.0024 * pressure / 1e5 * (300 / temperature) ** 2.6


def _log_fraction(fraction: Any) -> Any:
    # Finite, with finite derivatives, at exactly zero and just below it.
    return log(fraction**2 + _TRACE**2) / 2


def _log_activity(fraction: Any) -> Any:
    # Falls on steeply below zero. A mirrored logarithm would give an equilibrium roots with negative flows.
    above, below = (fraction + abs(fraction)) / 2, (fraction - abs(fraction)) / 2
    return log(above + _TRACE) + below / _TRACE


def _of_the_one_phase(name: str) -> Any:
    """The builder of `<name>_phase`, which stock units ask for."""

    def build(state: Any) -> Any:
        return {"Vap": getattr(state, name)}

    build.__name__ = f"_{name}_phase"
    return on_demand(build)


@declare_process_block_class("GasProperties")
class GasPropertiesData(MaterialParameterData):
    """An ideal-gas mixture of N2, O2, Ar, CO2, H2O, H2, CO, CH4, H2S and SO2, or some of them."""

    CONFIG = MaterialParameterData.CONFIG()
    CONFIG.declare(
        "components", ConfigValue(default=GASES, domain=_known_species, description="Species held")
    )
    STATE_VARIABLES = ("flow_mol_comp", "temperature", "pressure")
    PROPERTIES = (
        *("flow_mol", "flow_mol_phase", "flow_mol_phase_comp", "flow_vol", "mole_frac_comp"),
        *(
            "mole_frac_phase_comp",
            "mw",
            "dens_mol",
            "dens_mol_phase",
            "dens_mass",
            "cp_mol",
            "cp_mass",
            "cv_mol",
        ),
        *("enth_mol", "enth_mol_phase", "enth_mass", "entr_mol", "gibbs_mol", "gibbs_mol_phase_comp"),
        *("flow_mass_comp", "flow_mass_phase", "flow_vol_phase", "mass_frac_comp", "mw_comp", "mw_phase"),
        *("phase_frac", "dens_mass_phase", "cp_mol_phase", "cv_mol_phase", "entr_mol_phase"),
        *("energy_internal_mol", "heat_capacity_ratio_phase", "visc_d_phase", "therm_cond_phase"),
        *("temperature_dew", "relative_humidity", "visc_d", "therm_cond", "lhv_flow"),
    )

    def build(self) -> None:
        super().build()
        self._state_block_class = GasState  # type: ignore[name-defined]  # noqa: F821
        self.Vap = VaporPhase()
        for name in self.config.components:
            self.add_component(name, Component())
        self.temperature_bounds = MONATOMIC_BOUNDS if is_monatomic(self) else TEMPERATURE_BOUNDS
        self.coldest_data = COLDEST_MONATOMIC if is_monatomic(self) else COLDEST_DATA
        held = [e for e in ELEMENTS if any(e in ATOMS[name] for name in self.config.components)]
        self.element_list = Set(initialize=held)
        self.element_comp = {
            name: {e: ATOMS[name].get(e, 0) for e in held} for name in self.config.components
        }


@declare_process_block_class("GasState", block_class=MaterialStateBlock)
class GasStateData(MaterialStateData):
    """Component flows, temperature and pressure. An absent species is an exact zero.

    A real gas overrides `enthalpy_flow_at`, `entropy_flow_at` and `_dens_mol`, and the rest follows. It
    offers `cv_mol` and chemical potentials only if it overrides those too.
    """

    KG_PER_FLOW_UNIT = 0.029

    def build(self) -> None:
        super().build()
        # Flows have no bound: an interior-point solver could never reach a zero that lay on one.
        self.flow_mol_comp = Var(
            self.params.component_list,
            initialize=lambda _, name: DRY_AIR.get(name, 0.01),
            units=MOL_PER_S,
            doc="Molar flow of each species",
        )
        self.temperature = Var(
            initialize=298.15, bounds=self.params.temperature_bounds, units=units.K, doc="Temperature"
        )
        self.pressure = Var(initialize=DATUM_PRESSURE, bounds=(100, 1e8), units=units.Pa, doc="Pressure")

    def get_material_flow_terms(self, phase: str, name: str) -> Any:
        return self.flow_mol_comp[name]

    def get_material_density_terms(self, phase: str, name: str) -> Any:
        return self.dens_mol * self.mole_frac_comp[name]

    def get_energy_density_terms(self, phase: str) -> Any:
        return self.dens_mol * self.energy_internal_mol

    def get_material_flow_basis(self) -> Any:
        return MaterialFlowBasis.molar

    def enthalpy_flow_at(self, temperature: Any) -> Any:
        """Enthalpy flow of this gas if it were at `temperature`."""
        flows = dict(self.flow_mol_comp.items())
        return species.enthalpy(flows, temperature / units.K) * J_PER_MOL

    def entropy_flow_at(self, temperature: Any) -> Any:
        """Entropy flow of this gas if it were at `temperature`."""
        flows = dict(self.flow_mol_comp.items())
        dilution = sum(flow * _log_fraction(self._per_mole(flow)) for flow in flows.values())
        compression = self.flow_mol * log(self.pressure / units.Pa / DATUM_PRESSURE)
        unmixed = species.entropy(flows, temperature / units.K)
        return (unmixed - GAS_CONSTANT * (dilution + compression)) * _J_PER_MOL_K

    def _require_ideal(self, name: str) -> None:
        if not is_ideal_gas(self.params):
            raise PropertyNotSupportedError(f"{self.params.name} must define {name}, as it is no ideal gas.")

    def _per_mole(self, flow: Any) -> Any:
        """`flow` over the molar flow, which stays finite in a dry stream."""
        if self.component("_divisor") is None:
            self._divisor = Expression(expr=sqrt(self.flow_mol**2 + _NO_FLOW**2))
        return flow / self._divisor

    def _vapour_pressure(self) -> Any:
        if "H2O" not in self.params.component_list:
            return 0.0
        # The dew point repeats this hundreds of times, so it goes without the guard of `_per_mole`.
        return self.flow_mol_comp["H2O"] / self.flow_mol * self.pressure / units.Pa

    @on_demand
    def _flow_mol(self) -> Any:
        """Molar flow"""
        return sum(self.flow_mol_comp.values())

    @on_demand
    def _flow_mol_phase_comp(self) -> Any:
        """Molar flow of each species in the one phase"""
        return {("Vap", name): flow for name, flow in self.flow_mol_comp.items()}

    @on_demand
    def _flow_mass(self) -> Any:
        """Mass flow"""
        return (
            sum(species.MOLAR_MASS[j] * flow for j, flow in self.flow_mol_comp.items()) * KG_PER_S / MOL_PER_S
        )

    @on_demand
    def _flow_vol(self) -> Any:
        """Volume flow"""
        return self.flow_mol / self.dens_mol

    @on_demand
    def _element_flow(self) -> Any:
        """Molar flow of each element"""
        return {
            e: sum(ATOMS[j][e] * flow for j, flow in self.flow_mol_comp.items() if e in ATOMS[j])
            for e in self.params.element_list
        }

    @on_demand
    def _mole_frac_comp(self) -> Any:
        """Mole fractions"""
        return {name: self._per_mole(flow) for name, flow in self.flow_mol_comp.items()}

    @on_demand
    def _mole_frac_phase_comp(self) -> Any:
        """Mole fractions in the one phase"""
        return {("Vap", name): fraction for name, fraction in self.mole_frac_comp.items()}

    @on_demand
    def _mw(self) -> Any:
        """Molar mass"""
        return self.flow_mass / self.flow_mol

    @on_demand
    def _dens_mol(self) -> Any:
        """Molar density"""
        return self.pressure / units.Pa / (GAS_CONSTANT * self.temperature / units.K) * units.mol / units.m**3

    @on_demand
    def _dens_mass(self) -> Any:
        """Density"""
        return self.dens_mol * self.mw

    @on_demand
    def _cp_mol(self) -> Any:
        """Molar heat capacity at constant pressure"""
        if not is_ideal_gas(self.params):
            warmer, colder = (
                self.enthalpy_flow_at(self.temperature + step * units.K) for step in (0.05, -0.05)
            )
            return (warmer - colder) / (0.1 * units.K) / self.flow_mol
        flows = dict(self.flow_mol_comp.items())
        return species.heat_capacity(flows, self.temperature / units.K) / self.flow_mol * _J_PER_MOL_K

    @on_demand
    def _cp_mass(self) -> Any:
        """Specific heat capacity at constant pressure"""
        return self.cp_mol / self.mw

    @on_demand
    def _cv_mol(self) -> Any:
        """Molar heat capacity at constant volume"""
        self._require_ideal("cv_mol")
        return self.cp_mol - GAS_CONSTANT * _J_PER_MOL_K

    @on_demand
    def _enthalpy_flow(self) -> Any:
        """Enthalpy flow, formation included"""
        return self.enthalpy_flow_at(self.temperature)

    @on_demand
    def _enth_mol(self) -> Any:
        """Molar enthalpy"""
        return self._per_mole(self.enthalpy_flow)

    @on_demand
    def _enth_mass(self) -> Any:
        """Specific enthalpy"""
        return self.enthalpy_flow / self.flow_mass

    @on_demand
    def _entropy_flow(self) -> Any:
        """Entropy flow"""
        return self.entropy_flow_at(self.temperature)

    @on_demand
    def _entr_mol(self) -> Any:
        """Molar entropy"""
        return self._per_mole(self.entropy_flow)

    @on_demand
    def _gibbs_mol(self) -> Any:
        """Molar Gibbs energy"""
        return self.enth_mol - self.temperature * self.entr_mol

    @on_demand
    def _gibbs_mol_phase_comp(self) -> Any:
        """Chemical potential of each species"""
        self._require_ideal("gibbs_mol_phase_comp")
        kelvin = self.temperature / units.K
        compression = log(self.pressure / units.Pa / DATUM_PRESSURE)
        return {
            ("Vap", name): J_PER_MOL
            * (
                species.gibbs_energy({name: 1}, kelvin)
                + GAS_CONSTANT * kelvin * (_log_activity(y) + compression)
            )
            for name, y in self.mole_frac_comp.items()
        }

    @on_demand
    def _lhv_flow(self) -> Any:
        """Lower heating value flow at 298.15 K"""
        return (
            sum(species.LOWER_HEATING_VALUE[j] * flow for j, flow in self.flow_mol_comp.items()) * J_PER_MOL
        )

    @on_demand
    def _temperature_dew(self) -> Any:
        """Water dew point"""
        return saturation_temperature(self._vapour_pressure()) * units.K

    @on_demand
    def _relative_humidity(self) -> Any:
        """Partial pressure of water over its vapour pressure"""
        return self._vapour_pressure() / saturation_pressure(self.temperature / units.K)

    @on_demand
    def _visc_d(self) -> Any:
        """Dynamic viscosity"""
        fractions = dict(self.mole_frac_comp.items())
        return species.viscosity(fractions, self.temperature / units.K) * units.Pa * units.s

    @on_demand
    def _therm_cond(self) -> Any:
        """Thermal conductivity"""
        fractions = dict(self.mole_frac_comp.items())
        return species.conductivity(fractions, self.temperature / units.K) * units.W / units.m / units.K

    @on_demand
    def _flow_mass_comp(self) -> Any:
        """Mass flow of each species"""
        return {name: flow * self.mw_comp[name] for name, flow in self.flow_mol_comp.items()}

    @on_demand
    def _mass_frac_comp(self) -> Any:
        """Mass fractions"""
        return {name: flow / self.flow_mass for name, flow in self.flow_mass_comp.items()}

    @on_demand
    def _mw_comp(self) -> Any:
        """Molar mass of each species"""
        return {name: species.MOLAR_MASS[name] * units.kg / units.mol for name in self.params.component_list}

    @on_demand
    def _energy_internal_mol(self) -> Any:
        """Molar internal energy"""
        return self.enth_mol - self.pressure / self.dens_mol

    @on_demand
    def _heat_capacity_ratio_phase(self) -> Any:
        """cp over cv"""
        return {"Vap": self.cp_mol / self.cv_mol}

    @on_demand
    def _phase_frac(self) -> Any:
        """All is vapour"""
        return {"Vap": 1.0}

    _flow_mol_phase = _of_the_one_phase("flow_mol")
    _flow_mass_phase = _of_the_one_phase("flow_mass")
    _flow_vol_phase = _of_the_one_phase("flow_vol")
    _mw_phase = _of_the_one_phase("mw")
    _dens_mol_phase = _of_the_one_phase("dens_mol")
    _dens_mass_phase = _of_the_one_phase("dens_mass")
    _cp_mol_phase = _of_the_one_phase("cp_mol")
    _cv_mol_phase = _of_the_one_phase("cv_mol")
    _enth_mol_phase = _of_the_one_phase("enth_mol")
    _entr_mol_phase = _of_the_one_phase("entr_mol")
    _visc_d_phase = _of_the_one_phase("visc_d")
    _therm_cond_phase = _of_the_one_phase("therm_cond")
