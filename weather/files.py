"""Recognise the format of each weather file, and read the file with that format's reader."""

import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple, get_args

from weather import typical
from weather.clock import span, step_of
from weather.clock_keys import for_one_file, with_clock_keys
from weather.errors import LIBRARY_ERRORS, Problems, WeatherError
from weather.examples import Example, example_path
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.unpacking import unpack
from weather.reading import Reading, Source
from weather.site_weather import FileAccount
from weather.sources import SOURCES, plain, unrecognised


@dataclass(frozen=True)
class ReadFile:
    """One file, or one member of an archive, and what was read from it."""

    name: str
    source: Source
    reading: Reading
    corrected_by: frozenset[str] = frozenset()
    """The clock keys that changed the reading of a provider's format."""


class Opened(NamedTuple):
    """Files that were unpacked and recognised once, to be read many times."""

    files: list[tuple[File, Source]]
    notes: list[str]


def open_files(
    paths: Sequence[Path], scratch: Path, options: Options, problems: Problems, notes: list[str]
) -> list[tuple[File, Source]]:
    """Unpack `paths` under the folder `scratch`, and pair each file of weather with its format."""
    found, names = [], [path.name for path in paths]
    for path in paths:
        name = path.name if names.count(path.name) == 1 else str(path)
        with problems.gather(name):
            found += _recognise(unpack(path, scratch, name), options, notes)
    return found


def read_files(
    paths: Sequence[Path], options: Options, notes: list[str], opened: Opened | None = None
) -> list[ReadFile]:
    """Read every file, archive member and worksheet under `paths` that holds weather.

    Raises:
        WeatherError: With the problems of all the files.
    """
    problems = Problems()
    if opened:
        notes += opened.notes
        files = _read_all(opened.files, options, problems)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            found = open_files(paths, Path(scratch), options, problems, notes)
            files = _read_all(found, options, problems)
    if {*paths} <= set(map(example_path, get_args(Example))):
        options = _without_usual_clock(options, notes)
    files = _on_the_users_clock(files, options, problems, notes)
    problems.raise_any()
    _require_keys_matched(files)
    notes += [f"{file.name}: {note}" for file in files for note in file.reading.notes]
    return files


def _without_usual_clock(options: Options, notes: list[str]) -> Options:
    """Drop the clock keys that a scenario may keep for other files while an example stands in."""
    if options.timezone == "UTC":
        options = options.model_copy(update={"timezone": None})
        notes.append('weather.timezone = "UTC" has no effect: an example keeps its own time zone.')
    if options.stamps == "start" and "stamps" in options.overrule:
        options = for_one_file(options, {"stamps"})
        notes.append('weather.stamps = "start" has no effect: an example keeps its own stamps.')
    return options


def _require_keys_matched(files: list[ReadFile]) -> None:
    """Refuse an entry of a key such as `columns` that fits none of the tables."""
    tables = [file for file in files if file.source.uses_time_options]
    problems = [
        f"{tables[0].name}: {message}"
        for key, message in (tables[0].reading.unmatched_keys.items() if tables else ())
        if all(key in table.reading.unmatched_keys for table in tables)
    ]
    if problems:
        raise WeatherError(*problems)


def _recognise(
    members: list[File], options: Options, notes: list[str]
) -> list[tuple[File, Source]]:
    """Pair each member with its format, and leave out members that hold no weather."""
    found, others = [], []
    for member in members:
        try:
            source = next((source for source in SOURCES if source.recognises(member)), None)
        except WeatherError:
            if len(members) == 1:
                raise
            source = None
        if source or plain.has_named_column(member, options):
            source = source or plain.SOURCE
            found.append((member, source))
        else:
            others.append(member)
    if not found and (tables := [member for member in others if plain.is_table(member)]):
        # No name is known, but the table's reader can say which keys would settle that.
        return [(max(tables, key=lambda member: len(member.rows)), plain.SOURCE)]
    if not found:
        raise WeatherError(unrecognised(others[0]) if others else "it is empty. Export it again.")
    notes += [f"{member.name} holds no weather, left out." for member in others]
    return found


def _keys_may_read(file: File, options: Options) -> bool:
    """Return whether the user's keys say how to read a table, and the file may be one."""
    return bool(options.columns or options.rows) and file.kind == "rows"


