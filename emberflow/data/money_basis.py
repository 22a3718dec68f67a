"""A currency and a cost year, and what other money is worth in them."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from emberflow.data import read_data
from emberflow.errors import InputError

BASE_YEAR = 2017
LAST_PUBLISHED_YEAR = 2023
MARKET_CURRENCIES = ("GBP", "EUR", "USD")

_MARKET = {int(year): row for year, row in read_data("money")["year"].items()}
_FIRST_RATES, _LAST_YEAR = min(_MARKET), max(_MARKET)
INDEX = {int(year): index for year, index in read_data("money")["early_index"].items()} | {
    year: row["index"] for year, row in _MARKET.items()
}
_CODE = re.compile(r"\b(?!BTU|LHV|HHV)[A-Z]{3}\b")


def currency_of(unit: str) -> str | None:
    """The currency's code in a fixed unit such as "EUR/kWh", or None if it is not money."""
    return found[0] if (found := _CODE.search(unit)) else None


def in_currency(unit: str, currency: str) -> str:
    """The same fixed unit with another currency's code."""
    return _CODE.sub(currency, unit)


class Price(NamedTuple):
    """An amount as its source gives it. With no `year`, it is money of the case's cost year."""

    amount: float
    currency: str
    year: int | None = None


@dataclass(frozen=True)
class MoneyBasis:
    """The money of a case. The fields are those of `finance`; a rate that the user left out is None.

    `through_dollars` applies the index, which is one of dollar prices, to dollars rather than to pounds.
    """

    currency: str = "GBP"
    cost_year: int = BASE_YEAR
    exchange_rate: float | None = None
    cost_index: float | None = None
    base_index: float | None = None
    gbp_per_eur: float | None = None
    gbp_per_usd: float | None = None
    through_dollars: bool = False

    def __post_init__(self) -> None:
        code, year = self.currency, self.cost_year
        if year not in INDEX and self.cost_index is None:
            raise InputError(
                f"finance.cost_year is {year}. Allowed: {min(INDEX)} to {_LAST_YEAR}, or a later year with "
                f"its finance.cost_index (that of {BASE_YEAR} is {INDEX[BASE_YEAR]:g})."
            )
        if self.base_index is not None and self.cost_index is None:
            raise InputError(f"finance.base_index = {self.base_index:g} needs finance.cost_index as well.")
        if self.cost_index is not None and not 0.1 <= self._index_ratio <= 10:
            raise InputError(
                f"finance.cost_index = {self.cost_index:g} makes prices {self._index_ratio:.3g} times those "
                f"of {BASE_YEAR}. Allowed: 0.1 to 10 times. Give that year's value as finance.base_index."
            )
        if code == "GBP" and self.exchange_rate not in (None, 1):
            raise InputError(
                f"finance.exchange_rate = {self.exchange_rate:g} has no effect while finance.currency is "
                '"GBP". Leave it out, or name the currency.'
            )
        if code not in MARKET_CURRENCIES and self.exchange_rate is None:
            raise InputError(
                f'finance.currency is "{code}", which has no built-in rate. Give finance.exchange_rate, '
                f"in {code} for one pound, or choose one of {', '.join(MARKET_CURRENCIES)}."
            )
        if year < _FIRST_RATES and (self.through_dollars or not (code == "GBP" or self._own_rate)):
            raise InputError(
                f"finance.cost_year is {year}, and exchange rates start in {_FIRST_RATES}. Allowed: "
                f'{_FIRST_RATES} to {_LAST_YEAR}, or an earlier year in GBP with costs.escalation = "index".'
            )

    @property
    def _index_ratio(self) -> float:
        return float((self.cost_index or INDEX[self.cost_year]) / (self.base_index or INDEX[BASE_YEAR]))

    @property
    def _own_rate(self) -> str | None:
        """The input that gives the rate of the case's currency, if one does."""
        names = ("exchange_rate", f"gbp_per_{self.currency.lower()}")
        return next((name for name in names if getattr(self, name, None)), None)

    def pounds_for_one(self) -> dict[str, float]:
        """By currency, in the cost year: the user's rates, else the market's."""
        if self.cost_year < _FIRST_RATES:
            usual = read_data("costs")["exchange"]
            euro, dollar = usual["gbp_per_eur"], usual["gbp_per_usd"]
        else:
            row = _MARKET[min(self.cost_year, _LAST_YEAR)]
            euro, dollar = row["GBP"] / row["EUR"], row["GBP"]
        rates = {"GBP": 1.0, "EUR": self.gbp_per_eur or euro, "USD": self.gbp_per_usd or dollar}
        return rates | ({self.currency: 1 / self.exchange_rate} if self.exchange_rate else {})

    @property
    def per_pound(self) -> float:
        """This currency for one pound of the same year."""
        return self.exchange_rate or 1 / self.pounds_for_one()[self.currency]

    @property
    def level(self) -> float:
        """This money for one pound of 2017."""
        drift = 1.0
        if self.through_dollars:
            drift = _MARKET[min(self.cost_year, _LAST_YEAR)]["GBP"] / _MARKET[BASE_YEAR]["GBP"]
        return self._index_ratio * drift * self.per_pound

    def value_of(self, price: Price) -> float:
        """The amount in this money."""
        rates = self.pounds_for_one()
        if price.currency not in rates:
            raise InputError(
                f"this case has no exchange rate for {price.currency}, only for {', '.join(rates)}"
            )
        if price.year is None or (price.year == self.cost_year and self.cost_index is None):
            return price.amount * (rates[price.currency] / rates[self.currency])
        first = _FIRST_RATES if self.through_dollars or price.currency != "GBP" else min(INDEX)
        if price.currency not in MARKET_CURRENCIES or not first <= price.year <= _LAST_YEAR:
            raise InputError(
                f"a dated price must be in {', '.join(MARKET_CURRENCIES)}, of {first} to {_LAST_YEAR}"
            )
        source = MoneyBasis(price.currency, price.year, through_dollars=self.through_dollars)
        return price.amount * (self.level / source.level)

    def dated(self, amount: float) -> Price:
        """An amount of this money, as a price that any other case can take."""
        if self.currency == "GBP" and self.cost_index is None:
            return Price(amount, "GBP", self.cost_year)
        return Price(amount / self.level, "GBP", BASE_YEAR)

    def notes(self) -> list[str]:
        """How this money follows from pounds of 2017."""
        year, notes = self.cost_year, []
        if self.currency != "GBP":
            source = f"finance.{self._own_rate}" if self._own_rate else "the year's mean market rate"
            notes.append(f"One pound of {year} is {self.per_pound:.5g} {self.currency} ({source}).")
        if year != BASE_YEAR or self.cost_index is not None:
            index = "the plant cost index" if self.cost_index is None else "finance.cost_index"
            notes.append(
                f"Capital and default prices are brought to {year} by {index}"
                f"{', through dollars' * self.through_dollars}, which does not track wages, fuel or power. "
                f"Prices in the case are read as money of {year}."
            )
        if year > LAST_PUBLISHED_YEAR and self.cost_index is None:
            notes.append(
                f"The plant cost index of {year}, {INDEX[year]:g}, is an estimate. "
                "Give finance.cost_index if you have the published one."
            )
        if year > _LAST_YEAR:
            notes.append(f"The market's exchange rates are taken as those of {_LAST_YEAR}, the latest held.")
        return notes
