"""The ways in which capital is written off against tax."""

from typing import Any

DEPRECIATION = ("straight-line", "declining-balance", "macrs")
TAX_LOSSES = ("credited", "carried-forward")
MACRS_CLASSES = {3: 2.0, 5: 2.0, 7: 2.0, 10: 2.0, 15: 1.5, 20: 1.5}
"""Each class of property, in years, and its rate over the straight line's (IRS Publication 946)."""


def yearly_shares(method: str, period: int, rate: Any = None) -> list[Any]:
    """The share of the capital that is written off in each year from the first. They add up to 1."""
    if method == "straight-line":
        return [1 / period] * period
    if method == "declining-balance":
        rate = min(2 / period, 1.0) if rate is None else rate
        left = [1.0, *((1 - rate) ** year for year in range(1, period))]
        return [*(rate * balance for balance in left[:-1]), left[-1]]
    if method != "macrs" or period not in MACRS_CLASSES:
        raise ValueError(
            f"depreciation is {method!r} over {period} years; it must be one of {DEPRECIATION}, "
            f"and MACRS has the periods {tuple(MACRS_CLASSES)}"
        )
    # Half a year at first; then a declining balance, until a straight line to the end gives more.
    rate = MACRS_CLASSES[period] / period
    shares = [rate / 2]
    for year in range(1, period):
        shares.append((1 - sum(shares)) * max(rate, 1 / (period + 0.5 - year)))
    return [*shares, 1 - sum(shares)]
