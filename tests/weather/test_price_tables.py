"""Price files in the layouts of the markets. Every file is invented, and every mean is by hand."""

from itertools import pairwise

import pandas as pd
import pytest

from weather import WeatherError, read_price_file
from weather.table_keys import TableKeys, with_overrule

RATES = {"EUR": 1.1, "GBP": 1.2, "AUD": 0.65, "CZK": 0.04, "PLN": 0.25, "DKK": 0.15, "KRW": 0.001}


@pytest.fixture
def prices(tmp_path):
    def prices(content, **keys):
        (tmp_path / "p").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_price_file(tmp_path / "p", TableKeys(**with_overrule(keys)))

    return prices


def lines(header, rows, footer=""):
    return "\n".join([header, *rows, footer])


def times(first, count, step="h", zone=None):
    """Naive stamps from the UTC time `first`, as the clocks of `zone` show them."""
    stamps = pd.date_range(first, periods=count, freq=step, tz="UTC")
    return list(stamps.tz_convert(zone or "UTC").tz_localize(None))


def counted(first, count, step="h", zone=None):
    """The same, each with its number from 1, which serves as its price."""
    return list(zip(times(first, count, step, zone), range(1, count + 1), strict=True))


H = pd.Timedelta(hours=1)
BERLIN_AUTUMN = counted("2024-10-26 22:00", 25, zone="Europe/Berlin")
NEW_YORK_AUTUMN = counted("2024-11-03 04:00", 25, zone="America/New_York")
ONE_TO_25 = list(range(1, 26))

