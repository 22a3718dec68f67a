import json

import pytest

from emberflow.reporting.contents import gather
from emberflow.reporting.json_format import result_json
from emberflow.reporting.page.render import page_html
from emberflow.reporting.summary import summary
from emberflow.studies.result import Quantity, Result, Table

pytestmark = pytest.mark.unit


def costed(money, low=5_512_345.0, high=9_498_765.0):
    amounts = {"capital_cost": 7_034_567.0, "capital_cost_low": low, "capital_cost_high": high}
    results = {name: Quantity(amount, money) for name, amount in amounts.items()}
    for name, price in {"coe": 0.39417, "coe_low": 0.3312, "coe_high": 0.4791}.items():
        results[name] = Quantity(price, f"{money}/kWh")
    results |= {"annual_revenue": Quantity(123_456.7, f"{money}/year"), "net_power": Quantity(1141.2, "kW")}
    capital = Table("Capital", [("item", ""), ("cost", money), ("share", "")], [["Store", 7_034_567.0, 1.0]])
    return Result("case", {}, results, headline=["capital_cost", "coe"], tables={"capital": capital})


@pytest.mark.parametrize("money", ["GBP", "NGN"])
def test_money_is_rounded_to_its_band_in_text_only(money):
    result = costed(money)
    text, page = " ".join(summary(result).split()), page_html(gather(result))
    assert f"capital_cost 7,000,000 {money} (5,500,000 to 9,500,000)" in text
    assert f"coe 0.39 {money}/kWh (0.33 to 0.48)" in text
    assert all(part in text for part in ("123,000", "1,141 kW", "Store 7,030,000"))
    assert "0.33 to 0.48" in page
    assert "7,034,567" not in page + text
    assert json.loads(result_json(result))["results"]["coe"]["value"] == 0.39417


def test_a_narrow_band_keeps_more_figures_and_one_of_no_width_three():
    assert "7,035,000" in summary(costed("EUR", 7_020_000.0, 7_050_000.0))
    assert "7,030,000 EUR" in summary(costed("EUR", 7_034_567.0, 7_034_567.0))
