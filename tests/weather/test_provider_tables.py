"""Weather tables in the layouts of providers and loggers. Every file is invented."""

import numpy as np
import pandas as pd
import pytest

from tests import layouts
from tests.layouts import HOUR, LATITUDE, LONGITUDE
from weather import WeatherError

UTC = pd.date_range("2019-06-13", periods=48, freq="h")
WIND, GHI = layouts.wind(UTC).round(2), layouts.sky_from(UTC).ghi.round().to_numpy()
NO_SITE = {"latitude": None, "longitude": None}


def table(header, row, hours=0.0, repeat=1):
    """One row for each hour of `UTC`, or `repeat` of them, on a clock that is `hours` ahead."""
    rows = [
        row(start + hours * HOUR + part * HOUR / repeat, wind, ghi)
        for start, wind, ghi in zip(UTC, WIND, GHI, strict=True)
        for part in range(repeat)
    ]
    return "\n".join([header, *rows, ""])


def plain(name="wind_speed_100m"):
    return table(f"time,{name},ghi,temp_air", lambda t, w, g: f"{t},{w},{g},20")


QUARTER = HOUR / 4
# Each provider: its file, the height of its wind, and whether it has sun, and states its site.
PROVIDERS = {
    "Solcast": (
        table(
            "air_temp,ghi,wind_speed_100m,period_end,period",
            lambda t, w, g: f"20,{g},{w},{t:%Y-%m-%dT%X}.0000000Z,PT60M",
            hours=1,
        ),
        100,
        "sun",
    ),
    "CAMS": (
        table(
            f"# Latitude (positive North, ISO 19115): {LATITUDE}\n"
            f"# Longitude (positive East, ISO 19115): {LONGITUDE}\n"
            "# Time reference: Universal time (UT)\n# Observation period;Clear sky GHI;GHI",
            lambda t, w, g: f"{t:%Y-%m-%dT%X}.0/{t + QUARTER:%Y-%m-%dT%X}.0;250;{g / 4}",
            repeat=4,
        ),
        None,
        "sun and site",
    ),
    "Solargis": (
        table(
            f"#Latitude: {LATITUDE}\n#Longitude: {LONGITUDE}\n#Issued: 2025-01-01 00:00\n"
            "#Time - Time of measurement, time reference UTC-6, centre of the averaging interval\n"
            "#GHI - Global horizontal irradiance [kW/m2], no data value -9\n"
            "#WS - Wind speed at 100 m [m/s]\nDate;Time;GHI;TEMP;WS",
            lambda t, w, g: f"{t:%d.%m.%Y;%H:%M};{g / 1000};20;{w}",
            hours=-6 + 7 / 60,
            repeat=4,
        ),
        100,
        "sun and site",
    ),
    "SolarAnywhere": (
        table(
            f'0,Nowhere,-6,{LATITUDE},{LONGITUDE},75,"Averaging Method: End of Period"\n'
            "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,"
            "AmbientTemperature (deg C),WindSpeed (m/s),Clear Sky GHI",
            lambda t, w, g: f"{t:%m/%d/%Y %H:%M},{g},20,{w},999",
            hours=-5,
        ),
        10,
        "sun and site",
    ),
    "PVsyst": (
        table(
            f"#Meteo hourly data\n#Latitude;{LATITUDE}\n#Longitude;{LONGITUDE}\n#Time Zone;-6\n"
            "Year;Month;Day;Hour;Minute;GHI;Tamb;WindVel\n;;;;;W/m2;deg.C;m/sec",
            lambda t, w, g: f"{t:%Y;%m;%d;%H;%M};{g};20;{w}",
            hours=-5.5,
        ),
        10,
        "sun and site",
    ),
    "MERRA-2, with components of the wind": (
        table(
            "time,lat,lon,U50M,V50M,T2M,SWGDN",
            lambda t, w, g: f"{t},{LATITUDE},{LONGITUDE},{-0.6 * w},{0.8 * w},293.15,{g}",
            hours=0.5,
        ),
        50,
        "sun and site",
    ),
    "MERRA-2 from SoDa": (
        table(
            f"# Site latitude (positive means North);{LATITUDE}\n"
            f"# Site longitude (positive means East);{LONGITUDE}\n"
            "# Wind speed (m/s);Wind speed at 10 m above ground\n"
            "# Date;UT time;Temperature;Wind speed;Short-wave irradiation",
            lambda t, w, g: f"{t:%Y-%m-%d;%H:%M};293.15;{w};{g / 2}",
            hours=0.5,
            repeat=2,
        ),
        10,
        "sun and site",
    ),
    "HOMER, in the standard time of the longitude": (
        table(
            "sep=,\nTime,Global Solar\n,kW/m2",
            lambda t, w, g: f"{t:%m/%d/%Y %I:%M:%S %p},{g / 1000}",
            hours=-7,
        ),
        None,
        "sun",
    ),
    "Windographer": (
        table(
            "Created 10-05-2019 14:36 UTC+9\n\nTime stamps indicate the end of the time step.\n\n"
            "Date/Time\tSpd 80m A [km/h]\tSpd 80m A SD [km/h]\tDir [°]",
            lambda t, w, g: f"{t}\t{3.6 * w}\t1\t120",
            hours=1,
        ),
        80,
        "",
    ),
    "Campbell Scientific": (
        table(
            "TOA5,site,CR1000,1,os,prog,1,table\nTIMESTAMP,RECORD,WS_80m_Avg,WS_80m,Batt\n"
            "TS,RN,meters/second,meters/second,Volts\n,,Avg,Max,Min",
            lambda t, w, g: f"{t},0,{w},30,12",
            hours=1 / 6,
            repeat=6,
        ),
        80,
        "",
    ),
    "Vortex": (
        table(
            "Lat=10.0  Lon=-40.0  Hub-Height=90  Timezone=-03.0\nInvented\n\n"
            "YYYYMMDD HHMM  M(m/s) D(deg)  T(C)",
            lambda t, w, g: f"{t:%Y%m%d %H%M}  {w}    120   20.0",
            hours=-3,
        ),
        90,
        "",
    ),
    "windpowerlib": (
        table(
            "variable_name,pressure,temperature,wind_speed\nheight,0,2,80",
            lambda t, w, g: f"{t}+01:00,98405,267.6,{w}",
            hours=1,
        ),
        80,
        "",
    ),
    "a unit in the title": (
        table("Wind speed in knots\ntime,ws100", lambda t, w, g: f"{t},{w * 3600 / 1852}"),
        100,
        "",
    ),
    "a bar in a cell": (
        table('"Area","time","ws100"', lambda t, w, g: f'"BZN|XX","{t}","{w}"'),
        100,
        "",
    ),
    "hours 1 to 24": (
        table("Date,Hour,ws100", lambda t, w, g: f"{t:%Y-%m-%d},{t.hour + 1},{w}"),
        100,
        "",
    ),
    "times 01:00 to 24:00": (
        table("Date,Time,ws100", lambda t, w, g: f"{t:%Y-%m-%d},{t.hour + 1:02}:00,{w}"),
        100,
        "",
    ),
    "a day of the year": (
        table("Year,DOY,Hour,ws100", lambda t, w, g: f"{t:%Y,%j,%H},{w}"),
        100,
        "",
    ),
    "ranges that end a minute early": (
        table("when,ws100", lambda t, w, g: f"{t:%d %b %Y %H:00 - %H:59},{w}"),
        100,
        "",
    ),
}


