"""Run IDAES's own installed tests of its heater, Gibbs reactor and pressure changer on the embedded IPOPT.

    python scripts/idaes_suite.py

It fails if any test fails, or is skipped, for a reason other than one of IDAES's compiled libraries being
absent. It needs pytest, and writes nothing beside the tests.
"""

import contextlib
import io
import sys
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pytest

import emberflow

UNITS = ("heater", "gibbs", "pressure_changer")
# IDAES's own words for each library that `idaes get-extensions` would install.
LIBRARIES = {
    "Pynumero not available.": "PyNumero",
    "IAPWS not available": "IAPWS",
    "Helmholtz EoS external functions not available": "IAPWS",
    "Cubic functions not available": "cubic root",
    "Cubic root external functions are not available.": "cubic root",
}
UNEXPLAINED = "unexplained"


class Verdicts:
    """A pytest plugin that keeps one verdict for each test."""

    def __init__(self) -> None:
        self.by_test: dict[str, str] = {}
        self.details: list[str] = []

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, item: Any, call: Any) -> Any:
        report = yield
        if report.passed:
            self.by_test.setdefault(item.nodeid, "passed")
        elif hasattr(report, "wasxfail"):
            self.by_test[item.nodeid] = "marked by IDAES as expected to fail"
        elif library := LIBRARIES.get(str(call.excinfo.value) if call.excinfo else ""):
            self.by_test[item.nodeid] = f"{'skipped' if report.skipped else 'stopped'} for lack of {library}"
        else:
            self.by_test[item.nodeid] = UNEXPLAINED
            self.details.append(f"{item.nodeid}\n{call.excinfo and call.excinfo.getrepr(style='short')}")
        return report


def main() -> int:
    sys.dont_write_bytecode = True
    import idaes

    emberflow.use_embedded_ipopt()
    root = Path(idaes.__file__).parent
    files = [str(root / "models" / "unit_models" / "tests" / f"test_{unit}.py") for unit in UNITS]
    verdicts, log = Verdicts(), io.StringIO()
    with TemporaryDirectory() as scratch, contextlib.chdir(scratch), contextlib.redirect_stdout(log):
        Path("pytest.ini").touch()  # or the settings of a project around this environment would apply
        options = ["-c", "pytest.ini", f"--rootdir={root}", f"--confcutdir={root}", "-p", "no:cacheprovider"]
        status = pytest.main([*options, "--tb=no", "--assert=plain", *files], plugins=[verdicts])
    counts = Counter(verdicts.by_test.values())
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED) or not counts["passed"]:
        print(log.getvalue())
        return 1
    for verdict, count in [*counts.most_common(), ("in all", counts.total())]:
        print(f"{count:4} {verdict}")
    print(*verdicts.details, sep="\n\n", end="")
    return int(UNEXPLAINED in counts)


if __name__ == "__main__":
    sys.exit(main())
