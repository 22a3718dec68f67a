"""What the words of a column's heading say that it holds."""

from emberflow.inputs.user_tables.columns import Column

HEAT_WORDS = {"heat", "heating", "thermal"}
POWER_WORDS = {"power", "electricity", "electric", "electrical", "elec"}
DEMAND_WORDS = {"demand", "load", "consumption"}
FILLER_WORDS = {"total", "mean", "average", "hourly", "site", "district", "energy", "use"}


def demand_kind(column: Column) -> str | None:
    """Whether the heading speaks of "power" or "heat", if either."""
    words = column.words
    if words & {"price", "tariff", "cost"}:
        return None
    if words & HEAT_WORDS or (words & DEMAND_WORDS and column.unit.lower().endswith("th")):
        return "heat"
    is_load = words & DEMAND_WORDS and words <= DEMAND_WORDS | FILLER_WORDS
    return "power" if words & POWER_WORDS or is_load else None


def mentions_demand(heading: str) -> bool:
    return bool(Column(heading, "", []).words & (HEAT_WORDS | POWER_WORDS | DEMAND_WORDS))


def is_plain_demand(column: Column) -> bool:
    """Whether the heading names a demand and nothing else, unlike "wind power"."""
    own_words = HEAT_WORDS | {"power"} if demand_kind(column) == "heat" else POWER_WORDS
    return column.words <= own_words | DEMAND_WORDS | FILLER_WORDS