@pytest.mark.parametrize("name", PROVIDERS)
def test_a_providers_table_needs_no_key(read, name):
    content, height, has = PROVIDERS[name]
    found = read(content, **NO_SITE if "site" in has else {})

    assert list(found.factors.index) == list(UTC.tz_localize("UTC"))
    if height:
        np.testing.assert_allclose(20 * found.factors.wind, WIND)
        assert f"at {height} m" in found.methods["wind"]
    if "sun" in has:
        expected = read(plain(f"wind_speed_{height}m" if height else "other")).factors.solar
        np.testing.assert_allclose(found.factors.solar, expected, atol=1e-6)


def test_pvwatts_gives_its_output_over_its_size_in_the_sites_standard_time(read):
    hours = pd.date_range("1990", periods=8760, freq="h")
    watts = np.where(hours.hour == 12, 3000, 0)
    content = (
        "PVWatts: Hourly PV Performance Data\nLat (deg N):,35.2\nLong (deg W):,105\n"
        "DC System Size (kW):,4\nArray Type:,1-Axis Tracking\n"
        "Month,Day,Hour,Beam Irradiance (W/m^2),Wind Speed (m/s),AC System Output (W)\n"
        + "".join(
            f"{t.month},{t.day},{t.hour},0,3,{w}\n" for t, w in zip(hours, watts, strict=True)
        )
        + "Totals, , ,0,0,1095000\n"
    )
    found = read(content, **NO_SITE)

    assert (found.typical, found.site.longitude, len(found.factors)) == (True, -105, 8760)
    by_hour = found.factors.solar_tracking.groupby(found.factors.index.hour).mean()
    assert by_hour[by_hour > 0].to_dict() == {19: 0.75}


