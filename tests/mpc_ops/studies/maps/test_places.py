"""The choice of cells by a box and a stride, and of sites by a list."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mpc_ops
from mpc_ops.studies.maps.places import cells_of
from mpc_ops.studies.maps.plots import maps_figure
from mpc_ops.studies.maps.selection import Box, Selection
from tests.grids import HOURS, SITES, era5_grid, write_grid

pytestmark = pytest.mark.usefixtures("no_plots")

EARTH = [each.ravel() for each in np.meshgrid([20.0, 10.0, 0.0], np.arange(-180.0, 180, 10))]


@pytest.mark.parametrize(
    ("box", "stride", "latitudes", "longitudes"),
    [
        ((-15, 0, 10, 10), 1, [0, 10], [-10, 0, 10]),
        ((345, 0, 10, 10), 1, [0, 10], [-10, 0, 10]),
        ((170, 5, -160, 90), 1, [10, 20], [170, 180, 190, 200]),
        ((170, -90, 200, 90), 2, [0, 20], [170, 190]),
        ((30, 10, 30, 10), 5, [10], [30]),
        ((0, 0, 360, 0), 12, [0], [-180, -60, 60]),
        (None, 18, [0], [-180, 0]),
    ],
)
def test_a_box_and_a_stride_choose_cells(box, stride, latitudes, longitudes):
    places, is_rectangle = cells_of(EARTH, Selection(None, box and Box(*box), stride))
    assert is_rectangle
    found = [(place.latitude, place.longitude) for place in places]
    assert found == [(north, east) for north in latitudes for east in longitudes]


def test_a_grid_across_the_date_line_has_an_unbroken_axis(tmp_path):
    path = write_grid(tmp_path / "fiji.nc", era5_grid((-17,), (179.75, -180, -179.75)))
    dataset = mpc_ops.map(weather=path, design_only=True).dataset
    assert dataset["longitude"].to_numpy().tolist() == [179.75, 180, 180.25]
    site = {"weather.latitude": -17, "weather.longitude": -179.75}
    sized = mpc_ops.design(weather=path, settings=site).design
    assert dataset["design_lcoa_usd_per_t"][0, 2] == sized.lcoa_usd_per_t


def test_cells_that_fill_no_rectangle_become_points(tmp_path):
    cells = era5_grid().stack(cell=["latitude", "longitude"]).reset_index("cell")
    path = write_grid(tmp_path / "points.nc", cells.isel(cell=[0, 4]))
    dataset = mpc_ops.map(weather=path, design_only=True).dataset
    assert (dataset.attrs["featureType"], dict(dataset.sizes)) == ("point", {"site": 2})
    with pytest.raises(mpc_ops.InputError, match="A stride needs rows"):
        mpc_ops.map(weather=path, stride=2)


def test_listed_sites_take_a_cell_or_their_own_file_and_keep_their_names(cli, grid, tmp_path):
    (folder := tmp_path / "lists" / "masts").mkdir(parents=True)
    own = pd.DataFrame({"time": HOURS[:48], "wind": 0.5 + 0.3 * np.sin(np.arange(48) / 5)})
    own[:24].to_csv(folder / "a.csv", index=False)
    own[24:].to_csv(folder / "b.csv", index=False)
    names = ["=1+1", "<script>x</script>", "$\\bad{$ Ñ", "Paris"]
    (tmp_path / "lists/sites.csv").write_text(
        f"Site;Lat;Lon;Weather\n{names[0]};35,49;-101,76;\n{names[1]};35,52;258,26;\n"
        f"{names[2]};10;20;masts/*.csv\n{names[3]};48,9;2,4;\n",
        encoding="utf-8",
    )
    ran = cli("map", "--weather", grid, "--sites", "lists/sites.csv")
    assert ran.exit_code == 0
    assert "Sites in one cell have the same weather and results: =1+1 and <script>" in ran.stdout
    assert "not all operated on the same weather years" in ran.stdout
    assert "saved earlier" not in ran.stdout
    assert "no effect" not in ran.stdout

    dataset = xr.load_dataset("map/map.nc")
    assert dataset.attrs["featureType"] == "point"
    assert dataset["name"].to_numpy().tolist() == names
    assert "off the grid of grid.nc" in dataset["reason"].item(3)
    site = {"weather.latitude": 35.5, "weather.longitude": -101.75}
    in_cell = mpc_ops.run(weather=grid, settings=site).operation.lcoa_usd_per_t
    at_mast = mpc_ops.run(weather=own).operation.lcoa_usd_per_t
    expected = [in_cell, in_cell, at_mast, np.nan]
    np.testing.assert_array_equal(dataset["actual_lcoa_usd_per_t"], expected)
    assert pd.read_csv("map/map.csv")["name"][0] == "'=1+1"
    page = (tmp_path / "map/report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;x" in page
    assert "<script>x" not in page

    again = mpc_ops.map("map/scenario.toml", cache="map/cases")
    assert (again.computed, again.reused) == (0, 3)
    assert "&lt;script&gt;x" in again._repr_html_()
    figure = maps_figure(again.table, is_rectangle=False)
    figure.savefig(tmp_path / "maps.png", dpi=30)
    assert [text.get_text() for text in figure.axes[0].texts] == names
    assert figure.axes[3].get_title(loc="left") == "Trips a year: pale blue for none"


def test_sites_in_a_dataframe_are_saved_in_the_scenario(cli, grid, tmp_path):
    sites = SITES.assign(weather=["grid.nc", None, None])
    first = mpc_ops.map(weather=grid, sites=sites, box=(-110, 30, -100, 40), out="first")
    assert "Outside the box, and left out: Paris." in first.notes
    assert mpc_ops.map("first/scenario.toml", cache="first/cases").table.equals(first.table)


def test_a_site_far_from_a_lone_cell_has_no_data(tmp_path):
    path = write_grid(tmp_path / "one.nc", era5_grid((35.5,), (-102,)))
    result = mpc_ops.map(weather=path, sites=SITES.iloc[[0, 2]], design_only=True)
    assert result.table["status"].tolist() == ["ok", "no data"]
    with pytest.raises(mpc_ops.InputError, match=r"off the grid of one\.nc"):
        mpc_ops.map(weather=path, sites=SITES.iloc[[2]])


def test_every_mistake_in_a_list_is_named(tmp_path):
    (path := tmp_path / "sites.csv").write_text(
        "name,latitude,longitude,weather\nA,-101.8,35.2,\na,1,,\n,1,2,\nB,1,x,none.csv\n"
    )
    with pytest.raises(mpc_ops.InputError) as error:
        mpc_ops.map(sites=path, stride=2)
    for message in [
        "--stride thins a grid",
        "sites.csv: A (line 2): its latitude of -101.8 is out of range",
        "a (line 3): its longitude is missing",
        "a (line 3): an earlier site has that name",
        "line 4: the site has no name",
        "B (line 5): its longitude 'x' is not a number",
        f"B (line 5): there is no such file as {tmp_path / 'none.csv'}",
    ]:
        assert message in str(error.value)
    assert len(error.value.problems) == 7
    with pytest.raises(mpc_ops.InputError, match="no weather for North, South and Paris"):
        mpc_ops.map(sites=SITES)
