"""The downdraft gasifier: fixed pyrolysis yields, oxidation in a fixed order, and a kinetic char bed."""

from itertools import pairwise
from typing import Any

from idaes.core.util.exceptions import ConfigurationError
from pyomo.common.config import ConfigValue, In, PositiveInt
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.environ import Block, Constraint, Expression, TransformationFactory, Var, units

from emberflow.property_packages.base import J_PER_KG, fixed_var
from emberflow.property_packages.species import ATOMIC_MASS, DATUM_PRESSURE
from emberflow.property_packages.tar import TAR_ATOMS, TarryCharPropertiesData
from emberflow.solver.evaluation import Evaluator, evaluate
from emberflow.unit_models.base import declare_unit
from emberflow.unit_models.downdraft.chemistry import CHEMISTRIES
from emberflow.unit_models.downdraft.reduction import (
    BURN_OUT,
    REACTING,
    TEMPERATURE_RANGE,
    TRACKED,
    Bed,
    graded_depths,
    march,
    production,
    reaction_speeds,
)
from emberflow.unit_models.downdraft.upper_zones import PYROLYSIS_PRODUCTS, char_in_ash, oxidise, pyrolyse
from emberflow.unit_models.gasifier import GasifierData
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.starting_values import assign, solve_for

_MOL_PER_KG = units.mol / units.kg
_VOLUME_PER_FEED = units.m**3 * units.s / units.kg
_INERT = ("N2", "Ar", "H2S", "SO2")
# m^3 s/kg; char bed over feed, as 0.25 m of a 0.92 m bore at 20 kg/h; a guess
_BED_PER_FEED = 0.166 / (20 / 3600)
# The limits and ranges below are our own choices.
_POOR_GAS = 0.3  # cold gas efficiency
_FLAME_RANGE = (500.0, 973.15, 2300.0, 2900.0)  # K: no pyrolysis, tarry, dissociating, end of the data
_WOODY_OXYGEN = (0.4, 0.9)  # mol of O for each of C
_WETTEST = 0.3  # Diyoke (2018) goes no further
_HIGHEST_PRESSURE = 2e5  # Pa
_RICHEST_AIR = 0.25  # mole fraction of O2


