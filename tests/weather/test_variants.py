"""The variants of each provider's format that real files come in."""

import json

import numpy as np
import pandas as pd
import pytest

from tests import layouts
from tests.layouts import DAYS, HOUR
from weather import Options, WeatherError
from weather.files import read_files
from weather.parsing.file import File
from weather.sources import SOURCES

SAM = "Source,Location ID,Latitude,Longitude,Time Zone,Elevation\nMast,1,0,0,0,10\n"
TMY3 = "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),DNI (W/m^2)),DHI (W/m^2),Dry-bulb (C),Wspd (m/s)"
UTC_DAYS = DAYS.tz_localize("UTC")


@pytest.fixture
def reading(tmp_path):
    """Reads one file without converting it."""

    def reading(content, **options):
        path = tmp_path / "file"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_files([path], Options(**options), [])[0].reading

    return reading


def said(result):
    return " ".join(result.notes)


def hours_from(start, values):
    """The wind factors of the linear turbine, for these speeds in consecutive UTC hours."""
    hours = pd.date_range(start, periods=len(values), freq="h", tz="UTC")
    return pytest.approx(dict(zip(hours, np.divide(values, 20), strict=True)))


@pytest.mark.parametrize("offset", [5.5, 5.75, 9.5, -3.5, -9.5])
@pytest.mark.parametrize("form", ["csv", "json", "unix", "true labels"])
def test_open_meteo_in_a_fractional_zone_is_for_whole_utc_hours(read, offset, form):
    reply = layouts.open_meteo_reply(offset=offset)
    labels = pd.to_datetime(reply["hourly"]["time"])
    if form == "unix":
        seconds = (labels - pd.Timestamp("1970")).total_seconds() - offset * 3600
        reply["hourly"]["time"] = seconds.astype(int).tolist()
    if form == "true labels":
        reply["hourly"]["time"] = (DAYS + offset * HOUR).astype(str).tolist()
    weather = read(layouts.open_meteo_csv(offset) if form == "csv" else json.dumps(reply))

    assert weather.factors.wind.to_dict() == hours_from(DAYS[0], layouts.wind(DAYS))
    pd.testing.assert_frame_equal(weather.factors, read(layouts.open_meteo_json(offset=0)).factors)
    assert ("were moved" in said(weather)) == (form != "true labels")


@pytest.mark.parametrize(
    ("cutouts", "variables", "direct_from", "diffuse_from"),
    [
        ("sarah", {}, "11:45", "11:45"),
        (["sarah", "era5"], {}, "11:45", "11:45"),
        (["era5", "sarah"], {}, "11:00", "11:00"),
        (["era5", "sarah"], {"influx_direct": "sarah"}, "11:45", "11:00"),
        (["sarah", "era5"], {"influx_direct": "era5"}, "11:00", "11:45"),
    ],
)
def test_each_variable_of_a_cutout_keeps_its_modules_clock(
    tmp_path, cutouts, variables, direct_from, diffuse_from
):
    at_noon = 100.0 * (np.arange(24) == 12)
    fields = dict.fromkeys(["influx_direct", "influx_diffuse", "wnd100m"], at_noon)
    cutout = layouts.gridded(fields, DAYS[:24], ("time", "y", "x")).isel(x=[1], y=[1])
    for name, module in variables.items():
        cutout[name].attrs["module"] = module
    cutout.assign_attrs(module=cutouts).to_netcdf(tmp_path / "cutout.nc")
    (file,) = read_files([tmp_path / "cutout.nc"], Options(), [])
    moved = {
        name: series.shift(freq=file.reading.offsets.get(name, 0 * HOUR))
        for name, series in file.reading.data.items()
    }
    peaks = {name: f"{s.idxmax():%H:%M}" for name, s in file.source.finish(moved, []).items()}

    assert peaks == {"bhi": direct_from, "dhi": diffuse_from, "wind_speed_100m": "12:00"}


