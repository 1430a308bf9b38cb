"""The National Solar Radiation Database's CSV."""

from weather.options import Options
from weather.parsing.file import File
from weather.parsing.table import Table, find_row, simple
from weather.reading import Reading, Source
from weather.sources.nrel import header_row, nrel_reading
from weather.units import usual_unit

# Its wind is for 2 m, which says too little about a turbine's hub.
_OURS = {"GHI": "ghi", "DNI": "dni", "DHI": "dhi", "Temperature": "temp_air"}


def _about_row(file: File) -> int | None:
    found = find_row(file.rows, lambda row: {"latitude", "longitude", "time_zone"} <= set(row))
    return found if header_row(file) else None


def _read(file: File, options: Options) -> Reading:
    keys, values = [row for row in file.rows[_about_row(file) : header_row(file)] if row][:2]
    about = dict(zip(map(simple, keys), values, strict=False))
    table = Table.under(file.rows, header_row(file) or 0)
    found = {name: column for name, column in _OURS.items() if name in table}
    columns = {column: table.numbers(name) for name, column in found.items()}
    units = {name: usual_unit(column) for name, column in found.items()}
    # "Local Time Zone" is the site's zone, which need not be the file's clock.
    return nrel_reading(table, columns, units, about, clock="time_zone")


SOURCE = Source("NSRDB", lambda file: _about_row(file) is not None, _read, gives_clock=True)
