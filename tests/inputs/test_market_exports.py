"""Reading markets' exports, across zones and changes of the clock."""

from datetime import datetime

import numpy as np
import pytest
from market_layouts import BERLIN, CHANGES, EXPORTS, HOUR, LONDON, NEW_YORK, NINJA, old_entsoe, steps

from emberflow.errors import InputError
from emberflow.inputs.user_tables.alignment import align
from emberflow.inputs.user_tables.demand import read_demand
from emberflow.inputs.user_tables.series import read_series

pytestmark = pytest.mark.unit


@pytest.fixture
def read(tmp_path):
    def read(text, kind="price", **inputs):
        (tmp_path / "export.csv").write_text(text, encoding="utf-8")
        rates = {"EUR": 1, "USD": 1}
        return read_series(tmp_path / "export.csv", kind, exchange_rates=rates, rated_power=1, **inputs)

    return read


def minutes(moment):
    return moment.toordinal() * 1440 + moment.hour * 60 + moment.minute


def export(name, date=(1, 15)):
    header, row, place, length, *_ = EXPORTS[name]
    return "\n".join([header, *map(row, steps(place, *date, length))])


def quoted(line):
    mark = ";" if ";" in line else ","
    return f'"{line}"' if line.startswith("#") else mark.join(f'"{cell}"' for cell in line.split(mark))


@pytest.mark.parametrize("form", ["plain", "quoted", "newest first"])
@pytest.mark.parametrize("season", [0, 1])
@pytest.mark.parametrize("name", EXPORTS)
def test_exports_across_the_clock_changes(read, name, season, form):
    header, _, place, length, inputs, scale = EXPORTS[name]
    date = CHANGES[place.split("/")[0]][season]
    head, rows = header.split("\n"), export(name, date).removeprefix(header + "\n").split("\n")
    lines = {"plain": head + rows, "quoted": map(quoted, head + rows), "newest first": head + rows[::-1]}
    series = read("\n".join(lines[form]), **inputs)
    true = steps(place, *date, length)
    assert series.step == length
    np.testing.assert_allclose(series.values * scale, [s.value for s in true])
    assert (series.starts - series.utc_offsets).tolist() == [minutes(s.utc) for s in true]
    assert series.starts.tolist() == [minutes(s.local) for s in true]


def test_flat_files_joined_with_their_opening_and_closing_records(read):
    text = "".join(f"{export('Elexon flat file', (1, day))}\nFTR,288\n" for day in (15, 18))
    series = read(text, **EXPORTS["Elexon flat file"][4])
    np.testing.assert_allclose(series.values * 1000, np.tile(10.25 + np.arange(144), 2))


@pytest.mark.parametrize(
    ("month", "day", "zone"), [(11, 3, None), (3, 10, None), (11, 3, NEW_YORK), (1, 7, NEW_YORK)]
)
def test_one_american_day_is_month_first(read, month, day, zone):
    header, row, *_ = EXPORTS["NYISO prices"]
    true = [s for s in steps(NEW_YORK, month, day) if s.local.day == day]
    series = read("\n".join([header, *map(row, true)]), where="Name=WEST", zone=zone)
    assert series.starts.tolist() == [minutes(s.local) for s in true]


def test_a_value_that_looks_like_a_date_stays_a_value(read):
    assert read("demand [W]\n20240115\n20249999\n", "demand").values.tolist() == [20240.115, 20249.999]


def test_lines_saved_as_one_cell_each(read):
    lines = map(quoted, export("new ENTSO-E prices").split("\n"))
    series = read("\n".join('"' + line.replace('"', "", 2).replace('"', '""') + '"' for line in lines))
    np.testing.assert_allclose(series.values * 1000, 10.25 + np.arange(288))


def test_markets_in_different_zones_meet_at_the_same_instant(read):
    wind = read(export("renewables.ninja", (7, 15)), "wind")
    price = read(export("Elexon market index", (7, 15)), **EXPORTS["Elexon market index"][4])
    aligned = align({"price": price, "wind": wind})
    # Midnight in London is the second hour of the day in Berlin.
    assert (aligned.values["price"][0] * 1000, aligned.values["wind"][0]) == pytest.approx((10.25, 11.25))


