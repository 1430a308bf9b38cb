"""No forecast knows more of the future than its kind allows."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest
from scipy import signal, special

import mpc_ops
from mpc_ops.config.forecast_settings import ForecastSettings
from mpc_ops.config.grid_settings import GridSettings
from mpc_ops.operation.forecast.power import Forecast
from mpc_ops.operation.market import expect_prices, market_for
from weather import Options, read_weather
from weather.examples import example_path

FAR = 239  # An error forecast has no skill from 227 hours on.
KINDS = pytest.mark.parametrize("kind", ["error", "persistence", "climatology", "file"])
SOURCES = pytest.mark.parametrize("source", ["wind", "solar", "solar_tracking", "solar_heat"])


def elevation(hours, latitude, longitude, minute=30):
    times = hours + pd.Timedelta(minutes=minute)
    return pvlib.solarposition.spa_python(times, latitude, longitude).apparent_elevation.to_numpy()


@cache
def cloudy(latitude=55):
    """2018 and 2019. Overcast spells, in which no sun is had at all, fill 40 % of the hours."""
    hours = pd.date_range("2018", periods=2 * 8760, freq="h", tz="UTC", name="time")
    white = np.random.default_rng(3).normal(size=(2, len(hours)))
    wind, clear = special.ndtr(signal.lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], white))
    sun = np.sin(np.radians(elevation(hours, latitude, 20))).clip(0) * clear * (clear > 0.4)
    sources = {"solar": sun, "solar_tracking": sun**0.8, "solar_heat": sun**0.5}
    return pd.DataFrame({"wind": wind, **sources}, hours)


@cache
def example(name):
    return read_weather([example_path(name)], Options(concentrating=True))


def issued(truth, training, kind, archive=None, horizon=FAR + 1):
    """A row for each hour's forecast of one source."""
    plant = mpc_ops.Capacity(**{f"{truth.name}_mw": 1}, turbine_mw=1)
    settings = ForecastSettings(kind=kind, file="f.csv" if kind == "file" else None)
    forecast = Forecast(truth.to_frame(), plant, horizon, settings, training.to_frame(), archive)
    power_mw, heat_mw = forecast.issued(0, len(truth))
    return heat_mw if truth.name == "solar_heat" else power_mw


def exact_archive(truth):
    """An issue at each midnight, which reaches 36 hours."""
    parts = {truth.index[n]: truth.iloc[n : n + 36] for n in range(0, len(truth), 24)}
    return pd.concat(parts, names=["issue_time", "valid_time"]).to_frame()


def climatology(training):
    """Of one year of 365 days: the mean of each hour and the same hour 15 days either side."""
    return np.mean([np.roll(training, 24 * days) for days in range(-15, 16)], axis=0)


def far_error_over_climatologys(truth, training, kind, archive=None):
    found = issued(truth, training, kind, archive)[:-FAR, FAR]
    errors = np.array([found, climatology(training)[FAR:]]) - truth.to_numpy()[FAR:]
    ours, usual = np.sqrt((errors**2).mean(axis=1))
    return ours / usual


@KINDS
@SOURCES
@pytest.mark.parametrize("training_year", ["2018", "2019"])
def test_a_forecast_with_no_skill_is_no_better_than_climatology(kind, source, training_year):
    truth, training = cloudy().loc["2019", source], cloudy().loc[training_year, source]
    archive = exact_archive(truth) if kind == "file" else None
    ratio = far_error_over_climatologys(truth, training, kind, archive)

    assert ratio > 1.2 if kind == "persistence" else ratio == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize("kind", ["error", "climatology"])
def test_the_overcast_hours_to_come_at_sand_point_are_not_known(kind):
    heat = example("sand-point").factors["solar_heat"]
    assert far_error_over_climatologys(heat, heat, kind) == pytest.approx(1, abs=0.002)


