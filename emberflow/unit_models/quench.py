"""Water quench and scrubber, with its waste water."""

from typing import Any

from pyomo.environ import Constraint, Reference, units

from emberflow.property_packages.water import WATER_MOLAR_MASS
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models.base import declare_unit
from emberflow.unit_models.gas_cleaning import GasCleaningData
from emberflow.unit_models.limits import Limit
from emberflow.unit_models.physical_laws import supply_law
from emberflow.unit_models.starting_values import assign, solve_for

_LEAST_HUMIDITY = 0.2  # our own choice, which allows for rewarming the gas


@declare_unit("Quench")
class QuenchData(GasCleaningData):
    """A water quench and scrubber.

    As in Brammer (2001), all the raw gas's water leaves as waste water, which purges tar and dust. Fresh
    water supplies the vapour in the clean gas, so both flows stay positive however dry the raw gas is.

    Ports: `inlet`, `outlet`, `makeup_inlet`, `condensate_outlet`.
    Fix the inlets, then the outlet temperature. `outlet_water_fraction` can take the place of the make-up's
    flow.

    >>> from emberflow.property_packages import GasProperties, LiquidWaterProperties
    >>> from emberflow.unit_models import Quench, feed, new_model
    >>> m = new_model(gas=GasProperties(), water=LiquidWaterProperties())
    >>> m.fs.unit = unit = Quench(property_package=m.fs.gas, water_property_package=m.fs.water)
    >>> feed(unit.inlet, flow_mol_comp={"N2": 40, "H2O": 10}, temperature=700, pressure=1e5)
    >>> feed(unit.makeup_inlet, temperature=298.15, pressure=2e5)
    >>> unit.outlet.temperature.fix(313.15)
    >>> unit.outlet_water_fraction.fix(0.05)
    >>> unit.initialize()
    >>> print(f"{unit.makeup_inlet.flow_mass[0]():.3f} kg/s")
    0.038 kg/s
    """

    REPORTED = ("heat_loss", "wet_gas_flow", "waste_water", "outlet_water_fraction")
    SIZING = ("outlet_water_fraction",)

    def build(self) -> None:
        super().build()
        time, clean = self.flowsheet().time, self.outlet_state
        self.waste_water = Reference(self.condensate_outlet_state[:].flow_mass)
        # A bounded variable, so that a price built on it is defined for every iterate.
        self.wet_gas_flow = self._time_var(1, "Raw gas at 0 C and 1 atm", units.m**3 / units.s, (0, 1e6))
        self.metering = Constraint(time, rule=lambda b, t: b.wet_gas_flow[t] == b.normal_volume_flow[t])
        self.outlet_water_fraction = self._time_var(0.05, "Mole fraction of vapour in the clean gas")
        self.humidity = Constraint(
            time,
            rule=lambda b, t: clean[t].flow_mol_comp["H2O"] == b.outlet_water_fraction[t] * clean[t].flow_mol,
        )

    def _add_water_supply(self) -> list[Any]:
        return [self._add_stream("makeup_inlet", "water_property_package")]

    def _drain_rule(self, t: float) -> Any:
        return self.condensate_flow[t] == self.inlet_state[t].flow_mol_comp["H2O"] * WATER_MOLAR_MASS

    def _size_inlets(self, t: float) -> None:
        raw, share = self.inlet_state[t], evaluate(self.outlet_water_fraction[t])
        dry = raw.flow_mol - raw.flow_mol_comp["H2O"]
        assign(self.makeup_inlet_state[t].flow_mass, dry * share / (1 - share) * WATER_MOLAR_MASS)

    def _estimate(self, t: float) -> None:
        super()._estimate(t)
        assign(self.wet_gas_flow[t], self.normal_volume_flow[t])
        solve_for(self.outlet_water_fraction[t], self.humidity[t])

    def laws(self, t: float = 0) -> list[Limit]:
        return [supply_law("makeup", self.makeup_inlet_state[t], self.outlet_state[t])]

    def limits(self, t: float = 0) -> list[Limit]:
        humidity, heat = self.outlet_state[t].relative_humidity, self.heat_loss[t] / units.W / 1e3
        return [
            *super().limits(t),
            Limit(
                "outlet_humidity", humidity, "<=", 1, "", "the clean gas cannot hold this much vapour", True
            ),
            Limit(
                "least_humidity", humidity, ">=", _LEAST_HUMIDITY, "", "no water scrubber leaves gas this dry"
            ),
            Limit("heat_rejected", heat, ">=", 0, "kW", "the gas is too cool to evaporate this water", True),
        ]
