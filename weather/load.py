"""From files to weather: recognise each, read it, join them, and convert."""

import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from weather import typical
from weather.clock import span, step_of
from weather.convert import Supply, convert
from weather.errors import Problems, WeatherError
from weather.hourly import join
from weather.merge import merge
from weather.options import Options
from weather.parsing.file import File, unpack
from weather.reading import FACTORS, Reading, Source
from weather.result import FileAccount, Weather
from weather.site import NEAR_KM, Site
from weather.sources import SOURCES, unrecognised

# What a damaged file makes pvlib, xarray or netCDF4 raise.
_LIBRARY_ERRORS = (ValueError, LookupError, TypeError, AttributeError, OSError, RuntimeError)


@dataclass(frozen=True)
class _Read:
    name: str
    source: Source
    reading: Reading


def read_weather(paths: Sequence[Path], options: Options | None = None) -> Weather:
    """Hourly capacity factors from one site's files. Raises `WeatherError` with every problem."""
    options = options or Options()
    notes: list[str] = []
    files = _read_all(paths, options, notes)
    real = [file for file in files if not file.reading.typical]
    # Our own CSV of a typical year is a plain table that bears its date.
    if len(real) < len(files) and any(typical.YEAR not in f.reading.data.index.year for f in real):
        odd = next(file.name for file in files if file.reading.typical)
        raise WeatherError(
            f"{odd} is a typical year, so it shares no hour with the real years in the other "
            "files. Leave out one kind."
        )

    groups = defaultdict(list)
    for file in files:
        has_factors = file.reading.data.columns.isin(FACTORS).any()
        groups[file.source.name.split()[0], file.reading.site, has_factors].append(file)
    site = _site(files, options, notes)
    supplies, problems = {}, Problems()
    for group in groups.values():
        name = group[0].name + (f" and {len(group) - 1} more" if len(group) > 1 else "")
        with problems.gather(name):
            supplies[name] = _convert_group(group, site, options)
            notes += [f"{name}: {note}" for note in supplies[name].notes]
    problems.raise_any()

    factors, methods = merge(supplies, options, notes)
    notes += _idle_options(files, list(supplies.values()), options)
    return Weather(
        factors,
        site=site,
        typical=len(real) < len(files),
        files=tuple(_account(file, options) for file in files),
        methods=methods,
        notes=tuple(dict.fromkeys(notes)),
    )


def read_frame(table: pd.DataFrame, options: Options | None = None) -> Weather:
    """The same from a DataFrame, with the times in its index or in a column."""
    with tempfile.TemporaryDirectory() as scratch:
        # One reader for both, so that a DataFrame is checked exactly as a file is.
        path = Path(scratch, "DataFrame")
        has_times = isinstance(table.index, pd.DatetimeIndex) or table.index.name is not None
        table.to_csv(path, index=has_times, index_label="time")
        return read_weather([path], options)


def _read_all(paths: Sequence[Path], options: Options, notes: list[str]) -> list[_Read]:
    files, waiting, problems = [], [], Problems()
    names = [path.name for path in paths]
    with tempfile.TemporaryDirectory() as scratch:
        for path in paths:
            name, members = path.name if names.count(path.name) == 1 else str(path), []
            with problems.gather(name):
                members = _recognise(unpack(path, Path(scratch), name), notes)
            for member, source in members:
                if source.needs_clock:
                    waiting.append((member, source))
                else:
                    with problems.gather(member.name):
                        files.append(_read(member, source, options))
        for member, source in waiting:
            with problems.gather(member.name):
                files.append(_read(member, source, _with_clock(options, files)))
    problems.raise_any()
    notes += [f"{file.name}: {note}" for file in files for note in file.reading.notes]
    return files


def _recognise(members: list[File], notes: list[str]) -> list[tuple[File, Source]]:
    """Each member's format. An archive or a workbook may hold other things beside weather."""
    found, others = [], []
    for member in members:
        try:
            source = next((source for source in SOURCES if source.recognises(member)), None)
        except WeatherError:
            if len(members) == 1:
                raise
            source = None
        if source:
            found.append((member, source))
        else:
            others.append(member)
    if not found:
        raise WeatherError(unrecognised(others[0]) if others else "it is empty. Export it again.")
    notes += [f"{member.name} holds no weather, left out." for member in others]
    return found


def _read(file: File, source: Source, options: Options) -> _Read:
    try:
        return _Read(file.name, source, source.read(file, options))
    except WeatherError:
        raise
    except _LIBRARY_ERRORS as error:
        raise WeatherError(
            f"it looks like {source.name}, but is cut off, damaged or edited "
            f"({str(error).splitlines()[0][:100] if str(error) else type(error).__name__}). "
            "Download it again."
        ) from error


def _with_clock(options: Options, companions: list[_Read]) -> Options:
    """The user's zone or else that of a companion, if it keeps local standard time."""
    zones = {str(file.reading.data.index.tz) for file in companions if file.source.gives_clock}
    zones.discard("UTC")
    if options.timezone is None and len(zones) == 1:
        return options.model_copy(update={"timezone": zones.pop()})
    return options


def _convert_group(group: list[_Read], site: Site | None, options: Options) -> Supply:
    pieces: dict[str, dict[str, pd.Series]] = defaultdict(dict)
    for file in group:
        for column, series in file.reading.data.items():
            offset = file.reading.offsets.get(column, pd.Timedelta(0))
            pieces[column][file.name] = series.set_axis(series.index + offset)
    notes: list[str] = []
    columns = group[0].source.finish({name: join(each) for name, each in pieces.items()}, notes)
    reading = group[0].reading
    supply = convert(columns, reading.site or site, reading.typical, options)
    supply.notes[:0] = notes
    return supply


def _idle_options(files: list[_Read], supplies: list[Supply], options: Options) -> list[str]:
    """A note of the keys that the user changed, but that these files leave nothing to do."""
    heeded = {"latitude", "longitude", "day_first", "fill_gaps_hours", "tracking"}
    heeded = heeded.union(*(supply.options_used for supply in supplies))
    if any(file.source.asks_clock or file.source.needs_clock for file in files):
        heeded |= {"timezone", "stamps"}
    changed = [key for key, usual in Options() if getattr(options, key) not in (usual, "UTC")]
    idle = [f"weather.{key}" for key in changed if key not in heeded]
    return [f"These files leave nothing for {', '.join(idle)} to change."] if idle else []


def _site(files: list[_Read], options: Options, notes: list[str]) -> Site | None:
    sites = {file.reading.site: file.name for file in reversed(files) if file.reading.site}
    site = options.site or next(reversed(sites), None)
    for other, name in sites.items():
        if site and (km := site.km_to(other)) > NEAR_KM:
            notes.append(f"{name} is for {other}, {km:,.0f} km from the site at {site}.")
    return site


def _account(file: _Read, options: Options) -> FileAccount:
    reading, stamps = file.reading, file.reading.data.index
    step = step_of(stamps)
    first, last = stamps[[0, -1]].tz_convert("UTC")
    place = str(reading.site or "")
    if reading.site and options.site:
        place += f", {reading.site.km_to(options.site):,.1f} km from the site"
    return FileAccount(
        file.name,
        file.source.name,
        clock=f"{stamps.tz}, steps of {span(step)}; {reading.marks}",
        units=", ".join(f"{name} in {unit}" for name, unit in reading.units.items()),
        period=f"a typical year, dated {typical.YEAR}"
        if reading.typical
        else f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC",
        place=place,
    )
