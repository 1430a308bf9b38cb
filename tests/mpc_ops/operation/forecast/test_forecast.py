from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal, special

import mpc_ops
from mpc_ops.config.forecast_settings import ForecastSettings
from mpc_ops.operation.forecast.power import Forecast
from tests.plants import gusty, hours, operate
from weather import Options, read_archive

# GEFCom2012, in % of capacity, where climatology scores 28.
TABLE = {1: 8.2, 3: 13.7, 6: 15.7, 12: 16.1, 24: 17.0, 48: 18.3}


@pytest.fixture(scope="module")
def site():
    """Eight years of wind with a standard deviation of 0.28, and sun behind random clouds."""
    count, random = 8 * 8766, np.random.default_rng(1)
    slow = signal.lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], random.normal(size=(2, count)))
    sun = np.clip(np.sin(np.pi * (np.arange(count) % 24 - 5.5) / 12), 0, None)
    wind, clear = special.ndtr(slow)
    return hours(0.97 * wind, "2010", solar=sun * (0.2 + 0.7 * clear))


def issued(weather, column="wind", horizon=49, training=None, **settings):
    """A row for each hour's forecast, and the truth beside it."""
    plant = mpc_ops.Capacity(**{f"{column}_mw": 1})
    forecast = Forecast(weather, plant, horizon, ForecastSettings(**settings), training)
    truth = sliding_window_view(weather[column], horizon)
    return forecast.issued(0, len(truth))[0], truth


def held_out(site, column="wind", **settings):
    return issued(site.loc["2015":], column, training=site.loc[:"2014"], **settings)


def rmse(forecast, truth):
    return 100 * np.sqrt(((forecast - truth) ** 2).mean(axis=0))


@pytest.mark.parametrize("scale", [1, 0.5])
def test_errors_have_the_size_of_real_ones(site, scale):
    assert rmse(*held_out(site, kind="climatology"))[24] == pytest.approx(28, abs=1)
    found = rmse(*held_out(site, kind="error", error_scale=scale))
    assert found[0] == 0
    assert found[list(TABLE)] == pytest.approx(scale * np.array([*TABLE.values()]), rel=0.06)


def test_errors_persist_along_the_horizon_and_between_issues(site):
    error = np.subtract(*held_out(site, kind="error"))
    for lag, wanted in {1: 0.88, 6: 0.32}.items():
        along = np.corrcoef(error[:, 18], error[:, 18 + lag])[0, 1]
        between = np.corrcoef(error[lag:, 18], error[:-lag, 18])[0, 1]
        assert [along, between] == pytest.approx([wanted] * 2, abs=0.04)
    assert np.corrcoef(error[6:, 12], error[:-6, 18])[0, 1] > 0.95  # for one and the same hour


@pytest.mark.parametrize("column", ["wind", "solar"])
def test_forecasts_are_possible_unbiased_and_fade_into_climatology(site, column):
    forecast, truth = held_out(site, column, kind="error", horizon=240)
    usual, _ = held_out(site, column, kind="climatology", horizon=240)

    assert 0 <= forecast.min() < forecast.max() <= 1
    assert np.abs((forecast - truth).mean(axis=0)).max() < 0.015
    assert forecast[:, -1] == pytest.approx(usual[:, -1], abs=0.002)
    share = rmse(forecast, truth)[24] / rmse(usual, truth)[24]
    assert share == pytest.approx(17 / 28, rel=0.06)
    if column == "solar":
        assert not (forecast + usual)[truth == 0].any()


def test_a_seed_repeats_and_an_hour_keeps_its_error_in_any_run(site):
    def in_2016(years, **settings):
        weather = site.loc[years:"2016-03"]
        return issued(weather, training=site.loc[:"2011"], kind="error", **settings)[0][-999:]

    assert (in_2016("2016", seed=7) == in_2016("2014", seed=7)).all()
    assert np.abs(in_2016("2016", seed=7) - in_2016("2016", seed=8)).mean() > 0.05
    assert np.array_equal(*issued(site.loc["2016-01"], kind="error", error_scale=0))


