"""The several runs of IPOPT behind one call from Pyomo, with one time limit and one log."""

import math
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from emberflow.errors import InputError
from emberflow.solver.embedded import EmbeddedBackend
from emberflow.solver.outcome import SolveOutcome
from emberflow.solver.presolve import further_starts, satisfies
from emberflow.solver.problem import Point, Problem, Scales, Setting
from emberflow.solver.pyomo_results import with_given_multipliers
from emberflow.solver.strategy import Attempt, Mode, solve_problem

_USUAL_PRINT_LEVEL = 5  # IPOPT's default
_SHORTEST_TIME = 1e-9  # s; IPOPT refuses a limit of zero


class PyomoCall:
    """`options` are those of the library. The log goes to `tee`, `logfile` and any `output_file`."""

    def __init__(
        self, model: Any, options: Mapping[str, Any], tee: list[Any], time_limit: float | None, logfile: Any
    ) -> None:
        self._model, self._options = model, dict(options)
        self._tee = any(stream is sys.stdout for stream in tee)  # IPOPT writes there as it goes
        self._streams = [stream for stream in tee if stream is not sys.stdout]
        self._deadline = time.perf_counter() + (time_limit or math.inf)
        self._logs = [Path(name) for name in {logfile, self._options.pop("output_file", None)} if name]
        appends = self._options.pop("file_append", None) == "yes"
        for path in self._logs:
            try:
                path.open("a" if appends else "w").close()
            except OSError as error:
                raise InputError(f"The solver's log cannot be written to {path}: {error.strerror}.") from None
        self._iterations = 0

    def solve(self, presolve: bool) -> tuple[Problem, SolveOutcome, Point]:
        """A failure is that of the model as written, whatever else was tried."""
        problem = Problem(self._model)
        outcome, point = self._solve_from(problem, problem.start)
        if presolve and not outcome.converged and outcome.termination != "maxTimeLimit":
            for reduced, start in further_starts(problem, self._solve_from):
                later, answer = self._solve_from(reduced, start)
                solved = later.converged and satisfies(problem, reduced, answer)
                if solved or later.termination == "maxTimeLimit":
                    problem, outcome, point = reduced, later, answer
                    break
        outcome.iterations = self._iterations
        self._log(f"Emberflow's check of the answer: {outcome.termination}. {' '.join(outcome.notes)}\n")
        return problem, outcome, point

    def _solve_from(self, problem: Problem, start: Point) -> tuple[SolveOutcome, Point]:
        warm = self._options.get("warm_start_init_point") == "yes"
        if warm:
            start = with_given_multipliers(self._model, problem, start)
        backend = EmbeddedBackend(problem, self._options, self._tee)
        watched = self._logs or self._streams or self._deadline < math.inf
        outcome, point = solve_problem(
            problem, _Watched(self, problem, backend) if watched else backend, problem.setting, start
        )
        self._iterations += outcome.iterations or 0
        return outcome, point

    def run_once(self, problem: Problem, *arguments: Any) -> Attempt:
        """IPOPT takes its time limit and opens its log as it is built, so each run gets a new one."""
        options = dict(self._options)
        if (left := self._deadline - time.perf_counter()) < math.inf:
            options["max_wall_time"] = max(min(left, options.get("max_wall_time", left)), _SHORTEST_TIME)
        if not (self._logs or self._streams):
            return EmbeddedBackend(problem, options, self._tee).run(*arguments)
        with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, "ipopt.log")
            options["output_file"] = str(path)
            options.setdefault("file_print_level", options.get("print_level", _USUAL_PRINT_LEVEL))
            attempt = EmbeddedBackend(problem, options, self._tee).run(*arguments)
            self._log(path.read_text(encoding="utf-8", errors="replace"))
        return attempt

    def _log(self, text: str) -> None:
        for stream in self._streams:
            stream.write(text)
        for path in self._logs:
            with path.open("a", encoding="utf-8") as file:
                file.write(text)


class _Watched:
    """A backend whose runs go through the call."""

    def __init__(self, call: PyomoCall, problem: Problem, like: EmbeddedBackend) -> None:
        self.name, self.options = like.name, like.options
        self._call, self._problem = call, problem

    def run(self, mode: Mode, start: Point, setting: Setting, scales: Scales) -> Attempt:
        return self._call.run_once(self._problem, mode, start, setting, scales)
