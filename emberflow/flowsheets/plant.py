"""The protocol through which every study sees a plant."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from math import isclose
from typing import Any

from idaes.core.scaling.util import get_scaling_factor, set_scaling_factor
from pyomo.common.collections import ComponentMap
from pyomo.common.gc_manager import PauseGC
from pyomo.environ import Constraint, units

from emberflow.data.returns import RETURNS
from emberflow.flowsheets.core.accounts import (
    Account,
    ExergyAccount,
    Member,
    boundary_account,
    mean_state,
    unit_account,
)
from emberflow.flowsheets.core.air_checks import AirChecks
from emberflow.flowsheets.core.network import Network
from emberflow.flowsheets.core.start_up import StartUp
from emberflow.flowsheets.core.steps import unit_steps
from emberflow.flowsheets.core.types import Block, Term, Unit, Valuation
from emberflow.flowsheets.outputs import Output
from emberflow.flowsheets.reduced import ReducedModel
from emberflow.flowsheets.tables import Chart, Table, plain_columns
from emberflow.solver.evaluation import Evaluator, evaluate
from emberflow.unit_models import Limit
from emberflow.unit_models.base import state_of
from emberflow.unit_models.scaler import nominal_values

_ROUND_OFF = 1e-14


class Plant(Network):
    """A square flowsheet on `fs`, driven by the input variables in `spec`.

    A subclass writes `build` and `outputs`, and may add to the other methods.
    """

    HEADLINE: tuple[str, ...] = ()
    """The results to show first."""
    ROOT_CAUSES: tuple[str, ...] = ("gasifier.cold_gas_efficiency",)
    """Soft limits that, if broken, are named ahead of any hard ones, as their likely cause."""
    CYCLIC: bool = False
    """Whether its units run for set hours of a cycle, and not all the time."""
    SOLVES_BY_NEWTON: bool = False
    """Whether to try Newton's method before IPOPT, as a large plant always does."""
    POWER_RESULTS: tuple[str, str] = ("charge_power", "net_power")
    """The results that are the electricity taken and delivered. One that the plant lacks counts as zero."""
    INLET_INPUTS: Mapping[str, tuple[str, ...]] = {}
    """By stream, the inputs that describe an inlet. They follow the stream if a user's own unit feeds it."""

    def __init__(self, inputs: Any, flowsheet: Block | None = None) -> None:
        super().__init__(inputs, flowsheet)
        self.inputs = inputs
        self.economics: Any = None
        with PauseGC():
            self.build()
        self.expand_arcs()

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
        """Discrete inputs to change if the solved plant needs another option than `build` chose."""
        return {}

    def adopt(self, inputs: Any) -> None:
        """Use these inputs, which have the same structure, in later warnings. `spec` is not changed."""
        self.inputs = inputs
        if self.economics:
            self.economics.inputs = inputs

    def restate(self, inputs: Any) -> None:
        """Take up inputs that were unset at the build, and that `inputs` sets to their standby value."""
        self.adopt(inputs)
        self.spec.restate(inputs)
        if self.economics:
            self.economics.restate(inputs)

    @property
    def cycle_time(self) -> Term:
        """The time in which a cyclic plant repeats itself, rests included."""
        return self.spec["operation.cycle_time"] if "operation.cycle_time" in self.spec else 24 * units.h

    @property
    def is_daily(self) -> bool:
        return isclose(evaluate(units.convert(self.cycle_time, units.h)), 24)

    def build(self) -> None:
        """Add the property packages, units, streams and specifications."""
        raise NotImplementedError

    def estimate_process(self) -> None:
        """Give every unit starting values, in flow order, from the values in `spec`."""
        units = [*self.sources, *(member.unit for member in (*self.members, *self.outsiders))]
        StartUp(self, [step for unit in units for step in unit_steps(unit)]).run()

    def outputs(self) -> dict[str, Output]:
        """The results that are smooth expressions of the model."""
        return self.economics.outputs() if self.economics else {}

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
        members = (*self.members, *self.outsiders)
        return [member.own(limit) for member in members for limit in self.unit_limits(member.unit)]

    def broken_limits(self) -> list[Limit]:
        return [limit for limit in self.limits() if limit.is_broken()]

    def breaches(self) -> list[str]:
        """How its solved units break the laws of physics, as with an efficiency above 1."""
        members = [x for x in (*self.members, *self.outsiders) if hasattr(x.unit, "breaches")]
        return [f"{member.label}: {text}" for member in members for text in member.unit.breaches()]

    def describe_equation(self, name: str) -> str:
        """The words that messages use for the constraint of this full name."""
        return name

    def unit_limits(self, unit: Unit) -> list[Limit]:
        """The limits of one unit. A plant that changes in time takes them at the unit's worst moment."""
        return list(unit.limits())

    def derived(self) -> dict[str, tuple[float | None, str]]:
        """The results that are found after the solve; None where one does not exist."""
        return self.economics.derived() if self.economics else {}

    def implicit_results(self) -> tuple[str, ...]:
        """The derived results that `implicit_output` can add to the model."""
        return tuple(RETURNS) if self.economics else ()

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
        """The terms of `balances` as expressions, so that they can be compiled."""
        return self._boundary(lambda expression: expression)

    def _boundary(self, value: Valuation) -> Account:
        return boundary_account(self.members, self.inner_ports(), self._dead_state(), value)

    def inlet_rules(self, stream: str) -> list[Constraint]:
        """Equations to deactivate when a user's own unit feeds this inlet."""
        return []

    def unit_balances(self) -> dict[str, dict[str, float]]:
        """Relative residuals over each unit."""
        return {member.unit.name: account.residuals() for member, account in self._unit_accounts()}

    def exergy_destroyed(self) -> dict[str, float]:
        """Exergy destroyed by unit, lost heat included: kWh a cycle, or kW if the plant has none."""
        destroyed: dict[str, float] = {}
        for member, account in self._unit_accounts():
            destroyed[member.label] = destroyed.get(member.label, 0.0) + account.exergy_kwh
        return destroyed

    def exergy_accounts(self, value: Valuation) -> list[ExergyAccount]:
        """The exergy balance of each unit, with `value` applied to every term."""
        return [ExergyAccount.of(x.label, unit_account(x, self._dead_state(), value)) for x in self.members]

    def exergy_discarded(self) -> dict[str, float]:
        """Exergy that leaves unused in streams, in the unit of `exergy_destroyed`."""
        return {}

    def stream_states(self) -> dict[str, dict[str, tuple[float, str]]]:
        owners = ComponentMap((member.unit, member) for member in self.members)
        evaluator = Evaluator()
        states = {name: mean_state(port, evaluator) for name, port in self.streams.items()}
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
        title, unit = (" in a day" if self.is_daily else " in a cycle", "kWh") if self.CYCLIC else ("", "kW")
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
        """Warnings other than those of broken limits."""
        enrolled = (*self.members, *self.outsiders)
        doubts = [f"{member.label}: {text}" for member in enrolled for text in member.unit.warnings()]
        return doubts + self._air_checks.doubts() + (self.economics.warnings() if self.economics else [])

    @cached_property
    def _air_checks(self) -> AirChecks:
        return AirChecks((*self.members, *self.outsiders))

    def idle_inputs(self) -> list[str]:
        """Inputs or whole tables with no effect here, beyond the numbers that no equation uses."""
        return []

    def switched_off(self) -> list[str]:
        """Inputs that are in no equation because their value of zero leaves a unit out."""
        return []

    def notes(self) -> list[str]:
        """Notes that tell the user what the results rest on."""
        return self.economics.notes() if self.economics else []

    def _unit_accounts(self) -> list[tuple[Member, Account]]:
        evaluator = Evaluator()
        return [(member, unit_account(member, self._dead_state(), evaluator)) for member in self.members]

    def _dead_state(self) -> Term:
        return self.spec["ambient.temperature"] if self.members else 0.0
