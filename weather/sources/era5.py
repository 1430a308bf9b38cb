"""Read ERA5 and ERA5-Land from Copernicus, as old or new NetCDF or as the CSV for a point."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from weather.clock import HOUR, in_order
from weather.errors import WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.stamps import parse_stamps
from weather.parsing.table import Table, find_row, normalise_name
from weather.reading import (
    FACTORS,
    IRRADIANCE,
    Centres,
    Columns,
    Reading,
    Source,
    height_of,
    wind_column,
)
from weather.site import Site
from weather.sources import hour_ending
from weather.sources.gridded import nearest, netcdf_centres, open_netcdf, read_cells
from weather.table_keys import CLOCK_KEYS
from weather.tables.names import parse_header
from weather.units import convert

NAME = "ERA5"

UNITS = {"u100": "m/s", "v100": "m/s", "u10": "m/s", "v10": "m/s"}
UNITS |= {"ssrd": "J/m2", "fdir": "J/m2", "t2m": "K"}
_PRESSURE_UNITS = {"sp": "Pa"}

_STANDARD_NAMES = {"ssrd": "ghi", "fdir": "bhi", "t2m": "temp_air", "sp": "pressure"}
_PACKING_W_PER_M2 = 1.0
# MERRA-2 and WRF also have a U10 and a V10, but ERA5 has none of these variables.
_OTHER_MODELS = re.compile(r"[uv](?:2|50)m?|[uv]10m|swgdn|swgnt|swtdn|swdown|disph")


def is_used(variable: str, options: Options) -> bool:
    """Return whether an ERA5 variable is read. The pressure is needed only for air density."""
    return variable in UNITS or (variable in _PRESSURE_UNITS and options.air_density_correction)


def wanted(variables: Iterable[str], options: Options) -> list[str]:
    """Return the ERA5 variables that are used, or raise `WeatherError` if there are none."""
    variables = list(variables)
    present = [name for name in UNITS | _PRESSURE_UNITS if name in variables]
    if names := [name for name in present if is_used(name, options)]:
        return names
    raise WeatherError(
        f"it holds no wind or sun, only {', '.join(variables[:12]) or 'coordinates'}. From ERA5, "
        "ask for 'u100' and 'v100' (100 m wind components), 'ssrd' (surface solar radiation "
        "downwards) and, if you can, 'fdir' and 't2m'."
    )


def reading(data: pd.DataFrame, site: Site | None, units: dict[str, str] | None = None) -> Reading:
    """Convert ERA5 variables to standard units, keeping their names and times for `finish`."""
    units = {name: (units or {}).get(name) or (UNITS | _PRESSURE_UNITS)[name] for name in data}
    for name, unit in units.items():
        data[name] = convert(data[name], _STANDARD_NAMES.get(name, wind_column(10)), unit)
    return Reading(data, hour_ending.MARKS, units, site, stamps="end")


def finish(raw: Columns, notes: list[str]) -> Columns:
    """Compute wind speeds and hourly irradiance from the joined ERA5 variables.

    This follows the join because the wind components, or consecutive hours of accumulated
    radiation, may come in different files.

    Args:
        raw: Time series under ERA5's names, in m/s, W/m2, Pa and degrees Celsius.
        notes: A list to which a note is appended for each repair or omission.

    Returns:
        The time series under the standard column names, with irradiance labelled at the start of
        its hour.

    Raises:
        WeatherError: If there are wind components, but no height has both of them.
    """
    columns = {standard: raw[name] for name, standard in _STANDARD_NAMES.items() if name in raw}
    lone = {}
    for height in (100, 10):
        u, v = f"u{height}", f"v{height}"
        if u in raw and v in raw:
            columns[wind_column(height)] = np.sqrt(raw[u] ** 2 + raw[v] ** 2)
        elif u in raw or v in raw:
            lone[u if u in raw else v] = v if u in raw else u
    if lone:
        finding = " and ".join(f"{has!r} comes without {lacks!r}" for has, lacks in lone.items())
        if not columns.keys() & {wind_column(100), wind_column(10)}:
            raise WeatherError(
                f"no wind speed can be formed: {finding}. Download {next(iter(lone.values()))!r} "
                "too, and give both files."
            )
        notes.append(f"{finding}, left out.")
    if "ghi" in columns and _is_running_total(columns["ghi"]):
        notes.append(
            "Radiation is a running total from 00 UTC, as in ERA5-Land: it was converted to "
            "hourly values."
        )
        columns |= {name: _undo_total(columns[name]) for name in ("ghi", "bhi") if name in columns}
    return hour_ending.move_radiation_back(columns, notes)


def _is_running_total(radiation: pd.Series) -> bool:
    """Return whether radiation is accumulated over each day, as in ERA5-Land.

    Hourly radiation falls every afternoon, whereas an accumulation falls only when it is reset.
    """
    changes = radiation.diff()[radiation.index.hour != 1].dropna()
    return len(changes) >= 22 and changes.min() > -_PACKING_W_PER_M2 and radiation.max() > 5


def _undo_total(total: pd.Series) -> pd.Series:
    before = total.shift(freq=HOUR).reindex(total.index)
    return (total - before.mask(total.index.hour == 1, 0.0)).clip(lower=0)


def _read_netcdf(file: File, options: Options, sites: Sequence[Site | None]) -> list[Reading]:
    with open_netcdf(file) as dataset:
        names = wanted(map(str, dataset.data_vars), options)
        units = {name: dataset[name].attrs.get("units", "") for name in names}
        return [reading(data, site, units) for data, site in read_cells(dataset, names, sites)]


def _csv_header(file: File) -> int | None:
    def is_header(row: list[str]) -> bool:
        if any(map(_OTHER_MODELS.fullmatch, row)):
            return False
        has_data = set(row) & (UNITS.keys() - {"t2m"})
        is_point = {"valid_time", "latitude", "longitude"} <= set(row)
        # A table with a standard column name beside ERA5's was edited, so it is a plain table.
        standard = {header.column for name in row if (header := parse_header(name))}
        is_edited = any(name in (*FACTORS, *IRRADIANCE) or height_of(name) for name in standard)
        return not is_edited and (is_point or bool(has_data and set(row) & {"valid_time", "time"}))

    return find_row(file.rows, is_header)


def _read_csv(file: File, options: Options) -> Reading:
    table = Table.under(file.rows, _csv_header(file) or 0)
    stamps = parse_stamps(
        table.text("valid_time" if "valid_time" in table else "time"), options.day_first
    )
    names = wanted(map(normalise_name, table.names), options)
    data = pd.DataFrame({name: table.numbers(name).to_numpy() for name in names})
    data.index = stamps if stamps.tz else stamps.tz_localize("UTC")
    site = None
    if "latitude" in table and "longitude" in table and len(data):
        places, cells = _places_and_cells(table)
        index, site = nearest(cells[:, 0], cells[:, 1], options.site)
        data = data[(places == cells[index]).all(axis=1)]
    return reading(in_order(data), site)


def _csv_centres(file: File) -> Centres | None:
    table = Table.under(file.rows, _csv_header(file) or 0)
    if "latitude" not in table or "longitude" not in table:
        return None
    cells = _places_and_cells(table)[1]
    return cells[:, 0], cells[:, 1]


def _places_and_cells(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return the latitude and longitude of each row, and the distinct pairs among them."""
    places = np.column_stack([table.numbers("latitude"), table.numbers("longitude")])
    return places, np.unique(places[~np.isnan(places).any(axis=1)], axis=0)


NETCDF = Source(
    f"{NAME} NetCDF",
    lambda file: file.kind == "netcdf",
    lambda file, options: _read_netcdf(file, options, [options.site])[0],
    finish,
    certain=CLOCK_KEYS,
    has_cells=True,
    centres=netcdf_centres,
    read_sites=_read_netcdf,
)
POINT_CSV = Source(
    f"{NAME} CSV",
    lambda file: _csv_header(file) is not None,
    _read_csv,
    finish,
    certain=CLOCK_KEYS,
    has_cells=True,
    centres=_csv_centres,
)
