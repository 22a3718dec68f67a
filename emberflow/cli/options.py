"""The arguments that commands share, and the case that they name."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from emberflow.cli.streams import stdout_to_stderr
from emberflow.errors import InputError, InstallError

if TYPE_CHECKING:
    from emberflow.studies.case import Case

CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A name from `emberflow cases`, or a TOML case file.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change an input, as in engine.power=450kW. Repeatable."),
]
PluginOption = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Run this file first, to add its plants. Repeatable."),
]
SolverOption = Annotated[
    str,
    typer.Option("--solver", metavar="SOLVER", help="auto, embedded, ipopt, or an IPOPT executable's path."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON in place of the summary.")]
OutOption = Annotated[
    str | None,
    typer.Option(
        "--out", metavar="DIR", help="Also write report.html, report.xlsx, JSON, CSV and plots here."
    ),
]
UnitsOption = Annotated[
    list[str] | None,
    typer.Option(
        "--units", metavar="degC,MW", help="Units for the summary and reports; not for JSON or CSV."
    ),
]
JobsOption = Annotated[int, typer.Option("--jobs", metavar="N", help="Processes to solve on.")]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster instead.")
]


def option(name: str, metavar: str, text: str) -> typer.models.OptionInfo:
    declared: typer.models.OptionInfo = typer.Option(name, metavar=metavar, help=text, show_default=False)
    return declared


def read_case(case: str, settings: list[str] | None, plugins: list[str] | None = None) -> "Case":
    """The case with its `--set` options. A broken plugin stops only a case that cannot do without it."""
    from emberflow.studies.case import load_case

    overrides = read_overrides(settings)
    faults = load_plugins(plugins)
    try:
        with stdout_to_stderr():  # an installed plant may print as it loads
            loaded = load_case(case, overrides)
    except InputError as error:
        raise InputError("\n".join([*faults, str(error)])) from None
    warn(faults)
    return loaded


def check_units(units: list[str] | None) -> None:
    from emberflow.inputs.display import read_units

    if units:
        read_units(units, "--units")


def load_plugins(files: list[str] | None) -> list[str]:
    """Load each `--plugin`, and return what went wrong in their own code."""
    from emberflow.studies.own_plants.registration import load_plugin

    faults = []
    for file in files or []:
        try:
            with stdout_to_stderr():
                load_plugin(file)
        except InstallError as error:
            faults.append(str(error))
    return faults


def warn(faults: list[str]) -> None:
    for fault in faults:
        print(f"Warning: {fault}", file=sys.stderr)


def read_overrides(settings: list[str] | None) -> dict[str, str]:
    """The `--set` options by key. The last one for a key wins."""
    overrides = {}
    for setting in settings or []:
        key, equals, value = (part.strip() for part in _unquoted(setting).partition("="))
        if not (key and equals and value):
            raise InputError(f'--set {setting}: write KEY=VALUE, as in --set "engine.power=450 kW".')
        overrides[key] = _unquoted(value)
    return overrides


def _unquoted(text: str) -> str:
    """Some shells pass the quotes on."""
    is_quoted = len(text) > 1 and text[0] + text[-1] in ('""', "''", "\u201c\u201d", "\u2018\u2019")
    return text[1:-1] if is_quoted else text
