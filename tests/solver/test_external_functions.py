"""Studies of a plant that calls an ExternalFunction, which cannot be compiled."""

import math

import pyomo.environ as pyo
import pytest
from own_plant_cases import registry  # noqa: F401

import emberflow
from emberflow.flowsheets import Output, Plant
from emberflow.inputs import Section, number

pytestmark = [pytest.mark.integration, pytest.mark.solver]


class Inputs(Section):
    area: float = number(4.0, "Area of the square", gt=0)


class Square(Plant):
    def build(self):
        self.fs.side = pyo.Var(initialize=1, bounds=(0, None))
        self.fs.enclose = pyo.Constraint(expr=self.fs.side**2 == self.spec["area"])
        none = pyo.units.dimensionless
        self.fs.erf = pyo.ExternalFunction(math.erf, units=none, arg_units=[none])

    def outputs(self):
        return {"share": Output(self.fs.erf(self.fs.side), "")}


def test_sweep_runs_each_point_with_the_chosen_solver(pounce):
    emberflow.register_plant("square", Inputs, Square)
    table = emberflow.sweep("square", vary={"area": [0.25, 1]}, solver=pounce)
    assert list(table["share"]) == pytest.approx([math.erf(0.5), math.erf(1)])


def test_optimisation_says_that_no_solver_would_help(pounce):
    emberflow.register_plant("square", Inputs, Square)
    with pytest.raises(emberflow.InputError, match=r"ExternalFunction \(erf\).*whichever solver"):
        emberflow.optimize("square", minimize="share", vary={"area": (1, 2)}, solver=pounce)
