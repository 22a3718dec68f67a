"""Several series on one run of equal steps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from emberflow.errors import InputError
from emberflow.inputs.series import TimeSeries
from emberflow.inputs.timeline import DAY, HOUR

MAX_STEPS = 400_000  # eleven years of quarter hours
_WEEK = 7 * DAY
_YEARS = {365 * DAY: date(2001, 1, 1), 366 * DAY: date(2004, 1, 1)}  # any years of these lengths
_LEAP_DAY = 59  # days after 1 January
_NO_ROW = -1

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Aligned:
    """Series of equal length, one value for each `step` minutes of elapsed time.

    `starts` are minutes on the local clock; if `dated`, `starts // 1440` is the date's ordinal.
    `warnings` include those of the series.
    """

    values: dict[str, NDArray[np.float64]]
    step: int
    starts: Integers
    dated: bool
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Match:
    """A series' row for each step of the leading series, and what was assumed to find it."""

    rows: Integers
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    by_timestamp: bool = False


def align(series: Mapping[str, TimeSeries]) -> Aligned:
    """Match the series to a leading one: the price, unless it is a profile or only the others have dates."""
    if not series:
        raise InputError("There are no series to align. Give at least one.")
    step = math.gcd(*(one.step for one in series.values()))
    longest = max(map(_duration, series.values()))
    if longest // step > MAX_STEPS:
        finest = min(series.values(), key=lambda one: one.step)
        raise InputError(
            f"{finest.label}: at steps of {step} minutes the series have {longest // step:,} steps. "
            f"Allowed: at most {MAX_STEPS:,}. Use longer steps or a shorter span."
        )
    notes = [
        f"{one.label}: each value is held for its {one.step} minutes, in steps of {step}."
        for one in series.values()
        if one.step != step
    ]
    fine = {name: _refined(one, step) for name, one in series.items()}

    def rank(name: str) -> tuple[bool, bool, bool, int]:
        one = fine[name]
        return not _is_profile(one) or _duration(one) == longest, one.dated, name == "price", _duration(one)

    lead = fine[max(fine, key=rank)]
    matches = {name: _match(one, lead) for name, one in fine.items()}
    kept = _longest_run(np.all([match.rows != _NO_ROW for match in matches.values()], axis=0))
    if kept.start == kept.stop:
        spans = "; ".join(f"{one.label} covers {_span(one.starts, one)}" for one in fine.values())
        raise InputError(f"The series have no time in common: {spans}. Give series for the same period.")

    warnings = [warning for one in series.values() for warning in one.warnings]
    for name, match in matches.items():
        warnings += [*match.warnings, *_cut_warnings(fine[name], match, kept)]
        notes += match.notes
    # Times of day are the local ones if any series of the same period gives them.
    clock = min((name for name in fine if matches[name].by_timestamp), key=lambda name: _is_utc(fine[name]))
    if not _is_utc(lead):
        clock = max(fine, key=rank)
    starts = fine[clock].starts[matches[clock].rows[kept]]
    if lead.other_start is not None:
        notes.append(f"{lead.label}: the date could be day or month first, and is read as day first.")
    return Aligned(
        values={name: fine[name].values[match.rows[kept]] for name, match in matches.items()},
        step=step,
        starts=starts,
        dated=lead.dated,
        warnings=list(dict.fromkeys(warnings)),
        notes=list(dict.fromkeys(notes)),
    )


def _duration(one: TimeSeries) -> int:
    return len(one.values) * one.step


def _is_profile(one: TimeSeries) -> bool:
    return _duration(one) in (DAY, _WEEK)


def _is_utc(one: TimeSeries) -> bool:
    return one.utc_offsets is not None and not one.utc_offsets.any()


def _refined(one: TimeSeries, step: int) -> TimeSeries:
    parts = one.step // step
    return replace(
        one,
        values=one.values.repeat(parts),
        starts=(one.starts[:, None] + step * np.arange(parts)).ravel(),
        utc_offsets=None if one.utc_offsets is None else one.utc_offsets.repeat(parts),
        step=step,
    )


def _span(starts: Integers, one: TimeSeries) -> str:
    def text(minutes: int) -> str:
        if one.dated:
            return f"{datetime.min + timedelta(minutes=minutes - DAY):%Y-%m-%d %H:%M}"
        return f"day {minutes // DAY + 1} {minutes % DAY // HOUR:02}:{minutes % HOUR:02}"

    return f"{text(int(starts[0]))} to {text(int(starts[-1]) + one.step)}"


def _longest_run(is_covered: NDArray[np.bool_]) -> slice:
    edges = np.flatnonzero(np.diff(is_covered, prepend=False, append=False)).reshape(-1, 2)
    return slice(*max(edges.tolist(), key=lambda run: run[1] - run[0], default=(0, 0)))


def _cut_warnings(one: TimeSeries, match: _Match, kept: slice) -> list[str]:
    rows = match.rows[kept]
    unused = (len(one.values) - len(np.unique(rows))) * one.step
    if not unused:
        return []
    used = f"; the run covers {_span(one.starts[rows], one)}" if match.by_timestamp else ""
    return [
        f"{one.label}: {unused / HOUR:g} of its {_duration(one) / HOUR:g} hours have no match in the other "
        f"series and are left out{used}."
    ]


