"""Lets a clone of a dynamic model be discretised.

Discretising calls each rule again. A rule, ours or IDAES's, often names blocks from the method that made it,
and `clone()` does not copy functions, so the clone's new equations would hold the original's variables.
"""

from contextlib import suppress
from copy import deepcopy
from types import CellType, FunctionType
from typing import Any

from pyomo.environ import Block, Constraint, Expression, Var


class _FollowingRule:
    """A rule whose copy names the copies of the blocks and variables that it names."""

    def __init__(self, function: FunctionType) -> None:
        self.function = function

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    def __deepcopy__(self, memo: dict[int, Any]) -> "_FollowingRule":
        return _FollowingRule(_copied(self.function, memo))


def _is_closure(thing: Any) -> bool:
    return isinstance(thing, FunctionType) and bool(thing.__closure__)


def _copied(thing: Any, memo: dict[int, Any]) -> Any:
    if not _is_closure(thing):
        return deepcopy(thing, memo)
    if id(thing) not in memo:
        cells = tuple(CellType() for _ in thing.__closure__)
        memo[id(thing)] = FunctionType(thing.__code__, thing.__globals__, None, thing.__defaults__, cells)
        memo[id(thing)].__kwdefaults__ = thing.__kwdefaults__
        for cell, original in zip(cells, thing.__closure__, strict=True):
            with suppress(ValueError):  # a name that its method never assigned
                cell.cell_contents = _copied(original.cell_contents, memo)
    return memo[id(thing)]


def make_rules_follow_clones(block: Any) -> None:
    for component in block.component_objects((Block, Constraint, Expression), descend_into=True):
        # Pyomo has no public way to the function inside a rule.
        rule = getattr(component, "_rule", None)
        if rule is not None and _is_closure(getattr(rule, "_fcn", None)):
            rule._fcn = _FollowingRule(rule._fcn)
    for variable in block.component_objects(Var, descend_into=True):
        # A derivative along a length that is already discretised keeps its difference formula here.
        if _is_closure(getattr(variable, "_expr", None)):
            variable._expr = _FollowingRule(variable._expr)
