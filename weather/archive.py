"""An archive of forecasts: a table of issue time, valid time and capacity factors."""

import tempfile
from datetime import tzinfo
from pathlib import Path

import pandas as pd

from weather.checks import checked
from weather.clock import HOUR, show
from weather.errors import Problems, WeatherError
from weather.options import Options
from weather.parsing.file import File, unpack
from weather.parsing.stamps import parse_stamps
from weather.parsing.table import HEADER_WITHIN, Table
from weather.reading import FACTORS
from weather.sources.headers import Header, near_miss, parse_archive_header
from weather.sources.plain_time import marks_of, zone_of
from weather.units import convert

_TIMES = ["issue_time", "valid_time"]


def read_archive(path: Path, options: Options, notes: list[str]) -> pd.DataFrame:
    """Capacity factors by issue time and valid time, in UTC, in order, with no gap in an issue."""
    problems, own_notes = Problems(), list[str]()
    with problems.gather(path.name), tempfile.TemporaryDirectory() as scratch:
        files = unpack(path, Path(scratch), path.name)
        tables = [table for file in files if (table := _table(file))]
        if not tables:
            raise WeatherError(
                "it is no table of forecasts. That needs the columns 'issue_time' and "
                "'valid_time', and capacity factors under 'wind', 'solar' or 'solar_tracking'."
            )
        archive = pd.concat([_read(table, options, own_notes) for table in tables]).sort_index()
        _check_steps(archive)
    problems.raise_any()
    notes += [f"{path.name}: {note}" for note in dict.fromkeys(own_notes)]
    return archive


def _table(file: File) -> Table | None:
    for number, row in enumerate(file.rows[:HEADER_WITHIN]):
        known = {
            header.column for cell in row[:500] if (header := parse_archive_header(cell[:200]))
        }
        if known >= set(_TIMES) and known & set(FACTORS):
            return Table.under(file.rows, number)
    return None


def _read(table: Table, options: Options, notes: list[str]) -> pd.DataFrame:
    columns: dict[str, tuple[int, Header]] = {}
    for at, name in enumerate(table.names):
        header = parse_archive_header(name)
        if header and header.column in columns:
            raise WeatherError(f"two columns give {header.column}. Remove or rename one.")
        if header:
            columns[header.column] = at, header
        elif (meant := near_miss(name)) in FACTORS and meant not in table:
            raise WeatherError(f"the column {name!r} is unknown. Rename it {meant!r}.")
        elif name:
            notes.append(f"The column {name!r} is not used.")

    issued, valid = (
        _stamps(table.text(columns[name][0]), columns[name][1].remark, options, notes)
        for name in _TIMES
    )
    at, header = columns["valid_time"]
    marks = marks_of([header.remark], {"time": table.text(at)}, options, notes)
    valid -= HOUR * {"start": 0, "middle": 0.5, "end": 1}[marks]
    if (valid < issued).mean() > 0.5 and (valid <= issued).all():
        raise WeatherError("its valid times come before its issue times. Swap the two headers.")

    factors = {}
    for name in FACTORS:
        if name in columns:
            at, header = columns[name]
            values = table.numbers(at)
            if header.remark.strip("-") and not table.text(at).str.endswith("%").any():
                values = convert(values, name, header.remark)
            if values.isna().any():
                line = values.isna().idxmax()
                raise WeatherError(f"line {line} has no {name}. Fill it in, or remove that issue.")
            factors[name] = checked(values.set_axis(valid).rename(name), notes).to_numpy()
    return pd.DataFrame(factors, index=pd.MultiIndex.from_arrays([issued, valid], names=_TIMES))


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


def _check_steps(archive: pd.DataFrame) -> None:
    if archive.isna().any(axis=None):
        raise WeatherError("its tables have different columns. Give each the same ones.")
    issued, valid = (archive.index.get_level_values(name) for name in _TIMES)
    if (off := valid != valid.floor("h")).any():
        raise WeatherError(
            f"the valid time {show(valid[off][0])} is not on the hour. Give hourly means in UTC."
        )
    step = valid[1:] - valid[:-1]
    if (bad := (issued[1:] == issued[:-1]) & (step != HOUR)).any():
        at = bad.argmax()
        fault = "skips the hour after" if step[at] else "repeats"
        raise WeatherError(
            f"the issue of {show(issued[at])} {fault} {show(valid[at])}. "
            "Give each issue one row for every hour from its first to its last."
        )