def _match(one: TimeSeries, lead: TimeSeries) -> _Match:
    if one is lead:
        return _Match(np.arange(len(lead.values)), by_timestamp=True)
    _check_phase(one, lead, int(one.starts[0] - lead.starts[0]))
    if one.dated and lead.dated:
        _check_day_and_month(one, lead)
        if _overlaps(int(one.starts[0]), one, lead):
            return _by_timestamp(one, lead)
    if _is_profile(one):
        match = _repeated(one, lead)
    elif not (match_by_date := _by_day_of_year(one, lead)):
        match = _from_first_day(one, lead)
    else:
        match = match_by_date
    if _is_utc(one) != _is_utc(lead):
        utc, local = (one, lead) if _is_utc(one) else (lead, one)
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
    shared = min(start + _duration(one), other_start + _duration(other)) - max(start, other_start)
    return (
        shared > 2 * DAY
        or (shared > 0 and max(_duration(one), _duration(other)) < 4 * _WEEK)
        or (2 * shared >= min(_duration(one), _duration(other)))
    )


def _summer_time(one: TimeSeries) -> Integers:
    """The minutes by which each row's clock is ahead of the series' standard time."""
    ahead: Integers = one.starts - one.step * np.arange(len(one.starts))
    return ahead - int(ahead.min())


def _by_timestamp(one: TimeSeries, lead: TimeSeries) -> _Match:
    """Both run in elapsed time, so one pair of simultaneous rows places all the others."""
    warnings = []
    if one.utc_offsets is not None and lead.utc_offsets is not None:
        apart = int(lead.starts[0] - lead.utc_offsets[0] - one.starts[0] + one.utc_offsets[0])
        _check_phase(one, lead, -apart)
        shift = apart // one.step
    else:
        _, own, leading = np.intersect1d(one.starts, lead.starts, return_indices=True)
        if not len(own):
            return _Match(np.full(len(lead.values), _NO_ROW))
        anchor = np.argmin(_summer_time(one)[own] + _summer_time(lead)[leading])
        shift = int(own[anchor] - leading[anchor])
        remedy = "If that is wrong, give the times with their offsets, as in 2024-07-01 13:00+02:00."
        if _is_utc(one) or _is_utc(lead):
            utc, local = (one, lead) if _is_utc(one) else (lead, one)
            when = " in winter, as in Britain" if _summer_time(local).any() else ""
            warnings.append(
                f"{local.label} names no time zone and {utc.label} is in UTC. They are matched as if the "
                f"clock of {local.label} showed UTC{when}. {remedy}"
            )
        elif np.any(own - leading != shift):
            warnings.append(
                f"{one.label} and {lead.label} do not have the same clock changes. They are matched as if "
                f"their clocks agreed in winter. {remedy}"
            )
    rows = np.arange(len(lead.values)) + shift
    rows[(rows < 0) | (rows >= len(one.values))] = _NO_ROW
    return _Match(
        rows, warnings, [f"{one.label} is matched to {lead.label} by timestamp."], by_timestamp=True
    )


def _repeated(one: TimeSeries, lead: TimeSeries) -> _Match:
    period = _duration(one)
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
    return _Match(rows, notes=said) if period == DAY and not one.dated else _Match(rows, warnings=said)


def _calendar(starts: Integers) -> tuple[Integers, Integers]:
    """The year of each start, and its minute in a year that has a 29 February."""
    days = np.datetime64("0001-01-01") + (starts // DAY - 1).astype("timedelta64[D]")
    years = days.astype("datetime64[Y]")
    day_of_year = (days - years).astype(np.int64)
    length = ((years + np.timedelta64(1, "Y")).astype("datetime64[D]") - years).astype(np.int64)
    day_of_year += (length == 365) & (day_of_year >= _LEAP_DAY)
    return years.astype(np.int64), day_of_year * DAY + starts % DAY


def _by_day_of_year(one: TimeSeries, lead: TimeSeries) -> _Match | None:
    """None unless both can be placed in the year, and share some of it."""
    starts, opening = one.starts, f"it covers {_span(one.starts, one)}, and {lead.label} another period"
    if lead.dated and not one.dated and _duration(one) in _YEARS and _duration(one) != _duration(lead):
        starts = starts % DAY + (starts // DAY - starts[0] // DAY + _YEARS[_duration(one)].toordinal()) * DAY
        opening = "it has no dates, and is read as a year from 1 January"
    elif not (lead.dated and one.dated):
        return None
    starts, rows = np.unique(starts, return_index=True)
    minutes = _calendar(starts)[1]
    order = np.argsort(minutes, kind="stable")
    minutes, rows = minutes[order], rows[order]

    years, wanted = _calendar(lead.starts)
    is_whole_year = _duration(one) >= 364 * DAY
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
    if _duration(lead) > _duration(one) + 2 * DAY and is_whole_year:
        said += " It repeats from year to year."
    if borrowed := np.count_nonzero(borrows & (choices > 0)) * one.step / HOUR:
        said += f" The {borrowed:g} hours on dates that it lacks take the values of the day before."
    if np.any(lacking & is_skipped_hour):
        said += " The hour that its clock skips takes the value of the hour before."
    return _Match(np.where(choices > 0, rows[places], _NO_ROW), [said])


def _from_first_day(one: TimeSeries, lead: TimeSeries) -> _Match:
    wanted = lead.starts + (one.starts[0] // DAY - lead.starts[0] // DAY) * DAY
    reason = "they share no day of the year" if one.dated and lead.dated else "they do not both have dates"
    said = f"{one.label}: its first day is matched to that of {lead.label}, by time of day, since {reason}."
    if _duration(one) in _YEARS and _duration(lead) > _duration(one):
        wanted = one.starts[0] + (wanted - one.starts[0]) % _duration(one)
        said += " Its year repeats."
    starts, rows = np.unique(one.starts, return_index=True)
    found = rows[np.searchsorted(starts, wanted, side="right") - 1]
    return _Match(np.where((wanted < starts[0]) | (wanted > starts[-1]), _NO_ROW, found), [said])