def _read_all(
    found: list[tuple[File, Source]], options: Options, problems: Problems
) -> list[ReadFile]:
    """Read each file on its own clock, but a plain table on the one that the keys give it."""
    has_table = any(source.uses_time_options for _, source in found)
    files: dict[int, ReadFile] = {}
    errors: dict[int, WeatherError] = {}

    def attempt(at: int, given: Options) -> None:
        file, source = found[at]
        files.pop(at, None)
        errors.pop(at, None)
        read = _read_or_fall_back if _keys_may_read(file, given) and not has_table else _read
        try:
            files[at] = read(file, source, given)
        except WeatherError as error:
            errors[at] = error

    found = sorted(found, key=lambda pair: pair[1].needs_time_zone)
    for at, (_, source) in enumerate(found):
        companions = list(files.values()) if source.needs_time_zone else []
        attempt(at, _with_time_zone(options, companions))

    # Only now is it known which keys are meant for other files, and must not overrule a table.
    left_open = _left_open(files.values())
    for at, (_, source) in enumerate(found):
        own = files[at].reading.clock_keys_needed if at in files else frozenset()
        narrowed = for_one_file(options, left_open - own)
        is_table = (files[at].source if at in files else source).uses_time_options
        if is_table and narrowed.overrule != options.overrule:
            attempt(at, narrowed)

    for at in sorted(errors):
        with problems.gather(found[at][0].name):
            raise errors[at]
    return [files[at] for at in sorted(files)]


def _read(file: File, source: Source, options: Options) -> ReadFile:
    with damage_reported(source):
        return ReadFile(file.name, source, source.read(file, options))


@contextmanager
def damage_reported(source: Source) -> Iterator[None]:
    """Turn a library's error in the block, on a file of this format, into a `WeatherError`."""
    try:
        yield
    except WeatherError:
        raise
    except LIBRARY_ERRORS as error:
        raise WeatherError(
            f"it looks like {source.name}, but is cut off, damaged or edited "
            f"({str(error).splitlines()[0][:100] if str(error) else type(error).__name__}). "
            "Download it again."
        ) from error


def _read_or_fall_back(file: File, source: Source, options: Options) -> ReadFile:
    """Read a file in a provider's format or, if that reader rejects it, as a plain table."""
    try:
        return _read(file, source, options)
    except WeatherError as rejection:
        try:
            table = _read(file, plain.SOURCE, options)
        except WeatherError as error:
            as_table = (f"as a plain table, {problem}" for problem in error.problems)
            raise WeatherError(*rejection.problems, *as_table, settings=error.settings) from error
    table.reading.notes.append(
        f"It resembles {source.name}, but was read as a plain table, by weather.columns and "
        "weather.rows. That provider's clock and units were not assumed."
    )
    return table


def _left_open(files: Iterable[ReadFile]) -> frozenset[str]:
    return frozenset(key for file in files for key in file.reading.clock_keys_needed)


def _on_the_users_clock(
    files: list[ReadFile], options: Options, problems: Problems, notes: list[str]
) -> list[ReadFile]:
    """Apply the clock keys to the providers' files. A note on many files is given only once."""
    left_open, corrected = _left_open(files), list(files)
    has_stamps = any(file.reading.stamps or file.source.uses_time_options for file in files)
    if files and not has_stamps and "stamps" in options.overrule and options.stamps != "start":
        problems.add(
            f"{files[0].name}: it has no stamps for weather.stamps to move. Remove the key, or "
            "shift its rows with weather.timezone.",
            stamps="start",
        )
    names_by_note = defaultdict(list)
    for at, file in enumerate(files):
        if file.source.uses_time_options:
            continue
        said: list[str] = []
        with problems.gather(file.name):
            reading, keys = with_clock_keys(file.reading, file.source, options, left_open, said)
            corrected[at] = replace(file, reading=reading, corrected_by=keys)
        for note in said:
            names_by_note[note].append(file.name)
    for note, (first, *others) in names_by_note.items():
        notes.append(f"{first}{f' and {len(others)} more' if others else ''}: {note}")
    return corrected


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
        clock=f"{stamps.tz}, steps of {reading.steps or span(step)}; {reading.marks}",
        units=", ".join(f"{name} in {unit}" for name, unit in reading.units.items()),
        period=f"a typical year, dated {typical.YEAR}"
        if reading.typical
        else f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC",
        place=place,
    )
