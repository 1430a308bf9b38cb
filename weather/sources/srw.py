"""Read SAM's wind resource (SRW) files, which hold one year with no timestamps or time zone."""

import calendar

import pandas as pd

from weather import typical
from weather.clock import fixed_zone
from weather.errors import WeatherError
from weather.limits import FIRST_YEAR, LAST_YEAR
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.numbers import parse_number
from weather.parsing.table import Table, find_row, normalise_name
from weather.reading import Reading, Source, wind_column
from weather.site import Site
from weather.units import convert

_FIELDS = {"temperature", "temp", "pressure", "pres", "speed", "direction", "dir"}


def _fields_row(file: File) -> int | None:
    return find_row(file.rows, lambda row: "speed" in row and set(row) <= _FIELDS)


def _read(file: File, options: Options) -> Reading:
    header = _fields_row(file) or 0
    metadata = next((row for row in file.rows[:header] if len(row) >= 7), None)
    if metadata is None:
        raise WeatherError("it lacks SRW's first line, which gives the site. Use the original.")
    site = Site.at(parse_number(metadata[5]), parse_number(metadata[6]))
    if options.zone is None:
        raise WeatherError(
            "SRW files name no time zone. Set weather.timezone to the one it was made in: most "
            "keep the site's standard time, such as 'UTC-6'. A companion file in local time, such "
            "as the NSRDB's, also settles it."
        )
    table = Table.under(file.rows, header)
    units, heights = table.cells.iloc[0], table.cells.iloc[1]
    table = Table(table.names, table.cells.iloc[2:])
    data, said = {}, {}
    for at, name in enumerate(table.names):
        if normalise_name(name) == "speed":
            column = wind_column(parse_number(heights[at]))
            data[column], said[column] = convert(table.numbers(at), column, units[at]), units[at]

    if len(data) < sum(normalise_name(name) == "speed" for name in table.names):
        raise WeatherError("it has two speeds for one height. Correct its line of heights.")

    is_real = metadata[4].isdigit() and FIRST_YEAR <= int(metadata[4]) <= LAST_YEAR
    stamps = _stamps(int(metadata[4]) if is_real else typical.YEAR, len(table.cells))
    january = pd.Timestamp(stamps[0], tz=options.zone)
    standard = fixed_zone(
        (january.utcoffset() - (january.dst() or pd.Timedelta(0))).total_seconds() / 3600
    )
    frame = pd.DataFrame(data).set_axis(stamps.tz_localize(standard))
    return Reading(frame, "no stamps: the first row starts the year", said, site, not is_real)


def _stamps(year: int, rows: int) -> pd.DatetimeIndex:
    for days in (365, 365 + calendar.isleap(year)):
        per_hour, rest = divmod(rows, days * 24)
        if per_hour and not rest and not 60 % per_hour:
            stamps = pd.date_range(str(year), str(year + 1), freq=f"{60 // per_hour}min")[:-1]
            return stamps if days == 366 else stamps[(stamps.month != 2) | (stamps.day != 29)]
    raise WeatherError(f"it has {rows:,} rows, which is not a whole year. Download it again.")


SOURCE = Source("SRW", lambda file: _fields_row(file) is not None, _read, needs_time_zone=True)
