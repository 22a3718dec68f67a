"""The explorer's designs against `run`, and the command's start and end."""

import json
import signal
import socket
import subprocess
import sys
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from explorer_session import served
from own_plant_cases import PIPE, notebook, registry  # noqa: F401
from typer.testing import CliRunner

import emberflow
from emberflow.cli import app
from emberflow.explorer.catalogue import Catalogue
from emberflow.explorer.designs import Designs
from emberflow.explorer.tasks import Tasks
from emberflow.inputs.case_file import builtin_case_names

OWN_PLANT = Path(__file__).parents[2] / "examples" / "own_plant.py"


@pytest.mark.integration
@pytest.mark.solver
def test_each_design_equals_run_whatever_came_before():
    catalogue, designs = Catalogue(emberflow.load_case("gasifier")), Designs("auto")
    for step in range(20):  # more than are kept as starts
        designs.solve(catalogue.changed({"fuel.moisture": str(0.05 + step / 100)}))
    for changes in ({"fuel.hhv": "21 MJ/kg", "gasifier.equivalence_ratio": "0.2"}, {"fuel.basis": "daf"}):
        design, expected = designs.solve(catalogue.changed(changes)), emberflow.run("gasifier", changes)
        assert design.warnings == expected.warnings
        assert {name: x.value for name, x in design.results.items()} == pytest.approx(
            {name: x.value for name, x in expected.results.items()}, rel=1e-6, abs=1e-9
        )
        assert [x.quantity for x in design.limits] == pytest.approx(
            [row[1] for row in expected.tables["limits"].rows], rel=1e-6, abs=1e-9
        )


@pytest.mark.component
@pytest.mark.solver
def test_a_plant_with_a_number_built_in_still_follows_it():
    notebook(PIPE.replace('self.spec["thickness"] /', "(self.inputs.thickness * units.m) /"))
    tasks = Tasks(emberflow.load_case("pipe"), "auto")
    for changes in ({"thickness": "1 cm"}, {"thickness": "4 cm"}):
        shown = tasks.solve(changes, "flowsheet", "")["figures"]["cost"]["value"]
        assert shown == pytest.approx(emberflow.run("pipe", changes).results["cost"].value)
    assert tasks.rank({}) == {"ranks": {}}


@pytest.mark.unit
@pytest.mark.parametrize("name", builtin_case_names())
def test_both_ends_of_every_slider_are_allowed(name):
    case = emberflow.load_case(name)
    entries = Catalogue(case).entries()
    for key, _, _, kind in case.inputs.walk():
        if slider := entries[key]["slider"]:
            assert kind._holds(slider[0]) and kind._holds(slider[1]), key
    json.dumps(entries, allow_nan=False)


@pytest.mark.component
def test_a_busy_port_and_a_missing_extra_are_named(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        refused = CliRunner().invoke(app, ["explore", "gasifier", "--no-browser", "--port", port])
    assert refused.exit_code == 2 and f"--port {port}: another program" in refused.output
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    refused = CliRunner().invoke(app, ["explore", "gasifier", "--no-browser"])
    assert refused.exit_code == 1 and "emberflow[explore]" in refused.output


@pytest.mark.integration
@pytest.mark.solver
def test_a_python_plant_is_solved_and_ctrl_c_ends_everything_during_a_solve():
    with served("letdown", "--plugin", OWN_PLANT, stderr=subprocess.PIPE) as (server, address):

        def ask(name, **order):
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(f"{address}api/{name}", json.dumps(order).encode(), 120) as response:
                return json.load(response)

        assert "npv" in ask("solve", changes={"gas.preheat": "120 degC"})["figures"]
        assert str(OWN_PLANT) in ask("case-file")["text"].splitlines()[0]
        with ThreadPoolExecutor() as pool:
            report = pool.submit(ask, "report", job="report")
            while (ask("progress", job="report")["progress"] or [""])[0] != "Loading the models":
                assert not report.done()
            workers = psutil.Process(server.pid).children()
            server.send_signal(signal.SIGINT)
            assert report.result()["stopped"]
        assert server.wait(30) == 0
        assert len(workers) == 2 and not any(worker.is_running() for worker in workers)
        assert "Traceback" not in server.stderr.read()
