"""A solved case as plain data, and how a later solution departs from it."""

from fnmatch import fnmatchcase
from math import isclose

ROUND_OFF = 1e-9
"""A recorded value below this stands for zero, and its figures mean nothing."""
_LONGEST_TABLE = 60


def describe_case(result):
    """Each fact by its name, such as `results/coe`, as [value, unit]. A bare name has neither."""
    facts = {}
    for group, quantities in [
        ("inputs", result.inputs),
        ("results", result.results),
        *((f"streams/{name}", state) for name, state in result.streams.items()),
    ]:
        facts |= {f"{group}/{name}": [_plain(x.value), x.unit] for name, x in quantities.items()}
    for group in ("balances", "charts", "headline"):
        facts |= {f"{group}/{name}": [] for name in getattr(result, group)}
    for name, table in result.tables.items():
        facts |= {f"columns/{name}/{column}": [None, unit] for column, unit in table.columns}
        for label, row in _labelled_rows(table):
            for (column, unit), cell in zip(table.columns, row, strict=True):
                # A limit's name is a promise, but the wording of a cost's basis is not.
                if not isinstance(cell, str) or (name == "limits" and column != "limit"):
                    facts[f"tables/{name}/{label}/{column}"] = [_plain(cell), unit]
    return facts


def _labelled_rows(table):
    """By the first cell where that is a name, and otherwise by number; of a long history, the two ends."""
    labels = [row[0] for row in table.rows]
    if all(isinstance(label, str) for label in labels) and len(set(labels)) == len(labels):
        return zip(labels, table.rows, strict=True)
    if len(table.rows) > _LONGEST_TABLE:
        return [("first", table.rows[0]), ("last", table.rows[-1])]
    return enumerate(table.rows)


def _plain(value):
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.item() if hasattr(value, "item") else value


def departures(recorded, now, tolerance=1e-6, corrected=()):
    """A line for each recorded fact that no longer holds. Values named like `corrected` may differ."""
    found = []
    for name, old in recorded.items():
        if name not in now:
            found.append(f"{name} is gone")
        elif old[1:] != now[name][1:]:
            found.append(f"{name} was in {old[1]!r} and is now in {now[name][1]!r}")
        elif old and not same_value(old[0], now[name][0], tolerance) and not is_among(name, corrected):
            found.append(f"{name} was {old[0]!r} and is now {now[name][0]!r}")
    return found


def is_among(name, patterns):
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def same_value(old, new, tolerance=1e-6):
    if not isinstance(old, float) or not isinstance(new, float | int):
        return old == new
    if abs(old) < ROUND_OFF:
        return abs(new) < 100 * ROUND_OFF
    return isclose(old, new, rel_tol=tolerance, abs_tol=tolerance * 1e-3)
