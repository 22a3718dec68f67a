"""docs/sections.md and the sections' docstrings agree with the code."""

import inspect
import re
import runpy
from pkgutil import resolve_name

import pytest
from docs.manual import ROOT

import emberflow
from emberflow.flowsheets.wiring.kinds import KINDS

_PARTS = re.split(r"(?m)^## (.+)\n", (ROOT / "docs" / "sections.md").read_text(encoding="utf-8"))
ENTRIES = dict(zip(_PARTS[1::2], _PARTS[2::2], strict=True))


def example(kind):
    doc = inspect.getdoc(resolve_name(f"emberflow.flowsheets.sections.{KINDS[kind].model}"))
    return "".join(re.findall(r"(?ms)^\[\w+\]$.*", doc))


@pytest.mark.unit
def test_every_kind_has_an_entry():
    assert sorted(ENTRIES) == sorted(KINDS)


@pytest.mark.unit
@pytest.mark.parametrize("kind", KINDS)
def test_an_entry_lists_each_setting(kind):
    assert re.findall(r"(?m)^\| `(\S+)` \|", ENTRIES[kind]) == list(KINDS[kind].inputs().flatten())
    assert all(f"`{key}`" in ENTRIES[kind] for key in KINDS[kind].keys)


@pytest.mark.unit
def test_the_tables_of_settings_are_current():
    script = runpy.run_path(str(ROOT / "scripts" / "write_section_settings.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "Run that script"


@pytest.mark.integration
@pytest.mark.parametrize("kind", [kind for kind in KINDS if "[streams]" in example(kind)])
def test_the_docstrings_example_builds_with_the_ports_of_the_entry(kind, tmp_path):
    (path := tmp_path / "example.toml").write_text(example(kind), encoding="utf-8")
    case = emberflow.load_case(path)
    section = next(x for x in case.plant.build(case.inputs).sections.values() if x.stated["kind"] == kind)
    listed = re.findall(r"`(\w+)`", re.search(r"(?m)^Ports: .*", ENTRIES[kind])[0])
    assert {re.sub(r"\d+", "1", port) for port in section.ports} <= set(listed)
