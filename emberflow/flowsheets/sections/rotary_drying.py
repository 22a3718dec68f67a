"""A rotary dryer and its heat supply: engine exhaust, burner gas and tempering air."""

from collections.abc import Callable

from pyomo.environ import units
from scipy.optimize import brentq

from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Port, Unit
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.drying import Drying, dryer_results
from emberflow.flowsheets.sections.junctions import add_intake
from emberflow.flowsheets.sections.oxidant_supply import AIR_OXYGEN
from emberflow.flowsheets.sections.switches import one_is_zero, share_of
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import FinesBurner, GasMixer, GasSplitter, Limit, RotaryDryer, Screen, state_of
from emberflow.unit_models.starting_values import assign, copy_state

_PILOT_FLAME = 0.01  # share of the fines; a burner with no fuel at all would have no flame temperature
_TEMPERATURE_SCALE = 100 * units.K
_MOST_DEMAND = 200.0  # times the exhaust or the fines; the end of the estimate's search
_HOTTEST = 2500.0  # K; likewise
_LESS_DRYING = "Raise {outlet_moisture} or lower fuel.moisture"
_BURNER = "Fines burner"


class RotaryDrying(Drying):
    """A rotary dryer, with the side fuel and air_outlet. fines_inlet adds a burner and ash_outlet.

    It draws what it needs from exhaust_inlet and leaves the rest at stack_outlet, and burns fines only if all
    is not enough. Or cooled_inlet takes gas from a district-heating section, which has what can be spared;
    then all fines are burnt, between exhaust_inlet and flue_outlet.
    `emberflow new gasifier-engine-worked --flowsheet` prints an example.
    """

    def build(self) -> None:
        fluids, self.chp, self.has_burner = (
            self.plant.fluids,
            self.uses("cooled_inlet"),
            self.uses("fines_inlet"),
        )
        dryer = RotaryDryer(
            property_package=fluids["gas"], fuel_property_package=fluids["fuel"], has_burner=self.has_burner
        )
        self.place(dryer, "Raise {exhaust_temperature}.")
        self.follow(dryer, "outlet_moisture", "exhaust_temperature")
        self.follow(dryer, loss_fraction="heat_loss", hottest_inlet="max_inlet_temperature")
        self.spec.set(
            dryer.solids_approach, self.term("exhaust_temperature") - self.term("solids_temperature")
        )
        self.tempering = self.place(GasMixer(property_package=fluids["gas"]), "", "tempering", self.label)
        self.air = add_intake(self, "tempering_intake", fluids["gas"])
        self.join("tempering_air", self.air.outlet, self.tempering.inlet_2)
        self.join("drying_gas", self.tempering.outlet, dryer.air_inlet)
        self.untempered, inlet = state_of(self.tempering.inlet_1), dryer.air_inlet_state[0]
        margin = (dryer.hottest_inlet[0] - inlet.temperature) / _TEMPERATURE_SCALE
        self.require("fire_limit", one_is_zero(share_of(self.air.dry_flow[0], inlet.flow_mol), margin))

        first = self.tempering.inlet_1
        if self.chp:
            self.ports["cooled_inlet"] = first
        else:
            self.splitter = self.place(
                GasSplitter(property_package=fluids["gas"]), "", "exhaust_splitter", self.label
            )
            self.exhaust_share = self.splitter.split_fraction[0, "outlet_1"]
            self.ports |= {"exhaust_inlet": self.splitter.inlet, "stack_outlet": self.splitter.outlet_2}
        if self.has_burner:
            self._add_burner()
            if self.chp:
                self.ports |= {"exhaust_inlet": self.flue.inlet_1, "flue_outlet": self.flue.outlet}
            else:
                self.join("flue_gas", self.flue.outlet, first)
            first = self.flue.inlet_1
        if not self.chp:
            self.join("drawn_exhaust", self.splitter.outlet_1, first)

    def _add_burner(self) -> None:
        fluids = self.plant.fluids
        packages = {"fuel_property_package": fluids["fuel"], "char_property_package": fluids["char"]}
        self.burner = self.place(
            FinesBurner(property_package=fluids["gas"], **packages), "", "burner", _BURNER
        )
        self.follow(self.burner, excess_air_ratio="burner_excess_air_ratio")
        self.ports |= {"fines_inlet": self.burner.fuel_inlet, "ash_outlet": self.burner.ash_outlet}
        if not self.chp:
            self.feeder = self.place(Screen(property_package=fluids["fuel"]), "", "burner_feeder", _BURNER)
            self.fines_share = self.feeder.fines_fraction[0]
            self.require("firing", one_is_zero(self.fines_share - _PILOT_FLAME, 1 - self.exhaust_share))
            self.join("burnt_fines", self.feeder.fines_outlet, self.burner.fuel_inlet)
            self.ports |= {"fines_inlet": self.feeder.inlet, "fines_outlet": self.feeder.outlet}
        self.burner_air = add_intake(self, "burner_intake", fluids["gas"])
        self.join("burner_air", self.burner_air.outlet, self.burner.air_inlet)
        self.flue = self.place(GasMixer(property_package=fluids["gas"]), "", "flue_mixer", _BURNER)
        self.join("burner_gas", self.burner.exhaust_outlet, self.flue.inlet_2)

    def tie(self) -> None:
        source = self.plant.feeders.get(self.tempering.inlet_1)
        self.heating = self.neighbour(self.tempering.inlet_1) if self.chp else None
        if self.chp and (self.heating is None or self.heating.stated["kind"] != "district-heating"):
            raise self.error("cooled_inlet must come from a district-heating section.")
        self.hot_gas = state_of(source.parent_block().hot_side_inlet if self.chp else source)

    def steps(self) -> list[Step]:
        def ports(*names: str) -> list[Port]:
            return [self.ports[name] for name in names if name in self.ports]

        solids, firing = (
            self.solids_step(self.term("solids_temperature")),
            ports("exhaust_inlet", "fines_inlet"),
        )
        if not self.chp:
            outlets = ports("air_outlet", "stack_outlet", "fines_outlet", "ash_outlet")
            return [solids, Step(firing, outlets, self._dry, ports("fuel_inlet"))]
        drying = Step(ports("cooled_inlet"), ports("air_outlet"), self._dry, ports("fuel_inlet"))
        burning = [Step(firing, ports("flue_outlet", "ash_outlet"), self._burn)] if self.has_burner else []
        return [solids, *burning, drying]

    def _dry(self) -> None:
        surplus: Callable[[float], float]
        if self.chp:
            surplus, ends = (
                self._surplus_at_temperature,
                (evaluate(self.unit.exhaust_temperature[0]), _HOTTEST),
            )
        else:
            surplus, ends = self._surplus_at_demand, (1e-3, _MOST_DEMAND)
        # With no root, the estimate stays at the end that shows which limit is broken.
        if surplus(ends[0]) < 0 < surplus(ends[1]):
            surplus(brentq(surplus, *ends, rtol=1e-5))
        self.unit.estimate()
        assign(self.plant.feeders[self.tempering.inlet_1].temperature[0], self.untempered.temperature)

    def _burn(self) -> None:
        oxygen = self.burner.excess_air_ratio[0] * self.burner.stoichiometric_oxygen[0]
        assign(self.burner_air.dry_flow[0], oxygen / AIR_OXYGEN)
        self.plant.advance(self.burner_air, self.burner, self.flue)

    def _surplus_at_demand(self, demand: float) -> float:
        """`demand` is the share of the exhaust drawn; with a burner, what exceeds 1 is that of the fines."""
        assign(self.exhaust_share, min(demand, 1) if self.has_burner else demand)
        self.splitter.estimate()
        if self.has_burner:
            assign(self.fines_share, _PILOT_FLAME + max(demand - 1, 0))
            self.feeder.estimate()
            self.plant.feed(self.burner.fuel_inlet)
            self._burn()
        return self._surplus_at_temperature(self.hot_gas.temperature.value)

    def _surplus_at_temperature(self, temperature: float) -> float:
        """The dryer's heat surplus if the hot gas reaches the tempering air at `temperature`."""
        gas, intake, hottest = self.untempered, self.air, self.unit.hottest_inlet[0]
        copy_state(self.hot_gas, gas)
        assign(gas.temperature, temperature)
        assign(intake.dry_flow[0], 1)
        intake.estimate()
        air, excess = intake.outlet_state[0], evaluate(gas.enthalpy_flow - gas.enthalpy_flow_at(hottest))
        assign(
            intake.dry_flow[0], max(excess, 0) / evaluate(air.enthalpy_flow_at(hottest) - air.enthalpy_flow)
        )
        intake.estimate()
        self.plant.feed(self.tempering.inlet_2)
        self.tempering.estimate()
        self.plant.feed(self.unit.air_inlet)
        return float(evaluate(self.unit.heat_surplus()))

    def results(self) -> dict[str, Output]:
        return dryer_results(self)

    def unit_limits(self, unit: Unit) -> list[Limit]:
        # The limit below says what a feeder that wants more than all the fines means.
        return [] if unit is getattr(self, "feeder", None) else super().unit_limits(unit)

    def limits(self) -> list[Limit]:
        if self.has_burner:
            short = (
                f"{self.label}: the engine exhaust and all the fines bring too little heat for this drying"
            )
            remedy = self.words(f"{_LESS_DRYING}, or raise screen.fines_fraction.")
        else:
            short = f"{self.label}: the engine exhaust brings too little heat for this drying"
            remedy = self.words(f'{_LESS_DRYING}, or set dryer.type to "rotary-burner" or "band".')
        if self.heating is None:
            name, share = ("fines", self.fines_share) if self.has_burner else ("exhaust", self.exhaust_share)
            return [Limit(f"{self.name}.share_of_{name}_needed", share, "<=", 1, "", short, True, remedy)]
        spare = (self.hot_gas.enthalpy_flow - self.untempered.enthalpy_flow) / units.W / 1e3
        coolest, key = self.heating.term("gas_outlet_temperature"), self.heating.key("gas_outlet_temperature")
        return [
            Limit(f"{self.name}.spare_heat", spare, ">=", 0, "kW", short, True, remedy),
            Limit(
                "exhaust_heater.gas_outlet_temperature",
                *(self.untempered.temperature / units.K, ">=", coolest / units.K, "K"),
                "Exhaust heater: the dryer needs so little heat that the gas is cooled too far",
                remedy=f"Raise {self.key('exhaust_temperature')} or lower {key}.",
            ),
        ]
