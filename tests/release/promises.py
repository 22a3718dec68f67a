"""The records of the release, with the corrections that have been made since."""

import json
import os
import tomllib
from functools import cache
from pathlib import Path

from release.case_record import departures, describe_case

import emberflow

RECORDS = Path(__file__).with_name("records")
CASES = sorted(path.stem for path in RECORDS.glob("cases/*.json"))
CORRECTIONS = tomllib.loads(RECORDS.with_name("corrections.toml").read_text("utf-8")).get("correction", [])
TOLERANCE = float(os.environ.get("RELEASE_TOLERANCE", "1e-6"))


def read_record(name):
    return json.loads((RECORDS / f"{name}.json").read_text("utf-8"))


def recorded_case(name):
    return read_record(f"cases/{name}")[name]


def restoring_inputs(case):
    tables = [entry.get("inputs", {}) for entry in CORRECTIONS if case in entry["of"]]
    return {key: value for table in tables for key, value in table.items()}


def changed(subject):
    return [name for entry in CORRECTIONS if subject in entry["of"] for name in entry.get("changed", [])]


@cache
def builtin_result(name):
    """A built-in case as it stands, solved once for all the tests of a process. Do not alter it."""
    return emberflow.run(name, solver="embedded")


def assert_as_released(name, result=None):
    """`result` saves a solve, if the case has already been solved as it stands."""
    if restoring := restoring_inputs(name):
        result = emberflow.run(name, restoring, solver="embedded")
    now = describe_case(result or builtin_result(name))
    # An input that brings old results back may do so by differing from what the release reported for it.
    excused = [*changed(name), *(f"inputs/{key}" for key in restoring)]
    found = departures(recorded_case(name), now, TOLERANCE, excused)
    assert not found, "\n".join([f"{name} departs from the release in {len(found)} places:", *found[:40]])
