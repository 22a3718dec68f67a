"""What the words of a column's heading say that it holds."""

import re

from emberflow.inputs.user_tables.columns import Column

HEAT_WORDS = {"heat", "heating", "thermal"}
POWER_WORDS = {"power", "electricity", "electric", "electrical", "elec"}
DEMAND_WORDS = {"demand", "load", "consumption"}
FILLER_WORDS = {"total", "mean", "average", "hourly", "site", "district", "energy", "use"}
_SERIES_WORDS = {
    "price": r"price|tariff|preis|prix|precio|\b(lb?mp|rrp)\b",
    "wind": r"\bwind\b(?! ?(speed|direction))",
    "heat": r"\b(heat|heating|thermal)\b",
    "demand": r"demand|\bload\b|consumption|netzlast",
}


def heading_words(heading: str) -> set[str]:
    """The words of a heading in lower case, however they are joined."""
    return set(_spaced(heading).split())


def _spaced(heading: str) -> str:
    return re.sub(r"[\W_]+|(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", heading).lower()


def series_kind(column: Column, *, by_unit: bool = False) -> str | None:
    """The kind of series that the heading names or, with `by_unit`, that its unit suggests."""
    if by_unit and re.search(r"(/|per ?)[kmg]wh", column.unit, re.IGNORECASE):
        return "price"
    named = next(
        (kind for kind, words in _SERIES_WORDS.items() if re.search(words, _spaced(column.name))), None
    )
    if named in ("demand", None) and (carrier := demand_kind(column)):
        return "heat" if carrier == "heat" else "demand"
    return named


def demand_kind(column: Column) -> str | None:
    """Whether the heading speaks of "power" or "heat", if either."""
    words = heading_words(column.name)
    if words & {"price", "tariff", "cost"}:
        return None
    if words & HEAT_WORDS or (words & DEMAND_WORDS and column.unit.lower().endswith("th")):
        return "heat"
    is_plain_demand = words & DEMAND_WORDS and words <= DEMAND_WORDS | FILLER_WORDS
    return "power" if words & POWER_WORDS or is_plain_demand else None
