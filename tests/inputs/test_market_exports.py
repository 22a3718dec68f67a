"""Made-up values in the layouts of markets' exports. Each value tells the instant that it belongs to."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from emberflow.errors import InputError
from emberflow.inputs.user_tables.alignment import align
from emberflow.inputs.user_tables.demand import read_demand
from emberflow.inputs.user_tables.series import read_series

pytestmark = pytest.mark.unit

BERLIN, LONDON, NEW_YORK = "Europe/Berlin", "Europe/London", "America/New_York"
CHANGES = {"Europe": ((3, 31), (10, 27)), "America": ((3, 10), (11, 3))}
HOUR = timedelta(hours=1)


class Step:
    """One interval: its `local` and `utc` start, its local `end`, and its `period` of the day, from 1."""

    def __init__(self, utc, zone, length, value):
        self.utc, self.value = utc, value
        self.local, self.end = utc.astimezone(zone), (utc + length).astimezone(zone)
        self.clock_end = self.local + length
        self.period = 1 + (utc - self.local.replace(hour=0, minute=0, fold=0)) // length
        self.comma = str(value).replace(".", ",")


def steps(place, month, day, minutes=60):
    """The local days before, of and after a date in 2024."""
    zone, length = ZoneInfo(place), timedelta(minutes=minutes)
    first, last = ((datetime(2024, month, day, tzinfo=zone) + timedelta(n)).astimezone(UTC) for n in (-1, 2))
    return [Step(first + n * length, zone, length, 10.25 + n) for n in range((last - first) // length)]


def old_entsoe(s, cells="{},EUR,", blank=",,", name=""):
    """It lists the hour that the clocks skip."""

    def line(start, cells):
        return f"{start:%d.%m.%Y %H:%M} - {start + length:%d.%m.%Y %H:%M}{name},{cells}"

    length = s.clock_end - s.local
    skipped = range((s.end.replace(tzinfo=None) - s.clock_end.replace(tzinfo=None)) // length)
    return "\n".join(
        [line(s.local, cells.format(s.value)), *(line(s.clock_end + n * length, blank) for n in skipped)]
    )


def new_entsoe(s):
    """It names the zone only around a clock change."""
    form = "%d/%m/%Y %H:%M:%S" + " (%Z)" * ((s.utc - HOUR).astimezone(s.local.tzinfo).dst() != s.end.dst())
    return f"{s.local:{form}} - {s.end:{form}}"


NINJA = (
    "# Renewables.ninja Wind (Point API) - 52.500, 13.400 - Version: 1.3 (using dataset: merra2)\n"
    "# Units: time in UTC, local_time in Europe/Berlin, electricity in kW, wind_speed in m/s\n"
    '# {"units": {"time": "UTC", "local_time": "Europe/Berlin"}, "params": {"capacity": "2000"}}\n'
    "time,local_time,electricity,wind_speed"
)
# Header, rows of a step, zone, minutes of a step, inputs, and the size of our unit in the file's.
EXPORTS = {
    "old ENTSO-E prices": (
        "MTU (CET/CEST),Day-ahead Price [EUR/MWh],Currency,BZN|DE-LU",
        old_entsoe,
        BERLIN,
        60,
        {},
        1000,
    ),
    "old ENTSO-E prices with a currency column": (
        "MTU (CET),Day-ahead Price [Currency/MWh],Currency,BZN|PL",
        old_entsoe,
        BERLIN,
        60,
        {},
        1000,
    ),
    "old ENTSO-E load": (
        "Time (CET/CEST),Day-ahead Total Load Forecast [MW] - BZN|NL,Actual Total Load [MW] - BZN|NL",
        lambda s: old_entsoe(s, "7,{}", ","),
        BERLIN,
        15,
        {"kind": "demand"},
        1e-3,
    ),
    "old ENTSO-E generation": (
        "Area,MTU,Solar  - Actual Aggregated [MW],Wind Offshore  - Actual Aggregated [MW],"
        "Wind Onshore  - Actual Aggregated [MW]",
        lambda s: "BZN|AT," + old_entsoe(s, "0,n/e,{}", ",n/e,N/A", " (CET/CEST)").replace("\n", "\nBZN|AT,"),
        BERLIN,
        15,
        {"kind": "wind"},
        1e-3,
    ),
    "new ENTSO-E prices": (
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Period (CET/CEST),"
        "Intraday Price (EUR/MWh)",
        lambda s: f"{new_entsoe(s)},BZN|NL,Without Sequence,{s.value},,",
        BERLIN,
        15,
        {},
        1000,
    ),
    "new ENTSO-E load": (
        "MTU (CET/CEST),Area,Actual Total Load (MW),Day-ahead Total Load Forecast (MW)",
        lambda s: f"{new_entsoe(s)},BZN|NL,{s.value},7",
        BERLIN,
        60,
        {"kind": "demand"},
        1e-3,
    ),
    "new ENTSO-E generation": (
        "MTU (CET/CEST),Area,Production Type,Generation (MW)",
        lambda s: f"{new_entsoe(s)},BZN|NL,Solar,n/e\n{new_entsoe(s)},BZN|NL,Wind Onshore,{s.value}",
        BERLIN,
        15,
        {"kind": "wind", "where": "Production Type=Wind Onshore"},
        1e-3,
    ),
    "Energinet": (
        "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR",
        lambda s: "\n".join(
            f"{s.utc:%F %R};{s.local:%F %R};{x}" for x in (f"DK1;7,5;{s.comma}", "DK2;7,5;1,0")
        ),
        BERLIN,
        60,
        {"unit": "EUR/MWh", "where": "PriceArea=DK1"},
        1000,
    ),
    "Elexon market index": (
        "Settlement Date,Settlement Period,Market Index Data Provider Id,Market Index Volume (MWh),"
        "Market Index Price (£/MWh)",
        lambda s: "\n".join(
            f"{s.local:%d %B %Y},{s.period},{x}" for x in (f"APXMIDP,9,{s.value}", "N2EXMIDP,0,0")
        ),
        LONDON,
        30,
        {"where": "Market Index Data Provider Id=APXMIDP", "zone": LONDON},
        1000,
    ),
    "Elexon generation": (
        "Dataset,PublishTime,StartTime,SettlementDate,SettlementPeriod,FuelType,Generation",
        lambda s: f"FUELHH,{s.utc + HOUR:%FT%TZ},{s.utc:%FT%TZ},{s.local:%F},{s.period},WIND,{s.value}",
        LONDON,
        30,
        {"kind": "wind", "unit": "MW", "zone": LONDON},
        1e-3,
    ),
    "Elexon flat file": (
        "HDR,MARKET INDEX DATA",
        lambda s: "\n".join(
            f"MID,{name},{s.local:%Y%m%d},{s.period},{x},9" for name, x in (("APXMIDP", s.value), ("N2EX", 0))
        ),
        LONDON,
        30,
        {"column": "5", "unit": "GBP/MWh", "where": "column 2=APXMIDP", "zone": LONDON},
        1000,
    ),
    "Elexon wind with numbered series": (
        "*\n*Document Type,Time Series ID,Quantity,Settlement Date,Settlement Period",
        lambda s: f"Wind generation,TS-{s.period},{s.value},{s.local:%F},{s.period}",
        LONDON,
        30,
        {"kind": "wind", "column": "Quantity", "unit": "MW", "zone": LONDON},
        1e-3,
    ),
    "old ENTSO-E prices with the currency in each cell": (
        "MTU (CET),Day-ahead Price",
        lambda s: old_entsoe(s, "{} EUR", ""),
        BERLIN,
        60,
        {"unit": "EUR/MWh"},
        1000,
    ),
    "new ENTSO-E prices of two auctions": (
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh)",
        lambda s: "\n".join(f"{new_entsoe(s)},BZN|AT,Sequence Sequence {n},{s.value * n}" for n in (1, 2)),
        BERLIN,
        15,
        {"where": "Sequence=Sequence 1"},
        1000,
    ),
    "NYISO prices": (
        "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)",
        lambda s: "\n".join(
            f"{s.local:%m/%d/%Y %R},{x},1,0" for x in ("CAPITL,61757,5", f"WEST,61752,{s.value}")
        ),
        NEW_YORK,
        60,
        {"where": "name=west", "zone": NEW_YORK},
        1000,
    ),
    "NYISO load": (
        "Time Stamp,Time Zone,Name,PTID,Integrated Load",
        lambda s: f"{s.local:%m/%d/%Y %T,%Z},N.Y.C.,61761,{s.value}",
        NEW_YORK,
        60,
        {"kind": "demand", "unit": "MW"},
        1e-3,
    ),
    "renewables.ninja": (
        NINJA,
        lambda s: f"{s.utc:%F %R},{s.local:%F %R},{s.value},6.5",
        BERLIN,
        60,
        {"kind": "wind"},
        1,
    ),
    "Nord Pool": (
        "Delivery Start (CET);Delivery End (CET);SE3 Price (EUR)",
        lambda s: f"{s.local:%d.%m.%Y %T};{s.end:%d.%m.%Y %T};{s.value}",
        BERLIN,
        60,
        {"unit": "EUR/MWh"},
        1000,
    ),
    "SMARD": (
        "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen;Polen [€/MWh]",
        lambda s: f"{s.local:%d.%m.%Y %R};{s.end:%d.%m.%Y %R};{s.comma};-",
        BERLIN,
        60,
        {"zone": BERLIN},
        1000,
    ),
    "CAISO": (
        "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,LMP_TYPE,POS,MW",
        lambda s: "\n".join(
            f"{s.utc:%FT%T}-00:00,{s.utc + HOUR:%FT%T}-00:00,{s.local:%F},{s.period},{x}"
            for x in (f"NP15,LMP,1,{s.value}", "NP15,MCC,1,0", "SP15,LMP,1,3")
        ),
        "America/Los_Angeles",
        60,
        {
            "column": "MW",
            "unit": "USD/MWh",
            "where": "NODE=NP15, LMP_TYPE=LMP",
            "zone": "America/Los_Angeles",
        },
        1000,
    ),
    "PJM": (
        "datetime_beginning_utc,datetime_beginning_ept,pnode_name,total_lmp_da,congestion_price_da",
        lambda s: f"{s.utc:%m/%d/%Y %I:%M:%S %p},{s.local:%m/%d/%Y %I:%M:%S %p},PJM-RTO,{s.value},0.5",
        NEW_YORK,
        60,
        {"column": "total_lmp_da", "unit": "$/MWh"},
        1000,
    ),
    "ERCOT": (
        "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag",
        lambda s: f"{s.local:%m/%d/%Y},{s.local.hour + 1:02}:00,HB_WEST, {s.value},{'NY'[s.local.fold]}",
        "America/Chicago",
        60,
        {"unit": "$/MWh", "zone": "America/Chicago"},
        1000,
    ),
    "numbered hours": (
        "Precio en EUR/MWh\nFecha;Hora;Precio",
        lambda s: f"{s.local:%d/%m/%Y};{s.period};{s.comma}",
        BERLIN,
        60,
        {"zone": "Europe/Madrid"},
        1000,
    ),
    "ends of intervals": (
        "Interval end (Europe/Athens),price [EUR/MWh]",
        lambda s: f"{s.end:%F %R},{s.value}",
        "Europe/Athens",
        60,
        {},
        1000,
    ),
}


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
