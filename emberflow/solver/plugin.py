"""The embedded IPOPT as a Pyomo solver, which can stand in for `ipopt` and `ipopt_v2`."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Self

from pyomo.common.collections import Bunch
from pyomo.common.config import ConfigDict, ConfigValue
from pyomo.contrib.solver.common.config import TextIO_or_Logger
from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from pyomo.contrib.solver.solvers.ipopt import IpoptConfig
from pyomo.opt import ProblemFormat, ResultsFormat, SolverFactory
from pyomo.repn.plugins.nl_writer import NLWriter

from emberflow.errors import InstallError
from emberflow.runtime.turns import my_turn
from emberflow.solver.embedded import ipopt_version, load_ipopt
from emberflow.solver.options import as_mapping, portable_options
from emberflow.solver.pyomo_call import PyomoCall
from emberflow.solver.pyomo_results import solver_results

IPOPT_NAMES = ("ipopt", "ipopt_v2")
# These concern the executable or its files, so they have nothing to act on.
_IGNORED_KEYWORDS = {
    *NLWriter.CONFIG,
    *("available", "doc", "executable", "io_options", "keepfiles", "name", "report_timing", "solnfile"),
    *("solver", "solver_io", "threads", "timer", "type", "validate", "warmstart", "working_dir"),
}
_SETTINGS = ("tee", "load_solutions", "raise_exception_on_nonoptimal_result", "time_limit")
_CAPABILITIES = ("linear", "quadratic_objective", "quadratic_constraint")


@SolverFactory.register("emberflow_ipopt", doc="IPOPT in process, from the casadi wheel")
class EmbeddedIpopt:
    """Takes IPOPT's options, honours `scaling_factor` suffixes and returns a normal `SolverResults`.

    `config` is that of `ipopt_v2`, and `options` is another name for its `solver_options`.
    """

    name = "emberflow_ipopt"
    type = "ipopt"

    def __init__(
        self,
        options: Mapping[str, Any] | str | None = None,
        solver_options: Mapping[str, Any] | str | None = None,
        **keywords: Any,
    ) -> None:
        self.config: Any = IpoptConfig()
        del self.config["solver_options"]  # for a Bunch, which the older interface's users expect
        self.config.declare("solver_options", ConfigValue({}, lambda given: Bunch(**as_mapping(given))))
        self.config.raise_exception_on_nonoptimal_result = False
        self.options = as_mapping(options) | as_mapping(solver_options)
        for name, setting in as_mapping(keywords.pop("writer_config", None)).items():
            self.config.writer_config[name] = setting
        for name in _SETTINGS:
            if name in keywords:
                self.config[name] = keywords.pop(name)
        _refuse_unknown(keywords)

    @property
    def options(self) -> Any:
        return self.config.solver_options

    @options.setter
    def options(self, options: Any) -> None:
        self.config.solver_options = as_mapping(options)

    def set_options(self, options: Any) -> None:
        """Add options from a mapping, from text such as "tol=1e-6 max_iter=50", or from a `config`."""
        given = as_mapping(options)
        if isinstance(options, ConfigDict):
            for name in given.keys() & set(_SETTINGS):
                self.config[name] = given.pop(name)
            if nested := given.keys() & {"options", "solver_options"}:
                given = as_mapping(given[nested.pop()])
        self.options.update({name: item for name, item in given.items() if item is not None})

    def __getstate__(self) -> dict[str, Any]:
        """Pyomo's configuration cannot be pickled, nor can a stream."""
        settings = {name: self.config[name] for name in _SETTINGS} | {"tee": bool(self.config.tee)}
        return {**settings, "options": dict(self.options), "writer_config": self.config.writer_config.value()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        EmbeddedIpopt.__init__(self, **state)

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

    @classmethod
    def api_version(cls) -> Any:
        from pyomo.common.enums import SolverAPIVersion

        return SolverAPIVersion.V1

    def has_capability(self, capability: str) -> bool:
        return capability in _CAPABILITIES

    def has_linear_solver(self, linear_solver: str) -> bool:
        """Others are accepted as options, but MUMPS does their work."""
        return linear_solver.lower() == "mumps"

    def warm_start_capable(self) -> bool:
        """As for Pyomo's ipopt: a warm start is by suffixes, not by the keyword `warmstart`."""
        return False

    def is_persistent(self) -> bool:
        return False

    def default_variable_value(self) -> None:
        return None

    def problem_format(self) -> Any:
        return ProblemFormat.nl

    def results_format(self) -> Any:
        return ResultsFormat.sol

    def executable(self) -> None:
        return None

    def set_executable(self, name: Any = None, validate: bool = True) -> None:
        """There is none to set."""

    @my_turn()
    def solve(
        self,
        model: Any,
        tee: Any = None,
        load_solutions: bool | None = None,
        logfile: Any = None,
        *,
        options: Mapping[str, Any] | str | None = None,
        solver_options: Mapping[str, Any] | str | None = None,
        options_string: str = "",
        timelimit: float | None = None,
        time_limit: float | None = None,
        raise_exception_on_nonoptimal_result: bool | None = None,
        writer_config: Mapping[str, Any] | None = None,
        suffixes: Sequence[str] | None = None,
        select: int | None = 0,
        **keywords: Any,
    ) -> Any:
        """Solve `model`. As with Pyomo's ipopt, the last iterate is loaded unless the status is an error.

        The arguments apply to this call alone. What they leave out comes from `config`.
        """
        _refuse_unknown(keywords)
        began = time.perf_counter()

        def setting(name: str, given: Any) -> Any:
            return self.config[name] if given is None else given

        chosen: dict[str, Any] = {}
        for given in (self.options, options, solver_options, options_string):
            chosen |= portable_options(as_mapping(given))
        limit = setting("time_limit", time_limit if timelimit is None else timelimit)
        writer = as_mapping(self.config.writer_config) | keywords | as_mapping(writer_config)
        call = PyomoCall(model, chosen, _streams(setting("tee", tee)), limit and float(limit), logfile)
        problem, outcome, point = call.solve(presolve=bool(writer["linear_presolve"]))
        results = solver_results(model, problem, outcome, point, suffixes or ())
        if setting("raise_exception_on_nonoptimal_result", raise_exception_on_nonoptimal_result):
            _require_optimal(outcome.converged, results.solver.message)
        if setting("load_solutions", load_solutions) and len(results.solution):
            model.solutions.load_from(results, select=select)
            results.solution.clear()
        results.solver.time = time.perf_counter() - began
        results.timing_info = {"wall_time": results.solver.time}
        return results


def use_embedded_ipopt() -> None:
    """Make "ipopt", "ipopt_v2" and IDAES's `get_solver()` mean the embedded IPOPT in this process."""
    import idaes.core.solvers  # first, so that nothing it registers replaces ours

    with my_turn():
        for name in IPOPT_NAMES:
            has_defaults = isinstance(SolverFactory.get_class(name), idaes.core.solvers.SolverWrapper)
            SolverFactory.unregister(name)
            SolverFactory.register(name, doc=SolverFactory.doc(EmbeddedIpopt.name))(EmbeddedIpopt)
            if has_defaults:  # from IDAES's use_idaes_solver_configuration_defaults
                idaes.core.solvers.SolverWrapper(name)
        if idaes.cfg.default_solver not in IPOPT_NAMES:
            idaes.cfg.default_solver = "ipopt"


def stands_in() -> bool:
    """Whether `use_embedded_ipopt` is in force."""
    registered = SolverFactory.get_class("ipopt")
    return getattr(registered, "solver", registered) is EmbeddedIpopt


@contextmanager
def embedded_ipopt() -> Iterator[None]:
    """`use_embedded_ipopt` for a while, after which the user's own solvers are back."""
    import idaes.core.solvers

    with my_turn():
        saved = {name: (SolverFactory.get_class(name), SolverFactory.doc(name)) for name in IPOPT_NAMES}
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


def _streams(tee: Any) -> list[Any]:
    return list(TextIO_or_Logger(bool(tee) if isinstance(tee, int) else tee))


def _require_optimal(converged: bool, message: str) -> None:
    if not converged:
        error = NoOptimalSolutionError()
        error.add_note(message)
        raise error
