"""Open NetCDF files, and pick the cell of a gridded dataset that is nearest the site.

The libraries for NetCDF are slow to import, so they are imported only when such a file is read.
"""

import math
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from weather.clock import in_order
from weather.convert import ASK_FOR_SITE
from weather.errors import LIBRARY_ERRORS, WeatherError
from weather.limits import LARGEST_NUMBER, MAX_ROWS, require_at_most
from weather.options import Options
from weather.parsing.file import DAMAGED, File
from weather.site import NEAR_KM, Site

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


def read_cell(
    data: "xr.Dataset", names: list[str], options: Options
) -> tuple[pd.DataFrame, Site | None]:
    """Return the named variables of the cell nearest the site, by UTC time, and its centre."""
    import xarray as xr

    time = next((name for name in ("valid_time", "time") if name in data.coords), None)
    if time is None or data[time].ndim != 1 or data[time].dtype.kind != "M":
        raise WeatherError("it has no single axis of dates. Ask the provider for hourly NetCDF.")
    stamps = pd.DatetimeIndex(data[time].to_numpy()).round("min").tz_localize("UTC")
    in_order(stamps.to_series())

    north = next((data[name] for name in _LATITUDES if name in data.variables), None)
    east = next((data[name] for name in _LONGITUDES if name in data.variables), None)
    site, cell = None, data[names]
    if north is not None and east is not None:
        require_at_most(MAX_ROWS, math.prod({**north.sizes, **east.sizes}.values()), "cells")
        north, east = xr.broadcast(north, east)
        index, site = nearest(north.to_numpy().ravel(), east.to_numpy().ravel(), options.site)
        where = dict(zip(north.dims, np.unravel_index(index, north.shape), strict=True))
        cell = cell.isel(where, missing_dims="ignore")

    columns = {name: _series(cell[name], str(data[time].dims[0])) for name in names}
    return in_order(pd.DataFrame(columns, index=stamps)), site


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
    spacing_km = 111 * np.diff(np.unique(latitudes)).max(initial=0)
    if (km := centre.km_to(site)) > max(NEAR_KM, spacing_km):
        raise WeatherError(
            f"{extent}, and the nearest is {km:,.0f} km from {site}. Check weather.latitude and "
            "weather.longitude: south and west are negative."
        )
    return index, centre


def _series(values: "xr.DataArray", time: str) -> np.ndarray:
    if others := [
        name for name, n in values.sizes.items() if name != time and n > 1 + (name == "expver")
    ]:
        raise WeatherError(
            f"{values.name} varies along {others[0]!r} too. Ask for one level of the reanalysis, "
            "not for an ensemble."
        )
    # Old files keep final and preliminary ERA5 side by side, each empty where the other is not.
    versions = values.load().transpose(time, ...).to_numpy().reshape(values.sizes[time], -1)
    series = pd.DataFrame(versions, dtype=float).bfill(axis=1)[0].to_numpy()
    if (np.abs(series) > LARGEST_NUMBER).any():
        raise WeatherError(DAMAGED.format(f"{values.name} reaches {np.nanmax(abs(series)):g}"))
    return series
