"""Titles, remarks and columns that look as if they state something, and some that really do."""

import zipfile

import pandas as pd
import pytest

from weather import Options, WeatherError, read_archive, read_price_file
from weather.table_keys import TableKeys, with_overrule

HOURS = pd.date_range("2023-06-14", periods=48, freq="h")
H = pd.Timedelta(hours=1)
EXPECTED = {t.tz_localize("UTC"): 10.0 + n for n, t in enumerate(HOURS)}


def table(header, row):
    return "\n".join([header, *(row(t, 10 + n) for n, t in enumerate(HOURS)), ""])


@pytest.fixture
def prices(tmp_path):
    def prices(content, **keys):
        (tmp_path / "p").write_text(content, encoding="utf-8")
        keys = with_overrule({"exchange_rates": {"EUR": 1, "RUB": 1}} | keys)
        return read_price_file(tmp_path / "p", TableKeys(**keys)).hourly.iloc[:, 0].to_dict()

    return prices


@pytest.mark.parametrize(
    "title",
    [
        "Period end: 1/31/2023",
        "Period ending 31 January 2023",
        "Missing hours est. by model",
        "# Prices exclude a fee of 2 ct/kWh",
        "Prices in the 50 per cent renewables case",
        "# Wind: Vortex; solar: Solargis",
        "# Real-time data, local grid",
        "# Prepared by Ron",
        "Export time: 2023-07-01 12:00 UTC+9",
        "Data coverage in % of hours",
        "# Wind output (MW) divided by capacity",
    ],
)
def test_a_remark_changes_nothing(prices, read, title):
    assert prices(table(f"{title}\ntime,price", lambda t, v: f"{t},{v}")) == pytest.approx(EXPECTED)
    wind = read(table(f"{title}\ntime,wind", lambda t, v: f"{t},{v / 100}")).factors.wind
    assert (100 * wind).to_dict() == pytest.approx(EXPECTED)


SAME_PRICES = {
    "24:00 shown as 0:00": ("Date,Hour Ending,Price", lambda t, v: f"{t:%F},{t + H:%H}:00,{v}"),
    "hour 24 written as 0": ("Date,Hour Ending,Price", lambda t, v: f"{t:%F},{t + H:%H},{v}"),
    "a stamp of 0:00 on the same date": ("when,price", lambda t, v: f"{t:%F} {t + H:%H:%M},{v}"),
    "a column of zones": (
        "Datum;von;Zeitzone von;Preis",
        lambda t, v: f"{t + 2 * H:%F;%R};CEST;{v}",
    ),
    "a column of offsets": ("time,utc_offset,price", lambda t, v: f"{t + 2 * H},2,{v}"),
    "a zone in each cell": ("time,price", lambda t, v: f"{t + H} BST,{v}"),
    "a title on generation": (
        "Hourly generation (all times UTC+10)\ntime,price",
        lambda t, v: f"{t + 10 * H},{v}",
    ),
    "a zone spelled out": (
        "Times are Australian Eastern Standard Time\ntime,price",
        lambda t, v: f"{t + 10 * H},{v}",
    ),
    "a calendar quarter": (
        "Date,Quarter,Hour,Price",
        lambda t, v: f"{t:%F},{t.day - 12},{t.hour},{v}",
    ),
    "a tariff period": ("Date,Hour,Period,Price", lambda t, v: f"{t:%F},{t.hour},P{v % 3 + 1},{v}"),
    "an hour beside a time": ("Date,Hour,Time,Price", lambda t, v: f"{t:%F},7,{t:%R},{v}"),
    "an hour of the year": ("Date,Hour,Price", lambda t, v: f"{t:%F},{3927 + v},{v}"),
    "hours under any name": ("Date,Slot,Price", lambda t, v: f"{t:%F},{t.hour + 1},{v}"),
    "periods under any name": (
        "Date,Block,Price",
        lambda t, v: f"{t:%F},{2 * t.hour + 1},{v - 1}\n{t:%F},{2 * t.hour + 2},{v + 1}",
    ),
    "Min for minutes": (
        "Date,Hour,Min,Price",
        lambda t, v: f"{t:%F,%H},0,{v - 1}\n{t:%F,%H},30,{v + 1}",
    ),
    "Min for a minimum": ("Date,Hour,Min,Price", lambda t, v: f"{t:%F,%H},{v - 3},{v}"),
    "months by name": ("Year,Month,Day,Hour,Price", lambda t, v: f"{t:%Y},Jun,{t:%d,%H},{v}"),
    "the date once a day": (
        "Date,Hour,Price",
        lambda t, v: f"{'' if t.hour else t.date()},{t.hour},{v}",
    ),
    "sunrise": ("time,sunrise,price", lambda t, v: f"{t},{t:%F}T04:10Z,{v}"),
    "gas beside power": ("time,gas_price,Elspot", lambda t, v: f"{t},3,{v}"),
    "our own name": ("time,spot,price", lambda t, v: f"{t},3,{v}"),
    "a label that is also a currency": ("time,GRP_TYPE,price", lambda t, v: f"{t},ALL,{v}"),
    "a trading day": (
        "Trade Date,Delivery Date,Hour,Price",
        lambda t, v: f"{t - 8 * H:%F},{t:%F,%H},{v}",
    ),
    "unnamed columns at the side": ("time,load,price,,", lambda t, v: f"{t},1.5,{v},,7"),
    "cents run together with the energy": ("time,Price_EUR_cpkWh", lambda t, v: f"{t},{v / 10}"),
    "euro cents": ("time,price_cEUR_kWh", lambda t, v: f"{t},{v / 10}"),
    "US cents": ("time,price (USc/kWh)", lambda t, v: f"{t},{v / 10}"),
}


