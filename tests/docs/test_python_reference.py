"""docs/reference.md is what its script writes, and is true of the code that runs."""

import inspect
import runpy
from importlib import import_module

import pytest
from docs.manual import ROOT

import emberflow

pytestmark = pytest.mark.unit

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "write_reference.py"))


def test_the_page_is_up_to_date():
    assert SCRIPT["PAGE"].read_text(encoding="utf-8") == SCRIPT["page"](), (
        "Run python scripts/write_reference.py"
    )


def test_every_public_name_has_a_docstring():
    assert SCRIPT["undocumented"]() == []


def test_the_names_and_arguments_are_those_that_python_finds():
    for package, names in SCRIPT["public_names"]().items():
        assert names == import_module(package).__all__
    text = SCRIPT["PAGE"].read_text(encoding="utf-8")
    for name in emberflow.__all__:
        if inspect.isfunction(function := getattr(emberflow, name)):
            signature = text.partition(f"\n- `{name}(")[2].partition(")`:")[0]
            assert all(argument in signature for argument in inspect.signature(function).parameters), name
