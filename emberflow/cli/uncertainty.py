"""`emberflow uncertainty`."""

from typing import Annotated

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


def uncertainty(
    case: CaseArgument,
    results: Annotated[list[str] | None, option("--result", "NAME", "A result to show. Repeatable.")] = None,
    samples: Annotated[int | None, option("--samples", "N", "How many samples to solve.")] = None,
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
    """Sample the case's uncertain inputs: percentiles, and the odds of a positive NPV."""
    from emberflow.studies.batch.sampling import Workers
    from emberflow.studies.uncertainties.study import uncertainty_study

    with reported_failures(as_json=as_json):
        loaded = read_case(case, settings, plugins)
        workers = Workers(jobs, scheduler, solver, progress=True)
        present(lambda: uncertainty_study(loaded, workers, results, samples, seed), as_json, out, units=units)
