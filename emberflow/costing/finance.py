"""The finance of any plant: capital spent in year 0, then level real cash flows at the end of each year.

A tax loss is set against the owner's other profits in the same year, so tax can be negative.
There is no debt, working capital or salvage value.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from scipy.optimize import brentq


class CashFlowYear(NamedTuple):
    """One year, in the money of that year. The last field is discounted to year 0."""

    year: int
    investment: float
    revenue: float
    operating_cost: float
    depreciation: float
    tax: float
    cash_flow: float
    cumulative_cash_flow: float
    cumulative_present_value: float


@dataclass(frozen=True)
class Project:
    """A plant as an investment. Amounts are in year-0 money; `revenue` and `operating_cost` are one year's.

    Present values take floats or Pyomo expressions. The cash flow, IRR and payback take floats.
    """

    capital: Any
    revenue: Any
    operating_cost: Any
    discount_rate: Any
    inflation: Any
    tax_rate: Any
    lifetime: int
    depreciation_period: int
    grant: Any = 0.0
    depreciation_deflator: str = "exact"

    def __post_init__(self) -> None:
        if not 1 <= self.depreciation_period <= self.lifetime:
            raise ValueError(
                f"depreciation_period is {self.depreciation_period} years; "
                f"it must be from 1 to the lifetime of {self.lifetime}"
            )

    @cached_property
    def investment(self) -> Any:
        """The owner's share of the capital, which is also the depreciable base."""
        return self.capital * (1 - self.grant)

    @cached_property
    def annuity_factor(self) -> Any:
        """Present value of one unit a year that rises with inflation."""
        return _geometric_sum((1 + self.inflation) / (1 + self.discount_rate), self.lifetime)

    @cached_property
    def life_cycle_cost(self) -> Any:
        """Present value of all costs, after tax relief."""
        yearly_discount = self._depreciation_drift / (1 + self.discount_rate)
        written_off = _geometric_sum(yearly_discount, self.depreciation_period) / self.depreciation_period
        return (
            self.investment * (1 - self.tax_rate * written_off)
            + (1 - self.tax_rate) * self.annuity_factor * self.operating_cost
        )

    @property
    def npv(self) -> Any:
        """Net present value."""
        return (1 - self.tax_rate) * self.annuity_factor * self.revenue - self.life_cycle_cost

    def levelised_cost(self, output: Any) -> Any:
        """After-tax cost of each unit of the yearly `output`, with no credit for by-products."""
        return self.life_cycle_cost / (self.annuity_factor * output)

    @property
    def capital_charge_rate(self) -> Any:
        """The mean real value of the level yearly payment that repays a loan of 1 (Brammer 2001, eq. 2.8)."""
        payment = 1 / _geometric_sum(1 / (1 + self.discount_rate), self.lifetime)
        return payment * _geometric_sum(1 / (1 + self.inflation), self.lifetime) / self.lifetime

    def annuity_cost(self, output: Any, other_revenue: Any) -> Any:
        """A mean year's real cost of each unit of `output`, less other revenue, with no tax.

        It weighs all years equally, so it is at most the break-even price if interest exceeds inflation.
        """
        return (self.capital_charge_rate * self.investment + self.operating_cost - other_revenue) / output

    def break_even_price(self, output: Any, other_revenue: Any) -> Any:
        """The price of the yearly `output` at which the NPV is zero, given a year's other revenue."""
        needed = self.life_cycle_cost / ((1 - self.tax_rate) * self.annuity_factor)
        return (needed - other_revenue) / output

    def year_amounts(self, year: int) -> tuple[Any, Any, Any, Any]:
        """A year's revenue, operating cost, depreciation and tax, in that year's money."""
        price_level = (1 + self.inflation) ** year
        revenue, cost = self.revenue * price_level, self.operating_cost * price_level
        depreciation = 0.0
        if year <= self.depreciation_period:
            depreciation = self.investment / self.depreciation_period * self._depreciation_drift**year
        return revenue, cost, depreciation, self.tax_rate * (revenue - cost - depreciation)

    def cash_flow(self) -> list[CashFlowYear]:
        """Years 0 to `lifetime`."""
        total = present_value = -self.investment
        years = [CashFlowYear(0, self.investment, 0.0, 0.0, 0.0, 0.0, total, total, present_value)]
        for year in range(1, self.lifetime + 1):
            revenue, cost, depreciation, tax = self.year_amounts(year)
            cash = revenue - cost - tax
            total += cash
            present_value += cash / (1 + self.discount_rate) ** year
            years.append(
                CashFlowYear(year, 0.0, revenue, cost, depreciation, tax, cash, total, present_value)
            )
        return years

    def irr(self) -> float | None:
        """The nominal discount rate at which the NPV is zero.

        None unless the cash flow starts negative and changes sign once: otherwise there may be none, or two.
        """
        flows = [year.cash_flow for year in self.cash_flow()]
        signs = [flow > 0 for flow in flows if flow != 0]
        if flows[0] >= 0 or sum(a != b for a, b in pairwise(signs)) != 1:
            return None
        # Search in powers of a number below 1, which cannot overflow: 1 / (1 + irr), or 1 + irr for a loss.
        if _polynomial(1.0, flows) >= 0:
            return 1 / brentq(_polynomial, 0.0, 1.0, args=(flows,), xtol=1e-300, maxiter=2000) - 1
        backwards = flows[::-1]
        while backwards[0] == 0:
            del backwards[0]
        if _polynomial(1.0, backwards) >= 0:  # the two orders of summing differ by rounding only
            return 0.0
        return brentq(_polynomial, 0.0, 1.0, args=(backwards,), xtol=1e-14) - 1

    def payback(self) -> float | None:
        """Years until the undiscounted cash flow has repaid the investment for good; None if it never has."""
        years = self.cash_flow()
        if years[-1].cumulative_cash_flow < 0:
            return None
        for before, after in reversed(list(pairwise(years))):
            if before.cumulative_cash_flow < 0:
                return before.year - before.cumulative_cash_flow / after.cash_flow
        return 0.0

    @property
    def _depreciation_drift(self) -> Any:
        # Diyoke (2018) deflates by (1 - e) a year, not 1 / (1 + e), which shrinks the nominal allowance.
        return 1 - self.inflation**2 if self.depreciation_deflator == "published" else 1.0


def _geometric_sum(ratio: Any, terms: int) -> Any:
    # Term by term, because the closed form is 0 / 0 when the discount rate equals inflation.
    return sum(ratio**power for power in range(1, terms + 1))


def _polynomial(x: float, coefficients: list[float]) -> float:
    return sum(coefficient * x**power for power, coefficient in enumerate(coefficients))
