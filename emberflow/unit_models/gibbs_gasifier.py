"""Gasifier at chemical equilibrium, with solid carbon where it is stable."""

from functools import partial
from typing import Any

from idaes.core.util.math import smooth_max, smooth_min
from idaes.core.util.model_statistics import degrees_of_freedom
from pyomo.common.config import Bool, ConfigValue, In
from pyomo.environ import Constraint, Expression, Var, exp, log, units

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.species import (
    ATOMS,
    DATUM_PRESSURE,
    DATUM_TEMPERATURE,
    GAS_CONSTANT,
    gibbs_energy,
)
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import declare_unit, element_flow
from emberflow.unit_models.equilibrium_guess import REACTING_ELEMENTS, REACTING_GASES, guess_equilibrium
from emberflow.unit_models.gasifier import GasifierData
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import (
    assign,
    falling_root,
    has_free_flow,
    resize_stream,
    solve_for,
)

_GRAPHITE_VOLUME = 12.011e-3 / 2160  # m^3/mol, at the density in Cantera's graphite.yaml
_BOUNDARY_ROUNDING = 1e-4  # leaves half this share of the carbon solid on the boundary itself
_SEARCH_RANGE = (300.0, 2950.0)  # K
_RATIO_RANGE = (1e-3, 0.99)  # equivalence ratios in which the boundary is sought
_LEAST_RATIO, _MOST_RATIO = 2e-3, 0.98  # inside that range, so an estimate that ran off an end shows it
_WARMTH_SCALE = 100.0  # K that weigh as much as one unit of ln(carbon activity)
_HOLDING_ROUNDING = 1e-3  # 0.05 K too hot where the boundary lies at the least temperature itself
_WALL_LOSS = 0.05  # Brammer (2001)
_POOR_GAS = 0.3  # cold gas efficiency; our own choice
_SLUGGISH = 873.15  # K; Brammer (2001) puts the coolest gasifier exits at 600-700 C
_DISSOCIATING = 2300.0  # K
_HOTTEST = 2900.0  # K; inside the search range, so that an estimate which ran off its end shows it


def _pure_potential(name: str, kelvin: Any, pascal: Any) -> Any:
    """The potential of a pure species over RT, from numbers or expressions."""
    standard = gibbs_energy({name: 1}, kelvin) / (GAS_CONSTANT * kelvin)
    if name == "graphite":
        return standard + _GRAPHITE_VOLUME * (pascal - DATUM_PRESSURE) / (GAS_CONSTANT * kelvin)
    return standard + log(pascal / DATUM_PRESSURE)