@pytest.mark.parametrize("name", SAME_PRICES)
def test_the_same_prices_come_back(prices, name):
    assert prices(table(*SAME_PRICES[name])) == pytest.approx(EXPECTED)


def test_the_users_zone_is_not_applied_to_the_twin_of_a_local_column(prices):
    content = table("time,local_time,price", lambda t, v: f"{t},{t + 2 * H},{v}")
    assert prices(content, timezone="Europe/Berlin") == pytest.approx(EXPECTED)


def test_the_users_zone_is_applied_to_a_twin_that_is_not_in_utc(prices):
    content = table("time,time_local,price", lambda t, v: f"{t - 5 * H},{t - 6 * H},{v}")
    assert prices(content, timezone="UTC-5") == pytest.approx(EXPECTED)


def test_mst_is_offered_as_the_offset_that_it_names(prices):
    with pytest.raises(WeatherError, match="They fit America/Denver and UTC-07:00") as refusal:
        prices(table("time (MST),price", lambda t, v: f"{t},{v}"))
    assert refusal.value.settings == {"timezone": "UTC-07:00"}


def test_an_accounting_dash_is_zero(prices):
    assert set(prices(table("time,price ($/MWh)", lambda t, v: f"{t}, $-  ")).values()) == {0}


@pytest.mark.parametrize(
    ("header", "cells", "suggested"),
    [
        ("price (ct/kWh)", "8", {"units": {"price": "EUR cents/kWh"}}),
        ("price_try", "800", {"exchange_rates": {"EUR": 1, "RUB": 1, "TRY": 0.03}}),
        ("id,value", "600,{}", {"columns": {"price": "value"}}),
        ("H2 price,power", "3,{}", {"columns": {"price": "power"}}),
        ("SYS (EUR/MWh),NO2 (NOK/MWh)", "{},9", {"columns": {"price": "SYS (EUR/MWh)"}}),
    ],
)
def test_what_cannot_be_known_is_asked_with_a_likely_answer(prices, header, cells, suggested):
    with pytest.raises(WeatherError) as refusal:
        prices(table(f"time,{header}", lambda t, v: f"{t},{cells.format(v)}"))
    assert refusal.value.settings == suggested


