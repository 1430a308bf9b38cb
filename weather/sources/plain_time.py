"""Read a plain table's timestamps, from one column or several, and find their time zone."""

import re
from contextlib import suppress
from datetime import UTC, tzinfo
from typing import Any

import pandas as pd

from weather.clock import Marks, at_start, localise, parse_zone, step_of
from weather.errors import WeatherError
from weather.options import Options
from weather.parsing.numbers import parse_numbers
from weather.parsing.stamps import parse_stamps, stamps_from_parts
from weather.parsing.table import Table
from weather.sources.headers import (
    STEP_WORD,
    TIME_COLUMNS,
    TIME_PARTS,
    ZONE_WORD,
    Header,
    parse_header,
)

_TIME_OF_DAY = re.compile(r"\d\d?(?:[:.]?\d\d(?::\d\d)?)? ?(?:[AaPp][Mm]|Z|[+-][\d:]+)?")
READ_AS_UTC = "Its stamps name no zone, and were read as UTC; weather.timezone sets another."

_HOUR_24 = re.compile(r"(?:^|[ T])24(?::?00|$)")


def time_columns(table: Table) -> dict[str, tuple[int, str]]:
    """Return the position and the header's remark for each kind of time column in a table."""
    parsed = [parse_header(name) for name in table.names]
    found: dict[str, tuple[int, str]] = {}
    for at, header in sorted(enumerate(parsed), key=lambda item: _time_column_rank(item[1])):
        if header and header.column in TIME_COLUMNS:
            found.setdefault(header.column, (at, header.remark))
    return found if found or parsed[0] else {"time": (0, "")}  # pandas saves its index unnamed


def index_by_time(
    data: dict[str, Any],
    table: Table,
    times: dict[str, tuple[int, str]],
    options: Options,
    notes: list[str],
    stamps: pd.DatetimeIndex | None = None,
) -> tuple[pd.DataFrame, Marks]:
    """Index a table's `data` by time, sorted and labelled at the start of each step.

    Returns:
        The data, and the point of the step that the table's own timestamps label.
    """
    text = {name: table.text(at) for name, (at, _) in times.items()}
    remarks = [remark for _, remark in times.values()]
    frame = pd.DataFrame(data, index=read_stamps(text, options) if stamps is None else stamps)
    marks = marks_of(remarks, text, options, notes)
    if frame.index.tz is None:
        return _localised_starts(frame, zone_of(remarks, options, notes), marks), marks
    if options.timezone not in (None, "UTC"):
        notes.append("weather.timezone has no effect: its stamps carry their own offset.")
    return at_start(frame, marks), marks


def _time_column_rank(header: Header | None) -> tuple[bool, bool, bool]:
    """Rank time columns so that UTC is preferred to local time, and a start to an end."""
    remark = header.remark.lower() if header else ""
    return not remark.startswith(("utc", "gmt")), "local" in remark, "end" in remark


def read_stamps(text: dict[str, pd.Series], options: Options) -> pd.DatetimeIndex:
    """Combine the cells of the time columns into timestamps, as the file writes them."""
    text = dict(text)
    if "time" in text and all(map(_TIME_OF_DAY.fullmatch, text["time"])):
        text["hour"] = text.pop("time")
    if "time" in text:
        return parse_stamps(text["time"], options.day_first)
    if "date" in text and "hour" in text:
        days = text["date"].str.replace(r"[T ]0?0:00(:00)?$", "", regex=True)
        hours = text["hour"]
        if hours.str.fullmatch(r"\d{3,4}").any():
            hours = hours.str.zfill(4).str.replace(r"(\d\d)$", r":\1", regex=True)
        elif "minute" in text:
            hours = hours + ":" + text["minute"].str.zfill(2)
        hours = hours.str.replace(r"^(\d\d?)$", r"\1:00", regex=True)
        return parse_stamps(days + " " + hours, options.day_first)
    if "date" in text:
        return parse_stamps(text["date"], options.day_first)
    if set(TIME_PARTS[:4]) <= set(text):
        return stamps_from_parts({k: parse_numbers(text[k]) for k in TIME_PARTS if k in text})
    raise WeatherError("it has no column of dates and times. Add one, named 'time'.")


def marks_of(
    remarks: list[str], text: dict[str, pd.Series], options: Options, notes: list[str]
) -> Marks:
    """Return the point of the step that timestamps label, from the header or else the options."""
    if said := STEP_WORD.search(" ".join(remarks)):
        marks: Marks = "start" if said[1] else "end"
        if options.stamps not in ("start", marks):
            notes.append(
                f"weather.stamps has no effect: its header says that stamps mark the {marks}."
            )
        return marks
    clock = text.get("time", text.get("hour"))
    if options.stamps == "start" and clock is not None and any(map(_HOUR_24.search, clock[:500])):
        notes.append(
            "Its hours run to 24, so they may mark the end of each step. They were read as the "
            "start; if that is wrong, set weather.stamps = 'end'."
        )
    return options.stamps


def zone_of(remarks: list[str], options: Options, notes: list[str]) -> tzinfo:
    """Return the time zone of naive timestamps: the header's, or else the user's, or else UTC."""
    pieces = [piece.strip() for remark in remarks for piece in re.split("[,;]", remark)]
    clocks = [p for p in pieces if ZONE_WORD.search(p) or re.match(r"[+-]\d|[A-Z][a-z]+/[A-Z]", p)]
    # An abbreviation such as CET does not say whether daylight saving is kept.
    if len(clocks) == 1 and re.match(r"(?i:utc|gmt)|[+-]|\w+/", clocks[0]):
        with suppress(WeatherError):
            zone = parse_zone(re.sub(r"(?<=[+-]) ", "", clocks[0]))
            if options.zone not in (None, zone):
                notes.append(f"Its header says {clocks[0]}, which overrides weather.timezone.")
            return zone
    if options.zone:
        return options.zone
    if clocks:
        raise WeatherError(
            f"its stamps are in {clocks[0]} time. Set weather.timezone to the zone's name if "
            "they follow daylight saving, or else to a fixed offset such as 'UTC-6'."
        )
    notes.append(READ_AS_UTC)
    return UTC


def _localised_starts(data: pd.DataFrame, zone: tzinfo, marks: Marks) -> pd.DataFrame:
    """Sort `data`, put its naive timestamps in `zone`, and move them to the start of each step."""
    try:
        return at_start(data.set_axis(localise(data.index, zone)), marks)
    except WeatherError:
        if marks != "end":
            raise
    # The step that ends as daylight saving changes may be labelled with the old offset or the new.
    starts = data.index - step_of(data.index.unique().sort_values())
    return at_start(data.set_axis(localise(starts, zone)))