# Each market: its file, its keys, its first hour in UTC, and its prices in its own currency.
MARKETS = {
    "ENTSO-E in spring, with an empty row for the hour that is skipped": (
        lines(
            '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","BZN|XX"',
            [
                f'"{t:%d.%m.%Y %H:%M} - {t + H:%d.%m.%Y %H:%M}","{"" if t.hour == 2 else t.hour}"'
                for t in times("2022-03-27", 24)
            ],
        ),
        {},
        "2022-03-26 23:00",
        [1.1 * hour for hour in range(24) if hour != 2],
    ),
    "ENTSO-E in autumn, with the currency in a column": (
        lines(
            '"MTU (CET/CEST)","Day-ahead Price [Currency/MWh]","Currency"',
            [
                f'"{t:%d.%m.%Y %H:%M} - {t + H:%d.%m.%Y %H:%M}","{n}","PLN"'
                for t, n in BERLIN_AUTUMN
            ],
        ),
        {},
        "2024-10-26 22:00",
        [n / 4 for n in ONE_TO_25],
    ),
    "ENTSO-E since 2024, which names the zone only near the change": (
        lines(
            "MTU (CET/CEST),Area,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)",
            [
                "27/10/2024 01:00:00 - 27/10/2024 02:00:00 (CEST),BZN|XX,10,",
                "27/10/2024 02:00:00 (CEST) - 27/10/2024 02:00:00 (CET),BZN|XX,20,",
                "27/10/2024 02:00:00 (CET) - 27/10/2024 03:00:00,BZN|XX,30,",
                "27/10/2024 03:00:00 - 27/10/2024 03:15:00,BZN|XX,80,",
                "27/10/2024 03:15:00 - 27/10/2024 04:00:00,BZN|XX,40,",
                "27/10/2024 04:00:00 - 27/10/2024 05:00:00,BZN|XX,n/e,",
            ],
        ),
        {},
        "2024-10-26 23:00",
        [11, 22, 33, 55],
    ),
    "Energinet, newest first and in two currencies": (
        lines(
            "HourUTC;HourDK;PriceArea;SpotPriceDKK;SpotPriceEUR",
            [f"{t};{t + H};DK1;373,0;50,0" for t in times("2024-01-15", 24)[::-1]],
        ),
        {"exchange_rates": {"EUR": 1.1}},
        "2024-01-15",
        [55] * 24,
    ),
    "AEMO, whose layout implies its clock and its currency": (
        lines(
            "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
            [
                f"SA1,{t:%Y/%m/%d %H:%M:%S},1500,{40 if n <= 12 else 80},TRADE"
                for t, n in counted("2023-01-01 00:05", 24, "5min")
            ],
        ),
        {},
        "2022-12-31 14:00",
        [26, 52],
    ),
    "AEMO's market system": (
        lines(
            "C,NEMP.WORLD,PRICE,AEMO\nI,TRADING,PRICE,3,SETTLEMENTDATE,REGIONID,RRP,LASTCHANGED,ROP",
            [
                f"D,TRADING,PRICE,3,{t:%Y/%m/%d %H:%M:%S},SA1,100,{t - H},7"
                for t in times("2021-01-01 00:30", 4, "30min")
            ],
            'C,"END OF REPORT",7',
        ),
        {},
        "2020-12-31 14:00",
        [65, 65],
    ),
    "ERCOT's quarters of numbered hours": (
        lines(
            "Delivery Date,Delivery Hour,Delivery Interval,Repeated Hour Flag,Price",
            [f"01/02/2023,{h},{q},N,{10 * h + q}" for h in (1, 2, 3) for q in (1, 2, 3, 4)],
        ),
        {},
        "2023-01-02 06:00",
        [12.5, 22.5, 32.5],
    ),
    "ERCOT's repeated hour": (
        lines(
            "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag",
            [
                f"11/03/2024,{t.hour + 1:02}:00,HB_X,{n},{'Y' if n == 3 else 'N'}"
                for t, n in NEW_YORK_AUTUMN
            ],
        ),
        {},
        "2024-11-03 05:00",
        ONE_TO_25,
    ),
    "hours ending 1 to 25, on a date that only they make plain": (
        lines("Delivery Date,Hour Ending,Price", [f"11/03/2024,{n},{n}" for n in ONE_TO_25]),
        {"timezone": "America/Chicago"},
        "2024-11-03 05:00",
        ONE_TO_25,
    ),
    "hours 1 to 23": (
        lines(
            "Date,Hour,Price (USD/MWh)",
            [f"2023-03-{26 + (n > 23)},{n - 23 * (n > 23)},{n}" for n in range(1, 48)],
        ),
        {"timezone": "Europe/Rome", "stamps": "end"},
        "2023-03-25 23:00",
        list(range(1, 48)),
    ),
    "hours 1 to 24 that skip a number": (
        lines("Date,Hour,Price", [f"2023-03-26,{n},{n}" for n in range(1, 25) if n != 3]),
        {"timezone": "Europe/Rome"},
        "2023-03-25 23:00",
        [n for n in range(1, 25) if n != 3],
    ),
    "the repeated hour, numbered 25 in its place": (
        lines(
            "Date,Hour Ending,Price",
            [f"2024-11-03,{h},{n}" for n, h in enumerate([1, 2, 25, *range(3, 25)], 1)],
        ),
        {"timezone": "America/Los_Angeles"},
        "2024-11-03 07:00",
        ONE_TO_25,
    ),
    "Elexon's 50 settlement periods": (
        lines(
            "Settlement Date,Settlement Period,Price", [f"2023-10-29,{n},{n}" for n in range(1, 51)]
        ),
        {},
        "2023-10-28 23:00",
        [1.2 * (2 * n - 0.5) for n in ONE_TO_25],
    ),
    "SPP, whose GMT column marks the end": (
        lines(
            "Interval,GMTIntervalEnd,Settlement Location,LMP,MLC,MCC",
            [
                f"{t - 5 * H:%m/%d/%Y %H:%M:%S},{t:%m/%d/%Y %H:%M:%S},NODE,{n},1,2"
                for t, n in counted("2025-03-19 06:00", 25)
            ],
        ),
        {"timezone": "America/Chicago"},
        "2025-03-19 05:00",
        ONE_TO_25,
    ),
    "PJM, with two nodes and the parts of the price": (
        lines(
            "datetime_beginning_utc,pnode_name,system_energy_price_da,total_lmp_da,congestion_price_da",
            [
                f"{t},{node},7,{n + more},8"
                for t, n in counted("2025-05-01 04:00", 6)
                for node, more in [("HUB A", 0), ("HUB B", 100)]
            ],
        ),
        {"rows": {"pnode_name": "hub b"}},
        "2025-05-01 04:00",
        [101, 102, 103, 104, 105, 106],
    ),
    "Nord Pool's Elspot": (
        lines(
            "Elspot Prices in DKK/MWh\nData was last updated 31-12-2024\n;Hours;SYS;DK1",
            [f"{t:%d-%m-%Y;%H}\xa0-\xa0{t + H:%H};7,00;{n},00" for t, n in BERLIN_AUTUMN],
        ).encode("cp1252"),
        {"columns": {"price": "DK1"}},
        "2024-10-26 22:00",
        [0.15 * n for n in ONE_TO_25],
    ),
    "Nord Pool's portal, whose CET keeps summer time": (
        lines(
            "Delivery Start (CET);Delivery End (CET);SE3 Price (EUR)",
            [f"{t:%d.%m.%Y %H:%M:%S};{t + H:%d.%m.%Y %H:%M:%S};{n}" for t, n in BERLIN_AUTUMN],
        ),
        {},
        "2024-10-26 22:00",
        [1.1 * n for n in ONE_TO_25],
    ),
    "NYISO's day-ahead market": (
        lines(
            '"Time Stamp","Name","PTID","LBMP ($/MWHr)","Marginal Cost Losses ($/MWHr)"',
            [f'"{t:%m/%d/%Y %H:%M}","CAPITL",61757,{n},0.5' for t, n in NEW_YORK_AUTUMN],
        ),
        {},
        "2024-11-03 04:00",
        ONE_TO_25,
    ),
    "NYISO's real-time market, with a step cut in two": (
        lines(
            "Time Stamp,Name,PTID,LBMP ($/MWHr)",
            [
                f"01/15/2024 {m // 60:02}:{m % 60:02}:00,CAPITL,1,{610 if m == 42 else 10}"
                for m in sorted([42, *range(5, 61, 5)])
            ],
        ),
        {},
        "2024-01-15 05:00",
        [(58 * 10 + 2 * 610) / 60],
    ),
    "OMIE, with no header, as it went to quarters": (
        lines(
            "MARGINALPDBC;",
            [f"2025;09;30;{n};7;10;" for n in range(1, 25)]
            + [f"2025;10;01;{n};7;{n};" for n in range(1, 97)],
            "*",
        ),
        {},
        "2025-09-29 22:00",
        [11] * 24 + [1.1 * (4 * n - 1.5) for n in range(1, 25)],
    ),
    "CAISO, whose price is under MW": (
        lines(
            "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE,LMP_TYPE,MW",
            [
                f"{t:%Y-%m-%dT%X}-00:00,{t + H:%Y-%m-%dT%X}-00:00,"
                f"2025-03-01,{n},X,{kind},{n + more}"
                for kind, more in [("MCC", 100), ("LMP", 0)]
                for t, n in counted("2025-03-01 08:00", 3)
            ],
        ),
        {},
        "2025-03-01 08:00",
        [1, 2, 3],
    ),
    "MISO, with a column for each hour": (
        lines(
            "Day Ahead Market ExPost LMPs\n07/02/2024\n\nNode,Type,Value,"
            + ",".join(f"HE {n}" for n in range(1, 25)),
            ["X.HUB,Hub,LMP," + ",".join(map(str, range(1, 25))), "X.HUB,Hub,MCC" + ",0" * 24],
        ),
        {},
        "2024-07-02 05:00",
        ONE_TO_25[:24],
    ),
    "KPX, for a kWh": (
        lines(
            "기간," + ",".join(f"{n:02}시" for n in range(1, 25)) + ",최대",
            [f"2024/01/0{day}" + ",120" * 24 + ",999" for day in (2, 1)],
        ).encode("cp949"),
        {},
        "2023-12-31 15:00",
        [120] * 48,
    ),
    "PSE, whose repeated hour is 2A": (
        lines(
            "Data;Godzina;RCE",
            [f"20231029;{h};{n},00" for n, h in enumerate([1, 2, "2A", *range(3, 25)], 1)],
        ),
        {},
        "2023-10-28 22:00",
        [n / 4 for n in ONE_TO_25],
    ),
    "OTE, with a header broken over two lines": (
        lines(
            'Den;Hodina;"Saldo\n(MWh)";Marginální cena ČR (Kč/MWh)',
            [f"27.10.2024;{n};-120,1;{25 * n},00" for n in ONE_TO_25],
        ),
        {},
        "2024-10-26 22:00",
        ONE_TO_25,
    ),
    "JEPX, in Shift JIS": (
        lines(
            "受渡日,時刻コード,約定総量(kWh),システムプライス(円/kWh)",
            [f"2024/04/13,{n},20000000,10.00" for n in range(1, 49)],
        ).encode("cp932"),
        {"timezone": "UTC+9", "exchange_rates": {"JPY": 0.007}},
        "2024-04-12 15:00",
        [70] * 24,
    ),
    "a few rows under a long title": (
        lines("# A remark.\n" * 60 + "time;node;price", [f"{t};A;9" for t in times("2024", 3)]),
        {},
        "2024",
        [9] * 3,
    ),
    "GME": (
        lines("Data;Ora;PUN;NORD", [f"20241027;{n};{n},0;7" for n in ONE_TO_25]),
        {},
        "2024-10-26 22:00",
        [1.1 * n for n in ONE_TO_25],
    ),
    "HUPX, whose days carry a Z that means nothing": (
        lines(
            "DeliveryDay,ProductH,Region,Price,BaseloadPrice",
            [f"2024-10-27T00:00:00Z,{n},HU,{n},13" for n in ONE_TO_25],
        ),
        {},
        "2024-10-26 22:00",
        [1.1 * n for n in ONE_TO_25],
    ),
    "IESO, on standard time in summer": (
        lines("Date,Hour,HOEP", [f"2024-07-15,{n},100" for n in range(1, 25)]),
        {"exchange_rates": {"CAD": 0.7}},
        "2024-07-15 05:00",
        [70] * 24,
    ),
    "ISO New England, whose repeated hour is 02X": (
        lines(
            "C,Report generated: 11/02/2024 13:07:54 EDT\n"
            "H,Date,Hour Ending,Location Name,Locational Marginal Price,Energy Component\n"
            "H,Date,HE,String,Number,Number",
            [
                f"D,11/03/2024,{h},HUB,{n},7"
                for n, h in enumerate(["01", "02", "02X", *range(3, 25)], 1)
            ],
            "T,25 lines",
        ),
        {},
        "2024-11-03 04:00",
        ONE_TO_25,
    ),
    "SMARD": (
        lines(
            "Datum von;Datum bis;Belgien [€/MWh] Originalauflösungen;DE/AT/LU [€/MWh]",
            [f"{t:%d.%m.%Y %H:%M};{t + H:%d.%m.%Y %H:%M};{n},0;-" for t, n in BERLIN_AUTUMN],
        ),
        {},
        "2024-10-26 22:00",
        [1.1 * n for n in ONE_TO_25],
    ),
    "Ember": (
        lines(
            "Country,Datetime (Local),Datetime (UTC),Price (EUR/MWhe)",
            [f"Austria,{t + H},{t},10" for t in times("2023-01-01", 3)],
        ),
        {},
        "2023-01-01",
        [11] * 3,
    ),
    "hours, then quarters": (
        lines(
            "time,price",
            [f"{t}Z,100" for t in times("2025-09-29 22:00", 24)]
            + [f"{t}Z,20" for t in times("2025-09-30 22:00", 32, "15min")],
        ),
        {},
        "2025-09-29 22:00",
        [100] * 24 + [20] * 8,
    ),
    "half hours, then five minutes, stamped at the end": (
        lines(
            "time,price",
            [f"{t},100" for t in times("2021-09-30 18:30", 12, "30min")]
            + [f"{t},20" for t in times("2021-10-01 00:05", 24, "5min")],
        ),
        {"timezone": "UTC+10", "stamps": "end"},
        "2021-09-30 08:00",
        [100] * 6 + [20] * 2,
    ),
    "an unknown name over the stamps": (
        lines("timestamps,prices", [f"{t},{n + 29}" for t, n in counted("2020-01-01", 24)]),
        {},
        "2020-01-01",
        list(range(30, 54)),
    ),
    "a column that names the zone of each row": (
        lines(
            "when,Time Zone,price",
            [f"{t},{'EDT' if n < 3 else 'EST'},{n}" for t, n in NEW_YORK_AUTUMN[::2]]
            + [f"{t},{'EDT' if n < 3 else 'EST'},{n}" for t, n in NEW_YORK_AUTUMN[1::2]],
        ),
        {},
        "2024-11-03 04:00",
        ONE_TO_25,
    ),
    "Nord Pool's portal, with the areas over a second row of names": (
        lines(
            "Delivery Start (CET);Delivery End (CET);SE3;SE4\n;;Price (EUR);Price (EUR)",
            [f"{t:%d.%m.%Y %X};{t + H:%d.%m.%Y %X};7;{n}" for t, n in BERLIN_AUTUMN],
        ),
        {"columns": {"price": "SE4"}},
        "2024-10-26 22:00",
        [1.1 * n for n in ONE_TO_25],
    ),
    "Energy-Charts, whose second row gives gas and power one name": (
        lines(
            "Date (GMT+2),Gas (THE),Day Ahead Auction (DE-LU)\n,Price (EUR/MWh),Price (EUR/MWh)",
            [f"{t},{30 + n},{n}" for t, n in counted("2024-07-01", 3)],
        ),
        {},
        "2024-06-30 22:00",
        [1.1, 2.2, 3.3],
    ),
    "Cambium, with the units over the names": (
        lines(
            "Datetime,MWh,$/MWh\ntimestamp,busbar_load,energy_cost_busbar",
            [f"{t},4000,{n}" for t, n in counted("2030-01-01", 3)],
        ),
        {},
        "2030-01-01",
        [1, 2, 3],
    ),
    "PSE's API, whose stamps end the ranges beside them": (
        lines(
            "period,rce_pln,dtime_utc,period_utc",
            [
                f"{t + 2 * H:%R} - {t + 2.25 * H:%R},{4 * n},{t + H / 4},{t:%R} - {t + H / 4:%R}"
                for t, n in counted("2024-06-13 22:00", 8, "15min")
            ],
        ),
        {},
        "2024-06-13 22:00",
        [2.5, 6.5],
    ),
    "stamps in UTC that only seem to end the local ranges beside them": (
        lines(
            "time_utc,period,price",
            [f"{t},{t - H:%R} - {t:%R},{n}" for t, n in counted("2024-01-13 02:00", 3)],
        ),
        {},
        "2024-01-13 02:00",
        [1, 2, 3],
    ),
    "HUPX in quarters of an hour": (
        lines(
            "BaseloadPrice,DeliveryDay,Price,ProductQH",
            [f"99,2025-11-14T00:00:00Z,{n},{n}" for n in range(1, 97)],
        ),
        {},
        "2025-11-13 23:00",
        [1.1 * (4 * hour + 2.5) for hour in range(24)],
    ),
    "OTE, whose repeated hours are 02a and 02b": (
        lines(
            "Den;Časový interval;Cena (EUR/MWh)",
            [
                f"27.10.2024;{start}:00-{end}:00;{n}"
                for n, (start, end) in enumerate(
                    pairwise(["00", "01", "02a", "02b", "03", "04"]), 1
                )
            ],
        ),
        {"timezone": "Europe/Prague"},
        "2024-10-26 22:00",
        [1.1 * n for n in range(1, 6)],
    ),
    "OMIE's daily report, with the day in its title and a row for each country": (
        lines(
            "OMIE - Mercado de electricidad;Fecha Emisión :21/10/2020 - 13:23;;22/10/2020;"
            f"Precio del mercado diario (EUR/MWh)\n\n;{';'.join(map(str, range(1, 25)))}",
            [f"España{';10,00' * 24}", f"Portugal{';20,00' * 24}"],
        ),
        {"rows": {"1": "Portugal"}},
        "2020-10-21 22:00",
        [22] * 24,
    ),
    "SMARD in English": (
        lines(
            "Start date;End date;Germany/Luxembourg [€/MWh] Original resolutions",
            [f"{t:%b %d, %Y %I:%M %p};{t + H:%b %d, %Y %I:%M %p};10" for t in times("2024-07", 3)],
        ),
        {},
        "2024-06-30 22:00",
        [11] * 3,
    ),
    "CENACE, whose $ is the peso": (
        lines(
            "Fecha,Hora,Clave del nodo,Precio marginal local ($/MWh)",
            [f"2023-07-15,{n},01AAN-85,1000" for n in range(1, 25)],
        ),
        {"exchange_rates": {"MXN": 0.05, "CAD": 0.7}},
        "2023-07-15 06:00",
        [50] * 24,
    ),
    "EMI": (
        lines(
            "TradingDate,TradingPeriod,PointOfConnection,DollarsPerMegawattHour",
            [f"2024-01-15,{n},ABY0111,100" for n in range(1, 49)],
        ),
        {"exchange_rates": {"NZD": 0.6, "CAD": 0.7}},
        "2024-01-14 11:00",
        [60] * 24,
    ),
    "AESO": (
        lines(
            "Date (HE),Price ($),30Ravg ($)",
            [f"01/15/2024 {n:02},100,{n}" for n in range(1, 25)],
        ),
        {"exchange_rates": {"NZD": 0.6, "CAD": 0.7}},
        "2024-01-15 07:00",
        [70] * 24,
    ),
    "CCEE, with the year and the month in one number": (
        lines(
            "MES_REFERENCIA;SUBMERCADO;PERIODO_COMERCIALIZACAO;DIA;HORA;PLD_HORA",
            [f"202402;SUL;{hour + 25};2;{hour};100" for hour in range(24)],
        ),
        {"exchange_rates": {"BRL": 0.2}},
        "2024-02-02 03:00",
        [20] * 24,
    ),
    "Chile's Coordinador, with the minutes in Spanish": (
        lines(
            "FECHA;HORA;MINUTO;CMg[USD/MWh]",
            [f"20250101;{t.hour};{t.minute};{n}" for t, n in counted("2025", 8, "15min")],
        ),
        {"timezone": "America/Santiago"},
        "2025-01-01 03:00",
        [2.5, 6.5],
    ),
    "ENTSO-E's extract, with two auctions that differ only in their steps": (
        lines(
            "DateTime,ResolutionCode,Price,Currency",
            [f"{t},PT60M,10,EUR" for t in times("2023-09", 3)]
            + [f"{t},PT15M,20,EUR" for t in times("2023-09", 12, "15min")],
        ),
        {"rows": {"ResolutionCode": "PT60M"}},
        "2023-09-01",
        [11] * 3,
    ),
    "no header and no dates": ("30\n40\n50\n", {}, "1990-01-01", [30, 40, 50]),
}