def test_utc_converted_to_local_time_is_not_utc(prices):
    with pytest.raises(WeatherError, match=r"grid\.timezone"):
        prices(table("Times converted from UTC to local time\ntime,price", lambda t, v: f"{t},{v}"))


@pytest.mark.parametrize(
    ("header", "value", "keys", "says"),
    [
        ("time,WindSpeedMPH", 17.8955, {"columns": {"wind_speed_80m": 2}}, "8.00 m/s at 80 m"),
        ("Wind speed: km/h\ntime,ws80", 28.8, {}, "8.00 m/s at 80 m"),
        ("Wind speed in km/h - annual file\ntime,ws80", 28.8, {}, "8.00 m/s at 80 m"),
        ("Hub height: 262 ft\ntime,wind speed", 8, {}, "at 79.9 m"),
        ("hub height 120 m; measured at 10 m\ntime,wind speed", 8, {}, "at 10 m"),
        ("time,Wind Speed 200 ft", 8, {}, "at 61 m"),
    ],
)
def test_a_stated_unit_or_height_of_the_wind_is_heeded(read, header, value, keys, says):
    assert says in read(table(header, lambda t, v: f"{t},{value}"), **keys).methods["wind"]


def test_a_dot_groups_thousands_among_hundreds(read):
    content = table("time;wind (MW)", lambda t, v: f"{t};{'850' if v % 2 else '2.350'}")
    assert read(content, rated_mw={"wind": 10_000}).factors.wind.mean() == pytest.approx(0.16)


def test_our_own_name_wins_over_a_like_one(read):
    content = table("time,wind_offshore,wind", lambda t, v: f"{t},0.5,0.25")
    assert set(read(content).factors.wind) == {0.25}


@pytest.mark.parametrize(
    ("name", "step"), [("Time (min)", 15), ("Time (h)", 0.25), ("Time (s)", 900)]
)
def test_elapsed_time_gives_the_step(read, name, step):
    assert len(read(table(f"{name},wind", lambda t, v: f"{step * (v - 10)},0.4")).factors) == 12


def test_a_year_and_an_hour_of_the_year(read):
    rows = [f"{year},{hour},0.4" for year in (2021, 2022) for hour in range(1, 8761)]
    hours = read("\n".join(["Year,Hour,wind", *rows])).factors.index
    assert (hours[0], len(hours)) == (pd.Timestamp("2021", tz="UTC"), 17520)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("run_date,run_hour,lead_hours,wind", "2023-06-14,12,2,0.4"),
        ("init_time,available_time,valid_time,wind", "2023-06-14 06:00,{0} 12:00,{0} 14:00,0.4"),
        ("init_time,available_time,lead_hours,wind", "2023-06-14 06:00,{0} 12:00,8,0.4"),
    ],
)
def test_a_forecast_is_issued_no_earlier_than_the_table_says(tmp_path, header, row):
    (tmp_path / "f").write_text(f"{header}\n{row.format('2023-06-14')}\n")
    (times,) = read_archive(tmp_path / "f", Options(), []).index
    assert [time.hour for time in times] == [12, 14]


@pytest.mark.parametrize("twin", ["Côte\u00a0A", "Côte  A", "Co\u0302te A"])
def test_rows_keeps_every_label_that_looks_the_same(prices, twin):
    content = table(
        "time,node,price", lambda t, v: f"{t},{twin if v % 5 else 'Côte A'},{v}\n{t},Côte B,0"
    )
    assert prices(content, rows={"node": "Côte A"}) == pytest.approx(EXPECTED)


def test_an_order_of_dates_taken_from_the_layout_gets_a_note(tmp_path):
    rows = [f"01/05/2025 0{hour}:00,HUB,30" for hour in range(4)]
    (tmp_path / "p").write_text(
        "\n".join(["datetime_beginning_utc,pnode_name,total_lmp_da", *rows])
    )
    assumed = read_price_file(tmp_path / "p", TableKeys())
    given = read_price_file(tmp_path / "p", TableKeys(day_first=True))

    assert (assumed.hourly.index[0].month, given.hourly.index[0].month) == (1, 5)
    assert "the month first, as in PJM's files; grid.day_first" in " ".join(assumed.notes)
    assert "both orders" not in " ".join(given.notes)


