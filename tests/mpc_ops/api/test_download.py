"""`fetch`, against a mock on loopback that follows the two services' own documents."""

import functools
import io
import json
import socket
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest

import mpc_ops
from design.compiling.cache import FOLDER_VARIABLE
from tests import layouts
from tests.layouts import LATITUDE, LONGITUDE
from weather.services import SERVICES, client

KEY = "s3cret/key+1"
NEEDS_PLAN = "This API endpoint requires the API Professional or Enterprise plan"
CDS_VARIABLES = ("CDSAPI_KEY", "CDSAPI_RC", "ECMWF_DATASTORES_KEY", "ECMWF_DATASTORES_RC_FILE")
CDS_NAMES = {"100m_u_component_of_wind", "100m_v_component_of_wind", "2m_temperature"}
CDS_NAMES |= {"surface_solar_radiation_downwards", "total_sky_direct_solar_radiation_at_surface"}


def hours(first, last):
    return pd.date_range(first, f"{last} 23:00", freq="h")


@functools.cache
def archive_reply(first, last):
    return layouts.open_meteo_reply(hours(first, last), offset=0)


@functools.cache
def cds_zip(dates):
    table = pd.read_csv(io.StringIO(layouts.era5_csv(hours(*dates.split("/")))))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("wind.csv", table.drop(columns=["ssrd", "fdir"]).to_csv(index=False))
        archive.writestr("sun.csv", table.drop(columns=["u100", "v100", "t2m"]).to_csv(index=False))
    return content.getvalue()


class Services(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        query, server = dict(parse_qsl(url.query)), self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        server.seen.append((url.path, query, self.headers.get("PRIVATE-TOKEN")))
        if fault := server.fault(url.path, query):
            return fault(self) if callable(fault) else self.send(*fault)
        if url.path == "/v1/archive":
            return self.send(200, archive_reply(query["start_date"], query["end_date"]))
        if url.path == "/cache/result.zip":
            return self.send(200, cds_zip(server.inputs["date"][0]))
        if self.headers.get("PRIVATE-TOKEN") != KEY:
            return self.send(401, {"title": "Authentication failed"})
        if url.path.endswith("/processes/reanalysis-era5-single-levels-timeseries/execution"):
            server.inputs, server.states = json.loads(body)["inputs"], ["successful", "running"]
            return self.send(201, {"jobID": "1", "status": "accepted"})
        if url.path == "/api/retrieve/v1/jobs/1":
            return self.send(200, {"jobID": "1", "status": server.states.pop()})
        return self.send(200, {"asset": {"value": {"href": f"{server.url}/cache/result.zip"}}})

    do_POST = do_GET

    def send(self, status, body, headers=()):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | dict(headers)).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path, tmp_path_factory):
    def only_loopback(host, *rest):
        assert host == "127.0.0.1"
        return look_up(host, *rest)

    look_up = socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path_factory.mktemp("cache")))
    for name in (*CDS_VARIABLES, "OPEN_METEO_API_KEY"):
        monkeypatch.delenv(name, raising=False)

    with ThreadingHTTPServer(("127.0.0.1", 0), Services) as mock:
        mock.url = f"http://127.0.0.1:{mock.server_port}"
        mock.seen, mock.pauses, mock.fault = [], [], lambda path, query: None
        monkeypatch.setattr(client.time, "sleep", mock.pauses.append)
        threading.Thread(target=mock.serve_forever, args=[0.01], daemon=True).start()
        yield mock
        mock.shutdown()


@pytest.fixture
def fetch(cli, server):
    def fetch(*options, service="open-meteo", years="2019", out="site.csv"):
        url = server.url + ("/v1/archive" if service == "open-meteo" else "/api")
        site = "--latitude", LATITUDE, "--longitude", LONGITUDE
        where = "--service", service, "--url", url
        return cli("fetch", *site, *where, "--years", years, "--out", out, *options)

    return fetch


def assert_key_is_nowhere(ran):
    saved = "".join(
        path.read_text()
        for path in Path().rglob("*")
        if path.is_file() and path.name != ".cdsapirc"
    )
    assert "s3cret" not in ran.stdout + ran.stderr + saved


@pytest.mark.parametrize(("service", "out"), [("open-meteo", "a.csv"), ("copernicus", "a.csv.gz")])
def test_a_download_is_read_without_further_help(fetch, monkeypatch, service, out):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    ran = fetch(service=service, years="2019-2020", out=out)

    assert (ran.exit_code, [path.name for path in Path().iterdir()]) == (0, [out])
    linear = {"power_curve": [(0, 0), (20, 1)], "wake_loss": 0, "hub_height_m": 100}
    factors = mpc_ops.weather(out, settings={f"weather.{k}": v for k, v in linear.items()}).factors
    np.testing.assert_allclose(20 * factors.wind, layouts.wind(hours("2019", "2020-12-31")))
    assert factors.solar.groupby(factors.index.hour).mean().idxmax() == 18  # noon is at 18:47


