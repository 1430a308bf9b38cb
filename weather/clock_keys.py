"""Apply `weather.timezone` and `weather.stamps` to a provider's file, or refuse them.

A key that agrees with the file changes nothing. One that contradicts it is treated by the first of
these rules that fits:

1. If another file of the set leaves the key open, the key is for that file, and this one keeps its
   own clock.
2. If `weather.overrule` does not list the key, the file keeps its own clock.
3. If the provider fixes the clock, the key is refused.
4. The key corrects the file.
"""

import json
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime

from weather.clock import SHARE_OF_STEP, step_of
from weather.errors import Problems
from weather.options import Options
from weather.reading import Reading, Source
from weather.table_keys import CLOCK_KEYS, ClockKey, TableKeys
from weather.zones import RECENT_YEAR, standard_time


def for_one_file(options: Options, left_open: Collection[str]) -> Options:
    """Return `options` without the right to overrule by the keys that other files leave open."""
    overrule = tuple(key for key in options.overrule if key not in left_open)
    return options.model_copy(update={"overrule": overrule})


def with_clock_keys(
    reading: Reading, source: Source, options: Options, left_open: Collection[str], notes: list[str]
) -> tuple[Reading, frozenset[str]]:
    """Return a reading as the clock keys correct it, and the names of the keys that changed it.

    Args:
        reading: The file's data, on the clock that the file states or its reader assumed.
        source: The file's format.
        options: The user's options.
        left_open: The keys that any file of the set leaves open.
        notes: A list to which a note is appended for each key that contradicts the file.

    Raises:
        WeatherError: If a key contradicts a clock that the provider fixes.
    """
    keys, used, problems = TableKeys.of(options), set(), Problems()
    for key in CLOCK_KEYS:
        if not _contradicts(key, keys, reading, source):
            continue
        setting = f"weather.{key} = {json.dumps(getattr(keys, key))}"
        own = _clock_of(key, reading)
        if key in left_open and key not in reading.clock_keys_needed:
            notes.append(f"{setting} is for the files that do not state it. Here {own}.")
        elif key not in keys.overrule:
            line = f"weather.overrule = {json.dumps([*keys.overrule, key])}"
            remedy = "Remove the key" if key in source.certain else f"To apply it, set {line}"
            notes.append(f"{setting} was not applied, so {own}. {remedy}.")
        elif key in source.certain:
            problems.add(
                f"{setting} contradicts {source.name}, where {own}. Remove the key, which this "
                "format does not need.",
                overrule=[other for other in keys.overrule if other not in source.certain],
            )
        else:
            reading = _corrected(key, keys, reading)
            used.add(key)
            notes.append(f"By {setting}, {_clock_of(key, reading)}. Without that key, {own}.")
    problems.raise_any()
    return reading, frozenset(used)


def _contradicts(key: ClockKey, keys: TableKeys, reading: Reading, source: Source) -> bool:
    if key == "stamps":
        return None not in (keys.stamps, reading.stamps) and keys.stamps != reading.stamps
    if keys.zone is None or source.needs_time_zone:
        return False
    # These formats keep one offset all year, so a zone's name stands for its standard time.
    year = _year_of(reading)
    offsets = {standard_time(keys.zone, year).utcoffset(None)}
    if key in source.certain:  # Open-Meteo keeps the offset of the day on which it was asked.
        offsets |= {datetime(year, month, 1, tzinfo=keys.zone).utcoffset() for month in (1, 7)}
    return reading.data.index[0].utcoffset() not in offsets


def _corrected(key: ClockKey, keys: TableKeys, reading: Reading) -> Reading:
    starts = reading.data.index
    if key == "timezone":
        assert keys.zone
        zone = standard_time(keys.zone, _year_of(reading))
        return replace(reading, data=reading.data.tz_localize(None).tz_localize(zone))
    assert keys.stamps
    assert reading.stamps
    later = step_of(starts) * (SHARE_OF_STEP[reading.stamps] - SHARE_OF_STEP[keys.stamps])
    data, marks = reading.data.set_axis(starts + later), f"stamps mark the {keys.stamps}"
    return replace(reading, data=data, marks=marks, stamps=keys.stamps, offsets={})


def _clock_of(key: ClockKey, reading: Reading) -> str:
    return f"stamps are in {reading.data.index.tz}" if key == "timezone" else reading.marks


def _year_of(reading: Reading) -> int:
    starts = reading.data.index
    return RECENT_YEAR if reading.typical else int(starts[len(starts) // 2].year)
