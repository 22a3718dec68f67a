"""The finance model beside NREL's System Advisor Model. make_sam_figures.py stores SAM's figures."""

import json
from pathlib import Path

import pytest

from emberflow.costing import Project

FIGURES = json.loads(Path(__file__).with_name("sam_figures.json").read_text())


@pytest.mark.parametrize("name", FIGURES["projects"])
def test_returns_and_levelised_cost_are_within_a_thousandth(name):
    project, sam = Project(**FIGURES["projects"][name]["project"]), FIGURES["projects"][name]["sam"]
    output = FIGURES["output"]
    ours = {
        "npv": project.npv,
        "equity_irr": project.equity_irr(),
        # SAM counts the tax on revenue as a cost.
        "lcoe_real": project.levelised_cost(output) + project.tax_rate * project.revenue / output,
        "min_debt_cover": project.min_debt_cover(),
    }
    assert ours == {key: figure and pytest.approx(figure, rel=1e-3) for key, figure in sam.items()}