def test_what_open_meteo_is_asked(fetch, server):
    assert "non-commercial" in fetch().stdout
    assert server.seen[0][1] == {
        "latitude": "35.25",
        "longitude": "-101.75",
        "start_date": "2019-01-01",
        "end_date": "2019-12-31",
        "hourly": "wind_speed_100m,temperature_2m,shortwave_radiation,direct_radiation,"
        "diffuse_radiation",
        "models": "era5",
        "wind_speed_unit": "ms",
        "timezone": "GMT",
        "cell_selection": "nearest",
        "elevation": "nan",
    }


def test_what_copernicus_is_asked_and_who_gets_the_token(fetch, server):
    Path(".cdsapirc").write_text(f"url: {server.url}/api\nkey: {KEY}\n")
    assert_key_is_nowhere(fetch(service="copernicus"))

    assert set(server.inputs.pop("variable")) == CDS_NAMES
    assert server.inputs == {
        "location": {"latitude": LATITUDE, "longitude": LONGITUDE},
        "date": ["2019-01-01/2019-12-31"],
        "data_format": "csv",
    }
    assert [token for _, _, token in server.seen] == [KEY] * 4 + [None]


def test_finished_years_are_kept_and_not_asked_for_again(fetch, server):
    server.fault = lambda path, query: query["start_date"] > "2020" and (503, b"")
    ran = fetch(years="2019-2020")
    assert (ran.exit_code, Path("site.csv").exists()) == (1, False)
    assert "the same command goes on" in ran.stderr

    server.seen, server.fault = [], lambda path, query: None
    assert fetch(years="2019-2020").exit_code == 0
    assert [query["start_date"] for _, query, _ in server.seen] == ["2020-01-01"]
    assert len(mpc_ops.weather("site.csv").factors) == 8760 + 8784


def test_other_years_never_replace_an_earlier_download(fetch):
    assert [fetch(years=years).exit_code for years in (2019, 2019, 2020)] == [0, 0, 2]


def test_a_limit_that_passes_is_waited_out(fetch, server):
    faults = [(429, {"reason": "Minutely API request limit"}), (503, b"", {"Retry-After": 7})]
    server.fault = lambda path, query: faults and faults.pop()
    assert (fetch().exit_code, server.pauses) == (0, [7, 61])


def silent(handler):
    threading.Event().wait(0.5)


@pytest.mark.parametrize(
    ("service", "fault", "says", "tries"),
    [
        ("open-meteo", (400, {"error": True, "reason": f"Bad key {KEY}"}), "400: Bad key ***", 1),
        ("open-meteo", (401, b""), "OPEN_METEO_API_KEY", 1),
        ("open-meteo", (403, {"error": True, "reason": NEEDS_PLAN}), "Professional plan", 1),
        ("open-meteo", (429, b""), "try again later", 3),
        ("open-meteo", (429, {"reason": "Daily API request limit exceeded"}), "Daily", 1),
        ("open-meteo", (429, b"", {"Retry-After": 9999}), "try again later", 1),
        ("open-meteo", silent, "no complete answer", 3),
        ("open-meteo", (200, b"{", {"Content-Length": 99}), "no complete answer", 3),
        ("open-meteo", (200, b"<html>Log in</html>"), "a page, not data", 1),
        ("open-meteo", (200, {"hourly": {}}), "a form that mpc-ops does not know", 1),
        ("open-meteo", (200, layouts.open_meteo_reply()), "96 of 8,760 hours", 1),
        ("open-meteo", (200, b"[" * 100_000), "a page, not data", 1),
        ("open-meteo", (200, b"{Unexpected error while streaming data: lost"), "data: lost", 1),
        ("copernicus", (200, {"jobID": "1", "status": "dismissed"}), "dropped the request", 1),
        ("copernicus", (400, {"title": "Failed", "traceback": "No such day"}), "No such day", 1),
        ("copernicus", (401, {"title": "Authentication failed"}), "CDSAPI_KEY", 1),
        ("copernicus", (403, {"title": "required licences not accepted"}), "Accept the licence", 1),
        ("copernicus", silent, "no complete answer", 3),
        ("copernicus", (302, b"", {"Location": "/elsewhere"}), "answered 302", 1),
    ],
)
def test_a_failure_is_one_message_after_bounded_tries(
    fetch, server, monkeypatch, service, fault, says, tries
):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    monkeypatch.setenv("OPEN_METEO_API_KEY", KEY)
    server.fault = lambda path, query: fault
    ran = fetch("--timeout", 0.4, "--debug", service=service)

    assert (ran.exit_code, len(server.seen)) == (1, tries)
    assert says in ran.stderr.splitlines()[-1]
    assert "use the free service" not in ran.stderr
    assert not list(Path().iterdir())
    assert_key_is_nowhere(ran)


