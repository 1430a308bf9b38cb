"""Open-Meteo's credit and link appear wherever its data are shown, and nowhere else."""

import gzip
import json
from pathlib import Path

import pandas as pd
import pytest

import mpc_ops
from tests import layouts
from tests.plants import SIZES, gusty

SENTENCE = "Weather data by Open-Meteo.com (https://open-meteo.com/) under CC BY 4.0."
LINK = '<a href="https://open-meteo.com/">Weather data by Open-Meteo.com</a>'


@pytest.mark.parametrize(
    ("content", "is_credited"),
    [
        (lambda: layouts.open_meteo_csv().encode(), True),
        (lambda: layouts.open_meteo_json().encode(), True),
        (lambda: gzip.compress(f"# From Open-Meteo\n{gusty(6).to_csv()}".encode()), True),
        (lambda: f"# From our mast\n{gusty(6).to_csv()}".encode(), False),
    ],
)
def test_weather_says_whose_data_it_read(cli, content, is_credited):
    Path("site").write_bytes(content())
    assert (SENTENCE in cli("weather", "site").stdout) == is_credited


def test_the_plot_has_the_credit_and_a_saved_table_stays_plain(cli):
    Path("site.json").write_text(layouts.open_meteo_json())
    ran = cli("weather", "site.json", "--out", "factors.csv", "--plot", "plot.svg", "--json")
    assert SENTENCE in Path("plot.svg").read_text()
    assert list(pd.read_csv("factors.csv")) == ["time", "wind", "solar", "solar_tracking"]

    account = json.loads(ran.stdout)
    assert account["credits"] == [SENTENCE]
    line = account["notes"][-1].partition("the first line '")[2].partition("'")[0]
    Path("factors.csv").write_text(f"{line}\n{Path('factors.csv').read_text()}")
    assert list(map(str, mpc_ops.weather("factors.csv").credits)) == [SENTENCE]


@pytest.mark.parametrize(
    ("command", "credited"),
    [
        (["operate"], "f.csv"),
        (["sweep", "--vary", "forecast.kind=perfect,file"], "f.csv"),
        (["tune"], "site.csv"),
    ],
)
def test_results_credit_the_weather_and_the_forecasts(cli, done_here, command, credited):
    weather = gusty(6)[["wind"]]
    forecasts = pd.concat({weather.index[0]: weather}, names=["issue_time", "valid_time"])
    for name, table in [("site.csv", weather), ("f.csv", forecasts)]:
        Path(name).write_text(f"# {SENTENCE}\n" * (name == credited) + table.to_csv())
    Path("plant.json").write_text(json.dumps(SIZES))
    keys = "--set", "forecast.file=f.csv", "--set", "operation.horizon_hours=2"
    ran = cli(*command, "--design", "plant.json", "--weather", "site.csv", *keys, "--out", "out")

    assert SENTENCE in ran.stdout.splitlines()
    assert Path("out/report.html").read_text().count(LINK) == 1
    assert SENTENCE in Path("out/summary.json").read_text()
