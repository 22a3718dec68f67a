"""A result as a folder of files. Its result.json tells which of the files there are Emberflow's."""

import codecs
import hashlib
import os
import re
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path

from emberflow.errors import EmberflowError, InputError
from emberflow.inputs.display import Units
from emberflow.reporting.csv_format import result_tables, table_csv
from emberflow.reporting.json_format import load_result, result_json
from emberflow.reporting.plots import is_own_plot
from emberflow.reporting.reports import EXTENSIONS, is_untouched_report, report_files
from emberflow.studies.result import Result

_RESULT_FILE = "result.json"
_REPORT = "report"
_REPORT_FILES = tuple(_REPORT + extension for extension in EXTENSIONS)
_ALWAYS_WRITTEN = (_RESULT_FILE, "results.csv", "inputs.csv", "streams.csv", *_REPORT_FILES)
_SIGNATURE = b"\n# As Emberflow wrote it: "
_SCRATCH_PREFIX = ".emberflow-"


def check_folder(folder: Path) -> None:
    """Refuse a folder that could not take a result. Leaves nothing behind."""
    try:
        nearest = next(place for place in (folder, *folder.absolute().parents) if os.path.lexists(place))
        if not nearest.is_dir():
            raise InputError(f"--out {folder}: {nearest} is not a folder. Name a new or an existing folder.")
        with tempfile.TemporaryDirectory(prefix=_SCRATCH_PREFIX, dir=nearest) as scratch:
            if nearest != folder:
                Path(scratch, folder.name or ".").mkdir(exist_ok=True)  # the name itself may be unusable
        _refuse_foreign(folder, _ALWAYS_WRITTEN)
    except OSError as error:
        raise InputError(f"--out {folder}: cannot write there ({error.strerror}).") from None


def write_folder(
    result: Result, folder: Path, case_files: Mapping[str, str] | None = None, *, units: Units | None = None
) -> None:
    """Write the reports, result.json, CSV tables and plots in place of an earlier result, and nothing else.

    A case file is never deleted, and is written under a new name if the one there has been edited.
    `units`, such as "degC,MW", are those of the reports and plots; JSON and CSV keep their fixed units.
    """
    from emberflow.reporting.contents import gather

    folder, pictures = Path(folder), {name: _file_name(name, "png") for name in result.charts}
    contents = {**_csv_files(result), _RESULT_FILE: result_json(result).encode()}
    names = (*pictures.values(), *contents, *_REPORT_FILES)
    try:
        _refuse_foreign(folder, names)
        drawn = gather(result, units)
        contents |= {pictures[name]: png for name, png in drawn.plots.items()} | report_files(drawn, _REPORT)
        own = _refuse_foreign(folder, names)  # again, since a long workbook takes a while
        folder.mkdir(parents=True, exist_ok=True)
        contents |= {_free_name(folder, name): _signed(text) for name, text in (case_files or {}).items()}
        replace_files(folder, own, contents)
    except OSError as error:
        raise EmberflowError(
            f"--out {folder}: cannot write the results ({error.strerror}). "
            "If one of its files is open in another program, close it."
        ) from None


def replace_files(folder: Path, earlier: list[str], contents: dict[str, bytes]) -> None:
    """All or nothing: new files are complete before any moves, and a failed move is undone."""
    with tempfile.TemporaryDirectory(prefix=_SCRATCH_PREFIX, dir=folder) as name:
        scratch = Path(name)
        for file, content in contents.items():
            (scratch / file).write_bytes(content)
        moves = [(folder / file, scratch / f"{file}.earlier") for file in earlier]
        moves += [(scratch / file, folder / file) for file in contents]
        done = []
        try:
            for source, target in moves:
                source.replace(target)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.replace(source)
            raise


def _signed(text: str) -> bytes:
    body = text.encode()
    return body + _SIGNATURE + hashlib.sha256(body).hexdigest()[:16].encode() + b"\n"


def _free_name(folder: Path, name: str) -> str:
    """`name`, or with a number added, such that no file is there but one as we wrote it."""
    stem, _, extension = name.rpartition(".")
    for number in count(2):
        path = folder / name
        if not os.path.lexists(path):
            break
        content = path.read_bytes() if path.is_file() else b""
        if content == _signed(content.rpartition(_SIGNATURE)[0].decode(errors="replace")):
            break
        name = f"{stem}-{number}.{extension}"
    return name


def _file_name(name: str, extension: str) -> str:
    return re.sub(r"[^\w-]", "_", name) + f".{extension}"


def _csv_files(result: Result) -> dict[str, bytes]:
    # The byte-order mark tells Excel that the text is UTF-8.
    return {
        _file_name(name, "csv"): table_csv(table).encode("utf-8-sig", "replace")
        for name, table in result_tables(result).items()
    }


def _own_files(folder: Path) -> list[str]:
    """An earlier result, and those of its reports, tables and plots that are still there as it wrote them."""
    own = [name for name in _REPORT_FILES if is_untouched_report(folder / name)]
    try:
        earlier = load_result(folder / _RESULT_FILE)
    except InputError:
        return own
    own.append(_RESULT_FILE)
    plots = (_file_name(chart, "png") for chart in earlier.charts)
    own += [name for name in plots if is_own_plot(folder / name)]
    headings = {name: replace(table, rows=table.rows[:1]) for name, table in earlier.tables.items()}
    for name, content in _csv_files(replace(earlier, tables=headings)).items():
        if (folder / name).is_file():
            with (folder / name).open("rb") as file:
                if _heading(file.readline(len(content))) == _heading(content):
                    own.append(name)
    return own


def _heading(content: bytes) -> list[bytes]:
    return content.removeprefix(codecs.BOM_UTF8).splitlines()[:1]


def _refuse_foreign(folder: Path, names: tuple[str, ...]) -> list[str]:
    """Returns the files that may be replaced."""
    own = _own_files(folder)
    if foreign := [name for name in names if name not in own and os.path.lexists(folder / name)]:
        raise InputError(
            f"--out {folder}: this would overwrite {', '.join(foreign)}, which no earlier run wrote "
            "or which has been edited. Choose another folder, or move what is in the way."
        )
    return own
