"""A case as a commented case file that holds every input."""

import inspect
import textwrap
from dataclasses import replace

from emberflow.data.money_basis import Price
from emberflow.inputs import Section
from emberflow.inputs.kinds import Kind
from emberflow.studies.case import Case
from emberflow.studies.case_text import opening_lines, study_lines
from emberflow.studies.result import Result
from emberflow.studies.toml_text import entry_value, toml_value
from emberflow.studies.variations import with_values

_WIDTH = 100
_PREAMBLE = (
    "Emberflow case file. Write a number with its unit, in quotes; any unit of the same kind will do "
    '("25 degC", "0.3 MW"). Pressures are absolute. A fraction is 0.7 or "70 %". Delete a line to keep '
    "the inherited value. A value that is commented out follows from the others."
)
_WIRING = (
    ' A stream is "section.port -> section.port", with one end left out if it crosses the boundary. A '
    'setting that starts with "=" follows other inputs. docs/own-plants.md lists the kinds of section.'
)


def case_template(case: Case, flowsheet: bool = False) -> str:
    """TOML, in ASCII, that loads as the same inputs. With `flowsheet` it wires the plant too."""
    (opening, is_left), table = opening_lines(case, flowsheet), ""
    sources = case.inputs.price_sources()
    lines = [*_comment(_PREAMBLE + _WIRING * flowsheet), "", *opening]
    for key, section, name, kind in (entry for entry in case.inputs.walk() if is_left(entry[0])):
        path, _, last = key.rpartition(".")
        if path != table:
            table = path
            lines += ["", f"[{table}]", *_comment(inspect.getdoc(type(section)) or "")]
        lines += ["", *_entry(last, section, name, kind, sources.get(key))]
    for name, study in case.studies.items():
        lines += study_lines(name, study)
    return "\n".join(lines) + "\n"


def optimum_files(case: Case, result: Result) -> dict[str, str]:
    """The optimum of `case` as a case file, by file name."""
    best = with_values(case, {key: result.inputs[key].value for key in result.study["varied"]})
    said = f"The optimum of {case.name}: {result.study['sense']} {result.study['objective']}"
    return {"optimum.toml": case_template(replace(best, description=said))}


def _entry(key: str, section: Section, name: str, kind: Kind, source: Price | None) -> list[str]:
    doc = (type(section).model_fields[name].description or "").rstrip(".")
    stated = section.independent_values()
    if name in stated:
        line = f"{key} = {entry_value(stated[name], kind, source)}"
    else:
        value = getattr(section, name)
        line = f"# {key} = {toml_value(float(f'{value:.6g}') if isinstance(value, float) else value, kind)}"
    return [*_comment(f"{doc}. Allowed: {kind.allowed()}."), line]


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)
