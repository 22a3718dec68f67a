"""Solving and plotting where IDAES and matplotlib cannot make their folders."""

import os
import subprocess
import sys

import pytest

from emberflow.runtime import folders

pytestmark = pytest.mark.component
CHOICES = ("HOME", "IDAES_DATA", "MPLCONFIGDIR", "XDG_CONFIG_HOME", "XDG_CACHE_HOME")


def run(script, folder, **settings):
    environment = {key: text for key, text in os.environ.items() if key not in CHOICES}
    environment |= {key: str(text) for key, text in {"TMPDIR": folder, **settings}.items()}
    command = [sys.executable, "-c", script]
    return subprocess.run(command, capture_output=True, text=True, cwd=folder, env=environment)


@pytest.mark.solver
def test_workers_and_plots_need_no_home(tmp_path):
    script = """
import os, emberflow
rows = emberflow.sweep("gasifier", vary={"fuel.moisture": "0.1:0.2:40"}, jobs=2)
assert len(rows) == 40 and rows.filter(like="cold_gas_efficiency").notna().all(axis=None)
from matplotlib.figure import Figure
Figure().savefig("plot.png")
assert not {"IDAES_DATA", "MPLCONFIGDIR"} & set(os.environ)
"""
    done = run(script, tmp_path, HOME=tmp_path / "absent")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert not (tmp_path / "absent").exists()


@pytest.mark.parametrize(
    "settings", [{}, {"HOME": ""}, {"HOME": os.devnull}, {"IDAES_DATA": "/no/such/place"}]
)
def test_idaes_imports_and_the_users_setting_stays(tmp_path, settings):
    done = run("import os, emberflow, idaes; print(os.environ.get('IDAES_DATA'))", tmp_path, **settings)
    assert (done.stdout.strip(), done.stderr) == (settings.get("IDAES_DATA", "None"), "")


def test_a_writable_home_is_left_to_idaes(tmp_path):
    script = "import sys; old = sys.meta_path[:]; import emberflow; assert sys.meta_path == old; import idaes"
    assert run(script, tmp_path, HOME=tmp_path).returncode == 0
    assert (tmp_path / ".idaes" / "bin").is_dir() and not list(tmp_path.glob("emberflow-*"))


def test_solvers_in_a_read_only_folder_are_still_found(tmp_path):
    (tmp_path / ".idaes" / "bin").mkdir(parents=True)
    (tmp_path / ".idaes" / "bin" / "ipopt").touch()
    # A folder's mode does not bind the superuser, so the verdict on it is given here.
    script = """
from emberflow.runtime import folders
folders._is_writable = lambda folder: False
folders.provide_missing_folders()
import os, idaes
print(*os.listdir(idaes.bin_directory))
"""
    assert run(script, tmp_path, HOME=tmp_path).stdout == "ipopt\n"
    assert not (tmp_path / ".idaes" / "testing").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs file modes")
def test_a_folder_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    first = folders._private_folder()
    assert folders._private_folder() == first
    first.chmod(0o777)
    assert folders._private_folder() != first
