"""Pyomo's persistent HiGHS, for hundreds of solves that differ only in bounds and Params."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.appsi.solvers import Highs


class HeldProgram(Highs):
    """Tell it of each change, by `update_params` or through a `VarArray`: it looks for none itself.

    Pyomo's `set_instance` and `solve` take over the whole process's output, which swallows what other threads
    print and can deadlock. So neither is called, and HiGHS is told to be silent.
    """

    def hold(self, model: Any, options: Mapping[str, Any]) -> None:
        self.config.load_solution = False
        self._model = model
        self._solver_model = highspy.Highs()
        for name, setting in {"output_flag": False, **options}.items():
            self._solver_model.setOptionValue(name, setting)
        self._solver_model.HandleKeyboardInterrupt = True
        self.add_block(model)

    def run(self) -> Any:
        with _own_threads():
            self._solver_model.run()
        outcome = self._postsolve(HierarchicalTimer())
        self.solution = np.array(self._sol.col_value)
        return outcome

    def columns(self, variables: Sequence[Any]) -> np.ndarray:
        """The places of these variables in `solution`."""
        return np.array([self._pyomo_var_to_solver_var_map[id(variable)] for variable in variables])


@contextmanager
def _own_threads() -> Iterator[None]:
    """HiGHS refuses a thread count other than that of its last solve, and a user may run it too."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


class VarArray:
    """An indexed Var as an array, which tells HiGHS of only those bounds that change."""

    def __init__(self, variable: Any, shape: tuple[int, ...], highs: HeldProgram) -> None:
        self._members, self._shape, self._highs = list(variable.values()), shape, highs
        self._bounds = np.array([member.bounds for member in self._members], dtype=float)
        self._columns = highs.columns(self._members)

    def bound(self, upper: Any, lower: Any = 0.0) -> None:
        bounds = np.stack([np.broadcast_to(x, self._shape).ravel() for x in (lower, upper)], axis=1)
        changed = np.flatnonzero((bounds != self._bounds).any(axis=1))
        members = [self._members[index] for index in changed]
        for member, pair in zip(members, bounds[changed].tolist(), strict=True):
            member.bounds = pair
        if members:
            self._highs.update_variables(members)
        self._bounds = bounds

    def values(self) -> np.ndarray:
        """Of the last solve, with any round-off beyond a bound removed."""
        return np.asarray(np.clip(self._highs.solution[self._columns], *self._bounds.T).reshape(self._shape))
