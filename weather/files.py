"""Reading each file with the source that recognises it."""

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
from weather.result import FileAccount
from weather.sources import SOURCES, unrecognised


@dataclass(frozen=True)
class ReadFile:
    """One file, or one member of an archive, and what was read from it."""

    name: str
    source: Source
    reading: Reading


def read_files(paths: Sequence[Path], options: Options, notes: list[str]) -> list[ReadFile]:
    """Every file that holds weather. Raises `WeatherError` with the problems of all."""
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


def _with_clock(options: Options, companions: list[ReadFile]) -> Options:
    """The user's zone or else that of a companion, if it keeps local standard time."""
    zones = {str(file.reading.data.index.tz) for file in companions if file.source.gives_clock}
    zones.discard("UTC")
    if options.timezone is None and len(zones) == 1:
        return options.model_copy(update={"timezone": zones.pop()})
    return options


def account_of(file: ReadFile, options: Options) -> FileAccount:
    """How a file was read, in words."""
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
