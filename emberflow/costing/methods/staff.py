"""The people that an item needs; see data/module_costs.toml."""

from typing import Any

from pyomo.environ import Expression

from emberflow.data import read_data
from emberflow.solver.smooth import positive


def add_staff(blk: Any, role: str, size: Any = None) -> None:
    """Give `blk` its `staff`, the people on each shift: a constant, or a power of `size`."""
    people = read_data("module_costs")["staff"][role]
    blk.staff = Expression(expr=people if size is None else people[0] * positive(size, 1e-6) ** people[1])
