"""Dates and times of day as people write them. Times are minutes; `minutes // DAY` is a date's ordinal."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from dateutil import parser  # type: ignore[import-untyped, unused-ignore]

HOUR = 60
DAY = 24 * HOUR

_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,2})(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m))"
    r"(?: ?(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
# What may follow a time of day: its zone, and the end of its interval.
_TAIL = re.compile(r"[ (]*((UTC|GMT)? ?[+-][\d:]+|[A-Za-z_/.]+)?\)?( ?([-\u2013]|to) ?\d.*)?")


def as_datetime(minutes: int) -> datetime:
    return datetime.min + timedelta(minutes=int(minutes) - DAY)


def split_timestamp(text: str) -> tuple[str, int | None, str]:
    """What comes before the time of day, its minutes after midnight if there is one, and what follows."""
    clock = _CLOCK.search(text)
    if not clock or (clock["half"] and not 1 <= int(clock["hour"]) <= 12):
        return text, None, ""
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].lower() == "p" else 0)
    minutes = hour * HOUR + int(clock["minute"] or 0) + (int(clock["second"] or 0) >= 30)
    if minutes > DAY or not _TAIL.fullmatch(text, clock.end()):
        return text, None, ""
    day, tail = text[: clock.start()].removesuffix("T"), text[clock.end() :]
    return day, minutes, tail if day else tail.partition("-")[0]  # 13:00-14:00 has an end, not an offset


def is_time(text: str) -> bool:
    """Whether the text is a date, a time of day, or both."""
    day, minutes, _ = split_timestamp(text)
    return read_date(day) is not None if day else minutes is not None


@lru_cache(maxsize=64)
def read_date(text: str, day_first: bool = True) -> int | None:
    """The date's midnight. `day_first` decides only where both orders make a date."""
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    if len(parts) == 4 and parts[0].isalpha():  # the day of the week
        parts.pop(0)
    # dateutil would make up a missing part, and knows English months by their first letters.
    if len(parts) != 3 or sum(map(str.isalpha, parts)) > 1:
        return None
    text = "/".join(part[:3] if part.isalpha() else part for part in parts)
    try:
        found = parser.parse(text, default=datetime.min, dayfirst=day_first and not text[:4].isdigit())
    except (ValueError, OverflowError):
        return None
    return found.toordinal() * DAY if 1900 <= found.year <= 2200 else None
