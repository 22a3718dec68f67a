from datetime import UTC, datetime, time, timedelta, timezone

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from emberflow.errors import InputError
from emberflow.inputs.user_tables.demand import read_demand

pytestmark = pytest.mark.unit

POWER = [900 + 37.25 * hour for hour in range(24)]
HEAT = [1500.5 - 40 * hour for hour in range(24)]
ROWS = [f"{hour},{POWER[hour]},{HEAT[hour]}" for hour in range(24)]
DAY = "\n".join(["hour,power [kW],heat [kW]", *ROWS]) + "\n"
GERMAN = DAY.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "demand.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_demand(path)

    return read


def timed(labels, values, heading="power [kW]"):
    return "\n".join([f"time,{heading}", *(f"{a},{b}" for a, b in zip(labels, values, strict=True))])


def stamps(start, count, minutes=60):
    return [start + timedelta(minutes=minutes * row) for row in range(count)]


SAVED_FORMS = {
    "plain": DAY,
    "bom": DAY.encode("utf-8-sig"),
    "utf-16 tabs": DAY.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "unmarked utf-16": DAY.encode("utf-16-be"),
    "code page": ("Wärme und Strom\n" + GERMAN).encode("cp1252"),
    "old mac": DAY.replace("\n", "\r"),
    "declared separator": "sep=;\n" + GERMAN,
    "grouped thousands": GERMAN.replace(";1500", ";1.500"),
    "quoted thousands": DAY.replace("1500.5", '"1,500.5"'),
    "titles": "Power and heat demand,,\nYear,2024,\n\n" + DAY,
    "empty rows": DAY.replace("\n", "\n,,\n\n"),
    "spaced units": DAY.replace("kW", "K W"),
    "capitals": DAY.upper(),
    "suffixes": DAY.replace("power [kW],heat [kW]", "Electricity_demand_kW,Thermal power (kWth)"),
    "unit row": DAY.replace(" [kW]", "").replace("heat\n", "heat\nh,kW,kW\n"),
    "dashes for units": DAY.replace("heat [kW]\n", "heat [kW]\n-,-,-\n"),
    "full width": DAY.replace("900", "\uff19\uff10\uff10"),
    "comments": "# power, by hour\n" + DAY + "# end\n",
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_files_as_people_save_them(read, form):
    profile = read(SAVED_FORMS[form])
    assert (profile.power.tolist(), profile.heat.tolist(), profile.warnings) == ([POWER], [HEAT], [])


def test_newest_first(read):
    profile = read("\n".join(["hour,power [kW],heat [kW]", *reversed(ROWS)]))
    assert (profile.power.tolist(), profile.heat.tolist()) == ([POWER], [HEAT])
    assert "newest first" in profile.warnings[0]


def test_one_column_with_decimal_commas(read):
    profile = read("Heat (MW)\n" + "1,5\n" * 24)
    assert profile.power is None
    assert profile.heat.tolist() == [[1500] * 24]


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the power demand"])
    sheet = book.create_sheet("Data")
    for row in [["Village"], [], ["Time", "Power [kW]"], *([time(h), POWER[h]] for h in range(24))]:
        sheet.append(row)
    book.save(tmp_path / "demand.xlsx")
    assert read_demand(tmp_path / "demand.xlsx").power.tolist() == [POWER]
    book.copy_worksheet(sheet)
    book.save(tmp_path / "demand.xlsx")
    with pytest.raises(InputError, match="Keep one"):
        read_demand(tmp_path / "demand.xlsx")


def test_assumptions_are_stated(read):
    profile = read("power,wind\n" + "5,1\n" * 48)
    assert profile.power.shape == (2, 24)
    for words in ("2 days of hours", "read as kW", '"wind" is not used'):
        assert any(words in warning for warning in profile.warnings)


@pytest.mark.parametrize(
    "labels",
    [
        range(1, 25),
        [f"{hour}:00" for hour in range(1, 25)],
        [f"{hour:02}:00-{hour + 1:02}:00" for hour in range(24)],
        [f"{hour % 12 or 12} {'AM' if hour < 12 else 'PM'}" for hour in range(24)],
        [1704067200 + 3600 * hour for hour in range(24)],
        [round(45292 + hour / 24, 5) for hour in range(24)],
        [f"2024-01-01T{hour:02}:00:00Z" for hour in range(24)],
    ],
)
def test_ways_to_label_the_hours(read, labels):
    assert read(timed(labels, POWER)).power.tolist() == [POWER]


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H:%M", "%d-%b-%Y %H:%M"])
def test_day_and_month_in_either_order(read, form):
    labels = [moment.strftime(form) for moment in stamps(datetime(2024, 2, 1), 72)]
    assert read(timed(labels, POWER * 3)).power.tolist() == [POWER] * 3


def test_a_missing_day_shows_in_the_date_column(read):
    def days(*dates):
        return "date,hour,power [kW]\n" + "".join(f"{d},{h + 1},{h}\n" for d in dates for h in range(24))

    assert read(days("2024-01-01", "2024-01-02")).power.tolist() == [list(range(24))] * 2
    with pytest.raises(InputError, match="row 26: the time jumps"):
        read(days("2024-01-01", "2024-01-03"))


@given(start=st.integers(0, 23), minutes=st.sampled_from([10, 15, 30, 60]), days=st.integers(1, 3))
def test_any_start_and_step_keep_each_hour_in_its_place(tmp_path_factory, start, minutes, days):
    moments = stamps(datetime(2024, 2, 28, start), days * 1440 // minutes, minutes)
    energies = [POWER[moment.hour] * minutes / 60 for moment in moments]
    path = tmp_path_factory.mktemp("demand") / "demand.csv"
    path.write_text(timed(moments, energies, "power [kWh]"))
    profile = read_demand(path)
    np.testing.assert_allclose(profile.power, [POWER] * days)
    assert bool(profile.warnings) == (start != 0)


@pytest.mark.parametrize("with_offsets", [True, False])
def test_a_leap_year_in_british_time(read, with_offsets):
    summer = datetime(2024, 3, 31, 1, tzinfo=UTC), datetime(2024, 10, 27, 1, tzinfo=UTC)
    local = [
        moment.astimezone(timezone(timedelta(hours=summer[0] <= moment < summer[1])))
        for moment in stamps(datetime(2024, 1, 1, tzinfo=UTC), 8784)
    ]
    labels = local if with_offsets else [moment.replace(tzinfo=None) for moment in local]
    profile = read(timed(labels, [POWER[moment.hour] for moment in local]))
    np.testing.assert_allclose(profile.power, [POWER] * 366)
    assert ["clock change" in warning for warning in profile.warnings] == [True, True]


FAULTS = {
    "row 7: the time jumps": DAY.replace(ROWS[5] + "\n", ""),
    "row 8: the time repeats": DAY.replace(ROWS[5], f"{ROWS[5]}\n{ROWS[5]}"),
    "row 3: the time does not advance": timed([5] * 24, POWER),
    "row 5: the time jumps": timed([m for m in stamps(datetime(2024, 3, 5), 24) if m.hour != 3], POWER[1:]),
    "120 minutes apart": timed(range(0, 48, 2), POWER),
    "row 24: the rows end after 23 hours": DAY.replace(ROWS[23], ""),
    'row 2: "power" is empty': DAY.replace("900.0", ""),
    'row 2: "power" holds "NaN"': DAY.replace("900.0", "NaN"),
    'row 2: "power" is -999': DAY.replace("900.0", "-999"),
    'row 26: "hour" holds "hour"': DAY + DAY,
    "row 2: there are more cells": DAY.replace(".", ","),
    "could mean 1234 or 1.234": "power [kW]\n" + "1,234\n" * 24,
    "could mean 1.234 or 1234": "power [kW];heat [kW]\n" + "1.234;950\n" * 24,
    'the unit "mW"': DAY.replace("kW", "mW"),
    'the unit "kg"': DAY.replace("kW", "kg"),
    "not clear whether": DAY.replace("heat", "power"),
    '"wind power" is the demand': DAY.replace("power", "wind power"),
    "more than a year of hours": "power [kW]\n" + "1\n" * 17520,
    "no header row": "\n".join(ROWS),
    "no rows below": "power [kW]\n",
    "is empty": "",
    "not a text file": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "not a readable workbook": b"PK\x03\x04 and no more",
    "limit of 50 MB": bytes(50_000_001),
}


@pytest.mark.parametrize("message", FAULTS)
def test_faults_name_the_file_and_the_cause(read, message):
    with pytest.raises(InputError) as error:
        read(FAULTS[message])
    assert "demand.csv" in str(error.value)
    assert message in str(error.value)
