"""The link from a plant's inputs to its model."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from idaes.core.scaling.util import set_scaling_factor
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import Block, ConstraintList, Var, units

from emberflow.flowsheets.outputs import pyomo_unit
from emberflow.inputs import Section
from emberflow.solver.evaluation import evaluate


class _Follower(NamedTuple):
    variable: Any
    source: Any


class Specification:
    """One fixed Var for each continuous input that the model uses, in the input's own unit.

    The units' variables follow these. They are fixed, and `update` refreshes them, until `link` turns those
    of some inputs into equations, so that a solver can vary the inputs themselves.
    """

    def __init__(self, flowsheet: Any, inputs: Section) -> None:
        self._inputs = inputs.flatten()
        self._block = flowsheet.inputs = Block()
        self._block.links = ConstraintList()
        self._followers: list[_Follower] = []
        self._links = ComponentMap()
        self.released = ComponentSet()
        self.variables: dict[str, Any] = {}

    def __getitem__(self, key: str) -> Any:
        if key not in self.variables:
            given = self._inputs[key]
            variable = Var(initialize=given.value, units=pyomo_unit(given.unit), doc=given.doc)
            self._block.add_component(key.replace(".", "_"), variable)
            variable.fix()
            self.variables[key] = variable
        return self.variables[key]

    def set(self, target: Any, source: Any) -> None:
        """Make the variable `target`, or all its members, follow an input key or an expression in inputs."""
        source = self[source] if isinstance(source, str) else source
        members = list(target.values()) if target.is_indexed() else [target]
        unit = members[0].get_units()
        converted = source if unit is None else units.convert(source, to_units=unit)
        for variable in members:
            variable.fix(evaluate(converted))
            self._followers.append(_Follower(variable, converted))

    def link(self, keys: Iterable[str]) -> None:
        """Tie by equations whatever follows these inputs. The inputs stay fixed, and the model square."""
        inputs = ComponentSet(self.variables[key] for key in keys)
        for variable, source in self._followers:
            is_set = variable.fixed and variable not in self.released
            if is_set and any(part in inputs for part in identify_variables(source)):
                variable.unfix()
                self._link_of(variable, source).activate()

    def declare_links(self) -> None:
        """Add every link switched off, so that a saved state of the model says which ones are on."""
        for variable, source in self._followers:
            if variable not in self._links:
                self._link_of(variable, source).deactivate()

    def _link_of(self, variable: Any, source: Any) -> Any:
        if variable not in self._links:
            self._links[variable] = self._block.links.add(variable == source)
        return self._links[variable]

    def followers(self) -> Any:
        """For each variable that follows the inputs, the expression that it follows."""
        return ComponentMap(self._followers)

    def release(self, variable: Any) -> None:
        """Leave a variable to the solver. `update` still gives it a starting value."""
        self.released.add(variable)
        variable.unfix()
        if variable in self._links:
            self._links[variable].deactivate()

    def values(self) -> dict[str, float]:
        return {key: variable.value for key, variable in self.variables.items()}

    def update(self, values: Mapping[str, float]) -> None:
        """Change inputs, given in their fixed units."""
        for key, number in values.items():
            self.variables[key].set_value(number)
        for variable, source in self._followers:
            variable.set_value(evaluate(source))

    @contextmanager
    def held(self) -> Iterator[None]:
        """Fix the linked variables for a while, so that each unit sees how it is specified."""
        self.update({})
        linked = [variable for variable, _ in self._followers if not variable.fixed]
        for variable in linked:
            variable.fix()
        try:
            yield
        finally:
            for variable in linked:
                variable.unfix()

    def scale(self) -> None:
        """Scale the inputs, and the variables that follow them and have no factor yet."""
        for variable in self.variables.values():
            set_scaling_factor(variable, 1 / (abs(variable.value) or 1), overwrite=True)
        for variable, _ in self._followers:
            set_scaling_factor(variable, 1 / max(abs(variable.value), 1))
