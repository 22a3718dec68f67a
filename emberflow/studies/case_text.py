"""A case as TOML."""

from collections.abc import Callable, Mapping
from typing import Any

from emberflow.flowsheets.loader.reading import FilePlant
from emberflow.inputs.case_file import FORMAT
from emberflow.studies.case import Case
from emberflow.studies.flowsheet_text import FlowsheetText
from emberflow.studies.toml_text import entry_value, toml_key, toml_literal
from emberflow.studies.variations import dotted


def case_text(case: Case) -> str:
    """A case file without comments, in ASCII, that loads as the same inputs."""
    (lines, is_left), table = opening_lines(case), ""
    stated: dict[int, Any] = {}
    sources = case.inputs.price_sources()
    for key, section, name, kind in case.inputs.walk():
        if id(section) not in stated:
            stated[id(section)] = section.independent_values()
        if name in stated[id(section)] and is_left(key):
            path, _, last = key.rpartition(".")
            if path != table:
                table = path
                lines += ["", f"[{table}]"]
            lines.append(f"{last} = {entry_value(stated[id(section)][name], kind, sources.get(key))}")
    for name, study in case.studies.items():
        lines += study_lines(name, study)
    return "\n".join(lines) + "\n"


def opening_lines(case: Case, flowsheet: bool = False) -> tuple[list[str], Callable[[str], bool]]:
    """The header, with the plant's wiring if a file gave it or it is asked for; and which inputs are left."""
    version, description = f"format = {FORMAT}", f"description = {toml_literal(case.description)}"
    if flowsheet or isinstance(case.plant, FilePlant):
        wiring = FlowsheetText(case)
        return [version, description, *wiring.lines], wiring.leaves
    origin = (
        f"extends = {toml_literal(case.builtin)}"
        if case.builtin
        else f"plant = {toml_literal(case.plant.name)}"
    )
    return [version, origin, description], lambda _: True


def study_lines(name: str, table: Mapping[str, Any]) -> list[str]:
    lines = ["", f"[{name}]"]
    lines += [
        f"{toml_key(key)} = {toml_literal(x)}" for key, x in table.items() if not isinstance(x, Mapping)
    ]
    for key, inner in table.items():
        if isinstance(inner, Mapping):
            lines += [
                "",
                f"[{name}.{toml_key(key)}]",
                *(f"{toml_key(k)} = {toml_literal(x)}" for k, x in dotted(inner).items()),
            ]
    return lines
