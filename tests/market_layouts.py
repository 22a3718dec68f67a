"""Made-up values in the layouts of markets' exports. Each value tells the instant that it belongs to."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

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
