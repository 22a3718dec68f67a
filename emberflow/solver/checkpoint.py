"""A model's variables as they are now, to go back to."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyomo.environ import Var


class Checkpoint:
    """The value of each variable of these blocks, and whether it is fixed."""

    def __init__(self, *blocks: Any) -> None:
        variables = (var for block in blocks for var in block.component_data_objects(Var))
        self._saved = [(var, var.value, var.fixed) for var in variables]

    def restore(self) -> None:
        for var, number, fixed in self._saved:
            var.set_value(number, skip_validation=True)
            var.fixed = fixed


@contextmanager
def restored(*blocks: Any) -> Iterator[None]:
    """Undo afterwards whatever is done to the variables of these blocks."""
    checkpoint = Checkpoint(*blocks)
    try:
        yield
    finally:
        checkpoint.restore()
