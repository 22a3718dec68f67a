"""`emberflow new`."""

from typing import Annotated

import typer

from emberflow.cli.options import CaseArgument, PluginOption, SetOption, read_case
from emberflow.cli.streams import reported_failures, write


def new(
    case: CaseArgument,
    settings: SetOption = None,
    plugins: PluginOption = None,
    flowsheet: Annotated[
        bool, typer.Option("--flowsheet", help="Print the plant's points, sections and streams too, to edit.")
    ] = False,
    # Accepted so that a script can pass one set of options to every command.
    solver: Annotated[str, typer.Option("--solver", hidden=True)] = "auto",
) -> None:
    """Print a commented case file that holds every input."""
    from emberflow.reporting.case_template import case_template

    with reported_failures():
        write(case_template(read_case(case, settings, plugins), flowsheet))
