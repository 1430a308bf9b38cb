"""Every source holds the same weather, so every source must give the same hours."""

import gzip
import io
import re
import sys
import zipfile

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests import layouts
from tests.layouts import DAYS, HOUR, LATITUDE, LONGITUDE
from weather import EXAMPLES, WeatherError, example_path, read_weather

NO_SITE = {"latitude": None, "longitude": None}

SOURCES = {
    "plain table": lambda _: [layouts.plain()],
    "ERA5 NetCDF, new": lambda folder: [layouts.era5_new(folder)],
    "ERA5 NetCDF, old": lambda folder: [layouts.era5_old(folder)],
    "ERA5 NetCDF, Land": lambda folder: [layouts.era5_land(folder)],
    "ERA5 CSV": lambda _: [layouts.era5_csv()],
    "ERA5 GRIB": lambda _: pytest.importorskip("eccodes") and [layouts.era5_grib()],
    "atlite cutout": lambda folder: [layouts.atlite(folder)],
    "atlite cutout, SARAH": lambda folder: [layouts.atlite_sarah(folder)],
    "Open-Meteo CSV": lambda _: [layouts.open_meteo_csv()],
    "Open-Meteo JSON": lambda _: [layouts.open_meteo_json()],
    "renewables.ninja": lambda _: [layouts.ninja("pv"), layouts.ninja("wind")],
    "NASA POWER, solar time": lambda _: [layouts.nasa_power("LST")],
    "NASA POWER, UTC": lambda _: [layouts.nasa_power("UTC")],
    "PVGIS CSV, typical": lambda _: [layouts.pvgis_tmy_csv()],
    "PVGIS CSV, hourly": lambda _: [layouts.pvgis_hourly()],
    "PVGIS JSON": lambda _: [layouts.pvgis_tmy_json()],
    "TMY2": lambda _: [layouts.tmy2()],
    "TMY3": lambda _: [layouts.tmy3()],
    "EPW": lambda _: [layouts.epw()],
    "SAM CSV": lambda _: [layouts.sam_csv()],
    "NSRDB, in UTC with the WIND Toolkit": lambda _: [layouts.nsrdb(0), layouts.wind_toolkit()],
    "NSRDB, in local time with SRW": lambda _: [layouts.nsrdb(), layouts.srw()],
}


def minutes_after_noon(output, latitude=LATITUDE, longitude=LONGITUDE):
    """The centre of `output`, against solar noon from Spencer's equation of time."""
    middles = output.index + HOUR / 2
    correction = pvlib.solarposition.equation_of_time_spencer71(middles.day_of_year.to_numpy())
    minutes = (60 * middles.hour + 30 + 4 * longitude + correction) % 1440 - 720
    return np.average(minutes, weights=output)


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.mark.parametrize("name", SOURCES)
def test_wind_is_in_its_own_hour_and_pv_is_centred_on_solar_noon(read, tmp_path, name):
    weather = read(*SOURCES[name](tmp_path), tilt_deg=0)
    hours = DAYS.map(lambda stamp: stamp.replace(year=1990)) if weather.typical else DAYS
    days = weather.factors.loc[hours[1:73].tz_localize("UTC")]

    assert weather.files[0].source == name.split(",")[0]
    assert len(weather.factors) in ((8760,) if weather.typical else (95, 96))
    np.testing.assert_allclose(20 * days.wind, layouts.wind(DAYS[1:73]), atol=1e-3)
    assert abs(minutes_after_noon(days.solar)) < 4
    # Flat panels make the GHI less 10 % of losses and about 7 % for their warmth.
    share = days.solar.mean() / (layouts.sky_from(DAYS[1:73]).ghi.mean() / 1000)
    assert share == pytest.approx(0.98 if "ninja" in name else 0.84, abs=0.035)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_are_one_utc_year_centred_on_solar_noon(name):
    weather = read_weather([example_path(name)])

    assert (weather.factors.index == pd.date_range("1990", periods=8760, freq="h", tz="UTC")).all()
    assert list(weather.factors) == ["wind", "solar", "solar_tracking"]
    assert abs(minutes_after_noon(weather.factors.solar, *vars(weather.site).values())) < 15


def test_epw_and_tmy3_give_the_same_hours(read):
    pd.testing.assert_frame_equal(read(layouts.epw()).factors, read(layouts.tmy3()).factors)


@pytest.mark.parametrize(
    "layout",
    [
        layouts.open_meteo_csv,
        layouts.era5_csv,
        layouts.nasa_power,
        layouts.nsrdb,
        layouts.sam_csv,
        layouts.wind_toolkit,
        layouts.pvgis_hourly,
        layouts.tmy3,
        layouts.epw,
        lambda: layouts.ninja("wind"),
    ],
)
def test_a_providers_file_survives_a_german_spreadsheet(read, layout):
    def cell(text):
        text = re.sub(r"^(\d{4})-(\d\d)-(\d\d) ", r"\3.\2.\1 ", text)
        return re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", text)

    lines = [line.replace("UP, ", "").split(",") for line in layout().splitlines()]
    width = max(map(len, lines))
    saved = "\r\n".join(";".join(map(cell, row)) + ";" * (width - len(row)) for row in lines)
    pd.testing.assert_frame_equal(read(saved.encode("cp1252")).factors, read(layout()).factors)


