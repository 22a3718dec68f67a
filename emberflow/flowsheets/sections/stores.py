"""Stores of gas and of heat. Each ties two points: it fills in the first and empties in the second."""

from idaes.models.unit_models import Heater
from pyomo.environ import Constraint, units

from emberflow.costing import cost_compressed_gas_store
from emberflow.costing.correlations import correlation_named
from emberflow.costing.methods.sizes import as_built
from emberflow.flowsheets.assembly.section import PlantSection, Remedy
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step, unit_steps
from emberflow.flowsheets.core.types import Term, Unit
from emberflow.flowsheets.outputs import Output
from emberflow.property_packages.conversion import convert
from emberflow.solver.evaluation import evaluate
from emberflow.solver.smooth import smooth_max
from emberflow.unit_models import LumpedPCMStore, SyngasStore, state_of
from emberflow.unit_models.starting_values import assign, copy_state, solve_for


class Store(PlantSection):
    def place_store(self, store: Unit, remedy: Remedy = "") -> Unit:
        self.place(store, remedy)
        self.spec.set(store.charge_time, self.points[0].duration)
        self.spec.set(store.discharge_time, self.points[1].duration)
        return store

    def rate_vessel(self) -> None:
        """A heat store's vessel holds the pressure at the full air store, though a point is at the mean."""
        if all(point.pressure_stretch is None for point in self.points):
            return
        store, ambient = self.unit, units.convert(self.spec["ambient.pressure"], units.Pa)
        charge, discharge = (
            (port.pressure[0] / ambient) ** (1 if point.pressure_stretch is None else point.pressure_stretch)
            for point, port in zip(self.points, (store.charge_inlet, store.discharge_inlet), strict=True)
        )
        store.design_pressure.set_value(smooth_max(charge, discharge, 1e-3) * ambient)


class GasStorage(Store):
    """A gas holder for one cycle's gas, with the ports inlet and outlet. There is nothing to give.

    [points]
    charge = "8 h"
    discharge = "4 h"
    [sections]
    holder = { kind = "gas-store", fluid = "nitrogen" }
    [streams]
    made = { to = "holder", mass_flow = "0.1 kg/s" }
    used = "holder ->"
    """

    def build(self) -> None:
        self.place_store(SyngasStore(property_package=self.fluid(default="gas")))

    def cost(self, economics: PlantEconomics) -> None:
        if self.inputs.costs.syngas_store == "pipe" and "cost" not in self.stated:
            self._cost_compressed(economics)
        elif self.inputs.costs.include_syngas_store:
            self.add_item(price=economics.own_price("syngas_store"))
        else:
            economics.add_note(f"The {self.label.lower()} is not paid for.")

    def _cost_compressed(self, economics: PlantEconomics) -> None:
        self.add_item(method=cost_compressed_gas_store)
        power, bill = self.unit.costing.compressor_power, self.plant.bill
        bill.add_shared(f"{self.label} compressor", {"benchmarked_compressor": power})
        bill.buy("wind", self.point, convert(power, units.W), self.spec["prices.wind"])
        economics.add_note(
            f"{self.label}: its compressor's power is an estimate. It is bought at prices.wind, but is in "
            "no balance, efficiency or charging power."
        )

    def results(self) -> dict[str, Output]:
        return {f"{self.stem}_volume": Output(as_built(self.unit, self.unit.volume), "m^3")}

    def doubts(self) -> list[str]:
        costs = getattr(self.inputs, "costs", None)
        largest = correlation_named("benchmarked_syngas_store").largest or 0.0
        volume = evaluate(as_built(self.unit, self.unit.volume))
        if getattr(costs, "syngas_store", "pipe") == "pipe" or volume <= largest:
            return []
        return [
            f"{self.label}: it needs more than the largest low-pressure holder, of about {largest:,.0f} m^3. "
            'Set costs.syngas_store = "pipe" to price the gas stored under pressure.'
        ]


class HeatStorage(Store):
    """A lumped store of salt, with the sides charge and discharge.

    Give `effectiveness` and `return_fraction`.

    [points]
    charge = "8 h"
    discharge = "8 h"
    [sections]
    tes = { kind = "heat-store", effectiveness = 0.9, return_fraction = 0.9 }
    [streams]
    hot = { to = "tes.charge", mass_flow = "1 kg/s", temperature = "500 K" }
    spent = "tes.charge ->"
    cold = { to = "tes.discharge", mass_flow = "1 kg/s" }
    warmed = "tes.discharge ->"
    """

    def build(self) -> None:
        store = LumpedPCMStore(property_package=self.fluid(), medium=self["medium"] or "KNO3-NaNO2")
        cold_end = "effectiveness" if self["cold_temperature"] is None else "cold_temperature"
        self.place_store(store, f"Change {{{cold_end}}} or {{return_fraction}}, or feed it hotter gas.")
        variable = store.effectiveness if cold_end == "effectiveness" else store.charge_outlet.temperature
        self.spec.set(variable, self.term(cold_end))
        self.follow(store, "return_fraction")
        if self["pressure_loss_fraction"] is not None:
            self.follow(store, "pressure_loss_fraction")
        self.rate_vessel()

    def steps(self) -> list[Step]:
        steps = unit_steps(self.unit)
        steps[0].sketch = self._charge_alone
        return steps

    def _charge_alone(self) -> None:
        """As if the same flow emptied it from ambient."""
        store = self.unit
        copy_state(state_of(store.charge_inlet), cold := state_of(store.discharge_inlet))
        assign(cold.temperature, self.spec["ambient.temperature"])
        store.estimate()

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item(basis=self.inputs.costs.tes)

    def heat_lost(self) -> Term:
        return (1 - self.unit.return_fraction[0]) * self.unit.stored_heat[0]

    def results(self) -> dict[str, Output]:
        return {
            f"{self.stem}_stored_heat": Output(self.unit.stored_heat[0], "kWh"),
            f"{self.stem}_mass": Output(as_built(self.unit, self.unit.medium_mass), "kg"),
            f"{self.stem}_melt_fraction": Output(self.unit.melt_fraction[0], ""),
        }


class StoreSide(PlantSection):
    """One side of a heat store in a rated point. It keeps its design effectiveness and pressure ratio."""

    def build(self) -> None:
        store, sides = self.plant.sections[self.prefix].unit, ("charge", "discharge")
        own, other = sides if self.stated["side"] == 0 else sides[::-1]
        inlet, outlet = (state_of(store.component(f"{own}_{way}")) for way in ("inlet", "outlet"))
        far = state_of(store.component(f"{other}_inlet")).temperature
        self.unit = side = self.add(
            self.stem, Heater(property_package=inlet.params, has_pressure_change=True)
        )
        self.ports = {"inlet": side.inlet, "outlet": side.outlet}
        self.enrol(side, self.point)
        entering, leaving = side.inlet.temperature[0], side.outlet.temperature[0]
        share = (outlet.temperature - inlet.temperature) / (far - inlet.temperature)
        side.exchange = Constraint(expr=leaving - entering == share * (far - entering))
        side.friction = Constraint(
            expr=side.outlet.pressure[0] == side.inlet.pressure[0] * outlet.pressure / inlet.pressure
        )

    def steps(self) -> list[Step]:
        side = self.unit

        def estimate() -> None:
            copy_state(state_of(side.inlet), state_of(side.outlet))
            solve_for(side.outlet.temperature[0], side.exchange)
            solve_for(side.heat_duty[0], side.control_volume.enthalpy_balances[0])

        return unit_steps(side, estimate)