def test_persistence_is_wind_as_now_and_sun_as_yesterday():
    weather = hours(np.arange(100) / 100, solar=np.arange(100) / 100)
    assert issued(weather, horizon=4, kind="persistence")[0][30].tolist() == [0.3] * 4
    sun = issued(weather, "solar", 50, kind="persistence")[0][30]
    assert (100 * sun).round().tolist() == [30, *range(7, 31), *range(7, 31), 7]


def test_climatology_is_the_training_years_mean_for_the_season_and_hour():
    training = hours(np.zeros(2 * 8760), "2013")
    training["wind"] = np.where(training.index.year == 2013, 0.2, 0.4)
    training["wind"] += 0.1 * (training.index.hour == 3) + 0.3 * training.index.month.isin(
        [6, 7, 8]
    )
    for month, mean in {"01": 0.3, "07": 0.6}.items():
        weather = hours([0.9] * 5, f"2019-{month}-15")
        found, _ = issued(weather, horizon=5, training=training, kind="climatology")
        assert found[0] == pytest.approx([0.9, mean, mean, mean + 0.1, mean])


@pytest.mark.parametrize("controller", ["paper", "reserve"])
@pytest.mark.parametrize("kind", ["perfect", "error", "persistence", "climatology"])
def test_weather_past_the_horizon_changes_no_decision(kind, controller):
    weather = gusty(24 * 46, seed=3, start="2018-11-24")
    changed = weather.copy()
    changed.loc["2019-01-05":] = 0.0
    settings = {"years": 2019, "training_years": 2018, "controller": controller}
    settings |= {"forecast.kind": kind, "horizon_hours": 12, "perfect_foresight": False}
    one, other = (operate(each, settings).hourly for each in (weather, changed))

    unseen = 4 * 24 - 11
    pd.testing.assert_frame_equal(one[:unseen], other[:unseen], check_exact=True)
    assert not one["ammonia_t"].equals(other["ammonia_t"])


def archive(weather, every=12, reach=36):
    """Exact forecasts."""
    parts = {weather.index[n]: weather.iloc[n : n + reach] for n in range(0, len(weather), every)}
    return pd.concat(parts, names=["issue_time", "valid_time"])


def test_an_archive_gives_the_latest_issue_that_is_not_in_the_future(tmp_path):
    (tmp_path / "f.csv").write_text(
        "issue_time,valid_time,wind\n"
        + "".join(f"2018-12-31 23:00,2019-01-01 0{hour}:00,0.1\n" for hour in range(6))
        + "".join(f"2019-01-01 01:30,2019-01-01 0{hour}:00,0.{hour}\n" for hour in range(2, 5))
    )
    read, settings = read_archive(tmp_path / "f.csv", Options(), []), ForecastSettings(file="f")
    plant, usual = mpc_ops.Capacity(wind_mw=1), hours([0.5] * 24)
    power_mw, _ = Forecast(hours([0.9] * 6), plant, 4, settings, usual, read).issued(0, 4)

    assert power_mw[1].tolist() == [0.9, 0.1, 0.1, 0.1]
    assert power_mw[2].tolist() == [0.9, 0.3, 0.4, 0.1]  # the last is from the older issue
    assert power_mw[3].tolist() == [0.9, 0.4, 0.1, 0.5]  # and this one is climatology


@pytest.mark.parametrize(
    "save",
    [
        lambda table, path: table.to_csv(path),
        lambda table, path: table[::-1].to_csv(path, sep=";", decimal=",", encoding="utf-16"),
        lambda table, path: (
            (100 * table)
            .add_suffix(" (%)")
            .tz_convert("Asia/Tokyo", level=0)
            .tz_convert("Asia/Tokyo", level=1)
            .rename_axis(["Issued (UTC+9)", "Valid time (UTC+9)"])
            .to_csv(path, date_format="%d.%m.%Y %H:%M")
        ),
    ],
)
def test_an_exact_archive_has_no_error_however_it_is_saved(tmp_path, save):
    save(archive(weather := gusty(96)), tmp_path / "f.csv")
    result = operate(weather, {"forecast.file": str(tmp_path / "f.csv")}, solar_mw=100)

    errors = result.operation.forecast_rmse
    assert [*errors["wind"].values(), *errors["solar"].values()] == pytest.approx([0] * 8)
    assert "f.csv" in result.summary["inputs"]


