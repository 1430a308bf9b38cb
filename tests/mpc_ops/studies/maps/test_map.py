"""A map gives each cell the figures of `run`, and nothing else for a cell that has none."""

import gc
import json
import re

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import LocalCluster

import mpc_ops
from mpc_ops.cases.case import Case
from mpc_ops.execution import workers
from mpc_ops.studies.maps import api, estimate
from tests.grids import EAST, HOURS, NORTH, era5_grid, write_grid
from tests.plants import SIZES
from weather.grid import WeatherGrid

pytestmark = pytest.mark.usefixtures("no_plots")

WIND_PLANT = SIZES | {"solar_mw": 0, "solar_tracking_mw": 0}
ONE_CELL = (-102, 35.5, -102, 35.5)
TWO_CELLS = (-102, 35, -102, 36)
WIDE = {"north": np.arange(3), "east": np.arange(20)}


def run_at(north, east, weather, settings=None):
    site = {"weather.latitude": float(north), "weather.longitude": float(east)}
    return mpc_ops.run(weather=weather, settings=site | (settings or {}))


def test_each_cell_of_every_file_equals_a_run_at_that_cell(cli, grid):
    keys = {"plant.min_load": 0.8, "design.min_load": 0.7, "operation.horizon_hours": 6}
    ran = cli("map", "--weather", grid, "--json", *(f"--set={k}={v}" for k, v in keys.items()))
    assert ran.exit_code == 0
    assert re.match(r"Expected time for the 6 cells left, at a first guess: about \d", ran.stderr)
    summary = json.loads(ran.stdout)
    with open("map/summary.json") as saved:
        assert summary == json.load(saved)
    table = pd.read_csv("map/map.csv")
    table = table.set_index(["latitude", "longitude"])
    dataset = xr.load_dataset("map/map.nc")
    assert dataset["trips"].dims == ("latitude", "longitude")
    assert set(table.index) == {(north, east) for north in NORTH for east in EAST}
    assert table["design_lcoa_usd_per_t"].nunique() == 6
    assert table["trips"].any()
    for place in summary["places"]:
        north, east = place["latitude"], place["longitude"]
        run = run_at(north, east, grid, keys)
        expected = {
            "design_lcoa_usd_per_t": run.design.lcoa_usd_per_t,
            "actual_lcoa_usd_per_t": run.operation.lcoa_usd_per_t,
            "gap_usd_per_t": run.operation.lcoa_usd_per_t - run.design.lcoa_usd_per_t,
            "trips": run.operation.trips,
            "trips_per_year": run.operation.trips * 8760 / 72,
        }
        cell, row = dataset.sel(latitude=north, longitude=east), table.loc[north, east]
        for found in (place, cell):
            assert {key: float(found[key]) for key in expected} == expected
        assert dict(row[list(expected)]) == pytest.approx(expected, rel=1e-12)
        assert cell["wind_mw"] == run.design.capacity.wind_mw
        assert row["capacity.wind_mw"] == pytest.approx(run.design.capacity.wind_mw, rel=1e-12)
        assert place["operated_on"] == "2019-06-10 to 2019-06-12"


def test_cells_with_no_data_no_solution_or_a_failure_are_missing(tmp_path, monkeypatch):
    data = era5_grid()
    for name in data:
        data[name][:, 1, 0] = np.nan  # the first cell, as at sea in ERA5-Land
        data[name][10:20, 1, 1] = np.nan
        data[name][:, 1, 2] = 0.1
    work, calls = workers.work, []

    def fail_once(message):
        calls.append(message["step"])
        if calls == ["size", "size", "operate"]:
            raise MemoryError("too large")
        return work(message)

    monkeypatch.setattr(workers, "work", fail_once)
    arguments = {"weather": write_grid(tmp_path / "grid.nc", data), "out": tmp_path / "out"}
    result = mpc_ops.map(**arguments, jobs=1)
    statuses = ["no data", "no data", "no solution", "failed", "ok", "ok"]
    assert result.table["status"].tolist() == statuses
    assert "gap of 10 hours" in result.table["reason"][1]
    assert "At 35.50 N, 102.00 W: Failed. MemoryError: too large" in result.notes
    assert result.table.select_dtypes("number").iloc[:4, 2:].isna().all(axis=None)
    with netCDF4.Dataset(tmp_path / "out/map.nc") as saved:
        assert saved["latitude"][:].tolist() == [35.5, 35.25]
        for name in ("design_lcoa_usd_per_t", "actual_lcoa_usd_per_t", "trips", "wind_mw"):
            assert saved[name][::-1].mask.ravel().tolist() == [True] * 4 + [False] * 2
        meanings = saved["status"].flag_meanings.replace("no_", "no~").split()
        assert [meanings[flag].replace("~", " ") for flag in saved["status"][::-1].flat] == statuses
        assert saved["reason"][0, 0] == "MemoryError: too large"

    again = mpc_ops.map(**arguments, jobs=1)
    assert (again.computed, again.reused, again.counts["ok"]) == (1, 3, 3)