def test_a_clear_era5_day_at_longitude_zero_is_symmetric_about_noon(read):
    # On 13 June the equation of time is zero. Each value is for the hour that ends at its stamp.
    stamps = pd.date_range("2019-06-12", periods=72, freq="h")
    joules = 3e6 * np.cos(np.pi * (stamps.hour - 12.5) / 12).to_numpy().clip(0)
    table = layouts.csv({"valid_time": stamps, "ssrd": joules, "latitude": 20, "longitude": 0})
    day = read(table, **NO_SITE).factors.loc["2019-06-13"].to_numpy()

    assert day.max() > 0.5
    np.testing.assert_allclose(day, day[::-1], atol=2e-3)


def test_a_zip_is_read_by_content_with_all_of_its_members(read, tmp_path):
    whole = read(layouts.era5_new(tmp_path)).factors
    instant = layouts.era5_new(tmp_path, only=["u100", "v100", "t2m"])
    accumulated = layouts.era5_new(tmp_path, only=["ssrd", "fdir"])
    weather = read(zipped(instant=instant, accumulated=accumulated, readme="Terms of use"))

    pd.testing.assert_frame_equal(weather.factors, whole)
    assert any("readme holds no weather" in note for note in weather.notes)


@pytest.mark.parametrize("layout", [layouts.era5_new, lambda _, utc: layouts.era5_csv(utc)])
def test_files_for_successive_periods_join_without_a_seam(read, tmp_path, layout):
    # They meet at 18 UTC, local noon, where a lost or mended hour would show.
    later, earlier = layout(tmp_path, DAYS[42:]), layout(tmp_path, DAYS[:42])
    whole = read(layout(tmp_path, DAYS))
    pd.testing.assert_frame_equal(read(later, earlier).factors, whole.factors)


def test_era5s_last_hour_of_radiation_is_mended_and_reported(read):
    weather = read(layouts.era5_csv())
    solar = weather.factors.solar

    assert solar.iloc[-1] == pytest.approx(solar.iloc[-25], rel=0.03)
    assert solar.iloc[-1] > 0.1
    assert any("last hour" in note for note in weather.notes)


def test_the_nearest_cell_is_taken_and_its_distance_given(read, tmp_path):
    weather = read(layouts.era5_new(tmp_path), latitude=LATITUDE + 0.1)
    assert weather.files[0].place == "35.25 N, 101.75 W, 11.1 km from the site"
    assert weather.factors.wind.min() > 0


@pytest.mark.parametrize(
    ("site", "says"), [(NO_SITE, "weather.latitude"), ({"longitude": -LONGITUDE}, "km from")]
)
def test_a_grid_needs_a_site_within_it(read, tmp_path, site, says):
    with pytest.raises(WeatherError, match=says):
        read(layouts.era5_new(tmp_path), **site)


def test_u100_with_v10_is_refused_naming_v100(read):
    with pytest.raises(WeatherError, match="Download 'v100'"):
        read(layouts.era5_csv().replace("v100", "v10"))


def test_netcdf_without_wind_or_sun_is_refused_by_name(read, tmp_path):
    sea = layouts.gridded({"sst": np.ones(96)}, DAYS)
    with pytest.raises(WeatherError, match=r"only sst\..*'ssrd'"):
        read(layouts.netcdf(sea, tmp_path), **NO_SITE)


def test_grib_without_its_extra_says_how_to_install_it(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "eccodes", None)
    with pytest.raises(WeatherError, match="pip install eccodes"):
        read(b"GRIB\0\0\0\1")


def test_srw_never_assumes_utc(read):
    for companions in ([], [layouts.nsrdb(clock=0)], [layouts.open_meteo_json(offset=-5)]):
        with pytest.raises(WeatherError, match=r"weather\.timezone"):
            read(layouts.srw(), *companions)
    wind = read(layouts.srw(), timezone="America/Chicago").factors.wind
    np.testing.assert_allclose(20 * wind[DAYS.tz_localize("UTC")], layouts.wind(DAYS))


def test_srw_uses_the_time_zone_but_has_no_stamps_to_move(read):
    with pytest.raises(WeatherError, match=r"no stamps for weather\.stamps to move"):
        read(layouts.srw(), timezone="UTC-6", stamps="end")
    weather = read(layouts.srw(), timezone="UTC-6", stamps="end", overrule=(), **NO_SITE)

    assert weather.factors.equals(read(layouts.srw(), timezone="UTC-6").factors)
    assert "timezone" in weather.options_used
    assert "weather.stamps has no effect: the format of these files" in " ".join(weather.notes)


