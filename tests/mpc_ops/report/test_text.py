"""A name that holds HTML, a formula or a path stays text wherever it goes."""

import csv
from pathlib import Path

import pytest

import mpc_ops
from tests.plants import SIZES, gusty

PLANT = {"capacity": SIZES, "annual_ammonia_t": 500_000}
TAG = "<script>alert(1)<"


def assert_inert(folder):
    for path in Path(folder).rglob("*.html"):
        assert TAG[:-1] not in path.read_text(encoding="utf-8")
    for path in Path(folder).rglob("*.csv"):
        for row in csv.reader(path.read_text(encoding="utf-8").splitlines()):
            for cell in row:
                if cell.startswith(("=", "+", "-", "@")):
                    float(cell)


@pytest.mark.parametrize("name", ["../../up", "/top", "=1+1", "@SUM(A1)", f"{TAG}/script>"])
def test_the_name_of_a_site_or_an_axis(tmp_path, done_here, name):
    axis = name.replace(".", "")
    choices = {name: {"operation.horizon_hours": 2}, "plain": {"operation.horizon_hours": 3}}
    out = tmp_path / "a" / "b" / "out"
    done = mpc_ops.sweep(weather=gusty(9), design=PLANT, vary={axis: choices}, out=out)

    assert done.table[axis].tolist() == [name, "plain"]
    assert all(out in path.parents for path in tmp_path.rglob("*") if path.is_file())
    assert_inert(out)


def test_the_names_of_weather_and_price_files(tmp_path, done_here):
    sites = [tmp_path / f"{name}.csv" for name in (f"={TAG}", "+x")]
    for seed, site in enumerate(sites):
        gusty(30, seed).to_csv(site)
    gusty(30).rename(columns={"wind": "price"}).mul(90)["price"].to_csv(prices := tmp_path / TAG)
    settings = {"grid.price_file": prices, "life.price_factor": [1, 2]}

    mpc_ops.run(weather=sites[0], settings=settings, out=tmp_path / "out" / "run")
    vary = {"weather.files": sites}
    mpc_ops.sweep(vary=vary, settings=settings, design_only=True, out=tmp_path / "out" / "sweep")

    assert "=&lt;script&gt;" in (tmp_path / "out/run/report.html").read_text(encoding="utf-8")
    assert_inert(tmp_path / "out")
