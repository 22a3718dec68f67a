"""Which row of one series belongs to each step of another, when both have the same step."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from emberflow.errors import InputError
from emberflow.inputs.user_tables.columns import Integers
from emberflow.inputs.user_tables.series import TimeSeries
from emberflow.inputs.user_tables.timestamps import DAY, HOUR, as_datetime

_WEEK = 7 * DAY
_YEARS = {365 * DAY: date(2001, 1, 1), 366 * DAY: date(2004, 1, 1)}  # any years of these lengths
_LEAP_DAY = 59  # days after 1 January
NO_ROW = -1


@dataclass(frozen=True)
class Match:
    """A series' row for each step of the leading series, and what was assumed to find it."""

    rows: Integers
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    by_timestamp: bool = False


def is_profile(one: TimeSeries) -> bool:
    return one.duration in (DAY, _WEEK)


def span_text(starts: Integers, one: TimeSeries) -> str:
    first, last = int(starts[0]), int(starts[-1]) + one.step
    if one.dated:
        return f"{as_datetime(first):%Y-%m-%d %H:%M} to {as_datetime(last):%Y-%m-%d %H:%M}"
    return " to ".join(f"day {x // DAY + 1} {x % DAY // HOUR:02}:{x % HOUR:02}" for x in (first, last))


def match_rows(one: TimeSeries, lead: TimeSeries) -> Match:
    if one is lead:
        return Match(np.arange(len(lead.values)), by_timestamp=True)
    _check_phase(one, lead, int(one.starts[0] - lead.starts[0]))
    if one.dated and lead.dated:
        _check_day_and_month(one, lead)
        if _overlaps(int(one.starts[0]), one, lead):
            return _by_timestamp(one, lead)
    match = _repeated(one, lead) if is_profile(one) else _by_day_of_year(one, lead)
    match = match or _from_first_day(one, lead)
    if one.is_utc != lead.is_utc:
        utc, local = (one, lead) if one.is_utc else (lead, one)
        match.warnings.append(f"{utc.label}: its UTC times of day are matched unshifted to {local.label}.")
    return match


def _check_phase(one: TimeSeries, lead: TimeSeries, minutes_apart: int) -> None:
    if minutes_apart % one.step:
        raise InputError(
            f"{one.label}: its rows start {minutes_apart % one.step} minutes after those of {lead.label}. "
            "Give each interval's starting time, on the same steps in both files."
        )