def test_a_missing_29_february_repeats_the_28th(read):
    weather = read(layouts.srw(2012), timezone="UTC-6")
    local = weather.factors.wind.tz_convert("Etc/GMT+6")

    assert len(local) == 8784
    assert local["2012-02-29"].tolist() == local["2012-02-28"].tolist()
    assert any("29 February 2012" in note for note in weather.notes)


def test_a_clock_on_the_half_hour_is_interpolated(read):
    content = layouts.wind_toolkit().replace("Data Timezone,0", "Data Timezone,-0.5")
    wind, speeds = read(content).factors.wind, layouts.wind(DAYS)

    assert wind.index[0] == pd.Timestamp("2019-06-10 01:00Z")
    np.testing.assert_allclose(20 * wind, (speeds[:-1] + speeds[1:]) / 2)


def test_missing_values_at_the_end_are_trimmed_and_reported(read):
    lines = layouts.nasa_power().splitlines()
    lines[-30:] = [re.sub(r",[^,]*,25$", ",-999,25", line) for line in lines[-30:]]
    lines[-10] = re.sub(r",[^,]*,-999", ",-999,-999", lines[-10])  # a gap in hours that are cut
    weather = read("\n".join(lines))

    assert len(weather.factors) == 66
    assert any("last 30 hours, with no ghi" in note for note in weather.notes)


def test_of_two_winds_the_one_nearer_the_hub_is_used(read):
    weather = read(layouts.pvgis_hourly(), layouts.wind_toolkit().replace("100m", "140m"))
    assert "at 140 m" in weather.methods["wind"]
    assert any("Tracking PV is left out" in note for note in weather.notes)


def test_wind_alone_outranks_the_same_height_in_a_file_with_sun(read):
    weather = read(layouts.plain().replace(",3.", ",4."), layouts.wind_toolkit())
    np.testing.assert_allclose(20 * weather.factors.wind, layouts.wind(DAYS))


def test_a_companions_site_serves_to_check_a_tables_clock(read):
    local = layouts.csv({"time": DAYS - 6 * HOUR, "solar": layouts.sky_from(DAYS).ghi / 1100})
    with pytest.raises(WeatherError, match="sun shines at night"):
        read(layouts.ninja("wind"), local, **NO_SITE)


def test_a_file_that_stops_before_its_stated_end_is_flagged(read):
    for cut in (layouts.epw().splitlines()[:300], layouts.nasa_power().splitlines()[:40]):
        assert any("may be cut off" in note for note in read("\n".join(cut)).notes)


@pytest.mark.parametrize(
    ("files", "says"),
    [
        (lambda: [layouts.plain(), layouts.plain().replace(",3.", ",4.")], "different values"),
        (lambda: [layouts.nsrdb(), layouts.nasa_power()], "different values of solar"),
        (lambda: [layouts.ninja("pv"), layouts.ninja("wind", DAYS + 999 * HOUR)], "share no hour"),
        (lambda: [layouts.plain(DAYS[:24]), layouts.plain(DAYS[48:])], "gap of 24 hours"),
        (lambda: [layouts.epw(), layouts.plain()], "typical year"),
    ],
)
def test_files_that_do_not_fit_together_are_refused(read, files, says):
    with pytest.raises(WeatherError, match=says):
        read(*files())


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (lambda folder: b"", "empty"),
        (lambda folder: "<!DOCTYPE html><title>403 Forbidden</title>", "web page"),
        (lambda folder: '{"error": true, "reason": "Daily limit"}', "error reply.*Daily limit"),
        (lambda folder: layouts.era5_new(folder)[:-500], "cut off"),
        (lambda folder: layouts.era5_old(folder)[:-40], "cut off"),
        (lambda folder: layouts.open_meteo_json()[:-40], "cut off"),
        (lambda folder: layouts.epw()[:300_000], "cut off"),
        (lambda folder: layouts.era5_csv()[:-30], "cut off in the middle of line 97"),
        (lambda folder: gzip.compress(layouts.plain().encode())[:-40], "cut off"),
        (lambda folder: zipped(data=layouts.plain())[:-40], "cut off"),
        (lambda folder: bytes(range(256)), "neither text nor"),
        (lambda folder: "time,wind\n", "no rows"),
    ],
)
def test_a_broken_download_exits_2_with_its_cause(cli, tmp_path, content, says):
    content = content(tmp_path)
    (tmp_path / "site.nc").write_bytes(content if isinstance(content, bytes) else content.encode())
    site = "--set", f"weather.latitude={LATITUDE}", "--set", f"weather.longitude={LONGITUDE}"
    ran = cli("run", "--weather", "site.nc", *site)

    assert ran.exit_code == 2
    assert re.search(f"site.nc: .*{says}", ran.stderr)
