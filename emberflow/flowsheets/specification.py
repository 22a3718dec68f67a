"""The link from a plant's inputs to its model."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from idaes.core.scaling.util import set_scaling_factor
from pyomo.environ import Block, ConstraintList, Var, units, value

from emberflow.flowsheets.outputs import pyomo_unit
from emberflow.inputs import Section


class Specification:
    """One fixed Var for each continuous input that the model uses, in the input's own unit.

    Everything else follows these Vars through equations, so a study changes or frees an input in one place.
    """

    def __init__(self, flowsheet: Any, inputs: Section) -> None:
        self._inputs = inputs.flatten()
        self._block = flowsheet.inputs = Block()
        self._block.links = ConstraintList()
        self._followers: list[tuple[Any, Any]] = []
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
        """Make the variable `target`, or each of its members, equal an input key or an expression in inputs."""
        source = self[source] if isinstance(source, str) else source
        for variable in target.values() if target.is_indexed() else [target]:
            unit = variable.get_units()
            converted = source if unit is None else units.convert(source, to_units=unit)
            variable.unfix()
            variable.set_value(value(converted))
            self._block.links.add(variable == converted)
            self._followers.append((variable, converted))

    def values(self) -> dict[str, float]:
        return {key: variable.value for key, variable in self.variables.items()}

    def update(self, values: Mapping[str, float]) -> None:
        """Change inputs, given in their fixed units."""
        for key, number in values.items():
            self.variables[key].set_value(number)
        for variable, source in self._followers:
            variable.set_value(value(source))

    @contextmanager
    def held(self) -> Iterator[None]:
        """Fix the variables that follow the inputs, so that each unit sees how it is specified."""
        self.update({})
        for variable, _ in self._followers:
            variable.fix()
        try:
            yield
        finally:
            for variable, _ in self._followers:
                variable.unfix()

    def scale(self) -> None:
        """Scale the inputs, and the variables that follow them and have no factor yet."""
        for variable in self.variables.values():
            set_scaling_factor(variable, 1 / (abs(variable.value) or 1), overwrite=True)
        for variable, _ in self._followers:
            set_scaling_factor(variable, 1 / max(abs(variable.value), 1))
