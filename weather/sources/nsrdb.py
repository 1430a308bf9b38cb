"""Read CSV files from the National Solar Radiation Database (NSRDB)."""

from weather.options import Options
from weather.parsing.file import File
from weather.parsing.table import Table, find_row, normalise_name
from weather.reading import Reading, Source
from weather.sources.nrel import header_row, nrel_reading
from weather.units import standard_unit

# The NSRDB's wind speed is not read: at 2 m, it says too little about wind at a turbine's hub.
_STANDARD_NAMES = {"GHI": "ghi", "DNI": "dni", "DHI": "dhi", "Temperature": "temp_air"}


def _metadata_row(file: File) -> int | None:
    found = find_row(file.rows, lambda row: {"latitude", "longitude", "time_zone"} <= set(row))
    return found if header_row(file) else None


def _read(file: File, options: Options) -> Reading:
    keys, values = [row for row in file.rows[_metadata_row(file) : header_row(file)] if row][:2]
    metadata = dict(zip(map(normalise_name, keys), values, strict=False))
    table = Table.under(file.rows, header_row(file) or 0)
    found = {name: column for name, column in _STANDARD_NAMES.items() if name in table}
    columns = {column: table.numbers(name) for name, column in found.items()}
    units = {name: standard_unit(column) for name, column in found.items()}
    # "Local Time Zone" is the site's zone, which need not be that of the timestamps.
    return nrel_reading(table, columns, units, metadata, clock="time_zone")


SOURCE = Source("NSRDB", lambda file: _metadata_row(file) is not None, _read, gives_time_zone=True)
