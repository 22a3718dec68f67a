"""`emberflow run`."""

from typing import Annotated

import typer

import emberflow
from emberflow.cli.options import (
    CaseArgument,
    JsonOption,
    OutOption,
    PluginOption,
    SetOption,
    SolverOption,
    UnitsOption,
    read_case,
)
from emberflow.cli.streams import reported_failures
from emberflow.cli.study import present


def run(
    case: CaseArgument,
    settings: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    solver: SolverOption = "auto",
    units: UnitsOption = None,
    check_grid: Annotated[
        bool,
        typer.Option("--check-grid", help="Solve the beds again on a finer grid, and report the change."),
    ] = False,
    full: Annotated[bool, typer.Option("--full", help="On a terminal, print all, as for a pipe.")] = False,
) -> None:
    """Solve a case and print its results: on a terminal, one screen of them."""
    with reported_failures(as_json=as_json):
        loaded = read_case(case, settings, plugins)

        def solved() -> "emberflow.Result":
            result = emberflow.run(loaded, solver=solver, check_grid=check_grid)
            if out is None or "engine.syngas_fraction" not in result.inputs:
                return result
            # Only a report is worth the map's solves, and its imports.
            from emberflow.studies.optimization.price_map import with_price_map

            return with_price_map(loaded, result)

        present(solved, as_json, out, units=units, fits_screen=not full)
