"""The finance of any plant: capital spent by year 0, then level real cash flows at the end of each year.

The cash flow is the owner's, after any loan. There is no working capital or salvage value.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from scipy.optimize import brentq

from emberflow.costing.rate_of_return import only_rate_of_return
from emberflow.data.tax import TAX_LOSSES, yearly_shares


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


class LoanYear(NamedTuple):
    """One year of the loan, in the money of that year. `cover` is cash before tax over the payment."""

    year: int
    drawn: float
    interest: float
    repayment: float
    balance: float
    cover: float | None


@dataclass(frozen=True)
class Project:
    """A plant as an investment. Amounts are in year-0 money; `revenue` and `operating_cost` are one year's.

    Present values take floats or Pyomo expressions. The cash flow, IRR and payback take floats.
    With losses carried forward, expressions need `larger` and `required_revenue`, as `PlantCosting` gives.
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
    depreciation: str = "straight-line"
    depreciation_rate: Any = None
    tax_losses: str = "credited"
    construction_years: int = 0
    debt_fraction: Any = 0.0
    debt_interest: Any = 0.0
    debt_term: int | None = None
    replacement: Any = 0.0
    replacement_interval: int | None = None
    larger: Callable[[Any, Any], Any] = field(default=max, compare=False, repr=False)
    required_revenue: Any = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name, years in (
            ("depreciation_period", self.depreciation_period),
            ("debt_term", self.loan_years),
        ):
            if not 1 <= years <= self.lifetime:
                raise ValueError(
                    f"{name} is {years} years; it must be from 1 to the lifetime of {self.lifetime}"
                )
        if self.tax_losses not in TAX_LOSSES:
            raise ValueError(f"tax_losses is {self.tax_losses!r}; it must be one of {TAX_LOSSES}")

    @cached_property
    def investment(self) -> Any:
        """The capital less any grant."""
        return self.capital * (1 - self.grant)

    @cached_property
    def loan(self) -> Any:
        """What is owed in year 0, with the interest of the years of construction."""
        return self.debt_fraction * self.investment * self._compounded(self.debt_interest)

    @property
    def loan_years(self) -> int:
        return self.lifetime if self.debt_term is None else self.debt_term

    @cached_property
    def loan_payment(self) -> Any:
        """Interest and repayment together, which are the same in each year."""
        return self.loan / _geometric_sum(1 / (1 + self.debt_interest), self.loan_years)

    @cached_property
    def annuity_factor(self) -> Any:
        """Present value of one unit a year that rises with inflation."""
        return _geometric_sum((1 + self.inflation) / (1 + self.discount_rate), self.lifetime)

    @cached_property
    def life_cycle_cost(self) -> Any:
        """Present value of all costs, after tax relief.

        Losses that are carried forward get the relief that they would if the plant just broke even.
        """
        if self.tax_losses == "credited":
            return self._cost_with_credits
        revenue = self._break_even_revenue() if self.required_revenue is None else self.required_revenue
        return (1 - self.tax_rate) * self.annuity_factor * revenue

    @cached_property
    def npv(self) -> Any:
        """Net present value to the owner, in year 0."""
        if self.tax_losses == "credited":
            return (1 - self.tax_rate) * self.annuity_factor * self.revenue - self._cost_with_credits
        return self._present(self.owner_cash) - self._equity_in_year_0

    def levelised_cost(self, output: Any) -> Any:
        """After-tax cost of each unit of the yearly `output`, with no credit for by-products."""
        return self.life_cycle_cost / (self.annuity_factor * output)

    def cost_before_tax(self, output: Any) -> Any:
        """The levelised cost with no tax, grant or loan."""
        capital = self.capital * self._compounded(self.discount_rate) + self._replacements_now
        return (capital / self.annuity_factor + self.operating_cost) / output

    @property
    def capital_charge_rate(self) -> Any:
        """The mean real value of the level yearly payment that repays a loan of 1 (Brammer 2001, eq. 2.8)."""
        payment = 1 / _geometric_sum(1 / (1 + self.discount_rate), self.lifetime)
        return payment * _geometric_sum(1 / (1 + self.inflation), self.lifetime) / self.lifetime

    def annuity_cost(self, output: Any, other_revenue: Any) -> Any:
        """A mean year's real cost of each unit of `output`, less other revenue, with no tax.

        It weighs all years equally, so it is at most the break-even price if interest exceeds inflation.
        """
        charge = self.capital_charge_rate * self.investment * self._compounded(self.discount_rate)
        replacements = self.replacement * len(self._replacement_years) / self.lifetime
        return (charge + replacements + self.operating_cost - other_revenue) / output

    def break_even_price(self, output: Any, other_revenue: Any) -> Any:
        """The price of the yearly `output` at which the NPV is zero, given a year's other revenue."""
        needed = self.life_cycle_cost / ((1 - self.tax_rate) * self.annuity_factor)
        return (needed - other_revenue) / output

    def year_amounts(self, year: int) -> tuple[Any, Any, Any, Any]:
        """A year's revenue, cost with any replacement, depreciation and tax, in that year's money."""
        return *self._before_tax(year), self._taxes[year - 1]

    def owner_cash(self, year: int) -> Any:
        """What is left of a year's revenue after costs, the loan and tax."""
        revenue, cost, _, tax = self.year_amounts(year)
        return revenue - cost - tax - (self.loan_payment if year <= self.loan_years else 0.0)

    def cash_flow(self) -> list[CashFlowYear]:
        """From the start of construction to year `lifetime`. `investment` is the owner's own money."""
        return list(self._cash_flow)

    @cached_property
    def _cash_flow(self) -> list[CashFlowYear]:
        equity = (1 - self.debt_fraction) * self.investment
        rows = [(year, equity * x, 0.0, 0.0, 0.0, 0.0, -equity * x) for year, x in self._spending.items()]
        rows += [(year, 0.0, *self.year_amounts(year), self.owner_cash(year)) for year in self._years]
        years, total, present_value = [], 0.0, 0.0
        for row in rows:
            total += row[-1]
            present_value += row[-1] / (1 + self.discount_rate) ** row[0]
            years.append(CashFlowYear(*row, total, present_value))
        return years

    def loan_schedule(self) -> list[LoanYear]:
        """From the first drawing to the last payment. Interest during construction is added to the loan."""
        years, balance = [], 0.0
        for year, share in self._spending.items():
            drawn, interest = share * self.debt_fraction * self.investment, balance * self.debt_interest
            balance += drawn + interest
            years.append(LoanYear(year, drawn, interest, 0.0, balance, None))
        for year in range(1, self.loan_years + 1):
            repaid = self.loan_payment - self._interest(year)
            balance = balance - repaid if year < self.loan_years else 0.0
            cover = self.debt_cover(year) if self.loan else None
            years.append(LoanYear(year, 0.0, self._interest(year), repaid, balance, cover))
        return years

    def debt_cover(self, year: int) -> Any:
        """A year's revenue less its costs, before tax, over the payment on the loan."""
        revenue, cost, _ = self._before_tax(year)
        return (revenue - cost) / self.loan_payment

    def min_debt_cover(self) -> float | None:
        """The debt cover of the worst year; None with no loan."""
        return min(map(self.debt_cover, range(1, self.loan_years + 1))) if self.loan > 0 else None

    def without_debt(self) -> "Project":
        has_none = isinstance(self.debt_fraction, float) and self.debt_fraction == 0
        return self if has_none else replace(self, debt_fraction=0.0)

    def irr(self) -> float | None:
        """The nominal discount rate at which the NPV would be zero with no loan."""
        return self.without_debt().equity_irr()

    def equity_irr(self) -> float | None:
        """The nominal discount rate at which the NPV is zero. None if there is no such rate, or several."""
        return only_rate_of_return([year.cash_flow for year in self.cash_flow()])

    def payback(self) -> float | None:
        """Years of operation until the investment is repaid for good, with no loan and no discounting.

        None if it never is.
        """
        years = self.without_debt().cash_flow()
        if years[-1].cumulative_cash_flow < 0:
            return None
        for before, after in reversed(list(pairwise(years))):
            if before.cumulative_cash_flow < 0:
                return before.year - before.cumulative_cash_flow / after.cash_flow
        return 0.0

    @property
    def _years(self) -> range:
        return range(1, self.lifetime + 1)

    @property
    def _spending(self) -> dict[int, float]:
        """The share of the capital by year. Half of a year's is paid at its start, and half at its end."""
        if not (count := self.construction_years):
            return {0: 1.0}
        return {year: (0.5 if year in (-count, 0) else 1.0) / count for year in range(-count, 1)}

    def _compounded(self, rate: Any) -> Any:
        """What one unit of capital has grown to by year 0."""
        return sum(share * (1 + rate) ** -year if year else share for year, share in self._spending.items())

    def _present(self, amount: Callable[[int], Any], years: range | None = None) -> Any:
        return sum(
            amount(year) / (1 + self.discount_rate) ** year
            for year in (self._years if years is None else years)
        )

    @property
    def _equity_in_year_0(self) -> Any:
        return (1 - self.debt_fraction) * self.investment * self._compounded(self.discount_rate)

    @property
    def _replacement_years(self) -> range:
        """Nothing is replaced in the last year."""
        interval = self.replacement_interval or self.lifetime
        return range(interval, self.lifetime, interval)

    @property
    def _replacements_now(self) -> Any:
        return self.replacement * self._present(
            lambda year: (1 + self.inflation) ** year, self._replacement_years
        )

    @cached_property
    def _depreciable(self) -> Any:
        """Interest during construction is written off with the plant."""
        if not self.construction_years:
            return self.investment
        return self.investment * (1 - self.debt_fraction) + self.loan

    @cached_property
    def _written_off(self) -> list[Any]:
        """The share in each year. What would outlast the plant goes in its last."""
        shares = yearly_shares(self.depreciation, self.depreciation_period, self.depreciation_rate)
        if len(shares) > self.lifetime:
            shares[self.lifetime - 1 :] = [sum(shares[self.lifetime - 1 :])]
        if self.depreciation_deflator != "published":
            return shares
        # Diyoke (2018) deflates by (1 - e) a year, not 1 / (1 + e), which shrinks the nominal allowance.
        return [share * (1 - self.inflation**2) ** year for year, share in enumerate(shares, start=1)]

    def _interest_share(self, year: int) -> Any:
        return 1 - (1 + self.debt_interest) ** (year - self.loan_years - 1)

    def _interest(self, year: int) -> Any:
        return self.loan_payment * self._interest_share(year) if year <= self.loan_years else 0.0

    def _before_tax(self, year: int) -> tuple[Any, Any, Any]:
        price_level = (1 + self.inflation) ** year
        cost = self.operating_cost + (self.replacement if year in self._replacement_years else 0.0)
        share = self._written_off[year - 1] if year <= len(self._written_off) else 0.0
        return self.revenue * price_level, cost * price_level, self._depreciable * share

    @cached_property
    def _taxes(self) -> list[Any]:
        profits = []
        for year in self._years:
            revenue, cost, depreciation = self._before_tax(year)
            profits.append(revenue - cost - depreciation - self._interest(year))
        if self.tax_losses == "credited":
            return [self.tax_rate * profit for profit in profits]
        taxes, carried = [], 0.0
        for profit in profits:
            before, carried = carried, self.larger(carried - profit, 0.0)
            taxes.append(self.tax_rate * (profit - before + carried))
        return taxes

    @cached_property
    def _cost_with_credits(self) -> Any:
        """In sums that are short enough to differentiate cheaply."""
        tax, shares = self.tax_rate, self._written_off
        written_off = self._present(lambda year: shares[year - 1], range(1, len(shares) + 1))
        payments = self._present(
            lambda year: 1 - tax * self._interest_share(year), range(1, self.loan_years + 1)
        )
        running = self.annuity_factor * self.operating_cost + self._replacements_now
        relief = tax * self._depreciable * written_off
        return self._equity_in_year_0 + self.loan_payment * payments + (1 - tax) * running - relief

    def _break_even_revenue(self) -> float:
        def npv_at(revenue: float) -> float:
            return float(replace(self, revenue=revenue).npv)

        # The NPV rises with revenue, so a bracket that widens must come to hold the root.
        middle = self._cost_with_credits / ((1 - self.tax_rate) * self.annuity_factor)
        width = abs(middle) + 1.0
        while npv_at(middle - width) > 0 or npv_at(middle + width) < 0:
            width *= 2
        return float(brentq(npv_at, middle - width, middle + width, rtol=1e-14))


def _geometric_sum(ratio: Any, terms: int) -> Any:
    # Term by term, because the closed form is 0 / 0 when the discount rate equals inflation.
    return sum(ratio**power for power in range(1, terms + 1))