@pytest.mark.parametrize("name", MARKETS)
def test_each_row_lands_in_its_own_hour(prices, name):
    content, keys, first, expected = MARKETS[name]
    hourly = prices(content, **{"exchange_rates": RATES} | keys).hourly.price_usd_per_mwh

    assert list(hourly.index) == list(
        pd.date_range(first, periods=len(expected), freq="h", tz="UTC")
    )
    assert hourly.tolist() == pytest.approx(expected)


@pytest.mark.parametrize("name", MARKETS)
def test_the_keys_that_a_refusal_suggests_settle_it(prices, name):
    try:
        prices(MARKETS[name][0])
    except WeatherError as error:
        assert len(prices(MARKETS[name][0], **error.settings).hourly) == len(MARKETS[name][3])  # noqa: PT017


@pytest.mark.parametrize("header", ["GMTINTERVALEND", "gmtintervalend", "Gmtinterval End"])
def test_words_that_are_run_together_are_heeded(prices, header):
    read = prices(f"{header},LMP\n2025-03-19 06:00,1\n2025-03-19 07:00,2\n")
    assert read.hourly.index[0] == pd.Timestamp("2025-03-19 05:00Z")
    assert not any("no zone" in note for note in read.notes)


def test_a_spreadsheets_serial_dates_are_not_a_count_of_hours(prices):
    read = prices("HourUTC;price\n45306;10\n45306,0416667;20\n")
    assert read.hourly.index[0] == pd.Timestamp("2024-01-15", tz="UTC")


