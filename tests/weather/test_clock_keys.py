"""`timezone` and `stamps` correct a provider's file, or are refused, and are never just ignored."""

from dataclasses import replace

import pandas as pd
import pytest

from tests import layouts
from tests.layouts import DAYS, HOUR
from weather import Options, WeatherError, example_path, files, read_weather
from weather.sources import plain


def start_of(weather):
    return (weather.factors.index[0] - DAYS[0].tz_localize("UTC")) / HOUR


def said(weather):
    return " ".join(weather.notes)


@pytest.mark.parametrize(
    ("layout", "keys", "hours_later"),
    [
        (layouts.sam_csv, {"timezone": "UTC-7"}, 1),
        (layouts.sam_csv, {"timezone": "America/Denver"}, 1),
        (layouts.sam_csv, {"stamps": "end"}, -1),
        (layouts.sam_csv, {"stamps": "end", "timezone": "UTC-7"}, 0),
        (layouts.nsrdb, {"timezone": "UTC-5"}, -1),
        (layouts.wind_toolkit, {"timezone": "UTC-6"}, 6),
        (layouts.nasa_power, {"timezone": "UTC-6"}, -1),
        (lambda: layouts.ninja("wind"), {"stamps": "end"}, -1),
    ],
)
def test_a_key_corrects_a_header_that_may_be_wrong(read, layout, keys, hours_later):
    weather = read(layout(), **keys)
    assert start_of(weather) == hours_later
    assert all(f'By weather.{key} = "{value}"' in said(weather) for key, value in keys.items())
    assert keys.keys() <= weather.options_used


@pytest.mark.parametrize("layout", [layouts.epw, layouts.tmy3])
@pytest.mark.parametrize("keys", [{"timezone": "UTC-7"}, {"stamps": "start"}])
def test_a_corrected_typical_year_is_still_whole(read, layout, keys):
    stated, corrected = read(layout()).factors.wind, read(layout(), **keys).factors.wind
    assert corrected.tolist() == [stated.iloc[-1], *stated.iloc[:-1]]


@pytest.mark.parametrize(
    ("layout", "keys"),
    [
        (layouts.sam_csv, {"timezone": "America/Chicago", "stamps": "start"}),
        (layouts.era5_csv, {"timezone": "UTC", "stamps": "end"}),
        (lambda: layouts.open_meteo_json(offset=-5), {"timezone": "America/Chicago"}),
    ],
)
def test_a_key_that_agrees_changes_nothing(read, layout, keys):
    assert read(layout(), **keys).factors.equals(read(layout()).factors)


@pytest.mark.parametrize(
    ("layout", "keys"),
    [
        (layouts.era5_csv, {"timezone": "UTC-6"}),
        (layouts.era5_csv, {"stamps": "start"}),
        (layouts.open_meteo_json, {"timezone": "UTC"}),
        (layouts.pvgis_hourly, {"timezone": "UTC+1", "stamps": "end"}),
        (lambda: layouts.ninja("wind"), {"timezone": "UTC-6"}),
    ],
)
def test_a_key_that_contradicts_a_certain_clock_is_refused(read, layout, keys):
    with pytest.raises(WeatherError, match=r"contradicts.*Remove the key") as refusal:
        read(layout(), **keys)
    assert len(refusal.value.problems) == len(keys)
    assert start_of(read(layout(), **keys | refusal.value.settings)) == 0


def test_a_key_outside_overrule_gives_the_line_that_applies_it(read):
    weather = read(layouts.sam_csv(), timezone="UTC-7", stamps="start", overrule=[])
    assert start_of(weather) == 0
    assert 'set weather.overrule = ["timezone"]' in said(weather)
    assert "weather.stamps" not in said(weather)


def test_a_key_outside_overrule_leaves_an_old_nasa_power_file_as_it_was(read):
    weather = read(layouts.nasa_power().replace(" in LST", ""), timezone="UTC", overrule=[])
    assert start_of(weather) == 0
    assert 'set weather.overrule = ["timezone"]' in said(weather)


@pytest.mark.parametrize("companion", [lambda: layouts.nsrdb(0), lambda: layouts.ninja("pv")])
def test_a_key_that_one_file_needs_leaves_the_others_alone(read, companion):
    weather = read(layouts.srw(), companion(), timezone="UTC-6")
    assert weather.factors.solar.index.equals(DAYS.tz_localize("UTC"))
    assert (20 * weather.factors.wind).tolist() == pytest.approx(layouts.wind(DAYS))
    assert "is for the files that do not state it. Here stamps are in UTC" in said(weather)


def test_a_table_is_not_overruled_by_a_key_that_another_file_needs(read, monkeypatch):
    given = []

    def spy(file, options):
        given.append(options.overrule)
        return plain.SOURCE.read(file, options.model_copy(update={"timezone": None}))

    monkeypatch.setattr(files, "SOURCES", (*files.SOURCES[:-1], replace(plain.SOURCE, read=spy)))
    table = layouts.csv(
        {"time": DAYS.tz_localize("UTC"), "solar": layouts.sky_from(DAYS).ghi / 2e3}
    )
    read(table, layouts.srw(), timezone="UTC-6")
    assert given[-1] == ()


def test_an_example_keeps_its_clock_under_utc():
    path = example_path("greensboro")
    pd.testing.assert_frame_equal(
        read_weather([path], Options(timezone="UTC")).factors, read_weather([path]).factors
    )


def test_sun_at_night_proposes_the_zone_that_centres_it(read):
    local = layouts.csv({"time": DAYS - 6 * HOUR, "ghi": layouts.sky_from(DAYS).ghi})
    with pytest.raises(WeatherError, match="sun shines at night") as refusal:
        read(local)
    assert refusal.value.settings == {"timezone": "UTC-6"}
    assert start_of(read(local, **refusal.value.settings)) == 0


def test_the_proposed_zone_allows_for_the_one_that_was_used(read):
    with pytest.raises(WeatherError, match="sun shines at night") as refusal:
        read(layouts.sam_csv(), timezone="UTC+2")
    assert refusal.value.settings == {"timezone": "UTC-6"}


def test_an_example_is_not_moved_by_the_default_of_stamps_written_out():
    files = [example_path("greensboro")]
    found = read_weather(files, Options(stamps="start"))

    assert found.factors.equals(read_weather(files).factors)
    assert any("an example keeps its own stamps" in note for note in found.notes)