def test_the_status_is_1_if_no_cell_is_solved(cli, grid):
    limit = "design.max_capacity.electrolyser_mw=1"
    ran = cli("map", "--weather", grid, "--box=-102,35,-102,36", "--set", limit)
    assert ran.exit_code == 1
    assert "2 cells: 2 had no solution." in ran.stdout
    assert xr.load_dataset("map/map.nc")["actual_lcoa_usd_per_t"].isnull().all()


def test_a_given_plant_that_makes_nothing_has_no_lcoa_and_ranks_last(tmp_path):
    data = era5_grid(east=EAST[:1])
    data["u100"][:, 1], data["v100"][:, 1] = 0.1, 0.1
    path, out = write_grid(tmp_path / "grid.nc", data), tmp_path / "out"
    result = mpc_ops.map(weather=path, design=WIND_PLANT, out=out)
    calm, windy = result.places
    assert (calm["status"], calm["actual_lcoa_usd_per_t"], calm["actual_rank"]) == ("ok", None, 2)
    assert np.isnan(result.dataset["gap_usd_per_t"].sel(latitude=35.25, longitude=-102))
    # GDAL places a single column by this, and takes the first row to be the northernmost.
    assert result.dataset["crs"].attrs["GeoTransform"] == "-102.125 0.25 0 35.625 0 -0.25"
    site = {"weather.latitude": 35.5, "weather.longitude": -102}
    operated = mpc_ops.operate(design=WIND_PLANT, weather=path, settings=site).operation
    assert windy["actual_lcoa_usd_per_t"] == operated.lcoa_usd_per_t
    assert result.ranking is None
    assert sum("plant is given" in n or "made no ammonia" in n for n in result.notes) == 2
    assert mpc_ops.map(out / "scenario.toml").table.equals(result.table)


def test_a_stopped_map_resumes_and_changed_input_is_not_reused(cli, grid, steps_done, monkeypatch):
    command = "map", "--weather", grid, "--box=-102,35,-101.7,36", "--jobs=1"
    work = workers.work

    def stop_in_the_third_cell(message):
        if len(steps_done) == 5:
            raise KeyboardInterrupt
        return work(message)

    with monkeypatch.context() as patch:
        patch.setattr(workers, "work", stop_in_the_third_cell)
        assert cli(*command).exit_code == 130

    def steps_of(*more):
        steps_done.clear()
        return cli(*command, *more).stdout, list(steps_done)

    printed, steps = steps_of()
    assert steps == ["operate", "size", "operate"]
    assert "2 had been saved earlier" in printed
    assert steps_of("--set=operation.horizon_hours=12")[1] == ["operate"] * 4
    assert steps_of("--set=weather.wake_loss=0.2", "--design-only")[1] == ["size"] * 4
    data = era5_grid()
    data["u100"][3, 0, 0] = 1
    write_grid(grid, data)
    assert steps_of()[1] == ["size", "operate"]


def test_the_estimate_alone_solves_only_the_cells_that_it_times(cli, grid, steps_done, tmp_path):
    ran = cli("map", "--weather", grid, "--estimate-only", "--json", "--jobs=1", "--design-only")
    found = json.loads(ran.stdout)["estimate"]
    assert (ran.exit_code, found["places"], found["is_timed"]) == (0, 3, True)
    assert found["seconds"] == pytest.approx(3 * (found["solving_s"] + found["reading_s"]))
    assert steps_done == ["size"] * 3
    assert [path.name for path in (tmp_path / "map").iterdir()] == ["cases"]

    slow = "--set=operation.solver=ipopt", "--set=operation.horizon_hours=336"
    ran = cli("map", "--weather", grid, "--estimate-only", "--jobs=1", *slow)
    assert ran.stdout.startswith("Expected time for the 6 cells left, at a first guess: about")
    assert len(steps_done) == 3


@pytest.mark.parametrize(
    ("workers_", "ending"),
    [
        (1, "about 20 minutes in this process."),
        (4, "about 5 minutes on 4 workers."),
        (64, "about 3 minutes on 64 workers."),
        (None, "20 minutes, divided by the number of workers, but at least 3 minutes to read"),
    ],
)
def test_the_estimate_shares_the_work_but_not_the_reading(workers_, ending):
    assert ending in estimate.TimeEstimate(400, 2.5, 0.5, workers_, True).sentence("cell")


