"""Read TMY3 files, which hold a typical meteorological year as CSV."""

from weather.clock import HOUR, step_of
from weather.errors import WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.table import Table, find_row
from weather.reading import Reading, Source
from weather.sources.plain_time import read_stamps
from weather.sources.station import station_reading, with_pvlib


def _header(file: File) -> int | None:
    return find_row(file.rows, lambda row: row[:2] == ["date_mm_dd_yyyy", "time_hh_mm"])


def _read(file: File, options: Options) -> Reading:
    import pvlib  # It is slow to import.

    header = _header(file) or 0
    # Timestamps are parsed here, since spreadsheets reformat them and pvlib moves 29 February.
    table = Table.under(file.rows, header)
    ends = read_stamps({"date": table.text(0), "hour": table.text(1)}, options)
    stamps = ends - min(step_of(ends.unique().sort_values()), HOUR)

    metadata_row = next((row for row in reversed(file.rows[:header]) if row), None)
    if metadata_row is None:
        raise WeatherError("it lacks TMY3's first line, which gives the site. Use the original.")
    body = [["01/01/2001", "01:00", *row[2:]] for row in table.cells.to_numpy().tolist()]
    data, metadata = with_pvlib(pvlib.iotools.read_tmy3, [metadata_row, table.names, *body])
    data = data.set_axis(stamps)
    return station_reading(data, metadata)


SOURCE = Source("TMY3", lambda file: _header(file) is not None, _read, gives_time_zone=True)
