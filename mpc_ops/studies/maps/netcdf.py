"""A map as a dataset that follows the CF conventions, and as the content of `map.nc`."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from design.units import SIZES
from mpc_ops.output.run_folder import NETCDF_SOURCE
from mpc_ops.results.run_result import stamp
from mpc_ops.studies.maps.places import cell_edges
from mpc_ops.studies.maps.records import FIGURES, SPAN_KEYS, STATUSES

_AXES = {
    "latitude": {"standard_name": "latitude", "long_name": "Latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "long_name": "Longitude", "units": "degrees_east"},
}
_WGS_84 = {
    "long_name": "Coordinate reference system",
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
    "crs_wkt": (
        'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
    ),
}
_CF_UNITS = {"MWh": "MW h", "t/h": "t h-1"}
_NO_COUNT = -1


def as_dataset(table: pd.DataFrame, *, is_rectangle: bool) -> xr.Dataset:
    """Return `Map.table` as a grid or, if its places fill no rectangle, as CF point features."""
    version = stamp()["version"]
    attributes = {
        "Conventions": "CF-1.8",
        "title": "The levelised cost of green ammonia (LCOA), as designed and as operated",
        "source": f"{NETCDF_SOURCE} {version}",
        "history": f"Written by 'mpc-ops map', version {version}",
        **{key: "; ".join(table[key].dropna().unique()) for key in SPAN_KEYS if key in table},
    }
    coordinates: dict[str, Any]
    if is_rectangle:
        # North comes first, as in ERA5. GDAL would turn a single column upside down otherwise.
        table = table.sort_values(list(_AXES), ascending=[False, True])
        coordinates = {
            name: (name, table[name].unique(), described | {"axis": axis})
            for (name, described), axis in zip(_AXES.items(), "YX", strict=True)
        }
        sizes = {name: table[name].nunique() for name in _AXES}
    else:
        # GDAL 3.6 finds plain points only in a file that claims no later version.
        attributes |= {"Conventions": "CF-1.6", "featureType": "point"}
        coordinates = {name: ("site", table[name].to_numpy(), _AXES[name]) for name in _AXES}
        sizes = {"site": len(table)}

    dataset = xr.Dataset(coords=coordinates, attrs=attributes)
    for name, (values, described) in _variables(table).items():
        shaped = values.reshape(list(sizes.values()))
        dataset[name] = list(sizes), shaped, described | {"grid_mapping": "crs"}
    crs = _WGS_84 | (_for_gdal(table) if is_rectangle and 1 in sizes.values() else {})
    return dataset.assign(crs=((), np.int32(0), crs))


def netcdf_bytes(dataset: xr.Dataset) -> bytes:
    """Return the content of `map.nc`, in which a missing figure has the `_FillValue`."""
    encoding: dict[str, dict[str, Any]] = {name: {"_FillValue": None} for name in _AXES}
    for name, figure in FIGURES.items():
        if figure.is_count and name in dataset:
            encoding[name] = {"dtype": "int32", "_FillValue": _NO_COUNT}
    if "site" in dataset.dims:  # CF 1.6 has text only as arrays of characters.
        encoding |= {name: {"dtype": "S1"} for name in ("name", "reason") if name in dataset}
    with tempfile.TemporaryDirectory() as scratch:
        dataset.to_netcdf(path := Path(scratch, "map.nc"), engine="netcdf4", encoding=encoding)
        return path.read_bytes()


def _for_gdal(table: pd.DataFrame) -> dict[str, Any]:
    """Return the attributes that place a single row or column, whose axes GDAL does not use."""
    east, north = cell_edges(table)
    transform = east[0], east[1] - east[0], 0, north[-1], 0, north[0] - north[1]
    text = " ".join(f"{each:.10g}" for each in transform)
    return {"spatial_ref": _WGS_84["crs_wkt"], "GeoTransform": text}


def _variables(table: pd.DataFrame) -> dict[str, tuple[np.ndarray, dict[str, Any]]]:
    """Return the values and attributes of each variable."""
    variables: dict[str, tuple[np.ndarray, dict[str, Any]]] = {}
    if "name" in table:  # GDAL would not show it as a coordinate.
        variables["name"] = table["name"].to_numpy(object), {"long_name": "Name of the site"}
    variables |= {
        name: (table[name].to_numpy(), {"long_name": figure.meaning, "units": figure.units})
        for name, figure in FIGURES.items()
        if name in table
    }
    for name, size in SIZES.items():
        if (column := f"capacity.{name}") in table:
            units = _CF_UNITS.get(size.measure, size.measure)
            variables[name] = table[column].to_numpy(), {"long_name": size.label, "units": units}
    flags = {
        "long_name": "Whether the place has figures",
        "flag_values": np.arange(len(STATUSES), dtype="int8"),
        "flag_meanings": " ".join(status.replace(" ", "_") for status in STATUSES),
    }
    variables["status"] = table["status"].map(STATUSES.index).to_numpy("int8"), flags
    variables["reason"] = (
        table["reason"].to_numpy(object),
        {"long_name": "Why there are no figures"},
    )
    return variables
