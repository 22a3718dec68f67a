"""`add_plant`, and the IDAES flowsheet block that it returns."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from math import inf, isclose
from typing import Any

from idaes.core import FlowsheetBlockData, declare_process_block_class
from idaes.core.initialization import InitializationStatus, InitializerBase
from idaes.core.scaling.util import set_scaling_factor
from idaes.core.util.exceptions import InitializationError
from idaes.core.util.tables import create_stream_table_dataframe
from pyomo.common.collections import ComponentSet
from pyomo.common.config import ConfigValue
from pyomo.core.base.block import BlockData
from pyomo.core.expr.numvalue import is_potentially_variable
from pyomo.environ import Block, Constraint, Objective, Set, Suffix, Var, units

from emberflow.errors import InfeasibleError, InputError
from emberflow.flowsheets.outputs import pyomo_unit
from emberflow.flowsheets.solving import solve_plant
from emberflow.inputs.layers import value_reader
from emberflow.runtime.turns import my_turn
from emberflow.solver import SolveOutcome
from emberflow.solver.evaluation import Evaluator
from emberflow.studies.case import Case, load_case
from emberflow.studies.embedding.boundary import Boundary
from emberflow.studies.embedding.checks import TOLERANCE, as_outcome, verify
from emberflow.studies.result import Result
from emberflow.studies.run import collect_result, reference_values
from emberflow.studies.variations import unknown_result, with_standby, with_values
from emberflow.unit_models import state_of
from emberflow.unit_models.initializer import our_solver_name
from emberflow.unit_models.limits import LIMIT_ROOM

PlantFlowsheet: Any  # created by the decorator below


def add_plant(
    parent: Any, name: str, case: Case | str | os.PathLike[str], overrides: Mapping[str, object] | None = None
) -> "PlantFlowsheetData":
    """Build a case, with `overrides` as for `run`, as the square sub-flowsheet `name` of any Pyomo block.

    north = add_plant(m.fs, "north", "hybrid-caes", {"engine.power": "450 kW"})
    north.initialize()
    """
    if not isinstance(parent, BlockData):
        raise InputError(f"add_plant needs one Pyomo block, such as m.fs, not a {type(parent).__name__}.")
    if not (isinstance(name, str) and name.isidentifier()) or hasattr(parent, name):
        raise InputError(f"A plant cannot be called {name!r}. Use an identifier that {parent.name} lacks.")
    case = load_case(case, overrides)
    # A plant is one design point, whatever the time domain of its parent.
    time = Set(initialize=[0.0])
    time.construct()
    block: PlantFlowsheetData = PlantFlowsheet(dynamic=False, time=time, time_units=units.s)  # noqa: F821
    parent.add_component(name, block)
    try:
        block.add_component("design_time", time)
        block._build_plant(case)
    except BaseException:
        parent.del_component(name)
        raise
    return block


class PlantInitializer(InitializerBase):
    """`plant.initialize()` by IDAES's convention. It needs no guesses, scaling or installed solver."""

    CONFIG = InitializerBase.CONFIG()
    CONFIG.declare("solver", ConfigValue("auto", description="auto, embedded, ipopt or an executable's path"))

    def initialize(self, model: Any, output_level: Any = None) -> Any:
        try:
            model.initialize(self.config.solver)
        except InfeasibleError as error:
            self._update_summary(model, "status", InitializationStatus.Failed)
            raise InitializationError(f"{model.name}: {error}") from error
        self._update_summary(model, "status", InitializationStatus.Ok)
        return InitializationStatus.Ok


