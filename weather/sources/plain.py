"""A plain table: a time column, and capacity factors or weather."""

import re
from dataclasses import replace
from datetime import UTC, tzinfo

import pandas as pd

from weather.clock import HOUR, at_start, localise, parse_zone, step_of
from weather.errors import Problems, WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.stamps import parse_stamps, stamps_from_parts
from weather.parsing.table import HEADER_WITHIN, Table
from weather.reading import Reading, Source, height_of
from weather.sources.headers import TIME_COLUMNS, TIME_PARTS, Header, near_miss, parse_header
from weather.units import convert, is_unit, usual_unit

_TIME_OF_DAY = r"\d\d?(?:[:.]\d\d(?::\d\d)?)? ?(?:[AaPp][Mm]|Z|[+-][\d:]+)?"
_HOUR_24 = re.compile(r"(?:^|[ T])24(?::00|$)")
_EXPECTED = (
    "A table needs a 'time' column, and either capacity factors ('wind', 'solar', "
    "'solar_tracking') or weather ('wind_speed_100m', 'ghi')."
)


def why_not(file: File) -> str:
    """Why this text is no weather table."""
    widest = max(file.rows[:HEADER_WITHIN], key=len)
    found = ", ".join(repr(cell[:30]) for cell in widest[:8])
    return f"it has no header that names wind or sun; it starts with {found}. {_EXPECTED}"


def _header_row(file: File) -> int | None:
    """The row that names the most columns we know, wind or sun among them."""
    best, most = None, 0
    for number, row in enumerate(file.rows[:HEADER_WITHIN]):
        known = {header.column for cell in row[:500] if (header := parse_header(cell[:200]))}
        if known - set(TIME_COLUMNS) and len(known) + (len(row) > 1) > most:
            best, most = number, len(known) + (len(row) > 1)
    return best


def _read(file: File, options: Options) -> Reading:
    table = _with_units_row(Table.under(file.rows, _header_row(file) or 0))
    notes: list[str] = []
    if table.footer_lines:
        notes.append(f"Lines below the data, not used: {table.footer_lines}.")
    headers = _headers(table, options, notes)
    stamps = _stamps(table, headers, options, notes)
    step_hours = step_of(stamps.unique().sort_values()) / HOUR

    data, units, problems = {}, {}, Problems()
    for column, (at, unit) in headers.items():
        if column not in TIME_COLUMNS:
            with problems.gather():
                values = table.numbers(at)
                if table.text(at).str.endswith("%").any():
                    unit = "%"  # and `numbers` has already divided
                elif unit.strip("-"):
                    values = convert(values, column, unit, step_hours)
                data[column], units[column] = values.to_numpy(), unit or usual_unit(column)
    problems.raise_any()
    frame = at_start(pd.DataFrame(data, index=stamps), options.stamps)
    return Reading(frame, f"stamps mark the {options.stamps}", units, notes=notes)


def _with_units_row(table: Table) -> Table:
    """Move a row of units, if there is one, into the header."""
    first = table.cells.iloc[0].tolist() if len(table.cells) else []
    is_data = any(re.search(r"\d{4}|\d:\d\d", cell) for cell in first)
    if is_data or not any(cell and is_unit(cell) for cell in first[1:]):
        return table
    units = [cell.strip("()[]- ") for cell in first]
    names = [f"{a} ({b})" if b else a for a, b in zip(table.names, units, strict=True)]
    return replace(table, names=names, cells=table.cells.iloc[1:])


