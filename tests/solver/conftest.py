import shutil
from importlib.util import find_spec
from pathlib import Path

import pyomo.environ as pyo
import pytest


@pytest.fixture(scope="session")
def pounce():
    """An independent port of IPOPT that speaks the same protocol as the ipopt executable."""
    # The wheel's own binary: its console script would start a Python for every run.
    return shutil.which("pounce", path=Path(find_spec("pounce").origin).parent / "bin")


@pytest.fixture(params=["embedded", "executable"])
def route(request, pounce):
    return pounce if request.param == "executable" else "embedded"


@pytest.fixture
def circle():
    """The unit circle cut by y = slope * x; with slope 0.75 the root is (0.8, 0.6)."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1, bounds=(0, None))
    m.y = pyo.Var(initialize=1)
    m.slope = pyo.Var()
    m.slope.fix(0.75)
    m.on_circle = pyo.Constraint(expr=m.x**2 + m.y**2 == 1)
    m.on_line = pyo.Constraint(expr=m.y == m.slope * m.x)
    return m


@pytest.fixture(params=[pyo.minimize, pyo.maximize], ids=["minimise", "maximise"])
def priced(request):
    """A separable optimum with every kind of limit active, and its multipliers worked by hand."""
    sign = int(request.param)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(5), initialize=1.5)
    m.x[0].setlb(1)
    m.x[1].setub(2)
    m.equal = pyo.Constraint(expr=2 * m.x[2] == 6)
    m.at_least = pyo.Constraint(expr=m.x[3] >= 4)
    m.between = pyo.Constraint(expr=(-1, m.x[4] + 1, 3))
    m.slack = pyo.Constraint(expr=m.x[0] + m.x[1] <= 50)
    cost = m.x[0] ** 2 + (m.x[1] - 5) ** 2 + m.x[2] ** 2 + m.x[3] ** 2 + (m.x[4] - 7) ** 2
    m.cost = pyo.Objective(expr=sign * cost, sense=request.param)
    for name in ("dual", "ipopt_zL_out", "ipopt_zU_out"):
        m.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))

    def check():
        assert [var.value for var in m.x.values()] == pytest.approx([1, 2, 3, 4, 2], abs=1e-6)
        duals = [m.dual[row] for row in (m.equal, m.at_least, m.between, m.slack)]
        assert duals == pytest.approx([sign * 3, sign * 8, sign * -10, 0], abs=1e-5)
        assert m.ipopt_zL_out[m.x[0]] == pytest.approx(sign * 2, abs=1e-5)
        assert m.ipopt_zU_out[m.x[1]] == pytest.approx(sign * -6, abs=1e-5)

    return m, check