@declare_unit("GibbsGasifier")
class GibbsGasifierData(GasifierData):
    """A gasifier at chemical equilibrium, with solid carbon where it is stable.

    Gibbs energy is at its minimum when each species' potential is the sum of its elements' potentials.
    Nitrogen, argon and sulfur stay out of the logarithms, so any of them may be exactly zero.

    With `at_carbon_boundary` the oxidant flow is a result, so leave it free. With the `loss_basis`
    "higher_heating_value", `loss_share` takes the place of `heat_loss_fraction`.

    Ports: `fuel_inlet`, `oxidant_inlet`, `gas_outlet`, `char_outlet`; with `has_steam`, `steam_inlet`.
    Fix the inlets, then `heat_loss_fraction` (0 is adiabatic) or `temperature`. `equivalence_ratio` can take
    the place of the oxidant's flow.

    >>> from emberflow.property_packages import CharProperties, GasProperties, SolidFuelProperties
    >>> from emberflow.unit_models import GibbsGasifier, feed, new_model
    >>> m = new_model(gas=GasProperties(), fuel=SolidFuelProperties(), char=CharProperties())
    >>> m.fs.unit = unit = GibbsGasifier(
    ...     property_package=m.fs.gas, fuel_property_package=m.fs.fuel, char_property_package=m.fs.char
    ... )
    >>> feed(unit.fuel_inlet, flow_mass_comp={"dry": 1, "moisture": 0.1}, temperature=298.15)
    >>> feed(unit.oxidant_inlet, flow_mol_comp={"N2": 55.3, "O2": 14.7}, temperature=300, pressure=1e5)
    >>> unit.heat_loss_fraction.fix(0.02)
    >>> unit.initialize()
    >>> print(f"{unit.gas_outlet.temperature[0]():.0f} K")
    960 K
    """

    CONFIG = GasifierData.CONFIG()
    CONFIG.declare(
        "at_carbon_boundary",
        ConfigValue(default=False, domain=Bool, description="Take the least oxidant that leaves no graphite"),
    )
    CONFIG.declare(
        "has_graphite",
        ConfigValue(default=True, domain=Bool, description="Let solid carbon form where it is stable"),
    )
    CONFIG.declare(
        "loss_basis",
        ConfigValue(
            default="lower_heating_value", domain=In(["lower_heating_value", "higher_heating_value"])
        ),
    )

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
            return _pure_potential(name, b._equilibrium_temperature(t), gas[t].pressure / units.Pa)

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

        def solid_share(t: float) -> Any:
            # On or beyond the boundary no graphite forms, so its kink is left out.
            surplus = self.carbon_surplus[t]
            forms = self.config.has_graphite and not self.config.at_carbon_boundary
            return smooth_max(surplus, 0, _BOUNDARY_ROUNDING) if forms else 0

        self.carbon_activity_limit = Constraint(
            time, rule=lambda b, t: b.log_carbon_activity[t] == b.carbon_surplus[t] - solid_share(t)
        )

        @self.Constraint(time)
        def solid_carbon(b: Any, t: float) -> Any:
            share = b.unconverted_carbon[t] + solid_share(t)
            return char[t].element_flow["C"] == share * b.fuel_inlet_state[t].element_flow["C"]

        if self.config.at_carbon_boundary:
            self._add_carbon_boundary()
        if self.config.loss_basis == "higher_heating_value":
            self._add_loss_share()

    def _add_carbon_boundary(self) -> None:
        time = self.flowsheet().time
        self.least_temperature = fixed_var(_SLUGGISH, units.K, "More oxidant holds the gas this hot", time)

        @self.Constraint(time, doc="The least oxidant that leaves no graphite and keeps the gas hot enough")
        def carbon_boundary(b: Any, t: float) -> Any:
            warmth = (b.temperature[t] - b.least_temperature[t]) / (_WARMTH_SCALE * units.K)
            return smooth_min(-b.carbon_surplus[t], warmth, _HOLDING_ROUNDING) == 0

    def _add_loss_share(self) -> None:
        time = self.flowsheet().time
        self.loss_share = fixed_var(_WALL_LOSS, None, "Loss over fuel HHV plus oxidant sensible heat", time)

        @self.Constraint(time)
        def wall_loss(b: Any, t: float) -> Any:
            oxidant = b.oxidant_inlet_state[t]
            sensible = oxidant.enthalpy_flow - oxidant.enthalpy_flow_at(DATUM_TEMPERATURE * units.K)
            chemical = b.dry_feed[t] * b.fuel_inlet_state[t].params.hhv
            return b.heat_loss[t] == b.loss_share[t] * (chemical + sensible)

    def _equilibrium_temperature(self, t: float) -> Any:
        return (self.temperature[t] - self.temperature_approach[t]) / units.K

    def fix_initialization_states(self) -> None:
        super().fix_initialization_states()
        if self.config.at_carbon_boundary and degrees_of_freedom(self) < 0:
            # The inlets have just been sized to the boundary, and fixed there.
            self.carbon_boundary.deactivate()

    def _finds_oxidant(self, t: float) -> bool:
        inlets = (self.oxidant_inlet_state[t], self.fuel_inlet_state[t])
        is_free = not self.equivalence_ratio[t].fixed and any(map(has_free_flow, inlets))
        return bool(self.config.at_carbon_boundary and is_free)

    def _size_inlets(self, t: float) -> None:
        if not self._finds_oxidant(t):
            super()._size_inlets(t)
            return
        oxidant = self.oxidant_inlet_state[t]
        sized = oxidant if has_free_flow(oxidant) else self.fuel_inlet_state[t]

        def surplus_at(ratio: float, temperature: float) -> float:
            assign(self.equivalence_ratio[t], ratio)
            resize_stream(sized, self.oxygen_supply[t].body)
            self._estimate_unreactive(t)
            return self._heat_surplus(t, temperature)

        def surplus_on_boundary(temperature: float) -> float:
            return surplus_at(self._boundary_ratio(t, temperature), temperature)

        self._estimate_unreactive(t)
        coldest, hottest = self._search_range(t)
        least = max(evaluate(self.least_temperature[t]), coldest)
        if self.temperature[t].fixed:
            surplus_on_boundary(self.temperature[t].value)
        elif surplus_on_boundary(least) > 0:
            surplus_on_boundary(falling_root(surplus_on_boundary, least, hottest, 1e-3))
        else:
            low, high = self.equivalence_ratio[t].value, _RATIO_RANGE[1]
            surplus_at(falling_root(lambda ratio: -surplus_at(ratio, least), low, high, 1e-7), least)

    def _boundary_ratio(self, t: float, temperature: float) -> float:
        """The equivalence ratio that just leaves no graphite at this gas temperature."""
        atoms, inert = self._reacting_feed(t)
        pure, oxidant = self._pure_potentials(t, temperature), self.oxidant_inlet_state[t]
        blast = {e: evaluate(element_flow([oxidant], e)) for e in (*REACTING_ELEMENTS, "N", "Ar")}
        present = evaluate(self.equivalence_ratio[t])

        def carbon_surplus(ratio: float) -> float:
            extra = ratio / present - 1
            supplied = {e: amount + extra * blast[e] for e, amount in atoms.items()}
            guess = guess_equilibrium(supplied, inert + extra * (blast["N"] / 2 + blast["Ar"]), pure)
            return guess.solid_carbon / supplied["C"] + guess.potentials["C"] - pure["graphite"]

        return falling_root(carbon_surplus, *_RATIO_RANGE, 1e-8)

    def _estimate(self, t: float) -> None:
        if self._finds_oxidant(t):
            self._size_inlets(t)
        super()._estimate(t)
        if self.config.loss_basis == "higher_heating_value":
            solve_for(self.loss_share[t], self.wall_loss[t])

    def _search_range(self, t: float) -> tuple[float, float]:
        coldest, hottest = _SEARCH_RANGE
        return coldest + max(evaluate(self.temperature_approach[t]), 0), hottest

    def _estimate_reaction(self, t: float) -> None:
        temperature = self.temperature[t].value
        if not self.temperature[t].fixed:
            temperature = falling_root(partial(self._heat_surplus, t), *self._search_range(t), 1e-4)
        self._heat_surplus(t, temperature)

    def _reacting_feed(self, t: float) -> tuple[dict[str, float], float]:
        """Mol/s of the atoms that reach equilibrium, and of the gas that only dilutes them."""
        flows = self.gas_outlet_state[t].flow_mol_comp
        atoms = {e: evaluate(element_flow(self._feeds(t), e)) for e in REACTING_ELEMENTS}
        atoms["C"] -= evaluate(self.unconverted_carbon[t] * self.fuel_inlet_state[t].element_flow["C"])
        atoms["H"] -= 2 * flows["H2S"].value
        return atoms, sum(flows[name].value for name in ("N2", "Ar", "H2S"))

    def _pure_potentials(self, t: float, temperature: float) -> dict[str, float]:
        assign(self.temperature[t], temperature)
        kelvin = self.temperature[t].value - self.temperature_approach[t].value
        pascal = evaluate(self.gas_outlet_state[t].pressure)
        return {name: _pure_potential(name, kelvin, pascal) for name in (*REACTING_GASES, "graphite")}

    def _heat_surplus(self, t: float, temperature: float) -> float:
        """Start the outlets at equilibrium at this gas temperature, and return the power left over."""
        gas, char = self.gas_outlet_state[t], self.char_outlet_state[t]
        pure = self._pure_potentials(t, temperature)
        guess = guess_equilibrium(*self._reacting_feed(t), pure, self.config.has_graphite)
        assign(char.temperature, temperature)
        for name in REACTING_GASES:
            assign(gas.flow_mol_comp[name], guess.flows[name])
            assign(self.log_fraction[t, name], guess.log_fractions[name])
        for element in REACTING_ELEMENTS:
            assign(self.element_potential[t, element], guess.potentials[element])
        solid = guess.solid_carbon / evaluate(self.fuel_inlet_state[t].element_flow["C"])
        assign(self.carbon_surplus[t], solid + self.log_carbon_activity[t])
        solve_for(char.flow_mass_comp["carbon"], self.solid_carbon[t])
        if self.config.loss_basis == "higher_heating_value":
            solve_for(self.heat_loss_fraction[t], self.wall_loss[t])
        return float(evaluate(self.energy_balance[t].body))

    def limits(self, t: float = 0) -> list[Limit]:
        kelvin = self.temperature[t] / units.K
        slow = "real gasifiers this cool stay far from equilibrium, so the gas is optimistic"
        poor = "little of the fuel's energy is left in the gas"
        hot = "the gas would dissociate into species that the model leaves out"
        limits = super().limits(t)
        if self.config.at_carbon_boundary:
            ratio = self.equivalence_ratio[t]
            wet = "even burning all of this fuel cannot hold the least gas temperature, so dry it further"
            idle = "the feeds gasify all the carbon with no oxidant, so there is no carbon boundary"
            limits.append(Limit("equivalence_ratio", ratio, "<=", _MOST_RATIO, "", wet, True))
            limits.append(Limit("boundary_equivalence_ratio", ratio, ">=", _LEAST_RATIO, "", idle, True))
        if not self.config.has_graphite:
            sooty = "solid carbon is stable here but is left out, so the gas is optimistic"
            limits.append(Limit("carbon_activity", exp(self.log_carbon_activity[t]), "<=", 1, "", sooty))
        return [
            *limits,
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
