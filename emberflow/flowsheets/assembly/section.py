"""The base of every section."""

import re
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pyomo.common.log import LoggingIntercept
from pyomo.environ import Constraint, Var

from emberflow.errors import InputError
from emberflow.flowsheets.assembly.points import Point
from emberflow.flowsheets.core.accounts import Member
from emberflow.flowsheets.core.economics import PlantEconomics
from emberflow.flowsheets.core.network import is_inlet
from emberflow.flowsheets.core.steps import Step, unit_steps
from emberflow.flowsheets.core.types import Block, Port, Term, Unit
from emberflow.flowsheets.outputs import Output, pyomo_unit
from emberflow.flowsheets.tables import Chart, Table
from emberflow.flowsheets.wiring.formulas import is_formula, parse
from emberflow.flowsheets.wiring.rated_points import points_of, share_key
from emberflow.flowsheets.wiring.settings import Settings
from emberflow.unit_models import Limit

if TYPE_CHECKING:
    from emberflow.flowsheets.assembly.assembly import Assembly

Remedy = str | Mapping[str, str]


@contextmanager
def quiet_failure() -> Iterator[None]:
    """IDAES and Pyomo log a traceback for a block that cannot be built, before they raise the error."""
    with LoggingIntercept(module="idaes.core.base.process_block"), LoggingIntercept(module="pyomo.core"):
        yield


