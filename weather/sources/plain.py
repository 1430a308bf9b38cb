"""A plain table: a time column, and capacity factors or weather."""

import re
from dataclasses import replace
from itertools import zip_longest

import pandas as pd

from weather.clock import HOUR, at_start, step_of
from weather.errors import Problems, WeatherError
from weather.options import Options
from weather.parsing.file import File
from weather.parsing.table import HEADER_WITHIN, Table
from weather.reading import Reading, Source, height_of
from weather.sources.headers import TIME_COLUMNS, Header, near_miss, parse_header
from weather.sources.plain_time import marks_of, on_clock, read_stamps, zone_of
from weather.units import convert, is_unit, usual_unit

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
    table = _table(file)
    notes = [f"Lines below the data, not used: {table.footer_lines}."] * bool(table.footer_lines)
    headers = _headers(table, notes)
    times = {name: table.text(at) for name, (at, _) in headers.items() if name in TIME_COLUMNS}
    remarks = [headers[name][1] for name in times]
    stamps = read_stamps(times, options)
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

    frame, marks = pd.DataFrame(data, index=stamps), marks_of(remarks, times, options, notes)
    if stamps.tz is None:
        frame = on_clock(frame, zone_of(remarks, options, notes), marks)
    else:
        frame = at_start(frame, marks)
    return Reading(frame, f"stamps mark the {marks}", units, notes=notes)


def _table(file: File) -> Table:
    """The table, with a row of units below or above its header moved into the header."""
    rows, header = list(file.rows), _header_row(file) or 0
    below = next((n for n in range(header + 1, len(rows)) if rows[n]), header)
    for at in (below, max(header - 1, 0)):
        units = [cell.strip("#()[]- ") for cell in rows[at]]
        is_data = any(re.search(r"\d{4}|\d:\d\d", cell) for cell in units)
        fits = at != header and len(units) <= len(rows[header]) and not is_data
        if fits and any(re.search("[A-Za-z%]", unit) and is_unit(unit) for unit in units[1:]):
            pairs = zip_longest(rows[header], units)
            names, rows[at] = [f"{name} ({unit})" if unit else name for name, unit in pairs], []
            return replace(Table.under(rows, header), names=names)
        if at == below and rows[at] and not any(units):  # a dash for each unit
            rows[at] = []
    return Table.under(rows, header)


def _headers(table: Table, notes: list[str]) -> dict[str, tuple[int, str]]:
    """The position and unit of each column that we know."""
    found: dict[str, tuple[int, str]] = {}
    parsed = [parse_header(name) for name in table.names]
    if not any(header and header.column in TIME_COLUMNS for header in parsed) and not parsed[0]:
        parsed[0] = Header("time", "")  # pandas saves its index without a name
    for at, header in sorted(enumerate(parsed), key=lambda item: _clock_rank(item[1])):
        if header and header.column not in found:
            found[header.column] = at, header.remark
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
    return found


def _clock_rank(header: Header | None) -> tuple[bool, bool, bool]:
    """Of several time columns, prefer one in UTC to one in local time, and a start to an end."""
    remark = header.remark.lower() if header else ""
    return not remark.startswith(("utc", "gmt")), "local" in remark, "end" in remark


SOURCE = Source("plain table", lambda file: _header_row(file) is not None, _read, asks_clock=True)
