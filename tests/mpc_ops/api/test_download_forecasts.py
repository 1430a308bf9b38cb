"""`fetch --forecasts`, against a mock on loopback of Open-Meteo's Single Runs API."""

import contextlib
import functools
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from mpc_ops.api import download_forecasts
from tests import layouts
from tests.layouts import LATITUDE, LONGITUDE
from tests.mpc_ops.api.test_download import KEY, NEEDS_PLAN, server  # noqa: F401
from weather import DownloadError, Options, read_archive
from weather.services import open_meteo
from weather.services.rate_limit import RateLimiter

NO_RUN = (
    400,
    {"error": True, "reason": "The requested model run is not available. Model: ecmwf_ifs"},
)
STREAMED = 200, b"Unexpected error while streaming data: modelRunUnavailable(model: ecmwf_ifs)"
UNEXPLAINED = 400, {"error": True, "reason": "Bad Request"}
JUNE = pd.date_range("2025-06-01", periods=24 * 9, freq="h")


@functools.cache
def june():
    """The weather, in km/h and Fahrenheit, and with radiation for the hour before each stamp."""
    return layouts.open_meteo_reply(JUNE, offset=0)


def run_reply(query):
    """An exact forecast. A run has no radiation for the hour before it starts."""
    if "start_date" in query or query["models"] != "ecmwf_ifs":
        return UNEXPLAINED
    first = june()["hourly"]["time"].index(query["run"])
    last = first + 24 * int(query["forecast_days"])
    hourly = {name: values[first:last] for name, values in june()["hourly"].items()}
    for name in ("shortwave_radiation", "direct_radiation", "diffuse_radiation"):
        hourly[name][0] = None
    return 200, june() | {"hourly": hourly}


def without(*variables):
    def reply(query):
        status, body = run_reply(query)
        body["hourly_units"] = body["hourly_units"] | dict.fromkeys(variables, "undefined")
        body["hourly"] |= {name: [None] * len(body["hourly"]["time"]) for name in variables}
        return status, body

    return reply


@pytest.fixture
def service(server):  # noqa: F811
    """Answers with `service.odd[run]` if there is one, and otherwise with `service.usual`."""

    def answer(path, query):
        if path == "/v1/archive":
            return None
        reply = server.odd.get(query["run"], server.usual)
        return reply(query) if callable(reply) else reply

    server.odd, server.usual, server.fault = {}, run_reply, answer
    server.asked = lambda: [query["run"] for _, query, _ in server.seen]
    return server


@pytest.fixture
def fetch(cli, service):
    def fetch(*options, last="2025-06-01", out="f.csv"):
        site = (
            "--latitude",
            LATITUDE,
            "--longitude",
            LONGITUDE,
            "--url",
            f"{service.url}/v1/forecast",
        )
        period = "--years", 2025, "--first-day", "2025-06-01", "--last-day", last
        service.seen.clear()
        return cli("fetch", "--forecasts", *site, *period, "--out", out, *options)

    return fetch


def table():
    return pd.read_csv("f.csv", comment="#", index_col=[0, 1])


def test_what_is_asked_and_what_is_written(fetch, service):
    ran = fetch()
    assert service.asked() == [f"2025-06-01T{hour}:00" for hour in ("00", "06", "12", "18")]
    assert service.seen[0][1] == {
        "latitude": "35.25",
        "longitude": "-101.75",
        "run": "2025-06-01T00:00",
        "forecast_days": "4",
        "hourly": "wind_speed_100m,temperature_2m,shortwave_radiation,direct_radiation,"
        "diffuse_radiation",
        "models": "ecmwf_ifs",
        "wind_speed_unit": "ms",
        "timezone": "GMT",
        "cell_selection": "nearest",
        "elevation": "nan",
    }
    assert [path.name for path in Path().iterdir()] == ["f.csv"]
    lines = Path("f.csv").read_text().splitlines()
    assert lines[2:4] == ["# Latitude: 35.25", "# Longitude: -101.75"]
    assert all("https://open-meteo.com/" in text for text in (lines[1], ran.stdout))

    issue, valid = table().loc["2025-06-01T06:00Z"], JUNE[6:95]
    assert issue.index.tolist() == valid.strftime("%Y-%m-%dT%H:%MZ").tolist()
    sky = layouts.sky_from(valid)
    expected = np.column_stack([layouts.wind(valid), sky.ghi, sky.dhi, np.full(89, 25)])
    assert list(issue) == ["wind_speed_100m", "ghi", "dhi", "temp_air"]
    np.testing.assert_allclose(issue, expected, rtol=1e-5)


