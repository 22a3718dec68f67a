import idaes
import pytest
from pyomo.environ import SolverFactory

from emberflow.solver import use_embedded_ipopt


@pytest.fixture
def embedded_ipopt(monkeypatch):
    """Stock Initializers ask for "ipopt" by name. Other tests get the old registrations back."""
    monkeypatch.setattr(SolverFactory, "_cls", dict(SolverFactory._cls))
    monkeypatch.setattr(SolverFactory, "_doc", dict(SolverFactory._doc))
    with idaes.temporary_config_ctx():
        use_embedded_ipopt()
        yield
