"""Names for what a plant is made of. Pyomo and IDAES ship no types of their own."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol, TypeAlias

from pyomo.core.base.block import BlockData
from pyomo.core.expr.numvalue import NumericValue
from pyomo.network import Port

from emberflow.unit_models import Limit

__all__ = ["Block", "Port", "Term", "Unit", "Valuation"]

Block: TypeAlias = BlockData
Term: TypeAlias = NumericValue
"""A Pyomo expression with its units, or a plain number."""
Valuation: TypeAlias = Callable[[Term], Term]
"""What turns a term into its number, or leaves it as it is for a study to compile."""


class Unit(Protocol):
    """What a plant asks of a unit model. Its variables are attributes too."""

    name: str
    local_name: str

    def ports(self) -> Iterator[Port]: ...
    def limits(self, t: float = 0) -> list[Limit]: ...
    def warnings(self) -> list[str]: ...
    def electricity_in(self, t: float = 0) -> Term: ...
    def accumulation(self) -> tuple[Term, Term]: ...
    def __getattr__(self, name: str) -> Any: ...
    def __setattr__(self, name: str, part: Any) -> None: ...
