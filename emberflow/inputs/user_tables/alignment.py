"""Several series on one run of equal steps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from emberflow.errors import InputError
from emberflow.inputs.user_tables.columns import Floats, Integers
from emberflow.inputs.user_tables.matching import NO_ROW, Match, is_profile, match_rows, span_text
from emberflow.inputs.user_tables.series import TimeSeries
from emberflow.inputs.user_tables.timestamps import HOUR

MAX_STEPS = 400_000  # eleven years of quarter hours


@dataclass(frozen=True)
class Aligned:
    """Series of equal length, one value for each `step` minutes of elapsed time.

    `starts` are minutes on the local clock; if `dated`, `starts // 1440` is the date's ordinal.
    `warnings` include those of the series.
    """

    values: dict[str, Floats]
    step: int
    starts: Integers
    dated: bool
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def align(series: Mapping[str, TimeSeries]) -> Aligned:
    """Match the series to a leading one: the price, unless it is a profile or only the others have dates."""
    if not series:
        raise InputError("There are no series to align. Give at least one.")
    step = math.gcd(*(one.step for one in series.values()))
    longest = max(one.duration for one in series.values())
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
        return not is_profile(one) or one.duration == longest, one.dated, name == "price", one.duration

    leader = max(fine, key=rank)
    lead = fine[leader]
    matches = {name: match_rows(one, lead) for name, one in fine.items()}
    kept = _longest_run(np.all([match.rows != NO_ROW for match in matches.values()], axis=0))
    if kept.start == kept.stop:
        spans = "; ".join(f"{one.label} covers {span_text(one.starts, one)}" for one in fine.values())
        raise InputError(f"The series have no time in common: {spans}. Give series for the same period.")

    warnings = [warning for one in series.values() for warning in one.warnings]
    for name, match in matches.items():
        warnings += [*match.warnings, *_cut_warnings(fine[name], lead, match, kept)]
        notes += match.notes
    # Times of day are the local ones if any series of the same period gives them.
    local = [name for name in (leader, *fine) if matches[name].by_timestamp and not fine[name].is_utc]
    clock = local[0] if local else leader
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


def _refined(one: TimeSeries, step: int) -> TimeSeries:
    parts = one.step // step
    return replace(
        one,
        values=one.values.repeat(parts),
        starts=(one.starts[:, None] + step * np.arange(parts)).ravel(),
        utc_offsets=None if one.utc_offsets is None else one.utc_offsets.repeat(parts),
        step=step,
    )


def _longest_run(is_covered: np.ndarray) -> slice:
    edges = np.flatnonzero(np.diff(is_covered, prepend=False, append=False)).reshape(-1, 2)
    return slice(*max(edges.tolist(), key=lambda run: run[1] - run[0], default=(0, 0)))


def _cut_warnings(one: TimeSeries, lead: TimeSeries, match: Match, kept: slice) -> list[str]:
    rows = match.rows[kept]
    unused = (len(one.values) - len(np.unique(rows))) * one.step
    # Matching by time of day passes over the hours that the leading clock skips.
    skipped = 0 if match.by_timestamp else HOUR * np.count_nonzero(np.diff(lead.starts[kept]) > lead.step)
    if unused <= skipped:
        return []
    used = f"; the run covers {span_text(one.starts[rows], one)}" if match.by_timestamp else ""
    return [
        f"{one.label}: {unused / HOUR:g} of its {one.duration / HOUR:g} hours have no match in the other "
        f"series and are left out{used}."
    ]
