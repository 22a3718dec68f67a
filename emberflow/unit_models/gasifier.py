"""What all gasifiers share: ports, element and energy balances, and performance figures."""

from typing import Any, ClassVar

from pyomo.common.config import Bool, ConfigValue
from pyomo.environ import Constraint, Expression, Reference, units

from emberflow.property_packages.base import fixed_var
from emberflow.property_packages.species import ELEMENTS, GASES, oxygen_demand
from emberflow.unit_models.base import SteadyUnitData, element_flow, require_gases, steady_config
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.physical_laws import supply_law
from emberflow.unit_models.starting_values import assign, has_free_flow, resize_stream, solve_for


class GasifierData(SteadyUnitData):
    """Ports: fuel_inlet, oxidant_inlet, optionally steam_inlet, gas_outlet and char_outlet.

    Heat loss and cold gas efficiency are shares of the dry fuel's lower heating value.
    """

    CONFIG = steady_config(
        "property_package", "fuel_property_package", "char_property_package", "oxidant_property_package"
    )
    CONFIG.declare("has_steam", ConfigValue(default=False, domain=Bool, description="Add a steam_inlet"))
    REPORTED = (
        *("temperature", "equivalence_ratio", "heat_loss_fraction"),
        *("carbon_conversion", "cold_gas_efficiency", "fuel_power"),
    )
    SIZING: ClassVar[tuple[str, ...]] = ("equivalence_ratio",)
    SHARES = ("unconverted_carbon", "loss_share", "tar_yield")
    NON_NEGATIVE = ("reactivity", "bed_volume_per_feed")
    PRESSURE_CHANGES = ("deltaP",)

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", GASES, ideal=True)
        blast = (
            "oxidant_property_package"
            if self.config.oxidant_property_package is not None
            else "property_package"
        )
        require_gases(self, blast, ("O2", "H2O") if self.config.has_steam else ("O2",))
        fuel = self._add_stream("fuel_inlet", "fuel_property_package")
        oxidant = self._add_stream("oxidant_inlet", blast)
        if self.config.has_steam:
            self._add_stream("steam_inlet", blast)
        gas = self._add_stream("gas_outlet")
        char = self._add_stream("char_outlet", "char_property_package")

        self.temperature = Reference(gas[:].temperature)
        self.deltaP = fixed_var(0, units.Pa, "Gas outlet less oxidant pressure", time)
        self.equivalence_ratio = self._time_var(0.3, "Oxygen supplied over that which burns the fuel")
        self.heat_loss_fraction = self._time_var(0, "Heat loss over the fuel's LHV")
        self.cold_gas_efficiency = self._time_var(0.7, "LHV of the gas over that of the fuel")
        self.dry_feed = Expression(time, rule=lambda _, t: fuel[t].flow_mass_comp["dry"])
        self.fuel_power = Expression(time, rule=lambda _, t: fuel[t].lhv_flow)
        self.heat_loss = Expression(time, rule=lambda b, t: b.heat_loss_fraction[t] * b.fuel_power[t])
        self.stoichiometric_oxygen = Expression(
            time, rule=lambda _, t: oxygen_demand(dict(fuel[t].element_flow.items()))
        )
        self.carbon_conversion = Expression(
            time, rule=lambda _, t: 1 - char[t].element_flow["C"] / fuel[t].element_flow["C"]
        )
        self.dry_gas_flow = Expression(time, rule=lambda _, t: gas[t].flow_mol - gas[t].flow_mol_comp["H2O"])

        @self.Expression(time, [name for name in GASES if name != "H2O"], doc="Mole fractions of the dry gas")
        def dry_fraction(b: Any, t: float, name: str) -> Any:
            return gas[t].flow_mol_comp[name] / b.dry_gas_flow[t]

        @self.Constraint(time, ELEMENTS)
        def element_balance(b: Any, t: float, element: str) -> Any:
            return element_flow([gas[t], char[t]], element) == element_flow(b._feeds(t), element)

        @self.Constraint(time)
        def energy_balance(b: Any, t: float) -> Any:
            entering = sum(feed.enthalpy_flow for feed in b._feeds(t))
            return entering == gas[t].enthalpy_flow + char[t].enthalpy_flow + b.heat_loss[t]

        @self.Constraint(time)
        def oxygen_supply(b: Any, t: float) -> Any:
            return oxidant[t].flow_mol_comp["O2"] == b.equivalence_ratio[t] * b.stoichiometric_oxygen[t]

        self.gas_yield = Constraint(
            time, rule=lambda b, t: gas[t].lhv_flow == b.cold_gas_efficiency[t] * b.fuel_power[t]
        )
        self.ash_balance = Constraint(time, rule=lambda _, t: char[t].ash_flow() == fuel[t].ash_flow())
        self.char_temperature = Constraint(time, rule=lambda _, t: char[t].temperature == gas[t].temperature)
        self.pressure_balance = Constraint(
            time, rule=lambda b, t: gas[t].pressure == oxidant[t].pressure + b.deltaP[t]
        )

    def heat_source_temperature(self, t: float = 0) -> Any:
        return self.temperature[t]

    def _feeds(self, t: float) -> list[Any]:
        steam = [self.steam_inlet_state[t]] if self.config.has_steam else []
        return [self.fuel_inlet_state[t], self.oxidant_inlet_state[t], *steam]

    def _size_inlets(self, t: float) -> None:
        if self.equivalence_ratio[t].fixed:
            oxidant = self.oxidant_inlet_state[t]
            sized = oxidant if has_free_flow(oxidant) else self.fuel_inlet_state[t]
            resize_stream(sized, self.oxygen_supply[t].body)

    def _estimate(self, t: float) -> None:
        gas, char = self.gas_outlet_state[t], self.char_outlet_state[t]
        self._estimate_unreactive(t)
        self._estimate_reaction(t)
        assign(char.temperature, gas.temperature)
        solve_for(self.heat_loss_fraction[t], self.energy_balance[t])
        solve_for(self.cold_gas_efficiency[t], self.gas_yield[t])

    def _estimate_unreactive(self, t: float) -> None:
        """Starting values for what follows from the feeds alone."""
        gas, char = self.gas_outlet_state[t], self.char_outlet_state[t]
        solve_for(self.equivalence_ratio[t], self.oxygen_supply[t])
        solve_for(gas.pressure, self.pressure_balance[t])
        solve_for(char.ash_flow(), self.ash_balance[t])
        for name in ("O2", "SO2"):
            assign(gas.flow_mol_comp[name], 0)
        for name, element in (("N2", "N"), ("Ar", "Ar"), ("H2S", "S")):
            solve_for(gas.flow_mol_comp[name], self.element_balance[t, element])

    def _estimate_reaction(self, t: float) -> None:
        """Starting values for the gas temperature, the char's carbon and the species that hold C, H and O."""
        raise NotImplementedError

    def laws(self, t: float = 0) -> list[Limit]:
        gas = self.gas_outlet_state[t]
        return [supply_law("steam", self.steam_inlet_state[t], gas)] if self.config.has_steam else []

    def limits(self, t: float = 0) -> list[Limit]:
        gas = self.gas_outlet_state[t]
        margin = (gas.temperature - gas.temperature_dew) / units.K
        cold = "too little fuel burns to evaporate its moisture"
        heated = "the fuel and oxidant cannot reach this gas temperature without outside heat"
        return [
            Limit("gas_margin_over_dew_point", margin, ">=", 0, "K", cold, True),
            Limit("heat_loss_fraction", self.heat_loss_fraction[t], ">=", 0, "", heated),
        ]
