"""Read an atlite cutout, which has ERA5's timestamps but its own variable names."""

from weather.options import Options
from weather.parsing.file import File
from weather.reading import Reading, Source, wind_column
from weather.sources import hour_ending
from weather.sources.gridded import open_netcdf, read_cell
from weather.units import convert

_VARIABLES = {
    "wnd100m": (wind_column(100), "m/s"),
    "influx_direct": ("bhi", "W/m2"),
    "influx_diffuse": ("dhi", "W/m2"),
    "temperature": ("temp_air", "K"),
}


def _recognises(file: File) -> bool:
    if file.kind != "netcdf":
        return False
    with open_netcdf(file) as dataset:
        return "wnd100m" in dataset or "influx_direct" in dataset


def _read(file: File, options: Options) -> Reading:
    with open_netcdf(file) as dataset:
        found = {name: meaning for name, meaning in _VARIABLES.items() if name in dataset}
        data, site = read_cell(dataset, list(found), options)
    for name, (column, unit) in found.items():
        data[column] = convert(data.pop(name), column, unit)
    return Reading(data, hour_ending.MARKS, {name: unit for name, (_, unit) in found.items()}, site)


SOURCE = Source(
    "atlite cutout", _recognises, _read, hour_ending.move_radiation_back, has_cells=True
)