def test_a_step_that_changes_is_weighted_by_its_length(read):
    hourly = [f"2020-01-01 {hour:02}:00,0.2" for hour in range(8)]
    tens = [
        f"{t},{t.minute / 100}" for t in pd.date_range("2020-01-01 08:00", periods=48, freq="10min")
    ]
    found = read("\n".join(["time,wind", *hourly, *tens]))

    assert found.factors.wind.tolist() == pytest.approx([0.2] * 8 + [0.25] * 8)
    assert "1 hour, then 10 minutes" in found.files[0].clock


def test_files_with_different_steps_are_joined(read):
    halves = "time,wind\n2020-01-01 02:00,0.1\n2020-01-01 02:30,0.5\n"
    found = read("time,wind\n2020-01-01 00:00,0.2\n2020-01-01 01:00,0.4\n", halves)
    assert found.factors.wind.tolist() == pytest.approx([0.2, 0.4, 0.3])


def undated(values, header="wind"):
    return "\n".join([header, *map(str, values), ""])


@pytest.mark.parametrize(
    "content",
    [
        undated(np.arange(48) / 100),
        undated([f"{n},{n / 100}" for n in range(48)], "Hour number,Wind"),
        undated([f"t{n + 1},{n / 100}" for n in range(48)], "t,Wind"),
        undated([f"1,{n // 24 + 1},{n % 24},{n / 100}" for n in range(48)], "Month,Day,Hour,wind"),
        undated([f'"Jan {n // 24 + 1}, {n % 24}:00",{n / 100}' for n in range(48)], "Stamp,wind"),
        undated([f"{n % 24}:00,{n / 100}" for n in range(48)], "Time,wind"),
    ],
    ids=["alone", "counted", "labelled", "no year", "stamps with no year", "times of day"],
)
def test_a_table_with_no_dates_is_a_typical_year(read, content):
    found = read(content)
    assert found.typical
    assert any("typical year" in note for note in found.notes)
    assert found.factors.wind.to_dict() == {
        pd.Timestamp("1990", tz="UTC") + n * HOUR: n / 100 for n in range(48)
    }


@pytest.mark.parametrize(("rows_a_day", "hours"), [(24, 17520), (48, 8760)])
def test_the_daily_cycle_tells_two_years_from_half_hours(read, rows_a_day, hours):
    sun = np.sin(2 * np.pi * np.arange(17520) / rows_a_day).clip(0).round(3)
    assert len(read(undated(sun, "solar"), **NO_SITE).factors) == hours


def test_rows_without_stamps_refuse_the_key_for_stamps(read):
    with pytest.raises(WeatherError, match="its rows have no stamps"):
        read(undated([0.4] * 48), stamps="end")


def test_without_a_daily_cycle_the_step_is_asked_for(read):
    with pytest.raises(WeatherError, match="2 years of hours or one year"):
        read(undated([0.4] * 17520))
    assert len(read(undated([0.4] * 17520), step_minutes=30).factors) == 8760


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("wind\n0.1\n0.2\n\n0.3\n0.4\n", "line 4 has no value"),
        ("when,wind\n1 Okt. 2019 00:00,0.1\n1 Okt. 2019 00:10,0.2\n", "line 2 has '1 Okt"),
        ("year,month,day,wind\n2019,1,1,0.1\n2019,1,2,0.2\n", "days, but no hours"),
        ("year,month,wind\n2019,1,0.1\n2019,2,0.2\n", "months, but no days"),
        ("time,wind\n,0.1\n,0.2\n", "'time' is empty"),
        ("date,wind\n2019-01-01,0.1\n2019-01-02,0.2\n", "not hourly"),
    ],
)
def test_rows_are_not_taken_for_hours_against_what_the_table_shows(read, content, says):
    with pytest.raises(WeatherError, match=says):
        read(content)