@KINDS
@SOURCES
@pytest.mark.parametrize("in_sample", [False, True])
def test_the_future_changes_no_forecast_that_should_not_know_it(kind, source, in_sample):
    """The run's last day turns dark and calm. That day is also the one repeated past the end."""
    truth = cloudy().loc["2019-05-01":"2019-06-30", source]
    truth = truth[: truth[24 * 40 :].resample("D").sum().idxmax() + pd.Timedelta(hours=23)]
    changed = truth.mask(np.arange(len(truth)) >= len(truth) - 24, 0.0)
    archive = exact_archive(truth) if kind == "file" else None
    one, other = (
        issued(each, each if in_sample else cloudy().loc["2018", source], kind, archive)[:-24]
        for each in (truth, changed)
    )

    lead = np.arange(FAR + 1)
    valid = np.add.outer(np.arange(len(one)), lead)
    has_no_skill = lead >= (227 if kind == "error" else 0)
    moved = np.abs(one - other)

    assert truth[-24:].max() > 0.5
    if in_sample and kind != "persistence":
        # The day is one of at least 16 in the season's mean, and may move a forecast no further,
        # apart from a slight change in the correction for bias.
        assert moved[has_no_skill & (valid < len(truth))].max() < truth[-24:].max() / 16 + 0.01
    else:
        assert not moved[has_no_skill | (valid < len(one))].any()


def assert_follows_the_sun(training, hours, latitude, longitude):
    truth = pd.Series(0.0, hours, name=training.name)
    is_lit = issued(truth, training, "climatology", horizon=2)[:-1, 1] > 0
    start, middle, end = (elevation(hours[1:], latitude, longitude, at) for at in (0, 30, 60))

    assert is_lit[middle > 4].all()
    assert not is_lit[np.maximum(start, end) < -3].any()


@pytest.mark.parametrize("source", ["solar", "solar_heat"])
@pytest.mark.parametrize("name", ["miami", "sand-point", "greensboro"])
def test_night_is_where_pvlib_has_it_at_the_examples(name, source):
    training, site = example(name).factors[source], example(name).site
    assert_follows_the_sun(training, training.index, site.latitude, site.longitude)


@pytest.mark.parametrize("latitude", [-45, 64, 70, 78])
def test_night_is_where_pvlib_has_it_up_to_polar_latitudes(latitude):
    heat = cloudy(latitude)["solar_heat"]
    assert_follows_the_sun(heat["2018"], heat["2019"].index, latitude, 20)


def test_overcast_days_at_the_ends_of_short_training_data_are_not_night():
    training = cloudy().loc["2018-06-01":"2018-07-10", "solar_heat"].copy()
    training[:72] = training[-72:] = 0
    assert_follows_the_sun(training, training.index, 55, 20)


def test_sun_in_an_hour_that_the_training_years_had_dark_is_forecast_when_near():
    truth = cloudy().loc["2019-06", "solar"]
    found = issued(truth, cloudy().loc["2018-12", "solar"], "error")
    at_dawn = (truth.index.hour == 4) & (truth > 0)

    assert found[:-1, 1][at_dawn[1:]] == pytest.approx(truth[at_dawn], rel=0.15)
    assert not found[:-FAR, FAR][at_dawn[FAR:]].any()


@pytest.mark.parametrize("known_hours", [1, 6, 24, 30])
@pytest.mark.parametrize("run_hours", [10, 100])
def test_a_price_that_is_not_out_yet_is_not_seen(known_hours, run_hours):
    grid = GridSettings(price_usd_per_mwh=0, price_horizon_hours=known_hours)
    prices = pd.Series(np.random.default_rng(0).uniform(0, 100, run_hours))
    for now in range(run_hours):
        changed = prices.mask(prices.index >= now + known_hours, 999)
        one, other = np.zeros((2, 2, 72))
        for known, expected in [(prices, one), (changed, other)]:
            expect_prices(market_for(grid, known, 72, 700, 1, 0), now, *expected)
        assert np.array_equal(one, other)
        assert one[0][0] == pytest.approx(prices[now] / 700)
