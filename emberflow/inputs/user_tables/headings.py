"""What the words of a column's heading say that it holds."""

import re

from emberflow.inputs.user_tables.columns import Column

HEAT_WORDS = {"heat", "heating", "thermal"}
POWER_WORDS = {"power", "electricity", "electric", "electrical", "elec"}
DEMAND_WORDS = {"demand", "load", "consumption"}
FILLER_WORDS = {"total", "mean", "average", "hourly", "site", "district", "energy", "use"}


def heading_words(heading: str) -> set[str]:
    """The words of a heading in lower case, however they are joined."""
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", heading).lower()))


def demand_kind(column: Column) -> str | None:
    """Whether the heading speaks of "power" or "heat", if either."""
    words = heading_words(column.name)
    if words & {"price", "tariff", "cost"}:
        return None
    if words & HEAT_WORDS or (words & DEMAND_WORDS and column.unit.lower().endswith("th")):
        return "heat"
    is_plain_demand = words & DEMAND_WORDS and words <= DEMAND_WORDS | FILLER_WORDS
    return "power" if words & POWER_WORDS or is_plain_demand else None
