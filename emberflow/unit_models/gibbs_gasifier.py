"""Gasifier at chemical equilibrium, with solid carbon where it is stable."""

from typing import Any

from idaes.core import declare_process_block_class
from idaes.core.util.math import smooth_max
from pyomo.environ import Constraint, Expression, Var, exp, log, units, value
from scipy.optimize import brentq

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.species import ATOMS, DATUM_PRESSURE, GAS_CONSTANT, gibbs_energy
from emberflow.unit_models.equilibrium_guess import REACTING_ELEMENTS, REACTING_GASES, guess_equilibrium
from emberflow.unit_models.gasifier import GasifierData, element_flow
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, solve_for

_GRAPHITE_VOLUME = 12.011e-3 / 2160  # m^3/mol, at the density in Cantera's graphite.yaml
_BOUNDARY_ROUNDING = 1e-4  # leaves half this share of the carbon solid on the boundary itself
_SEARCH_RANGE = (300.0, 2950.0)  # K
_POOR_GAS = 0.3  # cold gas efficiency; our own choice
_SLUGGISH = 873.15  # K; Brammer (2001) puts the coolest gasifier exits at 600-700 C
_DISSOCIATING = 2300.0  # K
_HOTTEST = 2900.0  # K; inside the search range, so that an estimate which ran off its end shows it


@declare_process_block_class("GibbsGasifier")
class GibbsGasifierData(GasifierData):
    """Fix `heat_loss_fraction` (0 is adiabatic) or `temperature`; `equivalence_ratio` can size the oxidant.

    Gibbs energy is at its minimum when each species' potential is the sum of its elements' potentials.
    Nitrogen, argon and sulfur stay out of the logarithms, so any of them may be exactly zero.
    """

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        gas, char = self.gas_outlet_state, self.char_outlet_state
        self.temperature_approach = fixed_var(0, units.K, "Gas outlet less equilibrium temperature", time)
        self.unconverted_carbon = fixed_var(0, None, "Share of the fuel's carbon that bypasses as char", time)
        self.element_potential = Var(time, REACTING_ELEMENTS, initialize=0, doc="Chemical potential over RT")
        self.log_fraction = Var(
            time, REACTING_GASES, initialize=-2, bounds=(None, 1), doc="ln(mole fraction)"
        )
        self.carbon_surplus = self._time_var(
            0, "If positive, the share of the carbon that is solid; if negative, ln(carbon activity)"
        )

        @self.Expression(time, (*REACTING_GASES, "graphite"), doc="Potential of the pure species over RT")
        def pure_potential(b: Any, t: float, name: str) -> Any:
            kelvin, pascal = b._equilibrium_temperature(t), gas[t].pressure / units.Pa
            standard = gibbs_energy({name: 1}, kelvin) / (GAS_CONSTANT * kelvin)
            if name == "graphite":
                return standard + _GRAPHITE_VOLUME * (pascal - DATUM_PRESSURE) / (GAS_CONSTANT * kelvin)
            return standard + log(pascal / DATUM_PRESSURE)

        @self.Constraint(time, REACTING_GASES)
        def equilibrium(b: Any, t: float, name: str) -> Any:
            elements = sum(count * b.element_potential[t, e] for e, count in ATOMS[name].items())
            return b.pure_potential[t, name] + b.log_fraction[t, name] == elements

        @self.Constraint(time, REACTING_GASES)
        def composition(b: Any, t: float, name: str) -> Any:
            return gas[t].flow_mol_comp[name] == gas[t].flow_mol * exp(b.log_fraction[t, name])

        @self.Constraint(time, doc="H2S + 2 O = SO2 + 2 H, at equilibrium")
        def sulfur_split(b: Any, t: float) -> Any:
            kelvin = b._equilibrium_temperature(t)
            drive = 2 * (b.element_potential[t, "O"] - b.element_potential[t, "H"])
            drive -= gibbs_energy({"SO2": 1, "H2S": -1}, kelvin) / (GAS_CONSTANT * kelvin)
            return gas[t].flow_mol_comp["SO2"] == gas[t].element_flow["S"] / (1 + exp(-drive))

        self.log_carbon_activity = Expression(
            time, rule=lambda b, t: b.element_potential[t, "C"] - b.pure_potential[t, "graphite"]
        )
        self.carbon_activity_limit = Constraint(
            time,
            rule=lambda b, t: (
                b.log_carbon_activity[t] == -smooth_max(-b.carbon_surplus[t], 0, _BOUNDARY_ROUNDING)
            ),
        )

        @self.Constraint(time)
        def solid_carbon(b: Any, t: float) -> Any:
            share = b.unconverted_carbon[t] + smooth_max(b.carbon_surplus[t], 0, _BOUNDARY_ROUNDING)
            return char[t].element_flow["C"] == share * b.fuel_inlet_state[t].element_flow["C"]

    def _equilibrium_temperature(self, t: float) -> Any:
        return (self.temperature[t] - self.temperature_approach[t]) / units.K

    def _estimate_reaction(self, t: float) -> None:
        gas, char = self.gas_outlet_state[t], self.char_outlet_state[t]
        fuel_carbon = value(self.fuel_inlet_state[t].element_flow["C"])
        atoms = {e: value(element_flow(self._feeds(t), e)) for e in REACTING_ELEMENTS}
        atoms["C"] -= value(self.unconverted_carbon[t]) * fuel_carbon
        atoms["H"] -= 2 * gas.flow_mol_comp["H2S"].value
        inert = sum(gas.flow_mol_comp[name].value for name in ("N2", "Ar", "H2S"))

        def heat_surplus(temperature: float) -> float:
            assign(gas.temperature, temperature)
            assign(char.temperature, temperature)
            pure = {name: value(self.pure_potential[t, name]) for name in (*REACTING_GASES, "graphite")}
            guess = guess_equilibrium(atoms, inert, pure)
            for name in REACTING_GASES:
                assign(gas.flow_mol_comp[name], guess.flows[name])
                assign(self.log_fraction[t, name], guess.log_fractions[name])
            for element in REACTING_ELEMENTS:
                assign(self.element_potential[t, element], guess.potentials[element])
            assign(self.carbon_surplus[t], guess.solid_carbon / fuel_carbon + self.log_carbon_activity[t])
            solve_for(char.flow_mass_comp["carbon"], self.solid_carbon[t])
            return float(value(self.energy_balance[t].body))

        coldest, hottest = _SEARCH_RANGE
        coldest += max(value(self.temperature_approach[t]), 0)
        if gas.temperature.fixed:
            heat_surplus(gas.temperature.value)
        elif heat_surplus(coldest) > 0 and heat_surplus(hottest) < 0:
            heat_surplus(brentq(heat_surplus, coldest, hottest, xtol=1e-4))

    def limits(self, t: float = 0) -> list[Limit]:
        kelvin = self.temperature[t] / units.K
        slow = "real gasifiers this cool stay far from equilibrium, so the gas is optimistic"
        poor = "little of the fuel's energy is left in the gas"
        hot = "the gas would dissociate into species that the model leaves out"
        return [
            *super().limits(t),
            Limit("gas_temperature", kelvin, ">=", _SLUGGISH, "K", slow),
            Limit("cold_gas_efficiency", self.cold_gas_efficiency[t], ">=", _POOR_GAS, "", poor),
            Limit("peak_temperature", kelvin, "<=", _DISSOCIATING, "K", hot),
            Limit(
                "outlet_temperature",
                kelvin,
                "<=",
                _HOTTEST,
                "K",
                "the gas is hotter than its data reach",
                True,
            ),
        ]
