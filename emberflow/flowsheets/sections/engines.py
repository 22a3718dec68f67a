"""Engines, with the ports syngas_inlet, air_inlet (humid_air) and exhaust_outlet.

An engine gives its jacket heat to water if a stream leaves its coolant_outlet.
"""

from collections.abc import Hashable
from typing import Any

from pyomo.environ import units

from emberflow.data import read_data
from emberflow.flowsheets.assembly.bill import FuelSupply
from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step, size_and_estimate
from emberflow.flowsheets.core.types import Block, Port
from emberflow.flowsheets.inputs.engine_curve import LEAST_EFFICIENCY, MOST_EFFICIENCY
from emberflow.flowsheets.inputs.engines import DualFuelEngine as DualFuelInputs
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.coolant import size_water
from emberflow.flowsheets.sections.oxidant_supply import OxidantSupply
from emberflow.flowsheets.wiring.settings import Settings
from emberflow.solver.checkpoint import restored
from emberflow.solver.evaluation import evaluate
from emberflow.unit_models import DualFuelEngine, LeanBurnEngine, Limit, WaterSplitter, state_of
from emberflow.unit_models.engine_physics import COEFFICIENTS, REPLACES
from emberflow.unit_models.starting_values import assign, copy_state, solve_for

_DRIER = "Lower dryer.outlet_moisture (fuel.moisture if there is no dryer) or gasifier.loss_share."
_CONSTANTS = DualFuelInputs.STANDBY
_TRACE = 1e-6  # the least syngas fraction: with no flow at all, the gas supply's equations are singular
_RESULTS = {
    **{"efficiency": "", "exhaust_temperature": "K", "rating": "kW", "load": ""},
    **{"excess_air_ratio": "", "slip": "", "jacket_fraction": ""},
}
_PHYSICAL_NOTE = (
    "The engine's efficiency on diesel rests on BASIS. Its change with the syngas fraction is reasoned, and "
    "not validated: the form of the slip, {spray_reach} and {min_excess_air} are guesses, and {lean_limit} "
    "is not checked against the source."
)


class Engine(PlantSection):
    GENERATES = True
    WATER_PRESSURE: float

    @property
    def is_cooled(self) -> bool:
        return any(end.startswith("coolant") for end in self.blueprint.ends(self.prefix))

    def packages(self) -> dict[str, Block]:
        fluids = self.plant.fluids
        coolant = {"coolant_property_package": fluids["water"]} if self.is_cooled else {}
        return {"property_package": fluids["gas"], "air_property_package": fluids["humid_air"], **coolant}

    def supply_coolant(self, stream: str) -> None:
        """Its loop is cut ahead of the engine, which takes water at a set temperature."""
        engine = self.unit
        engine.coolant_inlet.pressure.fix(self.WATER_PRESSURE)
        self.spec.set(engine.coolant_inlet.temperature, self.term("coolant_inlet_temperature"))
        self.spec.set(engine.coolant_outlet.temperature, self.term("coolant_outlet_temperature"))
        self.join(stream, None, engine.coolant_inlet)
        self.plant.joints.inlet_inputs[stream] = (self.key("coolant_inlet_temperature"),)


