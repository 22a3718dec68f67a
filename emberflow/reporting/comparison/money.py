"""Results brought to one currency and cost year.

Each case is solved in its own money, and its sums are then multiplied by one factor. Solving it again in
another year would read the prices that it states as money of that year, which only relabels them.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from emberflow.data.money_basis import BASE_YEAR, MoneyBasis, currency_of, in_currency
from emberflow.errors import InputError
from emberflow.reporting.conversions import Conversion, by_column
from emberflow.studies.result import Quantity, Result


def money_of(result: Result) -> MoneyBasis | None:
    """None for a plant with no costs."""
    if "finance.discount_rate" not in result.inputs:
        return None
    stated: dict[str, Any] = {key: entry.value for key, entry in result.inputs.items()}
    names = ["exchange_rate", "cost_index", "base_index"]
    # These two always have a value, and set the currency's rate only if the case stated them.
    names += [x for x in ("gbp_per_eur", "gbp_per_usd") if any(f"(finance.{x})" in n for n in result.notes)]
    given: dict[str, Any] = {name: stated.get(f"finance.{name}") for name in names}
    return MoneyBasis(
        stated.get("finance.currency") or "GBP",
        int(stated.get("finance.cost_year") or BASE_YEAR),
        through_dollars=stated.get("costs.escalation") == "dollar-index",
        **given,
    )


def common_money(own: list[MoneyBasis], currency: str | None, year: int | None) -> MoneyBasis:
    """The first case's, but for the currency or year asked for. A case in that money gives its rates."""
    first = own[0]
    code, year = (currency or first.currency).strip().upper(), first.cost_year if year is None else year
    code = {"£": "GBP", "€": "EUR", "$": "USD"}.get(code, code)
    if same := [x for x in own if (x.currency, x.cost_year) == (code, year)]:
        return same[0]
    rated = next((x for x in own if x.currency == code), MoneyBasis())
    indexed = next((x for x in own if x.cost_year == year), MoneyBasis())
    try:
        return replace(
            rated,
            currency=code,
            cost_year=year,
            cost_index=indexed.cost_index,
            base_index=indexed.base_index,
            through_dollars=False,
        )
    except InputError as error:
        raise InputError(f"The cases cannot be shown in {code} of {year}: {error}") from None


def factors(own: Mapping[str, MoneyBasis], common: MoneyBasis) -> dict[str, float]:
    """By case. Cases in the same money share the factor of the first of them, and keep their ratio."""
    found: dict[tuple[str, int], float] = {(common.currency, common.cost_year): 1.0}
    for money in own.values():
        found.setdefault((money.currency, money.cost_year), _factor(money, common))
    return {label: found[money.currency, money.cost_year] for label, money in own.items()}


def _factor(money: MoneyBasis, common: MoneyBasis) -> float:
    if money.cost_year == common.cost_year:
        return common.per_pound / money.per_pound
    with suppress(InputError):  # the early years have no dollar rate
        return replace(common, through_dollars=money.through_dollars).level / money.level
    return common.level / replace(money, through_dollars=False).level


def converted(result: Result, factor: float, currency: str) -> Result:
    """With its inputs, results and table of capital in that currency."""

    def rule(unit: str) -> Conversion:
        if not currency_of(unit):
            return Conversion(unit)
        is_above_the_line = currency_of(unit.partition("/")[0])
        return Conversion(in_currency(unit, currency), factor if is_above_the_line else 1 / factor)

    def quantities(entries: Mapping[str, Quantity]) -> dict[str, Quantity]:
        return {name: Quantity(rule(x.unit)(x.value), rule(x.unit).unit) for name, x in entries.items()}

    tables = {
        name: by_column(table, [rule(unit) for _, unit in table.columns])
        for name, table in result.tables.items()
        if name == "capital"
    }
    return replace(
        result, inputs=quantities(result.inputs), results=quantities(result.results), tables=tables
    )