def one_day(header, cell="8", above=""):
    return above + lines(f"time,{header}", [f"{t}Z,{cell}" for t in times("2023-12-28", 24)])


@pytest.mark.parametrize(
    ("content", "usd_per_mwh"),
    [
        (one_day("price (CZK)", "2500"), 100),
        (one_day("price,currency", "2500,CZK"), 100),
        (one_day("price,unit", "2.5,CZK/kWh"), 100),
        (one_day("price", "2500 Kč"), 100),
        (one_day("price", "€10"), 11),
        (one_day("price", "10").replace(",10", ",€10", 1), 11),
        (one_day("price (CZK/MWh)", '"2,500"'), 100),
        (one_day("price (USD/MWh)", "2.500"), 2.5),
        (one_day("price", "-€10"), -11),
        (one_day("price", "10", "Prices in EUR/MWh\n"), 11),
        (one_day("price", "10", "Currency: EUR\n"), 11),
        (one_day("price", "10") + "All prices in EUR per MWh\n", 11),
        (one_day("price (USD/MWh)", "10", "Converted from EUR\n"), 10),
        (one_day("price ($/MWh)", "100", "Currency: AUD\n"), 65),
        (one_day("price (A$/MWh)", "100"), 65),
        (one_day("Cena [zł/MWh]", "400"), 100),
        (one_day("price (p/kWh)", "10"), 120),
        (one_day("Preis (ct/kWh)", "10", "Preise in EUR\n"), 110),
        (one_day("price (c€/kWh)", "10"), 110),
        (one_day("pris (øre/kWh)", "100"), 150),
        (one_day("price (kr/MWh)", "100"), 15),
        (one_day("SMP (KRW/kWh)", "120"), 120),
        (one_day("price_eur_per_mwh", "10"), 11),
        (one_day("price_eurmwh", "10"), 11),
        (one_day("Germany [€/MWh]", "10"), 11),
        (one_day("price (day-ahead)", "10"), 10),
        (one_day("price (DE-LU)", "10"), 10),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "",
)
def test_a_stated_unit_is_heeded(prices, content, usd_per_mwh):
    hourly = prices(content, exchange_rates=RATES).hourly.price_usd_per_mwh
    assert hourly.tolist() == pytest.approx([usd_per_mwh] * 24)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (one_day("price (cents)"), "in cents, but not for what"),
        (one_day("price (CZK)"), "CZK.*grid.exchange_rates"),
        (one_day("price (HUF/MWh)"), "in HUF"),
        (one_day("price (Ft/kWh)"), "in HUF"),
        (one_day("price (TRY)"), "in TRY"),
        (one_day("price (kr/MWh)"), "DKK or NOK or SEK or ISK"),
        (one_day("price (MGA/kWh)"), "MGA = RATE"),
        (one_day("price (xyz)"), "'xyz' is not money"),
        (one_day("price (xyz/MWh)"), "is not money"),
        (one_day("price (thousand USD/MWh)"), "is not money"),
        (one_day("price,currency", "8,XYZ"), "'XYZ' is not money"),
        (one_day("price,currency", "8,Czech crowns"), "'Czech crowns' is not money"),
        (one_day("price (EUR/MWh),currency", "8,CZK"), "header says EUR, but its rows say CZK"),
        (one_day("factor (price)", "1"), "multipliers"),
    ],
    ids=lambda value: value[:30],
)
def test_anything_but_a_known_unit_is_asked_about(prices, content, says):
    with pytest.raises(WeatherError, match=says):
        prices(content)


