"""Read an atlite cutout, each of whose variables keeps the timestamps of ERA5 or of SARAH."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from weather.errors import WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.reading import IRRADIANCE, Columns, Reading, Source, wind_column
from weather.site import Site
from weather.sources import hour_ending
from weather.sources.gridded import netcdf_centres, open_netcdf, read_cells
from weather.table_keys import CLOCK_KEYS
from weather.units import convert

if TYPE_CHECKING:
    import xarray as xr

_VARIABLES = {
    "wnd100m": (wind_column(100), "m/s"),
    "influx_direct": ("bhi", "W/m2"),
    "influx_diffuse": ("dhi", "W/m2"),
    "temperature": ("temp_air", "K"),
}
_FROM_SARAH = " from SARAH"
"""The ending that keeps a column apart from ERA5's radiation until the files are joined."""
# SARAH has an instant every 30 minutes. An hourly cutout has the mean of the one at the stamp and
# the next. With either step, the time that a value stands for starts 15 minutes before its stamp.
_SARAH_OFFSET = pd.Timedelta(minutes=-15)
_SARAH_MARKS = "SARAH's radiation is for the step that starts 15 minutes before each stamp"


def _recognises(file: File) -> bool:
    if file.kind != "netcdf":
        return False
    with open_netcdf(file) as dataset:
        return "wnd100m" in dataset or "influx_direct" in dataset


def _read(file: File, options: Options, sites: Sequence[Site | None]) -> list[Reading]:
    with open_netcdf(file) as dataset:
        units = {
            name: str(dataset[name].attrs.get("units") or unit)
            for name, (_, unit) in _VARIABLES.items()
            if name in dataset
        }
        from_sarah = [name for name in units if _is_from_sarah(dataset, name)]
        cells = read_cells(dataset, list(units), sites)
        return [_reading(data, site, units, from_sarah) for data, site in cells]


def _reading(
    data: pd.DataFrame, site: Site | None, units: dict[str, str], from_sarah: list[str]
) -> Reading:
    for name, unit in units.items():
        column = _VARIABLES[name][0]
        data[column + _FROM_SARAH * (name in from_sarah)] = convert(data.pop(name), column, unit)
    if not from_sarah:
        return Reading(data, hour_ending.MARKS, units, site, stamps="end")
    offsets = {column: _SARAH_OFFSET for column in data if column.endswith(_FROM_SARAH)}
    return Reading(data, _SARAH_MARKS, units, site, offsets=offsets, stamps="start")


def _is_from_sarah(dataset: "xr.Dataset", name: str) -> bool:
    """Return whether a variable names SARAH, or else the cutout lists it first of its modules."""
    modules = dataset[name].attrs.get("module", dataset.attrs.get("module", ""))
    first = next(iter(np.ravel(modules)), "")
    return _VARIABLES[name][0] in IRRADIANCE and str(first).lower().startswith("sarah")


def _finish(columns: Columns, notes: list[str]) -> Columns:
    """Move ERA5's radiation to the start of its hour, and give SARAH's the standard names."""
    sarah = {n.removesuffix(_FROM_SARAH): s for n, s in columns.items() if n.endswith(_FROM_SARAH)}
    era5 = {n: _on_its_own_step(s) for n, s in columns.items() if not n.endswith(_FROM_SARAH)}
    if sarah.keys() & era5.keys():
        raise WeatherError(
            "some of the cutouts have their radiation from SARAH, and others from ERA5. Give "
            "cutouts of one kind."
        )
    return hour_ending.move_radiation_back(era5, notes) | sarah


def _on_its_own_step(series: pd.Series) -> pd.Series:
    """Drop the empty half hours that ERA5's variables have in a cutout with SARAH's step."""
    on_the_hour = series.index.minute == 0
    return series[on_the_hour] if on_the_hour.any() and not series[~on_the_hour].count() else series


SOURCE = Source(
    "atlite cutout",
    _recognises,
    lambda file, options: _read(file, options, [options.site])[0],
    _finish,
    certain=CLOCK_KEYS,
    has_cells=True,
    centres=netcdf_centres,
    read_sites=_read,
)