def test_a_download_converts_as_the_same_weather_from_open_meteo_does(fetch):
    assert fetch("--runs", "12,0", "--days", 2, out="f.csv.gz").exit_code == 0
    Path("site.json").write_text(layouts.open_meteo_json(JUNE, offset=0))
    weather, forecasts = mpc_ops.weather("site.json"), read_archive(Path("f.csv.gz"), Options(), [])

    assert forecasts.groupby(level=0).size().to_dict() == {
        pd.Timestamp(f"2025-06-01 {hour}:00Z"): 48 - 6 - 1 for hour in (6, 18)
    }
    expected = weather.factors.loc[forecasts.index.get_level_values(1)]
    np.testing.assert_allclose(forecasts, expected, atol=1e-3)


def test_no_run_is_asked_for_before_it_is_available(cli, service, monkeypatch):
    class Clock(datetime):
        @classmethod
        def now(cls, zone):
            return datetime(2024, 3, 14, 17, 59, tzinfo=zone)

    monkeypatch.setattr(download_forecasts, "datetime", Clock)
    service.usual = NO_RUN
    with pytest.raises(DownloadError, match="none of the 2 runs"):
        mpc_ops.fetch(LATITUDE, LONGITUDE, "2020-2025", "f.csv", forecasts=True, url=service.url)
    assert service.asked() == ["2024-03-14T00:00", "2024-03-14T06:00"]
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "missing",
    [
        NO_RUN,
        STREAMED,
        (200, NO_RUN[1]),
        UNEXPLAINED,
        without("wind_speed_100m", "shortwave_radiation", "direct_radiation"),
    ],
)
def test_missing_runs_are_skipped_reported_and_asked_for_again(fetch, service, missing):
    gap = [f"2025-06-0{day}T{hour:02}:00" for day in (1, 2, 3) for hour in (0, 6, 12, 18)][1:10]
    service.odd = dict.fromkeys(gap, missing)
    ran = fetch("--days", 1, last="2025-06-03")
    assert "9 of 12 runs (2025-06-01T06Z to 2025-06-03T06Z)" in ran.stdout
    assert "# Missing runs: 2025-06-01T06Z to 2025-06-03T06Z\n" in Path("f.csv").read_text()
    assert len(table().index.levels[0]) == 3

    service.odd = {}
    assert "Missing" not in fetch("--days", 1, last="2025-06-03").stdout
    assert (service.asked(), len(table().index.levels[0])) == (gap, 12)


@pytest.mark.parametrize(
    ("reply", "says", "calls"),
    [
        ((400, {"reason": "Cannot initialize MultiDomains from invalid String"}), "initialize", 1),
        ((400, {"reason": "The supplied API key is invalid."}), "key is invalid", 1),
        ((403, {"reason": NEEDS_PLAN}), "Professional plan", 1),
        (UNEXPLAINED, "400: Bad Request", 9),
        ((200, b"<html>Log in</html>"), "a page, not data", 1),
        ((200, {"hourly": {"time": ["2025-06-01T00:00"]}}), "does not know", 1),
    ],
)
def test_a_fault_of_the_request_is_not_taken_for_missing_runs(
    fetch, service, monkeypatch, reply, says, calls
):
    monkeypatch.setenv("OPEN_METEO_API_KEY", KEY)
    service.usual = reply
    ran = fetch("--debug", last="2025-06-30")
    assert (ran.exit_code, len(service.seen), list(Path().iterdir())) == (1, calls, [])
    assert says in ran.stderr.splitlines()[-1]
    assert not any(words in ran.stderr for words in ("s3cret", "free service"))


def test_values_that_are_not_stored_are_blank_unless_others_give_them(fetch, service):
    service.odd["2025-06-01T06:00"] = without("wind_speed_100m", "shortwave_radiation")
    assert "are blank, in 1 of the runs" in fetch().stdout
    issue = table().loc["2025-06-01T12:00Z"]
    assert issue["wind_speed_100m"].isna().all()
    np.testing.assert_allclose(issue["ghi"], layouts.sky_from(JUNE[12:101]).ghi, atol=0.11)