def test_a_series_with_no_zone_beside_one_with_a_zone_gets_a_warning(read):
    price = read(export("Elexon market index"), where="Market Index Data Provider Id=APXMIDP")
    aligned = align({"price": price, "wind": read(export("renewables.ninja"), "wind")})
    assert any("series.price.zone" in warning for warning in aligned.warnings)


def july(header, cells="{}"):
    return header + "".join(f"\n{cells.format(f'2024-07-15 {hour:02}:00')},{hour + 2}" for hour in range(24))


@pytest.mark.parametrize(
    ("text", "zone", "hours", "warning"),
    [
        (july("HOURUTC,p/kWh"), None, 0, ""),
        (july("UtcTime,p/kWh"), None, 0, ""),
        (july("time_cest,p/kWh"), None, 2, ""),
        (july("time (GMT/BST),p/kWh"), None, 1, ""),
        (july("time (UTC-3:30),p/kWh"), None, -3.5, ""),
        (july("time,price\nUTC+1,p/kWh"), None, 1, ""),
        (july("# All times are in Europe/Helsinki\ntime,p/kWh"), None, 3, ""),
        (july("Time zone:,EET/EEST\n\ntime,price [p/kWh]"), None, 3, ""),
        (july("Prices, West (est.), created 2024-08-01 10:00 UTC\ntime,p/kWh"), None, None, ""),
        (july("time,temperature,p/kWh", "{},-10"), None, None, ""),
        (july("time,tz,p/kWh", "{},Asia/Tokyo"), None, 9, ""),
        (july("time,offset,p/kWh", "{},-04:00"), None, -4, ""),
        (july("time,p/kWh", "{} +0530"), None, 5.5, ""),
        (july("time,p/kWh", "{} America/Chicago"), None, -5, ""),
        (july("time,p/kWh", "{} PDT"), None, -7, ""),
        (july("time (CET),p/kWh"), None, 2, "could be CET"),
        (july("time (CET),p/kWh"), "UTC+1", 1, ""),
        (july("time (CET),p/kWh"), "Europe/Oslo", 2, ""),
        (july("time (EST),p/kWh"), None, -5, "could be America/New_York"),
        (july("time,p/kWh"), "america/new_york", -4, ""),
        (july("time,p/kWh"), "utc", 0, ""),
        (july("# UTC or CET\ntime,p/kWh"), "UTC", 0, ""),
    ],
)
def test_ways_to_state_a_zone(read, text, zone, hours, warning):
    series = read(text, zone=zone)
    assert series.starts[0] == minutes(datetime(2024, 7, 15))
    assert series.utc_offsets is None if hours is None else set(series.utc_offsets) == {60 * hours}
    assert warning in series.warnings[0] if warning else not series.warnings


def test_a_zone_does_not_move_times_in_utc(read):
    series = read(july("time (GMT),p/kWh"), zone=LONDON)
    assert (series.starts[0], series.utc_offsets[0]) == (minutes(datetime(2024, 7, 15, 1)), 60)
    assert "UTC" in series.warnings[0]


def test_a_clock_that_stays_on_winter_time(read):
    rows = "".join(f"\n{s.utc + HOUR:%F %R},5" for s in steps(BERLIN, 3, 31))
    assert set(read("time (CET),p/kWh" + rows).utc_offsets) == {60}


def test_short_steps_up_to_midnight_are_ends(read):
    rows = "".join(
        f"\nNSW1,{s.end:%Y/%m/%d %T},7000,{s.value},TRADE" for s in steps("Australia/Brisbane", 1, 15, 5)
    )
    series = read("REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE" + rows, "demand", unit="MW", zone="AEST")
    assert series.starts[0] - series.utc_offsets[0] == minutes(datetime(2024, 1, 13, 14))
    assert (series.values[0], "ends" in series.warnings[0]) == (7e6, True)


