"""How the prices among a plant's inputs follow its currency and cost year.

Inputs are declared in "GBP", which stands for the case's money. Each is held as a number of that money, and
the plant's inputs keep the `Price` that it came from, so that a change of money starts from the source.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from emberflow.data.money_basis import MoneyBasis, Price, currency_of, in_currency
from emberflow.errors import InputError
from emberflow.inputs.kinds import Kind, Number, TypedPrice
from emberflow.inputs.numbers import exact_text

if TYPE_CHECKING:
    from emberflow.inputs.section import Section

_FINANCE = (
    "currency",
    "cost_year",
    "exchange_rate",
    "cost_index",
    "base_index",
    "gbp_per_eur",
    "gbp_per_usd",
)
BASIS_KEYS = frozenset({*(f"finance.{name}" for name in _FINANCE), "costs.escalation", "costs.basis"})


def money_after(inputs: Any, layers: Sequence[Mapping[str, Any]] = ()) -> MoneyBasis:
    """The money of a costed plant's inputs, once these layers of changes are applied."""
    finance, costs = (_after(inputs, table, layers) for table in ("finance", "costs"))
    money: MoneyBasis = finance.money_basis(getattr(costs, "escalation", "index"))
    return money


def _after(inputs: Any, table: str, layers: Sequence[Mapping[str, Any]]) -> Any:
    """The table with only those of the changes that bear on the money."""
    section, prefix = getattr(inputs, table, None), f"{table}."
    changes = [
        {key.removeprefix(prefix): layer[key] for key in BASIS_KEYS & layer.keys() if key.startswith(prefix)}
        for layer in layers
    ]
    return section.revised(changes) if section is not None and any(changes) else section


def kind_in(money: MoneyBasis, key: str, kind: Kind) -> Kind:
    """A price's kind with the unit and the bounds of this money."""
    if not isinstance(kind, Number) or money.currency == kind.bounds_in == "GBP":
        return kind
    if key == f"finance.gbp_per_{money.currency.lower()}" and money.exchange_rate is None:
        return replace(kind, structural=True)  # it sets the unit of the results
    if not currency_of(kind.unit):
        return kind
    rates = money.pounds_for_one()
    scale = rates.get(kind.bounds_in, 1.0) / rates[money.currency]
    bounds: dict[str, Any] = {
        name: bound * scale for name in ("ge", "gt", "le", "lt") if (bound := getattr(kind, name))
    }
    return replace(kind, unit=in_currency(kind.unit, money.currency), bounds_in=money.currency, **bounds)


def repriced(
    inputs: "Section", layers: Sequence[Mapping[str, Any]], money: MoneyBasis
) -> tuple[dict[str, float], dict[str, Price | None]]:
    """The new values of the prices that `layers` leave alone, and the source of every price."""
    sources, values = inputs.price_sources(), {}
    changed = {key: value for layer in layers for key, value in layer.items()}
    for key in sources.keys() & changed.keys():
        if isinstance(value := changed[key], TypedPrice):
            sources[key] = value.source
        else:
            sources[key] = None if value is None else Price(value, money.currency)
    for key, source in sources.items() if money != inputs.money() else ():
        if source is not None and source.amount and key not in changed:
            try:
                values[key] = money.value_of(source)
            except InputError as error:
                raise InputError(f"{key} is {source.amount:g} {source.currency}: {error}.") from None
    return values, sources


def price_text(source: Price, unit: str) -> str:
    """What reads back as this price, whatever the money of the case."""
    dated = f" of {source.year}" if source.year and source.amount else ""
    return f"{exact_text(source.amount)} {in_currency(unit, source.currency)}{dated}"


def conversion_notes(inputs: "Section") -> list[str]:
    """One for each price that was stated in another currency than the case's."""
    money, notes = inputs.money(), []
    flat = inputs.flatten()
    for key, source in inputs.price_sources().items():
        if money and source and source.amount and source.year is None and source.currency != money.currency:
            held = flat[key]
            notes.append(
                f"{key} was given as {source.amount:g} {in_currency(held.unit, source.currency)}, and is "
                f"converted to {held.value:.5g} {held.unit} at {held.value / source.amount:.5g} "
                f"{money.currency} for one {source.currency}."
            )
    return notes