def test_months_of_different_years_make_a_typical_year(read):
    hours = pd.date_range("2001", periods=8760, freq="h")
    ends = pd.DatetimeIndex([t.replace(year=2000 + 3 * t.month % 7) for t in hours]) + HOUR
    found = read(layouts.csv({"period end": ends, "wind": hours.month / 100}))

    assert found.typical
    np.testing.assert_allclose(found.factors.wind, hours.month / 100)


COUNTRY = table("Invented\ntime,national,offshore,onshore", lambda t, w, g: f"{t},0.3,0.4,0.25")


def test_unknown_names_are_listed_and_settled_by_columns(read):
    with pytest.raises(WeatherError, match=r"'national', 'offshore'.*weather\.columns"):
        read(COUNTRY)
    for column in ("onshore", "Onshore", 4):
        assert read(COUNTRY, columns={"wind": column}).factors.wind.tolist() == [0.25] * 48


def test_a_named_column_replaces_the_other_winds(read):
    mast = table("Timestamp,Spd80mN,Spd80mS,Spd60mN,wind", lambda t, w, g: f"{t},{w},1,2,0.5")
    found = read(mast, columns={"wind_speed_80m": "Spd80mN"})
    np.testing.assert_allclose(20 * found.factors.wind, WIND)


def test_each_file_takes_the_entries_of_columns_that_it_has(read):
    sun = table("time,east", lambda t, w, g: f"{t},{g / 2000}")
    found = read(COUNTRY, sun, columns={"wind": "onshore", "solar": "east"}).factors
    np.testing.assert_allclose(found.solar, GHI / 2000)
    with pytest.raises(WeatherError, match="names the column 'east', which it lacks"):
        read(COUNTRY, columns={"wind": "onshore", "solar": "east"})


@pytest.mark.parametrize(
    ("header", "value", "repeat"),
    [("wind (MW)", 30, 1), ("wind", 30, 1), ("Wind_kW", 30_000, 1), ("wind (MWh)", 7.5, 4)],
)
def test_output_is_divided_by_the_rated_power(read, header, value, repeat):
    content = table(f"time,{header}", lambda t, w, g: f"{t},{value}", repeat=repeat)
    assert read(content, rated_mw={"wind": 120}).factors.wind.tolist() == [0.25] * 48


@pytest.mark.parametrize(
    ("header", "keys", "says"),
    [
        ("wind (MW)", {}, r"capacity is needed.*weather\.rated_mw"),
        ("wind (MW)", {"rated_mw": {"wind": 20}}, "30 MW, above its capacity of 20 MW"),
        ("wind (%)", {"rated_mw": {"wind": 120}}, "its column is in '%'"),
        ("wind (%)", {"rated_mw": {"solar": 120}}, "no column is read as solar"),
        ("wind (%)", {"units": {"ghi": "W/m2"}}, "no column is read as ghi"),
        ("wind (%)", {"rows": {"site": "A"}}, "names the column 'site'"),
    ],
)
def test_a_key_is_never_passed_over(read, header, keys, says):
    with pytest.raises(WeatherError, match=says):
        read(table(f"time,{header}", lambda t, w, g: f"{t},30"), **keys)


def test_one_line_settles_causes_that_hide_one_another(read):
    stamps = pd.date_range("2019-10-20", periods=24 * 12, freq="h", tz="Europe/Berlin")
    rows = [
        f"{t:%Y-%m-%d %H:%M},{site},{speed}"
        for t in stamps.delete(30)
        for site, speed in [("North", 36 + t.hour % 2), ("South", 18)]
    ]
    content = "\n".join(["when,site,v at 100 m", *rows])
    with pytest.raises(WeatherError) as refusal:
        read(content, columns={"wind_speed_100m": 3}, **NO_SITE)

    assert refusal.value.settings == {
        "rows": {"site": "North"},
        "timezone": "Europe/Berlin",
        "units": {"wind_speed_100m": "km/h"},
        "fill_gaps_hours": 1,
    }
    found = read(content, columns={"wind_speed_100m": 3}, **refusal.value.settings)
    assert list(found.factors.index) == list(stamps)
