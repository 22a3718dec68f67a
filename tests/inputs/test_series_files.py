from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np
import openpyxl
import pytest

from emberflow.errors import InputError
from emberflow.inputs.user_tables.series import read_series

pytestmark = pytest.mark.unit

RATES = {"EUR": 0.8, "USD": 0.5}
START = datetime(2024, 2, 28)
PRICES = [-12.5 + 25.25 * hour for hour in range(48)]
SHARES = [round(0.02 * hour, 2) for hour in range(48)]


def moments(start=START, count=48, minutes=60):
    return [start + timedelta(minutes=minutes * row) for row in range(count)]


def table(header, *columns, sep=","):
    return "\n".join([*header.splitlines(), *(sep.join(map(str, row)) for row in zip(*columns, strict=True))])


def written(form):
    return [moment.strftime(form) for moment in moments()]


ISO = table("time,price [GBP/MWh]", moments(), PRICES)
COMMAS = [str(price).replace(".", ",") for price in PRICES]
UNIX = [int(moment.replace(tzinfo=UTC).timestamp()) for moment in moments()]


@pytest.fixture
def read(tmp_path):
    def read(content, kind="price", column=None, unit=None):
        path = tmp_path / "series.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_series(path, kind, column, unit, exchange_rates=RATES, rated_power=2000)

    return read


DATED_FORMS = {
    "plain": ISO,
    "utf-16": ISO.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": table("Börse\nZeit;Preis in £/MWh", written("%d.%m.%Y %H:%M"), COMMAS, sep=";").encode(
        "cp1252"
    ),
    "titles": "2024\nPrices,Year,2024\n\n" + ISO.upper(),
    "unit row": ISO.replace(" [GBP/MWh]", "\n,GBP/MWh"),
    "suffix": ISO.replace("price [GBP/MWh]", "spot_gbp_per_mwh"),
    "remark after the unit": ISO.replace("price [GBP/MWh]", "Britain [£/MWh] original"),
    "month first": table("time,GBP/MWh", written("%m/%d/%Y %I:%M %p"), PRICES),
    "date and time": table("date,time,price £/MWh", written("%d/%m/%Y"), written("%H:%M"), PRICES),
    "date and interval": table("date,time,GBP/MWh", written("%F"), written("%H:%M-%H:59"), PRICES),
    "intervals": table("MTU,GBP/MWh", written("%d.%m.%Y %H:%M - %d.%m.%Y %H:59"), PRICES),
    "ends": table("hour ending,GBP/MWh", moments(START + timedelta(hours=1)), PRICES),
    "unix": table("t,GBP/MWh", UNIX, PRICES),
    "unix ms": table("t,GBP/MWh", [1000 * second for second in UNIX], PRICES),
    "unix grouped": table("t;GBP/MWh", [f"{second:,}" for second in UNIX], PRICES, sep=";"),
    "currency format": table("time,GBP/MWh", moments(), [f"£{price}" for price in PRICES]),
    "newest first": table("time,GBP/MWh", moments()[::-1], PRICES[::-1]),
    "other columns": table(
        ",zone,time,volume,price (GBP/MWh)", range(48), ["GB"] * 48, moments(), UNIX, PRICES
    ),
}


@pytest.mark.parametrize("form", DATED_FORMS)
def test_dated_files_as_people_save_them(read, form):
    series = read(DATED_FORMS[form])
    np.testing.assert_allclose(series.values * 1000, PRICES)
    assert series.starts.tolist() == [START.toordinal() * 1440 + 60 * hour for hour in range(48)]
    assert (series.dated, series.step, series.label) == (True, 60, "series.csv")
    assert bool(series.warnings) == form.startswith(("unix", "newest"))


SHARE_COMMAS = [str(share).replace(".", ",") for share in SHARES]
HEADERLESS_FORMS = {
    "unix": table("", UNIX, SHARES, sep=";"),
    "unix and a title": table("Wind (onshore)", UNIX, SHARE_COMMAS, sep=";"),
    "timestamps": table("", moments(), SHARES),
    "hours": table("", range(1, 49), SHARES),
    "one column": table("", SHARES),
    "one column with decimal commas": table("", SHARE_COMMAS),
    "one column with a remark": table("Wind (onshore)", SHARES),
    "one column with a comma before the unit": table("Wind, pu", SHARE_COMMAS),
}


@pytest.mark.parametrize("form", HEADERLESS_FORMS)
def test_files_with_no_header_keep_their_first_row(read, form):
    series = read(HEADERLESS_FORMS[form], "wind", unit="p.u.")
    np.testing.assert_allclose(series.values / 2000, SHARES)
    assert (series.starts[0] % 1440, series.per_unit) == (0, True)


