"""The command line: arguments in, exit status out.

Each command imports what it needs when it runs, so that `--help` is quick.
"""

import gc
import sys
from typing import Annotated

import typer

from emberflow.cli import (
    calibrate,
    cases,
    compare,
    dispatch,
    explore,
    new,
    optimize,
    run,
    sensitivity,
    sweep,
    uncertainty,
    validate,
)
from emberflow.cli.streams import prepare_streams, write

app = typer.Typer(
    name="emberflow",
    help="Techno-economics of energy-storage and biomass plants.",
    epilog="Exit status: 0 solved, 2 bad input, 3 no feasible solution found, 1 anything else.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(cases.cases)
app.command()(new.new)
app.command()(run.run)
app.command()(compare.compare)
app.command()(explore.explore)
app.command()(optimize.optimize)
app.command()(sweep.sweep)
app.command()(sensitivity.sensitivity)
app.command()(uncertainty.uncertainty)
app.command()(dispatch.dispatch)
app.command()(calibrate.calibrate)
app.command()(validate.validate)


def _show_version(wanted: bool) -> None:
    if wanted:
        from emberflow import __version__

        write(f"emberflow {__version__}\n")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Options that come before the command."""


def main() -> None:
    """Run the command line and exit."""
    prepare_streams()
    app(prog_name="emberflow")


def program() -> None:
    """`main` in a process of its own, which need not tidy its memory before it ends."""
    if sys.argv[1:2] in (["run"], ["sensitivity"]) and {"--check-grid", "--sobol"}.isdisjoint(sys.argv):
        gc.disable()  # its one model is in use to the end
    try:
        main()
    finally:
        gc.freeze()  # taking a large model apart would take seconds
