"""The commands and code in the manual work, and print what it shows."""

import re
from contextlib import nullcontext
from unittest.mock import patch

import pytest
from docs.manual import (
    COMMANDS,
    PAGES,
    ROOT,
    Reader,
    blocks,
    check_without_running,
    is_run,
    page_name,
    prose,
    shows,
)
from pyomo.common.gc_manager import PauseGC

from emberflow.flowsheets.registry import PLANTS
from emberflow.solver.plugin import embedded_ipopt


@pytest.mark.integration
@pytest.mark.solver
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=page_name)
def test_a_reader_can_follow_the_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # A page may register a plant or change the process's solvers, and other tests must not inherit that.
    changes_solvers = any("use_embedded_ipopt()" in block.text for block in blocks(page))
    with (
        patch.dict(PLANTS),
        embedded_ipopt() if changes_solvers else nullcontext(),
        PauseGC(),  # searching Pyomo's many objects for cycles takes much of the time
    ):
        Reader(page, monkeypatch).follow()


@pytest.mark.unit
@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_commands_within_sentences_name_what_exists(page):
    for line in re.findall(r"`((?:emberflow|make|python|pytest)\s[^`]+)`", prose(page)):
        check_without_running(line)


@pytest.mark.unit
def test_every_command_is_listed():
    listed = re.findall(r"(?m)^\| `emberflow (\w+)", prose(ROOT / "docs" / "command-line.md"))
    assert sorted(listed) == sorted(COMMANDS.commands)


@pytest.mark.unit
@pytest.mark.parametrize(
    ("shown", "matches"),
    [
        ("a 1.24 kW\n...\nc 1,000", True),
        ("a 1.25 kW", False),
        ("a 1.23 MW", False),
        ("a 1.23 kW\nc 1,000", False),
        ("c 1,000\n...\nb 2", False),
        ("b 3", False),
        ("c 1,000\nd", False),
    ],
)
def test_shown_output_must_be_the_real_one(shown, matches):
    assert shows(shown, "  a   1.23 kW\n  b 2\n\n  c 1,000\n") == matches


@pytest.mark.unit
@pytest.mark.parametrize(
    "line",
    [
        "emberflow run CASE --quick",
        "emberflow sweep gasifier --vary gasifier.colour=1,2 --scheduler ADDRESS",
        "make nothing",
        "python benchmarks/nothing.py",
    ],
)
def test_a_command_that_is_not_run_is_still_checked(line):
    assert not is_run(line)
    with pytest.raises(AssertionError):
        check_without_running(line)
