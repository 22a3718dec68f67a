import json

import pytest
from pytest import approx
from typer.testing import CliRunner

import emberflow
from emberflow.cli import app
from emberflow.runtime.progress import watched_by

pytestmark = [pytest.mark.integration, pytest.mark.solver]
KEY, GOAL = "gasifier.equivalence_ratio", "cold_gas_efficiency"


def stopped_at(stage, *options):
    def watcher(said, *_):
        if said.startswith(stage):
            raise KeyboardInterrupt

    command = ["optimize", "gasifier", "--maximize", GOAL, "--vary", f"{KEY}=0.15:0.5", *options]
    with watched_by(watcher):
        ended = CliRunner().invoke(app, [*command, "--subject-to", "gas_temperature>=1000 K"])
    assert ended.exit_code == 130
    return ended.stdout


def test_the_best_design_so_far_is_a_solution_and_marked_unfinished():
    document = json.loads(stopped_at("Start 2", "--json"))
    assert (document["status"], document["study"]["unfinished"]) == ("unfinished", True)
    plain = emberflow.run("gasifier", {KEY: document["inputs"][KEY]["value"]}).results
    assert document["results"][GOAL]["value"] == approx(plain[GOAL].value, rel=1e-6)
    assert plain["gas_temperature"].value > 999.99
    assert "Unfinished: the best design so far" in stopped_at("Start 2")


def test_no_design_is_shown_before_one_is_solved():
    assert json.loads(stopped_at("Start 1", "--json"))["status"] == "failed"
