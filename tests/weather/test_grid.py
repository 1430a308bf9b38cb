"""Each cell of an open grid has exactly the weather that reading the files at that cell gives."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from tests import layouts
from tests.grids import HOURS, era5_grid, write_grid
from weather import Options, Site, WeatherError, read_weather
from weather import grid as grid_module
from weather.grid import open_grid
from weather.sources import cell_values, era5


def at(site):
    return Options(latitude=site.latitude, longitude=site.longitude)


def sites_of(grid):
    return [Site.at(*centre) for centre in zip(*grid.centres(), strict=True)]


def zipped_by_variable(folder):
    with zipfile.ZipFile(folder / "era5.zip", "w") as archive:
        for name, values in era5_grid().items():
            archive.write(write_grid(folder / f"{name}.nc", values.to_dataset()), name)
    return (folder / "era5.zip").read_bytes()


def table_of_cells(_):
    return era5_grid().to_dataframe().to_csv().encode()


def grib(_):
    pytest.importorskip("eccodes")
    return layouts.era5_grib(layouts.DAYS[:24])


@pytest.mark.parametrize(
    "layout", [layouts.era5_old, layouts.atlite_sarah, zipped_by_variable, table_of_cells, grib]
)
def test_cells_that_are_read_ahead_equal_those_read_alone(layout, tmp_path):
    (path := tmp_path / "grid").write_bytes(layout(tmp_path))

    def outcome(read, *arguments):
        try:
            weather = read(*arguments)
        except WeatherError as error:  # These layouts have 0 K in all but their middle cell.
            return str(error)
        return weather.factors.to_dict("list"), weather.notes, weather.site

    with open_grid([path], Options()) as grid:
        grid.itinerary = sites = sites_of(grid)[2:6]
        found = [outcome(grid.read, at(site)) for site in sites]
    assert found == [outcome(read_weather, [path], at(site)) for site in sites]
    assert not isinstance(found[2], str)


@pytest.mark.parametrize("chunks", [None, (10, 2, 3), (72, 1, 1)])
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
def test_values_come_from_the_right_cell_and_hour(chunks, order, tmp_path, monkeypatch):
    monkeypatch.setattr(cell_values, "_VALUES_AT_ONCE", 50)
    data = era5_grid((3, 2, 1), (10, 11, 12, 13))
    turned = data.transpose(*np.array(data["u100"].dims)[list(order)])
    packing = {"chunksizes": [chunks[axis] for axis in order], "zlib": True} if chunks else {}
    path = write_grid(tmp_path / "grid.nc", turned, encoding=dict.fromkeys(data, packing))
    sites = [Site(1, 13), Site(3, 10), Site(2, 12), Site(3, 10), Site(2, 10)]
    readings = era5.NETCDF.read_sites(grid_module.File("grid", path), Options(), sites)
    for site, reading in zip(sites, readings, strict=True):
        expected = data["v100"].sel(latitude=site.latitude, longitude=site.longitude)
        assert reading.data["v100"].tolist() == expected.to_numpy().tolist()


def test_no_more_cells_are_read_at_once_than_fit_in_the_memory_for_them(tmp_path, monkeypatch):
    passes, read_cells = [], era5.read_cells
    monkeypatch.setattr(grid_module, "_READ_AHEAD_BYTES", 2 * len(HOURS) * 3 * 8)
    monkeypatch.setattr(era5, "read_cells", lambda *a: passes.append(len(a[2])) or read_cells(*a))
    with open_grid([write_grid(tmp_path / "grid.nc")], Options()) as grid:
        grid.itinerary = sites_of(grid)
        for site in grid.itinerary:
            grid.read(at(site))
    assert passes == [1, 2, 2, 1]


def test_a_damaged_cell_spoils_no_other(tmp_path):
    data = era5_grid()
    data["u100"][5, 1, 2] = 1e300
    with open_grid([write_grid(tmp_path / "grid.nc", data)], Options()) as grid:
        grid.itinerary = first, second, damaged, fourth, *_ = sites_of(grid)
        assert len(grid.read(at(first)).factors) == len(grid.read(at(second)).factors) == 72
        with pytest.raises(WeatherError, match="u100 reaches 1e"):
            grid.read(at(damaged))
        assert len(grid.read(at(fourth)).factors) == 72


def test_files_in_single_precision_and_from_0_to_360_share_cells_with_others(tmp_path):
    old = era5_grid(np.float32([52.6, 52.35]), np.float32([359.9, 0.15]))
    new = era5_grid((52.35, 52.6), (-0.1, 0.15), HOURS + pd.Timedelta(days=3))
    paths = [write_grid(tmp_path / "old.nc", old), write_grid(tmp_path / "new.nc", new)]
    with open_grid(paths, Options()) as grid:
        north, east = grid.centres()
        assert (list(north), list(east)) == ([52.35, 52.35, 52.6, 52.6], [-0.1, 0.15, -0.1, 0.15])
        assert len(grid.read(at(Site(52.6, -0.1))).factors) == 144