def test_a_half_hourly_cutout_has_era5s_wind_on_the_hour_only(read, tmp_path):
    halves = pd.date_range(DAYS[0], periods=192, freq="30min")
    sky = layouts.sky_at(halves)
    fields = {"influx_direct": sky.bhi.to_numpy(), "influx_diffuse": sky.dhi.to_numpy()}
    fields["wnd100m"] = np.where(halves.minute, np.nan, layouts.wind(halves))
    cutout = layouts.gridded(fields, halves, ("time", "y", "x")).assign_attrs(module="sarah")
    wind = read(layouts.netcdf(cutout, tmp_path)).factors.wind
    assert wind.to_dict() == hours_from(DAYS[0], layouts.wind(DAYS))


def test_nasa_power_with_no_clock_is_local_with_a_note_or_follows_the_key(read):
    local = read(layouts.nasa_power("LST").replace(" in LST", ""))
    utc = read(layouts.nasa_power("UTC").replace(" in UTC", ""), timezone="UTC")

    assert local.factors.wind.index.equals(UTC_DAYS)
    assert "local solar time, here UTC-07:00" in said(local)
    assert utc.factors.equals(local.factors)
    assert "assumed" not in said(utc) + said(read(layouts.nasa_power("LST")))


def test_nasa_power_without_its_header_takes_the_users_site(read):
    bare = layouts.nasa_power().partition("-END HEADER-\n")[2]
    assert read(bare).factors.equals(read(layouts.nasa_power()).factors)
    with pytest.raises(WeatherError, match=r"weather\.latitude"):
        read(bare, latitude=None, longitude=None)


def test_a_sam_hour_with_no_minute_starts_at_its_stamp(reading):
    found = reading(SAM + "Year,Month,Day,Hour,GHI,Tdry,Wspd\n2019,3,21,0,0,40,6\n")
    assert found.data.to_dict("index") == {
        pd.Timestamp("2019-03-21 00:00Z"): {"ghi": 0, "temp_air": 40, "wind_speed_10m": 6}
    }
    assert "at 10 m" in said(found)


@pytest.mark.parametrize(
    ("names", "times"),
    [
        ("Hour,Minute", [f"{h},{m}" for h in (9, 10) for m in (7.5, 22.5, 37.5, 52.5)]),
        ("Hour", np.arange(9.125, 11, 0.25)),
        ("Hour", [9] * 4 + [10] * 4),
    ],
)
def test_sams_quarter_hours_fill_their_own_hours(read, names, times):
    rows = "".join(f"2019,3,21,{time},{speed}\n" for speed, time in enumerate(times))
    wind = read(f"{SAM}Year,Month,Day,{names},Wspd\n{rows}").factors.wind
    assert wind.to_dict() == hours_from("2019-03-21 09:00", [1.5, 5.5])


def test_sam_hours_that_run_to_24_mark_the_end(read):
    rows = "".join(f"2019,3,21,{hour},{hour / 2}\n" for hour in range(1, 25))
    weather = read(f"{SAM}Year,Month,Day,Hour,Wspd\n{rows}")
    assert weather.factors.wind.to_dict() == hours_from("2019-03-21", np.arange(1, 25) / 2)
    assert "from 1 to 24" in said(weather)


@pytest.mark.parametrize(
    "top",
    [
        "lat,lng,tz,year,hasunits\n0,0,2,2019,yes\nmo,day,hr,global,dn,df,ambient,wind speed\n"
        ",,,kW/m2,kW/m2,kW/m2,F,km/h\n",
        "Latitude,Long,TimeZone,Year,GH Units,Beam Units,Diffuse Units\n"
        "0,0,2,2019,kW/m2,kW/m2,kW/m2\nMonth,Day,Hour,GH,Beam,Diffuse,Dry Bulb (F),Wspd [km/h]\n",
    ],
)
def test_sams_other_names_and_its_stated_units_are_heeded(reading, top):
    data = reading(top + "3,21,12,0.5,0.25,0.125,68,36\n").data
    assert data.index[0] == pd.Timestamp("2019-03-21 10:00Z")
    assert data.iloc[0].tolist() == pytest.approx([500, 250, 125, 20, 10])


def test_a_typical_year_says_that_it_drops_29_february(reading):
    hours = pd.date_range("2004", periods=8784, freq="h")
    columns = layouts.parts(hours, "Year Month Day Hour") | {"Wspd": 5}
    found = reading(SAM + layouts.csv(columns | {"Year": 2004 - 4 * (hours.month % 2)}))
    assert (found.typical, len(found.data)) == (True, 8760)
    assert "29 February is left out (24 rows)" in said(found)


