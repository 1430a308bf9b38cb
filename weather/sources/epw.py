"""Read EnergyPlus weather (EPW) files."""

from weather.options import Options
from weather.parsing.file import File
from weather.parsing.table import find_row
from weather.reading import Reading, Source
from weather.sources.station import station_reading, with_pvlib

_MISSING = [9999, 9999, 9999, 99.9, 999]
_WIDTH = 35


def _first_row(file: File) -> int | None:
    first = find_row(file.rows, lambda row: row[0] == "location")
    return first if find_row(file.rows, lambda row: row[0] == "data_periods") else None


def _read(file: File, options: Options) -> Reading:
    import pvlib  # It is slow to import.

    location, *rows = (row for row in file.rows[_first_row(file) :] if row)
    body = [(row + [""] * _WIDTH)[:_WIDTH] for row in rows if row[0].isdigit()]
    # pvlib skips the other header lines by count, and labels each hour at its start.
    data, metadata = with_pvlib(pvlib.iotools.read_epw, [location, *[["-"] * _WIDTH] * 7, *body])
    return station_reading(data.mask(data >= _MISSING), metadata)


SOURCE = Source("EPW", lambda file: _first_row(file) is not None, _read, gives_time_zone=True)
