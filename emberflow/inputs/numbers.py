"""Numbers as people write them: with a decimal point or comma, and with or without grouped thousands."""

import math
import re

from emberflow.errors import InputError

_GROUPING = " '\u2019_\u00a0\u202f\u2009"
_MINUS_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-"})
_LEADING_NUMBER = re.compile(rf"[+-]?[.,]?\d(?:[\d.,]|[{_GROUPING}](?=\d{{3}}(?!\d)))*(?:[eE][+-]?\d+)?")


def _pattern(decimal_mark: str, other_mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other_mark}{_GROUPING}]\d{{3}})+(?:[{decimal_mark}]\d*)?"
    # Nobody groups the digits before an exponent, so 3.301E-01 has one reading.
    plain = rf"(?:\d+(?:[{decimal_mark}]\d*)?|[{decimal_mark}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:{grouped}|{plain})")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {mark: re.compile(rf"-?\d{{1,20}}(?:[{mark}]\d+)?") for mark in ".,"}  # most cells, read quickly


def read_number(text: str, decimal_mark: str) -> float | None:
    """The finite number that `text` spells with this decimal mark, if it spells one."""
    if _PLAIN[decimal_mark].fullmatch(text):
        return float(text.replace(",", "."))
    text = text.strip().translate(_MINUS_SIGNS)
    if not _PATTERNS[decimal_mark].fullmatch(text):
        return None
    value = float(re.sub(rf"[^\deE+\-{decimal_mark}]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def split_number(text: str) -> tuple[float, str]:
    """The number at the start of `text`, and what follows it. A lone point is a decimal point."""
    text = text.strip().translate(_MINUS_SIGNS)
    match = _LEADING_NUMBER.match(text)
    if not match:
        raise InputError("it does not start with a number")
    digits = match.group()
    with_point, with_comma = read_number(digits, "."), read_number(digits, ",")
    if "," in digits and None not in (with_point, with_comma) and with_point != with_comma:
        raise InputError(f"{digits} could mean {with_point:g} or {with_comma:g}; write it without the comma")
    value = with_comma if with_point is None else with_point
    if value is None:
        raise InputError(f"{digits} is not a finite number")
    return value, text[match.end() :].strip()


def exact_text(value: float) -> str:
    """The shortest text that reads back as exactly `value`."""
    return repr(float(value)).removesuffix(".0")
