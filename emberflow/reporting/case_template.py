"""A case as a commented case file that holds every input."""

import inspect
import json
import re
import textwrap
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from emberflow.inputs import Section
from emberflow.inputs.case_file import FORMAT
from emberflow.inputs.kinds import Kind, Number
from emberflow.inputs.numbers import exact_text
from emberflow.inputs.points import Points, point_pairs
from emberflow.studies.case import Case
from emberflow.studies.result import Result
from emberflow.studies.variations import dotted, with_values

_WIDTH = 100
_PREAMBLE = (
    "Emberflow case file. Write a number with its unit, in quotes; any unit of the same kind will do "
    '("25 degC", "0.3 MW"). Pressures are absolute. A fraction is 0.7 or "70 %". Delete a line to keep '
    "the inherited value. A value that is commented out follows from the others."
)


def case_template(case: Case) -> str:
    """TOML, in ASCII, that loads as the same inputs."""
    lines = [*_comment(_PREAMBLE), "", f"format = {FORMAT}"]
    lines.append(
        f"extends = {_string(case.builtin)}" if case.builtin else f"plant = {_string(case.plant.name)}"
    )
    lines.append(f"description = {_string(case.description)}")
    table = ""
    for key, section, name, kind in case.inputs.walk():
        path, _, last = key.rpartition(".")
        if path != table:
            table = path
            lines += ["", f"[{table}]", *_comment(inspect.cleandoc(type(section).__doc__ or ""))]
        lines += ["", *_entry(last, section, name, kind)]
    for name, study in case.studies.items():
        lines += _study_lines(name, study)
    return "\n".join(lines) + "\n"


def optimum_files(case: Case, result: Result) -> dict[str, str]:
    """The optimum of `case` as a case file, by file name."""
    best = with_values(case, {key: result.inputs[key].value for key in result.study["varied"]})
    said = f"The optimum of {case.name}: {result.study['sense']} {result.study['objective']}"
    return {"optimum.toml": case_template(replace(best, description=said))}


def _study_lines(name: str, table: Mapping[str, Any]) -> list[str]:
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


def _entry(key: str, section: Section, name: str, kind: Kind) -> list[str]:
    doc = (type(section).model_fields[name].description or "").rstrip(".")
    stated = section.independent_values()
    if name in stated:
        line = f"{key} = {_toml(stated[name], kind)}"
    else:
        value = getattr(section, name)
        line = f"# {key} = {_toml(float(f'{value:.6g}') if isinstance(value, float) else value, kind)}"
    return [*_comment(f"{doc}. Allowed: {kind.allowed()}."), line]


def _toml(value: object, kind: Kind) -> str:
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


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)
