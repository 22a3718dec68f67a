"""`emberflow sweep`."""

from __future__ import annotations

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

import emberflow
from emberflow.cli.options import (
    CaseArgument,
    JobsOption,
    PluginOption,
    SchedulerOption,
    SetOption,
    SolverOption,
    UnitsOption,
    check_units,
    option,
    read_case,
)
from emberflow.cli.streams import reported_failures, stdout_to_stderr, write
from emberflow.cli.study import out_path, with_command
from emberflow.runtime.progress import shown

if TYPE_CHECKING:
    from emberflow.studies.case import Case
    from emberflow.studies.sweeps.study import Sweep
    from emberflow.studies.sweeps.table import Tally


def sweep(
    case: CaseArgument,
    vary: Annotated[
        list[str] | None, option("--vary", "KEY=LOW:HIGH:N|A,B,C", "An axis of the grid. Repeatable.")
    ] = None,
    points: Annotated[str | None, option("--points", "FILE", "A table of points, headed KEY [unit].")] = None,
    out: Annotated[
        str | None, option("--out", "FILE.csv", "Write the rows here, or resume, with a report beside them.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier sweep's rows.")] = False,
    optimize: Annotated[
        bool, typer.Option("--optimize", help="Run the case's [optimize] table at every point.")
    ] = False,
    minimize: Annotated[str | None, option("--minimize", "RESULT", "Optimise this at every point.")] = None,
    maximize: Annotated[str | None, option("--maximize", "RESULT", "Optimise this at every point.")] = None,
    free: Annotated[
        list[str] | None, option("--free", "KEY=LOW:HIGH|A,B,C", "An input to optimise. Repeatable.")
    ] = None,
    subject_to: Annotated[
        list[str] | None,
        option("--subject-to", "'RESULT>=VALUE'", "A constraint on the optimum. Repeatable."),
    ] = None,
    dispatch: Annotated[
        bool, typer.Option("--dispatch", help="Dispatch every point over the case's series.")
    ] = False,
    plot: Annotated[str | None, option("--plot", "RESULT", "The result to plot beside --out.")] = None,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
    settings: SetOption = None,
    plugins: PluginOption = None,
    solver: SolverOption = "auto",
    units: UnitsOption = None,
) -> None:
    """Solve a grid or a table of points. After an interruption the same command resumes."""
    from emberflow.studies.sweeps.study import plan_sweep
    from emberflow.studies.variations import split_assignments

    with reported_failures(), TemporaryDirectory() as scratch:
        loaded = read_case(case, settings, plugins)
        axes = split_assignments("--vary", vary or [], "engine.syngas_fraction=0.2:0.8:7")
        freed = split_assignments("--free", free or [], "engine.syngas_fraction=0.2:0.8")
        goal = {"minimize": minimize, "maximize": maximize, "vary": freed, "subject_to": subject_to}
        optimises = optimize or any(goal.values())
        if plot is not None and out is None:
            raise emberflow.InputError("--plot needs --out FILE.csv, beside which the plot is written.")
        check_units(units)
        if units and out is None:
            raise emberflow.InputError(
                "--units needs --out FILE.csv: it is for the report, not for the rows."
            )
        plan = plan_sweep(
            loaded, axes, points, goal if optimises else False, jobs, scheduler, solver, dispatch
        )
        path = Path(scratch, "sweep.csv") if out is None else out_path(out)
        if out is not None:
            _check(plan, path, plot)
        try:
            with stdout_to_stderr():
                tally = plan.write(path, overwrite, progress=True)
        except KeyboardInterrupt:
            if out is not None:
                again = "the same command" + " without --overwrite" * overwrite
                print(f"Stopped. The rows in {path} are kept; {again} resumes.", file=sys.stderr)
            raise
        print(_account(tally), file=sys.stderr)
        if out is None:
            with path.open(encoding="utf-8") as file:
                for block in iter(lambda: file.read(1 << 20), ""):
                    write(block)
        else:
            print(f"Wrote the rows to {path}", file=sys.stderr)
            _report(loaded, path, plot, solver, tally, units or None)


def _check(plan: Sweep, path: Path, plot: str | None) -> None:
    from emberflow.reporting.sweep_files import check_reports
    from emberflow.studies.sweeps.result_names import check_result_names

    check_reports(path)
    # A sweep that optimises or dispatches has other columns than its plant's results.
    if plot is not None and plan.job.optimize is None and not plan.job.dispatches:
        with shown(), stdout_to_stderr():
            check_result_names(plan.job, plan.points, {plot})


def _report(
    case: Case, path: Path, name: str | None, solver: str, tally: Tally, units: list[str] | None
) -> None:
    from emberflow.reporting.contents import gather
    from emberflow.reporting.sweep_files import write_plots, write_reports
    from emberflow.studies.sweeps.report import sweep_result, with_design_point, with_rows

    result = with_rows(sweep_result(case, path, name, case.plant.model_class().HEADLINE), path, tally.warned)
    with shown(), stdout_to_stderr():
        contents = gather(with_command(with_design_point(result, case, solver)), units)
    print(*write_plots(result, path, contents.plots), sep="\n", file=sys.stderr)
    print("Wrote the report to {} and {}".format(*write_reports(contents, path)), file=sys.stderr)


def _account(tally: Tally) -> str:
    text = f"{tally.solved:,} points solved, {tally.warned:,} of them with warnings; {tally.failed:,} failed."
    if tally.first_failure:
        number, message = tally.first_failure
        text += f"\nThe first failure is point {number + 1}: {message}"
    return text
