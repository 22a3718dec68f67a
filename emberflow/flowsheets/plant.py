"""The protocol through which every study sees a plant."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, ClassVar

from idaes.core import FlowsheetBlock
from idaes.core.scaling.util import get_scaling_factor, set_scaling_factor
from idaes.core.util.initialization import propagate_state
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.common.gc_manager import PauseGC
from pyomo.environ import ConcreteModel, TransformationFactory, units
from pyomo.network import Arc, Port

from emberflow.flowsheets.ledger import (
    Account,
    ExergyAccount,
    Member,
    boundary_account,
    describe_stream,
    equip,
    has_accounts,
    unit_account,
)
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.reduced import ReducedModel
from emberflow.flowsheets.specification import Specification
from emberflow.flowsheets.tables import Chart, Table, plain_columns
from emberflow.solver.evaluation import Evaluator, evaluate
from emberflow.solver.stock_units import initialize_stock_unit
from emberflow.unit_models import Limit
from emberflow.unit_models.base import state_of
from emberflow.unit_models.scaler import nominal_values
from emberflow.unit_models.starting_values import copy_state

_ROUND_OFF = 1e-14


class Plant:
    """A square flowsheet on `fs`, driven by the input variables in `spec`.

    A subclass writes `build` and `outputs`, and may add to the other methods.
    """

    HEADLINE: ClassVar[tuple[str, ...]] = ()
    """The results to show first."""
    ROOT_CAUSES: ClassVar[tuple[str, ...]] = ("gasifier.cold_gas_efficiency",)
    """Soft limits that, if broken, are named ahead of any hard ones, as their likely cause."""
    CYCLIC: ClassVar[bool] = False
    """Whether its units run for set hours of a day, and not all the time."""
    POWER_RESULTS: ClassVar[tuple[str, str]] = ("charge_power", "net_power")
    """The results that are the electricity taken and delivered. One that the plant lacks counts as zero."""
    INLET_INPUTS: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """By stream, the inputs that describe an inlet. They follow the stream if a user's own unit feeds it."""

    def __init__(self, inputs: Any, flowsheet: Any = None) -> None:
        if flowsheet is None:
            self.model = ConcreteModel()
            flowsheet = self.model.fs = FlowsheetBlock(dynamic=False, time_units=units.s)
        self.model, self.fs, self.inputs = flowsheet.model(), flowsheet, inputs
        self.spec = Specification(flowsheet, inputs)
        self.members: list[Member] = []
        self.sources = ComponentSet()  # units that stand for the surroundings, outside the accounts
        self.outsiders: list[Member] = []  # enrolled, but of a kind that the accounts cannot hold
        self._enrolled: list[Any] = []
        self.economics: Any = None
        self.streams: dict[str, Any] = {}
        self._upstream = ComponentMap()
        with PauseGC():
            self.build()
        TransformationFactory("network.expand_arcs").apply_to(flowsheet)

    @classmethod
    def settled_inputs(cls, inputs: Any) -> dict[str, Any]:
        """Discrete inputs that the plant chooses from its continuous ones, such as a grid, as overrides.

        A study that varies continuous inputs states these first, so that the model keeps its structure.
        """
        return {}

    @classmethod
    def structure(cls, inputs: Any) -> Hashable:
        """Whatever `build`, `outputs` or `limits` decide from the value of a continuous input.

        A sweep compiles one model for each value of this.
        """
        return tuple(cls.settled_inputs(inputs).items())

    def better_structure(self, inputs: Any) -> dict[str, Any]:
        """Discrete inputs to change, if `build` made a choice for `inputs` that this solution disowns."""
        return {}

    def adopt(self, inputs: Any) -> None:
        """Word the warnings for these inputs, which have the same structure. `spec` is left alone."""
        self.inputs = inputs
        if self.economics:
            self.economics.inputs = inputs

    def build(self) -> None:
        """Add the property packages, units, streams and specifications."""
        raise NotImplementedError

    def estimate_process(self) -> None:
        """Give every unit starting values, in flow order, from the values in `spec`."""
        self.advance(*self.sources, *self._enrolled)

    def outputs(self) -> dict[str, Output]:
        """The results that are smooth expressions of the model."""
        return self.economics.outputs() if self.economics else {}

    # Building

    def add_package(self, name: str, package: Any) -> Any:
        """Add a property package whose dead state is the ambient."""
        self.fs.add_component(name, package)
        self.spec.set(package.temperature_dead, "ambient.temperature")
        self.spec.set(package.pressure_dead, "ambient.pressure")
        return package

    def enrol(
        self, unit: Any, label: str, duration: Any = 1 * units.h, remedy: str | Mapping[str, str] = ""
    ) -> Any:
        """Enter a unit in the plant's accounts and limits. Units with one label share a row."""
        (self.members if equip(unit) else self.outsiders).append(Member(unit, label, duration, remedy))
        self._enrolled.append(unit)
        return unit

    def connect(self, name: str, source: Any, destination: Any) -> None:
        """Join two ports by the stream `name`."""
        self.fs.add_component(f"stream_{name}", Arc(source=source, destination=destination))
        self._upstream[destination] = source
        if has_accounts(source):
            self.streams[name] = destination if self._is_outside(source) else source

    def _is_outside(self, port: Any) -> bool:
        unit = port.parent_block()
        return unit in self.sources or any(unit is member.unit for member in self.outsiders)

    # Initialising

    def feed(self, *ports: Any) -> None:
        """Start each connected port from the stream that enters it."""
        for port in ports:
            if port in self._upstream and has_accounts(port):
                copy_state(state_of(self._upstream[port]), state_of(port))
            elif port in self._upstream:
                propagate_state(destination=port, source=self._upstream[port])

    def advance(self, *steps: Any) -> None:
        """Estimate each unit in turn from the units upstream."""
        for unit in steps:
            if hasattr(unit, "estimate"):
                self.feed(*unit.ports())
                unit.estimate()
            else:
                self.feed(*unit.component_data_objects(Port, descend_into=False))
                initialize_stock_unit(unit)

    def estimate(self) -> None:
        """Starting values and scaling factors for the whole plant, from its inputs alone."""
        with self.spec.held():
            self.estimate_process()
        self.scale()

    def scale(self) -> None:
        """Scale the variables to their present size. The solver scales the equations to match."""
        for unit in (*self.sources, *(member.unit for member in self.members)):
            for variable, size in nominal_values(unit).items():
                set_scaling_factor(variable, 1 / size, overwrite=True)
        if self.economics:
            self.economics.estimate()
        self.spec.scale()

    # Results

    def clear_round_off(self) -> None:
        """Make the flow of an absent species exactly zero again after a solve."""
        for port in self.streams.values():
            for flow in state_of(port).flows():
                if abs(flow.value) * (get_scaling_factor(flow) or 1) < _ROUND_OFF:
                    flow.set_value(0.0)

    def limits(self) -> list[Limit]:
        """Every limit of the plant, named `<unit>.<limit>`, with what to change if it is broken."""
        return [
            replace(
                limit,
                name=f"{member.unit.local_name.replace('[', '.').removesuffix(']')}.{limit.name}",
                consequence=f"{member.label}: {limit.consequence}",
                remedy=member.remedy_for(limit.name),
            )
            for member in (*self.members, *self.outsiders)
            for limit in self.unit_limits(member.unit)
        ]

    def broken_limits(self) -> list[Limit]:
        return [limit for limit in self.limits() if limit.is_broken()]

    def unit_limits(self, unit: Any) -> list[Limit]:
        """The limits of one unit. A plant that changes in time takes them at the unit's worst moment."""
        return list(unit.limits())

    def derived(self) -> dict[str, tuple[float | None, str]]:
        """The results that are found after the solve; None where one does not exist."""
        return self.economics.derived() if self.economics else {}

    def implicit_results(self) -> tuple[str, ...]:
        """The derived results that `implicit_output` can add to the model."""
        return ("irr", "payback") if self.economics else ()

    def implicit_output(self, name: str) -> Output:
        output: Output = self.economics.implicit_output(name)
        return output

    def reduced_model(self, solver: str) -> ReducedModel:
        """What `dispatch` operates, read from the solved flowsheet. Only a storage plant has one."""
        raise NotImplementedError

    def balances(self) -> dict[str, float]:
        """Relative residuals over the plant boundary."""
        return self._boundary(Evaluator()).residuals()

    def boundary_terms(self) -> Account:
        """The account behind `balances` with expressions for its terms, to be compiled."""
        return self._boundary(lambda expression: expression)

    def _boundary(self, value: Any) -> Account:
        return boundary_account(self.members, self.inner_ports(), self._dead_state(), value)

    def upstream(self) -> Any:
        """For each inlet that another unit of the plant feeds, that unit's port."""
        pairs = self._upstream.items()
        return ComponentMap(pair for pair in pairs if not any(map(self._is_outside, pair)))

    def source_of(self, port: Any) -> Any:
        """The unit among `sources` that supplies an inlet, or None."""
        unit = self._upstream[port].parent_block() if port in self._upstream else None
        return unit if unit in self.sources else None

    def inlet_rules(self, stream: str) -> list[Any]:
        """Equations that give way, with no input to follow, if a user's own unit feeds this inlet."""
        return []

    def inner_ports(self) -> Any:
        return ComponentSet(port for pair in self.upstream().items() for port in pair)

    def unit_balances(self) -> dict[str, dict[str, float]]:
        """Relative residuals over each unit."""
        return {member.unit.name: account.residuals() for member, account in self._unit_accounts()}

    def exergy_destroyed(self) -> dict[str, float]:
        """By unit, heat lost to the surroundings included: kWh a day, or kW in a plant that is not cyclic."""
        destroyed: dict[str, float] = {}
        for member, account in self._unit_accounts():
            destroyed[member.label] = destroyed.get(member.label, 0.0) + account.exergy_kwh
        return destroyed

    def exergy_accounts(self, value: Any) -> list[ExergyAccount]:
        """Of each unit, with `value` applied to every term."""
        return [ExergyAccount.of(x.label, unit_account(x, self._dead_state(), value)) for x in self.members]

    def exergy_discarded(self) -> dict[str, float]:
        """Exergy that leaves unused in streams, in the unit of `exergy_destroyed`."""
        return {}

    def stream_states(self) -> dict[str, dict[str, tuple[float, str]]]:
        owners = ComponentMap((member.unit, member) for member in self.members)
        evaluator = Evaluator()
        states = {name: describe_stream(port, evaluator) for name, port in self.streams.items()}
        for name, port in self.streams.items() if self.CYCLIC else ():
            states[name]["hours"] = (owners[port.parent_block()].seconds(port) / 3600, "h")
        return states

    def tables(self) -> dict[str, Table]:
        losses = self.exergy_destroyed() | self.exergy_discarded()
        total = sum(losses.values())
        rows = [
            [label, loss, loss / (total or 1)]
            for label, loss in sorted(losses.items(), key=lambda row: -row[1])
        ]
        title, unit = (" in a day", "kWh") if self.CYCLIC else ("", "kW")
        limits = [
            [limit.name, evaluate(limit.quantity), limit.sense, evaluate(limit.bound), limit.unit]
            for limit in self.limits()
        ]
        return {
            "exergy": Table(
                f"Exergy destroyed or lost{title}", [("unit", ""), ("exergy", unit), ("share", "")], rows
            ),
            **(self.economics.tables() if self.economics else {}),
            "limits": Table("Limits", plain_columns("limit", "value", "sense", "bound", "unit"), limits),
        }

    def charts(self) -> dict[str, Chart]:
        """Plots of some of the tables."""
        return {}

    def warnings(self) -> list[str]:
        return [*(limit.describe() for limit in self.broken_limits()), *self.doubts()]

    def doubts(self) -> list[str]:
        """The warnings that no limit expresses."""
        enrolled = (*self.members, *self.outsiders)
        doubts = [f"{member.label}: {text}" for member in enrolled for text in member.unit.warnings()]
        return doubts + (self.economics.warnings() if self.economics else [])

    def idle_inputs(self) -> list[str]:
        """Inputs, or whole tables, that have no effect although they are not plain numbers left unused."""
        return []

    def notes(self) -> list[str]:
        """The basis of the figures."""
        return self.economics.notes() if self.economics else []

    def _unit_accounts(self) -> list[tuple[Member, Account]]:
        evaluator = Evaluator()
        return [(member, unit_account(member, self._dead_state(), evaluator)) for member in self.members]

    def _dead_state(self) -> Any:
        return self.spec["ambient.temperature"] if self.members else 0.0