class DualFuel(Engine):
    """Burns syngas and diesel. `power`, `syngas_fraction` and `load` set what it draws.

    It has the ports syngas_inlet, air_inlet, exhaust_outlet and coolant_outlet.

    [fluids]
    syngas = { H2 = 0.2, CO = 0.2, CO2 = 0.1, N2 = 0.5 }
    [sections]
    engine = { kind = "dual-fuel-engine", power = "300 kW" }
    [streams]
    fuel_gas = { to = "engine.syngas", composition = "syngas", price = "0.03 GBP/kWh" }
    air = "-> engine.air"
    exhaust = "engine.exhaust ->"
    """

    WATER_PRESSURE = 3e5  # Pa; pressure that keeps hot water liquid; assumed

    @classmethod
    def structure(cls, settings: Settings) -> Hashable:
        return tuple(settings[name] is None for name in ("diesel_efficiency", *_CONSTANTS))

    def build(self) -> None:
        self.curve = self.table.curve
        # An efficiency that is a formula stands in the wiring, where the table does not see it.
        model = self["model"] if self["efficiency"] is None else "constant"
        diesel = self.plant.fluids["diesel"]
        engine = DualFuelEngine(**self.packages(), diesel_property_package=diesel, model=model)
        self.place(engine, self._remedies(model == "physical"))
        self.offer(engine.electric_power, "power")
        share = self.term("syngas_fraction")
        self.spec.set(engine.syngas_fraction, (share**2 + (_TRACE * (1 - share)) ** 2) ** 0.5)
        self._specify_physics() if engine.is_physical else self._specify_constants()
        engine.diesel_inlet.flow_mass_comp[0, "moisture"].fix(0)
        self.spec.set(engine.diesel_inlet.temperature, "ambient.temperature")
        self.join("diesel", None, engine.diesel_inlet)
        self.plant.bill.fuels.append(FuelSupply(engine.diesel_inlet_state[0], self.point, "diesel"))
        if self.is_cooled:
            self.supply_coolant("jacket_water_in")

    def _remedies(self, is_physical: bool) -> dict[str, str]:
        if not is_physical:
            key = self.key(self.table.efficiency_key.removeprefix("engine."))
            heat = f"Lower {{exhaust_temperature}}, {{jacket_fraction}}, {key} or {{excess_air_ratio}}."
            air = "Raise {excess_air_ratio}."
            return {"": air, "syngas_fraction": "Lower {syngas_fraction}.", "surface_loss_fraction": heat}
        load = "{load}" if self.design is None else "its power"
        has_air = self["excess_air_ratio"] is not None
        stated = [f"{{{name}}}" for name in REPLACES if self[name] is not None]
        heat = f"Lower {' or '.join(stated or ['{exhaust_share}', '{surface_share}'])}."
        return {
            "": "Raise {excess_air_ratio}." if has_air else f"Lower {load} or {{syngas_fraction}}.",
            "load": f"Lower {load}.",
            **dict.fromkeys(("syngas_fraction", "diesel_share"), "Lower {syngas_fraction}."),
            **dict.fromkeys(("surface_loss_fraction", "jacket_fraction"), heat),
        }

    def restate(self) -> None:
        engine = self.unit
        if not engine.is_physical:
            return
        if self["efficiency"] is None:
            self._hold_stated()
            return
        if self.design is None:
            self.spec.forget(engine.load[0])
            engine.load.fix(1)
        engine.drop_physics()
        self._specify_constants()
        remedies: Any = next(x.remedy for x in self.plant.members if x.unit is engine)
        remedies.update({limit: self.words(text) for limit, text in self._remedies(False).items()})

    def _hold_stated(self) -> None:
        """A stated figure takes the place of the equation that would give it."""
        for name, equation in REPLACES.items():
            if self[name] is not None and self.unit.component(equation).active:
                self.unit.component(equation).deactivate()
                self.follow(self.unit, name)

    def _specify_constants(self) -> None:
        for name, usual in _CONSTANTS.items():
            variable = self.unit.component(name)
            if variable[0] in self.spec.followers():
                continue
            if name == "efficiency" and self.curve is not None:
                self.spec.set(variable, self.curve(self.term("syngas_fraction")))
            elif self[name] is None:
                variable.fix(usual)
            else:
                self.follow(self.unit, name)

    def _specify_physics(self) -> None:
        engine = self.unit
        self.follow(engine, *(name for name in COEFFICIENTS if name != "marginal_efficiency"))
        if self["diesel_efficiency"] is None:
            self.follow(engine, "marginal_efficiency")
        else:
            engine.marginal_efficiency.unfix()
            self.follow(engine, "diesel_efficiency")
        self._hold_stated()
        if self.design is None:
            self.offer(engine.load, "load")
            return
        if self.stated.get("load") != self.design.stated.get("load"):
            raise self.error(f"it has the rating of {self.prefix}, so its load follows. Give power.", "load")
        sized = self.design.unit
        share = engine.electric_power[0] / sized.electric_power[0]
        engine.turndown.unfix()
        self.require("same_rating", engine.rating[0] == sized.rating[0])
        self.require("boost", engine.turndown[0] == (share + 1 - abs(share - 1)) / 2)  # at most 1

    def _estimate_rated(self, rating: float, design_power: float) -> None:
        """Start a physical engine at a rating that it does not set itself."""
        engine = self.unit
        engine.rating[0].fix(rating)
        try:
            for _ in range(1 if engine.electric_power[0].fixed else 4):
                engine.turndown[0].set_value(min(engine.electric_power[0].value / design_power, 1))
                size_and_estimate(engine)
        finally:
            engine.rating[0].unfix()

    def efficiency_at(self, share: float) -> float:
        """Of the solved physical engine, at this share of its power and the same syngas fraction."""
        engine = self.unit
        power = engine.electric_power[0].value
        with restored(engine):
            engine.load.unfix()
            engine.electric_power.fix(share * power)
            self._estimate_rated(engine.rating[0].value, power)
            return float(engine.efficiency[0].value)

    def steps(self) -> list[Step]:
        engine = self.unit

        def estimate() -> None:
            if engine.is_physical and self.design is not None:
                sized = self.design.unit
                self._estimate_rated(evaluate(sized.rating[0]), sized.electric_power[0].value)
            else:
                size_and_estimate(engine)
            if self.is_cooled:
                size_water(engine.coolant_inlet, engine.coolant_outlet, engine.jacket_heat[0])
                engine.estimate()

        outlets = [engine.exhaust_outlet, *([engine.coolant_outlet] if self.is_cooled else [])]
        return [Step([engine.syngas_inlet, engine.air_inlet], outlets, estimate)]

    def cost(self, economics: PlantEconomics) -> None:
        if self.inputs.costs.gasifier_and_engine == "published":
            self.add_item("Gasifier and engine", with_gasifier=True)
        else:
            self.add_item(price=economics.own_price("engine"))
        density = read_data("costs")["diesel"]["density"] * units.kg / units.L
        self.plant.bill.buy(
            "diesel", self.point, self.unit.diesel_flow[0] / density, self.spec["prices.diesel"]
        )

    def results(self) -> dict[str, Output]:
        figures = {name: self.unit.component(name)[0] for name in _RESULTS}
        if self.design is not None:  # a constant engine's unit takes its own power for its rating
            rating = self.design.unit.rating[0]
            figures |= {"rating": rating, "load": self.unit.electric_power[0] / rating}
        return {
            **{f"{self.stem}_{name}": Output(figures[name], unit) for name, unit in _RESULTS.items()},
            "diesel_flow": Output(self.unit.diesel_flow[0], "kg/s"),
        }

    def limits(self) -> list[Limit]:
        """Where a measured efficiency curve can be trusted."""
        if self.curve is None:
            return []
        share, efficiency, name = self.unit.syngas_fraction[0], self.unit.efficiency[0], self.name
        lowest, highest = self.curve.knots[0], self.curve.knots[-1]
        outside = f"{self.label}: the efficiency is extrapolated beyond the measured points"
        absurd = f"{self.label}: the extrapolated efficiency is out of range"
        remedy = f"Change {self.key('syngas_fraction')}, or add points to {self.table.efficiency_key}."
        return [
            Limit(f"{name}.lowest_measured.syngas_fraction", share, ">=", lowest, "", outside, False, remedy),
            Limit(
                f"{name}.highest_measured.syngas_fraction", share, "<=", highest, "", outside, False, remedy
            ),
            # These hold an optimiser that has been freed of the two above.
            Limit(f"{name}.lowest.efficiency", efficiency, ">=", LEAST_EFFICIENCY, "", absurd, True, remedy),
            Limit(f"{name}.highest.efficiency", efficiency, "<=", MOST_EFFICIENCY, "", absurd, True, remedy),
        ]

    def doubts(self) -> list[str]:
        if evaluate(self.term("syngas_fraction")) > _TRACE:
            return []
        return [
            f"{self.label}: it runs on diesel alone. A trace of gas, {_TRACE:g} of its fuel, keeps the gas "
            "supply in the flowsheet. Ignore that equipment's states and warnings. The capital table "
            "shows what is still paid for it."
        ]

    def notes(self) -> list[str]:
        if self.unit.is_physical:
            stated = [self.key(name) for name in REPLACES if self[name] is not None]
            held = f" It takes {', '.join(stated)} as stated, at any load and fraction." if stated else ""
            fit = "a fit to a dealers' chart (rms error 9 %)"
            basis = fit if self["diesel_efficiency"] is None else "{diesel_efficiency}"
            return [self.words(_PHYSICAL_NOTE.replace("BASIS", basis)) + held]
        if (curve := self.curve) is None:
            return []
        share, error = curve.largest_error()
        where = f", at a syngas fraction of {share:g}" if round(100 * error, 3) else ""
        return [
            f"The engine's efficiency is a {'smoothing' if curve.is_smoothed else 'natural cubic'} spline "
            f"fitted to {len(curve.points)} points at syngas fractions from {curve.knots[0]:g} to "
            f"{curve.knots[-1]:g}. Its largest error is {100 * error:.3f} percentage points{where}."
        ]


