"""`emberflow optimize`."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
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
    option,
    read_case,
)
from emberflow.cli.streams import reported_failures, write
from emberflow.cli.study import present


def optimize(
    case: CaseArgument,
    minimize: Annotated[str | None, option("--minimize", "RESULT", "The result to make least.")] = None,
    maximize: Annotated[str | None, option("--maximize", "RESULT", "The result to make greatest.")] = None,
    vary: Annotated[
        list[str] | None, option("--vary", "KEY=LOW:HIGH", "An input to set free. Repeatable.")
    ] = None,
    choose: Annotated[
        list[str] | None, option("--choose", "KEY=A,B,C", "Values to try in turn. Repeatable.")
    ] = None,
    subject_to: Annotated[
        list[str] | None, option("--subject-to", "'RESULT>=VALUE'", "A constraint, in quotes. Repeatable.")
    ] = None,
    relax: Annotated[
        list[str] | None, option("--relax", "LIMIT", "A guideline of the plant not to impose. Repeatable.")
    ] = None,
    starts: Annotated[int | None, option("--starts", "N", "Starting points; 3 by default.")] = None,
    against: Annotated[
        str | None, option("--against", "RESULT[:min|:max]", "Trace the trade-off with this result.")
    ] = None,
    points: Annotated[int | None, option("--points", "N", "Points of the trade-off; 7 by default.")] = None,
    switch: Annotated[
        str | None,
        option("--switch", "VARIED=OTHER", "Find the value of OTHER at which both ends of VARIED tie."),
    ] = None,
    dispatch: Annotated[
        bool, typer.Option("--dispatch", help="Judge each design by its operation on the case's series.")
    ] = False,
    settings: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    solver: SolverOption = "auto",
    units: UnitsOption = None,
) -> None:
    """Find the best design. With no --vary or --choose, run the case's own [optimize] table."""
    from emberflow.reporting.case_template import optimum_files
    from emberflow.studies.variations import split_assignments

    with reported_failures(as_json=as_json), _best_so_far_on_interruption(as_json, units):
        loaded = read_case(case, settings, plugins)
        ranges = split_assignments("--vary", vary or [], "engine.syngas_fraction=0.2:0.8")
        options = split_assignments("--choose", choose or [], "compressor.stages=3,4,5")
        present(
            lambda: emberflow.optimize(
                loaded,
                minimize=minimize,
                maximize=maximize,
                vary=ranges,
                choose=options,
                subject_to=subject_to,
                relax=relax,
                starts=starts,
                against=against,
                points=points,
                switch=switch,
                solver=solver,
                price_map=out is not None,
                dispatch=dispatch or None,
            ),
            as_json,
            out,
            lambda result: optimum_files(loaded, result),
            units=units,
        )


@contextmanager
def _best_so_far_on_interruption(as_json: bool, units: list[str] | None) -> Iterator[None]:
    from emberflow.reporting.json_format import failure_json, result_json
    from emberflow.reporting.summary import summary

    try:
        yield
    except KeyboardInterrupt as interruption:
        if result := getattr(interruption, "result", None):
            document = json.loads(result_json(result)) | {"status": "unfinished"}
            write(json.dumps(document, indent=2) + "\n" if as_json else summary(result, units or None))
        else:
            message = "Stopped, with no design to show."
            print(message, file=sys.stderr)
            if as_json:
                write(failure_json(message))
        raise