@pytest.mark.parametrize(
    ("spoil", "says"),
    [
        (lambda table: table.droplevel(0), "Give .* 'issue_time' and 'valid_time'"),
        (lambda table: table.drop(table.index[5:15]), "nothing for 11 hours from 2019-01-01 04:00"),
        (lambda table: pd.concat([table, table[3:4]]), "repeats 2019-01-01 03:00"),
        (lambda table: 100 * table, "per cent"),
        (lambda table: table.mask(table >= 0), "neither wind nor sun"),
        (lambda table: table.rename(columns={"wind": "wnd"}), "Rename it 'wind'"),
        (lambda table: (900 * table[["solar"]]).set_axis(["ghi"], axis=1), "no site is given"),
        (lambda table: table.rename_axis(["valid_time", "issue_time"]), "Swap the two"),
        (lambda table: table[:36], "no forecast in 60 of the 96 hours"),
    ],
)
def test_a_bad_archive_is_refused_by_cause(tmp_path, spoil, says):
    spoil(archive(weather := gusty(96))).to_csv(tmp_path / "f.csv")
    with pytest.raises(mpc_ops.InputError, match=says):
        operate(weather, {"forecast.file": str(tmp_path / "f.csv")})


@pytest.mark.parametrize("step", ["3h", "15min"])
def test_an_archives_other_steps_become_hours(tmp_path, step):
    valid = pd.date_range("2019-01-01", "2019-01-01 06:45", freq=step)
    wind = 0.1 * (valid.hour + valid.minute / 60)
    table = pd.DataFrame(
        {"issue_time": "2019-01-01 00:00", "valid_time": valid, "wind_forecast": wind}
    )
    table.to_csv(tmp_path / "f.csv", index=False)

    read = read_archive(tmp_path / "f.csv", Options(), [])
    middle = 0.0375 if step == "15min" else 0
    assert read["wind"].tolist() == pytest.approx([0.1 * hour + middle for hour in range(7)])


def test_an_archive_that_is_plainly_wrong_gets_a_note(tmp_path):
    weather = gusty(96)
    archive(weather.set_axis(["solar", "wind"], axis=1)).to_csv(tmp_path / "f.csv")
    notes = operate(weather, {"forecast.file": str(tmp_path / "f.csv")}).notes
    assert sum("worse than a constant" in note for note in notes) == 2


def test_a_scenario_finds_its_archive_and_a_sweep_sends_it_to_workers(cli, done_here):
    Path("study").mkdir()
    (weather := gusty(96)).to_csv("study/site.csv")
    archive(weather[["wind"]], reach=20).to_csv("study/f.csv")
    Path("study/s.toml").write_text("weather.files = ['site.csv']\nforecast.file = 'f.csv'")

    ran = cli("run", "study/s.toml")
    assert "has no solar, so climatology stands in" in ran.stdout
    assert "does not reach" in ran.stdout
    swept = mpc_ops.sweep("study/s.toml", vary={"forecast.kind": ["file", "perfect"]}).table
    assert f"{swept['operation.annual_ammonia_t'][0]:,.0f}" in ran.stdout
    assert swept["operation.annual_ammonia_t"].nunique() == 2


def test_a_sweep_of_seeds_shows_their_spread(cli, done_here):
    gusty(96, seed=3).to_csv("a.csv")
    varied = ["--vary", "forecast.seed=1,2,3", "--vary", "forecast.kind=perfect,error"]
    assert cli("sweep", "--weather", "a.csv", *varied).exit_code == 0

    assert done_here.count("operate") == 4  # an exact forecast has no use for a seed
    costs = pd.read_csv("sweep/results.csv").groupby("forecast.kind")["operation.lcoa_usd_per_t"]
    assert costs.nunique().to_dict() == {"error": 3, "perfect": 1}
    page = Path("sweep/report.html").read_text()
    assert "With forecast.kind = error: These figures are in sample" in page
    assert f"<td>{costs.mean()['error']:,.1f}</td><td>{costs.std()['error']:,.2f}</td>" in page
