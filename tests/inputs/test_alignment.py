from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from emberflow.errors import InputError
from emberflow.inputs.user_tables.alignment import align
from emberflow.inputs.user_tables.series import TimeSeries, read_series

pytestmark = pytest.mark.unit


def minutes(*moment):
    moment = datetime(*moment)
    return moment.toordinal() * 1440 + moment.hour * 60


def series(start, days, step=60):
    """Each value is its row's own start, so that a match shows where it came from."""
    starts = (minutes(*start) if start else 0) + np.arange(0, days * 1440, step)
    return TimeSeries(starts.astype(float), f"{start}.csv", starts, step, dated=bool(start))


def utc(one):
    return replace(one, utc_offsets=np.zeros_like(one.starts))


def german_2024(*, knows_zone):
    """Each value is its row's start in UTC."""
    instants = minutes(2023, 12, 31, 23) + 60 * np.arange(8784)
    offsets = 60 + 60 * ((instants >= minutes(2024, 3, 31, 1)) & (instants < minutes(2024, 10, 27, 1)))
    zone = offsets if knows_zone else None
    return TimeSeries(instants.astype(float), "german.csv", instants + offsets, 60, True, zone)


def calendar(starts):
    return [(f"{datetime.fromordinal(int(x) // 1440):%m-%d}", x % 1440) for x in starts]


def said(aligned, words):
    return any(words in warning for warning in aligned.warnings)


@settings(max_examples=30)
@given(steps=st.tuples(*[st.sampled_from([10, 15, 30, 60])] * 2), later=st.integers(0, 4))
def test_overlapping_series_keep_their_times_at_any_steps(steps, later):
    aligned = align(
        {"price": series((2024, 2, 25), 9, steps[0]), "wind": series((2024, 2, 25 + later), 9, steps[1])}
    )
    assert aligned.step == np.gcd(*steps)
    assert aligned.starts.tolist() == list(
        range(minutes(2024, 2, 25 + later), minutes(2024, 3, 5), aligned.step)
    )
    for values, step in zip(aligned.values.values(), steps, strict=True):
        np.testing.assert_array_equal(values, aligned.starts // step * step)
    assert said(aligned, f"{24 * later} of its 216 hours") == bool(later)


@pytest.mark.parametrize("names", [("price", "wind"), ("wind", "price")])
def test_utc_meets_local_time_at_the_same_instant(names):
    local = german_2024(knows_zone=True)
    aligned = align(dict(zip(names, (local, utc(series((2024, 1, 1), 366))), strict=True)))
    np.testing.assert_array_equal(aligned.values["price"], aligned.values["wind"])
    np.testing.assert_array_equal(aligned.starts, local.starts[1:])


def test_an_unknown_zone_is_taken_as_utc_in_winter():
    aligned = align({"price": german_2024(knows_zone=False), "wind": utc(series((2024, 1, 1), 366))})
    np.testing.assert_array_equal(aligned.values["price"] + 60, aligned.values["wind"])
    assert said(aligned, "showed UTC in winter")


def test_a_summer_month_on_the_same_clock():
    aligned = align({"price": german_2024(knows_zone=True), "heat": series((2024, 7, 1), 31)})
    np.testing.assert_array_equal(aligned.values["heat"], aligned.starts)
    assert len(aligned.starts) == 744


@pytest.mark.parametrize("start", [(2019, 1, 1), (2018, 7, 1, 5), (2023, 1, 1), None])
def test_another_year_is_matched_by_day_and_time(start):
    aligned = align(
        {
            "price": german_2024(knows_zone=True),
            "wind": utc(series(start, 365)) if start else series(None, 365),
        }
    )
    sources = aligned.values["wind"] + (0 if start else minutes(2019, 1, 1))
    assert calendar(sources) == [
        (day.replace("02-29", "02-28"), time) for day, time in calendar(aligned.starts)
    ]
    assert len(aligned.starts) == 8784
    assert said(aligned, "The 24 hours on dates that it lacks")


def test_the_clock_changes_of_another_year_leave_no_gap():
    aligned = align({"price": series((2021, 1, 1), 365), "demand": german_2024(knows_zone=False)})
    assert len(aligned.starts) == 8760
    assert said(aligned, "The hour that its clock skips")


def test_a_year_repeats_over_ten():
    aligned = align({"price": series((2010, 1, 1), 3652), "wind": series((2000, 1, 1), 366)})
    assert calendar(aligned.values["wind"][::97]) == calendar(aligned.starts[::97])
    assert (len(aligned.starts), said(aligned, "repeats from year to year")) == (87648, True)


def test_profiles_repeat_on_the_local_clock():
    price = german_2024(knows_zone=True)
    aligned = align(
        {"heat": series(None, 1), "demand": series((2019, 5, 8), 7), "wind": series(None, 7), "price": price}
    )
    np.testing.assert_array_equal(aligned.values["heat"], price.starts % 1440)
    np.testing.assert_array_equal(aligned.values["demand"] % 10080, price.starts % 10080)
    np.testing.assert_array_equal(aligned.values["wind"], (price.starts - price.starts[0]) % 10080)


def test_undated_series_agree_in_time_of_day():
    late = series(None, 3)
    late = replace(late, starts=late.starts + 360, values=late.values + 360)
    aligned = align({"price": series(None, 4), "wind": late})
    assert aligned.values["price"].tolist() == aligned.values["wind"].tolist() == late.starts.tolist()
    assert not aligned.dated
    assert said(aligned, "24 of its 96 hours")


def test_day_and_month_are_refused_only_where_they_matter(tmp_path):
    path = tmp_path / "day.csv"
    path.write_text("time,kW\n" + "".join(f"01/02/2024 {hour}:00,{hour}\n" for hour in range(24)))
    day = read_series(path, "demand")
    assert (
        align({"price": series((2019, 1, 1), 3), "demand": day}).values["demand"].tolist() == [*range(24)] * 3
    )
    with pytest.raises(InputError, match="could be 2024-02-01 or 2024-01-02"):
        align({"price": series((2024, 1, 1), 3), "demand": day})


def test_what_cannot_be_aligned():
    year, days = series((2024, 1, 1), 366), series((2024, 1, 1), 3)
    faults = {
        "no time in common": {"wind": days, "heat": series((2024, 6, 1), 3)},
        "30 minutes after": {"wind": replace(days, starts=days.starts + 30)},
        "at most 400,000": {"wind": series(None, 1, step=1)},
    }
    for message, others in faults.items():
        with pytest.raises(InputError, match=message):
            align({"price": year, **others})
