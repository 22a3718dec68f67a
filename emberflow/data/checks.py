"""The check of a number that reaches a data class from Python, and not through a case file."""

from math import isfinite
from typing import Any

from emberflow.errors import InputError


def require_within(name: str, number: Any, low: float, high: float, unit: str) -> None:
    """Raise InputError unless `number` is a finite number from `low` to `high`."""
    try:
        is_allowed = not isinstance(number, bool) and isfinite(number) and low <= number <= high
    except TypeError:
        is_allowed = False
    if not is_allowed:
        span = f"from {low:.6g} to {high:.6g}" if isfinite(high) else f"of at least {low:.6g}"
        shown = f'"{number}"' if isinstance(number, str) else number
        raise InputError(f"{name} is {shown}. Allowed: a number {span} {unit}.")