def test_a_failed_job_gives_its_reason(fetch, server, monkeypatch):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    replies = {"1": (200, {"status": "failed"}), "results": (400, {"title": "No data there"})}
    server.fault = lambda path, query: replies.get(path.rpartition("/")[2])
    assert "No data there" in fetch(service="copernicus").stderr


QUEUED = 200, {"jobID": "1", "status": "accepted"}


def submissions(server):
    return sum(path.endswith("/execution") for path, _, _ in server.seen)


def test_a_job_survives_hours_in_the_queue_and_runs_of_502s(fetch, server, monkeypatch):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    outage = [(502, b"<html>Bad Gateway</html>")] * 12
    faults = {"execution": [*outage], "1": [*outage, *[QUEUED] * 130], "results": [*outage]}
    faults["result.zip"] = [*outage]
    server.fault = lambda path, query: (left := faults[path.rpartition("/")[2]]) and left.pop()

    assert fetch(service="copernicus").exit_code == 0
    assert sum(server.pauses) > 2 * 3600
    assert [path.name for path in Path().iterdir()] == ["site.csv"]


@pytest.mark.parametrize(("fault", "timeouts"), [(QUEUED, 2880), ((502, b""), 60)])
def test_a_second_try_picks_up_the_same_job(fetch, server, monkeypatch, fault, timeouts):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    server.fault = lambda path, query: path.endswith("/jobs/1") and fault
    ran = fetch("--timeout", 1, service="copernicus")
    assert (ran.exit_code, "the same command picks it up" in ran.stderr) == (1, True)
    assert timeouts <= sum(server.pauses) < timeouts + 70
    assert [path.read_text() for path in Path("site.csv.parts").iterdir()] == ["1"]
    assert_key_is_nowhere(ran)

    server.fault = lambda path, query: None
    assert (fetch(service="copernicus").exit_code, submissions(server)) == (0, 1)
    assert [path.name for path in Path().iterdir()] == ["site.csv"]


@pytest.mark.parametrize(
    "replies",
    [
        {"old": (404, {"title": "job not found"})},
        {"old": (200, {"status": "failed"}), "old/results": (400, {"title": "The job has failed"})},
        {
            "old": (200, {"status": "successful"}),
            "old/results": (404, {"title": "results expired"}),
        },
    ],
)
def test_a_kept_job_that_is_lost_is_submitted_again(fetch, server, monkeypatch, replies):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    Path("site.csv.parts").mkdir()
    Path(f"site.csv.parts/copernicus_{LATITUDE}_{LONGITUDE}_2019.job").write_text("old")
    server.fault = lambda path, query: replies.get(path.partition("/jobs/")[2])

    assert (fetch(service="copernicus").exit_code, submissions(server)) == (0, 1)
    assert server.seen[0][0].endswith("/jobs/old")


@pytest.mark.parametrize("variable", CDS_VARIABLES)
def test_the_token_is_found_where_ecmwfs_clients_look(server, monkeypatch, tmp_path, variable):
    (tmp_path / "settings").write_text(f"key: old\n  key: {KEY}\n")
    monkeypatch.setenv(variable, KEY if variable.endswith("KEY") else str(tmp_path / "settings"))
    assert SERVICES["copernicus"].key() == KEY


def test_a_result_of_another_size_than_promised_is_refused(fetch, server, monkeypatch):
    monkeypatch.setenv("CDSAPI_KEY", KEY)
    asset = {"asset": {"value": {"href": "file", "file:size": 9}}}
    replies = {"jobs/1/results": (200, asset), "jobs/1/file": (200, b"1234")}
    server.fault = lambda path, query: replies.get(path.partition("/v1/")[2])
    assert "sent 4 of 9 bytes" in fetch(service="copernicus").stderr


def test_every_mistake_is_listed_before_any_request(fetch, server):
    Path("site.csv").write_text("mine")
    ran = fetch("--latitude", 95, service="copernicus", years="1900-1950")

    assert (ran.exit_code, server.seen, Path("site.csv").read_text()) == (2, [], "mine")
    for cause in ("--latitude", "ERA5 runs from 1940", "would be lost", "needs a token"):
        assert cause in ran.stderr
