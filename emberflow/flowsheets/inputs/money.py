"""The money in which a case is stated and reported: its part of the table `finance`."""

from typing import Any

from emberflow.data import read_data
from emberflow.data.money_basis import BASE_YEAR, INDEX, MoneyBasis
from emberflow.inputs import Section, count, number
from emberflow.inputs.fields import currency_code

_EXCHANGE = read_data("costs")["exchange"]
_RATES = ("gbp_per_eur", "gbp_per_usd")
_STRAIGHT_BY_INDEX = ("index", "published")
_BELONGS_TO = {"exchange_rate": "currency", "cost_index": "cost_year", "base_index": "cost_year"}

MONEY_KEYS = ("currency", "cost_year", "exchange_rate", "cost_index", "base_index", *_RATES)


class Money(Section):
    gbp_per_eur: float = number(
        _EXCHANGE["gbp_per_eur"],
        "Pounds for one euro in the cost correlations; if given, in prices and results too",
        ge=0.1,
        le=10,
    )
    gbp_per_usd: float = number(
        _EXCHANGE["gbp_per_usd"],
        "Pounds for one US dollar in the cost correlations; if given, in prices and results too",
        ge=0.1,
        le=10,
    )
    currency: str = currency_code(
        "GBP", "Currency of prices and results; any but GBP, EUR or USD needs a rate"
    )
    cost_year: int = count(
        BASE_YEAR,
        f"Year of the money in prices and results; one after {max(INDEX)} needs an index",
        ge=min(INDEX),
        le=2100,
    )
    exchange_rate: float | None = number(
        None,
        "Units of the currency for one pound; if not given, the cost year's market rate",
        ge=1e-3,
        le=1e7,
        structural=True,
    )
    cost_index: float | None = number(
        None,
        "Your own cost index in the cost year; if not given, the plant cost index",
        gt=0,
        structural=True,
    )
    base_index: float | None = number(
        None, f"Your own cost index in {BASE_YEAR}; if not given, {INDEX[BASE_YEAR]:g}", gt=0, structural=True
    )

    def money_basis(self, escalation: str = "index") -> MoneyBasis:
        """This money, under the given `costs.escalation`."""
        given = {
            name: getattr(self, name) for name in MONEY_KEYS if name in self._stated or name not in _RATES
        }
        return MoneyBasis(**given, through_dollars=escalation not in _STRAIGHT_BY_INDEX)

    def check(self) -> None:
        self.money_basis()

    def independent_values(self) -> dict[str, Any]:
        # A case file that spelt these rates out would put them in place of the market's.
        values = super().independent_values()
        return {name: x for name, x in values.items() if name in self._stated or name not in _RATES}

    def _merge(self, earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
        # A rate is of one currency, and an index of one year.
        changed = {name for name in later if name in earlier and later[name] != earlier[name]}
        if "cost_index" in later:
            changed.discard("cost_year")
        return {name: x for name, x in earlier.items() if _BELONGS_TO.get(name) not in changed} | later
