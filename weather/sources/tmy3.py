"""TMY3: a typical year as CSV."""

import pandas as pd
import pvlib

from weather.clock import HOUR
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.stamps import parse_stamps
from weather.parsing.table import Table, find_row
from weather.reading import Reading, Source
from weather.sources.station import COLUMNS, as_csv, station_reading

_MISSING = -9900


def _header(file: File) -> int | None:
    return find_row(file.rows, lambda row: row[:2] == ["date_mm_dd_yyyy", "time_hh_mm"])


def _read(file: File, options: Options) -> Reading:
    header = _header(file) or 0
    # The stamps are ours: spreadsheets respell them, and pvlib moves a real 29 February.
    table = Table.under(file.rows, header)
    days = parse_stamps(table.text(0), options.day_first)
    hours = table.text(1).str.extract(r"(\d+):\d\d")[0].astype(int).to_numpy()
    stamps = days + pd.to_timedelta(hours, unit="h") - HOUR

    about_row = next(row for row in reversed(file.rows[:header]) if row)
    body = [["01/01/2001", "01:00", *row[2:]] for row in table.cells.to_numpy().tolist()]
    data, about = pvlib.iotools.read_tmy3(as_csv([about_row, table.names, *body]))
    data = data[COLUMNS].set_axis(stamps)
    return station_reading(data.mask(data == _MISSING), about)


SOURCE = Source("TMY3", lambda file: _header(file) is not None, _read, gives_clock=True)