def test_workers_give_the_same_map_with_only_a_few_cells_in_memory(
    tmp_path, monkeypatch, steps_done
):
    path = write_grid(tmp_path / "grid.nc", era5_grid(east=np.arange(5), hours=HOURS[:24]))
    here = mpc_ops.map(weather=path, jobs=1)
    steps_done.clear()
    held, record_at = [], api.record_at

    def count_cases(*arguments):
        if len(held) < 6:
            held.append(sum(type(each) is Case for each in gc.get_objects()))
        return record_at(*arguments)

    gc.collect()
    before = sum(type(each) is Case for each in gc.get_objects())
    monkeypatch.setattr(api, "record_at", count_cases)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options) as cluster:
        there = mpc_ops.map(weather=path, scheduler=cluster.scheduler_address)
    assert there.summary == here.summary
    assert not steps_done
    assert 1 <= max(held) - before <= 4


def test_the_saved_scenario_repeats_the_map_from_any_folder(cli, grid, tmp_path):
    (tmp_path / "study.toml").write_text(
        '[weather]\nfiles = ["grid.nc"]\nlatitude = 1\nlongitude = 2\n[map]\nstride = 2\n'
        "[operation]\nexplain = true\n[sweep]\nplant.min_load = [0.1, 0.2]\n"
    )
    first = mpc_ops.map("study.toml", box="-102,35.4,-101,36", out="first")
    assert first.table[["latitude", "longitude"]].to_numpy().tolist() == [
        [35.5, -102],
        [35.5, -101.5],
    ]
    for left_out in ("weather.latitude and", "operation.explain was", "The scenario's [sweep]"):
        assert sum(note.startswith(left_out) for note in first.notes) == 1
    assert cli("map", "first/scenario.toml", "--out", "second").exit_code == 0
    assert (tmp_path / "first/map.csv").read_text() == (tmp_path / "second/map.csv").read_text()

    site = {"weather.latitude": 35.5, "weather.longitude": -102}
    one = mpc_ops.design(mpc_ops.load_scenario("first/scenario.toml"), settings=site)
    assert "The scenario's [map] is for 'mpc-ops map', and was left out." in one.notes


def test_every_cell_pays_the_prices_of_the_price_file(grid, tmp_path):
    prices = pd.DataFrame({"time": HOURS, "price_usd_per_mwh": 20 + np.arange(72) % 24 * 3})
    prices.to_csv(tmp_path / "prices.csv", index=False)
    keys = {"grid.price_file": tmp_path / "prices.csv", "weather.elevation_m": 100}
    result = mpc_ops.map(weather=grid, settings=keys, box=TWO_CELLS)
    for place in result.places:
        run = run_at(place["latitude"], place["longitude"], grid, keys)
        assert place["actual_lcoa_usd_per_t"] == run.operation.lcoa_usd_per_t
    assert sum(note.startswith("Every place has the same") for note in result.notes) == 2
    assert list(result.hashes) == ["grid.nc", "prices.csv"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set=plant.min_lod=0.1"], "plant.min_lod"),
        (["--set=operation.years=2001"], "operation.years: the weather does not hold 2001"),
        (["--set=forecast.kind=file", "--set=forecast.file=grid.nc"], "forecasts for one site"),
        (["--set=grid.supply=grid-only", "--set=grid.price_usd_per_mwh=9"], "uses no weather"),
        (["--set=grid.price_file=none.csv"], "none.csv: there is no such file"),
        (["--set=map.strid=2"], "map.strid: there is no such key"),
        (["--stride=0"], "--stride: 0 is not a whole number"),
        (["--box=1,2,3"], "is not four numbers"),
        (["--box=35,-102,36,-101"], "do not run northwards"),
        (["--box=-101,35,-102,36"], "look swapped"),
        (["--box=101,35,102,36"], "runs from 35.25 N, 102.00 W to 35.50 N, 101.50 W"),
        (["--weather=other.nc"], "grid.nc and other.nc have different cells"),
        (["--weather=site.csv"], "site.csv: it is the weather of one site"),
        (["--weather=none.nc"], "none.nc: there is no such file"),
    ],
)
def test_a_mistake_is_refused_once_before_any_work(cli, grid, words, message, steps_done, tmp_path):
    write_grid("other.nc", era5_grid(east=(1, 2, 3)))
    pd.DataFrame({"time": HOURS, "wind": 0.5}).to_csv("site.csv", index=False)
    ran = cli("map", "--weather", grid, *words)
    assert (ran.exit_code, ran.stderr.count(message)) == (2, 1), ran.stderr
    assert "mistakes" not in ran.stderr
    assert not steps_done
    assert not (tmp_path / "map").exists()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (era5_grid(**WIDE), r"^design\.years: the weather does not hold.* None of 25 cells"),
        (era5_grid(**WIDE, hours=HOURS[::3]), "it is not hourly"),
        (era5_grid(**WIDE).drop_vars("v100"), "'u100' comes without 'v100'"),
        (era5_grid(**WIDE).rename(u100="a", v100="b"), "it holds no wind or sun"),
    ],
)
def test_a_fault_of_every_cell_is_refused_after_reading_a_few(data, message, tmp_path, monkeypatch):
    reads, read = [], WeatherGrid.read
    monkeypatch.setattr(WeatherGrid, "read", lambda *given: reads.append(1) or read(*given))
    with pytest.raises(mpc_ops.InputError, match=message):
        mpc_ops.map(weather=write_grid(tmp_path / "a.nc", data), settings={"design.years": 2019})
    assert len(reads) <= 26


