"""`emberflow run`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import emberflow
from emberflow.cli.options import CaseArgument, JsonOption, OutOption, SetOption, SolverOption, read_overrides
from emberflow.cli.streams import reported_failures, stdout_to_stderr, write
from emberflow.errors import InputError


def run(
    case: CaseArgument,
    settings: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    solver: SolverOption = "auto",
    check_grid: Annotated[
        bool,
        typer.Option("--check-grid", help="Solve the beds again on a finer grid, and report the change."),
    ] = False,
) -> None:
    """Solve a case and print its results."""
    from emberflow.reporting.folder import check_folder, write_folder
    from emberflow.reporting.json_format import result_json
    from emberflow.reporting.summary import summary

    with reported_failures(as_json=as_json):
        loaded = emberflow.load_case(case, read_overrides(settings))
        folder = None if out is None else _folder(out)
        if folder:
            check_folder(folder)
        with stdout_to_stderr():
            result = emberflow.run(loaded, solver=solver, check_grid=check_grid)
        if folder:
            write_folder(result, folder)
            print(f"Wrote the results to {folder}", file=sys.stderr)
    write(result_json(result) if as_json else summary(result))


def _folder(typed: str) -> Path:
    # An unset shell variable must not scatter files over the working folder.
    if not typed.strip():
        raise InputError("--out is empty. Name a folder.")
    return Path(typed).expanduser() if typed.startswith(("~/", "~\\")) else Path(typed)