@declare_unit("DowndraftGasifier")
class DowndraftGasifierData(GasifierData):
    """A downdraft gasifier in three zones. Tar leaves through `char_outlet`.

    The bed grows with the feed. To rate a given one, fix `bed_volume` and free `bed_volume_per_feed`.
    Its `chemistry` is "measured", which is fitted to published runs, or "diyoke", as in that thesis.

    Ports: `fuel_inlet`, `oxidant_inlet`, `gas_outlet`, `char_outlet`; with `has_steam`, `steam_inlet`.
    Fix the inlets, then `heat_loss_fraction`. `equivalence_ratio` can take the place of the oxidant's flow.

    >>> from emberflow.property_packages import GasProperties, SolidFuelProperties, TarryCharProperties
    >>> from emberflow.unit_models import DowndraftGasifier, feed, new_model
    >>> m = new_model(gas=GasProperties(), fuel=SolidFuelProperties(), tar=TarryCharProperties())
    >>> m.fs.unit = unit = DowndraftGasifier(
    ...     property_package=m.fs.gas, fuel_property_package=m.fs.fuel, char_property_package=m.fs.tar
    ... )
    >>> feed(unit.fuel_inlet, flow_mass_comp={"dry": 1, "moisture": 0.1}, temperature=298.15)
    >>> feed(unit.oxidant_inlet, flow_mol_comp={"N2": 47.4, "O2": 12.6}, temperature=300, pressure=1e5)
    >>> unit.heat_loss_fraction.fix(0.02)
    >>> unit.initialize()
    >>> print(f"{unit.cold_gas_efficiency[0]():.2f}")
    0.73
    """

    CONFIG = GasifierData.CONFIG()
    CONFIG.declare("cells", ConfigValue(default=40, domain=PositiveInt, description="Cells of the bed"))
    CONFIG.declare(
        "chemistry",
        ConfigValue(default="measured", domain=In(list(CHEMISTRIES)), description="Whose yields and rates"),
    )
    REPORTED = (*GasifierData.REPORTED, "oxidation_temperature", "bed_volume")  # type: ignore[assignment]

    def build(self) -> None:
        super().build()
        if not isinstance(self.config.char_property_package, TarryCharPropertiesData):
            raise ConfigurationError(f"{self.name} needs TarryCharProperties as its char_property_package.")
        time, self._chemistry = self.flowsheet().time, CHEMISTRIES[self.config.chemistry]
        self.reactivity = fixed_var(500, None, "Factor on every rate; Diyoke (2018)", time)
        self.tar_yield = fixed_var(0.045, None, "Mass of tar over that of dry fuel; Diyoke (2018)", time)
        self.bed_volume_per_feed = fixed_var(_BED_PER_FEED, _VOLUME_PER_FEED, "Over the dry feed", time)
        self.bed_volume = self._time_var(1, "Volume of the reduction bed", units.m**3)
        self.least_sizes = {"bed_volume": 1e-6}
        self.bed_size = Constraint(
            time, rule=lambda b, t: b.bed_volume[t] == b.bed_volume_per_feed[t] * b.dry_feed[t]
        )
        self._add_upper_zones(time)
        self._add_bed(time)
        self._add_outlets(time)

    def _per_kg(self, t: float, flow: Any) -> Any:
        return flow / self.dry_feed[t] / _MOL_PER_KG

    def _blown(self, t: float, name: str) -> Any:
        """Mol of a gas in the oxidant and steam, for each kg of dry fuel."""
        blasts = [feed.flow_mol_comp for feed in self._feeds(t)[1:]]
        return sum(self._per_kg(t, flows[name]) for flows in blasts if name in flows)

    def _fuel_atoms(self, element: str) -> Any:
        return self.config.fuel_property_package.element_content[element] / _MOL_PER_KG

    def _pyrolysing(self, t: float) -> dict[str, Any]:
        atoms = {e: self._fuel_atoms(e) - self.tar_yield[t] * amount for e, amount in TAR_ATOMS.items()}
        return atoms | {"H": atoms["H"] - 2 * self._fuel_atoms("S")}

    def _add_upper_zones(self, time: Any) -> None:
        self.pyrolysed = Var(time, PYROLYSIS_PRODUCTS, initialize=1, doc="After pyrolysis, mol/kg dry fuel")
        self.oxidised = Var(time, REACTING, initialize=1, doc="After oxidation, mol/kg dry fuel")

        @self.Constraint(time, PYROLYSIS_PRODUCTS)
        def pyrolysis(b: Any, t: float, name: str) -> Any:
            share = b._chemistry.methane_yield
            methane = None if share is None else share * b._fuel_atoms("C")
            return b.pyrolysed[t, name] == pyrolyse(b._pyrolysing(t), methane)[name]

        @self.Constraint(time, REACTING)
        def oxidation(b: Any, t: float, name: str) -> Any:
            mixed = {x: b.pyrolysed[t, x] + b._blown(t, x) for x in PYROLYSIS_PRODUCTS}
            fuel_hydrogen = b._per_kg(t, b.fuel_inlet_state[t].element_flow["H"])
            mixed["H2O"] += (fuel_hydrogen - b._fuel_atoms("H")) / 2  # the moisture
            return b.oxidised[t, name] == oxidise(mixed, b._blown(t, "O2"))[name]

    def _add_bed(self, time: Any) -> None:
        gas = self.gas_outlet_state
        # Variables, so that each cell's equations hold a few numbers and not the whole of the inlets.
        self.inert = Var(time, _INERT, initialize=0, doc="Gases that do not react, mol/kg dry fuel")
        self.bed_enthalpy = self._time_var(-5, "Enthalpy in the bed, MJ/kg dry fuel")
        self.shielded_char = self._time_var(0, "Char that leaves with the ash, mol/kg dry fuel")
        self.shielding = Constraint(time, rule=lambda b, t: b.shielded_char[t] == b._shielded(t))
        self.inert_flow = Constraint(
            time, _INERT, rule=lambda b, t, x: b.inert[t, x] == b._per_kg(t, gas[t].flow_mol_comp[x])
        )

        @self.Constraint(time, doc="All the heat is lost above the bed")
        def upper_energy_balance(b: Any, t: float) -> Any:
            kept = sum(feed.enthalpy_flow for feed in b._feeds(t)) - b.heat_loss[t]
            return b.bed_enthalpy[t] == kept / b.dry_feed[t] / J_PER_KG / 1e6

        self.bed = bed = Block()
        bed.depth = ContinuousSet(initialize=graded_depths(self.config.cells), doc="Share of the bed passed")
        bed.amount = Var(time, bed.depth, TRACKED, initialize=1, doc="mol/kg dry fuel")
        bed.gradient = DerivativeVar(bed.amount, wrt=bed.depth, initialize=0)
        bed.temperature = Var(time, bed.depth, initialize=1000, bounds=TEMPERATURE_RANGE, units=units.K)
        bed.gas = Var(time, bed.depth, initialize=100, bounds=(1, None), doc="All gases, mol/kg dry fuel")
        constants = {t: self._bed(t) for t in time}
        nodes = {
            (t, z): (self.bed_amounts(t, z), bed.temperature[t, z] / units.K) for t in time for z in bed.depth
        }
        rates = {(t, z): constants[t].rates(*node, bed.gas[t, z]) for (t, z), node in nodes.items() if z}
        bed.entry = Constraint(time, TRACKED, rule=lambda b, t, x: b.amount[t, 0, x] == self.oxidised[t, x])
        bed.gas_total = Constraint(
            time, bed.depth, rule=lambda b, t, z: b.gas[t, z] == constants[t].gas(nodes[t, z][0])
        )
        bed.energy_balance = Constraint(
            time, bed.depth, rule=lambda _, t, z: constants[t].heat_surplus(*nodes[t, z]) == 0
        )

        @bed.Constraint(time, bed.depth, TRACKED)
        def kinetics(b: Any, t: float, z: float, name: str) -> Any:
            return b.gradient[t, z, name] == production(name, rates[t, z]) if z else Constraint.Skip

        TransformationFactory("dae.finite_difference").apply_to(
            bed, wrt=bed.depth, nfe=self.config.cells, scheme="BACKWARD"
        )
        self.oxidation_temperature = Expression(time, rule=lambda _, t: bed.temperature[t, 0])

    def _shielded(self, t: float) -> Any:
        if not self._chemistry.carbon_per_ash:
            return 0.0
        ash = self.config.fuel_property_package.mass_fraction["ash"]
        capacity = self._chemistry.carbon_per_ash * ash / ATOMIC_MASS["C"]
        return char_in_ash(self.oxidised[t, "graphite"], capacity)

    def _bed(self, t: float) -> Bed:
        return Bed(
            entering={name: self.oxidised[t, name] for name in REACTING},
            inert={name: self.inert[t, name] for name in _INERT},
            tar=self.tar_yield[t],
            ash=self.config.fuel_property_package.mass_fraction["ash"],
            enthalpy=1e6 * self.bed_enthalpy[t],
            pressure=self.gas_outlet_state[t].pressure / units.Pa / DATUM_PRESSURE,
            contact=self.reactivity[t] * self.bed_volume_per_feed[t] / _VOLUME_PER_FEED,
            shielded=self.shielded_char[t],
            speeds=reaction_speeds(self._chemistry),
        )

    def bed_amounts(self, t: float, depth: float) -> dict[str, Any]:
        """Char and reacting gases at one of `bed.depth`, in mol for each kg of dry fuel."""
        return self._bed(t).amounts({name: self.bed.amount[t, depth, name] for name in TRACKED})

    def _add_outlets(self, time: Any) -> None:
        """The overall element and energy balances settle what these equations do not."""
        gas, char = self.gas_outlet_state, self.char_outlet_state

        @self.Constraint(time, ("CO2", "CH4", "O2", "SO2"))
        def gas_leaving(b: Any, t: float, name: str) -> Any:
            leaving = b.bed_amounts(t, 1) | {"O2": 0, "SO2": b._blown(t, "SO2")}
            return gas[t].flow_mol_comp[name] == leaving[name] * _MOL_PER_KG * b.dry_feed[t]

        @self.Constraint(time, ("carbon", "tar"))
        def residue_leaving(b: Any, t: float, name: str) -> Any:
            share = b.tar_yield[t] if name == "tar" else b.bed.amount[t, 1, "graphite"] * ATOMIC_MASS["C"]
            return char[t].flow_mass_comp[name] == share * b.dry_feed[t]

    def _estimate_reaction(self, t: float) -> None:
        gas, char, bed = self.gas_outlet_state[t], self.char_outlet_state[t], self.bed
        solve_for(char.flow_mass_comp["tar"], self.residue_leaving[t, "tar"])
        solve_for(self.bed_volume[t], self.bed_size[t])
        solve_for(self.bed_volume_per_feed[t], self.bed_size[t])
        solve_for(self.bed_enthalpy[t], self.upper_energy_balance[t])
        for variables, equations in (
            (self.pyrolysed, self.pyrolysis),
            (self.oxidised, self.oxidation),
            (self.inert, self.inert_flow),
        ):
            for index in variables[t, :].wildcard_keys():
                solve_for(variables[t, index], equations[t, index])
        solve_for(self.shielded_char[t], self.shielding[t])
        self._estimate_bed(t)
        for name, amount in self.bed_amounts(t, 1).items():
            if name != "graphite":
                assign(gas.flow_mol_comp[name], amount * self.dry_feed[t])
        solve_for(char.flow_mass_comp["carbon"], self.residue_leaving[t, "carbon"])
        assign(gas.temperature, bed.temperature[t, 1])

    def _estimate_bed(self, t: float) -> None:
        bed, value = self.bed, Evaluator()
        for name in TRACKED:
            assign(bed.amount[t, 0, name], self.oxidised[t, name])
        solve_for(bed.temperature[t, 0], bed.energy_balance[t, 0])
        *terms, speeds = self._bed(t)
        parts: list[Any] = [
            {name: value(x) for name, x in part.items()} if isinstance(part, dict) else value(part)
            for part in terms
        ]
        depths = list(bed.depth)
        constants = Bed._make([*parts, speeds])
        assign(bed.gas[t, 0], constants.gas(constants.entering))
        states = march(constants, depths, bed.temperature[t, 0].value)
        for (top, z), (*amounts, kelvin) in zip(pairwise(depths), states, strict=True):
            assign(bed.temperature[t, z], kelvin)
            assign(bed.gas[t, z], constants.gas(constants.amounts(dict(zip(TRACKED, amounts, strict=True)))))
            for name, amount in zip(TRACKED, amounts, strict=True):
                assign(bed.amount[t, z, name], amount)
                assign(bed.gradient[t, z, name], (amount - bed.amount[t, top, name].value) / (z - top))

    def limits(self, t: float = 0) -> list[Limit]:
        flame, atoms = self.oxidation_temperature[t] / units.K, self._pyrolysing(t)
        dead, coolest, dissociating, hottest = _FLAME_RANGE
        lacking = "the fuel has too little {} for this much tar".format
        burnt = "the oxidant burns all the char before the reduction bed"
        wet = "too little fuel burns to evaporate its moisture and pyrolyse it"
        cool = "a hearth this cool would make far more tar than is assumed, or go out"
        hot = "the gas would dissociate into species that the model leaves out"
        beyond = "the hearth is hotter than the gas data reach"
        poor = "little of the fuel's energy is left in the gas"
        return [
            Limit("oxygen_left_by_tar", atoms["O"], ">=", 0, "mol/kg", lacking("oxygen"), True),
            Limit("hydrogen_left_by_tar", atoms["H"], ">=", 0, "mol/kg", lacking("hydrogen"), True),
            Limit("char_after_oxidation", self.oxidised[t, "graphite"], ">=", 0, "mol/kg", burnt, True),
            Limit("hearth_temperature", flame, "<=", hottest, "K", beyond, True),
            Limit("flame_temperature", flame, ">=", dead, "K", wet, True),
            *super().limits(t),
            Limit("oxidation_temperature", flame, ">=", coolest, "K", cool),
            Limit("peak_temperature", flame, "<=", dissociating, "K", hot),
            Limit("cold_gas_efficiency", self.cold_gas_efficiency[t], ">=", _POOR_GAS, "", poor),
        ]

    def warnings(self) -> list[str]:
        t = self.flowsheet().time.first()
        fuel, oxidant, *steam = self._feeds(t)
        oxygen = evaluate(self._fuel_atoms("O") / self._fuel_atoms("C"))
        beyond = {
            f"a fuel with {oxygen:.2f} mol of O for each of C": not (
                _WOODY_OXYGEN[0] <= oxygen <= _WOODY_OXYGEN[1]
            ),
            f"more than {_WETTEST:.0%} moisture": evaluate(fuel.moisture_fraction) > _WETTEST + 1e-6,
            "raised pressure": evaluate(oxidant.pressure) > _HIGHEST_PRESSURE,
            "enriched air": evaluate(oxidant.mole_frac_comp["O2"]) > _RICHEST_AIR,
            "added steam": any(evaluate(state.flow_mass / fuel.flow_mass) > 1e-6 for state in steam),
        }
        warnings = []
        if found := [what for what, applies in beyond.items() if applies]:
            warnings.append(
                "the yields and rates are those of fairly dry biomass in air at 1 atm, "
                f"and are untested for {', '.join(found)}."
            )
        if self.bed.amount[t, 1, "graphite"].value - self.shielded_char[t].value < BURN_OUT:
            warnings.append(
                "the char burns out within the bed, so more air only makes the gas hotter and leaner."
            )
        return warnings