def test_whole_numbers_after_a_counter_are_a_second_column(read):
    assert read(table("", range(24), [52, 7] * 12), "heat", unit="kW").values.tolist() == [52, 7] * 12


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the prices"])
    sheet = book.create_sheet("Data")
    for row in zip(moments(), PRICES, strict=True):
        sheet.append(row)
    book.save(tmp_path / "prices.xlsx")
    np.testing.assert_allclose(
        read_series(tmp_path / "prices.xlsx", "price", unit="p/kWh").values * 100, PRICES
    )


@pytest.mark.parametrize(
    ("kind", "units", "value"),
    [
        ("price", ["GBP/MWh", "£ per MWh", "gbp/mwh"], 0.04),
        ("price", ["EUR/MWh", "€/MWh"], 0.032),
        ("price", ["$/MWh", "USD/MWh"], 0.02),
        ("price", ["p/kWh", "pence per kWh"], 0.4),
        (
            "price",
            ["ct/kWh", "euro cent/kWh", "EUR cent per kWh", "€ct/kWh", "c€/kWh", "Eurocents/kWh"],
            0.32,
        ),
        ("price", ["US cent/kWh"], 0.2),
        ("demand", ["MW", "MWe"], 40_000),
        ("heat", ["kWh", "kWh_th"], 160),
        ("wind", ["%", "percent"], 800),
    ],
)
def test_units_given_or_in_the_heading(read, kind, units, value):
    for unit in units:
        for heading, given in ((f"x [{unit}]", None), ("x", unit), (f"x ({unit})", units[0])):
            series = read(table(f"time,{heading}", moments(count=4, minutes=15), [40] * 4), kind, unit=given)
            assert series.values == pytest.approx([value] * 4)


def test_columns_by_kind_heading_or_number(read):
    text = table(
        "time,Price [p/kWh],Wind power [kW],Load [kW],Heat [kW]",
        moments(),
        *([n] * 48 for n in (100, 2, 3, 4)),
    )
    assert [read(text, kind).values[0] for kind in ("price", "wind", "demand", "heat")] == [1, 2, 3, 4]
    assert [read(text, "heat", column).values[0] for column in ("LOAD", "load [kW]", "3")] == [3, 3, 2]


@pytest.mark.parametrize("heading", ["price per MWh", "price (GBP)", "price_gbp", "price (day-ahead)"])
def test_part_of_a_unit_in_the_heading(read, heading):
    assert read(table(heading, [50]), unit="GBP/MWh").values.tolist() == [0.05]


def test_a_probable_slip_in_the_unit(read):
    assert "slip in the unit" in read(ISO.replace("MWh", "kWh")).warnings[0]


