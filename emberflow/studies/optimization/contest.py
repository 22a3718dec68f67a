"""How sure an optimum is: how often each rival wins, and the prices that decide between the first two."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from emberflow.costing.errors import Item
from emberflow.studies.optimization.request import Request
from emberflow.studies.optimization.rivals import (
    CLEAR,
    Rival,
    burdens,
    drawn_changes,
    upset_shares,
    win_shares,
)
from emberflow.studies.result import Quantity, Table

_FACTORS = np.unique(np.r_[np.linspace(0.01, 1, 34), np.geomspace(1, 20, 34)])
_MOST_PRICES = 5
_MOST_NAMED = 3


class Contest(NamedTuple):
    results: dict[str, Quantity]
    tables: dict[str, Table]
    notes: list[str]


class _Lever(NamedTuple):
    """`swing` is how far its range moves the gap; `change` is the relative one that closes the gap."""

    swing: float
    items: str
    price_input: str
    change: float | None
    low: float
    high: float


def hold_contest(rivals: Sequence[Rival], request: Request, unit: str) -> Contest:
    """`rivals` come best first, and `unit` is the objective's."""
    changes = drawn_changes([rival.priced for rival in rivals], request.objective)
    drawn = burdens(changes + [[rival.objective] for rival in rivals], request)
    wins, upsets = win_shares(drawn), upset_shares(drawn, 0)
    names = [_name(rival, rivals) for rival in rivals]
    tied = [k for k in range(1, len(rivals)) if upsets[k] > 1 - CLEAR]
    rows = [
        [names[k], rival.objective, float(wins[k]), float(upsets[k]) if k else None, _verdict(k, tied)]
        for k, rival in enumerate(rivals)
    ]
    columns = [("design", ""), (request.objective, unit), ("win_share", ""), ("share_ahead_of_first", "")]
    title = f"How often each wins, in {drawn.shape[1]:,} draws of equipment prices"
    tables = {"rivals": Table(title, [*columns, ("verdict", "")], rows)}

    # A rival that no price can part from the first is of no use for naming one.
    apart = [k for k in range(1, len(rivals)) if not np.allclose(drawn[k], drawn[0], rtol=1e-7, atol=0)]
    second = max(apart or [1], key=lambda k: upsets[k])
    beaten = "the second" if tied == [second] else names[second]
    leader = "the first" if tied else names[0]
    ahead = f"{leader} beats {beaten} in {1 - upsets[second]:.0%} of the draws of equipment prices"
    if tied:
        others = "; ".join(names[k] for k in tied[:_MOST_NAMED]) + "; and more" * (len(tied) > _MOST_NAMED)
        said = f"It is a tie between {names[0]} and {others}"
        notes = [f"{said}: {ahead}, and a clear win takes {CLEAR:.0%}." if second in apart else f"{said}."]
    else:
        notes = [f"The winner is clear: {ahead}."]
    results = {"win_share": Quantity(float(wins[0])), "tie": Quantity(bool(tied))}
    if levers := _levers(rivals[0], rivals[second], request.objective):
        headings = ("items", "input", "break_even_change", "low_change", "high_change")
        tables["deciding_prices"] = Table(
            f"The prices that could put {names[second]} first, weightiest first",
            [(name, "") for name in headings],
            [[x.items, x.price_input, x.change, x.low - 1, x.high - 1] for x in levers[:_MOST_PRICES]],
        )
        lever = next((x for x in levers if x.change is not None), levers[0])
        results |= {"deciding_price": Quantity(lever.items), "deciding_price_change": Quantity(lever.change)}
        notes.append(_advice(lever, names[second], second in tied))
    notes.append("In the draws each design is held as it is, and its constraints are not checked again.")
    return Contest(results, tables, notes)


def _verdict(place: int, tied: list[int]) -> str:
    if place == 0:
        return "tie" if tied else "wins"
    return "tie" if place in tied else "loses"


def _name(rival: Rival, rivals: Sequence[Rival]) -> str:
    parts = [f"{key} = {value}" for key, value in rival.choices.items()]
    if sum(other.choices == rival.choices for other in rivals) > 1:
        parts.append(f"optimum {rival.number} ({rival.mark})")
    return ", ".join(parts)


def _levers(first: Rival, second: Rival, objective: str) -> list[_Lever]:
    """Each group of items that moves the gap between the two, with all other prices as estimated."""
    groups: dict[str, list[Item]] = {}
    for item in (*first.priced.items, *second.priced.items):
        groups.setdefault(item.group, []).append(item)
    levers = []
    for group, items in groups.items():

        def factors(item: Item, group: str = group) -> Any:
            return _FACTORS if item.group == group else 1.0

        ours, theirs = (x.objective + x.priced.change(objective, factors) for x in (first, second))
        gaps = np.zeros_like(_FACTORS) + theirs - ours
        largest = max(items, key=lambda item: item.capital)
        swing = float(np.ptp(np.interp([largest.low, largest.high], _FACTORS, gaps)))
        if swing > 1e-7 * abs(first.objective):
            labels = _listed([item.block[0] for item in sorted(items, key=lambda item: -item.capital)])
            levers.append(
                _Lever(swing, labels, largest.block[1], _break_even(gaps), largest.low, largest.high)
            )
    return sorted(levers, key=lambda lever: -lever.swing)


def _listed(labels: list[str]) -> str:
    first, *rest = dict.fromkeys(labels)
    return " and ".join([first, *rest]) if len(rest) < 2 else f"{first} and {len(rest)} like it"


def _break_even(gaps: np.ndarray) -> float | None:
    """The least relative change of the price at which the gap is zero."""
    roots = [
        _FACTORS[k] + (_FACTORS[k + 1] - _FACTORS[k]) * gaps[k] / (gaps[k] - gaps[k + 1]) - 1
        for k in np.flatnonzero((gaps[:-1] * gaps[1:] <= 0) & (gaps[:-1] != gaps[1:]))
    ]
    return float(min(roots, key=abs)) if roots else None


def _advice(lever: _Lever, second: str, is_tie: bool) -> str:
    price = f"{lever.items} ({lever.price_input})" if lever.price_input else lever.items
    opening = (
        f"The price that {'would do most to settle it' if is_tie else 'matters most'} is that of {price}"
    )
    if lever.change is None:
        return f"{opening}, but no one price makes {second} win."
    return (
        f"{opening}: {second} wins if it is more than {abs(lever.change):.1%} "
        f"{'dearer' if lever.change > 0 else 'cheaper'} than estimated, and its range is "
        f"{lever.low - 1:+.0%} to {lever.high - 1:+.0%}."
    )