@pytest.mark.parametrize(
    ("rates", "code", "usd"),
    [({}, "USD", 10), ({"MXN": 0.05}, "MXN", 0.5), ({"MXN": 0.05, "EUR": 1.1}, "USD", 10)],
)
def test_a_dollar_sign_takes_the_only_rate_and_gets_a_note(tmp_path, rates, code, usd):
    (tmp_path / "p").write_text(table("time,price ($/MWh)", lambda t, v: f"{t},{v}"))
    read = read_price_file(tmp_path / "p", TableKeys(exchange_rates=rates))

    assert read.hourly.iloc[0, 0] == pytest.approx(usd)
    assert f"dollars or pesos it means, so they were read as {code};" in " ".join(read.notes)


def test_a_daily_mean_is_not_the_price_that_a_refusal_suggests(prices):
    with pytest.raises(WeatherError) as refusal:
        prices(table("time,Base price,Spot price", lambda t, v: f"{t},{t.day},{v}"))
    assert refusal.value.settings == {"columns": {"price": "Spot price"}}


def test_two_tables_for_the_same_hours_are_settled_by_the_line_to_paste(tmp_path):
    with zipfile.ZipFile(tmp_path / "p.zip", "w") as archive:
        archive.writestr("a.csv", table("time,Day-ahead price", lambda t, v: f"{t},{v}"))
        archive.writestr("b.csv", table("time,Intraday price", lambda t, v: f"{t},99"))
    with pytest.raises(WeatherError, match=r"a\.csv and 'Intraday price' in .*b\.csv") as refusal:
        read_price_file(tmp_path / "p.zip", TableKeys())

    hourly = read_price_file(tmp_path / "p.zip", TableKeys(**refusal.value.settings)).hourly
    assert hourly.iloc[:, 0].to_dict() == pytest.approx(EXPECTED)


SAME_WIND = {
    "MM for the month": ("YYYY,MM,DD,HH,wind", lambda t: f"{t:%Y,%m,%d,%H}"),
    "MM for the month and mm for the minute": (
        "#YY,MM,DD,hh,mm,wind",
        lambda t: f"{t:%Y,%m,%d,%H,%M}",
    ),
    "the day of the year beside that of the month": (
        "y,m,dm,dy,h,wind",
        lambda t: f"{t:%Y,%m,%d,%j,%H}",
    ),
    "the day before the month": ("DD,MM,YYYY,HH,wind", lambda t: f"{t:%d,%m,%Y,%H}"),
    "hours without a leading zero": ("TIMESTAMP,wind", lambda t: f"{t:%Y%m%d} {t.hour}:00"),
    "rain in mm after the hour": ("YYYY,MM,DD,HH,mm,wind", lambda t: f"{t:%Y,%m,%d,%H},{t.day}"),
    "a title with commas over an unnamed index": (
        "# Factors from ERA5, times in UTC+8\n,wind",
        lambda t: t + 8 * H,
    ),
    "an offset that is not the zone's": (
        "Times are UTC+8\nTime offset (min): 10\ntime,wind",
        lambda t: t + 8 * H,
    ),
    "a logger's time offset": ("Time offset (hrs),-7\ntime,wind", lambda t: t - 7 * H),
    "a zone in German prose": ("HH Stunde (UTC+1)\ntime,wind", lambda t: t + H),
    "CET/CEST after each range": (
        "MTU,wind",
        lambda t: f"{t + 2 * H:%d.%m.%Y %R} - {t + 3 * H:%d.%m.%Y %R} (CET/CEST)",
    ),
    "UTC after each range": ("MTU,wind", lambda t: f"{t:%d.%m.%Y %R} - {t + H:%d.%m.%Y %R} (UTC)"),
    "UTC after each hour": ("Data,Hora,wind", lambda t: f"{t:%Y/%m/%d,%H%M} UTC"),
    "a zone in seconds beside stamps with an offset": (
        "dt_iso,timezone,wind_deg,wind",
        lambda t: f"{t} +0000 UTC,28800,90",
    ),
}


