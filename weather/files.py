"""Recognise the format of each weather file, and read the file with that format's reader."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from weather import typical
from weather.clock import span, step_of
from weather.errors import LIBRARY_ERRORS, Problems, WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.unpacking import unpack
from weather.reading import Reading, Source
from weather.site_weather import FileAccount
from weather.sources import SOURCES, unrecognised


@dataclass(frozen=True)
class ReadFile:
    """One file, or one member of an archive, and what was read from it."""

    name: str
    source: Source
    reading: Reading


def read_files(paths: Sequence[Path], options: Options, notes: list[str]) -> list[ReadFile]:
    """Read every file, archive member and worksheet under `paths` that holds weather.

    Raises:
        WeatherError: With the problems of all the files.
    """
    files, waiting, problems = [], [], Problems()
    names = [path.name for path in paths]
    with tempfile.TemporaryDirectory() as scratch:
        for path in paths:
            name, members = path.name if names.count(path.name) == 1 else str(path), []
            with problems.gather(name):
                members = _recognise(unpack(path, Path(scratch), name), notes)
            for member, source in members:
                if source.needs_time_zone:
                    waiting.append((member, source))
                else:
                    with problems.gather(member.name):
                        files.append(_read(member, source, options))
        for member, source in waiting:
            with problems.gather(member.name):
                files.append(_read(member, source, _with_time_zone(options, files)))
    problems.raise_any()
    notes += [f"{file.name}: {note}" for file in files for note in file.reading.notes]
    return files


def _recognise(members: list[File], notes: list[str]) -> list[tuple[File, Source]]:
    """Pair each member with its format, and leave out members that hold no weather."""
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


def _read(file: File, source: Source, options: Options) -> ReadFile:
    try:
        return ReadFile(file.name, source, source.read(file, options))
    except WeatherError:
        raise
    except LIBRARY_ERRORS as error:
        raise WeatherError(
            f"it looks like {source.name}, but is cut off, damaged or edited "
            f"({str(error).splitlines()[0][:100] if str(error) else type(error).__name__}). "
            "Download it again."
        ) from error


def _with_time_zone(options: Options, companions: list[ReadFile]) -> Options:
    """Return `options`, with the time zone taken from the other files if the user set none.

    The zone is taken only if the files that are in local standard time agree on it.
    """
    zones = {str(file.reading.data.index.tz) for file in companions if file.source.gives_time_zone}
    zones.discard("UTC")
    if options.timezone is None and len(zones) == 1:
        return options.model_copy(update={"timezone": zones.pop()})
    return options


def account_of(file: ReadFile, options: Options) -> FileAccount:
    """Describe for the user how a file was read."""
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
