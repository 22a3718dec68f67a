"""The money in which a case is stated and reported: its part of the table `finance`."""

from emberflow.data import read_data
from emberflow.inputs import Section, count, number

_EXCHANGE = read_data("costs")["exchange"]

MONEY_KEYS = ("gbp_per_eur", "gbp_per_usd")


class Money(Section):
    gbp_per_eur: float = number(_EXCHANGE["gbp_per_eur"], "Pounds for one euro", ge=0.1, le=10)
    gbp_per_usd: float = number(_EXCHANGE["gbp_per_usd"], "Pounds for one US dollar", ge=0.1, le=10)
    # The years of the plant cost index that IDAES holds.
    cost_year: int = count(2017, "Year of the money in prices and results", ge=1990, le=2023)
