"""The value of a Pyomo expression, with each shared part worked out once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.environ import value

_supplied: ContextVar[Callable[[Any], float | None] | None] = ContextVar("supplied", default=None)


class Evaluator:
    """Like `pyomo.environ.value`, but it remembers subexpressions, so use one only while no variable changes.

    Smooth switches repeat their arguments, and nested ones make the plain walk exponential.
    """

    def __init__(self) -> None:
        # The node is kept with its value so that its id cannot be reused.
        self._known: dict[int, tuple[Any, Any]] = {}

    def __call__(self, node: Any) -> Any:
        if node.__class__ in native_types:
            return node
        known = self._known.get(id(node))
        if known is None:
            if node.is_expression_type():
                number = node._apply_operation([self(argument) for argument in node.args])
            else:
                number = value(node)
            known = self._known[id(node)] = (node, number)
        return known[1]


def evaluate(expression: Any) -> Any:
    """The value of one expression."""
    if (supplied := _supplied.get()) is not None and (number := supplied(expression)) is not None:
        return number
    return Evaluator()(expression)


@contextmanager
def values_from(source: Callable[[Any], float | None]) -> Iterator[None]:
    """Have `evaluate` ask `source` first, which may know an expression's value from compiled code."""
    token = _supplied.set(source)
    try:
        yield
    finally:
        _supplied.reset(token)
