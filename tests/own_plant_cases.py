"""A plant of plain Pyomo, with no units, streams, ambient or economics, for tests of users' own plants."""

import sys

import pytest

from emberflow.flowsheets.registry import PLANTS

# An insulated pipe. Its cost a * t + b / t is least at t = sqrt(b / a).
PIPE = """
from pyomo.environ import Constraint, Var, units

import emberflow
from emberflow.flowsheets import Output, Plant
from emberflow.inputs import Section, number, quantity

CONDUCTANCE = 0.04


class Inputs(Section):
    thickness: float = quantity(0.1, "m", "Insulation", gt=0)
    weight: float = number(4.0, "Cost of a metre of it, in kW of loss", gt=0)


class Pipe(Plant):
    def build(self):
        self.fs.loss = Var(initialize=1, units=units.kW)
        conducted = CONDUCTANCE * units.kW * units.m
        self.fs.law = Constraint(expr=self.fs.loss * self.spec["thickness"] == conducted)

    def outputs(self):
        cost = self.fs.loss / units.kW + self.spec["weight"] * self.spec["thickness"] / units.m
        return {"loss": Output(self.fs.loss, "W"), "cost": Output(cost, "")}


emberflow.register_plant("pipe", Inputs, Pipe, "An insulated pipe")
"""


@pytest.fixture(autouse=True)
def registry(tmp_path, monkeypatch):
    """Each test works in a folder of its own, and takes its plants and their modules away with it."""
    before = dict(PLANTS)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    PLANTS.clear()
    PLANTS.update(before)
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


def notebook(source=PIPE):
    """Run the source as a notebook's cell: in a module with no file."""
    names = {"__name__": "a_notebook"}
    exec(source, names)
    return names
