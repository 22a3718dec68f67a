"""A case as TOML."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from emberflow.inputs.case_file import FORMAT
from emberflow.inputs.kinds import Kind, Number
from emberflow.inputs.numbers import exact_text
from emberflow.inputs.points import Points, point_pairs
from emberflow.studies.case import Case
from emberflow.studies.variations import dotted


def case_text(case: Case) -> str:
    """A case file without comments, in ASCII, that loads as the same inputs."""
    lines, table = opening_lines(case), ""
    stated: dict[int, Any] = {}
    for key, section, name, kind in case.inputs.walk():
        if id(section) not in stated:
            stated[id(section)] = section.independent_values()
        if name in stated[id(section)]:
            path, _, last = key.rpartition(".")
            if path != table:
                table = path
                lines += ["", f"[{table}]"]
            lines.append(f"{last} = {toml_value(stated[id(section)][name], kind)}")
    for name, study in case.studies.items():
        lines += study_lines(name, study)
    return "\n".join(lines) + "\n"


def opening_lines(case: Case) -> list[str]:
    origin = f"extends = {_string(case.builtin)}" if case.builtin else f"plant = {_string(case.plant.name)}"
    return [f"format = {FORMAT}", origin, f"description = {_string(case.description)}"]


def study_lines(name: str, table: Mapping[str, Any]) -> list[str]:
    lines = ["", f"[{name}]"]
    lines += [f"{_key(key)} = {_literal(x)}" for key, x in table.items() if not isinstance(x, Mapping)]
    for key, inner in table.items():
        if isinstance(inner, Mapping):
            lines += [
                "",
                f"[{name}.{_key(key)}]",
                *(f"{_key(k)} = {_literal(x)}" for k, x in dotted(inner).items()),
            ]
    return lines


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else _string(name)


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return str(value).lower() if isinstance(value, int | float) else _string(str(value))


def toml_value(value: object, kind: Kind) -> str:
    if value is None:
        return '"none"'
    if isinstance(kind, Points):
        return _literal([list(pair) for pair in point_pairs(str(value))])
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float) and isinstance(kind, Number):
        return _string(f"{exact_text(value)} {kind.unit}") if kind.unit else exact_text(value)
    return _string(value.as_posix() if isinstance(value, Path) else str(value))


def _string(text: str) -> str:
    """Escapes keep the file intact through a shell that re-encodes it."""
    quoted = json.dumps(text, ensure_ascii=False)
    return re.sub(r"[^\x20-\x7e]", lambda letter: _escape(ord(letter.group())), quoted)


def _escape(code: int) -> str:
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"