def _check_day_and_month(one: TimeSeries, lead: TimeSeries) -> None:
    if (one.starts[0], one.other_start) == (lead.starts[0], lead.other_start):
        return
    for unclear, other in ((one, lead), (lead, one)):
        readings = [] if unclear.other_start is None else [int(unclear.starts[0]), unclear.other_start]
        if any(_overlaps(start, unclear, other) for start in readings):
            first, second = (date.fromordinal(start // DAY) for start in readings)
            raise InputError(
                f"{unclear.label}: its first date could be {first} or {second}, which decides how it matches "
                f"{other.label}. Write the dates like 2024-01-31."
            )


def _overlaps(start: int, one: TimeSeries, other: TimeSeries) -> bool:
    """Files of consecutive years may share a few hours at New Year; that is not a common period."""
    other_start = int(other.starts[0])
    shared = min(start + one.duration, other_start + other.duration) - max(start, other_start)
    shortest, longest = sorted((one.duration, other.duration))
    return shared > 2 * DAY or (shared > 0 and longest < 4 * _WEEK) or 2 * shared >= shortest


def _by_timestamp(one: TimeSeries, lead: TimeSeries) -> Match:
    """Both run in elapsed time, so one pair of simultaneous rows places all the others."""
    warnings = []
    if one.utc_offsets is not None and lead.utc_offsets is not None:
        apart = int(lead.starts[0] - lead.utc_offsets[0] - one.starts[0] + one.utc_offsets[0])
        _check_phase(one, lead, -apart)
        shift = apart // one.step
    else:
        _, own, leading = np.intersect1d(one.starts, lead.starts, return_indices=True)
        if not len(own):
            return Match(np.full(len(lead.values), NO_ROW))
        anchor = np.argmin(2 * one.starts[own] - one.step * (own + leading))  # both clocks on winter time
        shift = int(own[anchor] - leading[anchor])
        zoned, bare = (lead, one) if one.utc_offsets is None else (one, lead)
        is_changing = np.any(own - leading != shift)
        if zoned.utc_offsets is not None or is_changing:
            shown = "UTC" if zoned.is_utc else f"the time of {zoned.label}"
            when = " in winter" if is_changing else ""
            warnings.append(
                f"{bare.label} names no time zone, and is matched as if its clock showed {shown}{when}. If "
                'that is wrong, give each series its zone, as in series.price.zone = "Europe/Berlin".'
            )
    rows = np.arange(len(lead.values)) + shift
    rows[(rows < 0) | (rows >= len(one.values))] = NO_ROW
    return Match(rows, warnings, [f"{one.label} is matched to {lead.label} by timestamp."], by_timestamp=True)


def _repeated(one: TimeSeries, lead: TimeSeries) -> Match:
    period = one.duration
    # With ordinals on both sides, whole weeks apart are the same day of the week.
    is_by_weekday = one.dated and lead.dated
    days_apart = 0 if is_by_weekday else lead.starts[0] // DAY - one.starts[0] // DAY
    rows = (lead.starts - days_apart * DAY - one.starts[0]) % period // one.step
    if period == DAY:
        how = "its day is used for every day, matched by time of day"
    elif is_by_weekday:
        how = "its week is used for every week, matched by day of the week and time of day"
    else:
        how = f"its week is used for every week, with its first day on the first day of {lead.label}"
    said = [f"{one.label}: {how}."]
    return Match(rows, notes=said) if period == DAY and not one.dated else Match(rows, warnings=said)


def _calendar(starts: Integers) -> tuple[Integers, Integers]:
    """The year of each start, and its minute in a year that has a 29 February."""
    days, places = np.unique(starts // DAY, return_inverse=True)
    dates = [(x.year, x.replace(year=2004).timetuple().tm_yday - 1) for x in map(date.fromordinal, days)]
    years, day_of_year = np.array(dates)[places].T
    return years, day_of_year * DAY + starts % DAY


def _by_day_of_year(one: TimeSeries, lead: TimeSeries) -> Match | None:
    """None unless both can be placed in the year, and share some of it."""
    starts, opening = one.starts, f"it covers {span_text(one.starts, one)}, and {lead.label} another period"
    if lead.dated and not one.dated and one.duration in _YEARS and one.duration != lead.duration:
        starts = starts % DAY + (starts // DAY - starts[0] // DAY + _YEARS[one.duration].toordinal()) * DAY
        opening = "it has no dates, and is read as a year from 1 January"
    elif not (lead.dated and one.dated):
        return None
    starts, rows = np.unique(starts, return_index=True)
    minutes = _calendar(starts)[1]
    order = np.argsort(minutes, kind="stable")
    minutes, rows = minutes[order], rows[order]

    years, wanted = _calendar(lead.starts)
    is_whole_year = one.duration >= 364 * DAY
    lacking = ~np.isin(wanted, minutes)
    is_skipped_hour = np.isin(wanted - HOUR, minutes) & np.isin(wanted + HOUR, minutes)
    wanted = wanted - HOUR * (lacking & is_skipped_hour)
    borrows = lacking & ~is_skipped_hour & (is_whole_year | (wanted // DAY == _LEAP_DAY))
    for _ in range(2):  # 52 weeks lack two days of a leap year
        wanted = np.where(borrows & ~np.isin(wanted, minutes), (wanted - DAY) % (366 * DAY), wanted)
    first = np.searchsorted(minutes, wanted)
    choices = np.searchsorted(minutes, wanted, side="right") - first
    if not choices.any():
        return None
    # Where the series has several years, they take turns.
    places = np.minimum(first + (years - years[0]) % np.maximum(choices, 1), len(rows) - 1)
    said = f"{one.label}: {opening}. It is matched by day of the year and time of day"
    said += ", so weekdays and weather do not correspond."
    if lead.duration > one.duration + 2 * DAY and is_whole_year:
        said += " It repeats from year to year."
    if borrowed := np.count_nonzero(borrows & (choices > 0)) * one.step / HOUR:
        said += f" The {borrowed:g} hours on dates that it lacks take the values of the day before."
    if np.any(lacking & is_skipped_hour):
        said += " The hour that its clock skips takes the value of the hour before."
    return Match(np.where(choices > 0, rows[places], NO_ROW), [said])


def _from_first_day(one: TimeSeries, lead: TimeSeries) -> Match:
    wanted = lead.starts + (one.starts[0] // DAY - lead.starts[0] // DAY) * DAY
    reason = "they share no day of the year" if one.dated and lead.dated else "they do not both have dates"
    said = f"{one.label}: its first day is matched to that of {lead.label}, by time of day, since {reason}."
    if one.duration in _YEARS and lead.duration > one.duration:
        wanted = one.starts[0] + (wanted - one.starts[0]) % one.duration
        said += " Its year repeats."
    starts, rows = np.unique(one.starts, return_index=True)
    found = rows[np.searchsorted(starts, wanted, side="right") - 1]
    return Match(np.where((wanted < starts[0]) | (wanted > starts[-1]), NO_ROW, found), [said])