def test_the_unpublished_rest_of_a_year_is_left_out(read):
    rows = [old_entsoe(s, "{},EUR," if s.value < 34 else "-,,") for s in steps(BERLIN, 3, 31)]
    series = read("\n".join([EXPORTS["old ENTSO-E prices"][0], *rows]))
    assert (len(series.values), len(series.starts), "48 rows" in series.warnings[0]) == (24, 24, True)


def test_a_turbine_of_one_kilowatt_gives_shares(read):
    text = NINJA + "".join(f"\n{s.utc:%F %R},{s.local:%F %R},0.5,6.5" for s in steps(BERLIN, 1, 15))
    assert read(text, "wind", unit="pu").per_unit
    assert '"pu"' in read(text, "wind").warnings[-1]


def test_a_demand_profile_with_a_blank_skipped_hour_and_a_unit_in_a_comment(tmp_path):
    rows = [old_entsoe(s, "2", "") for s in steps(BERLIN, 3, 31)]
    (tmp_path / "load.csv").write_text("\n".join(["# load in MW", "Time (CET/CEST),load", *rows]))
    assert read_demand(tmp_path / "load.csv").power.tolist() == [[2000] * 24] * 3


SPRING = export("old ENTSO-E prices", (3, 31))
DANISH = {"unit": "EUR/MWh", "where": "PriceArea=DK1"}
FAULTS = [
    (
        'a row for each "Name": "CAPITL", "WEST". Choose one with series.price.where',
        export("NYISO prices"),
        {},
    ),
    ('a row for each "Market Index Data Provider Id"', export("Elexon market index"), {}),
    ('a row for each "column 2"', export("Elexon flat file"), {"column": "5"}),
    ('a row for each "Production Type"', export("new ENTSO-E generation"), {"kind": "wind"}),
    ('a row for each "LMP_TYPE"', export("CAISO"), {"column": "MW", "where": "NODE=NP15"}),
    ('a row for each "area"', "date,area,p/kWh" + "\n2024-01-15,N,1\n2024-01-15,S,2" * 24, {}),
    ('"Name" holds "CAPITL", "WEST"', export("NYISO prices"), {"where": "Name=EAST"}),
    ('series.price.where is "WEST". Allowed', export("NYISO prices"), {"where": "WEST"}),
    ('has the unit "DKK", but', export("Energinet"), {**DANISH, "column": "SpotPriceDKK"}),
    ('has the unit "dkk", but', july("time,spotpricedkk"), {"unit": "EUR/MWh"}),
    ('has the unit "PLN", but', SPRING.replace(",EUR,", ",PLN,"), {}),
    ('has the unit "NOK/MWh", but', july("# in NOK/MWh\ntime,price"), {"unit": "EUR/MWh"}),
    ('has the unit "kW", but', export("renewables.ninja"), {"kind": "wind", "unit": "MW"}),
    ('holds "n/e"', july("time,Wind [MW],Solar [MW]", "{},n/e"), {"kind": "wind"}),
    ("not clear which column", july("time,forecast,capacity", "{},5"), {"kind": "wind", "unit": "MW"}),
    ('"p/kWh" is empty', "time,p/kWh\n2024-03-31 02:00,", {}),
    ("has no unit", july("Wind farm of 20 MW\ntime,wind"), {"kind": "wind"}),
    ("not clear which column", export("PJM"), {"unit": "$/MWh"}),
    ('series.price.zone is "Berlin". Allowed', SPRING, {"zone": "Berlin"}),
    ('but series.price.zone is "Europe/London"', SPRING, {"zone": LONDON}),
    ("names the time zones CET and UTC", july("# UTC or CET\ntime,p/kWh"), {}),
    ("row 28: the clocks of Europe/Berlin change", SPRING.replace("03:00,,", "03:00,50,"), {}),
    ('row 28: "Day-ahead Price" is empty', SPRING.replace("CET/CEST", "UTC"), {}),
    ("America/New_York do not change", export("SMARD", (3, 31)), {"zone": NEW_YORK}),
]


@pytest.mark.parametrize(("message", "text", "inputs"), FAULTS, ids=[fault[0] for fault in FAULTS])
def test_faults_name_their_cause(read, message, text, inputs):
    with pytest.raises(InputError) as error:
        read(text, **inputs)
    assert message in str(error.value)
