"""Dates and times of day as people write them."""

import calendar
import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from functools import lru_cache

_CLOCK = re.compile(
    r"(?<![\d:])(?P<hour>\d{1,2})(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m))"
    r"(?: ?(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])([01]\d)(?::?([0-5]\d))?")
_ZONE_NAME = re.compile("[A-Z]{3,4}|(?i:utc|gmt|bst|ces?t|uhr)")
_PLAIN_ISO = re.compile(r"(?:19|2[01])\d\d-\d\d-\d\d[T ](?:[01]\d|2[0-3]):\d\d(?::00)?(?:Z|[+-]\d\d:\d\d)?")
# Hours ahead of UTC. European names only, since elsewhere one name can mean several zones.
_ZONES = {"UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2}
_ZONES |= {"EET": 2, "EEST": 3}
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905


def has_clock(text: str) -> bool:
    """Whether the text holds a time of day."""
    return bool(_CLOCK.search(text))


def is_date(text: str) -> bool:
    """Whether the text is a date, with or without a time of day."""
    return any(read_timestamp(text, day_first=order) for order in (True, False))


def named_offset(text: str) -> int | None:
    """The minutes ahead of UTC of the zone that the text ends with, as in "13:00 CEST"."""
    hours = _ZONES.get(text.rpartition(" ")[2].strip("()").upper())
    return None if hours is None else 60 * hours


def read_clock(text: str) -> int | None:
    """Minutes after midnight for "13:30" or "1:30 PM", and for the start of "13:00-14:00"."""
    start, *end = re.split(" ?[-\u2013] ?| to ", text, maxsplit=1)
    match = _CLOCK.fullmatch(start)
    return _minutes(match) if match and all(map(_CLOCK.fullmatch, end)) else None


def read_timestamp(text: str, *, day_first: bool) -> datetime | None:
    """A date with a time of day, to the minute. A date alone is its midnight, as spreadsheets write it."""
    if _PLAIN_ISO.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    start, _, end = text.partition(" - ")
    if end and has_clock(start):  # an interval
        text = start
    clock = _CLOCK.search(text)
    day = _read_date(text[: clock.start()].removesuffix("T") if clock else text, day_first)
    minutes = _minutes(clock) if clock else 0
    if day is None or minutes is None:
        return None
    zone = None
    rest = text[clock.end() :].strip(" ()") if clock else ""
    if offset := _OFFSET.fullmatch(rest):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        zone = timezone(-size if offset[1] == "-" else size)
    elif rest.upper() == "Z":
        zone = UTC
    elif rest and not _ZONE_NAME.fullmatch(rest):  # a name leaves the clock reading as it is
        return None
    return datetime(day.year, day.month, day.day, tzinfo=zone) + timedelta(minutes=minutes)


def may_be_clock_change(moment: datetime) -> bool:
    """Whether clocks in Europe, North America or Australasia could change at about this local time."""
    return moment.weekday() == calendar.SUNDAY and moment.month in (3, 4, 9, 10, 11) and moment.hour <= 4


def _minutes(clock: re.Match[str]) -> int | None:
    hour = int(clock["hour"])
    if clock["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if clock["half"].lower() == "p" else 0)
    minutes = hour * 60 + int(clock["minute"] or 0) + (int(clock["second"] or 0) >= 30)
    return minutes if minutes <= 24 * 60 else None


@lru_cache(maxsize=64)
def _read_date(text: str, day_first: bool) -> date | None:
    parts = re.findall(r"\d+|[^\W\d]+", text.lower())
    if len(parts) == 4 and parts[0].isalpha():  # the day of the week
        parts.pop(0)
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[1].isalpha() or (day_first and not parts[0].isalpha()):
        day, month, year = parts
    else:
        month, day, year = parts
    try:
        month_number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        found = date(int(year) + (2000 if len(year) == 2 else 0), month_number, int(day))
    except (ValueError, OverflowError):
        return None
    return found if 1900 <= found.year <= 2200 else None
