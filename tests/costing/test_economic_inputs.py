"""The economic input sections."""

import subprocess
import sys

import pytest

from emberflow.errors import InputError
from emberflow.flowsheets.inputs.costs import Costs
from emberflow.flowsheets.inputs.demand import Demand
from emberflow.flowsheets.inputs.finance import Finance
from emberflow.flowsheets.inputs.prices import Prices

pytestmark = pytest.mark.unit


@pytest.mark.parametrize(
    ("section", "values", "key"),
    [
        (Finance, {"lifetime": 10, "depreciation_period": 15}, "finance.depreciation_period"),
        (Finance, {"tax_rate": 1.0}, "tax_rate"),
        (Costs, {"gasifier_and_engine": "published", "engine_price": 500}, "costs.engine_price"),
        (Costs, {"include_syngas_store": False, "syngas_store_price": 50}, "costs.syngas_store_price"),
    ],
)
def test_contradictions_are_refused(section, values, key):
    with pytest.raises(InputError, match=key):
        section(**values)


def test_a_price_per_mwh_typed_per_kwh_draws_a_warning():
    assert Prices().warnings() == []
    assert "prices.wind" in Prices(wind=42).warnings()[0]


def test_a_missing_demand_file_fails_at_validation(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv"):
        Demand(file=tmp_path / "absent.csv")


def test_the_sections_load_without_pyomo():
    code = (
        "import sys, emberflow.flowsheets.inputs.finance,"
        "emberflow.flowsheets.loader.reading;"
        "sys.exit('pyomo' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