@declare_process_block_class("PlantFlowsheet")
class PlantFlowsheetData(FlowsheetBlockData):
    """A plant's units, packages and costing, with ports at its boundary. `add_plant` makes one."""

    default_initializer = PlantInitializer

    def _build_plant(self, case: Case) -> None:
        self._case = case
        self._plant = case.plant.build(case.inputs, self)
        self._plant.spec.declare_links()
        self._outputs = self._plant.outputs()
        self._equations = list(self.component_data_objects(Constraint, active=True))
        self._own_parts = set(self.component_map())
        self._boundary = Boundary(self._plant, self._outputs)
        # from_json fills only the suffixes that exist.
        for block in list(self.block_data_objects()):
            if block.component_map(Var) and block.component("scaling_factor") is None:
                block.scaling_factor = Suffix(direction=Suffix.EXPORT)

    @property
    def ports(self) -> dict[str, Any]:
        """The material ports by name. Each is also an attribute, as are `power_inlet` and `power_outlet`."""
        return {name: self.component(name) for name in self._boundary.crossings}

    def package_of(self, port: Any) -> Any:
        """The property package with which to build a unit that connects to this port."""
        return state_of(self.component(self._port_name(port))).params

    def open_inlet(self, port: Any) -> list[str]:
        """Leave an inlet's composition, temperature and pressure to whatever feeds it.

        The inputs that described the stream now follow it, and are returned. Unless one of them is its
        flow, the plant still draws what it needs, so leave one flow free upstream.
        """
        name = self._port_name(port, "inlet")
        if name in self._boundary.opened:
            raise InputError(f"{self.name}.{name} is open already.")
        keys = self._boundary.open(name)
        for key in keys:
            self._plant.spec[key].unfix()
        return keys

    def input(self, key: str) -> Any:
        """The Var of a continuous input, in the unit of `Result.inputs`. The plant follows it from now on."""
        spec = self._plant.spec
        if key not in spec.variables and (stated := with_standby(self._case, [key])) is not self._case:
            self._restate(stated)
        if key not in spec.variables:
            value_reader(self._case.inputs, key)  # names the nearest to an unknown key
            raise InputError(
                f"{key} is not a variable of {self.name}: it is discrete, unset or without effect. "
                "Give it among the overrides of add_plant."
            )
        spec.link([key])
        return spec[key]

    def _restate(self, case: Case) -> None:
        were_off = ComponentSet(row for row in self._equations if not row.active)
        self._case = case
        self._plant.restate(case.inputs)
        self._outputs |= self._plant.outputs()
        self._plant.spec.declare_links()
        self._equations = [row for row in self._equations if row.active or row in were_off]

    def free(self, key: str, low: object = None, high: object = None) -> Any:
        """Unfix an input and return its Var. Bounds are typed as in a case file; the default is its range."""
        read, allowed = value_reader(self._case.inputs, key), self._case.inputs.flatten()[key]
        lower, upper = allowed.low if low is None else read(low), allowed.high if high is None else read(high)
        variable = self.input(key)
        lower, upper = -inf if lower is None else lower, inf if upper is None else upper
        if lower >= upper:
            raise InputError(f"{key}: the lower bound, {lower:g}, must be below the upper one, {upper:g}.")
        variable.bounds = (lower, upper)
        variable.set_value(min(max(variable.value, lower), upper))
        variable.unfix()
        set_scaling_factor(variable, 1 / (abs(variable.value) or 1), overwrite=True)
        return variable

    def output(self, name: str) -> Any:
        """A result as a Pyomo expression, in the unit of `Result.results`. Money is of the cost year."""
        if name not in self._outputs:
            if name not in self._plant.implicit_results():
                raise unknown_result(name, dict.fromkeys([*self._outputs, *self._plant.implicit_results()]))
            if self.costing.aggregate_capital_cost.value is None:  # the new variable starts from the costs
                with self._alone():
                    self._plant.estimate()
            self._outputs[name] = self._plant.implicit_output(name)
        output = self._outputs[name]
        return output.in_unit() * pyomo_unit(output.unit, self._plant.spec.money)

    def impose_limits(self, relax: Iterable[str] = ()) -> Any:
        """Make the plant's limits the constraints `limits[name]`, but for the soft ones named in `relax`."""
        limits, value = self._plant.limits(), Evaluator()
        relaxed, soft = (
            {relax} if isinstance(relax, str) else set(relax),
            [x.name for x in limits if not x.hard],
        )
        if unknown := sorted(relaxed.difference(soft)):
            raise InputError(f"{unknown[0]}: no such limit can be relaxed. Allowed: {', '.join(soft)}.")
        margins = {
            limit.name: limit.margin / max(abs(value(limit.bound)), 1.0)
            for limit in limits
            if limit.name not in relaxed and is_potentially_variable(limit.margin)
        }
        self.del_component("limits")
        self.limits = Constraint(list(margins), rule=lambda _, name: margins[name] >= -LIMIT_ROOM)
        return self.limits

    @my_turn()
    def initialize(self, solver: str = "auto") -> SolveOutcome:
        """Scale and solve the plant alone, at its inputs' present values, or raise InfeasibleError.

        What is free stays free, and nothing outside the plant changes.
        """
        with self._alone():
            outcome = solve_plant(self._plant, our_solver_name(solver), reference_values(self._case))
        self._boundary.settle()
        for name in self._outputs.keys() & self._plant.implicit_results():
            if (root := self._plant.derived()[name][0]) is not None:
                self.component(name).root.set_value(root, skip_validation=True)
        return outcome

    def result(self, solved: Any = None) -> Result:
        """The plant as it stands, with the inputs that the solver chose. `solved` is what that returned.

        Raises InfeasibleError if that solve failed, or if an equation, a hard limit or a balance is broken.
        """
        outcome = as_outcome(solved)
        if not outcome.converged:
            raise InfeasibleError(f"{self.name} has no result: the solve ended with '{outcome.termination}'.")
        case, doubts = self._present_case()
        self._plant.adopt(case.inputs)
        verify(self._boundary, self._equations)
        result = collect_result(case, self._plant, outcome)
        fed = [
            f"The stream {self._boundary.crossings[name].stream} comes from a unit outside the plant, whose "
            "energy and cost are not counted. These inputs alone may not repeat its state."
            for name in self._boundary.opened
        ]
        return replace(result, warnings=[*result.warnings, *doubts], notes=[*result.notes, *fed])

    def _present_case(self) -> tuple[Case, list[str]]:
        """The case with its inputs as they now are, and warnings if they call for another structure."""
        built, changed = self._case, {}
        inputs = built.inputs.flatten()
        for key, number in self._plant.spec.values().items():
            given = inputs[key]
            if number != given.value:
                # A solver may leave a value just past the end of its range.
                ends = [end for end in (given.low, given.high) if end is not None]
                near = (end for end in ends if isclose(number, end, rel_tol=TOLERANCE / 10, abs_tol=1e-8))
                changed[key] = next(near, float(number))
        case = with_values(built, changed)
        kept = built.plant.settled_inputs(built.inputs)
        wanted = case.plant.settled_inputs(case.inputs)
        doubts = [
            f"The plant was built for other inputs. These call for {key} = {choice}; add it again with them."
            for key, choice in (wanted | self._plant.better_structure(case.inputs)).items()
            if choice != kept.get(key)
        ]
        return case if wanted == kept else load_case(case, kept), doubts

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """The square plant as it was built: inputs fixed, inlets closed, and later additions off."""
        free = [variable for variable in self._plant.spec.variables.values() if not variable.fixed]
        parts = self.component_objects((Block, Constraint, Objective), descend_into=False)
        added = [
            x for part in parts if part.local_name not in self._own_parts for x in part.values() if x.active
        ]
        for variable in free:
            variable.fix()
        for part in added:
            part.deactivate()
        try:
            self._plant.adopt(self._present_case()[0].inputs)
            with self._boundary.closed():
                yield
        finally:
            for variable in free:
                variable.unfix()
            for part in added:
                part.activate()

    def _port_name(self, port: Any, way: str = "") -> str:
        ports = {name: own for name, own in self.ports.items() if name.endswith(way)}
        for name, own in ports.items():
            if port is own or (isinstance(port, str) and port == name):
                return name
        raise InputError(
            f"{port} is not a material {way or 'port'} of {self.name}. Allowed: {', '.join(ports)}."
        )

    def _get_stream_table_contents(self, time_point: float = 0) -> Any:
        states = {name: state_of(port).parent_component() for name, port in self.ports.items()}
        return create_stream_table_dataframe(states, time_point=time_point)