def _headers(table: Table, options: Options, notes: list[str]) -> dict[str, tuple[int, str]]:
    """The position and unit of each column that we know."""
    found: dict[str, tuple[int, str]] = {}
    parsed = [parse_header(name) for name in table.names]
    if not any(header and header.column in TIME_COLUMNS for header in parsed) and not parsed[0]:
        parsed[0] = Header("time", "")  # pandas saves its index without a name
    # Beside a column in UTC, one in local time adds nothing.
    for at, header in sorted(enumerate(parsed), key=lambda item: _clock_rank(item[1])):
        if header and header.column not in found:
            found[header.column] = at, header.unit
        elif header and header.column not in TIME_COLUMNS:
            raise WeatherError(
                f"{table.names[found[header.column][0]]!r} and {table.names[at]!r} both give "
                f"{header.column}. Remove or rename one."
            )

    unknown = [
        name for name, header in zip(table.names, parsed, strict=True) if name and not header
    ]
    has_wind = any(column == "wind" or height_of(column) for column in found)
    for name in unknown:
        meant = near_miss(name)
        if meant and meant not in found and not (height_of(meant) and has_wind):
            height = ", with the height at which it was measured" if height_of(meant) else ""
            raise WeatherError(f"the column {name!r} is unknown. Rename it {meant!r}{height}.")
    if unknown:
        notes.append(f"Columns not used: {', '.join(map(repr, unknown))}.")
    if (
        "time" in found
        and "end" in table.names[found["time"][0]].lower()
        and options.stamps != "end"
    ):
        raise WeatherError("its stamps mark the end of each step. Set weather.stamps = 'end'.")
    return found


def _clock_rank(header: Header | None) -> int:
    unit = header.unit.lower() if header else ""
    return 0 if unit.startswith(("utc", "gmt")) else 2 if unit == "local" else 1


def _stamps(
    table: Table, headers: dict[str, tuple[int, str]], options: Options, notes: list[str]
) -> pd.DatetimeIndex:
    text = {name: table.text(headers[name][0]) for name in TIME_COLUMNS if name in headers}
    whole = [name for name in ("time", "date") if name in text]
    if "time" in text and text["time"].str.fullmatch(_TIME_OF_DAY).all():
        text["hour"] = text.pop("time")
    if "time" in text:
        stamps = parse_stamps(text["time"], options.day_first)
    elif "date" in text and "hour" in text:
        days = text["date"].str.replace(r"[T ]0?0:00(:00)?$", "", regex=True)
        hours = text["hour"].str.replace(r"^(\d\d?)$", r"\1:00", regex=True)
        stamps = parse_stamps(days + " " + hours, options.day_first)
    elif "date" in text:
        stamps = parse_stamps(text["date"], options.day_first)
    elif set(TIME_PARTS[:4]) <= set(headers):
        parts = {name: table.numbers(headers[name][0]) for name in TIME_PARTS if name in headers}
        stamps = stamps_from_parts(parts)
    else:
        raise WeatherError(f"it has no column of dates and times. {_EXPECTED}")

    clock = text.get("time", text.get("hour"))
    if options.stamps == "start" and clock is not None and any(map(_HOUR_24.search, clock[:500])):
        notes.append(
            "Its hours run to 24, so they may mark the end of each step. They were read as the "
            "start; if that is wrong, set weather.stamps = 'end'."
        )
    if stamps.tz is not None:
        return stamps
    return localise(stamps, _zone(" ".join(headers[name][1] for name in whole), options, notes))


def _zone(said: str, options: Options, notes: list[str]) -> tzinfo:
    """The clock of stamps that carry no offset: the header's, the user's, or UTC."""
    if named := re.search(r"(?:utc|gmt)(?:[+-][\d:]+)?", said.replace(" ", ""), re.IGNORECASE):
        return parse_zone(named[0])
    if options.zone:
        return options.zone
    if re.search(r"(?i:local)|\b[A-Z]{1,3}[SDE]T\b|[A-Z][a-z]+/[A-Z][a-z]", said):
        raise WeatherError(
            f"its stamps are in {said.strip()} time. Set weather.timezone to the zone's name if "
            "they follow daylight saving, or else to a fixed offset such as 'UTC-6'."
        )
    notes.append("Its stamps name no zone, and were read as UTC; weather.timezone sets another.")
    return UTC


SOURCE = Source("plain table", lambda file: _header_row(file) is not None, _read)
