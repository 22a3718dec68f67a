"""Dates and times of day as people write them. Times are minutes; `minutes // DAY` is a date's ordinal."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

from dateutil import parser  # type: ignore[import-untyped, unused-ignore]

HOUR = 60
DAY = 24 * HOUR

_CLOCK = (
    r"(?<![\d:])\d\d?(?::\d\d(?::\d\d(?:[.,]\d+)?)?|(?= ?[AaPp]\.?[Mm]))(?: ?[AaPp]\.?[Mm](?![A-Ya-z])\.?)?"
)
# What may follow a time of day: its zone, and the end of its interval.
_TAIL = r"[ (]*(?:(?:UTC|GMT)? ?[+-][\d:]+|[A-Za-z_/.]+)?\)?(?: ?(?:[-\u2013]|to) ?\d.*)?"
_TIMESTAMP = re.compile(rf"((?:[\d./-]+(?=[ T]\d))?[^:]*?)T?({_CLOCK})({_TAIL})")


def as_datetime(minutes: int) -> datetime:
    return datetime.min + timedelta(minutes=int(minutes) - DAY)


def split_timestamp(text: str) -> tuple[str, int | None, str]:
    """What comes before the time of day, its minutes after midnight if there is one, and what follows."""
    day, clock, tail = found.groups("") if (found := _TIMESTAMP.fullmatch(text)) else (text, "", "")
    if (minutes := _minutes(clock)) is None:
        return text, None, ""
    return day, minutes, tail if day else tail.partition("-")[0]  # 13:00-14:00 has an end, not an offset


@lru_cache(maxsize=DAY)
def _minutes(clock: str) -> int | None:
    with suppress(ValueError):
        time = parser.parse(re.sub("^24:", "00:", clock).lower(), default=datetime.min)
        minutes = time.hour * HOUR + time.minute + (time.second >= 30) + DAY * clock.startswith("24:")
        return minutes if minutes <= DAY else None
    return None


def is_time(text: str) -> bool:
    """Whether the text is a date, a time of day, or both."""
    day, minutes, _ = split_timestamp(text)
    return read_date(day) is not None if day else minutes is not None


@lru_cache(maxsize=64)
def read_date(text: str, day_first: bool = True) -> int | None:
    """The date's midnight. `day_first` decides only where both orders make a date."""
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    if len(parts) == 4 and parts[0].isalpha():  # the day of the week
        parts.pop(0)
    # dateutil would make up a missing part, and knows English months by their first letters.
    if len(parts) != 3 or sum(map(str.isalpha, parts)) > 1:
        return None
    text = "/".join(part[:3] if part.isalpha() else part for part in parts)
    with suppress(ValueError, OverflowError):
        if re.fullmatch(r"\d{4}/\d+/\d+", text):
            found = date(*map(int, parts))
        else:
            found = parser.parse(text, default=datetime.min, dayfirst=day_first)
        return found.toordinal() * DAY if 1900 <= found.year <= 2200 else None
    return None
