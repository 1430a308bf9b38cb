"""Read CSV files from NREL's WIND Toolkit."""

from weather.options import Options
from weather.parsing.file import File
from weather.parsing.table import Table, find_row, normalise_name
from weather.reading import Reading, Source, height_of
from weather.tables.names import parse_header
from weather.sources.nrel import header_row, nrel_reading
from weather.units import convert


def _metadata_row(file: File) -> int | None:
    found = find_row(file.rows, lambda row: "data_timezone" in row)
    if found is None:  # A file that lacks its time zone must not be taken for a plain table.
        found = find_row(file.rows, lambda row: row[0] == "siteid")
    return found if found is not None and found < (header_row(file) or 0) else None


def _read(file: File, options: Options) -> Reading:
    line = file.rows[_metadata_row(file) or 0]
    metadata = dict(zip(map(normalise_name, line[::2]), line[1::2], strict=False))
    table = Table.under(file.rows, header_row(file) or 0)
    columns, units = {}, {}
    for at, name in enumerate(table.names):
        if (header := parse_header(name)) and height_of(header.column):
            units[header.column] = unit = header.remark or "m/s"
            columns[header.column] = convert(table.numbers(at), header.column, unit)
    # "Site Timezone" is the site's zone, which need not be that of the timestamps.
    return nrel_reading(table, columns, units, metadata, clock="data_timezone")


SOURCE = Source(
    "WIND Toolkit CSV", lambda file: _metadata_row(file) is not None, _read, gives_time_zone=True
)
