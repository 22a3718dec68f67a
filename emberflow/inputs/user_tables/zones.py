"""Time zones, as files and users name them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from emberflow.inputs.user_tables.timestamps import as_datetime

# An abbreviation such as CET or EDT is looked up in these, since elsewhere it can mean other zones.
_PLACES = (
    "Europe/London Europe/Lisbon Europe/Berlin Europe/Athens America/New_York America/Chicago "
    "America/Denver America/Los_Angeles Australia/Sydney Pacific/Auckland"
)
REGIONS: list[tzinfo] = [ZoneInfo(place) for place in _PLACES.split()]
_DATABASE = {key.upper(): key for key in available_timezones()}
_SYNONYMS = {"MEZ": "CET", "MESZ": "CEST", "EPT": "EST/EDT", "CPT": "CST/CDT", "PPT": "PST/PDT"}
_NAME = re.compile(
    r"(?<![A-Z])(?:(?:UTC|GMT) ?([+-])([01]?\d)(?::?([0-5]\d))?(?![\d-])"
    r"|[A-Z]+(?:/[A-Z][\w+-]*)+|[A-Z]{3,4}(?![A-Z]))"
)


def zone_names(text: str) -> list[str]:
    """The zones that the text names, such as "CET", "UTC+01:00" or "Europe/Oslo"."""
    names = []
    for match in _NAME.finditer(text.upper()):
        if match[1]:
            size = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            names.append(str(timezone(-size if match[1] == "-" else size)))
        elif "/" in match[0] and match[0] in _DATABASE:
            names.append(_DATABASE[match[0]])
        else:
            words = "/".join(_SYNONYMS.get(word, word) for word in match[0].split("/")).split("/")
            names += [word for word in words if word in _ABBREVIATIONS]
    return names


@lru_cache(maxsize=64)
def marked_zone(mark: str) -> str:
    """The zone of one row, from a cell of its own or from what follows its time of day."""
    name = re.sub(r"^(?:Z$|(?=[+-]\d\d))", "UTC", re.sub(r" - [^(]*", " ", mark).strip(" ()").upper())
    match = _NAME.match(name)
    return next(iter(zone_names(match[0])), "") if match and name[match.end() :][:1] in ") " else ""


def zones_called(names: set[str]) -> list[tzinfo]:
    """The zones that go by all these names, the likeliest first."""
    options = [zone for name in sorted(names) for zone in _meanings(name)]
    return [zone for zone in dict.fromkeys(options) if names <= _names_of(zone)]


def fixed_offset(name: str) -> int | None:
    """The minutes ahead of UTC that a name stands for, if it stands for one offset."""
    offsets = [zone.utcoffset(None) for zone in _meanings(name) if isinstance(zone, timezone)]
    return offsets[0] // timedelta(minutes=1) if offsets else None


def clock_change(zone: tzinfo, minutes: int, reach: int = 0) -> float:
    """The minutes by which the zone's clocks go forward within `reach` minutes of this time."""
    before = as_datetime(minutes - reach).replace(tzinfo=zone)
    after = as_datetime(minutes + reach).replace(tzinfo=zone, fold=1)
    return 2 * reach - (after.timestamp() - before.timestamp()) / 60


def _seasons(zone: tzinfo) -> list[timezone]:
    moments = [datetime(2024, month, 1, tzinfo=zone) for month in (1, 7)]
    return [timezone(moment.utcoffset() or timedelta(), str(moment.tzname())) for moment in moments]


def _names_of(zone: tzinfo) -> set[str]:
    offsets = {str(timezone(season.utcoffset(None))) for season in _seasons(zone)} - {"UTC"}
    return {str(zone), *map(str, _seasons(zone)), *offsets, *(["GMT"] if zone is UTC else [])}


def _meanings(name: str) -> list[tzinfo]:
    if name.startswith(("UTC+", "UTC-")):
        return [timezone(datetime.strptime(name, "UTC%z").utcoffset() or timedelta())]
    return _ABBREVIATIONS.get(name) or ([ZoneInfo(name)] if name else [])


# Europeans write CET for the clock with its summer time; elsewhere EST mostly means EST all year.
_ABBREVIATIONS: dict[str, list[tzinfo]] = {
    str(season): [region, season] if "Europe" in str(region) else [season, region]
    for region in REGIONS
    for season in _seasons(region)
} | {"UTC": [UTC], "GMT": [UTC]}
