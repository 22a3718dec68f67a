"""One case file, read but not yet checked against a plant."""

import re
import tomllib
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any

from emberflow.errors import InputError
from emberflow.inputs.display import check_display
from emberflow.inputs.text import decode, read_bytes

FORMAT = 1
HEADER_KEYS = ("format", "plant", "extends", "description")
STUDY_TABLES = ("optimize", "uncertainty", "display")
WIRING_KEYS = (
    *("points", "fluids", "sections", "streams", "inputs", "equations", "results", "limits", "losses"),
    *("headline", "notes", "costed"),
)
_MAX_MEGABYTES = 1


@dataclass(frozen=True)
class CaseFile:
    """The header of a case file, and its tables as typed. One that wires a plant keeps its text."""

    plant: str | None
    extends: str | None
    description: str | None
    tables: dict[str, Any]
    studies: dict[str, Any]
    wiring: dict[str, Any] = field(default_factory=dict)
    text: str = ""


def builtin_case_names() -> list[str]:
    entries = files("emberflow.data").joinpath("cases").iterdir()
    return sorted(entry.name.removesuffix(".toml") for entry in entries if entry.name.endswith(".toml"))


def read_case_file(path: Path) -> CaseFile:
    """Read the case file at `path`."""
    text = decode(read_bytes(path, max_megabytes=_MAX_MEGABYTES), path)
    # Pasting from a web page brings no-break spaces, which TOML does not count as white space.
    text = re.sub("(?m)^[ \t\u00a0]+|\u00a0?=\u00a0?|\u00a0$", _plain_spaces, text)
    return parse_case_file(_parse_toml(text, path), str(path), text)


def parse_case_file(document: dict[str, Any], label: str, text: str = "") -> CaseFile:
    """Split a TOML document into header and tables; `label` names it in errors."""
    version = document.get("format", FORMAT)
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"{label}: format = {version} is newer than this Emberflow reads (format {FORMAT}). "
            "Upgrade Emberflow."
        )
    if type(version) is not int or version != FORMAT:
        raise InputError(f"{label}: format = {version!r} is not a known format. Write format = {FORMAT}.")
    for key in ("plant", "extends", "description"):
        if not isinstance(document.get(key, ""), str):
            raise InputError(f"{label}: {key} = {document[key]!r} must be text in quotes.")
    for key in STUDY_TABLES:
        if not isinstance(document.get(key, {}), dict):
            raise InputError(f"{label}: {key} must be a table, headed [{key}].")
    check_display(document.get("display", {}), label)
    wiring = (
        {}
        if document.get("plant") or document.get("extends")
        else {key: document[key] for key in WIRING_KEYS if key in document}
    )
    if not (document.get("plant") or document.get("extends") or "sections" in wiring):
        raise InputError(
            f'{label}: the file must say which case it builds on. Put a line such as extends = "hybrid-caes" '
            "at the top, above the first [table]; `emberflow cases` lists the built-in cases. "
            "Or wire a plant of your own, in [sections] and [streams]."
        )
    return CaseFile(
        plant=document.get("plant") or None,
        extends=document.get("extends") or None,
        description=document.get("description"),
        tables={
            key: value for key, value in document.items() if key not in (*HEADER_KEYS, *STUDY_TABLES, *wiring)
        },
        studies={key: document[key] for key in STUDY_TABLES if key in document},
        wiring=wiring,
        text=text,
    )


def _parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        message = f"{path}: not valid TOML: {error}."
        if place := re.search(r"at line (\d+)|at end of document", str(error)):
            line = text.split("\n")[int(place[1]) - 1] if place[1] else text.rstrip().rpartition("\n")[2]
            message += f"\n  {line.strip()[:200]}\n{_remedy(line, str(error))}"
        raise InputError(message.strip()) from None


def _plain_spaces(match: re.Match[str]) -> str:
    return match.group().replace("\u00a0", " ")


def _remedy(line: str, error: str) -> str:
    key, equals, value = (part.strip() for part in line.partition("#")[0].partition("="))
    if re.search("[\u2018\u2019\u201c\u201d\u201e\u00ab\u00bb]", key + value):
        return 'Replace the curly quotes, which word processors put in, with straight ones (").'
    if "twice" in error or "overwrite" in error:
        return "Give each key, and each [table], only once."
    if "\\" in value:
        return "Write a path with forward slashes, or in single quotes."
    if re.fullmatch(r"[+-]?\d+,\d+", value):
        return "Write numbers with a decimal point and no thousands separator."
    if value.lower() in ("true", "false"):
        return f"Write it in lower case: {key} = {value.lower()}"
    if equals and value and value[0] not in "\"'[{":
        return f'A name, or a number with a unit, goes in quotes: {key} = "{value[:80]}"'
    return ""