class PlantSection(Settings):
    """Units with their inputs, start, costs, results, limits and warnings.

    `build` makes the units and offers `ports`; the plant then joins the streams, and calls `tie` and `cost`.
    `self["name"]` is a setting's plain value, for choices, and `self.term("name")` its place in the model.
    """

    ORDER: ClassVar[int] = 0
    """Sections are built, costed and listed from the lowest up."""
    GENERATES = False
    SETS_PRESSURE = False
    """Whether its unit can deliver whatever pressure is asked of it."""

    def __init__(self, plant: "Assembly", name: str) -> None:
        super().__init__(plant.blueprint, name, plant.inputs)
        self.plant, self.spec = plant, plant.spec
        self.label: str = self.stated.get("label") or re.sub(r"[._]", " ", name).capitalize()
        self.points = [plant.points[at] for at in points_of(self.stated)]
        self.point = self.points[0]
        self.unit: Unit = None  # type: ignore[assignment]
        """The main one, which bears the section's name."""
        self.units: list[Unit] = []
        self.ports: dict[str, Port] = {}

    # What a section writes

    def build(self) -> None:
        raise NotImplementedError

    def tie(self) -> None:
        """Add what depends on the sections that it is joined to."""

    def finish(self) -> None:
        """Decide what needs an estimate of the whole plant."""

    def restate(self) -> None:
        """Follow the settings with a standby value that have been given since it was built."""

    def steps(self) -> list[Step]:
        return [step for unit in self.units for step in unit_steps(unit)]

    def cost(self, economics: PlantEconomics) -> None:
        """Enter its capital, purchases and sales."""
        self.add_item()

    def results(self) -> dict[str, Output]:
        return {}

    def money_results(self, economics: PlantEconomics) -> dict[str, Output]:
        return {}

    def limits(self) -> list[Limit]:
        """Beyond those of its units."""
        return []

    def unit_limits(self, unit: Unit) -> list[Limit]:
        """In a point that drifts, at its end: a charging bed is then hottest, and a turbine coldest."""
        return list(unit.limits(unit.flowsheet().time.last()))

    def doubts(self) -> list[str]:
        return []

    def notes(self) -> list[str]:
        return []

    def tables(self) -> dict[str, Table]:
        """The rows of tables of one name are joined."""
        return {}

    def charts(self) -> dict[str, Chart]:
        return {}

    def balances(self) -> dict[str, float]:
        """Relative residuals of a unit that has no streams, and so is in no account."""
        return {}

    def discarded(self) -> dict[str, Term]:
        """The J of exergy that are lost in a cycle, or in an hour, and in no stream of [losses]."""
        return {}

    def heat_lost(self) -> Term | None:
        """What a heat store takes in a cycle and does not give back."""
        return None

    def idle_inputs(self) -> list[str]:
        return []

    def better_structure(self, inputs: Any) -> dict[str, Any]:
        return {}

    @classmethod
    def settled_inputs(cls, settings: Settings) -> dict[str, Any]:
        return {}

    @classmethod
    def structure(cls, settings: Settings) -> Hashable:
        return None

    # Settings

    def term(self, setting: str) -> Term:
        stated, quantities = self.stated.get(setting), self.plant.quantities
        if is_formula(stated):
            key = f"{self.prefix}.{setting}"
            term = quantities.formula(stated, f"sections.{key}", self.point, True)
            is_shared = key in self.point.given and key not in parse(stated).names
            return term * self.spec[share_key(self.point.name, key)] if is_shared else term
        if self.is_input(setting):
            return quantities.input(self.key(setting), self.point)
        unit = self.kind.inputs().flatten()[setting].unit
        return self[setting] * pyomo_unit(unit) if unit else self[setting]

    def follow(self, unit: Unit, *settings: str, **renamed: str) -> None:
        """Fix a unit's variables to the settings of their own names, or to those that are `renamed`."""
        for variable, setting in (dict(zip(settings, settings, strict=True)) | renamed).items():
            self.spec.set(unit.component(variable), self.term(setting))

    def offer(self, variable: Var, setting: str) -> bool:
        """Fix a variable if its optional setting is given. Errors of specification name these."""
        if given := self[setting] is not None:
            self.spec.set(variable, self.term(setting))
        self.plant.record(variable, f"sections.{self.name}.{setting}", given)
        return given

    def fluid(self, key: str = "fluid", default: str = "air") -> Block:
        try:
            return self.plant.fluids[self.stated.get(key, default)]
        except InputError as error:
            raise self.error(str(error), key) from None

    def words(self, text: str) -> str:
        """The text with each {setting} replaced by the input that a user would change."""
        return re.sub(r"\{([\w.]+)\}", lambda found: self.key(found[1]), text)

    def error(self, problem: str, setting: str = "") -> InputError:
        return self.blueprint.error(f"sections.{self.name}.{setting}".rstrip("."), problem)

    @property
    def design(self) -> Self | None:
        """The section that sizes this one's equipment, if this one only rates it."""
        return None if self.prefix == self.name else self.plant.sections[self.prefix]  # type: ignore[return-value]

    @property
    def stem(self) -> str:
        """Its name within those of results."""
        return self.name.replace(".", "_")

    # Units and streams

    def add(self, name: str, part: Any, block: Block | None = None) -> Any:
        """Put a unit or an equation on the flowsheet, under the section's name too if `name` is taken."""
        block = self.plant.fs if block is None else block
        is_taken = hasattr(block, name) or (name != self.stem and name in self.plant.reserved)
        block.add_component(f"{self.stem}_{name}" if is_taken else name, part)
        return part

    def place(
        self, unit: Unit, remedy: Remedy = "", name: str = "", label: str = "", steady: bool = False
    ) -> Unit:
        """Add a unit to the plant's accounts. The main one has no `name`, and its ports are the section's."""
        self.add(name or self.stem, unit, None if steady else self.point.block)
        if not name:
            self.unit, self.ports = (
                unit,
                {x.local_name: x for x in unit.component_objects(Port, descend_into=False)},
            )
        self.enrol(unit, self.point, remedy, name, label)
        return unit

    def enrol(self, unit: Unit, point: Point, remedy: Remedy = "", name: str = "", label: str = "") -> None:
        remedies = {"": remedy} if isinstance(remedy, str) else dict(remedy)
        if not name and "remedy" in self.stated:
            remedies[""] = self.stated["remedy"]
        remedies = {limit: self.words(text) for limit, text in remedies.items()}
        group = label or (self.design is None and self.stated.get("group")) or self.label
        self.plant.add_member(
            Member(unit, group, point.duration, remedies, unit.local_name if name else self.name)
        )
        self.plant.owners[unit] = self
        self.units.append(unit)
        point.units.append(unit)

    def join(self, name: str, source: Port | None, destination: Port | None = None) -> None:
        """Name a stream inside the section, or one that it takes from or gives to the surroundings itself."""
        if name in self.plant.streams or name in self.blueprint.streams:
            name = f"{self.stem}_{name}"
        ends = [port for port in (source, destination) if port is not None]
        self.ports = {key: port for key, port in self.ports.items() if not any(port is end for end in ends)}
        if len(ends) == 2:
            self.plant.connect(name, source, destination)
        else:
            self.plant.streams[name] = ends[0]

    def require(self, name: str, equation: Term) -> Constraint:
        return self.add(name, Constraint(expr=equation))

    def uses(self, port: str) -> bool:
        """Whether a stream names this optional port, or its side."""
        return any(end in (port, port.rpartition("_")[0]) for end in self.blueprint.ends(self.name))

    def point_at(self, port: Port) -> Point:
        """A store takes in its first point, and gives in its second."""
        name = port.local_name
        return self.points[-1 if name.startswith("discharge") or name == "outlet" else 0]

    def neighbour(self, port: Port) -> "PlantSection | None":
        """The section at the other end of a port's stream."""
        pairs = self.plant.feeders.items()
        ends = (b if is_inlet(port) else a for a, b in pairs if port is (a if is_inlet(port) else b))
        return next((self.plant.owners.get(end.parent_block()) for end in ends), None)

    # Costs

    def add_item(
        self, label: str = "", unit: Unit | None = None, method: Any = None, **arguments: Any
    ) -> None:
        """Cost a unit. For the main one, the wiring's `cost` may name another method, a sum, or nothing."""
        self.plant.bill.add_item(
            self, label or self.label, self.unit if unit is None else unit, method, arguments
        )