@pytest.mark.parametrize("name", SAME_WIND)
def test_each_wind_lands_in_its_own_hour(read, name):
    header, stamp = SAME_WIND[name]
    wind = read(table(header, lambda t, v: f"{stamp(t)},{v / 100}")).factors.wind
    assert (100 * wind).to_dict() == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("header", "row", "keys"),
    [
        ("time,wspd,wpgt", lambda t, v: f"{t},{0.72 * v},", {}),  # Meteostat's km/h
        ("# Wind speed in m/s\ntime,wspd,wpgt", lambda t, v: f"{t},{v / 5},", {}),
        ("time,Wind speed at height of 10 meters (m/s)", lambda t, v: f"{t},{v / 5}", {}),
        (
            "time,Anemo A,Vane\n,km/h,deg (true)",
            lambda t, v: f"{t},{0.72 * v},90",
            {"columns": {"wind_speed_10m": "Anemo A"}},
        ),
        (
            "# T = Temperatuur (in 0.1 graden Celsius)\n# STN,YYYYMMDD,HH,FH,T",
            lambda t, v: f"375,{t:%Y%m%d},{t.hour + 1},{2 * v},185",
            {},
        ),
        (
            "# F = Hourly mean wind speed (in 0.1 m/s)\ntime,F",
            lambda t, v: f"{t},{2 * v}",
            {"columns": {"wind_speed_10m": "F"}},
        ),
    ],
)
def test_a_stations_unit_of_speed_is_heeded(read, header, row, keys):
    wind = read(table(header, row), **keys).factors.wind
    assert (100 * wind).to_dict() == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("header", "row", "note"),
    [
        ("time,Spd80mN", lambda t, v: f"{t},5", "'Spd80mN' states no unit, and was read in m/s"),
        ("Day,Hour,wind", lambda t, v: f"{t.day},{t.hour},0.4", "'Day' was read as the day of"),
        (
            "time,wind,Status",
            lambda t, v: f"{t},0.4,{int(v > 52)}",
            'read like the rest: 5. To leave them out, set weather.rows = {Status = "0"}',
        ),
        ("#Hour Shift,0\n#Time Shift,-30\ntime,wind", lambda t, v: f"{t},0.4", "shift of -30"),
    ],
)
def test_an_assumption_gets_a_note(read, header, row, note):
    assert note in " ".join(read(table(header, row)).notes)


def test_our_own_name_needs_no_note_on_its_unit(read):
    notes = read(table("time,wind_speed_100m", lambda t, v: f"{t},5")).notes
    assert "no unit" not in " ".join(notes)


@pytest.mark.parametrize(
    ("header", "cells", "settings"),
    [
        (
            "time,DE_solar_capacity,DE_solar_actual,DE_solar_profile",
            lambda v: f"{400 + v},{v},{v / 100}",
            {"columns": {"solar": "DE_solar_profile"}},
        ),
        (
            "Height,60 m\ntime,CH1Avg",
            lambda v: v / 5,
            {"columns": {"wind_speed_60m": "CH1Avg"}},
        ),
        ("time,wind (m/s)", lambda v: v / 5, {"columns": {"wind_speed_100m": "wind (m/s)"}}),
        ("time,System power generated | (kW)", lambda v: 999, {"rated_mw": {"wind": 0.9995}}),
        (
            "time,System power generated | (kW)",
            lambda v: 999 * (v % 24 > 11),
            {"rated_mw": {"solar": 0.9995}},
        ),
        ("PVSYST v7\ndate,E_Grid\n,kW", lambda v: 999, {"rated_mw": {"solar": 0.9995}}),
        (
            "# Time reference: True solar time (TST)\n# Latitude: 55\n# Longitude: 14\n"
            "Observation period,wind",
            lambda v: 0.4,
            {"timezone": "UTC+01:00"},
        ),
    ],
)
def test_a_refusal_suggests_the_likely_keys(read, header, cells, settings):
    with pytest.raises(WeatherError) as refusal:
        read(table(header, lambda t, v: f"{t},{cells(v)}"), latitude=None, longitude=None)
    assert refusal.value.settings == settings


