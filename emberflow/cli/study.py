"""What every command does around its study: check the folder, run, write and print."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from emberflow.cli.streams import stdout_to_stderr, write
from emberflow.errors import InputError

if TYPE_CHECKING:
    from emberflow.studies.result import Result


def present(
    study: Callable[[], Result],
    as_json: bool,
    out: str | None,
    case_files: Callable[[Result], dict[str, str]] = lambda _: {},
) -> None:
    from emberflow.reporting.folder import check_folder, write_folder
    from emberflow.reporting.json_format import result_json
    from emberflow.reporting.summary import summary

    folder = None if out is None else out_path(out)
    if folder:
        check_folder(folder)
    with stdout_to_stderr():
        result = study()
    if folder:
        result = with_command(result)
        write_folder(result, folder, case_files(result))
        print(f"Wrote the results to {folder}; start with report.html", file=sys.stderr)
    write(result_json(result) if as_json else summary(result))


def with_command(result: Result) -> Result:
    """The result with the command line that made it, quoted for this system's shell."""
    quoted = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return replace(result, provenance=result.provenance | {"command": quoted(["emberflow", *sys.argv[1:]])})


def out_path(typed: str) -> Path:
    # An unset shell variable must not scatter files over the working folder.
    if not typed.strip():
        raise InputError("--out is empty. Name a folder.")
    return Path(typed).expanduser() if typed.startswith(("~/", "~\\")) else Path(typed)
