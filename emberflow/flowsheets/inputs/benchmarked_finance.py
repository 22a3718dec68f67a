"""The finance of a plant whose prices are benchmarked."""

from collections.abc import Mapping
from typing import ClassVar

from emberflow.data import read_data
from emberflow.flowsheets.inputs.finance import Finance
from emberflow.inputs import fraction, number

_FOR_A_DOLLAR = read_data("money")["year"]["2017"]


class BenchmarkedFinance(Finance):
    """How the investment is judged. Apart from O&M and exchange rates, the defaults are Diyoke's (2018)."""

    # Close to what the items' own shares come to.
    STANDBY: ClassVar[Mapping[str, float]] = {
        "maintenance_fraction": read_data("benchmarked_costs")["maintenance"]["other"]
    }

    gbp_per_eur: float = number(
        round(_FOR_A_DOLLAR["GBP"] / _FOR_A_DOLLAR["EUR"], 3), "Pounds for one euro", ge=0.1, le=10
    )
    gbp_per_usd: float = number(_FOR_A_DOLLAR["GBP"], "Pounds for one US dollar", ge=0.1, le=10)
    maintenance_fraction: float | None = fraction(
        None, Finance.model_fields["maintenance_fraction"].description or ""
    )
