"""Archives that forecast the weather: their conversion, their blanks and their bias."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from mpc_ops.cases.case import prepare
from mpc_ops.config.forecast_settings import ForecastSettings
from mpc_ops.operation.forecast.bias import quantile_map, without_bias
from mpc_ops.operation.forecast.power import Forecast
from tests import layouts
from tests.plants import SIZES, gusty, hours, operate
from weather import Options, Site, read_archive, read_frame
from weather.archive import Archive, load_archive
from weather.table_keys import TableKeys

PLACE = {"latitude": layouts.LATITUDE, "longitude": layouts.LONGITUDE}
STATED = f"# Latitude: {layouts.LATITUDE}\n# Longitude: {layouts.LONGITUDE}\n"
LINEAR = {"power_curve": [(0, 0), (20, 1)], "wake_loss": 0, "hub_height_m": 100}
"""A turbine whose capacity factor is a twentieth of the wind speed."""
LINEAR_KEYS = {f"weather.{key}": value for key, value in LINEAR.items()}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def issues(weather, every=12, reach=36):
    parts = {weather.index[n]: weather.iloc[n : n + reach] for n in range(0, len(weather), every)}
    return pd.concat(parts, names=["issue_time", "valid_time"])


def saved(table, above=""):
    (path := Path("f.csv")).write_text(above + table.to_csv())
    return path


@pytest.fixture(scope="module")
def days():
    utc = pd.date_range("2019-06-01", periods=72, freq="h")
    sky = layouts.sky_from(utc)
    columns = {"wind_speed_100m": layouts.wind(utc), "wind_speed_10m": layouts.wind(utc) ** 0.8}
    columns |= {"ghi": sky.ghi, "dhi": sky.dhi, "temp_air": 10.0 + utc.hour}
    return pd.DataFrame(columns).set_axis(utc.tz_localize("UTC").rename("time"))


@pytest.mark.parametrize(
    ("options", "left_out"),
    [
        ({}, []),
        ({"concentrating": True, "hub_height_m": 150, "tilt_deg": 10, "pv_loss": 0.2}, []),
        ({"tracking": False, "shear_exponent": 0.2, **LINEAR}, ["dhi", "temp_air"]),
        ({}, ["wind_speed_100m", "wind_speed_10m"]),
    ],
)
def test_a_forecast_equal_to_the_weather_gives_the_same_factors(days, options, left_out):
    table, options = days.drop(columns=left_out), Options(**PLACE, **options)
    forecasts = read_archive(saved(issues(table)), options, [])
    expected = issues(read_frame(table, options).factors)
    pd.testing.assert_frame_equal(forecasts, expected, check_index_type=False, atol=1e-12, rtol=0)


def test_the_site_comes_from_the_keys_or_the_weather_or_the_file(days):
    by_keys = read_archive(saved(issues(days)), Options(**PLACE), [])
    assert read_archive(saved(issues(days)), Options(), [], site=Site(**PLACE)).equals(by_keys)
    assert read_archive(saved(issues(days), STATED), Options(), []).equals(by_keys)

    notes, elsewhere = [], STATED.replace("35.25", "36.25")
    assert read_archive(saved(issues(days), elsewhere), Options(**PLACE), notes).equals(by_keys)
    assert "111 km from the site" in " ".join(notes)  # a degree of latitude


def test_a_run_converts_its_forecasts_with_the_weathers_keys_and_site(days):
    saved(issues(days))
    weather = mpc_ops.weather(
        days, settings={f"weather.{k}": v for k, v in (PLACE | {"hub_height_m": 80}).items()}
    )
    result = mpc_ops.operate(
        design={"capacity": SIZES | {"solar_mw": 100}, "annual_ammonia_t": 500_000},
        weather=weather,
        settings={"forecast.file": "f.csv"},
    )
    errors = result.operation.forecast_rmse
    assert [*errors["wind"].values(), *errors["solar"].values()] == pytest.approx([0] * 8, abs=1e-9)


def test_a_key_that_only_the_forecast_uses_is_not_called_idle(days):
    saved(issues(days))
    keys = LINEAR_KEYS | {"forecast.file": "f.csv", "weather.pv_loss": 0.3}
    case = prepare(None, hours(days.wind_speed_100m / 20, days.index[0]), keys)

    assert list(case.archive.factors) == ["wind"]  # so the sun needs no site
    assert [note.split(":")[0] for note in case.notes if "no effect" in note] == [
        "weather.pv_loss has no effect"
    ]


def test_sun_at_night_is_refused_but_interpolation_leaves_none(days):
    with pytest.raises(ValueError, match="the sun shines at night"):
        read_archive(saved(issues(days.shift(6, freq="h"))), Options(**PLACE), [])
    solar = read_archive(saved(issues(days[::6], 2, 6)), Options(**PLACE), [])["solar"]
    hour = solar.index.get_level_values(1).hour
    assert not solar[(hour >= 2) & (hour <= 10)].any()  # the sun is down from 01:55 to 11:35 UTC
    assert solar[hour == 17].all()


def test_short_blanks_are_bridged_within_an_issue_and_never_from_the_next():
    nan, notes = np.nan, []
    first = hours([0.1, nan, nan, 0.4, *[nan] * 6, 0.5, nan], solar=0.2)
    second = hours([0.9, 0.9], "2019-01-01 12:00", solar=0.2)
    path = saved(pd.concat({t.index[0]: t for t in (first, second)}, names=["issued", "valid"]))
    factors = load_archive(path, Options(), TableKeys(), None, notes).factors

    expected = [0.1, 0.2, 0.3, 0.4, *[nan] * 6, 0.5, nan, 0.9, 0.9]
    np.testing.assert_allclose(factors["wind"], expected)
    assert factors["solar"].tolist() == [0.2] * 14
    assert "blank (9 of wind), first in the issue of 2019-01-01 00:00" in " ".join(notes)
    assert len(read_archive(path, Options(), [])) == 7


def test_an_earlier_issue_stands_in_for_a_blank_of_one_technology():
    old, new = hours([0.1] * 4, solar=0.2), hours([np.nan] * 3, "2019-01-01 01:00", solar=0.3)
    archive = pd.concat({table.index[0]: table for table in (old, new)})
    plant, settings = mpc_ops.Capacity(wind_mw=1, solar_mw=10), ForecastSettings(file="f")
    power_mw, _ = Forecast(old, plant, 3, settings, old, archive).issued(1, 2)
    assert power_mw[0, 1:] == pytest.approx([0.1 + 3.0] * 2)


def test_an_issue_without_diffuse_irradiance_is_converted_from_its_ghi(days):
    table, options = issues(days), Options(**PLACE)
    table.loc[days.index[12], "dhi"] = np.nan
    solar = read_archive(saved(table), options, [])["solar"]
    for issue, weather in [(12, days.drop(columns="dhi")), (24, days)]:
        expected = read_frame(weather, options).factors["solar"][issue : issue + 36]
        np.testing.assert_allclose(solar[days.index[issue]], expected, atol=1e-12)


def test_the_forecasts_clock_keys_overrule_and_the_weathers_do_not():
    weather = Options(timezone="UTC+1", stamps="end", day_first=True, columns={"wind": "a"})
    inherited = {"timezone": "UTC+1", "stamps": "end", "day_first": True, "borrows_clock": True}
    assert ForecastSettings().table_keys(weather) == TableKeys(**inherited)

    own = {"stamps": "start", "columns": {"wind": 3}, "rows": {"a": 1}, "rated_mw": {"wind": 5}}
    own |= {"units": {"wind": "MW"}}
    expected = TableKeys(**inherited | own, overrule=("stamps",))
    assert ForecastSettings(**own).table_keys(weather) == expected


def turn_of_the_year(days_before=20, days_after=3):
    """Wind of 2 to 14 m/s as capacity factors of the linear turbine."""
    start = pd.Timestamp("2020") - pd.Timedelta(days=days_before)
    wind = gusty(24 * (days_before + days_after), start=start)["wind"]
    return (0.1 + 0.6 * wind / 0.93).to_frame()


def too_windy(weather):
    """Save forecasts of wind speed that are a quarter too high."""
    return saved(issues((25 * weather).set_axis(["wind_speed_100m"], axis=1)))


def corrected(weather, **keys):
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    case, notes = prepare(None, weather, LINEAR_KEYS | {"forecast.file": "f.csv"} | keys), []
    return without_bias(case.archive, case.scenario, case.factors, notes)["wind"], " ".join(notes)


def test_the_correction_is_learned_on_the_training_years_alone():
    too_windy(weather := turn_of_the_year())
    wind, note = corrected(weather, operation__years=2020)
    np.testing.assert_allclose(wind, issues(weather)["wind"], atol=1e-9)

    actual = issues(weather)["wind"][lambda rows: rows.index.get_level_values(1).year == 2019]
    assert "as learned on 2019. " in note
    assert f"wind {1.25 * actual.mean():.1%} against {actual.mean():.1%}" in note

    for year, changes_it in [("2020", False), ("2019", True)]:
        other = weather.copy()
        other.loc[year] *= 0.5
        for training in ({}, {"operation__training_years": "2019-2020"}):
            again, _ = corrected(other, operation__years=2020, **training)
            assert again.equals(wind) != changes_it


@pytest.mark.parametrize(
    ("keys", "ratio", "says"),
    [
        ({}, 1.25, "left in, as it covers under 14 days of the training years that are not oper"),
        ({"operation__years": 2019}, 1.25, "forecast.remove_bias = true"),
        ({"operation__training_years": 2020}, 1.25, "change operation.training_years"),
        ({"operation__training_years": 2019}, 1, "learned on 2019, in sample"),
        ({"forecast__remove_bias": True}, 1, "learned on 2019-2020, in sample"),
        ({"forecast__remove_bias": False, "operation__years": 2020}, 1.25, ""),
    ],
)
def test_operated_hours_are_learned_from_only_when_asked(keys, ratio, says):
    too_windy(weather := turn_of_the_year())
    wind, note = corrected(weather, **keys)
    np.testing.assert_allclose(wind, ratio * issues(weather)["wind"], atol=1e-9)
    assert says in note if says else not note


def test_forecasts_of_capacity_factors_are_corrected_only_when_asked():
    saved(given := issues(1.25 * (weather := turn_of_the_year())))
    wind, note = corrected(weather, operation__years=2020)
    assert (wind.tolist(), note) == (pytest.approx(given["wind"].tolist(), abs=1e-15), "")
    wind, _ = corrected(weather, operation__years=2020, forecast__remove_bias=True)
    np.testing.assert_allclose(wind, given["wind"] / 1.25, atol=1e-9)


def test_a_level_that_many_forecasts_share_gets_the_mean_of_its_quantiles():
    levels = quantile_map(np.array([0.8, 0.2, 0.8, 0.4]), np.array([0.1, 0.5, 0.3, 0.7]))
    np.testing.assert_allclose(levels, [[0, 0.2, 0.4, 0.8, 1], [0, 0.1, 0.3, 0.6, 1]])


def test_no_correction_makes_the_sun_shine_at_night():
    weather = gusty(24 * 15)
    forecasts = issues((weather - 0.3).clip(lower=0))
    scenario = mpc_ops.load_scenario({"forecast": {"file": "f.csv", "remove_bias": True}})
    solar = without_bias(Archive(forecasts), scenario, weather, [])["solar"]
    assert (solar == 0).equals(forecasts["solar"] == 0)


def test_a_sweeps_jobs_correct_the_bias_as_a_run_does(done_here):
    too_windy(weather := turn_of_the_year())
    keys = LINEAR_KEYS | {"forecast.file": "f.csv", "operation.years": 2020}
    result = operate(weather, keys)
    vary = {"forecast.remove_bias": [True, False]}
    swept = mpc_ops.sweep(design=result, weather=weather, settings=keys, vary=vary)
    unset = mpc_ops.sweep(
        design=result, weather=weather, settings=keys, vary={"operation.horizon_hours": [24]}
    )

    errors = [c["operation"]["forecast_rmse"]["wind"]["1"] for c in swept.cases + unset.cases]
    error = np.sqrt(((0.25 * weather.loc["2020", "wind"][1:]) ** 2).mean())
    assert errors == pytest.approx([0, error, 0], abs=1e-9)
    assert result.operation.forecast_rmse["wind"]["1"] == pytest.approx(0, abs=1e-9)
    assert "learned on 2019" in " ".join(result.notes)


def test_a_search_can_train_on_the_year_in_which_the_archive_starts(done_here):
    weather = turn_of_the_year(days_before=19)
    too_windy(weather[24 * 4 :])
    keys = {"operation.years": 2020, "operation.training_years": 2019, "operation.horizon_hours": 3}
    result = mpc_ops.robust(
        weather=weather, settings=LINEAR_KEYS | keys | {"forecast.file": "f.csv"}
    )

    assert result.operation.forecast_rmse["wind"]["1"] == pytest.approx(0, abs=1e-9)
    assert "stands in for the first 96 hours in operation.training_years" in " ".join(result.notes)


def test_an_archive_that_misses_over_a_quarter_at_the_start_is_refused():
    too_windy((weather := turn_of_the_year())[24 * 6 :])
    with pytest.raises(mpc_ops.InputError, match="no forecast in 144 of the 552 hours"):
        corrected(weather)
