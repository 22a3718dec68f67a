"""`emberflow dispatch`."""

import emberflow
from emberflow.cli.options import CaseArgument, JsonOption, OutOption, SetOption, SolverOption, read_overrides
from emberflow.cli.streams import reported_failures
from emberflow.cli.study import present


def dispatch(
    case: CaseArgument,
    settings: SetOption = None,
    as_json: JsonOption = False,
    out: OutOption = None,
    solver: SolverOption = "auto",
) -> None:
    """Find a storage plant's best operation over series of price, wind and demand."""
    with reported_failures(as_json=as_json):
        loaded = emberflow.load_case(case, read_overrides(settings))
        present(lambda: emberflow.dispatch(loaded, solver=solver), as_json, out)