def test_a_column_that_is_named_anew_loses_its_old_name(read):
    with pytest.raises(WeatherError) as refusal:
        read(table("time,F (m/s)", lambda t, v: f"{t},5"), columns={"wind": "F"})
    assert refusal.value.settings == {"columns": {"wind_speed_100m": "F"}}


@pytest.mark.parametrize("code", [9999, -99999])
def test_a_row_of_nines_is_a_gap_in_a_wind_speed(read, code):
    content = table("time,Spd80m", lambda t, v: f"{t},{code if v == 30 else v / 5}")
    wind = read(content, fill_gaps_hours=1).factors.wind
    assert (100 * wind).to_dict() == pytest.approx(EXPECTED)


@pytest.mark.parametrize("header", ["time,price (US $/MWh)", "Prices in US dollars\ntime,price"])
def test_us_dollars_take_no_other_dollars_rate(prices, header):
    content = table(header, lambda t, v: f"{t},{v}")
    assert prices(content, exchange_rates={"CAD": 0.7}) == pytest.approx(EXPECTED)


def test_series_without_dates_are_not_joined_end_to_end(prices):
    rows = [f"{node},{n},{usd + n % 2}" for node, usd in [("A", 10), ("B", 30)] for n in range(200)]
    content = "\n".join(["node,timepoint,price", *rows])
    with pytest.raises(WeatherError, match="several series for the same times: 'node'"):
        prices(content)
    assert list(prices(content, rows={"node": "B"}).values()) == [30, 31] * 100
    years = content.replace("node", "year").replace("A,", "2021,").replace("B,", "2022,")
    assert len(prices(years)) == 400


def forecast(tmp_path, header, hours, notes):
    rows = [f"{HOURS[0]},{HOURS[0] + hour * H},20" for hour in hours]
    (tmp_path / "f").write_text("\n".join([header, *rows]))
    return read_archive(tmp_path / "f", Options(), notes, keys=TableKeys(rated_mw={"wind": 100}))


@pytest.mark.parametrize("hours", [[0, 3, 6, 9], [0, 0.25, 0.5, 0.75, 1, 2, 3]])
def test_a_forecasts_totals_need_even_steps_of_an_hour_or_less(tmp_path, hours):
    with pytest.raises(WeatherError, match="wind is a total over each step"):
        forecast(tmp_path, "issue_time,valid_time,wind (MWh)", hours, [])
    power = forecast(tmp_path, "issue_time,valid_time,wind (MW)", hours, [])
    assert power.wind.tolist() == pytest.approx([0.2] * len(power))


@pytest.mark.parametrize(("name", "has_note"), [("valid_time", False), ("TIME_GMT", True)])
def test_a_forecast_with_anothers_name_for_the_time_gets_a_note(tmp_path, name, has_note):
    notes = []
    forecast(tmp_path, f"issue_time,{name},wind (MWh)", range(4), notes)
    assert ("read as the start of each step" in " ".join(notes)) == has_note


@pytest.mark.parametrize(("name", "share"), [("wind forecast kW", 2e-4), ("wind_forecast_mw", 0.2)])
def test_a_forecasts_unit_needs_no_brackets(tmp_path, name, share):
    notes = []
    archive = forecast(tmp_path, f"issue_time,valid_time,{name}", range(4), notes)
    assert archive.wind.tolist() == pytest.approx([share] * 4)
    assert "no unit" not in " ".join(notes)


def test_a_layouts_unit_of_output_holds_where_the_header_has_none(read):
    content = table("DC System Size (kW),4\ntime,AC System Output", lambda t, v: f"{t},400")
    weather = read(content, latitude=None, longitude=None)
    assert weather.factors.solar.tolist() == pytest.approx([0.1] * 48)
    assert "was read in W, as in PVWatts's files" in " ".join(weather.notes)
