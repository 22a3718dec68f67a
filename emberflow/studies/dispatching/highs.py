"""A linear or mixed-integer program held in HiGHS, for many solves that differ only in their bounds."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from emberflow.errors import InfeasibleError

_STATUS = highspy.HighsModelStatus
_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off", "simplex_dual_edge_weight_strategy": 1}
# These take most of the time of a small search. A version of HiGHS that lacks one ignores it.
_SKIPPED = (
    "mip_allow_restart",
    "mip_allow_cut_separation_at_nodes",
    "mip_detect_symmetry",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
)


class HeldProgram:
    """Maximise `gain` times x, for x from 0 to `upper` and the CSR `matrix` times x within its limits."""

    def __init__(
        self, gain: np.ndarray, upper: np.ndarray, matrix: Any, floor: np.ndarray, ceiling: np.ndarray
    ) -> None:
        self._highs: Any = highspy.Highs()
        self._set(**_OPTIONS)
        self._highs.addVars(len(gain), np.zeros(len(gain)), upper)
        self.aim(gain)
        self._highs.addRows(
            len(floor), floor, ceiling, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )

    def _set(self, **options: Any) -> None:
        for name, setting in options.items():
            self._highs.setOptionValue(name, setting)

    def bound(self, columns: Any, lower: Any, upper: Any) -> None:
        columns = np.ravel(columns)
        limits = (np.full(len(columns), x, float) for x in (lower, upper))
        self._highs.changeColsBounds(len(columns), columns, *limits)

    def aim(self, gain: np.ndarray) -> None:
        self._highs.changeColsCost(len(gain), np.arange(len(gain)), -gain)

    @property
    def basis(self) -> Any:
        return self._highs.getBasis()

    @basis.setter
    def basis(self, basis: Any) -> None:
        self._highs.setBasis(basis)

    def solve(self, presolve: bool = False) -> float:
        """The greatest gain, which is minus infinity if there is no solution."""
        self._set(presolve="on" if presolve else "off")
        if self._run() not in (_STATUS.kOptimal, _STATUS.kInfeasible):
            self._highs.clearSolver()  # the last basis may be at fault
            self._set(presolve="on")
            self._run()
        status = self._highs.getModelStatus()
        if status == _STATUS.kOptimal:
            return -float(self._highs.getObjectiveValue())
        if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            return -np.inf
        raise InfeasibleError(
            f"HiGHS found no operation: it ended with '{self._highs.modelStatusToString(status)}'. "
            "Look for values of absurd size in the series."
        )

    def search(
        self, whole: np.ndarray, start: np.ndarray, nodes: int, tolerance: float
    ) -> tuple[float, float]:
        """The best gain found with whole numbers in these columns, and a gain that none exceeds.

        The limit is on `nodes` and not on time, so that the answer is the same on any machine.
        """
        highs = self._highs
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        self._set(presolve="on", mip_max_nodes=nodes, mip_rel_gap=0.0, mip_abs_gap=tolerance)
        self._set(mip_pscost_minreliable=0, mip_pool_soft_limit=1, **dict.fromkeys(_SKIPPED, False))
        highs.setSolution(len(start), np.arange(len(start)), start)
        status, info = self._run(), highs.getInfo()
        if status not in (_STATUS.kOptimal, _STATUS.kSolutionLimit):
            return -np.inf, np.inf
        return -info.objective_function_value, -info.mip_dual_bound

    def values(self) -> np.ndarray:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> np.ndarray:
        """What one more unit of each row's limit would gain."""
        return -np.array(self._highs.getSolution().row_dual)

    def _run(self) -> Any:
        with _own_threads():
            self._highs.run()
        return self._highs.getModelStatus()


@contextmanager
def _own_threads() -> Iterator[None]:
    """HiGHS refuses a thread count other than that of its last solve, and a user may run it too."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)
