"""Choosing a solver, and executables that cannot start."""

import sys
from pathlib import Path

import idaes
import pyomo.environ as pyo
import pytest

from emberflow.errors import InputError, InstallError
from emberflow.solver import discovery, solve
from emberflow.solver.executable import solve_as_written

pytestmark = [
    pytest.mark.component,
    pytest.mark.solver,
    pytest.mark.skipif(sys.platform == "win32", reason="the stand-in executables are shell scripts"),
]

MISSING_LIBRARY = "echo 'error while loading shared libraries: libgfortran.so.5' >&2; exit 127"
FAULTS = {
    "missing library": (f"#!/bin/sh\n{MISSING_LIBRARY}", 0o755, "libgfortran"),
    "not executable": ("#!/bin/sh\necho Ipopt 3.13.2", 0o644, "not executable"),
    "wrong architecture": ("\x7fELF for another machine", 0o755, "not a program for this machine"),
    "hangs": ("#!/bin/sh\nexec /bin/sleep 30", 0o755, "no answer"),
    "another program": ("#!/bin/sh\necho hello", 0o755, "did not print"),
    "crashes when solving": (
        '#!/bin/sh\n[ "$1" = --version ] && echo Ipopt 3.13.2 || exit 139',
        0o755,
        "139",
    ),
}


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """An empty IDAES folder and an empty PATH."""
    idaes_folder, path_folder = tmp_path / "idaes", tmp_path / "on path"
    idaes_folder.mkdir()
    path_folder.mkdir()
    monkeypatch.setattr(idaes, "bin_directory", str(idaes_folder))
    monkeypatch.setenv("PATH", str(path_folder))
    return idaes_folder, path_folder


def install(folder, text, mode=0o755):
    path = folder / "ipopt"
    path.write_text(text + "\n")
    path.chmod(mode)
    return path


@pytest.mark.parametrize("fault", FAULTS)
def test_broken_ipopt_is_an_install_fault_and_auto_falls_back(circle, folders, monkeypatch, fault):
    text, mode, reason = FAULTS[fault]
    if fault == "hangs":
        monkeypatch.setattr(discovery, "START_TIMEOUT", 0.2)
    path = install(folders[1], text, mode)
    for solver in ("ipopt", str(path), path):
        with pytest.raises(InstallError, match=reason):
            solve(circle, solver)
    outcome = solve(circle)
    assert outcome.converged and outcome.solver.startswith("embedded")
    assert reason in outcome.notes[0] and str(path) in outcome.notes[0]


def test_no_ipopt_at_all(circle, folders):
    with pytest.raises(InstallError, match="idaes get-extensions"):
        solve(circle, "ipopt")
    with pytest.raises(InstallError, match="no solver executable"):
        solve(circle, str(folders[1] / "ipopt"))
    outcome = solve(circle)
    assert outcome.solver.startswith("embedded") and outcome.notes == []


def test_idaes_ipopt_comes_first_unless_broken(circle, folders, pounce):
    first, second = (install(folder, f'#!/bin/sh\nexec "{pounce}" "$@"') for folder in folders)
    assert str(first) in solve(circle).solver
    install(folders[0], f"#!/bin/sh\n{MISSING_LIBRARY}")
    outcome = solve(circle, "ipopt")
    assert str(second) in outcome.solver and "libgfortran" in outcome.notes[0]


def stand_in(folder, log, message=None, code=None):
    """An ipopt that prints `log` and, with a `code`, writes a solution file that holds no point."""
    solution = f"{message}\n\nOptions\n3\n1\n1\n0\n2\n0\n2\n0\nobjno 0 {code}"
    ending = f"echo '{solution}' > model.sol" if code else "exit 1"
    version = '[ "$1" = --version ] && echo Ipopt 3.14.0 && exit'
    return install(folder, f"#!/bin/sh\n{version}\necho '{log}'\n{ending}")


@pytest.mark.parametrize(
    ("message", "code", "termination"),
    [
        ("Maximum Wallclock Time Exceeded.", 402, "maxTimeLimit"),
        ("MaximumWallTimeExceeded", 400, "maxTimeLimit"),
        ("Maximum Number of Iterations Exceeded.", 400, "maxIterations"),
        ("Unknown Error", 502, "internalSolverError"),
    ],
)
def test_auto_falls_back_however_the_executable_ends(circle, folders, message, code, termination):
    stand_in(folders[1], "", message, code)
    assert solve(circle, "ipopt").termination == termination
    outcome = solve(circle)
    assert outcome.converged and outcome.solver.startswith("embedded") and termination in outcome.notes[0]
    assert circle.x.value == pytest.approx(0.8)


def test_failure_stands_if_only_the_executable_has_the_option(circle, folders):
    stand_in(folders[1], "", "Maximum Number of Iterations Exceeded.", 400)
    assert solve(circle, options={"linear_solver": "ma57"}).termination == "maxIterations"


@pytest.mark.parametrize(
    ("key", "item", "said", "code"),
    [
        ("nope", 1, 'Read Option: "nope". It is not a valid option.', None),
        ("max_iter", 1.5, 'Expected integer value for option "max_iter"', None),
        ("linear_solver", "ma57", "Selected linear solver MA57 not available.", 502),
    ],
)
def test_refused_option_is_named(circle, folders, key, item, said, code):
    log = f'Exception of type: OPTION_INVALID in file "IpOptionsList.cpp" at line 680:\n {said}'
    stand_in(folders[1], log, "Unknown Error", code)
    with pytest.raises(InputError, match=f"refused the option {key} = {item}"):
        solve(circle, "ipopt", options={key: item})


@pytest.mark.parametrize("name", ["gurobi", "IPOPT", ""])
def test_unknown_name(circle, name):
    with pytest.raises(InputError, match="auto, embedded, ipopt"):
        solve(circle, name)


def test_route_for_external_functions_undoes_the_users_scaling(circle, pounce):
    circle.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    circle.scaling_factor[circle.x] = 10
    assert solve_as_written(circle, discovery.check_starts(Path(pounce)), {}, False).converged
    assert circle.x.value == pytest.approx(0.8)