def test_sams_wind_csv_needs_no_time_columns(read):
    top = "id,1,Site Timezone,-6,Data Timezone,-6,lon,-101.75,lat,35.25\nTemp 80m,Speed 80m (mph)\n"
    wind = read(top + "10,25\n" + "10,0\n" * 8759).factors.wind
    assert (len(wind), wind.idxmax()) == (8760, pd.Timestamp("1990-01-01 06:00Z"))
    assert wind.max() == pytest.approx(25 * 0.44704 / 20)


def test_an_old_wind_toolkit_file_asks_for_its_zone(read):
    old = "SiteID,1\nLongitude,-101.75\nLatitude,35.25\n" + layouts.wind_toolkit().split("\n", 1)[1]
    with pytest.raises(WeatherError) as refusal:
        read(old)
    assert read(old, **refusal.value.settings).factors.wind.index.equals(UTC_DAYS)


def epw(minutes, comments="COMMENTS 1,\nCOMMENTS 2,", year=2019):
    """One day at UTC+1, whose wind speed is a tenth of the number of its row."""
    times = [(hour, minute) for hour in range(1, 25) for minute in minutes]
    rows = [
        f"{year},3,21,{hour},{minute},?,20,{'0,' * 14}{number / 10}\n"
        for number, (hour, minute) in enumerate(times)
    ]
    return (
        f"LOCATION,unknown,-,unknown,ECMWF/ERA,unknown,0.0,8.0,1,10\n{comments}\n"
        f"DATA PERIODS,1,{len(minutes)},Data,Thursday,3/21,3/21\n{''.join(rows)}"
    )


@pytest.mark.parametrize("minutes", [(30, 60), (0, 30), (30, 0), (15, 45), (60, 60), (0, 0)])
def test_a_half_hourly_epw_is_averaged_however_it_writes_its_minutes(read, minutes):
    wind = read(epw(minutes)).factors.wind
    assert wind.to_dict() == hours_from("2019-03-20 23:00", 0.05 + 0.2 * np.arange(24))


@pytest.mark.parametrize(
    ("comments", "minutes_early"),
    [
        ("COMMENTS 1,\nCOMMENTS 2,Irradiance Time Offset (h):-0.8239", 19),
        ("COMMENTS 1,Weather Analytics - Sensor Point System data\nCOMMENTS 2", 0),
    ],
)
def test_pvgis_writes_its_epw_in_utc(read, reading, comments, minutes_early):
    weather = read(epw([0], comments))
    assert weather.factors.wind.to_dict() == hours_from("2019-03-21", np.arange(24) / 10)
    assert "UTC+01:00 in the header was not used" in said(weather)
    # The instant is 0.1761 h into the hour, which is 19 minutes before its middle.
    offset = reading(epw([0], comments)).offsets.get("ghi", 0 * HOUR)
    assert offset == pd.Timedelta(minutes=-minutes_early)


def test_an_epw_with_a_comma_in_its_place_or_no_real_years_is_read(read):
    edited = layouts.epw().replace("Made up", "Made, up").replace("\n1988,", "\n9999,")
    assert read(edited).factors.equals(read(layouts.epw()).factors)


@pytest.mark.parametrize(
    "first_line",
    [
        "0,Nowhere,NA,-5,0.0,0.0,10",
        "0,Nowhere, Atlantis,NA,-5,0.0,0.0,10",
        '0,Nowhere,NA,-5,0,0,10,"Type: Timeseries / Averaging Method: End of Period / CPR, L.L.C."',
    ],
)
def test_solaranywheres_tmy3_has_a_stray_bracket_and_ends_its_day_at_00(read, first_line):
    ends = pd.date_range("2021-03-21 01:00", periods=24, freq="h")
    rows = "".join(f"{end:%m/%d/%Y,%H:%M},0,0,0,20,{n / 2}\n" for n, end in enumerate(ends))
    wind = read(f"{first_line}\n{TMY3}\n{rows}").factors.wind
    assert wind.to_dict() == hours_from("2021-03-21 05:00", np.arange(24) / 2)


