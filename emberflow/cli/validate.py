"""`emberflow validate`."""

import sys

import typer

import emberflow
from emberflow.cli.options import JsonOption, OutOption, SolverOption
from emberflow.cli.streams import reported_failures, stdout_to_stderr, write
from emberflow.cli.study import out_path, with_command


def validate(as_json: JsonOption = False, out: OutOption = None, solver: SolverOption = "auto") -> None:
    """Compare the models with measurements, published results and other tools.

    Exits with 1 if a figure that should agree does not, or if a known disagreement has moved.
    """
    from emberflow.reporting.folder import check_folder, write_folder
    from emberflow.reporting.validation import validation_json, validation_result, validation_text

    with reported_failures(as_json=as_json):
        folder = None if out is None else out_path(out)
        if folder:
            check_folder(folder)
        with stdout_to_stderr():
            validation = emberflow.validate(solver=solver, progress=True)
        if folder:
            write_folder(with_command(validation_result(validation)), folder)
            print(f"Wrote the results to {folder}; start with report.html", file=sys.stderr)
    write(validation_json(validation) if as_json else validation_text(validation))
    if not validation.passed:
        raise typer.Exit(1)
