"""Read a forecast archive: a table of issue times, valid times and capacity factors."""

import re
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from weather.checks import checked
from weather.clock import HOUR, show, step_of
from weather.errors import Problems, WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.stamps import parse_stamps
from weather.parsing.table import HEADER_WITHIN, NAMES_WITHIN, Table
from weather.parsing.unpacking import unpacked
from weather.reading import FACTORS
from weather.sources.headers import Header, closest_column, parse_archive_header
from weather.sources.plain import to_standard_unit, with_units
from weather.sources.plain_time import marks_of, zone_of
from weather.units import is_unit

MAX_STEP_HOURS = 6
"""Longest step between the valid times of one forecast that is interpolated, in hours."""

_TIMES = ["issue_time", "valid_time"]


def read_archive(path: Path, options: Options, notes: list[str]) -> pd.DataFrame:
    """Read an archive of past forecasts of capacity factors.

    Args:
        path: A table with the columns `issue_time` and `valid_time`, and a column of capacity
            factors for each technology. It may be compressed, or a workbook.
        options: How to read the timestamps. Only `timezone`, `stamps` and `day_first` are used.
        notes: A list to which a note is appended for each assumption or repair.

    Returns:
        Capacity factors from 0 to 1, with a sorted index of issue time and valid time in UTC. The
        valid times of each forecast are consecutive hours.

    Raises:
        WeatherError: If the file is unreadable, is not such a table, or has an impossible value, a
            repeated row or a step of more than `MAX_STEP_HOURS`.
    """
    problems, own_notes = Problems(), list[str]()
    with problems.gather(path.name), unpacked(path) as files:
        tables = [table for file in files if (table := _table(file))]
        if not tables:
            raise WeatherError(
                "it is not a table of forecasts. Give the file the columns 'issue_time' and "
                "'valid_time', and capacity factors under 'wind', 'solar' or 'solar_tracking'."
            )
        archive = pd.concat([_read(table, options, own_notes) for table in tables]).sort_index()
        archive = _hourly(archive, own_notes)
    problems.raise_any()
    notes += [f"{path.name}: {note}" for note in dict.fromkeys(own_notes)]
    return archive


def _table(file: File) -> Table | None:
    for number, row in enumerate(file.rows[:HEADER_WITHIN]):
        known = {
            header.column for cell in row[:NAMES_WITHIN] if (header := parse_archive_header(cell))
        }
        if known >= set(_TIMES) and known & set(FACTORS):
            return with_units(file.rows, number, is_unit)
    return None


def _read(table: Table, options: Options, notes: list[str]) -> pd.DataFrame:
    columns: dict[str, tuple[int, Header]] = {}
    unused = []
    for at, name in enumerate(table.names):
        header = parse_archive_header(name)
        if header and header.column in columns:
            raise WeatherError(f"two columns give {header.column}. Remove or rename one.")
        if header:
            columns[header.column] = at, header
        elif (meant := closest_column(name)) in FACTORS and meant not in table:
            raise WeatherError(f"the column {name!r} is unknown. Rename it {meant!r}.")
        elif name:
            unused.append(name)
    for name in unused:
        hints = {"wind": "wind", "solar": "solar|pv|ghi"}
        for column in (k for k, words in hints.items() if re.search(words, name.lower())):
            if not any(known.startswith(column) for known in columns):
                raise WeatherError(
                    f"the column {name!r} is unknown. Give capacity factors, from 0 to 1, under "
                    f"{column!r}; or remove it, and climatology is used instead."
                )
        notes.append(f"The column {name!r} is not used.")

    issued, valid = (
        _stamps(table.text(columns[name][0]), columns[name][1].remark, options, notes)
        for name in _TIMES
    )
    at, header = columns["valid_time"]
    marks = marks_of([header.remark], {"time": table.text(at)}, options, notes)
    valid -= (
        min(step_of(valid.unique().sort_values()), HOUR)
        * {"start": 0, "middle": 0.5, "end": 1}[marks]
    )
    if (valid < issued).mean() > 0.5 and (valid <= issued).all():
        raise WeatherError("its valid times come before its issue times. Swap the two headers.")

    factors = {}
    for name in FACTORS:
        if name in columns:
            at, header = columns[name]
            values = to_standard_unit(_numbers(table, at), table.text(at), header)
            factors[name] = checked(values.set_axis(valid).rename(name), notes).to_numpy()
    return pd.DataFrame(factors, index=pd.MultiIndex.from_arrays([issued, valid], names=_TIMES))


def _numbers(table: Table, at: int) -> pd.Series:
    remedy = "Correct it, or remove the row."
    try:
        values = table.numbers(at, per_cent=True)
    except WeatherError as error:  # Its remedy, an empty cell, is not allowed in an archive.
        raise WeatherError(f"{str(error).rpartition(' Correct it')[0]} {remedy}") from error
    if (bad := ~np.isfinite(values)).any():
        line, name = bad.idxmax(), table.names[at]
        raise WeatherError(f"line {line} has no {name}, only {table.text(at)[line]!r}. {remedy}")
    return values


def _stamps(cells: pd.Series, remark: str, options: Options, notes: list[str]) -> pd.DatetimeIndex:
    stamps = parse_stamps(cells, options.day_first)
    if stamps.tz is not None:
        return stamps
    zone: tzinfo = zone_of([remark], options, notes)
    local = stamps.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if local.hasnans:
        raise WeatherError(
            f"{show(stamps[local.isna()][0])} falls in a change of the clocks in {zone}. "
            "Write the stamps in UTC with a Z, or with their offsets."
        )
    return local.tz_convert("UTC")


def _hourly(archive: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Make each forecast hourly, by averaging shorter steps and interpolating longer ones."""
    if archive.isna().any(axis=None):
        raise WeatherError("its tables have different columns. Give each the same ones.")
    if archive.index.has_duplicates:
        issue, hour = archive.index[archive.index.duplicated()][0]
        raise WeatherError(f"the issue of {show(issue)} repeats {show(hour)}. Remove one row.")
    issued, valid = (archive.index.get_level_values(name) for name in _TIMES)
    if (valid != valid.floor("h")).any():
        notes.append("Valid times within one UTC hour were averaged, and taken for that hour.")
        archive = archive.groupby([issued, valid.floor("h")]).mean()
        issued, valid = (archive.index.get_level_values(level) for level in (0, 1))

    hours = np.append(np.where(issued[1:] == issued[:-1], (valid[1:] - valid[:-1]) // HOUR, 1), 1)
    if (long := hours > MAX_STEP_HOURS).any():
        raise WeatherError(
            f"the issue of {show(issued[long][0])} has nothing for {hours[long][0]:,} hours from "
            f"{show(valid[long][0])}. Give it a row at least every {MAX_STEP_HOURS} hours."
        )
    if hours.max() == 1:
        return archive
    notes.append(f"Steps of up to {hours.max()} hours within an issue were interpolated.")
    starts, rows = hours.cumsum() - hours, np.arange(hours.sum())
    filled = {name: np.interp(rows, starts, values) for name, values in archive.items()}
    valid = valid.repeat(hours) + (rows - starts.repeat(hours)) * HOUR
    return pd.DataFrame(filled, pd.MultiIndex.from_arrays([issued.repeat(hours), valid]))
