"""`emberflow calibrate`."""

from dataclasses import replace
from typing import Annotated

import typer

import emberflow
from emberflow.cli.options import (
    CaseArgument,
    JsonOption,
    OutOption,
    SetOption,
    SolverOption,
    UnitsOption,
    read_case,
)
from emberflow.cli.streams import reported_failures
from emberflow.cli.study import present


def calibrate(
    case: CaseArgument,
    runs_file: Annotated[
        str,
        typer.Argument(
            metavar="RUNS_FILE",
            help="A CSV or xlsx table: a bed's temperatures by time and depth, or a gasifier's runs.",
        ),
    ],
    settings: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    solver: SolverOption = "auto",
    units: UnitsOption = None,
    fit: Annotated[
        list[str] | None,
        typer.Option(
            "--fit",
            metavar="KEY[=LOW:HIGH]",
            help="A bed's input to fit, in place of its film, wall loss and vessel thickness. Repeatable.",
        ),
    ] = None,
) -> None:
    """Fit a bed or a gasifier to measurements. --out also writes the fitted case."""
    from emberflow.reporting.case_template import case_template
    from emberflow.studies.result import Result
    from emberflow.studies.variations import with_values

    def case_files(result: Result) -> dict[str, str]:
        fitted = with_values(loaded, {key: result.inputs[key].value for key in result.study["varied"]})
        kind = "runs" if "runs" in result.study else "readings"
        said = f"{loaded.name}, fitted to {result.study[kind]} measured {kind}"
        return {"calibrated.toml": case_template(replace(fitted, description=said))}

    with reported_failures(as_json=as_json):
        loaded = read_case(case, settings)
        present(
            lambda: emberflow.calibrate(loaded, runs_file, solver=solver, fit=fit),
            as_json,
            out,
            case_files,
            units=units,
        )
