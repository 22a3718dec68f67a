"""Run an ipopt executable on the same scaled problem that the embedded IPOPT gets."""

import io
import os
import re
import subprocess
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.contrib.solver.solvers.asl_sol_reader import parse_asl_sol_file
from pyomo.environ import ConcreteModel, Reference, Suffix
from pyomo.repn.plugins.nl_writer import NLWriter
from pyomo.solvers.amplfunc_merge import amplfunc_merge

from emberflow.errors import InputError, InstallError
from emberflow.solver.discovery import REMEDY, Executable
from emberflow.solver.outcome import SolveOutcome
from emberflow.solver.problem import Point, Problem, Scales, Setting
from emberflow.solver.strategy import Attempt, Mode, ipopt_options

# By the hundreds digit of the solve code in a .sol file.
_TERMINATIONS = {0: "optimal", 1: "optimal", 2: "infeasible", 3: "unbounded", 4: "maxIterations"}
_STARTING_VALUES = re.compile(r"^x\d+\n(?:\d+ \S+\n)*", re.MULTILINE)
_OPTION_REFUSAL = re.compile(
    r".*(OPTION_INVALID|not a valid|load options file|(invalid|unknown) (option|keyword)).*", re.IGNORECASE
)


class ExecutableBackend:
    def __init__(
        self, problem: Problem, executable: Executable, options: Mapping[str, Any], tee: bool
    ) -> None:
        self.name = executable.name
        self.options = options
        self._problem = problem
        self._executable = executable
        self._tee = tee

    def run(self, mode: Mode, start: Point, setting: Setting, scales: Scales) -> Attempt:
        problem = self._problem
        text, info = self._write(scales)
        # The writer drops a variable whose linear terms cancel.
        written = _places(problem.variables, info.variables)
        rows = _places(problem.constraints, info.constraints)
        guesses = enumerate((start.variables * scales.variables)[written].tolist())
        segment = f"x{len(written)}\n" + "".join(f"{column} {guess!r}\n" for column, guess in guesses)
        text = _STARTING_VALUES.sub(segment, text, count=1)
        answer, iterations = _run(self._executable, text, ipopt_options(mode, self.options), self._tee)
        if not answer.primals:
            return Attempt(start, "internalSolverError", iterations, _message(answer))

        unscale = problem.sense / scales.objective
        row_multipliers = np.zeros(len(problem.constraints))
        if answer.duals:
            row_multipliers[rows] = unscale * scales.rows[rows] * answer.duals
        bound_multipliers = np.zeros(len(problem.variables))
        for name in ("ipopt_zL_out", "ipopt_zU_out"):
            for column, number in answer.var_suffixes.get(name, {}).items():
                bound_multipliers[written[column]] += number
        variables = start.variables.copy()
        variables[written] = np.array(answer.primals) / scales.variables[written]
        point = Point(variables, row_multipliers, unscale * scales.variables * bound_multipliers)
        return Attempt(point, _termination(answer), iterations, _message(answer))

    def _write(self, scales: Scales) -> tuple[str, Any]:
        """Write through a view of the model, so that the user's own suffixes stay as they are."""
        problem = self._problem
        view = ConcreteModel()
        view.scaling_factor = Suffix(direction=Suffix.EXPORT)
        view.scaling_factor.update(zip(problem.variables, scales.variables.tolist(), strict=True))
        view.scaling_factor.update(zip(problem.constraints, scales.rows.tolist(), strict=True))
        if problem.live.size:
            view.rows = Reference([problem.constraints[row] for row in problem.live])
        if problem.objective is not None:
            view.objective = Reference([problem.objective])
            view.scaling_factor[problem.objective] = scales.objective
        text = io.StringIO()
        info = NLWriter().write(view, text, linear_presolve=False, scale_model=True)
        return text.getvalue(), info


def solve_as_written(
    block: Any, executable: Executable, options: Mapping[str, Any], tee: bool
) -> SolveOutcome:
    """For a model with an ExternalFunction, which we cannot evaluate and so cannot scale or check."""
    note = "The model has an ExternalFunction, so only its own scaling factors and IPOPT's tolerances apply."
    text = io.StringIO()
    try:
        info = NLWriter().write(block, text, linear_presolve=False, scale_model=True)
    except InfeasibleConstraintException as error:
        return SolveOutcome(False, "infeasible", executable.name, 0, notes=[str(error)])
    options = {"max_iter": ipopt_options("cold", {})["max_iter"], **options}
    answer, iterations = _run(executable, text.getvalue(), options, tee, info.external_function_libraries)
    termination = _termination(answer)
    if termination == "optimal" and answer.solve_code != 0:
        termination = "other"  # IPOPT's "acceptable"
    if termination != "optimal":
        return SolveOutcome(False, termination, executable.name, iterations, notes=[note, _message(answer)])
    factors = info.scaling.variables if info.scaling else [1.0] * len(info.variables)
    for var, number, factor in zip(info.variables, answer.primals, factors, strict=True):
        var.set_value(number / factor, skip_validation=True)
    return SolveOutcome(True, termination, executable.name, iterations, notes=[note])


def _run(
    executable: Executable, nl_text: str, options: Mapping[str, Any], tee: bool, libraries: Iterable[str] = ()
) -> tuple[Any, int | None]:
    """The parsed .sol file, and the iteration count if the log gives one."""
    environment = dict(os.environ)
    if functions := amplfunc_merge(environment, *libraries):
        environment["AMPLFUNC"] = functions
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.nl").write_text(nl_text, encoding="utf-8", newline="")
        (folder / "ipopt.opt").write_text(
            "".join(f"{key} {item}\n" for key, item in options.items()), "utf-8"
        )
        lines = []
        with subprocess.Popen(
            [executable.path, "model.nl", "-AMPL", "option_file_name=ipopt.opt"],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ) as process:
            for line in process.stdout or ():
                lines.append(line)
                if tee:
                    print(line, end="")
        log = "".join(lines)
        try:
            with (folder / "model.sol").open(encoding="utf-8", errors="replace") as file:
                answer = parse_asl_sol_file(file)
        except (OSError, ValueError, AssertionError, PyomoException) as error:
            if refusal := _OPTION_REFUSAL.search(log):
                raise InputError(f"{executable.name} refused an option: {refusal[0].strip()}") from error
            said = " ".join(log.strip().splitlines()[-3:]) or "no message"
            raise InstallError(
                f"The solver {executable.path} exited with status {process.returncode} "
                f"and no readable solution ({said}). {REMEDY}"
            ) from error
    count = re.search(r"Number of Iterations\.*: *(\d+)", log)
    return answer, int(count[1]) if count else None


def _termination(answer: Any) -> str:
    if answer.solve_code == 401:  # IPOPT's code for its time limit
        return "maxTimeLimit"
    return _TERMINATIONS.get(answer.solve_code // 100, "internalSolverError")


def _message(answer: Any) -> str:
    return " ".join(answer.message.split())


def _places(among: list[Any], components: list[Any]) -> np.ndarray:
    place = {id(component): i for i, component in enumerate(among)}
    return np.array([place[id(component)] for component in components], dtype=int)