def test_a_download_goes_on_where_it_stopped(fetch, service, monkeypatch):
    service.odd = {"2025-06-01T06:00": NO_RUN, "2025-06-01T18:00": (503, b"")}
    ran = fetch()
    assert (ran.exit_code, Path("f.csv").exists()) == (1, False)
    assert "the same command goes on" in ran.stderr
    with next(Path("f.csv.parts").iterdir()).open("a") as journal:
        journal.write('\n{"2025-06-02T00:00Z": "2025-06-02T00:00Z,2025')  # as if killed mid-write

    steps = []
    bar = contextlib.nullcontext(lambda done=1: steps.append(done))
    monkeypatch.setattr(download_forecasts, "stage", lambda label, total, show: show and bar)
    service.odd = {}
    assert "1 of 4 runs (2025-06-01T06Z)" in fetch().stdout
    assert (service.asked(), steps) == (["2025-06-01T18:00"], [3, 1])


def test_a_file_is_extended_but_never_loses_runs(fetch, service):
    assert [fetch(last=f"2025-06-0{day}").exit_code for day in (1, 2)] == [0, 0]
    assert (len(service.seen), len(table())) == (4, 8 * 89)
    assert "holds other runs" in fetch().stderr


def test_the_limits_hold_across_downloads_but_not_for_a_subscriber(fetch, service, monkeypatch):
    monkeypatch.setattr(open_meteo, "FREE_LIMITS", {3600: 10, 60: 6})
    assert (fetch(out="a.csv").exit_code, service.pauses) == (0, [])
    assert fetch(out="b.csv").exit_code == 0
    assert 55 < sum(service.pauses) <= 62

    ran = fetch(out="c.csv")
    assert (ran.exit_code, len(service.seen)) == (1, 2)
    assert "allows 10 calls in 1 h" in ran.stderr
    monkeypatch.setenv("OPEN_METEO_API_KEY", KEY)
    assert (fetch(out="c.csv").exit_code, len(service.seen)) == (0, 2)
    assert service.seen[0][1]["apikey"] == KEY
    assert "s3cret" not in Path("c.csv").read_text()


def test_a_download_of_weather_counts_towards_the_limits(fetch, service, monkeypatch):
    monkeypatch.setattr(open_meteo, "FREE_LIMITS", {3600: 14 + 3})
    mpc_ops.fetch(LATITUDE, LONGITUDE, 2019, "site.csv", url=f"{service.url}/v1/archive")
    assert (fetch().exit_code, len(service.seen)) == (1, 3)


def test_a_run_that_is_missing_every_day_is_reported_once(fetch, service):
    service.odd = {f"2025-06-0{day}T06:00": NO_RUN for day in (1, 2, 3)}
    ran = fetch("--days", 1, last="2025-06-03")
    assert "3 of 12 runs (2025-06-01T06Z to 2025-06-03T06Z daily)" in ran.stdout


def test_no_period_holds_more_calls_than_the_service_allows(tmp_path, monkeypatch):
    start = datetime(2026, 1, 1, tzinfo=UTC).timestamp()
    clock, calls, stops = [start], [], []
    monkeypatch.setattr(time, "time", lambda: clock[-1])
    monkeypatch.setattr(time, "sleep", lambda seconds: clock.append(clock[-1] + seconds))
    for _ in range(2):
        limiter = RateLimiter(open_meteo.FREE_LIMITS, tmp_path / "calls")
        with pytest.raises(DownloadError) as stop:  # noqa: PT012
            for _ in range(6000):
                with limiter.call():
                    calls.append(clock[-1] - start)
                    time.sleep(0.01)
        stops.append((len(calls), str(stop.value).split(",")[:2]))
        time.sleep(timedelta(hours=1, minutes=1).total_seconds())

    assert [count for count, _ in stops] == [5000, 10_000]
    assert stops[1][1] == ["The service allows 10", "000 calls in 24 h"]
    for most, period_s in [(600, 60), (5000, 3600)]:
        assert min(np.subtract(calls[most:], calls[:-most])) > period_s
    assert calls[4 * 365 - 1] < 2 * 60 + 6  # a year's runs need two waits, and no more


def test_every_mistake_is_listed_before_any_request(fetch, cli, service):
    ran = fetch("--runs", 3, "--days", 0, "--service", "copernicus", last="June")
    assert (ran.exit_code, service.seen) == (2, [])
    assert all(f"{name}:" in ran.stderr for name in ("--runs", "--days", "--service", "--last-day"))
    assert "archived from 2024-03-14" in fetch("--years", 2023).stderr

    site = "--latitude", 1, "--longitude", 1, "--url", service.url
    ran = cli("fetch", *site, "--years", 2019, "--out", "site.csv", "--days", 2)
    assert (ran.exit_code, "Add --forecasts" in ran.stderr, service.seen) == (2, True, [])
