"""A store of compressed air alone, under a schedule of flows."""

from collections.abc import Hashable

from pyomo.environ import units

from emberflow.flowsheets.assembly.section import PlantSection
from emberflow.flowsheets.core.accounts import Member
from emberflow.flowsheets.core.air_checks import AirChecks
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.steps import Step
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.sections.air_store_parts import (
    history_charts,
    history_table,
    specify_wall,
    wall_remedies,
)
from emberflow.flowsheets.tables import Chart, Table
from emberflow.flowsheets.wiring.settings import Settings
from emberflow.property_packages.real_air import compressibility
from emberflow.unit_models import Limit, ScheduledAirStore

_LONG_RUN = 72.0  # h; our own choice
_SLOWER = "Lower the flows"
_MORE_AIR = "Draw less, or raise air_store.volume or the air that it starts with."
_REMEDIES = wall_remedies(_SLOWER, "Cool its inlet, or lower the flows", _SLOWER) | {
    "": _MORE_AIR,
    "greatest_fill": "Put less in, raise air_store.volume, or lower air_store.initial_fill.",
}


class AirStoreRig(PlantSection):
    """An air store alone. It reads the tables [air_store] and [schedule]. Name it air_store.

    [sections]
    air_store = { kind = "air-store-rig" }
    [air_store]
    kind = "rock-cavern"
    """

    @classmethod
    def structure(cls, settings: Settings) -> Hashable:
        return settings.inputs.time_edges()

    def build(self) -> None:
        if self.name != "air_store":
            raise self.error("it reads the table [air_store], so give it that name.")
        given, periods = self.inputs.air_store, self.inputs.schedule.periods
        self.inputs.check_inventory(
            compressibility(self.inputs.first_temperature, 1e5 * given.initial_pressure)
        )
        self.plant.SOLVES_BY_NEWTON = True
        store = ScheduledAirStore(
            property_package=self.fluid(default="real_air"),
            kind=given.kind,
            isothermal=given.model == "isothermal",
            schedule=[(3600 * period.hours, period.flow) for period in periods],
            edges=self.inputs.time_edges(),
            composition=self.plant.fluids.mole_fractions(self.stated.get("fluid", "real_air")),
        )
        # With no streams it stands outside the plant's accounts, and keeps its own.
        self.unit = self.add(self.stem, store)
        self.plant.sources.add(store)
        self.plant.owners[store] = self
        remedies = {name: self.words(text) for name, text in _REMEDIES.items()}
        self._member = Member(store, self.label, 1 * units.h, remedies, self.name)
        self.follow(store, "volume", "initial_pressure", *["initial_fill"] * store.is_compensated)
        specify_wall(self, store)
        if given.initial_temperature is None:
            wall = store.wall_temperature
            self.spec.set(store.initial_temperature, self.spec.followers().get(wall, wall.value * units.K))
        else:
            self.follow(store, "initial_temperature")
        self.follow(store, "inlet_temperature")

    def steps(self) -> list[Step]:
        return [Step([], [], self.unit.estimate)]

    def cost(self, economics: PlantEconomics) -> None:
        """It has no cost."""

    def results(self) -> dict[str, Output]:
        store, last = self.unit, self.unit.progress.last()
        outputs = {
            f"{word}_{name}": Output(store.component(f"{word}_{name}"), unit)
            for name, unit in (("pressure", "bar"), ("temperature", "K"))
            for word in ("lowest", "highest")
        }
        kilograms = store.molar_mass * units.kg
        return outputs | {
            "pressure_swing": Output(store.highest_pressure - store.lowest_pressure, "bar"),
            "final_pressure": Output(store.pressure[last], "bar"),
            "final_temperature": Output(store.temperature[last], "K"),
            "initial_mass": Output(store.holdup[0] * kilograms, "kg"),
            "final_mass": Output(store.holdup[last] * kilograms, "kg"),
            "heat_to_wall": Output(store.heat_to_wall, "kWh"),
            "air_store_volume": Output(store.volume, "m^3"),
        }

    def limits(self) -> list[Limit]:
        return [self._member.own(limit) for limit in self.unit.limits()]

    def balances(self) -> dict[str, float]:
        return dict(self.unit.residuals())

    def tables(self) -> dict[str, Table]:
        flows = (period.flow for period in self.inputs.schedule.periods)
        return history_table(self, ["charge" if x > 0 else "discharge" if x < 0 else "rest" for x in flows])

    def charts(self) -> dict[str, Chart]:
        return history_charts(self)

    def doubts(self) -> list[str]:
        doubts, given = AirChecks([self._member]).doubts(), self.inputs.air_store
        longest = max(period.hours * bool(period.flow) for period in self.inputs.schedule.periods)
        is_usual = given.model == "real" and given.heat_transfer_coefficient == self.unit.kind.coefficient
        if is_usual and not self.unit.has_steel and longest > _LONG_RUN:
            doubts.append(
                f"{self.label}: its usual coefficient is for cycles of about a day. Under a flow of "
                f"{longest:,.0f} h the rock changes too, so lower air_store.heat_transfer_coefficient."
            )
        return doubts

    def notes(self) -> list[str]:
        elements = len(self.unit.progress.get_finite_elements()) - 1
        depth = " A wellhead reads about 1 % less for each 100 m of depth." * (not self.unit.kind.is_steel)
        return [
            f"The air is dry and well mixed, in {elements} time elements. Pressures are in the store.{depth}"
        ]
