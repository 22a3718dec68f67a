"""docs/sections.md and the sections' docstrings agree with the code."""

import inspect
import re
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


def shown(default):
    if default is None or isinstance(default, bool):
        return {None: "", True: "true", False: "false"}[default]
    return f"{default:g}" if isinstance(default, int | float) else str(default)


@pytest.mark.unit
def test_every_kind_has_an_entry():
    assert sorted(ENTRIES) == sorted(KINDS)


@pytest.mark.unit
@pytest.mark.parametrize("kind", KINDS)
def test_an_entry_gives_each_setting_with_its_default_and_unit(kind):
    rows = re.findall(r"(?m)^\| `(\S+)` \|(.*?)\|(.*?)\|", ENTRIES[kind])
    settings = KINDS[kind].inputs().flatten()
    assert {name: (default.strip(), unit.strip()) for name, default, unit in rows} == {
        name: (shown(setting.value), setting.unit) for name, setting in settings.items()
    }
    assert all(f"`{key}`" in ENTRIES[kind] for key in KINDS[kind].keys)


@pytest.mark.integration
@pytest.mark.parametrize("kind", [kind for kind in KINDS if "[streams]" in example(kind)])
def test_the_docstrings_example_builds_with_the_ports_of_the_entry(kind, tmp_path):
    (path := tmp_path / "example.toml").write_text(example(kind), encoding="utf-8")
    case = emberflow.load_case(path)
    section = next(x for x in case.plant.build(case.inputs).sections.values() if x.stated["kind"] == kind)
    listed = re.findall(r"`(\w+)`", re.search(r"(?m)^Ports: .*", ENTRIES[kind])[0])
    assert {re.sub(r"\d+", "1", port) for port in section.ports} <= set(listed)
