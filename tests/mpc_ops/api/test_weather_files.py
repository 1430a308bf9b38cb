import json
from pathlib import Path

import pandas as pd
import pytest

import mpc_ops
from tests import layouts


def test_it_says_how_each_file_was_read(cli):
    Path("sun.csv").write_text(layouts.nsrdb())
    Path("wind.csv").write_text(layouts.wind_toolkit())
    said = cli("weather", "sun.csv", "wind.csv").stdout

    for fact in ("NSRDB", "UTC-06:00", "GHI in W/m2", "2019-06-13 23:00 UTC", "35.25 N, 101.75 W"):
        assert fact in said
    assert json.loads(cli("weather", "sun.csv", "--json").stdout)["hours"] == 96


@pytest.mark.parametrize("name", ["factors.csv", "factors.csv.gz"])
def test_its_csv_gives_the_same_design_as_the_files(cli, name):
    Path("era5.csv").write_text(layouts.era5_csv())
    hub = "weather.hub_height_m=150"
    assert cli("weather", "era5.csv", "--set", hub, "--out", name, "--plot", "a.png").exit_code == 0

    assert list(pd.read_csv(name)) == ["time", "wind", "solar", "solar_tracking"]
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    direct = mpc_ops.design(weather="era5.csv", settings=[hub]).design.lcoa_usd_per_t
    assert mpc_ops.design(weather=name).design.lcoa_usd_per_t == pytest.approx(direct)


def test_gaps_are_filled_only_on_request(cli):
    Path("site.csv").write_text(layouts.ninja("wind", layouts.DAYS.delete([5, 6])))
    assert cli("weather", "site.csv").exit_code == 2
    filled = cli("weather", "site.csv", "--fill-gaps", 2).stdout
    assert "Filled 2 hours of wind from 2019-06-10 05:00 UTC" in filled


def test_it_never_writes_over_its_input(cli):
    Path("site.csv").write_text(layouts.era5_csv())
    assert cli("weather", "site.csv", "--out", "./site.csv").exit_code == 2
    assert Path("site.csv").read_text() == layouts.era5_csv()
