"""Users' plants on the command line: from a lone file, and from an installed package."""

import json
import os
import subprocess
import sys
from importlib import invalidate_caches
from pathlib import Path

import pytest
from own_plant_cases import PIPE, notebook, registry  # noqa: F401
from typer.testing import CliRunner

import emberflow
from emberflow.cli import app
from emberflow.studies.batch.packing import unpacked

pytestmark = [pytest.mark.component, pytest.mark.solver]

BROKEN = "import absent_library\n"


def command(line, status=0):
    done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done


def install(package, plant, source):
    """What pip leaves of a package with one module and one entry point."""
    record = Path("site", f"{package}-1.0.dist-info")
    record.mkdir(parents=True)
    (record / "METADATA").write_text(
        f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\nSummary: Pipes\n"
    )
    (record / "entry_points.txt").write_text(f"[emberflow.plants]\n{plant} = {package}\n")
    Path("site", f"{package}.py").write_text(source)
    sys.path.append(str(Path("site").absolute()))
    invalidate_caches()


def test_a_lone_file_from_a_new_case_to_its_report():
    Path("lagging.py").write_text("print('noise')\n" + PIPE)
    Path("mine.toml").write_text(command("new pipe --plugin lagging.py --set thickness=2cm").stdout)
    assert "An insulated pipe" in command("cases --plugin lagging.py").stdout
    result = json.loads(command("run mine.toml --plugin lagging.py --json --out report").stdout)
    assert result["results"]["loss"] == {"value": pytest.approx(2000), "unit": "W"}
    assert "No balances were checked" in Path("report/report.html").read_text(encoding="utf-8")


def test_a_sweep_does_not_resume_after_a_neighbouring_module_changes():
    Path("lagging.py").write_text(PIPE.replace("CONDUCTANCE = 0.04", "from wool import CONDUCTANCE"))
    Path("wool.py").write_text("CONDUCTANCE = 0.04")
    command("cases --plugin lagging.py")
    arguments = {"vary": {"thickness": ["1 cm", "2 cm"]}, "out": "rows.csv"}
    assert emberflow.sweep("pipe", **arguments).equals(emberflow.sweep("pipe", **arguments))
    Path("wool.py").write_text("CONDUCTANCE = 0.05")
    with pytest.raises(emberflow.InputError, match="the plant's code was"):
        emberflow.sweep("pipe", **arguments)


@pytest.mark.parametrize(
    "line", ['plant = "trap"', 'extends = "trap"', 'plant = "trap:Plant"', 'extends = "trap.py"']
)
def test_a_case_file_imports_nothing(line):
    Path("trap.py").write_text("open('sprung', 'w').close()")
    sys.path.append(str(Path.cwd()))
    Path("mine.toml").write_text(line)
    command("run mine.toml", 2)
    assert not Path("sprung").exists()


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (PIPE + BROKEN, "No module named 'absent_library'"),
        ("def f(:", "SyntaxError"),
        ("raise SystemExit(0)", "SystemExit"),
        ("x = 1", "registers no plant"),
    ],
)
def test_a_broken_file_stops_only_its_own_plant(source, said):
    Path("lagging.py").write_text(source)
    assert said in command("run pipe --plugin lagging.py", 2).stderr
    sys.modules.pop("lagging", None)
    assert said in command("new gasifier --plugin lagging.py").stderr


def test_files_and_names_that_are_refused():
    Path("json.py").write_text(PIPE)
    Path("usurper.py").write_text(PIPE.replace('"pipe"', '"gasifier"'))
    assert "name an existing Python file" in command("cases --plugin absent.py", 2).stderr
    assert "Rename the file" in command("cases --plugin json.py", 2).stderr
    assert "belongs to a built-in" in command("new gasifier --plugin usurper.py", 2).stderr


def test_installed_packages():
    install("pipework", "pipe", PIPE)
    install("cracked", "crack", BROKEN)
    install("usurper", "gasifier", BROKEN)
    install("one", "twin", "")
    install("two", "twin", "")
    listing = command("cases")
    assert "Pipes (from the package pipework 1.0)" in listing.stdout
    assert "that name is built in" in listing.stderr and "Uninstall all but one" in listing.stderr
    with pytest.raises(emberflow.InputError, match="belongs to a plant of the package pipework"):
        notebook()
    Path("mine.toml").write_text('extends = "pipe"\nthickness = "4 cm"')
    assert emberflow.run("mine.toml").results["loss"].value == pytest.approx(1000)
    assert "cracked 1.0 could not be loaded" in command("run crack", 1).stderr
    assert "Uninstall all but one" in command("run twin", 2).stderr
    assert not command("new gasifier").stderr


def test_listing_and_input_errors_load_no_pyomo():
    install("pipework", "pipe", PIPE)
    lazy = "import emberflow\nfrom emberflow.flowsheets import Finance\n"
    install("lazy", "lazy", lazy + "emberflow.register_plant('lazy', Finance, 'pipework:Pipe')")
    program = """
import sys
from typer.testing import CliRunner
from emberflow.cli import app
lines = ["--help", "cases", "new lazy", "run lazy --set grant=2", "run typo", "run gasifier --set a=1"]
print([CliRunner().invoke(app, line.split()).exit_code for line in lines], "pyomo" in sys.modules)
"""
    environment = os.environ | {"PYTHONPATH": "site"}
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, env=environment)
    assert done.stdout == "[0, 0, 0, 2, 2, 2] False\n", done.stderr


def test_a_plant_that_cannot_reach_a_worker_says_so():
    notebook(
        "import threading\nlock = threading.Lock()\n"
        + PIPE.replace("self.fs.loss = ", "lock; self.fs.loss = ")
    )
    with pytest.raises(emberflow.InstallError, match="Move it to a file"):
        emberflow.sweep("pipe", vary={"thickness": "1:9 cm:20"}, jobs=2)
    with pytest.raises(emberflow.InstallError, match="every worker can import"):
        unpacked(b"cabsent_module\nPipe\n.")
