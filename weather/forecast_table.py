"""Parse a table of archived forecasts into the standard names and units."""

import re
from dataclasses import dataclass

import pandas as pd

from weather.clock import HOUR, show, step_of
from weather.errors import WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.stamps import parse_stamps
from weather.parsing.table import HEADER_WITHIN, NAMES_WITHIN, Table, preamble
from weather.reading import FACTORS
from weather.site import Site
from weather.sources.headers import (
    TIME_COLUMNS,
    Header,
    closest_column,
    parse_archive_header,
    parse_header,
)
from weather.sources.plain import to_standard_unit, with_units
from weather.sources.plain_time import marks_of, zone_of
from weather.table_keys import TableKeys
from weather.units import is_unit

_TIMES = ["issue_time", "valid_time"]


@dataclass(frozen=True)
class ForecastTable:
    """The forecasts in one file, as it gives them."""

    data: pd.DataFrame
    """Floats in the names and units of `weather.reading`, with NaN for blanks. The index holds the
    issue time and the valid time in UTC, the latter at the start of its step."""
    site: Site | None
    """The location that the file states, if any."""
    preamble: str
    """The text above the header."""


def read_forecast_table(file: File, keys: TableKeys, notes: list[str]) -> ForecastTable | None:
    """Read a file as a table of forecasts, or return None if it is no such table."""
    options = Options(
        timezone=keys.timezone, stamps=keys.stamps or "start", day_first=keys.day_first
    )
    for number, row in enumerate(file.rows[:HEADER_WITHIN]):
        known = {header.column for cell in row[:NAMES_WITHIN] if (header := _header(cell))}
        if known > set(_TIMES):
            data = _read(with_units(file.rows, number, is_unit), options, notes)
            above = preamble(file.rows, number)
            return ForecastTable(data, _site(above), above)
    return None


def _header(text: str) -> Header | None:
    header = parse_archive_header(text) or parse_header(text)
    return None if header and header.column in TIME_COLUMNS else header


def _site(text: str) -> Site | None:
    north, east = (
        re.search(rf"(?im)^# ?{name}: (-?\d+(?:\.\d+)?)$", text)
        for name in ("latitude", "longitude")
    )
    return Site.at(float(north[1]), float(east[1])) if north and east else None


def _read(table: Table, options: Options, notes: list[str]) -> pd.DataFrame:
    columns: dict[str, tuple[int, Header]] = {}
    for at, name in enumerate(table.names):
        header = _header(name)
        if header and header.column in columns:
            raise WeatherError(f"two columns give {header.column}. Remove or rename one.")
        if header:
            columns[header.column] = at, header
        elif (meant := closest_column(name)) in FACTORS and meant not in table:
            raise WeatherError(f"the column {name!r} is unknown. Rename it {meant!r}.")
        elif name:
            notes.append(f"The column {name!r} is not used.")

    issued, valid = (
        _stamps(table.text(columns[name][0]), columns[name][1].remark, options, notes)
        for name in _TIMES
    )
    at, header = columns["valid_time"]
    marks = marks_of([header.remark], {"time": table.text(at)}, options, notes)
    step = min(step_of(valid.unique().sort_values()), HOUR)
    valid -= step * {"start": 0, "middle": 0.5, "end": 1}[marks]
    values = {
        name: to_standard_unit(
            table.numbers(at, per_cent=name in FACTORS), table.text(at), header, step / HOUR
        ).to_numpy()
        for name, (at, header) in columns.items()
        if name not in _TIMES
    }
    return pd.DataFrame(values, index=pd.MultiIndex.from_arrays([issued, valid], names=_TIMES))


def _stamps(cells: pd.Series, remark: str, options: Options, notes: list[str]) -> pd.DatetimeIndex:
    stamps = parse_stamps(cells, options.day_first)
    if stamps.tz is not None:
        return stamps
    zone = zone_of([remark], options, notes)
    local = stamps.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if local.hasnans:
        raise WeatherError(
            f"{show(stamps[local.isna()][0])} falls in a change of the clocks in {zone}. "
            "Write the stamps in UTC with a Z, or with their offsets."
        )
    return local.tz_convert("UTC")
