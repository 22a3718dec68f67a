"""Oxygen by pressure-swing or vacuum-swing adsorption."""

from typing import Any

from pyomo.common.config import ConfigValue, In
from pyomo.environ import Constraint, Expression, units

from emberflow.property_packages.base import KG_PER_S, fixed_var
from emberflow.property_packages.species import DRY_AIR, NORMAL_MOLAR_VOLUME
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import positive
from emberflow.unit_models.base import SteadyUnitData, declare_unit, require_gases, steady_config
from emberflow.unit_models.starting_values import copy_state, solve_for

# From Brammer (2001), section 7.2. Flows are normal m^3/s of pure oxygen.
LARGEST_PSA = 0.1216  # 15 t a day
_POWER = {"psa": (2470e3, 1.02), "vsa": (1153e3, 0.835)}  # W at a flow of 1, and the exponent
_PSA_WATER = 0.004 / 3600  # kg/s for each W
_VSA_WATER = 0.7 / 3.6  # kg/s
_NORMAL_FLOW = units.m**3 / units.s


@declare_unit("OxygenPlant")
class OxygenPlantData(SteadyUnitData):
    """Splits air into oxygen_outlet and vent_outlet, at the air's temperature and pressure.

    Argon follows the oxygen, nitrogen makes up the product to `purity`, and all else is vented. The power
    ends as heat. `water_flow` is cooling water to be paid for, and has no port.

    Ports: `air_inlet`, `oxygen_outlet`, `vent_outlet`.
    Fix the inlet, and nothing more; `purity` and `recovery` have defaults.

    >>> from emberflow.property_packages import GasProperties
    >>> from emberflow.unit_models import OxygenPlant, feed, new_model
    >>> m = new_model(gas=GasProperties())
    >>> m.fs.unit = unit = OxygenPlant(property_package=m.fs.gas)
    >>> feed(unit.air_inlet, flow_mol_comp={"N2": 7.9, "O2": 2.1}, temperature=300, pressure=1e5)
    >>> unit.initialize()
    >>> print(f"{unit.electric_power[0]() / 1e3:.0f} kW")
    54 kW
    """

    CONFIG = steady_config("property_package")
    CONFIG.declare("kind", ConfigValue(default="psa", domain=In(list(_POWER)), description="psa or vsa"))
    REPORTED = ("oxygen_flow", "purity", "recovery", "electric_power", "water_flow")
    SHARES = ("purity", "recovery")

    def build(self) -> None:
        super().build()
        time = self.flowsheet().time
        require_gases(self, "property_package", tuple(DRY_AIR))
        air = self._add_stream("air_inlet")
        outlets = {"oxygen": self._add_stream("oxygen_outlet"), "vent": self._add_stream("vent_outlet")}
        product, vent = outlets.values()
        self.purity = fixed_var(0.9, None, "Mole fraction of O2 in the product", time)
        self.recovery = fixed_var(
            0.5, None, "Share of the O2 won, which sets only the air drawn; a guess", time
        )
        self.oxygen_flow = Expression(
            time,
            rule=lambda _, t: product[t].flow_mol_comp["O2"] * NORMAL_MOLAR_VOLUME * units.m**3 / units.mol,
            doc="Pure oxygen, at 0 C and 1 atm",
        )
        self.electric_power = Expression(time, rule=lambda b, t: b._watts(t) * units.W)
        self.water_flow = Expression(time, rule=lambda b, t: b._cooling_water(t))
        self.heat_loss = Expression(time, rule=lambda b, t: b.electric_power[t])

        @self.Constraint(time, air.component_list)
        def separation(b: Any, t: float, name: str) -> Any:
            flows = product[t].flow_mol_comp
            if name == "N2":
                return flows["O2"] == b.purity[t] * product[t].flow_mol
            return flows[name] == (b.recovery[t] * air[t].flow_mol_comp[name] if name in ("O2", "Ar") else 0)

        @self.Constraint(time, air.component_list)
        def material_balance(_: Any, t: float, name: str) -> Any:
            return air[t].flow_mol_comp[name] == product[t].flow_mol_comp[name] + vent[t].flow_mol_comp[name]

        self.same_temperature = Constraint(
            time, list(outlets), rule=lambda _, t, name: outlets[name][t].temperature == air[t].temperature
        )
        self.same_pressure = Constraint(
            time, list(outlets), rule=lambda _, t, name: outlets[name][t].pressure == air[t].pressure
        )

    def set_kind(self, kind: str) -> None:
        """Change the process, once the demand is known and before the unit is costed."""
        self.config.kind = kind
        for t in self.flowsheet().time:
            self.electric_power[t] = self._watts(t) * units.W
            self.water_flow[t] = self._cooling_water(t)

    def _watts(self, t: float) -> Any:
        factor, exponent = _POWER[self.config.kind]
        return factor * positive(self.oxygen_flow[t] / _NORMAL_FLOW, 1e-9) ** exponent

    def _cooling_water(self, t: float) -> Any:
        return (_PSA_WATER * self._watts(t) if self.config.kind == "psa" else _VSA_WATER) * KG_PER_S

    def usual_kind(self) -> str:
        """The process that is sold for the present oxygen flow."""
        return "psa" if evaluate(self.oxygen_flow[0]) <= LARGEST_PSA else "vsa"

    def electricity_in(self, t: float = 0) -> Any:
        return self.electric_power[t]

    def _estimate(self, t: float) -> None:
        product, vent = self.oxygen_outlet_state[t], self.vent_outlet_state[t]
        for outlet in (product, vent):
            copy_state(self.air_inlet_state[t], outlet)
        for name in sorted(product.flow_mol_comp, key=lambda name: name == "N2"):
            solve_for(product.flow_mol_comp[name], self.separation[t, name])
            solve_for(vent.flow_mol_comp[name], self.material_balance[t, name])

    def warnings(self) -> list[str]:
        if self.usual_kind() == self.config.kind:
            return []
        return [
            f"{evaluate(self.oxygen_flow[0]):.3g} normal m^3/s of oxygen is outside the range of the "
            f"{self.config.kind.upper()} fits: PSA serves up to {LARGEST_PSA:g}, and VSA above."
        ]
