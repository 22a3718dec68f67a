"""The optimiser reaches both ends of the syngas range, where the air heaters rest on a corner."""

import numpy as np
import pytest
from pytest import approx

import emberflow
from emberflow.solver.smooth import rounded_min
from emberflow.studies.optimization.design_problem import DesignProblem


@pytest.mark.unit
def test_a_rounded_minimum_is_exact_away_from_its_corner_and_has_no_kink():
    x = np.linspace(-3, 3, 6001)
    y = rounded_min(x, 0.0, 1.0)
    assert y[abs(x) >= 1] == approx(np.minimum(x, 0)[abs(x) >= 1], abs=1e-14)
    assert np.diff(y, 2) / 1e-6 == approx(-np.maximum(1 - abs(x[1:-1]), 0), abs=1e-3)


@pytest.mark.integration
@pytest.mark.solver
def test_no_solve_of_the_built_in_study_stalls_and_both_ends_are_found(monkeypatch):
    designs, solve = [], DesignProblem.solve_within

    def recorded(*arguments, **keywords):
        designs.append(solve(*arguments, **keywords))
        return designs[-1]

    monkeypatch.setattr(DesignProblem, "solve_within", recorded)
    emberflow.optimize("hybrid-caes")
    assert all(design.converged for design in designs)
    assert {design.inputs["engine.syngas_fraction"] for design in designs[:3]} == {0.1, 0.8}


@pytest.mark.integration
@pytest.mark.solver
def test_a_limit_is_listed_as_active_only_if_it_holds_the_optimum_back():
    vary = {"engine.syngas_fraction": "0.1:0.95"}
    for diesel, kinds in (("1.15 GBP/L", ["bound"]), ("3 GBP/L", ["limit"])):
        found = emberflow.optimize("hybrid-caes", {"prices.diesel": diesel}, vary=vary)
        assert [row[1] for row in found.tables["active"].rows] == kinds
