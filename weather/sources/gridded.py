"""Open NetCDF files, and pick the cell of a gridded dataset that is nearest the site.

The libraries for NetCDF are slow to import, so they are imported only when such a file is read.
"""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from weather.clock import in_order
from weather.convert import ASK_FOR_SITE
from weather.errors import LIBRARY_ERRORS, WeatherError
from weather.limits import MAX_ROWS, require_at_most
from weather.parsing.file import DAMAGED, File
from weather.reading import Centres
from weather.site import NEAR_KM, Site
from weather.sources.cell_values import Position, series_at

if TYPE_CHECKING:
    import xarray as xr

_LATITUDES, _LONGITUDES = ("latitude", "lat", "y"), ("longitude", "lon", "x")


@contextmanager
def open_netcdf(file: File) -> Iterator["xr.Dataset"]:
    """Open a NetCDF file as an xarray dataset, without loading its values."""
    import netCDF4
    import xarray as xr

    with ExitStack() as stack:
        # Values that overflow, and dates that do not decode, are refused where they are used.
        stack.enter_context(np.errstate(all="ignore"))
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("ignore", xr.SerializationWarning)
        try:
            _require_complete(file)
            raw = stack.enter_context(netCDF4.Dataset(file.path))
            dataset = _decoded(raw)
        except WeatherError:
            raise
        except LIBRARY_ERRORS as error:
            raise WeatherError(DAMAGED.format("its NetCDF does not open")) from error
        yield dataset


def _require_complete(file: File) -> None:
    """Raise an error if a classic NetCDF file is truncated.

    netCDF4 reads the missing part as zeros, so the file is opened with scipy, which detects it.
    """
    from scipy.io import netcdf_file

    with file.path.open("rb") as stream:
        if stream.read(4) in (b"CDF\x01", b"CDF\x02"):
            stream.seek(0)
            netcdf_file(stream, mmap=True).close()


def _decoded(raw: Any) -> "xr.Dataset":
    import xarray as xr

    # A small file may declare any size, and xarray loads every axis, and all text, as it opens.
    require_at_most(MAX_ROWS, sum(map(len, raw.dimensions.values())), "steps along its axes")
    text = [name for name, variable in raw.variables.items() if variable.dtype is str]
    if raw.data_model.startswith("NETCDF4"):
        for variable in raw.variables.values():
            variable.set_var_chunk_cache(size=1 << 20)  # each chunk is read once
    return xr.open_dataset(xr.backends.NetCDF4DataStore(raw), cache=False, drop_variables=text)


def read_cells(
    data: "xr.Dataset", names: list[str], sites: Sequence[Site | None]
) -> Iterator[tuple[pd.DataFrame, Site | None]]:
    """Yield the named variables of the cell nearest each site, by UTC time, and its centre."""
    time = next((name for name in ("valid_time", "time") if name in data.coords), None)
    if time is None or data[time].ndim != 1 or data[time].dtype.kind != "M":
        raise WeatherError("it has no single axis of dates. Ask the provider for hourly NetCDF.")
    stamps = pd.DatetimeIndex(data[time].to_numpy()).round("min").tz_localize("UTC")
    in_order(stamps.to_series())

    cells: list[tuple[Position, Site | None]] = [({}, None)] * len(sites)
    if coordinates := _coordinates(data):
        north, east = (each.to_numpy().ravel() for each in coordinates)
        sizes = {str(name): size for name, size in coordinates[0].sizes.items()}
        for at, site in enumerate(sites):
            index, centre = nearest(north, east, site)
            position = map(int, np.unravel_index(index, tuple(sizes.values())))
            cells[at] = dict(zip(sizes, position, strict=True)), centre

    along, positions = str(data[time].dims[0]), [position for position, _ in cells]
    series = {name: series_at(data[name], along, positions) for name in names}
    for at, (_, found) in enumerate(cells):
        yield in_order(pd.DataFrame({n: rows[at] for n, rows in series.items()}, stamps)), found


def netcdf_centres(file: File) -> Centres | None:
    """Return the centres of a NetCDF file's cells, or None if the file has no coordinates."""
    with open_netcdf(file) as dataset:
        found = _coordinates(dataset)
        return found and (found[0].to_numpy().ravel(), found[1].to_numpy().ravel())


def _coordinates(data: "xr.Dataset") -> "tuple[xr.DataArray, xr.DataArray] | None":
    """Return the latitude and the longitude of every cell, in two arrays of the grid's shape."""
    import xarray as xr

    north = next((data[name] for name in _LATITUDES if name in data.variables), None)
    east = next((data[name] for name in _LONGITUDES if name in data.variables), None)
    if north is None or east is None:
        return None
    require_at_most(MAX_ROWS, math.prod({**north.sizes, **east.sizes}.values()), "cells")
    return xr.broadcast(north, east)


def nearest(latitudes: np.ndarray, longitudes: np.ndarray, site: Site | None) -> tuple[int, Site]:
    """Find the grid cell that is nearest a site.

    Args:
        latitudes: Latitude of each cell's centre, in degrees north.
        longitudes: Longitude of each cell's centre, in degrees east.
        site: The user's site. It may be None if there is only one cell.

    Returns:
        The index of the cell in the arrays, and its centre.

    Raises:
        WeatherError: If there is no cell, or if there are several and the site is missing or far
            outside the grid.
    """
    if not len(latitudes):
        raise WeatherError("it has no coordinates for its data. Download it again.")
    if len(latitudes) == 1:
        return 0, Site.at(latitudes[0], longitudes[0])
    corners = [Site.at(f(latitudes), f(longitudes)) for f in (np.min, np.max)]
    extent = f"it holds {len(latitudes):,} cells, from {corners[0]} to {corners[1]}"
    if site is None:
        raise WeatherError(f"{extent}, and no site is given. {ASK_FOR_SITE}")
    east = ((longitudes - site.longitude + 180) % 360 - 180) * np.cos(np.radians(site.latitude))
    index = int(np.argmin((latitudes - site.latitude) ** 2 + east**2))
    centre = Site.at(latitudes[index], longitudes[index])
    km = centre.km_to(site)
    if km > NEAR_KM and km > 111 * np.diff(np.unique(latitudes)).max(initial=0):
        raise WeatherError(
            f"{extent}, and the nearest is {km:,.0f} km from {site}. Check weather.latitude and "
            "weather.longitude, or the site's row in a list: south and west are negative."
        )
    return index, centre