def test_the_units_key_settles_or_corrects_a_unit(prices):
    cents = prices(one_day("price (cents)"), units={"price": "USD cents/kWh"})
    wrong = prices(one_day("price (EUR/MWh)"), units={"price": "USD/MWh"})

    assert cents.hourly.price_usd_per_mwh.iloc[0] == pytest.approx(80)
    assert wrong.hourly.price_usd_per_mwh.iloc[0] == 8
    assert any("is followed over 'price (EUR/MWh)'" in note for note in wrong.notes)


def test_a_price_with_no_unit_stays_in_dollars_with_a_note(prices):
    read = prices(one_day("price"), exchange_rates={"EUR": 1.1})
    assert read.hourly.price_usd_per_mwh.iloc[0] == 8
    assert any("read as USD/MWh" in note for note in read.notes)
    assert any("grid.exchange_rates.EUR has no effect" in note for note in read.notes)


def test_several_nodes_are_named_with_the_key_that_picks_one(prices):
    with pytest.raises(WeatherError, match=r"'pnode_name' has 'HUB A', 'HUB B'.*grid\.rows"):
        prices(MARKETS["PJM, with two nodes and the parts of the price"][0])


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"rows": {"pnode_name": "HUB C"}}, "no row has 'HUB C'.*'HUB A', 'HUB B'"),
        ({"rows": {"node": "HUB A"}}, "grid.rows names the column 'node', which it lacks"),
        ({"columns": {"price": "lmp"}}, "grid.columns names the column 'lmp'.*'total_lmp_da'"),
        ({"columns": {"hour": "pnode_name"}}, "grid.columns gives hour"),
    ],
)
def test_a_key_that_fits_nothing_is_refused(prices, keys, says):
    with pytest.raises(WeatherError, match=says):
        prices(MARKETS["PJM, with two nodes and the parts of the price"][0], **keys)


