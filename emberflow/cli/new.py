"""`emberflow new`."""

from typing import Annotated

import typer

from emberflow.cli.options import CaseArgument, SetOption, read_overrides
from emberflow.cli.streams import reported_failures, write


def new(
    case: CaseArgument,
    settings: SetOption = None,
    # Accepted so that a script can pass one set of options to every command.
    solver: Annotated[str, typer.Option("--solver", hidden=True)] = "auto",
) -> None:
    """Print a commented case file that holds every input."""
    from emberflow.reporting.case_template import case_template
    from emberflow.studies.case import load_case

    with reported_failures():
        write(case_template(load_case(case, read_overrides(settings))))