@pytest.mark.parametrize(
    ("columns", "spoilt", "hours", "value"),
    [
        (3, 2, slice(30, 40), np.nan),
        (3, 2, slice(30, 40), 1e300),
        (3, 2, slice(5, 15), np.nan),
        (3, 2, slice(None), -9999),
        (52, 48, slice(30, 40), -9999),
        (52, 51, slice(None), -9999),
    ],
)
def test_the_same_fault_in_the_first_cells_alone_does_not_stop_the_map(
    columns, spoilt, hours, value, tmp_path
):
    data = era5_grid(north=NORTH[:1], east=np.arange(columns))
    for name in data:
        data[name][hours, 0, :spoilt] = value
    result = mpc_ops.map(weather=write_grid(tmp_path / "a.nc", data), design_only=True, jobs=1)
    assert result.table["status"].tolist() == ["no data"] * spoilt + ["ok"] * (columns - spoilt)


def test_a_plant_in_the_keys_is_not_mapped_without_being_operated(grid):
    with pytest.raises(mpc_ops.InputError, match="--design-only sizes one"):
        mpc_ops.map({"design": {"capacity": SIZES}}, weather=grid, design_only=True)


def test_saving_a_map_afterwards_is_refused_with_the_remedy(grid, tmp_path):
    result = mpc_ops.map(weather=grid, box=ONE_CELL, design_only=True)
    with pytest.raises(mpc_ops.InputError, match=r"A Map cannot be saved .* out="):
        mpc_ops.save(result, tmp_path / "out")


def test_weather_that_is_no_grid_is_refused(tmp_path):
    empty = write_grid(tmp_path / "empty.nc", era5_grid() * np.nan)
    for weather, message in [
        (None, "No grid is given"),
        (era5_grid(), "a map reads files"),
        (pd.DataFrame({"wind": 0.5}, HOURS), "a map reads files"),
        (empty, "no values"),
    ]:
        with pytest.raises(mpc_ops.InputError, match=message):
            mpc_ops.map(weather=weather)


def test_a_map_replaces_only_an_earlier_map(grid, tmp_path):
    def map_into(name):
        return mpc_ops.map(weather=grid, box=ONE_CELL, design_only=True, out=tmp_path / name)

    for name, content in [("map.nc", grid.read_bytes()), ("map.nc", b""), ("map.csv", b"mine")]:
        (path := tmp_path / f"{name}{len(content)}" / name).parent.mkdir()
        path.write_bytes(content)
        with pytest.raises(mpc_ops.InputError, match=f"{name} is no earlier result"):
            map_into(path.parent.name)
        assert path.read_bytes() == content

    map_into("ours")
    assert "actual_lcoa_usd_per_t" not in map_into("ours").dataset
    with pytest.raises(mpc_ops.InputError, match="holds a map, which would be lost"):
        mpc_ops.run(out=tmp_path / "ours")
    with pytest.raises(mpc_ops.InputError, match=r"list of sites in .* would be lost"):
        mpc_ops.map(weather=grid, sites=tmp_path / "ours/map.csv", out=tmp_path / "ours")


def test_importing_every_name_leaves_pythons_own_map():
    names = {}
    exec("from mpc_ops import *", names)
    assert "sweep" in names
    assert "map" not in names
    assert "map" in dir(mpc_ops)
