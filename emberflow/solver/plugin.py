"""The embedded IPOPT as a Pyomo solver."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any, Self

from pyomo.common.collections import Bunch
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import SolutionStatus, SolverFactory, SolverResults, SolverStatus, TerminationCondition

from emberflow.errors import InstallError
from emberflow.solver.embedded import EmbeddedBackend, ipopt_version, load_ipopt
from emberflow.solver.loading import import_suffix, load_point, multiplier_suffixes
from emberflow.solver.problem import Point, Problem
from emberflow.solver.strategy import solve_problem

_HSL_SOLVERS = ("ma27", "ma57", "ma77", "ma86", "ma97")
# Options of the AMPL interface to IPOPT, and of HSL code, that the library inside casadi lacks.
_ABSENT_OPTIONS = (*_HSL_SOLVERS, "hsllib", "halt_on_ampl_error", "wantsol")
# These concern files or another solver's interface, so they have nothing to act on.
_IGNORED_KEYWORDS = {
    "export_defined_variables",
    "file_determinism",
    "keepfiles",
    "raise_exception_on_nonoptimal_result",
    "report_timing",
    "symbolic_solver_labels",
    "writer_config",
}
_IPOPT_NAMES = ("ipopt", "ipopt_v2")
_ERRORS = ("internalSolverError", "invalidProblem")


@SolverFactory.register("emberflow_ipopt", doc="IPOPT in process, from the casadi wheel")
class EmbeddedIpopt:
    """Takes IPOPT's options, honours `scaling_factor` suffixes and returns a normal `SolverResults`."""

    name = "emberflow_ipopt"

    def __init__(
        self,
        options: Mapping[str, Any] | None = None,
        solver_options: Mapping[str, Any] | None = None,
        **keywords: Any,
    ) -> None:
        _refuse_unknown(keywords)
        self.options = Bunch(**{**(options or {}), **(solver_options or {})})
        self.config = SimpleNamespace(writer_config={})  # IDAES's get_solver writes here

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        return None

    def available(self, exception_flag: bool = True) -> bool:
        try:
            load_ipopt()
        except InstallError:
            if exception_flag:
                raise
            return False
        return True

    def license_is_valid(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return ipopt_version()

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        options: Mapping[str, Any] | None = None,
        solver_options: Mapping[str, Any] | None = None,
        timelimit: float | None = None,
        **keywords: Any,
    ) -> Any:
        """Solve `model`. As with Pyomo's ipopt, the last iterate is loaded unless the status is an error."""
        _refuse_unknown(keywords)
        began = time.perf_counter()
        given = {**self.options, **(options or {}), **(solver_options or {})}
        if timelimit is not None:
            given["max_wall_time"] = float(timelimit)
        problem = Problem(model)
        backend = EmbeddedBackend(problem, _without_absent_options(given), tee)
        outcome, point = solve_problem(problem, backend, problem.setting, problem.start)

        results = SolverResults()
        results.problem.name = model.name
        results.problem.number_of_variables = len(problem.variables)
        results.problem.number_of_constraints = len(problem.constraints)
        results.problem.number_of_objectives = int(problem.objective is not None)
        results.solver.name = outcome.solver
        results.solver.termination_condition = TerminationCondition(outcome.termination)
        results.solver.message = " ".join(outcome.notes) or "Optimal Solution Found"
        results.solver.iterations = outcome.iterations
        if outcome.termination in _ERRORS:
            results.solver.status = SolverStatus.error
        else:
            results.solver.status = SolverStatus.ok if outcome.converged else SolverStatus.warning
            if load_solutions:
                load_point(model, problem, point)
            else:
                _attach_solution(results, model, problem, point)
        results.solver.time = time.perf_counter() - began
        return results


def use_embedded_ipopt() -> None:
    """Make "ipopt", "ipopt_v2" and IDAES's `get_solver()` mean the embedded IPOPT in this process."""
    import idaes.core.solvers  # first, so that nothing it registers replaces ours

    for name in _IPOPT_NAMES:
        SolverFactory.unregister(name)
        SolverFactory.register(name, doc=SolverFactory.doc(EmbeddedIpopt.name))(EmbeddedIpopt)
    idaes.cfg.default_solver = "ipopt"


@contextmanager
def embedded_ipopt() -> Iterator[None]:
    """`use_embedded_ipopt` for a while, after which the user's own solvers are back."""
    import idaes.core.solvers

    saved = {name: (SolverFactory.get_class(name), SolverFactory.doc(name)) for name in _IPOPT_NAMES}
    default = idaes.cfg.default_solver
    use_embedded_ipopt()
    try:
        yield
    finally:
        idaes.cfg.default_solver = default
        for name, (solver, doc) in saved.items():
            SolverFactory.unregister(name)
            SolverFactory.register(name, doc)(solver)


def _refuse_unknown(keywords: Mapping[str, Any]) -> None:
    if unknown := sorted(keywords.keys() - _IGNORED_KEYWORDS):
        raise TypeError(f"The embedded IPOPT does not take {', '.join(unknown)}.")


def _without_absent_options(options: Mapping[str, Any]) -> dict[str, Any]:
    # Pyomo's ipopt marks options meant for the options file with OF_.
    named = {key.removeprefix("OF_"): item for key, item in options.items()}
    return {
        key: item
        for key, item in named.items()
        if not key.startswith(_ABSENT_OPTIONS) and item not in (*_HSL_SOLVERS, "mc19", None)
    }


def _attach_solution(results: Any, model: Any, problem: Problem, point: Point) -> None:
    """Store the point in the form that `model.solutions.load_from(results)` reads."""
    symbols = SymbolMap()
    solution = results.solution.add()
    solution._cuid = False
    optimal = results.solver.termination_condition == TerminationCondition.optimal
    solution.status = SolutionStatus.optimal if optimal else SolutionStatus.other
    entries: dict[int, dict[str, float]] = {}
    for prefix, components, table in (
        ("v", problem.variables, solution.variable),
        ("c", problem.constraints, solution.constraint),
    ):
        for i, component in enumerate(components):
            symbols.addSymbol(component, f"{prefix}{i}")
            table[f"{prefix}{i}"] = entries[id(component)] = {}
    columns = {"Value": (problem.variables, point.variables)}
    for name, column in multiplier_suffixes(problem, point).items():
        if import_suffix(model, name) is not None:
            columns["Dual" if name == "dual" else name] = column
    for name, (components, numbers) in columns.items():
        for component, number in zip(components, numbers.tolist(), strict=True):
            entries[id(component)][name] = number
    results._smap = symbols
