"""`emberflow dispatch`."""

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


def dispatch(
    case: CaseArgument,
    settings: SetOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    solver: SolverOption = "auto",
    units: UnitsOption = None,
) -> None:
    """Find a storage plant's best operation over series of price, wind and demand."""
    with reported_failures(as_json=as_json):
        loaded = read_case(case, settings, plugins)
        present(lambda: emberflow.dispatch(loaded, solver=solver), as_json, out, units=units)