def test_missing_quarters_are_a_gap_and_not_a_longer_step(prices):
    rows = [f"{t}Z,{n}" for t, n in counted("2025-10-01", 20, "15min") if n not in (10, 11, 12)]
    read = prices(lines("time,price", rows))

    assert read.hourly.price_usd_per_mwh.tolist() == [2.5, 6.5, 14.5, 18.5]
    assert any(
        "part of the hour, left out: 1, the first at 2025-10-01 02:00" in n for n in read.notes
    )


def local_year(zone):
    return lines(
        "time,price", [f"{t},{n % 50}" for t, n in counted("2022-03-01", 24 * 260, zone=zone)]
    )


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "America/New_York"])
def test_local_time_is_told_by_its_changes_of_clock(prices, zone):
    with pytest.raises(WeatherError) as refusal:
        prices(local_year(zone))
    assert prices(local_year(zone), **refusal.value.settings).hourly.index[0] == pd.Timestamp(
        "2022-03-01", tz="UTC"
    )


def test_a_spring_in_local_time_is_not_read_as_utc_with_a_gap(prices):
    spring = lines("time,price", [f"{t},9" for t in times("2022-03-26", 48, zone="Europe/Berlin")])
    with pytest.raises(WeatherError, match="skip the hour that the clocks skip"):
        prices(spring)
    assert len(prices(spring, timezone="UTC").hourly) == 48


