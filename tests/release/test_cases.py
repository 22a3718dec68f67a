"""Each released case keeps its inputs, names, units and values."""

import pytest
from release.promises import CASES, CORRECTIONS, assert_as_released, read_record

# tests/cli/test_builtin_cases.py checks this one, as it solves it through the command line.
CHECKED_BY_COMMAND = "hybrid-caes-2018"


@pytest.mark.integration
@pytest.mark.solver
@pytest.mark.parametrize("name", [name for name in CASES if name != CHECKED_BY_COMMAND])
def test_a_built_in_case_gives_what_it_gave(name):
    assert_as_released(name)


@pytest.mark.unit
def test_each_correction_says_what_it_applies_to_and_why():
    subjects = {*CASES, *read_record("names")}
    for entry in CORRECTIONS:
        assert entry.keys() <= {"of", "why", "inputs", "changed"}, entry
        assert entry["why"] and set(entry["of"]) <= subjects, entry
        assert entry.get("inputs") or entry.get("changed"), entry
