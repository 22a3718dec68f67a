"""IDAES's own unit tests on the embedded IPOPT, in a process of their own since they change its settings."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [pytest.mark.integration, pytest.mark.solver]

SCRIPT = Path(__file__).parents[2] / "scripts" / "idaes_suite.py"
WITH_AN_EXECUTABLE = 68


def test_only_the_lack_of_compiled_libraries_stops_one():
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": ""}
    done = subprocess.run([sys.executable, SCRIPT], capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stdout + done.stderr
    (passed,) = (line.split()[0] for line in done.stdout.splitlines() if line.endswith(" passed"))
    assert int(passed) >= WITH_AN_EXECUTABLE
