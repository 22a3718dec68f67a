"""`emberflow compare`."""

from typing import Annotated

import typer

import emberflow
from emberflow.cli.options import (
    JsonOption,
    OutOption,
    PluginOption,
    SetOption,
    SolverOption,
    UnitsOption,
    load_plugins,
    option,
    read_overrides,
    warn,
)
from emberflow.cli.streams import reported_failures
from emberflow.cli.study import present


def compare(
    cases: Annotated[
        list[str], typer.Argument(metavar="CASE CASE...", help="Names, case files or saved results.")
    ],
    currency: Annotated[str | None, option("--currency", "CODE", "By default the first case's.")] = None,
    cost_year: Annotated[int | None, option("--cost-year", "YEAR", "By default the first case's.")] = None,
    settings: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    solver: SolverOption = "auto",
    units: UnitsOption = None,
) -> None:
    """Set cases side by side in one currency and year, and say where their bases differ."""
    with reported_failures(as_json=as_json):
        overrides = read_overrides(settings)
        warn(load_plugins(plugins))
        present(
            lambda: emberflow.compare(
                cases, overrides=overrides, currency=currency, cost_year=cost_year, solver=solver
            ),
            as_json,
            out,
            units=units,
        )