class LeanBurn(Engine):
    """Spark-ignition engines that burn all the gas they are given. Give `count` and `excess_air_ratio`.

    It has the ports syngas_inlet, air_inlet, exhaust_outlet and coolant_outlet.
    Two users of its coolant take coolant_outlet_1 and coolant_outlet_2. Its radiators lose what they leave.

    [fluids]
    syngas = { H2 = 0.2, CO = 0.2, CO2 = 0.1, N2 = 0.5 }
    [sections]
    engine = { kind = "gas-engine", count = 2 }
    [streams]
    fuel_gas = { to = "engine.syngas", composition = "syngas", mass_flow = "1 kg/s", price = "0.03 GBP/kWh" }
    air = "-> engine.air"
    exhaust = "engine.exhaust ->"
    """

    WATER_PRESSURE = 2e5  # Pa, of coolant and district water; Brammer (2001) supplies at 1 bar gauge

    def build(self) -> None:
        remedy = {"": _DRIER, "methane_efficiency": "Raise {count} or lower fuel.feed_rate."}
        engine = self.place(LeanBurnEngine(**self.packages(), count=self["count"]), remedy)
        self.follow(engine, "excess_air_ratio", "generator_efficiency")
        self.taps: list[Port] = [engine.coolant_outlet] if self.is_cooled else []
        if self.is_cooled:
            engine.jacket_recovery.unfix()
            self.supply_coolant("cold_coolant")
        if self.uses("coolant_outlet_2"):
            splitter = WaterSplitter(property_package=self.plant.fluids["water"])
            self.place(splitter, name="coolant_splitter", label="Water heaters")
            self.join("hot_coolant", engine.coolant_outlet, splitter.inlet)
            self.taps = [splitter.outlet_1, splitter.outlet_2]
            self.ports |= {f"coolant_{tap.local_name}": tap for tap in self.taps}

    def steps(self) -> list[Step]:
        engine = self.unit
        inlets = [engine.syngas_inlet, *([] if self._oxidant else [engine.air_inlet])]
        steps = [Step(inlets, [engine.exhaust_outlet], self._burn, watch=lambda: [self.heat_taken()])]
        return (
            [*steps, Step([], self.taps, self._share_coolant, supply=self._share_coolant)]
            if self.taps
            else steps
        )

    @property
    def _oxidant(self) -> OxidantSupply | None:
        supply = self.neighbour(self.unit.air_inlet)
        return supply if isinstance(supply, OxidantSupply) else None

    def _burn(self) -> None:
        engine = self.unit
        self._oxidant.serve(engine) if self._oxidant else size_and_estimate(engine)
        if self.taps:
            assign(engine.jacket_recovery[0], self.heat_taken() / engine.jacket_heat[0])
            solve_for(engine.coolant.heat[0], engine.cooling[0])

    def heat_taken(self, but: Port | None = None) -> float:
        """W that the users of the coolant have asked for."""
        flows = [state_of(tap).flow_mass.value for tap in self.taps if tap is not but]
        if not flows:
            return 0.0
        rise = state_of(self.unit.coolant_outlet).enth_mass - state_of(self.unit.coolant_inlet).enth_mass
        return float(sum(flows) * evaluate(rise))

    def _share_coolant(self, *_: object) -> None:
        engine, flows = self.unit, [state_of(tap).flow_mass.value for tap in self.taps]
        assign(engine.coolant_inlet.flow_mass[0], sum(flows))
        copy_state(state_of(engine.coolant_inlet), state_of(engine.coolant_outlet))
        for splitter in self.units[1:]:
            assign(splitter.split_fraction[0, "outlet_1"], flows[0] / sum(flows))
            self.plant.advance(splitter)

    def results(self) -> dict[str, Output]:
        engine = self.unit
        return {
            "gross_power": Output(engine.electric_power[0], "kW"),
            f"{self.stem}_efficiency": Output(engine.electric_power[0] / engine.fuel_power[0], ""),
            f"{self.stem}_derating": Output(engine.derating[0], ""),
            f"{self.stem}_oxygen_fraction": Output(state_of(engine.air_inlet).mole_frac_comp["O2"], ""),
            "exhaust_temperature": Output(engine.exhaust_temperature[0], "K"),
        }
