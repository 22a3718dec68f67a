"""`emberflow sensitivity`."""

from typing import Annotated

import typer

from emberflow.cli.options import (
    CaseArgument,
    JobsOption,
    JsonOption,
    OutOption,
    PluginOption,
    SchedulerOption,
    SetOption,
    SolverOption,
    UnitsOption,
    option,
    read_case,
)
from emberflow.cli.streams import reported_failures
from emberflow.cli.study import present


def sensitivity(
    case: CaseArgument,
    results: Annotated[list[str] | None, option("--result", "NAME", "A result to show. Repeatable.")] = None,
    inputs: Annotated[list[str] | None, option("--input", "KEY", "An input to show. Repeatable.")] = None,
    span: Annotated[str | None, option("--span", "10%", "How far the plots move each input.")] = None,
    sobol: Annotated[bool, typer.Option("--sobol", help="Find Sobol indices instead.")] = False,
    vary: Annotated[
        list[str] | None, option("--vary", "KEY=LOW:HIGH", "A range for --sobol. Repeatable.")
    ] = None,
    samples: Annotated[
        int | None, option("--samples", "N", "Base samples for --sobol: a power of 2.")
    ] = None,
    seed: Annotated[int | None, option("--seed", "S", "The seed of the samples.")] = None,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
    settings: SetOption = None,
    plugins: PluginOption = None,
    solver: SolverOption = "auto",
    units: UnitsOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Find which inputs matter: derivatives, tornado and spider plots, or Sobol indices."""
    from emberflow.studies.batch.sampling import Workers
    from emberflow.studies.sensitivities.study import sensitivity_study
    from emberflow.studies.variations import split_assignments

    with reported_failures(as_json=as_json):
        loaded = read_case(case, settings, plugins)
        workers = Workers(jobs, scheduler, solver, progress=True)
        ranges = split_assignments("--vary", vary or [], "engine.syngas_fraction=0.2:0.8")
        reach = "10%" if span is None and not sobol else span
        present(
            lambda: sensitivity_study(loaded, workers, results, inputs, reach, sobol, ranges, samples, seed),
            as_json,
            out,
            units=units,
        )
