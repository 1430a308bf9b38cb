"""Damage that once ended in a traceback or, worse, was read as other numbers."""

import io
import json
import os
import zipfile

import numpy as np
import pandas as pd
import pytest

from tests import layouts
from tests.layouts import DAYS, HOUR
from weather import Options, WeatherError, read_weather

FIELDS = layouts.gridded(layouts.era5_fields(DAYS), DAYS)


def table(cell, name="wind_speed_100m", stamp="2019-01-01 01:00"):
    return f"time,{name}\n2019-01-01 00:00,0\n{stamp},{cell}\n"


def top(text, lines=30):
    return "\n".join(text.split("\n")[:lines]) + "\n"


def without_first_line(text):
    return text.partition("\n")[2]


def reply(**changes):
    return json.dumps(layouts.open_meteo_reply() | changes)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (lambda: table("5%", "wind_speed_100m (km/h)"), "line 3 has '5%'"),
        (lambda: table("1 5"), "line 3 has '1 5'"),
        (lambda: table("1e308"), "line 3 has '1e308'"),
        (lambda: table("inf"), "line 3 has 'inf'"),
        (lambda: table(5, "wind_speed_100m (0 m/s)"), "not a unit"),
        (lambda: table(5, stamp="2019-01-01 13:00 AM"), "line 3 has"),
        (lambda: "time,wind\n2019-01-01T00:00+23:00,1\n", "line 2 has"),
        (lambda: "year,month,day,hour,wind\n2019,1.5,1,0,1\n", "line 2 has no valid date"),
        (lambda: layouts.nsrdb().replace("DHI", "GHI"), "two columns named 'GHI'"),
        (lambda: layouts.wind_toolkit().replace("Data Timezone", "Data"), "no 'Data Timezone'"),
        (lambda: layouts.nasa_power().replace("-101.75", "-10l.75"), "'-10l.75' where a number"),
        (lambda: layouts.ninja("wind").replace('"50"', '"0"'), "give the capacity"),
        (lambda: layouts.pvgis_tmy_csv().replace("(h): 0.1", "(h): 11"), "over an hour"),
        (lambda: reply(longitude=10**400), "where a number belongs"),
        (lambda: f"[{reply()},{reply(location_id=1)}]", "several locations"),
        (lambda: without_first_line(layouts.srw()), "lacks SRW's first line"),
        (lambda: without_first_line(top(layouts.tmy3())), "lacks TMY3's first line"),
        (lambda: layouts.tmy3().replace("24:00,0.0", "24:00,x", 1), "line 26 has 'x'"),
        (lambda: " 23047 AMARILLO TX  -6 N 35 15 W 101 45  1100\n", "0 rows"),
    ],
)
def test_it_is_refused_with_its_cause(read, content, says):
    with pytest.raises(WeatherError, match=says):
        read(content())


@pytest.mark.parametrize(
    ("dataset", "says"),
    [
        (FIELDS.assign(u100=FIELDS.u100 + 1e300), "u100 reaches 1e"),
        (FIELDS.assign_coords(valid_time=DAYS.where(DAYS[5] != DAYS)), "a date is missing"),
        (FIELDS.isel(latitude=[]), "no coordinates"),
        (FIELDS.expand_dims(expver=3), "varies along 'expver'"),
    ],
)
def test_odd_netcdf_is_refused_with_its_cause(read, tmp_path, dataset, says):
    with pytest.raises(WeatherError, match=says):
        read(layouts.netcdf(dataset, tmp_path))


def test_netcdf_dates_that_overflow_are_refused(read, tmp_path):
    hours = np.where(np.arange(96) == 50, 1e300, np.arange(96))
    dataset = FIELDS.assign_coords(
        valid_time=("valid_time", hours, {"units": "hours since 2019-1-1"})
    )
    with pytest.raises(WeatherError, match="damaged"):
        read(layouts.netcdf(dataset, tmp_path))


def test_grib_with_fewer_values_than_cells_is_refused(read):
    pytest.importorskip("eccodes")
    content = bytearray(layouts.era5_grib(DAYS[:1]))
    grid = 8 + int.from_bytes(content[8:11])  # GRIB 1: the grid follows the product's section
    content[grid + 7] = 200  # points along a parallel
    with pytest.raises(WeatherError, match="does not fill its grid"):
        read(bytes(content))


def test_a_damaged_lzma_member_is_refused(read):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_LZMA) as archive:
        archive.writestr("a", layouts.plain())
    with pytest.raises(WeatherError, match="damaged"):
        read(content.getvalue()[:60] + b"\xff" * 9 + content.getvalue()[69:])


@pytest.mark.parametrize("name", ["a\0b", "x" * 5000])
def test_a_name_that_no_file_can_have_is_refused(tmp_path, name):
    with pytest.raises(WeatherError, match=r"no such file|cannot be read"):
        read_weather([tmp_path / name])


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(WeatherError, match="a pipe or a device"):
        read_weather([tmp_path / "pipe"])


@pytest.mark.parametrize("zone", ["UTC+5.30", 5.3, "+05:75", 10**400])
def test_an_offset_that_no_clock_keeps_is_refused(zone):
    with pytest.raises(ValueError, match=r"no time zone is 5\.3 hours|not a time zone"):
        Options(timezone=zone)


def test_a_header_in_per_cent_holds_for_the_cells_without_the_sign(read):
    content = "time,wind (%)\n2019-01-01 00:00,0.5\n2019-01-01 01:00,40%\n"
    assert read(content).factors.wind.tolist() == [0.005, 0.4]


def test_a_capacity_with_an_exponent_is_read_whole(read):
    content = layouts.ninja("wind").replace('"50"', '"5e1"')
    np.testing.assert_allclose(20 * read(content).factors.wind, layouts.wind(DAYS))


def test_tmy3_keeps_the_minutes_of_its_stamps(read):
    lines = top(layouts.tmy3(), 2) + "01/01/2019,01:30,0,0,0,5,4\n01/01/2019,02:30,0,0,0,5,8\n"
    # 00:30 to 01:30 and 01:30 to 02:30 at UTC-6 share the hour from 07:00 UTC.
    wind = read(lines).factors.wind.to_dict()
    assert wind == {pd.Timestamp("2019-01-01 07:00Z"): pytest.approx(6 / 20)}


def test_open_meteo_in_unix_time_before_1970(read):
    hours = pd.date_range("1969-12-30", periods=96, freq="h")
    content = layouts.open_meteo_reply(hours)
    content["hourly"]["time"] = list(range(-48 * 3600, 48 * 3600, 3600))
    wind = read(json.dumps(content)).factors.wind

    assert wind.index[0] == pd.Timestamp("1969-12-30 00:00Z")
    np.testing.assert_allclose(20 * wind, layouts.wind(hours))


def test_open_meteo_writes_current_and_quarter_hourly_values_first(read):
    quarters = {"time": DAYS[0] + HOUR * np.arange(4) / 4, "wind_speed_10m (km/h)": 9}
    before = f"\n\ntime,rain (mm)\n2019-06-10T00:15,0\n\n{layouts.csv(quarters)}\n"
    content = layouts.open_meteo_csv().replace("\n\n", before, 1)
    np.testing.assert_allclose(20 * read(content).factors.wind, layouts.wind(DAYS))


def test_open_meteo_with_its_time_in_another_column(read):
    about = "latitude,longitude,utc_offset_seconds\n35.25,-101.75,0\n\n"
    content = about + layouts.csv({"wind_speed_100m (m/s)": layouts.wind(DAYS), "time": DAYS})
    np.testing.assert_allclose(20 * read(content).factors.wind, layouts.wind(DAYS))
