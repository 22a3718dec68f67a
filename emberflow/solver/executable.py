"""Run an ipopt executable on the same scaled problem that the embedded IPOPT gets."""

import io
import os
import re
import subprocess
import tempfile
from collections.abc import Iterable, Mapping
from itertools import product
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
from emberflow.solver.strategy import Attempt, Mode, ipopt_options, verdict_without_solver

# By the hundreds digit of the solve code in a .sol file.
_TERMINATIONS = {0: "optimal", 1: "optimal", 2: "infeasible", 3: "unbounded", 4: "maxIterations"}
# By the whole code: the limits of processor and wall time, and a step too small.
_SPECIAL_TERMINATIONS = {401: "maxTimeLimit", 402: "maxTimeLimit", 500: "minStepLength"}
_STARTING_VALUES = re.compile(r"^x\d+\n(?:\d+ \S+\n)*", re.MULTILINE)
_OPTION_REFUSAL = re.compile(
    r".*(OPTION_INVALID|not a valid|load options file|(invalid|unknown) (option|keyword)|Read Option"
    r"|Tried to set Option|(solver|scaling) .*not available).*",
    re.IGNORECASE,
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
        try:
            text, info = self._write(scales)
        except InfeasibleConstraintException as error:
            return Attempt(start, "infeasible", 0, str(error))
        if not info.variables:
            return Attempt(start, "other", 0, "Every variable cancels out.")
        # The writer and the problem each drop some variables that cancel out, and not the same ones.
        places = _places(problem.variables, info.variables)
        shared = places >= 0
        written = places[shared]
        rows = _places(problem.constraints, info.constraints)
        guesses = np.array([1.0 if var.value is None else var.value for var in info.variables], dtype=float)
        guesses[shared] = (start.variables * scales.variables)[written]
        segment = f"x{len(guesses)}\n" + "".join(
            f"{k} {guess!r}\n" for k, guess in enumerate(guesses.tolist())
        )
        text = _STARTING_VALUES.sub(segment, text, count=1)
        answer, iterations = _run(self._executable, text, ipopt_options(mode, self.options), self._tee)
        if not answer.primals:
            ending = _termination(answer).replace("optimal", "internalSolverError")
            return Attempt(start, ending, iterations, _message(answer))

        unscale = problem.sense / scales.objective
        row_multipliers = np.zeros(len(problem.constraints))
        if answer.duals:
            row_multipliers[rows] = unscale * scales.rows[rows] * answer.duals
        bound_multipliers = np.zeros(len(problem.variables))
        for name in ("ipopt_zL_out", "ipopt_zU_out"):
            for column, number in answer.var_suffixes.get(name, {}).items():
                if shared[column]:
                    bound_multipliers[places[column]] += number
        variables = start.variables.copy()
        variables[written] = np.array(answer.primals)[shared] / scales.variables[written]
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
    outline = Problem(block, outline=True)
    unchecked = np.zeros(len(outline.constraints), dtype=bool)
    verdict = verdict_without_solver(outline, outline.setting, outline.start, unchecked, strict=True)
    if verdict and verdict.termination != "optimal":
        return SolveOutcome(False, verdict.termination, executable.name, 0, notes=[verdict.message])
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
            _raise_if_option_refused(executable, options, log)
            said = " ".join(log.strip().splitlines()[-3:]) or "no message"
            raise InstallError(
                f"The solver {executable.path} exited with status {process.returncode} "
                f"and no readable solution ({said}). {REMEDY}"
            ) from error
    if answer.solve_code >= 500:
        _raise_if_option_refused(executable, options, log)
    count = re.search(r"Number of Iterations\.*: *(\d+)", log)
    return answer, int(count[1]) if count else None


def _raise_if_option_refused(executable: Executable, options: Mapping[str, Any], log: str) -> None:
    if not (refusal := _OPTION_REFUSAL.search(log)):
        return
    lines = [line.strip() for line in log.splitlines() if re.search("option|not available", line, re.I)]
    # IPOPT names the option or, for a linear solver that it lacks, only the value.
    for by_value in (False, True):
        for line, (key, item) in product(lines, options.items()):
            word = item if by_value else key
            if isinstance(word, str) and re.search(rf"\b{re.escape(word)}\b", line, re.IGNORECASE * by_value):
                said = line.removeprefix("Exception message: ")
                raise InputError(f"{executable.name} refused the option {key} = {item}: {said}")
    raise InputError(f"{executable.name} refused one of the options {dict(options)}: {refusal[0].strip()}")


def _termination(answer: Any) -> str:
    usual = _TERMINATIONS.get(answer.solve_code // 100, "internalSolverError")
    # Builds differ in their codes, so the message has the last word on which limit was reached.
    if usual == "maxIterations" and "time" in answer.message.lower():
        return "maxTimeLimit"
    return _SPECIAL_TERMINATIONS.get(answer.solve_code, usual)


def _message(answer: Any) -> str:
    return " ".join(answer.message.split())


def _places(among: list[Any], components: list[Any]) -> np.ndarray:
    """The place of each component, or -1."""
    place = {id(component): i for i, component in enumerate(among)}
    return np.array([place.get(id(component), -1) for component in components], dtype=int)