@pytest.mark.parametrize("form", ["offsets", "names", "bare", "newest first"])
@pytest.mark.parametrize(("month", "day", "before", "after"), [(3, 31, 1, 2), (10, 27, 2, 1)])
def test_clock_changes_keep_every_row(read, form, month, day, before, after):
    change = datetime(2024, month, day, 1, tzinfo=UTC)
    instants = moments(change - timedelta(hours=20))
    offsets = [before if instant < change else after for instant in instants]
    local = [x.astimezone(timezone(timedelta(hours=h))) for x, h in zip(instants, offsets, strict=True)]
    bare = [moment.replace(tzinfo=None) for moment in local]
    text = {
        "offsets": table("time,GBP/MWh", local, PRICES),
        "names": table("time,zone,GBP/MWh", bare, [["CET", "CEST"][h - 1] for h in offsets], PRICES),
        "bare": table("time,GBP/MWh", bare, PRICES),
        "newest first": table("time,GBP/MWh", bare[::-1], PRICES[::-1]),
    }
    series = read(text[form])
    np.testing.assert_allclose(series.values * 1000, PRICES)
    assert (series.starts % 1440 // 60).tolist() == [moment.hour for moment in local]
    if form in ("offsets", "names"):
        assert (series.utc_offsets.tolist(), series.warnings) == ([60 * h for h in offsets], [])
    else:
        row = 22 if form == "bare" else 29
        assert f"row {row}: the time jumps by an hour, which is read as a clock change" in series.warnings[-1]


@pytest.mark.parametrize(("heading", "counts"), [("Settlement Period", (48, 50, 48)), ("hour", (24, 25, 24))])
def test_numbered_periods_across_a_clock_change(read, heading, counts):
    rows = [(date(2024, 10, 26 + day), n + 1) for day, count in enumerate(counts) for n in range(count)]
    series = read(table(f"date,{heading},x", *zip(*rows, strict=True), range(len(rows))), "demand", unit="kW")
    assert series.values.tolist() == list(range(len(rows)))
    assert (series.step, series.starts[-counts[2]]) == (
        1440 / counts[0],
        date(2024, 10, 28).toordinal() * 1440,
    )


SUNDAY = [moment for moment in moments(datetime(2024, 3, 31), 25) if moment.hour != 2]
FAULTS = [
    ("Set series.price.unit", table("time,price", moments(), PRICES), {}),
    ('but series.price.unit is "EUR/MWh"', ISO, {"unit": "EUR/MWh"}),
    ('but series.price.unit is "GBP/kWh"', ISO, {"unit": "GBP/kWh"}),
    ('has the unit "CHF/MWh", but', ISO.replace("GBP", "CHF"), {"unit": "EUR/MWh"}),
    ('has the unit "EUR", but', ISO.replace("GBP/MWh", "EUR"), {"unit": "GBP/MWh"}),
    ('has the unit "eur", but', table("price_eur", PRICES), {"unit": "GBP/MWh"}),
    ('has the unit "kWh", but', table("price per kWh", PRICES), {"unit": "GBP/MWh"}),
    ('has the unit "m/s", but', table("wind [m/s]", SHARES), {"kind": "wind", "unit": "kW"}),
    ("no exchange rate for CHF. Convert", ISO.replace("GBP", "CHF"), {}),
    ('Write "euro cent/kWh"', ISO.replace("GBP/MWh", "cent/kWh"), {}),
    ('series.price.column to a heading or a number. The columns are 1 "a", 2 "b"', "a,b\n1.5,2\n7,4", {}),
    ('no column "3"', ISO, {"column": "3"}),
    ("no column holds values", table("", UNIX), {"kind": "heat", "unit": "W"}),
    ("holds the times", table("", UNIX, PRICES), {"column": "1"}),
    ("no column is headed as the demand", ISO, {"kind": "demand", "unit": "kW"}),
    ('row 2: "price" is empty', ISO.replace("-12.5", ""), {}),
    ('row 1: "column 1" holds "NaN"', table("", ["NaN", *PRICES]), {"unit": "p/kWh"}),
    ('row 2: "column 1" holds "gap"', table("", [1, "gap", *PRICES]), {"unit": "p/kWh"}),
    ("row 3: the row is empty", table("p/kWh", [1, "", *PRICES]), {}),
    ('row 2: "price" is -999, which looks like a code', ISO.replace("-12.5", "-999"), {}),
    ("is 9999, which looks like a code", table("kW", [5, 9999, 6]), {"kind": "heat"}),
    ('row 3: "kW" is -999', table("kW", [5, -999, 6]), {"kind": "wind"}),
    ("from 0 to 1.1", table("pu", [0.5, 40]), {"kind": "wind"}),
    ("no value is above 1", table("%", SHARES), {"kind": "wind"}),
    ("row 4: the time jumps", table("", UNIX[:3] + UNIX[4:], PRICES[1:]), {"unit": "p/kWh"}),
    ("row 4: the time jumps", table("", [0, 1, 2, *range(4, 49)], PRICES), {"unit": "p/kWh"}),
    ("row 4: the time jumps", table("time (UTC),p/kWh", SUNDAY, PRICES[:24]), {}),
    (
        "row 2: period 2 is not 1",
        table("date,period,p/kWh", ["2024-01-01"] * 48, [2, 1, *range(3, 49)], PRICES),
        {},
    ),
    ("could be shorter steps", "1\n" * 17520, {"unit": "p/kWh"}),
]


@pytest.mark.parametrize(("message", "text", "options"), FAULTS, ids=[fault[0] for fault in FAULTS])
def test_faults_name_the_file_and_the_remedy(read, message, text, options):
    with pytest.raises(InputError) as error:
        read(text, **options)
    assert "series.csv" in str(error.value)
    assert message in str(error.value)


def test_a_missing_rate_or_rating(tmp_path):
    path = tmp_path / "series.csv"
    path.write_text(table("", SHARES))
    with pytest.raises(InputError, match=r"series.csv.*finance.gbp_per_usd"):
        read_series(path, "price", unit="USD/kWh", exchange_rates={"EUR": 0.8})
    with pytest.raises(InputError, match="rated power"):
        read_series(path, "wind", unit="pu")
