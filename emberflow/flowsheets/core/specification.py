"""The link from a plant's inputs to its model."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from idaes.core.base.costing_base import UnitModelCostingBlockData
from idaes.core.scaling.util import set_scaling_factor
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.core.base.var import VarData
from pyomo.core.expr.visitor import identify_variables
from pyomo.environ import Block, ConstraintList, Var, units

from emberflow.data.money_basis import MoneyBasis, currency_of
from emberflow.flowsheets.core.types import Term
from emberflow.flowsheets.outputs import pyomo_unit
from emberflow.inputs import Section
from emberflow.solver.evaluation import evaluate


class Specification:
    """One fixed Var for each continuous input that the model uses, in the input's own unit.

    The units' variables follow these. They are fixed, and `update` refreshes them, until `link` turns those
    of some inputs into equations, so that a solver can vary the inputs themselves.
    """

    def __init__(self, flowsheet: Block, inputs: Section) -> None:
        self._inputs = inputs.flatten()
        self._block = flowsheet.inputs = Block()
        self._block.links = ConstraintList()
        self._followers = ComponentMap()
        self._links = ComponentMap()
        self.released = ComponentSet()
        self.variables: dict[str, VarData] = {}
        self.money = inputs.money() or MoneyBasis()

    @property
    def cost_year(self) -> int:
        return self.money.cost_year

    def __contains__(self, key: str) -> bool:
        """Whether the plant has this input, set or not."""
        return key in self._inputs

    def keys(self) -> list[str]:
        return list(self._inputs)

    def is_continuous(self, key: str) -> bool:
        return self._inputs[key].continuous

    def __getitem__(self, key: str) -> Term:
        if key not in self.variables:
            given = self._inputs[key]
            variable = Var(initialize=given.value, units=pyomo_unit(given.unit, self.money), doc=given.doc)
            self._block.add_component(key.replace(".", "_"), variable)
            variable.fix()
            self.variables[key] = variable
        return self.variables[key]

    def set_cost_year(self, year: int) -> None:
        """Read every input that is money as money of `year`, those already in use included."""
        self.money = replace(self.money, cost_year=year)
        priced = ComponentSet()
        for key, variable in self.variables.items():
            if currency_of(unit := self._inputs[key].unit):
                variable._units = pyomo_unit(unit, self.money)  # Pyomo has no setter
                priced.add(variable)
        for variable, source in list(self._followers.items()) if priced else ():
            if variable.get_units() is not None and any(
                part in priced for part in identify_variables(source)
            ):
                source = self._convert(source, variable.get_units())
                self._followers[variable] = source
                variable.set_value(evaluate(source))

    def set(self, target: Var, source: str | Term) -> None:
        """Make the variable `target`, or all its members, follow an input key or an expression in inputs."""
        source = self[source] if isinstance(source, str) else source
        members = list(target.values()) if target.is_indexed() else [target]
        unit = members[0].get_units()
        converted = source if unit is None else self._convert(source, unit)
        for variable in members:
            variable.fix(evaluate(converted))
            self._followers[variable] = converted

    def _convert(self, source: Term, unit: Term) -> Term:
        """Money changes currency at the case's own rates."""
        if (
            "[currency]" not in unit._get_pint_unit().dimensionality
            or "finance.gbp_per_usd" not in self._inputs
        ):
            return units.convert(source, to_units=unit)
        from emberflow.costing.currency import exchange  # a plant with no money does without it

        if (
            len(unit._get_pint_unit().dimensionality) == 1
            and units.get_units(source)._get_pint_unit().dimensionless
        ):
            return source * unit  # a correlation's price, as a plain number of its source's money
        return exchange(source, unit, lambda rate: self[f"finance.{rate}"])

    def link(self, keys: Iterable[str]) -> None:
        """Tie by equations whatever follows these inputs. The inputs stay fixed, and the model square."""
        inputs = ComponentSet(self.variables[key] for key in keys)
        for variable, source in self._followers.items():
            is_set = variable.fixed and variable not in self.released
            if is_set and any(part in inputs for part in identify_variables(source)):
                variable.unfix()
                self._link_of(variable, source).activate()

    def declare_links(self) -> None:
        """Add every link switched off, so that a saved state of the model says which ones are on."""
        for variable, source in self._followers.items():
            if variable not in self._links:
                self._link_of(variable, source).deactivate()

    def _link_of(self, variable: VarData, source: Term) -> Term:
        if variable not in self._links:
            self._links[variable] = self._block.links.add(variable == source)
        return self._links[variable]

    def followers(self) -> ComponentMap:
        """For each variable that follows the inputs, the expression that it follows."""
        return ComponentMap(self._followers.items())

    def release(self, variable: VarData) -> None:
        """Leave a variable to the solver. `update` still gives it a starting value."""
        self.released.add(variable)
        variable.unfix()
        if variable in self._links:
            self._links[variable].deactivate()

    def forget(self, variable: VarData) -> None:
        """Stop a variable from following the inputs."""
        self._followers.pop(variable, None)
        if variable in self._links:
            self._links.pop(variable).deactivate()

    def restate(self, inputs: Section) -> None:
        """Take the inputs that are not yet in use from these."""
        self._inputs = inputs.flatten()

    def values(self) -> dict[str, float]:
        return {key: variable.value for key, variable in self.variables.items()}

    def update(self, values: Mapping[str, float]) -> None:
        """Change inputs, given in their fixed units."""
        for key, number in values.items():
            self.variables[key].set_value(number)
        for variable, source in self._followers.items():
            variable.set_value(evaluate(source))

    @contextmanager
    def held(self) -> Iterator[None]:
        """For a while, each unit sees only how it is specified: linked variables are fixed, and costs off."""
        self.update({})
        linked = [variable for variable, _ in self._followers.items() if not variable.fixed]
        for variable in linked:
            variable.fix()
        # Some stock Initializers would solve a unit with its costing, from a size of zero.
        blocks = self._block.parent_block().block_data_objects(active=True)
        costs = [block for block in blocks if isinstance(block, UnitModelCostingBlockData)]
        for block in costs:
            block.deactivate()
        try:
            yield
        finally:
            for variable in linked:
                variable.unfix()
            for block in costs:
                block.activate()

    def scale(self) -> None:
        """Scale the inputs, and the variables that follow them and have no factor yet."""
        for variable in self.variables.values():
            set_scaling_factor(variable, 1 / (abs(variable.value) or 1), overwrite=True)
        for variable, _ in self._followers.items():
            set_scaling_factor(variable, 1 / max(abs(variable.value), 1))
