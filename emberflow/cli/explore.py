"""`emberflow explore`."""

import threading
import webbrowser
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from emberflow.cli.options import (
    CaseArgument,
    PluginOption,
    SetOption,
    SolverOption,
    UnitsOption,
    check_units,
    read_case,
)
from emberflow.cli.streams import reported_failures, write
from emberflow.errors import InstallError


def explore(
    case: CaseArgument,
    settings: SetOption = None,
    plugins: PluginOption = None,
    port: Annotated[
        int,
        typer.Option(
            "--port", metavar="N", min=0, max=65535, show_default=False, help="By default, any free port."
        ),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    solver: SolverOption = "auto",
    units: UnitsOption = None,
) -> None:
    """Open a page on which the plant follows its inputs as you move them."""

    def announce(address: str) -> None:
        write(f"Explore the plant at {address}\nPress Ctrl-C to stop.\n")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with reported_failures():
        check_units(units)
        loaded = read_case(case, settings, plugins)
        if units:
            display = {**loaded.studies.get("display", {}), "units": ",".join(units)}
            loaded = replace(loaded, studies={**loaded.studies, "display": display})
        try:
            import starlette  # noqa: F401
            import uvicorn  # noqa: F401
        except ImportError:
            raise InstallError(
                'The explorer needs the extra `explore`: pip install "emberflow[explore]", '
                'or in a copy of the source, pip install ".[explore]".'
            ) from None
        from emberflow.explorer.server import serve

        if solver != "auto":
            from emberflow.solver.single import choose_solver

            choose_solver(solver)  # most designs never reach it, so a bad one would show only much later
        files = [str(Path(file).expanduser().resolve()) for file in plugins or []]
        serve(loaded, files, solver, port, announce)
