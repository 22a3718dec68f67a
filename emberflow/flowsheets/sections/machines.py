"""Compressors, expanders and throttles."""

from typing import Any, ClassVar

from pyomo.environ import Constraint

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.core.types import Term, Unit
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.wiring.rated_points import split_end
from emberflow.unit_models import CompressorTrain, ExpanderTrain, Limit, Throttle, state_of
from emberflow.unit_models.starting_values import assign


class Train(PlantSection):
    SETS_PRESSURE = True
    UNIT: ClassVar[Any]
    DRIVE: ClassVar[str]
    PRICE: ClassVar[str]
    REMEDY: ClassVar[str]
    PART_LOAD: ClassVar[tuple[float, float]]
    """Factors on (x - 1)^2 and (x - 1)^3 in the loss of efficiency, where x is flow over design flow."""
    LOADS: ClassVar[tuple[float, float]]
    """The range of x in which they hold. Both are fits to the default lines of TESPy 0.11."""

    def build(self) -> None:
        options = {"stages": self["stages"], "efficiency_basis": self["efficiency_basis"]}
        train = self.UNIT(property_package=self.fluid(), **options)
        self.place(train, self.REMEDY, steady=self._draws_ambient_air())
        self.ports = {"inlet": train.inlet, "outlet": train.outlet}
        for n in train.stages if len(train.stages) > 1 else ():
            self.ports |= {
                f"stage_{n}_inlet": train.stage_inlet(n),
                f"stage_{n}_outlet": train.stage_outlet(n),
            }
        self.follow(train, drive_efficiency=self.DRIVE)
        self.offer(train.pressure_ratio, "pressure_ratio")
        self.offer(train.outlet.pressure, "outlet_pressure")
        self.offer(train.electric_power, "power")
        if self.design is None:
            self.follow(train, "efficiency")
        else:
            square, cube = self.PART_LOAD
            kept = 1 - square * (self._load() - 1) ** 2 - cube * (self._load() - 1) ** 3
            train.characteristic = Constraint(
                expr=train.efficiency[0] == self.design.unit.efficiency[0] * kept
            )

    def _draws_ambient_air(self) -> bool:
        """If so nothing changes for it, even in a point that drifts."""
        blueprint = self.blueprint
        sources = (x.get("from", "") for x in blueprint.streams.values() if x.get("to") == self.name)
        return any(
            blueprint.sections.get(split_end(blueprint, x)[0], {}).get("kind") == "intake" for x in sources
        )

    def _load(self) -> Term:
        assert self.design is not None
        return state_of(self.unit.inlet).flow_mass / state_of(self.design.unit.inlet).flow_mass

    def steps(self) -> list[Step]:
        if self.design is not None:
            assign(self.unit.efficiency[0], self.design.unit.efficiency[0])
        return super().steps()

    def on_shaft(self) -> list[Unit]:
        return [self.unit]

    def cost(self, economics: PlantEconomics) -> None:
        self.add_item(price=economics.own_price(self.PRICE))

    def results(self) -> dict[str, Output]:
        return {f"{self.stem}_power": Output(self.unit.electric_power[0], "kW")}

    def limits(self) -> list[Limit]:
        if self.design is None:
            return []
        text = f"{self.label}: its efficiency at this share of the design flow is extrapolated"
        return [
            Limit(f"{self.name}.least_load", self._load(), ">=", self.LOADS[0], "", text),
            Limit(f"{self.name}.greatest_load", self._load(), "<=", self.LOADS[1], "", text),
        ]


class Compression(Train):
    """Compressor stages, with the ports inlet and outlet, or the sides stage_1, stage_2 and so on.

    Give `pressure_ratio` or `outlet_pressure`, or let a store downstream set it. `power` sets the flow.

    [sections]
    intake = { kind = "intake" }
    compressor = { kind = "compression", stages = 2, pressure_ratio = 9, power = "1 MW" }
    cooler = { kind = "cooler" }
    [streams]
    air = "intake -> compressor"
    hot = "compressor.stage_1 -> cooler"
    cooled = "cooler -> compressor.stage_2"
    delivered = "compressor ->"
    """

    UNIT, DRIVE, PRICE, REMEDY = CompressorTrain, "motor_efficiency", "compressor", "Use more {stages}."
    PART_LOAD, LOADS = (1.51, 1.33), (0.5, 1.1)


class Expansion(Train):
    """Expander stages, with the ports inlet and outlet, or the sides stage_1, stage_2 and so on.

    Give `pressure_ratio` or `outlet_pressure`; if its outlet leaves the plant, that is ambient by default.

    [sections]
    turbine = { kind = "expansion", power = "1 MW" }
    [streams]
    hot = { to = "turbine", temperature = "900 K", pressure = "8 bar" }
    exhaust = "turbine ->"
    """

    UNIT, DRIVE, PRICE, REMEDY = ExpanderTrain, "generator_efficiency", "expander", "Heat its gas further."
    PART_LOAD, LOADS = (0.044, 0.0), (0.3, 1.3)
    GENERATES = True

    def tie(self) -> None:
        train = self.unit
        is_open = not train.outlet.pressure[0].fixed and not train.pressure_ratio[0].fixed
        if is_open and self.neighbour(train.outlet) is None:
            self.spec.set(train.outlet.pressure, "ambient.pressure")


class Throttling(PlantSection):
    """A valve, with the ports inlet and outlet. Give `outlet_pressure`, unless an air store feeds it.

    [sections]
    valve = { kind = "throttle", outlet_pressure = "2 bar" }
    [streams]
    high = { to = "valve", mass_flow = "1 kg/s", pressure = "8 bar" }
    low = "valve ->"
    """

    SETS_PRESSURE = True

    def build(self) -> None:
        valve = self.place(Throttle(property_package=self.fluid()))
        self.offer(valve.outlet.pressure, "outlet_pressure")

    def tie(self) -> None:
        valve = self.unit
        store = (self.design or self).neighbour((self.design or self).unit.inlet)
        if not valve.outlet.pressure[0].fixed and store and store.stated["kind"] == "air-store":
            self.spec.set(valve.outlet.pressure, store.term("min_pressure"))

    def cost(self, economics: PlantEconomics) -> None:
        """It is priced with the piping, unless the wiring says otherwise."""
        if "cost" in self.stated:
            self.add_item()
