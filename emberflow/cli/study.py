"""What every command does around its study: check the folder, run, write and print."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from emberflow.cli.options import check_units
from emberflow.cli.streams import stdout_to_stderr, write
from emberflow.errors import InputError
from emberflow.runtime.progress import progress, shown

if TYPE_CHECKING:
    from emberflow.studies.result import Result


def present(
    study: Callable[[], Result],
    as_json: bool,
    out: str | None,
    case_files: Callable[[Result], dict[str, str]] = lambda _: {},
    *,
    units: list[str] | None = None,
    fits_screen: bool = False,
) -> None:
    from emberflow.reporting.json_format import result_json
    from emberflow.reporting.summary import summary

    check_units(units)
    folder = checked_folder(out)
    with shown(), stdout_to_stderr():
        result = study()
    if folder:
        result = with_command(result)
        save(result, folder, case_files(result), units or None)
    if as_json:
        write(result_json(result))
    elif fits_screen and sys.stdout.isatty():
        from emberflow.reporting.screen import screen

        size = shutil.get_terminal_size()
        write(screen(result, size.columns, size.lines, units or None))
    else:
        write(summary(result, units or None))


def checked_folder(out: str | None) -> Path | None:
    """The `--out` folder, refused before the study runs if it could not take the result."""
    from emberflow.reporting.folder import check_folder

    if out is None:
        return None
    check_folder(folder := out_path(out))
    return folder


def save(
    result: Result, folder: Path, case_files: dict[str, str] | None = None, units: list[str] | None = None
) -> None:
    from emberflow.reporting.folder import write_folder

    with shown():
        progress("Writing the report")
        write_folder(result, folder, case_files, units=units)
    print(f"Wrote the results to {folder}; start with report.html", file=sys.stderr)


def with_command(result: Result) -> Result:
    """The result with the command line that made it, quoted for this system's shell."""
    quoted = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return replace(result, provenance=result.provenance | {"command": quoted(["emberflow", *sys.argv[1:]])})


def out_path(typed: str) -> Path:
    # An unset shell variable must not scatter files over the working folder.
    if not typed.strip():
        raise InputError("--out is empty. Name a folder.")
    return Path(typed).expanduser() if typed.startswith(("~/", "~\\")) else Path(typed)