def test_a_typical_tmy3_may_end_a_leap_years_28_february_on_1_march(read):
    content = layouts.tmy3().replace("/1981,", "/1984,")
    assert "02/28/1984,24:00" in content
    edited = content.replace("02/28/1984,24:00", "03/01/1984,00:00")
    assert read(edited).factors.equals(read(content).factors)


def srw(ninth, rows=24):
    top = f"loc_id,city??,XX,USA,year??,lat??,lon??,100,{ninth},8760\nMade up\n"
    return top + "Temperature,Speed\nC,m/s\n80,80\n" + "10,8\n" * rows


@pytest.mark.parametrize(("ninth", "keys"), [(-6, {}), (1, {"timezone": "UTC-6"})])
def test_a_short_srw_with_placeholders_starts_the_year(read, ninth, keys):
    weather = read(srw(ninth), **keys)
    assert weather.factors.wind.to_dict() == hours_from("1990-01-01 06:00", [8] * 24)
    assert "24 rows, not the 8,760 of a year" in said(weather)


def test_srw_proposes_the_zone_of_its_longitude(read):
    with pytest.raises(WeatherError) as refusal:
        read(layouts.srw())
    assert refusal.value.settings == {"timezone": "UTC-7"}
    with pytest.raises(WeatherError, match="not a whole year"):
        read(srw(-6, rows=9000))


@pytest.mark.parametrize(
    "content",
    [
        "#Meteo hourly data\n#Data Source;NASA/POWER\n#Latitude;45\n#Longitude;8\n#Time Zone;1\n"
        "Year;Month;Day;Hour;Minute;GHI;Tamb\n;;;;;W/m2;deg.C\n2019;1;1;0;30;0;5\n",
        "PVWatts Hourly PV Performance Data\nLatitude (DD),40\nLongitude (DD),-105\n"
        "Month,Day,Hour,Beam Irradiance (W/m2),AC System Output (W)\n1,1,0,0,0\n",
        "0,Site,NA,-5,44,-73,41\nObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2\n",
        "#Latitude: 45\n#Data:\nDate;Time;GHI;DNI;TEMP;WS\n01.01.2019;00:30;0;0;5;3\n",
        "ghi,dni,period_end,period\n0,0,2019-01-01T01:00:00Z,PT60M\n",
        "# Observation period;TOA;GHI\n2019-01-01T00:00:00.0/2019-01-01T01:00:00.0;0;0\n",
        "Latitude = N 45.0\nLongitude = E 8.0\nDate/Time\tSpeed 80 m [m/s]\n2019-01-01 00:00\t5\n",
        "time,U10,V10,U50,V50,SWGDN\n2019-01-01 00:30,1,1,2,2,0\n",
        "Export\nyear,month,day,hour,latitude,longitude,time_zone,ghi\n2019,1,1,0,45,8,1,0\n",
    ],
)
def test_no_provider_claims_a_table_that_only_resembles_its_own(tmp_path, content):
    (tmp_path / "file").write_text(content)
    file = File("file", tmp_path / "file")
    assert not [s.name for s in SOURCES if not s.uses_time_options and s.recognises(file)]


def test_a_file_that_its_provider_rejects_is_a_plain_table_if_columns_are_named(read):
    content = layouts.csv({"time": DAYS, "electricity": 0.25, "wind": 0.25})
    with pytest.raises(WeatherError, match=r"weather\.columns") as refusal:
        read(content)
    assert refusal.value.settings == {"columns": {"wind": "electricity"}}

    weather = read(content, columns={"wind": "wind"})
    assert (weather.files[0].source, weather.factors.wind.mean()) == ("plain table", 0.25)
    assert "resembles renewables.ninja" in said(weather)


@pytest.mark.parametrize(
    "keys",
    [{"columns": {"ghi": "DNI"}}, {"rows": {"Day": 1}}, {"units": {"ghi": "kW/m2"}}],
)
def test_a_key_for_tables_is_pointed_out_on_a_providers_file(read, keys):
    weather = read(layouts.nsrdb(), **keys)
    assert weather.factors.equals(read(layouts.nsrdb()).factors)
    assert f"weather.{next(iter(keys))} has no effect: only a plain table" in said(weather)
