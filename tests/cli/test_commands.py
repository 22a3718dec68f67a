"""The commands as separate processes, with a stand-in for the solve."""

import json
import os
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest

pytestmark = pytest.mark.component

PROGRAM = """
import logging, os, sys
import emberflow

def run(case, solver, **_):
    from sample_result import RESULT
    logging.basicConfig(stream=sys.stdout)
    logging.warning("a logger's line")
    os.write(1, b"a compiled solver's line")
    if solver != "auto":
        raise getattr(emberflow, solver)("The dryer lacks heat.")
    return RESULT

emberflow.run = run
from emberflow.cli import main
try:
    main()
finally:
    assert not {"pyomo", "idaes"} & set(sys.modules)
"""


def emberflow(*arguments, stdout=subprocess.PIPE, **environment):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, *map(str, arguments)],
        stdout=stdout,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1]), "PYTHONUTF8": "1"} | environment,
        check=False,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def test_help_version_and_cases():
    assert "Exit status" in emberflow("--help").stdout
    assert emberflow("--version").stdout == f"emberflow {version('emberflow')}\n"
    names = {line.split()[0] for line in emberflow("cases").stdout.splitlines()}
    assert {"hybrid-caes", "hybrid-caes-2018", "gasifier"} <= names


def test_new_takes_settings_however_they_are_quoted():
    settings = ["engine.power=450kW", 'ambient.temperature="10 °C"', "'compressor.stages = 3'"]
    done = emberflow("new", "hybrid-caes", *(f"--set={setting}" for setting in settings))
    case = tomllib.loads(done.stdout)
    assert (case["engine"]["power"], case["ambient"]["temperature"]) == ("450 kW", "283.15 K")
    assert case["compressor"]["stages"] == 3


def test_json_is_alone_on_standard_output(tmp_path):
    done = emberflow("run", "gasifier", "--json", "--out", tmp_path)
    assert done.returncode == 0
    assert json.loads(done.stdout) == json.loads((tmp_path / "result.json").read_text())
    assert "logger's line" in done.stderr
    assert "solver's line" in done.stderr


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--set", "fuel.moisture=wet"], 2, "fuel.moisture"),
        (["--set", "fuel.moisture"], 2, "KEY=VALUE"),
        (["--solver", "InfeasibleError"], 3, "lacks heat"),
        (["--solver", "InstallError"], 1, "lacks heat"),
    ],
)
def test_failures(tmp_path, options, status, message):
    done = emberflow("run", "gasifier", "--json", "--out", tmp_path / "out", *options)
    document = json.loads(done.stdout)
    assert done.returncode == status
    assert (set(document), document["status"]) == ({"format", "status", "message"}, "failed")
    assert message in document["message"]
    assert message in done.stderr
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["optimize", "sensitivity", "uncertainty", "dispatch"])
def test_every_study_reports_a_failure_as_json(command):
    done = emberflow(command, "no-such-case", "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (2, "failed")


def test_a_bad_folder_is_refused_before_solving():
    done = emberflow("run", "gasifier", "--out", __file__)
    assert (done.returncode, done.stdout) == (2, "")
    assert "logger's line" not in done.stderr


def test_an_ascii_terminal():
    done = emberflow("run", "gasifier", PYTHONIOENCODING="ascii")
    assert done.returncode == 0
    assert "Headline results" in done.stdout


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    done = emberflow("cases", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "")