def test_standard_time_under_a_zone_is_advised_the_fixed_offset(prices):
    with pytest.raises(WeatherError, match="does not exist") as refusal:
        prices(local_year("Etc/GMT-1"), timezone="Europe/Berlin")
    assert refusal.value.settings == {"timezone": "UTC+01:00"}


@pytest.mark.parametrize(("first", "is_clear"), [("2022-01-10", True), ("2022-07-10", False)])
def test_cet_is_enough_only_where_its_two_readings_agree(prices, first, is_clear):
    content = lines("time (CET),price", [f"{t},9" for t in times(first, 24)])
    if is_clear:
        assert prices(content).hourly.index[0] == pd.Timestamp("2022-01-09 23:00Z")
    else:
        with pytest.raises(WeatherError, match="Europe/Berlin"):
            prices(content)


@pytest.mark.parametrize(
    ("header", "keys", "first"),
    [
        ("time (UTC)", {"timezone": "UTC-6"}, "06:00"),
        ("time (UTC)", {"timezone": "UTC-6", "overrule": ()}, "00:00"),
        ("interval end", {"stamps": "start"}, "00:00"),
        ("interval start", {"stamps": "end", "timezone": "UTC-2"}, "01:00"),
        ("interval start", {"stamps": "end", "overrule": ()}, "00:00"),
    ],
)
def test_a_clock_key_corrects_a_header_if_it_may_overrule(prices, header, keys, first):
    read = prices(lines(f"{header},price", [f"{t},9" for t in times("2022-01-10", 24)]), **keys)
    assert read.hourly.index[0] == pd.Timestamp(f"2022-01-10 {first}Z")
    assert any("states" in note for note in read.notes)


def test_a_clock_key_that_cannot_apply_is_refused(prices):
    with pytest.raises(WeatherError, match="carry their own offset"):
        prices(one_day("price"), timezone="Europe/Berlin")
    with pytest.raises(WeatherError, match="the start and the end of each step"):
        prices(MARKETS["Nord Pool's portal, whose CET keeps summer time"][0], stamps="end")


def test_a_typical_year_is_repeated_in_any_year(prices):
    read = prices("price\n" + "".join(f"{day}\n" * 24 for day in range(1, 366)))
    days = pd.DatetimeIndex(["2020-02-28", "2020-02-29", "2020-03-01", "2021-12-31"], tz="UTC")
    assert read.during(days).tolist() == [59, 59, 60, 365]
